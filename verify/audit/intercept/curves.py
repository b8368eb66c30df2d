"""Monotone functions of a draw, and the point at which one crosses a threshold.

That point may be irrational, and is then replaced by a rational within 2^-200 of it. A run goes
as it should unless one of its draws lands between such a pair of points. A run has at most 200
draws and an audit meets far fewer than 10^15 points, so no probability moves by `ERROR`.
"""

import functools
from dataclasses import dataclass
from fractions import Fraction
from math import exp, log
from typing import Any, NamedTuple, Protocol

from flint import arb, ctx, fmpq

ERROR = Fraction(1, 10**40)
_PRECISIONS = (256, 2048, 16384)  # bits
_LONGEST = 20_000  # bits in a rational point
Real = Any  # an fmpq where it is known exactly, and otherwise an arb


class Curve(Protocol):
    """A strictly monotone function, defined on the positive numbers at least."""

    @property
    def rising(self) -> bool: ...

    @property
    def positive(self) -> bool:
        """Whether all its values are."""

    def at(self, value: float) -> float: ...

    def inverse(self, value: Real) -> Real: ...

    def __hash__(self) -> int: ...


@dataclass(frozen=True)
class Logarithm:
    """A base of None is e."""

    base: fmpq | None = None
    positive = False

    @property
    def rising(self) -> bool:
        return self.base is None or self.base > 1

    def at(self, value: float) -> float:
        return log(value) if self.base is None else log(value, float(self.base))

    def inverse(self, value: Real) -> Real:
        if self.base is not None:
            return _power(self.base, value)
        return fmpq(1) if value == 0 else arb(value).exp()


@dataclass(frozen=True)
class ExponentialCurve:
    """A base of None is e."""

    base: fmpq | None = None
    positive = True

    @property
    def rising(self) -> bool:
        return self.base is None or self.base > 1

    def at(self, value: float) -> float:
        return exp(value) if self.base is None else float(float(self.base) ** value)

    def inverse(self, value: Real) -> Real:
        if value == 1:
            return fmpq(0)
        if self.base is not None and value == self.base:
            return fmpq(1)
        return arb(value).log() / (1 if self.base is None else arb(self.base).log())


@dataclass(frozen=True)
class Power:
    exponent: fmpq
    positive = True

    @property
    def rising(self) -> bool:
        return self.exponent > 0

    def at(self, value: float) -> float:
        return float(value ** float(self.exponent))

    def inverse(self, value: Real) -> Real:
        return _power(value, 1 / self.exponent)


def _power(base: Real, exponent: Real) -> Real:
    if base == 1:
        return fmpq(1)
    if type(base) is fmpq and type(exponent) is fmpq:
        top, degree = int(exponent.p), int(exponent.q)
        if max(abs(top) * base.height_bits(), degree) < _LONGEST:
            root = fmpq(base.p.root(degree), base.q.root(degree))
            if root**degree == base:
                return root**top
    return arb(base) ** arb(exponent)


class Bend(NamedTuple):
    """The function v ↦ curve(slope·v + offset)."""

    slope: fmpq
    offset: fmpq
    curve: Curve


class Crossing(NamedTuple):
    """The function is below the threshold to the left of `point` if `rising`, else to its right."""

    point: fmpq
    rising: bool
    exact: bool = True


def rises(bends: tuple[Bend, ...]) -> bool:
    return sum((bend.slope > 0) != bend.curve.rising for bend in bends) % 2 == 0


@functools.lru_cache(maxsize=4096)
def crossing(bends: tuple[Bend, ...], threshold: fmpq) -> Crossing | None:
    """For the bends applied in turn to a draw in [0, 1). None if the point cannot be found."""
    for bits in _PRECISIONS:
        with ctx.workprec(2 * bits):
            if found := _crossing(bends, threshold, bits):
                return found
    return None


def _crossing(bends: tuple[Bend, ...], point: Real, bits: int) -> Crossing | None:
    rising = True
    for slope, offset, curve in reversed(bends):
        if curve.positive and not point > 0:
            return Crossing(fmpq(-1), rising) if point <= 0 else None
        point = (curve.inverse(point) - offset) / slope
        rising ^= (slope > 0) != curve.rising
    if type(point) is fmpq:
        return Crossing(point, rising)
    if point < 0 or point > 1:
        return Crossing(fmpq(-1 if point < 0 else 2), rising)
    # Rounding must not move the point onto 0 or 1, which would lose a rare branch.
    if not (point.rad() < arb(2) ** -bits and point * (1 - point) > arb(2) ** (64 - bits)):
        return None
    scaled = (point.mid() * 2**bits + 0.5).mid().floor().unique_fmpz()
    return Crossing(fmpq(scaled, 2**bits), rising, exact=False)
