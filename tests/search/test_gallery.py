"""Each row of the gallery has a certificate of its built-in instance, with the value shown."""

import re
from fractions import Fraction

import pytest

import verify
from tests.support import ROOT
from verify.model.rational import decimal

FOLDER = ROOT / "certificates" / "gallery"
PAGE = (ROOT / "docs" / "gallery.md").read_text(encoding="utf-8")
ROWS = re.findall(r"^\| \[`(\S+)`\]\(\.\./certificates/gallery/(\S+)\) .*\| (.*) \|$", PAGE, re.M)


def test_every_certificate_has_a_row():
    assert sorted(file for _, file, _ in ROWS) == sorted(path.name for path in FOLDER.iterdir())


@pytest.mark.parametrize(("name", "file", "shown"), ROWS, ids=[row[0] for row in ROWS])
def test_a_row(name, file, shown):
    verdict = verify.check(FOLDER / file)
    assert verdict.valid
    assert verdict.certificate.instance.replace(decomposition=None) == verify.load(name)
    exact, _, rounded = (part.strip() for part in shown.partition("≈"))
    assert exact or rounded
    assert verdict.lower == verdict.upper == Fraction(exact or verdict.lower)
    assert rounded in ("", decimal(verdict.lower, 6))


@pytest.mark.parametrize("name", ["hard-matching-12", "hard-multigraph"])
def test_below_the_conjectured_value(name):
    """c < (3 - √5)/2, the smaller root of c² - 3c + 1."""
    c = verify.check(FOLDER / f"{name}.json").upper
    assert c < 1
    assert c * c - 3 * c + 1 > 0


@pytest.mark.parametrize(
    ("name", "complaint"),
    [
        ("hard-matching:5", "one of 4, 6, 8"),
        ("knapsack:1", "at least 2"),
        ("vertex-arrival:1", "at least 2"),
        ("bipartite:0", "at least 1"),
        ("magician:3:2", "k ≤ n"),
    ],
)
def test_a_bad_name(name, complaint):
    with pytest.raises(verify.InputError, match=complaint):
        verify.load(name)
