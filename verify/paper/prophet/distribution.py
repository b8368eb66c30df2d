"""Finite value distributions, and their top quantiles."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

from verify.model.errors import InputError
from verify.model.fields import mapping, non_negative, record, sequence
from verify.model.rational import short

ZERO = Fraction(0)


class Atom(NamedTuple):
    value: Fraction
    probability: Fraction


class Quantile(NamedTuple):
    """A value above `cutoff` is in the quantile; one equal to it is, with probability `tie`."""

    cutoff: Fraction
    tie: Fraction

    def chance(self, value: Fraction) -> Fraction:
        return self.tie if value == self.cutoff else Fraction(value > self.cutoff)


@dataclass(frozen=True)
class Distribution:
    """Atoms of positive probability, by falling value.

    >>> die = Distribution.of((Fraction(face), Fraction(1, 6)) for face in range(1, 7))
    >>> die.top_mean(Fraction(1, 4)), die.quantile(Fraction(1, 4))
    (Fraction(17, 3), Quantile(cutoff=Fraction(5, 1), tie=Fraction(1, 2)))
    """

    atoms: tuple[Atom, ...]

    @staticmethod
    def of(pairs: Iterable[tuple[Fraction, Fraction]]) -> "Distribution":
        merged: defaultdict[Fraction, Fraction] = defaultdict(Fraction)
        for value, probability in pairs:
            merged[value] += probability
        return Distribution(tuple(Atom(v, p) for v, p in sorted(merged.items(), reverse=True) if p))

    @staticmethod
    def bernoulli(value: Fraction, probability: Fraction) -> "Distribution":
        return Distribution.of([(value, probability), (ZERO, 1 - probability)])

    def top_mean(self, x: Fraction) -> Fraction:
        """The paper's (2), or 0 for an empty quantile."""
        total, left = ZERO, x
        for value, probability in self.atoms:
            total += value * min(probability, left)
            left -= min(probability, left)
        return total / x if x else ZERO

    def quantile(self, x: Fraction) -> Quantile:
        """The rule that makes an element active with probability exactly x."""
        k = bisect_left(self._tails, x, lo=1)
        cutoff, mass = self.atoms[k - 1]
        return Quantile(cutoff, (x - self._tails[k - 1]) / mass)

    def at_least(self, level: Fraction) -> Fraction:
        return self._tails[bisect_left(self.atoms, True, key=lambda atom: atom.value < level)]

    @cached_property
    def _tails(self) -> list[Fraction]:
        """The probability of the k highest atoms."""
        return list(accumulate((p for _, p in self.atoms), initial=ZERO))

    def excess(self, price: Fraction) -> Fraction:
        """E[(v - price)⁺]."""
        return sum((p * (value - price) for value, p in self.atoms if value > price), ZERO)


def read_distributions(value: object) -> tuple[Distribution, ...]:
    entries = sequence(value, "distributions")
    return tuple(_read(entry, f"distributions[{i}]") for i, entry in enumerate(entries))


def _read(entry: object, what: str) -> Distribution:
    pairs = [
        (non_negative(value, f"a value of {what}"), non_negative(p, f"a probability of {what}"))
        for value, p in _pairs(entry, what)
    ]
    total = sum((p for _, p in pairs), ZERO)
    if total != 1:
        hint = f"; give the value 0 the remaining {short(1 - total)}" if total < 1 else ""
        raise InputError(f"the probabilities of {what} sum to {short(total)}, not 1{hint}")
    return Distribution.of(pairs)


def _pairs(entry: object, what: str) -> Iterable[tuple[object, object]]:
    if isinstance(entry, str) or not isinstance(entry, Iterable):
        return [(entry, 1)]
    if not isinstance(entry, Mapping):
        return [_pair(atom, f"{what}[{k}]") for k, atom in enumerate(sequence(entry, what))]
    if not any(isinstance(key, str) and key.strip().isalpha() for key in entry):
        return list(entry.items())
    if "value" in mapping(entry, what):
        return [_pair(entry, what)]
    keys = "values", "probabilities"
    values, chances = (sequence(record(entry, what, keys)[k], f"{k} of {what}") for k in keys)
    if len(values) != len(chances):
        raise InputError(f"{what} has {len(values)} values but {len(chances)} probabilities")
    return zip(values, chances, strict=True)


def _pair(atom: object, what: str) -> tuple[object, object]:
    if isinstance(atom, Mapping):
        found = record(atom, what, Atom._fields)
        return found["value"], found["probability"]
    if not isinstance(atom, list | tuple) or len(atom) != 2:
        raise InputError(f'{what} must be {{"value": v, "probability": p}} or the pair [v, p]')
    return atom[0], atom[1]
