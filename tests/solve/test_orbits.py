"""The LP over orbits and merged states give what the LP over elements gives."""

import json
from fractions import Fraction

import networkx as nx
import pytest

import verify
from verify import checker
from verify.solve.lp.maximin import maximin
from verify.solve.lp.simplex import Simplex
from verify.solve.optimum import best_algorithm_oracle, rows_of
from verify.solve.polytope import decompose
from verify.solve.progress import Search
from verify.solve.states import symmetric
from verify.solve.states.minors import build_minors
from verify.solve.symmetry import evident_symmetries

K33, K44 = nx.complete_bipartite_graph(3, 3), nx.complete_bipartite_graph(4, 4)
DOUBLED = nx.MultiGraph([*nx.wheel_graph(5).edges, (0, 1), (0, 3)])


def on_graph(graph, kind, x, order="random", **keys):
    x = [x] * len(graph.edges) if isinstance(x, str) else x
    return verify.Instance.from_graph(graph, x, kind=kind, order=order, **keys)


def over_elements(instance):
    return maximin(best_algorithm_oracle(instance, rows_of(instance))).lower


@pytest.fixture
def pivots(monkeypatch):
    made, pivot = [], Simplex._pivot
    monkeypatch.setattr(Simplex, "_pivot", lambda *given: made.append(pivot(*given)))
    return made


@pytest.mark.parametrize(
    "instance",
    [
        on_graph(K33, "matching", "1/3"),
        on_graph(nx.circular_ladder_graph(3), "graphic", "5/9"),
        on_graph(DOUBLED, "graphic", "2/5"),
        on_graph(nx.path_graph(10), "matching", "1/2"),
        on_graph(K33, "matching", "1/2", polytope="none"),
        on_graph(K33, "matching", ["0", "1/2", "1/2", "1/2"] * 2 + ["0"], vanishing=True),
        verify.load("fano", order="random"),
        on_graph(nx.wheel_graph(7), "graphic", "1/2", "offline"),
        on_graph(nx.complete_bipartite_graph(3, 4), "matching", "1/4", "offline"),
        verify.load("hat:6", order="offline"),
    ],
    ids=lambda instance: instance.describe(),
)
def test_orbits_change_no_value(instance):
    assert verify.certify(instance).value == over_elements(instance)


@pytest.mark.parametrize(
    ("graph", "x", "states", "value"),
    [
        (K44, "1/4", 190, "1927035274940539/3439409810636800"),
        (nx.complete_graph(6), "1/5", 155, "29482087883701/54986572265625"),
    ],
)
def test_matchings_have_a_state_for_each_graph_up_to_isomorphism(graph, x, states, value):
    instance = on_graph(graph, "matching", x)
    merged = build_minors(instance.constraint, [range(instance.n)], 1000, Search())
    result = verify.certify(instance)
    assert merged.nodes - 1 == states
    assert (result.value, len(result.certificate.scheme)) == (Fraction(value), 1)


def test_version_2_only_where_version_1_would_pass_its_limit():
    small = verify.certify(on_graph(K33, "matching", "1/3")).certificate
    assert checker.check(json.dumps(small.to_dict()).encode())[0] == 0
    assert verify.certify(on_graph(K44, "matching", "1/4")).certificate.version == 1
    large = verify.certify(on_graph(nx.complete_bipartite_graph(2, 10), "matching", "1/10"))
    assert large.certificate.version == 2
    assert checker.check(json.dumps(large.certificate.to_dict() | {"version": 1}).encode())[0] == 3


@pytest.mark.parametrize("graph", [nx.complete_graph(4), K33, DOUBLED])
def test_unmerged_states_are_counted_without_building_them(graph):
    instance = decompose(on_graph(graph, "graphic", "1/3"))
    twins = rows_of(instance)
    group = evident_symmetries(instance.constraint, instance.owed, instance.x)
    model = checker.Instance(instance.to_dict(), True, 10**6)
    built = checker.Online(model, model.classes([]), None).size
    assert symmetric.unmerged_states(instance, twins, group, 10**6) == built


def test_offline_images_are_a_basis_without_a_pivot(pivots):
    result = verify.certify("uniform:3:40", order="offline")
    assert [weight for weight, _ in result.certificate.scheme] == [Fraction(1, 40)] * 40
    assert not pivots


@pytest.mark.parametrize("digits", [3, 9, 20, 40])
def test_a_nearly_symmetric_instance_needs_few_exact_pivots(pivots, digits):
    x = [Fraction(1, 5) - Fraction(i * i % 7, 10**digits) for i in range(10)]
    instance = decompose(on_graph(nx.complete_graph(5), "matching", x))
    pivots.clear()
    assert verify.certify(instance).value is not None
    assert len(pivots) < 10
