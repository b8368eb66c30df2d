"""Whatever θ is, its rounded point lies in the polytope exactly, and near the float point."""

from itertools import combinations

import numpy as np
import pytest

import verify
from verify.search import regions
from verify.search.space import read_space
from verify.solve.polytope import decompose

K5 = {"type": "matching", "edges": list(combinations(range(5), 2))}
NESTED = [{"elements": range(10), "capacity": 3}, {"elements": range(4), "capacity": 1}]
KNAPSACK = {"type": "knapsack", "sizes": [0, 1, 2, 3, 5, 5, 7, 9, 10, 11], "capacity": 10}
CASES = {
    "hull": (K5, "hull"),
    "forests": (K5 | {"type": "graphic"}, "hull"),
    "degrees": (K5, "relaxed"),
    "laminar": ({"type": "laminar", "groups": NESTED}, "hull"),
    "knapsack": (KNAPSACK, "relaxed"),
    "knapsack-hull": (KNAPSACK, "hull"),
}


def assert_rounds_well(instance):
    region = regions.region_of(read_space(instance, False, None, (), [2]))
    theta = np.random.default_rng(0).standard_normal((10, 3), dtype=np.float32) * [1, 3, 10]
    theta = theta.astype(np.float32)
    for column, point in zip(theta.T, region.point(theta).T, strict=True):
        for denominator in (1, 7, 1000):
            x = region.rounded(column, denominator)
            decompose(instance.replace(x=x))
            assert x[2] == 0
            assert all(denominator % p.denominator == 0 for p in x)
            assert np.abs(np.array(x, dtype=float) - point).max() <= 2 / denominator


@pytest.mark.parametrize(("spec", "polytope"), CASES.values(), ids=CASES)
def test_rounding_stays_inside(spec, polytope):
    assert_rounds_well(verify.Instance(spec, [0] * 10, polytope=polytope))


def test_a_sample_stands_in_for_too_many_sets(monkeypatch):
    monkeypatch.setattr(regions, "MAX_MIXED_SETS", 40)
    assert_rounds_well(verify.Instance(CASES["forests"][0], [0] * 10))
