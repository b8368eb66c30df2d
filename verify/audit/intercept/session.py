"""What the stand-ins for the random functions need to know about the run in progress."""

import functools
import os
import sys
import sysconfig
import threading
from types import FrameType
from typing import Any

from verify import audit
from verify.audit.intercept.draws import Chance
from verify.audit.intercept.symbolic import Draw

SHARED_SEED = "two generators share a seed, so their draws are not independent"
PARTLY_SEEDED = "a generator is seeded only in some runs, or part of the way through a run"
COPIED = "the state of a generator is read or set, so its draws need not be independent"
_LIBRARIES = (
    *(sysconfig.get_path(name) + os.sep for name in ("stdlib", "platstdlib")),
    os.path.dirname(os.path.dirname(audit.__file__)) + os.sep,
    "<frozen",
)


def is_auditor(filename: str) -> bool:
    """Whether a source file belongs to the audit itself."""
    return filename.startswith(os.path.dirname(audit.__file__) + os.sep)


@functools.cache
def is_library(filename: str) -> bool:
    """Whether a source file belongs to Python, an installed package or this one."""
    return (
        filename.startswith(_LIBRARIES)
        or "site-packages" in filename
        or "dist-packages" in filename
    )


class Session:
    """One audit. A generator is ideal, unless the run in progress gave it a seed."""

    current: "Session | None" = None

    def __init__(self) -> None:
        self.thread = threading.get_ident()
        self.chance: Chance | None = None
        self.importing = False
        self.lasting: dict[int, Any] = {}  # the generators that outlive a run, by id
        self.idealised: set[int] = set()  # those of them that were drawn from
        self.reseeded: set[int] = set()  # those of them that a run seeded
        self.followed_seed = False  # whether a run drew from a generator that it had seeded
        self.any_seed = self.clock_on_import = False  # the first counts the import too
        self.released: set[int] = set()
        self.scratch: dict[type, Any] = {}
        self.begin(None)

    def begin(self, chance: Chance | None) -> None:
        self.chance = Draw.running = chance
        self.seeded: dict[int, Any] = {}
        self.entropy: dict[int, set[object]] = {}  # fresh numpy entropy, and the streams it feeds
        self.bulk: dict[type, Any] = {}

    def end(self) -> None:
        if self.chance and not self.importing and not all(self.entropy.values()):
            self.chance.spoil("a library makes a numpy generator that the audit does not control")
        self.chance = Draw.running = None

    def note_seed(self, generator: Any, *, fixed: bool) -> None:
        if not fixed:
            self.seeded.pop(id(generator), None)
            return
        self.seeded[id(generator)] = generator
        if id(generator) in self.lasting:
            self.reseeded.add(id(generator))


def running() -> tuple[Session, Chance] | None:
    """The audit and the run that the caller is part of, if any."""
    session = Session.current
    if session is None or session.chance is None:
        return None
    if session.thread != threading.get_ident() or (session.importing and importing_library()):
        return None
    return session, session.chance


def chance_for(generator: Any) -> Chance | None:
    """What supplies this generator's draws; None if it is to work as usual."""
    if not (found := running()):
        return None
    session, key = found[0], id(generator)
    if key in session.seeded:
        session.any_seed = True
        session.followed_seed |= not session.importing and key not in session.released
        return None
    if key in session.lasting:
        session.idealised.add(key)
    return found[1]


def release(generator: Any, chance: Chance) -> int:
    """Let a generator whose state is exposed work for itself in this run. Return a seed for it."""
    chance.spoil(COPIED)
    if session := Session.current:
        session.seeded[id(generator)] = generator
        session.released.add(id(generator))
    return chance.index("seed", 1 << 64)


def importing_library() -> bool:
    """Whether the caller runs as part of a library's import, which is no part of a scheme."""
    frame: FrameType | None = sys._getframe(1)
    while frame and frame.f_globals.get("__name__") != "verify.audit.subject.watchdog":
        if frame.f_code.co_name == "<module>":
            return is_library(frame.f_code.co_filename)
        frame = frame.f_back
    return False
