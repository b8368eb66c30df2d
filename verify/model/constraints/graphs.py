"""Forests and matchings of a multigraph, whose edges are the elements."""

import re
from decimal import Decimal
from typing import Any

from verify.model.bits import mask_of
from verify.model.constraints.base import Constraint, State
from verify.model.errors import InputError
from verify.model.fields import label, sequence

Vertex = int | str
Components = tuple[int, ...]


def _vertex(value: object, what: str) -> Vertex:
    """1, 1.0 and "1" name one vertex, so that a number saved as text changes nothing."""
    name = label(value, what)
    if isinstance(value, Decimal | float):
        name = re.sub(r"\.0*$", "", name)
    if not name:
        raise InputError(f"{what} is empty")
    return int(name) if re.fullmatch(r"0|-?[1-9][0-9]{0,14}", name) else name


class EdgeConstraint(Constraint[State]):
    keys = ("edges",)

    def __init__(self, spec: dict[str, Any], n: int) -> None:
        super().__init__(spec, n)
        self.edges: list[tuple[Vertex, Vertex]] = []
        for i, entry in enumerate(sequence(spec["edges"], "edges", n)):
            pair = [_vertex(v, f"a vertex of edges[{i}]") for v in sequence(entry, f"edges[{i}]")]
            if len(pair) != 2:
                raise InputError(f"edges[{i}] must have 2 vertices, found {len(pair)}")
            self.edges.append((pair[0], pair[1]))
        index: dict[Vertex, int] = {}
        self.ends = [sorted(index.setdefault(v, len(index)) for v in edge) for edge in self.edges]
        self.traits = self.ends
        self.incident = [0] * len(index)
        for i, (u, v) in enumerate(self.ends):
            self.incident[u] |= 1 << i
            self.incident[v] |= 1 << i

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
        return f"graphic matroid on {len(self.incident)} vertices"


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

    def describe(self) -> str:
        return f"matchings on {len(self.incident)} vertices"
