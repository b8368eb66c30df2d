from fractions import Fraction

from hypothesis import given
from hypothesis import strategies as st

import verify
from tests.reference import feasible_sets
from tests.strategies import instances


def value(instance, **changes):
    return verify.certify(instance | changes).value


def listed(instance):
    return [sorted(s) for s in feasible_sets(instance["constraint"], len(instance["x"]))]


@given(instances(order="fixed"))
def test_offline_is_at_least_as_good_as_online(instance):
    online = max(value(instance), value(instance, order="random"))
    assert value(instance, order="offline") >= online


@given(instances(), st.data())
def test_lowering_x_never_lowers_the_value(instance, data):
    factors = st.sampled_from([1, Fraction(1, 2), Fraction(9, 10), 0, Fraction(1, 10**40)])
    lowered = [Fraction(p) * data.draw(factors) for p in instance["x"]]
    assert value(instance, x=lowered) >= value(instance)


@given(instances(), st.data())
def test_relabelling_as_another_kind_changes_nothing(instance, data):
    n, order = len(instance["x"]), instance["order"]
    new = data.draw(st.permutations(range(n)))
    relabelled = {
        "constraint": {"type": "sets", "sets": [[new[i] for i in s] for s in listed(instance)]},
        "x": [instance["x"][new.index(i)] for i in range(n)],
        "order": order if isinstance(order, str) else [new[i] for i in order],
    }
    assert value(relabelled) == value(instance)


@given(instances(order="fixed", most=3), instances(order="fixed", most=3), st.randoms())
def test_a_direct_sum_has_the_smaller_value(first, second, rng):
    shift = len(first["x"])
    sets = [a + [shift + i for i in b] for a in listed(first) for b in listed(second)]
    queues = [iter(first["order"]), (shift + i for i in second["order"])]
    turns = [0] * shift + [1] * len(second["x"])
    rng.shuffle(turns)
    both = {
        "constraint": {"type": "sets", "sets": sets},
        "x": first["x"] + second["x"],
        "order": [next(queues[turn]) for turn in turns],
    }
    assert value(both) == min(value(first), value(second))


@given(instances())
def test_matroids_meet_the_papers_bound(instance):
    result = verify.certify(instance)
    assert result.holds is (True if result.instance.constraint.is_matroid else None)


def test_random_order_can_be_worse_than_a_good_known_order():
    star = {"constraint": {"type": "sets", "sets": [[0, 1], [2]]}, "x": ["9/10", "9/10", "1/10"]}
    assert value(star, order="random") < value(star, order=[2, 0, 1])
