"""Naming code in a file, a module or a notebook, and the starter adapters."""

import json
import shlex
import sys
from pathlib import Path
from textwrap import dedent

import pytest

from verify import audit_scheme

BIDS = {
    "constraint": {"type": "uniform", "rank": 1},
    "distributions": [{"4": "1/2", "2": "1/2"}, {"20": "1/4", "1": "3/4"}],
}
SCRIPT = """
    import random
    import absent_plotting_library as plt
    CUTS = {}
    def fill():
        CUTS["usual"] = LOW
    LOW = 1
    LOW += 2
    fill()
    data = [random.random() for _ in range(9)]

    def pick(values):
        return next((k for k, value in enumerate(values) if value >= CUTS["usual"]), None)

    class Buyer:
        def __init__(self, cut, n=100):
            self.cut, self.left = cut, n
        def offer(self, value, bonus):
            self.left -= 1
            if value + bonus >= self.cut and self.left >= 0:
                self.left = -1
                return True
        def run(self, values):
            return pick(values)

    def experiment():
        CUTS["best"] = pick(data), Buyer(1)
    while True:
        experiment()
        plt.show()
"""


@pytest.fixture
def earned(cli, tmp_path, monkeypatch):
    """What the code earns on BIDS: 9/2 if it takes the first value of 3 or more."""
    monkeypatch.chdir(tmp_path)
    Path("bids.json").write_text(json.dumps(BIDS))

    def audit(*arguments):
        done = cli("audit", "bids.json", "--prophet", "--json", *arguments)
        if "error" in done.json:
            return done.json["error"]
        assert (done.status, done.json["exact"]) == (0, True), done.out
        return done.json["prophet"]["expected"]

    return audit


def test_a_function_is_loaded_without_its_files_experiments(earned):
    Path("script.py").write_text(dedent(SCRIPT))
    assert "--definitions-only" in earned("--scheme", "script.py:pick")
    assert earned("--scheme", "script.py:pick", "--definitions-only") == "9/2"
    assert "did you mean 'pick'" in earned("--scheme", "script.py:pik", "--definitions-only")


def test_a_method_gets_a_new_object_and_the_arguments(earned):
    Path("script.py").write_text(dedent(SCRIPT))

    def method(name, *arguments):
        return earned("--scheme", f"script.py:{name}", "--definitions-only", *arguments)

    assert method("Buyer.offer", "--arg", "cut=7/2", "--arg", "bonus=0.5") == "9/2"
    assert method("Buyer.run", "--arg", "cut=None") == "9/2"
    assert "--arg cut=VALUE" in method("Buyer.run")
    assert "the class has offer, run" in method("Buyer", "--arg", "cut=3")
    assert "NAME=VALUE" in method("Buyer.run", "--arg", "3")


def test_a_module_is_named_with_dots_and_read_afresh(earned):
    Path("lab").mkdir()
    Path("lab/rules.py").write_text("from .cuts import CUT\npick = lambda v: int(v[0] < CUT)")
    for cut, value in (("3", "39/8"), ("1.0", "3")):
        Path("lab/cuts.py").write_text(f"CUT = {cut}")
        assert earned("--scheme", "lab.rules:pick") == value
    assert not [name for name in sys.modules if name.partition(".")[0] == "lab"]
    assert "no module of that name" in earned("--scheme", "lab.absent:pick")


def test_a_notebooks_function(earned):
    def write(*sources):
        cells = [{"cell_type": "code", "source": text.splitlines(True)} for text in sources]
        cells.insert(0, {"cell_type": "markdown", "source": ["# Not Python!"]})
        Path("study.ipynb").write_text(json.dumps({"cells": cells}))

    write("%matplotlib inline\n!ls", "%%bash\nls -l /", dedent(SCRIPT))
    assert earned("--scheme", "study.ipynb:pick") == "9/2"
    assert "study.ipynb[cell 3]:3" in earned("--scheme", "study.ipynb:pick", "--whole-file")
    Path("study.ipynb").write_text("[]")
    assert "not a Jupyter notebook" in earned("--scheme", "study.ipynb:pick")


def test_names_imported_from_numpy_and_bound_methods_are_exact(tmp_path):
    code = """
        from numpy.random import RandomState, binomial, default_rng
        flip, pick = default_rng(1).binomial, RandomState(2).choice
        f = lambda instance: lambda i, active: binomial(1, 0.5) and flip(1, 0.5) and pick(2)
    """
    (tmp_path / "mine.py").write_text(dedent(code))
    report = audit_scheme("uniform:1:1", f"{tmp_path}/mine.py:f", optimum=False)
    assert (report.exact, report.violations, report.value) == (True, (), 0.125)


def test_the_starters_pass_as_they_are(earned, cli):
    for shape in ("factory", "sets", "values", "program"):
        assert cli("adapter", shape, "-o", f"{shape}.py").status == 0
    program = shlex.join([sys.executable, "-S", "program.py"])
    for how in ("--scheme factory.py:scheme", "--scheme sets.py:scheme"):
        assert cli("audit", "pair:1/10", *how.split(), "--json").json["value"] == "11/40"
    assert cli("audit", "pair:1/10", "--command", program, "--json").json["value"] == "11/40"
    assert earned("--scheme", "values.py:scheme", "--arg", "threshold=3") == "9/2"
    assert cli("adapter", "values", "-o", "sets.py").status == 2
