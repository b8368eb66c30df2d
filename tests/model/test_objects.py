"""What users hold, from the libraries that CI installs. tests/interop has the heavy ones."""

import numbers
from fractions import Fraction as F

import flint
import networkx as nx
import numpy as np
import pytest
import scipy.sparse
import sympy

import verify
from verify import InputError, Instance
from verify.model.rational import to_rational

ONE = {"type": "uniform", "rank": 1}
PATH = {"type": "graphic", "edges": [["a", "b"], ["b", 1]]}
X = (F(1, 2), F(1, 4))


@numbers.Rational.register
class SageLike:
    """As in Sage, the numerator is a method, `int` truncates, and only a whole one is an index."""

    def __init__(self, top, bottom=1):
        self.numerator, self.denominator = lambda: top, lambda: bottom

    def __int__(self):
        return self.numerator() // self.denominator()

    def __index__(self):
        if self.denominator() != 1:
            raise TypeError("not an integer")
        return self.numerator()


class Residue:
    modulus = 5

    def __index__(self):
        return 3


def test_a_rational_is_never_truncated():
    knapsack = {"type": "knapsack", "sizes": [SageLike(9, 10)], "capacity": SageLike(3, 2)}
    found = Instance(knapsack, [SageLike(9, 10)], values=[SageLike(1, 3)])
    assert (found.x, found.values) == ((F(9, 10),), (F(1, 3),))
    assert (found.constraint.sizes, found.constraint.capacity) == ((F(9, 10),), F(3, 2))
    assert verify.certify("pair:1/10", claim=SageLike(9, 10)).holds is False
    with pytest.raises(InputError, match="rank must be a whole number"):
        Instance({"type": "uniform", "rank": SageLike(3, 2)}, X)


def test_indices_and_limits_are_never_truncated():
    pair, certificate = verify.load("pair"), verify.certify("pair").certificate
    assert pair.is_feasible([SageLike(1), 1.0, np.int64(1)])
    assert verify.certify(pair, time_limit=SageLike(99, 2), max_states=1e3).value
    assert verify.worst_order(pair, max_orders=SageLike(2)).orders == 2
    for number in (SageLike(3, 2), F(3, 2), 1.5, float("nan")):
        for call in (
            lambda n: pair.is_feasible([n]),
            lambda n: pair.constraint.rank([n]),
            lambda n: verify.certify(pair, max_states=n),
            lambda n: verify.check(certificate, max_states=n),
            lambda n: verify.worst_order(pair, max_orders=n),
        ):
            with pytest.raises(InputError, match="must be a whole number"):
                call(number)
    with pytest.raises(InputError, match="no element -1"):
        pair.constraint.rank([-1])


@pytest.mark.parametrize(
    "value", [Residue(), flint.nmod(3, 5), sympy.GF(5)(3), np.timedelta64(3), 1j, object()]
)
def test_what_is_no_rational_is_refused_by_its_type(value):
    with pytest.raises(InputError, match=f"type {type(value).__name__}"):
        to_rational(value)


@pytest.mark.parametrize(
    "x", [nx.path_graph(2), np.poly1d([1, 0]), flint.fmpq_poly([1, 0]), np.eye(2, dtype=int), 1j]
)
def test_what_is_no_list_of_chances_is_refused_by_its_type(x):
    with pytest.raises(InputError, match=type(x).__name__):
        Instance(ONE, x)


@pytest.mark.parametrize("x", [np.array([X]), np.array([X]).T, sympy.Matrix(X), iter(X)])
def test_one_row_or_one_column(x):
    assert Instance(ONE, x).x == X


@pytest.mark.parametrize("kind", [np.array, sympy.Matrix, flint.fmpq_mat, scipy.sparse.csr_array])
def test_matrices(kind):
    rows = [[1, 0, 2], [0, 1, 3]]
    found = verify.load({"constraint": {"type": "linear", "field": 0, "matrix": kind(rows)}}, x=0)
    assert found.constraint.to_dict()["matrix"] == rows


def test_graphs_and_their_edge_views():
    graph = nx.Graph([("a", "b", {"x": X[0]}), ("b", 1, {"x": X[1]})])
    for edges in (graph, graph.edges, graph.edges(data=True), graph.edges(data="x")):
        assert Instance({"type": "graphic", "edges": edges}, X) == Instance(PATH, X)
        assert Instance.from_graph(edges) == verify.load(edges) == Instance(PATH, X)
    assert Instance.from_graph(graph, nx.get_edge_attributes(graph, "x")).x == X
    assert verify.load(graph, kind="matching", x="1/3").describe().startswith("matchings on 3")


def test_parallel_and_opposite_edges_are_told_apart_by_their_keys():
    parallel = nx.MultiGraph([(0, 1), (0, 1)])
    assert Instance.from_graph(parallel, {(1, 0, 1): X[1], (0, 1, 0): X[0]}).x == X
    assert Instance.from_graph(nx.DiGraph([(0, 1), (1, 0)]), {(1, 0): X[1], (0, 1): X[0]}).x == X
    with pytest.raises(InputError, match="more than one element"):
        Instance.from_graph(parallel, {(0, 1): 0})


@pytest.mark.parametrize(
    ("constraint", "x", "elements"),
    [
        (PATH, {(1, "b"): X[1], frozenset("ab"): X[0]}, None),
        (PATH, {1: X[1], 0: X[0]}, None),
        (PATH, {"lamp": X[1], "tent": X[0]}, ["tent", "lamp"]),
        (ONE, {2: X[1], 1: X[0]}, [1, 2]),
        (ONE, {"1": X[1], "0": X[0]}, None),
    ],
)
def test_x_by_edge_label_or_number(constraint, x, elements):
    found = Instance(constraint, x, elements=elements)
    assert found.x == found.replace(x=x).x == verify.load(found.replace(x=[0, 0]), x=x).x == X


def test_the_first_dict_names_the_elements():
    assert Instance(ONE, {"tent": X[0], "lamp": X[1]}).elements == ("tent", "lamp")
    knapsack = {"type": "knapsack", "sizes": {"tent": 2, "lamp": 1}, "capacity": 2}
    found = Instance(knapsack, {"lamp": X[1], "tent": X[0]}, values={"lamp": 5, "tent": 7})
    assert (found.x, found.constraint.sizes, found.values) == (X, (2, 1), (7, 5))


@pytest.mark.parametrize(
    ("constraint", "x", "elements", "message"),
    [
        (PATH, {("a", "b"): 0}, None, "no key for element 1"),
        (PATH, {("a", "b"): 0, ("b", "a"): 0, ("b", 1): 0}, None, "two keys for element 0"),
        (PATH, {("a", "b"): 0, ("a", 1): 0}, None, r"\('a', 1\), which names no element"),
        (ONE, {0: 0, 1: 1}, [1, 0], "may be labels or numbers"),
        ({"type": "sets", "sets": [[0]]}, {"a": 1, "b": 0}, None, "list the labels in order"),
    ],
)
def test_keys_are_never_guessed(constraint, x, elements, message):
    with pytest.raises(InputError, match=message):
        Instance(constraint, x, elements=elements)


@pytest.mark.parametrize("kind", [np.float64, np.float32])
def test_floats_are_taken_with_snap_only(kind):
    knapsack = {"type": "knapsack", "sizes": np.array([0.42, 2 / 3], kind), "capacity": 1.5}
    document = {"constraint": knapsack, "x": np.array([[0.42, 1 / 3]], kind)}
    with pytest.raises(InputError, match="is the float"):
        verify.load(document)
    with pytest.warns(UserWarning, match="to 1/3, .* to 2/3"):
        found = verify.load(document, snap=True)
    assert (found.x, found.constraint.sizes) == ((F(21, 50), F(1, 3)), (F(21, 50), F(2, 3)))
    with pytest.raises(InputError, match="found 'nan'"):
        verify.load("pair", x=[0.5, float("nan")], snap=True)
