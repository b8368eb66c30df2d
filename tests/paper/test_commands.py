import json
import re
from fractions import Fraction as F
from importlib import import_module

import pytest

from tests.support import DATA, ROOT

EXAMPLES = ROOT / "examples" / "prophet"
KNOWN = json.loads((DATA / "prophet.json").read_text())


@pytest.mark.parametrize("name", ["uniform-fixed", "uniform-random"])
def test_prophet_json(cli, tmp_path, name):
    path = tmp_path / "instance.json"
    path.write_text(json.dumps(KNOWN[name]["instance"]))
    outcome = cli("prophet", path, "--json")
    report = outcome.json
    assert (outcome.status, report["ex_ante"], report["holds"]) == (0, "96/5", True)
    assert abs(F(report["expected"]["upper"]) - F(KNOWN[name]["expected"])) < 1e-11
    assert all(row["holds"] is True and row["name"] for row in report["lemmas"])
    assert report["instance"]["decomposition"] == KNOWN[name]["instance"]["decomposition"]


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        ("prophet hat:1", 0, "every active element is worth 1"),
        ("prophet pair:1/2 --values 1,2 --prices", 0, "b[1]"),
        ("prophet pair:1/3 --order random", 0, "≤ E[Alg] ≤"),
        ("prophet --rank 1 --x 0,0", 0, "rows hold"),
        ("prophet uniform:1:1 --alpha 1", 1, "FALSE here: Theorem 10"),
        ("prophet pair:1/2 --literal spanned", 1, "FALSE here: Step to (3)"),
        ("prophet pair --values 1,x", 2, "values[1]"),
        ("prophet pair --values 1,,2", 2, "values"),
        (f"prophet --rank 1 --x 1{',0' * 24}", 0, "22,23,... "),
        ("prophet --rank 1 --x 1,1", 2, "outside the polytope"),
        ("prophet equal:40", 3, "limit"),
        ("construct hat:2", 0, "at least 1/2"),
        ("construct equal:3", 0, "at least 1-1/e"),
        ("construct k4-matching", 2, "need a matroid"),
        ("classic equal:3", 0, "c* = 19/27"),
        ("classic --rank 1 --x 0,1 --no-optimum", 0, "1/2, kept"),
        ("classic hat --scheme alaei", 2, "alaei needs a matroid of rank 1"),
        ("classic hat --scheme gredy", 2, "did you mean 'greedy'"),
        ("classic pair --order offline", 2, "the order 'offline'"),
        ("classic hats:1,2", 0, "4/5"),
        ("classic hats --order random", 2, "no option"),
        ("classic hats:1000", 3, "64 hats"),
        ("tightness --up-to 2", 0, "Both constants are tight"),
        ("tightness --up-to 0", 2, "at least 1"),
        ("tightness --up-to 99", 3, "n = 40"),
        ("tightness --order random", 2, "--refute"),
        ("tightness --refute 0.6", 0, "no scheme is 0.6-selectable"),
        ("refute 60%", 0, "no scheme is 60%-selectable"),
        ("refute --claim 0.7 --order offline", 0, "equal:4"),
        ("refute", 2, "give one constant"),
        ("refute 0.6 --claim 0.7", 2, "give one constant"),
        ("prophet hat:2 --max-states 2", 0, "Not computed: the best online value"),
        ("construct hat:2 --max-states 2", 3, "--max-states"),
        ("classic hat:2 --max-states 2", 3, "--max-states"),
        ("tightness --refute 0.6 --order random", 2, "cannot be refuted"),
    ],
)
def test_text_and_json_agree(cli, arguments, status, words):
    shown, machine = cli(*arguments.split()), cli(*arguments.split(), "--json")
    assert shown.status == machine.status == status
    assert words in shown.out + shown.err
    assert machine.json.get("holds") is {0: True, 1: False}.get(status)


def test_distributions_from_a_file(cli):
    outcome = cli("prophet", EXAMPLES / "bidders.json")
    assert outcome.status == 0
    assert "v > 4, or equal with chance 5/6" in outcome.out


def test_written_certificates_are_accepted(cli, tmp_path):
    path = tmp_path / "certificate.json"
    assert cli("construct", "hat:2", "-o", path).status == 0
    assert cli("check", path, "--claim", "1/2").status == 0
    assert cli("tightness", "--refute", "0.51", "-o", path).status == 0
    verdict = cli("check", path, "--claim", "0.51", "--json").json
    assert (verdict["valid"], verdict["holds"]) == (True, False)
    assert cli("tightness", "--up-to", 2, "-o", tmp_path / "all").status == 0
    assert [cli("check", file).status for file in (tmp_path / "all").iterdir()] == [0] * 5


def test_the_map_of_the_paper_is_whole_and_names_what_exists():
    page = (ROOT / "docs" / "paper.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| (.+?) \| `([\w.]+)` \| `(\w+\.py)::(\w+)` \|$", page, re.MULTILINE)
    for _, function, file, test in rows:
        module, _, name = f"verify.{function}".rpartition(".")
        assert hasattr(import_module(module), name)
        assert f"def {test}(" in (ROOT / "tests" / "paper" / file).read_text(encoding="utf-8")
    statements = " ".join(row[0] for row in rows)
    named = re.findall(r"(?:Definition|Theorem|Corollary|Lemma|Claim) (\d+)", statements)
    assert set(map(int, named)) == set(range(1, 19))
    assert set(re.findall(r"\((\d)\)", statements)) == set("1234567")
