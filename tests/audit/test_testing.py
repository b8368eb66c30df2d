"""The assertion and the strategies that users put in their own tests."""

import random
import shutil
import subprocess
import sys

import pytest
from hypothesis import find, given
from hypothesis import strategies as st

from tests.support import ROOT
from verify import InputError, Instance
from verify.crossval.generate import ALL_KINDS
from verify.solve.polytope import decompose
from verify.testing import assert_scheme, instances, matroids, orders, points


def greedy(instance, order, active):
    return instance.constraint.greedy(i for i in order if i in active)


@given(st.data())
def test_the_strategies_compose_into_instances_in_the_polytope(data):
    matroid = data.draw(matroids(min_size=0))
    x = data.draw(points(matroid, denominator=5))
    instance = Instance(matroid, x, data.draw(orders(matroid.n, kinds=["fixed", "random"])))
    assert matroid.is_matroid
    assert all(p.denominator <= 5 for p in x)
    assert decompose(instance).decomposition


@given(instances(kinds=ALL_KINDS, max_size=3, order="fixed random offline"))
def test_greedy_breaks_no_rule(instance):
    assert assert_scheme(instance, greedy).exact


def test_a_counterexample_shrinks_to_the_least_size():
    def fails(instance):
        try:
            assert_scheme(instance, greedy, claim="1/2")
        except AssertionError:
            return True
        return False

    assert find(instances(rank=1, max_size=3, denominator=3), fails).n == 2


def test_sampling_passes_only_if_it_is_allowed_and_settles_the_claim():
    def scheme(instance):
        return lambda i, active: float(random.random()) < 0.5

    with pytest.raises(AssertionError, match="no proof"):
        assert_scheme("uniform:1:1", scheme, samples=300)
    assert assert_scheme("uniform:1:1", scheme, samples=300, allow_sampling=True).holds
    with pytest.raises(AssertionError, match="undecided"):
        assert_scheme("uniform:1:1", scheme, samples=300, allow_sampling=True, claim="1/2")


def test_the_ten_line_example_finds_and_shrinks_a_counterexample(tmp_path):
    folder = shutil.copytree(ROOT / "examples" / "audit", tmp_path / "audit")
    assert len((folder / "test_my_scheme.py").read_text().splitlines()) == 10
    command = [sys.executable, "-m", "pytest", "-q"]
    done = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8", timeout=120)
    assert done.returncode == 1
    assert "below the claim 0.51" in done.stdout
    assert "'x': ['1'], 'order': [0]" in done.stdout


@pytest.mark.parametrize(
    "make",
    [
        lambda: matroids(kinds="matching"),
        lambda: matroids(min_size=3, max_size=2),
        lambda: instances(denominator=0),
        lambda: orders(2, kinds=[]),
        lambda: points({"type": "uniform", "rank": 1}),
    ],
)
def test_bad_arguments_are_refused_at_once(make):
    with pytest.raises(InputError):
        make()
