"""Theorem 4, constructively: the LP of §2.2, with a threshold algorithm as its only oracle.

Whatever prices y the LP asks about, the algorithm for the values y earns at least c·Σ x_i y_i.
So it supplies an improving column for as long as the LP's value is below c.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from math import floor
from typing import Any, NamedTuple, TypeVar

from flint import arb, ctx, fmpq

from verify.api import load
from verify.formats.instances import Source
from verify.model.arrivals import Fixed, Random
from verify.model.bits import members
from verify.model.certificate import OnlineRow, TablePolicy
from verify.model.claim import ONE_MINUS_INVERSE_E
from verify.model.display import Displayed
from verify.model.errors import InputError, LimitError
from verify.model.instance import Instance
from verify.model.limits import MAX_CONSTRUCT_ELEMENTS, MAX_STATES
from verify.model.rational import from_flint, optional_text, over_common_denominator, text
from verify.paper.enclosure import Enclosure, ball
from verify.paper.prophet.fixed_order import HALF, Threshold
from verify.paper.prophet.prices import BasePrices
from verify.paper.prophet.random_order import Schedule, Timeline, timed_sets
from verify.paper.prophet.timed_table import TimedTable
from verify.solve.lp.maximin import Solution, maximin
from verify.solve.lp.oracle import Column, Oracle, Values
from verify.solve.lp.simplex import Hint
from verify.solve.optimum import solve
from verify.solve.polytope import decompose
from verify.solve.result import Result, checked
from verify.solve.states.histories import History

T = TypeVar("T")
_GRID = 10**15  # selectabilities are rounded down to this before the LP sees them
_ABOVE_CONSTANT = Fraction(632_120_558_829, 10**12)  # where the LP may stop; not a verdict
_PRECISION = 192


class Component(NamedTuple):
    """The threshold algorithm for these values, run with probability `weight`."""

    weight: Fraction
    values: Values


@dataclass(frozen=True)
class TimedMixture:
    """A mixture of Theorem 14's algorithms as they stand, with enclosures of what it achieves."""

    components: tuple[Component, ...]
    selectability: tuple[Enclosure | None, ...]

    @property
    def lower(self) -> Fraction:
        return min((share.lower for share in self.selectability if share), default=Fraction(1))

    @property
    def holds(self) -> bool:
        return ONE_MINUS_INVERSE_E.met_by(self.lower)

    def __bool__(self) -> bool:
        return self.holds

    def to_dict(self) -> dict[str, Any]:
        return {
            "lower": text(self.lower),
            "holds": self.holds,
            "selectability": [share and share.to_dict() for share in self.selectability],
            "components": _listed(self.components),
        }


@dataclass(frozen=True)
class Construction(Displayed):
    """`result` is the checked certificate of `components`; its upper bound is c*.

    `timed` is None in a fixed order. `holds` is None if the constant was not reached.
    """

    result: Result
    components: tuple[Component, ...]
    optimum: Fraction
    timed: TimedMixture | None

    @property
    def holds(self) -> bool | None:
        return (self.result.holds and (self.timed is None or self.timed.holds)) or None

    def __bool__(self) -> bool:
        return self.holds is True

    def to_dict(self) -> dict[str, Any]:
        """What `construct --json` prints."""
        return {
            "lower": text(self.result.lower),
            "optimum": text(self.optimum),
            "claim": self.result.claim,
            "holds": self.holds,
            "selectability": list(map(optional_text, self.result.selectability)),
            "components": _listed(self.components),
            "timed": None if self.timed is None else self.timed.to_dict(),
            "instance": self.result.instance.to_dict(),
        }


def construct(
    source: Source, *, order: Iterable[int] | str | None = None, max_states: int = MAX_STATES
) -> Construction:
    """Mix threshold algorithms into a 1/2-OCRS, or in random order into a (1-1/e)-RCRS.

    >>> built = construct("hat:2")
    >>> built.holds, built.optimum
    (True, Fraction(4, 5))
    """
    instance = _suitable(load(source, order=order))
    solution = _mix(instance, algorithm_q)
    components = _components(instance, solution)
    scheme = tuple((weight, _table(BasePrices(instance, y))) for weight, y in components)
    shares = _spread(instance, solution.shares if solution else [], None)
    best = solve(instance, max_states=max_states).certificate
    certificate = replace(best, lower=solution.lower if solution else best.lower, scheme=scheme)
    timed = _timed_mixture(instance) if isinstance(instance.arrival, Random) else None
    result = checked(certificate, shares, max_states=max_states)
    return Construction(result, components, best.upper, timed)


def _suitable(instance: Instance) -> Instance:
    instance.require("construct", Fixed, Random)
    if not instance.constraint.is_matroid:
        raise InputError(f"the threshold algorithms need a matroid; found {instance.describe()}")
    if instance.n > MAX_CONSTRUCT_ELEMENTS:
        raise LimitError(f"there are {instance.n} elements; the limit is {MAX_CONSTRUCT_ELEMENTS}")
    instance = decompose(instance)
    if isinstance(instance.arrival, Random):  # a table also has rows for the elements with x_i = 0
        timed_sets(BasePrices(instance, [1] * instance.n), (1 << instance.n) - 1)
    return instance


class _Algorithm(Oracle[None]):
    """Answers with the q of one algorithm, which need not be the best one."""

    def __init__(self, instance: Instance, q: Callable[[BasePrices], Sequence[Fraction]]) -> None:
        super().__init__([p for p in instance.x if p])
        self.instance, self.q = instance, q

    def respond(self, values: Values) -> Column[None]:
        q = self.q(BasePrices(self.instance, _spread(self.instance, values, 0)))
        rows = [chance for chance, p in zip(q, self.instance.x, strict=True) if p]
        whole, scale = over_common_denominator(rows)
        return Column(values, None, tuple(whole), scale)


def _mix(
    instance: Instance, q: Callable[[BasePrices], Sequence[Fraction]]
) -> Solution[None] | None:
    if not any(instance.x):
        return None
    target = _ABOVE_CONSTANT if isinstance(instance.arrival, Random) else HALF
    return maximin(_Algorithm(instance, q), target=target, hint=Hint([]))


def _components(instance: Instance, solution: Solution[None] | None) -> tuple[Component, ...]:
    if solution is None:
        return (Component(Fraction(1), (0,) * instance.n),)
    return tuple(Component(w, _spread(instance, c.values, 0)) for w, c in solution.mixture)


def _spread(instance: Instance, by_row: Iterable[T], otherwise: T) -> tuple[T, ...]:
    rows = iter(by_row)
    return tuple(next(rows) if p else otherwise for p in instance.x)


def _acceptances(prices: BasePrices) -> Iterator[tuple[History, int]]:
    """The threshold algorithm as a member of Φ*: where it accepts, and which element."""
    random = isinstance(prices.instance.arrival, Random)
    algorithm = TimedTable(Schedule.of(prices)) if random else Threshold(prices)
    return ((history, i) for history, accepted in algorithm.walk() for i in members(accepted))


def algorithm_q(prices: BasePrices) -> list[Fraction]:
    """Pr[i selected] under the table for these prices."""
    willing = [fmpq(0)] * prices.instance.n
    for history, i in _acceptances(prices):
        willing[i] += history.chance
    return [from_flint(chance) * p for chance, p in zip(willing, prices.instance.x, strict=True)]


def _table(prices: BasePrices) -> TablePolicy:
    found = _acceptances(prices)
    return TablePolicy(tuple(OnlineRow(members(h.seen), members(h.selected), i) for h, i in found))


def _timed_mixture(instance: Instance) -> TimedMixture:
    """The LP sees lower bounds on each q. The mixture that it finds is then enclosed afresh."""

    def shares(prices: BasePrices) -> list[arb]:
        q = Timeline(Schedule.of(prices)).finish().q()
        return [chance / ball(p) if p else arb(0) for chance, p in zip(q, instance.x, strict=True)]

    def rounded_down(prices: BasePrices) -> list[Fraction]:
        lows = (max(floor(Enclosure.of(share).lower * _GRID), 0) for share in shares(prices))
        return [p * low / _GRID for p, low in zip(instance.x, lows, strict=True)]

    with ctx.workprec(
        _PRECISION + max((int(1 / p).bit_length() for p in instance.x if p), default=0)
    ):
        components = _components(instance, _mix(instance, rounded_down))
        terms = [[ball(w) * s for s in shares(BasePrices(instance, y))] for w, y in components]
        mixed = [Enclosure.of(sum(column, arb(0))) for column in zip(*terms, strict=True)]
    pairs = zip(mixed, instance.x, strict=True)
    return TimedMixture(components, tuple(share if p else None for share, p in pairs))


def _listed(components: Iterable[Component]) -> list[dict[str, Any]]:
    return [{"weight": text(w), "values": list(map(text, y))} for w, y in components]
