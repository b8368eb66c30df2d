"""The functions that users call."""

import math
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from typing import Any

from verify.api import certify, load
from verify.audit.claims import Judgement, judge, prophet_value
from verify.audit.engine.measure import Meter, violation_of
from verify.audit.engine.sampling import RISK
from verify.audit.report import AuditReport, Replay
from verify.audit.subject.prepare import Program, SchemeSource, prepared
from verify.audit.trace import Trace
from verify.formats.instances import Source
from verify.model.bits import members
from verify.model.claim import Claim
from verify.model.errors import InputError, LimitError
from verify.model.fields import natural, non_negative
from verify.model.instance import Instance
from verify.model.limits import MAX_PATHS, TIMEOUT
from verify.solve.polytope import decompose

_OPTIMUM_SECONDS = 20
_FIXED_SEED = (
    "the code seeds a generator in each run, so every run gets the same numbers from it; "
    "the audit followed that seed. Seed once, outside the scheme, to have its draws explored"
)
_DEPENDENT = "the runs or their draws are not independent, so the bounds settle no claim"


def audit_scheme(
    source: Source,
    scheme: SchemeSource | Program,
    *,
    claim: object = None,
    order: Iterable[int] | str | None = None,
    tolerance: object = 0,
    prophet: bool = False,
    optimum: bool = True,
    samples: int | None = None,
    seed: int = 0,
    max_paths: int = MAX_PATHS,
    timeout: float = TIMEOUT,
    progress: Callable[[str, float], None] | None = None,
) -> AuditReport:
    """Explore every outcome of a scheme: a function, "FILE.py:NAME" or a `Program`.

    The code runs in this process, with the caller's rights. `claim` is a rational or "1-1/e", which
    may be missed by `tolerance`; with `prophet` it is about the expected value over the ex-ante
    bound. `optimum=False` skips finding c*. `timeout` is in seconds, for one run.

    >>> import random
    >>> def half_greedy(instance):
    ...     taken = []
    ...     def decide(i, active):
    ...         if active and not taken and random.random() < 0.5:
    ...             taken.append(i)
    ...         return i in taken
    ...     return decide
    >>> report = audit_scheme("pair:1/10", half_greedy, claim="1/2")
    >>> report.exact, report.selectability, report.holds
    (True, (Fraction(1, 2), Fraction(11, 40)), False)
    """
    stated = None if claim is None else Claim.parse(claim)
    slack = non_negative(str(tolerance) if type(tolerance) is float else tolerance, "the tolerance")
    seed, max_paths = natural(seed, "the seed"), natural(max_paths, "the limit on paths")
    if samples is not None and not (samples := natural(samples, "the number of samples")):
        raise InputError("the number of samples must be at least 1")
    instance = decompose(load(source, order=order))
    if prophet and instance.values is None:
        raise InputError("a prophet audit needs an instance with values")
    with prepared(scheme, instance, _seconds(timeout)) as subject:
        meter = Meter(subject, seed, max_paths, progress or (lambda stage, done: None))
        found = meter.measure(samples)
        notes = [_FIXED_SEED] * subject.session.followed_seed
    value = prophet_value(instance, found) if prophet else None
    verdict = judge(instance, found, value, stated, slack) if stated else Judgement(True)
    violations = (*found.violations, *filter(None, [verdict.violation]))
    best, note = _optimum(instance) if optimum else (None, None)
    sampled = found.reason is not None and found.runs > 0 and found.independent
    return AuditReport(
        instance=instance,
        exact=found.reason is None,
        selectability=found.shares,
        bounds=found.bounds,
        optimum=best,
        violations=violations,
        claim=None if stated is None else str(stated),
        holds=False if violations else verdict.holds,
        runs=found.runs,
        reason=found.reason,
        confidence=1 - RISK if sampled else None,
        prophet=value,
        notes=(
            *notes,
            *[_DEPENDENT] * (not found.independent),
            *filter(None, [verdict.note, note]),
        ),
    )


def replay_trace(
    source: Source,
    scheme: SchemeSource | Program,
    trace: Trace | Mapping[str, Any],
    *,
    order: Iterable[int] | str | None = None,
    timeout: float = TIMEOUT,
) -> Replay:
    """Repeat the run of a violation. What the code prints goes to standard error."""
    instance = decompose(load(source, order=order))
    script = Trace.from_dict(trace.to_dict() if isinstance(trace, Trace) else trace, instance.n)
    with prepared(scheme, instance, _seconds(timeout), echo=True) as subject:
        run = subject.player.replay(script)
    violations = tuple(map(violation_of, run.faults.values()))
    return Replay(members(run.selected), violations, run.traceback())


def _seconds(timeout: float) -> float:
    if not isinstance(timeout, int | float) or not 0 < timeout < math.inf:
        raise InputError(f"the timeout must be a positive number of seconds, found {timeout}")
    return min(max(timeout, 1e-3), 1e6)


def _optimum(instance: Instance) -> tuple[Fraction | None, str | None]:
    """An instance too large to solve can still be audited."""
    try:
        value = certify(instance, time_limit=_OPTIMUM_SECONDS).value
    except LimitError as error:
        return None, f"c* was not found: {error}"
    return value, None if value is not None else f"c* was not found within {_OPTIMUM_SECONDS} s"
