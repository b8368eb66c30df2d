"""The ways in which a certificate names an algorithm, or an adversary's play."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from verify.model.rational import text, to_rational

Elements = tuple[int, ...]


class OnlineRow(NamedTuple):
    """φ(seen, selected, accept) = 1. The sets are sorted."""

    seen: Elements
    selected: Elements
    accept: int


class OfflineRow(NamedTuple):
    """φ(active) = selected. The sets are sorted."""

    active: Elements
    selected: Elements


@dataclass(frozen=True)
class ValuesPolicy:
    """The best algorithm for the prophet instance in which an active i is worth values[i]."""

    values: tuple[Fraction | int, ...]

    def to_dict(self) -> dict[str, Any]:
        return {"values": [text(value) for value in self.values]}


@dataclass(frozen=True)
class TablePolicy:
    """An algorithm listed decision by decision; whatever is not listed is rejected."""

    rows: tuple[OnlineRow | OfflineRow, ...]

    def to_dict(self) -> dict[str, Any]:
        rows = (row._asdict().items() for row in self.rows)
        return {"table": [{k: v if k == "accept" else list(v) for k, v in row} for row in rows]}


@dataclass(frozen=True)
class GreedyPolicy:
    """Accepts whatever keeps the selection inside one of `sets`. For the almighty adversary."""

    sets: tuple[Elements, ...]

    def to_dict(self) -> dict[str, Any]:
        return {"sets": [list(chosen) for chosen in self.sets]}


class Coin(NamedTuple):
    """After the arrivals `seen`, in that order, an active `accept` is taken with `probability`."""

    seen: Elements
    selected: Elements
    accept: int
    probability: Fraction


@dataclass(frozen=True)
class CoinPolicy:
    """A whole scheme for the unknown or the adaptive adversary. What is not listed is rejected.

    Arrivals that a symmetry renames have no coins of their own: see `renamed`.
    """

    symmetries: tuple[Elements, ...]
    coins: tuple[Coin, ...]

    def to_dict(self) -> dict[str, Any]:
        coins = [
            {"seen": list(seen), "selected": list(held), "accept": i, "probability": text(p)}
            for seen, held, i, p in self.coins
        ]
        return {"symmetries": [list(g) for g in self.symmetries], "coins": coins}


def renamed(symmetries: tuple[Elements, ...], names: Elements, seen: Elements, i: int) -> Elements:
    """Each element's name once i has arrived. Until then it was `names`, and `seen` holds names.

    The first symmetry that fixes all of `seen` and lowers the name of i applies, again and again.

    >>> renamed(((1, 0, 2), (0, 2, 1)), (0, 1, 2), (), 2)
    (1, 2, 0)
    """
    usable = [g for g in symmetries if all(g[j] == j for j in seen)]
    while g := next((g for g in usable if g[names[i]] < names[i]), None):
        names = tuple([g[name] for name in names])
    return names


Policy = ValuesPolicy | TablePolicy | GreedyPolicy | CoinPolicy


class Move(NamedTuple):
    """An adaptive adversary shows `next`, and goes on by what the scheme did with it.

    None means that it then shows its target.
    """

    next: int
    rejected: "Move | None"
    selected: "Move | None"


class Play(NamedTuple):
    """With probability `weight` the adversary aims at `target`, and shows it after `plan`.

    In an unknown order the plan lists the elements that come first. For the adaptive adversary it
    is a Move, or None to show the target at once.
    """

    weight: Fraction
    target: int
    plan: "list[int] | Move | None"

    def to_dict(self) -> dict[str, Any]:
        return {"weight": text(self.weight), "target": self.target, "plan": _plan_json(self.plan)}

    @staticmethod
    def from_accepted(entry: dict[str, Any]) -> "Play":
        return Play(to_rational(entry["weight"]), entry["target"], _read_plan(entry["plan"]))


def _plan_json(plan: list[int] | Move | None) -> Any:
    if not isinstance(plan, Move):
        return plan
    rejected, selected = _plan_json(plan.rejected), _plan_json(plan.selected)
    return {"next": plan.next, "rejected": rejected, "selected": selected}


def _read_plan(plan: Any) -> Any:
    if not isinstance(plan, dict):
        return plan
    return Move(plan["next"], _read_plan(plan["rejected"]), _read_plan(plan["selected"]))


def read_policy(entry: dict[str, Any]) -> Policy:
    """From a certificate that the checker has accepted, and so is well formed."""
    if "values" in entry:
        return ValuesPolicy(tuple(map(to_rational, entry["values"])))
    if "sets" in entry:
        return GreedyPolicy(tuple(tuple(sorted(chosen)) for chosen in entry["sets"]))
    if "coins" in entry:
        return CoinPolicy(tuple(map(tuple, entry["symmetries"])), tuple(map(_coin, entry["coins"])))
    rows: list[OnlineRow | OfflineRow] = []
    for row in entry["table"]:
        selected = tuple(sorted(row["selected"]))
        if "active" in row:
            rows.append(OfflineRow(tuple(sorted(row["active"])), selected))
        else:
            rows.append(OnlineRow(tuple(sorted(row["seen"])), selected, row["accept"]))
    return TablePolicy(tuple(rows))


def _coin(row: dict[str, Any]) -> Coin:
    selected, probability = tuple(sorted(row["selected"])), to_rational(row["probability"])
    return Coin(tuple(row["seen"]), selected, row["accept"], probability)
