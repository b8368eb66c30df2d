"""The source of every random event in one run.

While a guide steers it, each event is a branch with an exact probability. Once the run does
something that cannot be branched on, it is spoiled: it goes on with sampled values and says why.
Nothing is raised, so audited code that swallows exceptions cannot hide that.
"""

import _random
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any, Protocol

from flint import fmpq

from verify.audit.trace import Step
from verify.model.limits import MAX_DRAWS, MAX_OPTIONS
from verify.model.rational import from_flint, to_flint

TOO_MANY_DRAWS = f"a run makes more than {MAX_DRAWS} draws, as rejection sampling and simulation do"
DIVERGED = (
    "the code behaved differently when a run was repeated with the same draws, so it keeps "
    "state between runs or has randomness that the audit does not control"
)
ZERO, ONE = fmpq(0), fmpq(1)
_THINNEST = fmpq(1, 10**12)  # in a narrower interval, rounding could move a float outside

Weights = tuple[fmpq, ...] | int  # positive probabilities, or a number of equally likely options


class Guide(Protocol):
    def follow(self, key: object, weights: Weights, mass: fmpq) -> tuple[int, fmpq] | None:
        """The branch to take and the run's probability after it; None if the run has strayed."""


class Dice(_random.Random):
    """Seeded randomness that is out of reach of the patches on `random.Random`."""

    def below(self, n: int) -> int:
        while (k := self.getrandbits((n - 1).bit_length())) >= n:
            pass
        return k

    def pick(self, weights: Weights) -> int:
        if isinstance(weights, int):
            return self.below(weights)
        rest = fmpq(self.getrandbits(128), 1 << 128)
        for k, weight in enumerate(weights):
            if rest < weight:
                return k
            rest -= weight
        return len(weights) - 1


class Variable:
    """A draw that is so far known only to lie between `low` and `high`."""

    __slots__ = ("call", "high", "low", "options")

    def __init__(self, call: str, low: Any, high: Any, options: int | None) -> None:
        self.call, self.low, self.high, self.options = call, low, high, options


Logged = tuple[str, Any, Any, int | None]


def step_of(logged: Logged) -> Step:
    call, low, high, options = logged
    ends = (from_flint(end) if isinstance(end, fmpq) else Fraction(end) for end in (low, high))
    return Step(call, next(ends), next(ends), options)


class Chance:
    """With no guide, draws follow the `script` and are then sampled from `seed`."""

    def __init__(
        self,
        guide: Guide | None = None,
        seed: int = 0,
        script: Iterable[Step] = (),
        *,
        lazy_integers: bool = True,
    ) -> None:
        self.guide, self.seed, self.lazy_integers = guide, seed, lazy_integers
        self.mass = ONE
        self.measured = guide is not None  # whether `mass` is the probability of the log
        self.spoiled: str | None = None
        self.log: list[Variable] = []
        self.draws = 0
        self._script = iter(script)
        self._dice: Dice | None = None

    @property
    def dice(self) -> Dice:
        if self._dice is None:
            self._dice = Dice(self.seed)
        return self._dice

    def spoil(self, reason: str) -> None:
        self.spoiled = self.spoiled or reason
        self.guide, self.measured = None, False

    def logged(self) -> list[Logged]:
        return [(v.call, v.low, v.high, v.options) for v in self.log]

    def branch(self, key: object, weights: Weights) -> int:
        """An event that is not logged. `key` tells whether a repeated run has strayed."""
        if self.guide is not None:
            if taken := self.guide.follow(key, weights, self.mass):
                self.mass = taken[1]
                return taken[0]
            self.spoil(DIVERGED)
        self.measured = False
        return self.dice.pick(weights)

    def real(self, call: str) -> Variable | float:
        """Uniform on [0, 1)."""
        variable = Variable(call, ZERO, ONE, None)
        if not self._record(variable):
            return self.dice.random()
        if self.guide is not None:
            return variable
        if step := self._scripted(None):
            low, high = variable.low, variable.high = to_flint(step.low), to_flint(step.high)
            if 0 < high - low < _THINNEST:
                return variable
            spot = Fraction(0.05 + 0.9 * self.dice.random())
            return float(step.low + (step.high - step.low) * spot)
        variable.low = variable.high = value = self.dice.random()
        return value

    def integer(self, call: str, n: int, *, lazy: bool = False) -> Variable | int:
        """Uniform on 0..n-1. If `lazy`, it may be left open until it is used."""
        variable = Variable(call, 0, n - 1, n)
        if not self._record(variable):
            return self.dice.below(n)
        if self.guide is not None and lazy and self.lazy_integers and n > 2:
            return variable
        if step := self._scripted(n):
            variable.low = variable.high = int(step.low)
        return self.settle_integer(variable)

    def index(self, call: str, n: int) -> int:
        drawn = self.integer(call, n)
        return drawn if isinstance(drawn, int) else self.settle_integer(drawn)

    def weighted(self, call: str, weights: Sequence[fmpq]) -> int:
        """A position, in proportion to the non-negative weights."""
        possible = [k for k, weight in enumerate(weights) if weight]
        total = sum(weights, ZERO)
        shares = tuple([weights[k] / total for k in possible])
        variable = Variable(call, possible[0], possible[0], len(weights))
        if not self._record(variable):
            return possible[self.dice.pick(shares)]
        if step := self._scripted(len(weights)):
            variable.low = variable.high = int(step.low)
        elif len(possible) > 1:
            variable.low = variable.high = possible[self.branch(call, shares)]
        return int(variable.low)

    def is_below(self, variable: Variable, threshold: Any) -> bool:
        """Split the draw at the threshold, which for a discrete draw is an integer."""
        low, high, gap = variable.low, variable.high, variable.options is not None
        if threshold <= low:
            return False
        if threshold > high or (threshold == high and not gap):
            return True
        share = fmpq(threshold - low, high + 1 - low) if gap else (threshold - low) / (high - low)
        if self.branch(variable.call, (share, 1 - share)):
            variable.low = threshold
            return False
        variable.high = threshold - 1 if gap else threshold
        return True

    def flip(self, variable: Variable, coin: tuple[fmpq, fmpq]) -> bool:
        """`is_below` for an untouched real draw and the threshold coin[0], strictly inside."""
        if self.branch(variable.call, coin):
            variable.low = coin[0]
            return False
        variable.high = coin[0]
        return True

    def settle_integer(self, variable: Variable) -> int:
        width = variable.high + 1 - variable.low
        if width > MAX_OPTIONS and self.guide is not None:
            self.spoil(f"a draw has more than {MAX_OPTIONS:,} outcomes, and its value is used")
        if width > 1:
            variable.low = variable.high = variable.low + self.branch(variable.call, width)
        return int(variable.low)

    def settle_real(self, variable: Variable, reason: str) -> fmpq:
        if variable.low < variable.high:
            self.spoil(reason)
            spot = fmpq(*self.dice.random().as_integer_ratio())
            variable.low = variable.high = variable.low + (variable.high - variable.low) * spot
        return fmpq(variable.low)

    def _record(self, variable: Variable) -> bool:
        """Past the limit, draws come straight from the seed, so that a replay gets them too."""
        self.draws += 1
        if self.draws <= MAX_DRAWS:
            self.log.append(variable)
            return True
        if self.draws == MAX_DRAWS + 1:
            if self.guide is not None:
                self.guide, self.spoiled = None, TOO_MANY_DRAWS
            self._dice = Dice(self.seed + (1 << 64))
        return False

    def _scripted(self, options: int | None) -> Step | None:
        step = next(self._script, None)
        if step is not None and step.options != options:
            self.spoil(DIVERGED)
            return None
        return step
