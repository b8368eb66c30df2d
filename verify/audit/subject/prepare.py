"""The code under audit, made ready to run: a Python scheme or another program."""

import contextlib
import functools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from verify.audit.engine.fingerprint import OpaqueError, fingerprint
from verify.audit.intercept.control import controlled
from verify.audit.intercept.draws import Chance
from verify.audit.intercept.namespaces import Reach
from verify.audit.intercept.session import Session
from verify.audit.subject.child import spawned
from verify.audit.subject.loading import loaded
from verify.audit.subject.player import Player
from verify.audit.subject.shapes import starter
from verify.audit.subject.watchdog import diverted_output, watching
from verify.model.errors import InputError
from verify.model.instance import Instance

SchemeSource = Callable[..., Any] | str


@dataclass(frozen=True)
class Program:
    """A program to audit over JSON Lines: a command line, or its words."""

    command: str | Sequence[str]


@dataclass(frozen=True)
class Subject:
    """`obstacle` is a reason, known in advance, why no result can be exact."""

    player: Player
    session: Session
    obstacle: str | None
    drew_on_import: bool = False
    snapshot: Callable[[], list[tuple[str, object]]] = list
    escaped: Callable[[], str | None] = lambda: None
    seed: Callable[[int], None] = lambda seed: None
    read_state: Callable[[Any], object | None] = lambda decide: None


def prepared(
    scheme: SchemeSource | Program, instance: Instance, timeout: float, *, echo: bool = False
) -> contextlib.AbstractContextManager[Subject]:
    """With `echo`, what Python code prints goes to standard error instead of being discarded."""
    if isinstance(scheme, Program):
        return _program(scheme, instance, timeout)
    if not isinstance(scheme, str) and not callable(scheme):
        raise InputError(
            f"the scheme must be a function or 'FILE.py:NAME', found {type(scheme).__name__}"
        )
    return _python(scheme, instance, timeout, echo)


@contextlib.contextmanager
def _program(program: Program, instance: Instance, timeout: float) -> Iterator[Subject]:
    with spawned(program.command, instance, timeout) as child:
        session = Session()
        obstacle = None if child.exact else "the program returns selections, not probabilities"
        yield Subject(Player(instance, child.start, session, None, timeout), session, obstacle)


@contextlib.contextmanager
def _python(
    scheme: SchemeSource, instance: Instance, timeout: float, echo: bool
) -> Iterator[Subject]:
    with contextlib.ExitStack() as stack:
        control = stack.enter_context(controlled())
        watchdog = stack.enter_context(watching())
        stack.enter_context(diverted_output(keep=echo))
        session, importing = control.session, Chance()
        if isinstance(scheme, str):
            session.importing = True
            session.begin(importing)
            scheme = stack.enter_context(loaded(scheme, watchdog))
            session.end()
            session.importing = False
        reach = Reach(scheme)
        obstacle = control.take_over(reach)
        drew = bool(importing.log)
        if drew:
            obstacle = "the file draws while it is imported, and every run shares those draws"
        elif importing.spoiled:
            obstacle = f"while it is imported, {importing.spoiled}"
        yield Subject(
            Player(instance, starter(scheme, instance), session, watchdog, timeout),
            session,
            obstacle,
            drew,
            reach.snapshot,
            control.escaped,
            control.seed_globals,
            functools.partial(_read_state, session, reach, instance),
        )


def _read_state(session: Session, reach: Reach, instance: Instance, decide: Any) -> object | None:
    try:
        return None if session.seeded else fingerprint(decide, reach, instance)
    except OpaqueError:
        return None
