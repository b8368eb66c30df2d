"""What the stand-ins for the random functions need to know about the run in progress."""

import threading
from typing import Any

from verify.audit.frames import importing_library
from verify.audit.intercept.draws import Chance
from verify.audit.intercept.symbolic import Draw
from verify.audit.obstacles import COPIED, LIBRARY_GENERATOR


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
            self.chance.spoil(LIBRARY_GENERATOR)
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
