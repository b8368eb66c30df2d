"""Alaei's magician, for a uniform matroid of rank k."""

from fractions import Fraction
from math import isqrt

from verify.model.claim import Claim
from verify.model.instance import Instance
from verify.paper.classic.coins import CoinScheme, Plan, one_layer
from verify.paper.classic.scheme import has_rank_one, support


class Magician(CoinScheme):
    about = "consider each element with probability γ, in the runs that have selected fewest"
    needs = "a uniform matroid in a fixed order"

    def applies(self, instance: Instance) -> bool:
        uniform = instance.constraint.kind == "uniform" or has_rank_one(instance)
        return uniform and not isinstance(instance.order, str)

    def guarantee(self, instance: Instance) -> Claim:
        return Claim(_gamma(_rank(instance)))

    def plan(self, instance: Instance) -> Plan:
        rank, coins = _rank(instance), {}
        reach = [Fraction(1)] + [Fraction(0)] * rank  # by the number selected
        for i in map(int, instance.order):
            owed, opened = _gamma(rank), []
            for mass in reach[:-1]:
                opened.append(min(mass, owed))
                owed -= opened[-1]
            coins[i] = [part and part / mass for part, mass in zip(opened, reach, strict=False)]
            for count, part in enumerate(opened):
                reach[count] -= part * instance.x[i]
                reach[count + 1] += part * instance.x[i]
        return Plan(one_layer(instance), lambda i, _, count: coins[i][count], counts=True)


def _rank(instance: Instance) -> int:
    return max(instance.constraint.rank(support(instance)), 1)


def _gamma(rank: int) -> Fraction:
    """1 - 1/√(k+3), with the root rounded down to three decimals so that the coins are rational."""
    return 1 - Fraction(1000, isqrt((rank + 3) * 1000**2))
