"""Plain text for the terminal. Nothing here is markup, so users' labels stay text."""

from collections.abc import Iterable, Sequence

from verify.cli.streams import as_shown
from verify.present.alignment import aligned
from verify.present.escapes import plain


def printable(value: str) -> str:
    """Control characters are shown as escapes, so that a label cannot steer the terminal."""
    return value if value.isprintable() else plain(value)


def table(
    header: Sequence[str], rows: Iterable[Sequence[str]], most: int | None = None
) -> list[str]:
    """Aligned lines. With `most`, the middle of a longer table is left out."""
    body = [[as_shown(printable(cell)) for cell in row] for row in [header, *rows]]
    hidden = 0 if most is None else max(len(body) - 1 - most, 0)
    if hidden:
        del body[-hidden - 1 : -1]
    lines = aligned(body)
    if hidden:
        lines.insert(-1, f"  ... {hidden:,} more rows; --json has them all")
    return lines
