import html
import json
import re
import shutil
import subprocess
from fractions import Fraction

import pytest
from markdown_it import MarkdownIt

import verify
from tests.present.samples import LABELS, NAME, PAIR, marked_up, pair, slack
from tests.support import SMALL
from verify.model.certificate import OnlineRow
from verify.present import algorithm_tables, escapes
from verify.present.decisions import decisions
from verify.present.explanation import explain
from verify.present.reading import read

ORDERS = [None, "random", "offline"]


def flat(*arguments, **options):
    return " ".join(explain(*arguments, **options).split())


@pytest.mark.parametrize("name", SMALL)
def test_every_kind_and_order_is_explained(name):
    result = verify.certify(SMALL[name]["instance"])
    reading = read(result)
    assert tuple(reading.selectability) == result.selectability
    priced = {i for i, y in enumerate(result.dual or ()) if y * result.instance.x[i]}
    assert priced <= set(reading.tight)
    value = SMALL[name]["value"]
    assert f"c* = {value if len(value) <= 70 else 'L'}" in flat(result, rows=5, algorithms=1)


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("source", ["hat:2", "uniform:2:4", "k4-matching:0"])
def test_the_decision_tables_are_the_scheme(source, order):
    """Written back as `table` policies, they prove the same, and their chances add up to q."""
    result = verify.certify(source, order=order)
    reading, x, tables = read(result), result.instance.x, []
    for j, (weight, _) in enumerate(result.certificate.scheme):
        rows = [d for d in decisions(result.scheme, j, 10**6) if d.taken]
        q = [Fraction(0)] * len(x)
        for row, chance, _ in rows:
            for i in [row.accept] if isinstance(row, OnlineRow) else row.selected:
                q[i] += chance * (1 if order == "offline" else x[i])
        assert q == [Fraction(entry, reading.chances[j].scale) for entry in reading.chances[j].q]
        tables.append({"weight": str(weight), "table": [d.row._asdict() for d in rows]})
    again = read(result.certificate.to_dict() | {"scheme": tables})
    assert again.selectability == reading.selectability


@pytest.mark.parametrize("order", ORDERS)
def test_tables_from_enumeration(order):
    result = verify.certify("pair:1/3", order=order, method="enumerate")
    assert tuple(read(result).selectability) == result.selectability
    assert "selects only as listed" in flat(result)


def test_the_pair_in_full():
    said = flat(PAIR)
    for part in [
        "It proves c* = 10/19 ≈ 0.5263157895. The claim c* ≥ 1/2 holds.",
        "φ_1 10/19 10/19 φ_2 9/19 10/19",
        "y_i x_i y_i 0 9/10 10/19 9/19 1 1/10 100/19 10/19",
        "no online algorithm earns more than 10/19",
        "0 9/10 9/19 10/19 yes 1 1/10 1/19 10/19 yes",
        "φ_1(A, B, i) {} {} 0 1 1 {0} {} 1 1/10 1 Algorithm 2",
        "φ_2(A, B, i) {0} {} 1 1 1",
        "Hence c* = 10/19.",
    ]:
        assert part in said
    assert "Left out" not in said


def test_slack_inactive_elements_and_unused_algorithms():
    said = flat(slack())
    assert "gives it to 2 elements, {0, 1}." in said
    assert "2 1/2 1/2 1 no 3 0 0 - -" in said
    assert "φ_3(A, B, i) {} {} 0 1 0 {0} {} 1 1 1" in said
    assert re.findall(r"Algorithm (\d)", said) == ["1", "3"]


def test_a_row_that_never_comes_up_has_chance_0():
    rows = [{"seen": [], "selected": [], "accept": 0}, {"seen": [0], "selected": [], "accept": 1}]
    sure = verify.certify("pair:0").certificate.to_dict()
    assert "{} {} 0 1 1 {0} {} 1 0 1" in flat(sure | {"scheme": [{"weight": "1", "table": rows}]})


def test_a_bracket_claims_no_more_than_it_proves():
    said = flat(pair(lower="1/2", upper="3/5"), claim="11/20")
    assert "1/2 ≤ c* ≤ 3/5, a bracket of width 1/10" in said
    assert "= m > 1/2" in said
    assert "is not settled" in said
    assert "tight" not in said.lower()


def test_without_a_dual():
    said = flat(pair(lower="0", upper="1", dual=None, scheme=[{"weight": "1", "table": []}]))
    assert "has no dual" in said
    assert "selects nothing" in said
    assert "Hence 0 ≤ c* ≤ 1." in said


def test_long_numbers_are_named_and_marked():
    said = flat(verify.certify("pair:1e-5000"))
    assert "c* = L, where L ≈ 0.500000000000000 (its denominator has 5,001 digits)" in said
    assert len(said) < 5000


def test_what_is_cut_is_said():
    assert "Left out: 190 more rows." in flat("equal:200", rows=10)
    assert "Left out: every row after the first 10." in flat("equal:200", rows=10)
    weights = [{"weight": w, "values": ["1", "1"]} for w in ("1/6", "1/2", "1/3")]
    said = flat(pair(lower="0", scheme=weights), algorithms=1)
    assert "Left out: the 2 algorithms of least weight." in said
    assert re.findall(r"Algorithm (\d)", said) == ["2"]


def test_a_certificate_that_needs_isomorphic_states_merged():
    result = verify.certify("complete:5", order="random")
    document = result.certificate.to_dict() | {"version": 2}
    assert tuple(read(document, max_states=500).selectability) == result.selectability
    assert "Left out: the rows of decisions." in flat(document, max_states=500)


def test_values_that_break_the_symmetry_are_not_averaged():
    document = verify.certify("complete:5", order="random").certificate.to_dict()
    alone = {"lower": "0", "scheme": [{"weight": "1", "values": ["1"] + ["0"] * 9}]}
    assert read(document | alone).selectability == [1] + [0] * 9


def test_too_many_rows_are_refused(monkeypatch):
    monkeypatch.setattr(algorithm_tables, "MAX_EXPLAINED_ROWS", 50)
    with pytest.raises(verify.LimitError, match="more than 50 rows"):
        explain("equal:30", rows=10**9)


def test_the_command(cli, tmp_path):
    for name, start in (("a.txt", "uniform"), ("a.md", "# uniform"), ("a.tex", "\\documentclass")):
        assert cli("explain", PAIR, "-o", tmp_path / name) == (0, "", "")
        assert (tmp_path / name).read_text(encoding="utf-8").startswith(start)
    assert cli("explain", PAIR).out == explain(PAIR)
    assert cli("explain", PAIR, "--claim", "3/5").status == 1
    assert cli("explain", PAIR, "--format", "word").status == 2
    assert cli("explain", tmp_path / "missing.json").status == 2


@pytest.mark.parametrize(
    ("document", "cause"),
    [(pair(lower="3/5", upper="3/5"), "refused"), (pair()["instance"], "is an instance")],
)
def test_nothing_unproved_is_explained(cli, tmp_path, document, cause):
    (tmp_path / "in.json").write_text(json.dumps(document))
    status, out, err = cli("explain", tmp_path / "in.json", "-o", tmp_path / "out.md")
    assert (status, out, cause in err) == (1 if cause == "refused" else 2, "", True)
    assert not (tmp_path / "out.md").exists()


def test_labels_stay_text_in_a_terminal(cli, tmp_path):
    verify.save(marked_up(), tmp_path / "c.json")
    out = cli("explain", tmp_path / "c.json").out
    assert all(line.isprintable() for line in out.split("\n"))
    assert r"a\nEnd\x1b[0m" in out
    assert "[red]" in out


def test_labels_stay_text_in_markdown():
    page = MarkdownIt().enable("table").render(explain(marked_up(), format="markdown"))
    structure = {"h1", "h2", "h3", "p", "table", "thead", "tbody", "tr", "th", "td"}
    assert set(re.findall(r"<(\w+)", page)) == structure
    cells = {html.unescape(cell) for cell in re.findall(r"<td>(.*)</td>", page)}
    assert {escapes.plain(label.strip()) for label in LABELS} <= cells
    assert escapes.plain(NAME) in html.unescape(page)


def test_labels_stay_text_in_latex():
    source = explain(marked_up(), format="latex")
    assert source.isascii()
    assert (source.count(r"\end{document}"), source.count(r"\input")) == (1, 0)
    assert r"50\%\#\&\$\_\textasciicircum{}\textasciitilde{}" in source


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_the_latex_compiles(tmp_path):
    letters = "".join(map(chr, [*range(1, 0x180), *range(0x391, 0x3CA), 0x1E9E, 0x2264, 0x1F600]))
    source = explain(marked_up(), format="latex").replace(
        r"\end{document}", escapes.latex(" ".join(letters)) + "\n\\end{document}"
    )
    (tmp_path / "proof.tex").write_text(source)
    command = ["pdflatex", "-halt-on-error", "-interaction=batchmode", "proof.tex"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    assert "Missing character" not in (tmp_path / "proof.log").read_text(errors="replace")


def test_a_name_is_only_a_label():
    """Anyone can call the pair "the Fano plane", and the checker will accept it."""
    forged = pair(instance=pair()["instance"] | {"name": "the Fano plane"})
    assert explain(forged).startswith("uniform matroid of rank 1, 2 elements, in a fixed order\n")
    assert 'labelled "the Fano plane". That label was not verified' in flat(forged)
    assert "labelled" not in flat(PAIR)


def test_a_claim_is_echoed_as_typed_and_stays_text():
    assert "The claim c* ≥ 0.50 holds." in flat(PAIR, claim="0.50")
    assert r"$c^\ast \ge$ 60\% is FALSE." in flat(PAIR, claim="60%", format="latex")


def test_wide_characters_are_aligned(cli, tmp_path):
    labelled = verify.load("pair:1/10").replace(elements=["東京", "Bonn"])
    verify.save(labelled, tmp_path / "in.json")
    out = cli("certify", tmp_path / "in.json", "-o", tmp_path / "out.json").out
    assert "  東京     9/10  10/19          10/19\n  Bonn     1/10  10/19" in out
    assert "  0  東京   9/10\n  1  Bonn   1/10" in explain(tmp_path / "out.json")
