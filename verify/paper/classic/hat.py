"""The Hat argument of §1.2 in numbers."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from verify.model.builtin import hat
from verify.model.errors import LimitError
from verify.model.fields import natural
from verify.model.limits import MAX_HATS
from verify.model.rational import text
from verify.paper.classic import SCHEMES
from verify.paper.enclosure import Enclosure
from verify.solve.optimum import solve

HAT_SCHEMES = "greedy", "half-greedy", "fsz"


@dataclass(frozen=True)
class HatRow:
    """The base edge's selectability under each of HAT_SCHEMES, and the certified c*."""

    hats: int
    base_edge: dict[str, Fraction]
    optimum: Fraction

    def to_dict(self) -> dict[str, Any]:
        shares = {name: text(share) for name, share in self.base_edge.items()}
        return {"hats": self.hats, "base_edge": shares, "optimum": text(self.optimum)}


def hat_table(sizes: Iterable[object]) -> list[HatRow]:
    counts = [natural(size, "a number of hats") for size in sizes]
    if max(counts, default=0) > MAX_HATS:
        raise LimitError(f"the table goes up to {MAX_HATS} hats; `classic hat:M` has no such limit")
    return [_row(m) for m in counts]


def _row(m: int) -> HatRow:
    instance = hat(m)
    last = {name: SCHEMES[name].selectability(instance)[-1] or 0 for name in HAT_SCHEMES}
    return HatRow(m, {k: Enclosure.of(s).lower for k, s in last.items()}, solve(instance).lower)
