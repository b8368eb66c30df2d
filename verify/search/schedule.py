"""Running attempts on all cores, a slice of time each, so that any of them can be cut short."""

import time
from collections import deque
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from itertools import count
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from verify.search.method import Attempt, Method
from verify.solve.parallel import Pool
from verify.solve.progress import Search

_SLICE = 0.5  # seconds


def one_thread() -> Any:
    """BLAS's own threads would fight the workers for the cores, and change how sums round."""
    return threadpool_limits(1)


@dataclass(frozen=True)
class Slice:
    """What a worker does with an attempt. It ends one whose estimate has come down to `goal`."""

    method: Method[Any]
    goal: float

    def __call__(self, task: tuple[Attempt[Any], float]) -> Attempt[Any]:
        with one_thread():
            return self._advance(*task)

    def _advance(self, attempt: Attempt[Any], seconds: float) -> Attempt[Any]:
        until = time.monotonic() + seconds
        while attempt.steps < attempt.allowed and attempt.estimate > self.goal:
            if attempt.steps and seconds <= 0:
                break
            self.method.step(attempt)
            attempt.steps += 1
            if time.monotonic() >= until:
                return attempt
        self.method.finish(attempt)
        return attempt


def plan(method: Method[Any], seed: int, steps: int | None) -> Iterator[Attempt[Any]]:
    """The attempts that share these steps. They do not depend on the cores or the clock."""
    left = steps
    for number in count():
        if left == 0:
            return
        length = allowed = method.length(number)
        if left is not None:
            allowed = min(length, left)
            left -= allowed
        yield Attempt(number, np.random.default_rng([seed, number]), length, allowed)


def run(
    work: Slice, planned: Iterator[Attempt[Any]], clock: Search, jobs: int
) -> Generator[list[Attempt[Any]], None, None]:
    """The attempts whose slices have just ended, or none now and then while waiting.

    After the deadline, those that are under way are finished.
    """
    paused = deque([next(planned)])

    def tasks() -> Iterator[tuple[Attempt[Any], float]]:
        while True:
            left = clock.seconds_left
            if paused:
                yield paused.popleft(), min(left, _SLICE)
            elif left > 0 and (fresh := next(planned, None)):
                yield fresh, min(left, _SLICE)
            else:
                return

    with Pool(work, jobs) as pool:
        while paused:
            for answers in pool.answers(tasks()):
                paused.extend(attempt for attempt in answers if not attempt.finished)
                yield answers
