"""What a search may change in an instance, and what it must leave."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from verify.model.arrivals import Fixed
from verify.model.constraints import least_size
from verify.model.constraints.graphs import EdgeConstraint
from verify.model.errors import InputError, LimitError
from verify.model.fields import choice, element_list, sequence
from verify.model.instance import Instance
from verify.model.limits import MAX_SEARCH_ELEMENTS
from verify.model.rational import quote

_MOVES = 1.5  # on average, between an order and its neighbour


@dataclass(frozen=True)
class Space:
    """The instances that differ from `given` in x and the order alone."""

    given: Instance
    start: bool  # the given x and order are where to begin
    hold_x: bool
    hold_order: bool
    last: tuple[int, ...]  # these arrive after all the others, in any order among themselves
    zero: tuple[int, ...]  # these keep x_i = 0

    def __post_init__(self) -> None:
        if self.last and not self.searches_order:
            raise InputError("elements can be pinned last only when a fixed order is searched")
        if self.last and self.given.batches:
            raise InputError("elements cannot be pinned last when they arrive in batches")
        if self.hold_x and self.zero:
            raise InputError("x is held, so no element can be set to zero")
        if self.hold_x and not self.searches_order:
            why = "a joint law fixes x" if self.given.joint else "x is held"
            raise InputError(f"there is nothing to search: {why}, and the order is not free")
        if not self.varying:
            raise InputError("there is nothing to search: no element can have x_i > 0")

    @property
    def searches_order(self) -> bool:
        return isinstance(self.given.arrival, Fixed) and not self.hold_order

    @cached_property
    def owed(self) -> list[int]:
        """The elements to which a scheme owes selectability c."""
        if self.hold_x:
            return [i for i, demand in enumerate(self.given.demand) if demand]
        return [i for i in range(self.given.n) if self.given.is_feasible([i])]

    @cached_property
    def varying(self) -> list[int]:
        """The elements that can have x_i > 0."""
        if self.hold_x:
            return [i for i in self.owed if self.given.x[i]]
        return [i for i in self.owed if i not in self.zero]

    @cached_property
    def blocks(self) -> list[list[int]]:
        """An order lists these one after another, and may be changed within the first two.

        An element that is never active hinders no other, so it is worst off at the very end.
        The third block holds those that the pins allow there.
        """
        if self.given.batches:
            return [list(range(len(self.given.batches))), [], []]
        elements = set(range(self.given.n))
        never = (set(self.last) or elements) - set(self.varying)
        late = set(self.last) - never
        return [sorted(elements - late - never), sorted(late), sorted(never)]

    def given_order(self) -> list[int]:
        """The given order, with the pinned elements moved to their places."""
        order = self.given.arrival.sequence or range(len(self.given.arriving))
        if not self.searches_order:
            return list(order)
        return [i for block in map(set, self.blocks) for i in order if i in block]

    def first_order(self, rng: np.random.Generator) -> list[int]:
        if self.start or not self.searches_order:
            return self.given_order()
        early, late, never = self.blocks
        return [*map(int, rng.permutation(early)), *map(int, rng.permutation(late)), *never]

    def nearby_order(self, order: Sequence[int], rng: np.random.Generator) -> list[int]:
        """The order after a few moves, each of which shifts one element or swaps two."""
        changed = list(order)
        early, late = len(self.blocks[0]), len(self.blocks[1])
        for _ in range(rng.geometric(1 / _MOVES) if self.searches_order else 0):
            a = int(rng.integers(early + late))
            b = int(rng.integers(early) if a < early else early + rng.integers(late))
            if rng.random() < 0.5:
                changed[a], changed[b] = changed[b], changed[a]
            else:
                changed.insert(b, changed.pop(a))
        return changed

    def instance(self, x: Sequence[Fraction], order: Iterable[int]) -> Instance:
        """The instance with this x and, if that is being searched, this order."""
        changes: dict[str, object] = {"name": None, "values": None}
        if not self.hold_x:
            changes |= {"x": x, "vanishing": not all(x[i] for i in self.owed)}
        if self.searches_order and self.given.batches:
            changes["order"] = list(order)
        elif self.searches_order:
            changes["order"] = sorted(order, key=lambda i: (i in self.last, not x[i]))
        return self.given.replace(**changes)

    def given_instance(self) -> Instance:
        """The given instance, made to respect the pins."""
        x = [Fraction(0) if i in self.zero else p for i, p in enumerate(self.given.x)]
        return self.instance(x, self.given_order())


def without_x(document: Mapping[str, Any], *, counted: bool) -> Instance:
    """The instance in a document that was read with x = 0, which a search will replace.

    The reader made x as long as it knew how. That length is right if `counted`, or if above 1.
    """
    given = {key: value for key, value in document.items() if key != "x"}
    if given.get("joint") is not None:
        return Instance.from_dict(given)
    n = len(document["x"])
    if n == 1 and not counted and "constraint" in given:
        order = given.get("order") if given.get("batches") is None else None
        lists = [entry for entry in (given.get("elements"), order) if isinstance(entry, list)]
        n = max([least_size(given["constraint"]), *map(len, lists)])
        if not n:
            raise InputError("nothing says how many elements there are; give --n")
    return Instance.from_dict(given | {"x": [0] * n})


def read_space(given: Instance, start: bool, hold: str | None, last: object, zero: object) -> Space:
    if given.n > MAX_SEARCH_ELEMENTS:
        raise LimitError(
            f"a search is limited to {MAX_SEARCH_ELEMENTS:,} elements, and this has {given.n:,}"
        )
    held = None if hold is None else choice(hold, "thing to hold", ("x", "order"))
    hold_x = held == "x" or given.joint is not None
    return Space(
        given,
        start,
        hold_x=hold_x,
        hold_order=held == "order" or (not hold_x and _arrives_by_vertex(given)),
        last=_read_elements(last, "last", given),
        zero=_read_elements(zero, "zero", given),
    )


def _arrives_by_vertex(given: Instance) -> bool:
    """Whether each batch is a new vertex with its edges, which another order would spoil."""
    graph, order = given.constraint, given.arrival.sequence
    if not isinstance(graph, EdgeConstraint) or given.batches is None or order is None:
        return False
    seen: set[int] = set()
    for k in order:
        edges = [set(graph.ends[i]) for i in given.batches[k].elements]
        if not set.intersection(*edges) - seen:
            return False
        seen.update(*edges)
    return True


def _read_elements(value: object, what: str, given: Instance) -> tuple[int, ...]:
    """Elements by their numbers, or by names that are no numbers."""
    numbers = []
    for entry in sequence(value, what):
        if isinstance(entry, str) and not entry.strip().isdigit():
            found = [i for i, name in enumerate(element_names(given)) if name == entry.strip()]
            if not found:
                raise InputError(f"{what} lists {quote(entry)}, but no element has that name")
            numbers += found
        else:
            numbers.append(entry)
    return element_list(numbers, what, given.n)


def element_names(instance: Instance) -> tuple[str, ...]:
    """The labels, or else the ends of each edge of a graph."""
    if instance.elements is None and isinstance(instance.constraint, EdgeConstraint):
        return tuple(f"{u}-{v}" for u, v in instance.constraint.edges)
    return instance.labels


def in_order_of_arrival(instance: Instance) -> list[int]:
    """The elements as they arrive in a fixed order, and otherwise by their numbers."""
    if instance.arrival.sequence is None:
        return list(range(instance.n))
    arriving = instance.arriving
    return [i for k in instance.arrival.sequence for i in arriving[k].elements]
