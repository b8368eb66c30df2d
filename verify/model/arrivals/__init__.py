"""The models of arrival, by the name that an instance's `order` gives them."""

from collections.abc import Mapping

from verify.model.arrivals.adversaries import Adaptive, Adversary, Almighty, Unknown
from verify.model.arrivals.base import Arrival
from verify.model.arrivals.fixed import Fixed
from verify.model.arrivals.mixture import FORWARD_BACKWARD, Mixture
from verify.model.arrivals.offline import Offline
from verify.model.arrivals.random import Random
from verify.model.fields import choice

__all__ = [
    "ADVERSARIES",
    "ARRIVALS",
    "CHANCE_ARRIVALS",
    "ORDER_WORDS",
    "PAPER_ARRIVALS",
    "Adaptive",
    "Adversary",
    "Almighty",
    "Arrival",
    "Fixed",
    "Mixture",
    "Offline",
    "Random",
    "Unknown",
    "read_arrival",
]

PAPER_ARRIVALS: tuple[type[Arrival], ...] = (Fixed, Random, Offline)
CHANCE_ARRIVALS: tuple[type[Arrival], ...] = (*PAPER_ARRIVALS, Mixture)
ADVERSARIES: tuple[type[Arrival], ...] = (Unknown, Adaptive, Almighty)
ARRIVALS: dict[str, type[Arrival]] = {m.name: m for m in (*CHANCE_ARRIVALS, *ADVERSARIES)}
# A mixture is written out, so its name is no word for `order`; one common mixture has a word.
ORDER_WORDS = tuple(FORWARD_BACKWARD if m is Mixture else name for name, m in ARRIVALS.items())


def read_arrival(value: object, n: int, before: Arrival | None = None) -> Arrival:
    """The model for an instance's `order`, where n elements or batches arrive.

    `before` is the model that this one replaces, whose order forward-backward keeps.
    """
    if isinstance(value, Mapping):
        return Mixture.read(value, n)
    if not isinstance(value, str):
        return Fixed.read(value, n)
    word = choice(value, "order (unless it is a list of elements)", ORDER_WORDS)
    if word == FORWARD_BACKWARD:
        return Mixture.forward_backward((before and before.sequence) or range(n))
    return ARRIVALS[word].read(word, n)
