"""An oracle that scans a list of columns."""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from operator import mul
from typing import Any

from verify.solve.lp.oracle import Column, Oracle, P, Values

Q = tuple[int, ...]
_FEW = 4096  # columns, which are scanned sooner without numpy


class ListedOracle(Oracle[P]):
    """Each column is a vector q in units of 1 / scale, and `policy_of` names its algorithm."""

    def __init__(
        self,
        demand: Sequence[Fraction],
        vectors: Iterable[Q],
        scale: int,
        policy_of: Callable[[Q], P],
    ) -> None:
        super().__init__(demand)
        self.vectors, self.scale, self.policy_of = list(vectors), scale, policy_of

    @cached_property
    def _floats(self) -> Any:
        import numpy as np

        return np.array([[part / self.scale for part in q] for q in self.vectors])

    def _shortlist(self, values: Values) -> list[Q]:
        """Floats drop only columns that trail by far more than any rounding or underflow."""
        if len(self.vectors) < _FEW:
            return self.vectors
        import numpy as np

        top = max(values) or 1
        scores = self._floats @ np.array([value / top for value in values])
        close = np.flatnonzero(scores >= scores.max() * (1 - 1e-9) - 1e-290)
        return [self.vectors[j] for j in close.tolist()]

    def respond(self, values: Values) -> Column[P]:
        q = max(self._shortlist(values), key=lambda q: sum(map(mul, q, values)))
        return Column(values, self.policy_of(q), q, self.scale)
