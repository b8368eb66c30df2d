"""A table with a row for each element, and with settings and titles above its header."""

import dataclasses
import re
from typing import Any

from verify.formats.columns import limited, meaning, near_miss, plain_name, read_columns
from verify.formats.decoding import Note
from verify.formats.delimited import Header, Record, find_header, is_comment, records, split
from verify.formats.options import Options
from verify.formats.orders import with_active, with_order
from verify.model.arrivals import ORDER_WORDS, Fixed
from verify.model.arrivals.mixture import FORWARD_BACKWARD
from verify.model.errors import InputError
from verify.model.instance import POLYTOPES
from verify.model.rational import quote

_NUMBER = r"[0-9][0-9.,/eE+-]*"
_SETTINGS = {  # with the values that make a misspelt setting more likely than a title
    "type": "graphic|matching|knapsack|partition|uniform",
    "rank": _NUMBER,
    "capacity": _NUMBER,
    "order": "|".join([*ORDER_WORDS, "[0-9]+(,[0-9]+)+"]),
    "polytope": "|".join(POLYTOPES),
    "vanishing": "true|false",
    "active": "one|independent",
}
_TOTALS = ("total", "totals", "sum", "subtotal", "grandtotal", "summe", "gesamt")
_CHANCE = re.compile(r"[01]|[01]?[.,][0-9]+|[0-9]+/[0-9]+|[0-9.,]+ ?%")


def table_header(text: str, options: Options) -> Header | None:
    return find_header(text, lambda heading: meaning(heading, options.x_column))


def read_table(text: str, options: Options, note: Note) -> dict[str, Any]:
    header = table_header(text, options)
    if header is None:
        raise InputError(
            "found no header row; the table needs column names such as u, v, x or element, size, x"
            ". If each line is an edge, give --input-format edgelist"
        )
    settings = read_settings(header)
    _refuse_data(header, options.x_column)
    _note_titles(header, note)
    named = {"kind" if key == "type" else key: value for key, value in settings.items()}
    above = {key: value for key, value in named.items() if getattr(options, key) is None}
    implied: Any = {key: above[key] for key in ("kind", "rank") if key in above}
    rows = limited(records(text, header, note))
    if not rows:
        raise InputError(f"there are no rows under the header in line {header.line + 1}")
    _refuse_totals(rows[-1])
    marks = ".," if header.separator == ";" else "."
    headings = header.cells[: len(rows[0].cells)]
    options = dataclasses.replace(options, **implied)
    document = read_columns(headings, rows, options, note, marks, above)
    kind = document["constraint"]["type"]
    for key, kinds in (("rank", ["uniform"]), ("capacity", ["knapsack", "partition"])):
        if key in settings and kind not in kinds:
            raise InputError(f"the {key} above the header does not apply to a {kind} constraint")
    twice = header.meanings & above.keys()
    starts_from_a_list = settings.get("order", "").lower() in (Fixed.name, FORWARD_BACKWARD)
    if starts_from_a_list and isinstance(document.get("order"), list):
        twice.discard("order")
    for key in sorted(twice):
        note(f"{key!r} is set both above the header and in a column; the former counts")
    if "active" in settings:
        document = with_active(document, settings["active"])
    if "order" in settings:
        document = with_order(document, settings["order"], note)
    return document | {key: settings[key] for key in ("polytope", "vanishing") if key in settings}


def read_settings(header: Header) -> dict[str, str]:
    """Lines such as `type,matching` or `rank: 2` above the header. Any other line is a title."""
    found: dict[str, str] = {}
    for k, line in enumerate(header.above):
        cells = [cell for cell in re.split(r'[\s"#,;|:=]+', line.strip(), maxsplit=200) if cell]
        if len(cells) < 2 or not re.match(rf'[\s#|",;]*+\w+"?\s*[:={header.separator},;]', line):
            continue
        key, value = cells[0].lower(), ",".join(cells[1:])
        if key in _SETTINGS:
            if key in found:
                raise InputError(f"line {k + 1}: {key} is given twice")
            one_number = len(cells) == 2 or (header.separator != "," and value in line)
            if key in ("rank", "capacity") and not one_number:
                raise InputError(
                    f"line {k + 1}: the {key} must be one number, found {quote(line.strip())}; "
                    "write a decimal point, and no thousands separator"
                )
            found[key] = value
        elif (meant := near_miss(key, _SETTINGS)) and re.fullmatch(_SETTINGS[meant], value, re.I):
            raise InputError(
                f"unknown setting in line {k + 1}, {quote(cells[0])}; did you mean {meant!r}?"
            )
    return found


def _note_titles(header: Header, note: Note) -> None:
    """`type matching`, with only a space between, may be a title or may be meant as a setting."""
    for k, line in enumerate(header.above if header.separator != " " else (), 1):
        key, _, value = line.strip(' \t",;|').lower().partition(" ")
        if key in _SETTINGS and re.fullmatch(_SETTINGS[key], value):
            note(f"line {k} was read as a title; if it is a setting, put a colon after {key!r}")


def _refuse_data(header: Header, x_column: str | None) -> None:
    """Sorting a sheet can move its header below some of its rows, which are not titles."""
    for k, line in enumerate(header.above):
        cells = split(line, header.separator)
        pairs = zip(header.cells, cells + [""] * len(header.cells), strict=False)
        named = [(meaning(heading, x_column), cell) for heading, cell in pairs if heading]
        first = next(filter(None, cells), "")
        if is_comment(line) or plain_name(first.partition(":")[0]) in _SETTINGS:
            continue
        if "x" in header.meanings:
            fits = any(name == "x" and _CHANCE.fullmatch(cell) for name, cell in named)
        else:
            fits = len(named) == len(list(filter(None, cells))) > 1 and all(c for _, c in named)
        if fits:
            raise InputError(
                f"line {k + 1} looks like data, but is above the header; "
                "move it below, or start it with # if it is a title"
            )


def _refuse_totals(row: Record) -> None:
    words = [cell for cell in row.cells if re.search(r"[^\W\d_]{2}", cell)]
    if len(words) == 1 and plain_name(words[0]) in _TOTALS:
        raise InputError(
            f"{row.place} looks like a row of totals; delete it, or rename the element"
        )
