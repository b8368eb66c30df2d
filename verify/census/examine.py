"""Solving a case, and running on it whatever else the census tests."""

import json
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from verify.census.cases import Case
from verify.census.parameters import Parameters
from verify.census.separation import weaker_values
from verify.census.snapshot import Snapshot
from verify.census.store import Finding
from verify.model.errors import InputError
from verify.model.rational import short
from verify.solve.optimum import solve
from verify.solve.result import Result

Batch = Sequence[tuple[int, Case]]
_LONGEST_REASON = 500


class Doubt(NamedTuple):
    """A test that failed, or that was left undecided if `holds` is None."""

    holds: bool | None
    reason: str


class Examiner:
    """All that a worker needs in order to turn cases into findings."""

    def __init__(self, parameters: Parameters, max_states: int) -> None:
        self.parameters, self.max_states = parameters, max_states
        self.snapshot = Snapshot(parameters.scheme)

    def __call__(self, batch: Batch) -> list[Finding]:
        return [self._examined(number, case) for number, case in batch]

    def solve(self, case: Case) -> Result:
        instance = case.instance(self.parameters)
        return solve(instance, claim=self.parameters.claim, max_states=self.max_states)

    def _examined(self, number: int, case: Case) -> Finding:
        parameters, result = self.parameters, self.solve(case)
        doubts: list[Doubt] = []
        achieved = None
        if result.holds is False:
            doubts.append(Doubt(False, f"c* = {short(result.lower)} is below {result.claim}"))
        if parameters.lemmas:
            doubts += _ledger(result)
        if parameters.scheme is not None:
            with self.snapshot.in_force():
                achieved, found = _audit(result, parameters.scheme, parameters)
            doubts += found
        if parameters.predicate is not None:
            doubts += _predicate(result, parameters.predicate)
        weaker = weaker_values(result, parameters.weaker, self.max_states)
        return Finding(number, case, result.lower, achieved, *_verdict(doubts), weaker)


def _verdict(doubts: list[Doubt]) -> tuple[bool | None, str | None]:
    if not doubts:
        return True, None
    holds = False if any(doubt.holds is False for doubt in doubts) else None
    reason = "; ".join(doubt.reason for doubt in doubts)[:_LONGEST_REASON]
    return holds, reason.encode(errors="replace").decode()


def _ledger(result: Result) -> Iterator[Doubt]:
    """On the instance's own values, and on the optimal dual, which is its hardest prophet."""
    from verify.paper.prophet.entry import prophet

    for source, values in (("values", result.instance.values), ("dual", result.dual)):
        if values is not None:
            ledger = prophet(result.instance.replace(values=values)).lemmas
            if failed := [lemma.name for lemma in ledger if not lemma.holds]:
                yield Doubt(False, f"with the certificate's {source}, false: {', '.join(failed)}")


def _audit(
    result: Result, scheme: str | Callable[..., Any], parameters: Parameters
) -> tuple[Fraction | None, list[Doubt]]:
    """The selectability if it is exact, and the doubts. A sampled audit can fail but not pass."""
    from verify.audit.entry import audit_scheme

    report = audit_scheme(
        result.instance,
        scheme,
        claim=parameters.claim,
        tolerance=parameters.tolerance,
        floats=parameters.floats,
        optimum=False,
    )
    how = "" if report.exhaustive else " (not exact)"
    doubts = [Doubt(False, f"the scheme{how}: {found.message}") for found in report.violations]
    if not doubts and not report.exhaustive:
        doubts.append(Doubt(None, f"the audit was not exact: {report.reason}"))
    elif not doubts and not report.holds:
        doubts.append(Doubt(None, f"the audit left the claim open: {'; '.join(report.notes)}"))
    return report.value if report.exact else None, doubts


def _predicate(result: Result, predicate: Callable[[Result], object]) -> Iterator[Doubt]:
    try:
        answer = predicate(result)
    except AssertionError as error:
        yield Doubt(False, str(error) or "an assertion in the predicate failed")
    except (Exception, SystemExit) as error:
        instance = json.dumps(result.instance.to_dict())
        raise InputError(f"the predicate raised {error!r} on {instance}") from error
    else:
        if answer is None:
            raise InputError("the predicate returned None; it must return True or False")
        if not answer:
            yield Doubt(False, "the predicate is false")
