"""Fixed orders on one table of states, which serves every order without being rebuilt."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from verify.model.bits import mask_of, members
from verify.model.constraints import Constraint
from verify.search.objectives.base import (
    Floats,
    Gradients,
    Indices,
    Objective,
    Sweep,
    rounded_gain,
)

Moves = list[dict[int, int]]  # for each state, the state to which each addable element leads


def list_moves(constraint: Constraint[Any], elements: Sequence[int], most: int) -> Moves | None:
    """The states that selecting among `elements` can reach, or None if there are over `most`.

    Any other element that can be added leads nowhere, as it is never active.
    """
    everything, selectable = (1 << constraint.n) - 1, mask_of(elements)
    states = [constraint.forget(constraint.start, everything)]
    number = {states[0]: 0}
    moves: Moves = [{}]
    # Many sets share a state. An element is tried there once some such set is without it.
    unselected, tried, waiting = [everything], [0], [0]
    for s in waiting:
        fresh, tried[s] = unselected[s] & ~tried[s], unselected[s]
        for i in members(constraint.addable(states[s], fresh)):
            after = states[s]
            if selectable >> i & 1:
                after = constraint.forget(constraint.take(after, i), everything)
            moves[s][i] = number.setdefault(after, len(states))
            if len(number) > len(states):
                states.append(after)
                moves.append({})
                unselected.append(0)
                tried.append(0)
        if len(states) > most:
            return None
        for i, t in moves[s].items():
            if more := unselected[s] & ~(1 << i) & ~unselected[t]:
                if unselected[t] == tried[t]:
                    waiting.append(t)
                unselected[t] |= more
    return moves


class TableObjective(Objective):
    """The elements `zero` have x_i = 0 and end every order, so they only reward the last state."""

    def __init__(self, moves: Moves, n: int, zero: Sequence[int]) -> None:
        self.zero, self.swept = list(zero), n - len(zero)
        self.states = len(moves) + 1  # the last is never reached, and pads the short columns
        self.open = np.array([[i in row for i in zero] for row in [*moves, {}]], dtype=np.float32)
        arcs = [
            [(s, row[i]) for s, row in enumerate(moves) if i in row and i not in zero]
            for i in range(n)
        ]
        self.ends = np.full((2, max(1, *map(len, arcs)), n), len(moves))
        for i, pairs in enumerate(arcs):
            self.ends[:, : len(pairs), i] = np.transpose(pairs)
        self.cost = self.swept * self.ends.shape[1]

    def in_orders(self, orders: Indices) -> Sweep:
        count = orders.shape[1]
        column = np.arange(count)
        arriving = orders[: self.swept], column
        sources, targets = (
            np.ascontiguousarray(ends[:, arriving[0]].swapaxes(0, 1)) * count + column
            for ends in self.ends
        )
        changes, accepts = np.empty((2, *sources.shape), dtype=np.float32)
        steps = list(zip(sources, targets, changes, accepts, strict=True))

        def sweep(x: Floats, w: Floats, width: float) -> Gradients:
            chance, worth = x[arriving], w[arriving]
            future = (self.open @ w[self.zero]).ravel()
            backward = zip(steps[::-1], (chance / worth)[::-1], worth[::-1], strict=True)
            for (source, target, change, accept), per_worth, w_i in backward:
                here = future.take(source, mode="wrap")
                np.subtract(future.take(target, mode="wrap"), here, out=change)
                gain = rounded_gain(change * per_worth, width, accept)
                gain *= w_i
                gain += here
                future[source] = gain

            reach = np.zeros_like(future)
            reach[:count] = 1
            for (source, target, _, accept), x_i in zip(steps, chance, strict=True):
                here = reach.take(source, mode="wrap")
                accept *= here
                taken = accept * x_i
                here -= taken
                reach[source] = here
                np.add.at(reach, target.ravel(), taken.ravel())

            by_w, by_x = np.zeros_like(w), np.zeros_like(x)
            by_w[arriving] = accepts.sum(axis=1)
            by_w[self.zero] = self.open.T @ reach.reshape(-1, count)
            by_x[arriving] = np.einsum("tac,tac->tc", accepts, changes)
            return Gradients(future[:count], by_w, by_x)

        return sweep
