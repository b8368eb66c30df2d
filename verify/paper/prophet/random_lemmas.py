"""The ledger of §3.4. Call it at the precision at which the run was made."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from fractions import Fraction
from functools import cache, partial

from flint import arb

from verify.model.bits import members
from verify.paper.enclosure import ball
from verify.paper.prophet.distribution import ZERO
from verify.paper.prophet.ledger import LedgerRow, dearest_set, row_of
from verify.paper.prophet.lemma_17 import SAMPLED, Sides, gains_at, lemma_17
from verify.paper.prophet.prices import BasePrices
from verify.paper.prophet.problem import Problem
from verify.paper.prophet.random_order import TIMES, Pair, RandomRun, alpha, arrival_weight


def random_ledger(
    problem: Problem,
    run: RandomRun,
    sets: Sequence[int],
    which: str,
    literal: Collection[str],
    places: int,
) -> list[LedgerRow]:
    row = partial(row_of, places=places)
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


def claim_18(prices: BasePrices, sets: Sequence[int], which: str) -> LedgerRow:
    """v, T and t matter only through A_t."""
    left, right, where = dearest_set(prices, sets, prices.base_price)
    scope = f"{which}, hence every t, and every S with A ∪ S feasible; {where}"
    return row_of("Claim 18", "Σ_S b_i(A) ≤ E[R(A, v̂)]", left, "≤", right, scope)


def inequality_7(run: RandomRun, places: int) -> LedgerRow:
    """The step for which Lemma 17 is needed. Its left side is the paper's (6)."""
    statement = "E[u_i | T_i = t] ≥ E[(v̂_i - α(t)·b_i(A_t))·[i ∈ Opt(v̂ | A_t)]]"
    scope, left, right = f"every i, at {SAMPLED} only", arb(0), arb(0)
    cases = (case for time in TIMES for case in _utilities(run, time))
    if worst := min(cases, key=Sides.concern, default=None):
        left, right, time, (i,) = worst
        scope += f"; tightest at i = {i}, t = {time}"
    return row_of("Inequality (7)", statement, left, "≥", right, scope, places)


def _utilities(run: RandomRun, time: Fraction) -> Iterator[Sides]:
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
        for (i, draw), gain in gains_at(prices, selected, share).items():
            right[i] += mass * ball(prices.parts[draw].weight) * gain
    return (Sides(left[i] * ball(x[i] / (1 - x[i] * time)), right[i], time, (i,)) for i in live)
