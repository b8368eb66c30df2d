"""The law of one element's value: finitely many values, or a continuous law."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import Any

from verify.model.errors import InputError
from verify.model.fields import non_negative, record, sequence, suggestion
from verify.model.rational import quote, to_rational
from verify.paper.prophet.distribution import Distribution, read_distributions

_CELLS = 256
_CUTS = (  # ever finer towards the top, which is what a maximum depends on
    *(k / _CELLS for k in range(_CELLS)),
    *(1 - 0.5 ** (k / 2) for k in range(17, 80)),
    1.0,
)


@dataclass(frozen=True)
class Continuous:
    """A law that is sampled. `given` is how the instance stated it."""

    given: Any
    quantiles: Callable[[Sequence[float]], list[Fraction]]
    low: Fraction | None
    high: Fraction | None

    def brackets(self) -> tuple[Distribution, Distribution]:
        """The law with every value rounded down, and rounded up. Negative values become 0.

        An endless tail is cut off, so that the second is then only nearly above the law.
        """
        inner = self.quantiles(_CUTS[1:-1])
        top = inner[-1] if self.high is None else self.high
        ends = [max(value, Fraction(0)) for value in (self.low or Fraction(0), *inner, top)]
        spread = ends[_CELLS] - ends[0] or abs(top) or Fraction(1)
        step = Fraction(2) ** math.floor(math.log2(spread / (4 * _CELLS)))
        masses = [Fraction(b) - Fraction(a) for a, b in pairwise(_CUTS)]
        below = (math.floor(value / step) * step for value in ends[:-1])
        above = (math.ceil(value / step) * step for value in ends[1:])
        return (
            Distribution.of(zip(below, masses, strict=True)),
            Distribution.of(zip(above, masses, strict=True)),
        )


Law = Distribution | Continuous


def read_laws(value: object) -> tuple[Law, ...]:
    entries = sequence(value, "distributions")
    continuous = [_continuous(entry, f"distributions[{i}]") for i, entry in enumerate(entries)]
    rest = [0 if law else entry for law, entry in zip(continuous, entries, strict=True)]
    pairs = zip(continuous, read_distributions(rest), strict=True)
    return tuple(law or finite for law, finite in pairs)


def extent(law: Law) -> tuple[Fraction | None, Fraction | None]:
    """The least and the greatest value; None where there is none."""
    if isinstance(law, Continuous):
        return law.low, law.high
    return law.atoms[-1].value, law.atoms[0].value


def _continuous(entry: object, what: str) -> Continuous | None:
    if hasattr(entry, "ppf") and hasattr(entry, "support"):
        return _frozen(entry, what)
    if not isinstance(entry, Mapping) or "law" not in entry:
        return None
    if entry["law"] == "uniform":
        spec = record(entry, what, ("law",), ("low", "high"))
        low = _parameter(spec.get("low", 0), f"low of {what}")
        high = _parameter(spec.get("high", 1), f"high of {what}")
        if low >= high:
            raise InputError(f"low of {what} must be below its high")
        width = high - low
        return Continuous(entry, lambda us: [low + width * Fraction(u) for u in us], low, high)
    if entry["law"] == "exponential":
        spec = record(entry, what, ("law",), ("mean",))
        if not (mean := _parameter(spec.get("mean", 1), f"the mean of {what}")):
            raise InputError(f"the mean of {what} must be positive")
        return Continuous(
            entry, lambda us: [mean * Fraction(-math.log1p(-u)) for u in us], Fraction(0), None
        )
    return _frozen(_from_scipy(dict(entry), what), what)  # hypergeom has both n and N


def _parameter(
    value: object, what: str, read: Callable[[object, str], Fraction] = non_negative
) -> Fraction:
    number = read(value, what)
    if number and not Fraction(1, 10**100) <= abs(number) <= 10**100:
        raise InputError(f"{what} must be of a size from 1e-100 to 1e100, as the law is sampled")
    return number


def _from_scipy(spec: dict[str, Any], what: str) -> Any:
    law = spec.pop("law")
    if not isinstance(law, str) or not law.startswith("scipy."):
        raise InputError(
            f'the law of {what} must be "uniform", "exponential" or a name such as "scipy.beta"; '
            f"found {quote(law)}"
        )
    try:
        from scipy import stats
    except ImportError:
        raise InputError(f"the law {law} needs scipy: pip install scipy") from None
    kinds, name = (stats.rv_continuous, stats.rv_discrete), law.rpartition(".")[2]
    known = {key: value for key, value in vars(stats).items() if isinstance(value, kinds)}
    if name not in known:
        raise InputError(f"scipy.stats has no law {name!r}; {suggestion(name, known)}")
    numbers = {key: float(_parameter(spec[key], f"{key} of {what}", to_rational)) for key in spec}
    try:
        return known[name](**numbers)
    except TypeError:
        takes = ", ".join(filter(None, [known[name].shapes, "loc", "scale"]))
        raise InputError(f"the law {law} of {what} takes the keys {takes}") from None


def _frozen(law: Any, what: str) -> Continuous:
    def quantiles(chances: Sequence[float]) -> list[Fraction]:
        values = [float(value) for value in law.ppf(chances)]
        if not all(map(math.isfinite, values)):
            raise InputError(f"scipy cannot find the quantiles of {what}; check its parameters")
        return list(map(Fraction, values))

    try:
        ends = [float(end) for end in law.support()]
    except TypeError:
        raise InputError(f"{what} must be one frozen law, such as stats.beta(2, 3)") from None
    low, high = (Fraction(end) if math.isfinite(end) else None for end in ends)
    return Continuous(law, quantiles, low, high)
