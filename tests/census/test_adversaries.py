"""Censuses against the adversaries, and with vanishing elements."""

import csv
import sqlite3
from contextlib import closing
from fractions import Fraction
from itertools import pairwise, permutations

import pytest

import verify
from tests.census.test_census import instance_of
from tests.support import ROOT
from verify.census.run import run_census

MODELS = ["almighty", "adaptive", "unknown", "worst"]
RANK_TWO = ["census", "--size", 4, "--denominator", 2, "--rank", 2, "--simple", "--jobs", 1]


@pytest.fixture(autouse=True)
def _in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def solved_directly(instance, model):
    orders = permutations(range(instance.n)) if model == "worst" else [model]
    return min(verify.certify(instance, order=order).value for order in orders)


@pytest.mark.parametrize("vanishing", [False, True])
def test_each_row_has_its_own_value_under_every_model(vanishing):
    """The census skips relabellings, orders, and models that lie between two equal values."""
    options = {"order": "almighty", "connected": True, "vanishing": vanishing}
    report = run_census(3, 3, csv="all.csv", jobs=1, **options)
    with open("all.csv", newline="") as file:
        rows = [row | {"value_almighty": row["value"]} for row in csv.DictReader(file)]
    values = [{model: Fraction(row[f"value_{model}"]) for model in MODELS} for row in rows]
    assert report.solved < len(rows) == report.instances == 20
    for row, found in zip(rows, values, strict=True):
        instance = instance_of(row).replace(vanishing=vanishing)
        assert found == {model: solved_directly(instance, model) for model in MODELS}
    for separation, (stronger, weaker) in zip(report.separations, pairwise(MODELS), strict=True):
        gaps = [found[weaker] - found[stronger] for found in values]
        assert (separation.stronger, separation.weaker) == (stronger, weaker)
        assert (separation.instances, separation.widest_gap) == (sum(map(bool, gaps)), max(gaps))
        assert separation.minimum == min(found[weaker] for found in values)
    assert (report.minimum, report.claim) == (Fraction(4, 9), None)


def test_the_report_shows_where_the_models_separate(cli):
    command = [*RANK_TWO, "--order", "adaptive", "--database", "run.db"]
    shown = cli(*command).out
    assert "where adaptive (8/11) is below unknown (14/19) is" in shown
    first, second = cli(*command, "--json").json["separations"]
    assert [side["optimum"] for side in first["smallest"]] == ["8/11", "14/19"]
    assert [side["instance"]["order"] for side in first["smallest"]] == ["adaptive", "unknown"]
    assert first["smallest"][0]["instance"]["x"] == ["1/2"] * 4
    assert (second["weaker"], second["instances"], second["smallest"]) == ("worst", 0, None)
    with closing(sqlite3.connect("run.db", isolation_level=None)) as database:
        database.execute("UPDATE results SET value_unknown = '1' WHERE value = '8/11'")
    assert "damaged" in cli(*command).err


def test_the_comparison_can_be_left_out(cli):
    done = cli(*RANK_TWO, "--order", "almighty", "--no-compare", "--claim", "0.6", "--json")
    assert (done.status, done.json["minimum"], done.json["separations"]) == (1, "9/16", [])
    assert cli(*RANK_TWO, "--order", "almighty", "--no-compare", "--claim", "1/e").status == 0
    assert cli(*RANK_TWO, "--no-compare").status == 2


@pytest.mark.parametrize("order", ["fixed", "unknown", "adaptive"])
def test_vanishing_reaches_one_half(order):
    report = run_census(2, 1, order=order, vanishing=True, jobs=1)
    assert (report.minimum, sorted(report.worst.instance.x)) == (Fraction(1, 2), [0, 1])
    assert run_census(2, 1, order=order, jobs=1).minimum == 1


def test_forward_and_backward_runs_every_labelling():
    report = run_census(3, 2, order="forward-backward", csv="all.csv", jobs=1)
    assert report.solved == report.instances == 38
    assert report.minimum == Fraction(3, 4)


def test_a_scheme_is_audited_against_the_adversary(cli):
    """Greedy gives the element with x = 1/3 only 1/3 if it comes second."""
    command = ["census", "--size", 2, "--denominator", 3, "--scheme", "greedy", "--jobs", 1]
    assert cli(*command, "--order", "adaptive", "--json").json["scheme_minimum"] == "1/3"
    refused = cli(*command, "--order", "almighty")
    assert (refused.status, "almighty" in refused.err) == (2, True)


def test_the_open_questions_certificates_prove_what_its_page_says():
    page = (ROOT / "docs" / "open-question.md").read_text(encoding="utf-8")
    folder, proved, instances = ROOT / "certificates" / "adversaries", {}, {}
    for path in folder.iterdir():
        verdict, (example, model) = verify.check(path), path.stem.split("-")
        instance = verdict.certificate.instance
        assert (verdict.lower, f"`{path.name}`" in page) == (verdict.upper, True)
        assert instance.arrival.name == ("fixed" if model == "worst" else model)
        first = instances.setdefault(example, instance)
        assert (instance.constraint, instance.x) == (first.constraint, first.x)
        proved[path.stem] = str(verdict.lower)
    assert proved == {
        "three-almighty": "4/9",
        "limit-adaptive": "1/2", "limit-unknown": "1/2",
        "two-almighty": "1/2", "two-adaptive": "2/3",
        "four-adaptive": "8/11", "four-unknown": "14/19",
        "five-unknown": "52/83", "five-worst": "12/19",
    }  # fmt: skip
