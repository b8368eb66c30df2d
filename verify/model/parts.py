"""Weighted lists of sets: a decomposition of x, or the joint law of the active set."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from verify.model.errors import InputError
from verify.model.fields import element_list, non_negative, rationals, record, sequence
from verify.model.rational import over_common_denominator, ratio, short, text
from verify.model.rounding import snapped

_ROUNDED = ". That looks like rounding, which --snap undoes"


class Part(NamedTuple):
    """One set of the list, and its weight."""

    weight: Fraction
    set: tuple[int, ...]


def read_weights(given: Sequence[object], key: str) -> list[Fraction]:
    """Non-negative numbers that sum to 1."""
    named = ((weight, f"the weight of {key}[{k}]") for k, weight in enumerate(given))
    weights = rationals(named, non_negative)
    whole, total = over_common_denominator(weights)
    if sum(whole) != total:
        found = short(ratio(sum(whole), total))
        hint = _ROUNDED if key == "decomposition" and sum(map(snapped, weights)) == 1 else ""
        raise InputError(f"the weights of the {_named(key)} sum to {found}, not 1{hint}")
    return weights


def read_parts(value: object, key: str, n: int) -> tuple[Part, ...]:
    sets, given = [], []
    for k, entry in enumerate(sequence(value, key)):
        what = f"{key}[{k}]"
        part = record(entry._asdict() if isinstance(entry, Part) else entry, what, Part._fields)
        sets.append(tuple(sorted(element_list(part["set"], what, n))))
        given.append(part["weight"])
    return tuple(map(Part, read_weights(given, key), sets))


def marginals(parts: Sequence[Part], n: int) -> tuple[Fraction, ...]:
    """The weight of the sets that hold each element."""
    weights, total = over_common_denominator([part.weight for part in parts])
    covered = [0] * n
    for weight, (_, chosen) in zip(weights, parts, strict=True):
        for i in chosen:
            covered[i] += weight
    return tuple(ratio(weight, total) for weight in covered)


def require_marginals(parts: Sequence[Part], key: str, x: Sequence[Fraction]) -> None:
    for i, (share, p) in enumerate(zip(marginals(parts, len(x)), x, strict=True)):
        if share != p:
            hint = _ROUNDED if snapped(share) == snapped(p) else ""
            raise InputError(
                f"the {_named(key)} gives element {i} {short(share)}, but x is {short(p)}{hint}"
            )


def parts_to_json(parts: Iterable[Part]) -> list[dict[str, Any]]:
    return [{"weight": text(weight), "set": list(chosen)} for weight, chosen in parts]


def _named(key: str) -> str:
    return "joint law" if key == "joint" else key
