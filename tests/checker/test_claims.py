"""The verdict on a claim, and the comparison with 1-1/e."""

from argparse import ArgumentTypeError
from decimal import Context, Decimal
from fractions import Fraction

import pytest

from tests.checker.samples import (
    PAIR,
    TINY,
    certificate,
    graphic,
    groups,
    judge,
    knapsack,
    linear,
    listed,
    refusal,
    uniform,
    values,
)
from verify import checker

BRACKET = PAIR | {"lower": "1/3", "upper": "2/3"}
SECRETARY = 1 - Fraction(Context(prec=1100).exp(Decimal(-1)))  # correctly rounded


def verdict(document, claim=None):
    status, report = judge(document, claim=claim)
    return status, report["claim"], report["holds"]


@pytest.mark.parametrize(
    ("document", "claim", "status", "holds"),
    [
        (PAIR, "10/19", 0, True),
        (PAIR, str(Fraction(10, 19) + TINY), 1, False),
        (PAIR, "-1", 0, True),
        (PAIR, "1-1/e", 1, False),
        (BRACKET, "1/3", 0, True),
        (BRACKET, str(Fraction(1, 3) + TINY), 3, None),
        (BRACKET, "1-1/e", 3, None),
        (BRACKET, "2/3", 3, None),
        (BRACKET, str(Fraction(2, 3) + TINY), 1, False),
        (PAIR | {"upper": "2"}, "1", 3, None),
        (PAIR | {"upper": "2"}, str(1 + TINY), 1, False),
    ],
)
def test_a_claim_holds_fails_or_is_open(document, claim, status, holds):
    assert verdict(document, claim) == (status, claim, holds)


@pytest.mark.parametrize(
    ("document", "claim", "at_most", "status", "holds"),
    [
        (PAIR, None, "10/19", 0, True),
        (PAIR, None, str(Fraction(10, 19) - TINY), 1, False),
        (PAIR, None, "1/e", 1, False),
        (PAIR, "1/e", "1-1/e", 0, True),
        (BRACKET, None, "2/3", 0, True),
        (BRACKET, None, "1/3", 3, None),
        (BRACKET, None, "1/e", 3, None),
        (BRACKET, "1/2", "1/4", 1, False),
        (BRACKET, "1/4", "1/2", 3, None),
        (PAIR | {"upper": "2"}, None, "1", 0, True),
    ],
)
def test_an_upper_bound_replaces_the_default_claim(document, claim, at_most, status, holds):
    found, report = judge(document, claim=claim, at_most=at_most)
    assert (found, report["holds"]) == (status, holds)
    assert (report["claim"], report["at_most"]) == (claim, at_most)


@pytest.mark.parametrize("order", [[0], "random", "offline"])
def test_the_default_claim_is_the_papers_and_only_for_matroids(order):
    def default(constraint):
        return verdict(certificate(constraint, 1, None, order, [values(1)], lower="1"))

    matroids = uniform(1), groups("partition"), groups("laminar"), graphic((0, 1)), linear(2, [1])
    for constraint in (*matroids, listed("bases", [0])):
        assert default(constraint) == (0, "1/2" if order == [0] else "1-1/e", True)
    for constraint in (graphic((0, 1), kind="matching"), knapsack([1], 1), listed("sets", [0])):
        assert default(constraint) == (0, None, None)


@pytest.mark.parametrize("digits", [1, 2, 3, 5, 10, 17, 40, 100, 1000])
def test_decimals_on_either_side_of_the_secretary_bound(digits):
    below = Fraction(int(SECRETARY * 10**digits), 10**digits)
    for bound, holds in ((below, True), (below + Fraction(1, 10**digits), False)):
        assert (checker.excess(bound, "1-1/e") < 0) == holds
        assert (checker.excess(1 - bound, "1/e") > 0) == holds
        free = certificate(uniform(1), 1, None, "random", [values(1)], lower=str(bound))
        assert verdict(free)[2] is (None if holds else True)


def test_best_approximations_and_partial_sums_on_either_side_of_the_secretary_bound():
    close = [SECRETARY.limit_denominator(3**k) for k in range(150)]
    total, term = Fraction(0), Fraction(-1)
    for k in range(1, 70):
        term /= -k
        close.append(total := total + term)
    for bound in [*close, *(Fraction(k, 60) for k in range(61))]:
        assert (checker.excess(bound, "1-1/e") > 0) == (bound > SECRETARY), bound


@pytest.mark.parametrize(
    ("given", "read"),
    [
        ("1 - 1/e", "1-1/e"),
        (" 2/4 ", "1/2"),
        ("03/06", "1/2"),
        ("0.250", "1/4"),
        ("-1.5", "-3/2"),
        ("-0", "0"),
        ("11", "11"),
        ("25e-2", "1/4"),
        (".25", "1/4"),
        ("1/e", "1/e"),
    ],
)
def test_a_claim_is_read_exactly(given, read):
    assert checker.read_claim(given) == (read, given.strip())


@pytest.mark.parametrize("given", ["", "1/0", "1e-999999999", "half", "1_0", "٣", "1/2/3", "2/e"])
def test_a_claim_that_is_no_number_is_refused(given):
    with pytest.raises(ArgumentTypeError, match=r'" is not p/q, a decimal, 1/e or 1-1/e$'):
        checker.read_claim(given)


def test_a_bad_claim_from_python_gives_a_report():
    reason = 'the claim must be a string such as "10/19", found "half"'
    assert judge(PAIR, claim="half") == refusal(reason)
