"""Loading an instance from wherever it is, in whichever format."""

import os
import re
import warnings
from collections.abc import Mapping
from typing import Any

from verify.formats.decoding import Note, decode
from verify.formats.documents import read_json, read_toml, read_yaml
from verify.formats.files import PathLike, read_bytes
from verify.formats.options import Options, apply
from verify.model.builtin import BUILTINS, builtin, is_builtin
from verify.model.certificate import FORMAT, VERSIONS
from verify.model.constraints.graphs import keep_vertices_apart, lookalikes
from verify.model.errors import InputError, LimitError
from verify.model.fields import choice, mapping, suggestion
from verify.model.instance import Instance
from verify.model.limits import MAX_TEXT_BYTES
from verify.model.objects import edge_attribute, graph_edges, is_constraint
from verify.model.rational import quote

Source = Instance | PathLike | Mapping[str, Any]

DOCUMENTS = {"json": read_json, "toml": read_toml, "yaml": read_yaml}
FORMATS = (*DOCUMENTS, "csv", "xlsx", "edgelist", "sif", "graphml", "gml", "graph6", "revlex")
_ALIASES = {"yml": "yaml", "tsv": "csv", "xlsm": "xlsx", "edges": "edgelist", "g6": "graph6"}
_ALIASES |= {"s6": "graph6", "sparse6": "graph6"} | {name: name for name in FORMATS}
_UNSUPPORTED = {  # by how the text begins, after any comments
    "DOT (Graphviz)": r"""(strict\s++)?(di)?graph\b[^{\n]*+\s*+\{(?!['"][^'"]*+['"]:|\})""",
    "Pajek": r"\*(vertices|network)\b",
    "DIMACS": r"(c\b.*+\s++)*+p[ \t]++\w++[ \t]++[0-9]++[ \t]++[0-9]",
}
_COMMENTS = r"\s*+(?:(?:(?:#|%|//).*+|/\*[\s\S]*?\*/)\s*+)*+"
_KEY = r"""["']?(constraint[\w.]*|x|distributions|joint)["']?"""
_SIGNS = {  # tried in this order on a file whose name does not say
    "gml": rf"(?i)\A{_COMMENTS}(?:(?:creator|version)\b.*+\s++)*+graph\s*+\[",
    "toml": rf"(?im)^[ \t]*+({_KEY}[ \t]*=|\[\[?constraint)",
    "graph6": r"\A\s*+(>>\w+6<<|(?!.?[]}]?\s*+\Z):?[?-~]++\s*+\Z)",
    "json": r"\A\s*+([{\[]|//)",
    "graphml": r"\A\s*+<",
    "yaml": rf"(?im)^[ \t]*+{_KEY}[ \t]*:",
    "revlex": r"\A[\s0-9]*+\*[\s0*]*+\Z",
}
_NO_OPTIONS = Options()


def _warn(message: str) -> None:
    warnings.warn(message, stacklevel=2)


def load_instance(
    source: Source | None, options: Options = _NO_OPTIONS, note: Note = _warn
) -> Instance:
    if isinstance(source, Instance) and options.change_nothing():
        return source
    return Instance.from_dict(read_document(source, options, note))


def read_document(
    source: Source | None, options: Options = _NO_OPTIONS, note: Note = _warn
) -> dict[str, Any]:
    """The instance as plain data with its top-level keys in lower case, not yet validated.

    `note` is told of every guess, of every column left unused and of what was snapped.
    """
    unused = ["input_format", "encoding", "sheet", "x_column"]
    if isinstance(source, Instance):
        document = source.to_dict()
    elif is_constraint(source):
        document, unused = _from_object(source, options), unused[:-1]
    elif isinstance(source, Mapping):
        document = _instance_in(source)
    elif source is None:
        document = {}
    elif not isinstance(source, str | os.PathLike):
        raise InputError(
            f"expected a path, a name, a dict, a graph or a matroid, found {type(source).__name__}"
        )
    elif isinstance(source, str) and _names_builtin(source):
        document = builtin(source).to_dict()
    else:
        document, unused = _read_file(source, options, note), []
    for name in unused:
        if getattr(options, name) is not None:
            note(f"--{name.replace('_', '-')} is not used, as the instance is not read from a file")
    document = apply(document, options, note)
    if source is None and not {"constraint", "x"} <= set(document):
        raise InputError(
            "give an instance: a file, a built-in name such as hat:3, "
            "or a constraint and x, such as --rank 1 --x 9/10,1/10"
        )
    return document


def _from_object(constraint: object, options: Options) -> dict[str, Any]:
    if options.x is not None:
        return {"constraint": constraint}
    if (edges := graph_edges(constraint)) is None:
        raise InputError(f"a {type(constraint).__name__} is only a constraint; give x as well")
    return {"constraint": constraint, "x": edge_attribute(edges, options.x_column or "x")}


def _names_builtin(source: str) -> bool:
    if source == "-" or os.path.isfile(source):
        return False
    if is_builtin(source) or os.path.exists(source):
        return is_builtin(source)
    if re.search(r"[./\\]", source.split(":")[0]):
        raise InputError(f"cannot read {source}: there is no such file")
    hint = suggestion(source.split(":")[0], BUILTINS)
    raise InputError(f"{source} is neither a file nor a built-in instance; {hint}")


def _instance_in(data: object) -> dict[str, Any]:
    """A certificate stands for its instance. It is not checked here."""
    document = mapping(data, "the instance")
    document.pop("$schema", None)
    if not isinstance(document.get("format"), str) or document["format"] != FORMAT:
        return document
    if document.get("version") not in VERSIONS:
        raise InputError(f"unknown certificate version {quote(document.get('version'))}")
    return keep_vertices_apart(mapping(document.get("instance"), "the certificate's instance"))


def _read_file(path: PathLike, options: Options, note: Note) -> dict[str, Any]:
    data = read_bytes(path)
    name = where = "standard input" if path == "-" else os.fspath(path)

    def located(message: str) -> None:
        note(f"{name}: {message}")

    try:
        kind = _stated_format(name, options)
        if data.startswith(b"PK\x03\x04"):
            from verify.formats.workbooks import sheet_as_text

            where = f"{name} (read as xlsx)"
            kind, text = "csv", sheet_as_text(data, options, located)
        else:
            text = decode(data, options.encoding, located)
            if not text.strip():
                raise InputError("it is empty")
            if kind == "xlsx" or options.sheet is not None:
                raise InputError("it is text, and not a workbook")
            kind = _format(kind, text, options)
            where = f"{name} (read as {kind})"
        if kind != "json" and len(text) > MAX_TEXT_BYTES:
            raise LimitError(
                f"only JSON may be larger than the limit of {MAX_TEXT_BYTES >> 20} MiB"
            )
        document = _parse(text, kind, options, located)
    except (InputError, LimitError) as error:
        raise type(error)(f"{where}: {error}") from None
    if pair := lookalikes(document.get("constraint")):
        located(f"{quote(pair[0])} and {quote(pair[1])} look alike, but are two vertices")
    return document


def format_of(name: PathLike) -> str | None:
    """The format that a file's extension names."""
    return _ALIASES.get(os.path.splitext(name)[1][1:].lower())


def _stated_format(name: str, options: Options) -> str | None:
    if options.input_format is None:
        return format_of(name)
    return _ALIASES[choice(options.input_format, "input format", _ALIASES)]


def _format(stated: str | None, text: str, options: Options) -> str:
    if stated not in (None, "edgelist"):
        return stated
    unread = [name for name, sign in _UNSUPPORTED.items() if re.match(_COMMENTS + sign, text, re.I)]
    if text.lstrip().startswith("%%MatrixMarket"):
        unread.append("Matrix Market")
    if unread:
        raise InputError(
            f"the format {unread[0]} is not supported; "
            "save the graph as an edge list, GraphML or GML"
        )
    if stated is None:
        if re.match(r'\s*+\{\s*+"', text):
            return "json"
        for kind, sign in _SIGNS.items():
            if re.search(sign, text):
                return kind
    return "csv" if _is_table(text, options, titles=stated is None) else "edgelist"


def _is_table(text: str, options: Options, *, titles: bool) -> bool:
    """Whether a header says more than an edge list's could: two words may be an edge instead."""
    from verify.formats.delimited import is_comment
    from verify.formats.tables import read_settings, table_header

    header = table_header(text, options)
    if header is None:
        return False
    words = [cell for cell in header.cells if cell]
    titled = any(line.strip() and not is_comment(line) for line in header.above)
    if (titled and not titles) or (header.commented and not header.meanings & {"x", "u", "v"}):
        return False
    if len(words) != 2:
        return len(header.meanings) > 1 or "x" in header.meanings or not header.commented
    if header.meanings == {"u", "v"}:
        return bool(read_settings(header)) or (titled and len("".join(words)) > 2)
    if len(header.meanings) == 2 and len("".join(words)) > 2:
        return True
    return titles and header.separator not in " \t" and not header.meanings < {"u", "v"}


def _parse(text: str, kind: str, options: Options, note: Note) -> dict[str, Any]:
    if kind in DOCUMENTS:
        if options.x_column is not None:
            raise InputError("--x-column applies only to a table or a graph")
        return _instance_in(DOCUMENTS[kind](text))
    if kind == "revlex":
        if options.x_column is not None:
            note("--x-column is not used, as a revlex string has no columns")
        return {"constraint": {"type": "revlex", "revlex": _one_matroid(text)}}
    from verify.formats import edge_lists, gml, graphml, graphs, tables

    readers = {
        "csv": tables.read_table,
        "edgelist": edge_lists.read_edge_list,
        "sif": edge_lists.read_sif,
        "graphml": graphml.read_graphml,
        "gml": gml.read_gml,
        "graph6": graphs.read_graph6,
    }
    return readers[kind](text, options, note)


def _one_matroid(text: str) -> str:
    lines = [line for line in map(str.strip, text.split("\n")) if line and line[0] != "#"]
    if len(lines) != 1:
        raise InputError(f"expected one matroid on one line, found {len(lines)} lines")
    return lines[0]
