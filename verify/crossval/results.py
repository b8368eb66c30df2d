"""Reading rows of results, from JSON Lines or CSV, with every digit kept."""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from verify.formats.decoding import decode
from verify.formats.delimited import find_header, records
from verify.formats.documents import read_json
from verify.formats.files import PathLike, read_bytes
from verify.formats.numbers import pointed
from verify.model.errors import InputError
from verify.model.fields import label, mapping

Row = dict[str, Any]
Rows = PathLike | Iterable[Mapping[str, Any]]
_ALIASES = dict.fromkeys(("optimum", "c", "c*", "c_star"), "value") | {"dual": "y", "λ": "lambda"}
_LISTS = ("y", "q", "lambda", "columns")
_NUMBERED = re.compile(r"(y|q|lambda|λ)[_\[]?([0-9]{1,6})\]?")


def read_rows(source: Rows) -> list[tuple[str, Row]]:
    """Each row with its id. Empty cells and nulls are left out.

    A field goes by its usual name. If a row has it under further names, those stay as they are.
    """
    if isinstance(source, str) or not isinstance(source, Iterable):
        numbered = _parse(source)
    else:
        numbered = [(f"row {k}", row) for k, row in enumerate(source, 1)]
    rows = []
    for where, given in numbered:
        entries = mapping(given, where).items()
        row = {key: value for key, value in entries if value is not None}
        for alias, name in _ALIASES.items():
            if alias in row and name not in row:
                row[name] = row.pop(alias)
        if "id" not in row:
            raise InputError(f'{where} has no "id"')
        rows.append((re.sub(r"\.0*$", "", label(row["id"], f"the id in {where}")), row))
    return rows


def versions(row: Row, field: str) -> list[Any]:
    """All that the row gives for this field, under any of its names."""
    return [value for key, value in row.items() if _ALIASES.get(key, key) == field]


def _parse(path: PathLike) -> list[tuple[str, Any]]:
    data = read_bytes(path)
    try:
        # The cells that count are numbers and ids, so a guess at a code page needs no note.
        content = decode(data, None, lambda message: None)
        if content.lstrip().startswith("["):
            return [(f"row {k} of {path}", row) for k, row in enumerate(read_json(content), 1)]
        if not content.lstrip().startswith("{"):
            return [(f"{place} of {path}", row) for place, row in _table(content)]
        rows = []
        for k, line in enumerate(content.split("\n"), 1):
            if line.strip():
                rows.append((f"line {k} of {path}", read_json(line, first_line=k)))
        return rows
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _meaning(heading: str) -> str | None:
    name = _ALIASES.get(heading.lower(), heading.lower())
    return name if name in ("id", "value", *_LISTS) or _NUMBERED.fullmatch(name) else None


def _table(content: str) -> Iterator[tuple[str, Row]]:
    header = find_header(content, _meaning)
    if header is None:
        if content.strip():
            raise InputError('found no header row, with "id" and a column such as "value"')
        return
    names = [name.lower() for name in header.cells]
    known = list(filter(_meaning, names))
    if len(set(known)) < len(known):
        raise InputError("the header names a column twice")
    for place, cells in records(content, header, note=lambda message: None):
        filled = {name: cell for name, cell in zip(names, cells, strict=False) if name and cell}
        yield place, _with_lists(filled)


def _with_lists(cells: dict[str, str]) -> Row:
    """A list is one cell, such as `[0.5, 1]` or `0.5 1`, or the columns y0, y1 and so on."""
    row: Row = {}
    parts: list[tuple[int, str, str]] = []
    for name, cell in cells.items():
        if match := _NUMBERED.fullmatch(name):
            parts.append((int(match[2]), match[1], pointed(cell)))
        elif name == "columns":
            row[name] = [_entries(part) for part in re.findall(r"\[([^\[\]]*)\]", cell)]
        else:
            row[name] = _entries(cell) if _ALIASES.get(name, name) in _LISTS else pointed(cell)
    for _, name, cell in sorted(parts):
        row.setdefault(name, []).append(cell)
    return row


def _entries(cell: str) -> list[str]:
    """Commas part the entries, unless spaces or semicolons already do."""
    words = re.findall(r"[^\s;\[\]()\"']+", cell)
    if len(words) > 1 and not any("," in pointed(word) or word[0] == "," for word in words):
        return [pointed(word) for word in words]
    return re.findall(r"[^\s,]+", " ".join(words))
