"""A digest of a user's code, so that a census does not resume with different code."""

import hashlib
import numbers
from collections.abc import Iterator
from functools import partial
from inspect import getmodule
from types import CodeType, FunctionType, MethodType

from verify.formats.files import read_bytes


def identify(code: object) -> str:
    """The name and digest of a function, of FILE.py:NAME or of a classic scheme's name."""
    if isinstance(code, str):
        path, _, name = code.rpartition(":")
        content = read_bytes(path) if path else b""
    else:
        name = getattr(code, "__name__", type(code).__name__)
        content = "\n".join(_parts(code, set())).encode(errors="replace")
    return f"{name} {digest(content)}"


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


def _parts(value: object, seen: set[int]) -> Iterator[str]:
    """Code and the constants that it reaches. Lists and dicts may be its state, so are left out."""
    if value is None or isinstance(value, numbers.Number | str | bytes):
        yield repr(value)
    elif isinstance(value, frozenset):
        yield from sorted("\n".join(_parts(entry, seen)) for entry in value)
    elif isinstance(value, tuple):
        for entry in value:
            yield from _parts(entry, seen)
    elif id(value) not in seen:
        if callable(value):
            seen.add(id(value))
        yield from _parts(_contents(value), seen)


def _contents(value: object) -> tuple[object, ...]:
    if isinstance(value, CodeType):
        return value.co_code, value.co_names, value.co_consts
    if isinstance(value, FunctionType):
        cells = [cell.cell_contents for cell in value.__closure__ or ()]
        used = [value.__globals__.get(name) for name in _names(value.__code__)]
        own = [v for v in used if not callable(v) or getmodule(v) is getmodule(value)]
        defaults = *(value.__defaults__ or ()), *(value.__kwdefaults__ or {}).items()
        return value.__code__, *defaults, *cells, *own
    if isinstance(value, partial):
        return value.func, value.args, *value.keywords.items()
    if isinstance(value, MethodType):
        return value.__func__, *getattr(value.__self__, "__dict__", {}).items()
    if isinstance(value, type):
        return value.__name__, *(v for v in vars(value).values() if isinstance(v, FunctionType))
    return (type(value), *getattr(value, "__dict__", {}).items()) if callable(value) else ()


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _names(inner)
