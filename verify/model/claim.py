"""Bounds on c* that users claim: rationals, 1/e and 1-1/e."""

from dataclasses import dataclass
from fractions import Fraction
from math import factorial
from typing import NamedTuple

from flint import arb, ctx

from verify.model.rational import text, to_flint, to_rational

_NEAR_INVERSE_E = sum((Fraction((-1) ** k, factorial(k)) for k in range(60)), Fraction(0))


@dataclass(frozen=True)
class Claim:
    """The number C = rational + inverse_e / e."""

    rational: Fraction
    inverse_e: int = 0

    @staticmethod
    def parse(value: object) -> "Claim":
        if isinstance(value, Claim):
            return value
        word = "".join(value.lower().split()) if isinstance(value, str) else ""
        return _IRRATIONAL.get(word) or Claim(
            to_rational(value, "the claim (a rational, 1/e or 1-1/e)")
        )

    def __str__(self) -> str:
        return next((w for w, c in _IRRATIONAL.items() if c == self), None) or text(self.rational)

    @property
    def bound(self) -> Fraction | None:
        """C, if it is rational."""
        return None if self.inverse_e else self.rational

    @property
    def near(self) -> Fraction:
        """C to within 1e-80, for display and for guiding a search."""
        return self.rational + self.inverse_e * _NEAR_INVERSE_E

    def met_by(self, value: Fraction) -> bool:
        """Whether value ≥ C, decided rigorously however close the two are."""
        if not self.inverse_e:
            return value >= self.rational
        precision = 64
        while True:  # ends because e is irrational
            with ctx.workprec(precision):
                difference = arb(to_flint(value - self.rational)) - self.inverse_e * arb(-1).exp()
                if difference > 0 or difference < 0:
                    return bool(difference > 0)
            precision *= 2

    def verdict(self, lower: Fraction, upper: Fraction) -> bool | None:
        """True or False if every value in [lower, upper] agrees, otherwise None."""
        return self.met_by(lower) or (None if self.met_by(upper) else False)


ONE_HALF = Claim(Fraction(1, 2))
ONE_MINUS_INVERSE_E = Claim(Fraction(1), -1)
_IRRATIONAL = {"1/e": Claim(Fraction(0), 1), "1-1/e": ONE_MINUS_INVERSE_E}


class Question(NamedTuple):
    """The bounds on c* to put to the checker. With neither, it tests the paper's claim."""

    at_least: str | None = None
    at_most: str | None = None

    @staticmethod
    def parse(at_least: object = None, at_most: object = None) -> "Question":
        bounds = (at_least, at_most)
        return Question(*(None if bound is None else str(Claim.parse(bound)) for bound in bounds))
