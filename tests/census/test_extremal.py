"""The shipped extremal certificates. Each is of rank 1, where c* has a closed form."""

from fractions import Fraction

import pytest

import verify
from tests.support import ROOT
from verify.census.run import run_census

VALUES = {
    "fixed-size-6-denominator-3": 1 / (1 + Fraction(2, 3)),
    "random-size-2-denominator-3": Fraction(11, 15),
    "random-size-6-denominator-3": 1 - Fraction(2, 3) ** 3,
    "random-size-7-denominator-2": 1 - Fraction(1, 2) ** 2,
}


@pytest.mark.parametrize("name", VALUES)
def test_certificate_proves_the_minimum_of_its_rank(name):
    order, _, size, _, denominator = name.split("-")
    verdict = verify.check(ROOT / "certificates" / "census" / f"{name}.json")
    assert (verdict.holds, verdict.lower, verdict.upper) == (True, VALUES[name], VALUES[name])
    report = run_census(int(size), int(denominator), order=order, rank=1, connected=True, jobs=1)
    assert report.worst.instance.x == verdict.certificate.instance.x
    assert report.minimum == VALUES[name]
