"""Starting columns for long, narrow graphs, where column generation alone needs many rounds.

The state-flow LP of a fixed order is solved once in floats. Its solution randomises at a few tied
states. It is peeled into deterministic algorithms, and each is named by values next to the optimal
dual that break those ties its way. These are hints: the search goes on from them.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from verify.solve.lp.highs import new_solver, solved
from verify.solve.lp.oracle import Values
from verify.solve.progress import OutOfTimeError, Search
from verify.solve.states.graph import StateGraph

_NUDGE = 1e-7  # how far a name lies from the dual, whose prices sum to 1
_EMPTY = 1e-13


def flow_seeds(graph: StateGraph, x: Sequence[float], search: Search) -> list[Values]:
    """The dual, then one query for each peeled algorithm. Nothing if the float LP fails.

    It gets half of the time left, since it leaves no bracket if it is cut short.
    """
    highs = _flow_lp(graph, x)
    halfway = None if search.deadline is None else search.deadline - search.seconds_left / 2
    try:
        for method in "ipm", "simplex":  # the first is quicker, and the second factors its basis
            highs.setOptionValue("solver", method)
            if min(x) < 1e-100 or not solved(highs, search.part(halfway)):
                return []
    except OutOfTimeError:
        return []
    solution, arcs = highs.getSolution(), graph.arcs
    prices = np.array(solution.row_dual[arcs:])
    basis = np.asarray(highs.getBasicVariables()[1])
    place = {int(variable): k for k, variable in enumerate(basis)}
    ties = [a for a in range(arcs) if 2 * a in place and 2 * a + 1 in place]
    points = [prices]
    for willing in _peel(graph, x, list(solution.col_value), ties, place):
        search.tick()
        # The dual at which each tie's other choice would need a subsidy to stay tied.
        costs = np.zeros(len(basis))
        costs[[place[2 * a + 1 - willing[a]] for a in ties]] = -1
        shift = np.asarray(highs.getBasisTransposeSolve(costs)[1][arcs:])
        points.append(prices + shift * _NUDGE / max(np.abs(shift).max(), _EMPTY))
    values = (np.maximum(point, _EMPTY) / x * 2.0**60 for point in points)
    return [tuple(map(int, vector.tolist())) for vector in values]


def _flow_lp(graph: StateGraph, x: Sequence[float]) -> Any:
    """Variables 2a and 2a + 1: the chance of being at arc a, unwilling and willing to accept."""
    arcs, m = graph.arcs, len(x)
    columns: list[dict[int, float]] = []
    for a, (row, skip, take) in enumerate(zip(graph.row, graph.skip, graph.take, strict=True)):
        willing = {a: 1.0, arcs + row: 1.0, skip - 1: x[row] - 1}  # arc a leaves node a + 1
        willing[take - 1] = willing.get(take - 1, 0) - x[row]
        columns += [{a: 1.0, skip - 1: -1.0}, willing]
    columns.append(dict.fromkeys(range(arcs, arcs + m), -1.0))
    for column in columns:
        column.pop(-1, None)  # the end node has no row
    least = np.zeros(arcs + m)
    least[arcs - 1] = 1
    highs = new_solver(presolve="off")
    highs.addRows(arcs + m, least, np.append(least[:arcs], [np.inf] * m), 0, [], [], [])
    count, starts = len(columns), np.cumsum([0, *map(len, columns)], dtype=np.int32)
    rows = np.array([row for column in columns for row in column], dtype=np.int32)
    entries = np.array([entry for column in columns for entry in column.values()])
    zeros, costs = np.zeros(count), np.append(np.zeros(count - 1), -1)
    highs.addCols(count, costs, zeros, zeros + np.inf, len(rows), starts[:-1], rows, entries)
    return highs


def _peel(
    graph: StateGraph, x: Sequence[float], flow: list[float], ties: list[int], basic: dict[int, int]
) -> Iterator[list[bool]]:
    """Deterministic algorithms that the flow mixes. Each one uses up a choice at some tie."""
    willing = [2 * a + 1 in basic for a in range(graph.arcs)]
    for _ in range(len(ties) + 1):
        for a in ties:
            willing[a] = flow[2 * a + 1] > _EMPTY
        yield willing
        reach = [0.0] * graph.arcs + [1.0]
        for a in reversed(range(graph.arcs)):
            taken = reach[a + 1] * x[graph.row[a]] * willing[a]
            reach[graph.take[a]] += taken
            reach[graph.skip[a]] += reach[a + 1] - taken
        used = [(2 * a + willing[a], reach[a + 1]) for a in ties if reach[a + 1] > _EMPTY]
        limits = [flow[k] / mass for k, mass in used if k % 2]
        if not limits:
            return
        weight = min(limits)
        for k, mass in used:
            flow[k] -= weight * mass
