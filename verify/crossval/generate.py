"""Instances made from a stream of small choices, where lower choices give simpler instances.

A seeded generator makes the choices for a suite, and hypothesis for a property test.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import combinations
from typing import Any

from verify.model.arrivals import PAPER_ARRIVALS, Fixed
from verify.model.constraints import KINDS, Constraint, read_constraint
from verify.model.errors import InputError
from verify.model.fields import choice

Pick = Callable[[int, int], int]  # a whole number from the first to the second, inclusive
Spec = dict[str, Any]
MATROIDS = ("uniform", "partition", "laminar", "graphic", "linear", "bases")
ALL_KINDS = tuple(KINDS)
ORDERS = tuple(model.name for model in PAPER_ARRIVALS)


def words(given: str | Sequence[str], what: str, known: Sequence[str]) -> list[str]:
    listed = given.replace(",", " ").split() if isinstance(given, str) else given
    if not listed:
        raise InputError(f"give at least one {what}: {', '.join(known)}")
    return [choice(word, what, known) for word in listed]


def constraint(pick: Pick, kind: str, n: int) -> Constraint[Any]:
    return read_constraint(_spec(pick, kind, n), n)


def point(pick: Pick, family: Constraint[Any], denominator: int) -> tuple[Fraction, ...]:
    """A mix of maximal feasible sets, half the time with some coordinates lowered."""
    total = left = pick(1, denominator)
    counts, lowered = [0] * family.n, pick(0, 1)
    while left:
        weight = pick(1, (left + 1) // 2)
        left -= weight
        for i in family.greedy(permutation(pick, family.n)):
            counts[i] += weight
    return tuple(Fraction(c - (pick(0, c) if lowered and pick(0, 1) else 0), total) for c in counts)


def order(pick: Pick, kind: str, n: int) -> Any:
    """An instance's `order`, for the model of arrival with this name."""
    return permutation(pick, n) if kind == Fixed.name else kind


def permutation(pick: Pick, n: int) -> tuple[int, ...]:
    rest = list(range(n))
    return tuple(rest.pop(pick(0, len(rest) - 1)) for _ in range(n))


def _spec(pick: Pick, kind: str, n: int) -> Spec:
    if kind not in _SPECS:
        raise InputError(f"instances of the constraint type {kind!r} cannot be generated")
    return {"type": kind} | _SPECS[kind](pick, n)


def _capacity(pick: Pick, size: int) -> int:
    """Mostly one that binds. 0 comes last, since it is seldom the simplest counterexample."""
    return pick(1, size + 1) % (size + 1) if pick(0, 3) == 3 else pick(1, max(size - 1, 1))


def _partition(pick: Pick, n: int) -> Spec:
    owners = [pick(0, n // 3) for _ in range(n)]
    parts = [[i for i in range(n) if owners[i] == g] for g in sorted(set(owners))]
    return {"groups": [{"elements": p, "capacity": _capacity(pick, len(p))} for p in parts]}


def _laminar(pick: Pick, n: int) -> Spec:
    inner = _partition(pick, n)["groups"]
    return {"groups": [{"elements": list(range(n)), "capacity": _capacity(pick, n)}, *inner]}


def _edges(pick: Pick, n: int) -> Spec:
    size = pick(2, max(n, 2))
    starts = [pick(0, size - 1) for _ in range(n)]
    steps = [0 if pick(0, 11) == 11 else pick(1, size - 1) for _ in range(n)]
    return {"edges": [[u, (u + step) % size] for u, step in zip(starts, steps, strict=True)]}


def _linear(pick: Pick, n: int) -> Spec:
    field = (2, 3, 0)[pick(0, 2)]
    rows = range(pick(1, max(n - 1, 1)))
    return {"field": field, "matrix": [[1 - pick(0, 2) for _ in range(n)] for _ in rows]}


def _bases(pick: Pick, n: int) -> Spec:
    matroid = constraint(pick, "linear", n)
    candidates = combinations(range(n), matroid.rank(range(n)))
    return {"bases": [list(basis) for basis in candidates if matroid.is_feasible(basis)]}


def _knapsack(pick: Pick, n: int) -> Spec:
    capacity = pick(1, 10)
    return {"sizes": [pick(1, capacity) for _ in range(n)], "capacity": capacity}


def _sets(pick: Pick, n: int) -> Spec:
    return {"sets": [[i for i in range(n) if pick(0, 1)] for _ in range(pick(1, n + 1))]}


def _packing(pick: Pick, n: int) -> Spec:
    capacities = [pick(1, 4) for _ in range(pick(1, 3))]
    matrix = [[pick(0, capacity) for _ in range(n)] for capacity in capacities]
    return {"matrix": matrix, "capacities": capacities}


def _transversal(pick: Pick, n: int) -> Spec:
    others = range(pick(1, max(n - 1, 1)))
    return {"neighbours": [[v for v in others if not pick(0, 1)] for _ in range(n)]}


def _intersection(pick: Pick, n: int) -> Spec:
    parts = ("partition", "graphic", "knapsack")
    return {"constraints": [_spec(pick, parts[pick(0, 2)], n) for _ in range(2)]}


_SPECS: dict[str, Callable[[Pick, int], Spec]] = {
    "uniform": lambda pick, n: {"rank": _capacity(pick, n)},
    "partition": _partition,
    "laminar": _laminar,
    "graphic": _edges,
    "matching": _edges,
    "linear": _linear,
    "bases": _bases,
    "knapsack": _knapsack,
    "sets": _sets,
    "packing": _packing,
    "transversal": _transversal,
    "intersection": _intersection,
}
