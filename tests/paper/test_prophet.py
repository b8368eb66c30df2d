import json
import math
from fractions import Fraction as F
from itertools import pairwise, permutations, product
from operator import mul

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.paper import reference
from tests.paper.reference import instances
from tests.support import DATA, ROOT
from verify import InputError, Instance, LimitError, certify, load
from verify.paper.enclosure import Enclosure
from verify.paper.prophet.entry import prophet
from verify.paper.prophet.ledger import LedgerRow

KNOWN = json.loads((DATA / "prophet.json").read_text())
TRIANGLE = ROOT / "examples" / "prophet" / "triangle.json"
WIDTH = F(1, 10**20)
SHARED = ["Relaxation (1)", "Upper bound", "Definition 7", "Lemma 9", "Split"]


def rows(report):
    return {row.name: row for row in report.lemmas}


@pytest.mark.parametrize("name", KNOWN)
def test_known_answers(name):
    report, expected = prophet(KNOWN[name]["instance"]), F(KNOWN[name]["expected"])
    assert report.holds
    if name.endswith("fixed"):
        assert report.expected.lower == report.expected.upper == expected
    else:
        assert abs(report.expected.lower - expected) < F(1, 10**11)
        assert 0 < report.expected.width <= WIDTH


@given(instances())
def test_every_row_is_proved_in_a_fixed_order(instance):
    report = prophet(instance)
    assert list(rows(report)) == [
        *SHARED,
        *["Lemma 11", "Lemma 12", "Step to (3)", "Inequality (3)", "Inequality (4)", "Claim 13"],
        *["Theorem 10", "Worst order", "Scheme to prophet"],
    ]
    assert all(row.proved for row in report.lemmas)
    assert report.expected.lower <= report.best_online <= report.prophet <= report.ex_ante
    assert report.ex_ante / 2 <= report.optimal_scheme.value <= report.best_online


@given(instances(order="random"))
def test_every_row_holds_in_random_order(instance):
    report = prophet(instance)
    assert list(rows(report)) == [
        *SHARED,
        *["Claim 15", "Lemma 16", "Inequality (7)", "Lemma 17", "Claim 18", "Theorem 14"],
        "Scheme to prophet",
    ]
    assert report.holds
    assert rows(report)["Theorem 14"].proved
    enclosures = [report.expected, report.revenue, report.utility, *report.q]
    assert all(e.width <= WIDTH for e in enclosures + [row.slack for row in report.lemmas])
    assert report.expected.lower <= report.best_online <= report.prophet


@given(st.one_of(instances(5), instances(4, matroid=False)), st.fractions(0, 1, max_denominator=4))
def test_theorem_10_against_every_active_set(instance, alpha):
    report = prophet(instance, alpha=alpha)
    q, revenue = reference.fixed_order_q(instance, instance.order, alpha)
    value = sum(map(mul, q, instance.values))
    assert report.q == tuple(map(Enclosure.of, q))
    found = report.expected, report.revenue, report.utility
    assert found == tuple(map(Enclosure.of, (value, revenue, value - revenue)))


@given(st.one_of(instances(5), instances(4, matroid=False)))
def test_base_prices_and_claim_18_against_every_subset(instance):
    report, every = prophet(instance, order="random"), reference.subsets(range(instance.n))
    assert len(report.base_prices) == sum(map(instance.is_feasible, every))
    slacks = []
    for a, remaining, residual, prices in report.base_prices:
        assert prices == tuple(reference.base_price(instance, a, i) for i in range(instance.n))
        assert residual == reference.residual(instance, frozenset(a))
        assert residual == sum(map(mul, (w for w, _ in instance.decomposition), remaining))
        fitting = (s for s in every if s.isdisjoint(a) and instance.is_feasible({*s, *a}))
        if (most := max(sum(prices[i] for i in s) for s in fitting)) or residual:
            slacks.append(residual - most)
    assert rows(report)["Claim 18"].slack.lower == min(slacks, default=0)


@given(st.one_of(instances(4), instances(4, matroid=False)))
def test_claim_13_against_every_pair(instance):
    every, order, slacks = reference.subsets(range(instance.n)), instance.order, []
    for a in filter(instance.is_feasible, every):
        earlier = {i: a & {*order[: order.index(i)]} for i in order}
        fitting = (s for s in every if s.isdisjoint(a) and instance.is_feasible(s | a))
        most = max(sum(reference.base_price(instance, earlier[i], i) for i in s) for s in fitting)
        if (residual := reference.residual(instance, frozenset(a))) or most:
            slacks.append(F(residual - most, 2))
    assert rows(prophet(instance))["Claim 13"].slack.lower == min(slacks, default=0)


@given(instances(4))
def test_worst_order_against_every_order(instance):
    def earned(order):
        return sum(map(mul, reference.fixed_order_q(instance, order, F(1, 2))[0], instance.values))

    worst = prophet(instance).worst_order
    assert sorted(worst.order) == list(range(instance.n))
    assert worst.value == earned(worst.order) == min(map(earned, permutations(range(instance.n))))


@given(instances(3, order="random"))
def test_theorem_14_against_cells_of_time(instance):
    """Within a cell the rule is constant, and the order of those who share one is uniform."""
    n, cuts = instance.n, {0.0, 1.0}
    for a, i in product(reference.subsets(range(n)), range(n)):
        price = instance.is_feasible(a) and reference.base_price(instance, a, i)
        if price and instance.values[i] < price:
            cuts.add(max(0.0, 1 + math.log(1 - instance.values[i] / price)))
    cells, q = list(pairwise(sorted(cuts))), [0.0] * n
    for active, chance in reference.active_sets(instance.x):
        for order, times in product(permutations(active), product(cells, repeat=len(active))):
            if list(times) == sorted(times):
                ways = math.prod(math.factorial(times.count(cell)) for cell in set(times))
                alphas = [1 - math.exp((low + high) / 2 - 1) for low, high in times]
                for i in reference.threshold_run(instance, zip(order, alphas, strict=True)):
                    q[i] += chance * math.prod(high - low for low, high in times) / ways
    assert [float(e.lower) for e in prophet(instance).q] == pytest.approx(q, abs=1e-12)


def test_claim_15_and_lemma_16_on_one_element():
    """It is always sold at a uniform time, so r(t) = 1 - t and the integrals are elementary."""
    found = rows(prophet("uniform:1:1", order="random"))
    e = math.e
    assert float(found["Claim 15"].left.lower) == pytest.approx(1 / e, abs=1e-15)
    assert float(found["Lemma 16"].left.lower) == pytest.approx(1 - 1 / e, abs=1e-15)
    assert float(found["Lemma 16"].right.lower) == pytest.approx(1 - 2 / e, abs=1e-15)
    assert (found["Claim 15"].established, found["Lemma 16"].established) == (
        "to 1e-20",
        "by enclosures",
    )


def test_inequality_7_on_one_element():
    """With x = 1/2 it brings (1 - α(t)/2)/2, and is unsold at t with probability 1 - t/2."""
    instance = load("uniform:1:1", order="random").replace(x=["1/2"])
    row, gain = rows(prophet(instance))["Inequality (7)"], (1 + math.exp(-3 / 4)) / 4
    assert row.scope.endswith("t = 1/4")
    assert (row.left.lower, row.right.lower) == pytest.approx((gain, gain * 7 / 8), abs=1e-15)


def test_lemmas_11_and_12_on_the_pair():
    """b = 3/2, so element 0 is bought at 3/4, and element 1 if 0 was not active."""
    found = rows(prophet("pair:1/2", values=[1, 2]))
    sides = {name: (row.left.lower, row.right.lower) for name, row in found.items()}
    assert sides["Lemma 11"] == (F(9, 16), F(9, 16))
    assert sides["Lemma 12"] == (F(7, 16), F(3, 16))
    assert sides["Inequality (3)"] == (F(7, 16), F(3, 16))
    assert sides["Inequality (4)"] == (F(3, 16), F(3, 16))


@pytest.mark.parametrize("order", [None, "random"])
def test_the_dual_is_a_prophet_instance_whose_best_algorithm_earns_c_star(order):
    result = certify("hat:2", order=order)
    report = prophet(result.instance, values=result.dual)
    assert report.ex_ante == 1
    assert report.best_online == report.optimal_scheme.value == result.value


@pytest.mark.parametrize("scale", [F(10) ** 60, F(10) ** -60])
def test_widths_at_extreme_scales(scale):
    plain = prophet(TRIANGLE, order="random").expected
    report = prophet(TRIANGLE, order="random", values=[scale, 2 * scale, 12 * scale])
    assert report.holds
    assert report.expected.width <= WIDTH * min(scale, 1)
    assert abs(report.expected.lower / scale - plain.lower) < WIDTH


@pytest.mark.parametrize("order", [None, "random"])
@pytest.mark.parametrize(("rank", "x", "y"), [(0, [], []), (0, [0], [3]), (1, [1, 0], [0, 5])])
def test_nothing_to_earn(order, rank, x, y):
    report = prophet(Instance({"type": "uniform", "rank": rank}, x, order, values=y))
    assert (report.holds, report.ex_ante, report.expected) == (True, 0, Enclosure.of(0))


@pytest.mark.parametrize(
    ("left", "relation", "right", "established"),
    [
        ((1, 1), "=", (1, 1), "exactly"),
        ((1, 1), "=", (1 + F(1, 10**40),) * 2, "FALSE"),
        ((0, 2), "=", (1, 3), "to 1e-20"),
        ((2, 3), "≥", (0, 1), "by enclosures"),
        ((0, 2), "≥", (1, 3), "to 1e-20"),
        ((0, 1), "≥", (2, 3), "FALSE"),
        ((2, 3), "≤", (0, 1), "FALSE"),
    ],
)
def test_what_a_row_establishes(left, relation, right, established):
    assert (
        LedgerRow("", "", Enclosure(*left), relation, Enclosure(*right)).established == established
    )


def test_figures_past_their_limits_are_named():
    report = prophet("uniform:1:101")
    assert (report.holds, report.worst_order, report.optimal_scheme) == (True, None, None)
    assert sum(note.startswith("Not computed") for note in report.notes) == 2


def test_many_feasible_sets_narrow_the_scope_of_claim_13():
    instance = load("uniform:13:13").replace(x=[1] * 13)
    assert rows(prophet(instance))["Claim 13"].scope.startswith("every A that can occur")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"order": "offline"}, "the order 'offline'"),
        ({"order": "random", "alpha": 1}, "alpha is for a fixed order"),
        ({"alpha": -1}, "must not be negative"),
        ({"alpha": 0.5}, "float"),
        ({"values": [1]}, "values has 1 entries"),
        ({"literal": "signed"}, "about random order"),
        ({"literal": "spaned"}, "did you mean 'spanned'"),
    ],
)
def test_bad_usage(options, message):
    with pytest.raises(InputError, match=message):
        prophet("pair", **options)


def test_large_random_orders_are_refused():
    with pytest.raises(LimitError, match="200,000 states"):
        prophet("equal:40")
