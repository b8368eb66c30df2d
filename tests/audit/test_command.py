"""`ocrs-verify audit` on files, and on programs in other processes."""

import json
import os
import shlex
import shutil
import signal
import subprocess
import sys
import time
from textwrap import dedent

import psutil
import pytest

from tests.support import COMMAND, DATA, ROOT, spawn

EXAMPLES = ROOT / "examples" / "audit"
SCHEMES = EXAMPLES / "schemes.py"
CLIENT = shlex.join(["node", str(EXAMPLES / "client.js")])
needs_node = pytest.mark.skipif(not shutil.which("node"), reason="node is not installed")


@pytest.fixture
def file(tmp_path):
    def write(code, name="mine.py"):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_text(dedent(code))
        return path

    return write


@pytest.fixture
def program(file):
    """A child whose `answer(request)` has this body, after it has chosen the mode."""

    def write(body, mode="probability"):
        code = f"""
            import json, os, random, subprocess, sys, time
            def answer(request):
                {body}
            for line in sys.stdin:
                request = json.loads(line)
                reply = {{"mode": {mode!r}}} if request["type"] == "start" else answer(request)
                print(reply if isinstance(reply, str) else json.dumps(reply), flush=True)
        """
        return shlex.join([sys.executable, "-S", str(file(code, "child.py"))])

    return write


def test_the_json_report(cli):
    done = cli("audit", "pair:0", "--scheme", f"{SCHEMES}:half", "--claim", "1/2", "--json")
    expected = {"exact": True, "selectability": ["1/2", None], "value": "1/2", "optimum": "1"}
    assert done.status == 0
    assert done.json == done.json | expected | {"violations": [], "holds": True, "claim": "1/2"}


@pytest.mark.parametrize(
    ("arguments", "status", "shown"),
    [
        (["--scheme", "alaei", "--claim", "1/2"], 0, "Certified optimum c*: 10/19"),
        (["--scheme", "quarter", "--claim", "1/2"], 1, "element 1 is 11/40"),
        (
            ["--scheme", "alaei", "--claim", "1/2", "--max-paths", 0, "--samples", 99],
            3,
            "NOT exact",
        ),
        (["--scheme", f"{SCHEMES}:fair_pick"], 1, "looks ahead"),
        (["--scheme", "exponential"], 2, "needs a matroid of rank 1 in random order"),
        (["--scheme", "mine.py"], 2, "FILE.py:NAME or one of"),
        (["--scheme", "absent.py:f"], 2, "cannot read absent.py"),
        (["--scheme", f"{SCHEMES}:halve"], 2, "did you mean 'half'?"),
        (["--scheme", f"{SCHEMES}:rng"], 2, "not a function"),
        (["--scheme", "alaei", "--command", "cat"], 2, "either --scheme"),
        (["--scheme", "alaei", "--replay", SCHEMES], 2, "is not a report"),
        (["--command", "no-such-program"], 2, "cannot start"),
        (["--command", "'unclosed"], 2, "cannot read the command"),
        ([], 2, "either --scheme"),
    ],
)
def test_the_exit_status(cli, arguments, status, shown):
    done = cli("audit", "pair:1/10", *arguments)
    assert done.status == status
    assert shown in done.out + done.err


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("def f(:", "at mine.py:1"),
        ("import absent_module", "No module named 'absent_module' at mine.py:1"),
        ("import sys\nsys.exit(0)", "SystemExit"),
    ],
)
def test_a_file_that_cannot_be_imported(cli, file, code, message):
    done = cli("audit", "pair", "--scheme", f"{file(code)}:f")
    assert (done.status, message in done.err) == (2, True)


def test_a_file_may_import_its_neighbours_and_they_are_read_afresh(cli, file):
    code = """
        import dataclasses, random
        import numpy as np
        from coins import flip
        random.seed(0)
        np.random.seed(0)
        TABLE = [random.random() for _ in range(3)]

        @dataclasses.dataclass
        class Scheme:
            instance: object

            def __call__(self, i, active):
                import late
                return active and flip() and late.rng.random() < 0.5 and np.random.rand() < 0.5

        if __name__ == "__main__":
            raise SystemExit
    """
    file("from numpy.random import default_rng\nrng = default_rng()", "late.py")
    path = list(sys.path)
    for threshold, value in (("0.5", "1/8"), ("0.250", "1/16")):
        file(f"from random import random\nflip = lambda: random() < {threshold}", "coins.py")
        done = cli("audit", "uniform:1:1", "--scheme", f"{file(code)}:Scheme", "--json")
        assert (done.json["reason"], done.json["value"]) == (None, value)
    assert (sys.path, {"coins", "late", "mine"} & set(sys.modules)) == (path, set())


def test_a_file_in_a_package_may_import_relatively(cli, file):
    file("", "lab/__init__.py")
    file("from random import choice", "lab/coins.py")
    code = "from .coins import choice\nf = lambda instance: lambda i, active: choice([0, 1])"
    done = cli("audit", "uniform:1:1", "--scheme", f"{file(code, 'lab/mine.py')}:f", "--json")
    assert (done.json["exact"], done.json["value"]) == (True, "1/2")


@pytest.mark.parametrize(
    ("setup", "reason"),
    [
        ("T = random.random()", "draws while it is imported"),
        ("T = numpy.random.default_rng().random()", "draws while it is imported"),
        ("T = os.urandom(1)[0]", "os.urandom"),
        ("T = random.Random(time.time()).random()", "clock"),
    ],
)
def test_randomness_at_import_is_not_exact(cli, file, setup, reason):
    code = f"import numpy, os, random, time\n{setup}\nf = lambda instance: lambda i, a: T < 0.5"
    done = cli("audit", "uniform:1:1", "--scheme", f"{file(code)}:f", "--samples", 5, "--json")
    assert (done.json["exact"], reason in done.json["reason"]) == (False, True)


def test_neither_printing_nor_exiting_corrupts_the_report(file):
    code = """
        import os, sys, time
        print("imported at", time.time())
        def f(instance):
            print("λ"), os.write(1, b"raw"), sys.__stdout__.write("buffered")
            return lambda i, active: active and os._exit(0)
    """
    done = spawn("audit", "pair", "--scheme", f"{file(code)}:f", "--json")
    assert done.json["exact"]
    assert (done.status, done.json["violations"][0]["kind"]) == (1, "exception")


def test_a_saved_report_replays_until_the_fault_is_fixed(cli, file, tmp_path):
    code = """
        import random
        def f(instance):
            print("starting")
            return lambda i, active: random.random() < 1e-9 and 1 / 0
    """
    report, scheme = tmp_path / "report.json", f"{file(code)}:f"
    assert cli("audit", "pair", "--scheme", scheme, "-o", report).status == 1
    again = cli("audit", "pair", "--scheme", scheme, "--replay", report)
    assert (again.status, again.err) == (1, "starting\n")
    assert "ZeroDivisionError: division by zero at mine.py:5" in again.out
    file(code.replace("1 / 0", "False"))
    assert cli("audit", "pair", "--scheme", scheme, "--replay", report, "--json").json["holds"]


def test_a_report_does_not_replace_the_code(cli, file):
    path = file(code := "scheme = lambda active: []")
    done = cli("audit", "pair:1/2", "--scheme", f"{path}:scheme", "-o", path)
    assert (done.status, path.read_text()) == (2, code)


def test_a_prophet_report(cli, file):
    instance = {"constraint": {"type": "uniform", "rank": 1}, "x": [0.5, 0.5], "values": [2, 4]}
    path = file(json.dumps(instance), "prophet.json")
    done = cli("audit", path, "--scheme", f"{SCHEMES}:threshold", "--prophet", "--claim", "1/2")
    assert done.status == 0
    assert "Expected value: 2\nEx-ante bound: 3\nRatio: 2/3" in done.out


@needs_node
@pytest.mark.parametrize("order", ["2,0,1", "random", "offline"])
def test_the_example_client_is_exact(cli, order):
    done = cli("audit", "equal:3", "--order", order, "--command", CLIENT, "--json")
    assert (done.status, done.json["exact"], done.json["selectability"]) == (0, True, ["1/2"] * 3)


@needs_node
def test_the_example_client_is_sampled_if_it_returns_selections(cli):
    options = ["--samples", 1500, "--claim", "1/4", "--json"]
    done = cli("audit", "pair:1/2", "--command", f"{CLIENT} selection", *options)
    assert (done.status, done.json["exact"]) == (0, False)
    assert cli("audit", "pair:1/2", "--command", f"{CLIENT} selection", *options) == done


def test_a_program_that_rarely_selects_an_inactive_element_is_caught(cli, program):
    command = program('return {"accept": 0 if request["active"] else 1e-9}')
    (found,) = cli("audit", "pair:0", "--command", command, "--json").json["violations"]
    assert (found["kind"], found["total"]) == ("inactive", "1/1000000000")


def test_a_program_that_looks_ahead_is_caught(cli, program):
    command = program('return {"selected": request["active"][-1:]}', "selection")
    done = cli("audit", "pair:1/2", "--command", command, "--samples", 50, "--json")
    assert [violation["kind"] for violation in done.json["violations"]] == ["lookahead"]


@pytest.mark.parametrize(
    ("body", "mode", "message"),
    [
        ("sys.exit(7)", "probability", "ended with status 7"),
        ("return 'Hello'", "probability", "with 'Hello', not a JSON object"),
        ("return 'x' * 3_000_000", "probability", "not a JSON object"),
        ("return {}", "probability", 'not a JSON object with "accept"'),
        ("return {'accept': 2}", "probability", "not in [0, 1]"),
        ("return {'accept': float('nan')}", "probability", "bad probability"),
        ("return {'accept': random.random()}", "probability", "two different probabilities"),
        ("return {'selected': 1}", "selection", "not a list"),
        ("pass", "guess", "chose the mode 'guess'"),
    ],
)
def test_a_program_that_fails_gives_a_clear_error(cli, program, body, mode, message):
    done = cli("audit", "pair", "--command", program(body, mode), "--timeout", 60)
    assert (done.status, message in done.err) == (2, True)


def test_a_program_that_hangs_is_ended(cli, program, tmp_path):
    note = tmp_path / "pid"
    body = f"print(os.getpid(), file=open({str(note)!r}, 'w'), flush=True); time.sleep(1000)"
    done = cli("audit", "pair", "--command", program(body), "--timeout", 2)
    assert (done.status, "did not answer" in done.err) == (2, True)
    with pytest.raises(ProcessLookupError):
        os.kill(int(note.read_text()), 0)


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGKILL])
def test_no_program_outlives_the_audit(program, tmp_path, stop):
    note = tmp_path / "pids"
    helper = "subprocess.Popen([sys.executable, '-S', '-c', 'import time; time.sleep(100)'])"
    tell = f"print(os.getpid(), {helper}.pid, file=open({str(note)!r}, 'w'), flush=True)"
    command = ["audit", "pair", "--command", program(f"{tell}; time.sleep(100)"), "--timeout", "99"]
    with subprocess.Popen([*COMMAND, *command]) as audit:
        while not (note.exists() and note.read_text().endswith("\n")):
            assert audit.poll() is None
            time.sleep(0.05)
        started = [psutil.Process(int(pid)) for pid in note.read_text().split()]
        audit.send_signal(stop)
    deadline = time.monotonic() + 20
    while any(map(is_running, started)):
        assert time.monotonic() < deadline
        time.sleep(0.05)


def is_running(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_a_program_is_told_the_values(cli, program, file):
    laws = [{"4": "1/2", "2": "1/2"}, {"20": "1/4", "1": "3/4"}]
    path = file(
        json.dumps({"constraint": {"type": "uniform", "rank": 1}, "distributions": laws}), "b.json"
    )
    free = 'not any(past["selected"] for past in request["history"])'
    command = program(f'return {{"accept": int(request["value"] > 3 and {free})}}')
    done = cli("audit", path, "--prophet", "--command", command, "--json")
    assert (done.status, done.json["prophet"]["expected"]) == (0, "9/2")


def test_a_program_is_shown_its_batch(cli, program, file):
    instance = {
        "constraint": {"type": "uniform", "rank": 1},
        "x": [0.5, 0.5],
        "batches": [{"elements": [0, 1]}],
    }
    command = program('return {"accept": int([request["element"]] == request["active_set"][-1:])}')
    done = cli("audit", file(json.dumps(instance), "b.json"), "--command", command, "--json")
    assert (done.status, done.json["selectability"]) == (0, ["1/2", "1"])


def test_a_report_of_the_release_replays(cli, file):
    code = "import random\nf = lambda instance: lambda i, active: random.random() < 1e-9 and 1 / 0"
    report = DATA / "frozen" / "audit-report-v1.json"
    done = cli("audit", "pair", "--scheme", f"{file(code)}:f", "--replay", report)
    assert (done.status, "ZeroDivisionError" in done.out) == (1, True)
