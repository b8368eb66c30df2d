"""Results, which exist only once the checker has accepted their certificate."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property
from operator import call
from typing import Any

from verify import checker2
from verify.model.certificate import Certificate
from verify.model.claim import Question
from verify.model.display import Displayed
from verify.model.errors import InternalError, LimitError
from verify.model.instance import Instance
from verify.model.limits import MAX_STATES
from verify.model.rational import optional_text, short, text
from verify.solve.parallel import mapper
from verify.solve.scheme import Scheme


@dataclass(frozen=True, repr=False)
class Result(Displayed):
    """lower ≤ c* ≤ upper, proved by `certificate`.

    `holds` answers c* ≥ `claim` and c* ≤ `at_most` together. It is None if neither was asked, or
    if the bounds do not settle it; the result is falsy if it is False. `stopped` says that a time
    limit, an interruption or a limit of the checker left a bracket in place of c*.
    """

    certificate: Certificate
    selectability: tuple[Fraction | None, ...]
    claim: str | None
    holds: bool | None
    stopped: bool = False
    max_states: int = MAX_STATES
    at_most: str | None = None

    def __bool__(self) -> bool:
        return self.holds is not False

    @property
    def instance(self) -> Instance:
        return self.certificate.instance

    @property
    def lower(self) -> Fraction:
        return self.certificate.lower

    @property
    def upper(self) -> Fraction:
        return self.certificate.upper

    @property
    def value(self) -> Fraction | None:
        """c*, if the bounds meet."""
        return self.lower if self.lower == self.upper else None

    optimum = value

    @property
    def dual(self) -> tuple[Fraction, ...] | None:
        return self.certificate.dual

    @cached_property
    def scheme(self) -> Scheme:
        return Scheme(self.certificate, self.max_states)

    def to_dict(self) -> dict[str, Any]:
        """What `certify --json` prints."""
        shown = cache(optional_text)
        return {
            "lower": text(self.lower),
            "upper": text(self.upper),
            "value": optional_text(self.value),
            "optimum": optional_text(self.value),
            "selectability": [shown(share) for share in self.selectability],
            "dual": None if self.dual is None else [shown(price) for price in self.dual],
            "claim": self.claim,
            "at_most": self.at_most,
            "holds": self.holds,
            "stopped": self.stopped,
        }

    def __repr__(self) -> str:
        if self.value is not None:
            return f"<Result: c* = {short(self.value)}>"
        return f"<Result: {short(self.lower)} ≤ c* ≤ {short(self.upper)}>"


def checked(
    certificate: Certificate,
    selectability: Sequence[Fraction | None],
    question: Question | None = None,
    *,
    stopped: bool = False,
    max_states: int = MAX_STATES,
    cost: int = 0,
    as_version_2: bool = False,
    within: Callable[[Callable[[], Any]], Any] = call,
) -> Result:
    """Put a certificate through the checker. With no `question`, the paper's claim applies.

    `cost`, the arcs in one sweep, says whether to evaluate the policies on several cores. With
    `as_version_2`, a certificate of version 1 gets that checker's shortcuts for random order.
    `within` makes the call, and may cut it short.
    """
    claim, at_most = question or Question()
    document = certificate.to_dict()
    data = json.dumps(document | {"version": 2} if as_version_2 else document).encode()
    each = mapper(cost, len(certificate.scheme))
    status, report = within(lambda: checker2.check(data, claim, True, max_states, each, at_most))
    if not report["valid"]:
        if status == LimitError.exit_code:
            raise LimitError(f"the certificate could not be checked: {report['reason']}")
        raise InternalError(f"the checker refused the solver's certificate ({report['reason']})")
    claim, holds = report["claim"], report["holds"]
    stopped = stopped and certificate.lower != certificate.upper
    return Result(certificate, tuple(selectability), claim, holds, stopped, max_states, at_most)
