"""The graph of a random order on the edges of a graph, with isomorphic states merged.

A state is a minor: the edges that can still be selected, each labelled with its orbit. Selecting an
edge removes the edges beside it from a matching, and contracts it in a forest. Minors are
renumbered many at a time by colour refinement, which makes nearly all isomorphic ones equal.
"""

from array import array
from math import comb

import numpy as np
from numpy.typing import NDArray

from verify.model.constraints.graphs import EdgeConstraint
from verify.model.limits import BITS_PER_STATE, MAX_STATES
from verify.solve.progress import Search
from verify.solve.states.graph import Classes, StateGraph, show_count, too_many_states

Integers = NDArray[np.int64]

_BATCH = 1 << 17  # edges of the minors that are renumbered together
_TYPICAL = 5000  # states; a layer this wide says how wide the others will be
_CHECKED_BITS = 60  # what the checker counts for an edge of each minor that it meets
_ABSENT = 1 << 40  # above every colour
_MIXER = np.uint64(0x9E3779B97F4A7C15)


def build_minors(
    constraint: EdgeConstraint[object], orbits: Classes, max_states: int, search: Search
) -> StateGraph:
    """The graph whose rows are `orbits`, which must be orbits under the graph's automorphisms."""
    fitting = constraint.addable(constraint.start, (1 << constraint.n) - 1)
    edges = [
        (*constraint.ends[i], row)
        for row, orbit in enumerate(orbits)
        for i in orbit
        if fitting >> i & 1
    ]
    n, minors = len(edges), _Minors(len(edges))
    start = np.array(edges, dtype=np.int64).reshape(n, 3).T[:, None]
    minors.find(start, np.ones((1, n), dtype=bool))
    pieces: list[list[Integers]] = []
    expanded: list[int] = []
    layers = [0]
    for size in range(n, 0, -1):
        layer = minors.layers.pop()
        if not layer:
            continue
        _require_room(minors.count, len(layer), size, n, layers[-1], max_states)
        expanded += layer.values()
        rows = np.frombuffer(b"".join(layer), dtype=np.uint8).reshape(len(layer), size, 3)
        for batch in np.array_split(rows, -(-len(layer) * size * size // _BATCH)):
            search.tick()
            parents = batch.transpose(2, 0, 1).astype(np.int64)
            pieces.append(_arcs(parents, minors, forest=constraint.is_matroid))
            _require_room(minors.count, 0, size, n, 0, max_states)
        layers.append(layers[-1] + len(layer) * size)

    final = np.zeros(minors.count, dtype=np.intc)
    final[expanded] = np.arange(len(expanded), 0, -1)
    fields = [np.concatenate(field)[::-1] for field in zip(*pieces, strict=True)]
    row, skip, take, ways = fields or [np.zeros(0, dtype=np.int64)] * 4
    arcs = row, np.ones_like(row), final[skip], final[take], ways
    flat = [array("i", field.astype(np.intc).tobytes()) for field in arcs]
    bounds = [layers[-1] - end for end in reversed(layers)]
    return StateGraph(len(expanded) + 1, flat[0], flat[1], flat[2], flat[3], flat[4], bounds)


def _require_room(found: int, width: int, size: int, n: int, arcs: int, max_states: int) -> None:
    """The checker renumbers by a rule of its own, so a little room is left for its misses."""
    work = (arcs + width * size) * size * _CHECKED_BITS
    needed = found + found // 16
    if work > max(max_states, MAX_STATES) * BITS_PER_STATE:
        needed = max(needed, work // BITS_PER_STATE)
    if needed > max_states:
        raise too_many_states(f"about {show_count(needed)} or more", max_states)
    if width > _TYPICAL and 2 * size > n:
        estimate = (width << n) // comb(n, size)
        if estimate > 2 * max_states:
            raise too_many_states(f"an estimated {show_count(estimate)}", max_states)


def _arcs(parents: Integers, minors: "_Minors", *, forest: bool) -> list[Integers]:
    """For each edge of each minor: its row, where skipping and taking it lead, and `ways`."""
    _, count, size = parents.shape
    u, v = parents[0].reshape(-1, 1), parents[1].reshape(-1, 1)
    children = np.repeat(parents, size, axis=1)
    others = np.tile(~np.eye(size, dtype=bool), (count, 1))
    skip = minors.find(children, others)
    if forest:
        children[:2] = np.where(children[:2] == v, u, children[:2])
        left = children[0] != children[1]
    else:
        left = ((children[:2] != u) & (children[:2] != v)).all(axis=0)
    ways = np.tile([size] + [0] * (size - 1), count)
    return [parents[2].ravel(), skip, minors.find(children, left), ways]


class _Minors:
    """Numbers the minors in order of discovery. `layers[k]` holds those with k edges."""

    def __init__(self, n: int) -> None:
        self.layers: list[dict[bytes, int]] = [{b"": 0}, *({} for _ in range(n))]
        self.count = 1

    def find(self, graphs: Integers, kept: NDArray[np.bool_]) -> Integers:
        """`graphs[:, g]` has graph g's two lists of ends, then its rows. `kept` picks its edges."""
        sizes, numbers = kept.sum(axis=1), np.zeros(len(kept), dtype=np.int64)
        for size in np.unique(sizes[sizes > 0]).tolist():
            places = np.flatnonzero(sizes == size)
            chosen = graphs[:, places][:, kept[places]].reshape(3, -1, size)
            data, step, layer = _renumbered(*chosen).tobytes(), 3 * size, self.layers[size]
            keys = [data[k : k + step] for k in range(0, len(data), step)]
            for key in keys:
                if key not in layer:
                    layer[key] = self.count
                    self.count += 1
            numbers[places] = [layer[key] for key in keys]
        return numbers


def _renumbered(u: Integers, v: Integers, row: Integers) -> NDArray[np.uint8]:
    """Each graph's sorted edges, after its vertices are sorted by colour."""
    names = np.argsort(np.argsort(_colours(u, v, row), axis=1, kind="stable"), axis=1)
    u, v = np.take_along_axis(names, u, axis=1), np.take_along_axis(names, v, axis=1)
    codes = np.sort(np.minimum(u, v) << 16 | np.maximum(u, v) << 8 | row, axis=1)
    return np.stack([codes >> 16, codes >> 8, codes], axis=2).astype(np.uint8)


def _colours(u: Integers, v: Integers, row: Integers) -> Integers:
    """A different colour for each vertex. Where refining leaves a tie, one is singled out."""
    width = int(max(u.max(), v.max())) + 1
    weight = _mixed(row + 1) >> 20
    found = np.empty((len(u), width), dtype=np.int64)
    present = np.zeros(found.shape, dtype=bool)
    np.put_along_axis(present, np.hstack([u, v]), True, axis=1)
    absent = _ABSENT + np.arange(width)
    colour = np.where(present, 1, absent)
    open_, ties = np.arange(len(u)), np.full(len(u), width)
    while len(open_):
        offset = width * np.arange(len(open_))[:, None]
        a, b, flat = (u + offset).ravel(), (v + offset).ravel(), colour.ravel()
        total = np.bincount(a, flat[b] * weight.ravel(), flat.size)
        total += np.bincount(b, flat[a] * weight.ravel(), flat.size)
        colour = np.where(present, _mixed(total.astype(np.int64) + flat).reshape(-1, width), absent)
        ranked = np.sort(colour, axis=1)
        tied = ranked[:, 1:] == ranked[:, :-1]
        left = tied.sum(axis=1)
        if len(stuck := np.flatnonzero((left >= ties) & (left > 0))):
            least = ranked[stuck, tied[stuck].argmax(axis=1)]
            colour[stuck, (colour[stuck] == least[:, None]).argmax(axis=1)] += 1
        found[open_], ties = colour, np.minimum(left, ties - 1)
        going = np.flatnonzero(ties > 0)
        open_, ties, colour, present = open_[going], ties[going], colour[going], present[going]
        u, v, weight = u[going], v[going], weight[going]
    return found


def _mixed(numbers: Integers) -> Integers:
    """32 bits that look unrelated to the numbers. Sums of them stay exact in doubles."""
    bits = numbers.astype(np.uint64) * _MIXER
    return np.asarray((bits ^ bits >> np.uint64(29)) * _MIXER >> np.uint64(32), dtype=np.int64)
