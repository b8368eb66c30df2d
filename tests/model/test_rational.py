from decimal import Decimal
from fractions import Fraction

import flint
import gmpy2
import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from verify import InputError, LimitError
from verify.model.claim import Claim
from verify.model.rational import decimal, text, to_rational
from verify.model.rounding import snapped


@pytest.mark.parametrize(
    "value",
    [
        *["3/4", " 6 / 8 ", "0.75", ".75", "+75%", "7.5E-1", "1.5/2", "−3/−4"],
        *[Fraction(3, 4), Fraction(np.int64(3), np.int64(4)), Decimal("0.750"), np.str_("3/4")],
        *[sympy.Rational(3, 4), gmpy2.mpq(3, 4), flint.fmpq(3, 4)],
    ],
    ids=repr,
)
def test_exact_numbers_become_fractions_of_plain_integers(value):
    found = to_rational(value)
    assert (found.numerator, found.denominator) == (3, 4)
    assert type(found.numerator) is type(found.denominator) is int


@pytest.mark.parametrize("kind", [int, np.int64, np.uint64, sympy.Integer, gmpy2.mpz, flint.fmpz])
def test_integers_cannot_overflow(kind):
    assert to_rational(kind(2**62)) ** 2 == 2**124


@pytest.mark.parametrize(
    ("value", "advice"),
    [
        (0.1, 'write the string "0.1" or Fraction(1, 10)'),
        (1 / 3, 'write the string "1/3" or Fraction(1, 3)'),
        (np.float64(0.25), 'write the string "0.25" or Fraction(1, 4)'),
        (np.float32(0.1), 'write the string "0.1"'),
        (1e-40, 'write the string "1e-40"'),
        (gmpy2.mpfr("0.5"), 'write the string "0.5" or Fraction(1, 2)'),
        (sympy.Float("0.5"), 'write the string "1/2" or Fraction(1, 2)'),
        (float("nan"), "give a finite number"),
    ],
    ids=repr,
)
def test_a_float_is_refused_with_what_to_write(value, advice):
    with pytest.raises(InputError) as refusal:
        to_rational(value)
    assert str(refusal.value).endswith(advice)


@pytest.mark.parametrize(
    "value",
    [
        *["", ".", "1_000", "٣", "１", "1/0", "1/2/3", "1,5", "0x10", "1e", "1 1/2", "inf", "--1"],
        *[True, np.True_, sympy.true, None, [1], b"1", 1j, np.array([1]), np.array(0.5)],
        *[Decimal("NaN"), Decimal("1e-999999999"), sympy.sqrt(2), sympy.oo, sympy.nan],
        *[flint.arb(1), flint.fmpq_poly([1, 2]), sympy.Symbol("p")],
    ],
    ids=repr,
)
def test_anything_else_is_refused(value):
    with pytest.raises(InputError, match="the gap"):
        to_rational(value, "the gap")


def test_the_limits_are_inclusive():
    assert to_rational("1e-100000").denominator == 10**100_000
    assert to_rational("0" * 199_999 + "1") == 1
    with pytest.raises(InputError, match="exponent"):
        to_rational("1e-100001")
    with pytest.raises(LimitError, match="digits"):
        to_rational("0" * 200_000 + "1")


@given(st.fractions())
def test_text_is_the_reduced_form_and_reads_back(value):
    assert text(value) == str(value)
    assert to_rational(text(value)) == value


@given(st.fractions(0, 1, max_denominator=20), st.integers(4, 20), st.booleans())
def test_a_simple_fraction_is_recovered_from_its_decimals(value, places, upwards):
    scaled = value * 10**places
    rounded = Fraction(-(-scaled // 1) if upwards else scaled // 1, 10**places)
    assert snapped(rounded) == value


@pytest.mark.parametrize("kept", ["0.9", "0.35", "0.49", "0.999", "0.9999", "1e-40", "333/1001"])
def test_what_is_no_rounding_is_kept(kept):
    assert snapped(Fraction(kept)) == Fraction(kept)


def test_decimals_round_to_nearest():
    assert [decimal(Fraction(n, 3), 2) for n in (-2, 0, 1)] == ["-0.67", "0.00", "0.33"]


def test_a_claim_against_one_minus_inverse_e_is_decided_however_close():
    below = Fraction(int(sympy.floor((1 - sympy.exp(-1)).evalf(400) * 10**300)), 10**300)
    above, claim = below + Fraction(1, 10**300), Claim.parse(" 1 - 1/E ")
    assert (claim.met_by(below), claim.met_by(above)) == (False, True)
    assert claim.verdict(below, above) is None
    assert str(claim) == "1-1/e"


def test_a_rational_claim_is_met_with_equality():
    claim, half = Claim.parse("50%"), Fraction(1, 2)
    assert [claim.verdict(half, half), claim.verdict(half / 2, half)] == [True, None]
    assert claim.verdict(half / 3, half / 2) is False
    with pytest.raises(InputError, match="a rational, 1/e or 1-1/e"):
        Claim.parse("2/e")
    inverse = Claim.parse(" 1/E")
    assert (str(inverse), inverse.verdict(Fraction("0.3678"), Fraction("0.3679"))) == ("1/e", None)
