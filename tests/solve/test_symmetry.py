from itertools import combinations, permutations
from math import factorial

import networkx as nx
import pytest
from hypothesis import given

import verify
from tests.reference import feasible_sets
from tests.strategies import instances
from verify.solve import symmetry
from verify.solve.symmetry import automorphisms, symmetries


def group_of(instance):
    return symmetries(instance.constraint, range(instance.n), instance.x)


def on_graph(graph, kind, x, order="random"):
    x = [x] * len(graph.edges) if isinstance(x, str) else x
    return verify.Instance.from_graph(graph, x, kind=kind, order=order)


@given(instances())
def test_the_group_is_the_permutations_that_keep_the_instance(data):
    instance, n = verify.load(data), len(data["x"])
    family = set(map(frozenset, feasible_sets(data["constraint"], n)))
    keeping = {
        g
        for g in permutations(range(n))
        if all(instance.x[i] == instance.x[g[i]] for i in range(n))
        and all(frozenset(g[i] for i in chosen) in family for chosen in family)
    }
    assert group_of(instance).orbit(tuple(range(n))) == keeping
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(symmetry, "_MOST_LISTED", 0)
        assert group_of(instance).orbit(tuple(range(n))) <= keeping


@pytest.mark.parametrize(
    ("graph", "kind", "size", "orbits"),
    [
        (nx.complete_bipartite_graph(7, 7), "matching", 2 * factorial(7) ** 2, 1),
        (nx.complete_graph(12), "graphic", factorial(12), 1),
        (nx.dodecahedral_graph(), "graphic", 120, 1),
        (nx.wheel_graph(13), "graphic", 24, 2),
        (nx.frucht_graph(), "matching", 1, 18),
    ],
)
def test_large_graphs(graph, kind, size, orbits):
    group = group_of(on_graph(graph, kind, "1/20"))
    assert (group.size, len(group.partition())) == (size, orbits)


def test_a_family_that_colours_alone_do_not_tell_apart():
    """A hexagon beside two triangles: every element lies in two pairs."""
    pairs = [(k, (k + 1) % 6) for k in range(6)]
    pairs += [*combinations((6, 7, 8), 2), *combinations((9, 10, 11), 2)]
    group = automorphisms([1 << u | 1 << v for u, v in pairs], [0] * 12)
    assert (group.size, group.partition()) == (12 * 72, [[*range(6)], [*range(6, 12)]])


def test_the_worst_order_uses_symmetry_past_fourteen_elements():
    groups = [{"elements": list(range(k, k + 8)), "capacity": 1} for k in (0, 8)]
    instance = verify.Instance({"type": "partition", "groups": groups}, ["1/8"] * 16)
    with pytest.raises(verify.LimitError, match="6,435 orders"):
        verify.worst_order(instance, max_orders=1)
