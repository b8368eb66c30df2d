"""The source of every random event in one run.

While a guide steers it, each event is a branch with an exact probability. Once the run does
something that cannot be branched on, it is spoiled: it goes on with sampled values and says why.
Nothing is raised, so audited code that swallows exceptions cannot hide that.
"""

import _random
import functools
from collections.abc import Iterable, Sequence
from fractions import Fraction
from math import comb
from typing import Any, Protocol

from flint import fmpq

from verify.audit.frames import user_line
from verify.audit.intercept.counts import Count
from verify.audit.obstacles import DIVERGED, TOO_MANY_DRAWS, TOO_MANY_OUTCOMES, Obstacle
from verify.audit.trace import ENDLESS, DrawRange
from verify.model.limits import MAX_DRAWS, MAX_OPTIONS
from verify.model.rational import from_flint, to_flint

ZERO, ONE = fmpq(0), fmpq(1)
_THINNEST = fmpq(1, 10**12)  # in a narrower interval, rounding could move a float outside

Weights = tuple[fmpq, ...] | int  # positive probabilities, or a number of equally likely options


class Steering(Protocol):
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
    """A draw that is so far known only to lie between `low` and `high`.

    Real draws that were compared with each other, and lie in one range, share a list of `peers`
    in rising order. They are then the sorted values of as many independent draws from that range.
    An integer is uniform, unless it has a `law`.
    """

    __slots__ = ("call", "high", "law", "low", "options", "peers")

    def __init__(self, call: str, low: Any, high: Any, options: int | None) -> None:
        self.call, self.low, self.high, self.options = call, low, high, options
        self.peers: list[Variable] | None = None
        self.law: Count | None = None


def _group(peers: list[Variable], low: fmpq, high: fmpq) -> None:
    shared = peers if len(peers) > 1 else None
    for variable in peers:
        variable.low, variable.high, variable.peers = low, high, shared


def binomial_law(trials: int, p: fmpq) -> tuple[fmpq, ...]:
    return _binomial_law(trials, int(p.p), int(p.q))  # an fmpq is slow to hash


@functools.lru_cache(maxsize=1024)
def _binomial_law(trials: int, top: int, bottom: int) -> tuple[fmpq, ...]:
    ways = (comb(trials, k) * top**k * (bottom - top) ** (trials - k) for k in range(trials + 1))
    return tuple(fmpq(count, bottom**trials) for count in ways)


Logged = tuple[str, Any, Any, int | None, tuple[int, int] | None]


def range_of(logged: Logged) -> DrawRange:
    call, low, high, options, rank = logged
    ends = (from_flint(end) if isinstance(end, fmpq) else Fraction(end) for end in (low, high))
    return DrawRange(call, next(ends), next(ends), options, rank)


class Chance:
    """With no guide, draws follow the `script` and are then sampled from `seed`."""

    def __init__(
        self,
        guide: Steering | None = None,
        seed: int = 0,
        script: Iterable[DrawRange] = (),
        *,
        lazy_integers: bool = True,
    ) -> None:
        self.guide, self.seed, self.lazy_integers = guide, seed, lazy_integers
        self.mass = ONE
        self.measured = guide is not None  # whether `mass` is the probability of the log
        self.rounded = False  # whether an irrational threshold was replaced by a rational
        self.spoiled: Obstacle | None = None
        self.log: list[Variable] = []
        self.draws = 0
        self._script = iter(script)
        self._dice: Dice | None = None

    @property
    def dice(self) -> Dice:
        if self._dice is None:
            self._dice = Dice(self.seed)
        return self._dice

    def spoil(self, obstacle: Obstacle) -> None:
        self.spoiled = self.spoiled or obstacle.at(user_line())
        self.guide, self.measured = None, False

    def logged(self) -> list[Logged]:
        return [
            (
                v.call,
                v.low,
                v.high,
                v.options,
                (v.peers.index(v), len(v.peers)) if v.peers else None,
            )
            for v in self.log
        ]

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
            low, high = variable.low, variable.high = tuple(map(to_flint, step.room()))
            if 0 < high - low < _THINNEST:
                return variable
            spot = fmpq(*(0.05 + 0.9 * self.dice.random()).as_integer_ratio())
            return float(from_flint(low + (high - low) * spot))
        variable.low = variable.high = value = self.dice.random()
        return value

    def integer(self, call: str, n: int) -> Variable | int:
        """Uniform on 0..n-1, left open until it is used if that is possible."""
        variable = Variable(call, 0, n - 1, n)
        if not self._record(variable):
            return self.dice.below(n)
        if self.guide is not None and self.lazy_integers and n > 2:
            return variable
        if step := self._scripted(n):
            variable.low = variable.high = int(step.low)
        return self.settle_integer(variable)

    def count(self, call: str, law: Count) -> Variable | int:
        """One of 0, 1, 2, ..., left open until it is used if that is possible."""
        variable = Variable(call, 0, ENDLESS - 1, ENDLESS)
        variable.law = law
        if self._record(variable):
            if self.guide is not None and self.lazy_integers:
                return variable
            if step := self._scripted(ENDLESS):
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
        if law := variable.law:
            if threshold > low + MAX_OPTIONS:
                return bool(self.settle_integer(variable) < threshold)
            self.rounded |= not law.exact
            beyond = ZERO if high + 1 == ENDLESS else law.at_least(high + 1)
            share = 1 - (law.at_least(threshold) - beyond) / (law.at_least(low) - beyond)
        elif gap:
            share = fmpq(threshold - low, high + 1 - low)
        else:
            share = (threshold - low) / (high - low)
        if peers := variable.peers:
            below = self.branch(variable.call, binomial_law(len(peers), share))
            _group(peers[:below], low, threshold)
            _group(peers[below:], threshold, high)
            return bool(variable.high == threshold)
        if self.branch(variable.call, (share, 1 - share)):
            variable.low = threshold
            return False
        variable.high = threshold - 1 if gap else threshold
        return True

    def precedes(self, one: Variable, two: Variable) -> bool:
        """Whether one real draw is below another. Each is split where the other's range ends."""
        while (one.low, one.high) != (two.low, two.high):
            if one.high <= two.low or two.high <= one.low:
                return bool(one.high <= two.low)
            if one.low != two.low:
                self.is_below(one if one.low < two.low else two, max(one.low, two.low))
            else:
                self.is_below(one if one.high > two.high else two, min(one.high, two.high))
        peers = one.peers
        if peers is None or peers is not two.peers:
            peers = self._interleaved(one.peers or [one], two.peers or [two])
            _group(peers, one.low, one.high)
        return peers.index(one) < peers.index(two)

    def _interleaved(self, left: list[Variable], right: list[Variable]) -> list[Variable]:
        """Every way to merge two sorted lists of draws from one range is equally likely."""
        a, b = len(left), len(right)
        way, merged = self.branch("rank", comb(a + b, a)), []
        if a == 1:  # as in every sort
            return [*right[:way], *left, *right[way:]]
        while a and b:
            if way < (ways := comb(a + b - 1, b)):
                merged.append(left[-a])
                a -= 1
            else:
                merged.append(right[-b])
                way, b = way - ways, b - 1
        return merged + (left[-a:] if a else right[-b:])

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
            self.spoil(TOO_MANY_OUTCOMES)
        if variable.law:
            while not self.is_below(variable, variable.low + 1):
                pass
        elif width > 1:
            variable.low = variable.high = variable.low + self.branch(variable.call, width)
        return int(variable.low)

    def settle_real(self, variable: Variable, obstacle: Obstacle) -> fmpq:
        low, high = variable.low, variable.high
        if low < high:
            self.spoil(obstacle)
            peers = variable.peers or [variable]
            for peer, spot in zip(peers, sorted(self.dice.random() for _ in peers), strict=True):
                value = low + (high - low) * fmpq(*spot.as_integer_ratio())
                _group([peer], value, value)
        return fmpq(variable.low)

    def _record(self, variable: Variable) -> bool:
        """Past the limit, draws come straight from the seed, so that a replay gets them too."""
        self.draws += 1
        if self.draws <= MAX_DRAWS:
            self.log.append(variable)
            return True
        if self.draws == MAX_DRAWS + 1:
            if self.guide is not None:
                self.guide, self.spoiled = None, TOO_MANY_DRAWS.at(user_line())
            self._dice = Dice(self.seed + (1 << 64))
        return False

    def _scripted(self, options: int | None) -> DrawRange | None:
        step = next(self._script, None)
        if step is not None and step.options != options:
            self.spoil(DIVERGED)
            return None
        return step
