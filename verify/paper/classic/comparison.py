"""The classic schemes on one instance, each against what it promises."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from verify.model.claim import Claim
from verify.model.errors import InputError
from verify.model.fields import choice
from verify.model.instance import Instance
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
            "holds": self.holds,
        }


def evaluate_classic(instance: Instance, names: Iterable[str] = ()) -> list[Evaluation]:
    """The named schemes, or else all that apply."""
    chosen = dict.fromkeys(choice(name, "scheme", SCHEMES) for name in names)
    for name in chosen:
        if not SCHEMES[name].applies(instance):
            raise InputError(f"{name} needs {SCHEMES[name].needs}; found {instance.describe()}")
    applying = list(chosen) or [name for name in SCHEMES if SCHEMES[name].applies(instance)]
    if not applying:
        raise InputError("the classic schemes are online: give a fixed order or --order random")
    return [_evaluate(name, instance) for name in applying]


def _evaluate(name: str, instance: Instance) -> Evaluation:
    scheme = SCHEMES[name]
    shares = (None if s is None else Enclosure.of(s) for s in scheme.selectability(instance))
    return Evaluation(name, tuple(shares), scheme.guarantee(instance))
