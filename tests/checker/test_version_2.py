"""Each rule that version 2 adds: a certificate that breaks it, and a twin that passes."""

import json
import re
from fractions import Fraction

import pytest

from tests.checker.samples import (
    DROP,
    PAIR,
    TINY,
    edit,
    encode,
    graphic,
    knapsack,
    refusal,
    table,
    too_large,
    too_many_states,
    uniform,
    values,
)
from tests.support import DATA
from verify import checker, checker2
from verify.model import limits

FROZEN = {
    "process": "7/12",
    "vanishing": "1/2",
    "relaxed": "2/3",
    "unknown": "14/19",
    "adaptive": "8/11",
    "almighty": "9/16",
}
PROCESS, VANISHING, RELAXED, UNKNOWN, ADAPTIVE, ALMIGHTY = (
    json.loads((DATA / "frozen" / f"certificate-v2-{name}.json").read_text()) for name in FROZEN
)


def judge(document, **options):
    return checker2.check(encode(document), **options)


def loose(constraint, x, scheme=None, **keys):
    """A certificate for 0 ≤ c* ≤ 1, with any x unless the keys say otherwise."""
    order = list(range(len(keys.get("batches", x))))
    instance = {"constraint": constraint, "x": x, "order": order, "polytope": "none"} | keys
    head = {"format": "ocrs-certificate", "version": 2, "instance": instance}
    return head | {
        "lower": "0",
        "upper": "1",
        "scheme": scheme or [values(*[1] * len(x))],
        "dual": None,
    }


def packing(matrix, capacities):
    return {"type": "packing", "matrix": matrix, "capacities": capacities}


def transversal(*neighbours):
    return {"type": "transversal", "neighbours": list(neighbours)}


def whole(constraint, n):
    """x is all ones, so every element together must be feasible."""
    parts = [{"weight": "1", "set": list(range(n))}]
    return loose(constraint, ["1"] * n, polytope="hull", decomposition=parts)


def idle(order, n=3, **keys):
    policy = {"sets": []} if order == "almighty" else {"symmetries": [], "coins": []}
    return loose(uniform(1), ["1/2"] * n, [{"weight": "1"} | policy], order=order, **keys)


def batch(*elements, active="independent"):
    return {"elements": list(elements), "active": active}


I, C = "instance.", "instance.constraint."  # noqa: E741
COIN, SYMMETRY = "scheme.0.coins.0.", "scheme.0.symmetries"
PACKING = whole(packing([[1, "1/2"], [0, 3]], ["3/2", 3]), 2)
TRANSVERSAL = whole(transversal(["a", 1], ["a"]), 2)
BOTH = whole({"type": "intersection", "constraints": [uniform(2), graphic((0, 1), (1, 2))]}, 2)
TRIANGLE = loose(graphic((0, 1), (1, 2), (0, 2), kind="matching"), ["1/2"] * 3, polytope="relaxed")
SIZES = loose(knapsack([3, 3, 5], 5), ["5/6", "1/2", "1/5"], polytope="relaxed")
ROWS = loose(packing([[1, 0], [1, 3]], [1, 3]), ["3/4", "3/4"], polytope="relaxed")
ONE = loose(uniform(1), ["1/2", "1/2", "1"], batches=[batch(0, 1, active="one"), batch(2)])
TABLE = loose(transversal([0], [0]), ["1", "0"], [table(([], [], 0))], vanishing=False)
COINS = edit(
    idle("unknown"),
    "scheme.0.coins",
    [{"seen": [2, 1], "selected": [], "accept": 0, "probability": "1"}],
)
LATE = edit(edit(COINS, COIN + "seen", [0]), COIN + "accept", 2)
PATH = edit(
    edit(idle("adaptive"), C[:-1], graphic((0, 1), (1, 2), (2, 3), kind="matching")),
    SYMMETRY,
    [[2, 1, 0]],
)
LOOP = edit(
    edit(idle("unknown", vanishing=True), I + "x", ["0"] * 3),
    C[:-1],
    graphic((0, 1), (0, 1), (2, 2)),
)
AIMED = edit(idle("unknown"), I + "x.2", "0") | {
    "dual": [{"weight": "1", "target": 0, "plan": [2, 1]}]
}
MOVE = idle("adaptive") | {
    "dual": [{"weight": "1", "target": 0, "plan": {"next": 1, "rejected": None, "selected": None}}]
}
PLACES = {
    "a batch", "a coin", "a neighbour is an integer or a string", "a part", "a plan",
    "a policy of this model", "a probability", "a rank or capacity", "a row", "a set of a family",
    "a set of joint", "a set of the decomposition", "a symmetry",
    "a vertex is an integer or a string", "a weight", "an edge", "an element of a batch",
    "an element of a coin", "an element of a plan", "an element of a set of a family",
    "an element of a set of joint", "an element of a set of the decomposition",
    "an element of a symmetry", "an element of a target", "an element of an order",
    "an element's neighbours", "an entry", "an entry of joint", "an entry of scheme",
    "an entry of the dual", "an entry of the mixture", "an entry of the scheme", "an order",
    "batches", "capacities", "coins", "constraints", "decomposition", "dual", "edges", "instance",
    "joint", "known", "lower", "matrix", "neighbours", "order", "scheme", "seen", "sets",
    "symmetries", "the dual", "the mixture", "the scheme", "unknown constraint type",
    "unknown constraint type null", "unknown format", "unknown kind of batch", "unknown polytope",
    "unknown type among [\"transversal\",", "unknown type among [\"transversal\", null]",
    "unknown type among [null, \"packing\"]", "unknown type among [{\"a\": null}, \"packing\"]",
    "upper", "values", "version", "x",
}  # fmt: skip
NO_SET = "the set [0, 1] is not feasible"
NO_PARTITION = "the batches are no partition"


def coin(**changes):
    return checker.brief(COINS["scheme"][0]["coins"][0] | changes)


def bound(document, end, shift):
    """The twin is the same certificate with room on the other side."""
    moved = str(Fraction(document[end]) + shift)
    return document | ({"upper": "1"} if end == "lower" else {"lower": "0"}), end, moved


def shown(document, shift=0):
    return checker.brief(Fraction(document["lower"]) + shift)


RULES = {
    "kinds": [
        (PACKING, C + "capacities.0", "7/5", NO_SET),
        (PACKING, C + "matrix.1.0", 1, NO_SET),
        (PACKING, C + "matrix.1.0", -1, 'an entry must not be negative, found "-1"'),
        (PACKING, C + "matrix.1.2", 0, "a row has 3 entries, expected 2"),
        (PACKING, C + "capacities.1", DROP, "capacities has 1 entries, expected 2"),
        (PACKING, C + "matrix", {}, "matrix must be a list"),
        (PACKING, C + "field", 2, 'constraint has unknown key "field"'),
        (TRANSVERSAL, C + "neighbours.0", ["a"], NO_SET),
        (TRANSVERSAL, C + "neighbours.1", [], NO_SET),
        (TRANSVERSAL, C + "neighbours.1", ["a", "a"], "neighbours lists an element twice"),
        (TRANSVERSAL, C + "neighbours.1", ["1"], "a neighbour is a number and a string"),
        (TRANSVERSAL, C + "neighbours.1", [True], "a neighbour is an integer or a string"),
        (TRANSVERSAL, C + "neighbours.1", "a", "an element's neighbours must be a list"),
        (TRANSVERSAL, C + "neighbours.2", [], "neighbours has 3 entries, expected 2"),
        (TRANSVERSAL, C + "rank", 2, 'constraint has unknown key "rank"'),
        (BOTH, C + "constraints.0.rank", 1, NO_SET),
        (BOTH, C + "constraints.1.type", "matching", NO_SET),
        (BOTH, C + "constraints", [], "constraints must not be empty"),
        (BOTH, C + "constraints", {}, "constraints must be a list"),
        (BOTH, C + "constraints.1", 7, 'unknown type among ["uniform", null]'),
        (BOTH, C + "constraints.1.type", [], 'unknown type among ["uniform", []]'),
        (BOTH, C + "constraints.1.type", "fano", 'unknown type among ["uniform", "fano"]'),
        (BOTH, C + "rank", 2, 'constraint has unknown key "rank"'),
        (PACKING, "version", 1, 'instance has unknown key "polytope"'),
        (PACKING, "version", 3, "unknown version 3; checker.py reads 1, and checker2.py also 2"),
    ],
    "polytopes": [
        (TRIANGLE, I + "polytope", DROP, "the hull needs a decomposition"),
        (TRIANGLE, I + "polytope", ["none"], 'unknown polytope ["none"]'),
        (TRIANGLE, I + "x.2", str(Fraction(1, 2) + TINY), "x breaks the natural inequality 0"),
        (TRIANGLE, I + "x.1", "3/5", "x breaks the natural inequality 1"),
        (TRIANGLE, C + "type", "graphic", "this type of constraint has no relaxed polytope"),
        (SIZES, I + "x.2", str(Fraction(1, 5) + TINY), "x breaks the natural inequality 0"),
        (
            edit(SIZES, I + "x.0", "0"),
            C + "sizes.2",
            6,
            "element 2 has x > 0 but does not fit alone",
        ),
        (
            edit(edit(SIZES, I + "x.2", "0"), C + "sizes.2", 6),
            I + "x.2",
            "1/6",
            "element 2 has x > 0 but does not fit alone",
        ),
        (ROWS, I + "x.0", "4/5", "x breaks the natural inequality 1"),
        (TABLE, I + "x.0", str(1 + TINY), "x has an entry above 1"),
        (TABLE, I + "decomposition", [], "the weights of the decomposition do not sum to 1"),
        (TABLE, I + "comment", "", 'instance has unknown key "comment"'),
        (TABLE, I + "order", DROP, "instance lacks the key order"),
    ],
    "vanishing": [
        (VANISHING, I + "vanishing", 1, "vanishing must be true or false"),
        (VANISHING, I + "vanishing", False, "the dual does not have sum x_i y_i = 1"),
        (TABLE, I + "vanishing", True, 'a policy of this model has unknown key "table"'),
        (
            edit(PROCESS, I + "vanishing", False),
            I + "vanishing",
            True,
            "vanishing cannot be used with joint",
        ),
        (
            loose(uniform(1), ["1", "0"], [values(2, 1)]) | {"lower": "1"},
            I + "vanishing",
            True,
            "the scheme gives element 1 less than lower = 1",
        ),
        (
            loose(graphic((0, 1), (2, 2)), ["1", "0"], [values(2, 1)], vanishing=True)
            | {"lower": "1"},
            C + "edges.1",
            [0, 1],
            "the scheme gives element 1 less than lower = 1",
        ),
    ],
    "batches, joint laws and mixtures": [
        (
            ONE,
            I + "x.1",
            str(Fraction(1, 2) + TINY),
            f"the batch {json.dumps(batch(0, 1, active='one'))} has x summing above 1",
        ),
        (ONE, I + "batches.0.active", "two", 'unknown kind of batch "two"'),
        (ONE, I + "batches.0.size", 2, 'a batch has unknown key "size"'),
        (ONE, I + "batches.0.elements", [0], NO_PARTITION),
        (ONE, I + "batches.1.elements", [1, 2], NO_PARTITION),
        (ONE, I + "batches.2", batch(), NO_PARTITION),
        (ONE, I + "batches.1.elements", [3], "a batch has an element that is not below n = 3"),
        (ONE, I + "batches", {}, "batches must be a list"),
        (ONE, I + "order", [0, 1, 2], "an order has 3 entries, expected 2"),
        (ONE, I + "order", [1, 1], "an order lists an element twice"),
        (ONE, I + "order", [0, 2], "an order has an element that is not below n = 2"),
        (ONE, I + "order", "worst", "an order must be a list"),
        (ONE, I + "order", "unknown", "an adversary needs single independent elements"),
        (ONE, "scheme.0", table(), 'a policy of this model has unknown key "table"'),
        (ONE, "scheme", {}, "scheme must be a list"),
        (
            edit(PROCESS, I + "batches.0.active", "one"),
            I + "x.3",
            "1/3",
            "joint does not give element 3 its x",
        ),
        (PROCESS, I + "joint.0.weight", "1/3", "the weights of joint do not sum to 1"),
        (PROCESS, I + "joint.0.weight", "-1/2", 'a weight must not be negative, found "-1/2"'),
        (PROCESS, I + "joint", [], "the weights of joint do not sum to 1"),
        (PROCESS, I + "joint.0.set", [0, 0], "a set of joint lists an element twice"),
        (PROCESS, I + "joint.0.x", "1", 'an entry of joint has unknown key "x"'),
        (
            edit(PROCESS, I + "joint.3", {"weight": "0", "set": [0, 1]}),
            I + "joint",
            [{"weight": "1/4", "set": s} for s in ([0, 1, 2], [0, 2, 3], [0, 3], [2])],
            "joint has two active in a 'one' batch",
        ),
        (PROCESS, I + "order.known", "no", "known must be true or false"),
        (PROCESS, I + "order.known", DROP, "order lacks the key known"),
        (
            PROCESS,
            I + "order.mixture.0.weight",
            "1/2",
            "the weights of the mixture do not sum to 1",
        ),
        (PROCESS, I + "order.mixture.0.order", [0, 1], "an order has 2 entries, expected 3"),
        (
            *bound(PROCESS, "upper", -TINY),
            f"some algorithm earns more than upper = {shown(PROCESS, -TINY)} from the dual",
        ),
    ],
    "coins": [
        (
            COINS,
            COIN + "probability",
            str(1 + TINY),
            f"the coin {coin(probability=str(1 + TINY))} has a probability above 1",
        ),
        (COINS, COIN + "probability", "-1", 'a probability must not be negative, found "-1"'),
        (COINS, COIN + "selected", [1], f"the coin {coin(selected=[1])} is infeasible"),
        (
            COINS,
            COIN + "selected",
            [0],
            f"the coin {coin(selected=[0])} has selected an unseen element",
        ),
        (
            LATE,
            COIN + "selected",
            [0],
            f"the coin {coin(seen=[0], selected=[0], accept=2)} is infeasible",
        ),
        (COINS, COIN + "selected", [3], "a coin has an element that is not below n = 3"),
        (COINS, COIN + "accept", 1, "a coin lists an element twice"),
        (COINS, COIN + "seen", 1, "seen must be a list"),
        (COINS, COIN + "active", [], 'a coin has unknown key "active"'),
        (
            COINS,
            "scheme.0.coins.1",
            COINS["scheme"][0]["coins"][0],
            f"the coin {coin()} is listed twice",
        ),
        (COINS, "scheme.0.coins", {}, "coins must be a list"),
        (COINS, "scheme.0.weight", "1/2", "the weights of scheme do not sum to 1"),
        (COINS, "scheme.1", COINS["scheme"][0], "scheme has 2 entries, expected 1"),
        (COINS, "lower", str(TINY), "the scheme reaches only 0"),
        (*bound(UNKNOWN, "lower", TINY), f"the scheme reaches only {shown(UNKNOWN)}"),
        (*bound(ADAPTIVE, "lower", TINY), f"the scheme reaches only {shown(ADAPTIVE)}"),
    ],
    "symmetries": [
        (
            PATH,
            SYMMETRY + ".1",
            [1, 0, 2],
            "the symmetry [1, 0, 2] does not keep the feasible sets",
        ),
        (PATH, I + "x.2", "1/3", "the symmetry [2, 1, 0] changes x"),
        (
            edit(edit(PATH, I + "vanishing", True), I + "x", ["1"] * 3),
            I + "x.2",
            "0",
            "the symmetry [2, 1, 0] changes x",
        ),
        (
            edit(LOOP, SYMMETRY, [[1, 0, 2]]),
            SYMMETRY,
            [[2, 1, 0]],
            "the symmetry [2, 1, 0] changes x",
        ),
        (PATH, SYMMETRY + ".0", [0, 1, 0], "a symmetry lists an element twice"),
        (PATH, SYMMETRY + ".0", [0, 1], "a symmetry has 2 entries, expected 3"),
        (PATH, SYMMETRY, None, "symmetries must be a list"),
        (ADAPTIVE, SYMMETRY, [], "the scheme reaches only 0"),
    ],
    "plays": [
        (AIMED, "dual.0.target", 2, "the target 2 is owed nothing"),
        (AIMED, "dual.0.target", 1, "a plan shows element 1 twice"),
        (AIMED, "dual.0.target", 3, "a target has an element that is not below n = 3"),
        (AIMED, "dual.0.plan", [1, 1], "a plan lists an element twice"),
        (AIMED, "dual.0.plan", MOVE["dual"][0]["plan"], "a plan must be a list"),
        (AIMED, "dual.0.weight", "1/2", "the weights of the dual do not sum to 1"),
        (AIMED, "dual", [], "the weights of the dual do not sum to 1"),
        (MOVE, "dual.0.plan.next", 0, "a plan shows element 0 twice"),
        (MOVE, "dual.0.plan.next", 3, "a plan has an element that is not below n = 3"),
        (MOVE, "dual.0.plan.selected", [], "a plan must be an object"),
        (MOVE, "dual.0.plan.rejected", DROP, "a plan lacks the key rejected"),
        (UNKNOWN, "dual", None, "the dual allows a scheme 1"),
        (*bound(UNKNOWN, "upper", -TINY), f"the dual allows a scheme {shown(UNKNOWN)}"),
        (*bound(ADAPTIVE, "upper", -TINY), f"the dual allows a scheme {shown(ADAPTIVE)}"),
    ],
    "the almighty adversary": [
        (ALMIGHTY, "scheme.0.sets.0", [0, 1, 2], "a family has a set that is not feasible"),
        (
            ALMIGHTY,
            "scheme.0.sets.0",
            [4],
            "a set of a family has an element that is not below n = 4",
        ),
        (ALMIGHTY, "scheme.0.sets", {}, "sets must be a list"),
        (idle("almighty"), "scheme.0.weight", "2", "the weights of the scheme do not sum to 1"),
        (idle("almighty"), "lower", str(TINY), "the scheme reaches only 0"),
        (
            idle("almighty") | {"dual": ["2", "0", "0"]},
            "upper",
            "9/10",
            "the dual allows a scheme 1",
        ),
        (ALMIGHTY, "dual.0", "1", "the dual does not have sum x_i y_i = 1"),
        (ALMIGHTY, "dual.4", "0", "dual has 5 entries, expected 4"),
        (ALMIGHTY, "dual", None, "the dual allows a scheme 1"),
        (*bound(ALMIGHTY, "lower", TINY), f"the scheme reaches only {shown(ALMIGHTY)}"),
        (*bound(ALMIGHTY, "upper", -TINY), f"the dual allows a scheme {shown(ALMIGHTY)}"),
    ],
}
CASES = [
    pytest.param(*case, id=f"{kind}-{k}-{case[1]}")
    for kind, cases in RULES.items()
    for k, case in enumerate(cases)
]


@pytest.mark.parametrize(("good", "path", "value", "reason"), CASES)
def test_one_edit_breaks_one_rule(good, path, value, reason):
    for merge in (True, False):
        assert judge(good, merge=merge)[1]["valid"]
        assert judge(edit(good, path, value), merge=merge) == refusal(reason)


def paths(value, path=()):
    """The first two entries of each list, and every key, at every depth."""
    inner = enumerate(value[:2]) if type(value) is list else ()
    for step, entry in value.items() if type(value) is dict else inner:
        yield (*path, step)
        yield from paths(entry, (*path, step))


def test_a_wrong_type_anywhere_is_refused_with_the_name_of_the_place():
    places = set()
    for document in (PROCESS, ALMIGHTY, MOVE, AIMED, COINS, PATH):
        for path in paths(document):
            status, report = judge(edit(document, path, {"a": None}))
            assert (status, report["valid"]) == (1, False), path
            places.add(re.split(" must | has | lacks | \\{", report["reason"])[0])
    assert places == PLACES


def test_interchangeable_active_loops_lose_no_probability():
    loops = graphic((0, 1), (2, 2), (2, 2))
    document = loose(loops, ["1"] * 3, [values(0, 0, 0)], order="random") | {
        "dual": ["1", "0", "0"]
    }
    assert judge(document)[0] == 0
    assert judge(document | {"upper": str(1 - TINY)})[0] == 1


@pytest.mark.parametrize("order", [[0, 1], "random", "offline"])
def test_an_active_loop_is_never_selected(order):
    document = loose(graphic((0, 1), (1, 1)), ["1/2", "1/2"], [values(1, 2)], order=order)
    assert judge(document | {"upper": "0", "dual": ["0", "2"]})[0] == 0
    assert judge(document | {"lower": str(TINY)})[0] == 1


def test_a_scheme_for_an_unknown_order_does_not_withstand_the_adaptive_adversary():
    status, report = judge(edit(UNKNOWN, I + "order", "adaptive") | {"upper": "1", "dual": None})
    assert (status, report["reason"][:23]) == (1, "the scheme reaches only")


@pytest.mark.parametrize("name", FROZEN)
def test_the_frozen_certificates_are_accepted(name):
    status, report = judge((DATA / "frozen" / f"certificate-v2-{name}.json").read_bytes())
    assert (status, report["optimum"]) == (0, FROZEN[name])
    assert report["claim"] == ("1/2" if name == "vanishing" else None)


def test_version_1_is_judged_as_before():
    assert judge(PAIR) == checker.check(encode(PAIR)) == judge(PAIR | {"version": 2})


@pytest.mark.parametrize(
    ("document", "premise"),
    [
        (PROCESS, "x in no stated polytope"),
        (RELAXED, "x within the natural inequalities (perhaps outside the polytope)"),
        (VANISHING, "in the limit from above for each x_i = 0 that is feasible alone"),
        (
            UNKNOWN,
            "against every order that is chosen in advance and kept from the scheme",
        ),
        (
            ADAPTIVE,
            "against an adversary who chooses each arrival after seeing the past",
        ),
        (
            ALMIGHTY,
            "against an adversary who knows the active set and the scheme's coins",
        ),
    ],
)
def test_the_statement_names_every_part_of_the_model(document, premise):
    heading, *lines = judge(document)[1]["statement"].splitlines()
    hull = "" if "polytope" in document["instance"] else "x in the polytope, "
    assert heading.endswith(f" elements, {hull}{premise}, with")
    stated = dict(line.split(maxsplit=1) for line in lines)
    given = {key: part for key, part in document["instance"].items() if key != "decomposition"}
    assert {key: json.loads(part) for key, part in stated.items()} == given


def test_the_default_claim_is_made_only_where_the_paper_proves_it():
    plain = whole(transversal([0]), 1)
    assert judge(plain)[1]["claim"] == "1/2"
    mixture = {"mixture": [{"weight": "1", "order": [0]}], "known": True}
    joint = [{"weight": "1", "set": [0]}]
    changes = {"polytope": "none", "batches": [batch(0)], "joint": joint, "order": mixture}
    for key, value in changes.items():
        assert judge(edit(plain, I + key, value))[1]["claim"] is None
    assert judge(PACKING)[1]["claim"] is judge(BOTH)[1]["claim"] is None


@pytest.mark.parametrize("order", ["unknown", "adaptive", "almighty"])
def test_with_nothing_owed_the_optimum_is_one(order):
    assert judge(idle(order, 0) | {"lower": "1"})[1]["optimum"] == "1"


def test_limits(monkeypatch):
    assert {name: value for name, value in vars(checker2).items() if name[:4] == "MAX_"} == {
        name: getattr(limits, name) for name in vars(checker2) if name[:4] == "MAX_"
    }
    assert judge(idle("unknown", 65)) == too_large(64, "elements against an adversary")
    assert judge(idle("almighty", 17)) == too_large(16, "elements against the almighty adversary")
    assert judge(idle("almighty", 16))[0] == 0
    assert judge(idle("unknown", 6), max_states=100) == too_many_states(100)
    wide = loose(uniform(1), ["1/2"] * 40, batches=[batch(*range(40))])
    assert judge(wide, max_states=1000) == too_many_states(1000)
    for document in (PROCESS, UNKNOWN, ADAPTIVE, ALMIGHTY):
        assert judge(document, max_states=10) == too_many_states(10)
    monkeypatch.setattr(checker2, "MAX_ASSIGNMENTS", 2)
    assert judge(TRANSVERSAL)[1]["valid"]
    assert judge(whole(transversal([0, 1, 2]), 1)) == too_large(2, "ways to use the neighbours")
