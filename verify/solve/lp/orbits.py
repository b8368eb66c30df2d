"""The offline LP over orbits, and from its solution a basis of the LP over elements.

Offline, ties are broken by number, so even values that are constant on the orbits treat an orbit's
members unequally. But each automorphism turns a policy into another, whose q is known without a
sweep, and the average of all these images is constant on the orbits. A few images mix to it.
"""

import random
from collections.abc import Callable, Iterator, Sequence
from itertools import islice

import numpy as np

from verify.model.rational import over_common_denominator
from verify.solve.lp.float_search import TOLERANCE, Cut, Master
from verify.solve.lp.maximin import maximin
from verify.solve.lp.oracle import Column, Oracle, Values
from verify.solve.lp.simplex import Hint
from verify.solve.progress import Search
from verify.solve.symmetry import Group, Permutation, permuted

_DRAWS = 12  # batches of images, before the exact stage is left to find the rest
_STEPS = 8  # between two draws, for each generator


class OrbitOracle(Oracle[Values]):
    """One row for each orbit of another oracle's rows. A policy is named by that one's values."""

    def __init__(self, inner: Oracle[Values], orbits: Sequence[Sequence[int]]) -> None:
        super().__init__([inner.demand[orbit[0]] * len(orbit) for orbit in orbits])
        self.inner, self.orbits, self.cost = inner, orbits, inner.cost
        self.orbit_of = {row: k for k, orbit in enumerate(orbits) for row in orbit}

    def spread(self, values: Sequence[int]) -> Values:
        return tuple(values[self.orbit_of[row]] for row in range(len(self.orbit_of)))

    def respond(self, values: Values) -> Column[Values]:
        column = self.inner.respond(self.spread(values))
        q = tuple(sum(column.q[row] for row in orbit) for orbit in self.orbits)
        return Column(values, column.values, q, column.scale)


def hint_from_orbits(
    oracle: Oracle[Values], group: Group, untied: Callable[[Values], Values], search: Search
) -> Hint:
    """An optimal basis, as far as floats can tell. `untied` names a policy without any tie."""
    small = OrbitOracle(oracle, group.partition())
    solution = maximin(small, search.part())
    dual = small.spread(over_common_denominator(solution.dual or ())[0])
    value, m = float(solution.lower), len(oracle.demand)
    search.offer_values(value, dual)
    columns = oracle.columns([untied(column.policy) for _, column in solution.mixture], search)
    paid = oracle.paid(dual)
    prices = [float(y * demand / paid) for y, demand in zip(dual, oracle.demand, strict=True)]
    master, hint = Master(np.array(prices), search), Hint([columns[0].values], dual=dual)
    images: dict[Values, Column[Values]] = {}
    draws = _draws(group, m)
    for _ in range(_DRAWS):
        for g in islice(draws, m):
            for column in columns:
                if (values := permuted(column.values, g)) not in images:
                    images[values] = Column(values, values, permuted(column.q, g), column.scale)
                    master.add(Cut(values, np.array(oracle.shares(images[values])), 0.0))
        if not master.solve():
            break
        search.offer_mixture(master.lower, mixture := master.mixture())
        hint = Hint([values for _, values in mixture], master.loose, dual)
        if master.lower >= value - TOLERANCE:
            break
    oracle.remember([images[values] for values in hint.queries if values in images])
    return hint


def _draws(group: Group, m: int) -> Iterator[Permutation]:
    """Automorphisms: the rotations, if every permutation is one, and then a random walk."""
    if group.order_count == 1:
        yield from (tuple((i + k) % m for i in range(m)) for k in range(m))
    rng, walkers = random.Random(0), [*group.generators, tuple(range(m))]
    while True:
        for _ in range(_STEPS * len(walkers)):  # each product of two takes the place of one of them
            a, b = rng.sample(range(len(walkers)), 2)
            walkers[a] = permuted(walkers[a], walkers[b])
        yield from walkers
