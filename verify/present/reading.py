"""A certificate that the checker has accepted, with the probabilities that it leaves implicit."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property
from math import lcm
from operator import mul
from typing import Any

from verify.api import certify, check, load
from verify.formats.files import PathLike, read_bytes
from verify.model.builtin import is_builtin
from verify.model.certificate import FORMAT, Certificate
from verify.model.claim import Question
from verify.model.errors import InputError, VerifyError
from verify.model.instance import Instance
from verify.model.limits import MAX_STATES
from verify.model.rational import over_common_denominator, ratio
from verify.present.chances import Chances, chances_of
from verify.solve.result import Result

Proved = Certificate | Result | PathLike | Mapping[str, Any]


@dataclass(frozen=True)
class CheckedProof:
    certificate: Certificate
    claim: str | None
    at_most: str | None
    holds: bool | None
    max_states: int
    typed: Question  # the bounds that were tested, as the user gave them

    @property
    def instance(self) -> Instance:
        return self.certificate.instance

    @property
    def exact(self) -> bool:
        return self.certificate.lower == self.certificate.upper

    @cached_property
    def chances(self) -> list[Chances]:
        """For each algorithm of the scheme."""
        return chances_of(self.certificate, self.max_states)

    @cached_property
    def selectability(self) -> list[Fraction | None]:
        weights, total = over_common_denominator([w for w, _ in self.certificate.scheme])
        scale = lcm(*{chances.scale for chances in self.chances})
        weights = [w * (scale // c.scale) for w, c in zip(weights, self.chances, strict=True)]

        @cache
        def share(q: tuple[int, ...], p: Fraction) -> Fraction:
            return ratio(sum(map(mul, weights, q)) * p.denominator, total * scale * p.numerator)

        by_element = zip(*(chances.q for chances in self.chances), strict=True)
        return [
            share(q, p) if p else None
            for q, p in zip(by_element, self.instance.demand, strict=True)
        ]

    @cached_property
    def least(self) -> Fraction | None:
        return min({share for share in self.selectability if share is not None}, default=None)

    @cached_property
    def tight(self) -> list[int]:
        """The elements with the least selectability, which is c* if the bounds meet."""
        shares = enumerate(self.selectability)
        return [i for i, share in shares if share is not None and share == self.least]


def read(
    source: Proved, claim: object = None, max_states: int = MAX_STATES, at_most: object = None
) -> CheckedProof:
    """Check a certificate, or raise VerifyError. A built-in instance is certified first."""
    if isinstance(source, str) and is_builtin(source) and not os.path.isfile(source):
        source = certify(source, max_states=max_states)
    if isinstance(source, Instance):
        raise InputError("expected a certificate, found an instance; certify it first")
    if isinstance(source, Result):
        max_states = max(max_states, source.max_states)
    verdict = check(source, claim=claim, at_most=at_most, max_states=max_states)
    if verdict.certificate is None:
        if isinstance(source, str) and os.path.isfile(source) and _is_instance(source):
            raise InputError(
                f"{source} is an instance; make its certificate with `certify -o CERT`"
            )
        raise VerifyError(f"the checker refused the certificate: {verdict.reason}")
    typed = Question(
        claim if isinstance(claim, str) else verdict.claim,
        at_most if isinstance(at_most, str) else verdict.at_most,
    )
    return CheckedProof(
        verdict.certificate, verdict.claim, verdict.at_most, verdict.holds, max_states, typed
    )


def _is_instance(path: str) -> bool:
    try:
        load(path)
    except VerifyError:
        return False
    return FORMAT.encode() not in read_bytes(path)  # a certificate loads as its instance
