"""The checker, with and without merging, against the literal definitions."""

from fractions import Fraction
from functools import cache
from itertools import combinations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests import reference
from tests.checker.samples import (
    TINY,
    accepted,
    certificate,
    graphic,
    groups,
    judge,
    knapsack,
    linear,
    listed,
    table,
    uniform,
    values,
)
from tests.strategies import KINDS, ORDERS, constraints
from verify import checker

FEW_VALUES = st.sampled_from([1, 1, 2, 0, Fraction(1, 2), 3, Fraction(2, 3)])


def possible_rows(constraint, n, order):
    feasible = reference.feasible_sets(constraint, n)
    for seen in reference.subsets(range(n)):
        if order == "offline":
            yield [(sorted(seen), sorted(s)) for s in feasible[::-1] if s <= seen]
            continue
        for i in sorted(set(range(n)) - seen):
            if order == "random" or (seen, i) == (set(order[: len(seen)]), order[len(seen)]):
                fitting = [s for s in feasible if s <= seen and s | {i} in feasible]
                yield from ([(sorted(seen), sorted(s), i)] for s in fitting)


@st.composite
def certificates(draw, kind, order):
    """Even mixtures and few distinct values make ties and interchangeable elements common."""
    most = 4 if order == "random" else 5
    n = draw(st.sampled_from([most, most, most, most - 1, *range(most)]))
    constraint = draw(constraints(kind, n))
    feasible = reference.feasible_sets(constraint, n)[::-1]
    sets = draw(st.sampled_from([feasible, feasible[:2], []]))
    sets = sets + draw(st.lists(st.sampled_from(feasible), min_size=not sets, max_size=2))
    order = draw(st.permutations(range(n))) if order == "fixed" else order
    vectors = st.lists(FEW_VALUES, min_size=n, max_size=n) | st.just([1] * n)
    if draw(st.integers(0, 2)):
        second = values(*draw(vectors), weight="2/3")
    else:
        pick, rows = draw(st.randoms(use_true_random=True)), possible_rows(constraint, n, order)
        second = table(*[pick.choice(r) for r in rows if pick.randrange(4)], weight="2/3")
    scheme = [values(*draw(vectors), weight="1/3"), second]
    return certificate(constraint, n, sets, order, scheme), draw(vectors)


def tightened(document, prices):
    """The certificate with the best bounds that its witnesses prove, and each policy's q."""
    instance = document["instance"]

    def q_of(policy):
        return reference.q_of(instance, reference.algorithm(instance, policy))

    x, columns = [Fraction(p) for p in instance["x"]], [q_of(p) for p in document["scheme"]]
    weights = [Fraction(policy["weight"]) for policy in document["scheme"]]
    mixed = [dot(weights, row) for row in zip(*columns, strict=True)]
    bounds = {"lower": str(min((q / p for q, p in zip(mixed, x, strict=True) if p), default=1))}
    if paid := dot(x, prices):
        y = [price / paid for price in prices]
        bounds |= {"dual": [str(price) for price in y], "upper": str(dot(y, q_of(values(*y))))}
    return document | bounds, columns


def dot(left, right):
    return sum(a * b for a, b in zip(left, right, strict=True))


@cache
def drawn(kind, order):
    """Kept, as the definitions are slow and mutation testing asks many times."""
    found = []

    @settings(max_examples=max(12, settings().max_examples // 4))
    @given(certificates(kind, order))
    def collect(case):
        found.append(tightened(*case))

    collect()
    return found


def evaluated(document, merge):
    """Each policy's q as the checker finds it. A table in the scheme stops it counting classes."""
    columns = []

    def each(function, numbers):
        columns.extend(map(function, numbers))
        return columns

    judge(document | {"scheme": [*document["scheme"], table(weight=0)]}, merge=merge, each=each)
    instance = checker.Instance(document["instance"], merge, 1)
    return [
        [Fraction(q.get(i, 0), instance.scale) for i in range(instance.n)] for q in columns[:-1]
    ]


def require_agreement(document, columns):
    lower, upper = Fraction(document["lower"]), Fraction(document["upper"])
    for merge in (True, False):
        assert accepted(document, merge=merge), document
        assert evaluated(document, merge) == columns, document
        higher = {"lower": str(lower + TINY), "upper": "1", "dual": None}
        assert not accepted(document | higher, merge=merge), document
        assert not accepted(document | {"lower": "0", "upper": str(upper - TINY)}, merge=merge)


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("kind", KINDS)
def test_random_certificates_pass_at_their_exact_bounds_and_not_beyond(kind, order):
    for document, columns in drawn(kind, order):
        require_agreement(document, columns)


# Elements with equal x and equal values, some of them interchangeable and some not.
LOOKALIKES = {
    "uniform": uniform(2),
    "partition": groups("partition", ([0, 2, 3], 1), ([1, 4], 1)),
    "laminar": groups("laminar", ([0, 1, 2, 3, 4], 2), ([0, 2, 3], 1)),
    "graphic": graphic((0, 1), (1, 2), (1, 0), (2, 0), (2, 3)),
    "matching": graphic((0, 1), (1, 2), (1, 0), (2, 3), (3, 3), kind="matching"),
    "knapsack": knapsack([2, 1, 2, 3, 1], 4),
    "rationals": linear(0, [2, 0, 2, -4, 3], [0, 3, 0, 0, 3], [-2, 6, -2, 4, 3]),
    "modular": linear(5, [2, 0, 7, 1, 3], [1, 3, 1, 3, 0], [0, 5, 0, 0, 2]),
    "bases": listed("bases", *(set(combinations(range(5), 2)) - {(0, 2), (0, 3), (2, 3)})),
    "sets": listed("sets", [0, 1, 2], [0, 3], [2, 3], [4]),
}


@cache
def lookalike(name, order):
    arrival = [3, 0, 4, 1, 2] if order == "fixed" else order
    document = certificate(LOOKALIKES[name], 5, None, arrival, [values(2, 2, 2, 2, 2)])
    return tightened(document, [1, 1, 1, 1, 1] if name != "uniform" else [1, 9, 1, 1, 9])


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("name", LOOKALIKES)
def test_only_interchangeable_elements_are_counted_together(name, order):
    require_agreement(*lookalike(name, order))


@pytest.mark.parametrize("merge", [True, False])
def test_a_tie_online_is_rejected(merge):
    def q(first):
        document = certificate(uniform(1), 2, scheme=[values(first, 2)])
        return evaluated(document, merge)[0]

    assert q(1) == [0, Fraction(1, 2)]
    assert q(1 + TINY) == [Fraction(1, 2), Fraction(1, 4)]


@pytest.mark.parametrize("merge", [True, False])
def test_the_least_possible_gain_is_accepted(merge):
    """Waiting for one of the last three earns 197 * (1 - (5/6)^3) = 83 - 1/216."""
    document = certificate(
        uniform(1), 4, [[0]] * 3 + [[1], [2], [3]], None, [values(83, 197, 197, 197)]
    )
    assert evaluated(document, merge)[0][0] == Fraction(1, 2)


@pytest.mark.parametrize("merge", [True, False])
def test_the_least_possible_gain_counts_for_the_decision_before_it(merge):
    """After element 0, element 1 gains 1 - 3/4, and that is all that element 0 gains."""
    document = certificate(uniform(3), 4, [[0, 1, 2], [0, 1, 3]], None, [values(1, 1, 3, 3)])
    assert evaluated(document, merge)[0] == [1, 1, Fraction(1, 2), Fraction(1, 4)]


@pytest.mark.parametrize("merge", [True, False])
def test_blocking_worthless_elements_costs_nothing(merge):
    constraint, sets = knapsack([6, 6] + [1] * 6, 12), [[i, *range(2, 8)] for i in (0, 1)]
    document = certificate(constraint, 8, sets, None, [values(1, 1, *[0] * 6)])
    assert evaluated(document, merge) == [[Fraction(1, 2)] * 2 + [0] * 6]


@pytest.mark.parametrize("merge", [True, False])
def test_a_near_tie_in_random_order_is_decided_exactly(merge):
    def q(first):
        return evaluated(certificate(uniform(1), 3, None, "random", [values(first, 9, 9)]), merge)[
            0
        ][0]

    # Element 0, when it comes first, is up against 9 * (1 - (2/3)^2) = 5.
    assert q(5 - TINY) == q(5) == q(5 + TINY) - Fraction(1, 9)


@pytest.mark.parametrize("merge", [True, False])
def test_a_tie_offline_goes_to_the_smaller_number(merge):
    def q(constraint, *worth):
        return evaluated(certificate(constraint, 3, None, "offline", [values(*worth)]), merge)[0]

    assert q(uniform(1), 1, 1, 0) == [Fraction(9, 27), Fraction(6, 27), 0]
    assert q(knapsack([1, 1, 2], 2), 0, 0, 0) == [0, 0, 0]
    assert q(knapsack([1, 1, 2], 2), 1, 1, 2) == [Fraction(n, 27) for n in (7, 7, 8)]
    assert q(knapsack([2, 1, 1], 2), 2, 1, 1) == [Fraction(n, 27) for n in (9, 6, 6)]
