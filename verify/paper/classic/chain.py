"""The 1/4 scheme of Feldman, Svensson and Zenklusen, for any matroid.

Half of the active elements are dropped. Elements that would still be spanned more than half of
the time are protected: the others run greedily with them contracted, and they are treated in the
same way among themselves. So an element is kept half of the time, and fits at least half of that.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import reduce
from typing import Any

from verify.model.claim import Claim
from verify.model.instance import Instance
from verify.paper.classic.coins import CoinScheme, Layer, Plan, sweep
from verify.paper.classic.scheme import support

_KEPT = Fraction(1, 2)


class Chain(CoinScheme):
    about = "half-greedy on each minor of a chain that protects the likely spanned elements"
    needs = "a matroid in a fixed or random order"

    def applies(self, instance: Instance) -> bool:
        return super().applies(instance) and instance.constraint.is_matroid

    def guarantee(self, instance: Instance) -> Claim:
        return Claim(_KEPT * (1 - _KEPT))

    def plan(self, instance: Instance) -> Plan:
        layers, ground = [], support(instance)
        while ground:  # ends because x in the polytope always leaves an element unprotected
            inner = _protected(instance, ground)
            layers.append(Layer([i for i in ground if i not in inner], _contract(instance, inner)))
            ground = inner
        return Plan(layers, lambda *_: _KEPT)


def _protected(instance: Instance, ground: list[int]) -> list[int]:
    """The least S that holds each i with Pr[(R(x/2) ∪ S) - i spans i] > 1/2."""
    inner: list[int] = []
    while True:
        layer = Layer([i for i in ground if i not in inner], _contract(instance, inner))
        grown = [i for i in layer.elements if _spanned(instance, layer, i) > _KEPT]
        if not grown:
            return inner
        inner = sorted(inner + grown)


def _spanned(instance: Instance, layer: Layer, i: int) -> Fraction:
    """Greedy spans what it was offered, so this is the chance that i does not fit when last."""
    order = range(instance.n) if isinstance(instance.order, str) else instance.order
    last = Instance(instance.constraint, instance.x, [*(j for j in order if j != i), i])
    return 1 - sweep(last, layer, Plan([layer], lambda *_: _KEPT))[i] / _KEPT


def _contract(instance: Instance, elements: Sequence[int]) -> Any:
    constraint = instance.constraint
    return reduce(constraint.take, constraint.greedy(elements), constraint.start)
