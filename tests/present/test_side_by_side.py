from fractions import Fraction
from xml.etree import ElementTree

import pytest

import verify
from tests.support import MODELS
from verify.present import side_by_side


def test_the_known_values_and_their_certificates(cli, tmp_path):
    folder, image = tmp_path / "proofs", tmp_path / "models.svg"
    outcome = cli("models", "uniform:2:4", "--json", "-o", folder, "--plot", image)
    values = {row["order"]: row["optimum"] for row in outcome.json["models"]}
    assert (outcome.status, outcome.json["holds"]) == (0, None)
    assert list(values)[:: len(values) - 1] == ["offline", "almighty"]
    for order in ("forward-backward", "unknown", "adaptive", "almighty"):
        assert values[order] == MODELS[f"{order}-rank-2"]["value"]
    for order, value in values.items():
        assert verify.check(folder / f"{order}.json").lower == Fraction(value)
    assert {*values, *values.values(), "1/2"} <= set(ElementTree.parse(image).getroot().itertext())


def test_the_instances_own_order_is_kept():
    backwards = verify.load("pair:1/10", order=[1, 0])
    found = verify.compare_models(backwards, orders=["fixed", "worst"])
    assert [row.value for row in found.rows] == [Fraction(10, 11), Fraction(10, 19)]
    hidden = MODELS["mixture-hidden"]
    (row,) = verify.compare_models(hidden["instance"], orders="mixture").rows
    assert row.value == Fraction(hidden["value"])


def test_batches_have_no_adversaries():
    batched = MODELS["batches-independent"]["instance"]
    found = verify.compare_models(batched)
    assert [row.order for row in found.rows] == ["offline", "random", "forward-backward", "fixed"]
    for order in ("adaptive", "worst"):
        with pytest.raises(verify.InputError, match="batches"):
            verify.compare_models(batched, orders=order)


@pytest.mark.parametrize(
    ("arguments", "status", "said"),
    [
        (
            "equal:3 --orders unknown,almighty --claim 0.50",
            1,
            "0.50 is FALSE. It fails for: almighty",
        ),
        ("equal:3 --orders almighty --claim 1/e", 0, "c* ≥ 1/e holds"),
        ("complete:5 --orders fixed,almighty", 3, "No value for almighty"),
        ("complete:5 --orders fixed,almighty --claim 1/2", 3, "is not settled"),
        ("complete:5 --orders fixed,almighty --claim 1", 1, "It fails for: fixed"),
        ("hat:2 --orders adaptive,worst --time-limit 0", 3, "adaptive was stopped early"),
        ("pair --orders mixture", 2, "it has none"),
        ("pair --orders ,", 2, "at least one order"),
        ("pair --time-limit -1", 2, "number of seconds"),
    ],
)
def test_the_exit_status(cli, arguments, status, said):
    outcome = cli("models", *arguments.split())
    assert (outcome.status, said in outcome.out + outcome.err) == (status, True)


def test_an_interruption_ends_one_row(monkeypatch):
    def interrupted(*arguments, **options):
        raise KeyboardInterrupt

    monkeypatch.setattr(side_by_side, "worst_order", interrupted)
    found = verify.compare_models("pair:1/2", orders=["worst", "fixed"], interruptible=True)
    assert ([row.value for row in found.rows], bool(found)) == ([None, Fraction(2, 3)], False)


def test_an_upper_claim_is_tested_and_drawn_under_each_model(cli, tmp_path):
    image, orders = tmp_path / "models.svg", "fixed,worst,almighty"
    outcome = cli("models", "equal:3", "--orders", orders, "--at-most", "0.50", "--plot", image)
    assert outcome.status == 1
    assert "The claim c* ≤ 0.50 is FALSE. It fails for: fixed, worst." in outcome.out
    assert "no fixed order of its own" in outcome.out  # equal:3 is in random order
    assert "claimed at most 1/2" in set(ElementTree.parse(image).getroot().itertext())
    assert verify.compare_models("equal:3", orders="almighty", at_most="1/2")


@pytest.mark.parametrize("command", [["models", "--orders", "fixed"], ["export"]])
def test_an_unconstrained_element_is_pointed_out(cli, command):
    assert "leaves element 1 unconstrained" in cli(*command, "--rank", "1", "--x", "1,0").err
