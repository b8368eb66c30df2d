import re
import shutil
import subprocess
from dataclasses import replace
from fractions import Fraction

import highspy
import pytest

import verify
from tests.present.samples import marked_up
from tests.support import MODELS, SMALL
from verify.export.formulations import build_program
from verify.export.vipr import vipr_lines

RANK_ONE = {"type": "uniform", "rank": 1}
CORNERS = {
    "sure": ({"constraint": RANK_ONE, "x": ["0", "1"]}, "1"),
    "loop": ({"constraint": {"type": "graphic", "edges": [[0, 0], [0, 1]]}, "x": [0, "1/2"]}, "1"),
    "none": ({"constraint": RANK_ONE, "x": []}, "1"),
    "rank-0": ({"constraint": {"type": "uniform", "rank": 0}, "x": [0]}, "1"),
}
CASES = [
    pytest.param(case["instance"], "flow", case["value"], id=name) for name, case in SMALL.items()
]
CASES += [
    pytest.param(case["instance"], "flow", case["value"], id=name)
    for name, case in MODELS.items()
    if "hat-2" not in name and "doubled" not in name
]
for order in ("forward-backward", "unknown", "adaptive", "almighty"):
    for name, (instance, value) in CORNERS.items():
        CASES.append(pytest.param(instance | {"order": order}, "flow", value, id=f"{name}-{order}"))
for model in ("flow", "literal"):
    for order, half in (([2, 1, 0], "2/3"), ("random", "3/4"), ("offline", "3/4")):
        point = {"constraint": RANK_ONE, "x": ["1/2", "0", "1/2"], "order": order}
        CASES.append(pytest.param(point, model, half, id=f"zero-{model}-{order}"))
        for name, (instance, value) in CORNERS.items():
            ordered = instance | ({"order": order} if isinstance(order, str) else {})
            CASES.append(pytest.param(ordered, model, value, id=f"{name}-{model}-{order}"))
CASES.append(pytest.param(verify.load("hat:1").to_dict(), "literal", "6/7", id="hat-literal"))


@pytest.fixture
def export(cli, tmp_path):
    def run(instance, name, *options):
        verify.save(verify.load(instance), tmp_path / "instance.json")
        outcome = cli("export", tmp_path / "instance.json", "-o", tmp_path / name, *options)
        assert (outcome.status, outcome.out) == (0, "")
        assert all(line.startswith("note: x = 0 leaves") for line in outcome.err.splitlines())
        return tmp_path / name

    return run


def optimum(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue(), highs.getNumCol()


def proved_by_vipr(content):
    """The optimum that a VIPR 1.0 file with one solution and one `lin` step proves."""
    words = iter(re.sub(r"\A(%.*\n)*", "", content).split())

    def expect(phrase):
        assert [next(words) for _ in phrase.split()] == phrase.split()

    def vector():
        return {int(next(words)): Fraction(next(words)) for _ in range(int(next(words)))}

    expect("VER 1.0 VAR")
    names = [next(words) for _ in range(int(next(words)))]
    expect("INT 0 OBJ max")
    objective = vector()
    assert objective == {names.index("c"): 1}
    expect("CON")
    count, bounds = int(next(words)), int(next(words))
    rows = [(next(words), next(words), int(next(words)), vector()) for _ in range(count)]
    assert len({row[0] for row in rows}) == count
    assert [len(row[3]) == 1 for row in rows] == [k < bounds for k in range(count)]
    expect("RTP range")
    value = next(words)
    expect(f"{value} SOL 1 scheme")
    point = vector()
    for _, sense, bound, terms in rows:
        total = sum(a * point.get(j, 0) for j, a in terms.items())
        assert {"L": total <= bound, "E": total == bound, "G": total >= bound}[sense]
    assert point.get(names.index("c"), 0) == Fraction(value)
    expect(f"DER 1 dual L {value} OBJ {{ lin")
    left, right = dict.fromkeys(range(len(names)), 0), 0
    for k, factor in vector().items():
        _, sense, bound, terms = rows[k]
        assert {"L": factor > 0, "E": True, "G": factor < 0}[sense]
        right += factor * bound
        for j, a in terms.items():
            left[j] += factor * a
    assert ({j: a for j, a in left.items() if a}, right) == (objective, Fraction(value))
    assert list(words) == ["}", "-1"]
    return value


@pytest.mark.parametrize(("instance", "model", "value"), CASES)
def test_the_optimum_is_the_known_value(export, instance, model, value):
    path = export(instance, "model.lp", "--model", model)
    found, variables = optimum(path)
    assert found == pytest.approx(float(Fraction(value)), abs=1e-6)
    assert variables == build_program(verify.load(instance), model).variables
    body = [line for line in path.read_text().splitlines() if not line.startswith("\\")]
    assert all(re.fullmatch(r"[\w :<=+-]{1,79}", line) for line in body)
    assert proved_by_vipr(export(instance, "model.vipr", "--model", model).read_text()) == value


@pytest.mark.skipif(not shutil.which("esolver"), reason="QSopt_ex is not installed")
@pytest.mark.parametrize("name", SMALL)
def test_qsopt_finds_the_exact_value(export, tmp_path, name):
    path, solution = export(SMALL[name]["instance"], "model.lp"), tmp_path / "model.sol"
    subprocess.run(["esolver", "-L", "-O", solution, path], check=True, capture_output=True)
    assert f"Value = {SMALL[name]['value']}\n" in solution.read_text()


@pytest.mark.parametrize(
    ("part", "name", "change", "where"),
    [
        ("point", "c", 1, "row keep0"),
        ("point", "c", -1, "the objective"),
        ("point", "p1", 1, "row flow1"),
        ("multipliers", "keep0", -1, "variable c"),
        ("multipliers", "unit", -1, "row unit"),
        ("multipliers", "flow0", 1, "the objective"),
    ],
)
def test_a_proof_that_is_slightly_wrong_is_never_written(part, name, change, where):
    program = build_program(verify.load("pair:1/10"))
    proof = program.solve()
    entries = dict(getattr(proof, part))
    entries[name] = entries.get(name, 0) + Fraction(change, 10**40)
    with pytest.raises(verify.VerifyError, match=where):
        next(vipr_lines(program, replace(proof, **{part: entries})))


def test_interchangeable_elements_are_counted(export):
    found, variables = optimum(export("equal:100", "model.lp"))
    assert (found, variables) == (pytest.approx(1 - 0.99**100), 201)


def test_labels_stay_in_comments(export):
    instance = marked_up().instance
    for name, mark in (("model.lp", "\\"), ("model.vipr", "%")):
        files = [instance, instance.replace(name=None, elements=None)]
        labelled, bare = (export(i, name).read_text(encoding="ascii").splitlines() for i in files)
        assert any(r'"a\nEnd\u001b[0m"' in line for line in labelled)
        assert [x for x in labelled if x[0] != mark] == [x for x in bare if x[0] != mark]


def test_long_coefficients_are_exact_and_come_with_a_warning(cli):
    status, out, err = cli("export", "pair:1e-5000")
    assert (status, f"{'9' * 5000} w0" in out) == (0, True)
    assert "floating-point solver" in err


@pytest.mark.parametrize(
    ("arguments", "status", "cause"),
    [
        ("hat:3 --format mps", 2, "unknown format"),
        ("hat:3 --model flo", 2, "did you mean 'flow'"),
        ("hat:3 --model literal", 3, "Φ*"),
        ("hat:3 --max-states 3", 3, "states"),
        ("hat:3 --max-states 20 --format vipr", 3, "variables"),
        ("uniform:2:60 --order offline", 3, "states"),
        ("uniform:5:10 --order offline --max-states 1024", 3, "variables"),
    ],
)
def test_refusals_leave_no_file(cli, tmp_path, arguments, status, cause):
    outcome = cli("export", *arguments.split(), "-o", tmp_path / "model.lp")
    assert (outcome.status, list(tmp_path.iterdir())) == (status, [])
    assert cause in outcome.err


def test_x_must_lie_in_the_polytope(cli, tmp_path):
    verify.save(verify.Instance(RANK_ONE, ["2/3", "2/3"]), tmp_path / "outside.json")
    status, out, err = cli("export", tmp_path / "outside.json")
    assert (status, out, "polytope" in err) == (2, "", True)
