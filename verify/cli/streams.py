"""Standard streams that may be closed, broken, or unable to show the paper's symbols."""

import codecs
import contextlib
import io
import os
import sys
import unicodedata

_WORDS = {
    "≤": "<=", "≥": ">=", "≠": "!=", "≈": "~", "±": "+-", "−": "-", "–": "-", "—": "--",
    "·": "*", "×": "x", "→": "->", "←": "<-", "⇒": "=>", "…": "...", "⁺": "+",
    "Σ": "sum", "∑": "sum", "Π": "product", "∏": "product", "√": "sqrt", "§": "section",
    "∈": "in", "∉": "not in", "⊆": "within", "∅": "{}", "λ": "lambda", "Λ": "Lambda",
    "“": '"', "”": '"', "‘": "'", "’": "'", "\N{COMBINING CIRCUMFLEX ACCENT}": "_hat",
}  # fmt: skip


def prepare_streams() -> None:
    """A closed stream becomes the null device, so that no file that is opened takes its place."""
    for descriptor in range(3):
        try:
            os.fstat(descriptor)
        except OSError:
            # This is the least free descriptor. Reading it still fails, as it is open for writing.
            os.set_inheritable(os.open(os.devnull, os.O_WRONLY), True)
    codecs.register_error("words", _in_words)
    for name, descriptor in (("stdout", 1), ("stderr", 2)):
        if getattr(sys, name) is None:
            setattr(sys, name, os.fdopen(descriptor, "w", encoding="utf-8", closefd=False))
        if isinstance(stream := getattr(sys, name), io.TextIOWrapper):
            stream.reconfigure(errors="words")


def settle_streams() -> None:
    """Give up on output that cannot be written, or Python tries again and changes the status."""
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except OSError:
            with contextlib.suppress(OSError):
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def as_shown(text: str) -> str:
    """What standard output will make of this, for lining up columns beforehand."""
    stream = sys.stdout
    if text.isascii() or stream.errors != "words":
        return text
    return text.encode(stream.encoding, "words").decode(stream.encoding)


def _in_words(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    text, at = error.object, error.start
    word = spelled(text[at])
    if word.isalpha() and len(word) > 1:
        if text[:at][-1:].isalnum() and text[at - 1].isascii():
            word = f" {word}"
        if text[at + 1 : at + 2].isalnum():
            word = f"{word} "
    return word, at + 1


def spelled(character: str) -> str:
    r"""A symbol in ASCII. Any other character, as in a user's label, becomes an escape.

    >>> print(*map(spelled, "≥φΦ∫ⁿ₂中"))
    >= phi Phi integral ^n _2 \u4e2d
    """
    if character in _WORDS:
        return _WORDS[character]
    name, plain = unicodedata.name(character, ""), unicodedata.normalize("NFKC", character)
    match name.split():
        case ["GREEK", "SMALL", "LETTER", letter]:
            return letter.lower()
        case ["GREEK", "CAPITAL", "LETTER", letter]:
            return letter.capitalize()
        case ["SUPERSCRIPT", *_]:
            return "^" + "".join(map(spelled, plain))
        case ["SUBSCRIPT", *_]:
            return "_" + "".join(map(spelled, plain))
    if unicodedata.category(character) == "Sm" and not character.isascii():
        return name.lower()
    return character.encode("ascii", "backslashreplace").decode()
