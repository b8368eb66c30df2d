"""The fixed order in which Theorem 10's algorithm earns least.

Every order is a first half, which leaves a distribution over selected sets, and a second half,
which earns something from each of them. All pairs of halves are one matrix product per split.
"""

from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from itertools import combinations
from typing import NamedTuple

from flint import fmpz_mat

from verify.model.bits import mask_of, members
from verify.model.errors import LimitError
from verify.model.limits import MAX_WORST_ORDER_ELEMENTS
from verify.model.rational import over_common_denominator, ratio
from verify.paper.prophet.fixed_order import Threshold

Order = tuple[int, ...]
Vector = dict[int, int]  # by selected set


class LeastEarnings(NamedTuple):
    order: Order
    value: Fraction


def worst_order(rule: Threshold) -> LeastEarnings:
    """Elements that are never worth anything change nothing, and are put last."""
    prices = rule.prices
    live = members(prices.live)
    if len(live) > MAX_WORST_ORDER_ELEMENTS:
        raise LimitError(
            f"it is searched for on up to {MAX_WORST_ORDER_ELEMENTS} elements, not {len(live)}"
        )
    halves = _Halves(rule)
    splits = map(mask_of, combinations(live, len(live) // 2))
    earned, order = min(halves.worst(seen) for seen in splits)
    idle = tuple(i for i in range(prices.instance.n) if i not in live)
    return LeastEarnings(order + idle, ratio(earned, halves.unit ** len(live) * halves.worth_unit))


class _Halves:
    """Numbers are integers, with a factor `unit` for each arrival."""

    def __init__(self, rule: Threshold) -> None:
        self.live, self.accepts = rule.prices.live, cache(rule.accepts)
        self.chance, self.unit = over_common_denominator(rule.prices.instance.x)
        self.worth, self.worth_unit = over_common_denominator(rule.prices.y)
        self.sets = rule.prices.feasible_sets(1 << MAX_WORST_ORDER_ELEMENTS, self.live) or []
        self.beginnings, self.endings = cache(self._beginnings), cache(self._endings)

    def worst(self, seen: int) -> tuple[int, Order]:
        """Among the orders that begin with the elements `seen`."""
        sets = self._within(seen)
        firsts, seconds = self.beginnings(seen), self.endings(seen)
        laws = fmpz_mat([[law.get(a, 0) for a in sets] for _, law in firsts])
        totals = fmpz_mat([[total[a] for _, total in seconds] for a in sets])
        entries = (laws * totals).entries()
        first, second = divmod(entries.index(least := min(entries)), len(seconds))
        return int(least), firsts[first][0] + seconds[second][0]

    def _within(self, seen: int) -> list[int]:
        return [selected for selected in self.sets if not selected & ~seen]

    def _moves(self, selected: int, i: int) -> list[tuple[int, int]]:
        if not self.accepts(selected, i):
            return [(selected, self.unit)]
        return [(selected, self.unit - self.chance[i]), (selected | 1 << i, self.chance[i])]

    def _beginnings(self, seen: int) -> list[tuple[Order, Vector]]:
        """The orders of `seen`, each with the distribution that it leaves."""

        def extended() -> Iterator[tuple[Order, Vector]]:
            for i in reversed(members(seen)):
                for order, law in self.beginnings(seen ^ 1 << i):
                    moves = ((b, mass * p) for a, mass in law.items() for b, p in self._moves(a, i))
                    yield (*order, i), dict(moves)

        return _distinct(extended()) if seen else [((), {0: 1})]

    def _endings(self, seen: int) -> list[tuple[Order, Vector]]:
        """The orders of the rest, each with the expected final value from every selected set."""
        sets = self._within(seen)
        if seen == self.live:
            return [((), {a: sum(self.worth[i] for i in members(a)) for a in sets})]
        return _distinct(
            ((i, *order), {a: sum(p * total[b] for b, p in self._moves(a, i)) for a in sets})
            for i in members(self.live ^ seen)
            for order, total in self.endings(seen | 1 << i)
        )


def _distinct(found: Iterator[tuple[Order, Vector]]) -> list[tuple[Order, Vector]]:
    first: dict[frozenset[tuple[int, int]], tuple[Order, Vector]] = {}
    for entry in found:
        first.setdefault(frozenset(entry[1].items()), entry)
    return list(first.values())
