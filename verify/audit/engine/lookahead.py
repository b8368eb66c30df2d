"""Whether code that gets its whole input at once could have been run online.

It could exactly when, for every k, the joint law of its first k decisions depends only on the
first k arrivals. Laws are compared, not runs with equal draws, since honest code may use up its
draws in any order.
"""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from flint import fmpq

from verify.audit.engine.confidence import interval
from verify.audit.engine.explore import Explorer, Selections, Tally
from verify.audit.estimate import ROUNDING, ROUNDING_ADVICE
from verify.audit.intercept.curves import ERROR
from verify.audit.intercept.draws import ZERO, Chance, Dice
from verify.audit.subject.player import Player
from verify.audit.subject.run import AuditedRun, Fault, Input, Moment
from verify.model.bits import mask_of, members, show_set
from verify.model.rational import decimal, from_flint, to_flint
from verify.present.phrases import figure

_SUSPECTS = 4


class Lookahead(NamedTuple):
    """`other` begins as the fault's run does, and makes its first decisions less likely."""

    fault: Fault
    other: Input


class Gap(NamedTuple):
    """Two inputs share their first `shared` elements, of which `one` favours `chosen`."""

    size: fmpq
    shared: int
    chosen: int
    one: Input
    two: Input
    low: fmpq


def widest_gap(player: Player, tally: Tally, tolerance: Fraction) -> Gap | None:
    """The earliest that is beyond both the tolerance and rounding, or else the widest of all."""
    noise = to_flint(2 * ERROR) if tally.rounded else ZERO
    serious, widest = to_flint(max(tolerance, ROUNDING)) + noise, None
    for gap in _gaps(player, tally):
        if gap.size > serious:
            return gap
        if gap.size > (noise if widest is None else widest.size):
            widest = gap
    return widest


def _gaps(player: Player, tally: Tally) -> Iterator[Gap]:
    """The widest for each beginning that has one, shortest beginnings first."""
    groups: list[dict[Input, dict[Input, Selections]]] = [{} for _ in player.inputs.x]
    for given, law in tally.by_input.items():
        if given not in tally.unfinished:
            total = sum(law.values(), ZERO)
            for count in player.inputs.pauses(given.order):
                past, early = mask_of(given.order[:count]), defaultdict[int, fmpq](fmpq)
                for selected, mass in law.items():
                    early[selected & past] += mass / total
                groups[count].setdefault(given.beginning(count), {})[given] = early
    for count, group in enumerate(groups):
        for laws in group.values():
            first = next(iter(laws.values()))
            if any(law != first for law in laws.values()):
                chosen = {selected for law in laws.values() for selected in law}
                gaps = (_gap(laws, count, selected) for selected in sorted(chosen))
                yield max(gaps, key=lambda gap: (gap.size, gap.chosen.bit_count()))


def _gap(laws: dict[Input, Selections], count: int, chosen: int) -> Gap:
    chances = {given: law.get(chosen, ZERO) for given, law in laws.items()}
    one, two = max(chances, key=chances.__getitem__), min(chances, key=chances.__getitem__)
    return Gap(chances[one] - chances[two], count, chosen, one, two, chances[two])


def witness(explorer: Explorer, tally: Tally, gap: Gap) -> Lookahead:
    moment = explorer.find(tally, gap.one, mask_of(gap.one.order[: gap.shared]), gap.chosen)
    high, low = (figure(from_flint(p), 48) for p in (gap.low + gap.size, gap.low))
    ending = ""
    if (size := from_flint(gap.size)) <= ROUNDING:
        ending = f". They differ by {decimal(size, 1)}. {ROUNDING_ADVICE}"
    return _describe(moment, gap.shared, gap.two, high, low, ending)


def find_by_sampling(
    player: Player, usual: Player, dice: Dice, effort: int, risk: Fraction, tolerance: Fraction
) -> Lookahead | None:
    """Runs with equal draws suggest pairs of inputs; fresh samples must then tell them apart.

    The second of a pair ends as a run of `usual` does, in which no element is forced.
    """
    suspects, size = 0, 100 + effort // 20
    for _ in range(50 + effort // 80 if len(player.inputs.batches) > 1 else 0):
        one, fresh = (each.play(Chance(None, dice.getrandbits(63))) for each in (player, usual))
        if not (one.finished and fresh.finished):
            continue
        pauses, seed = player.inputs.pauses(tuple(one.order)), dice.getrandbits(63)
        count = pauses[dice.below(len(pauses))]
        if (other := player.inputs.spliced(one.given(), count, fresh.given())) is None:
            continue
        run, twin = (player.play(Chance(None, seed), given) for given in (one.given(), other))
        past = mask_of(one.order[:count])
        if not (run.finished and twin.finished and (run.selected ^ twin.selected) & past):
            continue
        hits = [_alike(player, dice, given, run, past, size) for given in (run.given(), other)]
        if hits[0] is not None and hits[1] is not None:
            each = risk / (2 * _SUSPECTS)
            if interval(hits[0], size, each)[0] > interval(hits[1], size, each)[1] + tolerance:
                high, low = (f"about {decimal(Fraction(k or 0, size), 2)}" for k in hits)
                return _describe(run.moment(), count, other, high, low, "")
        if (suspects := suspects + 1) == _SUSPECTS:
            break
    return None


def _alike(
    player: Player, dice: Dice, given: Input, run: AuditedRun, past: int, size: int
) -> int | None:
    """How many of `size` runs on this input decide about `past` as `run` does."""
    runs = [player.play(Chance(None, dice.getrandbits(63)), given) for _ in range(size)]
    if not all(again.finished for again in runs):
        return None
    return sum(not (again.selected ^ run.selected) & past for again in runs)


def _describe(
    moment: Moment, count: int, other: Input, high: str, low: str, ending: str
) -> Lookahead:
    past = moment.given.order[:count]
    chosen = show_set(members(moment.selected & mask_of(past)))
    if other.values:
        instead = f"the values are {', '.join(figure(value, 12, 4) for value in other.values)}"
    else:
        instead = f"the active set is {show_set(members(other.active))}"
    if other.order != moment.given.order:
        instead += f" and the order is {list(other.order)}"
    message = (
        f"the code looks ahead: of the arrivals up to element {past[-1]} it selects {chosen} with "
        f"probability {high} here, but {low} if {instead}{ending}"
    )
    return Lookahead(Fault("lookahead", message, past[-1], moment), other)
