"""Files are written whole or not at all."""

import json
import os
import subprocess

import pytest

import verify
from tests.support import COMMAND, spawn
from verify.formats.files import pretty_json, read_bytes, write_text

resource = pytest.importorskip("resource")


def test_a_full_disk_leaves_the_old_file_and_no_draft(tmp_path):
    target = tmp_path / "certificate.json"
    target.write_text("old")

    def fill():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))

    quiet = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}
    outcome = spawn("certify", "hat:3", "-o", target, preexec_fn=fill, env=quiet)
    assert (outcome.status, outcome.err) == (2, f"error: cannot write {target}: File too large\n")
    assert (list(tmp_path.iterdir()), target.read_text()) == ([target], "old")


def test_an_interruption_leaves_nothing(tmp_path):
    def pieces():
        yield "half"
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        write_text(tmp_path / "a", pieces())
    assert not list(tmp_path.iterdir())


def test_a_link_and_a_mode_are_kept(tmp_path):
    target, link = tmp_path / "target", tmp_path / "link"
    target.touch(0o600)
    link.symlink_to(target)
    write_text(link, "é")
    assert (link.is_symlink(), target.read_bytes()) == (True, "é".encode())
    assert target.stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize(
    ("name", "message"),
    [("", "is a folder"), ("no/a", "does not exist"), ("a\0", "NUL"), ("a" * 999, "too long")],
    ids=range(4),
)
def test_a_bad_path_is_named(tmp_path, name, message):
    with pytest.raises(verify.InputError, match=f"cannot write .*{message}"):
        write_text(tmp_path / name, "")
    with pytest.raises(verify.InputError, match="cannot read"):
        read_bytes(tmp_path / name)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("arguments", [["write", "hat:3"], ["certify", "pair", "--json"]])
def test_a_closed_pipe_is_a_clean_error(arguments):
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run([*COMMAND, *arguments], stdout=writing, stderr=subprocess.PIPE, text=True)
    os.close(writing)
    assert done.returncode == 2
    assert done.stderr == "error: cannot write to standard output: Broken pipe\n"


def test_a_closed_standard_input(monkeypatch):
    monkeypatch.setattr("sys.stdin", None)
    with pytest.raises(verify.InputError, match="standard input is closed"):
        verify.load("-")


def test_pretty_json_loses_nothing_and_wraps_long_lists():
    document = verify.load("hat:30").to_dict()
    assert json.loads(pretty_json(document)) == document
    assert max(map(len, pretty_json(document).splitlines())) <= 100
