"""The fast method: gradient descent on x and w together, inside annealing of the order."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from verify.model.instance import Instance
from verify.search.method import Attempt, Method
from verify.search.objectives.base import Floats, Indices, Objective, Sweep
from verify.search.regions import Region
from verify.search.space import Space


class Descent(NamedTuple):
    """The rounding of the kinks narrows from `wide` to `narrow`, and the steps shrink with it."""

    sweeps: int
    wide: float
    narrow: float
    momentum: float
    rate: float


_FIRST = Descent(80, 0.5, 0.04, 0.9, 1)
_STEP = Descent(40, 0.2, 0.04, 0.9, 1)
_POLISH = Descent(1500, 0.05, 0.0005, 0.985, 0.5)
_X_RATE = 0.25  # beside the rate for w; at twice this the descent oscillates
_TEMPERATURE = 2e-4
_LOOSENING = 0.02
_MOST_CANDIDATES = 64
_ARCS_AT_ONCE = 200_000  # in one sweep of the whole population
_ARCS_TO_POLISH = 10**8
_DENOMINATORS = (*range(1, 25), 30, 40, 50, 60, 100, 200, 1000, 10_000)
_PRICE_OF_BREVITY = 2e-5  # the c* that is given up for shorter fractions


class Candidates(NamedTuple):
    """The last axis of each array runs over the candidates."""

    orders: Indices
    theta: Floats
    x: Floats
    w: Floats
    value: Floats

    def pick(self, columns: Indices) -> "Candidates":
        return Candidates._make(array[..., columns] for array in self)

    def best(self, count: int) -> "Candidates":
        return self.pick(np.argsort(self.value, kind="stable")[:count])

    def joined(self, other: "Candidates") -> "Candidates":
        pairs: Iterable[Any] = zip(self, other, strict=True)
        return Candidates._make(np.concatenate(pair, axis=-1) for pair in pairs)


class Population(NamedTuple):
    current: Candidates
    best: Candidates  # one column


class Annealing(Method[Population]):
    refines = True

    def __init__(self, space: Space, region: Region, objective: Objective) -> None:
        self.space, self.region, self.objective = space, region, objective
        self.cost = objective.cost + region.cost
        most = _MOST_CANDIDATES if space.searches_order else _MOST_CANDIDATES // 4
        self.width = min(max(_ARCS_AT_ONCE // self.cost, 1), most)
        self.owed = np.isin(np.arange(space.given.n), space.owed)[:, None]

    def length(self, number: int) -> int:
        moves = len(self.space.varying) ** 2 if self.space.searches_order else 0
        return (number + 1) * (3 + 4 * moves // self.width)

    def step(self, attempt: Attempt[Population]) -> None:
        if attempt.state is None:
            current = self._first(attempt.rng)
            best = current.best(1)
        else:
            current = self._next(attempt.state.current, attempt.rng, _TEMPERATURE * attempt.heat)
            best = attempt.state.best.joined(current).best(1)
        self._record(attempt, Population(current, best))

    def finish(self, attempt: Attempt[Population]) -> None:
        if attempt.state is not None:
            top = attempt.state.best.joined(attempt.state.current).best(1 + self.width // 16)
            polished = self._descend(top.orders, top.theta, top.w, self._polish(len(top.value)))
            self._record(attempt, Population(polished, polished.best(1)))
        attempt.finished = True

    def instance(self, state: Population, goal: float) -> Instance:
        """Round x to several denominators, and take the first that is about as hard as any."""
        best = state.best
        points = list(
            dict.fromkeys(tuple(self.region.rounded(best.theta[:, 0], d)) for d in _DENOMINATORS)
        )
        x = np.array(points, dtype=np.float32).T
        w = self._normalised(best.w * (x + 0.01) / (best.x + 0.01))
        rough = self.objective.in_orders(best.orders.repeat(len(points), axis=1))(x, w, 1e-3).value
        near = np.flatnonzero(rough <= rough.min() + 0.01)
        records = np.flatnonzero(rough <= np.minimum.accumulate(rough))
        near = np.unique([*near[:2], *records[-6:], *near[-2:]])
        x, orders = x[:, near], best.orders.repeat(len(near), axis=1)
        values = self._descend(orders, x, w[:, near], self._polish(len(near)), lambda _: x).value
        enough = values.min() + _PRICE_OF_BREVITY
        if values.min() <= goal:
            enough = min(enough, goal)
        return self.space.instance(points[near[values <= enough][0]], best.orders[:, 0].tolist())

    def _record(self, attempt: Attempt[Population], state: Population) -> None:
        best = state.best
        unrounded = self.objective.in_orders(best.orders)(best.x, best.w, 1e-6)
        attempt.state, attempt.estimate = state, float(unrounded.value[0])

    def _polish(self, count: int) -> Descent:
        affordable = max(_ARCS_TO_POLISH // (self.cost * count), _STEP.sweeps)
        if affordable >= _POLISH.sweeps:
            return _POLISH
        return _POLISH._replace(
            sweeps=affordable, narrow=0.75 / affordable, momentum=max(1 - 20 / affordable, 0.9)
        )

    def _first(self, rng: np.random.Generator) -> Candidates:
        orders = np.transpose([self.space.first_order(rng) for _ in range(self.width)])
        orders[:, 0] = self.space.given_order()  # the one that is known to have few enough states
        theta = rng.standard_normal(orders.shape, dtype=np.float32)
        descent = _FIRST
        if self.space.start:
            x = np.array(self.space.given_instance().x, dtype=np.float32)[:, None]
            theta = self.region.loosened(x, 0.01, effort=10) + 0.05 * theta
            descent = _FIRST._replace(wide=_STEP.wide)
        return self._descend(orders, theta, self.region.point(theta) + 0.1, descent)

    def _next(self, now: Candidates, rng: np.random.Generator, temperature: float) -> Candidates:
        """Each candidate tries a neighbour. Then the best tenth replace the worst."""
        orders = np.transpose([self.space.nearby_order(o, rng) for o in now.orders.T.tolist()])
        theta = self.region.loosened(now.x, _LOOSENING)
        if not self.space.searches_order:  # nothing else would lead away from a local minimum
            theta += rng.standard_normal(theta.shape, dtype=np.float32)
        tried = self._descend(orders, theta, now.w + 0.02 / len(now.w), _STEP)
        moves = tried.value < now.value + temperature * rng.exponential(size=self.width)
        ranked = now.joined(tried).pick(np.arange(self.width) + self.width * moves).best(self.width)
        return ranked.pick(np.arange(self.width) % (self.width - self.width // 10))

    def _normalised(self, w: Floats) -> Floats:
        """Weights that sum to 1. None is quite 0, because the sweeps divide by them."""
        w = w * self.owed
        return np.asarray(np.maximum(w / w.sum(axis=0), 1e-7), dtype=np.float32)

    def _descend(
        self,
        orders: Indices,
        theta: Floats,
        w: Floats,
        descent: Descent,
        point: Callable[[Floats], Floats] | None = None,
    ) -> Candidates:
        """Multiplicative updates with Nesterov's momentum."""
        sweep: Sweep = self.objective.in_orders(orders)
        point = point or self.region.tracker(orders.shape[1])
        theta = theta.copy()
        speed, push = np.zeros((2, 2, *theta.shape), dtype=np.float32)
        step = np.zeros_like(speed)
        for width in np.geomspace(descent.wide, descent.narrow, descent.sweeps).tolist():
            theta -= step[0]
            x, w = point(theta), self._normalised(w * np.exp(-step[1]))
            value, by_w, by_x = sweep(x, w, width)
            typical = np.sqrt((x * by_x * by_x).sum(axis=0) / (x.sum(axis=0) + 1e-9) + 1e-12)
            push[0], push[1] = by_x * (_X_RATE / typical), by_w - (w * by_w).sum(axis=0)
            push *= descent.rate * width
            speed = descent.momentum * speed + push
            step = (descent.momentum * speed + push).clip(-2, 2)
        return Candidates(orders, theta, x, w, value)
