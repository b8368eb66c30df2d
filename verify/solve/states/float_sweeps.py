"""Float sweeps over the graph of states, a block of arcs at a time."""

from functools import cached_property
from itertools import pairwise
from operator import mul
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from verify.solve.lp.oracle import Estimate, Values

if TYPE_CHECKING:
    from verify.solve.states.online import OnlineOracle

Floats = NDArray[np.float64]

_ROUNDING = 1e-15  # nine times a double's relative error
_UNDERFLOW = 1e-290
_BLOCK = 16_384  # arcs; a block's temporary arrays stay in the cache


class FloatSweeps:
    """Works with differences from one exact sweep at the centre, so that nothing cancels."""

    def __init__(self, oracle: "OnlineOracle", centre: Values, unit: int) -> None:
        graph = oracle.graph
        self.oracle, self.centre, self.unit, self.nodes = oracle, centre, unit, graph.nodes
        self.demand = np.array([float(d) for d in oracle.demand])
        self.row, self.skip, self.take, ways, first = (
            np.asarray(field, dtype=np.intp)
            for field in (graph.row, graph.skip, graph.take, graph.ways, graph.first)
        )
        self.source = np.repeat(np.arange(1, graph.nodes), np.diff(first))
        self.arrival = np.asarray(graph.count) / ways[first[self.source] - 1]
        self.active = np.array([c / oracle.unit for c in oracle.chance])[self.row]
        self.entering, self.sure = (
            np.array([mass and mass / oracle.scale for mass in masses], dtype=float)
            for masses in (oracle.entering, oracle.sure)
        )
        cuts = np.searchsorted(first, [*graph.layers, *range(0, graph.arcs, _BLOCK)])
        self.blocks = []  # each has the arcs that leave consecutive nodes of one layer
        for low, high in pairwise(sorted(set(cuts.tolist()))):
            starts = first[low:high] - first[low] if oracle.random else None
            self.blocks.append((slice(first[low], first[high]), slice(low + 1, high + 1), starts))

        exact, self.decisions = oracle.induction(centre)
        future = np.array(exact, dtype=object)
        worth = np.array([value * oracle.scale for value in centre], dtype=object)
        self.margin = np.empty(graph.arcs)
        for arcs, _, _ in self.blocks:
            gain = worth[self.row[arcs]] + future[self.take[arcs]] - future[self.skip[arcs]]
            self.margin[arcs] = gain / (oracle.scale * unit)
        self.accepted = np.frombuffer(self.decisions, dtype=bool)
        self.below, self.floor = np.minimum(self.margin, 0), -np.maximum(self.margin, 0)

    def _gains(self, step: Floats) -> Floats:
        """What accepting gains on each arc, when `step` is added to the centre."""
        change, gains = np.zeros(self.nodes), np.empty(len(self.row))
        for arcs, nodes, starts in self.blocks:
            stay, gained, floor = change[self.skip[arcs]], change[self.take[arcs]], self.floor[arcs]
            # max(margin + shift, 0) - max(margin, 0), without adding shift to a large margin
            gained += step[self.row[arcs]]
            gained -= stay
            gained += self.below[arcs]
            np.subtract(gained, floor, out=gains[arcs])
            np.maximum(gained, floor, out=gained)
            gained *= self.active[arcs]
            stay += gained
            if starts is not None:
                stay *= self.arrival[arcs]
                stay = np.add.reduceat(stay, starts)
            change[nodes] = stay
        return gains

    def _step_to(self, values: Values) -> Floats:
        """To the multiple of the values that pays what the centre does."""
        own, usual = (sum(map(mul, self.oracle.whole_demand, v)) for v in (values, self.centre))
        pairs = zip(values, self.centre, strict=True)
        return np.array([(v * usual - c * own) / (own * self.unit) for v, c in pairs])

    def gains(self, values: Values) -> Floats:
        """The gains when the values are scaled to pay 1."""
        return self._gains(self._step_to(values)) * float(self.unit / self.oracle.paid(self.centre))

    def estimate(self, values: Values) -> Estimate:
        step = np.array([(v - c) / self.unit for v, c in zip(values, self.centre, strict=True)])
        accepts, reach, q = self._gains(step) > 0, self.entering.copy(), self.sure.copy()
        for arcs, nodes, starts in reversed(self.blocks):
            if starts is None:
                mass = reach[nodes].copy()
            else:
                mass = reach[self.source[arcs]]
                mass *= self.arrival[arcs]
            taken = mass * self.active[arcs]
            taken *= accepts[arcs]
            mass -= taken
            np.add.at(reach, self.take[arcs], taken)
            np.add.at(reach, self.skip[arcs], mass)
            np.add.at(q, self.row[arcs], taken)
        differ = np.flatnonzero(accepts != self.accepted)
        offered = reach[self.source[differ]] * self.arrival[differ] * self.active[differ]
        return (q / self.demand).tolist(), float(offered @ np.abs(self.margin[differ]))

    def exact_flow(self, values: Values) -> list[int] | None:
        """The oracle's exact `flow` for these values, or None if rounding leaves a decision open.

        Few decisions differ from those at the centre, so only the mass they divert is followed.
        """
        oracle, graph = self.oracle, self.oracle.graph
        if not any(values):
            return None
        gains = self._gains(step := self._step_to(values))
        # No future changes by more than `most`. Each layer adds to its error a few roundings of
        # that size, and one more for each arc that leaves a node.
        most = float(np.abs(step) @ [len(group) for group in oracle.classes])
        roundings = len(graph.layers) * (20 + graph.ways[graph.arcs - 1])
        if not np.abs(gains).min() > _ROUNDING * roundings * most + _UNDERFLOW:
            return None
        differ = np.flatnonzero((accepts := gains > 0) != self.accepted)
        if len(differ) > graph.arcs // 100:
            return oracle.flow(accepts.tobytes())
        reach, q = self._central_flow
        diverted, q = [0] * graph.nodes, list(q)
        for arc, node in zip(differ.tolist(), self.source[differ].tolist(), strict=True):
            share = reach[node] // (graph.ways[graph.first[node] - 1] * oracle.unit)
            taken = share * graph.count[arc] * oracle.chance[graph.row[arc]]
            if not accepts[arc]:
                taken = -taken
            q[graph.row[arc]] += taken
            diverted[graph.take[arc]] += taken
            diverted[graph.skip[arc]] -= taken
        return oracle.push(diverted, accepts.tobytes(), q)

    @cached_property
    def _central_flow(self) -> tuple[list[int], list[int]]:
        reach = list(self.oracle.entering)
        return reach, self.oracle.push(reach, self.decisions, self.oracle.sure)
