"""Right schemes audit to their known values, and faulty ones are caught."""

import functools
import random
import sys
import threading
import time
from fractions import Fraction as F
from math import comb

import numpy as np
import pytest

import verify
from tests.support import ROOT, SMALL
from verify import audit_scheme, replay_trace
from verify.audit.engine.confidence import interval
from verify.paper.classic import SCHEMES

EXAMPLES = ROOT / "examples" / "audit" / "schemes.py"
THREE = {"constraint": {"type": "uniform", "rank": 1}, "x": ["1/2", "1/4", "1/4"]}
RARE = F(1, 10**9)


@pytest.mark.parametrize("name", [name for name, scheme in SCHEMES.items() if scheme.rational])
def test_a_classic_scheme_audits_to_its_direct_evaluation(name):
    scheme = SCHEMES[name]
    sources = [THREE, THREE | {"x": ["0", "1", "0"]}, "uniform:2:4", "hat:2", "k4-matching"]
    instances = [verify.load(source) for source in sources]
    instances += [instance.replace(order="random") for instance in instances[:3]]
    instances.append(verify.load(THREE, order=[2, 0, 1]))
    tested = [instance for instance in instances if scheme.applies(instance)]
    assert tested
    for instance in tested:
        report = audit_scheme(instance, name, optimum=False)
        assert (report.exact, report.violations) == (True, ())
        assert report.selectability == scheme.selectability(instance)


def quick_to_explore(case):
    instance = verify.load(case["instance"])
    return instance.n <= (4 if instance.order == "random" else 7)


@pytest.mark.parametrize("name", [name for name, case in SMALL.items() if quick_to_explore(case)])
def test_an_optimal_scheme_audits_to_exactly_the_optimum(name):
    result = verify.certify(SMALL[name]["instance"])
    report = audit_scheme(result.instance, result.scheme)
    assert (report.exact, report.holds) == (True, True)
    assert report.value == report.optimum == F(SMALL[name]["value"])
    assert report.selectability == result.selectability


def half(twist=lambda i, active, taken: None, bias=0):
    """The scheme with selectability 1/2. An answer from `twist` overrides it."""

    def scheme(instance):
        taken, before = [], 0

        def decide(i, active):
            nonlocal before
            chance = 1 / (2 - F(before)) - bias
            before += instance.x[i]
            if (answer := twist(i, active, taken)) is not None:
                return answer
            if active and not taken and random.random() < chance:
                taken.append(i)
            return i in taken

        return decide

    return scheme


def rarely(action, when=lambda i, active, taken: i == 0):
    return half(lambda *now: action() if when(*now) and random.random() < RARE else None)


def spin():
    while True:
        pass


def spin_drawing():
    while random.random() < 2:
        pass


def spin_stubbornly():
    while True:
        try:  # noqa: SIM105
            spin()
        except BaseException:
            pass


def last_active(order, active):
    return [i for i in order if i in active][-1:]


def peeks_a_little(order, active):
    chance = F(1, 2) + (F(1, 10**30) if order[-1] in active else 0)
    return [order[0]] if order[0] in active and random.random() < chance else []


def peeks_in_correlation(order, active):
    """Each decision alone has the same law whatever comes later; the two together do not."""
    first = random.random() < 0.5
    second = first if 2 in active else not first
    return [i for i, coin in enumerate([first, second]) if coin and i in active]


def one_in_a_billion(i, active, taken):
    return True if i == 0 and not active and random.randrange(10**9) == 0 else None


# The scheme, the kind of violation, and the probability of all runs that show it.
FAULTY = {
    "inactive": (half(lambda i, active, taken: i == 0), "inactive", F(1, 2)),
    "greedy": (half(lambda i, active, taken: active), "infeasible", F(1, 4)),
    "rare inactive": (rarely(lambda: True, lambda i, a, t: i == 0 and not a), "inactive", RARE / 2),
    "rare integer": (half(one_in_a_billion), "inactive", RARE / 2),
    "rare infeasible": (
        rarely(lambda: True, lambda i, active, taken: i == 1 and active and taken),
        "infeasible",
        RARE / 16,
    ),
    "rare exception": (rarely(lambda: [][0]), "exception", RARE),
    "rare exit": (rarely(lambda: sys.exit(0)), "exception", RARE),
    "recursion": (rarely(lambda: (lambda f: f(f))(lambda f: f(f))), "exception", RARE),
    "probability for an answer": (half(lambda *now: F(1, 2)), "answer", 1),
    "no decide": (lambda instance: 3, "answer", 1),
    "no such element": (lambda order, active: [3], "answer", 1),
    "tiny bias": (half(bias=F(1, 10**6)), "claim", F(1, 4) + F(1, 2 * 10**6)),
    "tinier bias": (half(bias=F(1, 10**40)), "claim", F(1, 4) + F(1, 2 * 10**40)),
    "last active": (last_active, "lookahead", None),
    "tiny look": (peeks_a_little, "lookahead", None),
    "correlated look": (peeks_in_correlation, "lookahead", None),
    "rare loop": (rarely(spin), "endless", None),
    "loop with draws": (rarely(spin_drawing), "endless", None),
    "stubborn loop": (rarely(spin_stubbornly), "endless", None),
    "sleep": (rarely(lambda: time.sleep(1000)), "endless", None),
}


@pytest.mark.parametrize("name", FAULTY)
def test_a_faulty_scheme_is_caught_and_its_run_replays(name):
    scheme, kind, total = FAULTY[name]
    timeout = 0.4 if kind == "endless" else 60
    report = audit_scheme(THREE, scheme, claim="1/2", timeout=timeout, optimum=False)
    found = next(violation for violation in report.violations if violation.kind == kind)
    assert (report.holds, report.exact) == (False, kind != "endless")
    assert found.total == total
    assert 0 < found.probability <= (total or 1)
    again = replay_trace(THREE, scheme, found.trace.to_dict(), timeout=timeout)
    assert again.selected == found.trace.selected
    assert kind in ("claim", "lookahead", *(violation.kind for violation in again.violations))


def test_the_scheme_that_the_faulty_ones_alter_is_sound():
    report = audit_scheme(THREE, half(), claim="1/2")
    assert (report.holds, report.selectability, report.optimum) == (True, (F(1, 2),) * 3, F(4, 7))


def test_a_trace_is_short_and_its_probability_is_exact():
    (found,) = audit_scheme(THREE, FAULTY["rare exception"][0]).violations
    assert (found.trace.order, found.probability) == ((0,), RARE / 2)
    assert [str(step) for step in found.trace.draws] == ["random() in [0, 1/1000000000)"]
    assert "IndexError" in replay_trace(THREE, FAULTY["rare exception"][0], found.trace).error


def test_a_fault_in_a_window_too_narrow_for_floats_replays():
    edge = F(1, 3)
    scheme = half(lambda *now: True if edge < random.random() < edge + F(1, 10**50) else None)
    found = audit_scheme(THREE, scheme).violations[0]
    assert found.kind in [v.kind for v in replay_trace(THREE, scheme, found.trace).violations]


def test_a_rare_fault_is_found_even_where_the_rest_is_sampled():
    scheme = rarely(lambda: float(random.random()) + None)
    report = audit_scheme(THREE, scheme, samples=50)
    assert (report.exact, [v.kind for v in report.violations]) == (False, ["exception"])


def test_a_sampled_fault_replays():
    scheme = half(lambda *now: True if np.random.normal() > 2 else None)
    found = audit_scheme(THREE, scheme, samples=500).violations[0]
    assert found.probability is None
    assert found.kind in [v.kind for v in replay_trace(THREE, scheme, found.trace).violations]


def test_a_loop_is_stopped_outside_the_main_thread():
    reports = []

    def work():
        reports.append(audit_scheme(THREE, rarely(spin), timeout=0.4))

    thread = threading.Thread(target=work, daemon=True)
    thread.start()
    thread.join(60)
    assert [violation.kind for violation in reports[0].violations] == ["endless"]


def test_ctrl_c_ends_the_audit():
    def scheme(instance):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        audit_scheme(THREE, scheme)


def backwards(order, active, convert=lambda u: u):
    """Honest, although which draw an element gets depends on later arrivals."""
    coins = {i: convert(random.random()) < 0.5 for i in reversed(order) if i in active}
    return [i for i in order if coins.get(i)][:1]


@pytest.mark.parametrize("order", [None, "random"])
def test_using_draws_in_another_order_is_not_looking_ahead(order):
    exact = audit_scheme(THREE, backwards, order=order)
    assert (exact.exact, exact.violations) == (True, ())
    sampled = audit_scheme(THREE, lambda o, a: backwards(o, a, float), order=order, samples=500)
    assert (sampled.exact, sampled.violations) == (False, ())


def test_the_future_order_is_known_only_if_it_is_fixed():
    def scheme(order, active):
        return active & {order[0]} if order[1] < order[2] else []

    assert audit_scheme(THREE, scheme).holds
    assert [v.kind for v in audit_scheme(THREE, scheme, order="random").violations] == ["lookahead"]


def test_offline_code_may_look_ahead():
    report = audit_scheme("equal:3", f"{EXAMPLES}:fair_pick", order="offline", claim="1-1/e")
    assert (report.holds, report.value, report.optimum) == (True, F(19, 27), F(19, 27))


def test_looking_ahead_is_found_by_sampling_too():
    report = audit_scheme(THREE, last_active, max_paths=0, samples=100)
    assert (report.exact, [v.kind for v in report.violations]) == (False, ["lookahead"])


def first(order, active):
    return [i for i in order if i in active][:1]


class Greedy:
    def __init__(self, instance, verbose=False):
        self.free = True

    def decide(self, i, active):
        if active and self.free:
            self.free = False
            return np.bool_(True)
        return None


@pytest.mark.parametrize(
    "scheme",
    [
        Greedy,
        lambda: Greedy(None).decide,
        lambda x, rng: Greedy(rng.random() < x[0]),
        first,
        lambda a, b: set(first(a, b)),
        lambda problem, sequence, present: np.array(first(sequence, present), dtype=int),
        lambda active, order, spare=1: iter(first(order, active)),
        lambda n, *, active: [i in first(range(n), active) for i in range(n)],
        lambda instance, active: first(instance.order, active),
        lambda instance: first,
    ],
)
def test_every_shape_is_called_rightly(scheme):
    report = audit_scheme(THREE, scheme, optimum=False)
    assert (report.exact, report.violations) == (True, ())
    assert report.selectability == (1, F(1, 2), F(3, 8))


def test_known_parameters_are_supplied_in_spite_of_defaults():
    def one_in_n(order, active, n=100, rng=None):
        return next(([i] for i in order if i in active and rng.random() < 1 / n), [])

    def own_generator(order, active, rng=None):
        return first(order, active) if (rng or np.random).randint(0, 2) else []

    def numpy_generator(order, active, rng):
        return first(order, active) if rng.integers(2) else []

    report = audit_scheme("uniform:1:2", one_in_n)
    assert report.selectability == (F(1, 2), F(3, 8))
    assert "`n` gets the number of elements in place of its default" in report.reading
    assert audit_scheme("uniform:1:2", functools.partial(one_in_n, n=1)).selectability[0] == 1
    for scheme in (own_generator, numpy_generator):
        assert audit_scheme("uniform:1:2", scheme).selectability == (F(1, 2), F(1, 4))


def test_a_look_ahead_of_rounding_size_is_named_and_can_be_tolerated():
    def float_sum(x, order, active):
        for k, i in enumerate(order):
            unseen = sum(float(x[j]) for j in order[k + 1 :])
            if i in active and random.random() < 1 - unseen / 2:
                return [i]
        return []

    four = THREE | {"x": ["0.1", "0.2", "0.3", "0.4"], "order": "random"}
    (found,) = audit_scheme(four, float_sum, optimum=False).violations
    assert (found.kind, "rounding size" in found.message) == ("lookahead", True)
    assert audit_scheme(four, float_sum, tolerance="1e-9", optimum=False)
    (found,) = audit_scheme(THREE, last_active, tolerance="1e-9").violations
    assert "rounding" not in found.message


def test_floats_are_passed_on_request_and_named_when_they_would_help():
    def wants_floats(instance, order, active):
        p = np.exp(-np.array(instance.x))
        return next(([i] for i in order if i in active and random.random() < p[i]), [])

    def fails_on_floats(x, order, active):
        p = 1 / (2 - (x[0] + x[1]) - x[2])
        return first(order, active) if np.random.binomial(1, p) else []

    three = THREE | {"x": ["0.1", "0.5", "0.4"]}
    assert "--floats" in audit_scheme(three, wants_floats).violations[0].message
    assert audit_scheme(three, wants_floats, floats=True)
    assert "--floats" not in audit_scheme(three, lambda x, active: 1 / 0).violations[0].message
    assert audit_scheme(three, fails_on_floats)
    (found,) = audit_scheme(three, fails_on_floats, floats=True).violations
    assert ("ValueError" in found.message, "at test_schemes.py" in found.message) == (True, True)


def test_an_error_inside_the_tool_is_no_violation(monkeypatch):
    monkeypatch.setattr("verify.audit.subject.player.members", None)
    with pytest.raises(verify.VerifyError, match="a fault in ocrs-verify") as caught:
        audit_scheme(THREE, first)
    assert caught.value.exit_code == 3


def test_a_miss_of_rounding_size_is_named_and_can_be_tolerated():
    scheme = f"{EXAMPLES}:half_batch"
    (found,) = audit_scheme("uniform:1:5", scheme, claim="1/2").violations
    assert "rounding size" in found.message
    assert "--tolerance" in found.message
    assert audit_scheme("uniform:1:5", scheme, claim="1/2", tolerance=1e-12).holds
    (found,) = audit_scheme(THREE, FAULTY["tiny bias"][0], claim="1/2", tolerance="1e-9").violations
    assert "rounding" not in found.message


@pytest.mark.parametrize(("claim", "holds"), [("1/3", True), ("1/2", None), ("1-1/e", False)])
def test_sampling_settles_a_claim_only_beyond_its_bounds(claim, holds):
    report = audit_scheme(THREE, half(), claim=claim, max_paths=5, samples=5000)
    assert (report.exact, report.holds) == (False, holds)
    assert "more than 5 paths" in report.reason


def test_a_tree_far_past_the_limit_is_not_explored():
    report = audit_scheme("uniform:1:40", first, samples=20, optimum=False)
    assert report.reason.startswith("by estimate")


def test_an_element_that_sampling_never_sees_is_unknown():
    report = audit_scheme("pair:1e-30", half(), claim="1/10", max_paths=0, samples=200)
    assert (report.selectability[1], report.bounds[1], report.holds) == (None, (0, 1), None)


@pytest.mark.parametrize("p", [F(1, 100), F(1, 3), F(1, 2), F(19, 20)])
def test_an_interval_misses_no_more_often_than_it_says(p):
    n, risk = 60, F(1, 20)
    ends = [interval(k, n, risk) for k in range(n + 1)]
    missing = [k for k, (low, high) in enumerate(ends) if not low <= p <= high]
    assert 0 < sum(comb(n, k) * p**k * (1 - p) ** (n - k) for k in missing) <= risk


def test_a_prophet_algorithm_is_judged_by_its_expected_value():
    instance, scheme = THREE | {"values": [1, 4, 8]}, f"{EXAMPLES}:threshold"
    report = audit_scheme(instance, scheme, prophet=True, claim="5/7")
    expected = F(1, 4) * 4 + F(3, 4) * F(1, 4) * 8
    assert (report.prophet.expected, report.prophet.ex_ante) == (expected, F(7, 2))
    assert (report.prophet.ratio, report.value, report.holds) == (F(5, 7), 0, True)
    assert audit_scheme(instance, scheme, prophet=True, claim="0.72").holds is False
    low, high = audit_scheme(
        instance, scheme, prophet=True, max_paths=0, samples=999
    ).prophet.bounds
    assert 1 < low < expected < high < F(7, 2)


@pytest.mark.parametrize(
    ("source", "scheme", "options", "message"),
    [
        (THREE | {"x": ["1", "1", "0"]}, first, {}, "outside the polytope"),
        (THREE, 3, {}, "must be a function"),
        (THREE, lambda i, active: active, {}, "cannot tell how to call"),
        (THREE, lambda instance: lambda: True, {}, "cannot call the code as decide"),
        (THREE, "alaei", {"floats": True}, "for your Python code"),
        (THREE, lambda a, b, c, d: [], {}, "cannot tell how to call"),
        (THREE, first, {"prophet": True}, "needs an instance with values"),
        (THREE, first, {"timeout": 0}, "positive number of seconds"),
        (THREE, first, {"samples": 0}, "at least 1"),
        (THREE, first, {"tolerance": "-1"}, "must not be negative"),
    ],
)
def test_bad_arguments_are_refused(source, scheme, options, message):
    with pytest.raises(verify.InputError, match=message):
        audit_scheme(source, scheme, **options)
