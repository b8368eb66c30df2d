"""Chance draws the order from a list."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Self

from verify.model.arrivals.base import Arrival
from verify.model.arrivals.fixed import read_order
from verify.model.display import how_many
from verify.model.fields import flag, record, sequence
from verify.model.parts import read_weights
from verify.model.rational import text

FORWARD_BACKWARD = "forward-backward"


@dataclass(frozen=True)
class Mixture(Arrival):
    """If `known`, the scheme is told the order at the start. Otherwise it sees only arrivals."""

    orders: tuple[tuple[Fraction, tuple[int, ...]], ...]
    known: bool

    name = "mixture"

    @classmethod
    def read(cls, value: object, n: int) -> Self:
        spec = record(value, "a mixture of orders", ("mixture", "known"))
        entries = [
            record(entry, f"mixture[{k}]", ("weight", "order"))
            for k, entry in enumerate(sequence(spec["mixture"], "mixture"))
        ]
        weights = read_weights([entry["weight"] for entry in entries], "mixture")
        orders = [
            read_order(entry["order"], f"the order of mixture[{k}]", n)
            for k, entry in enumerate(entries)
        ]
        return cls(tuple(zip(weights, orders, strict=True)), flag(spec["known"], "known"))

    @classmethod
    def forward_backward(cls, order: Sequence[int]) -> Self:
        """This order and its reverse, half each, known."""
        half = Fraction(1, 2)
        return cls(((half, tuple(order)), (half, tuple(reversed(order)))), known=True)

    def describe(self) -> str:
        count = how_many(len(self.orders), "order")
        return f"in a {'known' if self.known else 'hidden'} mixture of {count}"

    def to_json(self) -> dict[str, Any]:
        listed = [{"weight": text(weight), "order": list(order)} for weight, order in self.orders]
        return {"mixture": listed, "known": self.known}
