"""What a census found, summed from its stored rows."""

import heapq
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import pairwise
from typing import Any

from verify.census.cases import RandomCases, Sweep
from verify.census.examine import Examiner
from verify.census.parameters import Parameters
from verify.census.separation import Separation, solve_under
from verify.census.store import Finding, Store
from verify.model.display import Displayed
from verify.model.errors import InputError
from verify.model.rational import optional_text, short, text
from verify.solve.result import Result


@dataclass(frozen=True)
class RankSummary:
    rank: int
    instances: int
    minimum: Fraction

    def to_dict(self) -> dict[str, Any]:
        least = text(self.minimum)
        return {"rank": self.rank, "instances": self.instances, "minimum": least, "optimum": least}


@dataclass(frozen=True)
class Counterexample:
    """An instance that failed for `reason`. `result` has the checked certificate of its c*."""

    result: Result
    reason: str

    def to_dict(self) -> dict[str, Any]:
        instance, value = self.result.instance.to_dict(), text(self.result.lower)
        return {"instance": instance, "value": value, "optimum": value, "reason": self.reason}


@dataclass(frozen=True, repr=False)
class CensusReport(Displayed):
    """Counts are of labelled objects, except `classes` and `solved`, which are up to symmetry.

    `worst` is the first instance with the least c*, and `counts` says how many have each c*.
    `complete` is False if the run was stopped early; the findings are then those so far.
    `scheme_minimum` and `scheme_worst` are None unless every audit of the scheme was exact.
    Against an adversary, `separations` compares each model with the next weaker one.

    The report is true when the census is complete and everything that it tested holds.
    """

    title: str
    family: str
    tested: tuple[str, ...]
    matroids: int
    classes: int | None
    instances: int
    solved: int
    worst: Result | None
    ranks: tuple[RankSummary, ...]
    counts: Mapping[Fraction, int]
    claim: str | None
    violations: int
    undecided: int
    counterexamples: tuple[Counterexample, ...]
    scheme_minimum: Fraction | None
    scheme_worst: Result | None
    complete: bool
    separations: tuple[Separation, ...] = ()
    tested_as_typed: tuple[str, ...] = field(default=(), compare=False)

    @property
    def minimum(self) -> Fraction | None:
        return None if self.worst is None else self.worst.value

    @property
    def violation_count(self) -> int:
        return self.violations

    @property
    def holds(self) -> bool | None:
        """False after a violation; otherwise None if anything is undecided or left to do."""
        if self.violations:
            return False
        return True if self.complete and not self.undecided else None

    def __bool__(self) -> bool:
        return self.holds is True

    def to_dict(self) -> dict[str, Any]:
        """What `census --json` prints."""

        def instance(result: Result | None) -> dict[str, Any] | None:
            return None if result is None else result.instance.to_dict()

        return {
            "family": self.family,
            "tested": list(self.tested),
            "matroids": self.matroids,
            "classes": self.classes,
            "instances": self.instances,
            "solved": self.solved,
            "minimum": optional_text(self.minimum),
            "optimum": optional_text(self.minimum),
            "worst": instance(self.worst),
            "ranks": [row.to_dict() for row in self.ranks],
            "claim": self.claim,
            "violations": self.violations,
            "violation_count": self.violations,
            "undecided": self.undecided,
            "counterexamples": [example.to_dict() for example in self.counterexamples],
            "scheme_minimum": optional_text(self.scheme_minimum),
            "scheme_worst": instance(self.scheme_worst),
            "separations": [separation.to_dict() for separation in self.separations],
            "complete": self.complete,
            "holds": self.holds,
        }

    def __repr__(self) -> str:
        least = "none" if self.minimum is None else short(self.minimum)
        found = f"{self.instances} instances, minimum {least}, {self.violations} violations"
        return f"<CensusReport: {found}{'' if self.complete else ', incomplete'}>"


class _Totals:
    def __init__(self) -> None:
        self.counts: Counter[Fraction] = Counter()
        self.verdicts: Counter[bool | None] = Counter()
        self.by_rank: Counter[int] = Counter()
        self.least: dict[int, Finding] = {}
        self.scheme_least: Finding | None = None
        self.exactly_audited = True

    def add(self, row: Finding) -> Finding:
        rank, weight = row.case.rank, row.case.weight
        self.counts[row.value] += weight
        self.verdicts[row.holds] += weight
        self.by_rank[rank] += weight
        if row.value < self.least.setdefault(rank, row).value:
            self.least[rank] = row
        if row.scheme_value is None:
            self.exactly_audited = False
        else:
            self.scheme_least = min(self.scheme_least or row, row, key=_severity)
        return row


def _severity(row: Finding) -> tuple[Fraction, int]:
    return row.value if row.scheme_value is None else row.scheme_value, row.number


def summarise(
    cases: Sweep | RandomCases, store: Store, examiner: Examiner, most: int, typed: str | None
) -> CensusReport:
    """The `most` worst violations become counterexamples. `typed` is the claim as it was given."""
    parameters, totals = cases.parameters, _Totals()
    failed = (row for row in map(totals.add, store.rows()) if row.holds is False)
    shown = heapq.nsmallest(max(most, 1), failed, key=_severity)[:most]  # always reads every row
    least = min(totals.least.values(), key=lambda row: (row.value, row.number), default=None)
    worst = None if least is None else _solved_again(examiner, least)
    claim = None if worst is None else worst.claim
    audited = totals.scheme_least if totals.exactly_audited else None
    if isinstance(cases, Sweep):
        matroids, classes = sum(s.group.order_count for s in cases.classes), len(cases.classes)
    else:
        matroids, classes = store.count_structures(), None
    return CensusReport(
        title=parameters.describe(),
        family=parameters.family,
        tested=tuple(_tested(parameters, claim)),
        matroids=matroids,
        classes=classes,
        instances=totals.counts.total(),
        solved=store.count(),
        worst=worst,
        ranks=tuple(
            RankSummary(rank, count, totals.least[rank].value)
            for rank, count in sorted(totals.by_rank.items())
        ),
        counts=dict(sorted(totals.counts.items())),
        claim=claim,
        violations=totals.verdicts[False],
        undecided=totals.verdicts[None],
        counterexamples=tuple(
            Counterexample(_solved_again(examiner, row), row.reason or "") for row in shown
        ),
        scheme_minimum=None if audited is None else audited.scheme_value,
        scheme_worst=None if audited is None else _solved_again(examiner, audited),
        complete=totals.counts.total() == cases.instances,
        separations=() if worst is None else tuple(_separations(store, examiner)),
        tested_as_typed=tuple(_tested(parameters, claim and (typed or claim).strip())),
    )


def _tested(parameters: Parameters, claim: str | None) -> Iterator[str]:
    if claim is not None:
        yield f"c* ≥ {claim}"
    if parameters.lemmas:
        yield "the lemmas hold"
    if parameters.scheme is not None:
        reach = "" if parameters.claim is None else f" and reaches {claim}"
        slack = "" if parameters.tolerance == "0" else f" to within {parameters.tolerance}"
        yield f"the scheme keeps the rules{reach}{slack}"
    if parameters.predicate is not None:
        yield "the predicate is true"


def _separations(store: Store, examiner: Examiner) -> Iterator[Separation]:
    parameters = examiner.parameters
    models = parameters.order, *parameters.weaker
    for k, (stronger, weaker) in enumerate(pairwise(models)):
        least, count, widest = Fraction(1), 0, Fraction(0)
        smallest: tuple[int, Fraction, Finding] | None = None
        for row in store.rows():
            low, high = (row.value, *row.weaker)[k : k + 2]
            least, widest = min(least, high), max(widest, high - low)
            if low < high:
                count += row.case.weight
                candidate = len(row.case.instance(parameters).owed), low - high, row
                smallest = min(smallest or candidate, candidate)
        pair = None
        if smallest is not None:
            pair = (
                _solved_again(examiner, smallest[2], k),
                _solved_again(examiner, smallest[2], k + 1),
            )
        yield Separation(stronger, weaker, least, count, widest, pair)


def _solved_again(examiner: Examiner, row: Finding, steps: int = 0) -> Result:
    """The database holds values alone, so a certificate that is wanted is made afresh.

    It is for the model that is `steps` weaker than the census's own.
    """
    parameters, stored = examiner.parameters, (row.value, *row.weaker)[steps]
    if steps:
        model = parameters.weaker[steps - 1]
        result = solve_under(model, row.case.instance(parameters), examiner.max_states)
    else:
        result = examiner.solve(row.case)
    if result.value != stored:
        raise InputError(
            f"the database is damaged: it gives instance {row.number} the value "
            f"{short(stored)}, but its c* is {short(result.lower)}"
        )
    return result
