"""Uniform, partition and laminar matroids. The state is the room left in each group."""

from typing import Any, ClassVar

from verify.model.bits import mask_of, members, show_set
from verify.model.constraints.base import Constraint
from verify.model.display import how_many
from verify.model.errors import InputError, LimitError
from verify.model.fields import element_list, natural, record, sequence
from verify.model.limits import MAX_ELEMENTS

Room = tuple[int, ...]


class Groups(Constraint[Room]):
    keys: ClassVar[tuple[str, ...]] = ("groups",)
    is_matroid = True

    def __init__(self, spec: dict[str, Any], n: int) -> None:
        super().__init__(spec, n)
        groups = self._read(spec)
        self.masks = [mask for mask, _ in groups]
        self.start = tuple(capacity for _, capacity in groups)
        self.groups_of: list[list[int]] = [[] for _ in range(n)]
        for g, mask in enumerate(self.masks):
            for i in members(mask):
                self.groups_of[i].append(g)
        self.traits = self.groups_of

    def _read(self, spec: dict[str, Any]) -> list[tuple[int, int]]:
        groups, listed = [], sequence(spec["groups"], "groups")
        if len(listed) > 2 * MAX_ELEMENTS:
            raise LimitError(f"there are more than {2 * MAX_ELEMENTS:,} groups, which is the limit")
        for g, entry in enumerate(listed):
            group = record(entry, f"groups[{g}]", ("elements", "capacity"))
            mask = mask_of(element_list(group["elements"], f"groups[{g}]", self.n))
            groups.append((mask, natural(group["capacity"], f"the capacity of groups[{g}]")))
        self._require_nesting([mask for mask, _ in groups])
        return groups

    def _require_nesting(self, masks: list[int]) -> None:
        """Taken by falling size, a group must lie within the last group of each of its elements."""
        last: dict[int, int] = {}
        for b in sorted(masks, key=int.bit_count, reverse=True):
            for i in members(b):
                a, last[i] = last.get(i, 0), b
                if a and (self.kind == "partition" or a & b != b):
                    rule = "disjoint" if self.kind == "partition" else "disjoint or nested"
                    raise InputError(
                        f"{self.kind} groups must be {rule}, but {show_set(members(a))} and "
                        f"{show_set(members(b))} overlap in {show_set(members(a & b))}"
                    )

    def take(self, state: Room, i: int) -> Room | None:
        room = list(state)
        for g in self.groups_of[i]:
            if not room[g]:
                return None
            room[g] -= 1
        return tuple(room)

    def addable(self, state: Room, remaining: int) -> int:
        for mask, room in zip(self.masks, state, strict=True):
            if not room:
                remaining &= ~mask
        return remaining

    def forget(self, state: Room, remaining: int) -> Room:
        return tuple(map(min, state, [(mask & remaining).bit_count() for mask in self.masks]))

    def to_dict(self) -> dict[str, Any]:
        groups = zip(self.masks, self.start, strict=True)
        listed = [{"elements": list(members(mask)), "capacity": room} for mask, room in groups]
        return {"type": self.kind, "groups": listed}

    def describe(self) -> str:
        return f"{self.kind} matroid with {how_many(len(self.masks), 'group')}"


class Uniform(Groups):
    keys = ("rank",)

    def _read(self, spec: dict[str, Any]) -> list[tuple[int, int]]:
        return [((1 << self.n) - 1, natural(spec["rank"], "rank"))]

    def to_dict(self) -> dict[str, Any]:
        return {"type": "uniform", "rank": self.start[0]}

    def describe(self) -> str:
        return f"uniform matroid of rank {self.start[0]}"
