"""Everything that audited code can reach by name: its globals, closures, defaults and objects."""

import array
import contextlib
import functools
import io
import logging
import sys
import types
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from verify.audit.frames import PACKAGE, is_auditor, is_library

_ATOMS = (int, float, complex, str, bytes, Fraction, Decimal, np.generic, type(None), range)
_CACHED = type(functools.cache(int))
_SILENT = (io.IOBase, logging.Filterer)  # where output goes


class Slot(NamedTuple):
    """A place that holds `value`, found under the variable `name`. `put` replaces the value."""

    name: str
    value: Any
    put: Callable[[Any], object] | None = None


class Reach:
    """Libraries are not entered, apart from the package that the scheme itself is in."""

    def __init__(self, root: Any, arguments: Mapping[str, Any]) -> None:
        self.root, self.arguments = root, arguments
        home = str(getattr(getattr(root, "func", root), "__module__", "")).partition(".")[0]
        self.home = None if home == PACKAGE or home in sys.stdlib_module_names else home
        self.mentioned: set[str] = set()  # the names that the code uses, once it has been walked

    def slots(self) -> Iterator[Slot]:
        seen: dict[int, Any] = {}
        queue = deque([Slot("the scheme", self.root), Slot("an argument", self.arguments)])
        while queue:
            slot = queue.popleft()
            yield slot
            if not issubclass(type(slot.value), _ATOMS + _SILENT) and id(slot.value) not in seen:
                seen[id(slot.value)] = slot.value
                queue.extend(self._inside(slot.name, slot.value))

    def snapshot(self) -> list[tuple[str, object]]:
        """Equal snapshots mean that nothing within reach has changed."""
        return [(slot.name, _content(slot.value)) for slot in self.slots()]

    def audited(self, module: Any) -> bool:
        space = module if isinstance(module, dict) else getattr(module, "__dict__", {})
        name = str(space.get("__name__"))
        if name.partition(".")[0] == self.home:
            return True
        if file := space.get("__file__"):
            return not is_library(str(file))
        return name.partition(".")[0] not in sys.stdlib_module_names and "__path__" not in space

    def _inside(self, name: str, value: Any) -> Iterator[Slot]:
        kind = type(value)
        if kind is types.FunctionType:
            if not is_auditor(value.__code__.co_filename):  # such as a stand-in that it imported
                yield from self._function(value)
        elif issubclass(kind, types.ModuleType):
            if self.audited(value):
                yield from attributes(value, None)
        elif issubclass(kind, type):
            module = sys.modules.get(value.__module__)
            if module is None or self.audited(module):
                yield from attributes(value, value.__name__)
                yield from (Slot(name, base) for base in value.__bases__)
        elif not str(kind.__module__).startswith((f"{PACKAGE}.", "_pytest.")):
            yield from _parts(name, value)
            yield from attributes(value, name)
            yield Slot(name, kind)

    def _function(self, function: Any) -> Iterator[Slot]:
        code, space = function.__code__, function.__globals__
        for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
            with contextlib.suppress(ValueError):  # an empty cell
                yield Slot(
                    name, cell.cell_contents, functools.partial(setattr, cell, "cell_contents")
                )
        for k, default in enumerate(function.__defaults__ or ()):
            put = functools.partial(_set_default, function, k)
            yield Slot(f"a default argument of {code.co_name}", default, put)
        yield Slot(f"a default argument of {code.co_name}", function.__kwdefaults__)
        yield from attributes(function, code.co_name)
        if self.audited(space):
            names = names_in(code)
            self.mentioned.update(names)
            for name in names:
                if name in space:
                    yield Slot(name, space[name], functools.partial(space.__setitem__, name))
                elif name in sys.modules and self.audited(sys.modules[name]):
                    yield Slot(name, sys.modules[name])


def names_in(code: types.CodeType) -> list[str]:
    inner = (name for c in code.co_consts if isinstance(c, types.CodeType) for name in names_in(c))
    return list(dict.fromkeys([*code.co_names, *inner]))


def _set_default(function: Any, k: int, value: Any) -> None:
    function.__defaults__ = (*function.__defaults__[:k], value, *function.__defaults__[k + 1 :])


def _set_argument(partial: Any, k: int, value: Any) -> None:
    parts = [partial.func, *partial.args]
    parts[k] = value
    partial.__setstate__((parts[0], tuple(parts[1:]), partial.keywords, vars(partial)))


def attributes(owner: Any, prefix: str | None) -> Iterator[Slot]:
    kind = type(owner)
    held = dict(getattr(owner, "__dict__", None) or {}) if kind.__dictoffset__ else {}
    for base in kind.__mro__:
        if "__slots__" in vars(base):
            for key, member in vars(base).items():
                if type(member) is types.MemberDescriptorType:
                    with contextlib.suppress(AttributeError):
                        held[key] = member.__get__(owner)
    assign: Any = type.__setattr__ if issubclass(kind, type) else object.__setattr__
    for key, value in held.items():
        if key not in ("__builtins__", "__spec__", "__loader__", "__warningregistry__"):
            name = key if prefix is None else prefix if "." in prefix else f"{prefix}.{key}"
            yield Slot(name, value, functools.partial(assign, owner, key))


def _parts(name: str, value: Any) -> Iterator[Slot]:
    kind = type(value)
    if issubclass(kind, dict):
        for key, entry in list(value.items()):
            yield Slot(name, key)
            yield Slot(name, entry, functools.partial(value.__setitem__, key))
    elif issubclass(kind, list | deque):
        for k, entry in enumerate(value):
            yield Slot(name, entry, functools.partial(value.__setitem__, k))
    elif issubclass(kind, tuple | set | frozenset):
        yield from (Slot(name, entry) for entry in value)
    elif issubclass(kind, np.ndarray) and value.dtype == object:
        yield from (Slot(name, entry) for entry in value.flat)
    elif issubclass(kind, functools.partial):
        for k, entry in enumerate([value.func, *value.args]):
            yield Slot(name, entry, functools.partial(_set_argument, value, k))
        yield Slot(name, value.keywords)
    elif kind is types.MethodType:
        yield from (Slot(name, value.__self__), Slot(name, value.__func__))
    elif kind in (types.BuiltinMethodType, types.MethodWrapperType):
        yield Slot(name, value.__self__)
    elif kind in (staticmethod, classmethod):
        yield Slot(name, value.__func__)
    elif kind is property:
        yield Slot(name, value.fget)


def _content(value: Any) -> object:
    kind = type(value)
    if issubclass(kind, _ATOMS):
        return value if value == value else "nan"
    if issubclass(kind, np.ndarray | array.array | bytearray):
        return None if getattr(value, "dtype", None) == np.dtype(object) else hash(_bytes(value))
    if kind is _CACHED:
        return value.cache_info().currsize
    if kind is np.random.SeedSequence:
        return value.n_children_spawned
    if hasattr(kind, "__next__") and not kind.__dictoffset__ and not issubclass(kind, _SILENT):
        return object()  # an iterator's position cannot be read, so it counts as changed
    return kind.__name__


def _bytes(value: Any) -> bytes:
    return bytes(value) if isinstance(value, bytearray) else bytes(value.tobytes())
