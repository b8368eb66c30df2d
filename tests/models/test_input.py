"""Bad input and limits in the new models, and the commands that decide their claims."""

import json
from fractions import Fraction
from itertools import combinations

import pytest

import verify
from tests.support import MODELS

RANK_ONE = {"type": "uniform", "rank": 1}
HALVES = {"constraint": RANK_ONE, "x": ["1/2", "1/2"]}
APART = [{"weight": "1/2", "set": [0]}, {"weight": "1/2", "set": [1]}]
BOTH_WAYS = [{"weight": "1/2", "order": [0, 1]}, {"weight": "1/3", "order": [1, 0]}]


def matching(edges, x, **keys):
    return {"constraint": {"type": "matching", "edges": edges}, "x": x} | keys


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"batches": [{"elements": [0]}]}, "partition of the elements, but none holds {1}"),
        ({"batches": [{"elements": [0, 1]}, {"elements": [1]}]}, "element 1 is in batches[0] and"),
        ({"batches": [{"elements": [0, 1]}, {"elements": []}]}, "batches[1] is empty"),
        ({"batches": [{"elements": [0, 1]}], "order": [1, 0]}, "an order lists the 1 batches"),
        ({"batches": [{"elements": [0, 1], "active": "on"}]}, "did you mean 'one'"),
        ({"batches": [{"elements": [0, 1], "active": "one"}], "x": [1, "1/9"]}, "sums to 10/9"),
        ({"batches": [{"elements": [0, 1]}], "order": "adaptive"}, "cannot be used with batches"),
        ({"joint": APART[:1]}, "the weights of the joint law sum to 1/2, not 1"),
        ({"joint": APART, "x": ["1/2", "1/3"]}, "gives element 1 1/2, but x is 1/3"),
        ({"joint": APART, "x": ["1/2"]}, "joint[1] has element 1"),
        ({"joint": APART, "vanishing": True}, "vanishing cannot be used with joint"),
        ({"joint": APART, "order": "almighty"}, "'almighty' needs single, independent elements"),
        (
            {
                "joint": [{"weight": "1/2", "set": [0, 1]}, {"weight": "1/2", "set": []}],
                "batches": [{"elements": [0, 1], "active": "one"}],
            },
            "but joint[0] holds {0, 1}",
        ),
        ({"order": {"mixture": BOTH_WAYS, "known": True}}, "mixture sum to 5/6, not 1"),
        ({"order": {"mixture": BOTH_WAYS}}, "lacks the key 'known'"),
        ({"order": {"mixture": [{"weight": 1, "order": [0]}], "known": True}}, "has 1 entries"),
        ({"vanishing": "perhaps"}, "vanishing must be true or false"),
        ({"polytope": "relaxed"}, "not for uniform"),
        ({"constraint": {"type": "packing", "matrix": [[1, 1]], "capacities": []}}, "has 1 rows"),
        ({"constraint": {"type": "packing", "matrix": [[1, -1]], "capacities": [1]}}, "negative"),
        ({"constraint": {"type": "transversal", "neighbours": [[1, "1"], []]}}, "a label twice"),
        ({"constraint": {"type": "intersection", "constraints": []}}, "at least one constraint"),
        ({"constraint": {"type": "intersection", "constraints": [RANK_ONE, {}]}}, "constraints[1]"),
    ],
)
def test_a_bad_model_is_refused_with_its_cause(changes, message):
    with pytest.raises(verify.InputError) as caught:
        verify.load(HALVES | changes)
    assert message in str(caught.value)


def test_a_joint_law_supplies_x():
    assert verify.load({"constraint": RANK_ONE, "joint": APART}).x == (Fraction(1, 2),) * 2
    path = {"type": "graphic", "edges": [[0, 1], [1, 2], [2, 3]]}
    assert verify.Instance(path, joint=APART).x[2] == 0
    assert verify.load(HALVES).replace(joint=[{"weight": 1, "set": [1, 0]}]).x == (1, 1)


def test_forward_backward_starts_from_the_instances_order():
    instance = verify.load("hat:1").replace(order=[1, 2, 0]).replace(order="forward-backward")
    assert [entry["order"] for entry in instance.order["mixture"]] == [[1, 2, 0], [0, 2, 1]]


def test_an_x_outside_a_matching_polytope_is_explained_by_a_degree_or_an_odd_set():
    with pytest.raises(verify.OutsidePolytopeError, match="degree of vertex b") as caught:
        verify.certify(matching([["a", "b"], ["b", "c"]], ["2/3", "1/2"]))
    assert "--polytope" not in str(caught.value)
    edges = [[5, 6], [0, 0], [4, 5], *combinations(range(5), 2)]
    x = ["9/10", "1/1000", "1/997", *["0.2001"] * 10]
    with pytest.raises(verify.OutsidePolytopeError, match=r"vertices \{0, 4, 1, 2, 3\}") as caught:
        verify.certify(matching(edges, x))
    assert (caught.value.coefficients, caught.value.bound) == ((0, 0, 0, *[1] * 10), 2)
    assert "--polytope relaxed" in str(caught.value)
    assert verify.certify(matching(edges, x, polytope="relaxed")).value < 1


def test_the_relaxed_polytope_wants_each_active_element_to_fit():
    knapsack = {"type": "knapsack", "sizes": [1, 3], "capacity": 2}
    with pytest.raises(verify.OutsidePolytopeError, match=r"x\[1\] ≤ 0"):
        verify.certify({"constraint": knapsack, "x": ["1/9", "1/9"], "polytope": "relaxed"})


@pytest.mark.parametrize(
    ("x", "keys", "size"),
    [
        ([f"1/{k}" for k in range(3, 11)], {"order": "unknown"}, "at least 201,600 rows"),
        (["1/99"] * 65, {"order": "adaptive"}, "65 elements"),
        (["1/99"] * 50, {"order": "adaptive"}, "more than 16,384 feasible sets"),
        (["1/3"] * 6, {"order": "almighty"}, r"at least 2\^20 greedy algorithms"),
        (["1/99"] * 17, {"order": "almighty"}, "17 elements"),
        (["1/99"] * 30, {"batches": [{"elements": range(30)}]}, "at least 1,073,741,824 states"),
    ],
)
def test_too_large_is_refused_with_the_size(x, keys, size):
    with pytest.raises(verify.LimitError, match=size):
        verify.certify({"constraint": {"type": "uniform", "rank": 3}, "x": x} | keys)


@pytest.mark.parametrize("name", ["unknown-doubled", "adaptive-doubled", "mixture-hidden"])
def test_brackets_hold_the_value(name):
    instance, value = MODELS[name]["instance"], Fraction(MODELS[name]["value"])
    near, stopped = verify.certify(instance, gap="1e-3"), verify.certify(instance, time_limit=0)
    assert (
        value - Fraction(1, 1000)
        <= near.lower
        <= value
        <= near.upper
        <= near.lower + Fraction(1, 1000)
    )
    assert stopped.stopped
    assert stopped.lower <= value <= stopped.upper


def test_at_most_decides_with_the_statuses_of_a_claim(cli, tmp_path):
    path = tmp_path / "cert.json"
    arguments = "equal:3", "--order", "almighty", "-o", path
    outcome = cli("certify", *arguments, "--at-most", "0.450")
    assert (outcome.status, "The claim c* ≤ 0.450 holds." in outcome.out) == (0, True)
    report = cli("certify", *arguments, "--at-most", "1/e", "--json")
    assert (report.status, report.json["at_most"], report.json["holds"]) == (1, "1/e", False)
    assert report.json["optimum"] == json.loads(path.read_text())["upper"] == "4/9"
    assert cli("check", path, "--at-most", "4/9", "--claim", "1/e").status == 0
    assert cli("check", path, "--at-most", "44%").status == 1
    assert cli("check", path, "--at-most", "e").status == 2
    assert cli("certify", "hat:3", "--at-most", "0.6", "--time-limit", "0").status == 3
    assert cli("certify", "pair", "--order", "worst", "--at-most", "1/2").status == 1


def test_a_failed_result_is_falsy_and_keeps_its_claim():
    failed = verify.certify("equal:4", claim="7/10")
    assert not failed
    assert verify.check(failed).holds is False
    assert verify.check(failed, claim="1/2")
    assert not verify.worst_order("pair", claim="0.9")
    assert not verify.check(verify.certify("pair", at_most="1/2"))
    assert verify.certify("k4-matching")
    assert verify.check(failed).to_dict()["optimum"] == failed.to_dict()["optimum"] == "175/256"


def test_a_run_checks_its_arrivals():
    told = verify.certify(MODELS["mixture-told"]["instance"]).scheme
    with pytest.raises(verify.InputError, match="call announce"):
        told.sample()(0, True)
    with pytest.raises(verify.InputError, match="does not hold the order"):
        told.sample().announce([3, 2, 1, 0])
    run = verify.certify(MODELS["mixture-hidden"]["instance"]).scheme.sample()
    run(0, False)
    with pytest.raises(verify.InputError, match="element 1 or 3 is next"):
        run(2, True)
    run = verify.certify(MODELS["batches-k4"]["instance"]).scheme.sample()
    with pytest.raises(verify.InputError, match="call batch"):
        run(0, True)
    with pytest.raises(verify.InputError, match="element 2 is not in batch 0"):
        run.batch(0, [2])
    with pytest.raises(verify.InputError, match=r"no probability to \{0, 1\}"):
        run.batch(0, [0, 1])


def test_a_mixture_counts_the_elements_of_a_joint_law():
    order = {"mixture": [{"weight": 1, "order": [2, 0, 1]}], "known": True}
    law = [{"weight": 1, "set": [0]}]
    assert verify.Instance({"type": "uniform", "rank": 1}, None, order, joint=law).x == (1, 0, 0)


def test_only_a_wrong_order_is_blamed_on_the_batches():
    def batched(order):
        rank = {"type": "uniform", "rank": 1}
        batches = [{"elements": [0]}, {"elements": [1, 2]}]
        return verify.Instance(rank, ["1/3"] * 3, order, batches=batches)

    with pytest.raises(verify.InputError, match=r"order must hold each number from 0 to 1 once$"):
        batched([0, 1, 2])
    with pytest.raises(verify.InputError, match=r"^the weights of the mixture sum to 1/2"):
        batched({"mixture": [{"weight": "1/2", "order": [0, 1]}], "known": True})


def test_a_scheme_is_made_from_a_certificate_alone():
    with pytest.raises(verify.InputError, match="expected a Certificate, found str"):
        verify.Scheme("pair.cert")


def test_the_description_claims_a_limit_only_where_one_is_taken():
    assert verify.load("k4-matching", vanishing=True).describe().endswith("no element vanishing")
    graph = {"type": "graphic", "edges": [[0, 1], [1, 1], [1, 2]]}
    looped = verify.Instance(graph, [1, 0, 0], vanishing=True)
    assert looped.describe().endswith("each x_i = 0 that fits alone as a limit")
