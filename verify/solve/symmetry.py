"""The automorphisms of a family of sets, and arrival orders and points up to those."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from math import factorial, prod
from typing import Any

from verify.model.constraints import Constraint

Permutation = tuple[int, ...]
Point = tuple[int, ...]


@dataclass(frozen=True)
class Group:
    """`orbits[k]` holds the later elements to which k can be sent while 0..k-1 stay fixed."""

    orbits: tuple[tuple[int, ...], ...]
    generators: tuple[Permutation, ...] = ()

    @property
    def size(self) -> int:
        return prod(len(orbit) + 1 for orbit in self.orbits)

    @property
    def order_count(self) -> int:
        return factorial(len(self.orbits)) // self.size

    def orders(self) -> Iterator[Permutation]:
        """One arrival order of each kind: that in which every k comes before all of orbits[k]."""
        n = len(self.orbits)
        waits = [0] * n
        for k, orbit in enumerate(self.orbits):
            for j in orbit:
                waits[j] |= 1 << k
        stack: list[tuple[Permutation, int]] = [((), (1 << n) - 1)]
        while stack:
            order, left = stack.pop()
            if not left:
                yield order
            ready = (i for i in reversed(range(n)) if left >> i & 1 and not waits[i] & left)
            stack.extend(((*order, i), left ^ 1 << i) for i in ready)

    def orbit(self, point: Point) -> set[Point]:
        found, fresh = {point}, {point}
        while fresh:
            fresh = {permuted(p, g) for p in fresh for g in self.generators} - found
            found |= fresh
        return found


def permuted(point: Point, order: Permutation) -> Point:
    """The point after element order[k] is renamed k."""
    return tuple([point[i] for i in order])


def automorphisms(sets: Sequence[int], colours: Sequence[Hashable]) -> Group:
    """The permutations that keep each element's colour and map the family to itself.

    >>> automorphisms([0b011, 0b101], "aaa").orbits
    ((), (2,), ())
    """
    n = len(colours)
    columns = [[mask >> i & 1 for mask in sets] for i in range(n)]
    kinds = [(colour, sum(column)) for colour, column in zip(colours, columns, strict=True)]

    def extended(trace: list[int], i: int) -> list[int]:
        return [2 * t + bit for t, bit in zip(trace, columns[i], strict=True)]

    # The images of 0..k must cut the sets into the same traces as 0..k do.
    traces = [[0] * len(sets)]
    for k in range(n):
        traces.append(extended(traces[k], k))
    wanted = [sorted(trace) for trace in traces[1:]]

    def complete(images: Permutation, trace: list[int], j: int) -> Permutation | None:
        k = len(images)
        if kinds[j] != kinds[k] or sorted(trace := extended(trace, j)) != wanted[k]:
            return None
        images = (*images, j)
        attempts = (complete(images, trace, i) for i in range(n) if i not in images)
        return images if k + 1 == n else next(filter(None, attempts), None)

    levels = [
        [g for j in range(k + 1, n) if (g := complete(tuple(range(k)), traces[k], j))]
        for k in range(n)
    ]
    orbits = tuple(tuple(g[k] for g in level) for k, level in enumerate(levels))
    return Group(orbits, tuple(g for level in levels for g in level))


def maximal_sets(constraint: Constraint[Any], elements: Sequence[int]) -> list[int]:
    """The maximal feasible subsets of `elements`. Bit k stands for elements[k]."""
    feasible = {0: constraint.start}
    for k, i in enumerate(elements):
        grown = ((mask | 1 << k, constraint.take(state, i)) for mask, state in feasible.items())
        feasible |= {mask: state for mask, state in grown if state is not None}
    bits = [1 << k for k in range(len(elements))]
    return [s for s in feasible if not any(s | bit in feasible for bit in bits if not s & bit)]
