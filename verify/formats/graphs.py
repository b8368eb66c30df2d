"""From a graph's edges to an instance, and graph6. Element i is the i-th edge of the file."""

import dataclasses
import re
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from verify.formats.columns import limited, meaning, read_columns
from verify.formats.decoding import Note
from verify.formats.delimited import Record
from verify.formats.options import Options
from verify.model.constraints.graphs import distinct_names
from verify.model.errors import InputError, LimitError
from verify.model.limits import MAX_COLUMNS, MAX_GRAPH6_VERTICES
from verify.model.rational import quote


class Edge(NamedTuple):
    place: str  # where it is in the file
    u: str
    v: str
    attributes: dict[str, str]


def graph_document(edges: Iterable[Edge], options: Options, note: Note) -> dict[str, Any]:
    """The attributes are read as the columns of a table."""
    names: dict[str, None] = {}

    def rows() -> Iterator[Record]:
        for place, u, v, attributes in edges:
            names.update(dict.fromkeys(attributes))
            if len(names) + 2 > MAX_COLUMNS:
                raise LimitError(f"the edges have more than {MAX_COLUMNS} attributes, the limit")
            yield Record(place, [u, v, *(attributes.get(name, "") for name in names)])

    found = limited(rows())
    if not found:
        raise InputError("the graph has no edges")
    pairs = {(cells[0], cells[1]) for _, cells in found if cells[0] != cells[1]}
    if pairs and all((v, u) in pairs for u, v in pairs):
        note("every edge is listed in both directions, and so counts as two parallel elements")
    headings = ["u", "v"]
    for name in names:
        clashes = meaning(name, options.x_column) in ("u", "v")
        headings.append(f"attribute {name}" if clashes else name)
    padded = [Record(at, [*cells, *[""] * (len(headings) - len(cells))]) for at, cells in found]
    if options.kind is None:
        options = dataclasses.replace(options, kind="graphic")
    return read_columns(headings, padded, options, note)


def kept_apart(edges: list[Edge]) -> list[Edge]:
    """For a format in which ids that differ at all, such as 1 and 1.0, are two vertices."""
    names = distinct_names(end for edge in edges for end in (edge.u, edge.v))
    return [edge._replace(u=names[edge.u], v=names[edge.v]) for edge in edges]


def read_graph6(text: str, options: Options, note: Note) -> dict[str, Any]:
    """graph6 or sparse6, with the edges sorted by their ends."""
    import networkx

    words = re.sub(r"^\s*>>(graph|sparse)6<<", "", text).split()
    if len(words) != 1:
        raise InputError(f"expected one graph, found {len(words)}")
    sparse, code = words[0].startswith(":"), words[0].removeprefix(":")
    if not re.fullmatch(r"[?-~]+", code):
        raise InputError(f"graph6 uses only the characters from ? to ~, found {quote(words[0])}")
    size = code[2:8] if code.startswith("~~") else code[1:4] if code[0] == "~" else code[0]
    vertices = sum((ord(c) - 63) << 6 * k for k, c in enumerate(reversed(size)))
    if vertices > MAX_GRAPH6_VERTICES or len(code) > MAX_GRAPH6_VERTICES**2 // 12 + 8:
        raise LimitError(f"the graph is past graph6's limit of {MAX_GRAPH6_VERTICES:,} vertices")
    read: Any = networkx.from_sparse6_bytes if sparse else networkx.from_graph6_bytes
    try:
        graph = read(words[0].encode())
    except (networkx.NetworkXError, IndexError, ValueError) as error:
        raise InputError(f"the string has the wrong length ({error})") from None
    pairs = enumerate(sorted(sorted(edge) for edge in graph.edges()))
    edges = (Edge(f"edge {i}", str(u), str(v), {}) for i, (u, v) in pairs)
    return graph_document(edges, options, note)
