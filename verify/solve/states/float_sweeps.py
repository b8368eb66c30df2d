"""Float sweeps over the graph of states, a block of arcs at a time, for the guide."""

from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from verify.solve.lp.oracle import Estimate, Values

if TYPE_CHECKING:
    from verify.solve.states.online import OnlineOracle

_BLOCK = 16_384  # arcs; a block's temporary arrays stay in the cache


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
        first = np.append(0, ends + 1)  # the first arc of nodes 1, 2, ...
        cuts = np.searchsorted(first, [*graph.layers, *range(0, graph.arcs, _BLOCK)])
        self.blocks = []  # each has the arcs that leave consecutive nodes of one layer
        for low, high in pairwise(sorted(set(cuts.tolist()))):
            starts = first[low:high] - first[low] if oracle.random else None
            self.blocks.append((slice(first[low], first[high]), slice(low + 1, high + 1), starts))

        future = np.array(oracle.induction(centre)[0], dtype=object)
        worth = np.array([value * oracle.scale for value in centre], dtype=object)
        self.margin = np.empty(graph.arcs)
        for arcs, _, _ in self.blocks:
            gain = worth[self.row[arcs]] + future[self.take[arcs]] - future[self.skip[arcs]]
            self.margin[arcs] = gain / (oracle.scale * unit)
        self.accepted = self.margin > 0
        self.below, self.floor = np.minimum(self.margin, 0), -np.maximum(self.margin, 0)
        self.offered, self.taken = np.empty(graph.arcs), np.empty(graph.arcs)

    def estimate(self, values: Values) -> Estimate:
        step = np.array([(v - c) / self.unit for v, c in zip(values, self.centre, strict=True)])
        change, accepts = np.zeros(self.nodes), np.empty(len(self.row), dtype=bool)
        for arcs, nodes, starts in self.blocks:
            stay = change[self.skip[arcs]]
            # max(margin + shift, 0) - max(margin, 0), without adding shift to a large margin
            gained = step[self.row[arcs]] + change[self.take[arcs]] - stay + self.below[arcs]
            np.greater(gained, self.floor[arcs], out=accepts[arcs])
            stay += self.active[arcs] * np.maximum(gained, self.floor[arcs])
            if starts is not None:
                stay = np.add.reduceat(stay * self.arrival[arcs], starts)
            change[nodes] = stay

        reach = np.zeros(self.nodes)
        reach[-1] = 1
        for arcs, nodes, starts in reversed(self.blocks):
            mass = reach[nodes] if starts is None else reach[self.source[arcs]] * self.arrival[arcs]
            offered = np.multiply(mass, self.active[arcs], out=self.offered[arcs])
            taken = np.multiply(offered, accepts[arcs], out=self.taken[arcs])
            np.add.at(reach, self.take[arcs], taken)
            np.add.at(reach, self.skip[arcs], mass - taken)
        q = np.bincount(self.row, self.taken, len(step))
        differ = np.flatnonzero(accepts != self.accepted)
        loss = np.sum(self.offered[differ] * np.abs(self.margin[differ]))
        return (q / self.demand).tolist(), float(loss)
