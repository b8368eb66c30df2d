"""A certificate's scheme as something that runs."""

import random
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from typing import Any, Protocol

from verify.model.bits import members
from verify.model.certificate import Certificate, OfflineRow, TablePolicy, ValuesPolicy
from verify.model.errors import InputError
from verify.model.fields import element_list
from verify.model.limits import MAX_STATES
from verify.model.rational import over_common_denominator
from verify.solve.progress import Search
from verify.solve.states.graph import classes_of
from verify.solve.states.offline import best_subset
from verify.solve.states.online import OnlineOracle

Rule = Callable[[int, bool], bool]


class Uniform(Protocol):
    """`random.Random`, `numpy.random.Generator`, or anything else that draws from [0, 1)."""

    def random(self) -> Any: ...


class Scheme:
    """A mixture of deterministic algorithms. `sample` draws one of them for a single run."""

    def __init__(self, certificate: Certificate, max_states: int = MAX_STATES) -> None:
        self.instance = certificate.instance
        self.mixture = certificate.scheme
        self._max_states = max_states
        self._ends = list(accumulate((weight for weight, _ in self.mixture), initial=Fraction(0)))
        self._decisions: dict[int, bytearray] = {}

    def sample(self, rng: Uniform = random) -> "Run":
        """Draw an algorithm with one call of `rng.random()`."""
        draw = rng.random()
        last = len(self.mixture) - 1
        return self.run(next((j for j in range(last) if draw < self._ends[j + 1]), last))

    def run(self, index: int) -> "Run":
        """A run of the algorithm at this position in `mixture`."""
        return Run(self, index)

    @cached_property
    def _engine(self) -> tuple[OnlineOracle, list[int], dict[int, int]]:
        """The graph's oracle, where each node's arcs end, and each element's class."""
        named = [policy.values for _, policy in self.mixture if isinstance(policy, ValuesPolicy)]
        classes = classes_of(self.instance, named)
        oracle = OnlineOracle.of(self.instance, classes, self._max_states, Search())
        ends = [0] + [a + 1 for a, ways in enumerate(oracle.graph.ways) if ways]
        return oracle, ends, {i: row for row, group in enumerate(classes) for i in group}

    def _follow(self, index: int, policy: ValuesPolicy) -> Rule:
        oracle, ends, row_of = self._engine
        graph = oracle.graph
        if index not in self._decisions:
            whole = over_common_denominator([Fraction(value) for value in policy.values])[0]
            self._decisions[index] = oracle.induction([whole[g[0]] for g in oracle.classes])[1]
        accepts, node = self._decisions[index], graph.nodes - 1

        def rule(i: int, active: bool) -> bool:
            nonlocal node
            for a in range(ends[node - 1], ends[node]) if node else ():
                if graph.row[a] == row_of.get(i):
                    taken = active and bool(accepts[a])
                    node = graph.take[a] if taken else graph.skip[a]
                    return taken
            return False  # the graph has dropped i, since it can no longer be selected

        return rule


class Run:
    """One run. Online, call it as `run(i, active)` for each arrival; offline, use `select`."""

    def __init__(self, scheme: Scheme, index: int) -> None:
        self._instance = scheme.instance
        self.policy = scheme.mixture[index][1]
        self.selected: set[int] = set()
        self._seen: set[int] = set()
        if not self._instance.arrival.online:
            return
        if isinstance(self.policy, ValuesPolicy):
            self._rule = scheme._follow(index, self.policy)
        else:
            rows = set(self.policy.rows)
            self._rule = lambda i, active: (
                active and (tuple(sorted(self._seen)), tuple(sorted(self.selected)), i) in rows
            )

    def __call__(self, i: int, active: bool) -> bool:
        """Element i arrives. Return whether it is selected."""
        order, n = self._instance.arrival.sequence, self._instance.n
        if not self._instance.arrival.online:
            raise InputError("an offline scheme needs the whole active set: call select(active)")
        if i in self._seen or i not in range(n):
            raise InputError(f"element {i} cannot arrive: it is not one of those still to come")
        if order is not None and i != order[len(self._seen)]:
            raise InputError(f"element {order[len(self._seen)]} is next in the order, not {i}")
        taken = self._rule(int(i), bool(active))
        self._seen.add(int(i))
        if taken:
            self.selected.add(int(i))
        return taken

    def select(self, active: Iterable[int], order: Iterable[int] | None = None) -> frozenset[int]:
        """The selection for a whole active set. In random order, give the `order` of arrival."""
        instance = self._instance
        present = tuple(sorted(element_list(active, "the active set", instance.n)))
        if instance.arrival.online:
            order = instance.arrival.sequence if order is None else order
            if order is None:
                raise InputError("in random order, select needs the order of arrival")
            for i in element_list(order, "order", instance.n):
                self(i, i in present)
        elif isinstance(self.policy, TablePolicy):
            rows = {
                row.active: row.selected for row in self.policy.rows if isinstance(row, OfflineRow)
            }
            self.selected = set(rows.get(present, ()))
        else:
            self.selected = set(
                members(best_subset(instance.constraint, self.policy.values, present))
            )
        return frozenset(self.selected)
