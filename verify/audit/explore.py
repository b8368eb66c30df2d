"""Going through every outcome of the arrivals and of the code's own draws."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from flint import fmpq

from verify.audit.chance import DIVERGED, ZERO, Chance, Dice
from verify.audit.guides import Probe, Tape
from verify.audit.player import Arrivals, Player, Run
from verify.audit.witnesses import Witnesses

PROBES = 24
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
        self, player: Player, witnesses: Witnesses, max_paths: int, progress: Progress
    ) -> None:
        self.player, self.witnesses = player, witnesses
        self.max_paths, self.progress = max_paths, progress
        self.lazy_integers = True
        self.most_draws = 1  # in any run of a probe

    def probe(self, seed: int, after_first: Callable[[], object]) -> None:
        """Try some paths, to find out early whether exploring is faithful and affordable.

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
        if sum(sorted(sizes)[:-1]) > 2 * PROBES * self.max_paths:
            raise InexactError(self._too_many("by estimate, "))

    def explore(self) -> Tally:
        tally = Tally()
        for run in self.runs():
            mass = run.chance.mass
            tally.paths += 1
            tally.law[run.selected] += mass
            for kind in run.faults:
                tally.broken[kind] += mass
            if run.batch:
                arrivals = Arrivals(tuple(run.order), run.active)
                law = tally.laws.setdefault(arrivals, {})
                law[run.selected] = law.get(run.selected, ZERO) + mass
                if not run.finished:
                    tally.crashed.add(arrivals)
            if tally.paths % 4096 == 0:
                done = float(sum(tally.law.values(), ZERO))
                self.progress(f"{tally.paths:,} paths explored", done)
        return tally

    def runs(self, given: Arrivals | None = None) -> Iterator[Run]:
        tape = Tape()
        for k in range(self.max_paths):
            run = self._play(tape, k, given)
            faithful = given is not None or self.witnesses.add(run, symbolic=True)
            if run.chance.spoiled or not tape.consumed:
                raise InexactError(run.chance.spoiled or DIVERGED)
            repeated = given is None and (k < _ALL_REPEATED or k % _LATER_REPEATED == 0)
            if not faithful or (repeated and not self._repeats(run)):
                raise InexactError(self._diagnose(tape, run))
            yield run
            if not tape.advance():
                return
        raise InexactError(self._too_many(""))

    def _play(self, guide: Tape | Probe, seed: int, given: Arrivals | None = None) -> Run:
        return self.player.play(Chance(guide, seed, lazy_integers=self.lazy_integers), given)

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
