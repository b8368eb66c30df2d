"""A program written against the documented Python API of release 0.1.0. It does not change."""

import dataclasses
import random
import sys
from decimal import Decimal
from fractions import Fraction as F

import networkx
import numpy
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import verify
from verify import testing

RANK_ONE = {"type": "uniform", "rank": 1}
pytestmark = pytest.mark.usefixtures("folder")


def test_instances():
    parts = [{"weight": "9/10", "set": [0]}, {"weight": "1/10", "set": [1]}]
    pair = verify.Instance(
        RANK_ONE,
        [F(9, 10), Decimal("0.1")],
        order=[1, 0],
        name="pair",
        elements=["a", "b"],
        decomposition=parts,
        values=[1, "10"],
    )
    assert (pair.n, pair.x, pair.order, pair.values) == (2, (F(9, 10), F(1, 10)), (1, 0), (1, 10))
    assert (pair.name, pair.elements, pair.labels) == ("pair", ("a", "b"), ("a", "b"))
    assert pair.decomposition == ((F(9, 10), (0,)), (F(1, 10), (1,)))
    assert (pair.is_feasible({0}), pair.is_feasible([0, 1])) == (True, False)
    assert pair.describe() == "uniform matroid of rank 1, 2 elements, in a fixed order"
    assert verify.Instance.from_dict(pair.to_dict()) == pair
    assert len({pair, pair.replace()}) == 1
    matroid = pair.constraint
    assert (matroid.kind, matroid.is_matroid, matroid.to_dict()) == ("uniform", True, RANK_ONE)
    assert (matroid.rank({0, 1}), matroid.is_feasible([1])) == (1, True)


@pytest.mark.parametrize("order", ["random", "offline", (1, 0)])
def test_orders_are_words_or_tuples(order):
    pair = verify.load("pair:1/10")
    assert pair.order == (0, 1)
    assert verify.Instance(pair.constraint, pair.x, order).order == order
    assert pair.replace(order=order).order == order
    assert verify.load(pair, order=order).replace(x=["1/2", "1/2"]).order == order


def test_an_instance_is_a_dataclass_of_its_arguments():
    pair = verify.load("pair:1/10")
    assert dataclasses.replace(pair, order="random").order == "random"
    assert dataclasses.replace(pair, name="other") == pair.replace(name="other")


def test_other_ways_to_an_instance():
    triangle = networkx.cycle_graph(3)
    networkx.set_edge_attributes(triangle, "1/3", "p")
    assert verify.Instance.from_graph(triangle, ["2/3"] * 3).constraint.kind == "graphic"
    matching = verify.Instance.from_graph(triangle, "p", kind="matching", order="random")
    assert (matching.constraint.kind, matching.order) == ("matching", "random")
    for matroid, kind in ((True, "bases"), (False, "sets")):
        listed = verify.Instance.from_oracle(lambda s: len(s) <= 1, ["1/2"] * 2, matroid=matroid)
        assert listed.constraint.kind == kind
    rides = verify.load("rides.csv", kind="graphic", x="1/4", input_format="csv", encoding="utf-8")
    assert (rides.constraint.kind, set(rides.x)) == ("graphic", {F(1, 4)})
    assert verify.load({"constraint": RANK_ONE, "x": [numpy.int64(1)]}).x == (1,)


def test_certifying_and_checking():
    stages = []
    result = verify.certify(
        "pair:1/10", progress=lambda p: stages.append((p.stage, p.lower, p.upper))
    )
    assert stages
    assert result.lower == result.upper == result.value == F(10, 19)
    assert (result.selectability, result.dual) == ((F(10, 19),) * 2, (F(10, 19), F(100, 19)))
    assert (result.claim, result.holds, result.stopped) == ("1/2", True, False)
    assert (result.to_dict()["value"], result.instance.n) == ("10/19", 2)
    certificate = result.certificate
    assert (certificate.lower, certificate.upper) == (result.lower, result.upper)
    assert (certificate.dual, certificate.instance) == (result.dual, result.instance)
    assert sum(weight for weight, _ in certificate.scheme) == 1
    verify.save(result, "proof.json")
    verify.save(result.instance, "instance.json")
    assert verify.load("instance.json") == result.instance
    for source in ("proof.json", certificate, certificate.to_dict(), result):
        verdict = verify.check(source, claim="0.52", merge=False, max_states=100)
        assert (bool(verdict), verdict.valid, verdict.holds) == (True, True, True)
        assert (verdict.lower, verdict.upper, verdict.claim) == (F(10, 19), F(10, 19), "13/25")
        assert verdict.certificate == certificate
        assert "10/19" in verdict.statement
    refused = verify.check(certificate.to_dict() | {"lower": "2/3", "upper": "2/3"})
    assert (bool(refused), refused.valid, bool(refused.reason)) == (False, False, True)
    text = verify.explain(result, format="markdown", claim="1/2", rows=4, algorithms=1)
    assert "10/19" in text
    assert all(
        "<" in item._repr_html_() for item in (result, certificate, verdict, result.instance)
    )


def test_the_options_of_certify():
    literal = verify.certify("equal:3", order="offline", method="enumerate", claim=F(3, 4))
    assert (literal.value, literal.claim, literal.holds) == (F(19, 27), "3/4", False)
    bracket = verify.certify("hat:2", gap="1e-3", time_limit=60, max_states=999, interruptible=True)
    assert bracket.lower <= F(4, 5) <= bracket.upper
    worst = verify.worst_order("pair:1/10", claim="1/2", max_orders=10)
    assert (worst.value, worst.best, worst.order, worst.orders) == (F(10, 19), F(10, 11), (0, 1), 2)


def test_running_the_optimal_scheme():
    result = verify.certify("hat:2")
    for rng in (random.Random(1), numpy.random.default_rng(1)):
        run = verify.Scheme(result.certificate).sample(rng)
        decisions = [run(i, True) for i in result.instance.order]
        assert run.selected == {i for i, taken in enumerate(decisions) if taken}
        assert result.instance.is_feasible(run.selected)
    assert verify.certify("pair:1/2", order="offline").scheme.sample().select({1}) == {1}
    assert verify.certify("equal:2").scheme.sample().select({0}, [1, 0]) == {0}


def test_the_paper():
    report = verify.prophet("pair:1/10", values=[1, 10], alpha="1/2", literal=())
    assert (report.expected.lower, report.ex_ante, report.holds) == (1, F(19, 10), True)
    assert all(row.holds for row in report.lemmas)
    built = verify.construct("pair:1/2", order="random")
    assert (built.result.holds, built.holds) == (True, True)
    assert verify.tightness(2).holds
    assert verify.refute("0.7", "random").instance.name == "equal:4"
    assert verify.refute("0.51").upper == F(26, 51)
    names = {"quarter", "alaei", "magician", "exponential", "greedy", "half-greedy", "fsz"}
    assert names <= set(verify.SCHEMES)
    decide = verify.SCHEMES["greedy"].factory(verify.load("pair:1/10"))
    assert (decide(0, True), decide(1, True)) == (True, False)


def test_auditing():
    report = verify.audit_scheme("pair:1/10", "schemes.py:half", claim="1/2", tolerance=0, seed=1)
    assert (report.exact, report.reason, report.holds, report.claim) == (True, None, True, "1/2")
    assert (report.value, report.optimum) == (F(1, 2), F(10, 19))
    assert (report.selectability, report.bounds) == ((F(1, 2),) * 2, ((F(1, 2),) * 2,) * 2)
    assert (report.confidence, report.prophet, report.violations) == (None, None, ())
    assert report.runs > 0
    assert isinstance(report.notes, tuple)
    (found,) = verify.audit_scheme("pair:1/10", "schemes.py:everything", optimum=False).violations
    assert (found.kind, found.element, found.other) == ("infeasible", 1, None)
    assert found.probability == found.total == F(9, 100)
    assert found.message
    assert verify.replay_trace("pair:1/10", "schemes.py:everything", found.trace).selected == (0, 1)
    earned = verify.audit_scheme("valued.json", "schemes.py:threshold", prophet=True).prophet
    assert (earned.expected, earned.ex_ante, earned.ratio) == (F(5, 2), F(7, 2), F(5, 7))
    program = verify.Program([sys.executable, "client.py"])
    assert verify.audit_scheme("pair:1/10", program, timeout=60).selectability == (1, F(1, 10))


def test_the_helpers_for_test_suites():
    @settings(max_examples=3)
    @given(testing.instances(rank=1, max_size=3, order="fixed", denominator=4), st.data())
    def inner(instance, data):
        assert testing.assert_scheme(instance, "schemes.py:half", claim="1/2").exact
        matroid = data.draw(testing.matroids(min_size=3, max_size=3, kinds="graphic"))
        x = data.draw(testing.points(matroid, denominator=6))
        assert verify.Instance(matroid, x, data.draw(testing.orders(3, kinds="fixed"))).n == 3

    inner()
    with pytest.raises(AssertionError):
        testing.assert_scheme("pair:1/10", "schemes.py:everything", allow_sampling=True)


def test_cross_validation():
    suite = list(verify.make_suite(9, seed=0, max_size=3, denominator=4))
    assert [row["value"] for row in suite] == ["4/7", "1", "4/7", "4/7", "1", "1", "3/5", "1", "1"]
    results = [{"id": row["id"], "value": row["value"]} for row in suite[1:]]
    comparison = verify.compare_results(suite, results, tolerance=1e-9)
    assert (comparison.disagreements, comparison.missing, comparison.holds) == ((), ("0",), False)
    (row,) = verify.make_suite(1, kinds="graphic", orders=["random"])
    assert (row["instance"]["constraint"]["type"], row["instance"]["order"]) == (
        "graphic",
        "random",
    )


def test_the_census():
    def conjecture(result):
        return 0 in result.instance.x or result.value >= F(2, 3)

    report = verify.run_census(3, 3, rank=2, predicate=conjecture, jobs=1)
    assert (report.instances, report.violations, report.holds) == (25, 3, False)
    assert report.counterexamples[0].result.value == report.minimum == F(3, 5)
    assert report.to_dict()["violations"] == 3


def test_errors():
    assert issubclass(verify.InputError, ValueError)
    with pytest.raises(verify.InputError):
        verify.Instance(RANK_ONE, [0.9, 0.1])
    with pytest.raises(verify.OutsidePolytopeError) as outside:
        verify.certify({"constraint": RANK_ONE, "x": ["2/3", "2/3"]})
    assert (list(outside.value.coefficients), outside.value.bound) == ([1, 1], 1)
    with pytest.raises(verify.LimitError) as limit:
        verify.certify("complete:12", order="random")
    assert isinstance(outside.value, verify.InputError)
    assert isinstance(limit.value, verify.VerifyError)
