"""What a census ranges over: matroids and graphs on 0..n-1, each named by a short code."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import combinations
from typing import Any, ClassVar

from verify.formats.revlex import revlex_constraint
from verify.model.bits import mask_of
from verify.model.constraints import Constraint, read_constraint
from verify.solve.symmetry import Group, Permutation, automorphisms, maximal_sets


@dataclass(frozen=True)
class Structure(ABC):
    """`rank` is the size of a largest feasible set."""

    noun: ClassVar[str]
    n: int
    rank: int
    code: str

    @cached_property
    def constraint(self) -> Constraint[Any]:
        return read_constraint(self.spec(), self.n)

    @cached_property
    def sets(self) -> list[int]:
        """The maximal feasible sets."""
        return maximal_sets(self.constraint, range(self.n))

    @cached_property
    def group(self) -> Group:
        return automorphisms(self.sets, [0] * self.n)

    @abstractmethod
    def spec(self) -> dict[str, Any]:
        """The constraint as an instance file writes it."""

    @abstractmethod
    def relabelled(self, order: Permutation) -> str:
        """The code after element order[k] is renamed k."""

    @abstractmethod
    def is_simple(self) -> bool:
        """Whether it has no loop and no two parallel elements."""

    @abstractmethod
    def links(self) -> list[int]:
        """Sets that each lie in one component, and together hold every component together."""

    def is_connected(self) -> bool:
        reached, links = 1, self.links()
        for _ in range(self.n):
            for link in links:
                if link & reached:
                    reached |= link
        return reached.bit_count() >= self.n


@cache
def _subsets(n: int, rank: int) -> list[int]:
    """Reverse lexicographic order is the order of the masks."""
    return sorted(map(mask_of, combinations(range(n), rank)))


class Matroid(Structure):
    """The code has a character for each set of `rank` elements: * for a basis, otherwise 0."""

    noun = "matroid"

    def spec(self) -> dict[str, Any]:
        return revlex_constraint(self.code, self.n, self.rank)

    @cached_property
    def sets(self) -> list[int]:
        marked = zip(_subsets(self.n, self.rank), self.code, strict=True)
        return [mask for mask, mark in marked if mark == "*"]

    def relabelled(self, order: Permutation) -> str:
        before, bases = [0], set(self.sets)
        for i in order:
            before += [mask | 1 << i for mask in before]
        return "".join(["*" if before[s] in bases else "0" for s in _subsets(self.n, self.rank)])

    def is_simple(self) -> bool:
        small = _subsets(self.n, min(self.n, 2))
        return all(any(basis & s == s for basis in self.sets) for s in small)

    def links(self) -> list[int]:
        """The pairs that one exchange with a fixed basis swaps."""
        swaps = (self.sets[0] ^ basis for basis in self.sets)
        return [swap for swap in swaps if swap.bit_count() == 2]


class Matchings(Structure):
    """The matchings of a simple graph. The code lists its edges, as in "ab bc"."""

    noun = "graph"

    @staticmethod
    def encode(edges: list[tuple[Any, Any]]) -> str:
        names: dict[Any, str] = {}
        ends = ([names.setdefault(v, chr(ord("a") + len(names))) for v in edge] for edge in edges)
        return " ".join("".join(sorted(pair)) for pair in ends)

    def spec(self) -> dict[str, Any]:
        return {"type": "matching", "edges": [list(edge) for edge in self.code.split()]}

    def relabelled(self, order: Permutation) -> str:
        edges = self.code.split()
        return self.encode([(edges[i][0], edges[i][1]) for i in order])

    def is_simple(self) -> bool:
        return True

    def links(self) -> list[int]:
        edges = self.code.split()
        return [mask_of(i for i, e in enumerate(edges) if v in e) for v in set("".join(edges))]


FAMILIES: dict[str, type[Matroid | Matchings]] = {"matroid": Matroid, "matching": Matchings}
