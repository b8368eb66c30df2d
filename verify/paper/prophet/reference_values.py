"""What the prophet, the best online algorithm and the optimal scheme earn."""

from fractions import Fraction
from itertools import pairwise, product
from math import prod
from typing import NamedTuple

from verify.model.bits import members
from verify.model.errors import LimitError
from verify.model.instance import Instance
from verify.model.limits import MAX_OUTCOMES, MAX_SCHEME_ELEMENTS
from verify.paper.prophet.distribution import ZERO
from verify.paper.prophet.problem import Problem
from verify.solve.optimum import solve
from verify.solve.progress import Search
from verify.solve.states.graph import build_graph
from verify.solve.states.offline import GreedyOracle, best_subset


class SchemeValue(NamedTuple):
    """c*, and what the certified scheme earns when an active i is worth y_i."""

    selectability: Fraction
    value: Fraction


def optimal_scheme(problem: Problem, max_states: int) -> SchemeValue:
    instance = problem.instance
    if instance.n > MAX_SCHEME_ELEMENTS:
        raise LimitError(f"it is solved for on up to {MAX_SCHEME_ELEMENTS} elements here")
    result = solve(instance, max_states=max_states)
    terms = zip(result.selectability, instance.x, problem.y, strict=True)
    return SchemeValue(result.lower, sum(((c or ZERO) * x * y for c, x, y in terms), ZERO))


def prophet_value(problem: Problem, max_states: int) -> Fraction:
    """E[max]. In a matroid it is the integral over τ of the expected rank of {i: v_i ≥ τ}."""
    constraint, distributions = problem.instance.constraint, problem.distributions
    if not constraint.is_matroid:
        return _by_outcomes(problem)
    levels = sorted({ZERO, *(value for found in distributions for value, _ in found.atoms)})
    total = ZERO
    for below, level in pairwise(levels):
        above = Instance(constraint, [found.at_least(level) for found in distributions])
        oracle = GreedyOracle(above, max_states)
        total += (level - below) * oracle.value([1] * len(oracle.demand))
    return total


def _by_outcomes(problem: Problem) -> Fraction:
    atoms, total = [found.atoms for found in problem.distributions], ZERO
    if prod(map(len, atoms)) > MAX_OUTCOMES:
        raise LimitError(f"there are more than {MAX_OUTCOMES:,} outcomes, the limit")
    for outcome in product(*atoms):
        values = [value for value, _ in outcome]
        present = [i for i, value in enumerate(values) if value]
        best = members(best_subset(problem.instance.constraint, values, present))
        total += prod(p for _, p in outcome) * sum(values[i] for i in best)
    return total


def best_online_value(problem: Problem, max_states: int) -> Fraction:
    """Backward induction: i is accepted when its value is above what accepting costs later."""
    instance = problem.instance
    elements = [i for i, found in enumerate(problem.distributions) if found.excess(ZERO)]
    order = instance.arrival.sequence
    classes = [[i] for i in elements]
    graph = build_graph(instance.constraint, classes, order, max_states, Search())
    future, total = [ZERO], ZERO
    for row, skip, take, ways in zip(graph.row, graph.skip, graph.take, graph.ways, strict=True):
        cost = future[skip] - future[take]
        total += future[skip] + problem.distributions[elements[row]].excess(cost)
        if ways:
            future.append(total / ways)
            total = ZERO
    return future[-1]
