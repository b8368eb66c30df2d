"""From an instance to a checked certificate of its c*."""

import time
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from fractions import Fraction
from typing import Any, TypeVar

from verify.model.arrivals import PAPER_ARRIVALS, Random
from verify.model.certificate import Certificate, Policy, TablePolicy, ValuesPolicy
from verify.model.errors import InputError
from verify.model.fields import choice, natural, non_negative
from verify.model.instance import Instance, claim_for
from verify.model.limits import MAX_STATES
from verify.solve.enumeration import (
    Enumeration,
    ScanOracle,
    enumerate_algorithms,
    require_enumerable,
)
from verify.solve.lp.maximin import Solution, bracket, maximin
from verify.solve.lp.oracle import Oracle
from verify.solve.polytope import decompose
from verify.solve.progress import OutOfTimeError, Progress, Search
from verify.solve.result import Result, checked
from verify.solve.states.graph import Classes, classes_of, require_room, singletons
from verify.solve.states.offline import OfflineOracle, offline_oracle
from verify.solve.states.online import OnlineOracle

T = TypeVar("T")
METHODS = ("columns", "enumerate")
_STOPPED_PRECISION = Fraction(1, 10**11)


def solve(
    instance: Instance,
    *,
    claim: object = None,
    method: str = "columns",
    gap: object = None,
    time_limit: float | None = None,
    max_states: int = MAX_STATES,
    interruptible: bool = False,
    progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Find c*, or a bracket on it. `verify.certify` documents the arguments."""
    instance.require("certify", *PAPER_ARRIVALS)
    claim = claim_for(instance, claim)
    method = choice(method, "method", METHODS)
    width = None if gap is None else non_negative(gap, "the gap")
    max_states = natural(max_states, "the limit on states")
    if time_limit is not None and not time_limit >= 0:
        raise InputError(f"the time limit must be a number of seconds, found {time_limit}")
    search = Search(None if time_limit is None else time.monotonic() + time_limit, progress)
    with search.stopping_at_interrupt() if interruptible else nullcontext():
        return _solve(instance, claim, method == "enumerate", width, max_states, search)


def _solve(
    instance: Instance,
    claim: object,
    literal: bool,
    gap: Fraction | None,
    max_states: int,
    search: Search,
) -> Result:
    classes = singletons(instance) if literal else classes_of(instance)
    if literal:
        require_enumerable(instance)
    elif isinstance(instance.arrival, Random):
        require_room(classes, max_states)
    search.enter("decomposing x")
    # Without a decomposition there is no certificate, so the deadline does not cut it short.
    instance = decompose(instance, max_states)

    solution: Solution[Any] | None = None
    oracle: Oracle[Any] | None = None
    stopped = False
    try:
        if classes:
            search.enter("listing algorithms" if literal else "building states")
            if literal:
                oracle = ScanOracle(enumerate_algorithms(instance, search))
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
    return checked(certificate, shares, claim, stopped=stopped, max_states=max_states, cost=cost)


def solve_enumerated(enumeration: Enumeration) -> Result:
    """Solve the LP over columns already listed."""
    instance, classes = decompose(enumeration.instance), singletons(enumeration.instance)
    solution = maximin(ScanOracle(enumeration)) if classes else None
    return checked(*assemble(instance, classes, solution))


def best_algorithm_oracle(
    instance: Instance, classes: Classes, max_states: int = MAX_STATES, search: Search | None = None
) -> OnlineOracle | OfflineOracle:
    """The oracle for the instance's own order. Offline, the classes must be singletons."""
    if not instance.arrival.online:
        return offline_oracle(instance, max_states)
    return OnlineOracle.of(instance, classes, max_states, search or Search())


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

    def named(policy: TablePolicy | Sequence[int]) -> Policy:
        return policy if isinstance(policy, TablePolicy) else ValuesPolicy(tuple(spread(policy, 0)))

    zero, one = Fraction(0), Fraction(1)
    if solution is None:
        idle = Certificate(instance, zero if classes else one, one, ((one, TablePolicy(())),), None)
        return idle, [zero if p else None for p in instance.x]
    scheme = tuple((weight, named(column.policy)) for weight, column in solution.mixture)
    dual = None if solution.dual is None else tuple(spread(solution.dual, zero))
    upper = one if solution.upper is None else solution.upper
    shares: list[Fraction | None] = spread(solution.shares, None)
    return Certificate(instance, solution.lower, upper, scheme, dual), shares
