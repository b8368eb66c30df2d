"""Confidence bounds on a probability, from the Chernoff bound in its relative-entropy form."""

from fractions import Fraction
from math import ceil, floor

from flint import arb

from verify.model.rational import to_flint

_GRID = 10**7


def interval(hits: int, trials: int, risk: Fraction) -> tuple[Fraction, Fraction]:
    """An interval that misses the true probability with a chance of at most `risk`.

    >>> [float(end) for end in interval(0, 1000, Fraction(1, 50))]
    [0.0, 0.0045946]
    """
    return _least(hits, trials, risk / 2), 1 - _least(trials - hits, trials, risk / 2)


def mean_interval(
    total: Fraction, trials: int, least: Fraction, most: Fraction, risk: Fraction
) -> tuple[Fraction, Fraction]:
    """The same for the mean of numbers between `least` and `most`, as Hoeffding showed."""
    if least == most:
        return least, most
    hits = (total - trials * least) / (most - least)
    low, high = interval(floor(hits), trials, risk)[0], interval(ceil(hits), trials, risk)[1]
    return least + (most - least) * low, least + (most - least) * high


def _least(hits: int, trials: int, risk: Fraction) -> Fraction:
    """The largest p on the grid for which ball arithmetic proves Pr[this many hits] ≤ risk."""
    if not hits:
        return Fraction(0)
    share, allowed = arb(hits) / trials, arb(to_flint(risk)).log()
    low, high = 0, hits * _GRID // trials
    while high - low > 1:
        middle = (low + high) // 2
        p = arb(middle) / _GRID
        exponent = hits * (p / share).log()
        if hits < trials:
            exponent += (trials - hits) * ((1 - p) / (1 - share)).log()
        low, high = (middle, high) if exponent < allowed else (low, middle)
    return Fraction(low, _GRID)
