"""What a kind of constraint has to supply."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Sequence
from fractions import Fraction
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar

from verify.model.bits import mask_of, members
from verify.model.errors import InputError
from verify.model.fields import integer

State = TypeVar("State", bound=Hashable)


class Inequality(NamedTuple):
    """Σ coefficients[i]·x_i ≤ bound, which every feasible set meets."""

    name: str
    coefficients: Sequence[Fraction | int]
    bound: Fraction | int


class Constraint(ABC, Generic[State]):
    """A downward-closed family on 0..n-1, as a state that follows the selected set.

    A subclass is built from `(spec, n)`, where `spec` has the keys `type` and `keys`.
    """

    keys: ClassVar[tuple[str, ...]]
    version: ClassVar[int] = 1  # the first version of the certificate format with this kind
    is_matroid: bool
    start: State
    traits: Sequence[object]  # elements with equal traits are interchangeable

    def __init__(self, spec: dict[str, Any], n: int) -> None:
        self.kind: str = spec["type"]
        self.n = n

    @abstractmethod
    def take(self, state: State, i: int) -> State | None:
        """The state after adding the unselected element i, or None if that is infeasible."""

    @abstractmethod
    def forget(self, state: State, remaining: int) -> State:
        """A canonical state that allows the same subsets of `remaining`."""

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """The constraint as an instance file writes it."""

    @abstractmethod
    def describe(self) -> str:
        """A few words for reports."""

    def relaxation(self) -> list[Inequality] | None:
        """The natural linear inequalities, for a kind whose polytope may be smaller than that."""
        return None

    def addable(self, state: State, remaining: int) -> int:
        """Those of the unselected elements `remaining` that could be added now."""
        return mask_of(i for i in members(remaining) if self.take(state, i) is not None)

    def interchangeable(self, i: int, j: int) -> bool:
        """True only if exchanging i and j maps feasible sets to feasible sets."""
        return self.traits[i] == self.traits[j]

    def greedy(self, elements: Iterable[int]) -> list[int]:
        """Those of the distinct `elements` that fit, trying them in the order given."""
        state, kept = self.start, []
        for i in elements:
            if (after := self.take(state, i)) is not None:
                state = after
                kept.append(i)
        return kept

    def feasible_subsets(self, elements: Sequence[int], most: int | None = None) -> list[int]:
        """The feasible subsets in increasing order, with bit k for elements[k].

        The list stops growing once it is longer than `most`.
        """
        found = [(0, self.start)]
        for k, i in enumerate(elements):
            if most is not None and len(found) > most:
                break
            grown = [(chosen | 1 << k, self.take(state, i)) for chosen, state in found]
            found += [(chosen, state) for chosen, state in grown if state is not None]
        return [chosen for chosen, _ in found]

    def is_feasible(self, elements: Iterable[int]) -> bool:
        chosen = {integer(i, "an element") for i in elements}
        return all(0 <= i < self.n for i in chosen) and len(self.greedy(chosen)) == len(chosen)

    def rank(self, elements: Iterable[int]) -> int:
        """The size of a largest independent subset. Only a matroid has a rank."""
        if not self.is_matroid:
            raise TypeError(f"a {self.kind} constraint has no rank function")
        chosen = {integer(i, "an element") for i in elements}
        if outside := [i for i in chosen if not 0 <= i < self.n]:
            raise InputError(f"there is no element {outside[0]}; the {self.n} are numbered from 0")
        return len(self.greedy(chosen))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Constraint):
            return False
        return self.n == other.n and self.to_dict() == other.to_dict()

    def __hash__(self) -> int:
        return hash((self.kind, self.n))

    def __repr__(self) -> str:
        return repr(self.to_dict())
