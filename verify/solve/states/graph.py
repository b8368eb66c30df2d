"""The graph of merged online states.

A state is the set of elements still to come and the constraint's state. Elements that can no
longer be selected are dropped, which leaves the relative order of the rest as it was. In random
order a class of interchangeable elements is counted: its members are taken to come lowest first.
"""

from array import array
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from math import prod
from typing import Any

from verify import checker
from verify.model.arrivals import Random
from verify.model.bits import mask_of
from verify.model.constraints import Constraint
from verify.model.constraints.graphs import Matching
from verify.model.errors import LimitError
from verify.model.instance import Instance
from verify.model.limits import BITS_PER_STATE, MAX_STATES
from verify.model.rational import decimal
from verify.solve.progress import Search
from verify.solve.symmetry import interchangeable

Classes = Sequence[Sequence[int]]
_FORESIGHT = 10  # give up once layers of the present width would pass the limit this many times


@dataclass(frozen=True)
class StateGraph:
    """Arcs in flat arrays, grouped by the node they leave. Node 0 is the end, the last the start.

    Arc a is the arrival of one of `count[a]` members of class `row[a]`. It leads to the earlier
    node `take[a]` if that element is selected, else to `skip[a]`. On a node's last arc `ways[a]`
    is the number of equally likely arrivals; on the others it is 0. Arcs `layers[k]` up to
    `layers[k + 1]` leave nodes that do not lead to one another.
    """

    nodes: int
    row: "array[int]"
    count: "array[int]"
    skip: "array[int]"
    take: "array[int]"
    ways: "array[int]"
    layers: list[int]

    @property
    def arcs(self) -> int:
        return len(self.row)

    @cached_property
    def first(self) -> "array[int]":
        """The arcs that leave node k are first[k - 1] up to first[k]."""
        return array("i", [0, *compress(range(1, self.arcs + 1), self.ways)])


def singletons(instance: Instance) -> list[list[int]]:
    return [[i] for i, p in enumerate(instance.x) if p]


def classes_of(instance: Instance, vectors: Sequence[Sequence[Hashable]] = ()) -> list[list[int]]:
    """The elements with x_i > 0, grouped in random order where nothing tells them apart."""
    if not isinstance(instance.arrival, Random):
        return singletons(instance)
    live = [i for (i,) in singletons(instance)]
    colours = ((instance.x[i], *(vector[i] for vector in vectors)) for i in live)
    return interchangeable(instance.constraint, live, colours)


def too_many_states(size: str, max_states: int) -> LimitError:
    return LimitError(
        f"this instance needs {size} states, and the limit is {max_states:,}. "
        "Raise it with --max-states if you have the memory"
    )


def still_growing(done: int, width: int, steps: int, max_states: int) -> LimitError:
    """The estimate supposes that the layers to come shrink evenly from `width` to nothing."""
    guess = done + width * (steps + 1) // 2
    return too_many_states(f"an estimated {show_count(guess)} or more", max_states)


def show_count(count: int) -> str:
    return f"{count:,}" if count < 10**12 else decimal(count, 1)


def least_states(classes: Classes) -> int:
    """Those of a random order in which nothing has been selected."""
    return prod(len(group) + 1 for group in classes)


def require_room(classes: Classes, max_states: int) -> int:
    """Refuse at once if even the least number of states is too many."""
    least = least_states(classes)
    if least > max_states:
        raise too_many_states(f"at least {show_count(least)}", max_states)
    return least


class Budget:
    """Counts states as the checker will, layer by layer, and refuses before it would."""

    def __init__(self, constraint: Constraint[Any], max_states: int) -> None:
        self.constraint, self.max_states = constraint, max_states
        self.states, self.bits = 1, 0  # the end is a state

    def spend(self, width: int, steps: int, sample: Any) -> None:
        """A layer has `width` states like `sample`, and `steps` layers are left with it."""
        if max(self.states + width, width * steps // _FORESIGHT) > self.max_states:
            raise still_growing(self.states, width, steps, self.max_states)
        load = width * state_bits(self.constraint, sample)
        self.states, self.bits = self.states + width, self.bits + load
        require_bits(max(self.bits, load * steps // _FORESIGHT), self.max_states)


def state_bits(constraint: Constraint[Any], state: Any) -> int:
    """The size of a state in the checker, which keeps a number for each vertex of a matching."""
    if isinstance(constraint, Matching):
        return checker.width(1) * len(constraint.incident)
    return checker.width(state)


def require_bits(bits: int, max_states: int) -> None:
    """Wide states use up the limit sooner."""
    if bits > max(max_states, MAX_STATES) * BITS_PER_STATE:
        raise too_many_states(
            f"the room of {show_count(bits // BITS_PER_STATE)} or more", max_states
        )


def build_graph(
    constraint: Constraint[Any],
    classes: Classes,
    order: Sequence[int] | None,
    max_states: int,
    search: Search,
    start: Any = None,
) -> StateGraph:
    """The graph for a fixed `order`, or for random order if that is None.

    `start` is the constraint's state before the first arrival, if something is selected already.
    """
    masks = [mask_of(group) for group in classes]
    row_of = {i: row for row, group in enumerate(classes) for i in group}
    upcoming = [i for i in order or () if i in row_of]
    waiting: list[list[tuple[int, Any]]] = [[] for _ in range(len(row_of) + 1)]
    number: dict[tuple[int, Any], int] = {(0, None): 0}  # in order of discovery
    seen: dict[tuple[int, Any], int] = {}
    addable, forget, after = constraint.addable, constraint.forget, constraint.take

    def find(remaining: int, state: Any) -> int:
        found = seen.get((remaining, state))
        if found is None:
            live = addable(state, remaining)
            key = live, forget(state, live) if live else None
            found = number.get(key)
            if found is None:
                found = number[key] = len(number)
                waiting[live.bit_count()].append(key)
            seen[remaining, state] = found
        return found

    find(mask_of(row_of), constraint.start if start is None else start)
    row, count, skip, take, ways = (array("i") for _ in range(5))
    expanded: list[int] = []
    layers, budget = [0], Budget(constraint, max_states)
    for size in range(len(row_of), 0, -1):
        if len(waiting[size]) > 1:
            budget.spend(len(waiting[size]), size, waiting[size][0][1])
        for key in waiting[size]:
            live, state = key
            if order is None:
                arrivals = [(r, mask & live) for r, mask in enumerate(masks) if mask & live]
            else:
                i = next(i for i in upcoming if live >> i & 1)
                arrivals = [(row_of[i], 1 << i)]
            left = size if order is None else 1
            for r, group in arrivals:
                bit = group & -group
                row.append(r)
                count.append(group.bit_count())
                skip.append(find(live ^ bit, state))
                take.append(find(live ^ bit, after(state, bit.bit_length() - 1)))
                ways.append(left)
                left = 0
            expanded.append(number[key])
            width = len(number) - len(expanded)
            if max(len(number), width * size // _FORESIGHT) > max_states:
                raise still_growing(len(expanded), width, size, max_states)
            if len(expanded) % 256 == 0:
                search.tick()
        if waiting[size]:
            layers.append(len(row))
        waiting[size] = []
        seen.clear()

    final = [0] * len(number)
    for k, found in enumerate(reversed(expanded), 1):
        final[found] = k
    skip, take = (array("i", [final[k] for k in reversed(ends)]) for ends in (skip, take))
    bounds = [len(row) - end for end in reversed(layers)]
    return StateGraph(len(number), row[::-1], count[::-1], skip, take, ways[::-1], bounds)
