"""The database: killed runs, changed parameters, damage and the frozen sample."""

import contextlib
import os
import shutil
import signal
import sqlite3
import subprocess
import sys
import time
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

import psutil
import pytest

from tests.support import COMMAND, DATA
from verify.census import code_digest
from verify.census.cases import plan
from verify.census.code_digest import identify
from verify.census.parameters import Parameters
from verify.census.run import run_census
from verify.model.errors import InputError, LimitError

TINY = ["census", "--size", 2, "--denominator", 2, "--database", "run.db"]
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")


@pytest.fixture(autouse=True)
def _in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    path = tmp_path_factory.mktemp("census") / "all.csv"
    return run_census(4, 4, csv=path, jobs=1).to_dict(), path.read_bytes()


def sql(statement):
    with contextlib.closing(sqlite3.connect("run.db", isolation_level=None)) as connection:
        return connection.execute(statement).fetchall()


def stored():
    try:
        return sql("SELECT count(*) FROM results")[0][0]
    except sqlite3.OperationalError:
        return 0


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def resumes_to(unbroken):
    before, seen = stored(), []
    report = run_census(4, 4, database="run.db", csv="all.csv", progress=lambda *p: seen.append(p))
    assert (seen[0], seen[-1]) == ((before, report.solved), (report.solved, report.solved))
    with open("all.csv", "rb") as file:
        assert (report.to_dict(), file.read()) == unbroken


@posix
def test_a_killed_run_loses_nothing_and_leaves_no_worker(unbroken):
    """The run stalls past a mark, so that it cannot finish before a late kill."""
    for mark in (0, 450):
        before = stored()
        script = f"""if True:
            import time
            from verify.census.run import run_census
            stall = lambda done, total: done > {mark} and time.sleep(300)
            run_census(4, 4, database="run.db", jobs=2, progress=stall)
        """
        with subprocess.Popen([sys.executable, "-c", script]) as process:
            wait_until(lambda before=before: stored() > before)
            workers = psutil.Process(process.pid).children()
            process.kill()
        assert (process.returncode, len(workers) >= 2) == (-signal.SIGKILL, True)
        wait_until(lambda workers=workers: all(map(ended, workers)))
    assert 0 < stored() < unbroken[0]["instances"]
    resumes_to(unbroken)


@posix
def test_a_kill_inside_a_transaction(unbroken):
    """The small cache makes SQLite write pages of the open transaction into the file itself."""
    script = """if True:
        import os, signal
        from verify.census.run import run_census
        from verify.census.store import Store
        add = Store.add
        def doomed(rows):
            yield from (row._replace(reason="half written" * 1000) for row in rows)
            os.kill(os.getpid(), signal.SIGKILL)
        def add_or_die(store, rows):
            store.connection.execute("PRAGMA cache_size = 1")
            add(store, doomed(rows) if store.count() else rows)
        Store.add = add_or_die
        run_census(4, 4, database="run.db", jobs=1)
    """
    assert subprocess.run([sys.executable, "-c", script]).returncode == -signal.SIGKILL
    assert os.path.getsize("run.db-journal") > 0
    resumes_to(unbroken)


@posix
def test_ctrl_c_reports_what_is_done():
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8"}
    command = [*COMMAND, "census", "--size", "6", "--denominator", "2", "--database", "run.db"]
    heeded = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(command, start_new_session=True, preexec_fn=heeded, **pipes) as process:
        wait_until(stored)
        os.killpg(process.pid, signal.SIGINT)
        out, err = process.communicate(timeout=120)
    assert process.returncode == 3
    assert f"{stored():,} instances solved and checked so far" in out
    assert err == "The census was stopped early. The same command resumes it.\n"


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere a lambda runs in this process")
def test_a_dead_worker_is_reported():
    parent = os.getpid()
    with pytest.raises(LimitError, match="worker process died"):
        run_census(4, 2, jobs=2, predicate=lambda _: os.getpid() == parent or os._exit(1))


def test_nothing_is_solved_twice():
    calls = []
    options = {"predicate": lambda result: calls.append(result) or True, "jobs": 1}
    run_census(3, 2, database="run.db", **options)
    sql("DELETE FROM results WHERE number % 4 = 1")
    calls.clear()
    assert run_census(3, 2, database="run.db", **options).instances == 38
    assert len(calls) == 10


def test_an_unfinished_census_is_undecided(cli):
    done = cli(*TINY, "--time-limit", 0, "--json")
    assert (done.status, done.json["complete"], done.json["minimum"]) == (3, False, None)
    assert cli(*TINY).status == 0


@pytest.mark.parametrize(
    "change",
    [
        "--size 3", "--denominator 3", "--order random", "--family matching", "--rank 1",
        "--connected", "--simple", "--interior", "--sample 5", "--claim 1/3", "--lemmas",
    ],
)  # fmt: skip
def test_other_parameters_are_refused(cli, change):
    assert cli(*TINY).status == 0
    before = sql("SELECT * FROM results")
    done = cli(*TINY, *change.split())
    assert (done.status, sql("SELECT * FROM results")) == (2, before)
    assert f"other parameters: {change.split()[0][2:]} is" in done.err


def test_a_new_parameter_is_stored_only_when_it_is_used():
    @dataclass(frozen=True)
    class Later(Parameters):
        novelty: int = 0

    assert Later(2, 2).to_dict() == Parameters(2, 2).to_dict()
    assert Later(2, 2, novelty=1).to_dict()["novelty"] == 1


@pytest.mark.parametrize(
    ("parameters", "digest"),
    [
        (Parameters(5, 2), "65b02d3be97b2475"),
        (Parameters(6, 2, "random"), "7d0131439d343760"),
        (Parameters(5, 2, family="matching"), "d55223842924403c"),
        (Parameters(6, 2, "offline", "matching"), "ee7445f39541f4cf"),
        (Parameters(3, 2, "all", interior=True), "192fa3f4ee5a4674"),
        (Parameters(7, 4, sample=50, seed=3), "f367b4b594068287"),
    ],
)
def test_cases_are_numbered_as_in_release_0_1_0(parameters, digest):
    cases = [tuple(case) for case in plan(parameters, 10**7)]
    assert code_digest.digest(repr(cases).encode()) == digest


def test_another_spelling_of_the_same_parameters_resumes():
    first = run_census(2, 2, rank=[2, 1], claim="0.5", database="run.db")
    again = run_census(2, 2, rank=(1, 2, 2), claim="1/2", order="Fixed", jobs=1, database="run.db")
    assert first.to_dict() == again.to_dict()


def test_another_predicate_is_refused():
    def above(bound):
        return lambda result: result.value >= bound

    run_census(2, 2, predicate=above(Fraction(1, 2)), database="run.db")
    assert run_census(2, 2, predicate=above(Fraction(1, 2)), database="run.db").holds
    with pytest.raises(InputError, match="predicate is"):
        run_census(2, 2, predicate=above(Fraction(3, 4)), database="run.db")


def test_code_is_told_apart(tmp_path):
    def defined(source):
        names = {"partial": partial}
        exec(source, names)
        return identify(names["f"])

    templates = [
        "def f(r): return r > {}",
        "def f(r, bound={}): return r > bound",
        "BOUND = {}\ndef f(r): return all(v > BOUND for v in r)",
        "def g(r): return f(r - {})\ndef f(r): return g(r)",
        "f = partial(max, {})",
        "class F:\n def __init__(s, b): s.b = b\n def __call__(s, r): return r > s.b\nf = F({})",
        "class f:\n def __call__(s, r): return r in {{'a', 'b', {}}}",
    ]
    for template in templates:
        assert defined(template.format(1)) == defined(template.format(1))
        assert defined(template.format(1)) != defined(template.format(2))
    (tmp_path / "s.py").write_text("a = 1")
    before = identify("s.py:a")
    (tmp_path / "s.py").write_text("a = 2")
    assert len({before, identify("s.py:a"), identify("s.py:b")}) == 3


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        ("PRAGMA user_version = 2", "schema version 2; this release reads 1"),
        ("PRAGMA application_id = 0", "not of a census"),
        ("DROP TABLE results", "no such table"),
        ("UPDATE results SET point = '1 0' WHERE number = 2", "instance 2 is not this census's"),
        ("UPDATE results SET number = 99 WHERE number = 2", "instance 99 is not this census's"),
        ("UPDATE results SET value = '1/9' WHERE number = 2", "damaged"),
        ("UPDATE results SET value = 'x' WHERE number = 2", "a value in the database"),
    ],
)
def test_a_damaged_database_is_refused(cli, damage, message):
    cli(*TINY)
    sql(damage)
    done = cli(*TINY)
    assert (done.status, done.out) == (2, "")
    assert message in done.err


def test_another_file_is_left_alone(cli, tmp_path):
    (tmp_path / "run.db").write_text("my notes\n" * 100)
    done = cli(*TINY)
    assert (done.status, "not a database" in done.err) == (2, True)
    assert (tmp_path / "run.db").read_text() == "my notes\n" * 100


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("fixed", "--size 3 --denominator 3"),
        ("random", "--size 4 --denominator 2 --order random --claim 0.76"),
        ("sample", "--size 5 --denominator 4 --family matching --sample 12 --seed 7"),
        (
            "scheme",
            "--size 2 --denominator 3 --rank 1 --connected "
            "--scheme scheme.py:greedy --claim 0.6 --tolerance 1e-9",
        ),
    ],
)
def test_schema_version_1_opens_exports_and_resumes(cli, tmp_path, name, arguments):
    """Each sample is an unfinished run, and its CSV is what it held then."""
    frozen = DATA / "frozen" / f"census-v1-{name}"
    shutil.copyfile(frozen.with_suffix(".db"), "run.db")
    shutil.copyfile(DATA / "frozen" / "census-v1-scheme.txt", "scheme.py")
    command = ["census", *arguments.split(), "--json", "--max-counterexamples", 0, "--csv"]
    assert not cli(*command, "part.csv", "--database", "run.db", "--time-limit", 0).json["complete"]
    assert (tmp_path / "part.csv").read_text() == frozen.with_suffix(".csv").read_text()
    resumed = cli(*command, "resumed.csv", "--database", "run.db")
    assert resumed.json["complete"]
    assert resumed == cli(*command, "fresh.csv")
    assert (tmp_path / "resumed.csv").read_text() == (tmp_path / "fresh.csv").read_text()
