"""What an audit found."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

from verify.audit.estimate import Estimate
from verify.audit.trace import Trace
from verify.model.display import Displayed
from verify.model.instance import Instance
from verify.model.rational import optional_text, short, text

Bounds = tuple[Fraction, Fraction]
_RATIOS = {"ratio": "ex_ante", "ratio_to_max": "expected_max", "ratio_to_online": "best_online"}


@dataclass(frozen=True)
class Violation:
    """A broken rule, with a run that shows it.

    `kind` is "inactive", "infeasible", "lookahead", "exception", "endless", "answer" or "claim".
    `total` is the probability of all runs that go wrong in this way, if it is known exactly.
    For "lookahead", `other` is an input with the same beginning that is treated differently.
    """

    kind: str
    message: str
    element: int | None
    trace: Trace | None
    total: Fraction | None = None
    other: Trace | None = None

    @property
    def probability(self) -> Fraction | None:
        """That of the run in `trace`."""
        return None if self.trace is None else self.trace.probability

    def to_dict(self) -> dict[str, Any]:
        return {
            "kind": self.kind,
            "message": self.message,
            "element": self.element,
            "probability": optional_text(self.probability),
            "total": optional_text(self.total),
            "trace": self.trace and self.trace.to_dict(),
            "other": self.other and self.other.to_dict(),
        }


class AdversaryMove(NamedTuple):
    """After these arrivals, and which were active and selected, the adversary sends `next`."""

    order: tuple[int, ...]
    active: tuple[int, ...]
    selected: tuple[int, ...]
    next: int


@dataclass(frozen=True)
class WorstCase:
    """The `order`, or the adaptive `strategy`, that gives an element its least selectability.

    `trace` is a run against it in which the element is active and is passed over, if there is one.
    """

    element: int
    order: tuple[int, ...] | None
    strategy: tuple[AdversaryMove, ...] | None
    trace: Trace | None

    def to_dict(self) -> dict[str, Any]:
        moves = [
            {"order": [*order], "active": [*active], "selected": [*selected], "next": element}
            for order, active, selected, element in self.strategy or ()
        ]
        return {
            "element": self.element,
            "order": self.order and list(self.order),
            "strategy": moves or None,
            "trace": self.trace and self.trace.to_dict(),
        }


@dataclass(frozen=True)
class ProphetValue:
    """The expected value, which `bounds` enclose, and what it is compared with.

    `references` has the keys "ex_ante", "expected_max" and "best_online", where they are known, and
    a claim is about the ratio to `against`. If `approximate`, no bounds are rigorous.
    """

    expected: Fraction | None
    bounds: Bounds
    references: Mapping[str, Estimate] = field(hash=False)
    against: str = "ex_ante"
    approximate: bool = False

    @property
    def ex_ante(self) -> Fraction | None:
        return self._reference("ex_ante")

    @property
    def expected_max(self) -> Fraction | None:
        return self._reference("expected_max")

    @property
    def best_online(self) -> Fraction | None:
        return self._reference("best_online")

    @property
    def ratio(self) -> Fraction | None:
        """To the ex-ante bound."""
        found = self.ratio_to("ex_ante")
        return found.value if found else None

    def ratio_to(self, key: str) -> Estimate | None:
        if key not in self.references:
            return None
        return Estimate(self.expected, *self.bounds).over(self.references[key])

    def _reference(self, key: str) -> Fraction | None:
        return self.references[key].value if key in self.references else None

    def to_dict(self) -> dict[str, Any]:
        ratios = {name: self.ratio_to(key) for name, key in _RATIOS.items()}
        found = {key: self.references.get(key) for key in _RATIOS.values()} | ratios
        return {
            "expected": optional_text(self.expected),
            **{key: optional_text(known.value) if known else None for key, known in found.items()},
            "bounds": [text(end) for end in self.bounds],
            "intervals": {key: e and [text(e.low), text(e.high)] for key, e in found.items()},
            "against": self.against,
            "approximate": self.approximate,
        }


@dataclass(frozen=True, repr=False)
class AuditReport(Displayed):
    """What an audit found. It is true only if no rule is broken and any claim holds.

    `method` is "exact", "enclosed" (every outcome was explored, but a probability is irrational) or
    "sampled". Unless it is exact, `reason` says why not, `remedy` what to change, and all `bounds`
    hold together with probability `confidence`. `holds` is None if they do not settle the claim.
    """

    instance: Instance
    exact: bool
    selectability: tuple[Fraction | None, ...]
    bounds: tuple[Bounds | None, ...]
    optimum: Fraction | None
    violations: tuple[Violation, ...]
    claim: str | None
    holds: bool | None
    runs: int
    reason: str | None = None
    confidence: Fraction | None = None
    prophet: ProphetValue | None = None
    notes: tuple[str, ...] = ()
    remedy: str | None = None
    reading: str | None = None
    worst_cases: tuple[WorstCase, ...] = ()

    @property
    def method(self) -> str:
        if self.exact:
            return "exact"
        return "enclosed" if self.confidence == 1 else "sampled"

    @property
    def exhaustive(self) -> bool:
        """Whether every outcome was explored."""
        return self.exact or self.confidence == 1

    @property
    def violation_count(self) -> int:
        return len(self.violations)

    @property
    def value(self) -> Fraction | None:
        """The least selectability. It is None if nothing was measured."""
        known = [share for share in self.selectability if share is not None]
        return min(known, default=None if any(self.bounds) else Fraction(1))

    @property
    def value_bounds(self) -> Bounds:
        known = [pair for pair in self.bounds if pair] or [(Fraction(1), Fraction(1))]
        return min(low for low, _ in known), min(high for _, high in known)

    def __bool__(self) -> bool:
        return self.holds is True

    def to_dict(self) -> dict[str, Any]:
        """What `audit --json` prints."""
        return {
            "exact": self.exact,
            "selectability": [optional_text(share) for share in self.selectability],
            "value": optional_text(self.value),
            "optimum": optional_text(self.optimum),
            "violations": [violation.to_dict() for violation in self.violations],
            "claim": self.claim,
            "holds": self.holds,
            "runs": self.runs,
            "reason": self.reason,
            "confidence": optional_text(self.confidence),
            "bounds": [pair and [text(end) for end in pair] for pair in self.bounds],
            "prophet": self.prophet and self.prophet.to_dict(),
            "notes": list(self.notes),
            "method": self.method,
            "remedy": self.remedy,
            "reading": self.reading,
            "violation_count": self.violation_count,
            "worst_cases": [case.to_dict() for case in self.worst_cases],
        }

    def __repr__(self) -> str:
        value = "unknown" if self.value is None else short(self.value)
        kinds = ", ".join(violation.kind for violation in self.violations) or "none"
        how = self.method if self.exhaustive else "not exact"
        return f"<AuditReport: {how}, value {value}, violations: {kinds}>"


@dataclass(frozen=True)
class Replay:
    """One run repeated from `trace`. `error` is the traceback of an exception, if any."""

    selected: tuple[int, ...]
    violations: tuple[Violation, ...]
    error: str | None
    trace: Trace

    @property
    def holds(self) -> bool:
        return not self.violations

    def __bool__(self) -> bool:
        return self.holds

    def to_dict(self) -> dict[str, Any]:
        return {
            "selected": list(self.selected),
            "violations": [violation.to_dict() for violation in self.violations],
            "violation_count": len(self.violations),
            "holds": self.holds,
            "error": self.error,
        }
