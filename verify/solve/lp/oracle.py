"""What the maximin LP needs from a family of columns."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from operator import mul
from typing import Generic, TypeVar

from verify.model.rational import over_common_denominator, primitive, ratio
from verify.solve.parallel import mapper
from verify.solve.progress import Search
from verify.solve.progress import Values as Values

P = TypeVar("P")
Estimate = tuple[Sequence[float], float]
Estimator = Callable[[Values], Estimate]


@dataclass(frozen=True)
class Column(Generic[P]):
    """`policy` earns q[i] / scale in row i. It is the oracle's answer to `values`."""

    values: Values
    policy: P
    q: tuple[int, ...]
    scale: int

    def earns(self, values: Sequence[int]) -> int:
        """Σ q_i·values_i, times `scale`."""
        return sum(map(mul, self.q, values))


class Oracle(ABC, Generic[P]):
    """Returns the best column for non-negative values, whose scale must not matter.

    The LP mixes columns to maximise the least q_i / demand_i. Every demand is positive.
    """

    demand: tuple[Fraction, ...]
    cost = 0  # roughly the number of arcs that one answer visits
    # Roughly how much longer the checker takes to build its states, and to evaluate one policy.
    check_build = 1.5
    check_sweep = 2.5
    unsettled = 1.0  # the part of the arcs that policies near the optimum may treat differently

    def __init__(self, demand: Sequence[Fraction]) -> None:
        self.demand = tuple(demand)
        self.whole_demand, self.demand_unit = over_common_denominator(self.demand)
        self._answers: dict[Values, Column[P]] = {}

    @abstractmethod
    def respond(self, values: Values) -> Column[P]:
        """The best column, computed exactly."""

    def columns(
        self, queries: Sequence[Sequence[int]], search: Search | None = None
    ) -> list[Column[P]]:
        """The answers, each computed once."""

        def answer(values: Values) -> Column[P]:
            if search:
                search.require_time()
            return self.respond(values)

        keys = [primitive(values) for values in queries]
        new = [key for key in dict.fromkeys(keys) if key not in self._answers]
        self._answers.update(zip(new, mapper(self.cost, len(new))(answer, new), strict=True))
        return [self._answers[key] for key in keys]

    def remember(self, columns: Sequence[Column[P]]) -> None:
        """Take answers that were found in another way."""
        self._answers.update((primitive(column.values), column) for column in columns)

    def column(self, values: Sequence[int]) -> Column[P]:
        return self.columns([values])[0]

    def value(self, values: Sequence[int]) -> Fraction:
        """What the best column earns."""
        column = self.column(values)
        return ratio(column.earns(values), column.scale)

    def paid(self, values: Sequence[int]) -> Fraction:
        """Σ demand_i·values_i."""
        return ratio(sum(map(mul, self.whole_demand, values)), self.demand_unit)

    def evenly(self) -> Values:
        """Values at which all rows pay about the same."""
        return primitive([max(self.whole_demand) // d for d in self.whole_demand])

    def shares(self, column: Column[P]) -> list[float]:
        """Each q_i / demand_i, in floats."""
        unit, scale = self.demand_unit, column.scale
        return [q * unit / (d * scale) for q, d in zip(column.q, self.whole_demand, strict=True)]

    def seeds(self, search: Search) -> list[Values]:
        """Queries whose answers are likely to mix well. They only speed up the search."""
        return []

    def estimator(self, centre: Values, unit: int) -> Estimator:
        """A float view of the answers near `centre`, for the guide.

        It maps values to the answer's q_i / demand_i, and to how much less than the best column
        the answer earns at `centre`, in multiples of `unit`. That loss must be accurate relative
        to its own size, which is what lets doubles refine a solution beyond 16 digits.
        """
        top = self.column(centre)
        best = top.earns(centre)

        def estimate(values: Values) -> Estimate:
            column = self.column(values)
            scale = column.scale
            loss = best * scale - column.earns(centre) * top.scale
            return self.shares(column), loss / (scale * top.scale * unit)

        return estimate
