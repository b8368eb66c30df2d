"""Near an optimum, most decisions are settled. Only the states at or after an open one are kept."""

from array import array
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from verify.solve.lp.oracle import Values
from verify.solve.states.float_sweeps import FloatSweeps
from verify.solve.states.graph import StateGraph
from verify.solve.states.online import OnlineOracle

_REACH = 300  # values are covered within 1 / _REACH of the centre, when both pay 1


class NarrowOracle(OnlineOracle):
    """Answers as the oracle of `sweeps` does, for the values that it `covers`.

    Adding d to the values changes no gain by more than Σ |d_i|.
    """

    worth_narrowing = np.inf

    def __init__(
        self, sweeps: FloatSweeps, centre: Values, kept: NDArray[np.bool_], accepts: bytes
    ) -> None:
        whole = sweeps.oracle
        inside, number, old = kept[sweeps.source], np.cumsum(kept) - 1, whole.graph

        def part(field: Any) -> "array[int]":
            return array("i", np.asarray(field, dtype=np.intc)[inside].tobytes())

        fields = old.row, old.count, number[sweeps.skip], number[sweeps.take], old.ways
        row, count, skip, take, ways = map(part, fields)
        layers = np.unique(np.append(0, np.cumsum(inside))[old.layers]).tolist()
        graph = StateGraph(int(kept.sum()), row, count, skip, take, ways, layers)
        super().__init__(graph, whole.classes, whole.x, random=True)
        reach, self.centre = list(whole.entering), centre
        settled = np.flatnonzero(~kept).tolist()
        self.sure = whole.push(reach, accepts, whole.sure, settled)
        self.entering = [reach[node] for node in np.flatnonzero(kept).tolist()]

    def covers(self, values: Sequence[int]) -> bool:
        own, usual = self.paid(values), self.paid(self.centre)
        members = zip(values, self.centre, self.classes, strict=True)
        apart = sum(len(group) * abs(v * usual - c * own) for v, c, group in members)
        return apart * _REACH < own * usual


def narrowed(sweeps: FloatSweeps, centre: Values) -> NarrowOracle | None:
    """None if most of the graph would be kept."""
    gains, source = sweeps.gains(centre), sweeps.source
    kept = np.zeros(sweeps.nodes, dtype=bool)
    kept[0] = kept[source[np.abs(gains) < 1.01 / _REACH]] = True  # far more than any rounding
    for arcs, _, _ in reversed(sweeps.blocks):
        after = kept[source[arcs]]
        kept[sweeps.skip[arcs][after]] = kept[sweeps.take[arcs][after]] = True
    if not 0 < kept[source].mean() < 0.5:
        return None
    return NarrowOracle(sweeps, centre, kept, (gains > 0).tobytes())
