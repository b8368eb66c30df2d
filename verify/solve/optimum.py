"""From an instance to a checked certificate of its c*."""

import time
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from fractions import Fraction
from typing import Any, TypeVar

from verify.model.arrivals import Adaptive, Almighty, Random, Unknown
from verify.model.certificate import Certificate
from verify.model.claim import Question
from verify.model.fields import choice, limit, non_negative, seconds
from verify.model.instance import Instance
from verify.model.limits import MAX_STATES
from verify.model.policies import GreedyPolicy, Policy, TablePolicy, ValuesPolicy
from verify.solve.adversaries.almighty import almighty_oracle
from verify.solve.enumeration import (
    Enumeration,
    enumerate_algorithms,
    require_enumerable,
    scan_oracle,
)
from verify.solve.lp.maximin import Solution, bracket, maximin
from verify.solve.lp.oracle import Oracle
from verify.solve.polytope import decompose
from verify.solve.progress import OutOfTimeError, Progress, Search
from verify.solve.result import Result, checked
from verify.solve.states.graph import Classes, classes_of, require_room, singletons
from verify.solve.states.offline import offline_oracle
from verify.solve.states.online import OnlineOracle
from verify.solve.states.process import ProcessOracle

T = TypeVar("T")
METHODS = ("columns", "enumerate")
_STOPPED_PRECISION = Fraction(1, 10**11)


def solve(
    instance: Instance,
    *,
    claim: object = None,
    at_most: object = None,
    method: str = "columns",
    gap: object = None,
    time_limit: float | None = None,
    max_states: int = MAX_STATES,
    interruptible: bool = False,
    progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Find c*, or a bracket on it. `verify.certify` documents the arguments."""
    question = Question.parse(claim, at_most)
    method = choice(method, "method", METHODS)
    width = None if gap is None else non_negative(gap, "the gap")
    max_states = limit(max_states, "the limit on states")
    if time_limit is not None:
        time_limit = seconds(time_limit, "the time limit")
    search = Search(None if time_limit is None else time.monotonic() + time_limit, progress)
    with search.stopping_at_interrupt() if interruptible else nullcontext():
        return _solve(instance, question, method == "enumerate", width, max_states, search)


def _solve(
    instance: Instance,
    question: Question,
    literal: bool,
    gap: Fraction | None,
    max_states: int,
    search: Search,
) -> Result:
    classes = singletons(instance) if literal else rows_of(instance)
    if literal:
        require_enumerable(instance)
    elif isinstance(instance.arrival, Random) and instance.has_single_independent_elements:
        require_room(classes, max_states)
    search.enter("decomposing x")
    # Without a decomposition there is no certificate, so the deadline does not cut it short.
    instance = decompose(instance, max_states)

    if isinstance(instance.arrival, Unknown | Adaptive):
        from verify.solve.adversaries.game import solve_game

        found, stopped = solve_game(instance, gap, max_states, search)
        search.enter("checking")
        return checked(*found, question, stopped=stopped, max_states=max_states)

    solution: Solution[Any] | None = None
    oracle: Oracle[Any] | None = None
    stopped = False
    try:
        if classes:
            search.enter("listing algorithms" if literal else "building states")
            if literal:
                oracle = scan_oracle(enumerate_algorithms(instance, search))
            else:
                oracle = best_algorithm_oracle(instance, classes, max_states, search)
            solution = maximin(oracle, search, gap=gap)
    except OutOfTimeError:
        stopped = True
        if oracle:
            search.enter("rounding the best bracket")
            solution = bracket(oracle, search.primal[1], search.dual[1], _STOPPED_PRECISION)
    cost, oracle = oracle.cost if oracle else 0, None  # the checker can use the graph's memory
    search.enter("checking")
    certificate, shares = assemble(instance, classes, solution)
    return checked(certificate, shares, question, stopped=stopped, max_states=max_states, cost=cost)


def solve_enumerated(enumeration: Enumeration) -> Result:
    """Solve the LP over columns already listed."""
    instance, classes = decompose(enumeration.instance), singletons(enumeration.instance)
    solution = maximin(scan_oracle(enumeration)) if classes else None
    return checked(*assemble(instance, classes, solution))


def rows_of(instance: Instance) -> Classes:
    """The elements with a demand, grouped where the oracle gives several of them one row."""
    if instance.arrives_as_in_the_paper:
        return classes_of(instance.in_the_limit())
    return [[i] for i in instance.owed]


def best_algorithm_oracle(
    instance: Instance, classes: Classes, max_states: int = MAX_STATES, search: Search | None = None
) -> Oracle[Any]:
    """The oracle for the instance's own order. Only random order can use classes of several."""
    search = search or Search()
    if isinstance(instance.arrival, Almighty):
        return almighty_oracle(instance, max_states, search)
    if not instance.arrives_as_in_the_paper:
        return ProcessOracle(instance, max_states, search)
    instance = instance.in_the_limit()
    if not instance.arrival.online:
        return offline_oracle(instance, max_states)
    return OnlineOracle.of(instance, classes, max_states, search)


def assemble(
    instance: Instance, classes: Classes, solution: Solution[Any] | None
) -> tuple[Certificate, list[Fraction | None]]:
    """The certificate and the selectabilities. Without a solution, the scheme selects nothing."""

    def spread(by_row: Sequence[T], otherwise: T) -> list[T]:
        entries = [otherwise] * instance.n
        for group, entry in zip(classes, by_row, strict=True):
            for i in group:
                entries[i] = entry
        return entries

    def named(policy: Policy | tuple[int, ...]) -> Policy:
        return ValuesPolicy(tuple(spread(policy, 0))) if isinstance(policy, tuple) else policy

    zero, one = Fraction(0), Fraction(1)
    if solution is None:
        idle = Certificate(instance, zero if classes else one, one, ((one, _idle(instance)),), None)
        return idle, [zero if owed else None for owed in instance.demand]
    scheme = tuple((weight, named(column.policy)) for weight, column in solution.mixture)
    dual = None if solution.dual is None else tuple(spread(solution.dual, zero))
    upper = one if solution.upper is None else solution.upper
    shares: list[Fraction | None] = spread(solution.shares, None)
    return Certificate(instance, solution.lower, upper, scheme, dual), shares


def _idle(instance: Instance) -> Policy:
    """The algorithm that selects nothing, in a form that the instance's certificate may hold."""
    if isinstance(instance.arrival, Almighty):
        return GreedyPolicy(())
    if instance.arrives_as_in_the_paper and not instance.vanishing:
        return TablePolicy(())
    return ValuesPolicy((0,) * instance.n)
