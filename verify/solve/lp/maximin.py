"""The one LP: mix an oracle's columns so as to maximise the least q_i / demand_i."""

from dataclasses import dataclass
from fractions import Fraction
from math import ceil, floor
from typing import Generic

from verify.model.rational import ratio
from verify.solve.lp.oracle import Column, Oracle, P, Values
from verify.solve.lp.refine import finish
from verify.solve.lp.simplex import Hint, Simplex
from verify.solve.progress import Mixture, Search

# Below these sizes exact pivots alone are quicker than the guide, and the same on every platform.
_SMALL_ROWS = 10
_SMALL_COST = 1500


@dataclass(frozen=True)
class Solution(Generic[P]):
    """The mixture gives row i `shares[i]` ≥ lower of its demand; the dual proves `upper`.

    Without a dual, `upper` is None.
    """

    mixture: list[tuple[Fraction, Column[P]]]
    shares: list[Fraction]
    lower: Fraction
    dual: list[Fraction] | None
    upper: Fraction | None


def is_small(oracle: Oracle[P]) -> bool:
    return len(oracle.demand) <= _SMALL_ROWS and oracle.cost <= _SMALL_COST


def maximin(
    oracle: Oracle[P],
    search: Search | None = None,
    *,
    gap: Fraction | None = None,
    target: Fraction | None = None,
    hint: Hint | None = None,
) -> Solution[P]:
    """Solve exactly, or to within `gap`, or until the value reaches `target`.

    A `hint` replaces the float guide. No hint, however wrong, changes the value.
    """
    search = search or Search()
    guided = hint is None and not is_small(oracle)
    if guided:
        from verify.solve.lp.float_search import FloatSearch

        search.enter("searching")
        hint = FloatSearch(oracle, search, gap, target).run()
    if gap and search.gap <= gap and not is_small(oracle):
        found = bracket(oracle, search.primal[1], search.dual[1], gap, search)
        if (found.upper or 1) - found.lower <= gap:
            return found
    search.enter("finishing exactly")
    simplex = Simplex(oracle, hint or Hint([]), search)
    if guided:
        from verify.solve.lp.degeneracy import untangled

        simplex = untangled(simplex, target)
    if simplex.dual is None:
        simplex = finish(simplex, target)
    mixture, value = simplex.mixture(), simplex.value
    if gap and value.denominator * gap > 10**6:
        held = [(weight, column.values) for weight, column in mixture]
        found = bracket(oracle, held, simplex.dual, gap, search)
        if (found.upper or 1) - found.lower <= gap:
            return found
    if simplex.dual is None:
        return Solution(mixture, simplex.shares(), value, None, None)
    return Solution(mixture, simplex.shares(), value, _normalised(oracle, simplex.dual), value)


def bracket(
    oracle: Oracle[P],
    mixture: Mixture,
    values: Values | None,
    gap: Fraction,
    search: Search | None = None,
) -> Solution[P]:
    """Round a mixture and a dual to short numbers, and find exactly what they prove.

    The rounding widens the bracket by less than half of `gap`.
    """
    m, coarse = len(oracle.demand), decimal_unit(gap)
    fine = coarse * 10 ** len(str(m))
    rounded = [(floor(Fraction(weight) * fine), query) for weight, query in mixture]
    rounded = sorted((entry for entry in rounded if entry[0] > 0), reverse=True)
    if len(rounded) == 0 or sum(weight for weight, _ in rounded[1:]) > fine:
        rounded = [(fine, (1,) * m)]
    weights = [weight for weight, _ in rounded]
    weights[0] += fine - sum(weights)
    columns = oracle.columns([query for _, query in rounded], search)
    held = [(Fraction(w, fine), column) for w, column in zip(weights, columns, strict=True)]
    scale = columns[0].scale
    if any(column.scale != scale for column in columns):
        raise AssertionError("a bracket needs columns on one scale")
    shares = [
        ratio(sum(w * c.q[i] for w, c in zip(weights, columns, strict=True)), fine * scale) / demand
        for i, demand in enumerate(oracle.demand)
    ]
    lower = Fraction(floor(min(shares) * coarse), coarse)
    if values is None or not any(values):
        return Solution(held, shares, lower, None, None)
    total = ceil(sum(oracle.demand))
    short = tuple(ceil(y * coarse * total) for y in _normalised(oracle, values))
    upper = Fraction(ceil(oracle.value(short) / oracle.paid(short) * coarse), coarse)
    return Solution(held, shares, lower, _normalised(oracle, short), upper)


def decimal_unit(gap: Fraction) -> int:
    """A power of ten such that rounding to its reciprocal loses at most a tenth of `gap`."""
    unit = 10
    while unit * gap < 10:
        unit *= 10
    return unit


def _normalised(oracle: Oracle[P], values: Values) -> list[Fraction]:
    """The multiple y of the values with Σ demand_i y_i = 1."""
    paid = oracle.paid(values)
    return [ratio(v * paid.denominator, paid.numerator) for v in values]
