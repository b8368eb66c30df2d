"""The state of one search: its deadline, and the best bracket so far."""

import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple, TypeVar

from verify.solve.parallel import Pool

T = TypeVar("T")
Values = tuple[int, ...]
Mixture = Sequence[tuple[float | Fraction, Values]]


class Progress(NamedTuple):
    """A report for display. The bounds are floats and prove nothing."""

    stage: str
    lower: float
    upper: float


class OutOfTimeError(Exception):
    """The deadline has passed."""


@dataclass
class Search:
    """Any mixture and any values prove some bracket, so a stopped search still has a result."""

    deadline: float | None = None  # on the clock of time.monotonic
    report: Callable[[Progress], None] | None = None
    stage: str = ""
    primal: tuple[float, Mixture] = field(default=(0.0, ()))
    dual: tuple[float, Values | None] = (1.0, None)
    interrupt: threading.Event | None = None  # Ctrl-C sets it

    def part(self, deadline: float | None = None) -> "Search":
        """A search on another problem, which stops with this one or else at its own deadline."""
        return Search(self.deadline if deadline is None else deadline, interrupt=self.interrupt)

    def enter(self, stage: str) -> None:
        self.stage = stage
        if self.report:
            self.report(Progress(stage, self.primal[0], self.dual[0]))

    @property
    def can_stop(self) -> bool:
        return self.deadline is not None or self.interrupt is not None

    @property
    def seconds_left(self) -> float:
        if self.interrupt is not None and self.interrupt.is_set():
            return 0.0
        return float("inf") if self.deadline is None else self.deadline - time.monotonic()

    def require_time(self) -> None:
        if self.seconds_left <= 0:
            raise OutOfTimeError

    def tick(self) -> None:
        self.require_time()
        self.enter(self.stage)

    def apart(self, work: Callable[[], T]) -> T:
        """Do work that cannot look at the clock in another process, which can be stopped."""
        if not self.can_stop:
            return work()
        self.tick()
        with Pool[None, T](lambda _: work(), 2) as pool:
            answers = pool.answers([None])
            while not (found := next(answers)):
                self.tick()
        return found[0]

    def offer_mixture(self, lower: float, mixture: Mixture) -> None:
        if lower >= self.primal[0]:
            self.primal = lower, mixture

    def offer_values(self, upper: float, values: Values) -> None:
        if upper <= self.dual[0]:
            self.dual = upper, values

    @property
    def gap(self) -> float:
        return self.dual[0] - self.primal[0]

    @contextmanager
    def stopping_at_interrupt(self) -> Iterator[None]:
        """The first Ctrl-C acts as the deadline. A second one interrupts as usual."""
        if threading.current_thread() is not threading.main_thread():
            yield
            return
        self.interrupt = interrupt = threading.Event()

        def stop(*_: object) -> None:
            interrupt.set()
            signal.signal(signal.SIGINT, signal.default_int_handler)

        before = signal.signal(signal.SIGINT, stop)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, before)
