"""`find_hard_instance`: floats search, and the checker decides."""

import math
import time
from collections.abc import Callable, Iterable
from contextlib import closing, nullcontext
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from typing import Any

from verify.formats.instances import Source, load_instance, read_document
from verify.formats.options import Options
from verify.model.claim import Claim, Question
from verify.model.errors import InputError
from verify.model.fields import limit, natural, non_negative, seconds
from verify.model.instance import Instance
from verify.model.limits import MAX_STATES
from verify.search.choice import choose_method
from verify.search.method import NARROW_GAP, Attempt, Method
from verify.search.report import HardInstance, SearchProgress
from verify.search.schedule import Slice, one_thread, plan, run
from verify.search.space import read_space, without_x
from verify.solve.optimum import solve
from verify.solve.parallel import available_cores
from verify.solve.polytope import decompose
from verify.solve.progress import Search
from verify.solve.result import Result

DEFAULT_SECONDS = 10.0
_EXACT_SECONDS = 10.0
_WITHIN_REACH = 1e-3  # of `at_most`, so that rounding to short fractions may close the gap


def find_hard_instance(
    source: Source,
    *,
    order: Iterable[int] | str | None = None,
    kind: str | None = None,
    n: int | None = None,
    start: bool = False,
    hold: str | None = None,
    last: Iterable[int | str] = (),
    zero: Iterable[int | str] = (),
    seed: int = 0,
    steps: int | None = None,
    time_limit: float | None = None,
    at_most: object = None,
    gap: object = None,
    jobs: int | None = None,
    max_states: int = MAX_STATES,
    interruptible: bool = False,
    progress: Callable[[SearchProgress], None] | None = None,
) -> HardInstance:
    """Search for the x, and the fixed order, with the least c*, and certify the best found.

    `source` is an instance, which needs no x. `order` and `kind` are as in `load`, and `n` counts
    the elements if nothing else does. With `start`, the search begins at its x and order, and
    `hold` keeps its "x" or its "order". The elements `last` arrive after the others, and the
    elements `zero` keep x_i = 0.

    The search ends after `steps`, after `time_limit` seconds (10 if neither is given), once
    c* ≤ `at_most` is certified, or at Ctrl-C if `interruptible`. The same `seed` and `steps` give
    the same result for any number of `jobs`. `gap` is passed to `certify`.

    >>> found = find_hard_instance({"constraint": {"type": "uniform", "rank": 1}}, n=3, steps=1)
    >>> found, found.instance.vanishing
    (<HardInstance: c* = 1/2>, True)
    """
    began = time.monotonic()
    if start or hold == "x":
        given = load_instance(source, Options(order=order, kind=kind))
        if n is not None and natural(n, "n") != given.n:
            raise InputError(f"n is {n}, but x has {given.n} entries")
    else:
        document = read_document(source, Options(order=order, kind=kind, x="0", n=n))
        given = without_x(document, counted=n is not None or isinstance(source, Instance))
    space = read_space(given, start, hold, last, zero)
    seed, max_states = natural(seed, "the seed"), limit(max_states, "the limit on states")
    steps = None if steps is None else _positive(steps, "the number of steps")
    jobs = available_cores() if jobs is None else _positive(jobs, "the number of jobs")
    if time_limit is None and steps is None:
        time_limit = DEFAULT_SECONDS
    width = None if gap is None else non_negative(gap, "the gap")
    goal = Question.parse(None, at_most).at_most

    clock = Search(None if time_limit is None else began + seconds(time_limit, "the time limit"))
    with clock.stopping_at_interrupt() if interruptible else nullcontext():
        if space.start or space.hold_x:
            decompose(given, max_states)  # refuses an x outside the polytope
        method = choose_method(space, width, max_states)
        judge = Judge(method, clock, goal, width, max_states, progress)
        work = Slice(method, judge.goal)
        with closing(run(work, plan(method, seed, steps), clock, jobs)) as news:
            for attempts in news:
                for attempt in attempts:
                    judge.hear(attempt)
                if judge.done:
                    break
    judge.certify_leader()
    if space.start and not judge.satisfied:
        judge.certify(space.given_instance())
    return HardInstance(judge.best, seed, judge.steps, judge.steps * method.width)


@dataclass
class Judge:
    """Follows the attempts, and keeps the hardest instance that has been certified."""

    method: Method[Any]
    clock: Search
    at_most: str | None
    gap: Fraction | None
    max_states: int
    progress: Callable[[SearchProgress], None] | None
    steps_by_attempt: dict[int, int] = field(default_factory=dict)
    estimate: float = math.inf
    leader: Attempt[Any] | None = None  # the best of those that have an instance to offer
    results: dict[Instance, Result] = field(default_factory=dict)

    @property
    def steps(self) -> int:
        return sum(self.steps_by_attempt.values())

    @property
    def best(self) -> Result:
        return min(self.results.values(), key=lambda result: result.upper)

    @property
    def goal(self) -> float:
        """`at_most` as a float, which only says when an instance is worth certifying."""
        if self.at_most is None:
            return -math.inf
        return float(min(max(Claim.parse(self.at_most).near, Fraction(-1)), Fraction(2)))

    @property
    def satisfied(self) -> bool:
        return self.at_most is not None and any(result.holds for result in self.results.values())

    @property
    def done(self) -> bool:
        """Past the deadline, a slow step that is under way is not worth waiting for."""
        late = self.clock.seconds_left <= 0
        return self.satisfied or (late and self.leader is not None and not self.method.refines)

    def hear(self, attempt: Attempt[Any]) -> None:
        self.steps_by_attempt[attempt.number] = attempt.steps
        self.estimate = min(self.estimate, attempt.estimate)
        self._report("searching")
        ready = attempt.finished or not self.method.refines
        if ready and (self.leader is None or attempt.rank <= self.leader.rank):
            self.leader = attempt
            if attempt.estimate <= self.goal + _WITHIN_REACH:
                self.certify_leader()

    def certify_leader(self) -> None:
        if self.leader is not None and not self.satisfied:
            self._report("rounding")
            with one_thread():
                instance = self.method.instance(self.leader.state, self.goal)
            self.certify(instance)

    def certify(self, instance: Instance) -> None:
        """A search against the clock settles for a narrow bracket if the exact value is slow."""
        if instance in self.results:
            return
        self._report("certifying")
        solved = partial(solve, instance, at_most=self.at_most, max_states=self.max_states)
        hurried = self.clock.seconds_left < math.inf and self.gap is None
        result = solved(gap=self.gap, time_limit=_EXACT_SECONDS if hurried else None)
        self.results[instance] = solved(gap=NARROW_GAP) if result.stopped else result

    def _report(self, stage: str) -> None:
        if self.progress:
            self.progress(SearchProgress(stage, self.steps, self.estimate))


def _positive(value: object, what: str) -> int:
    if (number := natural(value, what)) == 0:
        raise InputError(f"{what} must be at least 1")
    return number
