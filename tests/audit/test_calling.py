"""What each parameter of the audited code gets, and how its answer is read."""

import random
from fractions import Fraction as F

import numpy as np
import pytest
import sympy

from verify import InputError, LimitError, audit_scheme

TWO = {"constraint": {"type": "uniform", "rank": 2}, "x": ["1/2", "1/4"], "values": [2, 5]}


def audit(scheme, **options):
    report = audit_scheme(TWO, scheme, optimum=False, **options)
    assert report.exact
    assert not report.violations
    return report


@pytest.mark.parametrize(
    "decide",
    [
        lambda value, active: active and value > 1,
        lambda active, i: active,
        lambda i, active, value=0: value > 1,
        lambda i, v, active=False: active,
        lambda active, j: active is True,
        lambda x, i, active: active and x[i] < 1,
        lambda value, rng: value > 1 + rng.random(),
        lambda value, instance=None: value > instance.n - 1,
        lambda x, order, active: [i for i in order if i in active and x[i] < 1],
    ],
)
def test_active_and_value_go_by_name(decide):
    assert audit(lambda instance: decide, prophet=True).prophet.expected == F(9, 4)


def test_a_batch_goes_by_name():
    instance = TWO | {"batches": [{"elements": [0, 1]}]}
    report = audit_scheme(instance, lambda instance: lambda n, active, batch: active & {batch[1]})
    assert (report.selectability, report.reading) == ((0, 1), None)


@pytest.mark.parametrize(
    ("scheme", "ending"),
    [
        (lambda values: np.argmax(values > 3), "values = np.array(values)"),
        (lambda values: values.max(), "values = np.array(values)"),  # which then needs --returns
        (lambda instance, order, active: np.flatnonzero(instance.values > 9), "np.array(values)"),
        (lambda values: int(np.isfinite(values.max())), "np.array(values), and pass --floats"),
        (lambda values: values[0] if np.isfinite(values[0]) else None, "Fractions: pass --floats"),
        (lambda values: values.index(9), None),  # an array raises something else
    ],
)
def test_an_exception_that_other_types_avoid_says_so(scheme, ending):
    (found,) = audit_scheme(TWO, scheme, prophet=True, optimum=False).violations
    assert found.kind == "exception"
    assert found.message.endswith(ending) if ending else "It does not" not in found.message


@pytest.mark.parametrize(
    ("scheme", "kind"), [(sorted, "exception"), (lambda order, active: np.array(0), "answer")]
)
def test_a_fault_without_a_frame_of_the_users_is_still_the_users(scheme, kind):
    assert [found.kind for found in audit_scheme(TWO, scheme).violations] == [kind]


def test_returns_is_refused_where_it_would_mean_nothing():
    with pytest.raises(InputError, match="--returns is for"):
        audit(lambda instance: lambda i, active: active, returns="mask")


def test_a_value_past_the_range_of_floats_is_passed_only_as_a_fraction():
    huge = TWO | {"values": ["1e400", 1]}
    (found,) = audit_scheme(huge, lambda values: 1 / 0, prophet=True).violations
    assert "It does not" not in found.message
    with pytest.raises(LimitError, match="too large to be passed as a float"):
        audit_scheme(huge, lambda values: 0, prophet=True, floats=True)


def test_a_method_gets_known_names_and_a_closure_keeps_its_data():
    class Coin:
        def decide(self, i, active, n=100, rng=None):
            return active and rng.random() < 1 / n

    assert audit(Coin).selectability == (F(1, 2), F(1, 2))
    report = audit(lambda instance: lambda i, active, x=(1, 0): active and x[i] > 0)
    assert report.selectability == (1, 0)
    assert "`x` keeps its default" in report.reading


def test_a_known_mixture_tells_its_order():
    def first(instance):
        return lambda i, active: active and i == instance.order[0]

    assert audit(first, order="forward-backward").selectability == (F(1, 2), F(1, 2))


def test_a_position_in_a_shuffled_list_is_refused():
    def any_one(values):
        random.shuffle(values)
        return 0

    with pytest.raises(InputError, match="rearranges its list"):
        audit(any_one, prophet=True, shape="values")


def test_numbers_of_other_libraries():
    def third(order, active):
        return [sympy.Integer(i) for i in active if random.random() < sympy.Rational(1, 3)]

    report = audit(third, timeout=F(9, 2), tolerance=np.float64(1e-9), max_paths=1e6)
    assert report.selectability == (F(1, 3), F(1, 3))


@pytest.mark.parametrize(
    "setup",
    [
        "row = BARS[0]\nrow[0] = 1",
        "for row in BARS:\n    row[0] = 1",
        "def lower(by, bars):\n    bars[0][0] -= by\nlower(8, BARS)",
        "import heapq\nheapq.heapify(BARS[0])",
        "first = BARS[0].pop(0)",
    ],
)
def test_definitions_only_keeps_what_changes_data_indirectly(tmp_path, setup):
    (tmp_path / "study.py").write_text(
        f"import sys\nBARS = [[9, 1]]\n{setup}\n"
        "def scheme(order, active):\n    return active if BARS[0][0] == 1 else []\n"
        "print(BARS, 1 / 0)\nsys.exit(3)\n"
    )
    assert audit(f"{tmp_path}/study.py:scheme", definitions_only=True).selectability == (1, 1)


def test_definitions_only_keeps_an_attribute_that_is_set_on_the_code(tmp_path):
    (tmp_path / "study.py").write_text(
        "class Rule:\n    on = False\n    def decide(self, i, active):\n"
        "        return active and self.on\nRule.on = True\nRule.score = Rule().decide(0, 1) / 0\n"
    )
    assert audit(f"{tmp_path}/study.py:Rule", definitions_only=True).selectability == (1, 1)


def test_a_method_that_walks_its_lone_parameter_gets_the_list():
    class Rule:
        def run(self, bids):
            return next((i for i, bid in enumerate(bids) if bid > 1), None)

    laws = {"constraint": TWO["constraint"], "distributions": [{1: "1/2", 3: "1/2"}, {2: 1}]}
    assert audit_scheme(laws, Rule, prophet=True).prophet.expected == F(5, 2)
