"""The whole state of a run's `decide`, as a value that is equal only if the futures are.

Only objects that can be read completely are accepted. Anything else means that runs are not
merged, which costs time and never soundness.
"""

import abc
import dis
import functools
import random
import sys
import types
from collections import Counter, defaultdict, deque
from fractions import Fraction
from typing import Any

import numpy as np

from verify.audit.intercept import numpy_random
from verify.audit.intercept.draws import Variable
from verify.audit.intercept.namespaces import Reach, attributes, names_in
from verify.audit.intercept.symbolic import Draw
from verify.model.instance import Instance
from verify.model.limits import MAX_OBJECTS

_ATOMS = (int, bool, str, bytes, Fraction, type(None), range, types.CodeType)
_IDEAL = (random.Random, *numpy_random.CLASSES.values())
_STATELESS = {
    *("builtins", "math", "random", "numpy", "fractions", "itertools", "functools", "copy"),
    *("operator", "bisect", "heapq", "collections", "statistics", "abc"),
}
_DYNAMIC = {"globals", "eval", "exec", "__import__", "__globals__", "open", "input", "id"}
_INERT = (  # what Python itself adds to a class
    *("__dict__", "__weakref__", "__annotat", "_abc_impl"),
    *("__dataclass_", "__repr__", "__replace__"),
)


class OpaqueError(Exception):
    """Some of the state cannot be read."""


def fingerprint(decide: Any, reach: Reach, instances: list[Instance]) -> object:
    """Every generator within reach must be ideal, and so have no state."""
    try:
        return _Reader(reach, instances).read(decide)
    except RecursionError:
        raise OpaqueError from None


class _Reader:
    def __init__(self, reach: Reach, instances: list[Instance]) -> None:
        self._reach = reach
        self._fixed = {id(v) for shown in instances for v in (shown, shown.x, shown.constraint)}
        # Numbering objects as they are met records which of them are one and the same.
        self._seen: dict[int, tuple[int, Any]] = {}

    def read(self, value: Any) -> object:
        kind = type(value)
        if kind in _ATOMS:
            return kind, value
        if kind is float or issubclass(kind, np.number | np.bool_):
            return kind, np.asarray(value).tobytes()
        if kind is dict and "__builtins__" in value:  # a module's variables, reached indirectly
            raise OpaqueError
        if id(value) in self._fixed:
            return "fixed", id(value)
        if id(value) in self._seen:
            return self._seen[id(value)][0]
        if len(self._seen) > MAX_OBJECTS:
            raise OpaqueError
        self._number(value)
        own = kind.__module__ != "builtins" and self._is_audited(kind)
        return None if own else kind, *map(self.read, self._parts(value, own=own))

    def _number(self, value: Any) -> int:
        return self._seen.setdefault(id(value), (len(self._seen), value))[0]

    def _parts(self, value: Any, *, own: bool) -> list[Any]:
        kind = type(value)
        if own or kind is types.SimpleNamespace:
            return [kind if own else None, *self._attributes(value)]
        if kind in (list, tuple, set, frozenset, deque, dict, Counter, defaultdict):
            return _contents(value)
        if kind is np.ndarray and value.size <= MAX_OBJECTS:
            return _array(value)
        if kind is Draw:
            return list(value.parts())
        if kind is Variable:
            return [str(value.low), str(value.high), value.options, value.peers, repr(value.law)]
        if kind is types.FunctionType and self._reach.audited(value.__globals__):
            return self._function(value)
        if kind in (types.MethodType, types.BuiltinMethodType) and type(value.__self__) in _IDEAL:
            return [value.__name__, value.__self__]
        if kind is types.MethodType and value.__self__ is numpy_random.GLOBAL:
            return [value.__name__]
        if kind is types.MethodType:
            return [value.__func__, value.__self__]
        if kind is types.BuiltinFunctionType:
            return [value.__qualname__, value.__self__]
        if kind in (staticmethod, classmethod):
            return [value.__func__]
        if kind is property:
            return [value.fget, value.fset, value.fdel]
        if kind is functools.partial:
            return [value.func, value.args, value.keywords]
        if kind in _IDEAL:
            return self._attributes(value)
        if kind is types.ModuleType and self._reach.audited(value):
            return self._attributes(value)
        if kind in (type, abc.ABCMeta) and self._is_audited(value):
            if not all(self._is_audited(base) or base in (object, abc.ABC) for base in value.mro()):
                raise OpaqueError
            return [value.__name__, *value.__bases__, *self._attributes(value)]
        if kind is types.MemberDescriptorType or _is_stateless(value):
            return [getattr(value, "__module__", None), value.__name__]
        raise OpaqueError

    def _is_audited(self, kind: type) -> bool:
        module = sys.modules.get(kind.__module__)
        return module is not None and self._reach.audited(module)

    def _attributes(self, owner: Any) -> list[Any]:
        slots = (slot for slot in attributes(owner, None) if not slot.name.startswith(_INERT))
        return [part for slot in slots for part in (slot.name, slot.value)]

    def _function(self, function: Any) -> list[Any]:
        names, space = _plain_names(function.__code__), function.__globals__
        parts = [function.__code__, function.__defaults__, function.__kwdefaults__]
        parts += [
            part
            for name in names
            if name in space
            for part in (self._number(space), name, space[name])
        ]
        for cell in function.__closure__ or ():
            parts.append(self._number(cell))
            try:
                parts.append([cell.cell_contents])
            except ValueError:  # not assigned yet
                parts.append(None)
        return [*parts, *self._attributes(function)]


@functools.lru_cache(maxsize=1024)
def _plain_names(code: types.CodeType) -> list[str]:
    """The names in code that reaches nothing except by name."""
    for inner in code.co_consts:
        if isinstance(inner, types.CodeType):
            _plain_names(inner)
    imports = any(step.opname == "IMPORT_NAME" for step in dis.get_instructions(code))
    if imports or _DYNAMIC.intersection(code.co_names):
        raise OpaqueError
    return names_in(code)


def _contents(value: Any) -> list[Any]:
    if len(value) > MAX_OBJECTS:
        raise OpaqueError
    if isinstance(value, dict):
        return [getattr(value, "default_factory", None), *value, *value.values()]
    if isinstance(value, set | frozenset):  # the size of the table decides the order to come
        return [sys.getsizeof(value), *value]
    return [getattr(value, "maxlen", None), *value]


def _array(value: Any) -> list[Any]:
    """A view is given by its place in the array that owns the memory."""
    layout = [str(value.dtype), value.shape, value.strides]
    if value.base is None:
        return [*layout, *(value.flat if value.dtype == object else [value.tobytes()])]
    if type(value.base) is not np.ndarray:
        raise OpaqueError
    start, origin = (array.__array_interface__["data"][0] for array in (value, value.base))
    return [*layout, start - origin, value.base]


def _is_stateless(value: Any) -> bool:
    """A module of the listed libraries, or something that one of them exports under its name."""
    if type(value) is types.ModuleType:
        return value.__name__.lstrip("_").partition(".")[0] in _STATELESS
    home = sys.modules.get(str(getattr(value, "__module__", None)))
    exported = getattr(home, str(getattr(value, "__name__", None)), None) is value
    return exported and callable(value) and (home is numpy_random or _is_stateless(home))
