import contextlib
import json
import os
import pkgutil
import pty
import signal
import subprocess
import sys
from fractions import Fraction

import pytest

from tests.support import COMMAND, spawn
from verify import checker
from verify.cli import commands


def test_certify_reports_everything_and_its_certificate_checks(cli, tmp_path):
    path = tmp_path / "hat.json"
    shown = cli("certify", "hat:3", "-o", path)
    assert shown.status == 0
    for part in ("c* = 10/13 ≈ 0.7692307692", "selectability", "dual y", "c* ≥ 1/2 holds"):
        assert part in shown.out
    checked = cli("check", path, "--json")
    expected = {"valid": True, "lower": "10/13", "upper": "10/13", "claim": "1/2", "holds": True}
    assert (checked.status, checked.json | expected) == (0, checked.json)
    assert cli("check", path, "--no-merge", "--claim", "80%").status == 1


def test_certify_json(cli):
    report = cli("certify", "pair:0", "--json").json
    expected = {"lower": "1", "upper": "1", "value": "1", "selectability": ["1", None]}
    assert report | expected | {"claim": "1/2", "holds": True} == report


@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        (["certify", "hat:3", "--claim", "10/13"], 0),
        (["certify", "k4-matching"], 0),
        (["certify", "complete:6", "--gap", "1e-6"], 0),
        (["certify", "hat:3", "--claim", "0.77"], 1),
        (["certify", "no-such-file.json"], 2),
        (["certify", "hat:3", "--order", "0,1"], 2),
        (["certify", "hat:3", "--claim", "most"], 2),
        (["certify", "hat:3", "--no-such-flag"], 2),
        (["certify", "hat:3", "-o", "no/such/folder.json"], 2),
        (["check", "no-such-file.json"], 2),
        (["certify", "complete:6", "--max-states", "10"], 3),
        (["certify", "complete:6", "--time-limit", "0"], 3),
        (["certify", "k4-matching", "--time-limit", "0"], 3),
        (["enumerate", "hat:3"], 3),
    ],
)
def test_exit_status_and_one_json_object(cli, arguments, status):
    outcome = cli(*arguments, "--json")
    assert outcome.status == status
    assert isinstance(outcome.json, dict)
    assert bool(outcome.err) == (status == 2 or "error" in outcome.json)


@pytest.mark.parametrize(
    ("order", "value"), [("random", "281/380"), ("1,0", "10/11"), ("fixed", "10/19")]
)
def test_order_overrides_the_instance(cli, order, value):
    assert cli("certify", "pair:1/10", "--order", order, "--json").json["value"] == value


@pytest.mark.parametrize("command", ["certify", "certify --order worst", "models --orders fixed"])
def test_the_solvers_warning_is_a_note(cli, monkeypatch, command):
    monkeypatch.setattr(checker, "MAX_DIGITS", 40)
    outcome = cli(*command.split(), "uniform:3:30")
    assert outcome.err.startswith("note: the certificate could not be checked")


def test_models_explains_a_mistaken_option(cli, tmp_path):
    assert "give --orders random" in cli("models", "pair", "--order", "random").err
    assert cli("models", "pair", "--order", "1,0").err == ""
    (tmp_path / "file").touch()
    outcome = cli("models", "pair", "-o", tmp_path / "file")
    assert (outcome.status, "cannot make the folder" in outcome.err) == (2, True)


def test_enumerate(cli):
    report = cli("enumerate", "pair:1/10", "--json").json
    assert (report["count"], report["value"]) == (4, "10/19")
    vectors = [["0", "0"], ["0", "1/10"], ["9/10", "0"], ["9/10", "1/100"]]
    assert report["columns"] == [{"q": q, "count": 1} for q in vectors]
    shuffled = cli("enumerate", "equal:3", "--json").json
    assert shuffled["count"] == sum(column["count"] for column in shuffled["columns"]) == 2**12
    shown = cli("enumerate", "pair:1/10").out
    for part in ("|Φ*| = 4", "y = (10/19, 100/19)", "λ = 9/19", "φ(A, B, i)"):
        assert part in shown
    assert "φ(A)" in cli("enumerate", "pair:1/10", "--order", "offline").out


def test_every_listed_instance_can_be_written_and_read_back(cli, tmp_path):
    for row in cli("list", "--json").json["instances"]:
        path = tmp_path / "instance.json"
        assert cli("write", row["default"], "-o", path, "--decompose").status == 0
        values = {cli("certify", given, "--json").json["value"] for given in (row["default"], path)}
        assert len(values - {None}) == 1


def test_a_failed_run_leaves_the_old_certificate(cli, tmp_path):
    path = tmp_path / "kept.json"
    path.write_text("old")
    assert cli("certify", "complete:6", "--max-states", 10, "-o", path).status == 3
    assert [entry.read_text() for entry in tmp_path.iterdir()] == ["old"]


def test_labels_cannot_steer_the_terminal(cli, tmp_path):
    path = tmp_path / "labels.json"
    instance = {"constraint": {"type": "uniform", "rank": 1}, "x": ["1/2", "1/2"]}
    path.write_text(json.dumps(instance | {"elements": ["[/bold]", "\x1b[2Ja"], "name": "a\rb"}))
    for command in ("certify", "enumerate"):
        shown = cli(command, path).out
        assert "[/bold]" in shown
        assert r"\x1b[2Ja" in shown
        assert not {"\x1b", "\r"} & set(shown)


def test_every_command_has_help(cli):
    listing = cli("--help")
    assert listing.status == 0
    for _, name, _ in pkgutil.iter_modules(commands.__path__):
        assert name in listing.out
        assert f"ocrs-verify {name}" in cli(name, "--help").out


def test_the_main_job_imports_no_heavy_library():
    code = "import sys, verify.cli; verify.cli.run(['certify', 'hat:3']); print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert "10/13" in done.stdout
    heavy = {"numpy", "highspy", "sympy", "networkx", "matplotlib", "rich", "yaml"}
    assert not heavy & set(done.stdout.split())


def test_a_terminal_without_unicode():
    outcome = spawn("certify", "hat:3", env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert (outcome.status, outcome.err) == (0, "")
    assert "10/13" in outcome.out


def test_progress_shows_on_a_terminal_and_ctrl_c_leaves_a_certificate(cli, tmp_path):
    terminal, attached = pty.openpty()
    command = [*COMMAND, "certify", "hat:100", "--json", "-o", tmp_path / "hat.json"]
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "160"}
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=attached, env=environment
    ) as child:
        os.close(attached)
        drawn = b""
        while b"gap" not in drawn:
            drawn += os.read(terminal, 4096)
        child.send_signal(signal.SIGINT)
        with contextlib.suppress(OSError):  # Linux reports the end of a terminal as an error
            while os.read(terminal, 4096):
                pass
        report = json.load(child.stdout)
    os.close(terminal)
    assert report["stopped"]
    assert Fraction(report["lower"]) <= Fraction(204, 304) <= Fraction(report["upper"])
    assert cli("check", tmp_path / "hat.json", "--json").json["lower"] == report["lower"]
