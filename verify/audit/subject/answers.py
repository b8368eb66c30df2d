"""Reading what the audited code returns as a decision, or as a selection."""

from collections.abc import Sequence
from numbers import Integral, Number
from typing import Any

import numpy as np

from verify.audit.intercept.symbolic import Draw
from verify.model.errors import InputError
from verify.model.rational import quote

RETURNS = ("index", "mask", "value")


class BadAnswerError(Exception):
    """The code returned something that is no decision."""


def truth(answer: Any, i: int) -> bool:
    """Falling off the end of a function rejects, and 0 and 1 stand for the two answers."""
    if answer is True or answer is False or answer is None:
        return bool(answer)
    if isinstance(answer, np.ndarray) and answer.size == 1:
        answer = answer.item()
    if isinstance(answer, Integral | np.bool_) and answer in (0, 1):
        return bool(answer)
    if type(answer) is not Draw and isinstance(answer, Number) and not answer:
        return False  # as `x[i] and ...` gives where x_i = 0
    found = "a draw" if type(answer) is Draw else quote(answer)
    raise BadAnswerError(f"decide returned {found} for element {i}, not True or False")


def selection(answer: Any, n: int) -> list[int]:
    """Elements in any collection, or a list of n booleans."""
    if isinstance(answer, str | bytes | dict) or not np.iterable(answer):
        raise BadAnswerError(f"the scheme returned {quote(answer)}, not the selected elements")
    entries = list(answer)
    if len(entries) == n and all(map(_is_flag, entries)):
        return [i for i in range(n) if entries[i]]
    return _indices(entries, n)


def _is_flag(entry: Any) -> bool:
    return type(entry) is bool or type(entry) is np.bool_


def _is_index(entry: Any) -> bool:
    return isinstance(entry, Integral) and not _is_flag(entry)


def _indices(entries: list[Any], n: int) -> list[int]:
    for entry in entries:
        if not (type(entry) is int or _is_index(entry)) or not 0 <= entry < n:
            raise BadAnswerError(f"the scheme selected {quote(entry)}, which is not an element")
    indices = [int(entry) for entry in entries]
    if len(set(indices)) < len(indices):
        raise BadAnswerError(
            "the scheme listed an element twice; a mask must hold booleans, or needs --returns mask"
        )
    return indices


class Picks:
    """Reads answers as places in a list of values. Unless `returns` says how, they must show it."""

    def __init__(self, returns: str | None) -> None:
        self._stated = self.returns = returns
        self.met_minus_one = False

    def read(self, answer: Any, values: Sequence[Any]) -> list[int]:
        if isinstance(answer, np.ndarray) and not answer.ndim:
            answer = answer.item()
        if answer is None:
            return []
        if self._stated != "value" and _is_index(answer) and answer == -1:
            self.met_minus_one = True
            return []
        single = isinstance(answer, Number | np.bool_)
        if isinstance(answer, str | bytes | dict) or not (single or np.iterable(answer)):
            raise BadAnswerError(f"the scheme returned {quote(answer)}, which is no selection")
        entries = [answer] if single else list(answer)
        if not entries:
            return []
        listed = not single and not isinstance(answer, set | frozenset)
        mask = listed and len(entries) == len(values) and all(map(_is_bit, entries))
        returns = self._stated or self._guess(entries, values, mask=mask)
        if returns == "index":
            return _indices(entries, len(values))
        if returns == "value":
            return _places(entries, values)
        if not mask:
            raise BadAnswerError(f"the scheme returned {quote(answer)}, which is no 0/1 mask")
        return [k for k, entry in enumerate(entries) if entry]

    def _guess(self, entries: list[Any], values: Sequence[Any], *, mask: bool) -> str:
        whole = all(map(_is_index, entries))
        if not mask and not whole and all(_is_value(entry, values) for entry in entries):
            raise InputError(
                "the scheme returns a value and not its index; pass --returns value if it should"
            )
        both = mask and whole and sorted(entries) == list(range(len(values)))
        returns = "mask" if mask else "index"
        if both or self.returns not in (None, returns):
            raise InputError(
                f"the scheme returned {quote(entries)}, and it is not clear whether it returns "
                "indices or a 0/1 mask; pass --returns index or --returns mask"
            )
        self.returns = returns
        return returns


def _is_bit(entry: Any) -> bool:
    return isinstance(entry, Number | np.bool_) and entry in (0, 1)


def _is_value(entry: Any, values: Sequence[Any]) -> bool:
    return isinstance(entry, Number) and not _is_flag(entry) and entry in values


def _places(entries: list[Any], values: Sequence[Any]) -> list[int]:
    """Each value is an object of its own, which tells equal ones apart. Any other 0 is no pick."""
    places: list[int] = []
    for entry in entries:
        found = [k for k, value in enumerate(values) if value is entry]
        if not found and isinstance(entry, Number) and not entry:
            continue
        if not found and _is_value(entry, values):
            found = [k for k, value in enumerate(values) if value == entry]
        if len(found) > 1:
            raise InputError(
                f"the scheme returned {quote(entry)}, which several elements are worth; "
                "let it return the index"
            )
        if not found or found[0] in places:
            raise BadAnswerError(
                f"the scheme returned {quote(entry)}, which is no value it can pick"
            )
        places += found
    return places
