"""Reading the parts of an instance from plain data, with errors that say what to change."""

import difflib
import math
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any

from verify.model.containers import dimensions, entries, is_listed, is_set
from verify.model.errors import InputError, LimitError
from verify.model.limits import MAX_LIST_BITS
from verify.model.rational import is_float, quote, text, to_rational

# No-break and zero-width spaces come with text that is copied from a page.
_INVISIBLE = str.maketrans("\u00a0\u2007\u2009\u202f", "    ", "\u200b\u2060\ufeff")


def suggestion(word: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown word."""
    choices = list(known)
    close = difflib.get_close_matches(word[:100].strip().lower(), choices, n=1)
    return f"did you mean {close[0]!r}?" if close else f"expected one of: {', '.join(choices)}"


def choice(value: object, what: str, known: Iterable[str]) -> str:
    """One of the known words, whatever its letter case and surrounding spaces."""
    word = unicodedata.normalize("NFKC", value).strip().lower() if isinstance(value, str) else ""
    if word not in known:
        raise InputError(f"unknown {what} {quote(value)}; {suggestion(word, known)}")
    return word


def mapping(value: object, what: str) -> dict[str, Any]:
    """An object with its keys trimmed and in lower case."""
    if not isinstance(value, Mapping):
        raise InputError(f"{what} must be an object with keys, found {quote(value)}")
    found: dict[str, Any] = {}
    for key, entry in value.items():
        name = key.strip().lower() if isinstance(key, str) else quote(key)
        if name in found:
            raise InputError(f"{what} has the key {quote(name)} twice")
        found[name] = entry
    return found


def record(
    value: object, what: str, required: Sequence[str], optional: Sequence[str] = ()
) -> dict[str, Any]:
    """An object with all the required keys and no unknown ones."""
    found, known = mapping(value, what), dict.fromkeys((*required, *optional))
    for name in found:
        if name not in known:
            raise InputError(f"{what} has an unknown key {quote(name)}; {suggestion(name, known)}")
    for name in required:
        if name not in found:
            raise InputError(f"{what} lacks the key {name!r}")
    return found


def sequence(value: object, what: str, length: int | None = None) -> list[Any]:
    """A list; with `length`, one entry for each element."""
    if not is_listed(value):
        found = "a set, which has no order" if is_set(value) else quote(value)
        raise InputError(f"{what} must be a list, found {found}")
    try:
        listed = entries(value)
    except (TypeError, LookupError):
        if isinstance(value, Iterator):  # the fault is in the caller's own generator
            raise
        raise InputError(f"{what} must be a list, found {quote(value)}") from None
    if length is not None and len(listed) != length:
        raise InputError(f"{what} has {len(listed)} entries, but x has {length}")
    return listed


def flat(value: object, what: str, length: int | None = None) -> list[Any]:
    """A list, which may also come as a matrix or a frame of one row or one column."""
    if shape := dimensions(value):
        if 1 not in shape:
            raise InputError(
                f"{what} must be one row or one column, found a {type(value).__name__} "
                f"of {shape[0]} by {shape[1]}"
            )
        value = [entry for row in sequence(value, what) for entry in row]
    return sequence(value, what, length)


def non_negative(value: object, what: str) -> Fraction:
    number = to_rational(value, what)
    if number.numerator < 0:
        raise InputError(f"{what} must not be negative, found {quote(number)}")
    return number


def slack(value: object) -> Fraction:
    """A tolerance is usually written as a float such as 1e-9, which is read as it prints."""
    return non_negative(str(value) if is_float(value) else value, "the tolerance")


def rationals(
    named: Iterable[tuple[object, str]], read: Callable[[object, str], Fraction] = to_rational
) -> list[Fraction]:
    """Read (value, name) pairs, and stop before a few bytes of exponents have filled the memory."""
    found, bits = [], 0
    for value, what in named:
        found.append(number := read(value, what))
        bits += number.numerator.bit_length() + number.denominator.bit_length()
        if bits > MAX_LIST_BITS:
            raise LimitError(f"{what} takes its list past the limit of {MAX_LIST_BITS:,} bits")
    return found


def require_scalable(rows: Iterable[Sequence[Fraction]], what: str, most: int) -> None:
    """Refuse rows that would be too long once each is multiplied up to whole numbers."""
    bits = 0
    for row in rows:
        scale = sum(d.bit_length() for d in {a.denominator for a in row} - {1})
        bits += sum(a.numerator.bit_length() + scale for a in row if a)
    if bits > most:
        raise LimitError(f"as whole numbers, {what} take more than {most:,} bits, the limit")


def vector(value: object, what: str, length: int | None = None) -> tuple[Fraction, ...]:
    listed = enumerate(flat(value, what, length))
    return tuple(rationals(((entry, f"{what}[{i}]") for i, entry in listed), non_negative))


def natural(value: object, what: str) -> int:
    number = value if type(value) is int and value >= 0 else non_negative(value, what)
    if number.denominator != 1 or number >= 1 << 64:
        raise InputError(f"{what} must be a whole number below 2^64, found {quote(number)}")
    return int(number)


def integer(value: Any, what: str) -> int:
    """An index, a seed or a limit. A float such as 1e6 will do if it is exactly whole."""
    if type(value) is int:
        return value
    if is_float(value) and abs(value) <= 1 << 53 and value == int(value):
        return int(value)
    if is_float(value) or (number := to_rational(value, what)).denominator != 1:
        raise InputError(f"{what} must be a whole number, found {quote(value)}")
    return number.numerator


def limit(value: object, what: str) -> int:
    return natural(integer(value, what), what)


def seconds(value: Any, what: str) -> float:
    """A length of time, which decides no verdict and so may be a float."""
    time = value if is_float(value) else to_rational(value, what)
    if not time >= 0:
        raise InputError(f"{what} must be a number of seconds, found {quote(value)}")
    return float(time) if time < 1 << 64 else math.inf


def flag(value: object, what: str) -> bool:
    if isinstance(value, bool):
        return value
    word = str(value).strip().lower()  # text, or numpy's boolean
    if word not in ("true", "false"):
        raise InputError(f"{what} must be true or false, found {quote(value)}")
    return word == "true"


def element_list(value: Any, what: str, n: int) -> tuple[int, ...]:
    """Distinct elements of 0..n-1, in the order given."""
    if type(value) is not list:
        value = list(value) if is_set(value) else flat(value, what)
    found = tuple([i if type(i) is int and 0 <= i < n else _element(i, what) for i in value])
    if found and max(found) >= n:
        hint = "; it looks numbered from 1, so subtract 1" if max(found) == n and min(found) else ""
        raise InputError(
            f"{what} has element {max(found)}, but the {n} elements are numbered from 0{hint}"
        )
    if len(set(found)) != len(found):
        twice = Counter(found).most_common(1)[0][0]
        raise InputError(f"{what} lists element {twice} twice")
    return found


def _element(value: object, what: str) -> int:
    if isinstance(value, str) and value.strip()[:1].isalpha():
        raise InputError(f"{what} has {quote(value)}, but elements go by their number, from 0")
    return natural(value, f"an element of {what}")


def label(value: object, what: str) -> str:
    """A name for display, which may have been given as a number."""
    if isinstance(value, str):
        if not value.isascii():
            value = unicodedata.normalize("NFC", value.encode(errors="replace").decode())
            value = value.translate(_INVISIBLE)
        return value.strip()
    if isinstance(value, list | dict | bool) or value is None or _is_nan(value):
        raise InputError(f"{what} must be text or a number, found {quote(value)}")
    return text(value) if isinstance(value, int | Fraction) else str(value)


def likeness(name: str) -> str:
    """Equal for names that differ only in case, width, spacing, leading zeros or a full stop."""
    return "".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".").lstrip("0")


def _is_nan(value: object) -> bool:
    """A data frame has NaN, NA or NaT where a cell was empty."""
    return type(value).__name__ in ("NAType", "NaTType") or (is_float(value) and value != value)
