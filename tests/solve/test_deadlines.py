"""What happens when time runs short, on clocks that the tests move themselves."""

import threading
import time
from fractions import Fraction

import pytest

import verify
from verify import checker
from verify.solve import optimum, polytope, timetable
from verify.solve.lp import highs
from verify.solve.progress import OutOfTimeError, Search
from verify.solve.states.graph import singletons
from verify.solve.states.online import OnlineOracle
from verify.solve.states.seeds import _flow_lp


@pytest.fixture
def jump_at(monkeypatch):
    """A `progress` that moves the clock from 0 to the given time once the given stage begins."""

    def make(stage, seconds):
        now = [0.0]
        monkeypatch.setattr(time, "monotonic", lambda: now[0])
        return lambda progress: progress.stage == stage and now.__setitem__(0, seconds)

    return make


def test_without_time_to_decompose_x_nothing_is_proved(jump_at):
    with pytest.raises(verify.LimitError, match="before x was decomposed"):
        verify.certify("complete:5", time_limit=10, progress=jump_at("decomposing x", 13))


def test_x_may_be_decomposed_just_after_the_limit(jump_at):
    result = verify.certify("complete:5", time_limit=10, progress=jump_at("decomposing x", 10.5))
    assert (result.stopped, result.lower < result.upper) == (True, True)


def test_a_stopped_search_with_equal_bounds_has_finished(cli):
    done = cli("certify", "uniform:3:3", "--time-limit", 0, "--json")
    assert (done.status, done.json["value"], done.json["stopped"]) == (0, "1", False)


def test_the_mixture_is_cut_to_what_can_be_checked(monkeypatch, jump_at):
    exact = verify.certify("uniform:3:12")
    monkeypatch.setattr(timetable, "_PER_NUMBER", 1 / 12)  # a second for each policy
    result = verify.certify("uniform:3:12", time_limit=100, progress=jump_at("searching", 106.5))
    assert len(result.certificate.scheme) == 1
    result = verify.certify("uniform:3:12", time_limit=5, progress=jump_at("never", 0))
    assert (len(exact.certificate.scheme), len(result.certificate.scheme)) == (12, 5)
    assert result.stopped
    assert exact.value - Fraction(1, 4) < result.lower < exact.value <= result.upper


def test_a_check_that_overruns_is_cut_off(monkeypatch):
    monkeypatch.setattr(timetable, "_SHORT", 0)
    monkeypatch.setattr(timetable, "_AMPLE", 1e9)
    monkeypatch.setattr(checker.Online, "run", lambda *_: time.sleep(600))
    result = verify.certify("uniform:2:4", time_limit=0.1)
    assert (result.lower, result.upper, result.stopped) == (0, 1, True)


def test_work_done_apart_returns_its_answer_or_is_stopped():
    assert Search(time.monotonic() + 600).apart(lambda: Fraction(1, 3)) == Fraction(1, 3)
    with pytest.raises(OutOfTimeError):
        Search(time.monotonic() + 0.1).apart(lambda: time.sleep(600))


@pytest.mark.parametrize("by", ["deadline", "interrupt"])
def test_highs_is_stopped_in_the_middle_of_a_run(by):
    instance = verify.load("uniform:10:100")
    oracle = OnlineOracle.of(instance, singletons(instance), 10**6, Search())
    solver, search = _flow_lp(oracle.graph, [0.1] * 100), Search(time.monotonic())
    if by == "interrupt":
        search = Search(interrupt=threading.Event())
        search.interrupt.set()
    with pytest.raises(OutOfTimeError):
        highs.solved(solver, search)


@pytest.mark.parametrize("order", ["fixed", "random", "offline", "forward-backward", "unknown"])
def test_a_large_instance_is_refused_before_x_is_decomposed(monkeypatch, order):
    monkeypatch.delattr(polytope, "_by_columns")
    with pytest.raises(verify.LimitError, match="the limit"):
        verify.certify("complete:30", order=order, max_states=20_000)


def test_wide_states_are_refused_as_the_checker_would(monkeypatch):
    """Each state of this path's matchings has a number for each of its 61 vertices."""
    path = {"type": "matching", "edges": [[v, v + 1] for v in range(60)]}
    instance = verify.Instance(
        path, ["1/2"] * 60, [*range(0, 60, 6), *(i for i in range(60) if i % 6)]
    )
    monkeypatch.setattr("verify.solve.states.graph.MAX_STATES", 0)
    monkeypatch.setattr("verify.solve.states.graph.BITS_PER_STATE", 10)
    monkeypatch.delattr(optimum, "maximin")
    with pytest.raises(verify.LimitError, match="the room of"):
        verify.certify(instance)


def test_an_optimum_too_long_to_check_becomes_a_bracket(monkeypatch):
    exact = verify.certify("uniform:3:30").value
    monkeypatch.setattr(checker, "MAX_DIGITS", 40)
    with pytest.warns(UserWarning, match="40 digits"):
        result = verify.certify("uniform:3:30")
    assert result.stopped
    assert result.lower < exact < result.upper < result.lower + Fraction(1, 10**10)
