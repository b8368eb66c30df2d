"""The one gate through which outside numbers become rationals, and their printed forms."""

import numbers
import re
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from math import gcd, lcm
from operator import index
from typing import Any, NamedTuple

from flint import fmpq, fmpz

from verify.model.errors import InputError, LimitError
from verify.model.limits import MAX_BITS, MAX_DIGITS, MAX_EXPONENT

_QUOTED = 60  # characters of a value in a message
_DECIMAL = re.compile(r"([+-]?)([0-9]*+)(?:\.([0-9]*+))?(?:[eE]([+-]?[0-9]++))?")
_HINTS = {
    r"(?i)\d[-/.]\d+[-/.]\d|\b(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)\b": (
        "a spreadsheet may have turned a fraction into a date; format its column as text"
    ),
    r",|[0-9][\s_'][0-9]{3}": "write a decimal point, and no thousands separator",
    r"[^\x00-\x7f]": "use plain ASCII digits and signs",
}


class _Reduced(NamedTuple):
    """Hands Fraction a pair in lowest terms, which spares it a slow gcd of long numbers."""

    numerator: int
    denominator: int


numbers.Rational.register(_Reduced)


def from_flint(value: fmpq) -> Fraction:
    pair: Any = _Reduced(int(value.p), int(value.q))
    return Fraction(pair)


def to_flint(value: Fraction) -> fmpq:
    return fmpq(value.numerator, value.denominator)


def ratio(numerator: int | fmpz, denominator: int | fmpz) -> Fraction:
    """numerator / denominator, reduced quickly however long they are."""
    return from_flint(fmpq(numerator, denominator))


def to_rational(value: object, what: str = "a number") -> Fraction:
    """Read an exact number. Floats are refused, since 0.1 as a float is not 1/10.

    >>> [text(to_rational(v)) for v in ("2/4", "0.1", "90%", "1e-3", Decimal("0.5"), 7)]
    ['1/2', '1/10', '9/10', '1/1000', '1/2', '7']
    """
    if type(value) is Fraction and type(value.numerator) is type(value.denominator) is int:
        return value
    if isinstance(value, str | Decimal):
        return _parse(str(value), what)
    if type(value).__name__ in ("bool", "NoneType"):  # numpy's bool too
        raise InputError(f"{what} must be a number, found {value}")
    if pair := _whole_pair(value):
        return Fraction(*pair)
    if is_float(value):
        raise InputError(f"{what} is the float {value!s}, which is not exact: {_instead(value)}")
    raise InputError(f"{what} must be a rational number, found {quote(value)}")


def _whole_pair(value: Any) -> tuple[int, int] | None:
    """The numerator and denominator. `int` would truncate them; `index` is exact or fails."""
    top, bottom = getattr(value, "numerator", value), getattr(value, "denominator", 1)
    if isinstance(value, numbers.Rational):
        if callable(top) and callable(bottom):  # as in Sage
            top, bottom = top(), bottom()
    elif any(hasattr(value, sign) for sign in ("__len__", "parent", "modulus", "mod")):
        return None  # an array, or a member of some other ring, such as 3 modulo 5
    try:
        return (index(top), index(bottom)) if bottom else None
    except (TypeError, ValueError):
        return None


def is_float(value: object) -> bool:
    """Whether the value is a floating-point number of any library."""
    return isinstance(value, numbers.Real) and not isinstance(value, numbers.Rational)


def _instead(value: Any) -> str:
    try:
        exact = Fraction(float(value))
    except (OverflowError, ValueError):
        return "give a finite number"
    near = exact.limit_denominator(10**6)
    if abs(near - exact) * 10**15 > abs(exact) or near.numerator.bit_length() > 53:
        return f'write the string "{value!s}"'
    written = value if 10**6 % near.denominator == 0 and len(str(value)) < 17 else near
    return f'write the string "{written!s}" or Fraction({near.numerator}, {near.denominator})'


def _parse(given: str, what: str) -> Fraction:
    body = given.strip().replace("\N{MINUS SIGN}", "-")
    percent = body.endswith("%")
    parts = [_decimal(p.strip(), given, what) for p in body.removesuffix("%").split("/", 1)]
    if len(parts) == 2 and parts[1] == 0:
        raise InputError(f"{what} divides by zero: {quote(given)}")
    value = parts[0] / parts[1] if len(parts) == 2 else parts[0]
    return from_flint(value / 100 if percent else value)


def _decimal(part: str, given: str, what: str) -> fmpq:
    match = _DECIMAL.fullmatch(part)
    if not match or not (match[2] or match[3]):
        hint = next((f" ({h})" for sign, h in _HINTS.items() if re.search(sign, given[:99])), "")
        raise InputError(f"{what} must be a number such as 3/4 or 0.75, found {quote(given)}{hint}")
    sign, whole, decimals, exponent = match.groups("")
    if len(whole) + len(decimals) > MAX_DIGITS:
        raise LimitError(f"{what} has more than {MAX_DIGITS:,} digits, which is the limit")
    if len(exponent) > 12 or abs(int(exponent or 0)) > MAX_EXPONENT:
        raise InputError(f"{what} has an exponent past the limit of ±{MAX_EXPONENT:,}")
    value = fmpz(whole + decimals) * fmpq(10) ** (int(exponent or 0) - len(decimals))
    return -value if sign == "-" else value


def quote(value: object) -> str:
    """A user's value, safe and short enough for a message."""
    if isinstance(value, int | Fraction) and not isinstance(value, bool):
        return short(Fraction(value))
    if isinstance(value, list | tuple | dict | set | frozenset):
        return f"{'an object' if isinstance(value, dict) else 'a list'} of {len(value)}"
    shown = str(value) if isinstance(value, Decimal) else repr(value)
    if isinstance(value, str | bool | float | Decimal | None):
        return shown if len(shown) <= _QUOTED else shown[: _QUOTED - 3] + "..."
    if len(shown) > _QUOTED or "\n" in shown or shown.startswith("<"):
        return f"an object of type {type(value).__name__}"
    return f"{shown}, of type {type(value).__name__}"


def text(value: Fraction | int) -> str:
    """The reduced form, of any length."""
    top = str(fmpz(value.numerator))
    return top if value.denominator == 1 else f"{top}/{fmpz(value.denominator)}"


def optional_text(value: Fraction | None) -> str | None:
    return None if value is None else text(value)


def short(value: Fraction | int, width: int = 48) -> str:
    """The reduced form, with the middle of long numbers left out.

    >>> short(Fraction(10**40 + 1, 3**90))
    '100000...000001/872796...041449 (41/43 digits)'
    """
    full = text(value)
    if len(full) <= width:
        return full
    parts = full.split("/")
    cut = "/".join(p if len(p) <= 15 else f"{p[:6]}...{p[-6:]}" for p in parts)
    return f"{cut} ({'/'.join(str(len(p.lstrip('-'))) for p in parts)} digits)"


def decimal(value: Fraction | int, places: int = 10) -> str:
    """Rounded to `places` decimals; very small and very large numbers get an exponent.

    >>> decimal(Fraction(10, 13), 4), decimal(Fraction(1, 3 * 10**40), 4)
    ('0.7692', '3.3333e-41')
    >>> decimal(10**20 - 1, 2)
    '1.00e20'
    """
    size, exponent = abs(to_flint(Fraction(value))), 0
    if size and not fmpq(1, 10 ** max(places - 2, 1)) <= size < 10**12:
        exponent = len(str(size.p)) - len(str(size.q))
        exponent -= size < fmpq(10) ** exponent
    rounded = (size * fmpq(10) ** (places - exponent) + fmpq(1, 2)).floor()
    if exponent and rounded == 10 ** (places + 1):  # 9.99... has rounded up to 10
        rounded, exponent = rounded // 10, exponent + 1
    digits = str(rounded).zfill(places + 1)
    body = f"{digits[:-places]}.{digits[-places:]}" if places else digits
    return f"{'-' if value < 0 else ''}{body}{f'e{exponent}' if exponent else ''}"


def both(value: Fraction | int) -> str:
    """The fraction and its decimal, as reports print them."""
    return short(value) if value.denominator == 1 else f"{short(value)} ≈ {decimal(value)}"


def over_common_denominator(values: Sequence[Fraction]) -> tuple[list[int], int]:
    denominator = 1
    for value in values:
        denominator = lcm(denominator, value.denominator)
        if denominator.bit_length() > MAX_BITS:
            raise LimitError(f"a common denominator has more than {MAX_BITS:,} bits, the limit")
    return [v.numerator * (denominator // v.denominator) for v in values], denominator


def primitive(values: Sequence[int]) -> tuple[int, ...]:
    """The smallest integers in the same proportions."""
    divisor = gcd(*values) or 1
    return tuple(value // divisor for value in values)
