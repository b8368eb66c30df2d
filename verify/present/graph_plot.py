"""The graph of a certificate, with x and y on its edges."""

from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np

from verify.formats.files import PathLike
from verify.model.constraints.graphs import EdgeConstraint
from verify.model.errors import InputError, LimitError
from verify.model.limits import MAX_PLOTTED_EDGES, MAX_PLOTTED_VERTICES
from verify.present.canvas import BLUE, INK, Canvas, drawing
from verify.present.layout import Points, place_labels, place_vertices, route_edges
from verify.present.phrases import clipped, equals, figure
from verify.present.plots import caption
from verify.present.reading import CheckedProof

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LABELLED_EDGES = 120
_CROSSED_EDGES = 28  # with more, a note that lies across other edges is too hard to place by eye
_BRIEF = 7, 3  # characters of a fraction, and else decimals
_LARGEST = 10.0  # inches


def plot_graph(reading: CheckedProof, path: PathLike) -> None:
    """An edge's width is its x and its shade its y. Both are written on it if there is room."""
    instance, dual = reading.instance, reading.certificate.dual
    graph = instance.constraint
    if not isinstance(graph, EdgeConstraint):
        raise InputError(f"only graphic and matching instances have a graph; this is {graph.kind}")
    if not instance.n:
        raise InputError("this graph has no edges to draw")
    names = graph.vertices
    if len(names) > MAX_PLOTTED_VERTICES or instance.n > MAX_PLOTTED_EDGES:
        raise LimitError(
            f"a drawing is limited to {MAX_PLOTTED_VERTICES} vertices "
            f"and {MAX_PLOTTED_EDGES:,} edges"
        )
    points = place_vertices(len(names), graph.ends)
    curves = route_edges(points, graph.ends)
    notes = [
        f"x {equals(p, *_BRIEF)}" + (f"\ny {equals(dual[i], *_BRIEF)}" if dual else "")
        for i, p in enumerate(instance.x)
    ]
    for k, batch in enumerate(instance.batches or ()):
        for i in batch.elements:
            notes[i] = f"batch {k}: {notes[i]}"
    inches, places = _fit(points, curves, notes)
    low, high = _corners(curves, 0.35 / inches)
    size = (high - low) * inches
    colour_bar = 0.9 if dual else 0
    width = max(size.real + colour_bar, 5.4)
    with drawing(path, width, max(size.imag, 1.8) + 0.95) as canvas:
        canvas.title(*caption(reading))
        axes = canvas.figure.subplots()
        axes.set(xlim=(low.real, high.real), ylim=(low.imag, high.imag))
        axes.set_aspect("equal", adjustable="box")
        axes.set_axis_off()
        _draw_edges(canvas, axes, curves, instance.x, dual)
        for place, note in zip(places, notes, strict=False):
            box = {"boxstyle": "round,pad=0.2", "fc": "white", "ec": "#d5d5d5", "lw": 0.5}
            axes.text(place.real, place.imag, note, ha="center", va="center", size=7.5, bbox=box)
        _draw_vertices(axes, points, [canvas.label(clipped(str(v), 14)) for v in names], inches)


def _corners(curves: Sequence[Points], margin: float) -> tuple[complex, complex]:
    every, pad = np.concatenate(curves), complex(margin, margin)
    low, high = (complex(end(every.real), end(every.imag)) for end in (np.min, np.max))
    return low - pad, high + pad


def _fit(points: Points, curves: list[Points], notes: list[str]) -> tuple[float, list[complex]]:
    """The fewest inches to a unit at which every edge's note finds a place, and those places."""
    low, high = _corners(curves, 0)
    extent = max((high - low).real, (high - low).imag)
    lines = [note.split("\n") for note in notes]
    box = complex(0.073 * max(len(line) for note in lines for line in note) + 0.07, 0.33)
    smallest = min(max(3 / extent, 1.15), 4)
    scales = [s for k in range(12) if (s := smallest * 1.15**k) * extent <= _LARGEST]
    attempts = [(inches, True) for inches in scales if len(notes) <= _LABELLED_EDGES]
    if len(notes) <= _CROSSED_EDGES:
        attempts += [(inches, False) for inches in scales if inches * extent > 6]
    for inches, clear in attempts:
        if places := place_labels(points, curves, box / inches, clear=clear):
            return inches, places
    return min(max(0.6 * extent, 6), _LARGEST) / extent, []


def _draw_edges(
    canvas: Canvas,
    axes: "Axes",
    curves: list[Points],
    x: Sequence[Fraction],
    dual: Sequence[Fraction] | None,
) -> None:
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import LinearSegmentedColormap
    from matplotlib.lines import Line2D

    def stroke(p: Fraction) -> dict[str, Any]:
        finer = max(min(60 / len(x), 1) ** 0.5, 0.3)
        return {"lw": finer * (0.9 + 4 * float(p)), "ls": "-" if p else (0, (3, 2))}

    shades = LinearSegmentedColormap.from_list("y", ["#aebfcb", "#3f95d0", BLUE, "#06203a"])
    top = max(dual) if dual else Fraction(1)
    for i, curve in enumerate(curves):
        colour = shades(float(dual[i] / top)) if dual else BLUE
        axes.plot(curve.real, curve.imag, color=colour, solid_capstyle="butt", **stroke(x[i]))
    if dual:
        bar = canvas.figure.colorbar(
            ScalarMappable(cmap=shades), ax=axes, shrink=0.6, aspect=22, label="dual y"
        )
        bar.set_ticks([0, 0.5, 1], labels=[figure(top * k / 2, *_BRIEF) for k in range(3)])
    keys = [
        Line2D([], [], color=INK, label=f"x {equals(p, *_BRIEF)}", **stroke(p))
        for p in sorted({min(x), max(x)})
    ]
    canvas.figure.legend(handles=keys, loc="outside lower center", ncols=2)


def _draw_vertices(axes: "Axes", points: Points, names: list[str], inches: float) -> None:
    gaps = np.abs(points[:, None] - points) + np.eye(len(points)) * 9
    if np.median(gaps.min(axis=1)) * inches < 0.12 + 0.07 * max(map(len, names)):
        axes.plot(points.real, points.imag, "o", color=INK, ms=3.5)  # no room for names
        return
    for point, name in zip(points, names, strict=True):
        shape = "circle,pad=0.3" if len(name) <= 3 else "round,pad=0.35"
        box = {"boxstyle": shape, "fc": "white", "ec": INK, "lw": 0.9}
        axes.text(point.real, point.imag, name, ha="center", va="center", size=8, bbox=box)
