"""Schemes that accept a feasible active element when a rational coin says so."""

import random
from abc import abstractmethod
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

from flint import fmpq

from verify.model.bits import mask_of
from verify.model.instance import Instance
from verify.model.limits import MAX_STATES
from verify.model.rational import from_flint, to_flint
from verify.paper.classic.scheme import ClassicScheme, Decide, Shares
from verify.solve.progress import Search
from verify.solve.states.graph import build_graph, classes_of

# The chance of accepting a feasible active i, given the elements of its layer that have not come
# before it. That set is exact for as long as nothing is selected.
Coin = Callable[[int, int], Fraction]


class Layer(NamedTuple):
    """Elements that compete only with one another."""

    elements: Sequence[int]
    start: Any  # the constraint's state, with whatever counts as selected from the outset


class CoinScheme(ClassicScheme):
    @abstractmethod
    def coin(self, instance: Instance) -> Coin:
        """The scheme's coin on this instance."""

    def layers(self, instance: Instance, max_states: int) -> list[Layer]:
        return [Layer(instance.owed, instance.constraint.start)]

    def factory(self, instance: Instance) -> Decide:
        coin, layers, layer_of = _prepared(self, instance)
        states = [layer.start for layer in layers]
        remaining = [mask_of(layer.elements) for layer in layers]

        def decide(i: int, active: bool) -> bool:
            if (k := layer_of.get(i)) is None:
                return False
            coming, remaining[k] = remaining[k], remaining[k] & ~(1 << i)
            if not active or (after := instance.constraint.take(states[k], i)) is None:
                return False
            taken = toss(coin(i, coming))
            if taken:
                states[k] = after
            return taken

        return decide

    def _selectability(self, instance: Instance, max_states: int) -> Shares:
        coin, found = self.coin(instance), dict[int, Fraction]()
        for layer in self.layers(instance, max_states):
            found |= sweep(instance, layer, coin, max_states)
        return tuple(found.get(i) for i in range(instance.n))


class Blind(CoinScheme):
    """Looks at neither x nor the structure, beyond staying feasible."""

    keys: tuple[str, ...] = ("polytope",)

    def __init__(self, chance: Fraction, about: str) -> None:
        self.chance, self.about = chance, about

    def coin(self, instance: Instance) -> Coin:
        return lambda i, remaining: self.chance


def toss(chance: Fraction) -> bool:
    """A sure outcome draws nothing."""
    return bool(chance == 1 or (chance > 0 and random.random() < chance))


@lru_cache(maxsize=32)
def _prepared(scheme: CoinScheme, instance: Instance) -> tuple[Coin, list[Layer], dict[int, int]]:
    """Everything that is worked out before the first arrival, kept for the next run."""
    scheme.require(instance)
    layers = scheme.layers(instance, MAX_STATES)
    layer_of = {i: k for k, layer in enumerate(layers) for i in layer.elements}
    return scheme.coin(instance), layers, layer_of


def sweep(instance: Instance, layer: Layer, coin: Coin, max_states: int) -> dict[int, Fraction]:
    """The selectability of a layer's elements, from the chance of each of the solver's states."""
    inside = mask_of(layer.elements)
    classes = [group for group in classes_of(instance) if inside >> group[0] & 1]
    order = instance.arrival.sequence
    graph = build_graph(instance.constraint, classes, order, max_states, Search(), layer.start)
    reach, remaining = [fmpq(0)] * (graph.nodes - 1) + [fmpq(1)], [inside] * graph.nodes
    accepted, share, coming = [fmpq(0)] * len(classes), fmpq(0), inside
    fields = graph.row, graph.count, graph.skip, graph.take, graph.ways
    for row, count, skip, take, ways in zip(*map(reversed, fields), strict=True):
        if ways:
            share, coming = reach.pop() / ways, remaining.pop()
        i = classes[row][-count]  # the members of a class come lowest first
        willing = share * count * to_flint(coin(i, coming))
        taken = willing * to_flint(instance.x[i])
        accepted[row] += willing
        reach[take] += taken
        reach[skip] += share * count - taken
        remaining[skip] = coming & ~(1 << i)
    pairs = zip(accepted, classes, strict=True)
    return {i: from_flint(mass / len(group)) for mass, group in pairs for i in group}
