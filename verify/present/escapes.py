"""Making any string read as itself in each kind of markup."""

import html
import re
import unicodedata
from collections.abc import Callable

_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327\u0328",
        "`'^~=u.\"rHvck", strict=True)
)  # fmt: skip
_GREEK = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon varphi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega"
)
SYMBOLS = {
    **dict(zip("αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ", _GREEK.split(), strict=True)),
    "≤": "le",
    "≥": "ge",
    "≈": "approx",
    "∈": "in",
    "→": "to",
    "×": "times",
}
_LATEX = {
    **{c: f"\\{c}" for c in "#$%&_{}"},
    **{c: f"{{{c}}}" for c in "[]*"},  # these would continue a line break before them
    **{c: f"{c}{{}}" for c in "-<>"},  # and these would form ligatures
    **{c: f"\\ensuremath{{\\{name}}}" for c, name in SYMBOLS.items()},
    **{
        c: f"\\{name}{{}}"
        for c, name in {
            "\\": "textbackslash", "^": "textasciicircum", "~": "textasciitilde", "|": "textbar",
            '"': "textquotedbl", "'": "textquotesingle", "`": "textasciigrave", "–": "textendash",
            "—": "textemdash", "ß": "ss", "æ": "ae", "Æ": "AE", "ø": "o", "Ø": "O", "œ": "oe",
            "Œ": "OE", "ł": "l", "Ł": "L", "ı": "i",
        }.items()
    },
}  # fmt: skip


def plain(label: str, shows: Callable[[str], bool] = str.isprintable) -> str:
    """Characters that cannot be shown, such as a line break, are spelt out as escapes."""
    return "".join(c if shows(c) else c.encode("unicode_escape").decode() for c in label)


def markdown(label: str) -> str:
    r"""Inert in CommonMark, in a table, and where bare addresses or `$` are recognised.

    >>> print(markdown("[a](b) | $x$"))
    \[a\](b) \| \$x\$
    """
    return re.sub(r"[\\`*_\[\]<>&|$~#@^]|:(?=\S)|(?<=[wW]{3})\.", r"\\\g<0>", plain(label))


def hypertext(label: str) -> str:
    return html.escape(plain(label))


def latex(label: str) -> str:
    r"""ASCII that pdflatex typesets with T1 fonts. A character they lack shows its code point.

    >>> print(latex("Vámos 50% 中"))
    V\'{a}mos 50\% {[}U+4E2D{]}\allowbreak{}
    """
    # A long word may break, so that it stays inside its column.
    pieces = re.split(r"(?<=[^\W_]{14})(?=[^\W_])", unicodedata.normalize("NFC", plain(label)))
    escaped = r"\allowbreak{}".join("".join(map(_latex_character, piece)) for piece in pieces)
    return re.sub(",(?=,)", ",{}", escaped)


def _latex_character(c: str) -> str:
    if c in _LATEX or c.isascii():
        return _LATEX.get(c, c)
    parts = unicodedata.normalize("NFD", c)
    if parts[0].isascii() and parts[0].isalpha() and parts[1:] in _ACCENTS:
        return f"\\{_ACCENTS[parts[1:]]}{{{parts[0]}}}"
    return f"{{[}}U+{ord(c):04X}{{]}}\\allowbreak{{}}"
