"""Judging a claim against what was measured."""

from fractions import Fraction
from math import factorial
from typing import NamedTuple

from verify.audit.engine.measure import Measurement
from verify.audit.report import ProphetValue, Violation
from verify.model.claim import Claim
from verify.model.instance import Instance
from verify.model.rational import both, decimal, short

ROUNDING = Fraction(1, 10**12)
_NEAR_ONE_MINUS_INVERSE_E = -sum(Fraction((-1) ** k, factorial(k)) for k in range(1, 60))


class Judgement(NamedTuple):
    holds: bool | None
    violation: Violation | None = None
    note: str | None = None


def prophet_value(instance: Instance, found: Measurement) -> ProphetValue:
    """x lies in the polytope, so the ex-ante optimum takes each element whenever it is active."""
    stakes = [p * v for p, v in zip(instance.x, instance.values or (), strict=True)]
    zero = Fraction(0)
    shares = [(w, share) for w, share in zip(stakes, found.shares, strict=True) if w]
    known = [w * share for w, share in shares if share is not None]
    ends = [(w, pair) for w, pair in zip(stakes, found.bounds, strict=True) if pair]
    low, high = (sum((w * pair[side] for w, pair in ends), zero) for side in (0, 1))
    expected = sum(known, zero) if len(known) == len(shares) else None
    return ProphetValue(expected, sum(stakes, zero), (low, high))


def judge(
    instance: Instance,
    found: Measurement,
    prophet: ProphetValue | None,
    claim: Claim,
    tolerance: Fraction,
) -> Judgement:
    one, exact = Fraction(1), found.reason is None
    known = {i: pair for i, pair in enumerate(found.bounds) if pair}
    worst = min(known, key=lambda i: known[i][1], default=None)
    if prophet:
        low, high = (end / prophet.ex_ante if prophet.ex_ante else one for end in prophet.bounds)
        what = "the ratio of the expected value to the ex-ante bound"
    else:
        low, high = (min((pair[side] for pair in known.values()), default=one) for side in (0, 1))
        what = "the value" if worst is None else f"the selectability of element {worst}"
    if not found.independent:
        return Judgement(None)
    holds = claim.verdict(low + tolerance, high + tolerance)
    if holds is None or claim.met_by(low) or (holds and not exact):
        return Judgement(holds)
    gap = decimal((_NEAR_ONE_MINUS_INVERSE_E if claim.bound is None else claim.bound) - high, 1)
    if holds:
        return Judgement(True, note=f"the claim is missed by {gap}, which is within the tolerance")
    stated = "1-1/e" if claim.bound is None else short(claim.bound)
    amount = both(high) if exact else f"at most {decimal(high, 7)}"
    message = f"{what} is {amount}, below the claim {stated}"
    if exact and claim.met_by(high + ROUNDING):
        message += f" by {gap}. That is of rounding size; --tolerance 1e-12 allows it"
    moment = None if worst is None else found.missed.get(worst)
    total = None
    if exact and worst is not None and not prophet and "inactive" not in _kinds(found):
        total = instance.x[worst] * (1 - high)
    element = None if prophet else worst
    return Judgement(False, Violation("claim", message, element, moment and moment.trace(), total))


def _kinds(found: Measurement) -> set[str]:
    return {violation.kind for violation in found.violations}
