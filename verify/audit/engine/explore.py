"""Going through every outcome of the arrivals and of the code's own draws."""

import contextlib
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from flint import fmpq

from verify.audit.engine.fingerprint import OpaqueError
from verify.audit.engine.merging import Leaf, merged_leaves
from verify.audit.engine.steering import Probe, Tape
from verify.audit.engine.witnesses import Witnesses
from verify.audit.intercept.draws import DIVERGED, ZERO, Chance, Dice
from verify.audit.subject.player import Arrivals, Run, Watch
from verify.audit.subject.prepare import Subject

PROBES = 24
MERGE_FROM = 5_000  # paths; a smaller tree is quickly explored in full
_MOST_MERGING = 40_000  # runs
_ALL_REPEATED, _LATER_REPEATED = (
    500,
    31,
)  # so many paths are checked by a repeat, then one in so many
UNFAITHFUL = "the code needs its draws to be ordinary numbers, which cannot be split"
Law = dict[int, fmpq]  # the probability of each selected set
Progress = Callable[[str, float], None]


class InexactError(Exception):
    """Exact exploration is impossible, for the reason given."""


@dataclass
class Tally:
    """`laws` is kept for batch code: for each input, the joint probability of each selection."""

    paths: int = 0
    law: Law = field(default_factory=lambda: defaultdict(fmpq))
    broken: dict[str, fmpq] = field(default_factory=lambda: defaultdict(fmpq))
    laws: dict[Arrivals, Law] = field(default_factory=dict)
    crashed: set[Arrivals] = field(default_factory=set)


class Explorer:
    def __init__(
        self, subject: Subject, witnesses: Witnesses, max_paths: int, progress: Progress
    ) -> None:
        self.player, self.witnesses = subject.player, witnesses
        self._read_state = subject.read_state
        self._estimate = self._played = 0
        self.max_paths, self.progress = max_paths, progress
        self.lazy_integers = True
        self.most_draws = 1  # in any run of a probe

    def probe(self, seed: int, after_first: Callable[[], object]) -> None:
        """Try some paths, to find out early whether exploring is faithful, and its cost.

        All are tried even if one fails, since they find rare faults that sampling would miss.
        """
        dice, reasons, sizes = Dice(seed), [], []
        for k in range(PROBES):
            guide = Probe(dice.getrandbits(63))
            run = self._play(guide, dice.getrandbits(63))
            if k == 0:
                after_first()
            sizes.append(guide.paths)
            self.most_draws = max(self.most_draws, run.chance.draws)
            faithful = self.witnesses.add(run, symbolic=True)
            if run.chance.spoiled:
                reasons.append(run.chance.spoiled)
            elif not (faithful and self._repeats(run)):
                reasons.append(self._diagnose(guide, run))
        if reasons:
            raise InexactError(DIVERGED if DIVERGED in reasons else reasons[0])
        # The estimate has a long tail, so the largest term is left out.
        self._estimate = sum(sorted(sizes)[:-1]) // PROBES

    def explore(self) -> Tally:
        if self._estimate >= MERGE_FROM:
            # Where the full tree is affordable, merging may cost a share of it before giving up.
            most = self.max_paths if self._estimate <= 2 * self.max_paths else _MOST_MERGING
            budget = min(max(self._estimate // 4, 2_000), most, self.max_paths)
            n = self.player.instance.n
            with contextlib.suppress(OpaqueError):
                return self._tally(merged_leaves(n, self._checked, self._read_state, budget))
        if self._estimate > 2 * self.max_paths:
            raise InexactError(self._too_many("by estimate, "))
        return self._tally(Leaf(run, run.chance.mass, 1) for run in self.runs())

    def runs(self, given: Arrivals | None = None) -> Iterator[Run]:
        tape = Tape()
        for _ in range(self.max_paths):
            yield self._checked(tape, None, given)
            if not tape.advance():
                return
        raise InexactError(self._too_many(""))

    def _tally(self, leaves: Iterator[Leaf]) -> Tally:
        tally = Tally()
        for run, mass, paths in leaves:
            tally.paths += paths
            tally.law[run.selected] += mass
            for kind in run.faults:
                tally.broken[kind] += mass
            if run.batch:
                arrivals = Arrivals(tuple(run.order), run.active)
                law = tally.laws.setdefault(arrivals, {})
                law[run.selected] = law.get(run.selected, ZERO) + mass
                if not run.finished:
                    tally.crashed.add(arrivals)
        return tally

    def _checked(self, tape: Tape, watch: Watch | None, given: Arrivals | None = None) -> Run:
        """The next run on the tape, provided that it can be trusted."""
        self._played = k = self._played + 1
        if k % 2048 == 0:
            self.progress(f"{k:,} paths explored", min(k / max(self._estimate, 1), 1))
        chance = Chance(tape, k, lazy_integers=self.lazy_integers)
        run = self.player.play(chance, given, watch)
        faithful = given is not None or self.witnesses.add(run, symbolic=True)
        if chance.spoiled or not tape.consumed:
            raise InexactError(chance.spoiled or DIVERGED)
        repeated = given is None and (k <= _ALL_REPEATED or k % _LATER_REPEATED == 0)
        if not faithful or (repeated and not self._repeats(run)):
            raise InexactError(self._diagnose(tape, run))
        return run

    def _play(self, guide: Tape | Probe, seed: int) -> Run:
        return self.player.play(Chance(guide, seed, lazy_integers=self.lazy_integers))

    def _diagnose(self, guide: Tape | Probe, run: Run) -> str:
        """Why a run went differently with ordinary numbers for its draws."""
        for _ in range(2):
            guide.rewind()
            if self._play(guide, run.chance.seed).outcome() != run.outcome():
                return DIVERGED
        return UNFAITHFUL

    def _repeats(self, run: Run) -> bool:
        return self.player.replay(run.moment().trace()).outcome() == run.outcome()

    def _too_many(self, how: str) -> str:
        return f"{how}there are more than {self.max_paths:,} paths, the limit (--max-paths)"
