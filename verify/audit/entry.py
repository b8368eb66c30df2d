"""The functions that users call."""

import functools
import math
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from typing import Any

from verify.api import certify
from verify.audit.claims import Judgement, expected_value, judge_ratio, judge_selectability
from verify.audit.engine.measure import Effort, Measurement, measure
from verify.audit.engine.sampling import RISK, sample_maximum
from verify.audit.frames import user_traceback
from verify.audit.report import AuditReport, ProphetValue, Replay, Violation
from verify.audit.setting import Setting, read_setting
from verify.audit.subject.calling import Calling
from verify.audit.subject.prepare import Program, SchemeSource, prepared
from verify.audit.subject.run import Input
from verify.audit.trace import Trace
from verify.audit.values.references import references
from verify.formats.instances import Source
from verify.model.bits import members
from verify.model.claim import Claim
from verify.model.errors import InputError, LimitError
from verify.model.fields import choice, limit, natural, seconds, slack
from verify.model.instance import Instance
from verify.model.limits import MAX_BEST_ONLINE_STATES, MAX_PATHS, MAX_STATES, SAMPLES, TIMEOUT

_OPTIMUM_SECONDS = 20
_AGAINST = {"ex-ante": "ex_ante", "max": "expected_max"}
_FIXED_SEED = (
    "the code seeds a generator in each run, so every run gets the same numbers from it; "
    "the audit followed that seed. Seed once, outside the scheme, to have its draws explored"
)
_DEPENDENT = "the runs or their draws are not independent, so the bounds settle no claim"
_UNBOUNDED = "a value is unbounded, so the intervals are approximate and settle no claim"


def audit_scheme(
    source: Source,
    scheme: SchemeSource | Program,
    *,
    claim: object = None,
    order: Iterable[int] | str | None = None,
    tolerance: object = 0,
    prophet: bool = False,
    against: str = "ex-ante",
    shape: str | None = None,
    returns: str | None = None,
    arguments: Mapping[str, Any] | None = None,
    floats: bool = False,
    definitions_only: bool | None = None,
    optimum: bool = True,
    samples: int | None = None,
    seed: int = 0,
    max_paths: int = MAX_PATHS,
    max_states: int | None = None,
    timeout: float = TIMEOUT,
    progress: Callable[[str, float], None] | None = None,
) -> AuditReport:
    """Explore every outcome of a scheme: a function or class, "FILE.py:NAME", a classic scheme's
    name, a result's `scheme` or a `Program`. The keywords are the options of `ocrs-verify audit`.

    The code runs in this process, with the caller's rights. `claim` is a rational, "1/e" or
    "1-1/e", and may be missed by `tolerance`. With `prophet` it is about the expected value over
    the ex-ante bound, or over E[max] if `against` is "max". `optimum=False` skips finding c*.
    `timeout` is in seconds, for one run.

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
    allowed = slack(tolerance)
    seed, max_paths = natural(seed, "the seed"), limit(max_paths, "the limit on paths")
    if samples is not None and not (samples := limit(samples, "the number of samples")):
        raise InputError("the number of samples must be at least 1")
    if max_states is not None:
        max_states = limit(max_states, "the limit on states")
    reference = _AGAINST[choice(against, "value to compare with (--against)", _AGAINST)]
    if reference != "ex_ante" and not prophet:
        raise InputError("--against is for a prophet audit; add --prophet")
    calling = Calling(shape, returns, arguments or {}, floats, definitions_only)
    setting = read_setting(source, order, prophet=prophet)
    effort = Effort(samples, seed, max_paths, allowed, progress or (lambda stage, done: None))
    with prepared(scheme, setting, calling, _seconds(timeout)) as subject:
        found = measure(subject, effort)
        followed_seed, reading = subject.player.session.followed_seed, subject.reading()
    notes: list[str | None] = [_FIXED_SEED if followed_seed else None]
    notes += [None if found.independent else _DEPENDENT, *subject.notes, *found.notes]
    value, best, verdict = None, None, Judgement(True)
    if prophet:
        maximum = functools.partial(sample_maximum, setting, samples or SAMPLES, seed)
        known, missing = references(setting, max_states or MAX_BEST_ONLINE_STATES, maximum)
        expected, low, high = expected_value(setting, found)
        value = ProphetValue(expected, (low, high), known, reference, not setting.bounded)
        notes += [*missing, _UNBOUNDED if value.approximate else None]
    if stated is not None:
        typed = claim.strip() if isinstance(claim, str) else str(stated)
        if value:
            verdict = judge_ratio(value, found, stated, typed, allowed)
        else:
            verdict = judge_selectability(setting, found, stated, typed, allowed)
        notes.append(verdict.note)
    if optimum and setting.laws is None:
        best, note = _optimum(setting.instance, max_states or MAX_STATES)
        notes.append(note)
    violations = (*found.violations, *filter(None, [verdict.violation]))
    return AuditReport(
        instance=setting.instance,
        exact=found.obstacle is None,
        selectability=tuple(share.value if share else None for share in found.shares),
        bounds=tuple((share.low, share.high) if share else None for share in found.shares),
        optimum=best,
        violations=violations,
        claim=None if stated is None else str(stated),
        holds=False if violations else verdict.holds,
        runs=found.runs,
        reason=str(found.obstacle) if found.obstacle else None,
        confidence=_confidence(setting, found),
        prophet=value,
        notes=tuple(filter(None, notes)),
        remedy=found.obstacle.remedy if found.obstacle else None,
        reading=reading,
        worst_cases=tuple(case for _, case in sorted(found.worst_cases.items())),
    )


def _confidence(setting: Setting, found: Measurement) -> Fraction | None:
    if found.obstacle is None or not (found.runs and found.independent and setting.bounded):
        return None
    return Fraction(1) if found.exhaustive else 1 - RISK


def replay_trace(
    source: Source,
    scheme: SchemeSource | Program,
    trace: Trace | Mapping[str, Any],
    *,
    order: Iterable[int] | str | None = None,
    prophet: bool = False,
    shape: str | None = None,
    returns: str | None = None,
    arguments: Mapping[str, Any] | None = None,
    floats: bool = False,
    definitions_only: bool | None = None,
    timeout: float = TIMEOUT,
) -> Replay:
    """Repeat the run of a violation. What the code prints goes to standard error.

    The keywords must be those of the audit that found it.
    """
    calling = Calling(shape, returns, arguments or {}, floats, definitions_only)
    setting = read_setting(source, order, prophet=prophet)
    data = trace.to_dict() if isinstance(trace, Trace) else trace
    script = Trace.from_dict(data, setting.instance.n)
    with prepared(scheme, setting, calling, _seconds(timeout), echo=True) as subject:
        subject.player.inputs.require(Input.of(script))
        run = subject.player.replay(script)
    violations = tuple(
        Violation(fault.kind, fault.message, fault.element, fault.moment.trace())
        for fault in run.faults.values()
    )
    error = None if run.error is None else user_traceback(run.error)
    return Replay(members(run.selected), violations, error, script)


def _seconds(timeout: float) -> float:
    if not 0 < (time := seconds(timeout, "the timeout")) < math.inf:
        raise InputError(f"the timeout must be a positive number of seconds, found {timeout}")
    return min(max(time, 1e-3), 1e6)


def _optimum(instance: Instance, max_states: int) -> tuple[Fraction | None, str | None]:
    """An instance too large to solve can still be audited."""
    try:
        value = certify(instance, time_limit=_OPTIMUM_SECONDS, max_states=max_states).value
    except (LimitError, InputError) as error:
        return None, f"c* was not found: {error}"
    return value, None if value is not None else f"c* was not found within {_OPTIMUM_SECONDS} s"
