"""What `explain` says of version 2 certificates can be redone from its own tables."""

import itertools
from fractions import Fraction
from functools import cache
from math import prod

import pytest

import verify
from tests.present.samples import LABELS
from tests.support import MODELS
from verify.present.decisions import blockers
from verify.present.notebook import to_html
from verify.present.reading import read
from verify.present.revelations import revelations
from verify.present.stakes import stakes

RANK_TWO = {"type": "uniform", "rank": 2}
COMBINED = {
    "vanishing-batches": {
        "constraint": RANK_TWO,
        "x": ["1/2", "0", "1/2", "2/3"],
        "batches": [{"elements": [0, 1], "active": "one"}, {"elements": [2, 3]}],
        "vanishing": True,
        "order": "forward-backward",
    },
    "joint-batches": MODELS["joint-parity"]["instance"]
    | {"batches": [{"elements": [0, 2]}, {"elements": [1]}], "order": "random"},
    "mixture-with-a-certain-loop": {
        "constraint": {"type": "graphic", "edges": [[0, 0], [0, 1], [0, 1]]},
        "x": ["1", "1/2", "1/2"],
        "polytope": "none",
        "order": {
            "mixture": [{"weight": "1/2", "order": [0, *rest]} for rest in ([1, 2], [2, 1])],
            "known": False,
        },
    },
    "offline-batches": MODELS["batches-k4"]["instance"] | {"order": "offline"},
}
CASES = COMBINED | {
    name: case["instance"] for name, case in MODELS.items() if not name.endswith(("hat-2", "bled"))
}


@cache
def solved(name):
    return verify.certify(CASES[name])


def named(*beginnings):
    return [name for name in CASES if any(word in name for word in beginnings)]


def flat(*arguments, **options):
    return " ".join(verify.explain(*arguments, **options).split())


@pytest.mark.parametrize("name", CASES)
def test_every_model_is_explained_and_displayed(name):
    result = solved(name)
    assert tuple(read(result.certificate).selectability) == result.selectability
    assert f"Hence c* = {result.value}." in flat(result)
    assert verify.explain(result, format="latex").isascii()
    assert f"c* = {result.value}" in to_html(result)
    assert "A set is feasible when" in to_html(result.instance)


@pytest.mark.parametrize("name", named("batches", "joint", "mixture", "forward"))
def test_the_chances_of_the_rows_add_up_to_q(name):
    result = solved(name)
    for j, (q, scale) in enumerate(read(result).chances):
        rows = list(revelations(result.scheme, j))
        added = [sum(row.chance for row in rows if i in row.taken) for i in range(len(q))]
        assert added == [Fraction(entry, scale) for entry in q]


@pytest.mark.parametrize("name", named("unknown", "adaptive"))
def test_the_best_reply_to_the_adversary_is_worth_c_star(name):
    certificate = solved(name).certificate
    table = stakes(certificate.instance, certificate.scheme[0][1].symmetries, certificate.adversary)
    assert sum(row.worth for row in table if not row.seen) == Fraction(MODELS[name]["value"])


@pytest.mark.parametrize("name", named("almighty"))
def test_an_element_is_safe_when_no_blocker_is_active(name):
    result = solved(name)
    instance = result.instance
    outcomes = {
        frozenset(i for i, on in enumerate(bits) if on): prod(
            p if on else 1 - p for p, on in zip(instance.x, bits, strict=True)
        )
        for bits in itertools.product((False, True), repeat=instance.n)
    }
    for (_, policy), (q, scale) in zip(
        result.certificate.scheme, read(result).chances, strict=True
    ):
        for i in instance.owed:
            threats = blockers(instance, policy, i)
            safe = sum(p for a, p in outcomes.items() if not any(map(a.issuperset, threats)))
            assert safe * instance.demand[i] == Fraction(q[i], scale)


def game(order, dual):
    """Rank 1 with two halves. Accepting the first with probability 2/3 gives both 2/3."""
    coins = [
        {"seen": [], "selected": [], "accept": 0, "probability": "2/3"},
        {"seen": [0], "selected": [], "accept": 1, "probability": "1"},
    ]
    document = verify.certify("pair:1/2", order=order).certificate.to_dict()
    scheme = [{"weight": "1", "symmetries": [[1, 0]], "coins": coins}]
    return document | {"scheme": scheme, "dual": dual}


def test_an_unknown_order_in_full():
    plays = [
        {"weight": "1/3", "target": 1, "plan": []},
        {"weight": "2/3", "target": 0, "plan": [1]},
    ]
    said = flat(game("unknown", plays))
    for part in [
        "chance of accepting - {} 0 2/3 0 {} 1 1",
        "then the target 2/3 1 0 1/3 - 1",
        "best reply - {} 0 1/3 1/3 2/3 either 0 {} 1 2/3 0 2/3 accept",
        "So c* ≤ w = 2/3.",
    ]:
        assert part in said


def test_an_adaptive_plan_in_words():
    plan = {"next": 1, "rejected": None, "selected": None}
    said = flat(game("adaptive", [{"weight": "1", "target": 0, "plan": plan}]) | {"upper": "1"})
    assert "Play 1 has weight p = 1, and its target is 0. - Show 1, then the target." in said
    assert "Hence 2/3 ≤ c* ≤ 1." in said
    assert "fixed in advance" not in said
    assert "has no adversary" in flat(game("adaptive", None) | {"upper": "1"})


def test_the_reader_is_shown_what_adaptivity_buys():
    said = flat(solved("adaptive-rank-2"))
    assert "After 0, the stake on 1 is 7/33 if {0} is selected, but 4/33 if {} is." in said
    assert " is selected, show the target. - If " in said
    assert "of least weight" in flat(solved("adaptive-rank-2"), algorithms=1, rows=2)


def test_labels_stay_text_in_a_plan():
    instance = verify.Instance(RANK_TWO, ["1/2"] * 4, "adaptive", elements=LABELS[1:5])
    source = verify.explain(verify.certify(instance), format="latex")
    assert r"Show " in source
    assert "50%" not in source
    assert "<b>" not in verify.explain(verify.certify(instance), format="markdown").replace(
        r"\<", ""
    )


@pytest.mark.parametrize(
    ("name", "part"),
    [
        ("packing-2-matchings", "its loads sum to at most (2, 2, 2, 2) in each coordinate"),
        ("transversal", "neighbours 0 1/2 a 1 3/4 a, b"),
        ("intersection", "It meets constraint 2 when no group is over its capacity."),
        ("relaxed-triangle", "It need not be a mixture of feasible sets."),
        ("no-polytope", "not required to lie in any polytope"),
        ("vanishing-pair", "The vanishing elements are {1}."),
        ("batches-vertex-arrival", "0 {0} at most one 1 {1, 2} at most one"),
        ("joint-parity", "{2} 1/4 {0, 1, 2} 1/4"),
        ("mixture-hidden", "sees only the arrivals. order chance 0, 1, 2, 3 1/3 0, 3, 2, 1 2/3"),
        ("almighty-equal-3", "only if every order would select it"),
    ],
)
def test_the_statement_names_each_part_of_the_model(name, part):
    assert part in flat(solved(name))


def test_a_constraint_type_without_words_is_shown_by_its_description():
    instance = verify.load("pair:1/10")
    instance.constraint.kind = "novel"
    assert "this constraint allows it: uniform matroid of rank 1" in to_html(instance)


def test_at_most(cli):
    outcome = cli("explain", "pair:1/10", "--claim", "1/e", "--at-most", "0.52")
    assert outcome.status == 1
    assert "The claim c* ≥ 1/e and c* ≤ 0.52 is FALSE." in " ".join(outcome.out.split())


@pytest.mark.parametrize("order", ["unknown", "adaptive"])
def test_plays_are_said_to_be_made_under_a_random_symmetry(order):
    for name, symmetric in ("equal:3", True), ("pair:1/10", False):
        proof = " ".join(verify.explain(verify.certify(name, order=order)).split())
        assert ("Each play is made under a random symmetry" in proof) == symmetric


def test_a_vanishing_arrival_is_not_said_to_be_forgotten():
    pair = verify.Instance({"type": "uniform", "rank": 1}, [1, 0], "adaptive", vanishing=True)
    proof = " ".join(verify.explain(verify.certify(pair)).split())
    assert "An arrival that does not fit is forgotten." in proof
