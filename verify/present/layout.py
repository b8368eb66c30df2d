"""Where a multigraph's vertices and edges go. Points are complex numbers."""

from collections import Counter
from collections.abc import Iterator, Sequence

import networkx as nx
import numpy as np
from numpy.typing import NDArray

Points = NDArray[np.complex128]
Ends = Sequence[Sequence[int]]
SAMPLES = 41  # along each edge


def place_vertices(count: int, ends: Ends) -> Points:
    """The clearest of a few layouts, scaled so that a typical edge has length 1."""
    links = sorted({(min(u, v), max(u, v)) for u, v in ends if u != v})
    graph: nx.Graph[int] = nx.empty_graph(count)
    graph.add_edges_from(links)
    pairs = np.array(links, dtype=int).reshape(-1, 2)
    candidates = [_normalised(points, pairs) for points in _layouts(graph)]
    return min(candidates, key=lambda points: round(_clutter(points, pairs), 3))


def _layouts(graph: "nx.Graph[int]") -> Iterator[Points]:
    count = len(graph)
    hubs = sorted(graph, key=lambda v: -len(graph[v]))[:2]
    others = [v for v in graph if v not in hubs]
    if others and all(set(graph[v]) == set(hubs) for v in others):  # the Hat, as the paper draws it
        points = np.zeros(count, dtype=complex)
        points[hubs] = np.array([-1, 1]) * max(1, len(others) / 3)
        points[others] = [0.62j * (k // 2 + 1) * (-1) ** k for k in range(len(others))]
        yield points
        return
    circle = np.exp(1j * np.pi * (0.5 + (1 - 2 * np.arange(count)) / count))
    if count > 2:
        distance = nx.floyd_warshall_numpy(graph)
        apart = np.isinf(distance)
        distance[apart] = distance[~apart].max() / 2 + 1
        random = np.random.default_rng(0)
        yield _level(_relax(_by_scaling(distance) + circle / 1000, distance))
        for _ in range(6 if count <= 60 else 0):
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
    turns = (points * np.exp(1j * np.radians(degrees)) for degrees in range(180))
    return min(turns, key=lambda p: (np.ptp(p.real) + 0.5) * (np.ptp(p.imag) + 0.5) ** 1.05)


def _normalised(points: Points, pairs: NDArray[np.int_]) -> Points:
    lengths = np.abs(points[pairs[:, 0]] - points[pairs[:, 1]])
    return points / (float(np.median(lengths)) if len(pairs) else min(1, 5 / len(points)))


def _clutter(points: Points, pairs: NDArray[np.int_]) -> float:
    """Crossings, and far worse, vertices that lie on or near an edge that is not theirs."""
    start, step = points[pairs[:, 0]], points[pairs[:, 1]] - points[pairs[:, 0]]
    relative = (points[:, None] - start) / (step + 1e-12)  # each edge runs from 0 to 1
    gap = np.abs(relative - relative.real.clip(0, 1)) * np.abs(step)
    gap[pairs.T, np.arange(len(pairs))] = 1
    straddles = relative.imag[pairs[:, 0]] * relative.imag[pairs[:, 1]] < -1e-9
    return float((straddles & straddles.T).sum() / 2 + 200 * (0.2 - gap).clip(0).sum())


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


def place_labels(points: Points, curves: Sequence[Points], size: complex) -> list[complex] | None:
    """A place on each edge for a box of this size, or None if some boxes would collide."""

    def covers(centres: Points, others: Points, reach: complex) -> NDArray[np.int_]:
        apart = centres[:, None] - others
        inside = (np.abs(apart.real) < reach.real) & (np.abs(apart.imag) < reach.imag)
        return np.asarray(inside.sum(axis=1))

    off_centre = np.abs(np.linspace(-1, 1, SAMPLES))
    vertex = size / 2 + size.imag * (0.6 + 0.6j)
    costs = [
        off_centre
        + covers(curve, np.concatenate([points, *curves[:k], *curves[k + 1 :]]), size * 0.6)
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
