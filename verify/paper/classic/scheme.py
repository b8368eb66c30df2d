"""What a classic scheme supplies."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from fractions import Fraction

from verify.model.arrivals import ARRIVALS, Fixed, Random
from verify.model.claim import Claim
from verify.model.errors import InputError
from verify.model.instance import Instance
from verify.model.limits import MAX_STATES
from verify.paper.enclosure import Enclosure
from verify.solve.polytope import decompose

Decide = Callable[[int, bool], bool]
Shares = tuple[Fraction | Enclosure | None, ...]


class ClassicScheme(ABC):
    about: str
    needs = "elements that arrive one at a time"
    keys: tuple[str, ...] = ()  # of the instance, beyond the paper's models, that it takes
    rational = True  # whether every coin is rational, and so every selectability

    def applies(self, instance: Instance) -> bool:
        return instance.arrival.online and set(instance.model_keys) <= set(self.keys)

    def guarantee(self, instance: Instance) -> Claim | None:
        """The selectability that the scheme promises."""
        return None

    @abstractmethod
    def factory(self, instance: Instance) -> Decide:
        """`decide(i, active)` for one run. It draws with `random.random()`."""

    @abstractmethod
    def _selectability(self, instance: Instance, max_states: int) -> Shares:
        """On an instance that the scheme applies to, in a fixed or random order."""

    def selectability(self, instance: Instance, max_states: int = MAX_STATES) -> Shares:
        """Pr[i selected] / x_i, or None where x_i = 0. Enclosures unless `rational`."""
        instance.require("evaluating a classic scheme", Fixed, Random, keys=self.keys)
        self.require(instance)
        return self._selectability(instance, max_states)

    def require(self, instance: Instance, name: str = "this scheme") -> None:
        """Refuse an instance on which the scheme cannot run."""
        online = (model for model in ARRIVALS.values() if model.online)
        instance.require(name, *online, keys=self.keys)
        if not self.applies(instance):
            raise InputError(f"{name} needs {self.needs}; found {instance.describe()}")
        if instance.polytope == "hull":
            decompose(instance)


def has_rank_one(instance: Instance) -> bool:
    return instance.constraint.is_matroid and instance.constraint.rank(instance.owed) <= 1
