"""A quasi-Newton start for the float search.

With many arcs for each row, the dual objective has so many small kinks that it is nearly smooth.
BFGS then gets as close in 2n sweeps as cutting planes do in 10n.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
_TRIALS = 3  # of a line search; where they all fail, the kinks have begun to matter


def descend(probe: Callable[[Floats], tuple[float, Floats]], room: Floats) -> tuple[Floats, float]:
    """A low point and its height, among steps that sum to 0 and stay above -room.

    `probe` gives the height at a step, and the slope there.
    """
    m = len(room)
    point, inverse = np.zeros(m), (np.eye(m) - 1 / m) / m
    height, slope = probe(point)
    for done in range(2 * m):
        direction = -inverse @ slope
        falling = direction < 0
        if not slope @ direction < 0 or not falling.any():
            break
        length = min(1.0, 0.9 * float(((room + point)[falling] / -direction[falling]).min()))
        for _ in range(_TRIALS):
            step = length * direction
            new_height, new_slope = probe(point + step)
            if new_height < height:
                break
            length /= 3
        else:
            break
        change = new_slope - slope
        change -= change.mean()
        point, height, slope = point + step, new_height, new_slope
        if (curvature := step @ change) > 1e-30:
            if not done:
                inverse *= m * curvature / (change @ change)
            left = np.eye(m) - np.outer(step, change) / curvature
            inverse = left @ inverse @ left.T + np.outer(step, step) / curvature
    return point, height
