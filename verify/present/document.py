"""A small document model. A plain string is always text, so a user's label cannot be markup."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from verify.model.rational import decimal, text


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
class Table:
    header: Sequence[Text]
    rows: Sequence[Sequence[Text]]


Block = Heading | Paragraph | Table


def spans(content: Text) -> tuple[Span, ...]:
    return content if isinstance(content, tuple) else (content,)


def prose(sentence: str) -> tuple[Span, ...]:
    """Our own words, with formulas between dollar signs. Join a user's text on afterwards."""
    return tuple(Math(part) if k % 2 else part for k, part in enumerate(sentence.split("$")))


def say(sentence: str) -> Paragraph:
    return Paragraph(prose(sentence))


def is_short(value: Fraction | int, digits: int) -> bool:
    """Whether the fraction has at most about this many digits, without printing a long one."""
    bits = value.numerator.bit_length() + value.denominator.bit_length()
    return bits <= 4 * digits and len(text(value)) <= digits


def figure(value: Fraction | int, digits: int = 15, places: int = 8) -> str:
    """The fraction if it is short, otherwise its decimal.

    >>> figure(Fraction(10, 13)), figure(Fraction(10**20, 3**45))
    ('10/13', '≈ 0.03384882')
    """
    return text(value) if is_short(value, digits) else f"≈ {decimal(value, places)}"


def equals(value: Fraction | int) -> str:
    """What follows a name in a formula: `= 10/13`, or `≈ 0.76923077`."""
    shown = figure(value)
    return shown if shown.startswith("≈") else f"= {shown}"


def number(value: Fraction | int | None) -> Span:
    return "-" if value is None else Math(figure(value))


def clipped(label: str, width: int = 24) -> str:
    return label if len(label) <= width else label[: width - 3] + "..."


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
