"""The ledger of §3.3. Left sides come from the run, right sides from R(A, v̂) and v̂."""

from collections.abc import Collection, Sequence
from fractions import Fraction
from itertools import accumulate
from operator import or_

from verify.paper.prophet.distribution import ZERO
from verify.paper.prophet.fixed_order import FixedRun, Law
from verify.paper.prophet.ledger import LedgerRow, dearest_set, row_of
from verify.paper.prophet.problem import Problem


def fixed_ledger(
    problem: Problem, run: FixedRun, sets: Sequence[int], which: str, literal: Collection[str]
) -> list[LedgerRow]:
    """`sets` are the A for which Claim 13 is checked, and `which` says what they are."""
    alpha, value, utility = run.rule.alpha, run.value, run.utility
    start, end = _residual(run, run.laws[0]), _residual(run, run.laws[-1])
    last = _residual(run, run.laws[max(len(run.order) - 1, 0)]) if "residual" in literal else end
    offered, surplus = _offered_surplus(run, "spanned" in literal), _opt_surplus(run)
    return [
        lemma_9(problem, run),
        row_of("Split", "E[Alg] = E[Revenue] + E[Utility]", value, "=", run.revenue + utility),
        row_of(
            "Lemma 11", "E[Revenue] = α·(r(0) - r(n))", run.revenue, "=", alpha * (start - last)
        ),
        row_of("Lemma 12", "E[Utility] ≥ (1-α)·r(n)", utility, "≥", (1 - alpha) * last),
        row_of("Step to (3)", "E[Utility] = E[Σ_N (v_i - T_i)⁺]", utility, "=", offered),
        row_of("Inequality (3)", "E[Utility] ≥ E[Σ_Opt (v̂_i - T_i)⁺]", utility, "≥", surplus),
        row_of(
            "Inequality (4)",
            "E[Σ_Opt (v̂_i - T_i)⁺] ≥ (1-α)·E[R(A, v̂)]",
            surplus,
            "≥",
            (1 - alpha) * end,
        ),
        claim_13(run, sets, which),
        row_of("Theorem 10", "E[Alg] ≥ (1/2)·Σ x_i y_i", value, "≥", problem.ex_ante / 2),
    ]


def lemma_9(problem: Problem, run: FixedRun) -> LedgerRow:
    """The algorithm on the original distributions, by a backward recursion over their atoms."""
    future = dict.fromkeys(run.laws[-1], ZERO)
    for i, law in zip(reversed(run.order), reversed(run.laws[:-1]), strict=True):
        atoms, quantile = problem.distributions[i].atoms, problem.quantiles[i]
        earlier = {}
        for selected in law:
            earlier[selected] = stay = future.get(selected, ZERO)
            if run.rule.accepts(selected, i):
                change = future[selected | 1 << i] - stay
                earlier[selected] += sum(p * quantile.chance(v) * (v + change) for v, p in atoms)
        future = earlier
    statement = "E[Alg] on the given distributions = E[Alg] on the Bernoulli instance"
    return row_of("Lemma 9", statement, future[0], "=", run.value)


def claim_13(run: FixedRun, sets: Sequence[int], which: str) -> LedgerRow:
    """T_i is set by the part of A that came before i."""
    prices, before, alpha = run.rule.prices, _before(run), run.rule.alpha
    left, right, where = dearest_set(prices, sets, lambda a, i: prices.base_price(a & before[i], i))
    scope = f"{which} and every S with A ∪ S feasible; {where}"
    return row_of("Claim 13", "Σ_S T_i ≤ α·E[R(A, v̂)]", alpha * left, "≤", alpha * right, scope)


def _residual(run: FixedRun, law: Law) -> Fraction:
    return sum((mass * run.rule.prices.residual(a) for a, mass in law.items()), ZERO)


def _before(run: FixedRun) -> dict[int, int]:
    """The elements that arrive before each element."""
    masks = accumulate((1 << i for i in run.order), or_, initial=0)
    return dict(zip(run.order, masks, strict=False))


def _offered_surplus(run: FixedRun, spanned_are_free: bool) -> Fraction:
    prices, total = run.rule.prices, ZERO
    for i, law in zip(run.order, run.laws, strict=False):
        for selected, mass in law.items() if prices.live >> i & 1 else ():
            limit = run.rule.threshold(selected, i)
            if limit is not None or spanned_are_free:
                total += mass * prices.instance.x[i] * max(prices.y[i] - (limit or ZERO), ZERO)
    return total


def _opt_surplus(run: FixedRun) -> Fraction:
    prices, before, total = run.rule.prices, _before(run), ZERO
    for selected, mass in run.laws[-1].items():
        chance: dict[int, Fraction] = {}
        for draw, part in enumerate(prices.parts):
            for i in prices.opt(selected, draw):
                chance[i] = chance.get(i, ZERO) + part.weight
        for i, p in chance.items():
            limit = run.rule.threshold(selected & before[i], i) or ZERO
            total += mass * p * max(prices.y[i] - limit, ZERO)
    return total
