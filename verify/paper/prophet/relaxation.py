"""The ex-ante relaxation (1), solved exactly, with prices that prove the optimum."""

from collections.abc import Sequence
from fractions import Fraction
from operator import mul
from typing import NamedTuple

from verify.model.bits import members
from verify.model.errors import OutsidePolytopeError
from verify.model.instance import Instance
from verify.model.limits import MAX_STATES
from verify.model.rational import over_common_denominator
from verify.paper.prophet.distribution import ZERO, Distribution
from verify.solve.lp.maximin import maximin
from verify.solve.lp.oracle import Column, Oracle, Values
from verify.solve.lp.simplex import Hint
from verify.solve.polytope import decompose
from verify.solve.states.offline import best_subset

Point = tuple[Fraction, ...]


class Relaxation(NamedTuple):
    """An optimal x, and prices at which `price_bound` equals its value."""

    x: Point
    prices: Point


def relax(instance: Instance, distributions: Sequence[Distribution]) -> Relaxation:
    """Solve (1) over the instance's constraint; its own x plays no part."""
    solver = _by_greedy if instance.constraint.is_matroid else _by_columns
    return solver(instance, distributions)


def price_bound(
    instance: Instance, distributions: Sequence[Distribution], prices: Sequence[Fraction]
) -> Fraction:
    """The dearest feasible set plus Σ E[(v_i - price_i)⁺]. No x gives (1) more than this."""
    dearest = members(best_subset(instance.constraint, prices, range(instance.n)))
    excess = map(Distribution.excess, distributions, prices)
    return sum((prices[i] for i in dearest), sum(excess, ZERO))


def _by_greedy(instance: Instance, distributions: Sequence[Distribution]) -> Relaxation:
    """Take as much as fits of each atom, by falling value. A full set is priced at that value."""
    x, prices = [ZERO] * instance.n, [ZERO] * instance.n
    atoms = [(v, i, p) for i, found in enumerate(distributions) for v, p in found.atoms if v]
    for value, i, probability in sorted(atoms, key=lambda atom: -atom[0]):
        if prices[i]:
            continue
        x[i] += probability
        full: Sequence[int] = ()
        while (cut := _violated(instance, x)) is not None:
            full = cut.coefficients
            x[i] -= sum(map(mul, full, x)) - cut.bound
        for j, inside in enumerate(full):
            if inside and not prices[j]:
                prices[j] = value
    return Relaxation(tuple(x), tuple(prices))


def _violated(instance: Instance, x: Sequence[Fraction]) -> OutsidePolytopeError | None:
    try:
        decompose(Instance(instance.constraint, x), MAX_STATES)
    except OutsidePolytopeError as error:
        return error
    return None


class _Demands(Oracle[Point]):
    """A column is a feasible set S and a point z. Row i is [i ∈ S] + 1 - z_i; the last is (1) at z.

    So a mixture that meets every demand has its mean z in the polytope and worth `goal`.
    """

    def __init__(
        self, instance: Instance, distributions: Sequence[Distribution], goal: Fraction
    ) -> None:
        super().__init__([Fraction(1)] * instance.n + [goal])
        self.constraint, self.distributions = instance.constraint, distributions

    def respond(self, values: Values) -> Column[Point]:
        *prices, weight = values
        chosen = best_subset(self.constraint, prices, range(len(prices)))
        bought = [
            [atom for atom in found.atoms if atom.value * weight > price]
            for found, price in zip(self.distributions, prices, strict=True)
        ]
        z = tuple(sum((p for _, p in atoms), ZERO) for atoms in bought)
        worth = sum((v * p for atoms in bought for v, p in atoms), ZERO)
        rows = [(chosen >> i & 1) + 1 - mass for i, mass in enumerate(z)]
        q, scale = over_common_denominator([*rows, worth])
        return Column(values, z, tuple(q), scale)


def _by_columns(instance: Instance, distributions: Sequence[Distribution]) -> Relaxation:
    """Newton's method on the bound: if no x attains it, the dual gives prices with a lower one."""
    prices = (ZERO,) * instance.n
    while goal := price_bound(instance, distributions, prices):
        oracle = _Demands(instance, distributions, goal)
        found = maximin(oracle, target=Fraction(1), hint=Hint([]))
        if found.lower >= 1 or found.dual is None:
            parts = [[weight * z for z in column.policy] for weight, column in found.mixture]
            return Relaxation(tuple(sum(z, ZERO) for z in zip(*parts, strict=True)), prices)
        prices = tuple(price / found.dual[-1] for price in found.dual[:-1])
    return Relaxation((ZERO,) * instance.n, prices)
