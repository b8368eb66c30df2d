"""One deterministic online algorithm, followed forwards through the pairs (seen, selected).

These pairs are the arguments of the paper's φ, so unlike the solver's states they never merge.
Sets are bit masks. The order is fixed or random.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from flint import fmpq

from verify.model.bits import members
from verify.model.instance import Instance
from verify.model.rational import to_flint


class History(NamedTuple):
    """A pair (seen, selected) that can occur."""

    seen: int
    selected: int
    path: tuple[int, ...]  # one order of arrival that leads here, which stands for them all
    chance: fmpq  # of being here with one given element coming next; at the end, of being here
    fitting: int  # the elements that can come next and can be added


def walk(
    instance: Instance, rule: Callable[[History], int], wanted: int | None = None
) -> Iterator[tuple[History, int]]:
    """Each history, shortest first, with those of `fitting` that `rule` accepts if active.

    If only some elements are `wanted`, no other fits, and a history is left out once none of them
    can be added any more.
    """
    constraint, order = instance.constraint, instance.arrival.sequence
    x, everything = list(map(to_flint, instance.x)), (1 << instance.n) - 1
    layer: dict[tuple[int, int], tuple[fmpq, tuple[int, ...], Any]] = {
        (0, 0): (fmpq(1), (), constraint.start)
    }
    while layer:
        current, layer = sorted(layer.items()), {}
        for (seen, selected), (mass, path, state) in current:
            coming = everything ^ seen
            if coming and order is not None:
                coming = 1 << order[len(path)]
            addable = constraint.addable(state, coming if wanted is None else wanted & ~seen)
            if wanted is not None and not addable:
                continue
            chance = mass / max(coming.bit_count(), 1)
            history = History(seen, selected, path, chance, addable & coming)
            accepted = history.fitting and rule(history) & history.fitting
            yield history, accepted
            for i in members(coming):
                outcomes = [(selected, chance, state)]
                if accepted >> i & 1:
                    taken = selected | 1 << i, chance * x[i], constraint.take(state, i)
                    outcomes = [(selected, chance - taken[1], state), taken]
                for chosen, part, after in outcomes:
                    if part:
                        key = seen | 1 << i, chosen
                        so_far, route, _ = layer.get(key) or (0, (*path, i), after)
                        layer[key] = so_far + part, route, after
