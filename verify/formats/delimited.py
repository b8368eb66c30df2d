"""Text in rows and cells, as spreadsheets save it: finding the separator, the header, the rows."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from verify.formats.decoding import Note
from verify.model.errors import InputError, LimitError
from verify.model.limits import MAX_BYTES, MAX_COLUMNS
from verify.model.rational import quote

_SEPARATORS = "\t;,| "  # the comma after these two, so that a lone column may have decimal commas
_HEADER_WITHIN = 100  # lines
_WIDEST_HEADER = 50_000  # characters


class Record(NamedTuple):
    place: str  # such as "line 3"
    cells: Sequence[str]


class Header(NamedTuple):
    line: int  # counted from 0
    separator: str
    cells: list[str]
    meanings: set[str]  # of the cells that name a known column
    above: list[str]  # the lines before it
    commented: bool


def split(line: str, separator: str) -> list[str]:
    rows = csv.reader([line[:_WIDEST_HEADER]], delimiter=separator, skipinitialspace=True)
    return [cell.strip() for cell in next(rows, [])]


def find_header(text: str, meaning: Callable[[str], str | None]) -> Header | None:
    """The first line with the most known column names. A line with a number in it is data."""
    best = None
    lines = text.split("\n", _HEADER_WITHIN)[:_HEADER_WITHIN]
    for k, line in enumerate(lines):
        for separator in _SEPARATORS if len(line) <= _WIDEST_HEADER else "":
            cells = split(line.lstrip("#% ") if separator == " " else line, separator)
            meanings = {name for cell in cells if cell and (name := meaning(cell))}
            prose = separator == " " and 2 * len(meanings) <= len(cells)
            numeric = any(re.fullmatch(r"[0-9][0-9.,/%eE+-]*", cell) for cell in cells)
            unsplit = len(cells) == 1 and cells[0] != cells[0].strip(_SEPARATORS)
            if len(meanings) > len(best.meanings if best else ()) and not (
                prose or numeric or unsplit
            ):
                best = Header(k, separator, cells, meanings, lines[:k], is_comment(line))
    return best


def is_comment(line: str) -> bool:
    return line.lstrip().startswith(("#", "%"))


def records(text: str, header: Header, note: Note) -> Iterator[Record]:
    """The rows under the header, each with one cell for each of the header's."""
    if any(header.cells[MAX_COLUMNS:]):
        raise LimitError(f"there are more than {MAX_COLUMNS:,} columns, which is the limit")
    body = (text + "\n").split("\n", header.line + 1)[-1]
    width, start = len(header.cells[:MAX_COLUMNS]), header.line + 2
    lines = (line.rstrip(" \n") + "\n" for line in io.StringIO(body))
    reader = csv.reader(lines, delimiter=header.separator, skipinitialspace=True, strict=True)
    previous = csv.field_size_limit(MAX_BYTES)
    try:
        for raw in reader:
            place, start = f"line {start}", header.line + 2 + reader.line_num
            cells = [cell.strip() for cell in raw]
            if not _is_filler(cells, header):
                _refuse_spill(place, cells, header)
                yield Record(place, (cells + [""] * width)[:width])
            elif header.separator != " " and is_comment("".join(cells[:1])) and any(cells[1:]):
                note(f"{place} starts with {quote(cells[0])}, and was read as a comment")
    except csv.Error as error:
        raise InputError(f"line {start}: a quotation mark is out of place ({error})") from None
    finally:
        csv.field_size_limit(previous)


def _is_filler(cells: list[str], header: Header) -> bool:
    """An empty row, a comment, or the rule under a Markdown header."""
    if not any(cells) or all(re.fullmatch(r"(:?-{2,}+:?)?", cell) for cell in cells):
        return True
    lone = header.separator == " " or not any(cells[1:])
    return cells[0].startswith("# ") or (lone and cells[0].partition(" ")[0] in ("#", "%"))


def _refuse_spill(place: str, cells: list[str], header: Header) -> None:
    """A separator inside a cell pushes its end past the header, or under an empty heading."""
    for k, cell in enumerate(cells):
        if not cell or not k or (k < len(header.cells) and header.cells[k]):
            continue
        cut = header.separator == "," and cells[k - 1].isdigit() and cell[0].isdigit()
        if cut or k >= min(len(header.cells), MAX_COLUMNS) or header.separator == " ":
            message = f"{place}: {quote(cell)} is under no column name"
            if cut:
                message += "; a decimal comma needs semicolons between cells"
            elif header.separator in ", ":
                message += f"; put a cell that holds {header.separator!r} in quotation marks"
            raise InputError(message)
