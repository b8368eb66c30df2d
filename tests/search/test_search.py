"""Searches whose least c* is known, and what each option promises."""

from fractions import Fraction
from itertools import combinations, permutations

import pytest

import verify
from verify import find_hard_instance
from verify.search import choice, entry

RANK_1 = {"constraint": {"type": "uniform", "rank": 1}}
K4 = {"constraint": {"type": "matching", "edges": list(combinations(range(4), 2))}}
TRIANGLE = {"type": "matching", "edges": [[0, 1], [1, 2], [0, 2]]}


def search(source, **options):
    found = find_hard_instance(source, **{"steps": 3, "jobs": 1} | options)
    assert verify.check(found.certificate).upper == found.upper
    return found


@pytest.mark.parametrize(
    ("source", "options", "least"),
    [
        (RANK_1, {"n": 4}, "1/2"),
        (K4, {}, "2/5"),
        ({"constraint": {"type": "graphic", "edges": [[0, 1], [1, 2], [0, 2], [0, 0]]}}, {}, "2/3"),
        ({"constraint": {"type": "sets", "sets": [[0, 1], [2]]}}, {}, "1/2"),
        ({"constraint": TRIANGLE, "polytope": "relaxed"}, {}, "1/2"),
        (RANK_1 | {"polytope": "none"}, {"n": 3}, "1/3"),
        ("uniform:2:5", {"order": "offline"}, "2477/3125"),
        ("equal:3", {}, "41/60"),
        (RANK_1, {"n": 3, "order": "almighty", "steps": 4}, "4/9"),
    ],
)
def test_the_least_value_is_found_exactly(source, options, least):
    assert search(source, **options).value == Fraction(least)


def test_a_graph_for_each_order_does_as_well_as_the_table(monkeypatch):
    monkeypatch.setattr(choice, "_TABLE_ARCS", 0)
    assert search(K4, steps=2).value == Fraction(2, 5)


def test_the_result_depends_on_the_seed_and_steps_alone():
    source = {"constraint": {"type": "knapsack", "sizes": [2, 3, 4, 5], "capacity": 7}}
    one, two = (search(source, steps=7, seed=3, jobs=jobs) for jobs in (1, 2))
    assert one.to_dict() == two.to_dict()
    assert one.steps == 7


def test_holding_x_finds_the_worst_order():
    given = verify.load("k4-matching:1/10", order=[4, 0, 1, 5, 2, 3])
    found = search(given, hold="x")
    assert found.instance.x == given.x
    assert found.value == verify.worst_order(given).result.value < verify.certify(given).value


def test_holding_the_order():
    triangle_and_tail = {
        "constraint": {"type": "graphic", "edges": [[0, 1], [1, 2], [0, 2], [2, 3]]}
    }
    found = search(triangle_and_tail, order=(2, 1, 0, 3), hold="order")
    assert (found.instance.order, found.value) == ((2, 1, 0, 3), Fraction(2, 3))


def test_pinned_elements_come_last_and_zeros_stay_zero():
    found = search(K4, last=["0-1", 1], zero=[5])
    assert set(found.instance.order[-2:]) == {0, 1}
    assert found.instance.x[5] == 0


def test_a_start_is_never_made_worse():
    assert search("hard-matching:6", start=True, steps=1).upper <= (
        verify.certify("hard-matching:6").upper
    )


def test_the_search_stops_at_its_goal():
    found = search(K4, at_most="2/5", steps=100)
    assert (found.holds, found.value) == (True, Fraction(2, 5))
    assert found.steps < 100
    assert search(K4, at_most="0.39", steps=1).holds is None


def test_a_time_limit_of_zero_still_gives_a_checked_instance():
    assert search(K4, steps=None, time_limit=0).steps == 1


def test_batches_keep_their_rule_and_are_reordered():
    batches = [{"elements": [0, 1], "active": "one"}, {"elements": [2], "active": "one"}]
    source = {"constraint": {"type": "uniform", "rank": 2}, "batches": batches, "x": [0] * 3}
    found = search(source, steps=10)
    assert found.instance.batches == verify.load(source).batches
    assert found.value == 1  # which two active members of one batch would spoil


def test_vertex_arrival_stays_vertex_arrival():
    found = search("vertex-arrival:4", steps=12)
    assert found.instance.order == (0, 1, 2)
    assert found.value >= Fraction(1, 2)


def test_a_slow_exact_value_gives_way_to_a_narrow_bracket(monkeypatch):
    monkeypatch.setattr(entry, "_EXACT_SECONDS", 0)
    found = search(K4, steps=1, time_limit=600)
    assert found.lower <= Fraction(2, 5) <= found.upper <= found.lower + Fraction(1, 10**6)


def test_a_joint_law_leaves_only_the_order():
    joint = [{"weight": w, "set": s} for w, s in [("1/2", [0]), ("1/4", [0, 1]), ("1/4", [2])]]
    given = verify.load({"constraint": {"type": "sets", "sets": [[0], [1, 2]]}, "joint": joint})
    values = [verify.certify(given, order=order).value for order in permutations(range(3))]
    assert search(given, steps=24).value == min(values) < max(values)


@pytest.mark.parametrize(
    ("source", "options", "complaint"),
    [
        (RANK_1, {}, "give --n"),
        (RANK_1, {"n": 0}, "nothing to search"),
        ({"constraint": {"type": "uniform", "rank": 0}}, {"n": 2}, "nothing to search"),
        ("equal:3", {"hold": "x"}, "nothing to search"),
        ("equal:3", {"last": [0]}, "only when a fixed order"),
        ("pair", {"hold": "y"}, "thing to hold"),
        ("pair", {"hold": "x", "zero": [0]}, "x is held"),
        ("pair", {"last": [2]}, "last"),
        ("hat:2", {"zero": ["u1-u3"]}, "no element has that name"),
        ("pair", {"steps": 0}, "at least 1"),
        ("pair", {"seed": -1}, "the seed"),
        ("pair", {"time_limit": float("nan")}, "time limit"),
        (RANK_1 | {"x": [1, 1]}, {"start": True}, "outside the polytope"),
    ],
)
def test_bad_input(source, options, complaint):
    with pytest.raises(verify.InputError, match=complaint):
        find_hard_instance(source, **options)


def test_a_search_that_is_too_large_is_refused_at_once():
    with pytest.raises(verify.LimitError, match="states"):
        find_hard_instance(RANK_1, n=30, order="random")
    with pytest.raises(verify.LimitError, match="500 elements"):
        find_hard_instance(RANK_1, n=501)
