"""A way past degenerate and nearly degenerate optima, which symmetric instances have.

There a few columns are optimal for a whole region of duals. A basis is then filled with columns of
weight zero, or of a weight such as 1e-20 if the symmetry is not quite exact. Floats cannot tell
these bases apart, and exact pivots wander among them at one exact sweep each.

So the small weights and surpluses are magnified until floats can see them, and the zeros are
perturbed. That is the same LP with another right-hand side. Its optimal basis has a feasible dual
whatever the right-hand side, and as the proportions were kept it is usually optimal here too.
"""

import random
from fractions import Fraction

from flint import fmpq

from verify.solve.lp.float_search import ZOOM, FloatSearch
from verify.solve.lp.oracle import P
from verify.solve.lp.simplex import ARTIFICIAL, Simplex

_ATTEMPTS = 3
_PIVOTS = 2  # exact ones, before each attempt
_INVISIBLE = fmpq(1, 10**9)
_VISIBLE = Fraction(1, 10**7)  # the gap between the bounds is magnified to this
_PERTURBATION = 1e-11
_DEEPEST = 30  # levels of magnification that doubles have the exponents for


def untangled(simplex: Simplex[P], target: Fraction | None) -> Simplex[P]:
    """A simplex that has finished, or is no further from the optimum than this one."""
    if not _is_degenerate(simplex) or simplex.run(target, _PIVOTS):
        return simplex
    for attempt in range(_ATTEMPTS):
        other = _magnified(simplex, random.Random(attempt))
        if other is None:
            break
        if other.run(target, _PIVOTS):
            return other
        if ARTIFICIAL in other.basis or other.value < simplex.value:
            break
        simplex = other
    return simplex


def _is_degenerate(simplex: Simplex[P]) -> bool:
    """Whether a weight, or a surplus as a share of its demand, is too small for floats."""
    for j, level in zip(simplex.basis, simplex.levels, strict=True):
        if j > simplex.m:
            size = level * simplex.vectors[j][-1]
        elif j > 0:
            size = level * simplex.unit / simplex.demand[j - 1]
        else:
            continue
        if size < _INVISIBLE:
            return True
    return False


def _magnified(simplex: Simplex[P], rng: random.Random) -> Simplex[P] | None:
    """A simplex at the basis that is optimal after magnifying, if floats have more to offer."""
    oracle, guess = simplex.oracle, simplex.guess
    if ARTIFICIAL in simplex.basis or not any(guess):
        return None
    value, duals = simplex.value, [(oracle.value(guess), guess)]
    if simplex.latest:
        duals.append(simplex.latest)
    upper, guess = min((earned / oracle.paid(values), values) for earned, values in duals)
    if upper == value:
        simplex.dual = guess
        return None
    depth = int(1 / (upper - value)).bit_length() // ZOOM.bit_length() + 1
    if upper - value > _VISIBLE or depth > _DEEPEST:
        return None
    factor, mixture = _VISIBLE / (upper - value), simplex.mixture()
    weights = [float(min(w * factor, max(w, Fraction(1, simplex.m)))) for w, _ in mixture]
    total = sum(weights)
    tilt = [
        -float(min((share - value) * factor, Fraction(1))) - _PERTURBATION * rng.random()
        for share in simplex.shares()
    ]
    for weight, (_, column) in zip(weights, mixture, strict=True):
        for i, share in enumerate(oracle.shares(column)):
            tilt[i] += weight / total * share
    seeds = [guess, *(column.values for _, column in mixture)]
    hint = FloatSearch(oracle, simplex.search, None, None).run(seeds, tilt, depth)
    other = Simplex(oracle, hint, simplex.search)
    for _, column in mixture:
        other.add(column)
    return other
