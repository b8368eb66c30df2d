"""`suite` writes right answers, and `compare` judges other answers by what they achieve."""

import csv
import json
from fractions import Fraction as F

import pytest

import verify
from verify import compare_results, make_suite
from verify.crossval import generate
from verify.crossval.suite import DEFAULT_KINDS
from verify.model.arrivals import ORDER_WORDS
from verify.model.constraints import KINDS

RANK_ONE = {"type": "uniform", "rank": 1}
PAIR = {"id": "pair", "instance": {"constraint": RANK_ONE, "x": ["1/2", "1/2"]}, "value": "2/3"}
TWO_PAIRS = {
    "id": "two",
    "instance": {
        "constraint": {"type": "matching", "edges": [[0, 1], [0, 1], [2, 3], [2, 3]]},
        "x": ["1/2"] * 4,
    },
    "value": "2/3",
}


@pytest.fixture(scope="module")
def suite():
    return list(make_suite(27, max_size=4))


@pytest.fixture
def suite_file(suite, tmp_path):
    path = tmp_path / "suite.jsonl"
    path.write_text("".join(json.dumps(row) + "\n" for row in suite))
    return path


def floats(value):
    return [floats(entry) for entry in value] if isinstance(value, list) else float(F(value))


def answers(suite):
    keys = ("value", "y", "q", "lambda", "columns")
    return [{"id": row["id"]} | {k: floats(row[k]) for k in keys if row[k]} for row in suite]


def test_a_suite_is_seeded_and_covers_every_kind_and_order(cli, suite):
    written = cli("suite", "--count", 27, "--max-size", 4).out
    assert [json.loads(line) for line in written.splitlines()] == suite
    assert list(make_suite(5, max_size=4, seed=1)) != suite[:5]
    assert {row["instance"]["constraint"]["type"] for row in suite} == set(DEFAULT_KINDS)
    orders = [row["instance"]["order"] for row in suite]
    assert (orders.count("random"), orders.count("offline")) == (9, 9)


def test_every_constraint_type_can_be_generated():
    rows = list(make_suite(len(KINDS), max_size=3, kinds=list(KINDS)))
    assert [row["instance"]["constraint"]["type"] for row in rows] == list(KINDS)
    assert compare_results(rows, rows, tolerance=0)


def test_a_type_without_a_generator_is_refused_by_name(monkeypatch):
    monkeypatch.delitem(generate._SPECS, "laminar")
    with pytest.raises(verify.InputError, match="'laminar' cannot be generated"):
        list(make_suite(1, kinds="laminar"))


def test_the_answers_agree_with_literal_enumeration():
    for row in make_suite(18, max_size=3, orders="fixed offline"):
        assert verify.certify(row["instance"], method="enumerate").value == F(row["value"])


def test_a_suite_agrees_with_itself_exactly(suite):
    assert compare_results(suite, suite, tolerance=0).to_dict()["holds"]


def test_rounded_answers_agree_within_the_tolerance_only(suite):
    assert compare_results(suite, answers(suite), tolerance=1e-12)
    assert not compare_results(suite, answers(suite), tolerance=1e-25)


@pytest.mark.parametrize("separator", [",", ";", "\t"])
def test_csv(cli, suite, suite_file, tmp_path, separator):
    path = tmp_path / "results.csv"
    with path.open("w", newline="", encoding="utf-8-sig") as file:
        writer = csv.writer(file, delimiter=separator)
        writer.writerow(["ID", "c", "y", "lambda", "columns", "q0", "q1", "q2", "q3"])
        for row in answers(suite):
            weights = " ".join(map(str, row["lambda"]))
            head = [float(row["id"]), row["value"], row.get("y"), weights, row["columns"]]
            writer.writerow(head + row["q"])
    done = cli("compare", suite_file, path, "--json")
    duals = sum(row["y"] is not None for row in suite)
    assert (done.status, done.json["disagreements"]) == (0, [])
    assert done.json["checked"] == {"value": 27, "y": duals, "q": 27, "lambda": 27}


def test_disagreements_come_smallest_first_and_missing_rows_are_reported(cli, suite, suite_file):
    wrong = [{"id": row["id"], "value": row["value"] + 1e-4} for row in answers(suite)[2:]]
    path = suite_file.with_name("results.jsonl")
    path.write_text("\n".join(map(json.dumps, wrong)))
    done = cli("compare", suite_file, path, "--json")
    sizes = [len(entry["instance"]["x"]) for entry in done.json["disagreements"]]
    assert (done.status, len(sizes), sorted(done.json["missing"])) == (1, 25, ["0", "1"])
    assert sizes == sorted(sizes) != [len(row["x"]) for row in suite[2:]]
    lenient = cli("compare", suite_file, path, "--tolerance", "1e-3")
    assert (lenient.status, "2 missing" in lenient.out) == (1, True)


@pytest.mark.parametrize("y", [["2/3", "4/3", 0, 0], [0, 0, "2/3", "4/3"], ["1/3", "2/3"] * 2])
def test_any_optimal_dual_is_accepted(y):
    assert compare_results([TWO_PAIRS], [{"id": "two", "y": y}], tolerance=0)


COLUMNS = [[0.5, 0.25], [0, 0.5]]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ({"value": float("nan")}, "must be a number"),
        ({"value": 2 / 3, "optimum": 0.5}, "it is 0.5"),
        ({"dual": [1, 1], "y": [2 / 3, 4 / 3]}, "bounds c* by 0.75"),
        ({"y": [1, 1]}, "bounds c* by 0.75"),
        ({"y": [1 / 3, 2 / 3]}, "not 1"),
        ({"y": [-1, 3]}, "negative"),
        ({"y": [2]}, "has 1 entries"),
        ({"q": [0.5, 0.25]}, "element 1 selectability 0.5"),
        ({"q": [0.4, 0.4]}, "out of reach"),
        ({"q": [0.6, 0.4]}, "more often than it is active"),
        ({"lambda": [0.5, 0.5], "columns": COLUMNS}, "element 0 selectability 0.5"),
        ({"lambda": [1, 1], "columns": COLUMNS}, "sums to 2"),
        ({"lambda": [2, -1], "columns": COLUMNS}, "negative"),
        ({"lambda": [1], "columns": [[0.5, 0.5]]}, "column 0 is out of reach"),
        ({"lambda": [1], "columns": COLUMNS}, "2 columns"),
        ({"answer": 2 / 3}, "none of value"),
    ],
)
def test_each_wrong_answer_is_named(row, message):
    right = {"y": [2 / 3, 4 / 3], "q": [1 / 3] * 2, "lambda": [2 / 3, 1 / 3], "columns": COLUMNS}
    assert compare_results([PAIR], [{"id": "pair"} | right])
    (found,) = compare_results([PAIR], [{"id": "pair"} | row]).disagreements
    assert message in found.message


def test_repeated_and_unknown_ids_are_reported():
    found = compare_results([PAIR], [PAIR, PAIR, TWO_PAIRS]).disagreements
    assert [entry.message for entry in found] == ["it has 2 rows", "the suite has no such id"]


@pytest.mark.parametrize(
    ("content", "status", "message"),
    [
        (b"", 1, "27 missing"),
        (b'{"id": 0, "value": 1}\n{"id": 1, "val', 2, "line 2, column"),
        (b"value\n0.5\n", 2, 'has no "id"'),
        (b"id,y\n0,0.5,0.5\n", 2, "under no column name"),
        (b"id,value,value\n", 2, "twice"),
        (b"\x80\x81", 2, "no header row"),
    ],
)
def test_bad_results(cli, suite_file, content, status, message):
    path = suite_file.with_name("results")
    path.write_bytes(content)
    done = cli("compare", suite_file, path)
    assert (done.status, message in done.out + done.err) == (status, True)


@pytest.mark.parametrize(
    ("arguments", "status"),
    [(["--count", 0], 2), (["--max-size", 99], 3), (["--types", "grafic"], 2), (["--json"], 2)],
)
def test_bad_suite_options(cli, arguments, status):
    assert cli("suite", *arguments).status == status


def test_every_order_can_be_generated_and_judged():
    rows = list(make_suite(len(ORDER_WORDS), max_size=3, kinds="uniform", orders=ORDER_WORDS))
    assert [row["instance"]["order"] for row in rows[-3:]] == ["unknown", "adaptive", "almighty"]
    assert compare_results(rows, rows, tolerance=0).checked["q"] == len(rows) - 2
    assert compare_results(rows, rows, tolerance=0)
    with pytest.raises(verify.InputError, match="judging q does not support the order 'adaptive'"):
        compare_results(rows, [{"id": rows[-2]["id"], "q": rows[-2]["x"]}])


def test_a_vanishing_element_has_the_demand_1():
    case = {"id": 0, "instance": {"constraint": RANK_ONE, "x": [1, 0], "vanishing": True}}
    suite, right = [case | {"value": "1/2"}], {"id": 0, "optimum": 0.5, "y": [0.5, 0.5]}
    assert compare_results(suite, [right | {"q": [0.5, 0.5]}]).checked["value"] == 1
    assert compare_results(suite, [right | {"q": [0.5, 0.5]}])
    assert not compare_results(suite, [right | {"q": [0.5, 0]}])
    assert not compare_results(suite, [right | {"y": [1, 0]}])


def test_an_empty_mixture_is_judged_under_any_tolerance():
    case = {"id": 0, "instance": {"constraint": RANK_ONE, "x": [1]}, "value": 1}
    empty = [{"id": 0, "lambda": [], "columns": []}]
    assert [compare_results([case], empty, tolerance=t).holds for t in (0, 1)] == [False, True]
