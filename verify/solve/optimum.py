"""From an instance to a checked certificate of its c*."""

import time
import warnings
from collections.abc import Callable, Sequence
from contextlib import nullcontext, suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, TypeVar

from verify.model.arrivals import Adaptive, Almighty, Random, Unknown
from verify.model.certificate import Certificate
from verify.model.claim import Question
from verify.model.errors import LimitError
from verify.model.fields import choice, limit, non_negative, seconds
from verify.model.instance import Instance
from verify.model.limits import MAX_ADVERSARY_ELEMENTS, MAX_STATES
from verify.model.policies import GreedyPolicy, Policy, TablePolicy, ValuesPolicy
from verify.model.rational import over_common_denominator
from verify.solve.adversaries.almighty import almighty_oracle
from verify.solve.enumeration import (
    Enumeration,
    enumerate_algorithms,
    require_enumerable,
    scan_oracle,
)
from verify.solve.lp.maximin import Solution, bracket, is_small, maximin
from verify.solve.lp.oracle import Oracle
from verify.solve.lp.simplex import Hint
from verify.solve.polytope import decompose, decomposes_directly, require_checkable_parts
from verify.solve.progress import OutOfTimeError, Progress, Search
from verify.solve.result import Result, checked
from verify.solve.states.graph import Classes, classes_of, singletons
from verify.solve.states.offline import OfflineOracle, offline_oracle
from verify.solve.states.online import OnlineOracle
from verify.solve.states.process import ProcessOracle
from verify.solve.states.symmetric import MergedOracle, quicker_as_version_2, random_order_oracle
from verify.solve.symmetry import symmetries
from verify.solve.timetable import Timetable

T = TypeVar("T")
METHODS = ("columns", "enumerate")
_FEW_ELEMENTS = 30  # on these, decomposing x is quick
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
        job = _Job(instance, question, max_states, search, Timetable(search, time_limit))
        if isinstance(instance.arrival, Unknown | Adaptive) and method == "columns":
            return job.against_adversary(width)
        return job.by_columns(method == "enumerate", width)


@dataclass
class _Job:
    instance: Instance
    question: Question
    max_states: int
    search: Search
    timetable: Timetable

    def decompose(self) -> None:
        """Without a decomposition there is no certificate, so it may use all the time there is."""
        self.search.enter("decomposing x")
        try:
            search = self.search.part(self.timetable.end)
            self.instance = decompose(self.instance, self.max_states, search)
        except OutOfTimeError:
            raise LimitError(
                "the search was stopped before x was decomposed into feasible sets, so nothing is "
                "proved. Allow more time, or give the instance a decomposition"
            ) from None
        require_checkable_parts(self.instance, self.max_states)

    def against_adversary(self, gap: Fraction | None) -> Result:
        from verify.solve.adversaries.game import solve_game

        if len(self.instance.owed) <= MAX_ADVERSARY_ELEMENTS:  # more are refused at once
            self.decompose()
        found, stopped = solve_game(self.instance, gap, self.max_states, self.search)
        self.search.enter("checking")
        return self.last_check(*found, stopped=stopped)

    def by_columns(self, literal: bool, gap: Fraction | None) -> Result:
        if literal:
            require_enumerable(self.instance)
        classes = singletons(self.instance) if literal else rows_of(self.instance)
        # A fault in x is reported first if that is quick, and otherwise a size past the limit is.
        early = self.instance.n <= _FEW_ELEMENTS or decomposes_directly(self.instance)
        if early or not classes:
            self.decompose()
        if not classes:
            return self.idle(classes, stopped=False)
        began, oracle = time.monotonic(), None
        with suppress(OutOfTimeError):
            self.search.enter("listing algorithms" if literal else "building states")
            oracle, classes = self.oracle(classes, literal)
        building = time.monotonic() - began
        if not early:
            self.decompose()
        if oracle is not None:
            with suppress(OutOfTimeError):
                self.timetable.plan(oracle, building)
                return self.solved(oracle, classes, gap)
        return self.idle(classes, stopped=True)

    def oracle(self, classes: Classes, literal: bool) -> tuple[Oracle[Any], Classes]:
        """The oracle, and the elements in each of its rows."""
        instance, search = self.instance, self.search
        if literal:
            return scan_oracle(enumerate_algorithms(instance, search)), classes
        if isinstance(instance.arrival, Random) and instance.arrives_as_in_the_paper:
            oracle = random_order_oracle(instance, classes, self.max_states, search)
            return oracle, oracle.classes
        order = instance.arrival.sequence
        if order and instance.arrives_as_in_the_paper and len(classes) > _FEW_ELEMENTS:
            classes = [[i] for i in order if instance.demand[i]]  # so the basis is a staircase
        return best_algorithm_oracle(instance, classes, self.max_states, search), classes

    def solved(self, oracle: Oracle[Any], classes: Classes, gap: Fraction | None) -> Result:
        """The optimum, or else the best bracket that can be checked in the time left."""
        search, timetable = self.search, self.timetable
        try:
            solution = maximin(oracle, search, gap=gap, hint=self.symmetric_hint(oracle))
        except OutOfTimeError:
            mixture, dual = search.primal[1], search.dual[1]
        else:
            settles = quicker_as_version_2(oracle, self.instance)
            if timetable.can_check(solution, oracle.unsettled if settles else 1):
                try:
                    return self.checked(oracle, classes, solution, stopped=False)
                except LimitError as error:
                    if solution.lower != solution.upper:
                        raise
                    warnings.warn(f"{error}. A bracket with short numbers follows", stacklevel=1)
            mixture = [(weight, column.values) for weight, column in solution.mixture]
            dual = tuple(over_common_denominator(solution.dual)[0]) if solution.dual else None
        search.enter("rounding the best bracket")
        if not (count := timetable.affordable(max(len(mixture), 1))):
            raise OutOfTimeError
        heaviest = sorted(mixture, reverse=True)[:count]
        total = sum(weight for weight, _ in heaviest)
        short = [(weight / total, values) for weight, values in heaviest]
        solution = timetable.in_time(lambda: bracket(oracle, short, dual, _STOPPED_PRECISION))
        return self.checked(oracle, classes, solution, stopped=True)

    def symmetric_hint(self, oracle: Oracle[Any]) -> Hint | None:
        """Offline, the basis that the LP over orbits leads to."""
        if not isinstance(oracle, OfflineOracle) or is_small(oracle):
            return None
        x = [self.instance.x[i] for i in oracle.elements]
        group = symmetries(self.instance.constraint, oracle.elements, x)
        if not group.generators:
            return None
        from verify.solve.lp.orbits import hint_from_orbits

        self.search.enter("searching")
        return hint_from_orbits(oracle, group, oracle.untied, self.search)

    def checked(
        self, oracle: Oracle[Any], classes: Classes, solution: Solution[Any], *, stopped: bool
    ) -> Result:
        self.search.enter("checking")
        certificate, shares = assemble(self.instance, classes, solution)
        if isinstance(oracle, MergedOracle):
            certificate = replace(certificate, version=oracle.version)
        return checked(
            certificate,
            shares,
            self.question,
            stopped=stopped,
            max_states=self.max_states,
            cost=oracle.cost,
            as_version_2=quicker_as_version_2(oracle, self.instance),
            within=self.timetable.in_time,
        )

    def idle(self, classes: Classes, *, stopped: bool) -> Result:
        """The scheme that selects nothing. In the paper's models it is checked without states."""
        self.search.enter("checking")
        certificate, shares = assemble(self.instance, classes, None)
        if isinstance(certificate.scheme[0][1], TablePolicy):
            return checked(
                certificate, shares, self.question, stopped=stopped, max_states=self.max_states
            )
        return self.last_check(certificate, shares, stopped=stopped)

    def last_check(
        self, certificate: Certificate, shares: list[Fraction | None], *, stopped: bool
    ) -> Result:
        """Check a certificate for which there is no quicker one to fall back on."""
        try:
            return checked(
                certificate,
                shares,
                self.question,
                stopped=stopped,
                max_states=self.max_states,
                within=self.timetable.in_time,
            )
        except OutOfTimeError:
            raise LimitError(
                "the time ran out before any bracket could be checked, so nothing is proved"
            ) from None


def solve_enumerated(enumeration: Enumeration) -> Result:
    """Solve the LP over columns already listed."""
    instance, classes = decompose(enumeration.instance), singletons(enumeration.instance)
    solution = maximin(scan_oracle(enumeration)) if classes else None
    return checked(*assemble(instance, classes, solution))


def rows_of(instance: Instance, values: Sequence[Sequence[int]] = ()) -> Classes:
    """The elements with a demand, grouped where the oracle gives several of them one row.

    Elements that any of the vectors in `values` tells apart are not grouped.
    """
    if instance.arrives_as_in_the_paper:
        return classes_of(instance.in_the_limit(), values)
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
        return offline_oracle(instance, max_states, search)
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
