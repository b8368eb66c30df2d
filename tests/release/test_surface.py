"""The flags, arguments and JSON answers of release 0.1.0, as `record.py` took them from it.

More may be added. If a test here fails, mend the product: the record does not change.
"""

import json
from operator import attrgetter
from pathlib import Path

import pytest

import verify
import verify.testing
from tests.release.record import ANY, flags, parameters

RELEASED = json.loads((Path(__file__).parent / "0.1.0.json").read_text())
# A file that some commands read, and the command that writes it.
WRITTEN_BY = {"--replay report.json": "-o report.json", "compare suite.jsonl": "-o suite.jsonl"}


def differences(released, now, where="answer"):
    """Where `now` has lost or changed something. Objects may gain keys, and named rows may grow."""
    if released == ANY:
        return
    if isinstance(released, dict) and isinstance(now, dict):
        for key, value in released.items():
            if key in now:
                yield from differences(value, now[key], f"{where}.{key}")
            else:
                yield f"{where}.{key} is gone"
    elif is_named_rows(released) and is_named_rows(now):
        yield from differences(by_name(released), by_name(now), where)
    elif isinstance(released, list) and isinstance(now, list) and len(released) == len(now):
        for k, pair in enumerate(zip(released, now, strict=True)):
            yield from differences(*pair, f"{where}[{k}]")
    elif (type(released), released) != (type(now), now):
        yield f"{where} was {released!r} and is {now!r}"


def is_named_rows(value):
    return isinstance(value, list) and value and isinstance(value[0], dict) and "name" in value[0]


def by_name(rows):
    return {row["name"]: row for row in rows}


def test_additions_pass_and_changes_do_not():
    released = {"a": [1, ANY], "rows": [{"name": "p", "holds": True}]}
    grown = {"a": [1, 5], "b": 0, "rows": [{"name": "q"}, {"name": "p", "holds": True}]}
    assert list(differences(released, grown)) == []
    assert list(differences(released, {"a": [True, 5], "rows": [{"name": "p"}]})) == [
        "answer.a[0] was 1 and is True",
        "answer.rows.p.holds is gone",
    ]


@pytest.mark.parametrize("line", RELEASED["commands"])
def test_a_command_answers_as_released(line, cli, folder):
    for reading, writing in WRITTEN_BY.items():
        if reading in line:
            cli(*next(other for other in RELEASED["commands"] if writing in other).split())
    outcome, released = cli(*line.split()), RELEASED["commands"][line]
    assert list(differences(released["answer"], outcome.json)) == []
    assert outcome.status == released["status"]


@pytest.mark.parametrize(
    ("line", "content"),
    [
        ("explain pair.cert.json --format latex --rows 2 --algorithms 1 -o out", "documentclass"),
        ("export pair:1/10 --format lp -o out", "Maximize"),
        ("export pair:1/10 --format vipr -o out", "RTP"),
        ("write rides.csv --input-format csv --encoding utf-8 -o out", '"constraint"'),
        ("certify pair:1/10 -o out", '"version": 1'),
        ("census --size 2 --denominator 2 --jobs 1 --database run.db --csv out", "scheme_value"),
    ],
)
def test_a_command_writes_its_file(line, content, cli, folder):
    assert cli(*line.split()).status == 0
    assert content in (folder / "out").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", ["instance", "certificate"])
def test_the_schemas_keep_their_names(name, cli):
    assert "$schema" in cli("schema", name).json


def test_every_released_flag_is_taken():
    now = flags()
    lost = {name: set(old) - set(now[name]) for name, old in RELEASED["flags"].items()}
    assert {name: gone for name, gone in lost.items() if gone} == {}


@pytest.mark.parametrize("name", RELEASED["signatures"])
def test_every_released_call_binds(name):
    released = RELEASED["signatures"][name]
    now = parameters(attrgetter(name.removeprefix("verify."))(verify))
    assert now["positional"][: len(released["positional"])] == released["positional"]
    assert set(released["keyword"]) <= {*now["keyword"], *now["positional"]}
    assert set(now["required"]) <= set(released["required"])
