"""Schemes that accept a feasible active element when a rational coin says so."""

import random
from abc import abstractmethod
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

from flint import fmpq

from verify.model.bits import mask_of
from verify.model.errors import LimitError
from verify.model.instance import Instance
from verify.model.limits import MAX_SWEEP_STATES
from verify.model.rational import from_flint, to_flint
from verify.paper.classic.scheme import ClassicScheme, Decide, Shares, support
from verify.solve.states.graph import classes_of, show_count


class Layer(NamedTuple):
    """Elements that compete only with one another, from the constraint's state `start`."""

    elements: Sequence[int]
    start: Any


@dataclass(frozen=True)
class Plan:
    """`coin(i, remaining, count)` is the chance of accepting a feasible active i.

    `remaining` holds i and the layer's elements still to come, and may lack those that no longer
    fit. `count` is the number selected if `counts` is set, and otherwise 0.
    """

    layers: Sequence[Layer]
    coin: Callable[[int, int, int], Fraction]
    counts: bool = False


def one_layer(instance: Instance) -> list[Layer]:
    return [Layer(support(instance), instance.constraint.start)]


class CoinScheme(ClassicScheme):
    @abstractmethod
    def plan(self, instance: Instance) -> Plan:
        """Everything that is worked out before the first arrival."""

    def factory(self, instance: Instance) -> Decide:
        plan, layer_of = _prepared(self, instance)
        states = [layer.start for layer in plan.layers]
        remaining = [mask_of(layer.elements) for layer in plan.layers]
        count = 0

        def decide(i: int, active: bool) -> bool:
            nonlocal count
            if (k := layer_of.get(i)) is None:
                return False
            coming, remaining[k] = remaining[k], remaining[k] & ~(1 << i)
            if not active or (after := instance.constraint.take(states[k], i)) is None:
                return False
            chance = plan.coin(i, coming, count)
            if chance == 1 or (chance > 0 and random.random() < chance):
                states[k] = after
                count += plan.counts
                return True
            return False

        return decide

    def selectability(self, instance: Instance) -> Shares:
        plan, found = _prepared(self, instance)[0], dict[int, Fraction]()
        for layer in plan.layers:
            found |= sweep(instance, layer, plan)
        return tuple(found.get(i) for i in range(instance.n))


class Blind(CoinScheme):
    """Looks at neither x nor the structure, beyond staying feasible."""

    def __init__(self, chance: Fraction) -> None:
        self.chance = chance
        self.about = "accept whatever fits" + f", with probability {chance}" * (chance != 1)

    def plan(self, instance: Instance) -> Plan:
        return Plan(one_layer(instance), lambda *_: self.chance)


@lru_cache(maxsize=32)
def _prepared(scheme: CoinScheme, instance: Instance) -> tuple[Plan, dict[int, int]]:
    scheme.require(instance)
    plan = scheme.plan(instance)
    return plan, {i: k for k, layer in enumerate(plan.layers) for i in layer.elements}


def sweep(instance: Instance, layer: Layer, plan: Plan) -> dict[int, Fraction]:
    """The selectability of a layer's elements, from the exact chance of every state.

    In random order, interchangeable elements are taken to come lowest first and share the result.
    """
    constraint, inside = instance.constraint, mask_of(layer.elements)
    classes = [group for group in classes_of(instance) if inside >> group[0] & 1]
    masks = [mask_of(group) for group in classes]
    row_of = {i: row for row, group in enumerate(classes) for i in group}
    order = None if isinstance(instance.order, str) else [i for i in instance.order if i in row_of]
    accepted = [fmpq(0)] * len(classes)
    waiting: list[defaultdict[tuple[int, Any, int], fmpq]] = [
        defaultdict(fmpq) for _ in range(len(row_of) + 1)
    ]
    states = 0

    def reach(remaining: int, state: Any, count: int, mass: fmpq) -> None:
        nonlocal states
        if mass and (live := constraint.addable(state, remaining)):
            level, key = waiting[live.bit_count()], (live, constraint.forget(state, live), count)
            states += key not in level
            level[key] += mass
            if states > MAX_SWEEP_STATES:
                limit = show_count(MAX_SWEEP_STATES)
                raise LimitError(f"evaluating this scheme needs over {limit} states, the limit")

    reach(inside, layer.start, 0, fmpq(1))
    for size in range(len(row_of), 0, -1):
        for (live, state, count), mass in waiting.pop().items():
            if order is None:
                groups = (mask & live for mask in masks if mask & live)
                arrivals = [
                    ((g & -g).bit_length() - 1, mass * g.bit_count() / size) for g in groups
                ]
            else:
                arrivals = [(next(i for i in order if live >> i & 1), mass)]
            for i, arriving in arrivals:
                willing = arriving * to_flint(plan.coin(i, live, count))
                accepted[row_of[i]] += willing
                taken = willing * to_flint(instance.x[i])
                reach(live ^ 1 << i, constraint.take(state, i), count + plan.counts, taken)
                reach(live ^ 1 << i, state, count, arriving - taken)
    shares = [from_flint(mass / len(group)) for mass, group in zip(accepted, classes, strict=True)]
    return {i: shares[row] for i, row in row_of.items()}
