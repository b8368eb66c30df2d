"""Tables as spreadsheets save them: finding the separator, the header and the rows."""

import csv
import dataclasses
import io
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from verify.formats.columns import Columns, Row, limited, meaning, plain_name, refuse_misspelling
from verify.formats.decoding import Note
from verify.formats.options import Options, read_order
from verify.model.errors import InputError, LimitError
from verify.model.limits import MAX_COLUMNS, MAX_TEXT_BYTES
from verify.model.rational import quote

_SEPARATORS = "\t;,| "  # the comma after these two, so that a lone column may have decimal commas
_HEADER_WITHIN = 100  # lines
_WIDEST_HEADER = 50_000  # characters
_SETTINGS = ("type", "rank", "capacity", "order")
_TOTALS = ("total", "totals", "sum", "subtotal", "grandtotal", "summe", "gesamt")
_CHANCE = re.compile(r"[01]|[01]?[.,][0-9]+|[0-9]+/[0-9]+|[0-9.,]+ ?%")


class Header(NamedTuple):
    line: int  # counted from 0
    separator: str
    cells: list[str]
    known: int


def find_header(text: str, x_column: str | None) -> Header | None:
    """The first line with the most known column names. A line with a number in it is data."""
    best = None
    for k, line in enumerate(text.split("\n", _HEADER_WITHIN)[:_HEADER_WITHIN]):
        for separator in _SEPARATORS if len(line) <= _WIDEST_HEADER else "":
            cells = _split(line.lstrip("# ") if separator == " " else line, separator)
            known = len({meaning(cell, x_column) for cell in cells if cell} - {None})
            prose = separator == " " and 2 * known <= len(cells)
            numeric = any(re.fullmatch(r"[0-9][0-9.,/%eE+-]*", cell) for cell in cells)
            if known > (best.known if best else 0) and not prose and not numeric:
                width = max(j for j, cell in enumerate(cells) if cell) + 1
                best = Header(k, separator, cells[:width], known)
    return best


def read_table(text: str, options: Options, note: Note) -> dict[str, Any]:
    header = find_header(text, options.x_column)
    if header is None:
        raise InputError(
            "found no header row; the table needs column names such as u, v, x or element, size, x"
        )
    if len(header.cells) > MAX_COLUMNS:
        raise LimitError(f"there are more than {MAX_COLUMNS:,} columns, which is the limit")
    *above, _, body = (text + "\n").split("\n", header.line + 1)
    _refuse_data(above, header, options.x_column)
    settings = _settings(above, header.separator)
    given = {"kind": settings.get("type")} | {k: settings.get(k) for k in ("rank", "capacity")}
    unset: Any = {key: value for key, value in given.items() if getattr(options, key) is None}
    previous = csv.field_size_limit(MAX_TEXT_BYTES)
    try:
        rows = limited(_rows(body, header))
    finally:
        csv.field_size_limit(previous)
    if not rows:
        raise InputError(f"there are no rows under the header in line {header.line + 1}")
    _refuse_totals(rows[-1])
    marks = ".," if header.separator == ";" else "."
    columns = Columns(header.cells, rows, dataclasses.replace(options, **unset), marks)
    document = columns.document(note)
    kind = document["constraint"]["type"]
    for key, kinds in (("rank", ["uniform"]), ("capacity", ["knapsack", "partition"])):
        if key in settings and kind not in kinds:
            raise InputError(f"the {key} above the header does not apply to a {kind} constraint")
    return document | ({"order": read_order(settings["order"])} if "order" in settings else {})


def _split(line: str, separator: str) -> list[str]:
    cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    return [cell.strip() for cell in cells]


def _settings(above: list[str], separator: str) -> dict[str, str]:
    """Lines such as `type,matching` or `rank: 2` above the header. Any other line is a title."""
    found: dict[str, str] = {}
    for k, line in enumerate(above):
        cells = [cell for cell in re.split(r'[\s"#,;|:=]+', line.strip(), maxsplit=200) if cell]
        if len(cells) < 2 or not re.match(rf'[\s#|"]*+\w+"?\s*[:={separator},;]', line):
            continue
        key, value = cells[0].lower(), ",".join(cells[1:])
        if key in _SETTINGS:
            if key in found:
                raise InputError(f"line {k + 1}: {key} is given twice")
            found[key] = value
        elif len(cells) == 2:
            refuse_misspelling(cells[0], f"setting in line {k + 1},", _SETTINGS)
    return found


def _rows(body: str, header: Header) -> Iterator[Row]:
    width, start = len(header.cells), header.line + 2
    # Only the first column may go unnamed, as the index that a data frame writes.
    named = {0, *(k for k, cell in enumerate(header.cells) if cell)}
    lines = (line.rstrip(" \n") + "\n" for line in io.StringIO(body))
    reader = csv.reader(lines, delimiter=header.separator, skipinitialspace=True, strict=True)
    try:
        for raw in reader:
            place, start = f"line {start}", header.line + 2 + reader.line_num
            cells = [cell.strip() for cell in raw]
            if _is_filler(cells, header):
                continue
            if stray := [cell for k, cell in enumerate(cells) if cell and k not in named]:
                hint = "; a decimal comma needs semicolons between cells" * (
                    header.separator == ","
                )
                raise InputError(f"{place}: {quote(stray[0])} is under no column name{hint}")
            yield Row(place, (cells + [""] * width)[:width])
    except csv.Error as error:
        raise InputError(f"line {start}: a quotation mark is out of place ({error})") from None


def _is_filler(cells: list[str], header: Header) -> bool:
    """An empty row, a comment, or the rule under a Markdown header."""
    if not any(cells) or all(re.fullmatch(r"(:?-{2,}+:?)?", cell) for cell in cells):
        return True
    lone = header.separator == " " or not any(cells[1:])
    return cells[0].startswith("# ") or (lone and cells[0] == "#")


def _refuse_data(above: list[str], header: Header, x_column: str | None) -> None:
    """Sorting a sheet can move its header below some of its rows, which are not titles."""
    for k, line in enumerate(above):
        cells = _split(line[:_WIDEST_HEADER], header.separator)
        if len(cells) < len(header.cells) or plain_name(cells[0]) in _SETTINGS:
            continue
        for heading, cell in zip(header.cells, cells, strict=False):
            if meaning(heading, x_column) == "x" and _CHANCE.fullmatch(cell):
                raise InputError(f"line {k + 1} looks like data, but is above the header")


def _refuse_totals(row: Row) -> None:
    words = [cell for cell in row.cells if re.search(r"[^\W\d_]{2}", cell)]
    if len(words) == 1 and plain_name(words[0]) in _TOTALS:
        raise InputError(
            f"{row.place} looks like a row of totals; delete it, or rename the element"
        )
