"""Theorem 10's algorithm: accept i when it fits and v_i > α·b_i(A)."""

from dataclasses import dataclass
from fractions import Fraction

from verify.model.bits import members
from verify.model.certificate import OnlineRow, TablePolicy
from verify.model.errors import LimitError
from verify.model.limits import MAX_RUN_STATES
from verify.paper.prophet.distribution import ZERO
from verify.paper.prophet.prices import BasePrices

HALF = Fraction(1, 2)
Law = dict[int, Fraction]  # the chance of each selected set


@dataclass(frozen=True)
class Threshold:
    prices: BasePrices
    alpha: Fraction = HALF

    def threshold(self, selected: int, i: int) -> Fraction | None:
        """T_i, with None for infinity."""
        price = self.prices.base_price(selected, i)
        return None if price is None else self.alpha * price

    def accepts(self, selected: int, i: int) -> bool:
        """Whether an active i is selected."""
        limit = self.threshold(selected, i) if self.prices.live >> i & 1 else None
        return limit is not None and self.prices.y[i] > limit


@dataclass(frozen=True)
class FixedRun:
    """`laws[k]` is the distribution of A_k, the selection after k arrivals."""

    rule: Threshold
    order: tuple[int, ...]
    laws: list[Law]
    q: tuple[Fraction, ...]
    revenue: Fraction
    utility: Fraction

    @property
    def value(self) -> Fraction:
        y, final = self.rule.prices.y, self.laws[-1]
        return sum((mass * y[i] for chosen, mass in final.items() for i in members(chosen)), ZERO)

    def table(self) -> TablePolicy:
        """The algorithm as a member of Φ*, on the histories that can occur."""
        rows = (
            OnlineRow(tuple(sorted(self.order[:k])), members(selected), i)
            for k, i in enumerate(self.order)
            for selected in self.laws[k]
            if self.rule.accepts(selected, i)
        )
        return TablePolicy(tuple(rows))


def run_fixed(rule: Threshold, order: tuple[int, ...]) -> FixedRun:
    x, y = rule.prices.instance.x, rule.prices.y
    laws, q, revenue, utility, states = [{0: Fraction(1)}], [ZERO] * len(x), ZERO, ZERO, 0
    for i in order:
        law: Law = {}
        for selected, mass in laws[-1].items():
            if rule.accepts(selected, i):
                taken, paid = mass * x[i], rule.threshold(selected, i) or ZERO
                law[selected | 1 << i] = taken
                mass -= taken
                q[i] += taken
                revenue += taken * paid
                utility += taken * (y[i] - paid)
            if mass:
                law[selected] = mass
        laws.append(law)
        if (states := states + len(law)) > MAX_RUN_STATES:
            raise LimitError(f"the algorithm has more than {MAX_RUN_STATES:,} states, the limit")
    return FixedRun(rule, order, laws, tuple(q), revenue, utility)
