"""Packing constraints. The state is the room left in each row, in units that make it whole."""

from typing import Any

from verify.model.bits import members
from verify.model.constraints.base import Constraint, Inequality
from verify.model.display import how_many
from verify.model.errors import InputError
from verify.model.fields import require_scalable, sequence, vector
from verify.model.limits import MAX_LIST_BITS
from verify.model.rational import over_common_denominator, text

Room = tuple[int, ...]


class Packing(Constraint[Room]):
    keys = ("matrix", "capacities")
    version = 2
    is_matroid = False

    def __init__(self, spec: dict[str, Any], n: int) -> None:
        super().__init__(spec, n)
        given = sequence(spec["matrix"], "matrix")
        self.matrix = [vector(row, f"matrix[{r}]", n) for r, row in enumerate(given)]
        self.capacities = vector(spec["capacities"], "capacities")
        if len(self.capacities) != len(given):
            raise InputError(
                f"capacities has {len(self.capacities)} entries, but matrix has {len(given)} rows"
            )
        rows = [[*row, room] for row, room in zip(self.matrix, self.capacities, strict=True)]
        require_scalable(rows, "the entries of the matrix", MAX_LIST_BITS)
        whole = [over_common_denominator(row)[0] for row in rows]
        self.start = tuple(row[n] for row in whole)
        # Each element's non-zero entries, as (row, size).
        self.traits = self._uses = [
            [(r, row[i]) for r, row in enumerate(whole) if row[i]] for i in range(n)
        ]

    def take(self, state: Room, i: int) -> Room | None:
        room = list(state)
        for r, size in self._uses[i]:
            if size > room[r]:
                return None
            room[r] -= size
        return tuple(room)

    def forget(self, state: Room, remaining: int) -> Room:
        wanted = [0] * len(state)
        for i in members(remaining):
            for r, size in self._uses[i]:
                wanted[r] += size
        return tuple(map(min, state, wanted))

    def relaxation(self) -> list[Inequality]:
        rows = enumerate(zip(self.matrix, self.capacities, strict=True))
        return [Inequality(f"row {r}", row, room) for r, (row, room) in rows]

    def to_dict(self) -> dict[str, Any]:
        matrix = [[text(a) for a in row] for row in self.matrix]
        return {"type": "packing", "matrix": matrix, "capacities": [*map(text, self.capacities)]}

    def describe(self) -> str:
        return f"packing constraint with {how_many(len(self.matrix), 'row')}"
