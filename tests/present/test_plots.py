import json
import sys
from fractions import Fraction
from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.figure import Figure

import verify
from tests.present.samples import LABELS, PAIR, marked_up, pair, slack
from verify.model.claim import ONE_HALF, ONE_MINUS_INVERSE_E
from verify.present.escapes import plain
from verify.present.graph_plot import plot_graph
from verify.present.layout import place_labels, place_vertices, route_edges
from verify.present.plots import plot_census, plot_selectability, plot_tightness
from verify.present.reading import read

MULTIGRAPH = [[0, 1], [1, 0], [0, 1], [1, 2], [2, 2], [2, 2], [3, 3], [4, 5]]


def words(path):
    return [node.text for node in ElementTree.parse(path).iterfind(".//{*}text")]


@pytest.fixture
def svg(tmp_path):
    return tmp_path / "plot.svg"


@pytest.fixture
def drawn(monkeypatch):
    """The axes of the figures that get saved."""
    axes, save = [], Figure.savefig

    def recording(figure, *arguments, **options):
        axes.extend(figure.axes)
        save(figure, *arguments, **options)

    monkeypatch.setattr(Figure, "savefig", recording)
    return axes


def bars(axes):
    return sorted((bar.get_center()[0], bar.get_height()) for bar in axes.patches)


def test_selectability(svg, drawn):
    plot_selectability(read(slack()), svg)
    assert np.allclose(bars(drawn[0]), [(0, 2 / 3), (1, 2 / 3), (2, 1)])
    lines = {line.get_label(): line.get_ydata()[0] for line in drawn[0].lines}
    assert (lines["c*"], lines["bound 1/2"]) == (2 / 3, 0.5)
    assert {"tight", "not tight", "x = 0", "c* = 2/3 ≈ 0.666667"} <= set(words(svg))


def test_a_bracket_is_rounded_outwards(svg):
    plot_selectability(read(pair(lower="2/7", upper="7/13")), svg)
    assert "0.285714 ≤ c* ≤ 0.538462" in words(svg)


@pytest.mark.parametrize("x", [[], ["1/60"] * 60])
def test_no_elements_and_many(svg, drawn, x):
    result = verify.certify(verify.Instance({"type": "uniform", "rank": 1}, x, "random"))
    plot_selectability(read(result), svg)
    dots = [y for line in drawn[0].lines if line.get_label() == "tight" for y in line.get_ydata()]
    assert dots == [float(result.value)] * len(x)


def test_each_edge_carries_its_x_and_y(svg):
    x = ["1/3", "1/4", "1/5", "1", "0", "0", "0", "1/2"]
    result = verify.certify(verify.Instance({"type": "graphic", "edges": MULTIGRAPH}, x))
    plot_graph(read(result), svg)
    said = "|".join(words(svg))
    assert "|".join(f"x = {p}|y = {y}" for p, y in zip(x, result.dual, strict=True)) in said


def test_a_graph_without_a_dual(svg):
    document = verify.certify("hat:2").certificate.to_dict() | {"dual": None, "upper": "1"}
    plot_graph(read(document), svg)
    assert "x = 1" in words(svg)
    assert not any("y" in word for word in words(svg))


@pytest.mark.parametrize("ends", [MULTIGRAPH, list(combinations(range(5), 2)), [[0, 1], [1, 2]]])
def test_no_two_things_share_a_place(ends):
    points = place_vertices(1 + max(map(max, ends)), ends)
    curves = route_edges(points, ends)
    for (u, v), curve in zip(ends, curves, strict=True):
        assert np.allclose([curve[0], curve[-1]], points[sorted([u, v])])
    places = place_labels(points, curves, 0.1 + 0.1j, clear=True)
    assert min(abs(a - b) for a, b in combinations([*points, *places], 2)) > 0.1
    assert place_labels(points, curves, 2 + 2j, clear=False) is None


def test_the_certified_dots_lie_on_the_tightness_curves(svg, drawn):
    plot_tightness(svg)
    for axes, limit in zip(drawn, (0.5, 1 - 1 / np.e), strict=True):
        curve, dots, line = axes.lines
        assert np.allclose(np.interp(dots.get_xdata(), *curve.get_data()), dots.get_ydata(), 1e-3)
        assert line.get_ydata()[0] == limit
        assert 0 < dots.get_ydata()[-1] - limit < 1e-3


def test_a_census_puts_each_value_on_its_exact_side_of_the_bound(svg, drawn):
    half, tiny = Fraction(1, 2), Fraction(1, 10**40)
    plot_census({half - tiny: 2, half: 3, Fraction(1): 5000}, svg, bound=ONE_HALF, title="$a$ <b>")
    (below, few), (above, more), (_, most) = bars(drawn[0])
    assert (below < 0.5 < above, few, more, most) == (True, 2, 3, 5000)
    assert {"2 below the bound", "5,005 instances", "$a$ <b>"} <= set(words(svg))


@pytest.mark.parametrize("bound", [None, ONE_MINUS_INVERSE_E])
@pytest.mark.parametrize("counts", [{}, {Fraction(1): 4}])
def test_a_census_with_little_in_it(svg, drawn, counts, bound):
    plot_census(counts, svg, bound=bound, title="")
    assert [height for _, height in bars(drawn[0])] == list(counts.values())


@pytest.mark.parametrize("plot", [plot_graph, plot_selectability])
def test_labels_stay_text(svg, plot):
    plot(read(marked_up()), svg)
    assert {plain(label.strip()) for label in LABELS} <= set(words(svg))


@pytest.mark.parametrize(("kind", "start"), [("png", b"\x89PNG"), ("pdf", b"%PDF"), ("svg", b"<?")])
def test_the_same_input_gives_the_same_file(cli, tmp_path, kind, start):
    first, second = tmp_path / f"a.{kind}", tmp_path / f"b.{kind.upper()}"
    for path in (first, second):
        assert cli("plot", "graph", "hat:1", "-o", path) == (0, f"Wrote {path}.\n", "")
    assert first.read_bytes().startswith(start)
    assert first.read_bytes() == second.read_bytes()


@pytest.mark.parametrize(
    ("arguments", "name", "cause"),
    [
        (["graph", PAIR], "a.svg", "only graphic and matching"),
        (["graph"], "a.svg", "needs a certificate"),
        (["grap", PAIR], "a.svg", "did you mean 'graph'"),
        (["graph", "complete:1"], "a.svg", "no edges"),
        (["tightness", PAIR], "a.svg", "takes no certificate"),
        (["tightness", "--bound", "1/2"], "a.svg", "no --bound"),
        (["tightness"], "a.gif", ".svg, .png or .pdf"),
        (["tightness"], "missing/a.svg", "folder does not exist"),
    ],
)
def test_bad_usage(cli, tmp_path, arguments, name, cause):
    outcome = cli("plot", *arguments, "-o", tmp_path / name)
    assert (outcome.status, list(tmp_path.iterdir())) == (2, [])
    assert cause in outcome.err


def test_nothing_unproved_is_drawn(cli, tmp_path, svg):
    (tmp_path / "false.json").write_text(json.dumps(pair(lower="3/5", upper="3/5")))
    assert cli("plot", "selectability", tmp_path / "false.json", "-o", svg).status == 1
    assert not svg.exists()


def test_without_matplotlib(cli, svg, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    status, _, err = cli("plot", "tightness", "-o", svg)
    assert (status, 'pip install ".[plot]"' in err) == (2, True)


def test_an_upper_claim_gets_its_line(svg, drawn):
    plot_selectability(read(verify.certify("pair:1/2", at_most="1/e")), svg)
    assert "claimed at most 1/e" in words(svg)
    heights = [line.get_ydata()[0] for line in drawn[0].lines]
    assert heights == pytest.approx([2 / 3, 0.36787944])
