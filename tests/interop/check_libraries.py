"""The real Sage, igraph and pandas. They are too heavy for CI: `make interop` runs this file."""

from fractions import Fraction as F
from itertools import combinations

import igraph
import pandas as pd
import pytest
from sage.all__sagemath_graphs import DiGraph, Graph
from sage.all__sagemath_modules import (
    GF,
    QQ,
    RDF,
    RR,
    ZZ,
    Matroid,
    Set,
    Zmod,
    matrix,
    matroids,
    vector,
)

import verify
from verify import InputError, Instance

ONE = {"type": "uniform", "rank": 1}
PATH = {"type": "graphic", "edges": [["a", "b"], ["b", "c"]]}
X = (F(1, 2), F(1, 4))
Q = [QQ(1) / 2, QQ(1) / 4]
FANO = [[1, 0, 0, 0, 1, 1, 1], [0, 1, 0, 1, 0, 1, 1], [0, 0, 1, 1, 1, 0, 1]]


def test_sage_rationals_as_x_a_size_a_matrix_entry_and_a_claim():
    most = QQ(9) / 10
    result = verify.certify({"constraint": ONE, "x": [most, 1 - most]}, claim=most)
    assert (result.value, result.holds) == (F(10, 19), False)
    assert verify.check(result.certificate, claim=most).holds is False
    knapsack = Instance({"type": "knapsack", "sizes": [most], "capacity": ZZ(1)}, [ZZ(1)])
    assert knapsack.constraint.sizes == (F(9, 10),)
    linear = Instance({"type": "linear", "field": ZZ(0), "matrix": [[most]]}, [1])
    assert linear.constraint.to_dict()["matrix"] == [["9/10"]]
    assert Instance(ONE, vector(Q)).x == Instance(ONE, matrix([Q])).x == X
    assert verify.load("pair", x=QQ(1) / 4).x == (F(1, 4), F(1, 4))
    assert Instance({"type": "sets", "sets": [Set([0, 1])]}, Q, [ZZ(1), ZZ(0)]).order == (1, 0)


@pytest.mark.parametrize("value", [GF(5)(1), Zmod(6)(1), QQ["t"].gen(), QQ["t"](1), pd.NA])
def test_other_numbers_are_refused_by_their_type(value):
    with pytest.raises(InputError, match=f"type {type(value).__name__}"):
        Instance(ONE, [value])


def test_sage_floats_need_snap():
    with pytest.raises(InputError, match="is the float"):
        Instance(ONE, [RR(0.5)])
    assert verify.load("pair", x=[RR(0.5), RDF(0.25)], snap=True).x == X
    with pytest.raises(InputError, match="no order"):
        Instance(ONE, Set(Q))


def test_a_sage_matrix_brings_its_field():
    assert not Instance(matrix(GF(2), FANO), [0] * 7).is_feasible([3, 4, 5])
    assert Instance({"type": "linear", "matrix": matrix(QQ, FANO)}, [0] * 7).is_feasible([3, 4, 5])
    packing = {"type": "packing", "matrix": matrix([Q]), "capacities": vector([1])}
    assert Instance(packing, X).constraint.matrix == [X]
    for spec, message in [
        ({"type": "linear", "field": 0, "matrix": matrix(GF(2), FANO)}, "over GF.2., but field"),
        ({"type": "linear", "field": 0, "matrix": matrix(GF(2), FANO).rows()}, "IntegerMod"),
        (matrix(Zmod(4), FANO), "modulo 4 is not read"),
        (matrix(RDF, FANO), "is the float"),
    ]:
        with pytest.raises(InputError, match=message):
            Instance(spec, [0] * 7)


@pytest.mark.parametrize(
    ("matroid", "kind"),
    [
        (matroids.catalog.Fano(), "linear"),
        (matroids.catalog.Fano().dual(), "linear"),
        (matroids.catalog.NonFano(), "linear"),
        (matroids.Wheel(3), "linear"),
        (Matroid(matrix([Q, [1, QQ(1) / 2]])), "linear"),
        (matroids.catalog.Vamos(), "bases"),
        (matroids.catalog.Vamos().contract("a"), "bases"),
        (matroids.Uniform(2, 4), "uniform"),
        (matroids.CompleteGraphic(4), "graphic"),
        (Matroid(Graph([(0, 1), (0, 1), (2, 2), (3, 4)], multiedges=True, loops=True)), "graphic"),
        (Matroid(Graph([(2, 1), (0, 1), (0, 2), (2, 3)])), "graphic"),
    ],
    ids=str,
)
def test_a_sage_matroid_keeps_its_independent_sets(matroid, kind):
    ground = sorted(matroid.groundset())
    x = {element: F(i, 99) for i, element in reversed(list(enumerate(ground)))}
    found = Instance(matroid, x)
    assert found == verify.load(matroid, x=x)
    assert (found.constraint.kind, found.elements) == (kind, tuple(map(str, ground)))
    assert found.x == tuple(F(i, 99) for i in range(len(ground)))
    for size in range(len(ground) + 1):
        for chosen in combinations(range(len(ground)), size):
            assert found.is_feasible(chosen) == matroid.is_independent([ground[i] for i in chosen])


def test_sage_matroids_are_certified_and_intersected():
    fano = matroids.catalog.Fano()
    assert (
        verify.certify(verify.load(fano, x=QQ(3) / 7)).value
        == verify.certify(
            Instance({"type": "linear", "field": 2, "matrix": FANO}, ["3/7"] * 7)
        ).value
    )
    both = {"type": "intersection", "constraints": [fano, fano.dual()]}
    assert verify.load({"constraint": both}, x=0).elements == tuple("abcdefg")
    with pytest.raises(InputError, match="same ground set"):
        Instance(both | {"constraints": [fano, matroids.Uniform(2, 7)]}, [0] * 7)
    with pytest.raises(verify.LimitError, match="1,000,000 sets"):
        Instance(matroids.Uniform(20, 40), [0] * 40)


def graphs():
    named = igraph.Graph.TupleList([("a", "b", X[0]), ("b", "c", X[1])], edge_attrs="x")
    labelled = [("a", "b", Q[0]), ("b", "c", Q[1])]
    return [named, named.es, Graph(labelled), DiGraph(labelled), Graph(labelled).edges()]


@pytest.mark.parametrize("graph", graphs(), ids=lambda graph: type(graph).__name__)
def test_graphs(graph):
    expected = Instance(PATH, X)
    assert Instance.from_graph(graph) == verify.load(graph) == expected
    assert Instance.from_graph(graph, {("c", "b"): X[1], ("a", "b"): X[0]}) == expected
    assert Instance({"type": "graphic", "edges": graph}, X) == expected
    with pytest.raises(InputError, match=r"x\b.*" + "(Graph|Edge|list)"):
        Instance(ONE, graph)


def test_graphs_without_attributes():
    assert verify.certify(verify.load(igraph.Graph.Full(3), x="2/3")).value == F(15, 19)
    with pytest.raises(InputError, match="no attribute 'x'"):
        Instance.from_graph(Graph([(0, 1)]))


@pytest.mark.parametrize(
    "x",
    [
        pd.Series(X),
        pd.Series(X, index=[3, 8]),
        pd.Series(["1/2", "0.25"], index=["tent", "lamp"]),
        pd.DataFrame([X]),
        pd.DataFrame({"x": X}),
        pd.Series({("c", "b"): X[1], ("a", "b"): X[0]}),
    ],
    ids=range(6),
)
def test_series_and_frames_as_x(x):
    assert Instance(PATH, x).x == verify.load(Instance(PATH, [0, 0]), x=x).x == X


def test_a_series_goes_by_its_labels():
    x = pd.Series({"lamp": X[1], "tent": X[0]})
    for given in (x, x.to_frame(), x.to_frame().T):
        assert Instance(ONE, given, elements=["tent", "lamp"]).x == X
    knapsack = {"type": "knapsack", "sizes": pd.Series({"tent": 2, "lamp": 1}), "capacity": 2}
    assert Instance(knapsack, x).x == X
    table = pd.DataFrame({"u": ["b", "a"], "v": ["c", "b"], "x": X[::-1]}).sort_values("u")
    for column in (table["x"], table["x"].sort_index()):
        assert Instance({"type": "graphic", "edges": table[["u", "v"]]}, column) == Instance(
            PATH, X
        )
    with pytest.raises(InputError, match="sort_index"):
        Instance(PATH, table["x"])


def test_frames_elsewhere():
    linear = {"type": "linear", "field": 0, "matrix": pd.DataFrame([[1, F(1, 2)], [2, 1]])}
    assert not Instance(linear, X).is_feasible([0, 1])
    assert Instance(ONE, X, values=pd.DataFrame([[5, 7]])).values == (5, 7)
    assert Instance(ONE, X, elements=pd.DataFrame([["a", "b"]])).elements == ("a", "b")
    assert verify.load("pair", x=pd.Series([0.1, 0.25], dtype="float32"), snap=True).x[0] == F(
        1, 10
    )
    for call, message in [
        (lambda: Instance(ONE, pd.DataFrame([X, X])), "found a DataFrame of 2 by 2"),
        (lambda: Instance(ONE, pd.Series([0.5, 0.25])), "is the float"),
        (lambda: Instance(PATH | {"edges": [["a", pd.NA]]}, [0]), "NAType"),
        (lambda: verify.load(pd.DataFrame({"x": X})), "found DataFrame"),
    ]:
        with pytest.raises(InputError, match=message):
            call()


def test_a_workbook_and_a_series_as_pandas_saves_them(tmp_path):
    x = pd.Series({"tent": 0.1, "lamp": 0.25}, name="x")
    x.to_excel(tmp_path / "a.xlsx")
    x.to_csv(tmp_path / "a.csv")
    for name in ("a.xlsx", "a.csv"):
        assert verify.load(tmp_path / name, rank=1) == Instance(ONE, {"tent": "0.1", "lamp": "1/4"})


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("kind", ["gml", "graphml", "ncol", "edgelist"])
def test_files_as_igraph_saves_them(tmp_path, kind):
    graph = igraph.Graph([(0, 1), (1, 2)], vertex_attrs={"name": list("abc")})
    graph.es["weight"] = [0.5, 0.25]
    graph.write(str(tmp_path / "a"), format=kind)
    options = {"x": X} if kind == "edgelist" else {"x_column": "weight"}
    found = verify.load(tmp_path / "a", **options)
    first, second = map(set, found.constraint.edges)
    assert (found.x, len(first | second)) == (X, 3)
