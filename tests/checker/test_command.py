"""The command line, in this process."""

import errno
import io
import os
import runpy

import pytest

from tests.checker.samples import PAIR, certificate, encode, judge, knapsack, uniform, values
from tests.support import Outcome
from verify import checker

FILES = {
    "good": PAIR,
    "bad": PAIR | {"lower": "1", "upper": "1"},
    "open": PAIR | {"lower": "0"},
    "unclaimed": certificate(knapsack([1], 1), 1),
    "counted": certificate(uniform(1), 5, None, "random", [values(1, 1, 1, 1, 1)], lower="2/3"),
}
BAD = "the scheme gives element 0 less than lower = 1"


@pytest.fixture(scope="session")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("certificates")
    for name, document in FILES.items():
        (path / name).write_bytes(encode(document))
    return path


@pytest.fixture
def run(folder, monkeypatch, capsys):
    monkeypatch.chdir(folder)
    monkeypatch.setenv("COLUMNS", "200")
    monkeypatch.setenv("NO_COLOR", "1")

    def invoke(*arguments):
        try:
            status = checker.main(arguments, "check")
        except SystemExit as stop:
            status = stop.code
        return Outcome(status, *capsys.readouterr())

    return invoke


def proved(name):
    return f"'{name}': ACCEPTED. Proved: {judge(FILES[name])[1]['statement']}\n"


def test_the_report_as_text(run):
    assert run("good") == (0, proved("good") + "The claim c* >= 1/2 holds.\n", "")
    assert run("good", "--claim", "0.6") == (
        1,
        proved("good") + "The claim c* >= 0.6 is FALSE.\n",
        "",
    )
    assert run("good", "--at-most", "0.60").out.endswith("\nThe claim c* <= 0.60 holds.\n")
    both = run("good", "--claim", "1/e", "--at-most", "0.5")
    assert both == (1, proved("good") + "The claim c* >= 1/e and c* <= 0.5 is FALSE.\n", "")
    assert run("open") == (3, proved("open") + "The claim c* >= 1/2 is not settled.\n", "")
    assert run("unclaimed", "bad") == (1, proved("unclaimed") + f"'bad': NOT ACCEPTED: {BAD}\n", "")


def test_the_report_as_json(run):
    assert run("good", "--json").json == {"file": "good"} | judge(PAIR)[1]
    assert run("bad", "--json").json == {"file": "bad", "valid": False, "reason": BAD}
    each = [run(name, "--json").json for name in ("good", "bad")]
    assert run("good", "bad", "--json").json == {"valid": False, "files": each}
    assert run("good", "open", "--json").json["valid"] is True


@pytest.mark.parametrize(
    ("names", "status"),
    [("good good", 0), ("good open", 3), ("open bad good", 1), ("bad missing open", 2)],
)
def test_several_files_give_the_worst_status_in_any_order(run, names, status):
    assert run(*names.split()).status == run(*names.split()[::-1]).status == status


@pytest.mark.parametrize(
    ("name", "code"), [("missing", errno.ENOENT), (".", errno.EISDIR), ("é\udcff\n", errno.ENOENT)]
)
def test_a_file_that_cannot_be_read(run, name, code):
    outcome, cause = run(name, "--json"), os.strerror(code)
    assert (outcome.status, outcome.err) == (2, f"error: cannot read {name!a}: {cause}\n")
    assert outcome.json == {"file": name, "valid": False, "reason": f"cannot read it: {cause}"}


def test_the_flags_reach_the_checker(run):
    assert run("counted", "--max-states", "6").status == 0
    assert run("counted", "--max-states", "5").status == 3
    assert run("counted", "--max-states", "6", "--no-merge").status == 3
    assert run("counted", "--no-merge").status == 0


@pytest.mark.parametrize("arguments", [(), ("good", "--claim=half"), ("good", "--max-states=x")])
def test_bad_usage(run, arguments):
    outcome = run(*arguments)
    assert (outcome.status, outcome.out) == (2, "")
    assert "check: error: " in outcome.err


def test_the_help(run):
    assert " ".join(run("--help").out.split()) == (
        "usage: check [-h] [--claim C] [--at-most C] [--json] [--no-merge] [--max-states N] "
        "CERT [CERT ...] Check certificates; say what they prove. "
        "positional arguments: CERT a file, or - for standard input "
        "options: -h, --help show this help message and exit "
        "--claim C c* >= C (default: the paper's) --at-most C c* <= C "
        "--json print one JSON object "
        "--no-merge for small n only "
        "--max-states N the limit"
    )


def test_standard_input_is_read_and_left_open(run, folder):
    saved = os.dup(0)
    try:
        with (folder / "good").open() as file:
            os.dup2(file.fileno(), 0)
        assert run("-", "--json").json == {"file": "-"} | judge(PAIR)[1]
        assert os.read(0, 1) == b""
    finally:
        os.dup2(saved, 0)
        os.close(saved)


def test_a_long_file_is_read_whole_and_an_endless_one_is_not(run, folder, monkeypatch):
    monkeypatch.setattr(checker, "MAX_BYTES", 1 << 18)
    (folder / "long").write_bytes(encode(PAIR).rjust(1 << 18))
    assert run("long").status == 0
    (folder / "longer").write_bytes(encode(PAIR).ljust((1 << 18) + 1))
    for name in ("longer", "/dev/zero"):
        assert run(name)[:2] == (3, f"{name!a}: NOT ACCEPTED: too large: more than 262144 bytes\n")


def test_a_terminal_need_not_signal_the_end_twice(run, monkeypatch):
    class Terminal(io.BytesIO):
        def read(self, _):
            return typed.pop()

    typed = [b"", encode(PAIR)]
    monkeypatch.setattr(checker, "open", lambda *_, **__: Terminal(), raising=False)
    assert run("-").status == 0


def test_the_file_is_a_script(folder, monkeypatch):
    monkeypatch.setattr("sys.argv", ["checker.py", str(folder / "open")])
    with pytest.raises(SystemExit, match="3"):
        runpy.run_path(checker.__file__, run_name="__main__")


def test_a_file_larger_than_the_memory(run, monkeypatch):
    def fail(*_, **__):
        raise MemoryError

    monkeypatch.setattr(checker, "open", fail, raising=False)
    outcome = run("good", "--json")
    assert outcome.status == 3
    assert outcome.json == {"file": "good", "valid": False, "reason": "too large: out of memory"}


def test_a_report_that_cannot_be_written_is_an_error(run, monkeypatch):
    class Full(io.StringIO):
        def flush(self):
            raise OSError(errno.ENOSPC, "No space")

    saved = os.dup(1)
    try:
        with monkeypatch.context() as patch:
            patch.setattr("sys.stdout", Full())
            outcome = run("good")
        assert os.path.samestat(os.fstat(1), os.stat(os.devnull))
        assert os.write(1, b"dropped")
    finally:
        os.dup2(saved, 1)
        os.close(saved)
    assert outcome == (2, "", "error: cannot write the report: No space\n")
