"""Measuring a scheme: exactly if that is possible, and otherwise by sampling."""

import contextlib
from dataclasses import dataclass
from fractions import Fraction

from verify.audit.engine import lookahead
from verify.audit.engine.explore import UNFAITHFUL, Explorer, InexactError, Progress, Tally
from verify.audit.engine.sampling import sample
from verify.audit.engine.witnesses import EndlessError, Witnesses
from verify.audit.intercept.draws import DIVERGED, ZERO, Chance, Dice
from verify.audit.intercept.session import PARTLY_SEEDED, SHARED_SEED
from verify.audit.intercept.symbolic import STALE
from verify.audit.report import Bounds, Violation
from verify.audit.subject.player import Fault, Moment
from verify.audit.subject.prepare import Subject
from verify.audit.trace import Trace
from verify.model.bits import members
from verify.model.limits import FEWEST_SAMPLES, SAMPLED_DRAWS, SAMPLES
from verify.model.rational import from_flint


@dataclass(frozen=True)
class Measurement:
    """`reason` is None if it is exact. `independent` says that runs do not affect each other."""

    shares: tuple[Fraction | None, ...]
    bounds: tuple[Bounds | None, ...]
    violations: list[Violation]
    missed: dict[int, Moment]
    runs: int
    reason: str | None = None
    independent: bool = True


class Meter:
    def __init__(self, subject: Subject, seed: int, max_paths: int, progress: Progress) -> None:
        self._subject, self._seed, self._progress = subject, seed, progress
        self._instance = subject.player.instance
        self._witnesses = Witnesses(subject.player)
        self._explorer = Explorer(subject, self._witnesses, max_paths, progress)
        self._state = subject.snapshot()
        self._changed: str | None = None

    def measure(self, samples: int | None) -> Measurement:
        try:
            try:
                return self._exactly()
            except InexactError as error:
                return self._by_sampling(samples, str(error))
        except EndlessError:
            x = self._instance.x
            unknown = tuple((Fraction(0), Fraction(1)) if p else None for p in x)
            reason = "the audit stopped at a run that did not end"
            return Measurement((None,) * len(x), unknown, self._violations(), {}, 0, reason)

    def _exactly(self) -> Measurement:
        if self._subject.obstacle:
            with contextlib.suppress(InexactError):
                self._explorer.probe(self._seed, lambda: None)
            raise InexactError(self._subject.obstacle)
        try:
            tally = self._explore()
        except InexactError as error:
            if str(error) != UNFAITHFUL:
                raise
            self._explorer.lazy_integers = False  # perhaps the code needs real ints
            tally = self._explore()
        if self._changed:
            self._require_steady(tally)
        online = self._instance.order != "offline"
        ahead = lookahead.find_exactly(self._explorer, tally) if online else None
        if reason := self._subject.escaped():
            raise InexactError(reason)
        q = [ZERO] * self._instance.n
        for selected, mass in tally.law.items():
            for i in members(selected):
                q[i] += mass
        pairs = zip(q, self._instance.x, strict=True)
        shares = tuple(from_flint(mass) / p if p else None for mass, p in pairs)
        bounds = tuple(None if share is None else (share, share) for share in shares)
        found = self._violations(tally, ahead)
        return Measurement(shares, bounds, found, self._witnesses.missed, tally.paths)

    def _explore(self) -> Tally:
        try:
            self._explorer.probe(self._seed, self._look)
        except InexactError as error:
            unexplained = str(error) in (UNFAITHFUL, DIVERGED)
            raise InexactError((unexplained and self._subject.escaped()) or error) from None
        if reason := self._subject.escaped():
            raise InexactError(reason)
        tally = self._explorer.explore()
        self._look()
        return tally

    def _look(self) -> str | None:
        """The variable that has changed since the last look, if any."""
        before, self._state = self._state, self._subject.snapshot()
        if before == self._state:
            return None
        pairs = zip(before, self._state, strict=False)
        longer = max(before, self._state, key=len)
        self._changed = next((old[0] for old, new in pairs if old != new), longer[-1][0])
        return self._changed

    def _require_steady(self, tally: Tally) -> None:
        """A cache fills up, and a variable that each run resets ends as it did. Nothing else may
        last: a second exploration, shifted by one run, must find and leave everything the same.
        """
        next(self._explorer.runs())
        again = self._explorer.explore()
        if self._look() or again != tally:
            raise InexactError(DIVERGED)

    def _by_sampling(self, samples: int | None, reason: str) -> Measurement:
        player, dice = self._subject.player, Dice(self._seed + (3 << 64))
        affordable = max(SAMPLED_DRAWS // self._explorer.most_draws, FEWEST_SAMPLES)
        runs = samples or min(SAMPLES, affordable)
        self._subject.seed(self._seed)
        found = sample(player, self._witnesses, dice, runs, self._progress)
        stateful = self._keeps_state(reason)
        if stateful:
            reason = f"the code keeps state between runs, in `{self._changed}`"
        tied = {reason, self._subject.escaped()} & {STALE, SHARED_SEED, PARTLY_SEEDED}
        independent = not (stateful or tied or self._subject.drew_on_import)
        ahead = None
        if found.batch and independent and self._instance.order != "offline":
            ahead = lookahead.find_by_sampling(player, dice, min(runs, SAMPLES))
        violations, missed = self._violations(None, ahead), self._witnesses.missed
        return Measurement(
            found.shares, found.bounds, violations, missed, runs, reason, independent
        )

    def _keeps_state(self, reason: str) -> bool:
        """Whether variables change, in a way that the same run does not put back."""
        self._look()
        if not self._changed or reason == DIVERGED:
            return bool(self._changed)
        changes = []
        for seeds in ((1, 2, 3, 0), (0,), (1, 0), (2, 3, 0)):
            for seed in seeds:
                self._subject.player.play(Chance(None, seed))
            changes.append(self._look())
        return any(changes[1:])

    def _violations(
        self, tally: Tally | None = None, ahead: lookahead.Lookahead | None = None
    ) -> list[Violation]:
        found = [
            violation_of(fault, from_flint(tally.broken[kind]) if tally else None)
            for kind, fault in self._witnesses.faults.items()
        ]
        if ahead:
            other = Trace(ahead.other.order, members(ahead.other.active), (), (), None)
            found.append(violation_of(ahead.fault, other=other))
        return found


def violation_of(
    fault: Fault, total: Fraction | None = None, other: Trace | None = None
) -> Violation:
    return Violation(fault.kind, fault.message, fault.element, fault.moment.trace(), total, other)
