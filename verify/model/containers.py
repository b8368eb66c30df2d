"""The lists, arrays, matrices and frames of other libraries, none of which is imported."""

import functools
from collections.abc import Iterable, Mapping, Set
from numbers import Number
from typing import Any


def is_from(value: object, module: str) -> bool:
    """Whether the value's class, or a base of it, is defined in this module or package."""
    kind: type = type(value)
    return _descends(kind, module)


@functools.lru_cache(1024)
def _descends(kind: type, module: str) -> bool:
    return any(f"{base.__module__}.".startswith(f"{module}.") for base in kind.__mro__)


def is_set(value: object) -> bool:
    return isinstance(value, Set) or is_from(value, "sage.sets.set")


def is_listed(value: Any) -> bool:
    """Whether the value holds entries in an order, and those entries are what it stands for."""
    if isinstance(value, list | tuple):
        return True
    if isinstance(value, str | bytes | bytearray | Mapping | Number) or is_set(value):
        return False
    # A graph would yield its vertices, and a polynomial its coefficients.
    if hasattr(type(value), "edges") or hasattr(type(value), "roots"):
        return False
    if getattr(value, "ndim", None) == 0:
        return False
    indexed = hasattr(value, "__len__") and hasattr(value, "__getitem__")  # a Sage vector
    return indexed or isinstance(value, Iterable)


def dimensions(value: Any) -> tuple[int, int] | None:
    """The numbers of rows and columns, if the value is a matrix or a frame."""
    if hasattr(type(value), "nrows") and hasattr(type(value), "ncols"):
        return value.nrows(), value.ncols()
    shape = getattr(value, "shape", None)
    return (shape[0], shape[1]) if isinstance(shape, tuple) and len(shape) == 2 else None


def entries(value: Any) -> list[Any]:
    """The entries of a list, or the rows of a matrix, with every number of the type it had.

    Iterating would not do: a frame yields its column labels, a sympy matrix all its entries, and
    a Series widens its floats.
    """
    if isinstance(value, list | tuple):
        return list(value)
    if is_from(value, "scipy.sparse"):
        value = value.toarray()
    cells = getattr(value, "iat", value)
    if shape := dimensions(value):
        return [[cells[r, c] for c in range(shape[1])] for r in range(shape[0])]
    return list(value) if cells is value else [cells[k] for k in range(len(value))]


def index_of(value: Any) -> list[Any] | None:
    """The labels along a Series, or along a frame of one row or one column."""
    if not is_from(value, "pandas") or not hasattr(value, "iat"):
        return None
    shape = dimensions(value)
    return list(value.columns if shape and shape[1] != 1 else value.index)
