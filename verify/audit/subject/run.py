"""The record of one run of the audited code."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

from flint import fmpq

from verify.audit.intercept.draws import ZERO, Chance, Logged, range_of
from verify.audit.trace import Trace
from verify.model.bits import mask_of, members
from verify.model.rational import from_flint, to_flint

Elements = tuple[int, ...]


class Input(NamedTuple):
    """What a run is given. `values` follow `order`, and `told` is a known mixture's whole order."""

    order: Elements
    active: int
    values: tuple[Fraction, ...] = ()
    told: Elements | None = None

    @staticmethod
    def of(trace: Trace) -> "Input":
        return Input(trace.order, mask_of(trace.active), trace.values, trace.told)

    def beginning(self, count: int) -> "Input":
        """What the code knows once this many elements have arrived."""
        order = self.order[:count]
        return Input(order, self.active & mask_of(order), self.values[:count], self.told)


class Moment(NamedTuple):
    """A run so far, in a form that is cheap to take and to compare."""

    given: Input
    selected: int = 0
    draws: tuple[Logged, ...] = ()
    mass: fmpq | None = None
    seed: int = 0

    def trace(self) -> Trace:
        order, active, values, told = self.given
        draws, selected = tuple(map(range_of, self.draws)), members(self.selected)
        chance = None if self.mass is None else from_flint(self.mass)
        return Trace(order, members(active), draws, selected, chance, self.seed, values, told)


class Fault(NamedTuple):
    kind: str
    message: str
    element: int | None
    moment: Moment
    place: str = ""  # of an exception, with its type


@dataclass(slots=True)
class AuditedRun:
    """`whole` says that the code gets its whole input at once."""

    chance: Chance
    order: list[int] = field(default_factory=list)
    active: int = 0
    values: list[Fraction] = field(default_factory=list)
    told: Elements | None = None
    selected: int = 0
    whole: bool = False
    finished: bool = False
    faults: dict[str, Fault] = field(default_factory=dict)  # the first of each kind
    error: BaseException | None = None

    def given(self) -> Input:
        return Input(tuple(self.order), self.active, tuple(self.values), self.told)

    def gain(self) -> fmpq:
        """The sum of the selected values, if they are drawn from distributions."""
        pairs = zip(self.order, self.values, strict=False)
        return sum((to_flint(value) for i, value in pairs if self.selected >> i & 1), ZERO)

    def moment(self) -> Moment:
        chance = self.chance
        mass = chance.mass if chance.measured and not chance.rounded else None
        return Moment(self.given(), self.selected, tuple(chance.logged()), mass, chance.seed)

    def blame(self, kind: str, message: str, element: int | None = None, place: str = "") -> None:
        if kind not in self.faults:
            self.faults[kind] = Fault(kind, message, element, self.moment(), place)

    def outcome(self) -> object:
        return self.order, self.active, self.selected, list(self.faults), self.chance.draws


class Responder(NamedTuple):
    """`answer(run, arrived)` gives the elements that the code selects among those just arrived.

    If `whole`, it is called once, after the last arrival. `decider` is the audited object.
    """

    answer: Callable[[AuditedRun, Elements], Iterable[int]]
    whole: bool
    decider: Any = None


Start = Callable[[AuditedRun], Responder]
