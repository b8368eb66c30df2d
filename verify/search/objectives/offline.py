"""The offline value: the most valuable feasible subset, averaged over all active sets."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from verify.model.constraints import Constraint
from verify.search.objectives.base import Floats, Gradients, Indices, Objective, Sweep

_NEAR = 1e-4  # x is kept this far from 0 and 1, since the gradients divide by x_i and 1 - x_i


class OfflineObjective(Objective):
    """Arrays have a row for each subset of `elements`, with bit k for elements[k].

    The maximum over feasible subsets is rounded to a log-sum-exp.
    """

    def __init__(self, constraint: Constraint[Any], elements: Sequence[int]) -> None:
        self.elements = list(elements)
        subsets = np.arange(1 << len(elements))
        self.holds = (subsets[:, None] >> np.arange(len(elements)) & 1).astype(float)
        self.barred = np.full((len(subsets), 1), -1e30)
        self.barred[constraint.feasible_subsets(elements)] = 0
        self.cost = self.holds.size

    def in_orders(self, orders: Indices) -> Sweep:
        return self._sweep

    def _sweep(self, x: Floats, w: Floats, width: float) -> Gradients:
        active = x[self.elements].astype(float).clip(_NEAR, 1 - _NEAR)
        y = w[self.elements] / active
        scale = width / 2 / active.sum(axis=0)
        chance = np.exp(self.holds @ np.log(active / (1 - active)) + np.log1p(-active).sum(axis=0))

        # After pass k, each set has the best of its subsets that differ from it in bits 0..k.
        best, dropping = self.holds @ (y / scale) + self.barred, []
        for k in range(len(self.elements)):
            without, with_k = self._halves(best, k)
            with_k[:] = np.logaddexp(without, with_k)
            dropping.append(np.exp(without - with_k))
        returned = chance.copy()
        for k in reversed(range(len(self.elements))):
            without, with_k = self._halves(returned, k)
            moved = with_k * dropping[k]
            with_k -= moved
            without += moved

        earned = chance * best * scale
        value, selectability = earned.sum(axis=0), self.holds.T @ returned / active
        at_fixed_y = (self.holds.T @ earned - active * value) / (active * (1 - active))
        by_w, by_x = np.zeros_like(w), np.zeros_like(x)
        by_w[self.elements], by_x[self.elements] = selectability, at_fixed_y - y * selectability
        return Gradients(value.astype(np.float32), by_w, by_x)

    @staticmethod
    def _halves(by_subset: Any, k: int) -> Any:
        """Views of the subsets without bit k, and of the same subsets with it."""
        return by_subset.reshape(-1, 2, by_subset.shape[1] << k).swapaxes(0, 1)
