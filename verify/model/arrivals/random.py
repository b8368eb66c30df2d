"""Every order is equally likely."""

from dataclasses import dataclass

from verify.model.arrivals.base import Arrival
from verify.model.claim import ONE_MINUS_INVERSE_E


@dataclass(frozen=True)
class Random(Arrival):
    name = "random"
    phrase = "in random order"
    default_claim = ONE_MINUS_INVERSE_E
