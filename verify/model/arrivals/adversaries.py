"""An adversary chooses the order, and the scheme sees only the arrivals."""

from dataclasses import dataclass

from verify.model.arrivals.base import Arrival


class Adversary(Arrival):
    """The guarantee holds for each element against that element's own worst adversary."""


@dataclass(frozen=True)
class Unknown(Adversary):
    """The whole order is chosen in advance."""

    name = "unknown"
    phrase = "in an unknown order"


@dataclass(frozen=True)
class Adaptive(Adversary):
    """Each arrival is chosen after seeing which earlier ones were active and selected."""

    name = "adaptive"
    phrase = "against an adaptive adversary"


@dataclass(frozen=True)
class Almighty(Adversary):
    """The order is chosen with knowledge of the active set and of the scheme's coins."""

    name = "almighty"
    phrase = "against an almighty adversary"
