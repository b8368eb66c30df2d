"""One run of the audited code, and the rules that it breaks."""

import traceback
from collections.abc import Callable
from dataclasses import dataclass, field
from numbers import Number
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq

from verify.audit.intercept.draws import Chance, Logged, step_of
from verify.audit.intercept.session import Session, is_auditor
from verify.audit.intercept.symbolic import Draw
from verify.audit.subject.loading import describe
from verify.audit.subject.shapes import BadAnswerError, Rule, Start
from verify.audit.subject.watchdog import Overrun, Watchdog
from verify.audit.trace import Trace
from verify.model.bits import mask_of, members, show_set
from verify.model.errors import InputError
from verify.model.instance import Instance
from verify.model.rational import from_flint, quote, to_flint


class Arrivals(NamedTuple):
    order: tuple[int, ...]
    active: int


class Moment(NamedTuple):
    """A run so far, in a form that is cheap to take and to compare."""

    order: tuple[int, ...]
    active: int
    selected: int
    draws: list[Logged]
    mass: fmpq | None
    seed: int

    def trace(self) -> Trace:
        draws = tuple(map(step_of, self.draws))
        chance = None if self.mass is None else from_flint(self.mass)
        seed = self.seed
        return Trace(self.order, members(self.active), draws, members(self.selected), chance, seed)


class Fault(NamedTuple):
    kind: str
    message: str
    element: int | None
    moment: Moment
    place: str = ""  # of an exception, with its type


@dataclass(slots=True)
class Run:
    chance: Chance
    order: list[int] = field(default_factory=list)
    active: int = 0
    selected: int = 0
    batch: bool = False
    finished: bool = False
    faults: dict[str, Fault] = field(default_factory=dict)  # the first of each kind
    error: BaseException | None = None

    def moment(self) -> Moment:
        chance = self.chance
        mass = chance.mass if chance.measured else None
        order = tuple(self.order)
        return Moment(order, self.active, self.selected, chance.logged(), mass, chance.seed)

    def blame(self, kind: str, message: str, element: int | None = None, place: str = "") -> None:
        if kind not in self.faults:
            self.faults[kind] = Fault(kind, message, element, self.moment(), place)

    def outcome(self) -> object:
        return self.order, self.active, self.selected, list(self.faults), self.chance.draws

    def traceback(self) -> str | None:
        """From the audited code's first frame."""
        if self.error is None:
            return None
        frames = self.error.__traceback__
        while frames and is_auditor(frames.tb_frame.f_code.co_filename):
            frames = frames.tb_next
        return "".join(traceback.format_exception(type(self.error), self.error, frames))


class Watch(NamedTuple):
    """`look(run, decide)` is called once `place` elements have arrived, if more are to come."""

    place: int
    look: Callable[[Run, Any], None]


class ChildError(InputError):
    """A child process failed, which ends the audit and is no fault of a run."""


class Player:
    def __init__(
        self,
        instance: Instance,
        start: Start,
        session: Session,
        watchdog: Watchdog | None,
        timeout: float,
    ) -> None:
        self.instance, self.timeout = instance, timeout
        self._start, self._session, self._watchdog = start, session, watchdog
        self._coins = [(to_flint(1 - p), to_flint(p)) if 0 < p < 1 else None for p in instance.x]
        self._certain = [p == 1 for p in instance.x]
        self._order = range(instance.n) if isinstance(instance.order, str) else instance.order
        self._feasible: dict[int, bool] = {}

    def play(
        self, chance: Chance, given: Arrivals | None = None, watch: Watch | None = None
    ) -> Run:
        """With `given`, the arrivals are those; otherwise `chance` decides them."""
        run = Run(chance)
        self._session.begin(chance)
        try:
            if self._watchdog is None:
                self._body(run, given, watch)
            else:
                self._watchdog.call(lambda: self._body(run, given, watch), self.timeout)
        except (KeyboardInterrupt, ChildError):
            raise
        except BadAnswerError as error:
            run.blame("answer", str(error))
        except BaseException as error:
            run.error, run.finished = error, False
            words, place = describe(error)
            if isinstance(error, Overrun):
                run.blame(
                    "endless",
                    f"a run does not end within {self.timeout:g} s (--timeout); stopped{place}",
                )
            else:
                site = type(error).__name__ + place
                run.blame("exception", f"the code raises {words}{place}", place=site)
        finally:
            self._session.end()
        return run

    def replay(self, trace: Trace) -> Run:
        """Run again with ordinary numbers for the draws, wherever a float is fine enough."""
        chance = Chance(None, trace.seed, trace.draws)
        return self.play(chance, Arrivals(trace.order, mask_of(trace.active)))

    def _body(self, run: Run, given: Arrivals | None, watch: Watch | None) -> None:
        chance, coins = run.chance, self._coins
        rule = self._start(chance)
        run.batch, decide = rule.batch, rule.call
        shuffled = given is None and self.instance.order == "random"
        coming = list(self._order if given is None else given.order)
        for place in range(len(coming)):
            if watch and place == watch.place:
                watch.look(run, decide if rule.decider is None else rule.decider)
            if shuffled and len(coming) - place > 1:
                k = place + chance.branch(run.selected, len(coming) - place)
                coming.insert(place, coming.pop(k))
            i = coming[place]
            if given is not None:
                active = bool(given.active >> i & 1)
            elif (coin := coins[i]) is None:
                active = self._certain[i]
            else:
                active = chance.branch(run.selected, coin) == 1
            run.order.append(i)
            run.active |= active << i
            if not run.batch and (answer := decide(i, active)) is not False and _truth(answer, i):
                self._select(run, i)
        if run.batch:
            self._batch(run, rule)
        run.finished = True

    def _batch(self, run: Run, rule: Rule) -> None:
        chosen = _selection(rule.call(list(run.order), set(members(run.active))), self.instance.n)
        for i in run.order:
            if chosen >> i & 1:
                self._select(run, i)

    def _select(self, run: Run, i: int) -> None:
        run.selected = selected = run.selected | 1 << i
        if not run.active >> i & 1:
            run.blame("inactive", f"element {i} is selected although it is inactive", i)
        if (feasible := self._feasible.get(selected)) is None:
            feasible = self._feasible[selected] = self.instance.is_feasible(members(selected))
        if not feasible and "infeasible" not in run.faults:
            run.blame("infeasible", f"the selection {show_set(members(selected))} is infeasible", i)


def _truth(answer: Any, i: int) -> bool:
    """Falling off the end of a function rejects, and 0 and 1 stand for the two answers."""
    if answer is True or answer is None:
        return bool(answer)
    if isinstance(answer, np.ndarray) and answer.size == 1:
        answer = answer.item()
    if isinstance(answer, int | np.bool_ | np.integer) and answer in (0, 1):
        return bool(answer)
    if type(answer) is not Draw and isinstance(answer, Number) and not answer:
        return False  # as `x[i] and ...` gives where x_i = 0
    found = "a draw" if type(answer) is Draw else quote(answer)
    raise BadAnswerError(f"decide returned {found} for element {i}, not True or False")


def _selection(answer: Any, n: int) -> int:
    """Elements in any collection, or a list of n booleans."""
    if isinstance(answer, str | bytes | dict) or not hasattr(answer, "__iter__"):
        raise BadAnswerError(f"the scheme returned {quote(answer)}, not the selected elements")
    entries = list(answer)
    if all(type(entry) is int and 0 <= entry < n for entry in entries) and _distinct(entries):
        return mask_of(entries)
    flags = [isinstance(entry, bool | np.bool_) for entry in entries]
    if all(flags) and len(entries) == n:
        return mask_of(i for i in range(n) if entries[i])
    for entry, flag in zip(entries, flags, strict=True):
        if flag or not isinstance(entry, int | np.integer) or not 0 <= entry < n:
            raise BadAnswerError(f"the scheme selected {quote(entry)}, which is not an element")
    entries = [int(entry) for entry in entries]
    if not _distinct(entries):
        raise BadAnswerError("the scheme listed an element twice; a mask must hold booleans")
    return mask_of(entries)


def _distinct(entries: list[int]) -> bool:
    return len(set(entries)) == len(entries)
