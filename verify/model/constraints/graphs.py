"""Forests and matchings of a multigraph, whose edges are the elements."""

import re
from collections.abc import Hashable, Iterable
from typing import Any

from verify.model.bits import mask_of
from verify.model.constraints.base import Constraint, Inequality, State
from verify.model.display import how_many
from verify.model.errors import InputError
from verify.model.fields import label, likeness, sequence
from verify.model.rational import text

Vertex = int | str
Components = tuple[int, ...]


def read_vertex(value: object, what: str) -> Vertex:
    """1, 1.0 and "1" name one vertex, so that a number saved as text changes nothing."""
    name = label(value, what)
    if not name:
        raise InputError(f"{what} is empty")
    whole = re.fullmatch(r"(0|-?[1-9][0-9]{0,14})(\.0+)?", name)
    return int(whole[1]) if whole else name


def distinct_names(vertices: Iterable[Hashable]) -> dict[Hashable, str]:
    """Names for vertices that are known to differ, such that no two are read as one."""
    names = {v: text(v) if type(v) is int else str(v) for v in vertices}
    read = {read_vertex(name, "a vertex") for name in names.values() if name.strip()}
    if len(read) == len(names):
        return names
    return {v: f"{k}:{name}" for k, (v, name) in enumerate(names.items())}


def keep_vertices_apart(instance: dict[str, Any]) -> dict[str, Any]:
    """A certificate's instance as the checker reads it, to which "a" and "a " are two vertices."""
    if "constraint" not in instance:
        return instance
    return instance | {"constraint": _kept_apart(instance["constraint"])}


def _kept_apart(spec: Any) -> Any:
    if isinstance(spec, dict) and isinstance(spec.get("constraints"), list):
        return spec | {"constraints": [_kept_apart(part) for part in spec["constraints"]]}
    for key in ("edges", "neighbours"):
        if lists := _plain_lists(spec, key):
            names = distinct_names(v for listed in lists for v in listed)
            return spec | {key: [[names[v] for v in listed] for listed in lists]}
    return spec


def lookalikes(spec: object) -> tuple[Vertex, Vertex] | None:
    """Two vertices whose names may be two spellings of one."""
    if isinstance(spec, dict) and isinstance(spec.get("constraints"), list):
        return next(filter(None, map(lookalikes, spec["constraints"])), None)
    seen: dict[str, Vertex] = {}
    for edge in _plain_lists(spec, "edges") or _plain_lists(spec, "neighbours"):
        for v in (read_vertex(end, "a vertex") for end in edge if label(end, "a vertex")):
            if (first := seen.setdefault(likeness(str(v)), v)) != v:
                return first, v
    return None


def _plain_lists(spec: object, key: str) -> list[list[Vertex]]:
    """The lists of vertices under a key not yet validated, or none unless they are well formed."""
    edges = spec.get(key) if isinstance(spec, dict) else None
    if isinstance(edges, list) and all(
        isinstance(edge, list) and all(type(v) in (int, str) for v in edge) for edge in edges
    ):
        return edges
    return []


class EdgeConstraint(Constraint[State]):
    keys = ("edges",)

    def __init__(self, spec: dict[str, Any], n: int) -> None:
        super().__init__(spec, n)
        self.edges: list[tuple[Vertex, Vertex]] = []
        for i, entry in enumerate(sequence(spec["edges"], "edges", n)):
            pair = [
                read_vertex(v, f"a vertex of edges[{i}]") for v in sequence(entry, f"edges[{i}]")
            ]
            if len(pair) != 2:
                raise InputError(f"edges[{i}] must have 2 vertices, found {len(pair)}")
            self.edges.append((pair[0], pair[1]))
        index: dict[Vertex, int] = {}
        self.ends = [sorted(index.setdefault(v, len(index)) for v in edge) for edge in self.edges]
        self.traits = self.ends
        self.vertices = list(index)
        self.incident = [0] * len(index)
        for i, (u, v) in enumerate(self.ends):
            self.incident[u] |= 1 << i
            self.incident[v] |= 1 << i

    def _vertices(self) -> str:
        return how_many(len(self.vertices), "vertex", "vertices")

    def to_dict(self) -> dict[str, Any]:
        return {"type": self.kind, "edges": [list(edge) for edge in self.edges]}


class Graphic(EdgeConstraint[Components]):
    """The state gives each vertex the first vertex of its component."""

    is_matroid = True

    def __init__(self, spec: dict[str, Any], n: int) -> None:
        super().__init__(spec, n)
        self.start = tuple(range(len(self.incident)))
        self._loops = mask_of(i for i, (u, v) in enumerate(self.ends) if u == v)

    def take(self, state: Components, i: int) -> Components | None:
        u, v = self.ends[i]
        low, high = sorted((state[u], state[v]))
        return None if low == high else tuple([low if c == high else c for c in state])

    def addable(self, state: Components, remaining: int) -> int:
        leaving = [0] * len(state)
        for component, edges in zip(state, self.incident, strict=True):
            leaving[component] ^= edges
        crossing = 0
        for edges in leaving:
            crossing |= edges
        return remaining & crossing & ~self._loops

    def forget(self, state: Components, remaining: int) -> Components:
        leader: dict[int, int] = {}
        renamed = list(self.start)
        for v, edges in enumerate(self.incident):
            if edges & remaining:
                renamed[v] = leader.setdefault(state[v], v)
        return tuple(renamed)

    def describe(self) -> str:
        return f"graphic matroid on {self._vertices()}"


class Matching(EdgeConstraint[int]):
    """The state is the set of edges that share a vertex with a selected one."""

    is_matroid = False
    start = 0

    def take(self, state: int, i: int) -> int | None:
        u, v = self.ends[i]
        return None if state >> i & 1 else state | self.incident[u] | self.incident[v]

    def addable(self, state: int, remaining: int) -> int:
        return remaining & ~state

    def forget(self, state: int, remaining: int) -> int:
        return state & remaining

    def relaxation(self) -> list[Inequality]:
        return [
            Inequality(f"the degree of vertex {name}", [edges >> i & 1 for i in range(self.n)], 1)
            for name, edges in zip(self.vertices, self.incident, strict=True)
        ]

    def describe(self) -> str:
        return f"matchings on {self._vertices()}"
