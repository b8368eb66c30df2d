"""The paper's LP, literally: every φ in Φ*, its exact q, and the LP over those columns.

This is the ground truth for the default method, so it merges no states and counts no symmetry.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from math import prod

from verify.model.arrivals import PAPER_ARRIVALS, Offline, Random
from verify.model.bits import mask_of, members
from verify.model.certificate import OfflineRow, OnlineRow, TablePolicy
from verify.model.errors import LimitError
from verify.model.instance import Instance
from verify.model.limits import MAX_ALGORITHMS
from verify.solve.lp.listed import ListedOracle, Q
from verify.solve.progress import Search
from verify.solve.states.graph import show_count
from verify.solve.states.online import probability_scale

_MOST_SETS = 20_000  # feasible sets listed to state |Φ*| in a refusal
Triple = tuple[int, int, int]  # A, B, i


@dataclass(frozen=True)
class Enumeration:
    """Φ*, with each algorithm known by its position. Each q is in units of 1 / scale."""

    instance: Instance
    scale: int
    columns: dict[Q, list[int]]  # q -> [how many algorithms have it, the first of them]
    options: list[list[tuple[OnlineRow | OfflineRow, ...]]]  # φ picks one from each list

    @property
    def count(self) -> int:
        return sum(count for count, _ in self.columns.values())

    def table(self, position: int) -> TablePolicy:
        rows: list[OnlineRow | OfflineRow] = []
        for choices in reversed(self.options):
            position, pick = divmod(position, len(choices))
            rows[:0] = choices[pick]
        return TablePolicy(tuple(rows))


def enumerate_algorithms(instance: Instance, search: Search | None = None) -> Enumeration:
    """Go through Φ*, or raise LimitError at once if it has more than MAX_ALGORITHMS members."""
    feasible = require_enumerable(instance)
    scale = probability_scale(instance.x, random=isinstance(instance.arrival, Random))[2]
    options, vectors = (_offline if isinstance(instance.arrival, Offline) else _online)(
        instance, feasible
    )
    columns: dict[Q, list[int]] = {}
    for position, q in enumerate(vectors):
        columns.setdefault(q, [0, position])[0] += 1
        if search and position % 4096 == 0:
            search.tick()
    return Enumeration(instance, scale, columns, options)


def require_enumerable(instance: Instance) -> list[int]:
    """The feasible sets, if Φ* is small enough to list."""
    instance.require("enumeration", *PAPER_ARRIVALS, keys=("polytope",))
    feasible = instance.constraint.feasible_subsets(range(instance.n), _MOST_SETS)
    n, whole = instance.n, len(feasible) <= _MOST_SETS
    if isinstance(instance.arrival, Offline) and n <= 10:
        count = prod(sum(s & ~active == 0 for s in feasible) for active in range(1 << n))
        few, size = count <= MAX_ALGORITHMS, f"= {show_count(count)}"
    else:
        if isinstance(instance.arrival, Offline):
            # Two choices at least, wherever one element can be kept.
            bits, whole = (1 << n) - (1 << (n - sum(s.bit_count() == 1 for s in feasible))), False
        elif isinstance(instance.arrival, Random):  # a feasible B + i, and the rest of A
            bits = sum(s.bit_count() << (n - s.bit_count()) for s in feasible)
        else:  # a feasible B + i
            bits = len(feasible) - 1
        few = bits < MAX_ALGORITHMS.bit_length()
        size = f"{'=' if whole else '≥'} 2^{bits if bits < 10**12 else f'({show_count(bits)})'}"
        size += f" = {1 << bits}" if whole and bits <= 64 else ""
    if not few:
        raise LimitError(
            f"|Φ*| {size}, and enumeration stops at 2^{MAX_ALGORITHMS.bit_length() - 1} "
            "algorithms. The default method of `certify` needs no such list"
        )
    return feasible


Options = list[list[tuple[OnlineRow | OfflineRow, ...]]]


def _offline(instance: Instance, feasible: list[int]) -> tuple[Options, Iterator[Q]]:
    chance, unit, scale = probability_scale(instance.x, random=False)
    n, options, gains = instance.n, Options(), []
    for active in range(1 << n) if len(feasible) > 1 else ():
        odds = prod(chance[i] if active >> i & 1 else unit - chance[i] for i in range(n))
        mass = scale * odds // unit**n
        subsets = [s for s in feasible if s & ~active == 0]
        options.append([(OfflineRow(members(active), members(s)),) if s else () for s in subsets])
        gains.append([[mass * (s >> i & 1) for i in range(n)] for s in subsets])
    return options, (tuple(map(sum, zip([0] * n, *phi, strict=True))) for phi in product(*gains))


def _online(instance: Instance, feasible: list[int]) -> tuple[Options, Iterator[Q]]:
    n, shuffled = instance.n, isinstance(instance.arrival, Random)
    chance, unit, scale = probability_scale(instance.x, random=shuffled)
    stages = _stages(instance, feasible)
    options: Options = [
        [(), (OnlineRow(members(a), members(b), i),)] for stage in stages for a, b, i in stage
    ]

    def extend(step: int, reach: dict[tuple[int, int], int], q: Q) -> Iterator[Q]:
        """The q of every way to go on, when (A, B) has probability reach[A, B] / scale."""
        if step == len(stages):
            yield q
            return
        stage, last = stages[step], step + 1 == len(stages)
        if shuffled:
            rejected: dict[tuple[int, int], int] = {}
            arriving = {key: mass // (n - step) for key, mass in reach.items()}
            for (a, b), mass in arriving.items():
                for i in members((1 << n) - 1 ^ a):
                    rejected[a | 1 << i, b] = rejected.get((a | 1 << i, b), 0) + mass
        else:  # A is known from the step, so it is not recorded
            rejected = arriving = reach
        moves = []
        for a, b, i in stage:
            before, after = (a, a | 1 << i) if shuffled else (0, 0)
            mass = arriving.get((before, b), 0) // unit * chance[i]
            moves.append((None, (i, mass, (after, b), (after, b | 1 << i))))
        for phi in product(*moves):
            following, gained = rejected if last else dict(rejected), list(q)
            for i, mass, source, target in filter(None, phi):
                gained[i] += mass
                if mass and not last:
                    following[source] -= mass
                    following[target] = following.get(target, 0) + mass
            if last:
                yield tuple(gained)
            else:
                yield from extend(step + 1, following, tuple(gained))

    return options, extend(0, {(0, 0): scale}, (0,) * n)


def _stages(instance: Instance, feasible: list[int]) -> list[list[Triple]]:
    """The free triples (A, B, i), grouped by the size of A."""
    pairs = [(s ^ 1 << i, i) for s in feasible for i in members(s)]
    stages: list[list[Triple]] = [[] for _ in range(instance.n)]
    for b, i in pairs:
        if (order := instance.arrival.sequence) is None:
            before = [a for a in range(1 << instance.n) if not a >> i & 1]
        else:
            before = [mask_of(order[: order.index(i)])]
        for a in before:
            if b & ~a == 0:
                stages[a.bit_count()].append((a, b, i))
    return [sorted(stage) for stage in stages if stage]


def scan_oracle(enumeration: Enumeration) -> ListedOracle[TablePolicy]:
    """The best of the enumerated columns. One row for each element with x_i > 0."""
    instance = enumeration.instance
    first = {tuple(q[i] for i in instance.owed): at for q, (_, at) in enumeration.columns.items()}
    demand = [instance.x[i] for i in instance.owed]
    return ListedOracle(demand, first, enumeration.scale, lambda q: enumeration.table(first[q]))
