"""The graph of a random order, built a layer at a time in numpy.

It is the graph that `graph.build_graph` describes. A state is packed into one integer: the number
of its constraint state, above one bit for each element still to come.
"""

from array import array
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from verify.model.bits import mask_of
from verify.model.constraints import Constraint
from verify.solve.progress import Search
from verify.solve.states.graph import Budget, Classes, StateGraph

Integers = NDArray[np.int64]
_BETWEEN_TICKS = 2048


def _each_distinct(function: Callable[[int], int], keys: Integers, search: Search) -> Integers:
    distinct, inverse = np.unique(keys, return_inverse=True)
    found: list[int] = []
    for start in range(0, len(distinct), _BETWEEN_TICKS):
        search.tick()
        found += map(function, distinct[start : start + _BETWEEN_TICKS].tolist())
    return np.array(found, dtype=np.int64)[inverse]


class _Packing:
    """Numbers the constraint states, and applies the constraint's rules to packed states."""

    def __init__(self, constraint: Constraint[Any], everything: int) -> None:
        self.constraint, self.everything, self.n = constraint, everything, constraint.n
        self.states: list[Any] = []
        self.numbers: dict[Any, int] = {}

    def pack(self, state: Any, remaining: int) -> int:
        number = self.numbers.setdefault(state, len(self.states))
        if number == len(self.states):
            self.states.append(state)
        return number << self.n | remaining

    def canonical(self, key: int) -> int:
        live = key & self.everything
        return self.pack(self.constraint.forget(self.states[key >> self.n], live), live)

    def taken(self, move: int) -> int:
        """For a state number and an element: the next state, over all that it could still take."""
        number, i = divmod(move, self.n)
        after = self.constraint.take(self.states[number], i)
        return self.pack(after, self.constraint.addable(after, self.everything))


def build_packed(
    constraint: Constraint[Any], classes: Classes, max_states: int, search: Search
) -> StateGraph:
    masks = np.array([mask_of(group) for group in classes])
    n, everything = constraint.n, int(masks.sum())
    packing = _Packing(constraint, everything)
    root = np.array(
        [packing.pack(constraint.start, constraint.addable(constraint.start, everything))]
    )
    # For each number of elements to come: the ends of arcs that wait for their node's number.
    waiting: list[list[tuple[Integers, Integers]]] = [[] for _ in range(n + 1)]

    def defer(ends: Integers) -> None:
        sizes = np.bitwise_count(ends & everything)
        for size in np.flatnonzero(np.bincount(sizes)).tolist():
            waiting[size].append((ends, np.flatnonzero(sizes == size)))

    defer(root)
    layers: list[list[Integers]] = []
    budget = Budget(constraint, max_states)
    found = 0  # nodes are numbered in order of discovery at first
    for size in range(n, 0, -1):
        if not waiting[size]:
            continue
        raw = np.concatenate([ends[places] for ends, places in waiting[size]])
        nodes, numbers = np.unique(
            _each_distinct(packing.canonical, raw, search), return_inverse=True
        )
        for ends, places in waiting[size]:
            ends[places], numbers = numbers[: len(places)] + found, numbers[len(places) :]
        waiting[size] = []
        budget.spend(len(nodes), size, packing.states[nodes[0] >> n])
        found += len(nodes)

        source, row = np.nonzero(nodes[:, None] & masks)
        key = nodes[source]
        group = key & masks[row]
        bit = group & -group
        after = _each_distinct(packing.taken, (key >> n) * n + np.bitwise_count(bit - 1), search)
        skip = key ^ bit
        take = after & (skip | ~everything)
        ways = size * (np.diff(source, prepend=-1) > 0)
        layers.append([row, np.bitwise_count(group).astype(np.int64), skip, take, ways])
        defer(skip)
        defer(take)
    for ends, places in waiting[0]:
        ends[places] = found

    def flat(field: int) -> "array[int]":
        pieces = [found - layer[field] if field in (2, 3) else layer[field] for layer in layers]
        joined = np.concatenate(pieces, dtype=np.intc, casting="same_kind")
        return array("i", joined[::-1].tobytes())

    bounds = np.cumsum([0, *(len(layer[0]) for layer in reversed(layers))]).tolist()
    return StateGraph(found + 1, flat(0), flat(1), flat(2), flat(3), flat(4), bounds)
