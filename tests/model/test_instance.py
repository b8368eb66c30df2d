from fractions import Fraction
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support import SMALL
from verify import InputError, Instance, LimitError, OutsidePolytopeError
from verify.model import fields
from verify.model.builtin import BUILTINS, builtin
from verify.model.constraints import listed
from verify.model.instance import claim_for

BASE = {"constraint": {"type": "uniform", "rank": 1}, "x": ["1/4"] * 4}


def _groups(kind, *groups):
    return {"type": kind, "groups": [{"elements": group, "capacity": 1} for group in groups]}


def _accepts(constraint, n):
    try:
        Instance(constraint, [0] * n)
    except InputError:
        return False
    return True


@pytest.mark.parametrize("name", SMALL)
def test_an_instance_survives_being_written(name):
    instance = Instance.from_dict(SMALL[name]["instance"])
    assert Instance.from_dict(instance.to_dict()) == instance == eval(repr(instance))
    assert hash(instance.replace()) == hash(instance)


@pytest.mark.parametrize(
    ("constraint", "message"),
    [
        ({"type": "unifrom", "rank": 1}, "did you mean 'uniform'"),
        ({"tpye": "uniform", "rank": 1}, "did you mean 'type'"),
        ({"type": "uniform", "rnak": 1}, "did you mean 'rank'"),
        ({"type": "uniform"}, "lacks the key 'rank'"),
        ({"type": "uniform", "rank": "1/2"}, "whole number"),
        ({"type": "uniform", "rank": 1, "order": "random"}, "belongs beside 'constraint'"),
        (_groups("partition", [1, 2], [3, 4]), "numbered from 1, so subtract 1"),
        (_groups("partition", [0, 1], [1]), "disjoint, but {0, 1} and {1} overlap in {1}"),
        (_groups("laminar", [0, 1], [1, 2]), "nested, but {0, 1} and {1, 2} overlap in {1}"),
        (_groups("laminar", [0, 2, 2]), "lists element 2 twice"),
        (_groups("laminar", [-1]), "must not be negative"),
        (_groups("laminar", [True]), "must be a number"),
        (_groups("laminar", ["tent"]), "elements go by their number"),
        ({"type": "graphic", "edges": [[0, 1]]}, "edges has 1 entries, but x has 4"),
        ({"type": "graphic", "edges": [[0, 1, 2]] * 4}, "edges[0] must have 2 vertices"),
        ({"type": "graphic", "edges": [[0, float("nan")]] * 4}, "text or a number, found nan"),
        ({"type": "matching", "edges": [[0, " "]] * 4}, "is empty"),
        ({"type": "linear", "field": 4, "matrix": []}, "must be a prime"),
        ({"type": "linear", "field": 2, "matrix": [["1/2"] * 4]}, "divides by 2"),
        ({"type": "linear", "field": 0, "matrix": [[1] * 4, [1]]}, "matrix[1] has 1 entries"),
        ({"type": "bases", "bases": [[0], [1, 2]]}, "{0} and {1, 2} differ in size"),
        (
            {"type": "bases", "bases": [[0, 1], [2, 3]]},
            "fails for {0, 1} and {2, 3}: no element of the second can replace 0",
        ),
        ({"type": "sets", "sets": []}, "write [[]]"),
        ({"type": "knapsack", "sizes": [1, 1, -1, 1], "capacity": 1}, "sizes[2] must not be neg"),
    ],
)
def test_a_bad_constraint_is_named_with_its_witness(constraint, message):
    with pytest.raises(InputError) as refusal:
        Instance(constraint, BASE["x"])
    assert message in str(refusal.value)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"vaules": []}, "did you mean 'values'"),
        ({"distribution": []}, "did you mean 'distributions'"),
        ({"distributions": []}, "only the prophet command"),
        ({"rank": 1}, "belongs inside 'constraint'"),
        ({"x": "1/2"}, "x must be a list"),
        ({"x": {"1/2"}}, "a set, which has no order"),
        ({"x": np.array(1)}, "x must be a list"),
        ({"x": [0.5]}, 'x[0] is the float 0.5, which is not exact: write the string "0.5"'),
        ({"order": [1, 2, 3, 4]}, "numbered from 1"),
        ({"order": [0, 1, 2]}, "order has 3 entries"),
        ({"order": [0, 1, 1, 2]}, "element 1 twice"),
        ({"order": "ranodm"}, "did you mean 'random'"),
        ({"elements": ["a"]}, "elements has 1 entries"),
        ({"values": [1, 1, 1, -1]}, "values[3] must not be negative"),
        ({"decomposition": [{"weight": 1, "set": [0, 1]}]}, "{0, 1}, which is not feasible"),
        ({"decomposition": [{"weight": "1/2", "set": []}]}, "sum to 1/2, not 1"),
        ({"decomposition": [{"weight": 1, "set": [0]}]}, "gives element 0 1, but x is 1/4"),
    ],
)
def test_a_bad_instance_is_named(change, message):
    with pytest.raises(InputError) as refusal:
        Instance.from_dict(BASE | change)
    assert message in str(refusal.value)


def test_an_x_above_one_comes_with_its_inequality():
    with pytest.raises(OutsidePolytopeError) as refusal:
        Instance(BASE["constraint"], [0, "3/2"])
    assert (refusal.value.coefficients, refusal.value.bound) == ((0, 1), 1)


@given(st.lists(st.sets(st.integers(0, 4)), max_size=4))
def test_groups_are_accepted_exactly_when_they_nest(groups):
    pairs = list(combinations(groups, 2))
    assert _accepts(_groups("partition", *groups), 5) == all(not a & b for a, b in pairs)
    assert _accepts(_groups("laminar", *groups), 5) == all(a & b in (a, b, set()) for a, b in pairs)


def test_bases_are_accepted_exactly_when_they_exchange():
    pairs = [set(pair) for pair in combinations(range(5), 2)]
    for mask in range(1, 1 << len(pairs)):
        bases = [pair for k, pair in enumerate(pairs) if mask >> k & 1]
        exchanges = all(
            any(a - {e} | {f} in bases for f in b - a) for a in bases for b in bases for e in a - b
        )
        assert _accepts({"type": "bases", "bases": bases}, 5) == exchanges


def test_limits_on_work(monkeypatch):
    with pytest.raises(LimitError, match="denominators of x"):
        Instance(BASE["constraint"], ["1e-100000"] * 7)
    monkeypatch.setattr(fields, "MAX_LIST_BITS", 1000)
    with pytest.raises(LimitError, match=r"values\[3\] takes its list past"):
        Instance.from_dict(BASE | {"values": ["1e90"] * 4})
    monkeypatch.setattr(listed, "MAX_EXCHANGES", 100)
    with pytest.raises(LimitError, match="basis exchange"):
        builtin("vamos")


def test_one_long_denominator_cannot_lengthen_thousands_of_numbers():
    row = ["1e-100000", *[1] * 999]
    with pytest.raises(LimitError, match="the entries of the matrix"):
        Instance({"type": "linear", "field": 0, "matrix": [row]}, [0] * 1000)
    with pytest.raises(LimitError, match="the sizes"):
        Instance({"type": "knapsack", "sizes": row, "capacity": 1}, [0] * 1000)


def test_vertex_labels_of_mixed_types():
    edges = [[1, "1"], [1.0, " 1.0"], [np.int64(1), "01"], ["é\u200b", "e\u0301"]]
    found = Instance({"type": "graphic", "edges": edges}, [0] * 4).constraint.edges
    assert found == [(1, 1), (1, 1), (1, "01"), ("é", "é")]


def test_long_numbers_as_labels_stay_distinct():
    edges = [[10**5000, 10**5000 + 10**2000]]
    assert Instance({"type": "graphic", "edges": edges}, [1]).is_feasible([0])


def test_from_a_multigraph():
    graph = nx.MultiGraph([("a", "b", {"p": "1/2"}), ("a", "b", {"p": "1/3"})])
    instance = Instance.from_graph(graph, "p", kind="matching", order="random")
    assert (instance.x, instance.order) == ((Fraction(1, 2), Fraction(1, 3)), "random")
    assert instance.constraint.to_dict() == {"type": "matching", "edges": [["a", "b"]] * 2}
    with pytest.raises(InputError, match="has no attribute 'x'"):
        Instance.from_graph(graph)
    with pytest.raises(InputError, match="expected a networkx graph"):
        Instance.from_graph([("a", "b")])


@pytest.mark.parametrize("ends", [(1, "1"), ("1", "1.0"), ("a", "a "), ("", (0, 1))])
def test_distinct_nodes_stay_distinct(ends):
    assert Instance.from_graph(nx.Graph([ends]), [1]).is_feasible([0])


def test_from_an_oracle():
    fano = builtin("fano")
    assert len(Instance.from_oracle(fano.is_feasible, fano.x).constraint.to_dict()["bases"]) == 28
    found = Instance.from_oracle(lambda s: s <= {0, 1} or s == {2}, [0] * 3, matroid=False)
    assert found.constraint.to_dict() == {"type": "sets", "sets": [[0, 1], [2]]}


@pytest.mark.parametrize(
    ("oracle", "message"),
    [
        (lambda s: len(s) == 1, "the empty set"),
        (lambda s: len(s) != 1, "{0, 1} is independent but its subset {1} is not"),
        (lambda s: s <= {0, 1} or s == {2}, "differ in size"),
        (lambda s: s <= {0, 1} or s <= {2, 3}, "basis exchange fails"),
    ],
)
def test_an_oracle_that_breaks_an_axiom(oracle, message):
    with pytest.raises(InputError) as refusal:
        Instance.from_oracle(oracle, [0] * 4)
    assert message in str(refusal.value)


def test_a_large_oracle_is_never_called():
    with pytest.raises(LimitError, match="2\\^40 calls"):
        Instance.from_oracle(pytest.fail, [0] * 40)


@pytest.mark.parametrize(
    ("name", "rank", "bases"),
    [
        ("fano", 3, 28),
        ("non-fano", 3, 29),
        ("Vámos", 4, 65),
        ("complete:4", 3, 16),
        ("hat:2", 3, 8),
        ("uniform:2,5", 2, 10),
    ],
)
def test_built_in_matroids_have_their_bases(name, rank, bases):
    instance = builtin(name)
    assert sum(map(instance.is_feasible, combinations(range(instance.n), rank))) == bases
    assert instance.constraint.rank(range(instance.n)) == rank == sum(instance.x)


@pytest.mark.parametrize("name", BUILTINS)
def test_a_built_in_is_named_with_its_defaults(name):
    assert builtin(builtin(name).name) == builtin(name)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("hat:1:2", "write hat:M"),
        ("hat:-1", "M in hat:M must not be negative"),
        ("pair:2", "between 0 and 1"),
        ("uniform:3:2", "k ≤ n"),
        ("equal:0", "n ≥ 1"),
        ("complete:1000000", "the limit is 10,000"),
    ],
)
def test_a_bad_built_in(name, message):
    with pytest.raises((InputError, LimitError), match=message):
        builtin(name)


def test_the_default_claim_is_the_papers():
    claims = [claim_for(builtin(name)) for name in ("hat", "equal", "k4-matching")]
    assert list(map(str, claims)) == ["1/2", "1-1/e", "None"]
