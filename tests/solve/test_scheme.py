import random
from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given

import verify
from tests import reference
from tests.strategies import instances
from tests.support import DATA


def assert_runs_as_defined(certificate):
    scheme, document = verify.Scheme(certificate), certificate.to_dict()
    for index, policy in enumerate(document["scheme"]):
        select = reference.algorithm(document["instance"], policy)
        for order, active, _ in reference.outcomes(document["instance"]):
            assert scheme.run(index).select(active, order) == select(order, active)


@given(instances(most=4))
def test_a_run_follows_its_policy(instance):
    assert_runs_as_defined(verify.certify(instance).certificate)


@pytest.mark.parametrize("order", [[2, 0, 1], "random", "offline"])
def test_tables_run_too(order):
    assert_runs_as_defined(verify.certify("equal:3", order=order, method="enumerate").certificate)


def test_a_stored_certificate_runs_with_its_weights():
    certificate = verify.check(DATA / "frozen" / "certificate-v1-pair.json").certificate
    assert_runs_as_defined(certificate)
    scheme, tiny = verify.Scheme(certificate), Fraction(1, 10**30)
    draws = [0, Fraction(10, 19) - tiny, Fraction(10, 19), 1 - tiny]
    runs = [scheme.sample(SimpleNamespace(random=lambda u=u: u)) for u in draws]
    assert [run(0, True) for run in runs] == [True, True, False, False]


@pytest.mark.parametrize("make", [random.Random, np.random.default_rng])
def test_sampling_with_the_users_generator(make):
    scheme, rng = verify.certify("hat:3").scheme, make(1)
    kept = 0
    for _ in range(4000):
        run = scheme.sample(rng)
        kept += [run(i, rng.random() < p) for i, p in enumerate(scheme.instance.x)][-1]
    assert kept / 4000 == pytest.approx(10 / 13, abs=0.03)


def test_arrivals_that_cannot_happen_are_refused():
    with pytest.raises(verify.InputError, match="0 is next"):
        verify.certify("pair").scheme.sample()(1, True)
    run = verify.certify("equal:3").scheme.sample()
    run(2, False)
    for i in (2, 3, -1):
        with pytest.raises(verify.InputError, match="cannot arrive"):
            run(i, True)
    with pytest.raises(verify.InputError, match="order of arrival"):
        run.select([0])
    with pytest.raises(verify.InputError, match="select"):
        verify.certify("pair", order="offline").scheme.sample()(0, True)
