"""The sign of a rational function on the whole open interval (0, 1), by counting real roots."""

from typing import Any

import sympy


def is_zero(function: Any) -> bool:
    return bool(sympy.cancel(function) == 0)


def is_non_negative(function: Any, variable: Any) -> bool:
    """Whether it has no pole in (0, 1) and is at least 0 throughout.

    >>> t = sympy.Symbol("t")
    >>> is_non_negative((2 * t - 1) ** 2 / t, t), is_non_negative(t - sympy.Rational(1, 10**50), t)
    (True, False)
    """
    top, bottom = _fraction(function, variable)
    if top.is_zero:
        return True
    constant, factors = (top * bottom).sqf_list()
    changing = [factor for factor, power in factors if power % 2]  # the rest are squares
    if _has_root(bottom) or any(map(_has_root, changing)):
        return False
    return bool(constant * sympy.prod(f.eval(sympy.Rational(1, 2)) for f in changing) > 0)


def is_positive(function: Any, variable: Any) -> bool:
    top = _fraction(function, variable)[0]
    return not top.is_zero and not _has_root(top) and is_non_negative(function, variable)


def _fraction(function: Any, variable: Any) -> list[Any]:
    parts = sympy.fraction(sympy.cancel(function))
    return [sympy.Poly(part, variable, domain="QQ") for part in parts]


def _has_root(polynomial: Any) -> bool:
    """Sturm's count covers the closed interval, so roots at its ends are taken off."""
    simple = polynomial.sqf_part()
    return bool(simple.count_roots(0, 1) > sum(simple.eval(end) == 0 for end in (0, 1)))
