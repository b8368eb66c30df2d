"""Check a certificate for the optimal selectability c* of a contention resolution instance.

    python checker.py CERT... [--claim C] [--json] [--no-merge] [--max-states N]

This file is all that has to be trusted. It uses the standard library and integers alone, and it
never searches. A certificate proves lower <= c* <= upper with three witnesses:

  decomposition  x is a mixture of feasible sets, so it lies in the polytope.
  scheme         A mixture of algorithms selects each i with probability q_i >= lower * x_i.
  dual           y >= 0, sum x_i y_i = 1, and no algorithm has sum q_i y_i > upper. A c-selectable
                 scheme has c = sum c x_i y_i <= sum q_i y_i, so c <= upper.

A set of elements is an integer whose bit i stands for element i.
Exit status: 0 accepted, 1 refused or claim false, 2 bad usage, 3 undecided.
"""

import argparse
import json
import os
import re
import sys
from array import array
from collections import Counter
from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cache
from itertools import combinations
from math import factorial, gcd, lcm, prod
from typing import Any

MAX_BYTES = 1 << 28
MAX_DIGITS = 200_000
MAX_ELEMENTS = 10_000
MAX_STATES = 1_000_000
MAX_BITS = 2_000_000  # of any common denominator
BITS_PER_STATE = 16_384  # long numbers use up the limit on states sooner
SECRETARY = "1-1/e"


class RefusedError(Exception):
    """The certificate does not prove its statement."""


class TooLargeError(RefusedError):
    """A stated limit was reached before the certificate could be judged."""


def require(condition: object, reason: str) -> None:
    if not condition:
        raise RefusedError(reason)


def limit(size: int, most: int, what: str) -> None:
    if size > most:
        raise TooLargeError(f"too large: more than {most} {what}")


# ---- Reading: every value has one spelling, and nothing is ignored -------------------------------


def natural(digits: str) -> int:
    limit(len(digits), MAX_DIGITS, "digits in a number")
    half = len(digits) // 2  # int() refuses long strings
    if half < 300:
        return int(digits)
    return int(natural(digits[:-half]) * 10**half + natural(digits[-half:]))


def text(value: Fraction) -> str:
    return f"{Decimal(value.numerator)}/{Decimal(value.denominator)}".removesuffix("/1")


def brief(value: object, width: int = 80) -> str:
    shown = text(value) if isinstance(value, Fraction) else json.dumps(value)
    return shown if len(shown) <= width else f"{shown[: width - 20]}...{shown[-17:]}"


def parse(data: bytes) -> Any:
    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        for key, count in Counter(key for key, _ in pairs).items():
            require(count == 1, f"duplicate key {brief(key)}")
        return dict(pairs)

    def whole(token: str) -> int:
        require(re.fullmatch(r"-?[0-9]{1,600}", token), f"{brief(token)} must be a string p/q")
        return int(token)

    limit(len(data), MAX_BYTES, "bytes")
    hooks: Any = dict.fromkeys(("parse_int", "parse_float", "parse_constant"), whole)
    try:
        return json.loads(data.decode(), object_pairs_hook=unique, **hooks)
    except ValueError as error:
        raise RefusedError(f"not complete JSON in UTF-8: {error}") from None


def fields(value: Any, what: str, keys: str, optional: str = "") -> list[Any]:
    require(type(value) is dict, f"{what} must be an object")
    for key in value:
        require(key in keys.split() + optional.split(), f"{what} has unknown key {brief(key)}")
    for key in keys.split():
        require(key in value, f"{what} lacks the key {key}")
    return [value[key] for key in keys.split()]


def items(value: Any, what: str, length: int | None = None) -> list[Any]:
    require(type(value) is list, f"{what} must be a list")
    require(length in (None, len(value)), f"{what} has {len(value)} entries, expected {length}")
    return list(value)


def integer(value: Any, what: str) -> int:
    require(type(value) is int and value >= 0, f"{what} must be a non-negative integer")
    return int(value)


def rational(value: Any, what: str, signed: bool = False) -> Fraction:
    match = type(value) is str and re.fullmatch(r"(-?)(0|[1-9][0-9]*)(?:/([1-9][0-9]*))?", value)
    if not match:
        raise RefusedError(f'{what} must be a string such as "10/19", found {brief(value)}')
    require(signed or not match[1], f"{what} must not be negative, found {brief(value)}")
    bottom = natural(match[3] or "1")
    number = Fraction(natural(match[2]), bottom)
    reduced = number.denominator == bottom and match[3] != "1" and value != "-0"
    require(reduced, f"{what} must be in lowest terms, found {brief(value)}")
    return -number if match[1] else number


def vector(value: Any, what: str, n: int | None = None) -> list[Fraction]:
    return [rational(entry, what) for entry in items(value, what, n)]


def coefficient(value: Any, what: str, signed: bool = False) -> Fraction:
    return rational(str(value) if type(value) is int else value, what, signed)


def subset(value: Any, what: str, n: int) -> int:
    chosen = [integer(i, f"an element of {what}") for i in items(value, what)]
    require(all(i < n for i in chosen), f"{what} has an element that is not below n = {n}")
    require(len(set(chosen)) == len(chosen), f"{what} lists an element twice")
    return sum(1 << i for i in chosen)


def members(mask: int) -> list[int]:
    return [i for i, bit in enumerate(reversed(f"{mask:b}")) if bit == "1"]


def common(numbers: Sequence[Fraction]) -> tuple[list[int], int]:
    """The numbers as integers over their least common denominator, and that denominator."""
    bottom = 1
    for number in numbers:
        bottom = lcm(bottom, number.denominator)
        limit(bottom.bit_length(), MAX_BITS, "bits in a common denominator")
    return [number.numerator * (bottom // number.denominator) for number in numbers], bottom


# ---- Constraints ---------------------------------------------------------------------------------


class Constraint:
    """A downward-closed family, as a state that follows the selected set from `start`."""

    matroid = True
    start: Any
    traits: Sequence[object]

    def blocked(self, state: Any) -> int:
        """The unselected elements that cannot be added; other bits are arbitrary."""
        raise NotImplementedError

    def take(self, state: Any, i: int) -> Any:
        """The state after adding i, which is not blocked."""
        raise NotImplementedError

    def forget(self, state: Any, rest: int) -> Any:
        """A state that allows the same subsets of `rest`."""
        return state

    def twins(self, i: int, j: int) -> bool:
        """True only if exchanging i and j maps feasible sets to feasible sets."""
        return self.traits[i] == self.traits[j]

    def feasible(self, chosen: int) -> bool:
        state = self.start
        for i in members(chosen):
            if self.blocked(state) >> i & 1:
                return False
            state = self.take(state, i)
        return True


class Groups(Constraint):
    """Uniform, partition, laminar, and matching (a group for each vertex). The state: room left."""

    def __init__(self, spec: dict[str, Any], n: int) -> None:
        kind, self.matroid = spec["type"], spec["type"] != "matching"
        if kind == "matching":
            groups = [[members(edges), 1] for edges in read_graph(spec, n)[1]]
        elif kind == "uniform":
            groups = [[list(range(n)), fields(spec, "constraint", "type rank")[1]]]
        else:
            listed = items(fields(spec, "constraint", "type groups")[1], "groups")
            groups = [fields(group, "a group", "elements capacity") for group in listed]
        limit(len(groups), 2 * MAX_ELEMENTS, "groups")
        self.masks = [subset(group, "a group", n) for group, _ in groups]
        self.start = tuple(integer(room, "a rank or capacity") for _, room in groups)
        for a, b in combinations(self.masks, 2) if self.matroid else ():
            if a & b:
                require(kind == "laminar" and a & b in (a, b), f"the groups are not {kind}")
        self.traits = [bytes(mask >> i & 1 for mask in self.masks) for i in range(n)]

    def blocked(self, state: tuple[int, ...]) -> int:
        return union(mask for mask, room in zip(self.masks, state, strict=True) if room == 0)

    def take(self, state: tuple[int, ...], i: int) -> tuple[int, ...]:
        return tuple([room - (m >> i & 1) for m, room in zip(self.masks, state, strict=True)])

    def forget(self, state: tuple[int, ...], rest: int) -> tuple[int, ...]:
        return tuple(map(min, state, [(mask & rest).bit_count() for mask in self.masks]))


class Forests(Constraint):
    """The state names each vertex's component."""

    def __init__(self, spec: dict[str, Any], n: int) -> None:
        self.ends, self.edges_at = read_graph(spec, n)
        self.traits, self.start = self.ends, tuple(range(len(self.edges_at)))
        self.loops = sum(1 << i for i, (u, v) in enumerate(self.ends) if u == v)

    def blocked(self, state: tuple[int, ...]) -> int:
        inside, met = self.loops, [0] * len(state)
        for part, edges in zip(state, self.edges_at, strict=True):
            inside |= met[part] & edges  # met twice: both ends are in this component
            met[part] |= edges
        return inside

    def take(self, state: tuple[int, ...], i: int) -> tuple[int, ...]:
        kept, lost = (state[v] for v in self.ends[i])
        return tuple([kept if part == lost else part for part in state])

    def forget(self, state: tuple[int, ...], rest: int) -> tuple[int, ...]:
        first: dict[int, int] = {}  # a component is named after its first vertex still in play
        edges = enumerate(self.edges_at)
        return tuple([first.setdefault(state[v], v) if at & rest else v for v, at in edges])


class Knapsack(Constraint):
    """The state is the room left."""

    matroid = False

    def __init__(self, spec: dict[str, Any], n: int) -> None:
        _, sizes, capacity = fields(spec, "constraint", "type sizes capacity")
        given = [
            coefficient(s, "a size or capacity") for s in [capacity, *items(sizes, "sizes", n)]
        ]
        self.start, *self.sizes = common(given)[0]
        self.traits = self.sizes

    def blocked(self, state: int) -> int:
        return sum(1 << i for i, size in enumerate(self.sizes) if size > state)

    def take(self, state: int, i: int) -> int:
        return state - self.sizes[i]

    def forget(self, state: int, rest: int) -> int:
        return min(state, sum(self.sizes[i] for i in members(rest)))


Rows = tuple[tuple[int, ...], ...]


class Linear(Constraint):
    """The state is the matrix modulo the selected columns: a zero column is a spanned one."""

    def __init__(self, spec: dict[str, Any], n: int) -> None:
        _, matrix, field = fields(spec, "constraint", "type matrix field")
        self.p, self.n = integer(field, "field"), n
        require(self.p == 0 or is_prime(self.p), "field must be 0 or a prime below 2^64")
        rows = []
        for given in items(matrix, "matrix"):
            row, bottom = common(
                [coefficient(a, "an entry", True) for a in items(given, "a row", n)]
            )
            require(self.p == 0 or bottom % self.p, "an entry's denominator is 0 in the field")
            rows.append(self.scaled(row))
        self.start = tuple(rows)
        self.traits = [[row[i] for row in rows] for i in range(n)]

    def scaled(self, row: Sequence[int]) -> tuple[int, ...]:
        """One fixed non-zero multiple of the row."""
        if self.p:
            inverse = pow(next((a for a in row if a % self.p), 1), -1, self.p)
            return tuple(a * inverse % self.p for a in row)
        divisor = gcd(*row) if next((a for a in row if a), 0) > 0 else -gcd(*row)
        return tuple(a // (divisor or 1) for a in row)

    def cleared(self, rows: Rows, pivot: tuple[int, ...], i: int) -> Rows:
        pairs = ((row[i], zip(row, pivot, strict=True)) for row in rows)
        return tuple(self.scaled([a * pivot[i] - b * f for a, b in pair]) for f, pair in pairs)

    def blocked(self, state: Rows) -> int:
        return sum(1 << i for i in range(self.n) if not any(row[i] for row in state))

    def take(self, state: Rows, i: int) -> Rows:
        return self.cleared(state, next(row for row in state if row[i]), i)

    def forget(self, state: Rows, rest: int) -> Rows:
        todo = tuple(self.scaled([a * (rest >> i & 1) for i, a in enumerate(r)]) for r in state)
        done: Rows = ()
        for i in members(rest):  # Gauss-Jordan elimination, which keeps the row space
            if pivot := next((row for row in todo if row[i]), None):
                done, todo = (*self.cleared(done, pivot, i), pivot), self.cleared(todo, pivot, i)
        return done


class Listed(Constraint):
    """`bases` and `sets`. The state holds the listed sets that contain the selected set."""

    def __init__(self, spec: dict[str, Any], n: int) -> None:
        kind = spec["type"]
        listed = items(fields(spec, "constraint", f"type {kind}")[1], kind)
        require(listed, f"{kind} must not be empty")
        self.start = frozenset(subset(chosen, f"one of the {kind}", n) for chosen in listed)
        self.matroid = kind == "bases"
        if self.matroid:
            require(len({b.bit_count() for b in self.start}) == 1, "the bases differ in size")
            # Exchange holds when each basis meets {f : B - e + f is a basis}, for all e in B.
            completions: dict[int, int] = {}
            for b in self.start:
                for e in members(b):
                    completions[b ^ 1 << e] = completions.get(b ^ 1 << e, 0) | 1 << e
            for options in set(completions.values()):
                require(all(b & options for b in self.start), "the bases fail basis exchange")

    def blocked(self, state: frozenset[int]) -> int:
        return ~union(state)

    def take(self, state: frozenset[int], i: int) -> frozenset[int]:
        return frozenset(chosen ^ 1 << i for chosen in state if chosen >> i & 1)

    def forget(self, state: frozenset[int], rest: int) -> frozenset[int]:
        parts = {chosen & rest for chosen in state}
        # In a matroid every independent subset of `rest` lies in one of the largest.
        least = max(map(int.bit_count, parts)) if self.matroid else 0
        return frozenset(part for part in parts if part.bit_count() >= least)

    def twins(self, i: int, j: int) -> bool:
        both = 1 << i | 1 << j
        return all(s ^ both in self.start for s in self.start if (s & both).bit_count() == 1)


KINDS = {
    "uniform": Groups, "partition": Groups, "laminar": Groups, "graphic": Forests, "linear": Linear,
    "bases": Listed, "matching": Groups, "knapsack": Knapsack, "sets": Listed,
}  # fmt: skip


def read_graph(spec: dict[str, Any], n: int) -> tuple[list[list[int]], list[int]]:
    """The two ends of each edge, and the set of edges at each vertex."""
    listed = items(fields(spec, "constraint", "type edges")[1], "edges", n)
    labels = [v for edge in listed for v in items(edge, "an edge", 2)]
    require(all(type(v) in (int, str) for v in labels), "a vertex is an integer or a string")
    number = {v: k for k, v in enumerate(dict.fromkeys(labels))}
    require(len(set(map(str, number))) == len(number), "a vertex is both a number and a string")
    edges_at = [0] * len(number)
    for k, v in enumerate(labels):
        edges_at[number[v]] |= 1 << k // 2
    return [sorted((number[u], number[v])) for u, v in listed], edges_at


def union(masks: Iterable[int]) -> int:
    result = 0
    for mask in masks:
        result |= mask
    return result


def is_prime(p: int) -> bool:
    """Miller-Rabin. These twelve bases decide every number below 2^64."""
    bases = (2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37)
    if not 37 < p < 1 << 64:
        return p in bases
    odd = [(p - 1) >> k for k in range(64) if (p - 1) % (1 << k) == 0]  # p-1, (p-1)/2, ..., odd
    return all(pow(a, odd[-1], p) == 1 or p - 1 in [pow(a, e, p) for e in odd[1:]] for a in bases)


# ---- The instance --------------------------------------------------------------------------------


class Instance:
    def __init__(self, spec: Any, merge: bool, max_states: int) -> None:
        keys = "constraint x order decomposition"
        constraint, x, self.order, parts = fields(spec, "instance", keys, "name elements values")
        self.n = n = len(items(x, "x"))
        limit(n, MAX_ELEMENTS, "elements")
        self.x, self.merge, self.max_states = vector(x, "x"), merge, max_states
        kind = constraint.get("type") if type(constraint) is dict else None
        require(kind in list(KINDS), f"unknown constraint type {brief(kind)}")
        self.constraint: Constraint = KINDS[str(kind)](constraint, n)
        self.fixed = self.order not in ("random", "offline")
        if self.fixed:
            subset(items(self.order, "order (unless random or offline)", n), "order", n)
        require(type(spec.get("name", "")) is str, "name must be a string")
        labels = items(spec.get("elements", x), "elements", n)
        require(all(type(v) in (int, str) for v in labels), "a label is an integer or a string")
        vector(spec.get("values", x), "values", n)
        self.check_decomposition(parts)

        # x_i = chance[i] / unit. A probability times `scale` is an integer, with a factor `unit`
        # to spare, so every division below is exact.
        bottoms = [p.denominator for p in self.x]
        limit(sum(b.bit_length() for b in bottoms), MAX_BITS, "bits in the denominators of x")
        self.chance, self.unit = common(self.x)
        self.scale = self.unit * prod(bottoms) * (factorial(n) if self.order == "random" else 1)

    def check_decomposition(self, parts: Any) -> None:
        pairs = [fields(part, "a part", "weight set") for part in items(parts, "decomposition")]
        weights, total = common([rational(weight, "a weight") for weight, _ in pairs])
        require(sum(weights) == total, "the weights of the decomposition do not sum to 1")
        covered = [0] * self.n
        for weight, (_, chosen) in zip(weights, pairs, strict=True):
            mask = subset(chosen, "a set of the decomposition", self.n)
            require(self.constraint.feasible(mask), f"the set {brief(chosen)} is not feasible")
            for i in chosen:
                covered[i] += weight
        for i, p in enumerate(self.x):
            require(covered[i] == p * total, f"the decomposition does not give element {i} its x")

    def afford(self, states: int, largest: int = 1) -> None:
        """Refuse to hold this many numbers as long as `largest * scale`."""
        bits = max(BITS_PER_STATE, self.scale.bit_length() + largest.bit_length())
        limit(states, self.max_states * BITS_PER_STATE // bits, "states (see --max-states)")

    def arrivals(self, rest: int) -> list[int]:
        """The equally likely next elements, when `rest` is still to come."""
        return [next(i for i in self.order if rest >> i & 1)] if self.fixed else members(rest)

    def classes(self, vectors: list[list[int]]) -> list[int]:
        """Sets of elements that neither the constraint, x nor any vector tells apart."""
        alike: dict[object, list[list[int]]] = {}
        for i in range(self.n):
            found = alike.setdefault((self.x[i], *(v[i] for v in vectors)), [])
            group = next((g for g in found if self.constraint.twins(g[0], i)), None)
            if group is None:
                found.append(group := [])
            group.append(i)
        return [sum(1 << i for i in group) for found in alike.values() for group in found]


# ---- Algorithms: each evaluation returns q times `scale`, summed over each class -----------------


class Online:
    """The graph of states (elements still to come, constraint state), for `values` policies.

    Merging drops the elements that can no longer be selected, which leaves the relative order of
    the others as it was. The members of a class are taken to arrive lowest first: by symmetry
    only their number matters. Without merging, a state also records the selected set.
    """

    def __init__(self, instance: Instance, classes: list[int], order: list[int] | None) -> None:
        self.instance, self.first = instance, [members(group)[0] for group in classes]
        self.chance = [instance.chance[i] for i in self.first] + [0]  # the last class: blocked
        family, merge = instance.constraint, instance.merge
        layers: list[list[Any]] = [[] for _ in range(instance.n + 1)]
        numbers: dict[Any, int] = {}

        @cache
        def node(rest: int, state: Any, selected: int) -> int:
            if merge:
                rest &= ~family.blocked(state)
                state = family.forget(state, rest)
            if (key := (rest, state, selected)) not in numbers:
                numbers[key] = len(numbers)
                layers[rest.bit_count()].append(key)
            return numbers[key]

        coming = range(instance.n) if order is None else order
        live = sum(
            1 << i for i in coming if not merge or (instance.x[i] and family.feasible(1 << i))
        )
        if order is None:  # each choice of counts is a state, with nothing selected yet
            instance.afford(prod((group & live).bit_count() + 1 for group in classes))
        node(live, family.start, 0)
        # An arc: out of `ways` arrivals at node `here`, `count` are of class k. The next node is
        # `take` if that element is selected, else `skip`. Six numbers an arc, in one flat list.
        arcs = array("q")
        for layer in reversed(layers[1:]):
            for rest, state, selected in layer:
                here, blocked = (
                    numbers[rest, state, selected],
                    0 if merge else family.blocked(state),
                )
                if order is None:
                    ways, rows = rest.bit_count(), [k for k, c in enumerate(classes) if c & rest]
                else:  # class i is element i alone
                    ways, rows = 1, [next(i for i in order if rest >> i & 1)]
                for k in rows:
                    group = classes[k] & rest
                    bit = group & -group
                    skip = node(rest ^ bit, state, selected)
                    if blocked & bit:
                        arcs.extend((here, ways, len(classes), 1, skip, skip))
                    else:
                        after = family.take(state, bit.bit_length() - 1)
                        take = node(rest ^ bit, after, 0 if merge else selected | bit)
                        arcs.extend((here, ways, k, group.bit_count(), skip, take))
                # Give up early if layers of this width would pass the limit ten times over.
                instance.afford(max(len(numbers), len(layer) * rest.bit_count() // 10))
            node.cache_clear()
        self.size, self.arcs = len(numbers), [arcs[field::6] for field in range(6)]

    def induction(self, values: list[int]) -> tuple[int, list[bool]]:
        """The best expected value times `scale`, and for each arc whether to accept."""
        self.instance.afford(self.size, max(values, default=0))
        worth = [values[i] * self.instance.scale for i in self.first] + [0]
        future, accepts, chance, unit = [0] * self.size, [], self.chance, self.instance.unit
        for here, ways, k, count, skip, take in zip(*map(reversed, self.arcs), strict=True):
            value = future[skip]
            gain = worth[k] + future[take] - value
            accepts.append(gain > 0)
            if gain > 0:
                value += gain // unit * chance[k]
            future[here] += value if ways == count else value // ways * count
        return future[0], accepts[::-1]

    def flow(self, accepts: list[bool]) -> list[int]:
        chance, unit = self.chance, self.instance.unit
        reach, q = [self.instance.scale] + [0] * self.size, [0] * len(self.first)
        for here, ways, k, count, skip, take, accept in zip(*self.arcs, accepts, strict=True):
            mass = reach[here] if ways == count else reach[here] // ways * count
            if accept:
                taken = mass // unit * chance[k]
                q[k] += taken
                reach[take] += taken
                mass -= taken
            reach[skip] += mass
        return q

    def best(self, values: list[int]) -> int:
        return self.induction(values)[0]

    def run(self, values: list[int]) -> list[int]:
        return self.flow(self.induction(values)[1])


class Offline:
    """`values` policies that see the whole active set."""

    def __init__(self, instance: Instance, classes: list[int]) -> None:
        self.instance, self.classes = instance, classes
        self.greedy = instance.merge and instance.constraint.matroid
        if not self.greedy:
            instance.afford(1 << instance.n)
            self.feasible = [s for s in range(1 << instance.n) if instance.constraint.feasible(s)]

    def best(self, values: list[int]) -> int:
        return sum(v * q for v, q in zip(values, self.run(values), strict=True))

    def run(self, values: list[int]) -> list[int]:
        instance, n = self.instance, self.instance.n
        if self.greedy:  # optimal in a matroid: take what fits, by falling value and rising number
            order = sorted((i for i in range(n) if values[i]), key=lambda i: -values[i])
            graph = Online(instance, self.classes, order)
            return graph.flow([True] * len(graph.arcs[0]))
        instance.afford(1 << n, max(values, default=0))
        # score(S) = 2^n value(S) - S ranks sets by value, then by the smaller number.
        chances, score, best = [instance.scale], [0], [0] * (1 << n)
        for i in range(n):
            active = [mass // instance.unit * instance.chance[i] for mass in chances]
            chances = [mass - part for mass, part in zip(chances, active, strict=True)] + active
            score += [s + (values[i] << n) - (1 << i) for s in score]
        for chosen in self.feasible:
            best[chosen] = score[chosen]
        for i in range(n):  # afterwards best[A] is the top score among feasible subsets of A
            best = [max(s, best[a & ~(1 << i)]) for a, s in enumerate(best)]
        returned: Counter[int] = Counter()
        for top, mass in zip(best, chances, strict=True):
            returned[-top % (1 << n)] += mass
        return [sum(mass for s, mass in returned.items() if s >> i & 1) for i in range(n)]


def run_offline_table(instance: Instance, table: Any) -> list[int]:
    q, listed = [0] * instance.n, set()
    for row in items(table, "table"):
        pair = fields(row, "a row", "active selected")
        active, selected = (subset(chosen, "a row", instance.n) for chosen in pair)
        require(active not in listed, f"two rows have the active set {brief(pair[0])}")
        require(selected & ~active == 0, f"the row {brief(row)} selects an inactive element")
        require(instance.constraint.feasible(selected), f"the row {brief(row)} is infeasible")
        listed.add(active)
        mass = instance.scale
        for i, chance in enumerate(instance.chance):
            mass = mass // instance.unit * (chance if active >> i & 1 else instance.unit - chance)
        for i in members(selected):
            q[i] += mass
    return q


def run_online_table(instance: Instance, table: Any) -> list[int]:
    n, everything, rows = instance.n, (1 << instance.n) - 1, set()
    for row in items(table, "table"):
        a, b, i = fields(row, "a row", "seen selected accept")
        seen, selected, bit = (subset(chosen, "a row", n) for chosen in (a, b, [i]))
        before = sum(1 << j for j in instance.order[: len(a)]) if instance.fixed else seen
        arrives = seen == before and not seen & bit and i in instance.arrivals(everything ^ seen)
        require(arrives, f"in the row {brief(row)}, the element cannot arrive after those seen")
        require(selected & ~seen == 0, f"the row {brief(row)} has selected an unseen element")
        require(instance.constraint.feasible(selected | bit), f"the row {brief(row)} is infeasible")
        require((seen, selected, i) not in rows, f"the row {brief(row)} is listed twice")
        rows.add((seen, selected, i))
    reach, q, states = {(0, 0): instance.scale}, [0] * n, 0
    for _ in range(max((seen.bit_count() + 1 for seen, _, _ in rows), default=0)):
        after: Counter[tuple[int, int]] = Counter()
        for (seen, selected), mass in reach.items():
            coming = instance.arrivals(everything ^ seen)
            share = mass // (len(coming) * instance.unit)
            for i in coming:
                taken = share * instance.chance[i] if (seen, selected, i) in rows else 0
                after[seen | 1 << i, selected] += share * instance.unit - taken
                if taken:
                    q[i] += taken
                    after[seen | 1 << i, selected | 1 << i] += taken
            instance.afford(states + len(after))
        reach, states = after, states + len(after)
    return q


# ---- The proof -----------------------------------------------------------------------------------


def prove(
    document: Any, merge: bool, max_states: int, each: Any
) -> tuple[Instance, Fraction, Fraction]:
    """Return the instance and the bounds on its c*, or raise RefusedError."""
    keys = "format version instance lower upper scheme dual"
    name, version, spec, low, high, scheme, dual = fields(document, "the certificate", keys)
    require(name == "ocrs-certificate", f"unknown format {brief(name)}")
    require(integer(version, "version") == 1, f"unknown version {version}; this checker reads 1")
    instance = Instance(spec, merge, max_states)
    n, lower, upper = instance.n, rational(low, "lower"), rational(high, "upper")
    require(lower <= upper and lower <= 1, "lower must be at most upper and at most 1")

    named: dict[int, list[int]] = {}  # a policy does not change when its values are scaled
    for j, policy in enumerate(items(scheme, "scheme")):
        fields(policy, "a policy", "weight", "values table")
        require(len(policy) == 2, "a policy has either values or a table")
        if "values" in policy:
            named[j] = common(vector(policy["values"], "values", n))[0]
    weights, total = common([rational(policy["weight"], "a weight") for policy in scheme])
    require(sum(weights) == total, "the weights of the scheme do not sum to 1")
    require(dual is not None or upper == 1, "the dual may be null only when upper is 1")
    y, y_unit = common([] if dual is None else vector(dual, "dual", n))
    if dual is not None:
        paid = sum(chance * price for chance, price in zip(instance.chance, y, strict=True))
        require(paid == instance.unit * y_unit, "the dual does not have sum x_i y_i = 1")

    classes, vectors = [1 << i for i in range(n)], [*named.values()] + ([y] if y else [])
    if merge and instance.order == "random" and len(named) == len(scheme):
        classes = instance.classes(vectors)
    offline, order = instance.order == "offline", instance.order if instance.fixed else None
    if vectors:
        engine = Offline(instance, classes) if offline else Online(instance, classes, order)
    if y:
        enough = engine.best(y) <= upper * instance.scale * y_unit
        require(enough, f"some algorithm earns more than upper = {brief(upper)} from the dual")

    mixed, run_table = [0] * len(classes), run_offline_table if offline else run_online_table
    columns = each(
        lambda j: engine.run(named[j]) if j in named else run_table(instance, scheme[j]["table"]),
        range(len(scheme)),
    )
    for weight, q in zip(weights, columns, strict=True):
        mixed = [so_far + weight * part for so_far, part in zip(mixed, q, strict=True)]
    owed = lower.numerator * (instance.scale // instance.unit) * total
    for group, kept in zip(classes, mixed, strict=True):
        i = group.bit_length() - 1
        enough = kept * lower.denominator >= owed * group.bit_count() * instance.chance[i]
        require(enough, f"the scheme gives element {i} less than lower = {brief(lower)}")
    return instance, lower, upper


def at_least(value: Fraction, claim: str) -> bool:
    if claim != SECRETARY:
        return value >= rational(claim, "the claim", signed=True)
    # The partial sums top / bottom of sum (-1)^k / k! are within 1 / bottom of 1/e, which is
    # irrational: sooner or later 1 - value is further from them than that.
    rest, top, bottom, k = 1 - value, 0, 1, 1
    while abs(distance := top * rest.denominator - bottom * rest.numerator) <= rest.denominator:
        for step in range(k + 1, 2 * k + 1):
            top, bottom = top * step + (-1) ** step, bottom * step
        k *= 2
    return distance > 0


def check(
    data: bytes,
    claim: str | None = None,
    merge: bool = True,
    max_states: int = MAX_STATES,
    each: Any = map,
) -> tuple[int, dict[str, Any]]:
    """Judge one certificate. Return the exit status and the report. `each` is a map()."""
    try:
        document = parse(data)
        instance, lower, upper = prove(document, merge, max_states, each)
    except RecursionError:
        return 1, {"valid": False, "reason": "the JSON is nested too deeply"}
    except MemoryError:
        return 3, {"valid": False, "reason": "too large: out of memory"}
    except RefusedError as error:
        return 3 if isinstance(error, TooLargeError) else 1, {"valid": False, "reason": str(error)}
    if claim is None and instance.constraint.matroid:
        claim = "1/2" if instance.fixed else SECRETARY
    status, holds = 0, None
    if claim is not None:
        holds = at_least(lower, claim) or (
            None if at_least(min(upper, Fraction(1)), claim) else False
        )
        status = {True: 0, False: 1, None: 3}[holds]
    spec = document["instance"]
    bounds = f"c* = {brief(lower)}" if lower == upper else f"{brief(lower)} <= c* <= {brief(upper)}"
    statement = f"{bounds} for {instance.n} elements, x in the polytope, with" + "".join(
        f"\n  {key:<10} {brief(spec[key], 2000)}" for key in ("constraint", "x", "order")
    )
    report = {"valid": True, "lower": document["lower"], "upper": document["upper"]}
    return status, report | {"claim": claim, "holds": holds, "statement": statement}


def read_claim(given: str) -> str:
    if given.replace(" ", "") == SECRETARY:
        return SECRETARY
    match = re.fullmatch(r"(-?)([0-9]+)(?:\.([0-9]+)|/(0*[1-9][0-9]*))?", given.strip())
    if not match or len(given) > MAX_DIGITS:
        raise argparse.ArgumentTypeError(f"{brief(given)} is not p/q, a decimal or {SECRETARY}")
    sign, whole, decimals, bottom = match.groups("")
    value = Fraction(natural(whole + decimals), natural(bottom or "1") * 10 ** len(decimals))
    return text(-value if sign else value)


def describe(path: str, report: dict[str, Any]) -> str:
    if not report["valid"]:
        return f"{path!a}: NOT ACCEPTED: {report['reason']}"
    lines = f"{path!a}: ACCEPTED. Proved: {report['statement']}"
    verdict = {True: "holds", False: "is FALSE", None: "is not settled"}[report["holds"]]
    return f"{lines}\nThe claim c* >= {report['claim']} {verdict}." if report["claim"] else lines


def main(arguments: Sequence[str] | None = None, prog: str | None = None) -> int:
    parser = argparse.ArgumentParser(prog, description="Check certificates; say what they prove.")
    parser.add_argument("files", nargs="+", metavar="CERT", help="a file, or - for standard input")
    parser.add_argument("--claim", type=read_claim, help="p/q or 1-1/e (default: the paper's)")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.add_argument("--no-merge", action="store_true", help="merge no states (small n only)")
    parser.add_argument("--max-states", type=int, default=MAX_STATES, metavar="N", help="the limit")
    options = parser.parse_args(arguments)
    results = []
    for path in options.files:
        try:
            with open(0 if path == "-" else path, "rb", closefd=path != "-") as file:
                data = file.read(MAX_BYTES + 1)
            results.append(check(data, options.claim, not options.no_merge, options.max_states))
        except OSError as error:
            print(f"error: cannot read {path!a}: {error.strerror}", file=sys.stderr)
            results.append((2, {"valid": False, "reason": f"cannot read it: {error.strerror}"}))
    reports = [{"file": path} | r for path, (_, r) in zip(options.files, results, strict=True)]
    several = {"valid": all(report["valid"] for report in reports), "files": reports}
    output = "\n".join(describe(report["file"], report) for report in reports)
    if options.json:
        output = json.dumps(several if len(reports) > 1 else reports[0])
    try:
        print(output, flush=True)
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # or Python fails again as it exits
        print(f"error: cannot write the report: {error.strerror}", file=sys.stderr)
        return 2
    return min((status for status, _ in results), key=[2, 1, 3, 0].index)


if __name__ == "__main__":
    sys.exit(main())
