"""The state of one search: its deadline, and the best bracket so far."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from verify.solve.oracle import Values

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

    def aside(self) -> "Search":
        """A search for a different LP under the same deadline."""
        report, stage = self.report, self.stage
        return Search(self.deadline, report and (lambda _: report(Progress(stage, 0, 1))))
