"""Closed and broken streams, narrow encodings, help, and what may end with status 1."""

import ast
import os
import pkgutil
import re
import subprocess
import sys
import unicodedata

import pytest

import verify
from tests.support import COMMAND, ROOT, spawn
from verify import cli as entry
from verify.cli import commands
from verify.cli.streams import spelled
from verify.formats.files import write_text

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs a POSIX shell")


def shell(line, folder):
    script = f'v() {{ "$0" -m verify "$@"; }}; {line}'
    done = subprocess.run(
        ["sh", "-c", script, sys.executable], cwd=folder, capture_output=True, encoding="utf-8"
    )
    assert "Traceback" not in done.stdout + done.stderr
    return done


@posix
@pytest.mark.parametrize(
    ("line", "status"),
    [
        ("v certify hat:3 2>&-", 0),
        ("v certify pair -o c.json <&- >&- 2>&- && v check c.json >&-", 0),
        ("v certify pair --claim 1 >&-", 1),
        ("v check - <&- >&- 2>&-", 2),
    ],
)
def test_closed_streams_change_no_verdict(tmp_path, line, status):
    assert shell(line, tmp_path).returncode == status


@pytest.mark.parametrize(
    ("stream", "arguments", "status"),
    [
        ("stdout", "certify --help", 2),
        ("stderr", "certify --no-such-flag", 2),
        ("stderr", "certify --rank 1 --x 0.33333333,0.66666667 --snap", 0),
    ],
)
def test_a_broken_pipe_is_not_a_false_claim(stream, arguments, status):
    reading, writing = os.pipe()
    os.close(reading)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, stream: writing}
    done = subprocess.run([*COMMAND, *arguments.split()], **pipes)
    os.close(writing)
    assert (done.returncode, b"Traceback" in (done.stderr or b"")) == (status, False)


@posix
def test_output_to_dev_stdout_is_appended(cli, tmp_path):
    shell("echo before > log; v export pair -o /dev/stdout >> log; echo after >> log", tmp_path)
    assert (tmp_path / "log").read_text() == f"before\n{cli('export', 'pair').out}after\n"


@posix
def test_any_name_for_an_open_file_writes_where_it_stands(tmp_path):
    with open(tmp_path / "log", "wb", buffering=0) as log:
        (tmp_path / "link").symlink_to(f"/dev/fd/{log.fileno()}")
        log.write(b"1")
        write_text(f"/dev/fd/{log.fileno()}", "2")
        write_text(tmp_path / "link", "3")
        log.write(b"4")
    assert (tmp_path / "log").read_text() == "1234"


@pytest.mark.parametrize("fault", [KeyError("k"), EOFError(), SystemExit(1), RecursionError()])
def test_an_internal_fault_is_undecided(monkeypatch, capsys, fault):
    def broken(*arguments, **options):
        raise fault

    monkeypatch.setattr("verify.cli.commands.list.usage", broken)
    monkeypatch.setattr("gc.set_threshold", lambda *threshold: None)
    monkeypatch.setattr(sys, "argv", ["ocrs-verify", "list", "--json"])
    with pytest.raises(SystemExit) as finished:
        entry.main()
    out, err = capsys.readouterr()
    assert finished.value.code == 3
    assert f"unexpected {type(fault).__name__} at test_streams.py:" in err
    assert out.startswith('{"error": ')


def test_a_wrong_certificate_from_the_solver_is_no_false_claim(cli, monkeypatch):
    monkeypatch.setattr("verify.checker2.check", lambda *_: (1, {"valid": False, "reason": "no"}))
    done = cli("certify", "pair")
    assert (done.status, "a fault in ocrs-verify" in done.err) == (3, True)
    with pytest.raises(verify.InternalError):
        verify.certify("pair")


@pytest.mark.parametrize("name", ["", *(m.name for m in pkgutil.iter_modules(commands.__path__))])
def test_help_names_the_paper_and_no_python_type(cli, name):
    shown = " ".join(cli(*name.split(), "--help").out.split())
    assert "Lee and Singla" in shown
    assert not re.findall(r"<[a-z\[\]| ]+>|\b(?:TEXT|INTEGER|FLOAT|BOOLEAN)\b", shown)


def test_symbols_fall_back_to_words():
    done = spawn("enumerate", "pair:1/10", env=os.environ | {"PYTHONIOENCODING": "cp1252"})
    assert (done.status, done.err, "\\" in done.out) == (0, "", False)
    for part in ("|Phi*| = 4", "lambda = 9/19", "phi(A, B, i)", "~ 0.526"):
        assert part in done.out


@pytest.mark.parametrize(
    ("command", "lines"),
    [
        ("explain", "  c  = sum_i c x_i y_i" + " " * 26 + "sum_i x_i y_i = 1"),
        ("construct", "  lambda  for the values y ~\n  10/19   0.111"),
    ],
)
def test_words_for_symbols_keep_columns_aligned(command, lines):
    done = spawn(command, "pair:1/10", env=os.environ | {"PYTHONIOENCODING": "cp1252"})
    assert lines in done.out


def test_every_symbol_in_the_package_has_a_word():
    symbols = {
        character
        for path in (ROOT / "verify").rglob("*.py")
        if not (source := path.read_text(encoding="utf-8")).isascii()
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.Constant) and isinstance(node.value, str)
        for character in node.value
        if not character.encode("cp1252", "ignore")
        if unicodedata.category(character) in ("Sm", "So", "No", "Lm", "Ps", "Pe")
        or unicodedata.name(character, "").startswith("GREEK")
    }
    assert {"≥", "Φ"} < symbols
    assert [symbol for symbol in symbols if "\\" in spelled(symbol)] == []
