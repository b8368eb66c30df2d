"""The worst arrival order of one instance."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from verify.model.arrivals import ARRIVALS
from verify.model.display import Displayed
from verify.model.errors import LimitError
from verify.model.instance import Instance
from verify.model.limits import MAX_STATES
from verify.model.rational import short, text
from verify.solve.optimum import solve
from verify.solve.polytope import decompose
from verify.solve.result import Result
from verify.solve.states.graph import show_count
from verify.solve.symmetry import symmetries


@dataclass(frozen=True, repr=False)
class WorstOrder(Displayed):
    """`result` is for an order with the least c*, among `orders` that cover all up to symmetry.

    `best` is the greatest c* of any fixed order.
    """

    result: Result
    orders: int
    best: Fraction

    @property
    def order(self) -> tuple[int, ...]:
        return tuple(map(int, self.result.instance.order))

    @property
    def value(self) -> Fraction:
        return self.result.lower

    def __bool__(self) -> bool:
        return bool(self.result)

    def to_dict(self) -> dict[str, Any]:
        """What `certify --order worst --json` prints."""
        found = {"order": list(self.order), "orders": self.orders, "best": text(self.best)}
        return self.result.to_dict() | found

    def __repr__(self) -> str:
        return f"<WorstOrder: c* = {short(self.value)} in the order {list(self.order)}>"


def try_every_order(
    instance: Instance,
    claim: object = None,
    at_most: object = None,
    method: str = "columns",
    max_orders: int | None = None,
    max_states: int = MAX_STATES,
    progress: Callable[[int, int], None] | None = None,
    floor: Fraction | None = None,
) -> WorstOrder:
    """`verify.worst_order` documents the arguments but `floor`, which no order's c* is below.

    The first order to reach it ends the search, and `best` is then only the best of those tried.
    """
    instance.require("the worst order", *ARRIVALS.values(), keys=("polytope", "vanishing"))
    given = instance.replace(order=None)
    # The place of an element without demand does not matter, as it is never active.
    live, idle = given.owed, [i for i, demand in enumerate(given.demand) if not demand]
    group = symmetries(given.constraint, live, [given.x[i] for i in live])
    total = group.order_count
    if max_orders is not None and total > max_orders:
        raise LimitError(
            f"this instance has {show_count(total)} orders up to symmetry, and the limit is "
            f"{max_orders:,}. Raise it with --max-orders if you have the time"
        )
    given = decompose(given, max_states)
    worst, best = None, Fraction(0)
    for done, places in enumerate(group.orders(), 1):
        ordered = given.replace(order=[live[k] for k in places] + idle)
        result = solve(ordered, claim=claim, at_most=at_most, method=method, max_states=max_states)
        if worst is None or result.lower < worst.lower:
            worst = result
        best = max(best, result.lower)
        if progress:
            progress(done, total)
        if floor is not None and result.lower <= floor:
            break
    assert worst is not None  # even no elements have one order
    return WorstOrder(worst, total, best)
