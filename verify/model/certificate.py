"""Certificates: witnesses for a bracket on c*."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from verify.model.arrivals import PAPER_ARRIVALS
from verify.model.constraints.graphs import keep_vertices_apart
from verify.model.display import Displayed
from verify.model.instance import Instance
from verify.model.policies import OfflineRow as OfflineRow
from verify.model.policies import OnlineRow as OnlineRow
from verify.model.policies import Play, read_policy
from verify.model.policies import Policy as Policy
from verify.model.policies import TablePolicy as TablePolicy
from verify.model.policies import ValuesPolicy as ValuesPolicy
from verify.model.rational import short, text, to_rational

FORMAT = "ocrs-certificate"
VERSIONS = (1, 2)


def least_version(instance: Instance) -> int:
    """The first version of the format that can state this instance."""
    if instance.model_keys or not isinstance(instance.arrival, PAPER_ARRIVALS):
        return 2
    return instance.constraint.version


@dataclass(frozen=True, repr=False)
class Certificate(Displayed):
    """Witnesses for lower ≤ c* ≤ upper. Only the checker says whether they are valid.

    Against the unknown and the adaptive adversary, `adversary` proves `upper` in place of `dual`.
    `version` is raised to the least that can state the instance.
    """

    instance: Instance
    lower: Fraction
    upper: Fraction
    scheme: tuple[tuple[Fraction, Policy], ...]
    dual: tuple[Fraction, ...] | None
    adversary: tuple[Play, ...] | None = None
    version: int = 1

    def __post_init__(self) -> None:
        vars(self)["version"] = max(self.version, least_version(self.instance))

    def to_dict(self) -> dict[str, Any]:
        dual: Any = None if self.dual is None else [text(price) for price in self.dual]
        if self.adversary is not None:
            dual = [play.to_dict() for play in self.adversary]
        return {
            "format": FORMAT,
            "version": self.version,
            "instance": self.instance.to_dict(),
            "lower": text(self.lower),
            "upper": text(self.upper),
            "scheme": [{"weight": text(w)} | policy.to_dict() for w, policy in self.scheme],
            "dual": dual,
        }

    @staticmethod
    def from_accepted(data: dict[str, Any]) -> "Certificate":
        """Read a document that the checker has accepted, and so is well formed."""
        dual = plays = None
        if data["dual"] and isinstance(data["dual"][0], dict):
            plays = tuple(map(Play.from_accepted, data["dual"]))
        elif data["dual"] is not None:
            dual = tuple(map(to_rational, data["dual"]))
        return Certificate(
            Instance.from_dict(keep_vertices_apart(data["instance"])),
            to_rational(data["lower"]),
            to_rational(data["upper"]),
            tuple((to_rational(entry["weight"]), read_policy(entry)) for entry in data["scheme"]),
            dual,
            plays,
            data["version"],
        )

    def __repr__(self) -> str:
        return f"<Certificate: {short(self.lower)} ≤ c* ≤ {short(self.upper)}>"
