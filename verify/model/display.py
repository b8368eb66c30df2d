"""Counts in descriptions, and the hook through which notebooks show results."""

from collections.abc import Callable
from typing import ClassVar


def how_many(count: int, one: str, several: str = "") -> str:
    """The count with its noun, whose plural takes an s unless it is given.

    >>> how_many(1, "basis", "bases"), how_many(2, "basis", "bases"), how_many(0, "row")
    ('1 basis', '2 bases', '0 rows')
    """
    return f"{count} {one if count == 1 else several or one + 's'}"


class Displayed:
    """Shown as HTML in a notebook, by the renderer that the package installs as it is imported."""

    render: ClassVar[Callable[[object], str]]

    def _repr_html_(self) -> str:
        return Displayed.render(self)
