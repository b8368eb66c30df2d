"""The code under audit, made ready to run: a Python scheme or another program."""

import contextlib
import functools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from verify.audit.engine.fingerprint import OpaqueError, fingerprint
from verify.audit.frames import user_line
from verify.audit.intercept.control import controlled
from verify.audit.intercept.draws import Chance, Variable
from verify.audit.intercept.namespaces import Reach
from verify.audit.intercept.session import Session
from verify.audit.obstacles import CONTINUOUS, DRAWN_ON_IMPORT, SELECTIONS, Obstacle
from verify.audit.setting import Setting
from verify.audit.subject.calling import Caller, Calling, MethodOfClass
from verify.audit.subject.child import Child
from verify.audit.subject.inputs import Inputs
from verify.audit.subject.loading import loaded
from verify.audit.subject.pipe import Pipe, words_of
from verify.audit.subject.player import Player
from verify.audit.subject.run import Start
from verify.audit.subject.watchdog import diverted_output, watching
from verify.model.arrivals import Mixture
from verify.model.errors import InputError
from verify.model.instance import Instance
from verify.paper.classic import SCHEMES, ClassicScheme
from verify.present.phrases import counted
from verify.solve.result import Result
from verify.solve.scheme import Scheme

SchemeSource = Callable[..., Any] | str | Scheme | Result | ClassicScheme


@dataclass(frozen=True)
class Program:
    """A program to audit over JSON Lines: a command line, or its words."""

    command: str | Sequence[str]


@dataclass(frozen=True)
class Subject:
    """`obstacle` is a reason, known in advance, why no result can be exact.

    `retyped(floats, arrays)` starts runs of the same code with floats in place of Fractions, or
    with numpy arrays in place of lists.
    """

    player: Player
    obstacle: Obstacle | None
    drew_on_import: bool = False
    snapshot: Callable[[], list[tuple[str, object]]] = list
    escaped: Callable[[], Obstacle | None] = lambda: None
    seed: Callable[[int], None] = lambda seed: None
    read_state: Callable[[Any], object | None] = lambda decide: None
    reading: Callable[[], str | None] = lambda: None
    retyped: Callable[[bool, bool], Start] | None = None
    notes: list[str] = field(default_factory=list)

    def forcing(self, element: int) -> "Subject":
        """The same code, on inputs in which this element is always active."""
        inputs = Inputs(self.player.setting, element)
        return replace(self, player=replace(self.player, inputs=inputs))


class _Importing(Chance):
    """Supplies the draws that a file makes while it is imported, and notes where the first is."""

    first_line: str | None = None

    def _record(self, variable: Variable) -> bool:
        self.first_line = self.first_line or user_line()
        return super()._record(variable)


def prepared(
    scheme: SchemeSource | Program,
    setting: Setting,
    calling: Calling,
    timeout: float,
    *,
    echo: bool = False,
) -> contextlib.AbstractContextManager[Subject]:
    """With `echo`, what Python code prints goes to standard error instead of being discarded."""
    if not isinstance(scheme, Program) and (own := _own_scheme(scheme, setting.instance)) is None:
        return _python(scheme, setting, calling, timeout, echo)
    if calling != Calling():
        raise InputError(
            "--shape, --returns, --arg, --floats and --definitions-only are for your Python code"
        )
    if isinstance(scheme, Program):
        return _program(scheme, setting, timeout)
    return _python(own, setting, calling, timeout, echo, own=True)


def _own_scheme(scheme: object, instance: Instance) -> Callable[..., Any] | None:
    """The factory of a classic or an optimal scheme. None for the user's code."""
    if isinstance(scheme, str) and ":" not in scheme:
        if scheme not in SCHEMES:
            raise InputError(
                f"the scheme must be FILE.py:NAME or one of {', '.join(SCHEMES)}; found {scheme!r}"
            )
        SCHEMES[scheme].require(instance, scheme)
        return SCHEMES[scheme].factory
    if isinstance(scheme, ClassicScheme):
        scheme.require(instance)
        return scheme.factory
    optimal = scheme.scheme if isinstance(scheme, Result) else scheme
    if isinstance(optimal, Scheme):
        return _optimal_factory(optimal, instance)
    if not isinstance(scheme, str) and not callable(scheme):
        raise InputError(
            "the scheme must be a function, 'FILE.py:NAME', a classic scheme's name or a result's "
            f"scheme, found {type(scheme).__name__}"
        )
    return None


def _optimal_factory(scheme: Scheme, audited: Instance) -> Callable[..., Any]:
    """The scheme may be tried on another x, but it must know how the elements arrive."""
    own = scheme.instance
    if own.arriving != audited.arriving:
        raise InputError(f"the scheme is for another instance: {own.describe()}")
    numbers = {batch.elements[0]: k for k, batch in enumerate(own.arriving)}

    def factory(instance: Instance) -> Any:
        run = scheme.sample()
        if isinstance(own.arrival, Mixture) and own.arrival.known and instance.arrival.sequence:
            run.announce(instance.arrival.sequence)
        if own.batches and own.arrival.online:
            return lambda batch, active: run.batch(numbers[batch[0]], active)
        return run

    return factory


@contextlib.contextmanager
def _program(program: Program, setting: Setting, timeout: float) -> Iterator[Subject]:
    with contextlib.closing(Pipe(words_of(program.command), timeout)) as pipe:
        child = Child(pipe, setting)
        player = Player(setting, Inputs(setting), child.start, Session(), None, timeout)
        obstacle = None if child.exact else SELECTIONS
        yield Subject(player, CONTINUOUS if setting.continuous else obstacle)


@contextlib.contextmanager
def _python(
    scheme: Any, setting: Setting, calling: Calling, timeout: float, echo: bool, own: bool = False
) -> Iterator[Subject]:
    with contextlib.ExitStack() as stack:
        control = stack.enter_context(controlled())
        watchdog = stack.enter_context(watching())
        stack.enter_context(diverted_output(keep=echo))
        session, importing, notes = control.session, _Importing(), []
        if isinstance(scheme, str):
            session.importing = True
            session.begin(importing)
            scheme, skipped = stack.enter_context(
                loaded(scheme, watchdog, calling.definitions_only)
            )
            session.end()
            session.importing = False
            if skipped:
                notes.append(f"the audit left out {counted(skipped, 'top-level statement')}")
        scheme = MethodOfClass.of(scheme)
        code = scheme.owner if isinstance(scheme, MethodOfClass) else scheme
        reach = Reach(code, calling.arguments)
        obstacle = control.take_over(reach)
        if importing.log:
            obstacle = DRAWN_ON_IMPORT.at(importing.first_line)
        elif spoiled := importing.spoiled:
            obstacle = replace(spoiled, cause=f"while it is imported, {spoiled.cause}")
        caller = Caller(scheme, setting, calling)
        player = Player(setting, Inputs(setting), caller.start, session, watchdog, timeout)

        def retyped(floats: bool, arrays: bool) -> Start:
            other = replace(calling, floats=floats or calling.floats)
            return Caller(scheme, setting, other, arrays=arrays).start

        yield Subject(
            player,
            CONTINUOUS if setting.continuous else obstacle,
            bool(importing.log),
            reach.snapshot,
            control.escaped,
            control.seed_globals,
            functools.partial(_read_state, session, reach, caller),
            (lambda: None) if own else caller.describe,
            retyped,
            notes,
        )


def _read_state(session: Session, reach: Reach, caller: Caller, decide: Any) -> object | None:
    if session.seeded or decide is None:
        return None
    try:
        return fingerprint([decide, dict(reach.arguments)], reach, caller.instances())
    except OpaqueError:
        return None
