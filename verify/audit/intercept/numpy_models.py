"""numpy's sampling methods in terms of exact draws.

Each model gets the result of the real method on a spare generator, which has checked the
arguments and gives the shape and type. It returns NotImplemented for options it does not cover.
"""

from collections.abc import Callable
from fractions import Fraction
from math import comb, log1p
from typing import Any

import numpy as np
from flint import fmpq

from verify.audit.intercept.counts import Failures, Poisson
from verify.audit.intercept.draws import ONE, ZERO, Chance, binomial_law
from verify.audit.intercept.stdlib_random import distinct, weights_of
from verify.audit.intercept.symbolic import (
    MONOTONE,
    Draw,
    array_of,
    count_draw,
    exact,
    integer_draw,
    real_draw,
)
from verify.model.limits import MAX_ARRAY_SIZE, MAX_COUNT_MEAN
from verify.model.rational import to_flint


def _each(like: Any, draw: Callable[..., Any], *parameters: Any) -> Any:
    """One draw for each entry of `like`, with the parameters broadcast."""
    shape = np.shape(like)
    if np.size(like) > MAX_ARRAY_SIZE:
        return NotImplemented
    columns = [np.broadcast_to(np.asarray(p, dtype=object), shape).flat for p in parameters]
    values = [draw(*map(next, columns)) for _ in range(np.size(like))]
    return array_of(values, shape) if isinstance(like, np.ndarray) else values[0]


def _typed(like: Any, result: Any) -> Any:
    if result is NotImplemented:
        return result
    return result.astype(like.dtype) if isinstance(like, np.ndarray) else type(like)(result)


def _random(chance: Chance, like: Any, *shape: Any, size: Any = None, **options: Any) -> Any:
    if options or np.asarray(like).dtype != float or any(type(s) is np.ndarray for s in shape):
        return NotImplemented
    if not isinstance(like, np.ndarray) or like.size > MAX_ARRAY_SIZE:
        return _uniform(chance, like)
    draws = [real_draw(chance, "random()", boxed=True) for _ in range(like.size)]
    return array_of(draws, like.shape)


def _uniform(chance: Chance, like: Any, low: Any = 0, high: Any = 1, size: Any = None) -> Any:
    boxed = isinstance(like, np.ndarray)

    def draw(a: Any, b: Any) -> Any:
        unit = real_draw(chance, "random()", boxed=boxed)
        return unit if (a, b) == (0, 1) else a + (b - a) * unit

    return _each(like, draw, low, high)


def _integers(
    chance: Chance,
    like: Any,
    low: Any,
    high: Any = None,
    size: Any = None,
    dtype: Any = None,
    endpoint: bool = False,
) -> Any:
    if high is None:
        low, high = 0, low
    if type(like) in (int, np.int64) and (width := int(high) + endpoint - int(low)) < 1 << 63:
        return int(low) + integer_draw(chance, "integer", width, boxed=type(like) is not int)

    def draw(a: Any, b: Any) -> int:
        return int(a) + chance.index("integer", int(b) + endpoint - int(a))

    return _typed(like, _each(like, draw, low, high))


def _binomial(chance: Chance, like: Any, n: Any, p: Any, size: Any = None) -> Any:
    if np.max(n, initial=0) > MAX_ARRAY_SIZE:
        return NotImplemented

    def draw(trials: Any, given: Any) -> int:
        share = exact(given) or exact(float(given)) or ZERO
        return chance.weighted("binomial", binomial_law(int(trials), share))

    return _typed(like, _each(like, draw, n, p))


def _hypergeometric(
    chance: Chance, like: Any, ngood: Any, nbad: Any, nsample: Any, size: Any = None
) -> Any:
    if np.max(nsample, initial=0) > MAX_ARRAY_SIZE:
        return NotImplemented

    def draw(*counts: Any) -> int:
        good, bad, taken = map(int, counts)
        ways = [fmpq(comb(good, k) * comb(bad, taken - k)) for k in range(taken + 1)]
        return chance.weighted("hypergeometric", ways)

    return _typed(like, _each(like, draw, ngood, nbad, nsample))


def _multinomial(chance: Chance, like: Any, n: Any, pvals: Any, size: Any = None) -> Any:
    """Like numpy, it gives the last outcome whatever the others leave."""
    if like.ndim > 1 or n > MAX_ARRAY_SIZE:
        return NotImplemented
    weights = [to_flint(_fraction(p)) for p in pvals[:-1]]
    weights.append(max(1 - sum(weights, ZERO), ZERO))
    drawn = [chance.weighted("multinomial", weights) for _ in range(n)]
    return np.array([drawn.count(k) for k in range(len(weights))], dtype=like.dtype)


def _geometric(chance: Chance, like: Any, p: Any, size: Any = None) -> Any:
    if size is not None or np.ndim(p) or p * MAX_COUNT_MEAN < 1:
        return NotImplemented
    return 1 if p == 1 else 1 + count_draw(chance, "geometric's failures", Failures(_fraction(p)))


def _poisson(chance: Chance, like: Any, lam: Any = 1, size: Any = None) -> Any:
    if size is not None or np.ndim(lam) or lam > MAX_COUNT_MEAN:
        return NotImplemented
    return count_draw(chance, "poisson", Poisson(_fraction(lam))) if lam else 0


def _fraction(number: Any) -> Fraction:
    return number if type(number) is Fraction else Fraction(float(number))


def _exponential(chance: Chance, like: Any, scale: Any = 1, size: Any = None) -> Any:
    def draw(mean: Any) -> Any:
        unit = real_draw(chance, "exponential's quantile", boxed=isinstance(like, np.ndarray))
        return -mean * (MONOTONE["log1p"](-unit) if type(unit) is Draw else log1p(-unit))

    return _each(like, draw, scale)


def _standard_exponential(chance: Chance, like: Any, size: Any = None) -> Any:
    return _exponential(chance, like)


def _choice(
    chance: Chance,
    like: Any,
    a: Any,
    size: Any = None,
    replace: bool = True,
    p: Any = None,
    axis: int = 0,
    shuffle: bool = True,
) -> Any:
    pool, count = np.asarray(a), 1 if size is None else int(np.prod(size))
    weights = None if p is None else weights_of(p)
    if (
        axis
        or not shuffle
        or not 0 < count <= MAX_ARRAY_SIZE
        or (p is not None and weights is None)
    ):
        return NotImplemented
    n = len(pool) if pool.ndim else int(a)
    if weights is not None:
        taken = []
        for _ in range(count):
            taken.append(chance.weighted("choice", weights))
            weights[taken[-1]] *= ONE if replace else ZERO
    elif replace:
        taken = [chance.index("choice", n) for _ in range(count)]
    else:
        taken = distinct(chance, "choice", n, count)
    positions = taken[0] if size is None else np.reshape(taken, size)
    return pool[positions] if pool.ndim else positions


def _permutation(chance: Chance, like: Any, x: Any, axis: int = 0) -> Any:
    n = like.shape[axis]
    if n > MAX_ARRAY_SIZE:
        return NotImplemented
    pool = np.asarray(x) if np.ndim(x) else np.arange(n)
    return np.take(pool, np.array(distinct(chance, "permutation", n, n), dtype=int), axis)


def _shuffle(chance: Chance, like: None, x: Any, axis: int = 0) -> Any:
    """In place, so it gets no trial result."""
    if axis or type(x) not in (list, np.ndarray) or len(x) > MAX_ARRAY_SIZE:
        return NotImplemented
    positions = distinct(chance, "shuffle", len(x), len(x))
    x[:] = x[positions] if isinstance(x, np.ndarray) else [x[j] for j in positions]
    return None


UNIT = ("random", "rand", "random_sample", "ranf", "sample")
MODELS: dict[str, Callable[..., Any]] = {
    **dict.fromkeys(UNIT, _random),
    "uniform": _uniform,
    "integers": _integers,
    "randint": _integers,
    "binomial": _binomial,
    "choice": _choice,
    "permutation": _permutation,
    "shuffle": _shuffle,
    "hypergeometric": _hypergeometric,
    "multinomial": _multinomial,
    "geometric": _geometric,
    "poisson": _poisson,
    "exponential": _exponential,
    "standard_exponential": _standard_exponential,
}
