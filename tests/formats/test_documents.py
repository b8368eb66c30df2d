"""JSON, TOML and YAML."""

import json
from fractions import Fraction

import pytest

import verify
from tests.support import DATA
from verify.formats.instances import read_document

UNIFORM = "constraint: {type: uniform, rank: 1}\n"


def test_keys_and_keywords_in_any_case(read):
    found = read("a.json", '{" X ": ["1"], "Constraint": {"TYPE": " Uniform", "Rank": "1.0"}}')
    assert found == verify.Instance({"type": "uniform", "rank": 1}, [1])


def test_a_document_is_not_validated():
    document = read_document({"Distributions": [[1]], "$schema": "instance.json"})
    assert document == {"distributions": [[1]]}


def test_yaml_words_stay_text(read):
    found = read("a.yml", UNIFORM + "x: [0, 0, 0, 0, 010e-2]\nelements: [no, on, 010, 1:30, 1e3]")
    assert found.elements == ("no", "on", "010", "1:30", "1e3")
    assert found.x[-1] == Fraction(1, 10)


def test_yaml_aliases_and_revlex(read):
    found = read("a.yaml", "constraint: {type: revlex, revlex: 0**, rank: 2}\nx: [&p 1/2, *p, 1]")
    assert found.x == (Fraction(1, 2), Fraction(1, 2), 1)
    assert found.constraint.to_dict() == {"type": "bases", "bases": [[0, 2], [1, 2]]}


def test_toml_numbers_and_strings(read):
    name = "a.b" * 40 + "1" * 700
    found = read(
        "a.toml",
        f"name = '{name}' # {name}\nx = [0.000_1, +1]\nconstraint.type = 'uniform'\n"
        f'constraint.rank = 1_0\nelements = ["""{name}""", "\\"{name}"]',
    )
    assert (found.name, found.elements) == (name, (name, f'"{name}'))
    assert (found.x, found.constraint.start) == ((Fraction(1, 10_000), 1), (10,))


@pytest.mark.parametrize(
    ("suffix", "content", "message"),
    [
        ("json", '{"x": [1], "x": [0]}', "the key 'x' appears twice"),
        ("json", '{"x": [1], "X": [0]}', "the key 'x' twice"),
        ("yaml", "x: [1]\nx: [0]", "the key 'x' appears twice"),
        ("toml", "x = [1]\nx = [0]\n", "line 2.*a key appears twice"),
        ("json", '{"constraint": {}, "x": [NaN]}', r"x\[0\] .* finite"),
        ("json", '{"constraint": {}, "x": [-Infinity]}', r"x\[0\] .* finite"),
        ("toml", "constraint = {}\nx = [nan]", r"x\[0\] must be a number"),
        ("yaml", UNIFORM + "x: [.inf]", r"x\[0\] must be a number"),
        ("yaml", UNIFORM + "x: [true]", r"x\[0\] must be a number"),
        ("json", '{"x": [1,\n]}', "remove the comma"),
        ("json", '{"x":\n [1/2]}', "line 2, column 4.*in quotation marks"),
        ("toml", "x = [90%]", "in quotation marks"),
        ("json", "// x\n{}", "remove the comment"),
        ("json", "{'x': [1]}", "double quotation marks"),
        ("json", "{“x”: [1]}", "straight quotation marks"),
        ("json", '{"x": [1', "cut short"),
        ("json", "[1]", "must be an object"),
        ("yaml", "constraint:\n\ttype: uniform", "line 2.*not tabs"),
        ("yaml", "revlex: **0", "starts with \\*"),
        ("yaml", "x: *nothing", "has no anchor"),
        ("yaml", "x: &loop [*loop]", "has no anchor"),
        ("yaml", "x: !!python/name:os.getcwd", "not plain data"),
        ("yaml", "x: [1]\n---\nx: [0]", "one YAML document, found 2"),
        ("yaml", "[1]: 2", "a key must be a word"),
        ("yaml", UNIFORM + "x: [1]\noder: random", "did you mean 'order'"),
        ("toml", "[constraint]\ntype = 'uniform'\nrank = 1\nx = [1]", "put it above"),
    ],
)
def test_a_fault_is_named(read, suffix, content, message):
    with pytest.raises(verify.InputError, match=message):
        read(f"a.{suffix}", content)


def test_a_certificate_stands_for_its_instance():
    path = DATA / "frozen" / "certificate-v1-pair.json"
    assert verify.load(path).to_dict() == json.loads(path.read_text())["instance"]
    with pytest.raises(verify.InputError, match="unknown certificate version 3"):
        verify.load(json.loads(path.read_text()) | {"version": 3})


def test_vertices_that_the_checker_tells_apart_stay_apart():
    constraint = {"type": "graphic", "edges": [["a", "a "], [1, "1.0"], ["", "b"]]}
    instance = {"constraint": constraint, "x": ["1"] * 3}
    found = verify.load({"format": "ocrs-certificate", "version": 1, "instance": instance})
    assert found.is_feasible([0, 1, 2])
