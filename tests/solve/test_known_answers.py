import json
from fractions import Fraction
from math import comb

import pytest

import verify
from tests.support import ROOT, SMALL

LADDER = json.loads((ROOT / "benchmarks" / "ladder.json").read_text())
QUICK_RUNGS = [
    "uniform-3-30", "uniform-10-100", "hat-50", "knapsack-30", "forest-k9", "matching-k10",
    "random-uniform-4-16", "random-hat-4", "random-matching-k5", "random-equal-1000",
    "offline-forest-k5", "offline-equal-4-14",
]  # fmt: skip


def uniform(rank, x, order=None):
    return verify.Instance({"type": "uniform", "rank": rank}, x, order)


@pytest.mark.parametrize("name", SMALL)
def test_small_case(name):
    result = verify.certify(SMALL[name]["instance"])
    assert result.value == Fraction(SMALL[name]["value"])
    for merge in (True, False):
        verdict = verify.check(result.certificate, merge=merge)
        assert (verdict.valid, verdict.lower, verdict.upper) == (True, result.value, result.value)


@pytest.mark.parametrize("name", QUICK_RUNGS)
def test_ladder_rung(name):
    assert verify.certify(LADDER[name]["instance"]).to_dict()["value"] == LADDER[name]["value"]


@pytest.mark.parametrize("m", [0, 1, 2, 5, 11])
def test_hat(m):
    assert verify.certify(f"hat:{m}").value == Fraction(2 * m + 4, 3 * m + 4)


@pytest.mark.parametrize(("k", "n"), [(1, 1), (1, 12), (2, 5), (3, 20)])
def test_equal_probabilities_offline(k, n):
    p = Fraction(k, n)
    expected = 1 - comb(n, k) * (1 - p) ** (n + 1 - k) * p**k
    assert verify.certify(f"uniform:{k}:{n}", order="offline").value == expected


@pytest.mark.parametrize(
    "x",
    [
        ["1e-40", "1/2", "1e-40"],
        [1 - Fraction(1, 10**40), "1e-40"],
        ["1e-40"] * 6 + ["1/8"] * 6 + ["1e-30"] * 3,
        ["1e-400", *["1/16"] * 11, "1e-400"],
        [Fraction(k, 1000) for k in range(1, 41)],
    ],
    ids=range(5),
)
def test_rank_one_in_a_fixed_order(x):
    instance = uniform(1, x)
    assert verify.certify(instance).value == 1 / (1 + sum(instance.x[:-1]))


def test_an_optimum_closer_to_one_than_doubles_can_see():
    result = verify.certify(uniform(8, ["1/1000"] * 20))
    assert 0 < 1 - result.value < Fraction(1, 10**18)


def test_a_symmetric_instance_whose_optimum_is_one_algorithm():
    result = verify.certify("complete:5", order="random")
    assert len(result.certificate.scheme) == 1
    assert set(result.selectability) == {result.value}


def test_numbers_of_fifty_thousand_digits():
    epsilon = Fraction(1, 10**50_000)
    result = verify.certify(uniform(1, [1 - epsilon, epsilon]))
    assert result.value == 1 / (2 - epsilon)
    assert result.holds
    assert "digits" in repr(result)


def test_the_claim_is_judged_exactly():
    assert verify.certify("hat:3", claim="10/13").holds is True
    assert verify.certify("hat:3", claim=Fraction(10, 13) + Fraction(1, 10**60)).holds is False
    assert verify.certify("pair", claim="1-1/e").holds is False
    assert verify.certify("equal:300").claim == "1-1/e"
    matching = verify.certify("k4-matching")
    assert (matching.claim, matching.holds) == (None, None)
