"""The JSON Schemas accept every example, and refuse what has the wrong shape."""

import json

import pytest
from jsonschema import Draft202012Validator

import verify
from tests.support import DATA, MODELS, ROOT, SMALL
from verify.formats.documents import read_toml, read_yaml

PAIR = json.loads((DATA / "frozen" / "certificate-v1-pair.json").read_text())
READERS = {".json": json.loads, ".toml": read_toml, ".yaml": read_yaml}


@pytest.fixture
def schema(cli):
    def validator(name):
        document = cli("schema", name).json
        Draft202012Validator.check_schema(document)
        return Draft202012Validator(document)

    return validator


def test_every_example_instance(schema):
    validator = schema("instance")
    paths = [*(ROOT / "instances").rglob("*.*"), *(DATA / "frozen").glob("instance-graph.*")]
    for path in paths:
        if path.suffix in READERS:
            validator.validate(READERS[path.suffix](path.read_text(encoding="utf-8")))
        elif path.suffix != ".md":
            validator.validate(verify.load(path).to_dict())
    for case in [*SMALL.values(), *MODELS.values()]:
        validator.validate(case["instance"])


def test_every_example_certificate(schema):
    validator = schema("certificate")
    for path in [*(ROOT / "certificates").rglob("*.json"), *DATA.glob("frozen/certificate-*")]:
        validator.validate(json.loads(path.read_text(encoding="utf-8")))


def test_certificates_of_every_kind_and_policy(schema):
    validator = schema("certificate")
    results = [verify.certify(SMALL[name]["instance"]) for name in SMALL if "-fixed" in name]
    results += [verify.certify("pair", order=o, method="enumerate") for o in ("random", "offline")]
    results += [
        verify.certify(case["instance"]) for case in MODELS.values() if len(case["value"]) < 6
    ]
    for result in results:
        validator.validate(result.certificate.to_dict())


def test_distributions_take_the_place_of_x(schema):
    forms = [3, [[1, "1/2"], {"value": 0, "probability": 0.5}], {"2": "1"}]
    document = {"constraint": PAIR["instance"]["constraint"], "distributions": forms}
    assert schema("instance").is_valid(document)
    assert not schema("instance").is_valid(document | {"x": [0, 0, 0]})


@pytest.mark.parametrize(
    "change",
    [
        {"oder": "random"},
        {"order": "worst"},
        {"order": [0, 0]},
        {"x": ["half", "1/2"]},
        {"x": [True, 0]},
        {"constraint": {"type": "uniform"}},
        {"constraint": {"type": "uniform", "rank": -1}},
        {"constraint": {"type": "uniform", "rank": 1, "edges": []}},
        {"constraint": {"type": "graphic", "edges": [[0, 1], [0]]}},
        {"constraint": {"type": "sets", "sets": []}},
        {"decomposition": [{"weight": "1"}]},
    ],
)
def test_a_bad_instance_is_refused_by_schema_and_reader_alike(schema, change):
    document = PAIR["instance"] | change
    assert not schema("instance").is_valid(document)
    assert not schema("certificate").is_valid(PAIR | {"instance": document})
    with pytest.raises(verify.InputError):
        verify.load(document)


@pytest.mark.parametrize(
    "change",
    [
        {"version": 3},
        {"instance": PAIR["instance"] | {"vanishing": True}},
        {"version": 2, "instance": PAIR["instance"] | {"vanishing": "yes"}},
        {"comment": ""},
        {"lower": "0.5"},
        {"lower": 0},
        {"lower": "0/1"},
        {"upper": "1/1"},
        {"dual": None},
        {"dual": ["-1", "19"]},
        {"scheme": []},
        {"scheme": [{"weight": "1", "values": ["1", "1"], "table": []}]},
        {"scheme": [{"weight": "1", "table": [{"seen": [], "accept": 0}]}]},
        {"instance": PAIR["instance"] | {"x": [0.9, 0.1]}},
        {"instance": PAIR["instance"] | {"order": "fixed"}},
    ],
)
def test_a_bad_certificate_is_refused_by_schema_and_checker_alike(schema, change):
    assert not schema("certificate").is_valid(PAIR | change)
    assert not verify.check(PAIR | change).valid


def test_an_unknown_schema(cli):
    assert "did you mean 'instance'" in cli("schema", "instanse").err
