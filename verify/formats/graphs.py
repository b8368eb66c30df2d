"""Edge lists, GraphML and graph6. Element i is the i-th edge of the file."""

import io
import re
import warnings
from collections.abc import Iterator
from typing import Any

from verify.formats.columns import Columns, Row, limited
from verify.formats.decoding import Note
from verify.formats.options import Options
from verify.model.constraints.graphs import distinct_names
from verify.model.errors import InputError, LimitError
from verify.model.limits import MAX_COLUMNS, MAX_ELEMENTS, MAX_GRAPH6_VERTICES, MAX_NESTING
from verify.model.rational import quote

Edge = tuple[str, dict[str, str]]  # where it is in the file, and its ends and attributes by name

_ATTRIBUTE = re.compile(
    r"""\s*+(['"])(?P<key>[^'"]*+)\1\s*+:\s*+(?:np\.\w++\(|Decimal\()?
    (?:Fraction\((?P<top>\d++),\s*+(?P<bottom>\d++)|'(?P<single>[^']*+)'|"(?P<double>[^"]*+)"
      |(?P<bare>[\w.+/%-]++))\)?\s*+(?:,|\Z)""",
    re.VERBOSE,
)
_COMMENT = re.compile(r"^((?:[^#{]++|\{[^}]*+\}|(?<=\S)#)*+)#.*")
_NAMESPACE = "http://graphml.graphdrawing.org/xmlns"


def _document(edges: Iterator[Edge] | list[Edge], options: Options, note: Note) -> dict[str, Any]:
    headings: dict[str, None] = {}

    def rows() -> Iterator[Row]:
        for place, data in edges:
            headings.update(dict.fromkeys(data))
            if len(headings) > MAX_COLUMNS:
                raise LimitError(f"the edges have more than {MAX_COLUMNS} attributes, the limit")
            yield Row(place, [data.get(name, "") for name in headings])

    found = limited(rows())
    if not found:
        raise InputError("the graph has no edges")
    padded = [Row(place, [*cells, *[""] * (len(headings) - len(cells))]) for place, cells in found]
    return Columns(list(headings), padded, options).document(note)


def read_edge_list(text: str, options: Options, note: Note) -> dict[str, Any]:
    """The forms that networkx writes. Its reader is not used, as it reorders edges and rounds."""
    lines = (_COMMENT.sub(r"\1", line, 1).strip() for line in io.StringIO(text))
    edges = (_edge(line, f"line {k}") for k, line in enumerate(lines, 1) if line)
    document = _document(edges, options, note)
    first, *others = document["constraint"].get("edges") or [["", ""]]
    ends = {v for edge in others for v in edge}
    if "x" not in document and first == [str(len(ends)), str(len(others))]:
        note("the first line was read as an edge; delete it if it counts the vertices and edges")
    return document


def _edge(line: str, place: str) -> Edge:
    ends, brace, attributes = (part.strip() for part in line.partition("{"))
    spaced = len(ends.split()) > 1 and not re.search(r",\s|\s,", ends)
    separator = next((s for s in ";\t" if s in ends), None if spaced else ",")
    words = [word.strip() for word in ends.split(separator) if word.strip()]
    if len(words) not in ((2,) if brace else (2, 3)):
        raise InputError(f"{place}: expected two vertices and then x, found {quote(line)}")
    data = dict(zip("uvx", words, strict=False))
    rest, at = attributes.removesuffix("}").strip(), 0
    while at < len(rest) or (brace and not attributes.endswith("}")):
        match = _ATTRIBUTE.match(rest, at)
        if not match or match["key"] in data:
            raise InputError(f"{place}: expected attributes such as {{'x': 0.5}}, each named once")
        fraction = match["top"] and f"{match['top']}/{match['bottom']}"
        data[match["key"]] = fraction or match["single"] or match["double"] or match["bare"] or ""
        at = match.end()
    return place, data


def read_graphml(text: str, options: Options, note: Note) -> dict[str, Any]:
    text = re.sub(r"<graphml\b(?![^<>]*xmlns=)", f'<graphml xmlns="{_NAMESPACE}"', text, count=1)
    count = _count_edges(text.strip())
    try:
        with warnings.catch_warnings(action="ignore"):
            edges = _graphml_edges(text.strip())
    except InputError:
        raise
    except Exception as error:  # networkx lets many kinds through on a malformed file
        raise InputError(f"not valid GraphML: {str(error)[:200]}") from None
    if len(edges) != count:
        raise InputError(f"only {len(edges)} of its {count} edges are in the top-level graph")
    names = distinct_names(data[end] for _, data in edges for end in "uv")
    renamed = [(place, data | {end: names[data[end]] for end in "uv"}) for place, data in edges]
    return _document(renamed, options, note)


def _count_edges(text: str) -> int:
    """A first pass, which refuses what would explode when built as a tree."""
    from xml.parsers import expat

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
    return edges


def _graphml_edges(text: str) -> list[Edge]:
    from xml.etree.ElementTree import fromstring

    from networkx.readwrite.graphml import GraphMLReader

    edges: list[Edge] = []

    def add_edge(graph: object, element: Any, keys: dict[str, Any]) -> None:
        place = f"edge {len(edges)}"
        data = defaults | reader.decode_data_elements(keys, element)
        if None in (element.get("source"), element.get("target")):
            raise InputError(f"{place} lacks a source or a target")
        cells = {name: str(value).strip() for name, value in data.items()}
        ends = {"u": element.get("source"), "v": element.get("target")}
        edges.append((place, ends | cells | ends))

    # Left alone, the reader would turn x into floats and list the edges vertex by vertex.
    reader: Any = GraphMLReader()
    reader.python_type = dict.fromkeys(reader.python_type, str)
    reader.add_edge = add_edge
    keys, given = reader.find_graphml_keys(fromstring(text))
    defaults = {keys[k]["name"]: given[k] for k in given if keys[k]["for"] in ("edge", "all", None)}
    if (graphs := len(list(reader(string=text)))) != 1:
        raise InputError(f"expected one graph, found {graphs}")
    return edges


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
    edges = ((f"edge {i}", {"u": str(u), "v": str(v)}) for i, (u, v) in pairs)
    return _document(edges, options, note)
