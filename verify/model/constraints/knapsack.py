"""Knapsack constraints. The state is the room left, in units that make all sizes whole."""

from typing import Any

from verify.model.bits import mask_of, members
from verify.model.constraints.base import Constraint, Inequality
from verify.model.fields import non_negative, require_scalable, vector
from verify.model.limits import MAX_LIST_BITS
from verify.model.rational import over_common_denominator, short, text


class Knapsack(Constraint[int]):
    keys = ("sizes", "capacity")
    is_matroid = False

    def __init__(self, spec: dict[str, Any], n: int) -> None:
        super().__init__(spec, n)
        self.traits = self.sizes = vector(spec["sizes"], "sizes", n)
        self.capacity = non_negative(spec["capacity"], "capacity")
        require_scalable([[*self.sizes, self.capacity]], "the sizes", MAX_LIST_BITS)
        *self._whole, self.start = over_common_denominator([*self.sizes, self.capacity])[0]

    def take(self, state: int, i: int) -> int | None:
        return state - self._whole[i] if self._whole[i] <= state else None

    def addable(self, state: int, remaining: int) -> int:
        return remaining & mask_of([i for i, size in enumerate(self._whole) if size <= state])

    def forget(self, state: int, remaining: int) -> int:
        return min(state, sum([self._whole[i] for i in members(remaining)]))

    def relaxation(self) -> list[Inequality]:
        return [Inequality("the capacity", self.sizes, self.capacity)]

    def to_dict(self) -> dict[str, Any]:
        sizes = [text(size) for size in self.sizes]
        return {"type": "knapsack", "sizes": sizes, "capacity": text(self.capacity)}

    def describe(self) -> str:
        return f"knapsack of capacity {short(self.capacity)}"
