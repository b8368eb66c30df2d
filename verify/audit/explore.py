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
UNFAITHFUL = (
    "a run goes differently when it is repeated with its draws as ordinary numbers: the code "
    "keeps state between runs, has randomness that the audit does not control, or needs a draw "
    "to be a real float"
)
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

    def probe(self, seed: int, after_each: Callable[[], None]) -> None:
        """Try some paths, to find out early whether exploring is faithful and affordable.

        All are tried even if one fails, since they find rare faults that sampling would miss.
        """
        dice, reasons, sizes = Dice(seed), [], []
        for _ in range(PROBES):
            guide = Probe(dice)
            chance = Chance(guide, dice.getrandbits(63), lazy_integers=self.lazy_integers)
            run = self.player.play(chance)
            after_each()
            faithful = self.witnesses.add(run, symbolic=True)
            if chance.spoiled:
                reasons.append(chance.spoiled)
            elif not (faithful and self._repeats(run)):
                reasons.append(UNFAITHFUL)
            sizes.append(guide.paths)
        if reasons:
            raise InexactError(reasons[0])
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
        for _ in range(self.max_paths):
            chance = Chance(tape, lazy_integers=self.lazy_integers)
            run = self.player.play(chance, given)
            faithful = given is not None or self.witnesses.add(run, symbolic=True)
            if chance.spoiled or not faithful or not tape.consumed:
                raise InexactError(chance.spoiled or (DIVERGED if faithful else UNFAITHFUL))
            yield run
            if not tape.advance():
                return
        raise InexactError(self._too_many(""))

    def _repeats(self, run: Run) -> bool:
        again = self.player.replay(run.moment().trace())
        same_draws = len(again.chance.log) == len(run.chance.log)
        return same_draws and again.outcome() == run.outcome()

    def _too_many(self, how: str) -> str:
        return f"{how}there are more than {self.max_paths:,} paths, the limit (--max-paths)"
