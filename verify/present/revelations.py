"""An algorithm's decisions under batches, a joint law or a mixture of orders, with chances."""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from verify.model.arrivals import Mixture
from verify.model.bits import mask_of, members
from verify.model.errors import LimitError
from verify.model.limits import MAX_STATES
from verify.model.policies import Elements
from verify.solve.scheme import Scheme
from verify.solve.states.graph import show_count
from verify.solve.states.process import Possible, Process

Past = tuple[tuple[int, Elements], ...]  # each batch that has arrived, and its active members


class Revelation(NamedTuple):
    """After `past`, `batch` arrives with these `active` members, and the algorithm takes some."""

    order: Elements  # of a mixture: one that agrees with the past
    past: Past  # one way to get here, which stands for them all
    selected: Elements
    batch: int
    active: Elements
    chance: Fraction
    taken: Elements


class _Knowledge(NamedTuple):
    """All that a decision can depend on. `orders` and `sets` are those still possible."""

    coming: int
    orders: Possible
    sets: Possible
    selected: Elements


def revelations(scheme: Scheme, index: int) -> Iterator[Revelation]:
    """Each arrival that can come up with an active element that fits, the earliest first."""
    instance, process = scheme.instance, Process(scheme.instance)
    orders, sets = frozenset(range(len(process.orders))), frozenset(range(len(process.sets)))
    whole = process.weight(orders, sets)
    layer: dict[_Knowledge, tuple[Fraction, Past]] = {
        _Knowledge((1 << instance.n) - 1, orders, sets, ()): (Fraction(1), ())
    }
    while layer:
        current, layer = layer, {}
        for (coming, orders, sets, selected), (mass, past) in current.items():
            owed = (i for i in instance.owed if coming >> i & 1)
            if not (fitting := mask_of(i for i in owed if instance.is_feasible([*selected, i]))):
                continue
            for ways, agreeing, shown in process.arrivals(coming, orders):
                if not shown:  # the scheme is told the order
                    layer[_Knowledge(coming, agreeing, sets, selected)] = mass, past
                    continue
                order = process.orders[min(agreeing)]
                k = next(k for k, batch in enumerate(process.batches) if batch & shown)
                for active, odds, left, goes_on in _outcomes(process, shown, fitting, sets):
                    present, reach = members(active), mass * odds / ways
                    taken: Elements = ()
                    if active & fitting:
                        taken = _replayed(scheme, index, order, (*past, (k, present)))
                        chance = reach * process.weight(agreeing, left) / whole
                        yield Revelation(order, past, selected, k, present, chance, taken)
                    if goes_on:
                        held = tuple(sorted(selected + taken))
                        after = _Knowledge(coming ^ shown, agreeing, left, held)
                        so_far, route = layer.get(after, (Fraction(0), (*past, (k, present))))
                        layer[after] = so_far + reach, route


def _outcomes(
    process: Process, shown: int, fitting: int, sets: Possible
) -> Iterator[tuple[int, Fraction, Possible, bool]]:
    """The active part of `shown`, its odds, the sets that agree, and whether the run goes on."""
    if (count := process.outcome_count(shown)) > MAX_STATES:
        raise LimitError(
            f"an arrival has {show_count(count)} outcomes, and the limit for a decision table is "
            f"{MAX_STATES:,}. Leave the tables out with --algorithms 0"
        )
    for active, (top, bottom, agreeing) in sorted(process.outcomes(shown, sets).items()):
        yield active, Fraction(top, bottom), agreeing, True
    if process.instance.arrival.online:
        for i in members(shown & fitting & process.vanishing):
            yield 1 << i, Fraction(1), sets, False


def _replayed(scheme: Scheme, index: int, order: Elements, past: Past) -> Elements:
    """What the algorithm takes from the last of these batches."""
    run, arrival = scheme.run(index), scheme.instance.arrival
    if not arrival.online:
        return tuple(sorted(run.select(past[-1][1])))
    if isinstance(arrival, Mixture) and arrival.known:
        run.announce(order)
    return tuple(sorted([run.batch(k, active) for k, active in past][-1]))
