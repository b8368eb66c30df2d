import random
from fractions import Fraction as F

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.paper import reference
from tests.paper.reference import instances
from verify import InputError, Instance, OutsidePolytopeError, certify, load
from verify.paper.classic import SCHEMES
from verify.paper.classic.comparison import evaluate_classic
from verify.paper.classic.hat import hat_table

RATIONAL = [name for name, scheme in SCHEMES.items() if scheme.rational]


class Coin:
    """Stands for random.random(): each comparison follows a script, then lands on True."""

    def __init__(self, script):
        self.script, self.used, self.chance = list(script), 0, F(1)

    def __lt__(self, p):
        self.script += [True] * (self.used == len(self.script))
        heads, self.used = self.script[self.used], self.used + 1
        self.chance *= p if heads else 1 - p
        return heads


def by_running(scheme, instance):
    q, orders = [0] * instance.n, reference.orders(instance)
    with pytest.MonkeyPatch.context() as patch:
        for active, chance in reference.active_sets(instance.x):
            scripts = [(order, []) for order in orders]
            for order, script in scripts:
                coin = Coin(script)
                patch.setattr(random, "random", lambda coin=coin: coin)
                decide = scheme.factory(instance)
                chosen = [i for i in order if decide(i, i in active)]
                assert active >= {*chosen}
                assert instance.is_feasible(chosen)
                for i in chosen:
                    q[i] += chance * coin.chance / len(orders)
                new = range(len(script), coin.used)
                scripts += [(order, [*coin.script[:k], False]) for k in new]
    return tuple(mass / p if p else None for mass, p in zip(q, instance.x, strict=True))


SAMPLES = [
    Instance({"type": "uniform", "rank": 1}, ["1/2", 0, "1/3", "1/6"], [3, 1, 0, 2]),
    Instance({"type": "uniform", "rank": 1}, ["1/4", "1/4", 0, "1/3"], "random"),
    Instance({"type": "uniform", "rank": 2}, [1, "1/4", "1/4", "1/3", "1/6"], [1, 0, 2, 4, 3]),
    load("hat:2"),
    load("uniform:2:4", order="random"),
    load("k4-matching:1/5"),
]


@pytest.mark.parametrize(
    ("name", "instance"), [(k, i) for k in RATIONAL for i in SAMPLES if SCHEMES[k].applies(i)]
)
def test_running_agrees_with_direct_evaluation(name, instance):
    assert by_running(SCHEMES[name], instance) == SCHEMES[name].selectability(instance)


@given(st.one_of(instances(), instances(5, order="random")))
def test_promises_are_kept_and_the_optimum_is_not_beaten(instance):
    optimum = certify(instance).value
    for found in evaluate_classic(instance):
        assert found.holds is (True if found.guarantee else None)
        assert found.value.lower <= optimum


@pytest.mark.parametrize("order", [None, "random"])
def test_alaei_is_exactly_one_half(order):
    instance = load("uniform:1:5", order=order).replace(x=["1/2", "1/5", "1/10", "1/10", "1/10"])
    assert set(SCHEMES["alaei"].selectability(instance)) == {F(1, 2)}


@pytest.mark.parametrize(("k", "gamma"), [(1, F(1, 2)), (2, F(309, 559)), (6, F(2, 3))])
def test_the_magician_gives_everyone_gamma(k, gamma):
    assert set(SCHEMES["magician"].selectability(load(f"uniform:{k}:40"))) == {gamma}
    assert (1 - gamma) ** 2 * (k + 3) >= 1


def test_quarter_is_tight_in_the_limit():
    assert SCHEMES["quarter"].selectability(load("pair:1e-9"))[1] == F(1, 4) + F(1, 4 * 10**9)


def test_exponential_runs_as_it_is_evaluated(monkeypatch):
    instance = Instance({"type": "uniform", "rank": 1}, ["3/5", "3/10"], "random")
    scheme, rng, runs, kept = SCHEMES["exponential"], random.Random(1), 6000, [0, 0]
    monkeypatch.setattr(random, "random", rng.random)
    for _ in range(runs):
        decide = scheme.factory(instance)
        for i in rng.sample(range(2), 2):
            kept[i] += decide(i, rng.random() < instance.x[i])
    for count, p, share in zip(kept, instance.x, scheme.selectability(instance), strict=True):
        assert count / runs == pytest.approx(float(p * share.lower), abs=0.02)
        assert float(share.lower) == pytest.approx(0.659367044732668, abs=1e-14)


def test_fsz_protects_the_base_edge_once_it_is_likely_spanned():
    """It is spanned with probability 1 - (15/16)^m, which passes 1/2 at m = 11."""
    assert SCHEMES["fsz"].selectability(load("hat:10"))[-1] == F(15, 16) ** 10 / 2
    instance = load("hat:11")
    shares = SCHEMES["fsz"].selectability(instance)
    assert shares == (F(1, 2), F(3, 8)) * 11 + (F(1, 2),)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(random, "random", lambda: 0)
        decide = SCHEMES["fsz"].factory(instance)
        assert [decide(i, True) for i in range(23)] == [True, False] * 11 + [True]


def test_the_hat_argument():
    for row in hat_table([1, 2, 5, 12]):
        m = row.hats
        assert row.base_edge["greedy"] == F(3, 4) ** m
        assert row.base_edge["half-greedy"] == F(15, 16) ** m / 2
        assert row.base_edge["fsz"] >= F(1, 4)
        assert row.optimum == F(2 * m + 4, 3 * m + 4)


def test_refusals():
    with pytest.raises(InputError, match="rank 1"):
        SCHEMES["alaei"].factory(load("hat"))
    with pytest.raises(OutsidePolytopeError):
        SCHEMES["alaei"].selectability(load("pair").replace(x=[1, 1]))
    assert not any(scheme.applies(load("pair", order="offline")) for scheme in SCHEMES.values())
