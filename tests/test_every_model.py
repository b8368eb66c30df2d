"""Every command meets every order, instance key and constraint type.

It must give the right answer, or refuse that part of the model by name with status 2. The commands
and the models come from their registries, so a new one joins by itself. The right answer is the
value in a certificate that the checker has accepted.
"""

import json
import random
from fractions import Fraction
from functools import cache
from pathlib import Path
from typing import NamedTuple

import highspy
import pytest
import typer.main
from matplotlib.figure import Figure

import verify
from verify.cli.app import build_app
from verify.crossval import generate
from verify.model.arrivals import ORDER_WORDS, PAPER_ARRIVALS
from verify.model.constraints import KINDS, MODEL_KEYS
from verify.search import annealing

PLAIN = {"constraint": {"type": "uniform", "rank": 1}, "x": ["1/6", "1/3", "1/2"]}
TRIANGLE = {"type": "matching", "edges": [[0, 1], [1, 2], [0, 2]]}
KEY_SAMPLES = {
    "polytope": [
        {"polytope": "none", "x": ["1", "1/2", "1/2"]},
        {"polytope": "relaxed", "x": ["1/2"] * 3, "constraint": TRIANGLE},
    ],
    "vanishing": [{"vanishing": True, "x": ["1/2", "1/2", "0"]}],
    "batches": [{"batches": [{"elements": [0]}, {"elements": [1, 2], "active": "one"}]}],
    "joint": [{"joint": [{"weight": w, "set": [i]} for i, w in enumerate(PLAIN["x"])]}],
}
# What a command needs besides the model, one line for each of its jobs.
JOBS = {
    "audit": ["--scheme first.py:first", "--scheme greedy"],
    "census": ["--size 2 --denominator 2 --jobs 1"],
    "certify": ["", "--method enumerate"],
    "export": ["-o out.lp", "-o out.vipr"],
    "plot": ["selectability -o out.svg", "graph -o out.svg"],
    "refute": ["0.9"],
    "search": ["--steps 1 --jobs 1"],
    "suite": ["--count 1 --max-size 3 -o out.jsonl"],
    "tightness": ["--refute 0.9"],
}
FIRST = """
def first(instance, order, active):
    return [i for i in order if i in active and instance.is_feasible([i])][:1]
"""
COMMANDS = typer.main.get_command(build_app([])).commands


class Model(NamedTuple):
    flag: str  # by which a command that takes no instance is asked for it
    word: str
    instance: verify.Instance

    @property
    def names(self):
        """A refusal has one of these."""
        return {self.word, self.instance.arrival.name} if self.flag == "--order" else {self.word}


def kind_sample(kind):
    """The first generated instance in which the elements compete."""
    for seed in range(100):
        pick = random.Random(seed).randint
        family = generate.constraint(pick, kind, 3)
        instance = verify.Instance(family, generate.point(pick, family, 4))
        if all(instance.x) and not instance.is_feasible(range(3)):
            return instance
    raise AssertionError(f"no sample of {kind}")


MODELS = {word: Model("--order", word, verify.load(PLAIN, order=word)) for word in ORDER_WORDS}
MODELS |= {kind: Model("--type", kind, kind_sample(kind)) for kind in KINDS}
MODELS |= {
    f"{key}-{k}": Model(f"--{key}", key, verify.load(PLAIN | sample))
    for key in MODEL_KEYS
    for k, sample in enumerate(KEY_SAMPLES[key])
}


@cache
def certified(instance):
    return verify.certify(instance)


def arguments_for(command, model):
    """How this command is given the model, or None if it cannot be."""
    parameters = {parameter.name: parameter for parameter in command.params}
    if "source_instance" in parameters:
        return ["instance.json"]
    if {"certificate", "files"} & set(parameters):
        return ["certificate.json"]
    if "suite" in parameters:
        return ["suite.jsonl", "suite.jsonl"]
    for parameter in command.params:
        if model.flag in parameter.opts:
            return [model.flag] if parameter.is_flag else [model.flag, model.word]
    return None


WALK = [
    pytest.param(name, job.split() + given, model, id=f"{name} {job}: {label}")
    for name, command in COMMANDS.items()
    for job in JOBS.get(name, [""])
    for label, model in MODELS.items()
    if (given := arguments_for(command, model)) is not None
]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    def titles_only(figure, file, **options):
        file.write(figure.get_suptitle().encode())

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(Figure, "savefig", titles_only)  # rendering is slow, and tested elsewhere
    monkeypatch.setattr(annealing, "_POLISH", annealing._POLISH._replace(sweeps=10))  # likewise
    Path("first.py").write_text(FIRST)


@pytest.mark.parametrize(("name", "arguments", "model"), WALK)
def test_a_right_answer_or_a_refusal_by_name(name, arguments, model, cli, folder):
    result = certified(model.instance)
    Path("instance.json").write_text(json.dumps(model.instance.to_dict()))
    Path("certificate.json").write_text(json.dumps(result.certificate.to_dict()))
    row = {"id": 0, "instance": model.instance.to_dict(), "value": str(result.value)}
    Path("suite.jsonl").write_text(json.dumps(row))
    as_json = any("--json" in parameter.opts for parameter in COMMANDS[name].params)
    outcome = cli(name, *arguments, *(["--json"] if as_json else []))

    assert "Traceback" not in outcome.err
    if outcome.status == 2:
        unplottable = "graph" in arguments and model.instance.constraint.kind in outcome.err
        assert unplottable or any(word in outcome.err for word in model.names), outcome.err
        return
    answer = outcome.json if as_json else outcome.out
    disproved = as_json and answer.get("holds") is False  # as a lemma may be, outside matroids
    assert outcome.status == int(disproved), outcome
    assert not (disproved and model.instance.constraint.is_matroid)
    ANSWERS.get(name, states_the_optimum)(answer, model, result.value)


def states_the_optimum(answer, model, optimum):
    assert Fraction(answer["optimum"]) == optimum
    if "instance" in answer:
        keeps_the_model(answer["instance"], model)


def keeps_the_model(document, model):
    instance = verify.load(document)
    assert model.word in {instance.constraint.kind, *instance.model_keys} or (
        instance.arrival.name == model.instance.arrival.name and model.flag == "--order"
    )
    return instance


def audit(answer, model, optimum):
    states_the_optimum(answer, model, optimum)
    assert answer["exact"]
    assert Fraction(answer["value"]) <= optimum


def census(answer, model, optimum):
    worst = verify.load(answer["worst"])
    if model.flag != "--type":  # a census of matroids lists their bases
        keeps_the_model(answer["worst"], model)
    assert Fraction(answer["minimum"]) == certified(worst).value


def compare(answer, model, optimum):
    assert (answer["holds"], answer["checked"]["value"]) == (True, 1)


def explain(answer, model, optimum):
    assert answer.startswith(model.instance.describe())
    assert f"Hence c* = {optimum}." in answer


def export(answer, model, optimum):
    if Path("out.vipr").exists():
        assert f"RTP range {optimum} {optimum}" in Path("out.vipr").read_text()
        return
    solver = highspy.Highs()
    solver.silent()
    solver.readModel("out.lp")
    solver.run()
    assert solver.getInfo().objective_function_value == pytest.approx(float(optimum))


def models(answer, model, optimum):
    rows = {row["order"]: row["optimum"] for row in answer["models"]}
    assert Fraction(rows[model.instance.arrival.name]) == optimum


def plot(answer, model, optimum):
    titles = " ".join(Path("out.svg").read_text(encoding="utf-8").split())
    assert titles.startswith(f"c* = {optimum}")
    assert model.instance.describe() in titles


def prophet(answer, model, optimum):
    keeps_the_model(answer["instance"], model)
    assert Fraction(answer["optimal_scheme"]["selectability"]) == optimum


def finds_an_instance(answer, model, optimum):
    found = certified(keeps_the_model(answer["instance"], model))
    assert Fraction(answer.get("lower", 0)) <= found.value <= Fraction(answer["upper"])


def suite(answer, model, optimum):
    row = json.loads(Path("out.jsonl").read_text())
    assert Fraction(row["value"]) == certified(keeps_the_model(row["instance"], model)).value


def write(answer, model, optimum):
    assert verify.load(json.loads(answer)) == model.instance


ANSWERS = {
    check.__name__: check
    for check in (audit, census, compare, explain, export, models, plot, prophet, suite, write)
} | dict.fromkeys(("refute", "search", "tightness"), finds_an_instance)


@pytest.mark.parametrize("label", [label for label in MODELS if label not in KINDS])
def test_falling_back_to_a_model_of_the_paper_would_show(label):
    instance = MODELS[label].instance
    plain = verify.Instance(instance.constraint, instance.x, polytope="none")
    others = [m.name for m in PAPER_ARRIVALS if m is not type(instance.arrival)]
    if instance.model_keys and instance.polytope == "hull":
        others = [m.name for m in PAPER_ARRIVALS]
    values = [certified(plain.replace(order=order)).value for order in others]
    assert certified(instance).value not in values


def test_only_these_commands_take_no_model():
    assert set(COMMANDS) - {case.values[0] for case in WALK} == {"adapter", "list", "schema"}
