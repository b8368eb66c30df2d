from fractions import Fraction as F
from operator import mul

import pytest
from hypothesis import given

from tests.paper import reference
from tests.paper.reference import instances
from verify import InputError, Instance, LimitError, certify, check
from verify.model.claim import ONE_MINUS_INVERSE_E
from verify.paper.construct import algorithm_q, construct
from verify.paper.prophet.entry import prophet
from verify.paper.prophet.prices import BasePrices


def mixed(instance, components, q_of):
    columns = [[w * q for q in q_of(instance.replace(values=y))] for w, y in components]
    totals = map(sum, zip(*columns, strict=True))
    return tuple(q / p if p else None for q, p in zip(totals, instance.x, strict=True))


@given(instances(5))
def test_fixed_order_mixes_threshold_algorithms_to_one_half(instance):
    built = construct(instance)
    assert built.holds
    assert check(built.result.certificate, claim="1/2")
    assert F(1, 2) <= built.result.lower <= built.optimum == certify(instance).value

    def q(valued):
        return reference.fixed_order_q(valued, valued.order, F(1, 2))[0]

    assert mixed(instance, built.components, q) == built.result.selectability


@given(instances(4, order="random"))
def test_random_order_reaches_the_constant_both_ways(instance):
    built = construct(instance)
    assert built.holds
    assert check(built.result.certificate, claim="1-1/e")
    assert ONE_MINUS_INVERSE_E.met_by(built.timed.lower)
    assert built.timed.lower <= built.optimum
    assert sum(weight for weight, _ in built.timed.components) == 1
    again = mixed(instance, built.timed.components, lambda y: [q.lower for q in prophet(y).q])
    for share, enclosure in zip(again, built.timed.selectability, strict=True):
        assert share is enclosure is None or abs(share - enclosure.lower) < F(1, 10**20)


@given(instances(5, order="random"))
def test_fixing_the_clock_loses_nothing(instance):
    q = algorithm_q(BasePrices(instance, instance.values))
    report = prophet(instance)
    assert report.expected.lower <= sum(map(mul, q, instance.values)) <= report.best_online


@pytest.mark.parametrize("name", ["hat:3", "pair:1e-9"])
def test_instances_that_one_algorithm_does_not_serve(name):
    built = construct(name)
    assert built.holds
    assert len(built.components) > 1


def test_a_random_order_that_one_algorithm_does_not_serve():
    built = construct(
        {"constraint": {"type": "uniform", "rank": 1}, "x": ["0.9", "0.09", "0.01"]}, order="random"
    )
    assert built.holds
    assert min(len(built.components), len(built.timed.components)) > 1


@pytest.mark.parametrize("order", [None, "random"])
@pytest.mark.parametrize("x", [[], [0, 0]])
def test_nothing_is_ever_active(x, order):
    built = construct(Instance({"type": "uniform", "rank": 1}, x, order))
    assert (built.holds, built.result.lower, built.optimum) == (True, 1, 1)


@pytest.mark.parametrize(
    ("name", "order", "error"),
    [
        ("k4-matching", None, InputError),
        ("pair", "offline", InputError),
        ("equal:30", None, LimitError),
        ("uniform:1:61", None, LimitError),
    ],
)
def test_refusals(name, order, error):
    with pytest.raises(error):
        construct(name, order=order)
