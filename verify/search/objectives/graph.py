"""Sweeps over the solver's own graphs of states: one for each order, or one for random order."""

from collections.abc import Sequence
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np

from verify.model.constraints import Constraint
from verify.model.errors import LimitError
from verify.search.objectives.base import (
    Floats,
    Gradients,
    Indices,
    Objective,
    Sweep,
    rounded_gain,
)
from verify.solve.progress import Search
from verify.solve.states.graph import build_graph

_WIDER = 30  # an order may need this many times the states of the typical one


class Arcs:
    """A graph of states in numpy arrays, with an entry for each arc."""

    def __init__(
        self,
        constraint: Constraint[Any],
        elements: Sequence[int],
        order: Sequence[int] | None,
        max_states: int,
    ) -> None:
        graph = build_graph(constraint, [[i] for i in elements], order, max_states, Search())
        row, self.skip, self.take, ways = (
            np.asarray(field, dtype=np.intp)
            for field in (graph.row, graph.skip, graph.take, graph.ways)
        )
        self.nodes = graph.nodes
        self.element = np.array(elements)[row]
        self.source = 1 + np.cumsum(ways > 0) - (ways > 0)
        self.chance = (1 / ways[ways > 0][self.source - 1]).astype(np.float32)
        self.layer = np.repeat(np.arange(len(graph.layers) - 1), np.diff(graph.layers))


class GraphObjective(Objective):
    """`order` is a typical fixed order, or None for random order."""

    def __init__(
        self,
        constraint: Constraint[Any],
        elements: Sequence[int],
        order: tuple[int, ...] | None,
        max_states: int,
    ) -> None:
        self.constraint, self.elements, self.order = constraint, elements, order
        self.typical = Arcs(constraint, elements, order, max_states)
        self.cost = len(self.typical.element)
        self.max_states = min(max_states, _WIDER * self.typical.nodes)

    def _graph(self, order: tuple[int, ...]) -> Arcs | None:
        """None for an order that needs too many states."""
        if self.order in (None, order):
            return self.typical
        try:
            return Arcs(self.constraint, self.elements, order, self.max_states)
        except LimitError:
            return None

    def in_orders(self, orders: Indices) -> Sweep:
        """The candidates' graphs are joined into one, and swept a layer at a time."""
        built = list(map(cache(self._graph), map(tuple, orders.T.tolist())))
        graphs = [graph or self.typical for graph in built]
        penalty = np.array([graph is None for graph in built], dtype=np.float32)
        count = len(graphs)
        starts = np.cumsum([graph.nodes for graph in graphs]) - 1
        layer = np.concatenate([graph.layer for graph in graphs])
        by_layer = np.argsort(layer, kind="stable")
        column = np.repeat(np.arange(count), [len(graph.layer) for graph in graphs])[by_layer]
        source, skip, take, element, chance = (
            np.concatenate([getattr(graph, name) for graph in graphs])[by_layer]
            for name in ("source", "skip", "take", "element", "chance")
        )
        for nodes in (source, skip, take):
            nodes += np.append(0, starts + 1)[column]
        entry = element * count + column
        layers = [slice(*ends) for ends in pairwise([0, *np.cumsum(np.bincount(layer))])]
        change, accept = np.empty((2, len(entry)), dtype=np.float32)

        def sweep(x: Floats, w: Floats, width: float) -> Gradients:
            active, worth = x.take(entry), w.take(entry)
            future, reach = np.zeros((2, starts[-1] + 1), dtype=np.float32)
            for arcs in layers:
                here = future.take(skip[arcs])
                np.subtract(future.take(take[arcs]), here, out=change[arcs])
                ratio = change[arcs] * active[arcs] / worth[arcs]
                here += worth[arcs] * rounded_gain(ratio, width, accept[arcs])
                np.add.at(future, source[arcs], here * chance[arcs])
            reach[starts] = 1
            for arcs in reversed(layers):
                here = reach.take(source[arcs]) * chance[arcs]
                accept[arcs] *= here
                taken = accept[arcs] * active[arcs]
                np.add.at(reach, take[arcs], taken)
                np.add.at(reach, skip[arcs], here - taken)
            by_w, by_x = (
                np.bincount(entry, terms, x.size).astype(np.float32).reshape(x.shape)
                for terms in (accept, accept * change)
            )
            return Gradients(future[starts] + penalty, by_w, by_x)

        return sweep
