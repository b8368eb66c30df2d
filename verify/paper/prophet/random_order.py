"""Theorem 14's algorithm: at time t, accept i when it fits and v_i > (1 - e^(t-1))·b_i(A).

Let g(S, A) be the chance that all of S has come by time t and A is selected, if exactly S is
active. Then W(S)·g(S, A) is the chance that the active arrivals so far are S and A is selected,
where W(S) is the product of x_i over S and of 1 - x_i·t over the rest.

The rule for (A, i) turns from reject to accept once, at t = 1 + ln(1 - y_i / b_i(A)). Between
such switches every g is a polynomial in t. Each switch adds a polynomial that starts at 0 then,
so every integral is a sum of closed forms, one for each switch. The coefficients are Arb balls.
"""

from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache, partial
from math import prod

from flint import arb, arb_poly, ctx

from verify.model.bits import members
from verify.model.errors import LimitError
from verify.model.limits import MAX_TIMED_STATES
from verify.paper.enclosure import ball
from verify.paper.prophet.prices import BasePrices

TIMES = Fraction(1, 4), Fraction(1, 2), Fraction(3, 4)  # at which a run keeps snapshots
_ONE = Fraction(1)
Pair = tuple[int, int]  # (A, i) or (S, A)
Polynomials = defaultdict[Pair, arb_poly]


def alpha(time: Fraction | arb) -> arb:
    return -(time - 1 if isinstance(time, arb) else ball(time - 1)).expm1()


def above_alpha(number: Fraction, time: Fraction) -> bool:
    """Whether number > α(t), decided rigorously."""
    if time == 1:
        return number > 0
    precision = 64
    while True:  # ends because α(t) is irrational
        with ctx.workprec(precision):
            difference = ball(number) - alpha(time)
            if difference > 0 or difference < 0:
                return bool(difference > 0)
        precision *= 2


@dataclass(frozen=True)
class Schedule:
    """The pairs (A, i) accepted from the start, and the others by falling y_i / b_i(A)."""

    prices: BasePrices
    sets: list[int]
    always: list[Pair]
    switches: list[tuple[Fraction, list[Pair]]]

    @staticmethod
    def of(prices: BasePrices) -> "Schedule":
        sets = timed_sets(prices, prices.live)
        by_ratio: defaultdict[Fraction, list[Pair]] = defaultdict(list)
        for selected in sets:
            for i, price in prices.offers(selected, prices.live).items():
                by_ratio[prices.y[i] / max(price, prices.y[i])].append((selected, i))
        early = [key for key in by_ratio if above_alpha(key, Fraction(0))]
        always = [pair for key in early for pair in by_ratio.pop(key)]
        return Schedule(prices, sets, always, sorted(by_ratio.items(), reverse=True))


def timed_sets(prices: BasePrices, elements: int) -> list[int]:
    """The feasible sets, unless there are too many states (S, A) over these elements."""
    n = elements.bit_count()
    sets = prices.feasible_sets(MAX_TIMED_STATES, elements) if 1 << n <= MAX_TIMED_STATES else None
    if sets is None or sum(1 << n - a.bit_count() for a in sets) > MAX_TIMED_STATES:
        raise LimitError(
            f"Theorem 14's algorithm on these {n} elements has more than {MAX_TIMED_STATES:,} "
            "states, which is the limit; any 11 elements fit"
        )
    return sets


def arrival_weight(prices: BasePrices, arrived: int) -> arb_poly:
    """W(S), as a polynomial in t."""
    x = prices.instance.x
    active = arb_poly([ball(prod((x[i] for i in members(arrived)), start=_ONE))])
    return prod((arb_poly([1, ball(-x[i])]) for i in members(prices.live ^ arrived)), start=active)


@dataclass(frozen=True)
class Change:
    """What is added from `time` on: to each g(S, A), and to the rate of each acceptance."""

    time: arb
    chances: dict[Pair, arb_poly] = field(default_factory=dict)
    sales: list[tuple[int, int, int, arb_poly]] = field(default_factory=list)  # S + i, A, i, rate


class Timeline:
    """The polynomials g as time goes by. It works at the precision of the caller's context."""

    def __init__(self, schedule: Schedule) -> None:
        self.schedule, self.live = schedule, schedule.prices.live
        self.accepted = set(schedule.always)
        self.g: dict[int, defaultdict[int, arb_poly]] = {  # by A, then by S
            selected: defaultdict(arb_poly) for selected in schedule.sets
        }
        self.snapshots: dict[Fraction, dict[Pair, arb]] = {}
        self.weight = cache(partial(arrival_weight, schedule.prices))

    def changes(self, times: Sequence[Fraction] = ()) -> Iterator[Change]:
        """Go from 0 to 1, keeping a snapshot of g at each of `times` and at the end."""
        stops = sorted({*times, _ONE}, reverse=True)
        change, rates = Change(arb(0)), self._levels()
        self._add(change, rates, (0, 0), arb_poly([1]))
        yield self._spread(change, rates)
        for ratio, pairs in self.schedule.switches:
            while not above_alpha(ratio, stops[-1]):
                self._snapshot(stops.pop())
            yield self._switch(1 + ball(1 - ratio).log(), pairs)
        for time in stops:
            self._snapshot(time)

    def finish(self, times: Sequence[Fraction] = ()) -> "Timeline":
        deque(self.changes(times), maxlen=0)
        return self

    def q(self) -> list[arb]:
        """Pr[i selected], from the distribution at time 1."""
        law: defaultdict[int, arb] = defaultdict(arb)
        for (arrived, selected), chance in self.snapshots[_ONE].items():
            law[selected] += chance * self.weight(arrived)(1)
        elements = range(self.schedule.prices.instance.n)
        return [sum((p for a, p in law.items() if a >> i & 1), arb(0)) for i in elements]

    def _levels(self) -> list[Polynomials]:
        return [defaultdict(arb_poly) for _ in range(self.live.bit_count() + 1)]

    def _snapshot(self, time: Fraction) -> None:
        t = ball(time)
        self.snapshots[time] = {(s, a): g(t) for a in self.g for s, g in self.g[a].items()}

    def _switch(self, time: arb, pairs: list[Pair]) -> Change:
        change, rates = Change(time), self._levels()
        for selected, i in pairs:
            self.accepted.add((selected, i))
            for before, g in self.g[selected].items():
                if (arrived := before | 1 << i) != before:
                    rates[arrived.bit_count()][arrived, selected] -= g
                    rates[arrived.bit_count()][arrived, selected | 1 << i] += g
                    change.sales.append((arrived, selected, i, g))
        return self._spread(change, rates)

    def _spread(self, change: Change, rates: list[Polynomials]) -> Change:
        for level in rates:
            for state, rate in level.items():
                added = rate.integral()
                self._add(change, rates, state, added - added(change.time))
        return change

    def _add(self, change: Change, rates: list[Polynomials], state: Pair, added: arb_poly) -> None:
        before, selected = state
        change.chances[state] = added
        self.g[selected][before] += added
        for i in members(self.live ^ before):
            arrived, after = before | 1 << i, selected
            if (selected, i) in self.accepted:
                after |= 1 << i
                change.sales.append((arrived, selected, i, added))
            rates[arrived.bit_count()][arrived, after] += added


@dataclass(frozen=True)
class RandomRun:
    """Balls. `q` comes from the final distribution, `sold` and `revenue` from rates of sale."""

    schedule: Schedule
    q: list[arb]
    sold: list[arb]
    revenue: arb
    residual_spent: arb  # -∫ α(t)·r'(t) dt
    residual_kept: arb  # ∫ (1 - α(t))·r(t) dt
    snapshots: dict[Fraction, dict[Pair, arb]]

    def worth(self, chances: Sequence[arb]) -> arb:
        y = self.schedule.prices.y
        return sum((p * ball(value) for p, value in zip(chances, y, strict=True)), arb(0))

    @property
    def value(self) -> arb:
        return self.worth(self.q)

    @property
    def utility(self) -> arb:
        return self.worth(self.sold) - self.revenue


def run_random(schedule: Schedule) -> RandomRun:
    prices, timeline = schedule.prices, Timeline(schedule)
    residual = {a: ball(prices.residual(a)) for a in schedule.sets}
    price = {(a, i): ball(b) for a in residual for i, b in prices.offers(a, prices.live).items()}

    def weighted(by_arrived: dict[int, arb_poly]) -> arb_poly:
        return sum((g * timeline.weight(s) for s, g in by_arrived.items()), arb_poly())

    sold, revenue, spent, kept = [arb(0)] * prices.instance.n, arb(0), arb(0), arb(0)
    for change in timeline.changes(TIMES):
        left, paid = defaultdict[int, arb_poly](arb_poly), defaultdict[int, arb_poly](arb_poly)
        sales = defaultdict[int, defaultdict[int, arb_poly]](lambda: defaultdict(arb_poly))
        for (arrived, selected), added in change.chances.items():
            left[arrived] += added * residual[selected]
        for arrived, selected, i, rate in change.sales:
            sales[i][arrived] += rate
            paid[arrived] += rate * price[selected, i]
        for i, rates in sales.items():
            sold[i] += _integral(weighted(rates), change.time)
        r = weighted(left)
        revenue += _alpha_integral(weighted(paid), change.time)
        spent -= _alpha_integral(r.derivative(), change.time)
        kept += _exp_integral(r, change.time)
    return RandomRun(schedule, timeline.q(), sold, revenue, spent, kept, timeline.snapshots)


def _integral(p: arb_poly, start: arb) -> arb:
    """∫ p(t) dt from `start` to 1."""
    primitive = p.integral()
    return primitive(1) - primitive(start)


def _exp_integral(p: arb_poly, start: arb) -> arb:
    """∫ e^(t-1)·p(t) dt from `start` to 1. The primitive is e^(t-1)·(p - p' + p'' - ...)."""
    series = arb_poly()
    while p.length():
        series, p = series + p, -p.derivative()
    return series(1) - (start - 1).exp() * series(start)


def _alpha_integral(p: arb_poly, start: arb) -> arb:
    return _integral(p, start) - _exp_integral(p, start)
