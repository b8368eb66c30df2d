"""Each way of flipping a coin is explored exactly, or is said not to be."""

import bisect
import copy
import datetime
import functools
import itertools
import logging
import math
import os
import random
import secrets
import threading
import time
from decimal import Decimal
from fractions import Fraction as F
from math import log
from random import choice, uniform
from random import random as unit
from time import time as now

import numpy as np
import pytest
from flint import arb, ctx
from numpy.random import default_rng, rand

from verify import audit_scheme
from verify.audit.intercept import numpy_models, stdlib_random
from verify.model.rational import to_flint

ONE = {"constraint": {"type": "uniform", "rank": 1}, "x": ["1"]}
PYTHON = random.Random(1)
MODERN = default_rng(2)
LEGACY = np.random.RandomState(3)
BOUND = default_rng(4).random
BOUND_PYTHON = random.Random(5).random
HIDDEN = (default_rng(6).random,)
HIDDEN_CLOCK = (time.time,)
TWINS = [random.Random(7), random.Random(7)]
BITS = np.random.PCG64(8)
LOG = logging.getLogger("scheme")
THIRD = F(1, 3)


def audit_coin(coin, **options):
    def scheme(instance):
        return lambda i, active: coin()

    return audit_scheme(ONE, scheme, optimum=False, **options)


def shuffled(shuffle, items):
    shuffle(items)
    return list(items)


def twice(test, draw=None):
    return test(random.random() if draw is None else draw)


def swallowing():
    try:
        return float(random.random()) < 0.25
    except BaseException:
        return False


def rejecting():
    while (u := random.random()) > 0.5:
        pass
    return u < 0.125


def rewinding():
    state = random.getstate()
    first = random.random()
    random.setstate(state)
    return first == random.random() and first < 0.25


def in_thread():
    drawn = []
    thread = threading.Thread(target=lambda: drawn.append(random.Random().random()))
    thread.start()
    thread.join()
    return drawn[0] < 0.25


def from_device():
    with open("/dev/urandom", "rb") as device:
        return device.read(1)[0] < 64


def printing():
    u = unit()
    print(f"drew {u:.3f}", round(u, 2), u)
    LOG.warning("drew %.3f", u)
    return u < 0.25


def reading_its_print():
    kept = []
    print(kept.append(f"{unit()}"))
    return float(kept[0]) < 0.25


class Holder:
    shared = default_rng(9)
    draw = np.random.random

    def __init__(self):
        self.own = random.Random(10)

    def flip(self):
        return self.shared.random() < THIRD and self.own.random() < 0.5 and self.draw() < 0.5


EXACT = {
    "random": (lambda: random.random() < THIRD, THIRD),
    "imported name": (lambda: unit() <= THIRD, THIRD),
    "reflected": (lambda: F(1, 3) > random.random(), THIRD),
    "float": (lambda: random.random() < 0.1, F(0.1)),
    "decimal": (lambda: random.random() < Decimal("0.1"), F(1, 10)),
    "beyond the ends": (lambda: -1 < unit() < 2 and unit() < math.inf and unit() != 0.5, 1),
    "nan": (lambda: unit() < math.nan, 0),
    "tiny": (lambda: random.random() < F(1, 10**400), F(1, 10**400)),
    "one draw twice": (lambda: F(1, 4) < random.random() < F(2, 3), F(5, 12)),
    "same draw": (lambda: twice(lambda u: u < 0.5 and u < 0.5 and not u > 0.75), F(1, 2)),
    "affine": (lambda: (1 - 3 * random.random()) / 2 + 1 > 1, THIRD),
    "affine in itself": (lambda: twice(lambda u: u + u < 1 - u), THIRD),
    "abs": (lambda: abs(unit() - F(1, 2)) < F(1, 6), THIRD),
    "min": (lambda: min(unit(), 0.5) < 0.25, F(1, 4)),
    "int": (lambda: int(random.random() * 3) == 1, THIRD),
    "int near 0": (lambda: int(uniform(-2, 2)) == 0, F(1, 2)),
    "floor": (lambda: math.floor(uniform(-2, 5)) == -1, F(1, 7)),
    "ceil": (lambda: math.ceil(unit() * F(5, 2)) == 3, F(1, 5)),
    "round": (lambda: round(unit() * 3) == 1, THIRD),
    "bisect": (lambda: bisect.bisect([F(1, 4), F(1, 2)], unit()) == 1, F(1, 4)),
    "isinstance": (lambda: twice(lambda u: isinstance(u, float) and u < 0.5), F(1, 2)),
    "deepcopy": (lambda: twice(lambda u: copy.deepcopy([u])[0] < 0.5 and u < 0.5), F(1, 2)),
    "uniform": (lambda: uniform(2, 5) < 3, THIRD),
    "choice": (lambda: choice("abc") == "a", THIRD),
    "choices": (lambda: random.choices("abc", k=2) == ["a", "b"], F(1, 9)),
    "weights": (lambda: random.choices([1, 0, 0], [THIRD, 0, THIRD])[0], F(1, 2)),
    "cum_weights": (lambda: random.choices([True, False], cum_weights=[1, 3])[0], THIRD),
    "randint": (lambda: random.randint(1, 6) <= 2, THIRD),
    "randrange": (lambda: random.randrange(0, 30, 10) == 20, THIRD),
    "huge randrange": (lambda: random.randrange(10**30) == 7, F(1, 10**30)),
    "randrange and Fraction": (lambda: F(5, 2) > random.randrange(10**9), F(3, 10**9)),
    "falling integer": (lambda: 5 - 2 * random.randrange(10) >= 1, F(3, 10)),
    "integer as float": (lambda: random.randrange(10) / 10 < 0.1, F(1, 10)),
    "integer as key": (lambda: random.randrange(3) in {0: 1}, THIRD),
    "two integers": (lambda: random.randrange(3) < random.randrange(3), THIRD),
    "integer and real": (lambda: unit() * 4 < random.randrange(3), F(1, 4)),
    "integer's type": (
        lambda: twice(lambda k: type(k) is int and k < 1, random.randrange(3)),
        THIRD,
    ),
    "getrandbits": (lambda: random.getrandbits(1), F(1, 2)),
    "shuffle": (lambda: shuffled(random.shuffle, [0, 1, 2]) == [2, 0, 1], F(1, 6)),
    "sample": (lambda: random.sample(range(30), 2) == [29, 3], F(1, 870)),
    "sample counts": (lambda: random.sample([True, False], 1, counts=[1, 2])[0], THIRD),
    "Random": (lambda: PYTHON.random() < THIRD, THIRD),
    "new Random": (lambda: random.Random().random() < THIRD, THIRD),
    "seed()": (lambda: random.seed() or np.random.seed() or unit() < rand() * 0 + 0.5, F(1, 2)),
    "bound methods": (lambda: BOUND() < THIRD and BOUND_PYTHON() < THIRD, F(1, 9)),
    "attributes": (Holder().flip, F(1, 12)),
    "default argument": (lambda rng=default_rng(11): rng.random() < THIRD, THIRD),  # noqa: B008
    "partial": (functools.partial(lambda rng: rng.random() < THIRD, default_rng(12)), THIRD),
    "logging": (lambda: LOG.warning("drawing") or unit() < THIRD, THIRD),
    "rand": (lambda: rand() < THIRD, THIRD),
    "rand shape": (lambda: (np.random.rand(2, 1) < THIRD).all(), F(1, 9)),
    "numpy scalar": (lambda: np.float64(0.25) > random.random(), F(1, 4)),
    "numpy bool": (lambda: ~(np.float64(2) * random.random() < 0.5), F(3, 4)),
    "entry of an array": (lambda: ~(MODERN.random(2)[1] < 0.25), F(3, 4)),
    "draw and array": (lambda: (unit() < np.array([0.25, 0.75])).sum() == 1, F(1, 2)),
    "array and draw": (lambda: (np.array([0.25, 0.75]) > unit()).all(), F(1, 4)),
    "two arrays": (lambda: (MODERN.random(size=2) * 2 < np.array([0.5, 1])).all(), F(1, 8)),
    "searchsorted": (lambda: np.searchsorted(np.array([0.25, 1]), rand()) == 0, F(1, 4)),
    "numpy uniform": (lambda: (MODERN.uniform([0, 2], 4) < 3).all(), F(3, 8)),
    "RandomState": (lambda: LEGACY.uniform(high=3) < 1, THIRD),
    "new RandomState": (lambda: np.random.RandomState().random_sample() < THIRD, THIRD),
    "new Generator": (lambda: default_rng().random() < THIRD, THIRD),
    "new PCG64": (lambda: np.random.Generator(np.random.PCG64()).random() < THIRD, THIRD),
    "lasting bits": (lambda: np.random.Generator(BITS).random() < THIRD, THIRD),
    "is a Generator": (lambda: isinstance(default_rng(MODERN), np.random.Generator), 1),
    "spawn": (lambda: all(g.random() < THIRD for g in MODERN.spawn(2)), F(1, 9)),
    "integers": (lambda: MODERN.integers(1, 3, endpoint=True) == 3, THIRD),
    "huge integers": (lambda: MODERN.integers(10**9) < 1, F(1, 10**9)),
    "integers size": (lambda: MODERN.integers(0, [2, 3], size=2).sum() == 3, F(1, 6)),
    "numpy randint": (lambda: np.arange(3)[np.random.randint(3)] == 0, THIRD),
    "binomial": (lambda: MODERN.binomial(3, 0.25) == 1, F(27, 64)),
    "binomial array": (lambda: np.random.binomial(1, [0.5, 0.25, 1]).all(), F(1, 8)),
    "numpy choice": (lambda: np.random.choice([True, False], p=[0.25, 0.75]), F(1, 4)),
    "choice of n": (lambda: MODERN.choice(3, size=2).tolist() == [1, 1], F(1, 9)),
    "no replacement": (lambda: 0 in LEGACY.choice(4, 2, replace=False), F(1, 2)),
    "weights, no replacement": (
        lambda: MODERN.choice(3, 2, False, [0.5, 0.25, 0.25])[1] == 0,
        THIRD,
    ),
    "permutation": (lambda: MODERN.permutation(3).tolist() == [1, 2, 0], F(1, 6)),
    "permuted list": (lambda: np.random.permutation(["a", "b", "c"])[0] == "c", THIRD),
    "numpy shuffle": (lambda: shuffled(np.random.shuffle, np.arange(3)) == [0, 1, 2], F(1, 6)),
    "two draws": (lambda: unit() < rand(), F(1, 2)),
    "two falling draws": (lambda: 1 - unit() > 1 - unit() > F(1, 2), F(1, 8)),
    "least of three": (lambda: min(unit(), unit(), unit()) < F(1, 2), F(7, 8)),
    "median": (lambda: sorted(unit() for _ in range(3))[1] < THIRD, F(7, 27)),
    "argsort": (lambda: np.argsort(MODERN.random(3)).tolist() == [2, 0, 1], F(1, 6)),
    "sorted pairs": (lambda: sorted((unit(), i) for i in range(3))[0][1] == 2, THIRD),
    "clocks": (lambda: MODERN.exponential(2, size=3).argmin() == 0, THIRD),
    "power": (lambda: unit() ** 2 < F(1, 9), THIRD),
    "root": (lambda: math.sqrt(unit()) > 0.5, F(3, 4)),
    "reciprocal": (lambda: 2 / unit() > 6, THIRD),
    "log2": (lambda: math.log2(unit()) < -2 and np.log10(rand()) < -1, F(1, 40)),
    "beyond a range": (lambda: math.exp(unit()) > -1 and math.log(unit()) < 3, 1),
    "pareto": (lambda: random.paretovariate(1) > 3, THIRD),
    "hypergeometric": (lambda: MODERN.hypergeometric(2, 2, 2) == 0, F(1, 6)),
    "multinomial": (lambda: MODERN.multinomial(2, [0.25, 0.75])[0] == 1, F(3, 8)),
    "geometric": (lambda: 2 <= MODERN.geometric(0.25) < 4, F(21, 64)),
    "capped geometric": (lambda: [0, 0, 1, 0][min(MODERN.geometric(0.5), 3)], F(1, 4)),
    "printed": (printing, F(1, 4)),
    "shuffled list": (lambda: shuffled(MODERN.shuffle, [0, 1, 2])[2] == 0, THIRD),
}

# Each coin has probability 1/4.
SAMPLED = {
    "float": (lambda: float(random.random()) < 0.25, "turned into a float"),
    "float array": (lambda: MODERN.random(2).astype(float)[0] < 0.25, "turned into a float"),
    "isfinite": (lambda: twice(lambda u: np.isfinite(u) and u < 0.25), "ordinary numbers"),
    "type": (lambda: twice(lambda u: type(u) is float and u < 0.25), "ordinary numbers"),
    "Fraction": (lambda: F(random.random()) < 0.25, "as_integer_ratio"),
    "text": (lambda: float(f"{random.random()}") < 0.25, "text"),
    "print that decides": (reading_its_print, "text"),
    "product": (lambda: twice(lambda u: u * u < 1 / 16), "combined"),
    "unlike draws": (lambda: 2 * random.random() < random.random(), "another draw"),
    "swallowed": (swallowing, "turned into a float"),
    "rejection": (rejecting, "more than 200 draws"),
    "endless count": (lambda: MODERN.geometric(0.75) in set(range(2, 99)), "outcomes"),
    "wide integer": (lambda: random.getrandbits(40) % 4 == 0, "outcomes"),
    "gauss": (lambda: random.gauss(0, 1) > 0 and unit() < 0.5, "gauss"),
    "large array": (lambda: MODERN.random(1000)[5] < 0.25, "64 entries"),
    "urandom": (lambda: os.urandom(1)[0] < 64, "os.urandom"),
    "secrets": (lambda: secrets.randbelow(4) == 0, "secrets"),
    "SystemRandom": (lambda: random.SystemRandom().choices([1, 0], [1, 3])[0], "SystemRandom"),
    "clock": (lambda: now() > 0 and unit() < 0.25, "clock"),
    "clock as seed": (lambda: random.Random(time.time_ns()).random() < 0.25, "clock"),
    "datetime": (lambda: datetime.datetime.now().year > 0 and unit() < 0.25, "clock"),
    "thread": (in_thread, "threading"),
    "state": (rewinding, "state of a generator"),
    "raw bits": (lambda: default_rng().bit_generator.random_raw() % 4 == 0, "state of a"),
    "bare bits": (lambda: np.random.PCG64().random_raw() % 4 == 0, "does not control"),
    "out of reach": (lambda: HIDDEN[0]() < 0.25, "could not take over"),
}
if os.path.exists("/dev/urandom"):
    SAMPLED["device"] = from_device, "/dev/urandom"


@pytest.mark.parametrize("name", EXACT)
def test_a_coin_is_explored_exactly(name):
    coin, probability = EXACT[name]
    report = audit_coin(coin, samples=10)
    assert (report.reason, report.violations) == (None, ())
    assert report.exact
    assert report.value == probability


@pytest.mark.parametrize("name", SAMPLED)
def test_a_coin_that_cannot_be_split_is_sampled_and_says_why(name):
    coin, reason = SAMPLED[name]
    report = audit_coin(coin, samples=600)
    assert not report.exact
    assert reason in report.reason
    assert report.violations == ()
    low, high = report.value_bounds
    assert F(1, 20) < low < F(1, 4) < high < F(1, 2)


@pytest.mark.parametrize(
    "coin",
    [
        lambda: HIDDEN[0]() < 1 - 1e-12,
        lambda: HIDDEN_CLOCK[0]() > 0,
        lambda: random.SystemRandom().random() < 1 - 1e-12,
        lambda: np.random.mtrand._rand.random() < 1 - 1e-12,
        lambda: np.random.mtrand.RandomState().random() < 1 - 1e-12,
    ],
)
def test_uncontrolled_randomness_is_noticed_even_if_it_never_shows(coin):
    assert not audit_coin(coin, samples=10).exact


def test_sampling_names_the_line_and_a_remedy():
    report = audit_coin(swallowing, samples=5)
    assert report.reason.endswith(f"(test_draws.py:{swallowing.__code__.co_firstlineno + 2})")
    assert "drop the conversion" in report.remedy


@pytest.mark.parametrize(
    ("coin", "probability"),
    [
        (lambda: -math.log(unit()) < 2, lambda: 1 - arb(-2).exp()),
        (lambda: log(1 - unit()) < -1, lambda: arb(-1).exp()),
        (lambda: random.expovariate(4) > 0.5, lambda: arb(-2).exp()),
        (lambda: np.random.exponential(2) > 1, lambda: arb(-0.5).exp()),
        (lambda: (-np.log(MODERN.random(2)) > 1).all(), lambda: arb(-2).exp()),
        (lambda: min(MODERN.standard_exponential(3)) > 1, lambda: arb(-3).exp()),
        (lambda: -log(-log(unit())) < 0, lambda: arb(-1).exp()),
        (lambda: 1 - math.exp(unit() - 1) > 0.5, lambda: 1 - arb(2).log()),
        (lambda: 0.25 ** unit() > 0.75, lambda: arb(0.75).log() / arb(0.25).log()),
        (lambda: np.random.poisson(2) == 3, lambda: arb(-2).exp() * 8 / 6),
        (lambda: math.pow(unit(), 2) < 0.5, lambda: arb(0.5).sqrt()),
    ],
)
def test_an_irrational_probability_is_enclosed(coin, probability):
    report = audit_coin(coin)
    assert (report.exact, report.method, report.confidence) == (False, "enclosed", 1)
    low, high = report.value_bounds
    with ctx.workprec(300):
        assert to_flint(low) < probability() < to_flint(high)
    assert high - low < F(1, 10**39)


def test_an_enclosure_decides_every_claim_but_its_own_value():
    def judged(**options):
        return audit_coin(lambda: random.expovariate(1) < 1, **options).holds

    assert [judged(claim=claim) for claim in ("0.632", "0.633", "1-1/e")] == [True, False, None]
    assert judged(claim="1-1/e", tolerance="1e-30")


def test_a_fault_behind_a_tiny_irrational_threshold_is_found():
    report = audit_coin(lambda: random.expovariate(1) > 500 and 1 / 0)
    assert [(found.kind, found.probability) for found in report.violations] == [("exception", None)]


def test_scipy_draws_are_explored():
    stats = pytest.importorskip("scipy.stats")
    frozen, bernoulli = stats.binom(2, 0.5), stats.bernoulli
    table = stats.rv_discrete(values=([0, 5], [0.25, 0.75]))
    for coin, probability in [
        (lambda: stats.bernoulli.rvs(0.25), F(1, 4)),
        (lambda: bernoulli.rvs(0.25, size=2).all(), F(1, 16)),
        (lambda: frozen.rvs() == 1, F(1, 2)),
        (lambda: stats.randint.rvs(0, 3) == 1, THIRD),
        (lambda: stats.geom.rvs(0.5, loc=1) == 3, F(1, 4)),
        (lambda: table.rvs() == 5, F(3, 4)),
        (lambda: stats.uniform.rvs() < 0.25, F(1, 4)),
    ]:
        report = audit_coin(coin, samples=10)
        assert (report.reason, report.value) == (None, probability)
    assert audit_coin(lambda: stats.poisson(1).rvs() == 0).value == pytest.approx(1 / math.e, 1e-15)


def test_a_fault_in_a_model_is_not_the_users(monkeypatch):
    monkeypatch.setitem(numpy_models.MODELS, "binomial", lambda *arguments: 1 / 0)
    monkeypatch.setattr(stdlib_random, "distinct", lambda *arguments: 1 / 0)
    for coin in (lambda: MODERN.binomial(1, 0.5), lambda: random.sample([0, 1], 1)[0]):
        report = audit_coin(coin, samples=10)
        assert (report.exact, report.violations) == (False, ())
    for coin in (lambda: MODERN.binomial(1, 2), lambda: random.sample([0, 1])):
        report = audit_coin(coin)
        assert (report.exact, report.violations[0].kind) == (True, "exception")


@pytest.mark.parametrize(
    "draw",
    [
        lambda: random.Random(42).random(),
        lambda: default_rng(42).random(),
        lambda: np.random.RandomState(42).rand(),
        lambda: random.seed(42) or random.random(),
        lambda: np.random.seed(42) or np.random.rand(),
    ],
)
def test_a_seed_set_in_each_run_is_followed(draw):
    always = draw()
    report = audit_coin(lambda: draw() == always)
    assert (report.exact, report.value) == (True, 1)
    assert "seeds a generator in each run" in report.notes[0]


def keeping():
    """Coins that carry something from one run to the next."""
    calls, kept, turns = [0], [], itertools.cycle([True, True, False])
    frozen = functools.cache(lambda: random.choice([True, False]))

    def counting():
        calls[0] += 1
        return calls[0] < 10**9

    def toggling():
        calls[0] ^= 1
        return calls[0]

    def hoarding():
        kept[:] = kept or [random.random()]
        return kept[0] < 0.5

    return {
        "counter": counting,
        "toggle": toggling,
        "kept draw": hoarding,
        "cached coin": lambda: frozen(),
        "iterator": lambda: next(turns),
        "same seed": lambda: (TWINS[0].random() < 0.5) == (TWINS[1].random() < 0.5),
        "late seed": lambda: (unit() < 0.5, random.seed(1))[0],
        "counter and float": lambda: counting() and float(unit()) < 2,
    }


@pytest.mark.parametrize("name", keeping())
def test_dependent_runs_are_not_exact_and_settle_no_claim(name):
    report = audit_coin(keeping()[name], claim="1/100", samples=200)
    assert (report.exact, report.holds, report.confidence) == (False, None, None)


def test_the_variable_that_keeps_state_is_named():
    assert audit_coin(keeping()["counter"], samples=5).reason.endswith("in `calls`")


def test_a_cache_and_a_variable_that_each_run_resets_are_harmless():
    cache, taken = {}, []

    def scheme(instance):
        taken.clear()

        def decide(i, active):
            if active and not taken and unit() < cache.setdefault(i, F(1, 2)):
                taken.append(i)
            return i in taken

        return decide

    report = audit_scheme("pair:1/10", scheme)
    assert (report.exact, report.selectability) == (True, (F(1, 2), F(11, 40)))


def test_sampling_is_seeded():
    values = [audit_coin(swallowing, samples=500, seed=seed).value for seed in (1, 1, 2)]
    assert values[0] == values[1] != values[2]


def test_code_that_simulates_gets_fewer_runs(monkeypatch):
    monkeypatch.setattr("verify.audit.engine.measure.SAMPLED_DRAWS", 600 * 250)
    assert audit_coin(lambda: sum(unit() < 0.5 for _ in range(600)) > 0).runs == 250


@pytest.mark.parametrize("coin", [EXACT["bound methods"][0], SAMPLED["float"][0], lambda: 1 / 0])
def test_everything_is_restored(coin):
    def world():
        spaces = [random, random.Random, np.random, np.random.bit_generator, os, time, math]
        names = [dict(vars(space)) for space in spaces]
        states = random.getstate(), np.random.get_state()[1].tobytes(), PYTHON.getstate()
        return names, states, open, BOUND, BOUND_PYTHON, unit, MODERN, log

    audit_coin(lambda: True)
    before = world()
    audit_coin(coin, samples=20)
    assert world() == before
