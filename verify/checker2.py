"""Check a certificate of version 1 or 2. Keep checker.py in the same folder.

    python checker2.py CERT... [--claim C] [--at-most C] [--json] [--no-merge] [--max-states N]

These two files are all that has to be trusted. Version 2 adds three kinds of constraint, the keys
polytope, vanishing, batches and joint, mixtures of orders, and three adversaries.

A scheme owes element i the probability q_i >= c * demand_i. The demand is x_i, except that a
vanishing element has the demand 1, and its q_i is the chance of being accepted were it active.
Where chance decides the order, the witnesses and the argument are those of version 1.
"""

import os
import sys
from array import array
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import cache, lru_cache, partial, reduce
from itertools import compress, pairwise
from math import factorial
from operator import mul, not_, or_
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING or __package__:
    from . import checker as v1
else:  # run as a file
    sys.path.insert(0, os.path.dirname(os.path.abspath(__file__)))
    import checker as v1

require, limit, fields, items = v1.require, v1.limit, v1.fields, v1.items
rational, subset, members, common = v1.rational, v1.subset, v1.members, v1.common

MAX_ASSIGNMENTS = 200_000  # in one state of a transversal matroid
MAX_ADVERSARY_ELEMENTS = 64
MAX_ALMIGHTY_ELEMENTS = 16
MAX_RENAMED_EDGES = 64
NEW_KEYS = ("polytope", "vanishing", "batches", "joint")
POLYTOPES = {
    "hull": "x in the polytope",
    "relaxed": "x within the natural inequalities (perhaps outside the polytope)",
    "none": "x in no stated polytope",
}
ADVERSARIES = {
    "unknown": "against every order that is chosen in advance and kept from the scheme",
    "adaptive": "against an adversary who chooses each arrival after seeing the past",
    "almighty": "against an adversary who knows the active set and the scheme's coins",
}
Seen = tuple[int, ...]
Edges = tuple[tuple[int, int, int], ...]  # two ends, and a label from 2 up


def weighted(value: Any, what: str, keys: str) -> tuple[list[list[Any]], int]:
    """The fields of each entry, after a whole weight; and the total that stands for 1."""
    entries = [fields(one, f"an entry of {what}", f"weight {keys}") for one in items(value, what)]
    weights, total = common([rational(entry[0], "a weight") for entry in entries])
    require(sum(weights) == total, f"the weights of {what} do not sum to 1")
    return [[weight, *entry[1:]] for weight, entry in zip(weights, entries, strict=True)], total


def distinct(value: Any, what: str, n: int, length: int | None = None) -> Seen:
    """A list of different numbers below n."""
    subset(items(value, what, length), what, n)
    return tuple(value)


def split(numbers: Iterable[int], key: Callable[[int], int]) -> dict[int, frozenset[int]]:
    groups = defaultdict(set)
    for k in numbers:
        groups[key(k)].add(k)
    return {value: frozenset(group) for value, group in groups.items()}


# ---- Constraints ---------------------------------------------------------------------------------


class Packing(v1.Constraint):
    """The state is the room left in each row."""

    def __init__(self, spec: dict[str, Any], n: int) -> None:
        _, matrix, capacities = fields(spec, "constraint", "type matrix capacities")
        rooms = items(capacities, "capacities", len(items(matrix, "matrix")))
        given = [[*items(row, "a row", n), room] for row, room in zip(matrix, rooms, strict=True)]
        whole = [common([v1.coefficient(a, "an entry") for a in row])[0] for row in given]
        self.rows, self.start = [row[:n] for row in whole], tuple(row[n] for row in whole)
        self.traits = self.columns = [[row[i] for row in whole] for i in range(n)]
        self.matroid = False

    def take(self, state: v1.Row, i: int) -> v1.Row | None:
        after = tuple([room - size for room, size in zip(state, self.columns[i], strict=True)])
        return after if min(after, default=0) >= 0 else None

    def blocked(self, state: v1.Row) -> int:
        return sum(1 << i for i in range(len(self.columns)) if self.take(state, i) is None)

    def forget(self, state: v1.Row, rest: int) -> v1.Row:
        coming = members(rest)
        return tuple(map(min, state, [sum([row[i] for i in coming]) for row in self.rows]))


class Transversal(v1.Constraint):
    """The state holds every set of neighbours that the selected elements could be given."""

    def __init__(self, spec: dict[str, Any], n: int) -> None:
        listed = items(fields(spec, "constraint", "type neighbours")[1], "neighbours", n)
        labels = [v for own in listed for v in items(own, "an element's neighbours")]
        require(all(type(v) in (int, str) for v in labels), "a neighbour is an integer or a string")
        number = {v: k for k, v in enumerate(dict.fromkeys(labels))}
        require(len(set(map(str, number))) == len(number), "a neighbour is a number and a string")
        self.masks = [subset([number[v] for v in own], "neighbours", len(number)) for own in listed]
        self.traits, self.start = self.masks, frozenset([0])

    def take(self, state: frozenset[int], i: int) -> frozenset[int] | None:
        after = frozenset(used | 1 << v for used in state for v in members(self.masks[i] & ~used))
        limit(len(after), MAX_ASSIGNMENTS, "ways to use the neighbours")
        return after or None

    def blocked(self, state: frozenset[int]) -> int:
        free = reduce(or_, [~used for used in state])
        return sum(1 << i for i, own in enumerate(self.masks) if not own & free)

    def forget(self, state: frozenset[int], rest: int) -> frozenset[int]:
        wanted = reduce(or_, [self.masks[i] for i in members(rest)], 0)
        parts = {used & wanted for used in state}
        # The state's sets are the bases of a matroid, so each part contains one of the smallest.
        least = min(map(int.bit_count, parts))
        return frozenset(part for part in parts if part.bit_count() == least)


class Intersection(v1.Constraint):
    """The state holds one state for each constraint."""

    def __init__(self, spec: dict[str, Any], n: int) -> None:
        listed = items(fields(spec, "constraint", "type constraints")[1], "constraints")
        require(listed, "constraints must not be empty")
        kinds = [part.get("type") if type(part) is dict else None for part in listed]
        require(all(type(k) is str and k in KINDS for k in kinds), "unknown type among %s", kinds)
        self.parts: list[v1.Constraint] = [KINDS[part["type"]](part, n) for part in listed]
        self.start, self.matroid = tuple(part.start for part in self.parts), False

    def take(self, state: tuple[Any, ...], i: int) -> tuple[Any, ...] | None:
        after = tuple([part.take(own, i) for part, own in zip(self.parts, state, strict=True)])
        return None if None in after else after

    def blocked(self, state: tuple[Any, ...]) -> int:
        return reduce(or_, [part.blocked(own) for part, own in zip(self.parts, state, strict=True)])

    def forget(self, state: tuple[Any, ...], rest: int) -> tuple[Any, ...]:
        return tuple([part.forget(own, rest) for part, own in zip(self.parts, state, strict=True)])

    def twins(self, i: int, j: int) -> bool:
        return all(part.twins(i, j) for part in self.parts)


NEW_KINDS = {"packing": Packing, "transversal": Transversal, "intersection": Intersection}
KINDS: dict[str, Any] = v1.KINDS | NEW_KINDS


class Vanishing(v1.Constraint):
    """In the limit, a vanishing element is like one that is always active and takes up no room.

    Online it must still fit when it arrives. Offline the scheme can drop the others to make it fit.
    """

    def __init__(self, family: v1.Constraint, vanishing: int, offline: bool) -> None:
        self.family, self.vanishing, self.free = family, vanishing, vanishing if offline else 0
        self.start, self.forget, self.matroid = family.start, family.forget, family.matroid

    def take(self, state: Any, i: int) -> Any:
        after = state if self.free >> i & 1 else self.family.take(state, i)
        return state if after is not None and self.vanishing >> i & 1 else after

    def blocked(self, state: Any) -> int:
        return self.family.blocked(state) & ~self.free

    def twins(self, i: int, j: int) -> bool:
        return self.vanishing >> i & 1 == self.vanishing >> j & 1 and self.family.twins(i, j)


# ---- The instance --------------------------------------------------------------------------------


class Model(v1.Instance):
    """`chance` and `family` are x and the constraint as they were given.

    `x`, `constraint` and `order` are what version 1's proof sees: x holds the demands, and the
    order is None with batches, a joint law or a mixture.
    """

    def __init__(self, spec: Any, merge: bool, max_states: int) -> None:
        fields(spec, "instance", "constraint x order", NEW_KEYS + v1.UNSTATED)
        self.vectors: list[list[Fraction]] = []  # in random order, the values and the dual
        self.spec, self.arrival, polytope = spec, spec["order"], spec.get("polytope", "hull")
        require(polytope in list(POLYTOPES), "unknown polytope %s", polytope)
        require(polytope != "hull" or "decomposition" in spec, "the hull needs a decomposition")
        self.single = "batches" not in spec and "joint" not in spec
        self.adversary = self.arrival in list(ADVERSARIES)
        require(self.single or not self.adversary, "an adversary needs single independent elements")
        paper = self.single and not self.adversary and type(self.arrival) is not dict
        shared = {"decomposition": None} | {key: spec[key] for key in spec if key not in NEW_KEYS}
        shared["order"] = self.arrival if paper else "offline"
        super().__init__(shared, merge, max_states, KINDS)
        self.chance, self.family, self.fits = self.x, self.constraint, cache(self.feasible)
        require(max(self.x, default=0) <= 1, "x has an entry above 1")
        if polytope == "relaxed":
            self.check_relaxation()
        self.premise = POLYTOPES[polytope]
        self.claim = self.claim if paper and polytope == "hull" else None
        self.read_vanishing(spec.get("vanishing", False))
        if self.adversary:
            self.premise += f", {ADVERSARIES[self.arrival]}"
        elif not paper:
            self.read_process(spec)
            self.order = None
        elif self.vanishing:
            self.constraint = Vanishing(self.family, self.vanishing, self.order == "offline")

    def check_decomposition(self, parts: Any) -> None:
        if "decomposition" in self.spec:
            super().check_decomposition(parts)

    def check_relaxation(self) -> None:
        family: Any = self.family
        if self.spec["constraint"]["type"] == "matching":
            rows = [([edges >> i & 1 for i in range(self.n)], 1) for edges in family.masks]
        elif type(family) is v1.Knapsack:
            rows = [(family.sizes, family.start)]
        else:
            require(type(family) is Packing, "this type of constraint has no relaxed polytope")
            rows = list(zip(family.rows, family.start, strict=True))
        x, unit = common(self.x)
        for r, (row, room) in enumerate(rows):
            require(sum(map(mul, row, x)) <= room * unit, "x breaks the natural inequality %s", r)
        for i in range(self.n):
            require(not x[i] or self.fits(1 << i), "element %s has x > 0 but does not fit alone", i)

    def read_vanishing(self, vanishing: Any) -> None:
        require(type(vanishing) is bool, "vanishing must be true or false")
        require(not vanishing or "joint" not in self.spec, "vanishing cannot be used with joint")
        zeros = [i for i, p in enumerate(self.x) if vanishing and p == 0]
        self.vanishing = sum(1 << i for i in zeros if self.fits(1 << i))
        self.x = [Fraction(1) if self.vanishing >> i & 1 else p for i, p in enumerate(self.x)]
        self.owed = [i for i, demand in enumerate(self.x) if demand]
        if vanishing:
            self.premise += ", in the limit from above for each x_i = 0 that is feasible alone"

    def read_process(self, spec: dict[str, Any]) -> None:
        """Batches, the joint law and the orders. Weights are whole numbers, and go into `scale`."""
        n, self.batches, self.exclusive = self.n, [], []
        for batch in items(spec.get("batches", [{"elements": [i]} for i in range(n)]), "batches"):
            chosen = subset(fields(batch, "a batch", "elements", ["active"])[0], "a batch", n)
            active = batch.get("active", "independent")
            require(active in ("independent", "one"), "unknown kind of batch %s", active)
            self.batches.append(chosen)
            if active == "one":
                total = sum(self.chance[i] for i in members(chosen))
                require(total <= 1, "the batch %s has x summing above 1", batch)
                self.exclusive.append(chosen)
        covered = sorted(i for chosen in self.batches for i in members(chosen))
        require(all(self.batches) and covered == list(range(n)), "the batches are no partition")

        law, sets = weighted(spec.get("joint", [{"weight": "1", "set": []}]), "joint", "set")
        self.joint = [(weight, subset(active, "a set of joint", n)) for weight, active in law]
        if "joint" in spec:
            for i, p in enumerate(self.chance):
                share = sum(weight for weight, active in self.joint if active >> i & 1)
                require(share == p * sets, "joint does not give element %s its x", i)
            rivals = [(a & b).bit_count() for w, a in self.joint if w for b in self.exclusive]
            require(max(rivals, default=0) <= 1, "joint has two active in a 'one' batch")

        m, mixture, self.known = len(self.batches), self.arrival, True
        if type(mixture) is dict:
            mixture, self.known = fields(mixture, "order", "mixture known")
            require(type(self.known) is bool, "known must be true or false")
        else:  # one order, which stands unused when the batches come at random or all at once
            only = list(range(m)) if mixture in ("random", "offline") else mixture
            mixture = [{"weight": "1", "order": only}]
        listed, orders = weighted(mixture, "the mixture", "order")
        self.orders = [(weight, distinct(order, "an order", m, m)) for weight, order in listed]
        self.unit = self.scale * (factorial(m) if self.arrival == "random" else 1)
        self.scale = self.unit * sets * orders

    def classes(self, vectors: list[list[Fraction]]) -> list[int]:
        """Edges share a class if marking either gives the same graph, labelled by x and values."""
        self.vectors = vectors
        if "edges" not in self.spec["constraint"] or self.vanishing or self.n > MAX_RENAMED_EDGES:
            return super().classes(vectors)
        self.ends, found = v1.read_graph(self.spec["constraint"], self.n)[0], Counter[Edges]()
        keys = [[vector[i] for vector in [self.x, *vectors]] for i in self.owed]
        edges: Any = [(*self.ends[i], keys.index(keys[j]) + 2) for j, i in enumerate(self.owed)]
        for j, (u, v, k) in enumerate(edges):  # the marked edge gets a label that no other has
            found[renamed((*edges[:j], (u, v, k + self.n), *edges[j + 1 :]))] |= 1 << self.owed[j]
        return list(found.values())


# ---- Arrival by chance ---------------------------------------------------------------------------


class Process:
    """Chance reveals a batch, and the scheme decides on its active members, highest first.

    A node is (elements to come, orders still possible, sets of the joint law still possible, active
    elements to decide on, constraint state). An arc's probability covers the independent draws
    alone, and is a whole multiple of 1 / unit. The weights of the orders and sets that are still
    possible multiply what is earned at a node.
    """

    def __init__(self, model: Model, *_: object) -> None:
        self.model, family = model, model.family
        self.keys: list[Any] = []
        self.nodes: list[Any] = []  # (i, weight, skip, take) to decide on i, else (None, arcs)
        number: dict[Any, int] = {}
        blocked, forget = cache(family.blocked), cache(family.forget)
        outcomes = cache(self.outcomes)

        def node(coming: int, orders: Any, sets: Any, pending: int, state: Any) -> int:
            if model.merge:  # what does not fit is dropped, unless its arrival may tell something
                pending, useful = pending & ~blocked(state), coming & ~blocked(state)
                if not useful or (len(orders) == 1 and "joint" not in model.spec):
                    coming = useful
                state = forget(state, coming | pending)
            if (key := (coming, orders, sets, pending, state)) not in number:
                number[key] = len(self.keys)
                self.keys.append(key)
            return number[key]

        @cache
        def weight(orders: frozenset[int], sets: frozenset[int]) -> int:
            of_orders = sum(model.orders[k][0] for k in orders)
            return int(of_orders * sum(model.joint[k][0] for k in sets))

        everything = (frozenset(range(len(listed))) for listed in (model.orders, model.joint))
        node((1 << model.n) - 1, next(everything), next(everything), 0, family.start)
        arcs_made = bits = 0
        for coming, orders, sets, pending, state in self.keys:  # which grows meanwhile
            if pending:
                i = pending.bit_length() - 1
                rest, after = (coming, orders, sets, pending ^ 1 << i), family.take(state, i)
                skip, take = node(*rest, state), None if after is None else node(*rest, after)
                self.nodes.append((i, weight(orders, sets), skip, take))
            else:
                arcs = []
                for ways, left, shown in self.arrivals(coming, orders) if coming else ():
                    for active, top, bottom, possible in outcomes(shown, sets):
                        after = node(coming ^ shown, left, possible, active, state)
                        arcs.append((top, bottom * ways, after))
                    for i in members(shown & model.vanishing):  # a side branch, which ends at once
                        arcs.append((1, ways, node(0, left, sets, 1 << i, state)))
                self.nodes.append((None, arcs))
                arcs_made += len(arcs)
            model.afford(max(len(self.keys), arcs_made // 4))
            model.afford_bits(bits := bits + v1.width(state))
        size = [(key[0].bit_count(), key[3].bit_count(), len(key[1])) for key in self.keys]
        self.last_first = sorted(range(len(size)), key=size.__getitem__)  # every arc lowers `size`

    def arrivals(self, coming: int, orders: frozenset[int]) -> list[tuple[int, Any, int]]:
        """What may be shown next: (one way in how many, the orders then possible, the elements)."""
        model = self.model
        if model.arrival == "offline":
            return [(1, orders, coming)]
        if model.arrival == "random":
            waiting = [batch & coming for batch in model.batches if batch & coming]
            return [(len(waiting), orders, shown) for shown in waiting]
        if model.known and len(orders) > 1:  # the scheme is told which
            return [(1, frozenset([k]), 0) for k in orders]

        def first(k: int) -> int:
            return next(filter(None, (model.batches[b] & coming for b in model.orders[k][1])))

        return [(1, agreeing, shown) for shown, agreeing in split(orders, first).items()]

    def outcomes(self, shown: int, sets: frozenset[int]) -> list[tuple[int, int, int, Any]]:
        """(the active ones among `shown`, a probability's two parts, the sets then possible)."""
        model = self.model
        if "joint" in model.spec:
            groups = split(sets, lambda k: model.joint[k][1] & shown)
            return [(active, 1, 1, agreeing) for active, agreeing in groups.items()]
        alone = [1 << i for i in members(shown & ~sum(model.exclusive))]
        law = {0: Fraction(1)}
        for rivals in filter(None, [batch & shown for batch in model.exclusive] + alone):
            own = {1 << i: model.chance[i] for i in members(rivals)}
            own[0] = Fraction(1 - sum(own.values()))
            model.afford(len(law) * sum(map(bool, own.values())))
            law = {a | b: p * q for a, p in law.items() for b, q in own.items() if q}
        return [(active, p.numerator, p.denominator, sets) for active, p in law.items()]

    def run(self, values: list[int]) -> dict[int, int]:
        """The best algorithm's q, times `scale`. It accepts only what is strictly better."""
        self.model.afford(len(self.nodes), max(values, default=0))
        worth = [value * self.model.unit for value in values]
        future, accepts = [0] * len(self.nodes), set()
        for here in self.last_first:
            if (node := self.nodes[here])[0] is None:
                future[here] = sum([future[to] // bottom * top for top, bottom, to in node[1]])
                continue
            i, weight, skip, take = node
            future[here] = future[skip]
            if take is not None and (taken := worth[i] * weight + future[take]) > future[skip]:
                future[here] = taken
                accepts.add(here)
        reach, q = [self.model.unit] + [0] * len(self.nodes), [0] * len(values)
        for here in filter(reach.__getitem__, reversed(self.last_first)):
            if (node := self.nodes[here])[0] is None:
                for top, bottom, to in node[1]:
                    reach[to] += reach[here] // bottom * top
            elif here in accepts:
                q[node[0]] += reach[here] * node[1]
                reach[node[3]] += reach[here]
            else:
                reach[node[2]] += reach[here]
        return dict(enumerate(q))


# ---- Isomorphic graphs in random order -----------------------------------------------------------


def renamed(edges: Edges, rounds: int = 200) -> Edges:
    """Renumber the vertices. Any way is sound; this one makes most isomorphic graphs equal."""
    colour, count = {u: 1 for u, _, _ in edges} | {v: 1 for _, v, _ in edges}, 0
    for _ in range(rounds):
        mixed = colour.copy()
        for u, v, k in edges:
            mixed[u] += colour[v] * k
            mixed[v] += colour[u] * k
        colour = {v: (total + 9001) ** 3 % 32_003 for v, total in mixed.items()}
        if (found := len(set(colour.values()))) == len(colour):
            break
        if found <= count:  # the neighbours tell no more apart, so single out one of a tie
            tied = min(c for c, d in pairwise(sorted(colour.values())) if c == d)
            colour[min(v for v in colour if colour[v] == tied)] += 1
        count = max(found, count + 1)
    name = dict(zip(sorted(colour, key=colour.__getitem__), range(len(colour)), strict=True))
    ends = [(name[u], name[v], k) for u, v, k in edges]
    return tuple(sorted([(u, v, k) if u < v else (v, u, k) for u, v, k in ends]))


class Minors(v1.Online):
    """A state is the graph of the edges that can still be selected, labelled by their classes."""

    def __init__(self, model: Any, classes: list[int], order: list[int] | None) -> None:
        self.instance, self.one_of = model, [group.bit_length() - 1 for group in classes]
        pairs = [(i, k) for k, group in enumerate(classes) for i in members(group)]
        if all(model.constraint.twins(i, self.one_of[k]) for i, k in pairs):  # no renaming to do
            super().__init__(model, classes, order)
            return
        self.top = [model.x[i].numerator for i in self.one_of]
        self.bottom = [model.x[i].denominator for i in self.one_of]
        layers: list[dict[Edges, int]] = [{} for _ in range(len(pairs) + 1)]
        arcs, self.size, forest = array("i"), 0, model.family.matroid

        @lru_cache(1 << 17)
        def number(edges: Edges) -> int:
            found = layers[len(edges)].setdefault(renamed(edges), self.size)
            self.size = max(self.size, found + 1)
            return found

        node = lru_cache(1 << 17)(lambda edges: number(renamed(edges, 2)))  # rough, but often met
        node(tuple((*model.ends[i], k + 2) for i, k in pairs if model.fits(1 << i)))
        while len(layers) > 1:
            for edges, here in layers.pop().items():
                for j, (u, v, k) in enumerate(edges):
                    rest = edges[:j] + edges[j + 1 :]
                    if forest:  # v becomes u, and parallel edges no longer fit
                        moved = [(u if a == v else a, u if b == v else b, c) for a, b, c in rest]
                        after = [edge for edge in moved if edge[0] != edge[1]]
                    else:
                        after = [edge for edge in rest if u != edge[0] != v and u != edge[1] != v]
                    arcs.fromlist([here, len(edges), k - 2, 1, node(rest), node(tuple(after))])
                model.afford(self.size - 1)
                model.afford_bits(len(arcs) * len(edges) * 10)
        self.arcs = [arcs[field::6] for field in range(6)]


class Settled(Minors):
    """Follows once, for all the vectors, the arcs before any decision on which they may differ.

    Scaling a vector changes no decision, and adding d to it changes no gain by more than sum |d_i|.
    """

    def __init__(self, model: Model, classes: list[int], order: list[int] | None) -> None:
        super().__init__(model, classes, order)
        self.entering, self.sure = [model.scale] + [0] * self.size, dict[int, int]()
        if len(whole := [common(values)[0] for values in model.vectors]) < 4:  # nothing to save
            return
        tops = [max([1, *values]) for values in whole]
        goal = min(max(tops), 1 << 64)  # scale each top to this, and round by less than 1
        near = [[v * goal // top for v in values] for values, top in zip(whole, tops, strict=True)]
        apart = max(sum(abs(a - b) + 1 for a, b in zip(own, near[0], strict=True)) for own in near)
        doubt, arcs = apart * model.scale, self.arcs
        signs = [(gain > doubt) - (gain < -doubt) for gain in self.gains(near[0])][::-1]
        unsure = {here for here, sign in zip(arcs[0], signs, strict=True) if not sign}
        for here, skip, take in zip(arcs[0], arcs[4], arcs[5], strict=True):
            if here in unsure:
                unsure |= {skip, take}
        before = [here not in unsure for here in arcs[0]]
        self.arcs = [array("i", compress(field, before)) for field in arcs]
        self.sure = self.flow([sign > 0 for sign in compress(signs, before)], self.entering)
        self.arcs = [array("i", compress(field, map(not_, before))) for field in arcs]

    def run(self, values: list[int], reach: list[int] | None = None) -> dict[int, int]:
        q = super().run(values, self.entering.copy())
        return {k: self.sure.get(k, 0) + part for k, part in q.items()}


# ---- The unknown and the adaptive adversary ------------------------------------------------------


class Game:
    """The scheme tosses a coin that depends on (arrivals so far, selected set, this arrival).

    A listed symmetry g that fixes every earlier arrival and has g[i] < i makes the scheme treat i
    as g[i], and rename all that follows likewise. An adversary's plays are renamed the same way:
    averaging a c-selectable scheme over the symmetries leaves it c-selectable, so only symmetric
    schemes have to be bounded.
    """

    def __init__(self, model: Model, symmetries: Any) -> None:
        limit(n := model.n, MAX_ADVERSARY_ELEMENTS, "elements against an adversary")
        self.model, self.steps, self.mirror = model, 0, cache(self.find_mirror)
        self.symmetries = [distinct(g, "a symmetry", n, n) for g in items(symmetries, "symmetries")]
        sets = [members(s) for s in feasible_sets(model)] if symmetries else []
        for g in self.symmetries:
            self.spend(len(sets) // 10)
            same = all([x[i] for i in g] == x for x in (model.chance, model.x))
            require(same, "the symmetry %s changes x", g)
            kept = all(model.fits(sum(1 << g[i] for i in chosen)) for chosen in sets)
            require(kept, "the symmetry %s does not keep the feasible sets", g)

    def spend(self, steps: int) -> None:
        self.steps += steps
        self.model.afford(self.steps // 10)

    def find_mirror(self, seen: Seen, i: int) -> Seen | None:
        usable = (g for g in self.symmetries if g[i] < i and all(g[j] == j for j in seen))
        return next(usable, None)

    def read_coins(self, rows: Any) -> dict[Any, Fraction]:
        coins, n = {}, self.model.n
        for row in items(rows, "coins"):
            a, b, i, p = fields(row, "a coin", "seen selected accept probability")
            seen, selected = distinct([*items(a, "seen"), i], "a coin", n), subset(b, "a coin", n)
            require(set(b) <= set(a), "the coin %s has selected an unseen element", row)
            require(self.model.fits(selected | 1 << i), "the coin %s is infeasible", row)
            require((seen, selected) not in coins, "the coin %s is listed twice", row)
            coins[seen, selected] = rational(p, "a probability")
            require(coins[seen, selected] <= 1, "the coin %s has a probability above 1", row)
        return coins

    def worst(self, coins: Any, seen: Seen, reach: dict[int, Any]) -> dict[int, Any]:
        """For each target, the least chance, over what the adversary does next, of being here and
        then accepting the target if it is active. `reach` gives each selected set's chance.

        The scheme rejects and forgets an arrival without demand and, if the adversary is adaptive,
        one that does not fit. An adaptive one knows the selected set, so `reach` has just one.
        """
        model, adaptive = self.model, self.model.arrival == "adaptive"
        coming = [i for i in model.owed if i not in seen]
        if adaptive:
            coming = [i for i in coming if model.fits(min(reach) | 1 << i)]
        self.spend(len(coming) * (len(reach) + len(coming)))
        after: dict[int, Counter[int]] = {}  # by the next arrival, then by the target
        for i in coming:
            if g := self.mirror(seen, i):
                after[i] = Counter({t: after[g[i]][g[t]] for t in coming})
                continue
            after[i], following = Counter(), Counter(reach)
            for selected, mass in reach.items():
                if willing := mass * coins.get(((*seen, i), selected), 0):
                    after[i][i] += willing
                    following[selected] -= willing * model.chance[i]
                    following[selected | 1 << i] += willing * model.chance[i]
            possible = {selected: mass for selected, mass in following.items() if mass}
            for known in [dict([pair]) for pair in possible.items()] if adaptive else [possible]:
                after[i].update(self.worst(coins, (*seen, i), known))
        return {t: min(after[i][t] for i in coming) for t in coming}

    def read_plan(self, plan: Any) -> Any:
        """None to show the target now, or (next arrival, plan if rejected, plan if selected)."""
        if self.model.arrival == "unknown":
            later: Any = None
            for i in reversed(distinct(plan, "a plan", self.model.n)):
                later = i, later, later
            return later
        if plan is None:
            return None
        i, rejected, selected = fields(plan, "a plan", "next rejected selected")
        subset([i], "a plan", self.model.n)
        return i, self.read_plan(rejected), self.read_plan(selected)

    def best_reply(self, strategy: Any) -> Fraction:
        """The most that a scheme's chance of accepting the target can be, against these plans."""
        model = self.model
        due: dict[Any, Counter[int]] = defaultdict(Counter)  # weight of showing i as the target

        def follow(weight: int, target: int, plan: Any, names: Any, seen: Seen, held: int) -> None:
            self.spend(1)
            shown = target if plan is None else plan[0]
            while g := self.mirror(seen, names[shown]):
                names = [g[j] for j in names]
            require((i := names[shown]) not in seen, "a plan shows element %s twice", shown)
            due[seen, held][i] += weight if plan is None else 0
            if plan is not None:
                follow(weight, target, plan[1], names, (*seen, i), held)
                if model.fits(held | 1 << i):
                    follow(weight, target, plan[2], names, (*seen, i), held | 1 << i)

        def best(seen: Seen, held: int) -> Fraction:
            total = Fraction(0)
            for i, weight in due.get((seen, held), Counter()).items():
                total += (skip := best((*seen, i), held))
                if model.fits(held | 1 << i):
                    loss = skip - best((*seen, i), held | 1 << i)
                    total += max(weight - model.chance[i] * loss, Fraction(0))
            return total

        plans, total = weighted(strategy, "the dual", "target plan")
        for weight, target, plan in plans:
            subset([target], "a target", model.n)
            require(model.x[target], "the target %s is owed nothing", target)
            follow(weight, target, self.read_plan(plan), range(model.n), (), 0)
        return Fraction(best((), 0), total)


def feasible_sets(model: Model) -> list[int]:
    """Those of elements with a demand, in increasing order: each comes after its subsets."""
    found = [0]
    for i in model.owed:
        found += [chosen | 1 << i for chosen in found if model.fits(chosen | 1 << i)]
        model.afford(len(found))
    return found


def game_bounds(model: Model, scheme: Any, dual: Any) -> tuple[Fraction, Fraction]:
    ((_, symmetries, rows),), _ = weighted(items(scheme, "scheme", 1), "scheme", "symmetries coins")
    game = Game(model, symmetries)
    worst = game.worst(game.read_coins(rows), (), {0: 1})
    lower = min((worst.get(i, 0) for i in model.owed), default=1)
    return Fraction(lower), Fraction(1) if dual is None else game.best_reply(dual)


# ---- The almighty adversary ----------------------------------------------------------------------


def almighty_bounds(model: Model, scheme: Any, dual: Any) -> tuple[Fraction, Fraction]:
    """An algorithm accepts whatever keeps its selection within a downward-closed family, and no
    other algorithm does better. A family is an integer whose bit S stands for the set S.
    """
    limit(n := model.n, MAX_ALMIGHTY_ELEMENTS, "elements against the almighty adversary")
    without = [sum(1 << s for s in range(1 << n) if not s >> i & 1) for i in range(n)]

    @lru_cache(1 << 20)
    def safe(bad: int, k: int) -> int:
        """Pr[no set of `bad` is all active], on the first k elements, times their denominators."""
        if k == 0:
            return 1 - bad
        top, bottom = model.chance[k - 1].as_integer_ratio()
        holding, lacking = divmod(bad, 1 << (1 << k - 1))
        return (bottom - top) * safe(lacking, k - 1) + top * safe(lacking | holding, k - 1)

    def shares(family: int) -> list[int]:
        """i loses if some active set of the family has no room for it: that set can come first."""
        return [safe(family & without[i] & ~(family >> (1 << i)), n) for i in model.owed]

    policies, total = weighted(scheme, "the scheme", "sets")
    mixed = [0] * len(model.owed)
    for weight, listed in policies:
        sets = {subset(chosen, "a set of a family", n) for chosen in items(listed, "sets")}
        require(all(map(model.fits, sets)), "a family has a set that is not feasible")
        family = sum(1 << s for s in sets | {0})
        for i in range(n):  # add the subsets
            family |= family >> (1 << i) & without[i]
        mixed = [sofar + weight * share for sofar, share in zip(mixed, shares(family), strict=True)]
    lower = Fraction(min(mixed, default=total * model.scale), total * model.scale)
    if dual is None:
        return lower, Fraction(1)
    y = v1.vector(dual, "dual", n)
    prices, unit = common([model.x[i] * y[i] for i in model.owed])
    require(sum(prices) == unit, "the dual does not have sum x_i y_i = 1")
    families = [1]
    for s in feasible_sets(model)[1:]:
        below = sum(1 << (s ^ 1 << i) for i in members(s))
        families += [family | 1 << s for family in families if family & below == below]
        model.afford(len(families), 1 << (1 << n))
    earned = max(sum(map(mul, prices, shares(family))) for family in families)
    return lower, Fraction(earned, unit * model.scale)


# ---- The proof -----------------------------------------------------------------------------------


def prove(model: Model, proof: Any, each: Any) -> None:
    if model.adversary:
        bounds = almighty_bounds if model.arrival == "almighty" else game_bounds
        lower, upper = bounds(model, proof["scheme"], proof["dual"])
        require(rational(proof["lower"], "lower") <= lower, "the scheme reaches only %s", lower)
        require(upper <= rational(proof["upper"], "upper"), "the dual allows a scheme %s", upper)
        return
    if model.order is None or model.vanishing:
        for policy in items(proof["scheme"], "scheme"):
            fields(policy, "a policy of this model", "weight values")
    v1.prove(model, proof, each, Process if model.order is None else Settled)


check = partial(v1.check, versions=((v1.Instance, v1.prove), (Model, prove)))
main = partial(v1.main, judge=check)

if __name__ == "__main__":
    sys.exit(main())
