"""The slow method, for any model: a random walk that certifies each instance it tries."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from verify.model.instance import Instance
from verify.search.method import NARROW_GAP, Attempt, Method
from verify.search.regions import Region
from verify.search.space import Space
from verify.solve.optimum import solve

_DENOMINATORS = (2, 3, 4, 6, 12, 12, 24, 60, 120)
_TEMPERATURE = 2e-3
_REDRAWS = 20  # to find a neighbour that is new


class Visit(NamedTuple):
    x: tuple[Fraction, ...]
    order: tuple[int, ...]


class Trail(NamedTuple):
    here: Visit
    values: dict[Visit, float]


class Walk(Method[Trail]):
    width = 1
    refines = False

    def __init__(self, space: Space, region: Region, gap: Fraction | None, max_states: int) -> None:
        self.space, self.region = space, region
        self.gap, self.max_states = gap or NARROW_GAP, max_states

    def length(self, number: int) -> int:
        return (number + 1) * 8 * len(self.space.varying)

    def step(self, attempt: Attempt[Trail]) -> None:
        rng = attempt.rng
        if attempt.state is None:
            visit = self._first(attempt.number, rng)
            attempt.state = Trail(visit, {visit: self._value(visit)})
        else:
            here, values = attempt.state
            nearby = (self._nearby(here, rng) for _ in range(_REDRAWS))
            visit = next((visit for visit in nearby if visit not in values), here)
            if visit not in values:
                values[visit] = self._value(visit)
            if values[visit] <= values[here] + _TEMPERATURE * attempt.heat * rng.exponential():
                attempt.state = Trail(visit, values)
        attempt.estimate = min(attempt.state.values.values())

    def instance(self, state: Trail, goal: float) -> Instance:
        """Among the hardest visits, one with the shortest fractions."""
        least = min(state.values.values())
        enough = min(least + NARROW_GAP, goal) if least <= goal else least + NARROW_GAP
        hardest = (visit for visit, value in state.values.items() if value <= enough)
        visit = min(hardest, key=lambda visit: max(p.denominator for p in visit.x))
        return self.space.instance(*visit)

    def _value(self, visit: Visit) -> float:
        instance = self.space.instance(*visit)
        return float(solve(instance, gap=self.gap, max_states=self.max_states).upper)

    def _first(self, number: int, rng: np.random.Generator) -> Visit:
        """The first attempt begins in the middle of the region, and the others anywhere."""
        order = tuple(self.space.first_order(rng))
        if self.space.start:
            return Visit(self.space.given_instance().x, order)
        theta = min(number, 2) * rng.standard_normal(self.space.given.n, dtype=np.float32)
        return Visit(self._rounded(theta, max(_DENOMINATORS)), order)

    def _nearby(self, here: Visit, rng: np.random.Generator) -> Visit:
        if self.space.hold_x or (self.space.searches_order and rng.random() < 0.4):
            return here._replace(order=tuple(self.space.nearby_order(here.order, rng)))
        x = np.array(here.x, dtype=np.float32)[:, None]
        theta = self.region.loosened(x, 0.01, effort=3)[:, 0]
        size = np.exp(rng.uniform(-2, 2))
        for i in rng.choice(self.space.varying, rng.geometric(0.5)):
            theta[i] += size * rng.standard_normal()
        return here._replace(x=self._rounded(theta, int(rng.choice(_DENOMINATORS))))

    def _rounded(self, theta: np.ndarray, denominator: int) -> tuple[Fraction, ...]:
        """A point of the region, lowered where a batch has at most one active member."""
        x = list(self.region.rounded(theta, denominator))
        for batch in self.space.given.batches or ():
            total = sum(x[i] for i in batch.elements)
            if batch.exclusive and total > 1:
                for i in batch.elements:
                    x[i] /= total
        return tuple(x)
