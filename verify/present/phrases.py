"""How numbers, counts and claims are worded, wherever they are shown."""

from collections.abc import Sequence
from fractions import Fraction
from math import ceil, floor

from verify.model.rational import decimal, text
from verify.present.document import Math, Span

_VERDICTS = {True: "holds", False: "is FALSE", None: "is not settled by these bounds"}


def is_short(value: Fraction | int, digits: int) -> bool:
    """Whether the fraction has at most about this many digits, without printing a long one."""
    bits = value.numerator.bit_length() + value.denominator.bit_length()
    return bits <= 4 * digits and len(text(value)) <= digits


def figure(value: Fraction | int, digits: int = 21, places: int = 10) -> str:
    """The fraction if it fits in `digits` characters, otherwise its decimal.

    >>> figure(Fraction(10, 13)), figure(Fraction(10**20, 3**45))
    ('10/13', '≈ 0.0338488203')
    """
    return text(value) if is_short(value, digits) else f"≈ {decimal(value, places)}"


def equals(value: Fraction | int, digits: int = 21, places: int = 10) -> str:
    """What follows a name in a formula: `= 10/13`, or `≈ 0.7692307692`."""
    shown = figure(value, digits, places)
    return f"= {shown}" if is_short(value, digits) else shown


def bracket(lower: Fraction, upper: Fraction, places: int = 6) -> tuple[str, str]:
    """Two decimals, rounded outwards so that they are still bounds.

    >>> bracket(Fraction(2, 3), Fraction(5, 6), 3)
    ('0.666', '0.834')
    """
    unit = 10**places
    low, high = Fraction(floor(lower * unit), unit), Fraction(ceil(upper * unit), unit)
    return decimal(low, places), decimal(high, places)


def number(value: Fraction | int | None) -> Span:
    """A cell of a document's table."""
    return "-" if value is None else Math(figure(value, 15, 8))


def clipped(label: str, width: int = 24) -> str:
    return label if len(label) <= width else label[: width - 3] + "..."


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def listing(entries: Sequence[str], most: int) -> str:
    more = len(entries) - most
    return ", ".join(entries[:most]) + (f" and {more:,} more" if more > 0 else "")


def claim_sentence(
    claim: str | None, holds: bool | None, at_most: str | None = None
) -> tuple[Span, ...]:
    """The bounds are as they were typed, so they are set as text and not as formulas."""
    if claim is None and at_most is None:
        return ("No claim was tested: the paper makes none for this instance.",)
    stated: list[Span] = []
    for relation, bound in ("≥", claim), ("≤", at_most):
        if bound is not None:
            stated += [" and " if stated else " ", Math(f"c* {relation}"), f" {_typed(bound)}"]
    return "The claim", *stated, f" {_VERDICTS[holds]}."


def _typed(bound: str) -> str:
    bound = bound.strip()
    if len(bound) <= 48:
        return bound
    return f"{bound[:16]}...{bound[-16:]} ({len(bound):,} characters)"
