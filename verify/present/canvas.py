"""A matplotlib figure in the house style, saved whole or not at all."""

import contextlib
import importlib.util
import io
import textwrap
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from verify.formats.files import PathLike, replacing, require_writable
from verify.model.errors import InputError
from verify.present.escapes import plain

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Told apart in greyscale, and with the common kinds of colour blindness.
BLUE, PALE, RED, INK, GREY = "#0b62a4", "#a9cbe6", "#c8450a", "#222222", "#777777"

_UNDATED: dict[str, Any] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": None}
_STYLE = {
    "text.parse_math": False,  # a label with dollar signs is text
    "svg.fonttype": "none",
    "svg.hashsalt": "ocrs-verify",
    "pdf.fonttype": 42,
    "savefig.dpi": 200,
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "grid.color": "#e6e6e6",
    "legend.frameon": False,
    "figure.titlesize": 10,
    "figure.constrained_layout.use": True,
}


def require_plottable(path: PathLike) -> str:
    """The kind of image that `path` names. Call it before long work, to fail early."""
    kind = Path(path).suffix.lower().removeprefix(".")
    if kind not in _UNDATED:
        raise InputError(f"cannot write {path}: a plot's name must end in .svg, .png or .pdf")
    if importlib.util.find_spec("matplotlib") is None:
        raise InputError(
            'plots need matplotlib. In a clone of ocrs-verify, run: pip install ".[plot]"'
        )
    require_writable(path)
    return kind


@dataclass(frozen=True)
class Canvas:
    figure: "Figure"
    glyphs: frozenset[int] | None  # None if the viewer, not we, will choose the font

    def label(self, given: str) -> str:
        """A user's text, with whatever cannot be drawn spelt out."""
        glyphs = self.glyphs
        return plain(given, lambda c: c.isprintable() and (glyphs is None or ord(c) in glyphs))

    def title(self, *lines: str) -> None:
        width = int(self.figure.get_figwidth() * 12.5)
        wrapped = (part for line in lines for part in textwrap.wrap(self.label(line), width))
        self.figure.suptitle("\n".join(wrapped), linespacing=1.4)


@contextlib.contextmanager
def drawing(path: PathLike, width: float, height: float) -> Iterator[Canvas]:
    """Sizes are in inches. The user's own matplotlib settings are neither used nor changed."""
    kind = require_plottable(path)
    from matplotlib import font_manager, style
    from matplotlib.figure import Figure

    image = io.BytesIO()
    with style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        font = font_manager.get_font(font_manager.findfont("DejaVu Sans"))
        figure = Figure(figsize=(width, height))
        yield Canvas(figure, None if kind == "svg" else frozenset(font.get_charmap()))
        figure.savefig(image, format=kind, metadata=_UNDATED[kind])
    with replacing(path) as file:
        file.write(image.getvalue())
