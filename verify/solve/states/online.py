"""The best online algorithm for given values, by exact sweeps over the graph of states."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from math import factorial, prod
from typing import TYPE_CHECKING

from verify.model.instance import Instance
from verify.model.limits import BITS_PER_STATE
from verify.model.rational import over_common_denominator, ratio
from verify.solve.lp.oracle import Column, Estimator, Oracle, Values
from verify.solve.progress import Search
from verify.solve.states.graph import Classes, StateGraph, build_graph, require_room

if TYPE_CHECKING:
    from verify.solve.states.float_sweeps import FloatSweeps
    from verify.solve.states.narrow import NarrowOracle

Decisions = bytes | bytearray  # for each arc, whether to accept
_PACKED_STATES = 500  # fewer are built sooner without numpy
_PACKED_ELEMENTS = 32  # the rest of a packed word numbers the constraint's state


def probability_scale(x: Sequence[Fraction], *, random: bool) -> tuple[list[int], int, int]:
    """x as integers over `unit`, `unit`, and a scale that makes every probability whole.

    The scale has a factor `unit` to spare, so that dividing by it before multiplying is exact.
    """
    chance, unit = over_common_denominator(x)
    return chance, unit, unit * prod(p.denominator for p in x) * factorial(len(x) * random)


def affordable_states(max_states: int, scale: int) -> int:
    """Long numbers use up the limit on states sooner."""
    return max_states * BITS_PER_STATE // max(BITS_PER_STATE, 2 * scale.bit_length())


class OnlineOracle(Oracle[Values]):
    """One row for each class; a policy is named by the value of each class's members."""

    worth_narrowing: float = 50_000  # arcs

    def __init__(
        self, graph: StateGraph, classes: Classes, x: Sequence[Fraction], *, random: bool
    ) -> None:
        super().__init__([x[group[0]] * len(group) for group in classes])
        chance, self.unit, self.scale = probability_scale(x, random=random)
        self.chance = [chance[group[0]] for group in classes]
        self.top = [x[group[0]].numerator for group in classes]
        self.bottom = [x[group[0]].denominator for group in classes]
        self.graph, self.classes, self.x, self.random = graph, classes, x, random
        self.cost = graph.arcs
        # The mass that starts at each node, and what is selected before that, times `scale`.
        self.entering, self.sure = [0] * (graph.nodes - 1) + [self.scale], [0] * len(classes)
        self._near: NarrowOracle | None = None
        self._sweeps: FloatSweeps | None = None  # about the latest centre of the float search

    @staticmethod
    def of(instance: Instance, classes: Classes, max_states: int, search: Search) -> "OnlineOracle":
        order = instance.arrival.sequence
        room = affordable_states(max_states, probability_scale(instance.x, random=order is None)[2])
        least = require_room(classes, room) if order is None else 0
        if least > _PACKED_STATES and instance.n <= _PACKED_ELEMENTS:
            from verify.solve.states.packed import build_packed

            graph = build_packed(instance.constraint, classes, room, search)
        else:
            graph = build_graph(instance.constraint, classes, order, room, search)
        return OnlineOracle(graph, classes, instance.x, random=order is None)

    def induction(self, values: Sequence[int]) -> tuple[list[int], bytearray]:
        """Each node's optimal future value times `scale`, and for each arc whether to accept."""
        graph, chance, unit, top, bottom = self.graph, self.chance, self.unit, self.top, self.bottom
        worth = [value * self.scale for value in values]
        future, accepts = [0], bytearray()
        decide, settle = accepts.append, future.append
        if not self.random:  # one arc leaves each node
            for row, skip, take in zip(graph.row, graph.skip, graph.take, strict=True):
                stay = future[skip]
                gain = worth[row] + future[take] - stay
                decide(gain > 0)
                settle(stay + gain // bottom[row] * top[row] if gain > 0 else stay)
            return future, accepts
        base = extra = 0
        arcs = zip(graph.row, graph.count, graph.skip, graph.take, graph.ways, strict=True)
        for row, count, skip, take, ways in arcs:
            stay = future[skip]
            gain = worth[row] + future[take] - stay
            base += stay if count == 1 else stay * count
            if gain > 0:
                extra += gain * (count * chance[row])
                decide(1)
            else:
                decide(0)
            if ways:
                settle((base * unit + extra) // (ways * unit))
                base = extra = 0
        return future, accepts

    def flow(self, accepts: Decisions) -> list[int]:
        """The expected number selected from each class, times `scale`."""
        return self.push(list(self.entering), accepts, self.sure)

    def push(
        self,
        reach: list[int],
        accepts: Decisions,
        before: list[int],
        only: Sequence[int] | None = None,
    ) -> list[int]:
        """Send the mass at each node on to the end, leaving in `reach` all that passes each.

        Return `before` plus the mass selected from each class. In random order, the mass can be
        sent on from `only` some nodes.
        """
        graph, top, bottom, q = self.graph, self.top, self.bottom, list(before)
        if not self.random:
            # No arc leaves the end, so `reach` is the longest.
            fields = map(reversed, (reach, graph.row, graph.skip, graph.take, accepts))
            for mass, row, skip, take, accept in zip(*fields, strict=False):
                if mass and accept:
                    taken = mass // bottom[row] * top[row]
                    q[row] += taken
                    reach[take] += taken
                    reach[skip] += mass - taken
                elif mass:
                    reach[skip] += mass
            return q
        rows, counts, skips, takes = graph.row, graph.count, graph.skip, graph.take
        first, chance, unit = graph.first, self.chance, self.unit
        nodes = range(1, graph.nodes) if only is None else only
        for node in filter(reach.__getitem__, reversed(nodes)):
            share = reach[node] // (graph.ways[first[node] - 1] * unit)
            whole = share * unit
            for arc in range(first[node - 1], first[node]):
                arriving = whole if (count := counts[arc]) == 1 else whole * count
                if accepts[arc]:
                    taken = share * (count * chance[row := rows[arc]])
                    q[row] += taken
                    reach[takes[arc]] += taken
                    reach[skips[arc]] += arriving - taken
                else:
                    reach[skips[arc]] += arriving
        return q

    def respond(self, values: Values) -> Column[Values]:
        if self._near and self._near.covers(values):
            return self._near.respond(values)
        q = self._sweeps.exact_flow(values) if self._sweeps else None
        if q is None:
            q = self.flow(self.induction(values)[1])
        return Column(values, values, tuple(q), self.scale)

    def value(self, values: Sequence[int]) -> Fraction:
        if self.cost < 500 or self._near:  # the column will be wanted next, and is remembered
            return super().value(values)
        return ratio(self.induction(values)[0][-1], self.scale)

    def seeds(self, search: Search) -> list[Values]:
        rows = len(self.classes)
        if self.random or rows < 20 or self.cost > min(rows * rows * 3 // 4, 10_000):
            return []
        from verify.solve.states.seeds import flow_seeds

        return flow_seeds(self.graph, [chance / self.unit for chance in self.chance], search)

    def estimator(self, centre: Values, unit: int) -> Estimator:
        if self.cost < 40 * len(self.graph.layers):  # too narrow for vectors to pay
            return super().estimator(centre, unit)
        if self._sweeps and not self._near and self.random and self.cost > self.worth_narrowing:
            from verify.solve.states.narrow import narrowed

            self._near = narrowed(self._sweeps, centre)
            self.unsettled = self._near.cost / self.cost if self._near else 1.0
        near, whole = self._near, cache(lambda: self._sweeps_about(centre, unit))
        if not (near and near.covers(centre)):
            return whole().estimate
        quick = near.estimator(centre, unit)
        return lambda values: quick(values) if near.covers(values) else whole().estimate(values)

    def _sweeps_about(self, centre: Values, unit: int) -> "FloatSweeps":
        from verify.solve.states.float_sweeps import FloatSweeps

        self._sweeps = None  # its memory is free for the next
        self._sweeps = FloatSweeps(self, centre, unit)
        return self._sweeps
