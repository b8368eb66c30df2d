"""A census as CSV, with one row for each counted instance."""

import csv
import io
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import lru_cache

from verify.census.parameters import Parameters
from verify.census.store import Finding, weaker_columns
from verify.census.structures import FAMILIES
from verify.formats.files import PathLike, write_text
from verify.model.rational import decimal, optional_text, text

_VERDICTS = {True: "true", False: "false", None: "undecided"}


def write_csv(path: PathLike, parameters: Parameters, rows: Iterable[Finding]) -> None:
    write_text(path, _lines(parameters, rows))


def _lines(parameters: Parameters, rows: Iterable[Finding]) -> Iterator[str]:
    noun = FAMILIES[parameters.family].noun
    findings = "value", "decimal", "scheme_value", "holds", "reason"
    yield _cells("rank", noun, "x", "order", *findings, *weaker_columns(parameters.weaker))
    coordinate = lru_cache(1024)(lambda z: text(Fraction(z, parameters.denominator)))
    for _, case, value, achieved, holds, reason, weaker in rows:
        listed = case.arrival or parameters.arrival.sequence
        order = parameters.order if listed is None else " ".join(map(str, listed))
        found = text(value), decimal(value), optional_text(achieved), _VERDICTS[holds]
        ending = _cells(order, *found, inert(reason or ""), *map(text, weaker))
        for code, point in case.counted(parameters):
            yield f"{case.rank},{code},{' '.join(map(coordinate, point))},{ending}"


def _cells(*cells: str | None) -> str:
    line = io.StringIO()
    csv.writer(line).writerow(cells)
    return line.getvalue()


def inert(cell: str) -> str:
    """Text that a spreadsheet will not run as a formula.

    >>> inert("=1+1"), inert("1+1")
    ("'=1+1", '1+1')
    """
    return f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) else cell
