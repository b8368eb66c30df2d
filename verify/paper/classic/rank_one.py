"""The three schemes for rank 1 that the paper's §1.1 mentions."""

import math
import random
from fractions import Fraction

from flint import ctx

from verify.model.arrivals import Random
from verify.model.bits import members
from verify.model.claim import ONE_HALF, ONE_MINUS_INVERSE_E, Claim
from verify.model.instance import Instance
from verify.model.rational import over_common_denominator, ratio
from verify.paper.classic.coins import Blind, Coin, CoinScheme
from verify.paper.classic.scheme import ClassicScheme, Decide, Shares, has_rank_one
from verify.paper.enclosure import Enclosure, ball


class RankOne(ClassicScheme):
    needs = "a matroid of rank 1"

    def applies(self, instance: Instance) -> bool:
        return super().applies(instance) and has_rank_one(instance)


class Quarter(RankOne, Blind):
    keys = ()

    def __init__(self) -> None:
        super().__init__(Fraction(1, 2), "ignore each element with probability 1/2")

    def guarantee(self, instance: Instance) -> Claim:
        return Claim(Fraction(1, 4))


class Alaei(RankOne, CoinScheme):
    about = "consider each element with probability exactly 1/2 overall"

    def guarantee(self, instance: Instance) -> Claim:
        return ONE_HALF

    def coin(self, instance: Instance) -> Coin:
        chance, unit = over_common_denominator(instance.x)
        total = sum(chance)

        def coin(i: int, remaining: int) -> Fraction:
            """1/2 over the chance that nothing is selected yet, which is 1 - x(seen)/2."""
            return ratio(unit, 2 * unit - total + sum(chance[j] for j in members(remaining)))

        return coin


class Exponential(RankOne):
    about = "accept i at arrival time t with probability exp(-t·x_i)"
    needs = "a matroid of rank 1 in random order"
    rational = False

    def applies(self, instance: Instance) -> bool:
        return isinstance(instance.arrival, Random) and super().applies(instance)

    def guarantee(self, instance: Instance) -> Claim:
        return ONE_MINUS_INVERSE_E

    def factory(self, instance: Instance) -> Decide:
        self.require(instance)
        times = iter(sorted(random.random() for _ in instance.x))
        free = True

        def decide(i: int, active: bool) -> bool:
            nonlocal free
            time, x = next(times), instance.x[i]
            taken = bool(free and active and x and random.random() < math.exp(-time * x))
            free = free and not taken
            return taken

        return decide

    def _selectability(self, instance: Instance, max_states: int) -> Shares:
        """Element j lets time t pass with probability 1 - ∫ x_j·exp(-s·x_j) ds = exp(-t·x_j).

        So every selectability is the integral of exp(-t·Σx) over [0, 1].
        """
        total = sum(instance.x, Fraction(0))
        if not total:
            return (None,) * instance.n
        with ctx.workprec(128):
            share = Enclosure.of(-ball(-total).expm1() / ball(total))
        return tuple(share if p else None for p in instance.x)
