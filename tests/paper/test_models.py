"""Each job of the paper supports a constraint kind, key or order, or refuses it by name."""

from fractions import Fraction as F

import pytest

from tests.paper import reference
from verify import SCHEMES, InputError, Instance, construct, load, prophet, refute
from verify.paper.classic.comparison import evaluate_classic

PATH = {"constraint": {"type": "matching", "edges": [[0, 1], [1, 2]]}, "x": ["1/2", "1/2"]}
PAIR = PATH | {"constraint": {"type": "uniform", "rank": 1}}
ORDERS = {
    "unknown": "unknown",
    "adaptive": "adaptive",
    "almighty": "almighty",
    "offline": "offline",
    "mixture": "forward-backward",
}
BEYOND = {name: {"order": word} for name, word in ORDERS.items()} | {
    "vanishing": {"vanishing": True},
    "batches": {"batches": [{"elements": [0, 1]}]},
    "joint": {"joint": [{"weight": "1/2", "set": [0]}, {"weight": "1/2", "set": [1]}]},
    "polytope": {"polytope": "none"},
}
JOBS = {
    "prophet": prophet,
    "distributions": lambda d: prophet(
        {k: d[k] for k in d if k != "x"} | {"distributions": [1, 2]}
    ),
    "construct": construct,
    "classic": lambda document: evaluate_classic(load(document), ["alaei"]),
    "selectability": lambda document: SCHEMES["quarter"].selectability(load(document)),
}


@pytest.mark.parametrize("job", JOBS)
def test_what_the_paper_does_not_cover_is_refused_by_name(job):
    for name, keys in BEYOND.items():
        with pytest.raises(InputError, match=name):
            JOBS[job](PAIR | keys)


@pytest.mark.parametrize("name", ["unknown", "adaptive", "almighty", "mixture"])
def test_refute_takes_the_papers_orders(name):
    with pytest.raises(InputError, match=f"refute does not support the order '{name}'"):
        refute("0.9", ORDERS[name])


def test_a_scheme_that_needs_no_order_runs_against_an_adversary():
    instance = load(PAIR, order="adaptive")
    decide = SCHEMES["greedy"].factory(instance)
    assert (decide(1, True), decide(0, True)) == (True, False)
    with pytest.raises(InputError, match="fixed order"):
        SCHEMES["magician"].factory(instance)
    with pytest.raises(InputError, match="batches"):
        SCHEMES["greedy"].factory(load(PAIR | BEYOND["batches"]))


def test_greedy_needs_no_hull():
    triangle = {"type": "matching", "edges": [[0, 1], [1, 2], [0, 2]]}
    found = evaluate_classic(Instance(triangle, ["1/2"] * 3, polytope="relaxed"))
    assert {e.name: e.value.lower for e in found} == {"greedy": F(1, 4), "half-greedy": F(9, 32)}
    found = evaluate_classic(Instance({"type": "uniform", "rank": 1}, [1, 1], polytope="none"))
    assert {e.name: e.value.lower for e in found} == {"greedy": 0, "half-greedy": F(1, 4)}


@pytest.mark.parametrize("order", ["fixed", "random"])
@pytest.mark.parametrize(
    "constraint",
    [
        {"type": "transversal", "neighbours": [["a"], ["a", "b"], ["b"], ["b"]]},
        {"type": "packing", "matrix": [[1, 1, 0, 0], [0, 1, 1, 1]], "capacities": [1, 2]},
        {
            "type": "intersection",
            "constraints": [
                {"type": "uniform", "rank": 2},
                {"type": "matching", "edges": [[0, 1], [1, 2], [2, 3], [4, 5]]},
            ],
        },
    ],
    ids=lambda constraint: constraint["type"],
)
def test_a_kind_answers_as_its_list_of_sets_does(constraint, order):
    given = Instance(constraint, ["1/2", "1/3", "1/4", "1/4"], order, values=[1, 3, 9, 2])
    report, matroid = prophet(given), constraint["type"] == "transversal"
    sets = [sorted(s) for s in reference.subsets(range(4)) if given.is_feasible(s)]
    kind, sets = ("bases", [s for s in sets if len(s) == 2]) if matroid else ("sets", sets)
    listed = given.replace(
        constraint={"type": kind, kind: sets}, decomposition=report.instance.decomposition
    )
    assert (report.lemmas, report.best_online) == (
        prophet(listed).lemmas,
        prophet(listed).best_online,
    )
    assert any("not given as a matroid" in note for note in report.notes) != matroid
    assert evaluate_classic(given) == evaluate_classic(listed)
    if matroid:
        assert "fsz" in [found.name for found in evaluate_classic(given)]
        assert construct(given)
    else:
        with pytest.raises(InputError, match="need a matroid"):
            construct(given)
