"""Batches: groups of elements that are revealed together."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from verify.model.bits import show_set
from verify.model.errors import InputError
from verify.model.fields import choice, element_list, record, sequence
from verify.model.parts import Part
from verify.model.rational import short


class Batch(NamedTuple):
    """If `exclusive`, at most one member is active. Otherwise they are independent."""

    elements: tuple[int, ...]
    exclusive: bool = False

    def to_dict(self) -> dict[str, Any]:
        active = "one" if self.exclusive else "independent"
        return {"elements": list(self.elements), "active": active}


def read_batches(
    value: object, x: Sequence[Fraction], joint: Sequence[Part] | None
) -> tuple[Batch, ...]:
    """A partition of the elements, whose exclusive batches agree with x and any joint law."""
    batches: list[Batch] = []
    home: dict[int, int] = {}
    for k, entry in enumerate(sequence(value, "batches")):
        what = f"batches[{k}]"
        given = entry.to_dict() if isinstance(entry, Batch) else entry
        spec = record(given, what, ("elements",), ("active",))
        elements = tuple(sorted(element_list(spec["elements"], what, len(x))))
        active = spec.get("active", "independent")
        exclusive = choice(active, f"'active' of {what}", ("independent", "one")) == "one"
        if not elements:
            raise InputError(f"batches must be a partition of the elements, but {what} is empty")
        for i in elements:
            if home.setdefault(i, k) != k:
                raise InputError(
                    f"batches must be a partition of the elements, but element {i} is in "
                    f"batches[{home[i]}] and {what}"
                )
        if exclusive:
            _require_exclusive(elements, what, x, joint or ())
        batches.append(Batch(elements, exclusive))
    if missing := [i for i in range(len(x)) if i not in home]:
        raise InputError(
            f"batches must be a partition of the elements, but none holds {show_set(missing)}"
        )
    return tuple(batches)


def _require_exclusive(
    elements: Sequence[int], what: str, x: Sequence[Fraction], joint: Sequence[Part]
) -> None:
    rule = f'at most one member of {what} is active ("one")'
    if (total := sum((x[i] for i in elements), Fraction(0))) > 1:
        raise InputError(f"{rule}, but their x sums to {short(total)}, above 1")
    for k, (weight, active) in enumerate(joint):
        if weight and len(together := set(elements).intersection(active)) > 1:
            raise InputError(f"{rule}, but joint[{k}] holds {show_set(sorted(together))}")
