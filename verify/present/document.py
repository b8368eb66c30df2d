"""A small document model. A plain string is always text, so a user's label cannot be markup."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Math:
    """A formula in Unicode, with `_i` or `_{i,j}` for subscripts. It never holds a user's text."""

    formula: str


Span = str | Math
Text = Span | tuple[Span, ...]


@dataclass(frozen=True)
class Heading:
    level: int
    text: str


@dataclass(frozen=True)
class Paragraph:
    text: Text


@dataclass(frozen=True)
class Tabular:
    header: Sequence[Text]
    rows: Sequence[Sequence[Text]]


@dataclass(frozen=True)
class Outline:
    """A nested list. Each line has its depth, which is 0 at first and grows by at most 1."""

    lines: Sequence[tuple[int, Text]]


Block = Heading | Paragraph | Tabular | Outline


def spans(content: Text) -> tuple[Span, ...]:
    return content if isinstance(content, tuple) else (content,)


def prose(sentence: str) -> tuple[Span, ...]:
    """Our own words, with formulas between dollar signs. Join a user's text on afterwards."""
    return tuple(Math(part) if k % 2 else part for k, part in enumerate(sentence.split("$")))


def say(sentence: str, *rest: Span) -> Paragraph:
    """A paragraph of `prose`, and then spans that may hold a user's text."""
    return Paragraph((*prose(sentence), *rest))
