"""Float sweeps over the graph of states, a layer at a time, for the guide."""

from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from verify.solve.oracle import Estimate, Values

if TYPE_CHECKING:
    from verify.solve.online import OnlineOracle


class FloatSweeps:
    """Works with differences from one exact sweep at the centre, so that nothing cancels."""

    def __init__(self, oracle: "OnlineOracle", centre: Values, unit: int) -> None:
        graph = oracle.graph
        self.centre, self.unit, self.nodes = centre, unit, graph.nodes
        self.demand = np.array([float(d) for d in oracle.demand])
        self.row, self.skip, self.take, ways = (
            np.asarray(field, dtype=np.intp)
            for field in (graph.row, graph.skip, graph.take, graph.ways)
        )
        ends = np.flatnonzero(ways)
        self.source = 1 + np.cumsum(ways > 0) - (ways > 0)
        self.arrival = np.asarray(graph.count) / ways[ends][self.source - 1]
        self.active = np.array([c / oracle.unit for c in oracle.chance])[self.row]
        first = np.append(0, ends[:-1] + 1)
        self.layers = []
        for begin, end in pairwise(graph.layers):
            low, high = self.source[begin], self.source[end - 1] + 1
            starts = first[low - 1 : high - 1] - begin if oracle.random else None
            self.layers.append((slice(begin, end), slice(low, high), starts))

        future = np.array(oracle.induction(centre)[0], dtype=object)
        worth = np.array([value * oracle.scale for value in centre], dtype=object)
        self.margin = np.empty(graph.arcs)
        for arcs, _, _ in self.layers:
            gain = worth[self.row[arcs]] + future[self.take[arcs]] - future[self.skip[arcs]]
            self.margin[arcs] = gain / (oracle.scale * unit)
        self.accepted = self.margin > 0
        self.below, self.above = np.minimum(self.margin, 0), np.maximum(self.margin, 0)

    def estimate(self, values: Values) -> Estimate:
        step = np.array([(v - c) / self.unit for v, c in zip(values, self.centre, strict=True)])
        change, steps = np.zeros(self.nodes), step[self.row]
        accepts = np.empty(len(steps), dtype=bool)
        for arcs, nodes, starts in self.layers:
            stay = change[self.skip[arcs]]
            shift = steps[arcs] + change[self.take[arcs]] - stay
            # max(margin + shift, 0) - max(margin, 0), without adding shift to a large margin
            gained = np.maximum(shift + self.below[arcs], -self.above[arcs])
            np.greater(shift, -self.margin[arcs], out=accepts[arcs])
            stay += self.active[arcs] * gained
            if starts is not None:
                stay = np.add.reduceat(stay * self.arrival[arcs], starts)
            change[nodes] = stay

        reach, arriving = np.zeros(self.nodes), np.empty(len(steps))
        reach[-1] = 1
        chance = self.active * accepts
        for arcs, nodes, starts in reversed(self.layers):
            mass = reach[nodes] if starts is None else reach[self.source[arcs]] * self.arrival[arcs]
            arriving[arcs] = mass
            taken = mass * chance[arcs]
            np.add.at(reach, self.take[arcs], taken)
            np.add.at(reach, self.skip[arcs], mass - taken)
        q = np.bincount(self.row, arriving * chance, len(step))
        differ = np.flatnonzero(accepts != self.accepted)
        loss = np.sum(arriving[differ] * self.active[differ] * np.abs(self.margin[differ]))
        return (q / self.demand).tolist(), float(loss)
