"""Stand-ins for the methods of `random.Random`, on which its other methods are built."""

import _random
import functools
import random
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

from flint import fmpq

from verify.audit.intercept.draws import ZERO, Chance
from verify.audit.intercept.session import chance_for, release, running
from verify.audit.intercept.symbolic import exact, integer_draw, plain, real_draw
from verify.audit.obstacles import uncovered, unmodelled

Method = Callable[..., Any]


def weights_of(values: Any) -> list[fmpq] | None:
    """Exact weights, if they are non-negative numbers and not all zero."""
    found = [exact(plain(value)) for value in values]
    weights = [weight for weight in found if weight is not None and weight >= 0]
    return weights if len(weights) == len(found) and any(weights) else None


def distinct(chance: Chance, call: str, n: int, k: int) -> list[int]:
    """k positions out of n, without replacement and in random order."""
    moved: dict[int, int] = {}
    taken = []
    for left in range(n, n - k, -1):
        j = chance.index(call, left)
        taken.append(moved.get(j, j))
        moved[j] = moved.get(left - 1, left - 1)
    return taken


def _unit(chance: Chance) -> Any:
    return real_draw(chance, "random()")


def _randbelow(chance: Chance, n: Any) -> Any:
    return integer_draw(chance, "integer", int(n)) if n > 0 else NotImplemented


def _getrandbits(chance: Chance, k: Any) -> Any:
    return integer_draw(chance, "getrandbits", 1 << k) if k >= 0 else NotImplemented


def _sample(chance: Chance, population: Any, k: Any, *, counts: Any = None) -> Any:
    """The library's own method rejects and redraws on a large population."""
    if counts is not None or not isinstance(population, Sequence) or not 0 <= k <= len(population):
        return NotImplemented
    return [population[j] for j in distinct(chance, "sample", len(population), int(k))]


def _choices(
    chance: Chance, population: Any, weights: Any = None, *, cum_weights: Any = None, k: Any = 1
) -> Any:
    """The library's own method rounds the total weight to a float."""
    if weights is None and cum_weights is not None and (ends := weights_of(cum_weights)):
        weights, cum_weights = [b - a for a, b in pairwise([ZERO, *ends])], None
    if not hasattr(weights, "__len__") or cum_weights is not None:
        return NotImplemented
    shares = weights_of(weights)
    if shares is None or len(shares) != len(population):
        return NotImplemented
    return [population[chance.weighted("choices", shares)] for _ in range(k)]


def _binomialvariate(chance: Chance, n: Any = 1, p: Any = 0.5) -> Any:
    if n < 0 or not 0 <= p <= 1:
        return NotImplemented
    return sum(bool(real_draw(chance, "binomialvariate") < p) for _ in range(n))


def _gauss(chance: Chance, mu: Any = 0.0, sigma: Any = 1.0) -> Any:
    """The library's own method keeps half of its draw for the next call, perhaps the next run."""
    chance.spoil(unmodelled("random.gauss"))
    return random.normalvariate(mu, sigma)


_MODELS: dict[str, Method] = {
    "random": _unit,
    "_randbelow": _randbelow,
    "getrandbits": _getrandbits,
    "sample": _sample,
    "choices": _choices,
    "binomialvariate": _binomialvariate,
    "gauss": _gauss,
}


def _modelled(original: Method, model: Method) -> Method:
    @functools.wraps(original)
    def method(self: Any, *args: Any, **options: Any) -> Any:
        inherits = type(self).random is random.Random.random  # unlike SystemRandom
        if inherits and (chance := chance_for(self)):
            try:
                result = model(chance, *args, **options)
            except Exception:  # the code's own error only if the real method raises one too
                result = original(self, *args, **options)
                chance.spoil(uncovered(f"random.{original.__name__}"))
            if result is not NotImplemented:
                return result
        return original(self, *args, **options)

    return method


def _seeding(original: Method) -> Method:
    @functools.wraps(original)
    def seed(self: Any, a: Any = None, version: int = 2) -> None:
        if found := running():
            found[0].note_seed(self, fixed=a is not None)
            if a is None and id(self) in found[0].lasting:
                return
        original(self, plain(a), version)

    return seed


def _exposing(original: Method) -> Method:
    @functools.wraps(original)
    def method(self: Any, *state: Any) -> Any:
        if chance := chance_for(self):
            _random.Random.seed(self, release(self, chance))
        return original(self, *state)

    return method


METHODS = {
    name: _modelled(getattr(random.Random, name), model)
    for name, model in _MODELS.items()
    if hasattr(random.Random, name)
} | {
    "seed": _seeding(random.Random.seed),
    "getstate": _exposing(random.Random.getstate),
    "setstate": _exposing(random.Random.setstate),
}
