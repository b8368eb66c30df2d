"""Graphs, matroids and matrices of other libraries as constraints. No library is imported."""

from collections.abc import Iterable, Iterator, Mapping
from math import comb
from typing import Any, NamedTuple

from verify.model.constraints.graphs import distinct_names
from verify.model.containers import entries, is_from
from verify.model.errors import InputError, LimitError
from verify.model.fields import mapping, natural
from verify.model.limits import MAX_CANDIDATE_BASES
from verify.model.rational import quote


class ForeignEdge(NamedTuple):
    ends: tuple[Any, Any]
    key: tuple[Any, ...]  # how its library names it, which tells parallel edges apart
    data: Any  # a dict of attributes, or a Sage edge's label


def graph_edges(graph: Any) -> list[ForeignEdge] | None:
    """The edges of a graph or of a view such as `G.edges`, in the library's own order."""
    if isinstance(graph, str | list | tuple | dict):
        return None
    if is_from(graph, "sage.graphs.generic_graph"):
        graph = graph.edges()
    elif is_from(graph, "igraph") and hasattr(graph, "es"):
        graph = graph.es
    elif hasattr(graph, "edges") and hasattr(graph, "nodes"):
        graph = graph.edges
    if is_from(graph, "sage.graphs.views"):
        return [ForeignEdge(e[:2], e, e[2] if len(e) > 2 else None) for e in graph]
    if is_from(graph, "igraph") and type(graph).__name__ == "EdgeSeq":
        vertices = graph.graph.vs
        names = vertices["name"] if "name" in vertices.attributes() else []
        if len(set(names) - {None}) < len(vertices):
            names = range(len(vertices))
        pairs = [(names[edge.source], names[edge.target]) for edge in graph]
        return [ForeignEdge(p, e.tuple, e.attributes()) for p, e in zip(pairs, graph, strict=True)]
    if is_from(graph, "networkx.classes.reportviews") and "Edge" in type(graph).__name__:
        if isinstance(graph, Mapping):
            return [ForeignEdge(key[:2], key, data) for key, data in graph.items()]
        return [ForeignEdge(e[:2], e[:3], e[-1] if len(e) > 2 else None) for e in graph]
    return None


def edge_attribute(edges: Iterable[ForeignEdge], name: str) -> list[Any]:
    """One entry for each edge. An edge that has a single label has that as its `x`."""
    found = []
    for ends, _, data in edges:
        if isinstance(data, Mapping):
            found.append(data.get(name))
        else:
            found.append(data if name == "x" else None)
        if found[-1] is None:
            raise InputError(f"the edge ({ends[0]!r}, {ends[1]!r}) has no attribute {name!r}")
    return found


def is_constraint(value: object) -> bool:
    """Whether the value is an object of another library that stands for a constraint."""
    return _is_matroid(value) or is_from(value, "sage.matrix") or graph_edges(value) is not None


def ground_set(constraint: Any) -> list[Any] | None:
    """The elements of a Sage matroid, alone or in an intersection, as they are numbered."""
    if _is_matroid(constraint):
        try:
            return sorted(constraint.groundset(), key=_by_value)
        except TypeError:
            return sorted(constraint.groundset(), key=repr)
    parts = constraint.get("constraints") if isinstance(constraint, dict) else None
    if not isinstance(parts, list | tuple):
        return None
    grounds = [ground for ground in map(ground_set, parts) if ground is not None]
    if any(ground != grounds[0] for ground in grounds):
        raise InputError("the matroids of an intersection must have the same ground set")
    return grounds[0] if grounds else None


def _by_value(element: Any) -> Any:
    """Sets compare by inclusion, which would leave their order to chance."""
    return sorted(element) if isinstance(element, frozenset) else element


def plain_constraint(value: Any) -> Any:
    """The constraint with every graph, matroid and Sage matrix in it written out as plain data."""
    if type(value) is not dict:
        if _is_matroid(value):
            return _from_matroid(value)
        if is_from(value, "sage.matrix"):
            value = {"type": "linear", "matrix": value}
        elif graph_edges(value) is not None:
            value = {"type": "graphic", "edges": value}
        elif not isinstance(value, Mapping):
            return value
    spec = mapping(value, "constraint")
    spec |= {key: list(entry) for key, entry in spec.items() if isinstance(entry, Iterator)}
    if "edges" in spec and (edges := graph_edges(spec["edges"])) is not None:
        spec["edges"] = _named([edge.ends for edge in edges])
    if "matrix" in spec and is_from(spec["matrix"], "sage.matrix"):
        spec |= _from_matrix(spec)
    if isinstance(spec.get("constraints"), list | tuple):
        spec["constraints"] = [plain_constraint(part) for part in spec["constraints"]]
    return spec


def _is_matroid(value: object) -> bool:
    return is_from(value, "sage.matroids.matroid")


def _named(pairs: list[tuple[Any, Any]]) -> list[list[str]]:
    names = distinct_names(end for pair in pairs for end in pair)
    return [[names[u], names[v]] for u, v in pairs]


def _field(ring: Any) -> int | None:
    """The `field` of a linear constraint with entries in this Sage ring, if there is one."""
    if str(ring) in ("Rational Field", "Integer Ring"):
        return 0
    prime = natural(ring.characteristic(), "the characteristic")
    return (
        prime if prime and ring.is_field() and ring.is_finite() and ring.order() == prime else None
    )


def _from_matrix(spec: dict[str, Any]) -> dict[str, Any]:
    """Entries modulo a prime mean nothing in another field, so the two must agree."""
    ring, rows = spec["matrix"].base_ring(), entries(spec["matrix"])
    linear, field = str(spec.get("type")).strip().lower() == "linear", _field(ring)
    if not ring.characteristic():
        return {"matrix": rows, "field": spec.get("field", 0)} if linear else {"matrix": rows}
    if field is None or not linear:
        raise InputError(
            f"a {type(spec['matrix']).__name__} over the {ring} is not read; "
            "for its matroid, pass Matroid(matrix)"
        )
    if natural(spec.get("field", field), "field") != field:
        raise InputError(f"the matrix is over GF({field}), but field is {quote(spec['field'])}")
    return {"matrix": [[entry.lift() for entry in row] for row in rows], "field": field}


def _from_matroid(matroid: Any) -> dict[str, Any]:
    ground, rank = ground_set(matroid) or [], natural(matroid.rank(), "the rank")
    if is_from(matroid, "sage.matroids.graphic_matroid"):
        pairs = [matroid.groundset_to_edges([element])[0][:2] for element in ground]
        return {"type": "graphic", "edges": _named(pairs)}
    if is_from(matroid, "sage.matroids.linear_matroid") and _field(matroid.base_ring()) is not None:
        matrix = matroid.representation(order=ground, reduced=False, labels=False)
        spec = {"type": "linear", "matrix": matrix}
        return spec | _from_matrix(spec)
    if comb(len(ground), rank) > MAX_CANDIDATE_BASES:
        raise LimitError(
            f"listing the bases of this {type(matroid).__name__} means testing more than "
            f"{MAX_CANDIDATE_BASES:,} sets, which is the limit; use one of the constraint types"
        )
    number = {element: i for i, element in enumerate(ground)}
    bases = sorted(sorted(number[element] for element in basis) for basis in matroid.bases())
    if len(bases) == comb(len(ground), rank):
        return {"type": "uniform", "rank": rank}
    return {"type": "bases", "bases": bases}
