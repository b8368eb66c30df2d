"""Prophet algorithms: on values, on finite distributions and on continuous laws."""

import itertools
import json
import math
import random
from fractions import Fraction as F

import numpy as np
import pytest
from scipy import stats

from verify import InputError, audit_scheme, replay_trace

RANK_ONE = {"type": "uniform", "rank": 1}
TWO = {"constraint": RANK_ONE, "x": ["1/2", "1/10"], "values": [1, 10]}
LAWS = [{4: F(1, 2), 2: F(1, 2)}, {6: F(1, 3), 3: F(1, 3), 0: F(1, 3)}, {20: F(1, 4), 2: F(3, 4)}]
BIDDERS = {"constraint": RANK_ONE, "distributions": LAWS}


def audit(instance, scheme, **options):
    return audit_scheme(instance, scheme, prophet=True, optimum=False, **options)


def mean(earn, orders=((0, 1, 2),)):
    """The expectation of earn(values in order of arrival), over all outcomes of LAWS."""
    return sum(
        math.prod(p for _, p in outcome) * earn([outcome[i][0] for i in order])
        for outcome in itertools.product(*(law.items() for law in LAWS))
        for order in orders
    ) / len(orders)


def pick(values, threshold=4):
    """The first value that reaches the threshold, or else the last."""
    return next((k for k, value in enumerate(values) if value >= threshold), len(values) - 1)


def online(test):
    def scheme(instance):
        taken = []

        def decide(i, v):
            if not taken and test(i, v):
                taken.append(i)
            return i in taken

        return decide

    return scheme


def test_an_inactive_selection_earns_nothing():
    report = audit(TWO, online(lambda i, v: v > 0 or i == 1))
    assert (report.prophet.expected, report.selectability) == (1, (1, F(1, 2)))
    assert [found.kind for found in report.violations] == ["inactive"]
    assert not report


def test_the_second_parameter_gets_the_value_unless_it_is_named_active():
    assert audit(TWO, online(lambda i, v: v >= 2)).prophet.expected == 1
    report = audit(TWO, lambda instance: lambda i, active: active is True and i == 0)
    assert report.prophet.expected == F(1, 2)


class Buyer:
    def __init__(self, n, threshold):
        self.left, self.threshold = n, threshold

    def offer(self, price):
        self.left -= 1
        if self.left == 0 or (self.left > 0 and price >= self.threshold):
            self.left = -1
            return True
        return False


def by_element(order, values):
    return order[pick([values[i] for i in order])]


@pytest.mark.parametrize(
    ("scheme", "options"),
    [
        (pick, {}),
        (lambda xs: np.int64(pick(xs)), {"floats": True}),
        (lambda bids: {pick(bids)}, {}),
        (lambda instance, values: [pick(values)], {}),
        (lambda values: [int(k == pick(values)) for k in range(3)], {}),
        (lambda values: np.eye(3)[pick(values)], {}),
        (lambda values: np.arange(3) == pick(values), {}),
        (lambda values: values[pick(values)], {"returns": "value"}),
        (lambda cut, v: pick(v, cut), {"arguments": {"cut": 4}}),
        (by_element, {}),
        (lambda order, active, values: [by_element(order, values)], {}),
        (Buyer.offer, {"arguments": {"threshold": 4}}),
        (Buyer, {"arguments": {"threshold": 4}}),
    ],
)
def test_each_shape_earns_the_expected_value(scheme, options):
    report = audit(BIDDERS, scheme, order="random", **options)
    orders = list(itertools.permutations(range(3)))
    assert (report.exact, report.violations) == (True, ())
    assert report.prophet.expected == mean(lambda values: values[pick(values)], orders)


def test_the_references_and_the_claims_about_them():
    report = audit(BIDDERS, pick)
    expected, found = mean(lambda values: values[pick(values)]), report.to_dict()["prophet"]
    assert (F(found["expected"]), F(found["expected_max"])) == (expected, mean(max))
    assert (found["ex_ante"], found["best_online"]) == ("26/3", "13/2")
    assert F(found["ratio_to_online"]) == expected / F(13, 2)
    assert "realised values in order of arrival" in report.reading
    claim = expected / mean(max)
    assert audit(BIDDERS, pick, claim=claim, against="max")
    assert audit(BIDDERS, pick, claim=claim).holds is False
    assert audit(BIDDERS, pick, claim=claim + F(1, 10**30), against="max").holds is False


def test_a_contention_resolution_scheme_earns_its_share_of_the_ex_ante_bound():
    assert audit(BIDDERS, "alaei").prophet.ratio == F(1, 2)


def test_merged_runs_keep_their_values(monkeypatch):
    monkeypatch.setattr("verify.audit.engine.explore.MERGE_FROM", 0)
    report = audit(BIDDERS, online(lambda i, v: v >= 2 and random.random() < 0.5))
    halves = [F(1, 2), F(1, 4), F(1, 8)]
    assert report.prophet.expected == mean(
        lambda values: sum(p * v for p, v in zip(halves, filter(None, values), strict=False))
    )


def test_code_that_looks_at_later_values_is_caught_and_replays():
    def prophet(values):
        return values.index(max(values))

    report = audit(BIDDERS, prophet)
    (found,) = report.violations
    assert (found.kind, found.trace.values[0]) == ("lookahead", found.other.values[0])
    saved = json.loads(json.dumps(found.trace.to_dict()))
    assert replay_trace(BIDDERS, prophet, saved, prophet=True).selected == found.trace.selected
    assert audit(BIDDERS, prophet, order="offline", claim=1, against="max")


def test_a_trace_may_end_before_the_whole_input_has_arrived():
    class Rule:
        def __init__(self, x):
            self.total = x.sum()

        def run(self, values):
            return np.argmax(values)

    (found,) = audit(BIDDERS, Rule).violations
    assert (found.trace.order, "numpy arrays" in found.message) == ((), True)
    with pytest.raises(InputError, match="no value for element 1"):
        replay_trace(BIDDERS, by_element, {"order": [0], "active": [], "values": [2]}, prophet=True)


def test_a_secretary_rule_with_arrival_times_is_exact():
    def secretary(values):
        times, best = np.random.rand(len(values)), 0
        for i in np.argsort(times):
            if times[i] > F(1, 3) and values[i] > best:
                return i
            best = max(best, values[i])
        return None

    report = audit({"constraint": RANK_ONE, "distributions": [1, 2, 3]}, secretary, order="offline")
    # The best is taken at time t if the best of those before it, if any, came before 1/3.
    assert (report.exact, report.selectability[2]) == (True, F(32, 81))


@pytest.mark.parametrize(
    "law",
    [{"law": "uniform", "high": 2}, {"law": "scipy.uniform", "scale": 2}, stats.beta(1, 1, 0, 2)],
)
def test_a_bounded_law_is_sampled_with_rigorous_bounds(law):
    instance = {"constraint": RANK_ONE, "distributions": [law, law]}
    report = audit(
        instance, pick, arguments={"threshold": 1}, samples=1000, claim="0.7", against="max"
    )
    assert (report.exact, report.holds, report.confidence) == (False, True, 1 - F(1, 10**6))
    low, high = report.prophet.bounds
    assert 1 < low < F(5, 4) < high < F(3, 2)
    truths = {"ex_ante": F(3, 2), "expected_max": F(4, 3), "best_online": F(5, 4)}
    for key, truth in truths.items():
        _, low, high = report.prophet.references[key]
        assert truth - F(1, 50) < low < truth < high < truth + F(1, 50)


def test_the_prophet_is_sampled_where_the_constraint_is_no_matroid():
    knapsack = {"type": "knapsack", "sizes": [1, 1, 1], "capacity": 1}
    instance = {"constraint": knapsack, "distributions": [{"law": "uniform"}] * 3}
    _, low, high = audit(instance, pick, samples=500).prophet.references["expected_max"]
    assert F(3, 5) < low < F(3, 4) < high < F(9, 10)


def test_an_unbounded_law_settles_no_claim():
    instance = {"constraint": RANK_ONE, "distributions": [{"law": "exponential", "mean": 2}, 1]}
    report = audit(instance, lambda values: 0, samples=1000, claim="1/100")
    assert (report.holds, report.confidence, report.prophet.approximate) == (None, None, True)
    assert report.prophet.bounds[0] < 2 < report.prophet.bounds[1]
    assert report.prophet.expected_max == pytest.approx(1 + 2 * math.exp(-0.5), abs=0.01)
    assert "approximate" in report.notes[-1]


def test_a_loss_meets_no_claim_where_nothing_can_be_earned():
    instance = {"constraint": RANK_ONE, "distributions": [{"law": "scipy.uniform", "loc": -2}]}
    report = audit(instance, lambda values: 0, samples=20, claim="1/2")
    assert (report.holds, report.prophet.ratio) == (None, None)


def test_looking_ahead_is_found_on_a_continuous_law():
    instance = {"constraint": RANK_ONE, "distributions": [{"law": "uniform"}] * 2}
    report = audit(instance, lambda values: np.argmax(values), samples=50)
    assert [found.kind for found in report.violations] == ["lookahead"]


@pytest.mark.parametrize(
    ("laws", "scheme", "options", "message"),
    [
        (LAWS, lambda values: values[0], {}, "--returns value"),
        (LAWS[:2], lambda values: [1, 0], {}, "--returns index or --returns mask"),
        ([1, 1], lambda values: values[0] + 0, {"returns": "value"}, "several elements"),
        (LAWS, lambda values, cut: 0, {}, "--arg cut=VALUE"),
        (LAWS, pick, {"arguments": {"treshold": 1}}, "did you mean 'threshold'"),
        (LAWS, lambda data: lambda i, v: False, {}, "--shape factory"),
        (LAWS, lambda instance, values: 0, {"order": [2, 0, 1]}, "--shape values-by-element"),
        (LAWS, pick, {"order": "unknown"}, "does not support the order 'unknown'"),
        ([{"law": "normal"}], pick, {}, "must be"),
        ([{"law": "uniform", "low": 1}], pick, {}, "below its high"),
        ([{"law": "uniform", "high": "1e-400"}], pick, {}, "from 1e-100 to 1e100"),
        ([{"law": "scipy.norm", "loc": "-1e400"}], pick, {}, "from 1e-100 to 1e100"),
        ([{"law": "scipy.hypergeom", "M": 9, "n": 3, "N": 10}], pick, {}, "check its parameters"),
        ([{"law": "scipy.beta"}], pick, {}, "takes the keys a, b"),
        ([stats.beta(-1, 1)], pick, {}, "check its parameters"),
        ([stats.beta], pick, {}, "frozen"),
    ],
)
def test_what_has_two_readings_or_none_is_refused(laws, scheme, options, message):
    with pytest.raises(InputError, match=message):
        audit({"constraint": RANK_ONE, "distributions": laws}, scheme, **options)


def test_x_and_the_laws_are_listed_as_the_values_are():
    def scheme(values, x, distributions):
        assert (x[0], distributions[0]) == (F(1, 4), LAWS[2])
        return 0 if values[0] == 20 else -1

    report = audit(BIDDERS, scheme, order=[2, 0, 1])
    assert (report.violations, report.prophet.expected) == ((), 5)
    assert report.reading.endswith("-1 picks nothing")


def test_a_flag_chooses_between_a_mask_and_indices():
    instance = {"constraint": {"type": "uniform", "rank": 2}, "distributions": [1, 2]}
    earned = [audit(instance, lambda values: [1, 0], returns=kind) for kind in ("index", "mask")]
    assert [report.prophet.expected for report in earned] == [3, 1]
    assert "a 0/1 mask" in earned[1].reading
