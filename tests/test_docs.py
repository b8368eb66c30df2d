"""Runs the examples in the README and the docs.

In a `console` block each `$ ` line is run by bash, and the lines below must match its output, with
`...` for anything. It must exit with 0, or with N if it ends in `# exit N`. A `pycon` block is a
doctest. A block after `<!-- file: NAME -->` is saved under that name.
"""

import doctest
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import verify
from tests.support import ROOT
from verify import checker, checker2
from verify.model import limits

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
README = PAGES[0].read_text(encoding="utf-8")
BLOCK = re.compile(r"(?:<!-- file: (\S+) -->\s*)?^```(\w*)\n(.*?)^```$", re.S | re.M)
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def run_console(block):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    for command, expected in re.findall(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", block, re.M):
        done = subprocess.run(
            ["bash", "-c", command],
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            env=os.environ | {"PATH": path},
            timeout=300,
        )
        status = re.search(r"# exit (\d+)$", command)
        story = f"$ {command}\n{done.stdout}"
        assert done.returncode == (int(status[1]) if status else 0), story
        assert doctest.OutputChecker().check_output(expected, done.stdout, FLAGS), story


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    for folder in ("instances", "certificates", "examples", "verify"):
        shutil.copytree(ROOT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("*.pyc"))
    monkeypatch.chdir(tmp_path)


@every_page
def test_the_examples_run(page, checkout):
    names = {}
    for file, language, block in BLOCK.findall(page.read_text(encoding="utf-8")):
        if file:
            Path(file).write_text(block, encoding="utf-8")
        elif language == "console":
            run_console(block)
        elif language == "pycon":
            test = doctest.DocTestParser().get_doctest(block, names, page.name, None, 0)
            assert not doctest.DocTestRunner(optionflags=FLAGS).run(test, clear_globs=False).failed
            names = test.globs


@every_page
def test_the_links_lead_somewhere(page):
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", prose):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_the_page_on_limits_and_the_checkers_copies_agree_with_the_limits():
    page = (ROOT / "docs" / "limits.md").read_text(encoding="utf-8")
    stated = {}
    for base, power, name in re.findall(r"\| ([\d,]+)(?:\^(\d+))? \| `(\w+)` \|$", page, re.M):
        stated[name] = int(base.replace(",", "")) ** int(power or 1)
    assert stated == {name: value for name, value in vars(limits).items() if name.isupper()}
    copies = {
        name: value for name, value in (vars(checker) | vars(checker2)).items() if name in stated
    }
    assert copies.items() <= stated.items()
    assert len(copies) == 11


def test_the_readme_lists_every_page():
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in README] == []


@pytest.mark.parametrize("name", verify.__all__)
def test_every_export_exists_and_is_documented(name):
    assert getattr(verify, name).__doc__
    assert f"`{name}" in (ROOT / "docs" / "python.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("line", re.findall(r"`ocrs-verify ([^`]+)`", README))
def test_the_commands_in_the_readmes_table(line, cli, checkout):
    assert cli(*line.split()).status == 0
