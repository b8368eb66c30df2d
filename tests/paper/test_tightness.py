from fractions import Fraction as F

import pytest
import sympy

from verify import InputError, LimitError, certify, check, load
from verify.paper.tightness.entry import tightness
from verify.paper.tightness.refute import refute, some_active
from verify.paper.tightness.root_counting import is_non_negative, is_positive
from verify.paper.tightness.symbolic import (
    EPSILON,
    PAIR_VALUE,
    pair_columns,
    prove_equal,
    prove_pair,
)
from verify.solve.enumeration import enumerate_algorithms

e, TINY, THIRD = EPSILON, sympy.Rational(1, 10**40), sympy.Rational(1, 3)


def false_steps(**candidate):
    return [step.statement for step in prove_pair(**candidate) if not step.holds]


def test_the_pair_for_every_epsilon():
    assert len(prove_pair()) == 10
    assert not false_steps()
    assert certify("pair:2/7").value == PAIR_VALUE.subs(e, sympy.Rational(2, 7))


def test_the_columns_are_those_of_the_enumeration():
    listed = enumerate_algorithms(load("pair:1/3"))
    expected = {tuple(sympy.Rational(v, listed.scale) for v in q) for q in listed.columns}
    assert {tuple(v.subs(e, THIRD) for v in q) for q in pair_columns().values()} == expected


@pytest.mark.parametrize(
    ("candidate", "word"),
    [
        ({"value": PAIR_VALUE + TINY * e}, "λ gives element 0"),
        ({"value": PAIR_VALUE - TINY * e}, "φ{1} has"),
        ({"value": PAIR_VALUE + TINY}, "tends to 1/2"),
        ({"mixture": {(0, 1): PAIR_VALUE, (1,): 1}}, "with sum 1"),
        ({"mixture": {(0, 1): PAIR_VALUE, (1,): 1 - PAIR_VALUE + e, (): -e}}, "non-negative"),
        ({"dual": (1, 1)}, "φ{0,1} has"),
        ({"dual": (0, 0)}, "Σ x_i y_i = 1"),
    ],
)
def test_a_wrong_witness_is_caught(candidate, word):
    assert any(word in statement for statement in false_steps(**candidate))


@pytest.mark.parametrize(
    ("function", "non_negative", "positive"),
    [
        (sympy.Integer(0), True, False),
        (sympy.Integer(-2), False, False),
        (e * (1 - e), True, True),
        (1 / (e * (1 - e) ** 3), True, True),
        ((2 * e - 1) ** 2, True, False),
        (-((2 * e - 1) ** 2), False, False),
        ((e - THIRD) ** 3, False, False),
        ((e - THIRD) ** 2 - TINY, False, False),
        ((e - THIRD) ** 2 + TINY, True, True),
        (1 / (e - THIRD) ** 2, False, False),
        ((e - 2) / (e - 3), True, True),
    ],
)
def test_signs_on_the_whole_interval(function, non_negative, positive):
    assert (is_non_negative(function, e), is_positive(function, e)) == (non_negative, positive)


def test_the_limit_of_the_pair_is_certified_at_one_half(cli):
    limit = cli("tightness", "--up-to", 1, "--json").json["vanishing"]
    verdict = check(limit["certificate"])
    assert (limit["optimum"], verdict.lower, verdict.upper) == ("1/2", F(1, 2), F(1, 2))
    assert verdict.certificate.instance.x == (1, 0)


def test_the_equal_example():
    assert [step.holds for step in prove_equal()] == [True] * 5
    report = tightness(5)
    assert report.holds
    values = [1, F(3, 4), F(19, 27), F(175, 256), F(2101, 3125)]
    assert [(row.random.value, row.offline.value) for row in report.certificates] == [
        (value, value) for value in values
    ]
    assert not report.certificates[2]._replace(formula=F(2, 3)).holds


@pytest.mark.parametrize(
    ("claim", "order", "name"),
    [
        ("0.51", "fixed", "pair:1/26"),
        ("26/51", "fixed", "pair:1/27"),
        (F(1, 2) + F(1, 10**40), "fixed", f"pair:1/{25 * 10**38 + 1}"),
        ("1-1/e", "fixed", "pair:1/3"),
        (1, "fixed", "pair:1/2"),
        (2, "random", "equal:1"),
        ("3/4", "random", "equal:3"),
        ("0.633", "random", "equal:210"),
        ("0.66", "offline", "equal:8"),
        ("0.635", "offline", "equal:65"),
    ],
)
def test_refute(claim, order, name):
    result = refute(claim, order)
    assert result.instance.name == name
    assert result.instance.order == ((0, 1) if order == "fixed" else order)
    verdict = check(result.certificate, claim=claim)
    assert (verdict.valid, verdict.holds) == (True, False)
    if order != "fixed" and result.instance.n > 1:
        assert some_active(result.instance.n - 1) >= F(claim)


@pytest.mark.parametrize(
    ("claim", "order"), [("1/2", "fixed"), (-1, "fixed"), ("1-1/e", "random"), ("0.632", "offline")]
)
def test_the_constants_cannot_be_refuted(claim, order):
    with pytest.raises(InputError, match="cannot be refuted"):
        refute(claim, order)


def test_too_close_to_refute_within_the_limit():
    with pytest.raises(LimitError, match="10,000 elements"):
        refute("0.632121", "random")
