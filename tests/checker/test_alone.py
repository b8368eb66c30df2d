"""The file itself, and a copy of it that runs with nothing installed."""

import ast
import json
import os
import resource
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.checker.samples import (
    PAIR,
    PAIR_FILE,
    certificate,
    edit,
    encode,
    groups,
    knapsack,
    linear,
    listed,
    steep_pair,
    uniform,
    values,
)
from tests.support import DATA, Outcome
from verify import checker, checker2

TRUSTED = [Path(module.__file__) for module in (checker, checker2)]
NODES = [node for path in TRUSTED for node in ast.walk(ast.parse(path.read_text()))]
LINUX = pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full and a cap on memory")


def nodes(*kinds):
    return [node for node in NODES if isinstance(node, kinds)]


def test_it_imports_only_the_standard_library():
    names = [alias.name for node in nodes(ast.Import) for alias in node.names]
    names += [node.module or node.names[0].name for node in nodes(ast.ImportFrom)]
    assert {name.split(".")[0] for name in names} - sys.stdlib_module_names == {"checker"}
    assert not {node.id for node in nodes(ast.Name)} & {"__import__", "eval", "exec"}


def test_it_has_no_float_and_no_assert():
    assert not nodes(ast.Assert, ast.Div)
    assert not [node for node in nodes(ast.Constant) if isinstance(node.value, float | complex)]
    assert not {node.id for node in nodes(ast.Name)} & {"float", "complex", "round", "math"}
    from_math = [a.name for n in nodes(ast.ImportFrom) if n.module == "math" for a in n.names]
    assert set(from_math) <= {"factorial", "gcd", "lcm", "prod"}


def test_every_error_that_is_built_is_raised():
    built = [n for n in nodes(ast.Call) if ast.unparse(n.func).endswith("Error")]
    assert built
    assert set(built) == {node.exc for node in nodes(ast.Raise)}


@pytest.fixture
def alone(tmp_path):
    shutil.copy(checker.__file__, tmp_path)

    def run(document, *flags, stdout=subprocess.PIPE, **options):
        command = [sys.executable, "-I", "-S", "-O", "checker.py", "-", *flags]
        done = subprocess.run(
            command,
            input=encode(document),
            stdout=stdout,
            stderr=subprocess.PIPE,
            cwd=tmp_path,
            **options,
        )
        return Outcome(done.returncode, (done.stdout or b"").decode("ascii"), done.stderr.decode())

    return run


def test_a_copy_runs_isolated_and_optimised(alone):
    assert alone(PAIR, "--json").json["holds"] is True
    assert alone(edit(PAIR, "instance.name", "\ud800")).status == 0
    assert alone(PAIR, "--claim", "1-1/e").status == 1
    for bad in (PAIR | {"lower": "1/2", "upper": "1/2"}, encode(PAIR)[:-1], {"\ud800φ": 1}):
        outcome = alone(bad)
        assert (outcome.status, outcome.err) == (1, "")
        assert "NOT ACCEPTED" in outcome.out


def test_the_two_files_check_version_2_from_any_folder(tmp_path):
    for path in TRUSTED:
        shutil.copy(path, tmp_path)
    frozen = sorted((DATA / "frozen").glob("certificate-v*.json"))
    command = [sys.executable, "-I", "-S", "-O", tmp_path / "checker2.py", "--json", *frozen]
    done = subprocess.run(command, capture_output=True, check=True)
    assert len(json.loads(done.stdout)["files"]) == len(frozen) > 1


@pytest.mark.parametrize("closed", [(1,), (2,), (0, 1, 2)])
def test_closed_streams_do_not_change_the_verdict(closed):
    command = [sys.executable, "-I", "-S", checker.__file__, PAIR_FILE]
    done = subprocess.run(command, capture_output=True, preexec_fn=lambda: [*map(os.close, closed)])
    assert (done.returncode, done.stderr) == (0, b"")


def test_the_installed_command_is_the_same_checker(cli, alone):
    outcome = cli("check", PAIR_FILE, "--json", "--claim", "0.6", "--no-merge")
    assert outcome.status == 1
    assert outcome.json | {"file": "-"} == alone(PAIR, "--json", "--claim", "3/5").json


def test_a_closed_pipe(alone):
    reading, writing = os.pipe()
    os.close(reading)
    with open(writing, "wb") as pipe:
        assert alone(PAIR, stdout=pipe) == (2, "", "error: cannot write the report: Broken pipe\n")


@LINUX
def test_a_full_disk(alone):
    with open("/dev/full", "wb") as full:
        outcome = alone(PAIR, stdout=full)
    assert outcome == (2, "", "error: cannot write the report: No space left on device\n")


def capped():
    """Generous for a refusal, and far too little for the work that is refused."""
    resource.setrlimit(resource.RLIMIT_AS, (200 << 20, 200 << 20))
    resource.setrlimit(resource.RLIMIT_CPU, (30, 30))


def distinct(constraint, n, order, sets=None):
    return certificate(constraint, n, sets, order, [values(*range(1, n + 1))])


def halves(n):
    return [range(0, n, 2), range(1, n, 2)]


N = 10_000
COPRIME = [f"1/{10**50 + i}" for i in range(N)]  # or nearly
HOSTILE = {
    "brackets": (lambda: b"[" * 200_000, 1, "nested too deeply"),
    "exponent": (lambda: encode(PAIR).replace(b'"9/10"', b"1e-999999999"), 1, "must be a string"),
    "digits": (lambda: PAIR | {"upper": "9" * 10**6}, 3, "digits"),
    "elements": (lambda: certificate(uniform(1), N + 1), 3, "elements"),
    "40 offline": (lambda: distinct(listed("sets", range(40)), 40, "offline"), 3, "states"),
    "40 random": (lambda: distinct(listed("bases", range(40)), 40, "random"), 3, "states"),
    "no twins": (lambda: distinct(uniform(N), N, "random", halves(N)), 3, "states"),
    "subset sums": (lambda: distinct(knapsack([*range(N, 2 * N)], N * N), N, None), 3, "states"),
    "many groups": (
        lambda: distinct(
            groups("laminar", *[([g // 2], 1) for g in range(2 * N)]), N, "random", [range(30)]
        ),
        3,
        "states",
    ),
    "wide matrix": (
        lambda: distinct(linear(2, [1] * N, [0] * N), N, "random", [[i] for i in range(30)]),
        3,
        "states",
    ),
    "many denominators": (
        lambda: certificate(uniform(1), N, [[0]], None, [values(*COPRIME)]),
        3,
        "bits in a list",
    ),
}


@LINUX
@pytest.mark.parametrize("name", HOSTILE)
def test_a_hostile_file_is_refused_within_little_memory(alone, name):
    make, status, reason = HOSTILE[name]
    outcome = alone(make(), "--json", preexec_fn=capped)
    assert (outcome.status, outcome.err) == (status, "")
    assert reason in outcome.json["reason"]


@LINUX
def test_the_subsets_of_a_40_element_set_are_not_listed(alone):
    document = distinct(listed("sets", range(40)), 40, None) | {"lower": "1"}
    assert json.loads(alone(document, "--json", preexec_fn=capped).out)["lower"] == "1"


def test_numbers_of_50_000_digits(alone):
    document = steep_pair(50_000)
    outcome = alone(document, "--json")
    assert (outcome.status, outcome.json["lower"]) == (0, document["lower"])
