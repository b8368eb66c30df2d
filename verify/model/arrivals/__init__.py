"""The models of arrival, by the name that an instance's `order` gives them."""

from verify.model.arrivals.base import Arrival
from verify.model.arrivals.fixed import Fixed
from verify.model.arrivals.offline import Offline
from verify.model.arrivals.random import Random
from verify.model.fields import choice

__all__ = ["ARRIVALS", "PAPER_ARRIVALS", "Arrival", "Fixed", "Offline", "Random", "read_arrival"]

PAPER_ARRIVALS: tuple[type[Arrival], ...] = (Fixed, Random, Offline)
ARRIVALS: dict[str, type[Arrival]] = {model.name: model for model in PAPER_ARRIVALS}


def read_arrival(value: object, n: int) -> Arrival:
    """The model for an instance's `order`, where n things arrive."""
    if isinstance(value, str):
        name = choice(value, "order (unless it is a list of elements)", ARRIVALS)
        return ARRIVALS[name].read(name, n)
    return Fixed.read(value, n)
