"""The options that say how elements arrive: `--order`, `--vertex-arrival` and `--active`."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from verify.formats.decoding import Note
from verify.formats.documents import read_json
from verify.model.arrivals import Fixed, Mixture, Offline
from verify.model.arrivals.mixture import FORWARD_BACKWARD
from verify.model.batches import Batch
from verify.model.constraints.graphs import EdgeConstraint, Graphic, Vertex, read_vertex
from verify.model.containers import is_listed
from verify.model.errors import InputError
from verify.model.fields import element_list, mapping, sequence
from verify.model.limits import MAX_ELEMENTS
from verify.model.rational import quote

Order = Iterable[int] | str | Mapping[str, Any]


def read_order(given: str) -> Any:
    """A word, a list such as 2,0,1, or a mixture in JSON."""
    word = given.strip().lower()
    if word.startswith("{"):
        return read_json(word)
    return word if word[:1].isalpha() and "," not in word else re.findall(r"[^\s,;\[\]()]+", word)


def with_order(document: dict[str, Any], given: Order, note: Note) -> dict[str, Any]:
    """`fixed` and `forward-backward` keep the document's own list, if it has one."""
    order, own = read_order(given) if isinstance(given, str) else given, document.get("order")
    word = order if isinstance(order, str) else None
    if word == Fixed.name and is_listed(own):
        return document
    if word == Fixed.name and isinstance(own, Mapping):
        note("the mixture is dropped; the order is 0, 1, 2, ... unless --order gives another")
    if word == FORWARD_BACKWARD and (is_listed(own) or isinstance(own, Mapping)):
        order = Mixture.forward_backward(_to_reverse(own)).to_json()
    return document | {"order": order}


def _to_reverse(own: object) -> Sequence[int]:
    """A mixture has an order to reverse only if it holds no others than that and its reverse."""
    if not isinstance(own, Mapping):
        return sequence(own, "order")
    entries = sequence(mapping(own, "a mixture of orders").get("mixture"), "mixture")
    listed = (mapping(entry, "an entry of the mixture").get("order") for entry in entries)
    orders = [element_list(order, "an order of the mixture", MAX_ELEMENTS) for order in listed]
    if len({min(order, order[::-1]) for order in orders}) != 1:
        raise InputError(
            "forward-backward needs one order to reverse, but the instance has a mixture of "
            "orders; choose one first, as with: ocrs-verify write INSTANCE --order 2,0,1"
        )
    return orders[0]


def with_active(document: dict[str, Any], active: str) -> dict[str, Any]:
    if document.get("batches") is None:
        raise InputError("--active applies to batches: give --vertex-arrival, or a batch column")
    listed = (
        b.to_dict() if isinstance(b, Batch) else b for b in sequence(document["batches"], "batches")
    )
    return document | {"batches": [mapping(b, "a batch") | {"active": active} for b in listed]}


def with_vertex_arrival(
    document: dict[str, Any], vertices: object, order: Order | None, note: Note
) -> dict[str, Any]:
    """Each vertex brings its edges to earlier ones, as a batch in which at most one is active."""
    edges = _edges(document.get("constraint"))
    ends = list(dict.fromkeys(v for edge in edges for v in edge))
    if vertices is not None:
        ends = _listed_vertices(vertices, ends)
    elif all(isinstance(v, int) for v in ends):
        ends.sort()
    place = {v: k for k, v in enumerate(ends)}
    brought: list[list[int]] = [[] for _ in ends]
    for i, (u, v) in enumerate(edges):
        brought[max(place[u], place[v])].append(i)
    result = dict(document)
    own = result.get("order")
    if isinstance(own, Mapping) or is_listed(own):
        del result["order"]
        usual = list(map(str, range(len(edges))))
        if isinstance(own, Mapping) or list(map(str, sequence(own, "order"))) != usual:
            note("the vertices give the order of arrival, in place of the instance's own order")
    order = result.get("order") if order is None else order
    word = order.strip().lower() if isinstance(order, str) else ""
    one_sided = not any(brought[min(place[u], place[v])] for u, v in edges)
    if order is not None and word not in (Fixed.name, Offline.name) and not one_sided:
        note("the order moves whole batches, each with the edges that --vertex-arrival gave it")
    if result.get("batches") is not None:
        note("the vertices give the batches, in place of the instance's own")
    return result | {"batches": [{"elements": b, "active": "one"} for b in brought if b]}


def _edges(constraint: object) -> list[tuple[Vertex, Vertex]]:
    if isinstance(constraint, EdgeConstraint):
        return constraint.edges
    spec = mapping(constraint, "constraint") if isinstance(constraint, Mapping) else {}
    if "edges" not in spec:
        raise InputError("--vertex-arrival needs a graph: a graphic or matching constraint")
    return Graphic({"type": "graphic"} | spec, len(sequence(spec["edges"], "edges"))).edges


def _listed_vertices(given: object, ends: list[Vertex]) -> list[Vertex]:
    if isinstance(given, str):  # a comma inside brackets is part of a name such as (0, 1)
        given = re.split(r"[,;](?![^(]*\))", given) if re.search("[,;]", given) else given.split()
    listed = [read_vertex(v, "a name in --vertices") for v in sequence(given, "--vertices")]
    if len(set(listed)) < len(listed):
        raise InputError("--vertices lists a vertex twice")
    if missing := set(ends) - set(listed):
        raise InputError(f"--vertices lacks the vertex {quote(min(missing, key=ends.index))}")
    if unknown := set(listed) - set(ends):
        raise InputError(f"--vertices has {quote(min(unknown, key=str))}, which is on no edge")
    return listed
