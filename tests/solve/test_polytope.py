from fractions import Fraction
from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

import verify
from tests.reference import feasible_sets
from tests.strategies import KINDS, instances
from verify.solve.polytope import decompose


@pytest.mark.parametrize("kind", KINDS)
@given(st.data())
def test_every_point_gets_a_decomposition_or_a_violated_inequality(kind, data):
    instance = data.draw(instances(kind))
    nudges = st.sampled_from([0, 0, Fraction(1, 10**40), Fraction(1, 3)])
    x = [min(Fraction(p) + data.draw(nudges), 1) for p in instance["x"]]
    feasible, loaded = (
        feasible_sets(instance["constraint"], len(x)),
        verify.load(instance | {"x": x}),
    )
    try:
        parts, violated = decompose(loaded).decomposition, None
    except verify.OutsidePolytopeError as error:
        violated = error
    if violated:
        a = violated.coefficients
        assert max(sum(a[i] for i in s) for s in feasible) == violated.bound
        assert sum(c * p for c, p in zip(a, x, strict=True)) > violated.bound
        assert set(a) <= {0, 1} or not loaded.constraint.is_matroid
    else:
        assert all(weight > 0 and frozenset(chosen) in feasible for weight, chosen in parts)
        assert sum(weight for weight, _ in parts) == 1
        assert [sum(w for w, chosen in parts if i in chosen) for i in range(len(x))] == x


def test_a_matroid_names_the_set_above_its_rank():
    edges = list(combinations(range(7), 2))
    x = [Fraction(2, 3) + Fraction(1, 10**40) if max(edge) < 3 else "1/10" for edge in edges]
    with pytest.raises(verify.OutsidePolytopeError, match=r"\{0, 1, 6\}.*rank 2"):
        verify.certify({"constraint": {"type": "graphic", "edges": edges}, "x": x})


def test_a_matching_names_its_odd_set():
    triangle = {"type": "matching", "edges": [[0, 1], [1, 2], [2, 0]]}
    with pytest.raises(verify.OutsidePolytopeError, match=r"x\[0\] \+ x\[1\] \+ x\[2\] ≤ 1.*3/2"):
        verify.certify({"constraint": triangle, "x": ["1/2"] * 3})


def test_a_given_decomposition_is_kept():
    parts = [
        {"weight": "1/4", "set": [0]},
        {"weight": "1/2", "set": [1]},
        {"weight": "1/4", "set": [0]},
    ]
    result = verify.certify(verify.load("pair:1/2").replace(decomposition=parts))
    assert result.certificate.to_dict()["instance"]["decomposition"] == parts
