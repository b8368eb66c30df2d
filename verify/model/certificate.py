"""Certificates and the deterministic algorithms that they mix."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from verify.model.constraints.graphs import keep_vertices_apart
from verify.model.display import Displayed
from verify.model.instance import Instance
from verify.model.rational import short, text, to_rational

FORMAT = "ocrs-certificate"
VERSION = 1


class OnlineRow(NamedTuple):
    """φ(seen, selected, accept) = 1. The sets are sorted."""

    seen: tuple[int, ...]
    selected: tuple[int, ...]
    accept: int


class OfflineRow(NamedTuple):
    """φ(active) = selected. The sets are sorted."""

    active: tuple[int, ...]
    selected: tuple[int, ...]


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


Policy = ValuesPolicy | TablePolicy


@dataclass(frozen=True, repr=False)
class Certificate(Displayed):
    """Witnesses for lower ≤ c* ≤ upper. Only the checker says whether they are valid."""

    instance: Instance
    lower: Fraction
    upper: Fraction
    scheme: tuple[tuple[Fraction, Policy], ...]
    dual: tuple[Fraction, ...] | None

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "version": VERSION,
            "instance": self.instance.to_dict(),
            "lower": text(self.lower),
            "upper": text(self.upper),
            "scheme": [{"weight": text(w)} | policy.to_dict() for w, policy in self.scheme],
            "dual": None if self.dual is None else [text(price) for price in self.dual],
        }

    @staticmethod
    def from_accepted(data: dict[str, Any]) -> "Certificate":
        """Read a document that the checker has accepted, and so is well formed."""
        return Certificate(
            Instance.from_dict(keep_vertices_apart(data["instance"])),
            to_rational(data["lower"]),
            to_rational(data["upper"]),
            tuple((to_rational(entry["weight"]), _policy(entry)) for entry in data["scheme"]),
            None if data["dual"] is None else tuple(map(to_rational, data["dual"])),
        )

    def __repr__(self) -> str:
        return f"<Certificate: {short(self.lower)} ≤ c* ≤ {short(self.upper)}>"


def _policy(entry: dict[str, Any]) -> Policy:
    if "values" in entry:
        return ValuesPolicy(tuple(map(to_rational, entry["values"])))
    rows: list[OnlineRow | OfflineRow] = []
    for row in entry["table"]:
        selected = tuple(sorted(row["selected"]))
        if "active" in row:
            rows.append(OfflineRow(tuple(sorted(row["active"])), selected))
        else:
            rows.append(OnlineRow(tuple(sorted(row["seen"])), selected, row["accept"]))
    return TablePolicy(tuple(rows))
