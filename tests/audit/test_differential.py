"""Schemes are generated in many styles, and each audit is compared with a direct evaluation.

Every way of drawing that the audit models belongs in `COINS`.
"""

import itertools
import math
import random
from fractions import Fraction as F
from textwrap import dedent

import numpy as np
import pytest
from scipy import stats

from verify import audit_scheme
from verify.audit.engine import explore

# Each is true with probability k/4, which for the last few is rounded to a float on the way.
COINS = [
    "random.random() < K / 4",
    "F(K, 4) >= np.random.rand()",
    "1 - RNG.random() <= K / 4",
    "random.uniform(-2, 2) + 2 < K",
    "int(4 * random.random()) < K",
    "random.randint(1, 4) <= K",
    "RNG.integers(4) < K",
    "np.random.randint(0, 4, size=1)[0] < K",
    "random.getrandbits(2) < K",
    "random.choice([0, 1, 2, 3]) < K",
    "random.choices([True, False], [K, 4 - K])[0]",
    "RNG.choice(2, p=[K / 4, 1 - K / 4]) == 0",
    "random.sample(range(4), 1)[0] < K",
    "binomial(1, K / 4) == 1",
    "RNG.hypergeometric(K, 4 - K, 1) == 1",
    "stats.bernoulli.rvs(K / 4) == 1",
    "RNG.multinomial(1, [K / 4, 1 - K / 4])[0] == 1",
    "RNG.geometric(K / 4) == 1",
    "draw() < K / 4",
    "max(draw(), draw()) ** 2 < K / 4",
    "math.sqrt(random.random()) < math.sqrt(K / 4)",
    "-math.log(random.random()) > -math.log(K / 4)",
    "RNG.exponential(2) > -2 * np.log(K / 4)",
    "stats.poisson.rvs(-math.log(K / 4)) == 0",
    "random.expovariate(1) > -math.log(K / 4)",
]
EXACT = [coin for coin in COINS if not any(word in coin for word in ("**", "sqrt", "log"))]
SHAPES = {
    "closure": """
        def scheme(instance):
            taken = []
            def decide(i, active):
                if {test}:
                    taken.append(i)
                return i in taken
            return decide
    """,
    "class": """
        class scheme:
            def __init__(self, n):
                self.taken = set()
            def decide(self, i, active):
                taken = self.taken
                if {test}:
                    taken.add(i)
                    return 1
    """,
    "sets": """
        def scheme(order, present, n=100):
            taken = []
            for i in order:
                active = i in present
                if {test}:
                    taken.append(i)
            return np.isin(np.arange(n), taken)
    """,
    "values": """
        def scheme(values, order):
            taken = []
            for i in order:
                active = values[i] > 0
                if {test}:
                    taken.append(i)
            return set(taken)
    """,
}
TESTS = [
    "active and len(taken) < RANK and coin(i, len(taken))",
    "coin(i, len(taken)) and active and len(taken) < RANK",
]


def evaluate(x, orders, rank, quarters):
    """Pr[i selected | active], by following the number of selected elements through each order."""
    shares = [F(0)] * len(x)
    for order in orders:
        counts = {0: F(1, len(orders))}
        for i in order:
            following = dict.fromkeys(range(rank + 1), F(0))
            for count, mass in counts.items():
                willing = mass * F(quarters[i][count], 4) if count < rank else 0
                shares[i] += willing
                following[count] += mass - willing * x[i]
                following[min(count + 1, rank)] += willing * x[i]
            counts = following
    return shares


@pytest.mark.parametrize("seed", range(2 * len(COINS)))
def test_a_generated_scheme_audits_to_its_direct_evaluation(seed, monkeypatch):
    dice = random.Random(seed)
    rank, shuffled = dice.choice([1, 2]), seed % 3 == 0
    n = 2 if shuffled else 3
    x = [F(dice.randint(1, 3), 9) for _ in range(n)]
    quarters = [[dice.randint(1, 3) for _ in range(rank + 1)] for _ in range(n)]
    coins = [COINS[seed // 2], *dice.choices(EXACT, k=n - 1)]
    shape = dice.choice(list(SHAPES))
    source = dedent(SHAPES[shape]).format(test=TESTS[seed % 2])
    source += "def coin(i, count):\n    K = QUARTERS[i][count]\n"
    source += "".join(f"    if i == {i}: return {coin}\n" for i, coin in enumerate(coins))
    rng = np.random.default_rng()
    names = {"random": random, "np": np, "math": math, "F": F, "stats": stats, "RNG": rng}
    names |= {"binomial": np.random.binomial, "draw": rng.random}
    names |= {"RANK": rank, "QUARTERS": quarters, "__name__": __name__}
    exec(source, names)
    monkeypatch.setattr(explore, "MERGE_FROM", dice.choice([0, 10**9]))
    order = dice.sample(range(n), n)
    instance = {"constraint": {"type": "uniform", "rank": rank}, "x": x, "values": [1, 2, 3][:n]}
    report = audit_scheme(
        instance,
        names["scheme"],
        order="random" if shuffled else order,
        prophet=shape == "values",
        optimum=False,
    )
    orders = list(itertools.permutations(order)) if shuffled else [order]
    expected = evaluate(x, orders, rank, quarters)
    assert (report.exhaustive, report.violations) == (True, ()), source
    if coins[0] not in EXACT:
        assert max(abs(a - b) for a, b in zip(report.selectability, expected, strict=True)) < 1e-15
    else:
        assert (report.exact, list(report.selectability)) == (True, expected), source


def comparison_tree(dice, depth):
    """One of four draws against another or a threshold, with a subtree for each answer."""
    if not depth:
        return dice.random() < 0.5
    one, two = dice.sample(range(4), 2)
    other = dice.choice([two, two, F(1, 3), F(2, 3)])
    return one, other, comparison_tree(dice, depth - 1), comparison_tree(dice, depth - 1)


def follow(tree, draws):
    while isinstance(tree, tuple):
        one, other, below, above = tree
        tree = below if draws[one] < (other if isinstance(other, F) else draws[other]) else above
    return tree


@pytest.mark.parametrize("seed", range(8))
def test_draws_compared_with_each_other_and_with_thresholds(seed):
    """The third that each draw lies in, and the order of their places in it, are uniform."""
    tree = comparison_tree(random.Random(seed), 6)
    outcomes = [
        follow(
            tree, [(5 * third + place) / 15 for third, place in zip(thirds, places, strict=True)]
        )
        for thirds in itertools.product(range(3), repeat=4)
        for places in itertools.permutations(range(1, 5))
    ]

    def scheme(instance):
        return lambda i, active: follow(tree, [random.random() for _ in range(4)])

    report = audit_scheme("uniform:1:1", scheme, optimum=False)
    assert (report.exact, report.value) == (True, F(sum(outcomes), len(outcomes)))
