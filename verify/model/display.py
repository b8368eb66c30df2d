"""The hook through which notebooks show results."""

from collections.abc import Callable
from typing import ClassVar


class Displayed:
    """Shown as HTML in a notebook, by the renderer that the package installs as it is imported."""

    render: ClassVar[Callable[[object], str]]

    def _repr_html_(self) -> str:
        return Displayed.render(self)
