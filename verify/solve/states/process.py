"""Arrival by chance as one process: batches, joint laws and mixtures of orders, in any order.

At each step chance reveals some elements and which of them are active. The scheme then decides on
the active ones, from the highest number down. What it has learned is the orders and the sets of the
joint law that are still possible. Their weight multiplies what a node earns, so the arcs carry only
the independent draws, and every probability is a whole number on one scale.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache
from math import factorial, prod
from typing import Any, NamedTuple

from verify.model.arrivals import Mixture, Random
from verify.model.bits import mask_of, members
from verify.model.instance import Instance
from verify.model.limits import ARCS_PER_STATE
from verify.model.rational import over_common_denominator, ratio
from verify.solve.lp.oracle import Column, Oracle, Values
from verify.solve.progress import Search
from verify.solve.states.graph import (
    build_graph,
    require_room,
    show_count,
    singletons,
    too_many_states,
)
from verify.solve.states.online import affordable_states

Possible = frozenset[int]
NOBODY = -1  # the row of an arc on which nothing can be selected
_MANY_ELEMENTS = 30


class Situation(NamedTuple):
    """Between arrivals, `pending` is empty. Within one, it holds the undecided active elements."""

    coming: int
    orders: Possible
    sets: Possible
    pending: int
    state: Any


class Arc(NamedTuple):
    """With probability top / bottom, the element of `row` is offered; it earns `weight`."""

    top: int
    bottom: int
    row: int
    weight: int
    skip: int
    take: int


class Process:
    """What can happen in each situation."""

    def __init__(self, instance: Instance) -> None:
        self.instance, self.constraint, arrival = instance, instance.constraint, instance.arrival
        self.batches = [mask_of(batch.elements) for batch in instance.arriving]
        self.exclusive = [mask_of(b.elements) for b in instance.arriving if b.exclusive]
        self.vanishing = mask_of(instance.vanishing_elements)
        self.random = isinstance(arrival, Random)
        self.told = isinstance(arrival, Mixture) and arrival.known
        # In random order and offline, the one order stands unused.
        only = [(Fraction(1), arrival.sequence or ())]
        orders = arrival.orders if isinstance(arrival, Mixture) else only
        self.orders = [order for weight, order in orders if weight]
        self._order_weights, order_total = over_common_denominator([w for w, _ in orders if w])
        law = [part for part in instance.joint or [(Fraction(1), ())] if part[0]]
        self.sets = [mask_of(active) for _, active in law]
        self._set_weights, set_total = over_common_denominator([weight for weight, _ in law])
        self.unit = factorial(len(self.batches)) if self.random else 1
        if instance.joint is None:
            self.unit *= prod(p.denominator for p in instance.x)
        self.scale = self.unit * order_total * set_total
        self.weight, self.outcomes = cache(self._weight), cache(self._outcomes)
        self._reduced = cache(self._reduce)
        everything = frozenset(range(len(self.orders))), frozenset(range(len(self.sets)))
        self.start = self.situation((1 << instance.n) - 1, *everything, 0, self.constraint.start)

    def situation(
        self, coming: int, orders: Possible, sets: Possible, pending: int, state: Any
    ) -> Situation | None:
        """Without the elements that neither fit nor tell anything. None if nothing else fits."""
        telling = len(orders) > 1 or self.instance.joint is not None
        coming, pending, state = self._reduced(coming, pending, state, telling)
        return Situation(coming, orders, sets, pending, state) if coming | pending else None

    def _reduce(self, coming: int, pending: int, state: Any, telling: bool) -> tuple[int, int, Any]:
        fitting = self.constraint.addable(state, coming | pending)
        if not telling or not coming & fitting:
            coming &= fitting
        pending &= fitting
        return coming, pending, self.constraint.forget(state, coming | pending)

    def _weight(self, orders: Possible, sets: Possible) -> int:
        return sum(self._order_weights[k] for k in orders) * sum(self._set_weights[k] for k in sets)

    def arrivals(self, coming: int, orders: Possible) -> Iterator[tuple[int, Possible, int]]:
        """Yield (one way in how many, the orders that agree, the elements shown)."""
        if not self.instance.arrival.online:
            yield 1, orders, coming
        elif self.random:
            waiting = [shown for batch in self.batches if (shown := batch & coming)]
            yield from ((len(waiting), orders, shown) for shown in waiting)
        elif self.told and len(orders) > 1:
            yield from ((1, frozenset([k]), 0) for k in sorted(orders))
        else:
            agreeing = defaultdict(list)
            for k in orders:
                first = next(b for b in self.orders[k] if self.batches[b] & coming)
                agreeing[self.batches[first] & coming].append(k)
            yield from ((1, frozenset(group), shown) for shown, group in agreeing.items())

    def outcome_count(self, shown: int) -> int:
        if self.instance.joint is not None:
            return len(self.sets)
        return prod(map(len, self._draws(shown)))

    def _draws(self, shown: int) -> Iterator[list[tuple[int, Fraction]]]:
        """The independent draws that decide `shown`, each as a list of (set, probability)."""
        x, alone = self.instance.x, members(shown & ~sum(self.exclusive))
        rivalries = [members(batch & shown) for batch in self.exclusive if batch & shown]
        for rivals in [*rivalries, *([i] for i in alone)]:
            nobody = 1 - sum((x[i] for i in rivals), Fraction(0))
            yield [pair for pair in [(0, nobody), *((1 << i, x[i]) for i in rivals)] if pair[1]]

    def _outcomes(self, shown: int, sets: Possible) -> dict[int, tuple[int, int, Possible]]:
        """For each active part of `shown`: its probability's two parts, and the sets that agree."""
        if self.instance.joint is not None:
            agreeing = defaultdict(list)
            for k in sets:
                agreeing[self.sets[k] & shown].append(k)
            return {active: (1, 1, frozenset(group)) for active, group in agreeing.items()}
        found = [(0, 1, 1)]
        for draw in self._draws(shown):
            found = [
                (active | more, top * p.numerator, bottom * p.denominator)
                for more, p in draw
                for active, top, bottom in found
            ]
        return {active: (top, bottom, sets) for active, top, bottom in found}

    def offer(self, now: Situation) -> tuple[int, Situation | None, Situation | None]:
        """The next pending element, and where skipping it and taking it lead."""
        coming, orders, sets, pending, state = now
        i = pending.bit_length() - 1
        rest = coming, orders, sets, pending ^ 1 << i
        taken = self.constraint.take(state, i)
        return i, self.situation(*rest, state), self.situation(*rest, taken)


class ProcessOracle(Oracle[Values]):
    """One row for each element with a demand. Node 0 is the end."""

    def __init__(self, instance: Instance, max_states: int, search: Search) -> None:
        _refuse_early(instance, max_states, search)
        self.classes = [[i] for i in instance.owed]
        super().__init__([instance.demand[i] for i in instance.owed])
        self.row_of = {i: row for row, (i,) in enumerate(self.classes)}
        self.process = process = Process(instance)
        self.room = affordable_states(max_states, process.scale)
        self.number: dict[Situation | None, int] = {None: 0}
        self._situations: list[Any] = [None]
        self._offers: dict[Situation, tuple[int, int, int, int]] = {}
        self.arcs: list[list[Arc]] = [[]]
        self.root = self._find(process.start)
        while len(self.arcs) < len(self._situations):
            self.arcs.append(list(self._leaving(self._situations[len(self.arcs)])))
            self.cost += len(self.arcs[-1])
            # The checker has a state for each offer too.
            states = len(self._situations) + len(self._offers)
            if max(states, self.cost // ARCS_PER_STATE) > self.room:
                raise too_many_states(f"more than {self.room:,}", self.room)
            if len(self.arcs) % 1024 == 0:
                search.tick()
        size = [(0, 0, 0)] + [
            (now.coming.bit_count(), now.pending.bit_count(), len(now.orders))
            for now in self._situations[1:]
        ]
        self.backwards = sorted(range(1, len(size)), key=size.__getitem__)  # every arc lowers it

    def _find(self, situation: Situation | None) -> int:
        found = self.number.setdefault(situation, len(self._situations))
        if found == len(self._situations):
            self._situations.append(situation)
        return found

    def _leaving(self, now: Situation) -> Iterator[Arc]:
        process = self.process
        if now.pending:
            yield self._arc(1, 1, now)
            return
        for ways, orders, shown in process.arrivals(now.coming, now.orders):
            if (count := process.outcome_count(shown)) > self.room:
                raise too_many_states(f"at least {show_count(count)}", self.room)
            for active, (top, bottom, sets) in process.outcomes(shown, now.sets).items():
                after = process.situation(now.coming ^ shown, orders, sets, active, now.state)
                yield self._arc(top, bottom * ways, after)
            # A vanishing element is offered on a side branch, which leads nowhere.
            for i in members(process.constraint.addable(now.state, shown & process.vanishing)):
                yield Arc(1, ways, self.row_of[i], process.weight(orders, now.sets), 0, 0)

    def _arc(self, top: int, bottom: int, now: Situation | None) -> Arc:
        if now is None or not now.pending:
            node = self._find(now)
            return Arc(top, bottom, NOBODY, 0, node, node)
        if (offer := self._offers.get(now)) is None:
            i, skip, take = self.process.offer(now)
            weight = self.process.weight(now.orders, now.sets)
            offer = self._offers[now] = self.row_of[i], weight, self._find(skip), self._find(take)
        return Arc(top, bottom, *offer)

    def induction(self, values: Sequence[int]) -> list[int]:
        """Each node's best future value, times its weight and the process's `unit`."""
        worth = self.worth(values)
        future = [0] * len(self.arcs)
        for node in self.backwards:
            total = 0
            for top, bottom, row, weight, skip, take in self.arcs[node]:
                stay, go = future[skip], worth[row] * weight + future[take]
                total += (go if go > stay else stay) // bottom * top
            future[node] = total
        return future

    def worth(self, values: Sequence[int]) -> list[int]:
        """By row, and then for NOBODY."""
        return [value * self.process.unit for value in values] + [0]

    def respond(self, values: Values) -> Column[Values]:
        worth, future = self.worth(values), self.induction(values)
        reach, q = [0] * len(self.arcs), [0] * len(values)
        reach[self.root] = self.process.unit
        for node in reversed(self.backwards):
            if here := reach[node]:
                for top, bottom, row, weight, skip, take in self.arcs[node]:
                    mass = here // bottom * top
                    if worth[row] * weight + future[take] > future[skip]:
                        q[row] += mass * weight
                        reach[take] += mass
                    else:
                        reach[skip] += mass
        return Column(values, values, tuple(q), self.process.scale)

    def value(self, values: Sequence[int]) -> Fraction:
        return ratio(self.induction(values)[self.root], self.process.scale)


def _refuse_early(instance: Instance, max_states: int, search: Search) -> None:
    """Refuse early if a part of the process that is quicker to count is already too large."""
    if instance.joint is not None:
        return
    arrival, live = instance.arrival, singletons(instance)
    if isinstance(arrival, Random):  # any of the batches may be the ones still to come
        fitting = {i for (i,) in live if instance.is_feasible([i])}
        require_room([[0] for b in instance.arriving if fitting & set(b.elements)], max_states)
    elif isinstance(arrival, Mixture) and not instance.batches and len(live) > _MANY_ELEMENTS:
        order = next(order for weight, order in arrival.orders if weight)
        build_graph(instance.constraint, live, order, max_states, search)
