"""The 1/4 scheme of Feldman, Svensson and Zenklusen, for any matroid.

Half of the active elements are dropped. Elements that would still be spanned more than half of
the time are protected: the others run greedily with them contracted, and they are treated in the
same way among themselves. So an element is kept half of the time, and fits at least half of that.
"""

from fractions import Fraction
from functools import reduce

from verify.model.claim import Claim
from verify.model.instance import Instance
from verify.paper.classic.coins import Coin, CoinScheme, Layer, sweep

_KEPT = Fraction(1, 2)


class Chain(CoinScheme):
    about = "half-greedy on each minor of a chain that protects the likely spanned elements"
    needs = "a matroid"

    def applies(self, instance: Instance) -> bool:
        return super().applies(instance) and instance.constraint.is_matroid

    def guarantee(self, instance: Instance) -> Claim:
        return Claim(_KEPT * (1 - _KEPT))

    def coin(self, instance: Instance) -> Coin:
        return lambda i, remaining: _KEPT

    def layers(self, instance: Instance, max_states: int) -> list[Layer]:
        layers, ground = [], list(instance.owed)
        while ground:  # ends because x in the polytope always leaves an element unprotected
            layers.append(self._unprotected(instance, ground, max_states))
            ground = sorted({*ground} - {*layers[-1].elements})
        return layers

    def _unprotected(self, instance: Instance, ground: list[int], max_states: int) -> Layer:
        """All but the least S that holds each i with Pr[(R(x/2) ∪ S) - i spans i] > 1/2."""
        order, inner = instance.arrival.sequence or range(instance.n), list[int]()
        matroid = instance.constraint

        def spanned(layer: Layer, i: int) -> Fraction:
            """Greedy spans what it is offered, so i is spanned if it does not fit when last."""
            last = Instance(matroid, instance.x, [*(j for j in order if j != i), i])
            return 1 - sweep(last, layer, self.coin(instance), max_states)[i] / _KEPT

        while True:
            outer = [i for i in ground if i not in inner]
            layer = Layer(outer, reduce(matroid.take, matroid.greedy(inner), matroid.start))
            grown = [i for i in outer if spanned(layer, i) > _KEPT]
            if not grown:
                return layer
            inner = sorted(inner + grown)
