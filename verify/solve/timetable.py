"""Dividing a time limit between the search, the rounding of its bracket, and the check."""

import time
from collections.abc import Callable
from math import lcm
from typing import Any, TypeVar

from verify.solve.lp.maximin import Solution
from verify.solve.lp.oracle import Oracle
from verify.solve.progress import Search

T = TypeVar("T")

# With a limit of S seconds, everything is over by _STRETCH·S + _GRACE.
_STRETCH = 1.1
_GRACE = 1.0
_SHORT = 20_000  # arcs times rows; less work needs no process that could be stopped
_LONG_BITS = 2000  # on longer numbers, an arc costs the square of their length
_AMPLE = 3  # times the estimate
_PER_NUMBER = 2e-5  # seconds to write a value and to read it back
_PER_BIT_PRODUCT = 2e-12  # seconds, in multiplying two long numbers
_SETUP_SWEEPS = 4  # the checker builds in plain Python what the solver may have built in numpy
_FEWEST_POLICIES = 4  # that time is kept for, before any goes to the search


class Timetable:
    """Estimates come from timing the solver's own work. Whatever overruns them is cut off."""

    def __init__(self, search: Search, time_limit: float | None) -> None:
        self.search, self.end = search, None
        if time_limit is not None:
            self.end = time.monotonic() + _STRETCH * time_limit + _GRACE
        self.closing = Search(self.end)  # the first Ctrl-C does not stop it
        self.cost = _SHORT
        self.setup = self.sweep = self.policy = self.whole = 0.0  # seconds

    def plan(self, oracle: Oracle[Any], building: float) -> None:
        """Time one answer, which is a first bracket too, and end the search early enough."""
        search, bits = self.search, sum(d.denominator.bit_length() for d in oracle.demand)
        self.cost = max(oracle.cost, 1) * len(oracle.demand) * (1 + bits // _LONG_BITS) ** 2
        if self.end is None or search.deadline is None:
            return
        values = oracle.evenly()

        def timed() -> tuple[Any, float]:
            began = time.monotonic()
            return oracle.respond(values), time.monotonic() - began

        column, self.sweep = self.in_time(timed)
        oracle.remember([column])
        shares = oracle.shares(column)
        search.offer_mixture(min(shares), [(1.0, values)])
        search.offer_values(max(shares), values)
        self.setup = oracle.check_build * building + _SETUP_SWEEPS * self.sweep
        self.policy = oracle.check_sweep * self.sweep + _PER_NUMBER * len(shares)
        least, self.whole = (self._closing_time(k) for k in (_FEWEST_POLICIES, len(shares)))
        kept = min(self.whole, max(least, self.closing.seconds_left / 2))
        search.deadline = min(search.deadline, self.end - kept)

    def _closing_time(self, policies: int) -> float:
        """To evaluate and then check so many policies and a dual."""
        return self.setup + (policies + 1) * (self.sweep + self.policy)

    def can_check(self, solution: Solution[Any], unsettled: float) -> bool:
        """The checker sweeps the `unsettled` part of the arcs for each policy, and the rest once.

        Long weights count too: it multiplies each by each entry of its column.
        """
        if self.end is None:
            return True
        weights, columns = zip(*solution.mixture, strict=True)
        bits = lcm(*(w.denominator for w in weights)).bit_length() * columns[0].scale.bit_length()
        policy = unsettled * self.policy + _PER_BIT_PRODUCT * bits * len(columns[0].q)
        self.whole = self.setup + (1 - unsettled) * self.policy + (len(weights) + 1) * policy
        return bool(self.whole <= self.closing.seconds_left)

    def affordable(self, policies: int) -> int:
        """How many of so many policies there is still time to evaluate and to check."""
        left = self.closing.seconds_left
        return next((k for k in range(policies, 0, -1) if self._closing_time(k) <= left), 0)

    def in_time(self, work: Callable[[], T]) -> T:
        """Do work on the oracle's states, or raise OutOfTimeError when the time is over.

        Work that can be stopped has one core only, so it is not made so if time is ample.
        """
        if self.cost < _SHORT or 0 < _AMPLE * self.whole < self.closing.seconds_left:
            return work()
        return self.closing.apart(work)
