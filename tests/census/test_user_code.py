"""The lemma ledger and the audit, run on every instance."""

import os
import random
from fractions import Fraction

import pytest

import verify
from verify.census.run import run_census
from verify.paper.prophet.entry import prophet

SCHEMES = """
def greedy(instance):
    taken = []
    def decide(i, active):
        if active and instance.is_feasible([*taken, i]):
            taken.append(i)
        return i in taken
    return decide

def blind(instance):
    print("what a scheme prints must not reach the report")
    return lambda i, active: active
"""
RANK_ONE = ["census", "--size", 2, "--denominator", 3, "--rank", 1, "--json"]


@pytest.fixture(autouse=True)
def _in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "schemes.py").write_text(SCHEMES)


@pytest.mark.parametrize("order", ["fixed", "random"])
def test_the_lemmas_hold_on_matroids(order):
    report = run_census(3, 2, order=order, lemmas=True, rank=2, jobs=1)
    assert (report.holds, report.solved, report.instances) == (True, 18, 18)
    assert "the lemmas hold" in report.tested


def test_the_lemmas_fail_on_matchings_and_the_certificate_shows_it():
    report = run_census(3, 2, family="matching", connected=True, lemmas=True, jobs=1)
    assert report.holds is False
    for example in report.counterexamples:
        result = example.result
        values = result.instance.values if "values" in example.reason else result.dual
        failed = [
            row.name for row in prophet(result.instance, values=values).lemmas if not row.holds
        ]
        assert failed
        assert ", ".join(failed) in example.reason


def test_a_scheme_is_held_to_the_claim_only_if_one_is_given(cli):
    """Greedy gives the second element 1 - x_0, which is below 1/2 only at x = (2/3, 1/3)."""
    done = cli(*RANK_ONE, "--scheme", "schemes.py:greedy")
    assert (done.status, done.json["scheme_minimum"], done.json["minimum"]) == (0, "1/3", "3/5")
    assert done.json["scheme_worst"]["x"] == ["2/3", "1/3"]
    claimed = [*RANK_ONE, "--scheme", "schemes.py:greedy", "--claim", "1/2"]
    done = cli(*claimed)
    assert (done.status, done.json["violations"]) == (1, 1)
    assert verify.check(done.json["certificates"][0]).lower == Fraction(3, 5)
    assert [cli(*claimed, "--tolerance", t).status for t in ("1/6", "1/7")] == [0, 1]


def test_a_classic_scheme_is_taken_by_name_or_as_an_object(cli):
    named = cli(*RANK_ONE, "--scheme", "greedy", "--database", "run.db").json
    report = run_census(2, 3, rank=1, scheme=verify.SCHEMES["greedy"], database="run.db")
    assert named["scheme_minimum"] == str(report.scheme_minimum) == "1/3"
    with pytest.raises(verify.InputError, match="for every instance"):
        run_census(2, 3, scheme=report.worst.scheme)


def test_a_scheme_can_be_given_floats():
    def needs_floats(instance):
        assert type(instance.x[0]) is float
        return lambda i, active: active

    verdicts = [
        run_census(1, 1, rank=1, scheme=needs_floats, floats=f).holds for f in (False, True)
    ]
    assert verdicts == [False, True]


def test_a_broken_rule_is_a_violation(cli):
    done = cli(*RANK_ONE, "--scheme", "schemes.py:blind")
    assert (done.status, done.json["violations"]) == (1, 2)


def test_all_orders_finds_a_scheme_that_assumes_the_usual_one():
    def assumes_order(instance):
        taken = []

        def decide(i, active):
            if active and not any(j < i for j in taken):
                taken.append(i)
            return i in taken

        return decide

    options = {"rank": 1, "scheme": assumes_order, "jobs": 2}
    assert run_census(2, 2, **options).holds
    (example,) = run_census(2, 2, order="all", **options).counterexamples
    assert example.result.instance.order == (1, 0)


def test_a_sampled_audit_is_undecided():
    def secretive(instance):
        return lambda i, active: active and random.SystemRandom().random() < 2

    report = run_census(1, 1, rank=1, scheme=secretive)
    assert (report.holds, report.undecided, report.scheme_minimum) == (None, 1, None)


@pytest.mark.parametrize(
    ("claim", "tolerance", "holds"),
    [("0.632", 0, True), ("0.633", 0, False), ("1-1/e", 0, None), ("1-1/e", "1e-30", True)],
)
def test_an_enclosure_settles_a_claim_that_is_outside_it(claim, tolerance, holds, tmp_path):
    """The loop's audit is exact and gives 1, which is not the least selectability."""

    def exponential(instance):
        return lambda i, active: active and random.expovariate(1) < 1

    report = run_census(1, 1, scheme=exponential, claim=claim, tolerance=tolerance, csv="all.csv")
    assert (report.holds, report.instances, report.scheme_minimum) == (holds, 2, None)
    assert ("--tolerance 1e-30" in (tmp_path / "all.csv").read_text("utf-8")) == (holds is None)


@pytest.mark.parametrize("scheme", ["schemes.py:gredy", "absent.py:greedy", "gredy", ""])
def test_a_misnamed_scheme_starts_no_database(cli, scheme):
    done = cli(*RANK_ONE, "--scheme", scheme, "--database", "run.db")
    assert (done.status, os.listdir()) == (2, ["schemes.py"])


def test_an_edited_scheme_does_not_resume(cli, tmp_path):
    command = [*RANK_ONE, "--scheme", "schemes.py:greedy", "--database", "run.db"]
    assert cli(*command) == cli(*command)
    (tmp_path / "schemes.py").write_text(SCHEMES.replace("if active and", "if i and active and"))
    done = cli(*command)
    assert (done.status, "other parameters: scheme is" in done.err) == (2, True)


@pytest.mark.parametrize(("edited", "jobs"), [("entry.py", 1), ("schemes.py", 2)])
def test_saving_a_file_during_a_run_changes_nothing(tmp_path, edited, jobs):
    """The edit mends the scheme, so reading it would store passes under the broken one's digest."""
    (tmp_path / "entry.py").write_text("from schemes import *\n")
    file = tmp_path / edited
    original = file.read_text()
    options = {"scheme": "entry.py:blind", "rank": 1, "jobs": jobs, "database": "run.db"}

    def mend(done, total):
        file.write_text(original + "blind = greedy\n")

    assert run_census(3, 2, progress=mend, **options).violations == 6
    with pytest.raises(verify.InputError, match=r"other parameters: (scheme|imported schemes.py)"):
        run_census(3, 2, **options)
    file.write_text(original)
    assert run_census(3, 2, **options).violations == 6


def test_plot(cli, tmp_path):
    assert cli(*RANK_ONE, "--plot", "c.svg").status == 0
    assert "Matroids of rank 1 of size 2" in (tmp_path / "c.svg").read_text(encoding="utf-8")
    assert cli(*RANK_ONE, "--plot", "c.doc", "--database", "run.db").status == 2
    assert not os.path.exists("run.db")
