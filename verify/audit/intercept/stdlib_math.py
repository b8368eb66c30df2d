"""Stand-ins for the monotone functions of `math`, which would turn a draw into a float."""

import functools
import math
import operator
from collections.abc import Callable
from typing import Any

from verify.audit.intercept.curves import Logarithm
from verify.audit.intercept.symbolic import MONOTONE, Draw, exact


class _StandIn:
    """Like the built-in that it wraps, and unlike a function, it does not bind as a method."""

    def __init__(self, original: Callable[..., Any], model: Callable[..., Any]) -> None:
        functools.update_wrapper(self, original)
        self._original, self._model = original, model

    def __call__(self, *args: Any) -> Any:
        drawn = [value for value in args if type(value) is Draw]
        if len(drawn) == 1 and drawn[0].is_real:
            result = self._model(*args)
            if result is not NotImplemented:
                return result
        return self._original(*args)


def _log(value: Any, base: Any = None) -> Any:
    if base is None:
        return MONOTONE["log"](value)
    number = exact(base)
    if number is None or number <= 0 or number == 1:
        return NotImplemented
    return value.through(Logarithm(number))


FUNCTIONS = {
    name: _StandIn(getattr(math, name), model)
    for name, model in (MONOTONE | {"log": _log, "pow": operator.pow}).items()
}
