"""Graph files as networkx writes them, and revlex strings."""

from fractions import Fraction

import matroid_database
import networkx as nx
import pytest

import verify
from verify.formats.revlex import revlex_constraint

WRITERS = {
    "a.edgelist": nx.write_edgelist,
    "b.edgelist": lambda graph, path: nx.write_edgelist(graph, path, data=["x"]),
    "c.edges": lambda graph, path: nx.write_edgelist(graph, path, data=["x"], delimiter=","),
    "a.graphml": nx.write_graphml,
}
ONE = '<graphml><graph edgedefault="directed">{}</graph></graphml>'


@pytest.mark.parametrize("name", WRITERS)
def test_what_networkx_writes_is_read_digit_for_digit(tmp_path, name):
    graph = nx.MultiGraph([(0, 1, {"x": 0.1}), (0, 1, {"x": 1e-30}), (1, 1, {"x": 0.0})])
    WRITERS[name](graph, tmp_path / name)
    found = verify.load(tmp_path / name, kind="matching")
    assert found.constraint.to_dict() == {"type": "matching", "edges": [[0, 1], [0, 1], [1, 1]]}
    assert found.x == (Fraction(1, 10), Fraction(1, 10**30), 0)


@pytest.mark.parametrize("write", [nx.to_graph6_bytes, nx.to_sparse6_bytes])
@pytest.mark.parametrize("graph", [nx.petersen_graph(), nx.path_graph(70), nx.cycle_graph(60)])
@pytest.mark.parametrize("header", [True, False])
def test_graph6_and_sparse6(read, write, graph, header):
    found = read("graph", write(graph, header=header), x="1/9")
    assert found.constraint.edges == sorted(tuple(sorted(edge)) for edge in graph.edges)


def test_attributes_in_an_edge_list(read, notes):
    content = "a b {'weight': Fraction(1, 3), 'value': np.float64(2.5), 'colour': '#f00'} # red\n"
    found = read("a.edgelist", content, x_column="weight")
    assert (found.x, found.values) == ((Fraction(1, 3),), (Fraction(5, 2),))
    assert notes[0].endswith("'colour'")


@pytest.mark.parametrize(
    ("content", "edges"),
    [
        ("u v\nv x\n", [("u", "v"), ("v", "x")]),
        ("source a\na b\n", [("source", "a"), ("a", "b")]),
        ("source target\na b\n", [("a", "b")]),
        ("u v x\na b 0.5\n", [("a", "b")]),
        ("# u v x\na b\n", [("a", "b")]),
        ("a b 0,5 # it's light\n", [("a", "b")]),
    ],
)
@pytest.mark.parametrize("name", ["a.edgelist", "a.txt"])
def test_a_first_line_is_a_header_only_if_it_cannot_be_an_edge(read, name, content, edges):
    assert read(name, content, x="1/2").constraint.edges == edges


def test_a_first_line_that_may_hold_counts_is_noted(read, notes):
    assert read("a.edgelist", "3 2\n0 1\n1 2\n", x="1").n == 3
    assert "counts the vertices and edges" in notes[0]


@pytest.mark.parametrize("write", [nx.write_gml, nx.write_graphml, nx.write_edgelist])
def test_attributes_that_are_not_needed_block_nothing(tmp_path, write):
    graph = nx.Graph()
    graph.add_edge("é", "b", x=0.1, size=3, group="red", u="up", label="first", Label="First")
    graph.add_edge("b", "c", x=1e-30, height=2)
    if write is not nx.write_graphml:
        graph.add_edge("b", "c", bends=[1.5, 2], style={"x": 1})
    write(graph, tmp_path / "unnamed")
    with pytest.warns(UserWarning, match="not used|no label"):
        found = verify.load(tmp_path / "unnamed")
    assert found.constraint.to_dict() == {"type": "graphic", "edges": [["é", "b"], ["b", "c"]]}
    assert found.x == (Fraction(1, 10), Fraction(1, 10**30))


def test_gml_keeps_the_order_of_the_file_and_nodes_with_one_label_apart(read):
    nodes = 'node [ id 1 label "a" ] node [ id 2 label "a" ] node [ id 3 label "# ]" ]'
    edges = "edge [ source 3 target 2 ] # one\nedge [ source 1 target 2 ]"
    found = read("a", f'Creator "yFiles"\ngraph\n[ {nodes} {edges} ]', x="1")
    assert found.constraint.edges == [(3, 2), (1, 2)]


def test_graphml_nodes_that_differ_stay_apart(read):
    assert read("a.graphml", ONE.format('<edge source="1" target="1.0"/>'), x="1").is_feasible([0])


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.edgelist", "a b 0.5\nc\n", "line 2: expected two vertices"),
        ("a.edgelist", "a b 0.5\nb c\n", "line 2: x is empty"),
        ("a.edgelist", "a b {'x': 0.5", "line 1: expected attributes"),
        ("a.edgelist", "a b {'x': 1, 'x': 0}", "each named once"),
        ("a.edgelist", "a b\n", "give x with --x"),
        ("a.edgelist", "# nothing\n", "no edges"),
        ("a.graphml", "<graphml><graph>", "not valid XML"),
        ("a.graphml", "<svg/>", "this XML is 'svg'"),
        ("a.graphml", "<graphml/>", "one graph, found 0"),
        ("a.graphml", ONE.format('<edge source="a"/>'), "edge 0 lacks a source or a target"),
        ("a.graphml", ONE.format("<hyperedge/>"), "hyperedges"),
        (
            "a.gml",
            "graph [ node [ id 0 ] edge [ source 0 target 1 ] ]",
            "'1', which is the id of no",
        ),
        ("a.gml", "graph [ node [ id 0 ] node [ id 0 ] ]", "an id of its own"),
        ("a.gml", "graph [ node [ id 0 ] edge [ source 0 target 0 ]", "cut short"),
        ("a.gml", "graph [\nnode [ id ] ]", "line 2: expected a key and its value"),
        (
            "a.gml",
            "graph [ node [ id 0 ] edge [ source 0 target 0 x 1 x 0 ] ]",
            "x must be a number",
        ),
        ("a.dot", "// drawn\nstrict graph G {\na -- b\n}", "DOT .* is not supported"),
        ("a.txt", "digraph{a->b}", "DOT .* is not supported"),
        ("a.mtx", "%%MatrixMarket matrix\n3 3 1\n1 2", "Matrix Market is not supported"),
        ("a.net", "*Vertices 2\n1 a\n2 b", "Pajek is not supported"),
        ("a.col", "c a graph\np edge 2 1\ne 1 2", "DIMACS is not supported"),
        ("a.g6", "C~\nC~\n", "one graph, found 2"),
        ("a.g6", "C~~", "wrong length"),
        ("a.g6", "C1", "only the characters"),
        ("a.revlex", "**\n0*\n", "one matroid"),
        ("a.revlex", "**\n", "needs x"),
    ],
)
def test_a_fault_is_named(read, name, content, message):
    with pytest.raises(verify.InputError, match=message):
        read(name, content)


@pytest.mark.parametrize(("n", "rank"), [(4, 4), (5, 1), (5, 2), (6, 3), (6, 4)])
def test_revlex_agrees_with_the_matroid_database(n, rank):
    codes = matroid_database.all_matroids_revlex(n, rank)
    for code, bases in zip(codes, matroid_database.all_matroids_bases(n, rank), strict=True):
        assert revlex_constraint(code, n, rank)["bases"] == [list(basis) for basis in bases]


@pytest.mark.parametrize(
    ("code", "n", "rank", "message"),
    [
        ("***", 3, None, "rank 1 or 2; say which with --rank"),
        ("****", 3, None, "no matroid on 3 elements"),
        ("***", 4, 2, "has 6 characters, found 3"),
        ("*", 2, 5, "has 0 characters"),
        ("*1*", 3, 1, "found '1'"),
        ("000", 3, 1, "every matroid has a basis"),
    ],
)
def test_a_bad_revlex_string(code, n, rank, message):
    with pytest.raises(verify.InputError, match=message):
        revlex_constraint(code, n, rank)
