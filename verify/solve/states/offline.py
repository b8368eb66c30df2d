"""The best offline algorithm for given values: the most valuable feasible active subset."""

from abc import abstractmethod
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from verify.model.bits import mask_of
from verify.model.constraints import Constraint
from verify.model.instance import Instance
from verify.solve.lp.oracle import Column, Oracle, Values
from verify.solve.progress import Search
from verify.solve.states.graph import (
    Budget,
    require_bits,
    show_count,
    singletons,
    state_bits,
    too_many_states,
)
from verify.solve.states.online import affordable_states, probability_scale

_FEW_ELEMENTS = 10


def offline_oracle(
    instance: Instance, max_states: int, search: Search | None = None
) -> "OfflineOracle":
    if not instance.constraint.is_matroid:
        return SubsetOracle(instance, max_states)
    oracle = GreedyOracle(instance, max_states)
    if len(oracle.elements) > _FEW_ELEMENTS:  # one sweep finds its cost, or that it is too large
        oracle.sweep((1,) * len(oracle.elements), search)
    return oracle


def greedy_order(values: Sequence[int | Fraction], elements: Sequence[int]) -> list[int]:
    """By falling value, then by rising number, without the worthless."""
    return sorted((i for i in elements if values[i]), key=lambda i: (-values[i], i))


def best_subset(
    constraint: Constraint[Any], values: Sequence[int | Fraction], active: Sequence[int]
) -> int:
    """The most valuable feasible subset; among equals, the smallest as a number."""
    if constraint.is_matroid:
        return mask_of(constraint.greedy(greedy_order(values, active)))
    best: dict[Any, tuple[int | Fraction, int]] = {constraint.start: (0, 0)}
    remaining = mask_of(active)
    for i in active:
        remaining ^= 1 << i
        options = list(best.items())
        for state, (value, minus_mask) in best.items():
            if (after := constraint.take(state, i)) is not None:
                options.append((after, (value + values[i], minus_mask - (1 << i))))
        best = {}
        for state, score in options:
            key = constraint.forget(state, remaining)
            best[key] = max(score, best.get(key, score))
    return -max(best.values())[1]


class OfflineOracle(Oracle[Values]):
    """One row for each element with x_i > 0."""

    def __init__(self, instance: Instance, max_states: int) -> None:
        self.classes = singletons(instance)
        self.elements = [i for (i,) in self.classes]
        super().__init__([instance.x[i] for i in self.elements])
        self.constraint = instance.constraint
        self.chance, self.unit, self.scale = probability_scale(instance.x, random=False)
        self.max_states = affordable_states(max_states, self.scale)

    @abstractmethod
    def untied(self, values: Values) -> Values:
        """Values that name the same policy, and leave no tie to the numbers of the elements."""


class GreedyOracle(OfflineOracle):
    """In a matroid the best subset is greedy's, so states merge as in a fixed order."""

    check_sweep = 4.0

    def untied(self, values: Values) -> Values:
        rows = greedy_order(values, range(len(values)))
        rank = {row: len(rows) - k for k, row in enumerate(rows)}
        return tuple(rank.get(row, 0) for row in range(len(values)))

    def respond(self, values: Values) -> Column[Values]:
        return self.sweep(values, None)

    def sweep(self, values: Values, search: Search | None) -> Column[Values]:
        constraint = self.constraint
        rows = greedy_order(values, range(len(values)))
        remaining = mask_of(self.elements[row] for row in rows)
        reach, q = {constraint.start: self.scale}, [0] * len(values)
        budget = Budget(constraint, self.max_states)
        for done, row in enumerate(rows):
            if search:
                search.tick()
            budget.spend(len(reach), len(rows) - done, next(iter(reach)))
            i = self.elements[row]
            remaining ^= 1 << i
            following: defaultdict[Any, int] = defaultdict(int)
            for state, mass in reach.items():
                if (after := constraint.take(state, i)) is not None:
                    taken = mass // self.unit * self.chance[i]
                    q[row] += taken
                    mass -= taken
                    following[constraint.forget(after, remaining)] += taken
                following[constraint.forget(state, remaining)] += mass
            reach = following
        self.cost = max(self.cost, budget.states)
        return Column(values, values, tuple(q), self.scale)


class SubsetOracle(OfflineOracle):
    """Goes through all active sets, as arrays indexed by sets of rows."""

    check_sweep = 40.0

    def __init__(self, instance: Instance, max_states: int) -> None:
        super().__init__(instance, max_states)
        if 1 << instance.n > self.max_states:
            raise too_many_states(show_count(1 << instance.n), self.max_states)
        self.mass = [self.scale]
        self.feasible = self.constraint.feasible_subsets(self.elements)
        for i in self.elements:
            active = [mass // self.unit * self.chance[i] for mass in self.mass]
            self.mass = [a - b for a, b in zip(self.mass, active, strict=True)] + active
        self.cost = len(self.mass)
        start = state_bits(self.constraint, self.constraint.start)
        require_bits(len(self.feasible) * start, max_states)

    def untied(self, values: Values) -> Values:
        return tuple(v and (v << len(values)) - (1 << row) for row, v in enumerate(values))

    def respond(self, values: Values) -> Column[Values]:
        import numpy as np

        worth = {0: 0}
        for rows in self.feasible[1:]:
            top = rows.bit_length() - 1
            worth[rows] = worth[rows ^ 1 << top] + values[top]
        ranked = sorted(worth, key=lambda rows: (worth[rows], -rows))
        best = np.full(len(self.mass), -1)
        best[ranked] = np.arange(len(ranked))
        for row in range(len(values)):  # afterwards, the top rank among each set's subsets
            halves = best.reshape(-1, 2, 1 << row)
            np.maximum(halves[:, 0], halves[:, 1], out=halves[:, 1])
        returned = [0] * len(ranked)
        for rank, mass in zip(best.tolist(), self.mass, strict=True):
            returned[rank] += mass
        pairs = list(zip(ranked, returned, strict=True))
        q = [sum([mass for rows, mass in pairs if rows >> row & 1]) for row in range(len(values))]
        return Column(values, values, tuple(q), self.scale)
