"""Several constraints at once. The state holds one state for each."""

from collections.abc import Callable
from typing import Any, ClassVar

from verify.model.constraints.base import Constraint
from verify.model.errors import InputError
from verify.model.fields import sequence

States = tuple[Any, ...]


class Intersection(Constraint[States]):
    keys = ("constraints",)
    version = 2
    is_matroid = False
    read_part: ClassVar[Callable[[object, int], Constraint[Any]]]  # set beside the list of kinds

    def __init__(self, spec: dict[str, Any], n: int) -> None:
        super().__init__(spec, n)
        self.parts = []
        for k, entry in enumerate(sequence(spec["constraints"], "constraints")):
            try:
                self.parts.append(Intersection.read_part(entry, n))
            except InputError as error:
                raise InputError(f"in constraints[{k}], {error}") from None
        if not self.parts:
            raise InputError("an intersection needs at least one constraint")
        self.start = tuple(part.start for part in self.parts)

    def take(self, state: States, i: int) -> States | None:
        after = tuple([part.take(own, i) for part, own in zip(self.parts, state, strict=True)])
        return None if None in after else after

    def addable(self, state: States, remaining: int) -> int:
        for part, own in zip(self.parts, state, strict=True):
            remaining = part.addable(own, remaining)
        return remaining

    def forget(self, state: States, remaining: int) -> States:
        pairs = zip(self.parts, state, strict=True)
        return tuple([part.forget(own, remaining) for part, own in pairs])

    def interchangeable(self, i: int, j: int) -> bool:
        return all(part.interchangeable(i, j) for part in self.parts)

    def to_dict(self) -> dict[str, Any]:
        return {"type": "intersection", "constraints": [part.to_dict() for part in self.parts]}

    def describe(self) -> str:
        return f"intersection of ({'; '.join(part.describe() for part in self.parts)})"
