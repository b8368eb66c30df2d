"""Reading rows of results, from JSON Lines or CSV, with every digit kept."""

import csv
import io
import json
import re
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any

from verify.formats.files import PathLike, read_bytes
from verify.model.errors import InputError
from verify.model.fields import label, mapping

Row = dict[str, Any]
Rows = PathLike | Iterable[Mapping[str, Any]]
_ALIASES = {"c": "value", "c*": "value", "c_star": "value", "dual": "y", "λ": "lambda"}
_LISTS = ("y", "q", "lambda", "columns")
_NUMBERED = re.compile(r"(y|q|lambda|λ)[_\[]?([0-9]{1,6})\]?")


def read_rows(source: Rows) -> list[tuple[str, Row]]:
    """Each row with its id. Empty cells and nulls are left out."""
    if isinstance(source, str) or not isinstance(source, Iterable):
        numbered = _parse(source)
    else:
        numbered = [(f"row {k}", row) for k, row in enumerate(source, 1)]
    rows = []
    for where, given in numbered:
        entries = mapping(given, where).items()
        row = {_ALIASES.get(key, key): value for key, value in entries if value is not None}
        if "id" not in row:
            raise InputError(f'{where} has no "id"')
        rows.append((re.sub(r"\.0*$", "", label(row["id"], f"the id in {where}")), row))
    return rows


def _parse(path: PathLike) -> list[tuple[str, Any]]:
    data = read_bytes(path)
    try:
        content = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        raise InputError(f"{path} is not UTF-8 text") from None
    if content.lstrip().startswith("["):
        return [(f"row {k} of {path}", row) for k, row in enumerate(_json(content, path), 1)]
    if not content.lstrip().startswith("{"):
        return _table(content.lstrip(), path)
    lines = ((f"line {k} of {path}", line) for k, line in enumerate(content.split("\n"), 1))
    return [(where, _json(line, where)) for where, line in lines if line.strip()]


def _json(content: str, where: object) -> Any:
    try:
        return json.loads(content, parse_float=Decimal, parse_constant=str)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{where} is not valid JSON: {error}") from None


def _table(content: str, path: PathLike) -> list[tuple[str, Any]]:
    separator = max(",;\t", key=content.partition("\n")[0].count)
    try:
        header, *body = [*csv.reader(io.StringIO(content, newline=""), delimiter=separator)] or [[]]
    except csv.Error as error:
        raise InputError(f"{path} is not valid CSV: {error}") from None
    names = [name.strip().lower() for name in header]
    if len(set(names)) < len(names):
        raise InputError(f"the header of {path} names a column twice")
    rows = []
    for k, cells in enumerate(body, 2):
        where = f"line {k} of {path}"
        if any(cell.strip() for cell in cells[len(names) :]):
            raise InputError(f"{where} has more cells than the header; quote a cell with a list")
        pairs = zip(names, map(str.strip, cells), strict=False)
        if filled := {name: cell for name, cell in pairs if cell}:
            rows.append((where, _with_lists(filled)))
    return rows


def _with_lists(cells: dict[str, str]) -> Row:
    """A list is one cell, such as `[0.5, 1]` or `0.5 1`, or the columns y0, y1 and so on."""
    row: Row = {}
    parts: list[tuple[int, str, str]] = []
    for name, cell in cells.items():
        if match := _NUMBERED.fullmatch(name):
            parts.append((int(match[2]), match[1], cell))
        elif name == "columns":
            row[name] = [_entries(part) for part in re.findall(r"\[([^\[\]]*)\]", cell)]
        else:
            row[name] = _entries(cell) if _ALIASES.get(name, name) in _LISTS else cell
    for _, name, cell in sorted(parts):
        row.setdefault(name, []).append(cell)
    return row


def _entries(cell: str) -> list[str]:
    return re.findall(r"[^\s,;\[\]()\"']+", cell)
