"""The classic schemes on one instance, each against what it promises."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from verify.model.arrivals import Fixed, Random
from verify.model.claim import Claim
from verify.model.fields import choice
from verify.model.instance import Instance
from verify.model.limits import MAX_STATES
from verify.model.rational import text
from verify.paper.classic import SCHEMES
from verify.paper.enclosure import Enclosure


@dataclass(frozen=True)
class Evaluation:
    name: str
    selectability: tuple[Enclosure | None, ...]
    guarantee: Claim | None

    @property
    def value(self) -> Enclosure:
        """The least selectability."""
        shares = [share for share in self.selectability if share] or [Enclosure.of(1)]
        return Enclosure(min(s.lower for s in shares), min(s.upper for s in shares))

    @property
    def holds(self) -> bool | None:
        """None without a guarantee. An enclosure breaks one only by lying wholly below it.

        That is needed because the exponential scheme has exactly 1-1/e when Σx = 1.
        """
        return self.guarantee.met_by(self.value.upper) if self.guarantee else None

    def __bool__(self) -> bool:
        return self.holds is not False

    def to_dict(self) -> dict[str, Any]:
        rational = SCHEMES[self.name].rational

        def shown(share: Enclosure) -> str | dict[str, str]:
            return text(share.lower) if rational else share.to_dict()

        return {
            "name": self.name,
            "rational": rational,
            "value": shown(self.value),
            "selectability": [share and shown(share) for share in self.selectability],
            "guarantee": self.guarantee and str(self.guarantee),
            "claim": self.guarantee and str(self.guarantee),
            "holds": self.holds,
        }


def evaluate_classic(
    instance: Instance, names: Iterable[str] = (), max_states: int = MAX_STATES
) -> list[Evaluation]:
    """The named schemes, or else all that apply."""
    instance.require("classic", Fixed, Random, keys=("polytope",))
    chosen = dict.fromkeys(choice(name, "scheme", SCHEMES) for name in names)
    for name in chosen:
        SCHEMES[name].require(instance, name)
    applying = list(chosen) or [name for name in SCHEMES if SCHEMES[name].applies(instance)]
    return [_evaluate(name, instance, max_states) for name in applying]


def _evaluate(name: str, instance: Instance, max_states: int) -> Evaluation:
    scheme = SCHEMES[name]
    found = scheme.selectability(instance, max_states)
    shares = (None if share is None else Enclosure.of(share) for share in found)
    return Evaluation(name, tuple(shares), scheme.guarantee(instance))
