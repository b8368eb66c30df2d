"""The checker can judge whatever the solver can find."""

from hypothesis import given, settings

import verify
from tests.strategies import instances
from verify import checker
from verify.model import limits


def test_the_limits_are_the_solvers():
    names = [name for name in vars(checker) if name.startswith(("MAX_", "BITS_"))]
    names.remove("MAX_VECTOR_BITS")  # the solver bounds the lists that it reads more tightly
    assert {n: getattr(checker, n) for n in names} == {n: getattr(limits, n) for n in names}
    assert limits.MAX_LIST_BITS <= checker.MAX_VECTOR_BITS


@settings(max_examples=settings().max_examples // 2)
@given(instances(most=4))
def test_the_checker_needs_no_more_states_than_the_solver(data):
    instance = verify.certify(verify.Instance.from_dict(data)).instance
    refusals = []
    for max_states in range(1, 100):
        try:
            verify.certify(instance, max_states=max_states)
            break
        except verify.LimitError as error:
            refusals.append(str(error))
    assert len(refusals) < 99
    assert not [reason for reason in refusals if "could not be checked" in reason]
