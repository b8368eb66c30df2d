"""Whole runs, from the command line and from Python."""

import csv
import os
import sys
from collections import Counter
from fractions import Fraction

import pytest

import verify
from verify.census.run import run_census
from verify.formats.revlex import revlex_constraint
from verify.model.errors import InputError

SMALL = ["census", "--size", 3, "--denominator", 2, "--jobs", 1]


@pytest.fixture(autouse=True)
def _in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read(path):
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def instance_of(row):
    x, order = row["x"].split(), row["order"]
    constraint = revlex_constraint(row["matroid"], len(x), int(row["rank"]))
    return verify.Instance(constraint, x, order if order.isalpha() else order.split())


@pytest.mark.parametrize(
    ("order", "minimum", "solved"),
    [("fixed", "3/5", 584), ("random", "19/27", 47), ("offline", "19/27", 47)],
)
def test_size_four_in_full(cli, order, minimum, solved):
    """The minima are those of rank 1 with x = (1/3, 1/3, 1/3), whose values have closed forms."""
    done = cli("census", "--size", 4, "--denominator", 3, "--order", order, "--json")
    report = done.json
    assert done.status == 0
    assert (report["matroids"], report["classes"], report["instances"]) == (68, 17, 584)
    assert (report["minimum"], report["violations"], report["solved"]) == (minimum, 0, solved)
    assert [row["instances"] for row in report["ranks"]] == [1, 88, 406, 88, 1]
    assert verify.certify(report["worst"]).value == Fraction(minimum)
    assert os.listdir() == []


@pytest.mark.parametrize("order", ["fixed", "random", "offline", "all"])
def test_each_csv_row_has_the_value_of_its_own_instance(order):
    report = run_census(3, 3, order=order, csv="all.csv", jobs=1)
    rows = read("all.csv")
    assert len({(row["rank"], row["matroid"], row["x"], row["order"]) for row in rows}) == len(rows)
    assert len(rows) == report.instances == (312 if order == "all" else 52)
    for row in rows:
        assert verify.certify(instance_of(row)).value == Fraction(row["value"])
    assert Counter(Fraction(row["value"]) for row in rows) == report.counts
    for summary in report.ranks:
        values = [Fraction(row["value"]) for row in rows if int(row["rank"]) == summary.rank]
        assert (summary.instances, summary.minimum) == (len(values), min(values))


@pytest.mark.parametrize("family", ["matroid", "matching"])
def test_symmetry_changes_no_finding(family):
    options = {"order": "random", "family": family, "claim": "0.77", "jobs": 1}
    reduced = run_census(4, 2, **options)
    full = run_census(4, 2, predicate=lambda result: True, **options)
    assert reduced.solved < full.solved == full.instances
    assert (reduced.counts, reduced.ranks) == (full.counts, full.ranks)
    assert reduced.violations == full.violations > 0


def test_lowering_x_finds_nothing_worse():
    base, whole = (run_census(3, 3, interior=flag, jobs=1) for flag in (False, True))
    assert whole.instances > base.instances
    assert whole.minimum == base.minimum


def test_violations_are_counted_and_certified(cli):
    done = cli(*SMALL, "--claim", "0.7", "--csv", "all.csv", "--json")
    below = [row for row in read("all.csv") if Fraction(row["value"]) < Fraction(7, 10)]
    assert (done.status, done.json["violations"]) == (1, len(below))
    assert below == [row for row in read("all.csv") if row["holds"] == "false"]
    assert len(os.listdir("census-violations")) == len(done.json["certificates"]) == len(below) > 0
    for path in done.json["certificates"]:
        verdict = verify.check(path, claim="0.7")
        assert (verdict.valid, verdict.holds) == (True, False)


def test_a_report_is_true_only_if_it_holds():
    assert run_census(2, 2, jobs=1)
    assert not run_census(2, 2, claim="7/10", jobs=1)
    assert not run_census(2, 2, time_limit=0, jobs=1)


def test_the_flags_and_keys_of_the_other_commands(cli):
    report = cli(*SMALL, "--type", "matching", "--samples", 9, "--claim", "1.0", "--json").json
    assert report == cli(*SMALL, "--family", "matching", "--sample", 9, "--claim", 1, "--json").json
    assert report["optimum"] == report["minimum"] == report["counterexamples"][0]["optimum"]
    assert report["violation_count"] == report["violations"] > 0
    assert "Tested: c* ≥ 0.60." in cli(*SMALL, "--claim", "0.60").out
    assert cli(*SMALL, "--max-states", 1).status == 3


def test_the_worst_violations_are_kept(cli):
    arguments = ["--claim", 1, "--violations", "bad", "--max-counterexamples", 1, "-o", "min.json"]
    done = cli("census", "--size", 3, "--denominator", 3, *arguments)
    (name,) = os.listdir("bad")
    assert verify.check(f"bad/{name}").upper == verify.check("min.json").upper == Fraction(3, 5)
    assert "c* = 3/5 is below 1, at" in done.out
    report = run_census(3, 2, claim=1, max_counterexamples=0)
    assert (report.holds, report.instances, report.counterexamples) == (False, 38, ())


def test_findings_survive_a_folder_that_cannot_be_made(cli, tmp_path):
    (tmp_path / "census-violations").write_text("")
    done = cli(*SMALL, "--claim", 1)
    assert (done.status, "FAILED" in done.out, "were not written" in done.err) == (1, True, True)


def test_matchings_have_no_default_claim(cli):
    done = cli(*SMALL, "--family", "matching", "--json")
    assert (done.status, done.json["claim"], done.json["matroids"]) == (0, None, 8)
    assert "No claim was tested" in cli(*SMALL, "--family", "matching").out


def test_a_sample_depends_on_its_seed_alone():
    options = {"sample": 70, "rank": [2, 3], "connected": True, "simple": True}
    for name, seed, jobs in [("a", 1, 1), ("b", 1, 2), ("c", 2, 1)]:
        assert run_census(5, 7, seed=seed, jobs=jobs, csv=name, **options).instances == 70
    assert read("a") == read("b") != read("c")
    for row in read("a"):
        instance = instance_of(row)
        assert sum(instance.x) == int(row["rank"]) in (2, 3)
        assert all(instance.is_feasible([i, j]) for i in range(5) for j in range(5))


@pytest.mark.parametrize("family", ["matroid", "matching"])
def test_a_sample_of_size_nine(family):
    report = run_census(9, 12, family=family, rank=5, sample=3, jobs=1)
    assert (report.instances, report.matroids, report.worst.instance.n) == (3, 3, 9)
    assert report.holds


def test_a_predicate_sees_every_labelling():
    """It fails on one labelled instance, which is not the one that stands for its orbit."""

    def predicate(result):
        bases = result.instance.constraint.to_dict()["bases"]
        return bases != [[0], [2]] or result.instance.x != (1, 0, 0)

    report = run_census(3, 3, order="random", predicate=predicate, jobs=2)
    (example,) = report.counterexamples
    assert (report.violations, report.holds, example.result.instance.x) == (1, False, (1, 0, 0))


@pytest.mark.parametrize("start", ["=", "+", "-", "@", "\t=", "\r-"])
def test_a_users_text_is_not_a_formula(start):
    def predicate(result):
        raise AssertionError(f'{start}SUM(1,"2")\nmore')

    run_census(1, 1, predicate=predicate, csv="all.csv")
    assert [row["reason"] for row in read("all.csv")] == [f'\'{start}SUM(1,"2")\nmore'] * 2


@pytest.mark.parametrize(
    ("predicate", "message"),
    [
        (lambda result: None, "returned None"),
        (lambda result: 1 / 0, 'ZeroDivisionError.* on {"constraint"'),
        (lambda result: sys.exit(0), "SystemExit"),
        ("True", "must be a function"),
    ],
)
def test_a_broken_predicate_is_an_error(predicate, message):
    with pytest.raises(InputError, match=message):
        run_census(4, 1, predicate=predicate, jobs=2)


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ("--size -1 --denominator 2", 2, "size must not be negative"),
        ("--size 3 --denominator 0", 2, "denominator must be at least 1"),
        ("--size 3 --denominator 2 --order randon", 2, "did you mean 'random'"),
        ("--size 3 --denominator 2 --family forest", 2, "unknown family"),
        ("--size 3 --denominator 2 --rank 4", 2, "above the size"),
        ("--size 3 --denominator 2 --rank 1 --simple", 2, "no matroid of size 3 passes"),
        ("--size 3 --denominator 2 --rank 1 --simple --sample 5", 2, "passes the filters"),
        ("--size 3 --denominator 2 --seed 1", 2, "give a sample size"),
        ("--size 3 --denominator 2 --sample 0", 2, "at least 1"),
        ("--size 3 --denominator 2 --jobs 0", 2, "at least 1"),
        ("--size 3 --denominator 2 --tolerance 1e-9", 2, "give a scheme and a claim"),
        ("--size 3 --denominator 2 --claim half", 2, "the claim"),
        ("--size 3 --denominator 2 --time-limit nan", 2, "time limit"),
        ("--size 3 --denominator 2 --lemmas --order offline", 2, "offline"),
        ("--size 3 --denominator 2 --csv no/such.csv", 2, "folder does not exist"),
        ("--size 3 --denominator 2 --violations no/such", 2, "folder does not exist"),
        ("--size 3 --denominator 2 --csv a --database ./a", 2, "two outputs"),
        ("--size 3 --denominator 2 --database /dev/stdout", 2, "must be a file"),
        ("--size 10 --denominator 2", 3, "limit is 9"),
        ("--size 9 --denominator 2", 3, "--sample"),
        ("--size 8 --denominator 3", 3, "10,000,000 instances"),
        ("--size 3 --denominator 1000000000", 3, "1,000,000 points"),
        ("--size 3 --denominator 2 --max-instances 37", 3, "37 instances"),
        ("--size 3 --denominator 2 --max-instances 7 --order random", 3, "7 instances"),
        ("--size 9 --denominator 4 --rank 2 --order random --csv a", 3, "limit is 100,000,000"),
    ],
)
def test_refusals(cli, arguments, status, message):
    done = cli("census", *arguments.split())
    assert (done.status, done.out, os.listdir()) == (status, "", [])
    assert message in done.err


def test_a_missing_extra_is_named(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "matroid_database", None)
    done = cli(*SMALL)
    assert (done.status, 'pip install ".[census]"' in done.err) == (2, True)
    assert cli(*SMALL, "--family", "matching").status == 0
