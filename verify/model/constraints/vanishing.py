"""The limit x_i → 0 as an ordinary instance, so that the solver needs no ε.

A vanishing element is owed selectability, but is active too rarely to be in another's way. So it
counts as always active, and as taking up no room. Online it must still fit when it arrives.
Offline the scheme can drop the other elements to make it fit.
"""

from typing import Any

from verify.model.constraints.base import Constraint


class Vanishing(Constraint[Any]):
    """No type of instance file: online, what it allows depends on the order of selection."""

    keys = ()

    def __init__(self, family: Constraint[Any], vanishing: int, *, online: bool) -> None:
        super().__init__({"type": family.kind}, family.n)
        self.family, self.vanishing = family, vanishing
        self.free = 0 if online else vanishing
        self.start, self.is_matroid = family.start, family.is_matroid

    def take(self, state: Any, i: int) -> Any:
        if self.free >> i & 1:
            return state
        after = self.family.take(state, i)
        return state if after is not None and self.vanishing >> i & 1 else after

    def addable(self, state: Any, remaining: int) -> int:
        return self.family.addable(state, remaining) | remaining & self.free

    def forget(self, state: Any, remaining: int) -> Any:
        return self.family.forget(state, remaining)

    def interchangeable(self, i: int, j: int) -> bool:
        alike = self.vanishing >> i & 1 == self.vanishing >> j & 1
        return alike and self.family.interchangeable(i, j)

    def to_dict(self) -> dict[str, Any]:
        return self.family.to_dict() | {"vanishing": self.vanishing}

    def describe(self) -> str:
        return self.family.describe()
