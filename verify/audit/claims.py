"""Judging a claim against what was measured."""

from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from verify.audit.engine.measure import Measurement
from verify.audit.estimate import ROUNDING, ROUNDING_ADVICE, Estimate
from verify.audit.report import ProphetValue, Violation
from verify.audit.setting import Setting
from verify.audit.values.references import NAMES
from verify.model.claim import Claim
from verify.model.rational import both, decimal


class Judgement(NamedTuple):
    holds: bool | None
    violation: Violation | None = None
    note: str | None = None


def expected_value(setting: Setting, found: Measurement) -> Estimate:
    """With `values`, an element earns its value whenever it is both active and selected."""
    if found.gain:
        return found.gain
    instance, zero = setting.instance, Fraction(0)
    stakes = (p * v for p, v in zip(instance.x, instance.values or (), strict=True))
    terms = [(w, share) for w, share in zip(stakes, found.shares, strict=True) if w and share]
    known = [w * share.value for w, share in terms if share.value is not None]
    low = sum((w * share.low for w, share in terms), zero)
    high = sum((w * share.high for w, share in terms), zero)
    return Estimate(sum(known, zero) if len(known) == len(terms) else None, low, high)


def judge_selectability(
    setting: Setting, found: Measurement, claim: Claim, typed: str, tolerance: Fraction
) -> Judgement:
    known = {i: share for i, share in enumerate(found.shares) if share}
    if not known:
        return _judge(found, "the value", Fraction(1), Fraction(1), claim, typed, tolerance)
    worst = min(known, key=lambda i: known[i].high)
    what, low = f"the selectability of element {worst}", min(share.low for share in known.values())
    judged = _judge(found, what, low, known[worst].high, claim, typed, tolerance)
    if judged.violation is None:
        return judged
    total = None if found.obstacle else setting.instance.demand[worst] * (1 - known[worst].high)
    shown = replace(judged.violation, element=worst, trace=found.missed.get(worst), total=total)
    return Judgement(False, shown)


def judge_ratio(
    prophet: ProphetValue, found: Measurement, claim: Claim, typed: str, tolerance: Fraction
) -> Judgement:
    ratio = prophet.ratio_to(prophet.against)
    if ratio is None or prophet.approximate:
        return Judgement(None)
    what = f"the ratio of the expected value to {NAMES[prophet.against]}"
    return _judge(found, what, ratio.low, ratio.high, claim, typed, tolerance)


def _judge(
    found: Measurement,
    what: str,
    low: Fraction,
    high: Fraction,
    claim: Claim,
    typed: str,
    tolerance: Fraction,
) -> Judgement:
    """For a number that lies between `low` and `high`."""
    if not found.independent:
        return Judgement(None)
    holds = claim.verdict(low + tolerance, high + tolerance)
    if holds is None and found.exhaustive:
        return Judgement(
            None, note="the claim lies inside the enclosure; --tolerance 1e-30 allows it"
        )
    if holds is None or (holds and (claim.met_by(high) or not found.exhaustive)):
        return Judgement(holds)
    gap = decimal(claim.near - high, 1)
    if holds:
        return Judgement(True, note=f"the claim is missed by {gap}, which is within the tolerance")
    amount = both(high) if not found.obstacle else f"at most {decimal(high, 7)}"
    message = f"{what} is {amount}, below the claim {typed}"
    if found.exhaustive and claim.met_by(high + ROUNDING):
        message += f" by {gap}. {ROUNDING_ADVICE}"
    return Judgement(False, Violation("claim", message, None, None))
