"""The float sweeps agree with a literal recursion, and their gradients with its differences."""

from functools import cache
from itertools import product

import numpy as np
import pytest

from verify.model.constraints import least_size, read_constraint
from verify.search.objectives.graph import GraphObjective
from verify.search.objectives.offline import OfflineObjective
from verify.search.objectives.table import TableObjective, list_moves

EDGES = [[0, 1], [1, 2], [2, 3], [0, 3], [0, 2]]
GROUPS = [{"elements": [0, 1, 2, 3, 4], "capacity": 2}, {"elements": [0, 3], "capacity": 1}]
SPECS = [
    {"type": "matching", "edges": EDGES},
    {"type": "graphic", "edges": EDGES},
    {"type": "laminar", "groups": GROUPS},
    {"type": "knapsack", "sizes": [1, 2, 2, 3, 4], "capacity": 5},
    {"type": "sets", "sets": [[0, 1, 2], [2, 3], [0, 4]]},
    {"type": "bases", "bases": [[a, b] for a in (0, 1, 2) for b in (3, 4)]},
    {"type": "linear", "field": 2, "matrix": [[1, 0, 1, 1, 0], [0, 1, 1, 1, 1]]},
    {"type": "packing", "matrix": [[1, 1, 2, 0, 1], [0, 2, 1, 2, 1]], "capacities": [3, 3]},
    {"type": "transversal", "neighbours": [["a"], ["a", "b"], ["b", "c"], ["c"], ["a", "c"]]},
    {
        "type": "intersection",
        "constraints": [{"type": "graphic", "edges": EDGES}, {"type": "laminar", "groups": GROUPS}],
    },
]
ALL = range(5)


def online_value(feasible, x, w, order):
    """`order` is None for random order."""

    @cache
    def value(left, chosen):
        total, arrivals = 0, left[:1] if order else left
        for i in arrivals:
            rest = tuple(j for j in left if j != i)
            total += (stay := value(rest, chosen))
            if feasible(chosen | {i}):
                total += max(0, w[i] + x[i] * (value(rest, chosen | {i}) - stay))
        return total / max(len(arrivals), 1)

    return value(tuple(order or ALL), frozenset())


def offline_value(feasible, x, w, order):
    subsets = [frozenset(i for i in ALL if bits[i]) for bits in product((0, 1), repeat=5)]
    worth = {s: sum(w[i] / x[i] for i in s) for s in subsets if feasible(s)}
    return sum(
        np.prod([x[i] if i in active else 1 - x[i] for i in ALL])
        * max(value for s, value in worth.items() if s <= active)
        for active in subsets
    )


@pytest.mark.parametrize("spec", SPECS, ids=lambda spec: spec["type"])
@pytest.mark.parametrize("model", ["table", "zero", "graph", "random", "offline"])
def test_a_sweep_gives_the_value_and_its_gradients(spec, model):
    constraint = read_constraint(spec, least_size(spec))
    rng = np.random.default_rng(1)
    x, w = rng.uniform(0.1, 0.9, (2, 5, 2)).astype(np.float32)
    orders = np.transpose(
        [[3, 0, 2, 1, 4], [1, 2, 3, 0, 4] if model == "zero" else [4, 1, 0, 3, 2]]
    )
    varying = range(4) if model == "zero" else ALL
    x[len(varying) :] = 0
    objective = {
        "table": lambda: TableObjective(list_moves(constraint, ALL, 1000), 5, []),
        "zero": lambda: TableObjective(list_moves(constraint, varying, 1000), 5, [4]),
        "graph": lambda: GraphObjective(constraint, ALL, tuple(ALL), 1000),
        "random": lambda: GraphObjective(constraint, ALL, None, 1000),
        "offline": lambda: OfflineObjective(constraint, ALL),
    }[model]()
    found = objective.in_orders(orders)(x, w, 1e-5)

    literal = offline_value if model == "offline" else online_value
    feasible, nudges = cache(constraint.is_feasible), 1e-6 * np.eye(5)
    for k in range(2):
        order = None if model == "random" else orders[:, k].tolist()
        at = x[:, k].astype(float), w[:, k].astype(float)
        value = literal(feasible, *at, order)
        by_x = [(literal(feasible, at[0] + d, at[1], order) - value) / 1e-6 for d in nudges]
        by_w = [(literal(feasible, at[0], at[1] + d, order) - value) / 1e-6 for d in nudges]
        assert found.value[k] == pytest.approx(value, abs=1e-4)
        assert found.by_w[:, k] == pytest.approx(by_w, abs=1e-3)
        assert found.by_x[varying, k] == pytest.approx(by_x[: len(varying)], abs=1e-3)


def test_an_order_with_too_many_states_is_never_preferred():
    path = read_constraint({"type": "matching", "edges": [[i, i + 1] for i in range(30)]}, 30)
    objective = GraphObjective(path, range(30), tuple(range(30)), 10**6)
    orders = np.transpose([range(30), [*range(0, 30, 2), *range(1, 30, 2)]])
    x = np.full((30, 2), 0.5, dtype=np.float32)
    along, scattered = objective.in_orders(orders)(x, x / 15, 0.01).value
    assert along < 1 < scattered
