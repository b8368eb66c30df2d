"""Going through every outcome of the arrivals and of the code's own draws."""

import contextlib
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

from flint import fmpq

from verify.audit.engine.fingerprint import OpaqueError
from verify.audit.engine.merging import Leaf, merged_leaves
from verify.audit.engine.steering import Probe, Tape
from verify.audit.engine.witnesses import Witnesses
from verify.audit.frames import last_line
from verify.audit.intercept.draws import ZERO, Chance, Dice
from verify.audit.obstacles import DIVERGED, UNFAITHFUL, InexactError, Obstacle, too_many_paths
from verify.audit.subject.player import Watch
from verify.audit.subject.prepare import Subject
from verify.audit.subject.run import AuditedRun, Input, Moment

PROBES = 24
MERGE_FROM = 5_000  # paths; a smaller tree is quickly explored in full
_MOST_MERGING = 40_000  # runs
_ALL_REPEATED = 500  # so many paths are checked by a repeat,
_LATER_REPEATED = 31  # and then one in so many
Selections = dict[int, fmpq]  # the probability of each selected set
Progress = Callable[[str, float], None]


@dataclass
class Tally:
    """`kept` is the law of the set of elements that are both active and selected.

    `by_input` is filled for code that gets its whole input, and under an adversary: for each
    input, the joint probability of each selection. `rounded` says that a threshold was irrational.
    """

    paths: int = 0
    kept: Selections = field(default_factory=lambda: defaultdict(fmpq))
    gain: fmpq = field(default_factory=fmpq)
    broken: dict[str, fmpq] = field(default_factory=lambda: defaultdict(fmpq))
    by_input: dict[Input, Selections] = field(default_factory=dict)
    unfinished: set[Input] = field(default_factory=set)
    whole: bool = False
    rounded: bool = False


class Explorer:
    def __init__(
        self, subject: Subject, witnesses: Witnesses, max_paths: int, progress: Progress
    ) -> None:
        self.player, self.witnesses = subject.player, witnesses
        self._read_state = subject.read_state
        self._estimate = self._played = 0
        self._rounded = False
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
        inputs = self.player.inputs
        if self._estimate >= MERGE_FROM and not inputs.adversarial:
            # Where the full tree is affordable, merging may cost a share of it before giving up.
            most = self.max_paths if self._estimate <= 2 * self.max_paths else _MOST_MERGING
            budget = min(max(self._estimate // 4, 2_000), most, self.max_paths)
            n = len(inputs.batches)
            with contextlib.suppress(OpaqueError):
                return self._tally(merged_leaves(n, self._checked, self._state, budget))
        if self._estimate > 2 * self.max_paths:
            raise InexactError(too_many_paths(self.max_paths, estimated=True))
        return self._tally(Leaf(run, run.chance.mass, 1) for run in self.runs())

    def runs(self, given: Input | None = None) -> Iterator[AuditedRun]:
        tape = Tape()
        for _ in range(self.max_paths):
            yield self._checked(tape, None, given)
            if not tape.advance():
                return
        raise InexactError(too_many_paths(self.max_paths))

    def find(self, tally: Tally, given: Input, past: int, selected: int) -> Moment:
        """A run on this input that selects just these of the elements in `past`."""
        for run in self.runs(given):
            if run.selected & past == selected:
                moment, likelihood = run.moment(), sum(tally.by_input[given].values(), ZERO)
                return moment._replace(mass=moment.mass and moment.mass * likelihood)
        raise InexactError(DIVERGED)

    def _state(self, run: AuditedRun, decider: Any) -> object | None:
        """All that the rest of a run, and what is tallied of it, depend on."""
        if (state := self._read_state(decider)) is None:
            return None
        outcome = run.selected, run.selected & run.active, run.gain(), frozenset(run.faults)
        return self.player.inputs.memory(run), outcome, state

    def _tally(self, leaves: Iterator[Leaf]) -> Tally:
        tally, adversarial = Tally(), self.player.inputs.adversarial
        given: Input | None = None
        law: Selections = {}
        for run, mass, paths in leaves:
            tally.paths += paths
            tally.kept[run.selected & run.active] += mass
            if run.values and run.selected:
                tally.gain += mass * run.gain()
            for kind in run.faults:
                tally.broken[kind] += mass
            tally.whole |= run.whole
            if run.whole or adversarial:
                if (arrived := run.given()) != given:  # runs on one input come together
                    given, law = arrived, tally.by_input.setdefault(arrived, {})
                law[run.selected] = law.get(run.selected, ZERO) + mass
                if not run.finished:
                    tally.unfinished.add(arrived)
        tally.rounded = self._rounded
        return tally

    def _checked(self, tape: Tape, watch: Watch | None, given: Input | None = None) -> AuditedRun:
        """The next run on the tape, provided that it can be trusted."""
        self._played = k = self._played + 1
        if k % 2048 == 0:
            self.progress(f"{k:,} paths explored", min(k / max(self._estimate, 1), 1))
        chance = Chance(tape, k, lazy_integers=self.lazy_integers)
        run = self.player.play(chance, given, watch)
        self._rounded |= chance.rounded
        faithful = given is not None or self.witnesses.add(run, symbolic=True)
        if chance.spoiled or not tape.consumed:
            raise InexactError(chance.spoiled or DIVERGED)
        repeated = given is None and (k <= _ALL_REPEATED or k % _LATER_REPEATED == 0)
        if not faithful or (repeated and not self._repeats(run)):
            raise InexactError(self._diagnose(tape, run))
        return run

    def _play(self, guide: Tape | Probe, seed: int) -> AuditedRun:
        return self.player.play(Chance(guide, seed, lazy_integers=self.lazy_integers))

    def _diagnose(self, guide: Tape | Probe, run: AuditedRun) -> Obstacle:
        """Why a run went differently with ordinary numbers for its draws."""
        for _ in range(2):
            guide.rewind()
            if self._play(guide, run.chance.seed).outcome() != run.outcome():
                return DIVERGED
        return UNFAITHFUL.at(None if run.error is None else last_line(run.error))

    def _repeats(self, run: AuditedRun) -> bool:
        return self.player.replay(run.moment().trace()).outcome() == run.outcome()
