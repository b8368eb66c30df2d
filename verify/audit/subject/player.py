"""Playing one run of the audited code, and noting the rules that it breaks."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from verify.audit.frames import describe, is_own_error
from verify.audit.intercept.draws import Chance
from verify.audit.intercept.session import Session
from verify.audit.setting import Setting
from verify.audit.subject.answers import BadAnswerError
from verify.audit.subject.inputs import Inputs
from verify.audit.subject.run import AuditedRun, Input, Start
from verify.audit.subject.watchdog import Overrun, Watchdog
from verify.audit.trace import Trace
from verify.model.bits import members, show_set
from verify.model.errors import InternalError, VerifyError


class Watch(NamedTuple):
    """`look(run, decide)` is called once `place` batches have arrived, if more are to come."""

    place: int
    look: Callable[[AuditedRun, Any], None]


@dataclass
class Player:
    setting: Setting
    inputs: Inputs
    start: Start
    session: Session
    watchdog: Watchdog | None
    timeout: float
    _feasible: dict[int, bool] = field(default_factory=dict)

    def play(
        self, chance: Chance, given: Input | None = None, watch: Watch | None = None
    ) -> AuditedRun:
        """With `given`, the input is that; otherwise `chance` decides it."""
        run = AuditedRun(chance)
        if given is None:
            self.inputs.restock(chance)
        self.session.begin(chance)
        try:
            if self.watchdog is None:
                self._body(run, given, watch)
            else:
                self.watchdog.call(lambda: self._body(run, given, watch), self.timeout)
        except (KeyboardInterrupt, MemoryError):
            raise
        except BadAnswerError as error:
            run.blame("answer", str(error))
        except Overrun as error:
            run.error, run.finished = error, False
            limit = f"a run does not end within {self.timeout:g} s (--timeout)"
            run.blame("endless", f"{limit}; stopped{describe(error)[1]}")
        except BaseException as error:
            if is_own_error(error):
                if isinstance(error, VerifyError):
                    raise
                raise InternalError.of(error) from error
            run.error, (words, place) = error, describe(error)
            site = type(error).__name__ + place
            run.blame("exception", f"the code raises {words}{place}", place=site)
        finally:
            self.session.end()
        return run

    def replay(self, trace: Trace) -> AuditedRun:
        """Run again with ordinary numbers for the draws, wherever a float is fine enough."""
        return self.play(Chance(None, trace.seed, trace.draws), Input.of(trace))

    def _body(self, run: AuditedRun, given: Input | None, watch: Watch | None) -> None:
        reveal, coming = self.inputs.reveal, self.inputs.begin(run, given)
        answer, run.whole, decider = self.start(run)
        for place in range(len(coming)):
            if watch and place == watch.place:
                watch.look(run, decider)
            arrived = reveal(run, coming, place, given)
            if not run.whole:
                for i in answer(run, arrived):
                    self._select(run, i)
        # The trace of a fault in the factory ends before any arrival, and so before any answer.
        if run.whole and (coming or not self.inputs.batches):
            chosen = set(answer(run, tuple(run.order)))
            for i in run.order:
                if i in chosen:
                    self._select(run, i)
        run.finished = True

    def _select(self, run: AuditedRun, i: int) -> None:
        run.selected = selected = run.selected | 1 << i
        if not run.active >> i & 1 and self.setting.laws is None:
            run.blame("inactive", f"element {i} is selected although it is inactive", i)
        if (feasible := self._feasible.get(selected)) is None:
            feasible = self.setting.instance.is_feasible(members(selected))
            self._feasible[selected] = feasible
        if not feasible and "infeasible" not in run.faults:
            run.blame("infeasible", f"the selection {show_set(members(selected))} is infeasible", i)
