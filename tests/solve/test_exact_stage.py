"""The guide only saves time: without it, or misled by it, the value is the same."""

import random
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import verify
from tests.strategies import instances
from tests.support import SMALL
from verify.model.rational import over_common_denominator
from verify.solve.lp import float_search as guide
from verify.solve.lp import simplex
from verify.solve.lp.descent import descend
from verify.solve.lp.maximin import maximin
from verify.solve.lp.refine import RoundedSimplex
from verify.solve.lp.simplex import Hint, Simplex
from verify.solve.optimum import best_algorithm_oracle
from verify.solve.parallel import parallel_map
from verify.solve.progress import Search
from verify.solve.states import float_sweeps as sweeps
from verify.solve.states.float_sweeps import FloatSweeps
from verify.solve.states.graph import build_graph, classes_of
from verify.solve.states.online import OnlineOracle
from verify.solve.states.packed import build_packed

NAMES = [name for name, case in SMALL.items() if len(case["instance"]["x"]) > 3]


def oracle_of(source):
    instance = verify.load(source)
    return best_algorithm_oracle(instance, classes_of(instance))


@pytest.mark.parametrize("name", NAMES)
def test_no_guide_a_guide_and_wrong_hints_give_one_value(name):
    oracle, rng = oracle_of(SMALL[name]["instance"]), random.Random(name)
    m = len(oracle.demand)
    hints = [Hint([]), guide.FloatSearch(oracle, Search(), None, None).run(), Hint([(0,) * m] * m)]
    for count in (2, m, 3 * m):
        queries = [tuple(rng.randrange(9) for _ in range(m)) for _ in range(count)]
        hints.append(Hint(queries, rng.sample(range(m), rng.randrange(m + 1))))
    for hint in hints:
        solution = maximin(oracle, hint=hint)
        assert solution.lower == solution.upper == Fraction(SMALL[name]["value"])
        assert all(weight > 0 for weight, _ in solution.mixture)


@pytest.mark.parametrize("gap", [None, "1e-6"])
def test_a_guide_fed_false_estimates_changes_nothing(monkeypatch, gap):
    rng = random.Random(1)

    def lying(self, centre, unit):
        return lambda values: ([0.7 + rng.random() / 1e7 for _ in values], 0.0)

    monkeypatch.setattr(OnlineOracle, "estimator", lying)
    result = verify.certify("hat:6", gap=gap)
    assert result.lower <= Fraction(16, 22) <= result.upper <= result.lower + Fraction(gap or 0)


def test_a_failing_float_solver_changes_nothing(monkeypatch):
    monkeypatch.setattr(guide, "solved", lambda highs, search: False)
    assert verify.certify("hat:6").value == Fraction(16, 22)


@pytest.mark.parametrize("name", ["hat:4", "complete:4", "vamos"])
def test_blands_rule_alone_reaches_the_optimum(monkeypatch, name):
    expected = verify.certify(name).value
    monkeypatch.setattr(simplex, "_STALL", -1)
    assert maximin(oracle_of(name), hint=Hint([])).lower == expected


@pytest.mark.parametrize("name", ["fano-fixed", "knapsack-random", "matching-offline"])
def test_rounded_pivots_find_the_optimal_basis(name):
    oracle = oracle_of(SMALL[name]["instance"])
    rounded = RoundedSimplex(oracle, Hint([]), Search(), 512)
    assert rounded.run(pivots=1000)
    exact = Simplex(oracle, rounded.hint(), Search())
    assert exact.run(pivots=0)
    assert exact.value == Fraction(SMALL[name]["value"])


@given(instances(order="random", most=6), st.randoms(use_true_random=False))
def test_the_packed_graph_is_the_plain_one(data, rng):
    instance = verify.load(data)
    classes = classes_of(instance)
    assume(classes)
    plain = build_graph(instance.constraint, classes, None, 10**6, Search())
    packed = build_packed(instance.constraint, classes, 10**6, Search())
    assert (packed.nodes, packed.layers) == (plain.nodes, plain.layers)
    values = tuple(rng.randrange(5) for _ in classes)
    a, b = (OnlineOracle(g, classes, instance.x, random=True) for g in (plain, packed))
    assert a.respond(values) == b.respond(values)


@given(instances(order="random") | instances(order="fixed"), st.integers(0, 99))
def test_float_sweeps_match_the_exact_ones_far_beyond_double_precision(data, seed):
    assume(any(map(Fraction, data["x"])))
    oracle, rng = oracle_of(data), random.Random(seed)
    centre = tuple(10**40 * rng.randrange(1, 4) + rng.randrange(10**9) for _ in oracle.demand)
    values = tuple(v + rng.randrange(-(10**10), 10**10) for v in centre)
    shares, loss = FloatSweeps(oracle, centre, 10**9).estimate(values)
    exact_shares, exact_loss = super(OnlineOracle, oracle).estimator(centre, 10**9)(values)
    assert [*shares, loss] == pytest.approx([*exact_shares, exact_loss], abs=1e-10)


def test_float_sweeps_do_not_depend_on_the_size_of_a_block(monkeypatch):
    oracle = oracle_of(SMALL["fano-random"]["instance"])
    centre, values = (1000,) * 7, (990, 1013, 1100, 870, 1001, 950, 1051)
    shares, loss = FloatSweeps(oracle, centre, 1).estimate(values)
    monkeypatch.setattr(sweeps, "_BLOCK", 5)
    small_shares, small_loss = FloatSweeps(oracle, centre, 1).estimate(values)
    assert [*small_shares, small_loss] == pytest.approx([*shares, loss])


def test_parallel_map_keeps_the_order_and_passes_errors_on():
    assert parallel_map(lambda k: k * k, range(7)) == [0, 1, 4, 9, 16, 25, 36]
    with pytest.raises(ZeroDivisionError):
        parallel_map(lambda k: 1 // k, range(3))


def test_a_faulty_solver_is_caught_by_the_checker(monkeypatch):
    honest = OnlineOracle.flow
    monkeypatch.setattr(OnlineOracle, "flow", lambda *given: [q + 1 for q in honest(*given)])
    with pytest.raises(verify.VerifyError, match="the checker refused"):
        verify.certify("hat:3")


@given(instances(order="random") | instances(order="fixed"), st.integers(0, 99))
def test_a_flow_found_from_the_centre_is_exact_or_withheld(data, seed):
    assume(any(map(Fraction, data["x"])))
    oracle, rng = oracle_of(data), random.Random(seed)
    centre = tuple(10**40 * rng.randrange(1, 4) for _ in oracle.demand)
    near = FloatSweeps(oracle, centre, 10**9)
    for spread in 1, 10**10, 10**41:
        values = tuple(v + rng.randrange(spread) for v in centre)
        assert near.exact_flow(values) in (None, oracle.flow(oracle.induction(values)[1]))


def test_a_narrowed_oracle_answers_as_the_whole_one(monkeypatch):
    x = [Fraction(k, 30) for k in range(3, 11)]
    source = {"constraint": {"type": "uniform", "rank": 2}, "x": x, "order": "random"}
    plain, oracle, rng = oracle_of(source), oracle_of(source), random.Random(0)
    monkeypatch.setattr(oracle, "worth_narrowing", 0)
    optimum = maximin(oracle)
    assert optimum.lower == optimum.upper == maximin(plain).lower
    assert 0 < oracle._near.cost < oracle.cost / 2
    names = [[v / oracle.paid(c.values) for v in c.values] for _, c in optimum.mixture]
    assert sum(name == pytest.approx(optimum.dual, abs=1e-5) for name in names) > 2  # gathered
    centre, covered = tuple(int(y * 10**12) for y in optimum.dual), set()
    guide, whole = oracle.estimator(centre, 10**6), plain.estimator(centre, 10**6)
    for digits in range(1, 13):
        values = tuple(v + rng.randrange(10**digits) for v in centre)
        assert oracle.respond(values).q == tuple(plain.flow(plain.induction(values)[1]))
        (shares, loss), (true_shares, true_loss) = guide(values), whole(values)
        assert [*shares, loss] == pytest.approx([*true_shares, true_loss])
        covered.add(oracle._near.covers(values))
    assert covered == {True, False}


def test_diverted_flow_is_followed_and_a_tie_is_left_to_integers():
    x = [Fraction(k, 30) for k in range(3, 11)]
    oracle = oracle_of({"constraint": {"type": "uniform", "rank": 2}, "x": x, "order": "random"})
    tied = maximin(oracle).dual
    centre = tuple(int(y * 10**30) for y in tied)
    near, rng, flows = FloatSweeps(oracle, centre, 10**12), random.Random(0), set()
    for _ in range(10):
        values = tuple(v + rng.randrange(10**12) for v in centre)
        assert near.exact_flow(values) == oracle.flow(oracle.induction(values)[1])
        flows.add(tuple(near.exact_flow(values)))
    assert len(flows) > 3
    assert near.exact_flow(tuple(over_common_denominator(tied)[0])) is None


def test_the_descent_finds_a_smooth_minimum_and_changes_no_value(monkeypatch):
    lowest, stiffness = np.array([0.1, -0.2, 0.05, 0.05]), np.array([1, 3, 10, 5])

    def bowl(step):
        return stiffness @ (step - lowest) ** 2, 2 * stiffness * (step - lowest)

    assert descend(bowl, np.full(4, 0.25))[0] == pytest.approx(lowest, abs=1e-3)
    expected = verify.certify("complete:6").value
    monkeypatch.setattr(guide, "SMOOTH", 0)
    assert verify.certify("complete:6").value == expected


def test_the_search_does_not_creep_on_a_smooth_objective(monkeypatch):
    """A very large graph is nearly smooth, so even a cut next to the centre is always a new one."""
    oracle, slope = oracle_of("uniform:2:12"), np.linspace(-0.1, 0.1, 12)

    def estimator(centre, unit):
        def estimate(values):
            step = np.subtract(values, centre) / 6 / unit
            return 0.5 + slope + 20 * step, 10 * step @ step

        return estimate

    monkeypatch.setattr(oracle, "estimator", estimator)
    search, centre = guide.FloatSearch(oracle, Search(), None, None), (guide.UNIT // 2,) * 12
    assert search._level(centre, [centre])
    assert search.rounds < 300
