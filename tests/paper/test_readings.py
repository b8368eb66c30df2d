"""The ledger can fail. Each counterexample has a twin that holds, and none has fewer elements."""

import math
import re
from dataclasses import replace
from fractions import Fraction as F
from itertools import product
from unittest import mock

import pytest
from flint import ctx
from hypothesis import given
from hypothesis import strategies as st

from tests.paper.reference import catalogue, instances
from tests.support import ROOT
from verify import Instance, OutsidePolytopeError, load
from verify.model.claim import ONE_MINUS_INVERSE_E
from verify.paper.prophet import lemma_17
from verify.paper.prophet.entry import prophet
from verify.paper.prophet.prices import BasePrices
from verify.paper.prophet.random_order import Schedule, Timeline, run_random
from verify.paper.tightness.refute import some_active

EXAMPLES = ROOT / "examples" / "prophet"


def false_rows(source, **options):
    rows = prophet(source, **options).lemmas
    return {row.name: (row.left.lower, row.right.lower) for row in rows if not row.holds}


def rank_one(x, values, order=None):
    return Instance({"type": "uniform", "rank": 1}, x, order, values=values)


@pytest.mark.parametrize(
    ("instance", "alpha", "sides"),
    [
        (rank_one([1], [1]), 1, (0, F(1, 2))),
        (rank_one(["3/4", "1/4"], [1, 12]), 0, (F(3, 2), F(15, 8))),
    ],
)
def test_a_wrong_alpha(instance, alpha, sides):
    assert false_rows(instance, alpha=alpha) == {"Theorem 10": sides, "Worst order": sides}
    assert not false_rows(instance)


@pytest.mark.parametrize(("alpha", "mean"), [("0.49", "1.04"), ("0.51", "0.97")])
def test_an_alpha_near_one_half_is_still_wrong(alpha, mean):
    instance = rank_one(["0.9999", "0.0001"], [1, F(mean) * 10000])
    assert "Theorem 10" in false_rows(instance, alpha=alpha)
    assert not false_rows(instance)


def test_a_non_matroid():
    false = false_rows(EXAMPLES / "path.json")
    assert false["Theorem 10"] == (F(5, 4), F(11, 8))
    assert false["Claim 13"] == (2, F(11, 8))
    assert {"Lemma 12", "Inequality (4)"} <= false.keys()
    assert "Claim 18" in false_rows(EXAMPLES / "path.json", order="random")


def test_the_residual_index():
    assert false_rows(rank_one([1], [1]), literal="residual") == {"Lemma 11": (F(1, 2), 0)}


def test_spanned_elements():
    false = false_rows("pair:1/2", literal="spanned")
    assert false == {"Step to (3)": (F(3, 8), F(5, 8))}


def test_lemma_17_with_zeros_in_opt():
    instance = rank_one(["1/2"], [1], "random")
    left, right = false_rows(instance, literal="zeros")["Lemma 17"]
    gain = -(1 - math.exp(-1 / 2)) / 2  # at t = 1/2, where t·α(t) is greatest
    assert (left, right) == pytest.approx((gain, gain / 2), abs=1e-15)
    assert not false_rows(instance, literal="signed")


def lemma_17_example(dear):
    return load(EXAMPLES / "lemma-17.json").replace(values=[1, 1, dear])


def sides_on_paper(dear, t):
    """Only 0 and 1 are active. The first is accepted, and the other's price jumps."""
    alpha = 1 - math.exp(t - 1)
    alone, after = 1 - alpha / 2, 1 - alpha * float(1 + F(dear)) / 2
    return (1 - t) * alone + t * after, (1 - t) ** 2 * alone + (t - t**2 / 2) * after


# The lemma begins to fail at the value 11.8198414..., so just above it few times show that.
@pytest.mark.parametrize(("dear", "time"), [(100, F(3, 4)), (12, F(3, 5)), ("11.819842", None)])
def test_lemma_17_needs_the_positive_part(dear, time):
    report = prophet(lemma_17_example(dear), literal="signed")
    (row,) = (row for row in report.lemmas if not row)
    found = F(re.search(r"t = (\S+),", row.scope)[1])
    assert found == (time or found)
    assert (row.left.lower, row.right.lower) == pytest.approx(
        sides_on_paper(dear, found), abs=1e-13
    )
    assert not report
    assert prophet(lemma_17_example(dear))


def test_the_printed_lemma_17_holds_just_short_of_that():
    report = prophet(lemma_17_example("11.819841"), literal="signed")
    (row,) = (row for row in report.lemmas if row.name == "Lemma 17")
    assert report
    assert "every t (2 intervals)" in row.scope


@given(instances(4, order="random"), st.booleans())
def test_the_search_over_all_times_misses_nothing_on_a_grid(instance, zeros):
    schedule = Schedule.of(BasePrices(instance, instance.values))

    def fails(times):
        with ctx.workprec(200):
            run = replace(
                run_random(schedule), snapshots=Timeline(schedule).finish(times).snapshots
            )
            with mock.patch.object(lemma_17, "failing_time", return_value=None):
                return not lemma_17.lemma_17(run, ["zeros" if zeros else "signed"], 24)

    with ctx.workprec(200):
        found = lemma_17.failing_time(schedule, zeros, 24)
    assert fails([found]) if found else not fails([F(k, 24) for k in range(1, 24)])


@pytest.mark.parametrize(
    ("n", "options"),
    [(1, {"literal": "spanned"}), (1, {"alpha": 0}), (2, {"literal": "signed", "order": "random"})],
)
def test_no_smaller_counterexample_on_a_grid(n, options):
    tried = 0
    grid = product([0, "1/4", "1/2", 1], repeat=n), product([1, 100], repeat=n)
    for bases, x, values in product(catalogue(n), *grid):
        try:
            instance = Instance({"type": "bases", "bases": bases}, x, values=values)
            assert not false_rows(instance, **options)
        except OutsidePolytopeError:
            continue
        tried += 1
    assert tried >= 10


def test_base_prices_depend_on_the_decomposition():
    def earned(*sets):
        parts = [{"weight": "1/2", "set": s} for s in sets]
        instance = load("uniform:2:4").replace(values=[1, 1, 6, 6], decomposition=parts)
        report = prophet(instance)
        assert report.holds
        return report.base_prices[0].prices[0], report.expected.lower

    assert earned([0, 1], [2, 3]) == (F(7, 2), 6)
    assert earned([0, 2], [1, 3]) == (1, F(45, 8))


def test_the_equal_example_stays_above_the_constant():
    assert all(ONE_MINUS_INVERSE_E.met_by(some_active(n)) for n in (1, 2, 10, 5000))
