from hypothesis import given, settings
from schemes import half

from verify.testing import assert_scheme, instances


@settings(deadline=None, derandomize=True)
@given(instances(rank=1))
def test_beats_one_half(instance):  # This fails, and the instance is shrunk to one element.
    assert_scheme(instance, half, claim="0.51")
