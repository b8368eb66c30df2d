"""A search is a series of independent attempts. A method says how one attempt goes."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from fractions import Fraction
from typing import Generic, TypeVar

import numpy as np

from verify.model.instance import Instance

State = TypeVar("State")

NARROW_GAP = Fraction(1, 10**6)  # a bracket that is as good as a value, for comparing instances


@dataclass
class Attempt(Generic[State]):
    """It carries its own random numbers, so it goes the same way in whichever process runs it."""

    number: int
    rng: np.random.Generator
    length: int  # in steps, over which it cools
    allowed: int  # the steps that it may take, which are fewer if it is the last
    steps: int = 0
    state: State | None = None
    estimate: float = math.inf  # of c* for the best instance in `state`
    finished: bool = False

    @property
    def rank(self) -> tuple[float, int]:
        """Ties go by number, so that it does not matter which attempt finished first."""
        return self.estimate, self.number

    @property
    def heat(self) -> float:
        return 1 - self.steps / self.length


class Method(ABC, Generic[State]):
    width: int  # the candidates that one step tries
    refines: bool  # so an attempt has nothing to offer until it is finished

    @abstractmethod
    def length(self, number: int) -> int:
        """The steps in the attempt with this number. Later attempts are longer."""

    @abstractmethod
    def step(self, attempt: Attempt[State]) -> None:
        """Update the attempt's state and estimate."""

    def finish(self, attempt: Attempt[State]) -> None:
        """Refine the best that the attempt has found, after its last step."""
        attempt.finished = True

    @abstractmethod
    def instance(self, state: State, goal: float) -> Instance:
        """The exact instance that a finished attempt offers.

        It has short fractions if they cost little, and do not lift c* above the `goal`.
        """
