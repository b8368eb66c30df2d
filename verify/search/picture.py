"""A picture of a certified instance: its graph, if it has one, and x in order of arrival."""

from typing import TYPE_CHECKING, Any

import networkx as nx
import numpy as np

from verify.formats.files import PathLike
from verify.model.constraints.graphs import EdgeConstraint
from verify.model.instance import Instance
from verify.present.canvas import BLUE, GREY, INK, Canvas, drawing
from verify.present.layout import Points, place_vertices, route_edges
from verify.present.phrases import clipped
from verify.present.plots import caption
from verify.present.reading import read
from verify.search.space import element_names, in_order_of_arrival
from verify.solve.result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_NAMED_BARS = 45
_DASHED: dict[str, Any] = {"color": "#b4b4b4", "lw": 0.7, "ls": (0, (3, 2)), "zorder": 1}


def plot_instance(result: Result, path: PathLike) -> None:
    """An edge's width is its x. It shares its colour with its bar."""
    instance = result.instance
    graph = instance.constraint if isinstance(instance.constraint, EdgeConstraint) else None
    arrivals = in_order_of_arrival(instance)
    with drawing(path, 9.5 if graph else 6.5, 4.4) as canvas:
        canvas.title(*caption(read(result)))
        colours = _colours(instance, arrivals)
        if graph:
            left, bars = canvas.figure.subplots(1, 2, width_ratios=[1, 1.15])
            _draw_graph(canvas, left, graph, instance, colours)
        else:
            bars = canvas.figure.subplots()
        _draw_bars(canvas, bars, instance, arrivals, colours)


def _colours(instance: Instance, arrivals: list[int]) -> dict[int, Any]:
    """For the elements with x_i > 0, in order of arrival: dark for early, light for late."""
    from matplotlib import colormaps

    active = [i for i in arrivals if instance.x[i]]
    if instance.arrival.sequence is None:
        return dict.fromkeys(active, BLUE)
    return dict(zip(active, colormaps["viridis"](np.linspace(0, 0.9, len(active))), strict=True))


def _draw_bars(
    canvas: Canvas, axes: "Axes", instance: Instance, arrivals: list[int], colours: dict[int, Any]
) -> None:
    ordered = instance.arrival.sequence is not None
    places = {i: k for k, i in enumerate(arrivals, 1)}
    heights = [float(instance.x[i]) for i in colours]
    axes.bar([places[i] for i in colours], heights, color=list(colours.values()))
    if never := [places[i] for i in arrivals if i not in colours]:
        about = "x → 0, and still owed c" if instance.vanishing else "x = 0"
        axes.plot(never, [0] * len(never), "o", ms=3, mfc="w", c=GREY, clip_on=False, label=about)
        axes.legend(loc="best")
    if len(arrivals) <= _NAMED_BARS:
        names = element_names(instance)
        labels = [canvas.label(clipped(names[i], 12)) for i in arrivals]
        axes.set_xticks(list(places.values()), labels, rotation=90, size=7)
    axes.set(xlabel="in order of arrival" if ordered else "element", ylabel="x", ylim=(0, None))
    axes.grid(axis="y")


def _draw_graph(
    canvas: Canvas,
    axes: "Axes",
    graph: EdgeConstraint[Any],
    instance: Instance,
    colours: dict[int, Any],
) -> None:
    points = _place(graph, [graph.ends[i] for i in colours])
    for i, curve in enumerate(route_edges(points, graph.ends)):
        style = _DASHED
        if i in colours:
            style = {"color": colours[i], "lw": 0.6 + 7 * float(instance.x[i])}
        axes.plot(curve.real, curve.imag, **style)
    for point, name in zip(points, graph.vertices, strict=True):
        box = {"boxstyle": "circle,pad=0.3", "fc": "white", "ec": INK, "lw": 0.9}
        text = canvas.label(clipped(str(name), 8))
        axes.text(point.real, point.imag, text, ha="center", va="center", size=8, bbox=box)
    axes.set_aspect("equal")
    axes.set_axis_off()


def _place(graph: EdgeConstraint[Any], active: list[list[int]]) -> Points:
    """A dense graph goes on a circle, or on two arcs if its active edges have two sides."""
    count = len(graph.vertices)
    pairs = len({tuple(ends) for ends in graph.ends})
    if 4 * pairs < count * count or 2 * pairs < 3 * count:
        return place_vertices(count, graph.ends)
    support: nx.Graph[int] = nx.empty_graph(count)
    support.add_edges_from((u, v) for u, v in active)
    if not nx.is_bipartite(support):
        return np.asarray(np.exp(2j * np.pi * np.arange(count) / count))
    side, points = nx.bipartite.color(support), np.zeros(count, dtype=complex)
    for k, direction in enumerate((1, -1)):
        vertices = [v for v in support if side[v] == k]
        angles = 0.95 * np.linspace(1, -1, len(vertices))
        points[vertices] = direction * (0.25 + np.cos(angles)) + 1.35j * np.sin(angles)
    return points
