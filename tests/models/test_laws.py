"""Known values, and what must hold between the models."""

from fractions import Fraction
from itertools import permutations

import pytest
from hypothesis import given
from hypothesis import strategies as st

import verify
from tests import histories
from tests.checker.samples import encode
from tests.reference import feasible_sets
from tests.strategies import processes, unconstrained
from tests.support import MODELS
from verify import checker


def value(instance, **changes):
    return verify.certify(instance | changes).value


def mixture(orders, known):
    weight = str(Fraction(1, len(orders)))
    return {"mixture": [{"weight": weight, "order": order} for order in orders], "known": known}


@pytest.mark.parametrize("name", MODELS)
def test_known_values(name):
    result = verify.certify(MODELS[name]["instance"])
    assert result.value == Fraction(MODELS[name]["value"])
    assert result.certificate.version == 2
    assert verify.check(result, merge=False).certificate == result.certificate
    paper = name.startswith(("transversal", "vanishing-pair", "vanishing-random"))
    assert (result.claim is not None) == paper


def test_keys_that_change_nothing_keep_version_1():
    plain = verify.load("hat:2").replace(polytope="hull", vanishing=False)
    assert checker.check(encode(verify.certify(plain).certificate.to_dict()))[0] == 0


@given(unconstrained("fixed"))
def test_stronger_adversaries_leave_less(instance):
    chain = [value(instance, order=order) for order in ("almighty", "adaptive", "unknown")]
    chain += [verify.worst_order(instance).value, value(instance), value(instance, order="offline")]
    assert chain == sorted(chain)


def test_five_edges_separate_every_model():
    doubled = MODELS["unknown-doubled"]["instance"]
    values = [
        Fraction(MODELS[f"{order}-doubled"]["value"])
        for order in ("almighty", "adaptive", "unknown")
    ]
    assert values[0] < values[1] < values[2] < verify.worst_order(doubled).value


@given(st.lists(st.sampled_from(["1/4", "1/5", "1/7", "0"]), max_size=4))
def test_in_rank_one_only_the_almighty_adversary_does_more_than_the_worst_order(x):
    instance = {"constraint": {"type": "uniform", "rank": 1}, "x": x, "vanishing": True}
    worst = verify.worst_order(instance).value
    assert value(instance, order="unknown") == value(instance, order="adaptive") == worst


@given(processes(), st.data())
def test_knowing_the_order_helps(instance, data):
    count = len(histories.batches_of(instance))
    orders = data.draw(st.lists(st.permutations(range(count)), min_size=2, max_size=3))
    known = value(instance, order=mixture(orders, True))
    assert (
        value(instance, order=mixture(orders, False)) <= known <= value(instance, order="offline")
    )
    assert known >= min(value(instance, order=order) for order in orders)


@given(st.sampled_from(["fixed", "random", "offline"]).flatmap(unconstrained), st.booleans())
def test_the_general_process_gives_the_plain_values(instance, flag):
    plain, n = value(instance), len(instance["x"])
    singles = [{"elements": [i], "active": "one" if flag else "independent"} for i in range(n)]
    assert value(instance, batches=singles) == plain
    if "vanishing" not in instance:
        law = [{"weight": p, "set": active} for active, p in histories.active_sets(instance)]
        assert value(instance, joint=law) == plain
    if instance["order"] == "random":
        assert value(instance, order=mixture(list(permutations(range(n))), False)) == plain
    elif instance["order"] != "offline":
        assert value(instance, order=mixture([instance["order"]], flag)) == plain
    elif n:
        assert value(instance, order=[0], batches=[{"elements": range(n)}]) == plain


@given(
    st.sampled_from(["fixed", "random", "offline", "unknown", "adaptive"]).flatmap(unconstrained)
)
def test_the_same_sets_as_another_kind_change_nothing(instance):
    sets = feasible_sets(instance["constraint"], len(instance["x"]))
    assert value(instance, constraint={"type": "sets", "sets": sets}) == value(instance)
