"""Where a multigraph's vertices and edges go. Points are complex numbers."""

from collections import Counter
from collections.abc import Iterator, Sequence

import networkx as nx
import numpy as np
from numpy.typing import NDArray

Points = NDArray[np.complex128]
Ends = Sequence[Sequence[int]]
SAMPLES = 61  # along each edge


def place_vertices(count: int, ends: Ends) -> Points:
    """Connected components go side by side, in rows. A typical edge has length 1."""
    graph: nx.Graph[int] = nx.empty_graph(count)
    graph.add_edges_from((u, v) for u, v in ends if u != v)
    looped = {u for u, v in ends if u == v}
    parts = []
    for part in sorted(map(sorted, nx.connected_components(graph)), key=len, reverse=True):
        position = {v: k for k, v in enumerate(part)}
        local = _clearest(nx.relabel_nodes(graph.subgraph(part), position))
        margin = 0.5 + 0.5j if looped.intersection(part) else 0.3 + 0.3j
        local += margin - complex(local.real.min(), local.imag.min())
        parts.append((part, local, complex(local.real.max(), local.imag.max()) + margin))
    width = 1.5 * sum(size.real * size.imag for _, _, size in parts) ** 0.5
    points, left, top, height = np.zeros(count, dtype=complex), 0.0, 0.0, 0.0
    for part, local, size in parts:
        if left + size.real > width:
            left, top, height = 0.0, top - height, 0.0
        points[part] = local + complex(left, top - size.imag)
        left, height = left + size.real, max(height, size.imag)
    return points


def _clearest(graph: "nx.Graph[int]") -> Points:
    """The best of a few layouts of a connected graph."""
    if len(graph) <= 2:
        return np.arange(len(graph), dtype=complex)
    pairs = np.array(sorted(graph.edges))
    candidates = [
        points / np.median(np.abs(points[pairs[:, 0]] - points[pairs[:, 1]]))
        for points in _layouts(graph)
    ]
    return np.asarray(min(candidates, key=lambda points: round(_clutter(points, pairs), 3)))


def _layouts(graph: "nx.Graph[int]") -> Iterator[Points]:
    count = len(graph)
    hubs = sorted(range(count), key=lambda v: -len(graph[v]))[:2]
    others = [v for v in range(count) if v not in hubs]
    if count > 3 and all(set(graph[v]) == set(hubs) for v in others):  # the Hat
        points = np.zeros(count, dtype=complex)
        points[hubs] = np.array([-1, 1]) * max(1, len(others) / 3)
        points[others] = [0.62j * (k // 2 + 1) * (-1) ** k for k in range(len(others))]
        yield points
        return
    circle = np.exp(1j * np.pi * (0.5 + (1 - 2 * np.arange(count)) / count))
    if count > 8 and nx.density(graph) > 0.5:
        yield circle
        return
    if 2 * len(graph[hubs[0]]) > count > 6:  # a wheel, for stars and their like
        rim = np.exp(2j * np.pi * np.arange(count - 1) / (count - 1))
        yield np.insert(rim, hubs[0], 0)
    distance = nx.floyd_warshall_numpy(graph, range(count))
    random = np.random.default_rng(0)
    yield _level(_relax(_by_scaling(distance) + circle / 1000, distance))
    for _ in range(6 if 4 < count <= 60 else 0):
        yield _level(_relax(random.normal(size=(count, 2)) @ np.array([1, 1j]), distance))
    yield circle


def _by_scaling(distance: NDArray[np.float64]) -> Points:
    """Classical multidimensional scaling, as a start that is rarely folded."""
    centring = np.eye(len(distance)) - 1 / len(distance)
    sizes, axes = np.linalg.eigh(-centring @ distance**2 @ centring / 2)
    return np.asarray(axes[:, -2:] * np.sqrt(np.abs(sizes[-2:])) @ np.array([1j, 1]))


def _relax(points: Points, distance: NDArray[np.float64]) -> Points:
    """Stress majorisation: bring distances on the page close to those in the graph."""
    weight = np.divide(1, distance**2, out=np.zeros_like(distance), where=distance > 0)
    solve = np.linalg.pinv(np.diag(weight.sum(axis=1)) - weight)
    for _ in range(150):
        apart = points[:, None] - points
        points = solve @ (weight * distance * apart / (np.abs(apart) + 1e-12)).sum(axis=1)
    return points


def _level(points: Points) -> Points:
    """Turned so that its bounding box is small and no taller than it is wide."""
    turns = points * np.exp(1j * np.radians(np.arange(180)))[:, None]
    width, height = np.ptp(turns.real, axis=1), np.ptp(turns.imag, axis=1)
    return np.asarray(turns[np.argmin((width + 0.5) * (height + 0.5) ** 1.05)])


def _clutter(points: Points, pairs: NDArray[np.int_]) -> float:
    """Crossings, and far worse, vertices that lie on or near an edge that is not theirs."""
    start, step = points[pairs[:, 0]], points[pairs[:, 1]] - points[pairs[:, 0]]
    relative = (points[:, None] - start) / (step + 1e-12)  # each edge runs from 0 to 1
    gap = np.abs(relative - relative.real.clip(0, 1)) * np.abs(step)
    gap[pairs.T, np.arange(len(pairs))] = 1
    straddles = relative.imag[pairs[:, 0]] * relative.imag[pairs[:, 1]] < -1e-9
    sprawl = max(np.ptp(points.real) - 12, 0) / 50  # among clear layouts, a long path curls up
    return float((straddles & straddles.T).sum() / 2 + 200 * (0.2 - gap).clip(0).sum() + sprawl)


def route_edges(points: Points, ends: Ends) -> list[Points]:
    """Parallel edges fan out, and loops point away from their vertex's other edges."""
    t = np.linspace(0, 1, SAMPLES)
    keys = [(min(u, v), max(u, v)) for u, v in ends]
    total, drawn, curves = Counter(keys), Counter[tuple[int, int]](), []
    for u, v in keys:
        k, count = drawn[u, v], total[u, v]
        drawn[u, v] += 1
        if u == v:
            around = [points[a + b - u] - points[u] for a, b in total if a != b and u in (a, b)]
            middle, free = _widest_gap(around)
            share = min(free / count, 1.5)
            turn = middle + share * (k - (count - 1) / 2 + 0.8 * (t - 0.5))
            curves.append(points[u] + 0.42 * np.sin(np.pi * t).clip(0) ** 0.5 * np.exp(1j * turn))
        else:
            bow = (k - (count - 1) / 2) * min(0.24, 0.8 / count)
            curves.append(points[u] + (points[v] - points[u]) * (t + 4j * bow * t * (1 - t)))
    return curves


def _widest_gap(directions: Sequence[complex]) -> tuple[float, float]:
    """The middle and the size of the widest angle that has none of these directions."""
    if not directions:
        return np.pi / 2, 2 * np.pi
    angles = np.sort(np.angle(directions))
    gaps = np.diff(angles, append=angles[0] + 2 * np.pi)
    return float(angles[gaps.argmax()] + gaps.max() / 2), float(gaps.max() * 0.85)


def place_labels(
    points: Points, curves: Sequence[Points], size: complex, *, clear: bool
) -> list[complex] | None:
    """A place on each edge for a box of this size, or None if some boxes would collide.

    With `clear`, a box may not lie across another edge either.
    """

    def covers(centres: Points, others: Points, reach: complex) -> NDArray[np.int_]:
        apart = centres[:, None] - others
        inside = (np.abs(apart.real) < reach.real) & (np.abs(apart.imag) < reach.imag)
        return np.asarray(inside.sum(axis=1))

    off_centre = np.abs(np.linspace(-1, 1, SAMPLES))
    vertex = size / 2 + size.imag * (0.6 + 0.6j)
    crossing = [(0.15, 9), (0.3, 3), (0.42, 1000 if clear else 1), (0.6, 0.3)]

    def others(k: int) -> Points:
        return np.concatenate([points, *curves[:k], *curves[k + 1 :]])

    costs = [
        off_centre
        + sum(covers(curve, others(k), size * part) * cost for part, cost in crossing)
        + 1000 * covers(curve, points, vertex)
        for k, curve in enumerate(curves)
    ]
    chosen = np.array([curve[cost.argmin()] for curve, cost in zip(curves, costs, strict=True)])
    for _ in range(4):
        worst = 0.0
        for k, curve in enumerate(curves):
            cost = costs[k] + 1000 * covers(curve, np.delete(chosen, k), size * 1.05)
            chosen[k], worst = curve[cost.argmin()], max(worst, cost.min())
    return chosen.tolist() if worst < 1000 else None
