"""Transversal matroids. The state lists the sets of neighbours that the selected set could use."""

from typing import Any

from verify.model.bits import mask_of, members
from verify.model.constraints.base import Constraint
from verify.model.constraints.graphs import Vertex, read_vertex
from verify.model.display import how_many
from verify.model.errors import InputError, LimitError
from verify.model.fields import sequence
from verify.model.limits import MAX_ASSIGNMENTS

Assignments = frozenset[int]


class Transversal(Constraint[Assignments]):
    keys = ("neighbours",)
    version = 2
    is_matroid = True
    start = frozenset([0])

    def __init__(self, spec: dict[str, Any], n: int) -> None:
        super().__init__(spec, n)
        self.neighbours: list[list[Vertex]] = []
        for i, entry in enumerate(sequence(spec["neighbours"], "neighbours", n)):
            what = f"neighbours[{i}]"
            listed = sorted(entry, key=str) if isinstance(entry, set | frozenset) else entry
            names = [read_vertex(name, f"a label of {what}") for name in sequence(listed, what)]
            if len(set(names)) != len(names):
                raise InputError(f"{what} lists a label twice")
            self.neighbours.append(names)
        index: dict[Vertex, int] = {}
        self.traits = self._masks = [
            mask_of(index.setdefault(name, len(index)) for name in names)
            for names in self.neighbours
        ]
        self._bits = [[1 << k for k in members(mask)] for mask in self._masks]
        self._labels = len(index)

    def take(self, state: Assignments, i: int) -> Assignments | None:
        after = frozenset([used | bit for bit in self._bits[i] for used in state if not used & bit])
        if len(after) > MAX_ASSIGNMENTS:
            raise LimitError(
                f"some elements of this transversal matroid can use more than {MAX_ASSIGNMENTS:,} "
                "different sets of neighbours, which is the limit"
            )
        return after or None

    def addable(self, state: Assignments, remaining: int) -> int:
        free = 0
        for used in state:
            free |= ~used
        return mask_of(i for i in members(remaining) if self._masks[i] & free)

    def forget(self, state: Assignments, remaining: int) -> Assignments:
        wanted = 0
        for i in members(remaining):
            wanted |= self._masks[i]
        parts = {used & wanted for used in state}
        # The used sets are the bases of a matroid, so each part contains one of the smallest.
        least = min(map(int.bit_count, parts))
        return frozenset([part for part in parts if part.bit_count() == least])

    def to_dict(self) -> dict[str, Any]:
        return {"type": "transversal", "neighbours": [list(names) for names in self.neighbours]}

    def describe(self) -> str:
        return f"transversal matroid with {how_many(self._labels, 'neighbour')}"
