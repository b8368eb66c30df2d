"""The sign of P(t) - α(t)·Q(t) on a whole interval, for polynomials P and Q."""

from fractions import Fraction
from itertools import chain, count
from typing import NamedTuple

from flint import arb, arb_poly, ctx

from verify.model.errors import LimitError
from verify.paper.enclosure import Enclosure, ball
from verify.paper.prophet.random_order import alpha


class Slack(NamedTuple):
    """value(t) - α(t)·price(t), from the time `since` on."""

    value: arb_poly
    price: arb_poly
    since: arb

    def at(self, time: arb) -> arb:
        return self.value(time) - alpha(time) * self.price(time)

    def negative_before(self, end: arb, tolerance: arb) -> Fraction | None:
        """A time at which this is negative, or None if it is at least -tolerance up to `end`."""
        pieces = [(self.since.lower(), end.upper())]
        while pieces:
            low, high = pieces.pop()
            middle = ((low + high) / 2).mid()
            if self._stays_above(low, middle, high, -tolerance):
                continue
            if self.at(middle) < -tolerance / 2:
                return self._simple_time(middle, end, -tolerance / 4)
            if not low < middle < high:
                raise LimitError(f"{ctx.prec} bits of precision do not settle Lemma 17")
            pieces += [(middle, high), (low, middle)]
        return None

    def _stays_above(self, low: arb, middle: arb, high: arb, floor: arb) -> bool:
        """α is concave, so it lies between a chord and a tangent. It is enough to try those two.

        The polynomials are rewritten in s, where t = low + s·(high - low).
        """
        time = arb_poly([low, high - low])
        value, price = self.value(time) - floor, self.price(time)
        chord = arb_poly([alpha(low), alpha(high) - alpha(low)])
        tangent = (time - middle) * (alpha(middle) - 1) + alpha(middle)
        return all(_non_negative(value - line * price) for line in (chord, tangent))

    def _simple_time(self, near: arb, end: arb, ceiling: arb) -> Fraction:
        """A short fraction that serves as well, for a reader who redoes the sum on paper."""
        point = Enclosure.of(near, ctx.prec).lower
        denominators = chain(range(2, 21), (10**k for k in count(2)))
        times = (Fraction(round(point * d), d) for d in denominators)
        first, last = self.since.lower(), end.upper()
        return next(t for t in times if first < ball(t) < last and self.at(ball(t)) < ceiling)


def _non_negative(p: arb_poly) -> bool:
    """True only if p ≥ 0 on [0, 1]: no coefficient of (1+u)^degree · p(1/(1+u)) is negative."""
    return all(c >= 0 for c in arb_poly(p.coeffs()[::-1])(arb_poly([1, 1])).coeffs())
