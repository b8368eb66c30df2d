"""The ledger of §3.4. Call it at the precision at which the run was made."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from fractions import Fraction
from functools import cache

from flint import arb

from verify.model.bits import members, show_set
from verify.paper.enclosure import Enclosure, ball
from verify.paper.prophet.distribution import ZERO
from verify.paper.prophet.ledger import Relation, Row, tightest_row
from verify.paper.prophet.prices import BasePrices
from verify.paper.prophet.problem import Problem
from verify.paper.prophet.random_order import Pair, RandomRun, alpha, arrival_weight

TIMES = Fraction(1, 4), Fraction(1, 2), Fraction(3, 4)
_SAMPLED = f"at t = {', '.join(map(str, TIMES))} only"


def random_ledger(
    problem: Problem,
    run: RandomRun,
    sets: Sequence[int],
    which: str,
    literal: Collection[str],
    places: int,
) -> list[Row]:
    def row(name: str, statement: str, left: arb, relation: Relation, right: arb) -> Row:
        return Row(
            name, statement, Enclosure.of(left, places), relation, Enclosure.of(right, places)
        )

    value, promised = run.value, alpha(ZERO) * ball(problem.ex_ante)
    reduction = "E[Alg] on the given distributions = E[Alg] on the Bernoulli instance"
    return [
        row("Lemma 9", reduction, _on_distributions(problem, run), "=", value),
        row("Split", "E[Alg] = E[Revenue] + E[Utility]", value, "=", run.revenue + run.utility),
        row("Claim 15", "E[Revenue] = -∫ α(t)·r'(t) dt", run.revenue, "=", run.residual_spent),
        row("Lemma 16", "E[Utility] ≥ ∫ (1-α(t))·r(t) dt", run.utility, "≥", run.residual_kept),
        inequality_7(run, places),
        lemma_17(run, literal, places),
        claim_18(run.schedule.prices, sets, which),
        row("Theorem 14", "E[Alg] ≥ (1-1/e)·Σ x_i y_i", value, "≥", promised),
    ]


def _on_distributions(problem: Problem, run: RandomRun) -> arb:
    """The chance that i finds the algorithm willing, times what its atoms then bring."""
    total = arb(0)
    for i in members(run.schedule.prices.live):
        quantile, atoms = problem.quantiles[i], problem.distributions[i].atoms
        brings = sum((p * quantile.chance(v) * v for v, p in atoms), ZERO)
        total += run.sold[i] * ball(brings / problem.instance.x[i])
    return total


def claim_18(prices: BasePrices, sets: Sequence[int], which: str) -> Row:
    """v, T and t matter only through A_t. The S with the greatest Σ b_i stands for all S."""

    def case(selected: int) -> tuple[Fraction, Fraction, int, list[int]]:
        offers = prices.offers(selected)
        worst = prices.heaviest(selected, offers)
        return sum((offers[i] for i in worst), ZERO), prices.residual(selected), selected, worst

    scope = f"{which}, hence every t, and every S with A ∪ S feasible"
    return tightest_row("Claim 18", "Σ_S b_i(A) ≤ E[R(A, v̂)]", scope, map(case, sets))


def inequality_7(run: RandomRun, places: int) -> Row:
    """The step for which Lemma 17 is needed. Its left side is the paper's (6)."""
    statement = "E[u_i | T_i = t] ≥ E[(v̂_i - α(t)·b_i(A_t))·[i ∈ Opt(v̂ | A_t)]]"
    scope, left, right = f"every i, {_SAMPLED}", arb(0), arb(0)
    cases = (case for time in TIMES for case in _utilities(run, time))
    if worst := min(cases, key=lambda case: _concern(case[0] - case[1]), default=None):
        left, right, time, i = worst
        scope += f"; tightest at i = {i}, t = {time}"
    sides = Enclosure.of(left, places), Enclosure.of(right, places)
    return Row("Inequality (7)", statement, sides[0], "≥", sides[1], scope)


def _utilities(run: RandomRun, time: Fraction) -> Iterator[tuple[arb, arb, Fraction, int]]:
    prices, share = run.schedule.prices, alpha(time)
    x, live = prices.instance.x, members(prices.live)
    weight = cache(lambda arrived: arrival_weight(prices, arrived)(ball(time)))
    law, before = defaultdict[int, arb](arb), defaultdict[Pair, arb](arb)
    for (arrived, selected), chance in run.snapshots[time].items():
        law[selected] += (mass := chance * weight(arrived))
        for i in members(prices.live ^ arrived):
            before[selected, i] += mass
    left, right = defaultdict[int, arb](arb), defaultdict[int, arb](arb)
    for selected, mass in law.items():
        for i, price in prices.offers(selected, prices.live).items():
            left[i] += before[selected, i] * (ball(prices.y[i]) - share * ball(price)).max(arb(0))
        for (i, draw), gain in _gains(prices, selected, share, signed=True, zeros=False):
            right[i] += mass * ball(prices.parts[draw].weight) * gain
    return ((left[i] * ball(x[i] / (1 - x[i] * time)), right[i], time, i) for i in live)


def lemma_17(run: RandomRun, literal: Collection[str], places: int) -> Row:
    """Given T_i = t, the set A_t is as if i were not active. So each side is a mean under one v."""
    printed = "signed" in literal or "zeros" in literal
    gain = "(v̂_i - α(t)·b_i(A_t))" + ("" if printed else "⁺")
    statement = f"E[G | T_i = t] ≥ E[G] for G = {gain}·[i ∈ Opt(v̂ | A_t)]"
    scope = f"every i, v and v̂, {_SAMPLED}"
    scope = scope if printed else f"with the positive part that the printed form lacks; {scope}"
    left = right = arb(0)
    cases = (case for t in TIMES for case in _cases(run, t, printed, "zeros" in literal))
    if worst := min(cases, key=lambda case: _concern(case[0] - case[1]), default=None):
        left, right, time, active, (i, draw) = worst
        drawn = show_set(run.schedule.prices.parts[draw].set)
        scope += (
            f"; tightest at i = {i}, t = {time}, v on {show_set(members(active))}, v̂ on {drawn}"
        )
    sides = Enclosure.of(left, places), Enclosure.of(right, places)
    return Row("Lemma 17", statement, sides[0], "≥", sides[1], scope)


def _concern(slack: arb) -> tuple[bool, arb]:
    """A refuted case comes first; otherwise the least lower end, which then bounds all cases."""
    return not slack < 0, slack.lower()


def _cases(
    run: RandomRun, time: Fraction, signed: bool, zeros: bool
) -> Iterator[tuple[arb, arb, Fraction, int, Pair]]:
    """Both sides for each active set with i in it. For any other, they are the same expression."""
    prices = run.schedule.prices
    gains = {a: _gains(prices, a, alpha(time), signed, zeros) for a in run.schedule.sets}
    means = defaultdict[Pair, defaultdict[int, arb]](lambda: defaultdict(arb))
    for (arrived, selected), chance in run.snapshots[time].items():
        for key, gain in gains[selected]:
            means[key][arrived] += chance * gain
    late = ball(1 - time)
    for key, mean in means.items():
        for j in members(prices.live):  # from the active arrivals to all that is active
            for active in [active for active in mean if not active >> j & 1]:
                mean[active | 1 << j] += late * mean[active]
        bit = 1 << key[0]
        for active in [active for active in mean if active & bit]:
            yield mean[active ^ bit], mean[active], time, active, key


def _gains(
    prices: BasePrices, selected: int, share: arb, signed: bool, zeros: bool
) -> list[tuple[Pair, arb]]:
    """G for each (i, v̂) with i in Opt(v̂ | A)."""
    offers, found = prices.offers(selected, prices.live), []
    for draw, part in enumerate(prices.parts):
        best = prices.opt(selected, draw)
        if zeros:
            best = prices.fitting(selected, list(dict.fromkeys([*best, *range(len(prices.y))])))
        for i in best if part.weight else ():
            if i in offers:
                gain = ball(prices.y[i] * (i in part.set)) - share * ball(offers[i])
                found.append(((i, draw), gain if signed else gain.max(arb(0))))
    return found
