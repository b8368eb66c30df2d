"""Seeded sampling, for code that cannot be explored exactly."""

from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from math import sqrt

from verify.audit.engine.confidence import interval, mean_interval
from verify.audit.engine.explore import Progress
from verify.audit.engine.witnesses import Witnesses
from verify.audit.estimate import Estimate
from verify.audit.intercept.draws import Chance, Dice
from verify.audit.setting import Setting
from verify.audit.subject.inputs import Inputs
from verify.audit.subject.player import Player
from verify.audit.subject.run import AuditedRun
from verify.audit.values.laws import extent
from verify.model.bits import members
from verify.model.rational import from_flint
from verify.solve.states.offline import best_subset

RISK = Fraction(1, 10**6)  # that any statement of one sampled report is wrong
_STANDARD_ERRORS = 5  # in an approximate interval; a normal law is further out with chance 6e-7


@dataclass(frozen=True)
class Frequencies:
    """`shares` are Pr[selected | active], or None where x_i = 0. `gain` is the expected value."""

    shares: tuple[Estimate | None, ...]
    gain: Estimate | None
    whole: bool


def sample(
    player: Player, witnesses: Witnesses, dice: Dice, runs: int, risk: Fraction, progress: Progress
) -> Frequencies:
    """The bounds hold together except with probability `risk`."""
    active: Counter[int] = Counter()
    taken: Counter[int] = Counter()
    whole, gains, valued = False, [], player.setting.laws is not None
    for done in range(runs):
        run = player.play(Chance(None, dice.getrandbits(63)))
        witnesses.add(run, symbolic=False)
        whole |= run.whole
        active.update(members(run.active))
        taken.update(members(run.active & run.selected))
        if valued:
            gains.append(from_flint(run.gain()))
        if done % 1024 == 0:
            progress(f"{done:,} runs sampled", done / runs)
    x = player.inputs.x
    each = _each(player.setting, risk)

    def share(i: int) -> Estimate:
        seen = Fraction(taken[i], active[i]) if active[i] else None
        return Estimate(seen, *interval(taken[i], active[i], each))

    shares = tuple(share(i) if p else None for i, p in enumerate(x))
    return Frequencies(shares, _mean(player.setting, gains, each) if valued else None, whole)


def sample_maximum(setting: Setting, runs: int, seed: int) -> Estimate:
    """E[max], for continuous laws. `sample` leaves it a share of the risk."""
    inputs, dice, maxima = Inputs(setting), Dice(seed + (4 << 64)), []
    for _ in range(runs):
        run = AuditedRun(Chance(None, dice.getrandbits(63)))
        inputs.restock(run.chance)
        coming = inputs.begin(run, None)
        for place in range(len(coming)):
            inputs.reveal(run, coming, place, None)
        values = [value for _, value in sorted(zip(run.order, run.values, strict=True))]
        maxima.append(_best(setting, values))
    return _mean(setting, maxima, _each(setting, RISK / 2))


def _each(setting: Setting, risk: Fraction) -> Fraction:
    """It is shared among the elements, the expected value and E[max]."""
    return risk / max(setting.instance.n + (2 if setting.laws else 0), 1)


def _best(setting: Setting, values: list[Fraction]) -> Fraction:
    positive = [i for i, value in enumerate(values) if value > 0]
    chosen = members(best_subset(setting.instance.constraint, values, positive))
    return sum((values[i] for i in chosen), Fraction(0))


def _mean(setting: Setting, gains: list[Fraction], risk: Fraction) -> Estimate:
    """The bounds are rigorous if the values are bounded, and otherwise a normal approximation."""
    count, total = len(gains), sum(gains, Fraction(0))
    mean = total / count
    if not setting.bounded:
        spread = sqrt(sum(float(gain - mean) ** 2 for gain in gains) / max(count - 1, 1) / count)
        margin = Fraction(_STANDARD_ERRORS * spread)
        return Estimate(mean, mean - margin, mean + margin)
    extents = [extent(law) for law in setting.laws or ()]
    lows, highs = ([ends[side] or Fraction(0) for ends in extents] for side in (0, 1))
    least = sum((low for low in lows if low < 0), Fraction(0))
    most = max(_best(setting, highs), *gains)  # code may pick too many
    return Estimate(mean, *mean_interval(total, count, least, most, risk))
