"""One order, which the scheme knows in advance."""

from dataclasses import dataclass
from typing import Self

from verify.model.arrivals.base import Arrival
from verify.model.claim import ONE_HALF
from verify.model.errors import InputError
from verify.model.fields import element_list, sequence


class OrderError(InputError):
    """The list that `what` names is not an order of all that arrives."""

    what: str


def read_order(value: object, what: str, n: int) -> tuple[int, ...]:
    try:
        return element_list(sequence(value, what, n), what, n)
    except InputError as cause:
        error = OrderError(str(cause))
        error.what = what
        raise error from None


@dataclass(frozen=True)
class Fixed(Arrival):
    order: tuple[int, ...]

    name = "fixed"
    phrase = "in a fixed order"
    default_claim = ONE_HALF

    @classmethod
    def read(cls, value: object, n: int) -> Self:
        if value is None or isinstance(value, str):
            return cls(tuple(range(n)))
        return cls(read_order(value, "order", n))

    @property
    def sequence(self) -> tuple[int, ...]:
        return self.order

    def to_json(self) -> list[int]:
        return list(self.order)

    @property
    def view(self) -> tuple[int, ...]:
        return self.order
