"""Membership of x in the polytope: a decomposition into feasible sets, or a violated inequality."""

from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from itertools import pairwise

from verify.model.bits import members
from verify.model.constraints.groups import Groups
from verify.model.instance import Instance, Part
from verify.model.limits import MAX_STATES
from verify.model.rational import over_common_denominator, primitive
from verify.solve.lp.maximin import maximin
from verify.solve.lp.oracle import Column, Oracle, Values
from verify.solve.progress import Search
from verify.solve.states.graph import build_graph, require_bits, singletons, state_bits
from verify.solve.states.offline import greedy_order
from verify.solve.violations import outside, outside_the_hull, require_natural_inequalities

Elements = tuple[int, ...]


def decompose(
    instance: Instance, max_states: int = MAX_STATES, search: Search | None = None
) -> Instance:
    """The instance with a decomposition of x, if its polytope is the hull and it has none yet.

    Raises OutsidePolytopeError, with an inequality that x violates, if x is not in that polytope.
    """
    if instance.decomposition is not None or instance.polytope == "none":
        return instance
    require_natural_inequalities(instance)
    if instance.polytope == "relaxed":
        return instance
    if not any(instance.x):
        parts = [Part(Fraction(1), ())]
    elif isinstance(instance.constraint, Groups):
        parts = _systematic(instance, instance.constraint)
    else:
        parts = _by_columns(instance, max_states, search or Search())
    return instance.replace(decomposition=parts)


def decomposes_directly(instance: Instance) -> bool:
    """Whether `decompose` needs no LP."""
    given = instance.decomposition is not None or instance.polytope != "hull"
    return given or isinstance(instance.constraint, Groups)


def require_checkable_parts(instance: Instance, max_states: int) -> None:
    """The checker passes through a state for each element of each set of the decomposition."""
    steps = sum(max(len(part.set), 1) for part in instance.decomposition or ())
    require_bits(steps * state_bits(instance.constraint, instance.constraint.start), max_states)


def _systematic(instance: Instance, groups: Groups) -> list[Part]:
    """Lay the x_i end to end with each group in one piece, and pick those at u, u+1, u+2, ..."""
    chance, unit = over_common_denominator(instance.x)
    for mask, capacity in zip(groups.masks, groups.start, strict=True):
        if sum(chance[i] for i in members(mask)) > capacity * unit:
            inside = [mask >> i & 1 for i in range(instance.n)]
            raise outside(instance, inside, groups.rank(members(mask)))
    outer_first = [(-mask.bit_count(), g) for g, mask in enumerate(groups.masks)]
    line = sorted(
        (i for i in range(instance.n) if chance[i]),
        key=lambda i: sorted(outer_first[g] for g in groups.groups_of[i]),
    )
    changes: defaultdict[int, list[tuple[int, bool]]] = defaultdict(list)
    chosen, start = set(), 0
    for i in line:
        if start == 0 or start + chance[i] > unit:
            chosen.add(i)
        if chance[i] < unit:
            changes[start].append((i, True))
            start = (start + chance[i]) % unit
            changes[start].append((i, False))
    parts = []
    for begin, end in pairwise(sorted({0, unit, *changes})):
        for i, enters in changes[begin]:
            (chosen.add if enters else chosen.discard)(i)
        parts.append(Part(Fraction(end - begin, unit), tuple(sorted(chosen))))
    return parts


class HeaviestSet(Oracle[Elements]):
    """The columns are the feasible sets: found greedily in a matroid, else as a longest path."""

    def __init__(self, instance: Instance, max_states: int, search: Search) -> None:
        classes = singletons(instance)
        self.elements = [i for (i,) in classes]
        super().__init__([instance.x[i] for i in self.elements])
        self.constraint = instance.constraint
        if not self.constraint.is_matroid:
            batches = instance.arriving
            arrivals = instance.arrival.sequence or range(len(batches))
            order = [i for k in arrivals for i in batches[k].elements]
            self.graph = build_graph(self.constraint, classes, order, max_states, search)

    def respond(self, values: Values) -> Column[Elements]:
        if self.constraint.is_matroid:
            rows = greedy_order(values, range(len(values)))
            chosen = set(self.constraint.greedy(self.elements[row] for row in rows))
        else:
            chosen = {self.elements[row] for row in self._longest_path(values)}
        q = tuple([int(i in chosen) for i in self.elements])
        return Column(values, tuple(sorted(chosen)), q, 1)

    def _longest_path(self, values: Values) -> Iterable[int]:
        graph, best = self.graph, [0]
        for row, skip, take in zip(graph.row, graph.skip, graph.take, strict=True):
            stay, go = best[skip], best[take] + values[row]
            best.append(go if go > stay else stay)
        node = graph.nodes - 1
        while node:
            arc = node - 1
            if best[node] > best[graph.skip[arc]]:
                yield graph.row[arc]
                node = graph.take[arc]
            else:
                node = graph.skip[arc]

    def seeds(self, search: Search) -> list[Values]:
        """Herding: each set serves the elements that the earlier ones left furthest behind."""
        step, unit = self.whole_demand, self.demand_unit
        start = owed = [len(step) * unit + s for s in step]
        queries = []
        for _ in range(2 * len(step)):
            search.tick()
            queries.append(tuple(max(debt, 1) for debt in owed))
            served = self.column(queries[-1]).q
            owed = [debt + s - q * unit for debt, s, q in zip(owed, step, served, strict=True)]
            if owed == start:  # these sets average to x
                break
        return list({self.column(query).policy: query for query in queries}.values())


def _by_columns(instance: Instance, max_states: int, search: Search) -> list[Part]:
    oracle = HeaviestSet(instance, max_states, search)
    solution = maximin(oracle, search, target=Fraction(1))
    if solution.lower >= 1 or solution.dual is None:
        return _trimmed(instance, [Part(w, column.policy) for w, column in solution.mixture])
    values = primitive(over_common_denominator(solution.dual)[0])
    weight = dict.fromkeys(range(instance.n), 0) | dict(zip(oracle.elements, values, strict=True))
    if not instance.constraint.is_matroid:
        raise outside_the_hull(instance, list(weight.values()), oracle.column(values).earns(values))
    # The heaviest set's weight is a positive sum of ranks of level sets, so x exceeds one of them.
    levels = ([i for i in weight if weight[i] >= level] for level in set(values) - {0})
    rank = instance.constraint.rank
    worst = max(levels, key=lambda level: sum(instance.x[i] for i in level) - rank(level))
    raise outside(instance, [int(i in worst) for i in weight], rank(worst))


def _trimmed(instance: Instance, cover: list[Part]) -> list[Part]:
    """Take elements out of the sets until each is covered exactly x_i; subsets stay feasible."""
    whole, unit = over_common_denominator([*instance.x, *(part.weight for part in cover)])
    parts: defaultdict[Elements, int] = defaultdict(int)
    for part, weight in zip(cover, whole[instance.n :], strict=True):
        parts[part.set] += weight
    for i in range(instance.n):
        holding = [chosen for chosen in parts if i in chosen]
        excess = sum(parts[chosen] for chosen in holding) - whole[i]
        for chosen in holding:
            if moved := min(excess, parts[chosen]):
                parts[chosen] -= moved
                parts[tuple(j for j in chosen if j != i)] += moved
                excess -= moved
    return [Part(Fraction(w, unit), chosen) for chosen, w in sorted(parts.items()) if w]
