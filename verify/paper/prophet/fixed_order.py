"""Theorem 10's algorithm: accept i when it fits and v_i > α·b_i(A)."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from verify.model.bits import mask_of, members
from verify.model.errors import LimitError
from verify.model.limits import MAX_RUN_STATES
from verify.model.rational import from_flint
from verify.paper.prophet.distribution import ZERO
from verify.paper.prophet.prices import BasePrices
from verify.solve.states.histories import History, walk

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

    def walk(self) -> Iterator[tuple[History, int]]:
        """The histories in the instance's own order, each with the element that it accepts."""

        def rule(history: History) -> int:
            return mask_of(i for i in members(history.fitting) if self.accepts(history.selected, i))

        for states, found in enumerate(walk(self.prices.instance, rule)):
            if states > MAX_RUN_STATES:
                limit = f"{MAX_RUN_STATES:,}"
                raise LimitError(f"the algorithm has more than {limit} states, the limit")
            yield found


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


def run_fixed(rule: Threshold) -> FixedRun:
    instance, y = rule.prices.instance, rule.prices.y
    laws: list[Law] = [{} for _ in range(instance.n + 1)]
    q, revenue, utility = [ZERO] * instance.n, ZERO, ZERO
    for history, accepted in rule.walk():
        laws[len(history.path)][history.selected] = mass = from_flint(history.chance)
        for i in members(accepted):
            taken, paid = mass * instance.x[i], rule.threshold(history.selected, i) or ZERO
            q[i] += taken
            revenue += taken * paid
            utility += taken * (y[i] - paid)
    return FixedRun(rule, instance.arrival.sequence or (), laws, tuple(q), revenue, utility)
