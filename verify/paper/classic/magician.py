"""Alaei's magician, for a uniform matroid of rank k."""

from fractions import Fraction
from functools import lru_cache
from math import isqrt

from verify.model.claim import Claim
from verify.model.instance import Instance
from verify.paper.classic.coins import toss
from verify.paper.classic.scheme import ClassicScheme, Decide, Shares, has_rank_one


class Magician(ClassicScheme):
    about = "consider each element with probability γ, in the runs that have selected fewest"
    needs = "a uniform matroid in a fixed order"

    def applies(self, instance: Instance) -> bool:
        uniform = instance.constraint.kind == "uniform" or has_rank_one(instance)
        return super().applies(instance) and uniform and instance.arrival.sequence is not None

    def guarantee(self, instance: Instance) -> Claim:
        return Claim(_gamma(_rank(instance)))

    def factory(self, instance: Instance) -> Decide:
        coins, count = _plan(self, instance)[0], 0

        def decide(i: int, active: bool) -> bool:
            nonlocal count
            taken = bool(active and instance.x[i] and toss(coins[i][count]))
            count += taken
            return taken

        return decide

    def _selectability(self, instance: Instance, max_states: int) -> Shares:
        considered = _plan(self, instance)[1]
        return tuple(considered[i] if p else None for i, p in enumerate(instance.x))


@lru_cache(maxsize=32)
def _plan(
    scheme: Magician, instance: Instance
) -> tuple[dict[int, list[Fraction]], dict[int, Fraction]]:
    """Each element's coin for each number selected, and its chance of being considered."""
    scheme.require(instance)
    rank, coins, considered = _rank(instance), {}, {}
    reach = [Fraction(1)] + [Fraction(0)] * rank  # by the number selected
    for i in instance.order:
        owed, opened = _gamma(rank), []
        for mass in reach[:-1]:
            opened.append(min(mass, owed))
            owed -= opened[-1]
        opened.append(Fraction(0))
        coins[i] = [part / (mass or 1) for part, mass in zip(opened, reach, strict=True)]
        considered[i] = sum(opened, Fraction(0))
        for count, part in enumerate(opened[:-1]):
            reach[count] -= part * instance.x[i]
            reach[count + 1] += part * instance.x[i]
    return coins, considered


def _rank(instance: Instance) -> int:
    return max(instance.constraint.rank(instance.owed), 1)


def _gamma(rank: int) -> Fraction:
    """1 - 1/√(k+3), with the root rounded down to three decimals so that the coins are rational."""
    return 1 - Fraction(1000, isqrt((rank + 3) * 1000**2))
