"""Lining up the cells of a table in a fixed-width font."""

import unicodedata
from collections.abc import Iterator, Sequence

Cells = Sequence[Sequence[str]]


def width(cell: str) -> int:
    """How many columns of a terminal this fills.

    >>> width("中文"), width("e\\N{COMBINING ACUTE ACCENT}")
    (4, 1)
    """
    if cell.isascii():
        return len(cell)
    return sum(map(_character_width, cell))


def _character_width(character: str) -> int:
    if unicodedata.category(character) in ("Mn", "Me"):  # a mark on the character before it
        return 0
    return 2 if unicodedata.east_asian_width(character) in "WF" else 1


def column_widths(cells: Cells) -> list[int]:
    return [max(map(width, column)) for column in zip(*cells, strict=True)]


def padded(cells: Cells) -> Iterator[list[str]]:
    widths = column_widths(cells)
    for row in cells:
        yield [c + " " * (room - width(c)) for c, room in zip(row, widths, strict=True)]


def aligned(cells: Cells) -> list[str]:
    """An indented line for each row."""
    return [("  " + "  ".join(row)).rstrip() for row in padded(cells)]
