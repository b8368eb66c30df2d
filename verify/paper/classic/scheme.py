"""What a classic scheme supplies."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from fractions import Fraction

from verify.model.claim import Claim
from verify.model.errors import InputError
from verify.model.instance import Instance
from verify.paper.enclosure import Enclosure
from verify.solve.polytope import decompose

Decide = Callable[[int, bool], bool]
Shares = tuple[Fraction | Enclosure | None, ...]


class ClassicScheme(ABC):
    about: str
    needs = "a fixed or random order"
    rational = True  # whether every coin is rational, and so every selectability

    def applies(self, instance: Instance) -> bool:
        return instance.arrival.online

    def guarantee(self, instance: Instance) -> Claim | None:
        """The selectability that the scheme promises."""
        return None

    @abstractmethod
    def factory(self, instance: Instance) -> Decide:
        """`decide(i, active)` for one run. It draws with `random.random()`."""

    @abstractmethod
    def selectability(self, instance: Instance) -> Shares:
        """Pr[i selected] / x_i, or None where x_i = 0. Enclosures unless `rational`."""

    def require(self, instance: Instance) -> None:
        if not self.applies(instance):
            raise InputError(f"this scheme needs {self.needs}; found {instance.describe()}")
        decompose(instance)


def support(instance: Instance) -> list[int]:
    return [i for i, p in enumerate(instance.x) if p]


def has_rank_one(instance: Instance) -> bool:
    return instance.constraint.is_matroid and instance.constraint.rank(support(instance)) <= 1
