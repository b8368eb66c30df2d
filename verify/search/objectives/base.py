"""What an objective has to supply.

With w_i = x_i y_i summing to 1, the best algorithm's value V(x, w) is an upper bound on c*, and
the least such bound is c*. Every array has a row for each element and a column for each candidate.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float32]
Indices = NDArray[np.intp]


class Gradients(NamedTuple):
    value: Floats  # V, or a little more when its kinks are rounded
    by_w: Floats  # which is each element's selectability
    by_x: Floats


Sweep = Callable[[Floats, Floats, float], Gradients]  # of x, w and the width of the rounding


class Objective(ABC):
    cost: int  # the arcs that one candidate's sweep visits

    @abstractmethod
    def in_orders(self, orders: Indices) -> Sweep:
        """The sweep for candidates that arrive in these orders, if the model has an order."""


def rounded_gain(ratio: Floats, width: float, accept: Floats) -> Floats:
    """max(1 + ratio, 0), with its kink rounded over ±width. The slope is written to `accept`.

    Accepting i gains w_i (1 + ratio), where ratio = x_i (V after taking - V after skipping) / w_i.
    """
    ratio += 1 + width
    ratio *= 0.5 / width
    ratio.clip(0, 1, out=accept)
    ratio += ratio
    ratio -= accept
    ratio *= accept
    ratio *= width
    return ratio
