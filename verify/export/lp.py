"""The CPLEX LP format, in the subset that every reader accepts: integers and short lines."""

from collections.abc import Iterable, Iterator
from itertools import chain

from verify.export.program import OBJECTIVE, LinearProgram, ProgramRow
from verify.model.rational import text

_WIDTH = 79


def lp_lines(program: LinearProgram) -> Iterator[str]:
    """The file, a line at a time. The format makes every variable non-negative by default."""
    yield from program.comments("\\")
    yield f"Maximize\n obj: {OBJECTIVE}\nSubject To\n"
    for row in program.rows():
        relation = f"{'=' if row.equality else '<='} {text(row.bound)}"
        yield from wrapped(chain([f"{row.name}:"], _terms(row), [relation]))
    yield "End\n"


def _terms(row: ProgramRow) -> Iterator[str]:
    plus = ""
    for name, a in row.terms.items():
        sign = "- " if a < 0 else plus
        yield f"{sign}{name}" if abs(a) == 1 else f"{sign}{text(abs(a))} {name}"
        plus = "+ "


def wrapped(words: Iterable[str]) -> Iterator[str]:
    """Indented lines, which are long only where a single word is."""
    line = ""
    for word in words:
        if line and len(line) + len(word) >= _WIDTH:
            yield line + "\n"
            line = "  "
        line += " " + word
    yield line + "\n"
