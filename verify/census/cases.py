"""The instances that a census solves, numbered in an order that never varies."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import lru_cache
from itertools import permutations, repeat
from math import factorial
from random import Random
from typing import NamedTuple

from verify.census.catalogue import codes_by_rank
from verify.census.grid import count_points, draw_point, grid_points, most_points
from verify.census.parameters import Parameters
from verify.census.structures import FAMILIES, Structure
from verify.model.errors import InputError, LimitError
from verify.model.instance import Instance
from verify.model.limits import MAX_CLASSES, MAX_POINTS
from verify.solve.symmetry import Permutation, Point, permuted

_ADVICE = "Lower the size or the denominator, or draw a sample with --samples"


class Case(NamedTuple):
    """An instance to solve, which stands for `weight` counted ones. x is `point` over D.

    `arrival` is empty unless each instance is run in all orders.
    """

    rank: int
    code: str
    point: Point
    arrival: Permutation = ()
    weight: int = 1

    def structure(self, parameters: Parameters) -> Structure:
        return _structure(parameters.family, parameters.size, self.rank, self.code)

    def instance(self, parameters: Parameters) -> Instance:
        x = [Fraction(z, parameters.denominator) for z in self.point]
        order = self.arrival or parameters.arrival.to_json()
        values = self._values() if parameters.lemmas else None
        constraint = self.structure(parameters).constraint
        return Instance(constraint, x, order, values=values, vanishing=parameters.vanishing)

    def _values(self) -> list[int]:
        """Seeded by the case, and few enough for ties and zeros to be common."""
        random = Random(f"{self.code} {self.point}")
        return [random.randrange(len(self.point) + 2) for _ in self.point]

    def counted(self, parameters: Parameters) -> Iterator[tuple[str, Point]]:
        """The code and point of each instance that this one stands for."""
        if self.weight == 1:
            yield self.code, self.point
            return
        structure = self.structure(parameters)
        orbit = sorted(structure.group.orbit(self.point))
        for order, code in _labellings(structure):
            for point in orbit:
                yield code, permuted(point, order)


@lru_cache(maxsize=8)
def _structure(family: str, n: int, rank: int, code: str) -> Structure:
    return FAMILIES[family](n, rank, code)


@lru_cache(maxsize=1)
def _labellings(structure: Structure) -> list[tuple[Permutation, str]]:
    return [(order, structure.relabelled(order)) for order in structure.group.orders()]


class Sweep:
    """Every labelled structure that passes the filters, at every grid point.

    The weights of its cases sum to `instances`.
    """

    def __init__(self, parameters: Parameters, max_instances: int) -> None:
        self.parameters, self.grid = parameters, (parameters.denominator, parameters.interior)
        pools = _pools(parameters)
        if (listed := sum(map(len, pools.values()))) > MAX_CLASSES:
            raise LimitError(
                f"these ranks have {listed:,} isomorphism classes, and the limit for a complete "
                f"census is {MAX_CLASSES:,}. Choose others with --rank, or draw --samples"
            )
        self.classes = [s for rank in pools for s in _passing(parameters, rank, pools[rank])]
        if max(most_points(s, *self.grid) for s in self.classes) > MAX_POINTS:
            raise LimitError(f"the grid has more than {MAX_POINTS:,} points, the limit. {_ADVICE}")
        arrivals = factorial(parameters.size) if parameters.every_order else 1
        self.instances = fewest = 0
        for structure in self.classes:
            points = count_points(structure, *self.grid)
            self.instances += points * structure.group.order_count * arrivals
            fewest += -(-points // structure.group.size)  # no orbit is larger than the group
            _require_within(fewest if parameters.by_orbits else self.instances, max_instances)

    def __iter__(self) -> Iterator[Case]:
        for structure in self.classes:
            yield from (self._orbits if self.parameters.by_orbits else self._labelled)(structure)

    def _labelled(self, structure: Structure) -> Iterator[Case]:
        every_order = self.parameters.every_order
        points = list(grid_points(structure, *self.grid))
        for order in structure.group.orders():
            code = structure.relabelled(order)
            for point in points:
                for arrival in permutations(range(structure.n)) if every_order else [()]:
                    yield Case(structure.rank, code, permuted(point, order), arrival)

    def _orbits(self, structure: Structure) -> Iterator[Case]:
        labellings, seen = structure.group.order_count, set[Point]()
        for point in grid_points(structure, *self.grid):
            if point not in seen:
                seen |= (orbit := structure.group.orbit(point))
                yield Case(structure.rank, structure.code, point, (), labellings * len(orbit))


class RandomCases:
    """Independent draws of a rank, a class of that rank, a labelling and a grid point."""

    def __init__(self, parameters: Parameters, instances: int, max_instances: int) -> None:
        _require_within(instances, max_instances)
        self.parameters = parameters
        self.instances = instances
        self.pools = _pools(parameters)

    def __iter__(self) -> Iterator[Case]:
        parameters, n = self.parameters, self.parameters.size
        random = Random(parameters.seed)
        for _ in range(self.instances):
            rank = random.choice(list(self.pools))
            # Filtering the draws spares a pass over the 383,172 matroids on nine elements.
            draws = map(random.choice, repeat(self.pools[rank]))
            structure = next(_passing(parameters, rank, draws))
            point = draw_point(structure, parameters.denominator, parameters.interior, random)
            order = tuple(random.sample(range(n), n))
            arrival = tuple(random.sample(range(n), n)) if parameters.every_order else ()
            yield Case(rank, structure.relabelled(order), permuted(point, order), arrival)


def plan(parameters: Parameters, max_instances: int) -> Sweep | RandomCases:
    if parameters.sample is None:
        return Sweep(parameters, max_instances)
    return RandomCases(parameters, parameters.sample, max_instances)


def _pools(parameters: Parameters) -> dict[int, list[str]]:
    """All the codes of each rank in which some structure passes the filters."""
    listed = codes_by_rank(parameters.family, parameters.size, parameters.ranks)
    pools = {r: codes for r, codes in listed.items() if any(_passing(parameters, r, codes))}
    if not pools:
        noun = FAMILIES[parameters.family].noun
        raise InputError(f"no {noun} of size {parameters.size} passes the filters")
    return pools


def _passing(parameters: Parameters, rank: int, codes: Iterable[str]) -> Iterator[Structure]:
    for code in codes:
        structure = FAMILIES[parameters.family](parameters.size, rank, code)
        if parameters.connected and not structure.is_connected():
            continue
        if not parameters.simple or structure.is_simple():
            yield structure


def _require_within(total: int, max_instances: int) -> None:
    if total > max_instances:
        raise LimitError(
            f"this census has more than {max_instances:,} instances to solve, the limit. "
            f"{_ADVICE}; or raise the limit with --max-instances"
        )
