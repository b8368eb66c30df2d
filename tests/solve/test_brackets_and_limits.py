import json
import re
import signal
from fractions import Fraction

import pytest
from hypothesis import given

import verify
from tests.strategies import instances
from verify.solve import progress as search

DISTINCT = {
    "constraint": {"type": "uniform", "rank": 4},
    "x": [f"{k}/500" for k in range(1, 61)],
    "order": "random",
}


@pytest.mark.parametrize("gap", ["1/10", "1e-6", "1e-9", "1e-20", "5"])
@pytest.mark.parametrize("name", ["uniform:3:30", "complete:6"])
def test_a_gap_gives_a_short_bracket(name, gap):
    exact, rough = verify.certify(name), verify.certify(name, gap=gap)
    assert rough.lower <= exact.value <= rough.upper <= min(rough.lower + Fraction(gap), 1)
    if gap in ("1e-6", "1e-9"):
        assert rough.value is None
        assert not re.search(r"[0-9]{20}", json.dumps(rough.certificate.to_dict()))


@given(instances())
def test_a_gap_on_any_instance(instance):
    rough = verify.certify(instance, gap="1e-3")
    assert rough.lower <= verify.certify(instance).value <= rough.upper
    assert rough.upper - rough.lower <= Fraction(1, 1000)


def test_a_bracket_that_straddles_the_claim_leaves_it_open():
    exact = verify.certify("uniform:3:30").value
    assert verify.certify("uniform:3:30", gap="1e-6", claim=exact).holds is None


@pytest.mark.parametrize("name", ["hat:3", "complete:6"])
def test_a_deadline_at_any_moment_leaves_a_valid_bracket(monkeypatch, name):
    exact, widths = verify.certify(name).value, []
    for ticks in (0, 1, 2, 5, 10, 20, 50, 100, 10**6):
        reports = []  # the clock moves a millisecond with each
        monkeypatch.setattr(search.time, "monotonic", lambda seen=reports: len(seen) / 1000)
        result = verify.certify(name, time_limit=ticks / 1000, progress=reports.append)
        assert result.lower <= exact <= result.upper <= 1
        assert result.stopped == (result.value is None)
        widths.append(result.upper - result.lower)
    assert widths[0] > widths[5] > widths[-1] == 0 or widths[5] == 0 < widths[0]


def test_ctrl_c_hands_over_the_best_bracket():
    before = signal.getsignal(signal.SIGINT)

    def interrupt_when_close(progress):
        if progress.stage == "searching" and progress.upper - progress.lower < 1e-2 and not sent:
            sent.append(signal.raise_signal(signal.SIGINT))

    sent = []
    result = verify.certify("complete:6", interruptible=True, progress=interrupt_when_close)
    assert result.stopped
    assert 0 < result.upper - result.lower < Fraction(1, 99)
    assert signal.getsignal(signal.SIGINT) is before


def test_sixty_distinct_elements_in_random_order_are_refused_with_the_size():
    with pytest.raises(verify.LimitError, match=r"at least 1\.2e18 states.*--max-states"):
        verify.certify(DISTINCT)


@pytest.mark.parametrize(
    ("name", "order"),
    [
        ("complete:6", None),
        ("complete:5", "random"),
        ("complete:6", "offline"),
        ("k4-matching", "offline"),
    ],
)
def test_the_limit_on_states_can_be_raised(name, order):
    with pytest.raises(verify.LimitError, match="the limit is 40"):
        verify.certify(name, order=order, max_states=40)
    assert verify.certify(name, order=order, max_states=20_000).value is not None


@pytest.mark.parametrize(
    ("name", "order", "size"),
    [
        ("hat:3", None, "= 2^80"),
        ("uniform:2:3", "random", "= 2^24 = 16777216"),
        ("equal:4", "offline", "= 14,929,920"),
        ("uniform:20:40", None, "≥ 2^"),
        ("equal:1000", "offline", "≥ 2^"),
    ],
)
def test_enumeration_refuses_with_the_count_and_a_way_on(name, order, size):
    with pytest.raises(verify.LimitError, match="default method") as refusal:
        verify.certify(name, order=order, method="enumerate")
    assert f"|Φ*| {size}" in str(refusal.value)


def test_enumeration_with_many_distinct_columns():
    assert verify.certify("uniform:1:13", method="enumerate").value == Fraction(13, 25)


@pytest.mark.parametrize(
    "options",
    [{"gap": "-1"}, {"gap": 1e-9}, {"method": "simplex"}, {"time_limit": -1}, {"claim": "half"}],
)
def test_bad_options_are_named(options):
    with pytest.raises(verify.InputError, match=next(iter(options)).replace("_", " ")):
        verify.certify("hat:1", **options)
