"""The shortcuts of version 2 in random order go only as far as the checker has proved them."""

import json
import random
from fractions import Fraction
from itertools import permutations

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import verify
from tests.strategies import instances
from verify import checker, checker2

CYCLE = [[0, 1], [1, 2], [2, 3], [3, 4], [4, 0]]
PATH = [[0, 1], [1, 2], [2, 3], [3, 4], [4, 5]]
HEXAGON_AND_TRIANGLES = [[k, (k + 1) % 6] for k in range(6)]
HEXAGON_AND_TRIANGLES += [[base + k, base + (k + 1) % 3] for base in (6, 9) for k in range(3)]


def model_of(kind, edges, x, **more):
    spec = {"constraint": {"type": kind, "edges": edges}, "x": x, "order": "random"}
    return checker2.Model(spec | {"polytope": "none"} | more, True, checker.MAX_STATES)


def judge(document, **options):
    return checker2.check(json.dumps(document).encode(), **options)


def on_average(edges, x, values):
    """A certificate that claims for each edge what one policy gives to all edges on average."""
    model = model_of("matching", edges, x)
    q = checker.Online(model, [1 << i for i in range(len(x))], None).run(values)
    lower = Fraction(sum(q.values()), model.scale) / sum(model.x)
    return {
        "format": "ocrs-certificate",
        "version": 2,
        "instance": model.spec,
        "lower": str(lower),
        "upper": "1",
        "scheme": [{"weight": "1", "values": list(map(str, values))}],
        "dual": None,
    }


def test_an_average_over_one_orbit_is_accepted_and_nothing_above_it():
    document = on_average(CYCLE, ["1/3"] * 5, [1] * 5)
    assert judge(document)[0] == 0
    raised = Fraction(document["lower"]) + Fraction(1, 10**40)
    assert judge(document | {"lower": str(raised)})[0] == 1


@pytest.mark.parametrize(
    ("edges", "x", "values"),
    [
        (PATH, ["1/3"] * 5, [1] * 5),
        (CYCLE, ["1/3"] * 4 + ["1/4"], [1] * 5),
        (CYCLE, ["1/3"] * 5, [1, 1, 1, 1, 100]),
        (HEXAGON_AND_TRIANGLES, ["1/3"] * 12, [1] * 12),
    ],
    ids=["graph", "x", "values", "equal degrees"],
)
def test_an_average_over_several_orbits_is_refused(edges, x, values):
    status, report = judge(on_average(edges, x, values))
    assert (status, "less than lower" in report["reason"]) == (1, True)


def test_a_dual_that_breaks_the_symmetry_is_evaluated_as_it_stands():
    document = on_average(CYCLE, ["1/3"] * 5, [1] * 5)
    document |= {"upper": document["lower"], "dual": ["3/5"] * 5}
    assert judge(document)[0] == 0
    status, report = judge(document | {"dual": ["0", "3/4", "3/4", "3/4", "3/4"]})
    assert (status, "earns more" in report["reason"]) == (1, True)


@given(instances("matching", "random") | instances("graphic", "random"), st.data())
def test_merged_states_give_each_edge_its_own_q(instance, data):
    """With loops, parallel edges and x = 0 too. Few distinct numbers make symmetry common."""
    kind, edges = instance["constraint"]["type"], instance["constraint"]["edges"]
    n = len(edges)
    x = data.draw(st.lists(st.sampled_from(["1/2"] * 6 + ["1", "0"]), min_size=n, max_size=n))
    values = data.draw(st.lists(st.sampled_from([1] * 6 + [3, 0]), min_size=n, max_size=n))
    model = model_of(kind, edges, x)
    classes = model.classes([values])
    merged = checker2.Minors(model, classes, None).run(values)
    model.merge = False
    plain = checker.Online(model, [1 << i for i in range(n)], None).run(values)
    for k, group in enumerate(classes):
        assert {plain[i] * group.bit_count() for i in checker.members(group)} == {merged[k]}


def settled_and_plain(model, vectors):
    classes = model.classes(vectors)
    settled, plain = checker2.Settled(model, classes, None), checker2.Minors(model, classes, None)
    assert list(map(settled.run, vectors)) == list(map(plain.run, vectors))
    return len(settled.arcs[0]), len(plain.arcs[0])


@given(instances(order="random"), st.integers(0, 99))
def test_settling_changes_no_q_however_the_vectors_are_scaled(instance, seed):
    rng, model = random.Random(seed), checker2.Model(instance | {"polytope": "none"}, True, 10**6)
    size, noise = rng.choice([(1, 2), (20, 3), (1000, 100), (10**30, 2), (10**30, 10**29)])
    centre = [size * rng.randrange(4) for _ in model.x]
    vectors = [[k * (v + rng.randrange(noise)) for v in centre] for k in (1, 7, 1, 10**9, 2)]
    settled_and_plain(model, vectors)
    settled_and_plain(model, [*vectors, [0] * model.n])


def test_nothing_is_left_to_settle_without_elements():
    assert settled_and_plain(model_of("matching", [], []), [[]] * 4) == (0, 0)


def test_a_decision_is_settled_only_beyond_the_distance_between_the_vectors():
    """Two sure edges in parallel: accepting the first gains its value less the other's."""
    model, top = model_of("matching", [[0, 1]] * 2, ["1", "1"]), 10**30
    for vectors in permutations([[1000, 983], [1000, 992], [1000, 992], [999, 1000]]):
        assert settled_and_plain(model, vectors) == (4, 4)
    assert settled_and_plain(model, [[top, top - 1]] * 3 + [[top - 1, top]]) == (4, 4)
    assert settled_and_plain(model, [[1000, 983]] * 3 + [[1000, 997]]) == (0, 4)
    assert settled_and_plain(model, [[1000, 983]] * 3 + [[1000, 998]]) == (4, 4)


@pytest.mark.parametrize("rounds", [0, 1, 200])
def test_any_number_of_rounds_renames_without_changing_the_graph(rounds):
    edges = tuple((u, v, 2 + u % 2) for u, v in [*nx.frucht_graph().edges, (3, 3), (0, 1)])
    before, after = (
        nx.MultiGraph([(u, v, {"label": k}) for u, v, k in graph])
        for graph in (edges, checker2.renamed(edges, rounds))
    )
    same = nx.isomorphism.categorical_multiedge_match("label", None)
    assert nx.is_isomorphic(before, after, edge_match=same)


def test_merged_states_count_towards_the_limit():
    graph = nx.complete_bipartite_graph(3, 4)
    instance = verify.Instance.from_graph(graph, ["1/4"] * 12, kind="matching", order="random")
    document = verify.certify(instance).certificate.to_dict()
    assert judge(document, max_states=100)[0] == 3
    assert judge(document | {"version": 2}, max_states=100)[0] == 0
    assert judge(document | {"version": 2}, max_states=20)[0] == 3
    assert judge(document | {"version": 2}, max_states=100, merge=False)[0] == 3
