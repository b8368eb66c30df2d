"""Seeded sampling, for code that cannot be explored exactly."""

from collections import Counter
from dataclasses import dataclass
from fractions import Fraction

from verify.audit.engine.confidence import interval
from verify.audit.engine.explore import Progress
from verify.audit.engine.witnesses import Witnesses
from verify.audit.intercept.draws import Chance, Dice
from verify.audit.subject.player import Player
from verify.model.bits import members

RISK = Fraction(1, 10**6)  # that any statement of one sampled report is wrong


@dataclass(frozen=True)
class Sample:
    """For each element, Pr[selected | active]: as observed, and its bounds. None where x_i = 0."""

    shares: tuple[Fraction | None, ...]
    bounds: tuple[tuple[Fraction, Fraction] | None, ...]
    batch: bool


def sample(
    player: Player, witnesses: Witnesses, dice: Dice, runs: int, progress: Progress
) -> Sample:
    """The bounds hold together except with probability RISK / 2."""
    active: Counter[int] = Counter()
    taken: Counter[int] = Counter()
    batch = False
    for done in range(runs):
        run = player.play(Chance(None, dice.getrandbits(63)))
        witnesses.add(run, symbolic=False)
        batch |= run.batch
        active.update(members(run.active))
        taken.update(members(run.active & run.selected))
        if done % 1024 == 0:
            progress(f"{done:,} runs sampled", done / runs)
    x = player.instance.x
    risk = RISK / 2 / max(len(x), 1)
    return Sample(
        tuple(Fraction(taken[i], active[i]) if active[i] else None for i in range(len(x))),
        tuple(interval(taken[i], active[i], risk) if p else None for i, p in enumerate(x)),
        batch,
    )
