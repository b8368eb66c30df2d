"""Every row of the ledger fails under some fault in the code that it checks."""

from dataclasses import replace
from fractions import Fraction as F

import pytest

from tests.support import ROOT
from verify import construct, load, prophet, tightness
from verify.model.claim import Claim
from verify.paper.classic.comparison import evaluate_classic
from verify.paper.prophet import entry, problem, reference_values
from verify.paper.prophet.distribution import Quantile
from verify.paper.prophet.fixed_order import Threshold
from verify.paper.prophet.prices import BasePrices
from verify.paper.prophet.random_order import Schedule, Timeline

BIDDERS = ROOT / "examples" / "prophet" / "bidders.json"


def twice(timeline, time):
    chances = timeline.snapshots[time]
    for arrived, selected in chances:
        chances[arrived, selected] *= 2 ** arrived.bit_count()


def overweight(prices):
    prices.parts = [part._replace(weight=4 * part.weight) for part in prices.parts]


# A fault is a function, and what becomes of its result given its arguments.
FAULTS = {
    "x is half of the optimum": (
        problem,
        "relax",
        lambda r, *_: r._replace(x=[p / 2 for p in r.x]),
    ),
    "Opt loses an element": (BasePrices, "opt", lambda best, *_: best[:-1]),
    "every value is active": (Quantile, "chance", lambda *_: 1),
    "utility is gross": (entry, "run_fixed", lambda run, *_: replace(run, utility=run.value)),
    "base prices are doubled": (BasePrices, "base_price", lambda b, *_: b and 2 * b),
    "nothing is accepted": (Threshold, "accepts", lambda *_: False),
    "the scheme keeps too little": (
        reference_values,
        "solve",
        lambda result, *_: replace(result, selectability=[c / 2 for c in result.selectability]),
    ),
    "sales are counted twice": (
        entry,
        "run_random",
        lambda r, *_: replace(r, sold=[2 * p for p in r.sold]),
    ),
    "prices paid are doubled": (
        BasePrices,
        "offers",
        lambda by, *_: {i: 2 * b for i, b in by.items()},
    ),
    "nothing is ever sold": (Schedule, "of", lambda s, *_: replace(s, always=[], switches=[])),
    "draws weigh too much": (BasePrices, "__init__", lambda _, prices, *rest: overweight(prices)),
    "arrivals are counted twice": (Timeline, "_snapshot", lambda _, *given: twice(*given)),
}
SHARED = {
    "x is half of the optimum": ["Relaxation (1)", "Upper bound"],
    "Opt loses an element": ["Definition 7"],
    "every value is active": ["Lemma 9"],
    "the scheme keeps too little": ["Scheme to prophet"],
}
CAUGHT_BY = {
    "fixed": SHARED
    | {
        "utility is gross": ["Split"],
        "base prices are doubled": ["Lemma 11", "Inequality (4)", "Claim 13"],
        "nothing is accepted": [
            "Lemma 12",
            "Step to (3)",
            "Inequality (3)",
            "Theorem 10",
            "Worst order",
        ],
    },
    "random": SHARED
    | {
        "sales are counted twice": ["Split"],
        "prices paid are doubled": ["Claim 15"],
        "base prices are doubled": ["Claim 18"],
        "nothing is ever sold": ["Lemma 16", "Theorem 14"],
        "draws weigh too much": ["Inequality (7)"],
        "arrivals are counted twice": ["Lemma 17"],
    },
}


@pytest.mark.parametrize(("order", "fault"), [(o, f) for o in CAUGHT_BY for f in CAUGHT_BY[o]])
def test_a_fault_is_caught(order, fault, monkeypatch):
    owner, name, spoil = FAULTS[fault]
    sound = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *given, **named: spoil(sound(*given, **named), *given))
    report = prophet(BIDDERS, order=order)
    assert {row.name for row in report.lemmas if not row} >= set(CAUGHT_BY[order][fault])
    assert not report


@pytest.mark.parametrize("order", CAUGHT_BY)
def test_every_row_has_a_fault_and_holds_without_it(order):
    report = prophet(BIDDERS, order=order)
    assert report
    assert {row.name for row in report.lemmas} == {
        r for rows in CAUGHT_BY[order].values() for r in rows
    }


def test_rows_that_hold_by_construction_are_not_counted(cli):
    def uncounted(source):
        return [
            row["name"]
            for row in cli("prophet", source, "--json").json["lemmas"]
            if not row["counted"]
        ]

    assert uncounted(BIDDERS) == ["Split", "Scheme to prophet"]
    assert uncounted("pair") == ["Relaxation (1)", "Lemma 9", "Split", "Scheme to prophet"]
    shown = cli("prophet", "pair").out
    assert (shown.count("by construction"), shown.splitlines()[-1]) == (
        4,
        "All 10 counted rows hold.",
    )


def test_the_other_reports_are_falsy_when_they_fail():
    built, proofs = construct("pair", order="random"), tightness(2)
    (quarter,) = evaluate_classic(load("pair"), ["quarter"])
    assert all([built, proofs, quarter, replace(quarter, guarantee=None)])
    failing = [
        replace(built, result=replace(built.result, holds=None)),
        replace(built, timed=replace(built.timed, selectability=quarter.selectability)),
        replace(proofs, pair=(proofs.pair[0]._replace(holds=False),)),
        replace(proofs, certificates=(proofs.certificates[1]._replace(formula=F(1, 2)),)),
        replace(proofs, vanishing=proofs.certificates[1].random),
        replace(quarter, guarantee=Claim(F(1, 2))),
    ]
    assert not any(failing)
    assert failing[1].to_dict()["timed"]["holds"] is False
