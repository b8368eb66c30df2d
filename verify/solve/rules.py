"""How each kind of policy decides during one run."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence, Set
from fractions import Fraction
from functools import cached_property
from typing import Any, Protocol

from verify.model.arrivals import Adaptive
from verify.model.bits import mask_of, members, show_set
from verify.model.certificate import Certificate
from verify.model.errors import InputError
from verify.model.instance import Instance
from verify.model.policies import (
    CoinPolicy,
    Elements,
    GreedyPolicy,
    OfflineRow,
    TablePolicy,
    ValuesPolicy,
    renamed,
)
from verify.model.rational import over_common_denominator
from verify.solve.progress import Search
from verify.solve.states.graph import classes_of
from verify.solve.states.offline import best_subset
from verify.solve.states.online import OnlineOracle
from verify.solve.states.process import ProcessOracle


class RandomSource(Protocol):
    """`random.Random`, `numpy.random.Generator`, or anything else that draws from [0, 1)."""

    def random(self) -> Any: ...


class Rule(ABC):
    """The memory of one run. The arrivals have been checked against the instance's order."""

    @abstractmethod
    def choose(self, shown: Elements, active: Elements, selected: Set[int]) -> Iterable[int]:
        """Which of the active ones to select, now that these elements are shown."""

    def announce(self, order: Elements) -> None:  # noqa: B027
        """The order that a known mixture has drawn."""


class Rules:
    """Starts the runs of one certificate, and keeps what they share."""

    def __init__(self, certificate: Certificate, max_states: int) -> None:
        self.instance, self.max_states = certificate.instance, max_states
        self.policies = [policy for _, policy in certificate.scheme]
        self._starters: dict[int, Callable[[RandomSource], Rule]] = {}

    def start(self, index: int, rng: RandomSource) -> Rule:
        if index not in self._starters:
            self._starters[index] = self._starter(index)
        return self._starters[index](rng)

    def _starter(self, index: int) -> Callable[[RandomSource], Rule]:
        instance, policy = self.instance, self.policies[index]
        if isinstance(policy, TablePolicy):
            rows = set(policy.rows)
            if instance.arrival.online:
                return lambda _: Table(rows)
            listed = {row.active: row.selected for row in rows if isinstance(row, OfflineRow)}
            return lambda _: Stateless(lambda active, _: listed.get(active, ()))
        if isinstance(policy, GreedyPolicy):
            sets = [set(chosen) for chosen in policy.sets]
            return lambda _: Stateless(
                lambda active, held: active if any(s >= {*held, *active} for s in sets) else ()
            )
        if isinstance(policy, CoinPolicy):
            coins = {coin[:3]: coin.probability for coin in policy.coins}
            return lambda rng: Coins(instance, policy, coins, rng)
        values = over_common_denominator([Fraction(value) for value in policy.values])[0]
        if not instance.arrives_as_in_the_paper:
            by_row = [values[i] for i in instance.owed]
            future = self._process.induction(by_row)
            return lambda _: Situations(self._process, self._process.worth(by_row), future)
        if not instance.arrival.online:
            family = instance.in_the_limit().constraint
            return lambda _: Stateless(
                lambda active, _: members(best_subset(family, values, active))
            )
        oracle, ends, row_of = self._graph
        accepts = oracle.induction([values[group[0]] for group in oracle.classes])[1]
        return lambda _: States(oracle, ends, row_of, accepts)

    @cached_property
    def _process(self) -> ProcessOracle:
        return ProcessOracle(self.instance, self.max_states, Search())

    @cached_property
    def _graph(self) -> tuple[OnlineOracle, list[int], dict[int, int]]:
        """The graph's oracle, where each node's arcs end, and each element's class."""
        named = [policy.values for policy in self.policies if isinstance(policy, ValuesPolicy)]
        instance = self.instance.in_the_limit()
        classes = classes_of(instance, named)
        oracle = OnlineOracle.of(instance, classes, self.max_states, Search())
        ends = [0] + [a + 1 for a, ways in enumerate(oracle.graph.ways) if ways]
        return oracle, ends, {i: row for row, group in enumerate(classes) for i in group}


class Stateless(Rule):
    """Decides by the active elements and the selected set alone."""

    def __init__(self, decide: Callable[[Elements, Set[int]], Iterable[int]]) -> None:
        self.decide = decide

    def choose(self, shown: Elements, active: Elements, selected: Set[int]) -> Iterable[int]:
        return self.decide(active, selected)


class Table(Rule):
    def __init__(self, rows: Set[object]) -> None:
        self.rows, self.seen = rows, set[int]()

    def choose(self, shown: Elements, active: Elements, selected: Set[int]) -> Iterable[int]:
        row = tuple(sorted(self.seen)), tuple(sorted(selected)), shown[0]
        self.seen.add(shown[0])
        return active if row in self.rows else ()


class States(Rule):
    """Follows the graph of merged states, for single independent elements."""

    def __init__(
        self, oracle: OnlineOracle, ends: Sequence[int], row_of: dict[int, int], accepts: bytearray
    ) -> None:
        self.graph, self.ends, self.row_of, self.accepts = oracle.graph, ends, row_of, accepts
        self.node = oracle.graph.nodes - 1

    def choose(self, shown: Elements, active: Elements, selected: Set[int]) -> Iterable[int]:
        graph, node = self.graph, self.node
        for a in range(self.ends[node - 1], self.ends[node]) if node else ():
            if graph.row[a] == self.row_of.get(shown[0]):
                taken = active if self.accepts[a] else ()
                self.node = graph.take[a] if taken else graph.skip[a]
                return taken
        return ()  # the graph has dropped the element, since it can no longer be selected


class Situations(Rule):
    """Follows the process of batches, joint laws and mixtures."""

    def __init__(self, oracle: ProcessOracle, worth: Sequence[int], future: Sequence[int]) -> None:
        self.oracle, self.worth, self.future = oracle, worth, future
        self.process, self.now = oracle.process, oracle.process.start

    def announce(self, order: Elements) -> None:
        if self.now and len(self.now.orders) > 1:
            coming, _, sets, _, state = self.now
            drawn = frozenset([self.process.orders.index(order)])
            self.now = self.process.situation(coming, drawn, sets, 0, state)

    def choose(self, shown: Elements, active: Elements, selected: Set[int]) -> Iterable[int]:
        process, oracle, now = self.process, self.oracle, self.now
        if now is None or not (new := mask_of(shown) & now.coming):
            return ()
        orders = next(o for _, o, some in process.arrivals(now.coming, now.orders) if some == new)
        rare = process.constraint.addable(now.state, mask_of(active) & new & process.vanishing)
        chosen = [i for i in members(rare) if self.worth[oracle.row_of[i]]]
        usual = mask_of(i for i in active if process.instance.x[i]) & new
        if (outcome := process.outcomes(new, now.sets).get(usual)) is None and not rare:
            raise InputError(
                f"the instance gives no probability to {show_set(active)} being the active ones "
                f"of {show_set(shown)}, after what came before"
            )
        if outcome is None:  # a vanishing element has taken the place of one that was certain
            self.now = None
            return chosen
        now = process.situation(now.coming ^ new, orders, outcome[2], usual, now.state)
        while now and now.pending:
            i, skip, take = process.offer(now)
            gain = self.worth[oracle.row_of[i]] * process.weight(now.orders, now.sets)
            now = skip
            if gain + self.future[oracle.number[take]] > self.future[oracle.number[skip]]:
                now = take
                chosen.append(i)
        if process.instance.arrival.online:  # offline, one run can be asked again
            self.now = now
        return chosen


class Coins(Rule):
    """Keeps the arrivals and the selection under the names that the policy's symmetries give."""

    def __init__(
        self, instance: Instance, policy: CoinPolicy, coins: dict[Any, Fraction], rng: RandomSource
    ) -> None:
        self.instance, self.symmetries, self.coins, self.rng = (
            instance,
            policy.symmetries,
            coins,
            rng,
        )
        self.names = tuple(range(instance.n))
        self.seen: Elements = ()

    def choose(self, shown: Elements, active: Elements, selected: Set[int]) -> Iterable[int]:
        instance, (i,) = self.instance, shown
        if i not in instance.owed:
            return ()
        if isinstance(instance.arrival, Adaptive) and not instance.is_feasible([*selected, i]):
            return ()
        self.names = names = renamed(self.symmetries, self.names, self.seen, i)
        chance = self.coins.get((self.seen, tuple(sorted(names[j] for j in selected)), names[i]), 0)
        self.seen += (names[i],)
        return active if active and chance and (chance == 1 or self.rng.random() < chance) else ()
