"""`--snap`: reading rounded decimals, and floats, as the simple fractions that they stand for."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

from verify.formats.decoding import Note
from verify.formats.documents import TOO_DEEP
from verify.model.containers import is_listed
from verify.model.errors import InputError, LimitError, OutsidePolytopeError
from verify.model.fields import flat, rationals, sequence
from verify.model.instance import Instance
from verify.model.limits import MAX_NESTING
from verify.model.rational import is_float, text, to_rational
from verify.model.rounding import NOISY_PLACES, describe_snap, snap_attempts, snapped

_CHANCES = ("x", "weight")
_AMOUNTS = ("values", "sizes", "capacity", "capacities", "matrix", "distributions")
_HOLDERS = ("constraint", "constraints", "decomposition", "joint", "order", "mixture")


def snap(document: dict[str, Any], note: Note) -> dict[str, Any]:
    """Snap as few of the chances as it takes to get a valid instance, the long decimals first."""
    changes: dict[Fraction, Fraction] = {}
    chances: list[tuple[object, str]] = []

    def exact(value: object, key: str) -> object:
        if is_float(value):
            value = to_rational(str(value), key)
            if key not in _CHANCES:
                value = changes.setdefault(value, snapped(value, NOISY_PLACES))
        if key in _CHANCES:
            chances.append((value, f"x[{len(chances)}]" if key == "x" else "a weight"))
        return value

    if document.get("x") is not None:  # first, so that its entries are counted from 0
        document = {"x": None} | document | {"x": flat(document["x"], "x")}
    document = _with_numbers(document, exact)
    numbers = rationals(chances)

    def attempt(replaced: Mapping[Fraction, Fraction]) -> dict[str, Any]:
        def simple(value: object, key: str) -> object:
            if key not in _CHANCES:
                return value
            number = to_rational(value)
            return text(replaced.get(number, number))

        return dict(_with_numbers(document, simple))

    chosen = _first_that_fits(snap_attempts(numbers), attempt)
    if made := {old: new for old, new in (chosen | changes).items() if old != new}:
        note(f"snapped {describe_snap(made, 20)}")
    return attempt(chosen)


def _first_that_fits(
    attempts: list[dict[Fraction, Fraction]],
    attempt: Callable[[Mapping[Fraction, Fraction]], dict[str, Any]],
) -> dict[Fraction, Fraction]:
    """If none does, one whose fault is not the polytope, so that the error names that fault."""
    from verify.solve.polytope import decompose

    faulty = []
    for replaced in attempts if len(attempts) > 1 else ():
        try:
            decompose(Instance.from_dict(attempt(replaced)))
        except OutsidePolytopeError:
            continue
        except InputError:
            faulty.append(replaced)
            continue
        except LimitError:
            pass
        return replaced
    return faulty[0] if faulty else {}


def _with_numbers(
    value: Any, change: Callable[[object, str], object], key: str = "", depth: int = 0
) -> Any:
    """A copy with `change(number, its key)` for each number that need not be whole."""
    if depth > MAX_NESTING:
        raise InputError(TOO_DEEP)
    if hasattr(value, "_asdict"):
        value = value._asdict()
    if isinstance(value, Mapping):
        copy = dict(value)
        for name, entry in value.items():
            inner = key if key == "distributions" else str(name).strip().lower()
            if inner in (*_CHANCES, *_AMOUNTS, *_HOLDERS):
                copy[name] = _with_numbers(entry, change, inner, depth + 1)
        return copy
    if is_listed(value):
        return [_with_numbers(entry, change, key, depth + 1) for entry in sequence(value, key)]
    return value if key in _HOLDERS or value is None else change(value, key)
