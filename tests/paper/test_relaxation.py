from fractions import Fraction as F
from operator import mul

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

from tests.paper import reference
from tests.paper.reference import general
from tests.support import ROOT
from verify import InputError
from verify.paper.prophet.distribution import Distribution, read_distributions
from verify.paper.prophet.entry import prophet

ANY = st.one_of(general(), general(matroid=False))
RANK_ONE = {"type": "uniform", "rank": 1}


def feasible_sets(instance):
    return [s for s in reference.subsets(range(instance.n)) if instance.is_feasible(s)]


@given(ANY)
def test_the_optimum_against_a_float_lp(document):
    """One variable for each atom's share, and one for each feasible set."""
    report = prophet(document)
    sets = feasible_sets(report.instance)
    atoms = [(i, v, p) for i, found in enumerate(document["distributions"]) for v, p in found]
    cover = [
        [int(j == i) for j, _, _ in atoms] + [-int(i in s) for s in sets]
        for i in range(report.instance.n)
    ]
    lp = linprog(
        [-float(v) for _, v, _ in atoms] + [0] * len(sets),
        A_ub=[*cover, [0] * len(atoms) + [1] * len(sets)],
        b_ub=[0] * len(cover) + [1],
        bounds=[(0, float(p)) for _, _, p in atoms] + [(0, 1)] * len(sets),
    )
    assert float(report.ex_ante) == pytest.approx(-lp.fun, abs=1e-7)
    assert report.lemmas[0].name == "Relaxation (1)"
    assert report.lemmas[0].proved


@given(general(), st.sampled_from([None, "random"]))
def test_lemma_9_and_the_rest_hold_for_general_distributions(document, order):
    report = prophet(document, order=order)
    assert report.holds
    assert report.expected == prophet(report.instance).expected


@given(ANY)
def test_prophet_and_best_online_against_every_outcome(document):
    report, distributions = prophet(document), document["distributions"]
    instance, sets = report.instance, feasible_sets(report.instance)

    def future(i, selected):
        if i == instance.n:
            return 0
        stay = future(i + 1, selected)
        if not instance.is_feasible([*selected, i]):
            return stay
        go = future(i + 1, [*selected, i])
        return sum(p * max(stay, v + go) for v, p in distributions[i])

    outcomes = reference.outcomes(distributions)
    assert report.prophet == sum(p * max(sum(v[i] for i in s) for s in sets) for v, p in outcomes)
    assert report.best_online == future(0, [])


def test_an_atom_is_split():
    report = prophet(ROOT / "examples" / "prophet" / "bidders.json")
    assert report.instance.x == (F(5, 12), F(1, 3), F(1, 4))
    assert report.instance.values == (4, 6, 20)
    assert report.quantiles[0] == (4, F(5, 6))


@given(general(1), st.fractions(0, 1, max_denominator=12))
def test_the_quantile_has_mass_x_and_mean_y(document, x):
    found = Distribution.of(document["distributions"][0])
    masses = [p * found.quantile(x).chance(v) for v, p in found.atoms]
    assert sum(masses) == x
    assert sum(map(mul, masses, (v for v, _ in found.atoms))) == x * found.top_mean(x)


@pytest.mark.parametrize(
    "shape",
    [
        [{"value": 3, "probability": "1/4"}, {"Value": 0, "Probability": "0.75"}],
        [[0, "1/2"], [3, "25%"], [0, "1/4"], [9, 0]],
        {"3": "1/4", "0": "3/4"},
        {"values": [3, 0], "probabilities": ["1/4", "3/4"]},
    ],
)
def test_shapes(shape):
    assert read_distributions([shape]) == (Distribution.bernoulli(F(3), F(1, 4)),)


def test_a_number_is_a_certain_value():
    assert read_distributions(["5/2"]) == (Distribution.bernoulli(F(5, 2), F(1)),)


@pytest.mark.parametrize(
    ("extra", "message"),
    [
        ({"distributions": [[[3, "1/4"]]]}, "sum to 1/4, not 1; give the value 0 the remaining"),
        ({"distributions": [[[3, 1], [2, 1]]]}, "sum to 2"),
        ({"distributions": [[]]}, "sum to 0"),
        ({"distributions": [[[-3, 1]]]}, "must not be negative"),
        ({"distributions": [[[3, 2], [1, -1]]]}, "must not be negative"),
        ({"distributions": [[1, 2, 3]]}, "or the pair"),
        ({"distributions": [[{"value": 1, "probabilty": 1}]]}, "did you mean 'probability'"),
        ({"distributions": [{"values": [1], "probabilities": []}]}, "1 values but 0"),
        ({"distributions": [None]}, "must be a number"),
        ({"distributions": 3}, "must be a list"),
        ({"distributions": [1], "x": [1]}, "leave out x"),
        ({"distributions": [1], "values": [1]}, "leave out values"),
        ({"distributions": [1], "decomposition": [{"weight": 1, "set": []}]}, "decomposition"),
    ],
)
def test_bad_distributions(extra, message):
    with pytest.raises(InputError, match=message):
        prophet({"constraint": RANK_ONE} | extra)
