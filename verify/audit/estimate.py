"""A number that is known exactly, enclosed or sampled."""

import math
from fractions import Fraction
from typing import NamedTuple

ROUNDING = Fraction(1, 10**12)
ROUNDING_ADVICE = "That is of rounding size; --tolerance 1e-12 allows it"


class Estimate(NamedTuple):
    """The number lies between `low` and `high`. `value` is the best guess, if there is one."""

    value: Fraction | None
    low: Fraction
    high: Fraction

    @staticmethod
    def within(value: Fraction, error: Fraction) -> "Estimate":
        """A non-negative number near `value`. Unless it is exact, it is cut to short decimals."""
        if not error:
            return Estimate(value, value, value)
        scale = 10 ** len(str(math.ceil(1 / error)))
        low, high = math.floor((value - error) * scale), math.ceil((value + error) * scale)
        middle = Fraction(round(value * scale), scale)
        return Estimate(middle, Fraction(max(low, 0), scale), Fraction(high, scale))

    def over(self, other: "Estimate") -> "Estimate | None":
        """The ratio to a non-negative number. 0/0 is 1, and None is a ratio without bounds."""
        if not other.high and self.low >= 0:
            return Estimate(Fraction(1), Fraction(1), Fraction(1))
        if not other.low:
            return None
        ends = [top / bottom for top in (self.low, self.high) for bottom in (other.low, other.high)]
        value = None if self.value is None or not other.value else self.value / other.value
        return Estimate(value, min(ends), max(ends))
