"""Auditing under batches, joint laws, mixtures of orders, vanishing elements and adversaries."""

import itertools
import math
import random
from fractions import Fraction as F

import pytest

from verify import InputError, Instance, audit_scheme, certify, replay_trace
from verify.audit.engine import explore

RANK_ONE, RANK_TWO = ({"type": "uniform", "rank": rank} for rank in (1, 2))
X = [F(1, 2), F(1, 4), F(1, 5)]


def willing(i, history):
    """A chance of accepting that depends on all of the past: (element, active, selected) each."""
    if sum(selected for _, _, selected in history) == 2:
        return F(0)
    return F(1 + random.Random(repr((i, history))).randrange(4), 4)


CHANCES = {
    (i, history): willing(i, history)
    for order in itertools.permutations(range(3))
    for k, i in enumerate(order)
    for outcomes in itertools.product([(False, False), (True, False), (True, True)], repeat=k)
    for history in [tuple((j, *seen) for j, seen in zip(order, outcomes, strict=False))]
}


def fickle(instance):
    history = ()

    def decide(i, active):
        nonlocal history
        taken = active and random.random() < CHANCES[i, history]
        history += ((i, active, taken),)
        return taken

    return decide


def fickle_on_sets(order, active):
    decide = fickle(None)
    return [i for i in order if decide(i, i in active)]


def kept(order, active, target, history=()):
    """The chance that `fickle` selects the target, on one input."""
    i, rest = order[0], order[1:]
    p = CHANCES[i, history] if i in active else 0
    if i == target:
        return p
    later = (1 - p) * kept(rest, active, target, (*history, (i, i in active, False)))
    return later + (p and p * kept(rest, active, target, (*history, (i, True, True))))


def product_law(x):
    return [
        (
            math.prod(p if bit else 1 - p for p, bit in zip(x, bits, strict=True)),
            {i for i in range(3) if bits[i]},
        )
        for bits in itertools.product([0, 1], repeat=3)
    ]


def shares(law, orders):
    return tuple(
        sum(w * v * kept(order, active, i) for w, active in law for v, order in orders)
        / sum(w for w, active in law if i in active)
        for i in range(3)
    )


JOINT = [(F(1, 2), {0, 1}), (F(1, 3), {2}), (F(1, 6), {0, 2})]
ONE_OF_TWO = [
    (w * v, one | two)
    for w, one in [(X[0], {0}), (X[2], {2}), (F(3, 10), set())]
    for v, two in [(X[1], {1}), (1 - X[1], set())]
]
BATCHES = [{"elements": [1]}, {"elements": [0, 2], "active": "one"}]
MIXED = [(F(1, 2), (0, 1, 2)), (F(1, 3), (0, 2, 1)), (F(1, 6), (2, 1, 0))]
MIXTURE = [{"weight": w, "order": order} for w, order in MIXED]
EVERY_ORDER = [(F(1, 6), order) for order in itertools.permutations(range(3))]
MODELS = {
    "joint": (
        {"joint": [{"weight": w, "set": sorted(s)} for w, s in JOINT], "order": "random"},
        JOINT,
        EVERY_ORDER,
    ),
    "batches": (
        {"x": X, "batches": BATCHES, "order": "random"},
        ONE_OF_TWO,
        [(F(1, 2), (1, 0, 2)), (F(1, 2), (0, 2, 1))],
    ),
    "hidden": ({"x": X, "order": {"mixture": MIXTURE, "known": False}}, product_law(X), MIXED),
    "known": ({"x": X, "order": {"mixture": MIXTURE, "known": True}}, product_law(X), MIXED),
}


@pytest.mark.parametrize("name", MODELS)
def test_each_model_agrees_with_its_definition(name):
    keys, law, orders = MODELS[name]
    instance = Instance(RANK_TWO, **keys)
    for scheme in (fickle, fickle_on_sets):
        report = audit_scheme(instance, scheme, optimum=False)
        assert (report.exact, report.violations) == (True, ())
        assert report.selectability == shares(law, orders)
    sampled = audit_scheme(instance, fickle_on_sets, optimum=False, max_paths=0, samples=300)
    assert sampled.violations == ()
    pairs = zip(sampled.bounds, report.selectability, strict=True)
    assert all(low <= share <= high for (low, high), share in pairs)


@pytest.mark.parametrize("name", MODELS)
def test_merging_remembers_what_later_inputs_depend_on(name, monkeypatch):
    def forgetful(instance):
        taken = []
        return lambda i, active: (
            active and not taken and random.random() < 0.5 and not taken.append(0)
        )

    instance, found = Instance(RANK_TWO, **MODELS[name][0]), []
    for threshold in (0, 10**9):
        monkeypatch.setattr(explore, "MERGE_FROM", threshold)
        found.append(audit_scheme(instance, forgetful, optimum=False).selectability)
    assert found[0] == found[1]


@pytest.mark.parametrize(
    "keys",
    [
        *(keys for keys, _, _ in MODELS.values()),
        {"x": X, "batches": BATCHES, "order": "forward-backward"},
        {"x": X, "batches": BATCHES, "order": "offline"},
        {"x": [X[0], 0, X[2]], "vanishing": True, "order": "unknown"},
        {"x": X, "order": "adaptive"},
        {"x": [1, 1, X[0]], "polytope": "none"},
    ],
)
def test_an_optimal_scheme_audits_to_the_optimum(keys):
    result = certify(Instance(RANK_ONE, **keys | ({"polytope": "none"} if "joint" in keys else {})))
    report = audit_scheme(result.instance, result.scheme, optimum=False)
    assert (report.exact, report.violations, report.value) == (True, (), result.value)


def test_code_may_see_a_batch_whole_but_not_the_next():
    instance = Instance(RANK_ONE, X, batches=[{"elements": [0, 1]}, {"elements": [2]}])

    def last_in_batch(instance):
        return lambda batch, active: sorted(active)[-1:] if batch == [0, 1] else []

    for scheme in (last_in_batch, lambda order, active: sorted(active - {2})[-1:]):
        report = audit_scheme(instance, scheme, optimum=False)
        assert (report.holds, report.selectability) == (True, (F(3, 4), 1, 0))
    (found,) = audit_scheme(
        instance, lambda order, active: sorted(active)[-1:], optimum=False
    ).violations
    assert found.kind == "lookahead"


def test_only_a_known_mixture_tells_the_order():
    def last(order, active):
        return active & {order[0]} if order[-1] == 2 else []

    known, hidden = (Instance(RANK_TWO, **MODELS[name][0]) for name in ("known", "hidden"))
    assert audit_scheme(known, last, optimum=False)
    assert not audit_scheme(hidden, last, optimum=False)

    def told(instance):
        return lambda i, active: instance.order == (2, 1, 0) and i == 2

    (found,) = audit_scheme(known, told, optimum=False).violations
    assert (found.trace.told, found.total) == ((2, 1, 0), F(1, 6) * (1 - X[2]))
    assert not replay_trace(known, told, found.trace.to_dict())


def test_a_vanishing_element_is_measured_as_if_it_were_active():
    instance = Instance(RANK_TWO, [X[0], 0, X[2]], vanishing=True)
    report = audit_scheme(instance, fickle, optimum=False)
    absent, present = (product_law([X[0], p, X[2]]) for p in (0, 1))
    expected = [
        sum(w * kept((0, 1, 2), active, i) for w, active in law)
        for i, law in enumerate([absent, present, absent])
    ]
    assert report.selectability == (expected[0] / X[0], expected[1], expected[2] / X[2])
    greedy = audit_scheme(
        Instance(RANK_ONE, [1, 0], vanishing=True), lambda order, active: active, optimum=False
    )
    assert greedy.violations[0].message.startswith("if element 1 is active")


def adaptive_worst(target, history=()):
    seen = {j for j, _, _ in history}
    options = [CHANCES[target, history]]
    for j in set(range(3)) - seen - {target}:
        p = CHANCES[j, history]
        outcomes = {(False, False): 1 - X[j], (True, False): X[j] * (1 - p), (True, True): X[j] * p}
        options.append(
            sum(w * adaptive_worst(target, (*history, (j, *seen))) for seen, w in outcomes.items())
        )
    return min(options)


@pytest.mark.parametrize("scheme", [fickle, fickle_on_sets])
def test_each_element_meets_its_worst_order(scheme):
    report = audit_scheme(Instance(RANK_TWO, X, "unknown"), scheme, optimum=False)
    table = {order: shares(product_law(X), [(1, order)]) for _, order in EVERY_ORDER}
    assert (report.exact, report.violations) == (True, ())
    for i, case in enumerate(report.worst_cases):
        assert (
            report.selectability[i] == table[case.order][i] == min(row[i] for row in table.values())
        )
        assert case.trace.order[: case.order.index(i) + 1] == case.order[: case.order.index(i) + 1]


def test_each_element_meets_its_worst_strategy():
    instance = Instance(RANK_TWO, X, "adaptive")
    report = audit_scheme(instance, fickle, optimum=False)
    assert report.selectability == tuple(map(adaptive_worst, range(3)))
    assert (
        report.selectability
        != audit_scheme(instance, fickle, order="unknown", optimum=False).selectability
    )
    for case in report.worst_cases:
        moves = {(move.order, move.active, move.selected): move.next for move in case.strategy}

        def play(history=(), target=case.element, moves=moves):
            sight = (
                tuple(j for j, _, _ in history),
                *(tuple(sorted(row[0] for row in history if row[k])) for k in (1, 2)),
            )
            p = CHANCES[j := moves[sight], history]
            outcomes = {
                (False, False): 1 - X[j],
                (True, False): X[j] * (1 - p),
                (True, True): X[j] * p,
            }
            if j == target:
                return p
            return sum(w * play((*history, (j, *seen))) for seen, w in outcomes.items() if w)

        assert play() == report.selectability[case.element]
        assert case.element in set(case.trace.active) - set(
            replay_trace(instance, fickle, case.trace).selected
        )


def test_an_adversarys_order_is_hidden_and_costs_no_probability():
    def scheme(instance):
        assert instance.order == "unknown"
        return lambda i, active: i == 2

    (found,) = audit_scheme(Instance(RANK_TWO, X, "unknown"), scheme, optimum=False).violations
    assert (found.trace.order, found.probability, found.total) == ((2,), 1 - X[2], None)


def test_samples_can_only_refute_a_claim_against_an_adversary():
    options = {"order": "adaptive", "max_paths": 0, "samples": 500, "optimum": False}
    verdicts = [
        audit_scheme("pair:1/2", "greedy", claim=c, **options).holds for c in ("0.1", "0.99")
    ]
    assert verdicts == [None, False]


def test_the_almighty_adversary_is_refused_with_the_reason():
    with pytest.raises(InputError, match="knows the scheme's coins"):
        audit_scheme("pair:1/2", "greedy", order="almighty")


def test_a_vanishing_element_has_its_own_total_and_can_stop_the_audit():
    instance = {"constraint": {"type": "uniform", "rank": 1}, "x": ["1/4", 0], "vanishing": True}
    report = audit_scheme(instance, lambda active: sorted(active)[:1], claim=1, optimum=False)
    assert [(found.element, found.total) for found in report.violations] == [(1, F(1, 4))]

    def stuck(active):
        while 1 in active:
            pass
        return []

    report = audit_scheme(instance, stuck, timeout=0.3, optimum=False)
    assert [found.kind for found in report.violations] == ["endless"]
    assert (report.runs, report.confidence) == (0, None)


@pytest.mark.parametrize("sampled_if", [(), (True,), (False,), (True, False)])
def test_looking_ahead_at_a_vanishing_element_is_caught(sampled_if):
    def last(active):
        if (1 in active) in sampled_if:
            random.gauss(0, 1)
        return sorted(active)[-1:]

    instance = Instance(RANK_ONE, ["1/4", 0], vanishing=True)
    (found,) = audit_scheme(instance, last, samples=200, optimum=False).violations
    assert found.kind == "lookahead"
    assert {found.trace.active, found.other.active} == {(0,), (0, 1)}
