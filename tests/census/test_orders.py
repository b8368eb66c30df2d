from fractions import Fraction
from itertools import permutations

import pytest

import verify
from verify.api import worst_order

INSTANCES = {
    "forest": (
        {"type": "graphic", "edges": [[0, 1], [1, 2], [0, 2], [2, 3], [0, 3]]},
        ["1/2", "1/2", "1", "1/2", "1/2"],
        15,
    ),
    "cycle": ({"type": "matching", "edges": [[0, 1], [1, 2], [2, 3], [3, 0]]}, ["1/2"] * 4, 3),
    "knapsack": ({"type": "knapsack", "sizes": [1, 2, 2, 3], "capacity": 4}, ["1/3"] * 4, 12),
    "uneven": ({"type": "uniform", "rank": 1}, ["1/10", "1/5", "0", "7/10"], 6),
    "idle": ({"type": "uniform", "rank": 1}, ["0", "0"], 1),
    "empty": ({"type": "uniform", "rank": 0}, [], 1),
}


@pytest.mark.parametrize("name", INSTANCES)
def test_agrees_with_trying_every_order(name):
    constraint, x, orders = INSTANCES[name]
    instance = verify.Instance(constraint, x, "random")
    values = [verify.certify(instance, order=o).value for o in permutations(range(len(x)))]
    found = worst_order(instance)
    assert (found.value, found.best, found.orders) == (min(values), max(values), orders)
    assert verify.certify(instance, order=found.order).value == found.value


def test_many_interchangeable_elements():
    """In rank 1, c* = 1 / (1 + the sum of all x but the last), so the least x comes last."""
    x = ["0", "1/40", *["1/20"] * 17]
    found = worst_order({"constraint": {"type": "uniform", "rank": 1}, "x": x})
    assert (found.orders, found.value) == (18, Fraction(20, 37))
    assert found.order[-2:] == (1, 0)


def test_command(cli, tmp_path):
    done = cli("certify", "hat:2", "--order", "worst", "-o", tmp_path / "c.json", "--json")
    verdict = verify.check(tmp_path / "c.json")
    assert (done.status, done.json["value"], done.json["orders"]) == (0, "14/19", 15)
    assert verdict.lower == Fraction(14, 19)
    assert list(verdict.certificate.instance.order) == done.json["order"]


def test_the_claim_is_judged_in_the_worst_order(cli):
    assert cli("certify", "hat:2", "--claim", "3/4").status == 0
    done = cli("certify", "hat:2", "--claim", "3/4", "--order", " Worst")
    assert done.status == 1
    assert "Orders up to symmetry: 15. The best has c* = 4/5" in done.out


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["hat:20"], 3, "the limit is 100,000"),
        (["hat:2", "--max-orders", 14], 3, "15 orders up to symmetry"),
        (["hat:2", "--gap", "1e-3"], 2, "exact values"),
        (["hat:2", "--time-limit", 5], 2, "exact values"),
    ],
)
def test_refusals(cli, arguments, status, message):
    done = cli("certify", *arguments, "--order", "worst")
    assert (done.status, message in done.err) == (status, True)
