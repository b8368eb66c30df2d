"""Whether batch code could have been run online.

It could exactly when, for every k, the joint law of its first k decisions depends only on the
first k arrivals. Laws are compared, not runs with equal draws, since honest code may use up its
draws in any order.
"""

from collections import defaultdict
from fractions import Fraction
from typing import NamedTuple

from flint import fmpq

from verify.audit.engine.confidence import interval
from verify.audit.engine.explore import Explorer, InexactError, Law, Tally
from verify.audit.engine.sampling import RISK
from verify.audit.intercept.draws import DIVERGED, ZERO, Chance, Dice
from verify.audit.subject.player import Arrivals, Fault, Moment, Player, Run
from verify.model.bits import mask_of, members, show_set
from verify.model.rational import decimal, from_flint, short

_SUSPECTS = 4


class Lookahead(NamedTuple):
    """`other` begins as the fault's run does, and makes its first decisions less likely."""

    fault: Fault
    other: Arrivals


def find_exactly(explorer: Explorer, tally: Tally) -> Lookahead | None:
    laws = {arrivals: law for arrivals, law in tally.laws.items() if arrivals not in tally.crashed}
    totals = {arrivals: sum(law.values(), ZERO) for arrivals, law in laws.items()}
    for k in range(1, explorer.player.instance.n):
        seen: dict[object, tuple[Arrivals, Law]] = {}
        for arrivals, law in laws.items():
            past = mask_of(arrivals.order[:k])
            early: Law = defaultdict(fmpq)
            for selected, mass in law.items():
                early[selected & past] += mass / totals[arrivals]
            key = arrivals.order[:k], arrivals.active & past
            first, expected = seen.setdefault(key, (arrivals, early))
            if early != expected:
                return _witness(explorer, k, totals, {first: expected, arrivals: early})
    return None


def _witness(
    explorer: Explorer, k: int, totals: dict[Arrivals, fmpq], pair: dict[Arrivals, Law]
) -> Lookahead:
    one, two = pair
    last = 1 << one.order[k - 1]
    chosen = next(s for s in (*pair[one], *pair[two]) if s & last and pair[one][s] != pair[two][s])
    if pair[one][chosen] < pair[two][chosen]:
        one, two = two, one
    past = mask_of(one.order[:k])
    run = next((run for run in explorer.runs(one) if run.selected & past == chosen), None)
    if run is None:
        raise InexactError(DIVERGED)
    moment = run.moment()._replace(mass=run.chance.mass * totals[one])
    high, low = (short(from_flint(pair[arrivals][chosen])) for arrivals in (one, two))
    return _describe(moment, k, two, high, low)


def find_by_sampling(player: Player, dice: Dice, effort: int) -> Lookahead | None:
    """Runs with equal draws suggest pairs of inputs; fresh samples must then tell them apart."""
    n, suspects = player.instance.n, 0
    for _ in range(50 + effort // 80 if n > 1 else 0):
        k, seed = 1 + dice.below(n - 1), dice.getrandbits(63)
        one, fresh = (player.play(Chance(None, dice.getrandbits(63))) for _ in range(2))
        if not (one.finished and fresh.finished):
            continue
        past = mask_of(one.order[:k])
        order = (*one.order[:k], *(i for i in fresh.order if not past >> i & 1))
        inputs = [Arrivals(tuple(one.order), one.active)]
        inputs.append(Arrivals(order, one.active & past | fresh.active & ~past))
        run, twin = (player.play(Chance(None, seed), arrivals) for arrivals in inputs)
        if not (run.finished and twin.finished and (run.selected ^ twin.selected) & past):
            continue
        if found := _test(player, dice, run, inputs[1], k, 100 + effort // 20):
            return found
        if (suspects := suspects + 1) == _SUSPECTS:
            break
    return None


def _test(
    player: Player, dice: Dice, run: Run, other: Arrivals, k: int, size: int
) -> Lookahead | None:
    past, hits = mask_of(run.order[:k]), []
    for arrivals in (Arrivals(tuple(run.order), run.active), other):
        runs = [player.play(Chance(None, dice.getrandbits(63)), arrivals) for _ in range(size)]
        if not all(again.finished for again in runs):
            return None
        hits.append(sum(not (again.selected ^ run.selected) & past for again in runs))
    high, low = (interval(count, size, RISK / (4 * _SUSPECTS)) for count in hits)
    if high[0] <= low[1]:
        return None
    shown = [f"about {decimal(Fraction(count, size), 2)}" for count in hits]
    return _describe(run.moment(), k, other, *shown)


def _describe(moment: Moment, k: int, other: Arrivals, high: str, low: str) -> Lookahead:
    past = moment.order[:k]
    chosen = show_set(members(moment.selected & mask_of(past)))
    reordered = f" and the order is {list(other.order)}" * (other.order != moment.order)
    message = (
        f"the code looks ahead: of the arrivals up to element {past[-1]} it selects {chosen} with "
        f"probability {high} here, but {low} if the active set is "
        f"{show_set(members(other.active))}{reordered}"
    )
    return Lookahead(Fault("lookahead", message, past[-1], moment), other)
