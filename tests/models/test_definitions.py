"""The solver, the checker and the runnable scheme, each against the definitions over histories."""

from fractions import Fraction
from functools import cache, partial
from itertools import permutations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import verify
from tests import histories
from tests.checker.samples import TINY, encode
from tests.reference import feasible_sets, is_feasible, subsets
from tests.strategies import processes, unconstrained
from verify import checker2

PAPER_ORDERS = st.sampled_from(["fixed", "random", "offline"])


def valid(document, **changes):
    verdicts = set()
    for merge in (True, False):
        status, report = checker2.check(encode(document | changes), merge=merge)
        assert report["valid"] or status == 1, report
        verdicts.add(report["valid"])
    (verdict,) = verdicts
    return verdict


def proves_exactly(document, lower, upper):
    """The checker accepts these bounds, and neither of them when it is a hair tighter."""
    assert valid(document, lower=str(lower), upper=str(upper))
    assert not valid(document, lower=str(lower + TINY), upper=str(upper + TINY))
    assert not upper or not valid(document, lower="0", upper=str(upper - TINY))


def earned(instance, values):
    q = histories.best_algorithm(instance, values)
    return sum(part * value for part, value in zip(q, values, strict=True))


@settings(max_examples=3 * settings.default.max_examples)
@given(processes())
def test_the_optimum_by_chance_and_its_runs(instance):
    result, demand = verify.certify(instance), histories.demands(instance)
    mixed = [0] * len(demand)
    for index, (weight, policy) in enumerate(result.certificate.scheme if any(demand) else ()):
        q, ran = histories.best_algorithm(instance, policy.values), [0] * len(demand)
        rare = [i for i, p in enumerate(instance["x"]) if demand[i] and p == "0"]
        for order, active, chance in histories.worlds(instance):
            selected = result.scheme.run(index).select(active, order)
            assert selected <= active
            assert is_feasible(instance["constraint"], selected)
            for i in selected:
                ran[i] += chance
            for i in rare:
                selected = result.scheme.run(index).select(active | {i}, order)
                assert is_feasible(instance["constraint"], selected)
                ran[i] += chance * (i in selected)
        assert ran == q
        mixed = [before + weight * part for before, part in zip(mixed, q, strict=True)]
    shares = tuple(q / owed if owed else None for q, owed in zip(mixed, demand, strict=True))
    assert result.selectability == shares
    assert result.value == min((share for share in shares if share is not None), default=1)
    assert result.dual is None or earned(instance, result.dual) == result.value


@settings(max_examples=2 * settings.default.max_examples)
@given(processes() | PAPER_ORDERS.flatmap(partial(unconstrained, loops=True)), st.data())
def test_the_checker_evaluates_any_values(instance, data):
    demand = histories.demands(instance)
    if not any(demand):
        return
    vector = st.lists(st.sampled_from([1, 2, 1, 3, 0]), min_size=len(demand), max_size=len(demand))
    values, prices = data.draw(vector), [price + 1 for price in data.draw(vector)]
    paid = sum(price * owed for price, owed in zip(prices, demand, strict=True))
    dual, q = [price / paid for price in prices], histories.best_algorithm(instance, values)
    document = {"format": "ocrs-certificate", "version": 2, "instance": instance}
    document["scheme"] = [{"weight": "1", "values": [*map(str, values)]}]
    document["dual"] = [*map(str, dual)]
    lower = min(part / owed for part, owed in zip(q, demand, strict=True) if owed)
    proves_exactly(document, lower, earned(instance, dual))


def _at_once(target, order):
    return {"weight": "1", "target": target, "plan": [] if order == "unknown" else None}


@pytest.mark.parametrize("order", ["unknown", "adaptive"])
@given(data=st.data())
def test_the_optimum_against_an_adversary_and_any_other_coins(order, data):
    instance = data.draw(unconstrained(order))
    result = verify.certify(instance)
    document = result.certificate.to_dict()
    if not any(histories.demands(instance)):
        assert result.value == 1
        return
    (scheme,), plays = document["scheme"], document["dual"]
    worst = histories.worst_cases(instance, partial(result.scheme.run, 0))
    assert worst == {i: s for i, s in enumerate(result.selectability) if s is not None}
    assert min(worst.values()) == result.value
    plays = document["dual"] = plays or [_at_once(min(worst), order)]  # c* = 1 needs no adversary
    assert histories.best_reply(instance, plays, scheme["symmetries"]) == result.value

    rng = data.draw(st.randoms(use_true_random=True))
    for coin in scheme["coins"]:
        coin["probability"] = rng.choice(["1", "1/2", "2/3", coin["probability"]])
    weights = [rng.randint(1, 3) for _ in plays]
    for play, weight in zip(plays, weights, strict=True):
        play["weight"] = str(Fraction(weight, sum(weights)))
    other = verify.Scheme(verify.Certificate.from_accepted(document))
    lower = min(histories.worst_cases(instance, partial(other.run, 0)).values())
    proves_exactly(document, lower, histories.best_reply(instance, plays, scheme["symmetries"]))


@given(unconstrained("almighty"))
def test_the_scheme_against_the_almighty_adversary(instance):
    result, mixed = verify.certify(instance), {}
    for index, (weight, _) in enumerate(result.certificate.scheme):

        def select(active, order, index=index):
            return result.scheme.run(index).select(active, order)

        for i, share in histories.safe_from_every_order(instance, select).items():
            mixed[i] = mixed.get(i, 0) + weight * share
    assert mixed == {i: s for i, s in enumerate(result.selectability) if s is not None}
    proves_exactly(result.certificate.to_dict(), *[min(mixed.values(), default=Fraction(1))] * 2)


@given(unconstrained("almighty"), st.randoms(use_true_random=True))
def test_a_greedy_algorithm_is_as_safe_as_any_other(instance, rng):
    """The lemma behind the almighty adversary's upper bound, on algorithms drawn at random."""
    n = len(instance["x"])
    feasible, willing = (
        feasible_sets(instance["constraint"], n),
        cache(lambda _: rng.random() < 0.9),
    )

    def phi(active, order):
        selected = frozenset()
        for step, i in enumerate(order):
            history = tuple((j, j in active) for j in order[: step + 1])
            if i in active and selected | {i} in feasible and willing(history):
                selected |= {i}
        return selected

    good = {s for s in feasible if any(phi(s, order) == s for order in permutations(s))}
    family = {s for s in good if good.issuperset(subsets(s))}
    for active in subsets(range(n)):
        for i in active.intersection(*(phi(active, order) for order in permutations(range(n)))):
            assert all(held | {i} in family for held in subsets(active) if held in family)


@given(processes() | st.sampled_from(["unknown", "adaptive", "almighty"]).flatmap(unconstrained))
def test_vanishing_is_the_limit(instance):
    if "joint" in instance:
        return
    instance, small = instance | {"vanishing": True}, Fraction(1, 10**30)
    pairs = zip(map(Fraction, instance["x"]), histories.demands(instance), strict=True)
    x = [p * (1 - 10 * small) if p else small * owed for p, owed in pairs]
    near = verify.certify(instance | {"x": x, "vanishing": False}).value
    assert abs(verify.certify(instance).value - near) < 1000 * small
