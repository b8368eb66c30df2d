"""Lemma 17, about the gain G = (v̂_i - α(t)·b_i(A_t))·[i ∈ Opt(v̂ | A_t)].

Given T_i = t, the set A_t is as if i were not active. So each side is the mean of G under one v.
Call these functions at the precision at which the run was made.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from fractions import Fraction
from typing import NamedTuple, TypeVar

from flint import arb, arb_poly

from verify.model.bits import members, show_set
from verify.paper.enclosure import ball
from verify.paper.prophet.ledger import LedgerRow, row_of
from verify.paper.prophet.prices import BasePrices
from verify.paper.prophet.random_order import TIMES, Pair, RandomRun, Schedule, Timeline, alpha
from verify.paper.prophet.slack import Slack
from verify.present.phrases import counted

Real = TypeVar("Real", arb, arb_poly)
Subject = tuple[int, ...]  # i; for the lemma, also the draw of v̂ and the set on which v is active
SAMPLED = f"t = {', '.join(map(str, TIMES))}"


class Sides(NamedTuple):
    left: arb
    right: arb
    time: Fraction
    subject: Subject

    def concern(self) -> tuple[bool, arb]:
        """A refuted case is least; after those, the lowest slack, which then bounds all cases."""
        slack = self.left - self.right
        return not slack < 0, slack.lower()


def lemma_17(run: RandomRun, literal: Collection[str], places: int) -> LedgerRow:
    """With the positive part of G at three times, or as it is printed at every time."""
    schedule, zeros = run.schedule, "zeros" in literal
    printed = zeros or "signed" in literal

    def tightest(snapshots: Mapping[Fraction, Mapping[Pair, arb]]) -> Sides | None:
        cases = []
        for time in sorted(snapshots.keys() - {1}):
            share = alpha(time)
            gains = {a: gains_at(schedule.prices, a, share, zeros) for a in schedule.sets}
            if not printed:
                gains = {a: {k: g.max(arb(0)) for k, g in by.items()} for a, by in gains.items()}
            sides = _means(schedule, snapshots[time], gains, ball(1 - time))
            cases += [Sides(left, right, time, subject) for subject, left, right in sides]
        return min(cases, key=Sides.concern, default=None)

    worst, gain, least = tightest(run.snapshots), "(v̂_i - α(t)·b_i(A_t))", "tightest"
    if not printed:
        gain += "⁺"
        scope = "with the positive part that the printed form lacks; "
        scope += f"every i, v and v̂, at {SAMPLED} only"
    elif worst is not None and worst.left < worst.right - ball(_tolerance(places)):
        scope, least = "as printed", "false"
    elif (time := failing_time(schedule, zeros, places)) is not None:
        worst = tightest({time: Timeline(schedule).finish([time]).snapshots[time]})
        scope, least = "as printed", "false"
    else:
        intervals = counted(len(schedule.switches) + 1, "interval")
        scope = f"as printed; every i, v and v̂, and to 1e-20 every t ({intervals})"
        least = f"among {SAMPLED}, tightest"
    left = right = arb(0)
    if worst is not None:
        left, right, time, (i, draw, active) = worst
        v, drawn = show_set(members(active)), show_set(schedule.prices.parts[draw].set)
        scope += f"; {least} at i = {i}, t = {time}, v on {v}, v̂ on {drawn}"
    statement = f"E[G | T_i = t] ≥ E[G] for G = {gain}·[i ∈ Opt(v̂ | A_t)]"
    return row_of("Lemma 17", statement, left, "≥", right, scope, places)


def failing_time(schedule: Schedule, zeros: bool, places: int) -> Fraction | None:
    """A time at which the printed lemma is false, or None if it holds throughout [0, 1].

    Each switch of the algorithm changes the slack of some cases. Before it does, their slack is
    examined on the whole stretch of time for which it stood.
    """
    terms = {a: _terms(schedule.prices, a, zeros) for a in schedule.sets}
    values = {a: {key: value for key, (value, _) in by.items()} for a, by in terms.items()}
    prices = {a: {key: price for key, (_, price) in by.items()} for a, by in terms.items()}
    late, tolerance = arb_poly([1, -1]), ball(_tolerance(places))
    slacks: dict[Subject, Slack] = {}
    for change in Timeline(schedule).changes():
        both = (_means(schedule, change.chances, part, late) for part in (values, prices))
        for (subject, *value), (_, *price) in zip(*both, strict=True):
            old = slacks.get(subject) or Slack(arb_poly(), arb_poly(), change.time)
            if (time := old.negative_before(change.time, tolerance)) is not None:
                return time
            slacks[subject] = Slack(
                old.value + value[0] - value[1], old.price + price[0] - price[1], change.time
            )
    times = (slack.negative_before(arb(1), tolerance) for slack in slacks.values())
    return next((time for time in times if time is not None), None)


def gains_at(prices: BasePrices, selected: int, share: arb, zeros: bool = False) -> dict[Pair, arb]:
    """G for each (i, v̂) with i in Opt(v̂ | A), when α(t) = `share`."""
    terms = _terms(prices, selected, zeros)
    return {key: value - share * price for key, (value, price) in terms.items()}


def _tolerance(places: int) -> Fraction:
    """Large enough that a slack below a quarter of it survives rounding to `places`."""
    return Fraction(1, 10 ** (places - 2))


def _terms(prices: BasePrices, selected: int, zeros: bool) -> dict[Pair, tuple[arb, arb]]:
    """v̂_i and b_i(A) for each (i, v̂) with i in Opt(v̂ | A). With `zeros`, Opt is a whole basis."""
    offers, found = prices.offers(selected, prices.live), {}
    for draw, part in enumerate(prices.parts):
        best = prices.opt(selected, draw)
        if zeros:
            best = prices.fitting(selected, list(dict.fromkeys([*best, *range(len(prices.y))])))
        for i in best:
            if part.weight and i in offers:
                found[i, draw] = ball(prices.y[i]) if i in part.set else arb(0), ball(offers[i])
    return found


def _means(
    schedule: Schedule,
    chances: Mapping[Pair, Real],
    gains: Mapping[int, Mapping[Pair, arb]],
    late: Real,
) -> Iterator[tuple[Subject, Real, Real]]:
    """Both sides for each v with i active. For any other v they are the same expression.

    `chances` are the g(S, A), and `late` is 1 - t: as numbers, or as polynomials in t.
    """
    means: dict[Pair, defaultdict[int, Real]] = defaultdict(lambda: defaultdict(type(late)))
    for (arrived, selected), chance in chances.items():
        for key, gain in gains[selected].items():
            means[key][arrived] += chance * gain
    for (i, draw), mean in means.items():
        for j in members(schedule.prices.live):  # from the active arrivals to all that is active
            for active in [active for active in mean if not active >> j & 1]:
                mean[active | 1 << j] += late * mean[active]
        for active in [active for active in mean if active >> i & 1]:
            yield (i, draw, active), mean[active ^ 1 << i], mean[active]
