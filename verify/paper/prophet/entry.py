"""Run the paper's prophet algorithm on one instance, and check every step of its proof."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple, TypeVar

from flint import ctx

from verify.formats.instances import Source
from verify.model.arrivals import Random
from verify.model.bits import members
from verify.model.errors import InputError, LimitError
from verify.model.fields import choice, natural, non_negative
from verify.model.limits import MAX_BEST_ONLINE_STATES, MAX_LISTED_SETS, MAX_PRECISION
from verify.paper.enclosure import PLACES, Enclosure
from verify.paper.prophet.fixed_lemmas import fixed_ledger
from verify.paper.prophet.fixed_order import HALF, Threshold, run_fixed
from verify.paper.prophet.ledger import LITERAL_READINGS, LedgerRow, row_of
from verify.paper.prophet.prices import BasePrices
from verify.paper.prophet.problem import Problem, read_problem
from verify.paper.prophet.random_lemmas import random_ledger
from verify.paper.prophet.random_order import Schedule, run_random
from verify.paper.prophet.reference_values import best_online_value, optimal_scheme, prophet_value
from verify.paper.prophet.relaxation import price_bound
from verify.paper.prophet.report import PriceRow, ProphetReport
from verify.paper.prophet.worst_order import worst_order

T = TypeVar("T")
# Utility is defined as value less revenue, and the scheme's earnings are read off its certificate.
_BY_CONSTRUCTION = "Split", "Scheme to prophet"
_ABOUT_DISTRIBUTIONS = "Relaxation (1)", "Lemma 9"  # they say nothing when x and values are given


class _Outcome(NamedTuple):
    expected: Enclosure
    revenue: Enclosure
    utility: Enclosure
    q: tuple[Enclosure, ...]
    sets: list[int]
    rows: list[LedgerRow]


def prophet(
    source: Source,
    *,
    order: Iterable[int] | str | None = None,
    values: Iterable[object] | None = None,
    alpha: object = None,
    literal: Iterable[str] | str = (),
    max_states: int = MAX_BEST_ONLINE_STATES,
) -> ProphetReport:
    """Evaluate Theorem 10's algorithm in a fixed order, or Theorem 14's in random order.

    The instance has `values`, or `distributions` in place of x. `alpha` replaces Theorem 10's 1/2.
    `literal` names readings of the paper to take to the letter: residual, spanned, zeros, signed.
    `max_states` limits E[max], the best online value and c*, which are left out past it.

    >>> report = prophet("pair:1/10", values=[1, 10])
    >>> report.expected.lower, report.ex_ante, report.holds
    (Fraction(1, 1), Fraction(19, 10), True)
    """
    problem = read_problem(source, order, values)
    prices = BasePrices(problem.instance, problem.y)
    random = isinstance(problem.instance.arrival, Random)
    readings, most = _readings(literal, random=random), natural(max_states, "the limit on states")
    notes = [*problem.notes, *(f"Literal reading: {LITERAL_READINGS[r]}." for r in readings)]

    def within_limits(what: str, compute: Callable[[], T]) -> T | None:
        try:
            return compute()
        except LimitError as error:
            notes.append(f"Not computed: {what}; {error}.")
            return None

    if random:
        if alpha is not None:
            raise InputError("alpha is for a fixed order; in random order α(t) = 1 - e^(t-1)")
        share, worst, outcome = None, None, _in_random_order(problem, prices, readings)
    else:
        share = HALF if alpha is None else non_negative(alpha, "alpha")
        rule = Threshold(prices, share)
        outcome = _in_fixed_order(problem, rule, readings)
        worst = within_limits("the worst order", lambda: worst_order(rule))
    best = within_limits("the prophet's value", lambda: prophet_value(problem, most))
    scheme = within_limits("the optimal scheme", lambda: optimal_scheme(problem, most))
    online = within_limits("the best online value", lambda: best_online_value(problem, most))
    rows = [*_relaxation_rows(problem, prices, best), *outcome.rows]
    if worst:
        statement = "E[Alg] ≥ (1/2)·Σ x_i y_i in the worst order"
        rows.append(row_of("Worst order", statement, worst.value, "≥", problem.ex_ante / 2))
    if scheme:
        statement = "the optimal scheme earns ≥ c*·Σ x_i y_i"
        promised = scheme.selectability * problem.ex_ante
        rows.append(row_of("Scheme to prophet", statement, scheme.value, "≥", promised))
    uncounted = _BY_CONSTRUCTION if problem.reduced else _BY_CONSTRUCTION + _ABOUT_DISTRIBUTIONS
    return ProphetReport(
        instance=problem.instance,
        quantiles=problem.quantiles if problem.reduced else None,
        alpha=share,
        ex_ante=problem.ex_ante,
        expected=outcome.expected,
        revenue=outcome.revenue,
        utility=outcome.utility,
        q=outcome.q,
        worst_order=worst,
        prophet=best,
        best_online=online,
        optimal_scheme=scheme,
        base_prices=tuple(_price_row(prices, selected) for selected in outcome.sets),
        lemmas=tuple(replace(row, counted=row.name not in uncounted) for row in rows),
        notes=tuple(notes),
    )


def _readings(literal: Iterable[str] | str, *, random: bool) -> list[str]:
    words = [literal] if isinstance(literal, str) else literal
    readings = sorted({choice(word, "literal reading", LITERAL_READINGS) for word in words})
    for reading in readings:
        if (reading in ("zeros", "signed")) != random:
            needed = "a fixed" if random else "random"
            raise InputError(f"the literal reading {reading!r} is about {needed} order")
    return readings


def _checked_sets(prices: BasePrices, reachable: Iterable[int]) -> tuple[list[int], str]:
    """Every feasible set if they are few, otherwise those that can be selected."""
    if sets := prices.feasible_sets(min(MAX_LISTED_SETS, prices.most_sets)):
        return sets, "every feasible A"
    return sorted(reachable, key=lambda a: (a.bit_count(), members(a))), "every A that can occur"


def _in_fixed_order(problem: Problem, rule: Threshold, literal: Collection[str]) -> _Outcome:
    run = run_fixed(rule)
    sets, which = _checked_sets(rule.prices, {a for law in run.laws for a in law})
    value, revenue, utility = map(Enclosure.of, (run.value, run.revenue, run.utility))
    rows = fixed_ledger(problem, run, sets, which, literal)
    return _Outcome(value, revenue, utility, tuple(map(Enclosure.of, run.q)), sets, rows)


def _in_random_order(problem: Problem, prices: BasePrices, literal: Collection[str]) -> _Outcome:
    """Widths are at most 1e-20, and at most 1e-20 of the ex-ante value if that is less than 1."""
    schedule = Schedule.of(prices)
    sets, which = _checked_sets(prices, schedule.sets)
    small = int(1 / (problem.ex_ante or 1)).bit_length()
    places, precision = PLACES + small // 3, 160 + 2 * small + int(sum(problem.y)).bit_length()
    while precision <= MAX_PRECISION:
        with ctx.workprec(precision):
            run = run_random(schedule)
            rows = random_ledger(problem, run, sets, which, literal, places)
            found = [Enclosure.of(b, places) for b in (run.value, run.revenue, run.utility, *run.q)]
        widest = max(enclosure.width for enclosure in [*found, *(row.slack for row in rows)])
        if widest * 10 ** (places - 2) <= 1:
            return _Outcome(found[0], found[1], found[2], tuple(found[3:]), sets, rows)
        precision *= 2
    raise LimitError(f"these values need more than {MAX_PRECISION:,} bits of precision, the limit")


def _relaxation_rows(
    problem: Problem, prices: BasePrices, best: Fraction | None
) -> list[LedgerRow]:
    ex_ante = problem.ex_ante
    bound = price_bound(problem.instance, problem.distributions, problem.relaxation_prices)
    rows = [
        row_of("Relaxation (1)", "Σ x_i y_i = a dual bound on (1)", ex_ante, "=", bound),
        row_of("Definition 7", "r(0) = Σ x_i y_i", prices.residual(0), "=", ex_ante),
    ]
    if best is not None:
        rows.insert(1, row_of("Upper bound", "Σ x_i y_i ≥ E[max]", ex_ante, "≥", best))
    return rows


def _price_row(prices: BasePrices, selected: int) -> PriceRow:
    offers = prices.offers(selected)
    by_element = tuple(map(offers.get, range(prices.instance.n)))
    return PriceRow(
        members(selected), prices.remaining(selected), prices.residual(selected), by_element
    )
