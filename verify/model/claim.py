"""Claims of the form c* ≥ C, where C is a rational or 1-1/e."""

from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from flint import arb, ctx

from verify.model.rational import text, to_flint, to_rational


@dataclass(frozen=True)
class Claim:
    """`bound` is None for 1-1/e."""

    bound: Fraction | None

    @staticmethod
    def parse(value: object) -> "Claim":
        if isinstance(value, Claim):
            return value
        if isinstance(value, str) and "".join(value.lower().split()) == "1-1/e":
            return ONE_MINUS_INVERSE_E
        return Claim(to_rational(value, "the claim (a rational or 1-1/e)"))

    def __str__(self) -> str:
        return "1-1/e" if self.bound is None else text(self.bound)

    def met_by(self, value: Fraction) -> bool:
        """Whether value ≥ C, decided rigorously however close the two are."""
        if self.bound is not None:
            return value >= self.bound
        precision = 64
        while True:  # ends because 1-1/e is irrational
            with ctx.workprec(precision):
                difference = arb(to_flint(value)) - 1 + arb(-1).exp()
                if difference > 0 or difference < 0:
                    return bool(difference > 0)
            precision *= 2

    def verdict(self, lower: Fraction, upper: Fraction) -> bool | None:
        """True or False if every value in [lower, upper] agrees, otherwise None."""
        return self.met_by(lower) or (None if self.met_by(upper) else False)


ONE_HALF = Claim(Fraction(1, 2))
ONE_MINUS_INVERSE_E = Claim(None)


class Question(NamedTuple):
    """The bounds on c* to put to the checker. With neither, it tests the paper's claim."""

    at_least: str | None = None
    at_most: str | None = None

    @staticmethod
    def parse(at_least: object = None, at_most: object = None) -> "Question":
        return Question(_checker_form(at_least), _checker_form(at_most))


def _checker_form(value: object) -> str | None:
    if isinstance(value, str) and "".join(value.lower().split()) == "1/e":
        return "1/e"
    return None if value is None else str(Claim.parse(value))
