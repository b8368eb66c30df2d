"""The automorphisms of a family of sets, and arrival orders and points up to those."""

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from math import factorial, prod
from typing import Any

from verify.model.bits import mask_of, members
from verify.model.constraints import Constraint
from verify.model.constraints.graphs import EdgeConstraint
from verify.model.constraints.groups import Groups
from verify.model.constraints.listed import Sets
from verify.model.constraints.vanishing import Vanishing

Permutation = tuple[int, ...]
Point = tuple[int, ...]

_MOST_LISTED = 1 << 14  # feasible sets
_PRIME = (1 << 64) - 59  # fifth powers modulo it are distinct


@dataclass(frozen=True)
class Group:
    """`orbits[k]` holds the later elements to which k can be sent while 0..k-1 stay fixed."""

    orbits: tuple[tuple[int, ...], ...]
    generators: tuple[Permutation, ...] = ()

    @property
    def size(self) -> int:
        return prod(len(orbit) + 1 for orbit in self.orbits)

    @property
    def order_count(self) -> int:
        return factorial(len(self.orbits)) // self.size

    def partition(self) -> list[list[int]]:
        """The orbits of the whole group on the elements."""
        found: list[list[int]] = []
        placed: set[int] = set()
        for k in range(len(self.orbits)):
            if k not in placed:
                found.append(sorted(_reached(k, self.generators)))
                placed.update(found[-1])
        return found

    def orders(self) -> Iterator[Permutation]:
        """One arrival order of each kind: that in which every k comes before all of orbits[k]."""
        n = len(self.orbits)
        waits = [0] * n
        for k, orbit in enumerate(self.orbits):
            for j in orbit:
                waits[j] |= 1 << k
        stack: list[tuple[Permutation, int]] = [((), (1 << n) - 1)]
        while stack:
            order, left = stack.pop()
            if not left:
                yield order
            ready = (i for i in reversed(range(n)) if left >> i & 1 and not waits[i] & left)
            stack.extend(((*order, i), left ^ 1 << i) for i in ready)

    def orbit(self, point: Point) -> set[Point]:
        found, fresh = {point}, {point}
        while fresh:
            fresh = {permuted(p, g) for p in fresh for g in self.generators} - found
            found |= fresh
        return found


def permuted(point: Point, order: Permutation) -> Point:
    """The point after element order[k] is renamed k."""
    return tuple([point[i] for i in order])


def symmetries(
    constraint: Constraint[Any], elements: Sequence[int], colours: Sequence[Hashable]
) -> Group:
    """Permutations of the positions in `elements` that keep the colours and the feasible sets.

    These are all of them if the feasible sets are few enough to list, and else the evident ones.
    """
    if isinstance(constraint, Vanishing):
        marks = [constraint.vanishing >> i & 1 for i in elements]
        return symmetries(constraint.family, elements, list(zip(colours, marks, strict=True)))
    if len(set(colours)) == len(colours):
        return Group(((),) * len(colours))
    feasible = constraint.feasible_subsets(elements, _MOST_LISTED)
    if len(feasible) <= _MOST_LISTED:
        return automorphisms(_maximal(feasible), colours)
    return evident_symmetries(constraint, elements, colours)


def evident_symmetries(
    constraint: Constraint[Any], elements: Sequence[int], colours: Sequence[Hashable]
) -> Group:
    """Those that the constraint's description shows: for a graph, its own automorphisms."""
    masks, labels = _description(constraint, elements)
    place = {i: k for k, i in enumerate(elements)}
    sets = [mask_of(place[i] for i in members(mask) if i in place) for mask in masks]
    return automorphisms(sets, colours, labels)


def automorphisms(
    sets: Sequence[int], colours: Sequence[Hashable], labels: Sequence[Hashable] = ()
) -> Group:
    """The permutations that keep each element's colour and map the family to itself.

    With `labels`, each set must go to one with the same label.

    >>> automorphisms([0b011, 0b101], "aaa").orbits
    ((), (2,), ())
    """
    n, family = len(colours), _Family(sets, len(colours), labels or [0] * len(sets))
    fixing = [family.refined(_numbered(colours))]  # entry k has the elements before k marked
    while len(fixing) < n and len(set(fixing[-1])) < n:
        fixing.append(family.marked(fixing[-1], len(fixing) - 1))
    orbits: list[tuple[int, ...]] = [()] * n
    generators: list[Permutation] = []
    orbit_of = [{k} for k in range(n)]  # under the generators so far, which fix all before k
    for k in reversed(range(min(n, len(fixing)))):
        for j in range(k + 1, n):
            if fixing[k][j] != fixing[k][k] or j in orbit_of[k]:
                continue
            if found := family.sending(fixing[k], k, j):
                generators.append(found)
                for i, image in enumerate(found):
                    if image not in (orbit := orbit_of[i]):
                        orbit |= orbit_of[image]
                        for member in orbit_of[image]:
                            orbit_of[member] = orbit
        orbits[k] = tuple(sorted(orbit_of[k] - {k}))
    return Group(tuple(orbits), tuple(generators))


def maximal_sets(constraint: Constraint[Any], elements: Sequence[int]) -> list[int]:
    """The maximal feasible subsets of `elements`. Bit k stands for elements[k]."""
    return _maximal(constraint.feasible_subsets(elements))


def interchangeable(
    constraint: Constraint[Any], elements: Sequence[int], colours: Iterable[Hashable]
) -> list[list[int]]:
    """Classes of one colour, any two members of which can be exchanged while the rest stay."""
    alike: dict[Hashable, list[list[int]]] = {}
    for i, colour in zip(elements, colours, strict=True):
        groups = alike.setdefault(colour, [])
        for group in groups:
            if constraint.interchangeable(group[0], i):
                group.append(i)
                break
        else:
            groups.append([i])
    return sorted(group for groups in alike.values() for group in groups)


class _Family:
    """Searches for automorphisms by refining colours. Colours prune; `_keeps` decides."""

    def __init__(self, sets: Sequence[int], n: int, labels: Sequence[Hashable]) -> None:
        self.n, self.labels = n, _numbered(labels)
        self.counts = Counter(zip(sets, self.labels, strict=True))
        self.sets = [members(mask) for mask in sets]
        self.holders: list[list[int]] = [[] for _ in range(n)]
        for s, chosen in enumerate(self.sets):
            for i in chosen:
                self.holders[i].append(s)

    def refined(self, colours: list[int]) -> list[int]:
        """Tell elements apart by the colours in their sets, until that tells no more apart."""
        while True:
            count, colour = len(set(colours)), colours.__getitem__
            totals = zip(self.labels, self.sets, strict=True)
            shade = [_scrambled(label * 3 + sum(map(colour, s))) for label, s in totals].__getitem__
            pairs = zip(colours, self.holders, strict=True)
            colours = [_scrambled(own + sum(map(shade, held))) for own, held in pairs]
            if not count < len(set(colours)) < self.n:
                return colours

    def marked(self, colours: list[int], i: int) -> list[int]:
        """The refinement after element i gets a colour of its own."""
        if colours.count(colours[i]) == 1:
            return colours
        return self.refined([*colours[:i], _scrambled(colours[i]), *colours[i + 1 :]])

    def sending(self, colours: list[int], k: int, j: int) -> Permutation | None:
        """An automorphism that keeps the colours and sends k to j."""
        exchange = list(range(self.n))
        exchange[k], exchange[j] = j, k
        if self._keeps(exchange):
            return tuple(exchange)
        stack = [self._choices(colours, k, colours, [j])]
        while stack:
            if (pair := next(stack[-1], None)) is None:
                stack.pop()
                continue
            before, after = pair
            images = [0] * self.n
            ranked = (sorted(range(self.n), key=side.__getitem__) for side in pair)
            for i, image in zip(*ranked, strict=True):
                images[i] = image
            if self._keeps(images):
                return tuple(images)
            sizes = Counter(before)
            i = next((i for i in range(self.n) if sizes[before[i]] > 1), -1)
            if i >= 0:
                options = [image for image in range(self.n) if after[image] == before[i]]
                stack.append(self._choices(before, i, after, options))
        return None

    def _choices(
        self, before: list[int], i: int, after: list[int], images: list[int]
    ) -> Iterator[tuple[list[int], list[int]]]:
        """Both colourings after i is sent to each of `images`, where they still agree."""
        source = self.marked(before, i)
        for image in images:
            target = self.marked(after, image)
            if sorted(source) == sorted(target):
                yield source, target

    def _keeps(self, images: list[int]) -> bool:
        touched = {s for i, image in enumerate(images) if i != image for s in self.holders[i]}
        for s in touched:
            chosen, label = self.sets[s], self.labels[s]
            image = mask_of([images[i] for i in chosen])
            if self.counts[image, label] != self.counts[mask_of(chosen), label]:
                return False
        return True


def _description(
    constraint: Constraint[Any], elements: Sequence[int]
) -> tuple[Sequence[int], Sequence[Hashable]]:
    """Labelled sets such that whatever keeps them keeps the feasible sets."""
    if isinstance(constraint, EdgeConstraint):
        return constraint.incident, ()
    if isinstance(constraint, Groups):
        return constraint.masks, constraint.start
    if isinstance(constraint, Sets):
        return constraint.masks, ()
    classes = interchangeable(constraint, elements, [0] * len(elements))
    return [mask_of(group) for group in classes], range(len(classes))


def _maximal(feasible: list[int]) -> list[int]:
    smaller = {chosen ^ 1 << i for chosen in feasible for i in members(chosen)}
    return [chosen for chosen in feasible if chosen not in smaller]


def _reached(k: int, generators: Sequence[Permutation]) -> set[int]:
    found, fresh = {k}, {k}
    while fresh:
        fresh = {g[i] for i in fresh for g in generators} - found
        found |= fresh
    return found


def _numbered(keys: Sequence[Hashable]) -> list[int]:
    numbers = {key: _scrambled(k) for k, key in enumerate(dict.fromkeys(keys))}
    return [numbers[key] for key in keys]


def _scrambled(number: int) -> int:
    """Sums of these seldom agree unless their terms do."""
    return (number + 0x9E3779B97F4A7C15) ** 5 % _PRIME
