"""Stand-ins for numpy's generators and functions. Outside a run they work as the originals do."""

import contextlib
import functools
import types
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import PCG64, BitGenerator, Generator, RandomState, default_rng

from verify.audit.intercept import numpy_models
from verify.audit.intercept.draws import Chance
from verify.audit.intercept.session import Session, chance_for, release, running
from verify.audit.intercept.symbolic import plain, real_draw
from verify.audit.obstacles import SHARED_SEED, uncovered, unmodelled

Method = Callable[..., Any]
GLOBAL: Any = np.random.mtrand._rand
_STATE = ("get_state", "set_state", "__getstate__", "__setstate__", "__reduce__")
_REAL_ENTROPY = vars(np.random.bit_generator)["randbits"]


def _draw(session: Session, chance: Chance, kind: type, name: str, args: Any, options: Any) -> Any:
    if name in numpy_models.UNIT and not args and not options:
        return real_draw(chance, "random()")
    args = [plain(value) for value in args]
    options = {key: plain(value) for key, value in options.items()}
    model, trial = numpy_models.MODELS.get(name), None
    if model and name != "shuffle":
        if kind not in session.scratch:
            session.scratch[kind] = kind(PCG64(0))
        trial = getattr(session.scratch[kind], name)(*args, **options)
    if model:
        with contextlib.suppress(Exception):  # numpy alone decides whether a call is an error
            if (result := model(chance, trial, *args, **options)) is not NotImplemented:
                return result
    chance.spoil((uncovered if model else unmodelled)(f"numpy's {name}"))
    if kind not in session.bulk:
        session.bulk[kind] = kind(PCG64(chance.index("numpy seed", 1 << 64)))
    return getattr(session.bulk[kind], name)(*args, **options)


def _method(kind: type, name: str) -> Method:
    original = getattr(kind, name)

    @functools.wraps(original)
    def method(self: Any, *args: Any, **options: Any) -> Any:
        if name == "seed":
            return _seed(self, *args, **options)
        chance = chance_for(self._bit_generator)
        if chance is None or Session.current is None:
            return original(self, *args, **options)
        if name in _STATE:
            _expose(self._bit_generator, chance)
            return original(self, *args, **options)
        if name == "spawn":
            return [audited_default_rng() for _ in original(self, *args, **options)]
        return _draw(Session.current, chance, kind, name, args, options)

    return method


def _expose(bits: Any, chance: Chance) -> None:
    bits.state = type(bits)(release(bits, chance)).state


def _seed(generator: Any, seed: Any = None) -> None:
    found = running()
    if found:
        found[0].note_seed(generator._bit_generator, fixed=seed is not None)
    if seed is not None or not found:
        RandomState.seed(generator, plain(seed))


def entropy(bits: int) -> int:
    """What an unseeded SeedSequence gets. Generators built on it are recognised as ideal."""
    if not (found := running()):
        return int(_REAL_ENTROPY(bits))
    session, chance = found
    value = 1 << 127 | session.importing << 126 | len(session.entropy) << 64 | chance.seed
    session.entropy[value] = set()
    return value


def _adopt(bits: Any) -> None:
    """Sort a new generator into ideal or seeded."""
    if not (found := running()):
        return
    session, chance = found
    value = getattr(bits.seed_seq, "entropy", None)
    if isinstance(value, int) and value in session.entropy:
        if bits.seed_seq.spawn_key in session.entropy[value]:
            chance.spoil(SHARED_SEED)
        session.entropy[value].add(bits.seed_seq.spawn_key)
    elif id(bits) not in session.lasting:
        session.note_seed(bits, fixed=True)


class _LikeBase(type):
    """The stand-in takes the name of its base class, so it must recognise that class's objects."""

    def __instancecheck__(cls, instance: Any) -> bool:
        return type.__instancecheck__(cls.__base__ if cls in CLASSES.values() else cls, instance)  # type: ignore[arg-type]


class AuditedGenerator(Generator, metaclass=_LikeBase):
    def __init__(self, bit_generator: Any) -> None:
        super().__init__(bit_generator)
        _adopt(bit_generator)

    @property
    def bit_generator(self) -> Any:
        bits = super().bit_generator
        if chance := chance_for(bits):
            _expose(bits, chance)
        return bits


class AuditedRandomState(RandomState, metaclass=_LikeBase):
    def __init__(self, seed: Any = None) -> None:
        found = running()
        earlier = len(found[0].entropy) if found else 0
        super().__init__(np.random.MT19937() if seed is None else plain(seed))
        _adopt(self._bit_generator)
        if found and not isinstance(seed, BitGenerator):
            # Given a number as its seed, numpy still takes fresh entropy, and then discards it.
            for streams in list(found[0].entropy.values())[earlier:]:
                streams.add(())


def audited_default_rng(seed: Any = None) -> Any:
    made: Any = default_rng(plain(seed))
    return made if made is seed else AuditedGenerator(made._bit_generator)


CLASSES: dict[type, type] = {Generator: AuditedGenerator, RandomState: AuditedRandomState}
METHODS = {
    kind: {
        name: _method(kind, name)
        for name, value in vars(kind).items()
        if callable(value) and (not name.startswith("_") or name in _STATE)
    }
    for kind in CLASSES
}
for _kind, _methods in METHODS.items():
    for _name, _value in _methods.items():
        setattr(CLASSES[_kind], _name, _value)

_ALIASES = {"ranf": "random_sample", "sample": "random_sample"}
FUNCTIONS: dict[str, Any] = {
    name: types.MethodType(METHODS[RandomState][_ALIASES.get(name, name)], GLOBAL)
    for name in (*METHODS[RandomState], *_ALIASES)
    if not name.startswith("_") and hasattr(np.random, name)
} | {
    "default_rng": audited_default_rng,
    "Generator": AuditedGenerator,
    "RandomState": AuditedRandomState,
}
