"""Optimal certificates of version 2 pass, and fail once either bound is a hair tighter.

tests/models holds the solver to the definitions. Here its values hold the checker to every digit.
"""

import json
from fractions import Fraction
from functools import cache
from operator import mul, truediv

import pytest

import verify
from tests import histories
from tests.checker.samples import TINY, encode
from tests.support import MODELS
from verify import checker2

FOUR = {"x": ["1/2", "2/3", "0", "1/3"], "polytope": "none", "vanishing": True}
FIVE = {"x": ["1/2", "1/2", "1/3", "1/2", "3/4"], "polytope": "none"}
RANK_TWO = {"type": "uniform", "rank": 2}
PATH = {"type": "matching", "edges": [[0, 1], [1, 2], [2, 3], [3, 4]]}
ROWS = {"type": "packing", "matrix": [[2, 1, 1, 0, 1], [0, 1, 2, 2, 1]], "capacities": [3, 3]}
CHAIN = {"type": "transversal", "neighbours": [[0, 1], [1, 2], [0], [2, 0], [2]]}
BOTH = {"type": "intersection", "constraints": [CHAIN, ROWS]}
PAIRS = [{"elements": [0, 2], "active": "one"}, {"elements": [1, 3]}]
TRIPLE = [{"elements": [4]}, {"elements": [0, 1, 2]}, {"elements": [3], "active": "one"}]
ORDERS = [[0, 1, 2, 3], [0, 2, 1, 3], [2, 3, 1, 0]]
MIXTURE = [{"weight": w, "order": o} for w, o in zip(["1/2", "1/3", "1/6"], ORDERS, strict=True)]
SETS = [[0, 1], [0, 2, 3], [1, 2], [3], [1, 2, 3]]
LAW = [{"weight": f"{k}/15", "set": active} for k, active in enumerate(SETS, 1)]
EVERY_ORDER = ("fixed", "random", "offline", "unknown", "adaptive", "almighty")

INSTANCES = [
    case["instance"] for name, case in MODELS.items() if not name.endswith(("doubled", "hat-2"))
]
INSTANCES.append(FOUR | {"constraint": {"type": "packing", "matrix": [], "capacities": []}})
INSTANCES += [FOUR | {"constraint": PATH, "order": order} for order in EVERY_ORDER]
INSTANCES += [
    FIVE | {"constraint": c, "order": o} for c in (ROWS, CHAIN, BOTH) for o in EVERY_ORDER[:3]
]
INSTANCES += [
    FOUR | {"constraint": RANK_TWO, "batches": PAIRS, "order": o} for o in EVERY_ORDER[:3]
]
INSTANCES += [FIVE | {"constraint": BOTH, "batches": TRIPLE, "order": o} for o in EVERY_ORDER[:3]]
for kind in ("graphic", "matching"):  # isomorphic states, with one orbit and with several
    for edges in (
        [[0, 1], [1, 2], [2, 3], [3, 0]],
        [[0, 1], [2, 1], [2, 0], [1, 3], [3, 2], [4, 4]],
    ):
        symmetric = {"constraint": {"type": kind, "edges": edges}, "order": "random"}
        INSTANCES.append(symmetric | {"x": (["2/3"] * 5 + ["0"])[: len(edges)], "polytope": "none"})
for known in (True, False):
    order = {"mixture": MIXTURE, "known": known}
    INSTANCES.append(FOUR | {"constraint": PATH, "order": order})
    INSTANCES.append({"constraint": PATH, "joint": LAW, "order": order, "polytope": "none"})
for order in ("random", "offline"):  # an element that is certain, beside one that vanishes
    INSTANCES.append(FOUR | {"constraint": RANK_TWO, "x": [1, 1, 0, "1/2"], "order": order})
for order in EVERY_ORDER:  # an active loop, and an element that is owed nothing
    loop = {"type": "graphic", "edges": [[0, 1], [0, 0], [0, 1]]}
    INSTANCES.append({"constraint": loop, "x": [1, "1/2", 0], "polytope": "none", "order": order})
    INSTANCES.append(FOUR | {"constraint": PATH, "vanishing": False, "order": order})


@cache
def optimal(k):
    return json.dumps(verify.certify(INSTANCES[k]).certificate.to_dict())


def require_tight(document, lower, upper):
    for merge in (True, False):
        tried = (lower, upper), (lower + TINY, 2), (0, upper - TINY)
        bounds = ({"lower": str(low), "upper": str(high)} for low, high in tried)
        assert [checker2.check(encode(document | b), "0", merge)[0] for b in bounds] == [0, 1, 1]


@pytest.mark.parametrize("k", range(len(INSTANCES)))
def test_an_optimal_certificate_has_no_slack(k):
    document = json.loads(optimal(k))
    require_tight(document, Fraction(document["lower"]), Fraction(document["upper"]))


def matchings(edges, x, **keys):
    return {"constraint": {"type": "matching", "edges": edges}, "x": x, "polytope": "none"} | keys


HIDDEN = [{"weight": "1/2", "order": order} for order in ([0, 2, 4, 1, 3], [0, 1, 2, 3, 4])]
TELLING = [{"weight": "1/3", "set": active} for active in ([0, 1, 2, 3, 4], [0, 1], [0, 2, 3])]
RARE = {"order": "random", "vanishing": True}
TRAPS = {
    "an element that does not fit tells the order": (
        matchings(
            [[0, 1], [0, 1], [3, 5], [5, 3], [4, 5]],
            ["1", "1", "1/2", "1/2", "1/2"],
            order={"mixture": HIDDEN, "known": False},
        ),
        [20, 1, 5, 9, 5],
    ),
    "an element that does not fit tells what is active": (
        matchings(
            [[1, 0], [0, 2], [2, 3], [1, 3], [3, 2]],
            ["1", "2/3", "2/3", "2/3", "1/3"],
            order=[0, 1, 2, 3, 4],
            joint=TELLING,
        ),
        [9, 1, 2, 1, 3],
    ),
    "a vanishing element is no twin of a certain one": (
        matchings([[0, 1]] * 3, ["1", "0", "0"], **RARE),
        [1, 1, 1],
    ),
    "vanishing elements are twins only where the constraint says so": (
        matchings([[0, 1], [1, 2], [2, 3]], ["1", "0", "0"], **RARE),
        [3, 1, 1],
    ),
}


@pytest.mark.parametrize(("instance", "values"), TRAPS.values(), ids=TRAPS)
def test_merging_keeps_what_matters(instance, values):
    demand, q = histories.demands(instance), histories.best_algorithm(instance, values)
    paid = sum(map(mul, demand, values))
    document = {"format": "ocrs-certificate", "version": 2, "instance": instance}
    document["scheme"] = [{"weight": "1", "values": [*map(str, values)]}]
    document["dual"] = [str(value / paid) for value in values]
    require_tight(document, min(map(truediv, q, demand)), sum(map(mul, q, values)) / paid)
