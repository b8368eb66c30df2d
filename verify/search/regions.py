"""The points x that a search may visit, as functions of unconstrained coordinates θ.

Subtracting a gradient in x from θ is a multiplicative update, which cannot leave the region.
Arrays have a row for each element and a column for each candidate.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from verify.model.bits import mask_of, members
from verify.model.constraints import Constraint
from verify.model.constraints.base import Inequality
from verify.model.constraints.groups import Groups
from verify.model.limits import MAX_MIXED_SETS, MAX_SEARCH_SETS
from verify.search.objectives.base import Floats
from verify.search.space import Space
from verify.solve.symmetry import maximal_sets

_TINY = np.float32(1e-9)


class Region(ABC):
    cost = 0  # of finding one candidate's x, counted like the arcs of a sweep

    @abstractmethod
    def point(self, theta: Floats) -> Floats:
        """x for each column of θ."""

    def tracker(self, count: int) -> Callable[[Floats], Floats]:
        """Like `point`, for a θ that moves in small steps. It may change θ in place."""
        return self.point

    @abstractmethod
    def locate(self, x: Floats, effort: int = 1) -> Floats:
        """A θ whose point is near x, which must be positive on the elements that vary."""

    @abstractmethod
    def rounded(self, theta: Floats, denominator: int) -> list[Fraction]:
        """Fractions near the point of one θ, which lie in the region exactly."""

    def loosened(self, x: Floats, share: float, effort: int = 1) -> Floats:
        """θ for x after a step to the middle, from where an x_i that was 0 can grow again."""
        middle = self.point(np.zeros_like(x[:, :1]))
        return self.locate((1 - share) * x + share * middle, effort)


class OnePoint(Region):
    def __init__(self, x: Sequence[Fraction]) -> None:
        self.x = list(x)
        self.column = np.array(x, dtype=np.float32)[:, None]

    def point(self, theta: Floats) -> Floats:
        return self.column.repeat(theta.shape[1], axis=1)

    def locate(self, x: Floats, effort: int = 1) -> Floats:
        return np.zeros_like(x)

    def rounded(self, theta: Floats, denominator: int) -> list[Fraction]:
        return self.x


class Hull(Region):
    """Mixtures of the listed sets, where a set's weight is proportional to exp(Σ θ_i) over it."""

    def __init__(self, sets: Sequence[Sequence[int]], n: int) -> None:
        self.sets = np.zeros((len(sets), n), dtype=np.float32)
        for row, chosen in zip(self.sets, sets, strict=True):
            row[list(chosen)] = 1
        self.rank = max(map(len, sets))
        self.cost = self.sets.size // 100

    def _weights(self, theta: Floats) -> Floats:
        logs = self.sets @ theta
        logs -= logs.max(axis=0)
        weights: Floats = np.exp(np.maximum(logs, -40, out=logs), out=logs)
        weights /= weights.sum(axis=0)
        return weights

    def point(self, theta: Floats) -> Floats:
        return np.asarray(self.sets.T @ self._weights(theta))

    def locate(self, x: Floats, effort: int = 1) -> Floats:
        theta = np.log(x + _TINY)
        for _ in range(effort * min(3 * self.rank, 30)):  # iterative scaling
            theta += np.log((x + _TINY) / (self.point(theta) + _TINY)) * min(1.5 / self.rank, 1)
        return np.asarray(theta)

    def rounded(self, theta: Floats, denominator: int) -> list[Fraction]:
        """The average of that many sets, chosen one by one and then exchanged while that helps."""
        weights = self._weights(theta[:, None])[:, 0].astype(float)
        likely = weights > 1e-4 * weights.max()
        sets, sizes = self.sets[likely], self.sets[likely].sum(axis=1)
        counts = np.floor(denominator * weights[likely] / weights.sum()).astype(int)
        owed = (denominator * weights @ self.sets - counts @ sets).astype(np.float32)

        def add_nearest(wanted: Floats) -> None:
            k = np.argmin(sizes - 2 * (sets @ wanted))
            counts[k] += 1
            owed[:] -= sets[k]

        missing = denominator - int(counts.sum())
        each = owed / max(missing, 1)
        for left in reversed(range(missing)):
            add_nearest(owed - left * each)
        for k in np.tile(np.flatnonzero(counts), 2):
            if counts[k]:
                counts[k] -= 1
                owed += sets[k]
                add_nearest(owed)
        return [Fraction(int(total), denominator) for total in counts @ sets.astype(int)]


class Polyhedron(Region):
    """The points of [0, 1]^n that meet some inequalities with no negative coefficient.

    x is the logistic function of θ, after θ is lowered by a multiple of each row that is full.
    """

    def __init__(self, rows: Sequence[Inequality], varying: Sequence[int], n: int) -> None:
        self.rows = [row for row in rows if sum(row.coefficients[i] for i in varying) > row.bound]
        self.varying = list(varying)
        self.matrix = np.zeros((len(self.rows), n))
        for scaled, row in zip(self.matrix, self.rows, strict=True):
            scaled[self.varying] = [row.coefficients[i] / row.bound for i in varying]
        self.mask = np.isin(np.arange(n), varying)[:, None]
        self.cost = len(self.rows) * self.matrix.size // 10

    def _logistic(self, theta: Any) -> Any:
        return self.mask / (1 + np.exp(-theta.clip(-30, 30)))

    def _project(self, theta: Floats, multipliers: Any, rounds: int) -> Floats:
        """Newton's method on the multipliers. They and θ are changed in place."""
        matrix, identity = self.matrix, np.eye(len(self.rows))
        for _ in range(rounds if self.rows else 0):
            x = self._logistic(theta - matrix.T @ multipliers)
            excess = matrix @ x - 1
            full = (multipliers > 0) | (excess > 0)
            if np.abs(excess * full).max() < 1e-6:
                break
            rows = full.T[:, :, None] * matrix
            curvature = rows * (x * (1 - x) + 1e-4).T[:, None, :] @ rows.swapaxes(1, 2)
            step = np.linalg.solve(curvature + 1e-7 * identity, (excess * full).T[:, :, None])
            step = np.maximum(step[:, :, 0].T, -multipliers)
            multipliers += step / np.maximum(np.abs(matrix.T @ step).max(axis=0), 1)
        theta[:] = (theta - matrix.T @ multipliers).clip(-20, 12)
        x = self._logistic(theta)
        return np.asarray(x / (matrix @ x).max(axis=0, initial=1), dtype=np.float32)

    def point(self, theta: Floats) -> Floats:
        return self._project(theta.copy(), np.zeros((len(self.rows), theta.shape[1])), 40)

    def tracker(self, count: int) -> Callable[[Floats], Floats]:
        multipliers = np.zeros((len(self.rows), count))  # one step's are a good guess at the next's
        return lambda theta: self._project(theta, multipliers, 6)

    def locate(self, x: Floats, effort: int = 1) -> Floats:
        return np.asarray(np.log((x + _TINY) / np.maximum(1 - x, _TINY)))

    def rounded(self, theta: Floats, denominator: int) -> list[Fraction]:
        """Round down, with room for float error, and raise what is furthest short while it fits."""
        wanted = self.point(theta[:, None])[:, 0].astype(float) * denominator
        counts = np.floor(wanted * (1 - 1e-5)).astype(int).tolist()
        room = [
            row.bound * denominator - sum(row.coefficients[i] * counts[i] for i in self.varying)
            for row in self.rows
        ]
        for i in sorted(self.varying, key=lambda i: counts[i] - wanted[i]):
            left = [free - row.coefficients[i] for free, row in zip(room, self.rows, strict=True)]
            if wanted[i] > 0.1 and min(left, default=0) >= 0:
                counts[i], room = counts[i] + 1, left
        return [Fraction(count, denominator) for count in counts]


def region_of(space: Space) -> Region:
    given, varying = space.given, space.varying
    constraint, n = given.constraint, given.n
    if space.hold_x:
        return OnePoint(given.x)
    if given.polytope != "hull":
        rows = constraint.relaxation() if given.polytope == "relaxed" else None
        return Polyhedron(rows or [], varying, n)
    if isinstance(constraint, Groups):
        groups = zip(constraint.masks, constraint.start, strict=True)
        rows = [Inequality("a group", [m >> i & 1 for i in range(n)], room) for m, room in groups]
        return Polyhedron(rows, varying, n)
    return Hull(_sets_to_mix(constraint, varying), n)


def _sets_to_mix(constraint: Constraint[Any], elements: Sequence[int]) -> list[Sequence[int]]:
    """The maximal feasible sets, or a sample if they are many. Raising x never raises c*."""
    if len(constraint.feasible_subsets(elements, MAX_SEARCH_SETS)) <= MAX_SEARCH_SETS:
        listed = maximal_sets(constraint, elements)
        if len(listed) <= MAX_MIXED_SETS:
            return [[elements[k] for k in members(chosen)] for chosen in listed]
    rng = np.random.default_rng(0)
    shuffled = (rng.permutation(elements).tolist() for _ in range(MAX_MIXED_SETS // 4))
    return [members(chosen) for chosen in sorted({mask_of(constraint.greedy(s)) for s in shuffled})]
