"""Laws on 0, 1, 2, ... without end, each given by the chance of at least k."""

import functools
from dataclasses import dataclass
from fractions import Fraction
from typing import Protocol

from flint import arb, ctx, fmpq

from verify.model.rational import to_flint


class Count(Protocol):
    @property
    def exact(self) -> bool:
        """Otherwise `at_least` is within 2^-200 of the truth, as a rounded threshold is."""

    def at_least(self, k: int) -> fmpq: ...


@dataclass(frozen=True)
class Failures:
    """Before the first success."""

    success: Fraction
    exact = True

    def at_least(self, k: int) -> fmpq:
        return to_flint(1 - self.success) ** k


@dataclass(frozen=True)
class Poisson:
    mean: Fraction
    exact = False

    def at_least(self, k: int) -> fmpq:
        return _poisson_tail(self.mean, k) if k else fmpq(1)


@functools.lru_cache(maxsize=1024)
def _poisson_tail(mean: Fraction, k: int) -> fmpq:
    bits = 320
    while True:
        with ctx.workprec(bits):
            tail = arb(to_flint(mean)).gamma_lower(k, regularized=1)
            if tail.rad() < tail * arb(2) ** -200:
                mantissa, exponent = tail.mid().man_exp()
                return fmpq(mantissa) * fmpq(2) ** int(exponent)
        bits *= 2
