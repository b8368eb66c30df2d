"""Taking over the sources of randomness for one audit, and giving them back."""

import _random
import builtins
import contextlib
import functools
import gc
import io
import math
import os
import random
import sys
import threading
import time
import types
from collections.abc import Callable, Iterable, Iterator
from importlib.machinery import EXTENSION_SUFFIXES
from itertools import compress
from typing import Any

import numpy as np
from numpy.random import BitGenerator, RandomState

from verify.audit import obstacles
from verify.audit.frames import PACKAGE, importing_library, is_library
from verify.audit.intercept import numpy_random, scipy_stats, stdlib_math, stdlib_random
from verify.audit.intercept.namespaces import Reach, Slot
from verify.audit.intercept.session import Session, running
from verify.audit.obstacles import Obstacle, uncontrolled

_LOCK = threading.RLock()
_GLOBAL: Any = vars(random)["_inst"]
_CLOCKS = (
    *("time", "monotonic", "perf_counter", "process_time", "thread_time", "clock_gettime"),
    *("localtime", "gmtime", "ctime", "asctime", "strftime"),
)
_ONLY_REPORT = ("logging", "tqdm", "rich", PACKAGE)  # they read the clock, but decide nothing
_FOREIGN = {
    *("torch", "jax", "tensorflow", "cupy", "numba", "sage", "ctypes", "cffi"),
    *("subprocess", "multiprocessing", "concurrent", "threading", "joblib", "socket", "ssl"),
}
_CLOCK = "the clock"


class _Watched:
    """Like the built-in that it wraps, and unlike a function, it does not bind as a method."""

    def __init__(self, original: Callable[..., Any], what: str | None) -> None:
        functools.update_wrapper(self, original)
        self._original, self.what = original, what

    def __call__(self, *args: Any, **options: Any) -> Any:
        device = args and isinstance(args[0], str) and args[0] in ("/dev/random", "/dev/urandom")
        what = self.what or (args[0] if device else None)
        if what and (found := running()):
            session, chance = found
            caller = str(sys._getframe(1).f_globals.get("__name__")).partition(".")[0]
            if session.importing and what == _CLOCK:
                session.clock_on_import = True
            elif caller not in _ONLY_REPORT and not importing_library():
                chance.spoil(uncontrolled(what))
        return self._original(*args, **options)


def _exiting(original: Callable[[int], Any], process: int) -> Callable[[int], Any]:
    """os._exit(0) would otherwise end the audit as if all were well."""
    return lambda status: (sys.exit if running() and os.getpid() == process else original)(status)


def _patches() -> Iterator[tuple[Any, str, Any]]:
    for name, method in stdlib_random.METHODS.items():
        yield random.Random, name, method
        if not name.startswith("_"):
            yield random, name, types.MethodType(method, _GLOBAL)
    for name, function in numpy_random.FUNCTIONS.items():
        yield np.random, name, function
    yield np.random.bit_generator, "randbits", numpy_random.entropy
    watched = [
        (random, "_urandom", "SystemRandom or secrets"),
        *((os, name, f"os.{name}") for name in ("urandom", "getrandom", "system", "fork", "times")),
        *((time, name + unit, _CLOCK) for name in _CLOCKS for unit in ("", "_ns")),
    ]
    for owner, name, what in watched:
        if hasattr(owner, name):
            yield owner, name, _Watched(getattr(owner, name), what)
    for owner in (builtins, io, os):
        yield owner, "open", _Watched(owner.open, None)
    yield os, "_exit", _exiting(os._exit, os.getpid())


def _later_patches(mentioned: set[str]) -> Iterator[tuple[Any, str, Any]]:
    """Those that wait for the import, and that a compiler such as Numba must never see."""
    for name, function in stdlib_math.FUNCTIONS.items():
        yield math, name, function
        if hasattr(random, f"_{name}"):  # which expovariate and its like are built on
            yield random, f"_{name}", function
    yield from scipy_stats.patches(mentioned)


class Control:
    """The patches of one audit. `undo` holds what puts each of them back."""

    def __init__(self, undo: contextlib.ExitStack) -> None:
        self.session = Session()
        self._undo = undo
        self._stand_ins: dict[int, Any] = {}
        self._states: dict[int, object] = {}
        self._originals: dict[int, tuple[Any, Any]] = {}  # holding a stand-in keeps its id unique
        undo.callback(_forget_stand_ins, set(sys.modules), self._originals)
        undo.callback(_random.Random.setstate, _GLOBAL, _random.Random.getstate(_GLOBAL))
        undo.callback(numpy_random.GLOBAL.set_state, numpy_random.GLOBAL.get_state(legacy=False))
        self._apply(_patches())
        undo.callback(setattr, Session, "current", Session.current)
        Session.current = self.session

    def _apply(self, patches: Iterable[tuple[Any, str, Any]]) -> None:
        for owner, name, stand_in in list(patches):
            original = getattr(owner, name)
            self._originals[id(stand_in)] = original, stand_in
            self._stand_ins.setdefault(id(original), stand_in)
            if name in vars(owner):
                self._undo.callback(setattr, owner, name, original)
            else:
                self._undo.callback(delattr, owner, name)
            setattr(owner, name, stand_in)

    def take_over(self, reach: Reach) -> Obstacle | None:
        """Swap the generators and functions that the code already holds. Say if any is foreign."""
        slots, unwatched = list(reach.slots()), None
        foreign = _foreign({_package(slot.value) for slot in slots}, reach.mentioned)
        if not foreign:
            self._apply(_later_patches(reach.mentioned))
        for slot in slots:
            stand_in = self._stand_in(slot.value)
            if stand_in is not None and not self._swap(slot, stand_in):
                # A generator that stays is caught by its state, but a clock leaves no mark.
                unwatched = unwatched or (stand_in.what if type(stand_in) is _Watched else None)
        kinds = _with_subclasses(random.Random) | _with_subclasses(BitGenerator)
        objects = gc.get_objects()
        generators = compress(objects, map(kinds.__contains__, map(type, objects)))
        self.session.lasting = {id(g): g for g in (*generators, _GLOBAL, _global_bits())}
        self._states = {key: _state(found) for key, found in self.session.lasting.items()}
        return uncontrolled(unwatched) if unwatched else foreign

    def escaped(self) -> Obstacle | None:
        """Why the draws so far were not all ideal, if they were not."""
        session = self.session
        if session.reseeded & session.idealised:
            return obstacles.PARTLY_SEEDED
        if len({self._states[key] for key in session.idealised}) < len(session.idealised):
            return obstacles.SHARED_SEED
        if session.any_seed and session.clock_on_import:
            return obstacles.CLOCK_SEED
        for key in self._states.keys() - session.reseeded - session.released:
            if _state(session.lasting[key]) != self._states[key]:
                return obstacles.OUT_OF_REACH
        return None

    def seed_globals(self, seed: int) -> None:
        """Libraries that bypass the stand-ins then sample reproducibly too."""
        self.session.released |= {id(_GLOBAL), id(_global_bits())}
        _random.Random.seed(_GLOBAL, seed + (2 << 64))
        _global_bits().state = type(_global_bits())(seed).state

    def _swap(self, slot: Slot, stand_in: Any) -> bool:
        if slot.put is None:
            return False
        try:
            slot.put(stand_in)
        except (TypeError, AttributeError):
            return False
        self._undo.callback(slot.put, slot.value)
        return True

    def _stand_in(self, value: Any) -> Any:
        kind: Any = type(value)
        if id(value) in self._stand_ins:
            return self._stand_ins[id(value)]
        if kind in numpy_random.CLASSES:
            made = numpy_random.CLASSES[kind](value._bit_generator)
            return self._stand_ins.setdefault(id(value), made)
        if kind in (types.MethodType, types.BuiltinMethodType):
            owner, name = value.__self__, getattr(value, "__name__", None)
            if type(owner) is random.Random and name in stdlib_random.METHODS:
                return getattr(owner, name)
            if name in numpy_random.METHODS.get(type(owner), ()):
                return getattr(self._stand_in(owner), str(name))
        return None


@contextlib.contextmanager
def controlled() -> Iterator[Control]:
    """The patches are global, so audits in several threads take turns."""
    with _LOCK, contextlib.ExitStack() as undo:
        yield Control(undo)


def _forget_stand_ins(known: set[str], originals: dict[int, tuple[Any, Any]]) -> None:
    """Modules first imported during the audit may have copied a stand-in."""
    for name in sys.modules.keys() - known:
        space = getattr(sys.modules[name], "__dict__", {})
        for key, value in list(space.items()):
            if id(value) in originals:
                space[key] = originals[id(value)][0]


def _foreign(packages: set[str], mentioned: set[str]) -> Obstacle | None:
    """From the packages whose objects the code holds, and the names that it uses."""
    names = {name.partition(".")[0] for name in mentioned}
    if "datetime" in names | packages and names & {"now", "utcnow", "today"}:
        return uncontrolled(_CLOCK)
    compiled = {name for name in packages | names if _is_own_extension(name)}
    foreign = _FOREIGN & (packages | names) | compiled
    return obstacles.hidden_in(min(foreign)) if foreign else None


def _global_bits() -> Any:
    generator: RandomState = numpy_random.GLOBAL
    return generator._bit_generator


def _package(value: Any) -> str:
    kind = type(value)
    if issubclass(kind, types.ModuleType):
        return str(value.__name__).partition(".")[0]
    named = issubclass(kind, type | types.FunctionType | types.BuiltinFunctionType)
    return str((value if named else kind).__module__).partition(".")[0]


def _is_own_extension(name: str) -> bool:
    file = str(getattr(sys.modules.get(name), "__dict__", {}).get("__file__"))
    return file.endswith(tuple(EXTENSION_SUFFIXES)) and not is_library(file)


def _with_subclasses(kind: type) -> set[type]:
    return {kind}.union(*map(_with_subclasses, kind.__subclasses__()))


def _state(generator: Any) -> object:
    if isinstance(generator, random.Random):
        return _random.Random.getstate(generator)
    return _frozen(generator.state)


def _frozen(state: Any) -> object:
    if isinstance(state, dict):
        return tuple(map(_frozen, state.values()))
    return state.tobytes() if isinstance(state, np.ndarray) else state
