"""The state of one search: its deadline, and the best bracket so far."""

import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from verify.solve.lp.oracle import Values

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

    def enter(self, stage: str) -> None:
        self.stage = stage
        if self.report:
            self.report(Progress(stage, self.primal[0], self.dual[0]))

    def tick(self) -> None:
        if self.deadline is not None and time.monotonic() >= self.deadline:
            raise OutOfTimeError
        self.enter(self.stage)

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

        def stop(*_: object) -> None:
            self.deadline = time.monotonic()
            signal.signal(signal.SIGINT, signal.default_int_handler)

        before = signal.signal(signal.SIGINT, stop)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, before)
