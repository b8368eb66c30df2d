"""GraphML. networkx's reader is not used, as it reorders edges and turns x into floats."""

from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element, ParseError, fromstring
from xml.parsers import expat

from verify.formats.decoding import Note
from verify.formats.graphs import Edge, graph_document, kept_apart
from verify.formats.options import Options
from verify.model.errors import InputError, LimitError
from verify.model.limits import MAX_ELEMENTS, MAX_NESTING
from verify.model.rational import quote


def read_graphml(text: str, options: Options, note: Note) -> dict[str, Any]:
    _require_safe(text.strip())
    try:
        root = fromstring(text.strip())
    except ParseError as error:
        raise InputError(f"not valid XML: {error}") from None
    graphs = root.findall("{*}graph")
    if _tag(root) != "graphml":
        raise InputError(f"this XML is {quote(_tag(root))}; the only kind that is read is GraphML")
    if len(graphs) != 1:
        raise InputError(f"expected one graph, found {len(graphs)}")
    names, defaults = {}, {}
    for key in root.findall("{*}key"):
        name = names[key.get("id")] = key.get("attr.name") or key.get("id", "")
        if key.get("for", "all") in ("edge", "all") and (default := key.findtext("{*}default")):
            defaults[name] = default.strip()
    edges = []
    for k, element in enumerate(_edge_elements(root)):
        source, target = element.get("source"), element.get("target")
        if source is None or target is None:
            raise InputError(f"edge {k} lacks a source or a target")
        edges.append(Edge(f"edge {k}", source, target, defaults | _data(element, names, k)))
    return graph_document(kept_apart(edges), options, note)


def _tag(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _edge_elements(parent: Element) -> Iterator[Element]:
    """Those of a group of nodes too, in the order of the file."""
    for child in parent:
        if _tag(child) in ("hyperedge", "locator"):
            raise InputError(f"it has {_tag(child)}s, which are not read")
        if _tag(child) == "edge":
            yield child
        if _tag(child) in ("graph", "node", "edge"):
            yield from _edge_elements(child)


def _data(edge: Element, names: dict[str | None, str], k: int) -> dict[str, str]:
    found: dict[str, str] = {}
    for data in edge.findall("{*}data"):
        if len(data):  # a drawing, in which yEd keeps the label
            if drawn := (data.findtext(".//{*}EdgeLabel") or "").strip():
                found.setdefault("label", drawn)
            continue
        name, value = names.get(data.get("key"), data.get("key", "")), (data.text or "").strip()
        if found.setdefault(name, value) != value:
            raise InputError(f"edge {k} has the attribute {quote(name)} twice")
    return found


def _require_safe(text: str) -> None:
    """A first pass, which refuses what would explode when built as a tree."""
    depth = edges = 0

    def start(name: str, attributes: object) -> None:
        nonlocal depth, edges
        depth, edges = depth + 1, edges + (name.rpartition(":")[2] == "edge")
        if depth > MAX_NESTING:
            raise InputError(f"the XML is nested more than {MAX_NESTING} deep, which is the limit")
        if edges > MAX_ELEMENTS:
            raise LimitError(f"there are more than {MAX_ELEMENTS:,} edges, which is the limit")

    def end(name: str) -> None:
        nonlocal depth
        depth -= 1

    def entity(*declaration: object) -> None:
        raise InputError("the XML declares entities, which are not read")

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.EntityDeclHandler = entity
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        raise InputError(f"not valid XML: {error}") from None
