"""Check a certificate for the optimal selectability c* of a contention resolution instance.

    python checker.py CERT... [--claim C] [--at-most C] [--json] [--no-merge] [--max-states N]

For version 1, this file is all that has to be trusted. It uses the standard library and exact
arithmetic alone, and never searches. Three witnesses prove lower <= c* <= upper:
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
from bisect import bisect
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cache, partial, reduce
from hashlib import sha256
from itertools import accumulate, islice, pairwise
from math import factorial, gcd, lcm, prod
from operator import mul, or_
from typing import Any

MAX_BYTES = 1 << 28
MAX_DIGITS = 200_000
MAX_ELEMENTS = 10_000
MAX_STATES = 1_000_000
MAX_BITS = 2_000_000  # of any common denominator
MAX_VECTOR_BITS = 1 << 32  # of a list of sets, or of numbers over their common denominator
MAX_EXCHANGES = 1 << 35  # bases times hyperplanes, the work of checking basis exchange
BITS_PER_STATE = 16_384  # long numbers use up the limit on states sooner
IRRATIONAL = ("1/e", "1-1/e")  # the claims that are not fractions
UNSTATED = ("name", "elements", "values", "decomposition")  # no part of what is proved
Row = tuple[int, ...]


class RefusedError(Exception):
    """The certificate does not prove its statement."""


class TooLargeError(RefusedError):
    """A stated limit was reached before the certificate could be judged."""


def require(condition: object, reason: str, *found: object) -> None:
    if not condition:
        raise RefusedError(reason % tuple(map(brief, found)))


def limit(size: int, most: int, what: str) -> None:
    if size > most:
        raise TooLargeError(f"too large: more than {most} {what}")


def text(value: Fraction) -> str:  # str() refuses long integers
    return f"{Decimal(value.numerator)}/{Decimal(value.denominator)}".removesuffix("/1")


def brief(value: object, most: int = 80) -> str:
    if isinstance(value, Fraction):
        parts = [p if len(p) <= 40 else f"{p[:12]}...{p[-12:]}" for p in text(value).split("/")]
        whole, rest = divmod((value * 10**10 + Fraction(1, 2)) // 1, 10**10)
        return "/".join(parts) + (f" (about {whole}.{rest:010})" if 0 < value < 1 else "")
    return s if len(s := json.dumps(value)) <= most else f"{s[: most - 20]}...{s[-17:]}"


# ---- Reading: every number is exact, and nothing is ignored --------------------------------------


def parse(data: bytes) -> Any:
    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        for key, count in Counter(key for key, _ in pairs).items():
            require(count == 1, "duplicate key %s", key)
        return dict(pairs)

    def whole(token: str) -> int:
        require(re.fullmatch(r"-?[0-9]{1,600}", token), "%s must be a string p/q", token)
        return int(token)

    limit(len(data), MAX_BYTES, "bytes")
    hooks: Any = {"parse_int": whole, "parse_float": whole, "parse_constant": whole}
    try:
        return json.loads(data.decode(), object_pairs_hook=unique, **hooks)
    except ValueError as error:
        raise RefusedError(f"not complete JSON in UTF-8: {error}") from None


def fields(value: Any, what: str, keys: str, optional: Sequence[str] = ()) -> list[Any]:
    require(type(value) is dict, f"{what} must be an object")
    for key in [*value, *keys.split()]:
        require(key in keys.split() or key in optional, f"{what} has unknown key %s", key)
        require(key in value, f"{what} lacks the key {key}")
    return [value[key] for key in keys.split()]


def items(value: Any, what: str, length: int | None = None) -> list[Any]:
    require(type(value) is list, f"{what} must be a list")
    require(length in (None, len(value)), f"{what} has %s entries, expected %s", len(value), length)
    return list(value)


def integer(value: Any, what: str) -> int:
    require(type(value) is int and value >= 0, f"{what} must be a non-negative integer")
    return int(value)


def natural(digits: str) -> int:
    limit(len(digits), MAX_DIGITS, "digits in a number")
    return int(Decimal(digits))  # int() alone refuses long strings


def rational(value: Any, what: str, signed: bool = False) -> Fraction:
    match = type(value) is str and re.fullmatch(r"(-?)(0|[1-9][0-9]*)(?:/([1-9][0-9]*))?", value)
    if not match:
        raise RefusedError(f'{what} must be a string such as "10/19", found {brief(value)}')
    require(signed or not match[1], f"{what} must not be negative, found %s", value)
    bottom = natural(match[3] or "1")
    number = Fraction(natural(match[2]), bottom)
    reduced = number.denominator == bottom and match[3] != "1" and value != "-0"
    require(reduced, f"{what} must be in lowest terms, found %s", value)
    return -number if match[1] else number


def vector(value: Any, what: str, n: int) -> list[Fraction]:
    return [rational(entry, what) for entry in items(value, what, n)]


def coefficient(value: Any, what: str, signed: bool = False) -> Fraction:
    return rational(str(value) if type(value) is int else value, what, signed)


def subset(value: Any, what: str, n: int) -> int:
    chosen = [integer(i, f"an element of {what}") for i in items(value, what)]
    require(all(i < n for i in chosen), f"{what} has an element that is not below n = %s", n)
    require(len(set(chosen)) == len(chosen), f"{what} lists an element twice")
    return sum(1 << i for i in chosen)


def members(mask: int) -> list[int]:
    return [bit.start() for bit in re.finditer("1", f"{mask:b}"[::-1])]


def common(numbers: Sequence[Fraction]) -> tuple[list[int], int]:
    """The numbers as integers over their least common denominator, and that denominator."""
    bottom = 1
    for number in numbers:
        bottom = lcm(bottom, number.denominator)
        limit(bottom.bit_length(), MAX_BITS, "bits in a common denominator")
        limit(bottom.bit_length() * len(numbers), MAX_VECTOR_BITS, "bits in a list of numbers")
    return [number.numerator * (bottom // number.denominator) for number in numbers], bottom


# ---- Constraints ---------------------------------------------------------------------------------


class Constraint:
    """A downward-closed family. `start` and `take` define it; the rest only merges states."""

    matroid = True
    start: Any
    take: Callable[..., Any]  # (state, i): the state after adding i, or None if that is infeasible
    blocked: Callable[..., int]  # (state): of the unselected non-loops, those that cannot be added
    forget: Callable[..., Any]  # (state, rest): a state that allows the same subsets of `rest`
    traits: Sequence[object]

    def twins(self, i: int, j: int) -> bool:
        """True only if exchanging i and j maps feasible sets to feasible sets."""
        return self.traits[i] == self.traits[j]


class Groups(Constraint):
    """Uniform, partition, laminar, and matching (a group for each vertex). The state: room left."""

    def __init__(self, spec: dict[str, Any], n: int) -> None:
        kind, self.matroid = spec["type"], spec["type"] != "matching"
        if kind == "matching":
            groups: list[Any] = [[members(edges), 1] for edges in read_graph(spec, n)[1]]
        elif kind == "uniform":
            groups = [[list(range(n)), fields(spec, "constraint", "type rank")[1]]]
        else:
            listed = items(fields(spec, "constraint", "type groups")[1], "groups")
            groups = [fields(group, "a group", "elements capacity") for group in listed]
        limit(len(groups), 2 * MAX_ELEMENTS, "groups")
        self.masks = [subset(group, "a group", n) for group, _ in groups]
        self.start = tuple(integer(room, "a rank or capacity") for _, room in groups)
        self.groups_of: list[list[int]] = [[] for _ in range(n)]  # each list by rising size
        for g in sorted(range(len(groups)), key=lambda g: len(groups[g][0])):
            for i in groups[g][0]:
                self.groups_of[i].append(g)
        for chain in self.groups_of if self.matroid else ():
            for a, b in pairwise(chain):
                nested = self.masks[a] & ~self.masks[b] == 0
                require(kind == "laminar" and nested, f"the groups are not {kind}")
        self.traits = self.groups_of

    def take(self, state: tuple[int, ...], i: int) -> tuple[int, ...] | None:
        room = list(state)
        for g in self.groups_of[i]:
            if room[g] == 0:
                return None
            room[g] -= 1
        return tuple(room)

    def blocked(self, state: tuple[int, ...]) -> int:
        return reduce(or_, [self.masks[g] for g, room in enumerate(state) if room == 0], 0)

    def forget(self, state: tuple[int, ...], rest: int) -> tuple[int, ...]:
        return tuple(map(min, state, [(mask & rest).bit_count() for mask in self.masks]))


class Forests(Constraint):
    """The state names each vertex's component."""

    def __init__(self, spec: dict[str, Any], n: int) -> None:
        self.ends, self.edges_at = read_graph(spec, n)
        self.traits, self.start = self.ends, tuple(range(len(self.edges_at)))

    def take(self, state: tuple[int, ...], i: int) -> tuple[int, ...] | None:
        u, v = self.ends[i]
        kept, lost = state[u], state[v]
        return None if kept == lost else tuple([kept if part == lost else part for part in state])

    def blocked(self, state: tuple[int, ...]) -> int:
        inside, met = 0, [0] * len(state)
        for part, edges in zip(state, self.edges_at, strict=True):
            inside |= met[part] & edges  # met twice: both ends are in this component
            met[part] |= edges
        return inside

    def forget(self, state: tuple[int, ...], rest: int) -> tuple[int, ...]:
        first: dict[int, int] = {}  # a component is named after its first vertex still in play
        edges = enumerate(self.edges_at)
        return tuple([first.setdefault(state[v], v) if at & rest else v for v, at in edges])


class Knapsack(Constraint):
    """The state is the room left."""

    def __init__(self, spec: dict[str, Any], n: int) -> None:
        _, sizes, capacity = fields(spec, "constraint", "type sizes capacity")
        given = [capacity, *items(sizes, "sizes", n)]
        self.start, *self.sizes = common([coefficient(s, "a size or capacity") for s in given])[0]
        self.traits, self.matroid = self.sizes, False

    def take(self, state: int, i: int) -> int | None:
        return None if self.sizes[i] > state else state - self.sizes[i]

    def blocked(self, state: int) -> int:
        return sum(1 << i for i, size in enumerate(self.sizes) if size > state)

    def forget(self, state: int, rest: int) -> int:
        return min(state, sum(self.sizes[i] for i in members(rest)))


class Linear(Constraint):
    """The state is the matrix modulo the selected columns: a zero column is a spanned one."""

    def __init__(self, spec: dict[str, Any], n: int) -> None:
        _, matrix, field = fields(spec, "constraint", "type matrix field")
        self.p = integer(field, "field")
        limit(self.p.bit_length(), 64, "bits in the field's size")
        require(self.p == 0 or is_prime(self.p), "field must be 0 or a prime")
        given = [a for row in items(matrix, "matrix") for a in items(row, "a row", n)]
        entries, bottom = common([coefficient(a, "an entry", signed=True) for a in given])
        require(self.p == 0 or bottom % self.p, "an entry's denominator is 0 in the field")
        self.start = tuple(self.scaled(entries[r * n : r * n + n]) for r in range(len(matrix)))
        self.traits = [[row[i] for row in self.start] for i in range(n)]

    def scaled(self, row: Sequence[int]) -> Row:
        """One fixed non-zero multiple of the row."""
        if self.p:
            inverse = pow(next((a for a in row if a % self.p), 1), -1, self.p)
            return tuple([a * inverse % self.p for a in row])
        divisor = -gcd(*row) if next(filter(None, row), 0) < 0 else gcd(*row)
        return tuple([a // (divisor or 1) for a in row])

    def cleared(self, rows: Sequence[Row], pivot: Row, i: int) -> Iterable[Row]:
        """The rows less the multiples of `pivot` that make column i zero."""
        for row in rows:
            combined = (a * pivot[i] - b * row[i] for a, b in zip(row, pivot, strict=True))
            yield self.scaled(list(combined)) if row[i] else row

    def take(self, state: Sequence[Row], i: int) -> tuple[Row, ...] | None:
        pivot = next((row for row in state if row[i]), None)
        return None if pivot is None else tuple(self.cleared(state, pivot, i))

    def blocked(self, state: Sequence[Row]) -> int:
        return ~sum(1 << i for i, column in enumerate(zip(*state, strict=True)) if any(column))

    def forget(self, state: Sequence[Row], rest: int) -> tuple[Row, ...]:
        kept = set(members(rest))
        todo = [self.scaled([a if i in kept else 0 for i, a in enumerate(row)]) for row in state]
        done: tuple[Row, ...] = ()
        for i in sorted(kept):  # Gauss-Jordan elimination, which keeps the row space
            if pivot := next((row for row in todo if row[i]), None):
                done, todo = (*self.cleared(done, pivot, i), pivot), [*self.cleared(todo, pivot, i)]
        return done


class Listed(Constraint):
    """`bases` and `sets`. The state holds the listed sets that contain the selected set."""

    def __init__(self, spec: dict[str, Any], n: int) -> None:
        kind, self.matroid = spec["type"], spec["type"] == "bases"
        listed = items(fields(spec, "constraint", f"type {kind}")[1], kind)
        require(listed, f"{kind} must not be empty")
        entries = sum(len(items(chosen, "a listed set")) for chosen in listed)
        limit(entries * n, MAX_VECTOR_BITS, "bits in a list of sets")
        self.start = frozenset(subset(chosen, "a listed set", n) for chosen in listed)
        self.sets = list(self.start)
        self.holders: list[list[int]] = [[] for _ in range(n)]  # the sets that hold each element
        for k, chosen in enumerate(self.sets):
            for i in members(chosen):
                self.holders[i].append(k)
        if self.matroid:
            self.check_exchange()

    def check_exchange(self) -> None:
        """For each basis B and e in B, every basis must meet {f : B - e + f is a basis}."""
        require(len({basis.bit_count() for basis in self.sets}) == 1, "the bases differ in size")
        completions: dict[int, list[int]] = defaultdict(list)
        for e, holders in enumerate(self.holders):
            for k in holders:
                completions[self.sets[k] ^ 1 << e].append(e)
        distinct = set(map(tuple, completions.values()))
        limit(len(distinct) * len(self.sets), MAX_EXCHANGES, "tests of basis exchange")
        meets = [sum(1 << k for k in holders) for holders in self.holders]  # all bases at once
        for options in distinct:
            met = reduce(or_, [meets[f] for f in options])
            require(met.bit_count() == len(self.sets), "the bases fail basis exchange")

    def take(self, state: frozenset[int], i: int) -> frozenset[int] | None:
        return frozenset([chosen for chosen in state if chosen >> i & 1]) or None

    def blocked(self, state: frozenset[int]) -> int:
        return ~reduce(or_, state)

    def forget(self, state: frozenset[int], rest: int) -> frozenset[int]:
        parts = {chosen & rest for chosen in state}
        # In a matroid every independent subset of `rest` lies in one of the largest.
        least = max(map(int.bit_count, parts)) if self.matroid else 0
        return frozenset(part for part in parts if part.bit_count() >= least)

    def twins(self, i: int, j: int) -> bool:
        moved = set(self.holders[i]) ^ set(self.holders[j])
        return all(self.sets[k] ^ (1 << i | 1 << j) in self.start for k in moved)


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


def width(state: Any) -> int:
    """The bits that a constraint's state, or a collection of them, takes up."""
    return 64 + state.bit_length() if type(state) is int else sum(map(width, state))


def is_prime(p: int) -> bool:
    """Miller-Rabin. These twelve bases decide every number below 2^64."""
    bases = (2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37)
    if p <= bases[-1]:
        return p in bases
    halves = [(p - 1) >> k for k in range(64) if (p - 1) % (1 << k) == 0]
    powers = ([pow(a, e, p) for e in halves] for a in bases)
    return all(row[-1] == 1 or p - 1 in row[1:] for row in powers)


# ---- The instance --------------------------------------------------------------------------------


class Instance:
    def __init__(self, spec: Any, merge: bool, max_states: int, kinds: Any = KINDS) -> None:
        keys, self.premise = "constraint x order decomposition", "x in the polytope"
        constraint, x, self.order, parts = fields(spec, "instance", keys, UNSTATED)
        self.n = n = len(items(x, "x"))
        limit(n, MAX_ELEMENTS, "elements")
        self.x, self.merge, self.max_states = vector(x, "x", n), merge, max_states
        bottoms = [p.denominator for p in self.x]
        limit(sum(b.bit_length() for b in bottoms), MAX_BITS, "bits in the denominators of x")
        # Every probability below is a whole multiple of 1 / scale, so every division is exact.
        self.scale = prod(bottoms) * (factorial(n) if self.order == "random" else 1)
        kind: Any = constraint.get("type") if type(constraint) is dict else None
        require(type(kind) is str and kind in kinds, "unknown constraint type %s", kind)
        self.constraint: Constraint = kinds[kind](constraint, n)
        self.work, self.start_width = 0, width(self.constraint.start)
        self.fixed = self.order not in ("random", "offline")
        if self.fixed:
            subset(items(self.order, "order (unless random or offline)", n), "order", n)
        self.claim = ("1/2" if self.fixed else "1-1/e") if self.constraint.matroid else None
        require(type(spec.get("name", "")) is str, "name must be a string")
        labels = items(spec.get("elements", x), "elements", n)
        require(all(type(v) in (int, str) for v in labels), "a label is an integer or a string")
        vector(spec.get("values", ["0"] * n), "values", n)
        self.check_decomposition(parts)

    def check_decomposition(self, parts: Any) -> None:
        pairs = [fields(part, "a part", "weight set") for part in items(parts, "decomposition")]
        weights, total = common([rational(weight, "a weight") for weight, _ in pairs])
        require(sum(weights) == total, "the weights of the decomposition do not sum to 1")
        self.afford_bits(len(pairs) * self.start_width)
        shares: list[list[int]] = [[] for _ in self.x]
        for weight, (_, chosen) in zip(weights, pairs, strict=True):
            mask = subset(chosen, "a set of the decomposition", self.n)
            require(self.feasible(mask), "the set %s is not feasible", chosen)
            for i in chosen:
                shares[i].append(weight)
        for i, p in enumerate(self.x):
            exact = sum(shares[i]) * p.denominator == total * p.numerator
            require(exact, "the decomposition does not give element %s its x", i)

    def feasible(self, chosen: int) -> bool:
        self.work += chosen.bit_count() * self.start_width  # the states passed through count too
        self.afford_bits(self.work)
        state, take = self.constraint.start, self.constraint.take
        return all((state := take(state, i)) is not None for i in members(chosen))

    def afford(self, states: int, largest: int = 0) -> None:
        """Refuse to hold this many numbers as long as `largest * scale`."""
        bits = max(BITS_PER_STATE, self.scale.bit_length() + largest.bit_length())
        limit(states, self.max_states * BITS_PER_STATE // bits, "states (see --max-states)")

    def afford_bits(self, bits: int) -> None:
        """Refuse to go through states of this width in all."""
        most = max(self.max_states, MAX_STATES) * BITS_PER_STATE
        limit(bits, most, "bits of states (see --max-states)")

    def classes(self, vectors: list[list[Fraction]]) -> list[int]:
        """The elements with x_i > 0, grouped where no set, x or vector tells them apart."""
        classes: dict[int, int] = defaultdict(int)  # by their first members
        for i in (i for i, p in enumerate(self.x) if p):
            alike = (j for j in classes if all(v[i] == v[j] for v in [self.x, *vectors]))
            classes[next((j for j in alike if self.constraint.twins(i, j)), i)] |= 1 << i
            self.afford(1 << len(classes))  # each set of classes is a state
        return list(classes.values())


# ---- Algorithms: each evaluation returns q times `scale`, summed over each class -----------------


class Online:
    """The graph of states (elements still to come, constraint state), for `values` policies.

    Merging drops the elements that can no longer be selected, which leaves the relative order of
    the others as it was. The members of a class are taken to arrive lowest first: by symmetry
    only their number matters. Without merging, a state also records the selected set.
    """

    def __init__(self, instance: Instance, classes: list[int], order: list[int] | None) -> None:
        self.instance, self.one_of = instance, [group.bit_length() - 1 for group in classes]
        self.size, family, merge = 0, instance.constraint, instance.merge
        coming = range(instance.n) if order is None else order
        live = sum(1 << i for i in coming if instance.x[i] or not merge)
        if order is None:  # each choice of counts is a state, with nothing selected yet
            instance.afford(prod((group & live).bit_count() + 1 for group in classes))
        present = [k for k, group in enumerate(classes) if group & live]
        prefixes = list(accumulate(1 << i for i in coming))
        layers: list[dict[Any, int]] = [{} for _ in range(live.bit_count() + 1)]

        def number(rest: int, state: Any, selected: int) -> int:
            if merge:
                rest &= ~blocked(state)
                state = family.forget(state, rest)
            found = layers[rest.bit_count()].setdefault((rest, state, selected), self.size)
            self.size = max(self.size, found + 1)
            return found

        # An arc: out of `ways` arrivals at node `here`, `count` are of class k (-1 if they do not
        # fit). The next node is `take` if one is selected, else `skip`. Six numbers an arc.
        arcs, held, blocked = array("i"), 0, family.blocked
        number(live, family.start, 0)
        for left in range(live.bit_count(), 0, -1):
            layer = layers.pop()
            held += (load := width(state for _, state, _ in layer))
            # Give up early if layers like this one would pass a limit ten times over.
            instance.afford(len(layer) * left // 10)
            instance.afford_bits(max(held, load * left // 10))
            node, blocked, add = cache(number), cache(family.blocked), cache(family.take)
            for (rest, state, selected), here in layer.items():
                if order is None:
                    ways, arrivals = left, [k for k in present if classes[k] & rest]
                else:  # class i is element i alone, and the first of `rest` arrives
                    ways, arrivals = 1, [order[bisect(prefixes, 0, key=rest.__and__)]]
                for k in arrivals:
                    group = classes[k] & rest
                    bit, count = group & -group, group.bit_count()
                    skip = take = node(rest ^ bit, state, selected)
                    if fits := (after := add(state, bit.bit_length() - 1)) is not None:
                        take = node(rest ^ bit, after, 0 if merge else selected | bit)
                    arcs.fromlist([here, ways, k if fits else -1, count, skip, take])
                instance.afford(self.size - 1)  # the start was there already
        self.arcs = [arcs[field::6] for field in range(6)]
        self.top = [instance.x[i].numerator for i in self.one_of]
        self.bottom = [instance.x[i].denominator for i in self.one_of]

    def run(self, values: list[int], reach: list[int] | None = None) -> dict[int, int]:
        return self.flow([gain > 0 for gain in self.gains(values)][::-1], reach)

    def gains(self, values: list[int]) -> Iterable[int]:
        """What accepting gains on each arc, last first. `future` is a node's best expectation."""
        self.instance.afford(self.size, max(values, default=0))
        worth = [values[i] * self.instance.scale for i in self.one_of] + [0]
        future, top, bottom = [0] * self.size, self.top, self.bottom
        for here, ways, k, count, skip, take in zip(*map(reversed, self.arcs), strict=True):
            value = future[skip]
            yield (gain := worth[k] + future[take] - value)
            if gain > 0:
                value += gain // bottom[k] * top[k]
            future[here] += value if ways == count else value // ways * count

    def flow(self, accepts: Iterable[bool], reach: list[int] | None = None) -> dict[int, int]:
        reach = reach or [self.instance.scale] + [0] * self.size  # the chance of being at each node
        top, bottom, q = self.top, self.bottom, [0] * len(self.top)
        for here, ways, k, count, skip, take, accept in zip(*self.arcs, accepts, strict=True):
            if mass := reach[here]:
                if ways != count:
                    mass = mass // ways * count
                if accept:
                    taken = mass // bottom[k] * top[k]
                    q[k] += taken
                    reach[take] += taken
                    mass -= taken
                reach[skip] += mass
        return dict(enumerate(q))


def run_offline(instance: Instance, values: list[int]) -> dict[int, int]:
    n, family = instance.n, instance.constraint
    if instance.merge and family.matroid:  # greedy is optimal: by falling value, then rising number
        order = sorted((i for i in range(n) if values[i]), key=lambda i: -values[i])
        graph = Online(instance, [1 << i for i in range(n)], order)
        return graph.flow([k >= 0 for k in graph.arcs[2]])  # whatever fits
    instance.afford(1 << n, max(values, default=0))
    # score(S) = 2^n value(S) - S ranks sets by value, then by the smaller number.
    chances, score, feasible = [instance.scale], [0], {0: family.start}
    for i, p in enumerate(instance.x):
        active = [mass // p.denominator * p.numerator for mass in chances]
        chances = [mass - part for mass, part in zip(chances, active, strict=True)] + active
        score += [s + (values[i] << n) - (1 << i) for s in score]
        grown = {chosen | 1 << i: family.take(state, i) for chosen, state in feasible.items()}
        feasible |= {chosen: state for chosen, state in grown.items() if state is not None}
        instance.afford_bits(width(feasible.values()))
    best = [s if chosen in feasible else 0 for chosen, s in enumerate(score)]
    for i in range(n):  # afterwards best[A] is the top score among feasible subsets of A
        best = [max(s, best[a & ~(1 << i)]) for a, s in enumerate(best)]
    returned: Counter[int] = Counter()
    for top, mass in zip(best, chances, strict=True):
        returned[-top % (1 << n)] += mass
    return {i: sum(mass for s, mass in returned.items() if s >> i & 1) for i in range(n)}


def run_offline_table(instance: Instance, table: list[Any]) -> dict[int, int]:
    instance.afford(len(table) * instance.n // 10)  # a row takes n short steps
    q: Counter[int] = Counter()
    listed = set()
    for row in table:
        pair = fields(row, "a row", "active selected")
        active, selected = (subset(chosen, "a row", instance.n) for chosen in pair)
        require(active not in listed, "two rows have the active set %s", pair[0])
        require(selected & ~active == 0, "the row %s selects an inactive element", row)
        require(instance.feasible(selected), "the row %s is infeasible", row)
        listed.add(active)
        odds = enumerate(map(Fraction.as_integer_ratio, instance.x))
        mass = prod(top if active >> i & 1 else bottom - top for i, (top, bottom) in odds)
        q.update(dict.fromkeys(members(selected), mass))
    return q


def run_online_table(instance: Instance, table: list[Any]) -> dict[int, int]:
    n, order, rows = instance.n, instance.order, set()
    for row in table:
        a, b, i = fields(row, "a row", "seen selected accept")
        seen, selected, bit = (subset(chosen, "a row", n) for chosen in (a, b, [i]))
        require(not seen & bit, "the row %s accepts an element already seen", row)
        in_turn = not instance.fixed or (set(a) == set(order[: len(a)]) and i == order[len(a)])
        require(in_turn, "the row %s does not follow the order", row)
        require(selected & ~seen == 0, "the row %s has selected an unseen element", row)
        require(instance.feasible(selected | bit), "the row %s is infeasible", row)
        require((seen, selected, i) not in rows, "the row %s is listed twice", row)
        rows.add((seen, selected, i))
    q: Counter[int] = Counter()
    reach, states = {(0, 0): instance.scale}, 0
    for step in range(max((seen.bit_count() + 1 for seen, _, _ in rows), default=0)):
        after: Counter[tuple[int, int]] = Counter()
        for (seen, selected), mass in reach.items():
            coming = [order[step]] if instance.fixed else members((1 << n) - 1 - seen)
            share = mass // len(coming)
            for i in coming:
                after[seen | 1 << i, selected] += share
                if (seen, selected, i) in rows:
                    taken = share // instance.x[i].denominator * instance.x[i].numerator
                    q[i] += taken
                    after[seen | 1 << i, selected] -= taken
                    after[seen | 1 << i, selected | 1 << i] += taken
            instance.afford(states + len(after))
        reach, states = after, states + len(after)
    return q


# ---- The proof -----------------------------------------------------------------------------------


def prove(instance: Instance, proof: Any, each: Any, online: Any = Online) -> None:
    """Require that the scheme reaches `lower`, and that no algorithm beats `upper` at the dual."""
    n, scheme, dual, most = instance.n, proof["scheme"], proof["dual"], instance.max_states
    lower, upper = rational(proof["lower"], "lower"), rational(proof["upper"], "upper")
    for policy in items(scheme, "scheme"):
        fields(policy, "a policy", "weight", ("values", "table"))
        require(len(policy) == 2, "a policy has either values or a table")
    named = {j: vector(p["values"], "values", n) for j, p in enumerate(scheme) if "values" in p}
    whole, total = common(weights := [rational(p["weight"], "a weight") for p in scheme])
    require(sum(whole) == total, "the weights of the scheme do not sum to 1")
    # No mixture needs more than n + 1 policies. A longer one gets no more time in all.
    instance.max_states = min(most, most * (n + 1) // len(scheme))
    require(dual is not None or upper == 1, "the dual may be null only when upper is 1")
    vectors = [*named.values()] + ([] if dual is None else [vector(dual, "dual", n)])

    counted = instance.merge and instance.order == "random" and len(named) == len(scheme)
    classes = instance.classes(vectors) if counted else [1 << i for i in range(n)]
    one_of, owed = [group.bit_length() - 1 for group in classes], instance.scale * total
    limit(len(classes) * owed.bit_length(), MAX_VECTOR_BITS, "bits in a list of numbers")
    run: Callable[[list[int]], dict[int, int]] = partial(run_offline, instance)
    if vectors and instance.order != "offline":
        run = online(instance, classes, instance.order if instance.fixed else None).run
    if dual is not None:  # no algorithm earns more from y than the policy with the values y
        (x, x_unit), (y, y_unit) = common(instance.x), common(vectors[-1])
        require(sum(map(mul, x, y)) == x_unit * y_unit, "the dual does not have sum x_i y_i = 1")
        earned = sum(y[one_of[k]] * part for k, part in run(y).items())
        enough = earned * upper.denominator <= upper.numerator * instance.scale * y_unit
        require(enough, "some algorithm earns more than upper = %s from the dual", upper)

    def column(j: int) -> dict[int, int]:
        if j in named:  # a policy does not change when its values are scaled
            return run(common(named[j])[0])
        run_table = run_offline_table if instance.order == "offline" else run_online_table
        return run_table(instance, items(scheme[j]["table"], "table"))

    def mix(part: list[Fraction]) -> tuple[list[int], int]:  # by halves, so most products are short
        if len(part) == 1:
            q, (top, bottom) = next(columns), part[0].as_integer_ratio()
            return [top * q.get(k, 0) for k in range(len(classes))], bottom
        (a, s), (b, t) = mix(part[: len(part) // 2]), mix(part[len(part) // 2 :])
        (u, v), bottom = common([Fraction(1, s), Fraction(1, t)])
        return [u * one + v * other for one, other in zip(a, b, strict=True)], bottom

    columns = iter(each(column, range(len(scheme))))
    for i, group, kept in zip(one_of, classes, mix(weights)[0], strict=True):  # over `total`
        top, bottom = (lower * instance.x[i] * group.bit_count()).as_integer_ratio()
        enough = kept * bottom >= owed * top
        require(enough, "the scheme gives element %s less than lower = %s", i, lower)


def excess(value: Fraction, claim: str) -> Fraction | int:
    """A number with the sign of value - claim."""
    if claim not in IRRATIONAL:
        return value - rational(claim, "the claim", signed=True)
    value, sign = (value, 1) if claim == "1/e" else (1 - value, -1)
    # The partial sums top / bottom of sum (-1)^k / k! are within 1 / bottom of 1/e, which is
    # irrational: sooner or later the value is further from them than that.
    top, bottom, k = 0, 1, 1
    while abs(distance := bottom * value.numerator - top * value.denominator) <= value.denominator:
        for step in range(k + 1, 2 * k + 1):
            top, bottom = top * step + (-1) ** step, bottom * step
        k *= 2
    return sign * distance


def check(
    data: bytes, claim: str | None = None, merge: bool = True, max_states: int = MAX_STATES,
    each: Any = map, at_most: str | None = None, versions: Any = ((Instance, prove),),
) -> tuple[int, dict[str, Any]]:  # fmt: skip
    """Judge one certificate. Return the exit status and the report. `each` is a map()."""
    try:
        proof, keys = parse(data), "format version instance lower upper scheme dual"
        name, version, spec, low, high, _, _ = fields(proof, "the certificate", keys)
        require(name == "ocrs-certificate", "unknown format %s", name)
        known = 1 <= integer(version, "version") <= len(versions)
        require(known, "unknown version %s; checker.py reads 1, and checker2.py also 2", version)
        lower, upper = rational(low, "lower"), rational(high, "upper")
        require(lower <= upper and lower <= 1, "lower must be at most upper and at most 1")
        model, judge = versions[version - 1]
        judge(instance := model(spec, merge, max_states), proof, each)
        claim = instance.claim if claim is None and at_most is None else claim
        asked = [(sign, c) for sign, c in ((1, claim), (-1, at_most)) if c is not None]
        ends = lower, min(upper, Fraction(1))
        met = [[sign * excess(end, c) >= 0 for end in ends] for sign, c in asked]
    except RecursionError:
        return 1, {"valid": False, "reason": "the JSON is nested too deeply"}
    except MemoryError:
        return 3, {"valid": False, "reason": "too large: out of memory"}
    except RefusedError as error:
        return 3 if isinstance(error, TooLargeError) else 1, {"valid": False, "reason": str(error)}
    status = 0 if all(map(all, met)) else 3 if all(map(any, met)) else 1
    stated = {k: spec[k] for k in ("constraint", "x", "order", *spec) if k not in UNSTATED}
    bounds = f"c* = {brief(lower)}" if lower == upper else f"{brief(lower)} <= c* <= {brief(upper)}"
    lines = [f"{bounds} for {instance.n} elements, {instance.premise}, with"]
    lines += [f"  {key:<10} {brief(part, 2000)}" for key, part in stated.items()]
    if any(len(json.dumps(part)) > 2000 for part in stated.values()):
        digest = sha256(json.dumps(stated, sort_keys=True, separators=(",", ":")).encode())
        lines += [f"  The instance is cut short here. SHA-256 of all of it: {digest.hexdigest()}"]
    report = {"valid": True, "lower": low, "upper": high, "optimum": low if low == high else None}
    holds = status == 0 if asked and status != 3 else None
    verdict = {"claim": claim, "at_most": at_most, "holds": holds, "statement": "\n".join(lines)}
    return status, report | verdict


# ---- The command ---------------------------------------------------------------------------------


def read_claim(given: str) -> tuple[str, str]:
    """The claim in the form that `check` takes, and as it was typed."""
    if (bare := given.replace(" ", "")) in IRRATIONAL:
        return bare, given
    number = r"(-?(?:[0-9]+|[0-9]*\.[0-9]+)(?:e-?[0-9]{1,5})?)(?:/(0*[1-9][0-9]*))?"
    if not (match := re.fullmatch(number, given.strip())) or len(given) > MAX_DIGITS:
        raise argparse.ArgumentTypeError(f"{brief(given)} is not p/q, a decimal, 1/e or 1-1/e")
    return text(Fraction(Fraction(Decimal(match[1])), natural(match[2] or "1"))), given.strip()


def check_file(path: str, options: argparse.Namespace, judge: Any) -> Any:
    try:
        with open(0 if path == "-" else path, "rb", closefd=path != "-") as file:
            # In pieces, as read() sets aside all the memory that it is allowed to fill.
            data = b"".join(islice(iter(lambda: file.read(1 << 16), b""), (MAX_BYTES >> 16) + 1))
    except MemoryError:
        return 3, {"valid": False, "reason": "too large: out of memory"}
    except OSError as error:
        print(f"error: cannot read {path!a}: {error.strerror}", file=sys.stderr)
        return 2, {"valid": False, "reason": f"cannot read it: {error.strerror}"}
    return judge(data, options.claim[0], options.merge, options.max_states, map, options.at_most[0])


def describe(report: dict[str, Any], options: argparse.Namespace) -> str:
    if not report["valid"]:
        return f"{report['file']!a}: NOT ACCEPTED: {report['reason']}"
    lines = f"{report['file']!a}: ACCEPTED. Proved: {report['statement']}"
    asked = {">=": options.claim[1] or report["claim"], "<=": options.at_most[1]}
    claims = " and ".join(f"c* {sign} {bound}" for sign, bound in asked.items() if bound)
    verdict = {True: "holds", False: "is FALSE", None: "is not settled"}[report["holds"]]
    return f"{lines}\nThe claim {claims} {verdict}." if claims else lines


def main(arguments: Sequence[str] | None = None, prog: Any = None, judge: Any = check) -> int:
    parser = argparse.ArgumentParser(prog, description="Check certificates; say what they prove.")
    parser.add_argument("files", nargs="+", metavar="CERT", help="a file, or - for standard input")
    for flag, about in ("--claim", "c* >= C (default: the paper's)"), ("--at-most", "c* <= C"):
        parser.add_argument(flag, type=read_claim, default=(None, None), metavar="C", help=about)
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.add_argument("--no-merge", action="store_false", dest="merge", help="for small n only")
    parser.add_argument("--max-states", type=int, default=MAX_STATES, metavar="N", help="the limit")
    options = parser.parse_args(arguments)
    results = [check_file(path, options, judge) for path in options.files]
    reports = [{"file": path} | r for path, (_, r) in zip(options.files, results, strict=True)]
    several = {"valid": all(report["valid"] for report in reports), "files": reports}
    whole = json.dumps(several if len(reports) > 1 else reports[0])
    prose = "\n".join(describe(report, options) for report in reports)
    try:
        print(whole if options.json else prose, flush=True)
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # or Python fails again as it exits
        print(f"error: cannot write the report: {error.strerror}", file=sys.stderr)
        return 2
    return int(min((status for status, _ in results), key=[2, 1, 3, 0].index))


if __name__ == "__main__":
    sys.exit(main())
