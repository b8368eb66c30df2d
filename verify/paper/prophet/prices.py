"""Definitions 7 and 8: Opt(v̂ | A), the remaining value R(A, v̂) and the base prices b_i(A).

Sets are bit masks. A draw of v̂ is named by the position of its set in the decomposition.
"""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import reduce
from operator import mul
from typing import Any

from verify.model.bits import mask_of, members
from verify.model.errors import LimitError
from verify.model.instance import Instance
from verify.model.limits import MAX_PRICED_SETS, MAX_PRICING_STEPS
from verify.model.rational import over_common_denominator, ratio
from verify.solve.states.offline import best_subset, greedy_order


class BasePrices:
    """For an instance with a decomposition, in which an active i is worth y[i].

    >>> from verify import load
    >>> from verify.solve.polytope import decompose
    >>> prices = BasePrices(decompose(load("pair:1/10")), [1, 10])
    >>> prices.base_price(0, 1), prices.base_price(0b01, 1)
    (Fraction(19, 10), None)
    """

    def __init__(self, instance: Instance, y: Sequence[Fraction | int]) -> None:
        self.instance, self.constraint = instance, instance.constraint
        self.y = tuple(map(Fraction, y))
        self.parts = instance.decomposition or ()
        self.live = mask_of(i for i, p in enumerate(instance.x) if p and y[i])
        self._worth, self._worth_unit = over_common_denominator(self.y)
        self._weights, self._weight_unit = over_common_denominator([w for w, _ in self.parts])
        self._ranked = [greedy_order(self._worth, chosen) for _, chosen in self.parts]
        steps = sum(len(chosen) + 1 for chosen in self._ranked)
        self.most_sets = min(MAX_PRICED_SETS, MAX_PRICING_STEPS // steps)
        self._states: dict[int, Any] = {}
        self._residuals: dict[int, Fraction] = {}

    def _state(self, selected: int) -> Any:
        if selected not in self._states:
            start = self.constraint.start
            self._states[selected] = reduce(self.constraint.take, members(selected), start)
        return self._states[selected]

    def addable(self, selected: int, among: int | None = None) -> tuple[int, ...]:
        """The elements outside A that A does not span."""
        among = (1 << self.instance.n) - 1 if among is None else among
        return members(self.constraint.addable(self._state(selected), among & ~selected))

    def fitting(self, selected: int, ranked: Sequence[int]) -> list[int]:
        """Greedy in the contraction by A."""
        state, kept = self._state(selected), []
        for i in ranked:
            if not selected >> i & 1 and (after := self.constraint.take(state, i)) is not None:
                state = after
                kept.append(i)
        return kept

    def heaviest(self, selected: int, weights: Mapping[int, Fraction | int]) -> list[int]:
        """The heaviest S outside A with A ∪ S feasible. It has no element of weight 0."""
        if self.constraint.is_matroid:
            ranked = sorted((i for i in weights if weights[i]), key=lambda i: -weights[i])
            return self.fitting(selected, ranked)
        forced = {**weights, **dict.fromkeys(members(selected), sum(weights.values()) + 1)}
        values = [forced.get(i, 0) for i in range(self.instance.n)]
        return list(members(best_subset(self.constraint, values, sorted(forced)) & ~selected))

    def opt(self, selected: int, draw: int) -> list[int]:
        """Opt(v̂ | A), without elements of value 0."""
        if self.constraint.is_matroid:
            return self.fitting(selected, self._ranked[draw])
        return self.heaviest(selected, {i: self._worth[i] for i in self._ranked[draw]})

    def _totals(self, selected: int) -> list[int]:
        draws = range(len(self.parts))
        return [sum([self._worth[i] for i in self.opt(selected, draw)]) for draw in draws]

    def remaining(self, selected: int) -> tuple[Fraction, ...]:
        """R(A, v̂) for each draw."""
        return tuple(ratio(total, self._worth_unit) for total in self._totals(selected))

    def residual(self, selected: int) -> Fraction:
        """E[R(A, v̂)]."""
        if selected not in self._residuals:
            if len(self._residuals) >= self.most_sets:
                raise LimitError(
                    f"this needs the base prices of more than {self.most_sets:,} selected sets, "
                    "which is the limit for a decomposition of this size"
                )
            total = sum(map(mul, self._weights, self._totals(selected)))
            self._residuals[selected] = ratio(total, self._weight_unit * self._worth_unit)
        return self._residuals[selected]

    def base_price(self, selected: int, i: int) -> Fraction | None:
        """b_i(A). None stands for infinity: i is in A, or does not fit."""
        if selected >> i & 1 or self.constraint.take(self._state(selected), i) is None:
            return None
        return self.residual(selected) - self.residual(selected | 1 << i)

    def offers(self, selected: int, among: int | None = None) -> dict[int, Fraction]:
        """The finite b_i(A)."""
        here, fits = self.residual(selected), self.addable(selected, among)
        return {i: here - self.residual(selected | 1 << i) for i in fits}

    def feasible_sets(self, most: int, among: int | None = None) -> list[int] | None:
        """All feasible sets, the small ones first; None if there are more than `most`."""
        elements = range(self.instance.n) if among is None else members(among)
        found = self.constraint.feasible_subsets(elements, most)
        if len(found) > most:
            return None
        ordered = sorted(map(members, found), key=lambda positions: (len(positions), positions))
        return [mask_of(elements[k] for k in positions) for positions in ordered]
