"""Rational bounds on a real number."""

from dataclasses import dataclass
from fractions import Fraction

from flint import arb, fmpq

from verify.model.rational import decimal, from_flint, text, to_flint
from verify.present.phrases import figure

PLACES = 24


@dataclass(frozen=True)
class Enclosure:
    """lower ≤ the number ≤ upper. They are equal when it is known exactly."""

    lower: Fraction
    upper: Fraction

    @staticmethod
    def of(number: "Fraction | int | arb | Enclosure", places: int = PLACES) -> "Enclosure":
        """A rational as it stands, or an Arb ball rounded outwards to `places` decimals.

        >>> Enclosure.of(arb(-1).exp(), 3).to_dict()
        {'lower': '367/1000', 'upper': '46/125'}
        """
        if isinstance(number, Enclosure):
            return number
        if not isinstance(number, arb):
            return Enclosure(Fraction(number), Fraction(number))
        middle, radius, unit = _exact(number.mid()), _exact(number.rad()), fmpq(10) ** places
        ends = ((middle - radius) * unit).floor(), ((middle + radius) * unit).ceil()
        return Enclosure(*(from_flint(end / unit) for end in ends))

    @property
    def width(self) -> Fraction:
        return self.upper - self.lower

    def __sub__(self, other: "Enclosure") -> "Enclosure":
        return Enclosure(self.lower - other.upper, self.upper - other.lower)

    def __contains__(self, number: Fraction) -> bool:
        return self.lower <= number <= self.upper

    def to_dict(self) -> dict[str, str]:
        return {"lower": text(self.lower), "upper": text(self.upper)}

    def __str__(self) -> str:
        """A short fraction if it is one, otherwise a decimal."""
        if not self.width:
            return figure(self.lower)
        return "≈ 0" if Fraction(0) in self else f"≈ {decimal(self.lower)}"


def ball(number: Fraction) -> arb:
    return arb(to_flint(number))


def _exact(point: arb) -> fmpq:
    mantissa, exponent = point.man_exp()
    return mantissa * fmpq(2) ** int(exponent)
