"""Recognising a decimal as a rounded simple fraction."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from math import isqrt

from verify.model.rational import decimal, short

_MOST_PLACES = 12  # later digits may be the noise of floating-point arithmetic
_LARGEST_DENOMINATOR = 1000
NOISY_PLACES = 7  # a decimal this long came from a float, and was not typed


def _places(value: Fraction) -> int:
    """How many decimals the value has, up to 100; 0 for a whole number or any other fraction."""
    return next((d for d in range(101) if 10**d % value.denominator == 0), 0)


def snapped(value: Fraction, least_places: int = 1) -> Fraction:
    """A much simpler fraction within a unit of the last decimal, or else the value itself.

    >>> [short(snapped(Fraction(s))) for s in ("0.3334", "0.67", "0.9", "0.15", "0.0001")]
    ['1/3', '2/3', '9/10', '3/20', '1/10000']
    """
    places = min(_places(value), _MOST_PLACES)
    largest = min(isqrt(10**places // 2), value.denominator // 7, _LARGEST_DENOMINATOR)
    if not largest or places < least_places:
        return value
    near = value.limit_denominator(largest)
    units = abs(value - near) * 10**places
    if near.denominator == 1 and 0 < value < 1:  # a chance close to 0 or 1 is usually meant
        return value
    return near if units < 1 or (units == 1 and places > 3) else value


def snap_attempts(numbers: Iterable[Fraction]) -> list[dict[Fraction, Fraction]]:
    """The different sets of changes to try, in turn: the long decimals, then fewer, then more.

    >>> numbers = [Fraction("0.42"), Fraction("0.3333")]
    >>> [[short(new) for new in changes.values()] for changes in snap_attempts(numbers)]
    [['1/3'], [], ['3/7', '1/3']]
    """
    distinct = list(dict.fromkeys(numbers))
    long = 4 if any(_places(p) >= 4 for p in distinct) else 3
    attempts: list[dict[Fraction, Fraction]] = []
    for least in (long, NOISY_PLACES, _MOST_PLACES + 1, 3, 1):
        changes = {p: new for p in distinct if (new := snapped(p, least)) != p}
        if changes not in attempts:
            attempts.append(changes)
    return attempts


def describe_snap(changes: Mapping[Fraction, Fraction], most: int = 3) -> str:
    pairs = [f"{_written(old)} to {short(new)}" for old, new in list(changes.items())[:most]]
    return ", ".join(pairs) + (f" and {len(changes) - most} more" if len(changes) > most else "")


def _written(value: Fraction) -> str:
    return decimal(value, _places(value) + 2).replace("00e", "e").removesuffix("00")


def rounding_hint(x: Sequence[Fraction], coefficients: Sequence[int], bound: int) -> str:
    """The end of a message about Σ coefficients[i]·x[i] > bound, if rounding may be the cause."""
    terms = [(a, p) for a, p in zip(coefficients, x, strict=True) if a]
    excess = sum(a * p for a, p in terms) - bound
    for attempt in snap_attempts(x):
        if sum(a * attempt.get(p, p) for a, p in terms) <= bound:
            changes = {p: attempt[p] for _, p in terms if p in attempt}
            return f". That looks like rounding: --snap changes {describe_snap(changes)}"
    places = {p: min(_places(p), _MOST_PLACES) for _, p in terms}
    if excess <= sum(Fraction(a, 10 ** places[p]) for a, p in terms if places[p] > 2):
        return (
            f". It misses by only {decimal(excess, 2)}, which looks like rounding, but --snap "
            "finds no simple fractions that fit: give x as exact fractions, or round it down"
        )
    return ""
