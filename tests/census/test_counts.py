"""The enumeration, against published counts and against brute force that shares no code with it."""

from collections import Counter
from fractions import Fraction
from itertools import combinations, permutations, product
from random import Random

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from verify.census.cases import plan
from verify.census.catalogue import codes_by_rank
from verify.census.grid import count_points, draw_point, grid_points, most_points
from verify.census.parameters import Parameters
from verify.census.structures import Matchings, Matroid
from verify.formats.revlex import revlex_constraint
from verify.model.errors import OutsidePolytopeError
from verify.model.instance import Instance
from verify.solve.polytope import decompose
from verify.solve.symmetry import automorphisms


def sweep(size, denominator=1, **options):
    return plan(Parameters(size, denominator, **options), 10**7)


def subsets(n):
    return [frozenset(s) for k in range(n + 1) for s in combinations(range(n), k)]


def labelled_matroids(n):
    """Every family of equal-sized sets that satisfies basis exchange."""
    for rank in range(n + 1):
        sets = [s for s in subsets(n) if len(s) == rank]
        for picked in subsets(len(sets))[1:]:
            bases = frozenset(sets[k] for k in picked)
            triples = ((a, b, e) for a in bases for b in bases for e in a - b)
            if all(any(a - {e} | {f} in bases for f in b - a) for a, b, e in triples):
                yield bases


def rank_in(bases, chosen):
    return max(len(chosen & basis) for basis in bases)


def polytope_points(bases, n, denominator, interior):
    bounds = [(s, denominator * rank_in(bases, s)) for s in subsets(n)]
    for z in product(range(denominator + 1), repeat=n):
        inside = all(sum(z[i] for i in s) <= bound for s, bound in bounds)
        if inside and (interior or sum(z) == bounds[-1][1]):
            yield z


def bases_of(n, rank, code):
    return frozenset(map(frozenset, revlex_constraint(code, n, rank)["bases"]))


def test_isomorphism_classes():
    counts = [sum(map(len, codes_by_rank("matroid", n, range(n + 1)).values())) for n in range(10)]
    assert counts == [1, 2, 4, 8, 17, 38, 98, 306, 1724, 383172]


def test_labelled_matroids():
    counts = [sum(s.group.order_count for s in sweep(n).classes) for n in range(7)]
    assert counts == [1, 2, 5, 16, 68, 406, 3807]


@pytest.mark.parametrize("order", ["fixed", "random"])
@pytest.mark.parametrize(
    ("n", "denominator", "interior"),
    [(0, 2, False), (1, 1, False), (3, 5, False), (4, 3, False), (5, 1, False), (3, 3, True)],
)
def test_every_labelled_instance_is_counted_once(n, denominator, interior, order):
    cases = sweep(n, denominator, order=order, interior=interior)
    found = Counter()
    for case in cases:
        stood_for = list(case.counted(cases.parameters))
        assert len(stood_for) == case.weight
        found.update((bases_of(n, case.rank, code), point) for code, point in stood_for)
    assert cases.instances == found.total()
    assert found == Counter(
        (bases, point)
        for bases in labelled_matroids(n)
        for point in polytope_points(bases, n, denominator, interior)
    )


def test_all_orders_multiplies_the_labelled_instances():
    found = [(c.rank, c.code, c.point, c.arrival) for c in sweep(3, 2, order="all")]
    assert len(found) == sweep(3, 2, order="all").instances
    assert sorted(found) == sorted(
        (c.rank, c.code, c.point, arrival)
        for c in sweep(3, 2)
        for arrival in permutations(range(3))
    )


@pytest.mark.parametrize("n", range(1, 7))
def test_filters_agree_with_their_definitions(n):
    whole = frozenset(range(n))
    for matroid in sweep(n).classes:
        bases = bases_of(n, matroid.rank, matroid.code)
        splits = (rank_in(bases, s) + rank_in(bases, whole - s) for s in subsets(n)[1:-1])
        assert matroid.is_connected() == (matroid.rank not in splits)
        small = (s for s in subsets(n) if len(s) <= 2)
        assert matroid.is_simple() == all(rank_in(bases, s) == len(s) for s in small)


def test_filters_combine():
    assert [s.code for s in sweep(4, connected=True, simple=True).classes] == ["******", "****"]
    assert Counter(s.rank for s in sweep(6, rank=[4, 3]).classes) == {3: 38, 4: 23}


@pytest.mark.parametrize("n", range(6))
def test_matchings_are_those_of_every_graph(n):
    """The constraints are the line graphs, here recognised among all graphs on n vertices."""

    def is_line_graph(graph):
        try:
            for part in nx.connected_components(graph):
                nx.inverse_line_graph(graph.subgraph(part))
        except nx.NetworkXError:
            return False
        return True

    pairs, expected = list(combinations(range(n), 2)), Counter()
    for picked in subsets(len(pairs)):
        graph = nx.empty_graph(n)
        graph.add_edges_from(pairs[k] for k in picked)
        expected[frozenset(pairs[k] for k in picked)] += is_line_graph(graph)
    found = Counter()
    for structure in sweep(n, family="matching").classes:
        assert structure.rank == max(map(int.bit_count, structure.sets))
        for order in structure.group.orders():
            edges = structure.relabelled(order).split()
            found[frozenset((i, j) for i, j in pairs if set(edges[i]) & set(edges[j]))] += 1
    assert found == +expected


def test_connected_graphs():
    codes = [s.code for s in sweep(4, family="matching", connected=True).classes]
    assert len(codes) == 5
    assert all(nx.is_connected(nx.Graph(map(tuple, code.split()))) for code in codes)


def test_the_matching_grid_respects_odd_sets():
    paw = Matchings(4, 2, "ab bc ac cd")

    def inside(z):
        try:
            decompose(Instance(paw.constraint, [Fraction(entry, 2) for entry in z]))
        except OutsidePolytopeError:
            return False
        return True

    everything = [z for z in product(range(3), repeat=4) if inside(z)]
    assert (1, 1, 1, 0) not in everything
    assert list(grid_points(paw, 2, True)) == everything
    top = [z for z in everything if sum(all(map(int.__le__, z, w)) for w in everything) == 1]
    assert list(grid_points(paw, 2, False)) == top


@pytest.mark.parametrize("interior", [False, True])
def test_points_are_counted_without_listing(interior):
    for structure in [*sweep(4).classes, *sweep(3, family="matching").classes]:
        listed = len(list(grid_points(structure, 3, interior)))
        assert count_points(structure, 3, interior) == listed
        assert most_points(structure, 3, interior) >= listed
    assert most_points(Matroid(4, 2, "******"), 3, False) == 44


@pytest.mark.parametrize("interior", [False, True])
def test_draws_reach_the_whole_grid_and_nothing_else(interior):
    matroid, random = Matroid(4, 2, "0*****"), Random(0)
    drawn = {draw_point(matroid, 2, interior, random) for _ in range(4000)}
    assert drawn == set(grid_points(matroid, 2, interior))


@given(st.sets(st.integers(0, 31), min_size=1, max_size=8), st.integers(0, 31))
def test_orders_are_one_from_each_orbit(sets, painted):
    colours = [painted >> i & 1 for i in range(5)]

    def seen_in(order):
        family = frozenset(tuple(s >> i & 1 for i in order) for s in sets)
        return family, tuple(colours[i] for i in order)

    group = automorphisms(sorted(sets), colours)
    views = [seen_in(order) for order in group.orders()]
    assert len(views) == len(set(views)) == group.order_count
    assert set(views) == set(map(seen_in, permutations(range(5))))
    assert len(group.orbit((0, 1, 2, 3, 4))) == group.size


def test_the_fano_plane_has_168_automorphisms():
    (fano,) = (m for m in sweep(7, rank=3, simple=True).classes if m.group.size == 168)
    assert len(fano.sets) == 28
