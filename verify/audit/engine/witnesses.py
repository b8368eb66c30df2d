"""The best run found so far for each broken rule."""

from typing import Any

from verify.audit.subject.player import Player
from verify.audit.subject.run import AuditedRun, Fault, Moment
from verify.model.bits import members


class EndlessError(Exception):
    """A run did not end. Every further one might cost as long, so the audit stops."""


def _length(moment: Moment) -> tuple[Any, ...]:
    likelihood = 0 if moment.mass is None else moment.mass
    return moment.mass is None, len(moment.given.order) + len(moment.draws), -likelihood


class Witnesses:
    def __init__(self, player: Player) -> None:
        self._player = player
        self._confirmed: set[tuple[str, str]] = set()
        self._missed_mask = 0
        self.faults: dict[str, Fault] = {}
        self.missed: dict[int, Moment] = {}  # for each element, a run that passes it over

    def add(self, run: AuditedRun, *, symbolic: bool) -> bool:
        """False if a fault does not recur with ordinary numbers, and so may be the audit's own."""
        for fault in run.faults.values():
            site = fault.kind, fault.place
            if symbolic and site not in self._confirmed:
                again = self._player.replay(fault.moment.trace()).faults.get(fault.kind)
                if again is None or again.place != fault.place:
                    return False
                self._confirmed.add(site)
            best = self.faults.get(fault.kind)
            if best is None or _length(fault.moment) < _length(best.moment):
                self.faults[fault.kind] = fault
        if "endless" in run.faults:
            raise EndlessError
        if unseen := run.active & ~run.selected & ~self._missed_mask:
            self._missed_mask |= unseen
            self.missed |= dict.fromkeys(members(unseen), run.moment())
        return True
