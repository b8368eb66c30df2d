"""The points of a polytope whose coordinates are multiples of 1/D, as their numerators z.

For matroids and for matchings the polytope is z(S) ≤ D·rank(S) for all sets S. A `Room` lists the
right-hand sides by mask. Fixing the first coordinate leaves a room of half the length.
"""

from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from math import comb
from random import Random

from verify.census.structures import Matroid, Structure
from verify.solve.symmetry import Point

Room = tuple[int, ...]


def _room(structure: Structure, denominator: int) -> Room:
    ranks = (max([(s & t).bit_count() for t in structure.sets]) for s in range(1 << structure.n))
    return tuple(denominator * rank for rank in ranks)


def _steps(room: Room, tight: bool) -> Iterator[tuple[int, Room]]:
    """Each first coordinate, with what it leaves. `tight` keeps the sum as large as it can be."""
    pairs = list(zip(room[::2], room[1::2], strict=True))
    for z in range(room[-1] - room[-2] if tight else 0, room[1] + 1):
        yield z, tuple([min(without, within - z) for without, within in pairs])


def _points(room: Room, tight: bool, start: Point = ()) -> Iterator[Point]:
    if len(room) == 1:
        yield start
    else:
        for z, rest in _steps(room, tight):
            yield from _points(rest, tight, (*start, z))


def grid_points(structure: Structure, denominator: int, interior: bool) -> Iterator[Point]:
    """In lexicographic order, the points that cannot be raised, or with `interior` all of them."""
    room, matroid = _room(structure, denominator), isinstance(structure, Matroid)
    if interior or matroid:
        return _points(room, tight=not interior)
    inside = dict.fromkeys(_points(room, tight=False))
    places = range(structure.n)
    return (p for p in inside if all((*p[:i], p[i] + 1, *p[i + 1 :]) not in inside for i in places))


def count_points(structure: Structure, denominator: int, interior: bool) -> int:
    if not interior and not isinstance(structure, Matroid):
        return sum(1 for _ in grid_points(structure, denominator, interior))

    @cache
    def count(room: Room) -> int:
        return 1 if len(room) == 1 else sum(count(rest) for _, rest in _steps(room, not interior))

    total = count(_room(structure, denominator))
    count.cache_clear()
    return total


def most_points(structure: Structure, denominator: int, interior: bool) -> int:
    """A bound in closed form on the points that `grid_points` goes through."""
    n, side = structure.n, denominator + 1
    if interior or not isinstance(structure, Matroid) or n == 0:
        return int(side**n)
    totals = range(structure.rank * denominator, -1, -side)  # the uniform matroid has the most
    return sum((-1) ** k * comb(n, k) * comb(t + n - 1, n - 1) for k, t in enumerate(totals))


def draw_point(structure: Structure, denominator: int, interior: bool, random: Random) -> Point:
    """A random mixture of n maximal sets; with `interior`, about half its entries are lowered."""
    cuts = sorted(random.randrange(denominator + 1) for _ in range(structure.n - 1))
    parts = [(b - a, random.choice(structure.sets)) for a, b in pairwise([0, *cuts, denominator])]
    point = [sum(weight for weight, s in parts if s >> i & 1) for i in range(structure.n)]
    return tuple(random.randrange(z + 1) if interior and random.randrange(2) else z for z in point)
