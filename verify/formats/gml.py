"""GML. networkx's reader is not used, as it reorders edges and turns x into floats."""

import html
import re
from collections.abc import Iterator
from typing import Any

from verify.formats.decoding import Note
from verify.formats.documents import TOO_DEEP
from verify.formats.graphs import Edge, graph_document, kept_apart
from verify.formats.options import Options
from verify.model.errors import InputError
from verify.model.limits import MAX_NESTING
from verify.model.rational import quote

Pairs = list[tuple[str, "str | Pairs"]]
_TOKEN = re.compile(r'#.*+|"[^"]*+"|[^\s\[\]"]++|\S')


def read_gml(text: str, options: Options, note: Note) -> dict[str, Any]:
    tokens = (token for token in _TOKEN.finditer(text) if not token[0].startswith("#"))
    graphs = _lists(_pairs(tokens, 0), "graph")
    if len(graphs) != 1:
        raise InputError(f"expected one graph, found {len(graphs)}")
    names = _vertex_names([_fields(node) for node in _lists(graphs[0], "node")])
    edges = []
    for k, fields in enumerate(map(_fields, _lists(graphs[0], "edge"))):
        if "source" not in fields or "target" not in fields:
            raise InputError(f"edge {k} lacks a source or a target")
        u, v = fields.pop("source"), fields.pop("target")
        if unknown := [end for end in (u, v) if end not in names]:
            raise InputError(f"edge {k} ends at {quote(unknown[0])}, which is the id of no node")
        edges.append(Edge(f"edge {k}", names[u], names[v], fields))
    return graph_document(kept_apart(edges), options, note)


def _pairs(tokens: Iterator[re.Match[str]], depth: int) -> Pairs:
    """Keys and their values, up to the bracket that ends the list."""
    if depth > MAX_NESTING:
        raise InputError(TOO_DEEP)
    found: Pairs = []
    for key in tokens:
        if key[0] == "]" and depth:
            return found
        value = next(tokens, None)
        if not key[0].isidentifier() or value is None or value[0] in ("]", '"'):
            line = key.string.count("\n", 0, key.start()) + 1
            raise InputError(f"line {line}: expected a key and its value at {quote(key[0])}")
        if value[0] == "[":
            found.append((key[0].lower(), _pairs(tokens, depth + 1)))
        else:
            found.append((key[0].lower(), html.unescape(value[0].strip('"')).strip()))
    if depth:
        raise InputError("a [ is never closed; the file seems to be cut short")
    return found


def _lists(pairs: Pairs, name: str) -> list[Pairs]:
    found = [value for key, value in pairs if key == name]
    if any(isinstance(value, str) for value in found):
        raise InputError(f"{name} must be followed by a list in [ ]")
    return [value for value in found if isinstance(value, list)]


def _fields(pairs: Pairs) -> dict[str, str]:
    """A repeated key is a list. Neither that nor a nested one can be mistaken for a number."""
    fields: dict[str, str] = {}
    for key, value in pairs:
        fields[key] = "[...]" if key in fields or isinstance(value, list) else value
    return fields


def _vertex_names(nodes: list[dict[str, str]]) -> dict[str, str]:
    """By id: the labels if they tell all the nodes apart, and otherwise the ids themselves."""
    ids = [node.get("id", "") for node in nodes]
    if "" in ids or len(set(ids)) < len(ids):
        raise InputError("every node needs an id of its own")
    labels = [node.get("label") or node.get("name", "") for node in nodes]
    distinct = len(set(labels) - {""}) == len(ids)
    return dict(zip(ids, labels if distinct else ids, strict=True))
