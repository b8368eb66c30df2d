"""Families given by their largest sets. The state is what those sets still allow."""

from collections import defaultdict
from typing import Any, ClassVar

from verify.model.bits import mask_of, members, show_set
from verify.model.constraints.base import Constraint
from verify.model.display import how_many
from verify.model.errors import InputError, LimitError
from verify.model.fields import element_list, sequence
from verify.model.limits import MAX_EXCHANGES

Family = frozenset[int]


class Sets(Constraint[Family]):
    keys: ClassVar[tuple[str, ...]] = ("sets",)
    is_matroid = False

    def __init__(self, spec: dict[str, Any], n: int) -> None:
        super().__init__(spec, n)
        listed = sequence(spec[self.kind], self.kind)
        if not listed:
            raise InputError(f"{self.kind} is empty; write [[]] if only the empty set is feasible")
        masks = (mask_of(element_list(s, f"{self.kind}[{k}]", n)) for k, s in enumerate(listed))
        self.masks = list(dict.fromkeys(masks))
        self.start = frozenset(self.masks)

    def take(self, state: Family, i: int) -> Family | None:
        bit = 1 << i
        return frozenset([mask ^ bit for mask in state if mask & bit]) or None

    def addable(self, state: Family, remaining: int) -> int:
        allowed = 0
        for mask in state:
            allowed |= mask
        return allowed & remaining

    def forget(self, state: Family, remaining: int) -> Family:
        return frozenset([mask & remaining for mask in state])

    def interchangeable(self, i: int, j: int) -> bool:
        pair = 1 << i | 1 << j
        return all(mask & pair in (0, pair) or mask ^ pair in self.start for mask in self.masks)

    def to_dict(self) -> dict[str, Any]:
        return {"type": self.kind, self.kind: [list(members(mask)) for mask in self.masks]}

    def describe(self) -> str:
        return f"subsets of {how_many(len(self.masks), 'listed set')}"


class Bases(Sets):
    keys = ("bases",)
    is_matroid = True

    def __init__(self, spec: dict[str, Any], n: int) -> None:
        super().__init__(spec, n)
        first = self.masks[0]
        for basis in self.masks:
            if basis.bit_count() != first.bit_count():
                raise InputError(
                    f"not a matroid: the bases {_show(first)} and {_show(basis)} differ in size"
                )
        self._require_exchange()

    def _require_exchange(self) -> None:
        """Every basis must hold one of the elements that complete B - e to a basis."""
        completing: defaultdict[int, int] = defaultdict(int)
        holding: defaultdict[int, bytearray] = defaultdict(
            lambda: bytearray(len(self.masks) // 8 + 1)
        )
        for k, basis in enumerate(self.masks):
            for e in members(basis):
                completing[basis ^ 1 << e] |= 1 << e
                holding[e][k >> 3] |= 1 << (k & 7)
        stems = {options: stem for stem, options in completing.items()}
        if len(stems) * len(self.masks) > MAX_EXCHANGES:
            raise LimitError(f"basis exchange needs more than {MAX_EXCHANGES:,} tests, the limit")
        # Bit k stands for the k-th basis, so that all the bases are tested at once.
        bases_with = {e: int.from_bytes(bits, "little") for e, bits in holding.items()}
        everything = (1 << len(self.masks)) - 1
        for options, stem in stems.items():
            met = 0
            for e in members(options):
                met |= bases_with[e]
            if met != everything:
                e, other = members(options)[0], next(b for b in self.masks if not b & options)
                raise InputError(
                    f"not a matroid: basis exchange fails for {_show(stem | 1 << e)} and "
                    f"{_show(other)}: no element of the second can replace {e} in the first"
                )

    def forget(self, state: Family, remaining: int) -> Family:
        parts = [mask & remaining for mask in state]
        rank = max(map(int.bit_count, parts))
        return frozenset([part for part in parts if part.bit_count() == rank])

    def describe(self) -> str:
        bases = how_many(len(self.masks), "basis", "bases")
        return f"matroid of rank {self.masks[0].bit_count()} with {bases}"


def _show(mask: int) -> str:
    return show_set(members(mask))
