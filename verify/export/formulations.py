"""The linear programs whose optimum is c*, written out for other solvers, and their solutions."""

from array import array
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import chain
from math import lcm, prod
from typing import Any, Protocol

from verify.export.general import General
from verify.export.program import OBJECTIVE, LinearProgram, ProgramRow, Proof, quoted
from verify.model.bits import mask_of, members, show_set
from verify.model.errors import LimitError
from verify.model.fields import choice
from verify.model.instance import Instance
from verify.model.limits import MAX_STATES, VARIABLES_PER_STATE
from verify.model.rational import over_common_denominator, ratio, short
from verify.solve.enumeration import enumerate_algorithms, scan_oracle
from verify.solve.lp.maximin import Solution, maximin
from verify.solve.lp.oracle import Oracle
from verify.solve.polytope import decompose
from verify.solve.progress import Search
from verify.solve.states.graph import (
    Classes,
    classes_of,
    show_count,
    singletons,
    too_many_states,
)
from verify.solve.states.offline import best_subset, offline_oracle
from verify.solve.states.online import OnlineOracle, affordable_states, probability_scale

MODELS = ("flow", "literal")
_UNIT = ProgramRow("unit", {OBJECTIVE: 1}, 1)
Named = Iterable[tuple[str, Fraction]]


class Formulation(Protocol):
    """One formulation, less the variable c and the row c ≤ 1."""

    notes: Sequence[str]
    classes: Classes
    variables: int

    def rows(self) -> Iterator[ProgramRow]: ...

    def oracle(self) -> Oracle[Any]: ...

    def point(self, solution: Solution[Any]) -> Named: ...

    def multipliers(self, dual: Sequence[Fraction], value: Fraction) -> Named: ...


def build_program(
    instance: Instance, model: str = "flow", max_states: int = MAX_STATES
) -> LinearProgram:
    """The LP over states (offline, over active sets), or the `literal` one over Φ*."""
    literal = choice(model, "model", MODELS) == "literal"
    if not literal and not instance.arrives_as_in_the_paper:
        general = General(instance, max_states)
        decompose(instance, max_states)  # c* is defined only for x in the polytope
        notes = _notes(instance, general.notes, general.classes)
        return LinearProgram(tuple(notes), general.variables, general.rows, general.solve)
    built: Formulation
    if literal:
        built = Literal(instance)
    elif instance.arrival.online:
        built = StateFlow(instance.in_the_limit(), max_states)
    else:
        built = ActiveSets(instance.in_the_limit(), max_states)
    decompose(instance, max_states)
    return LinearProgram(
        tuple(_notes(instance, built.notes, built.classes)),
        built.variables + 1,
        lambda: chain([_UNIT], built.rows()),
        lambda: _solve(built),
    )


def _solve(model: Formulation) -> Proof:
    point, multipliers = {OBJECTIVE: Fraction(1)}, {_UNIT.name: Fraction(1)}
    if model.classes:
        solution = maximin(model.oracle())
        point = dict([(OBJECTIVE, solution.lower), *model.point(solution)])
        if solution.dual is not None:
            multipliers = dict(model.multipliers(solution.dual, solution.lower))
    return Proof(point, multipliers)


def _notes(instance: Instance, about: Sequence[str], classes: Classes) -> Iterator[str]:
    yield "Written by ocrs-verify. The optimum of this LP is c*, the best selectability, for"
    if instance.name:
        yield f"  {quoted(instance.name)}"
    yield f"  {instance.describe()}"
    yield "Every variable is non-negative. Each row below is scaled to integers."
    yield from about
    if instance.vanishing_elements:
        yield "A vanishing element (x = 0) is owed c, as if its x were 1, and takes up no room."
    for group in classes:
        i = group[0]
        named = f" {quoted(instance.elements[i])}" if instance.elements else ""
        who = f"element {i}{named}" if len(group) == 1 else f"elements {show_set(group, 6)}"
        yield f"keep{i}: {who}, x = {short(instance.x[i], 24)}"


class StateFlow:
    """Probability flows through the solver's graph of states. Its end, node 0, needs no row."""

    notes: Sequence[str] = (
        "p<s>: the chance of reaching state s. State 0 is the start.",
        "w<a>: the chance of reaching arc a (a state and who arrives next) willing to accept.",
        "cap<a>:  w<a> <= p<s> * (the chance that this arrival is next)",
        "flow<s>: p<s> = what flows in. x * w<a> accepts; the rest of the arc rejects.",
        "keep<i>: c * (the number of elements counted with i) <= the sum of their w<a>",
    )

    def __init__(self, instance: Instance, max_states: int) -> None:
        self.classes: Classes = classes_of(instance)
        self.online = OnlineOracle.of(instance, self.classes, max_states, Search())
        self.graph = graph = self.online.graph
        self.x = [instance.x[group[0]] for group in self.classes]
        self.variables = graph.nodes - 1 + graph.arcs
        self.source, self.ways = array("i"), [0]  # by arc, and by node
        for ways in graph.ways:
            self.source.append(len(self.ways))
            if ways:
                self.ways.append(ways)

    def oracle(self) -> OnlineOracle:
        return self.online

    # The graph lists the start last; a reader expects it first.
    def _state(self, node: int) -> int:
        return self.graph.nodes - 1 - node

    def _arc(self, arc: int) -> int:
        return self.graph.arcs - 1 - arc

    def rows(self) -> Iterator[ProgramRow]:
        graph = self.graph
        of_class = [array("i") for _ in self.classes]
        incoming = [array("i") for _ in range(graph.nodes)]
        for a in reversed(range(graph.arcs)):
            of_class[graph.row[a]].append(a)
            for node in {graph.skip[a], graph.take[a]} - {0}:
                incoming[node].append(a)
        for group, arcs in zip(self.classes, of_class, strict=True):
            willing = {f"w{self._arc(a)}": -1 for a in arcs}
            yield ProgramRow(f"keep{group[0]}", {OBJECTIVE: len(group)} | willing, 0)
        for node in range(graph.nodes - 1, 0, -1):
            yield self._balance(node, incoming[node])
        for a in reversed(range(graph.arcs)):
            node, name = self.source[a], self._arc(a)
            terms = {f"w{name}": self.ways[node], f"p{self._state(node)}": -graph.count[a]}
            yield ProgramRow(f"cap{name}", terms, 0, self.ways[node])

    def _balance(self, node: int, arcs: Sequence[int]) -> ProgramRow:
        graph, state = self.graph, self._state(node)
        scale = lcm(self.online.unit, *{self.ways[self.source[a]] for a in arcs})
        terms = defaultdict(int, {f"p{state}": scale})
        for a in arcs:
            accepted = scale // self.online.unit * self.online.chance[graph.row[a]]
            if graph.skip[a] == node:
                source = self.source[a]
                terms[f"p{self._state(source)}"] -= scale // self.ways[source] * graph.count[a]
                terms[f"w{self._arc(a)}"] += accepted
            if graph.take[a] == node:
                terms[f"w{self._arc(a)}"] -= accepted
        return ProgramRow(
            f"flow{state}", terms, 0 if state else scale, scale, equality=True
        ).reduced()

    def point(self, solution: Solution[Any]) -> Named:
        """Follow each algorithm forwards, and add up where it is and what it would accept."""
        graph, online = self.graph, self.online
        weights, total = over_common_denominator([weight for weight, _ in solution.mixture])
        there, willing = [0] * graph.nodes, [0] * graph.arcs
        for weight, (_, column) in zip(weights, solution.mixture, strict=True):
            accepts = online.induction(column.values)[1]
            online.push(reach := list(online.entering), accepts, online.sure)
            for a, node in enumerate(self.source):
                if accepts[a]:
                    willing[a] += weight * (reach[node] // self.ways[node] * graph.count[a])
            there = [sum_ + weight * mass for sum_, mass in zip(there, reach, strict=True)]
        for node in range(1, graph.nodes):
            yield f"p{self._state(node)}", ratio(there[node], total * online.scale)
        for a, mass in enumerate(willing):
            yield f"w{self._arc(a)}", ratio(mass, total * online.scale)

    def multipliers(self, dual: Sequence[Fraction], value: Fraction) -> Named:
        """A state's multiplier is its optimal future value in the prophet instance y."""
        graph, online = self.graph, self.online
        y, y_unit = over_common_denominator(dual)
        future, scale = online.induction(y)[0], online.scale * y_unit
        for group, x, price in zip(self.classes, self.x, dual, strict=True):
            yield f"keep{group[0]}", x * price
        for node in range(1, graph.nodes):
            yield f"flow{self._state(node)}", ratio(future[node], scale)
        for a, row in enumerate(graph.row):
            gain = y[row] * online.scale + future[graph.take[a]] - future[graph.skip[a]]
            if gain > 0:
                yield f"cap{self._arc(a)}", ratio(gain * online.chance[row], scale * online.unit)


class ActiveSets:
    """Offline. Selecting more never hurts, so only maximal feasible subsets get a variable."""

    notes: Sequence[str] = (
        "A set is written as the sum of 2^k over its members, where k counts the keep rows.",
        "z<A>_<S>: the chance that A is active and its maximal feasible subset S is selected.",
        "set<A>:  the sum of z<A>_<S> over S <= the chance that A is the active set",
        "keep<i>: c * x <= the sum of z<A>_<S> over all A and all S that hold i",
    )

    def __init__(self, instance: Instance, max_states: int) -> None:
        self.instance, self.max_states = instance, max_states
        self.classes: Classes = singletons(instance)
        self.elements = [i for (i,) in self.classes]
        self.x = [instance.x[i] for i in self.elements]
        room = affordable_states(max_states, probability_scale(self.x, random=False)[2])
        if 1 << len(self.x) > room:
            raise too_many_states(show_count(1 << len(self.x)), room)
        self.addable = self._feasible_sets()
        # S is maximal in A exactly when A is S plus elements that cannot be added to S.
        self.variables = sum(1 << self._blocked(s).bit_count() for s in self.addable if s)
        if self.variables > VARIABLES_PER_STATE * room:
            raise too_many_variables(self.variables, VARIABLES_PER_STATE * room)
        self.choices: defaultdict[int, list[int]] = defaultdict(list)
        for chosen in filter(None, self.addable):
            for extra in _subsets(self._blocked(chosen)):
                self.choices[chosen | extra].append(chosen)

    def _feasible_sets(self) -> dict[int, int]:
        """Each feasible set, with the elements that can be added to it."""
        addable = dict.fromkeys(self.instance.constraint.feasible_subsets(self.elements), 0)
        for chosen in addable:
            for k in members(chosen):
                addable[chosen ^ 1 << k] |= 1 << k
        return addable

    def _blocked(self, chosen: int) -> int:
        return (1 << len(self.x)) - 1 & ~chosen & ~self.addable[chosen]

    def _chance(self, active: int) -> Fraction:
        tops = (
            p.numerator if active >> k & 1 else p.denominator - p.numerator
            for k, p in enumerate(self.x)
        )
        return ratio(prod(tops), prod(p.denominator for p in self.x))

    def oracle(self) -> Oracle[Any]:
        return offline_oracle(self.instance, self.max_states)

    def rows(self) -> Iterator[ProgramRow]:
        listed = sorted(self.choices.items())
        for k, (i, p) in enumerate(zip(self.elements, self.x, strict=True)):
            terms = {f"z{a}_{s}": -p.denominator for a, sets in listed for s in sets if s >> k & 1}
            yield ProgramRow(f"keep{i}", {OBJECTIVE: p.numerator} | terms, 0, p.denominator)
        for active, sets in listed:
            top, bottom = self._chance(active).as_integer_ratio()
            yield ProgramRow(f"set{active}", {f"z{active}_{s}": bottom for s in sets}, top, bottom)

    def point(self, solution: Solution[Any]) -> Named:
        position = {i: k for k, i in enumerate(self.elements)}
        share: defaultdict[tuple[int, int], Fraction] = defaultdict(Fraction)
        for weight, column in solution.mixture:
            values = [0] * self.instance.n
            for i, value in zip(self.elements, column.values, strict=True):
                values[i] = value
            for active, sets in self.choices.items():
                present = [self.elements[k] for k in members(active)]
                best = best_subset(self.instance.constraint, values, present)
                kept = mask_of(position[i] for i in members(best))
                share[active, next(s for s in sets if kept & ~s == 0)] += weight
        return ((f"z{a}_{s}", weight * self._chance(a)) for (a, s), weight in share.items())

    def multipliers(self, dual: Sequence[Fraction], value: Fraction) -> Named:
        """An active set's multiplier is the value of its best subset in the prophet instance y."""
        y, unit = over_common_denominator(dual)
        yield from zip((f"keep{i}" for i in self.elements), dual, strict=True)
        for active, sets in self.choices.items():
            yield f"set{active}", ratio(max(sum(y[k] for k in members(s)) for s in sets), unit)


class Literal:
    """The paper's LP. Algorithms with the same vector q share a variable."""

    def __init__(self, instance: Instance) -> None:
        self.enumeration = enumerate_algorithms(instance)
        self.classes: Classes = singletons(instance)
        self.elements = [i for (i,) in self.classes]
        vectors = (tuple(q[i] for i in self.elements) for q in self.enumeration.columns)
        self.names = {q: f"lambda{j}" for j, q in enumerate(vectors)} if self.classes else {}
        self.variables = len(self.names)
        self.notes: Sequence[str] = (
            f"There are {self.enumeration.count} deterministic algorithms.",
            "lambda<j>: the weight of those that have the j-th distinct vector q.",
            "mix:     the sum of lambda<j> = 1",
            "keep<i>: c * x <= the sum of q[i] * lambda<j>",
        )

    def oracle(self) -> Oracle[Any]:
        return scan_oracle(self.enumeration)

    def rows(self) -> Iterator[ProgramRow]:
        x, scale = self.enumeration.instance.x, self.enumeration.scale
        for k, i in enumerate(self.elements):
            terms = {name: -q[k] for q, name in self.names.items()}
            owed = scale // x[i].denominator * x[i].numerator
            yield ProgramRow(f"keep{i}", {OBJECTIVE: owed} | terms, 0, scale).reduced()
        if self.names:
            yield ProgramRow("mix", dict.fromkeys(self.names.values(), 1), 1, equality=True)

    def point(self, solution: Solution[Any]) -> Named:
        weights: defaultdict[str, Fraction] = defaultdict(Fraction)
        for weight, column in solution.mixture:
            weights[self.names[column.q]] += weight
        return weights.items()

    def multipliers(self, dual: Sequence[Fraction], value: Fraction) -> Named:
        return [("mix", value), *zip((f"keep{i}" for i in self.elements), dual, strict=True)]


def too_many_variables(count: int, most: int) -> LimitError:
    return LimitError(
        f"this LP has {show_count(count)} variables, and the limit is {most:,}. "
        "It grows with --max-states, if you have the memory"
    )


def _subsets(mask: int) -> Iterator[int]:
    subset = mask
    while subset:
        yield subset
        subset = subset - 1 & mask
    yield 0
