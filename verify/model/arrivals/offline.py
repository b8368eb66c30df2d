"""Everything arrives at once."""

from dataclasses import dataclass

from verify.model.arrivals.base import Arrival
from verify.model.claim import ONE_MINUS_INVERSE_E


@dataclass(frozen=True)
class Offline(Arrival):
    name = "offline"
    phrase = "offline"
    default_claim = ONE_MINUS_INVERSE_E
    online = False
