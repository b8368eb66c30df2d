"""The exact solver for sparse LPs reaches the optimum whatever the floats do."""

from fractions import Fraction

import pytest

import verify
from tests.support import MODELS
from verify.solve.lp.sparse import SparseSolver

CASE = MODELS["adaptive-uneven"]


@pytest.mark.parametrize("small", ["1e-9", "1e-40"])
@pytest.mark.parametrize("order", ["unknown", "adaptive"])
def test_differences_too_fine_for_floats(order, small):
    e = Fraction(small)
    x = [Fraction(1, 2) + e, Fraction(1, 2) - 3 * e, 1 - e, e]
    result = verify.certify({"constraint": {"type": "uniform", "rank": 2}, "x": x, "order": order})
    assert 0 < abs(result.value - Fraction(7, 11)) < 10 * e


def test_without_floats(monkeypatch):
    monkeypatch.setattr("verify.solve.lp.highs.solved", lambda *_: False)
    assert verify.certify(CASE["instance"]).value == Fraction(CASE["value"])


def test_from_a_singular_basis(monkeypatch):
    def guess(solver):
        solver._basis = set(range(solver.m))

    monkeypatch.setattr(SparseSolver, "approximate", guess)
    assert verify.certify(MODELS["unknown-uneven"]["instance"]).value == Fraction(12, 17)
