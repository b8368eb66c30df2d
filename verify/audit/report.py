"""What an audit found."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from verify.audit.trace import Trace
from verify.model.display import Displayed
from verify.model.instance import Instance
from verify.model.rational import optional_text, short, text

Bounds = tuple[Fraction, Fraction]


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


@dataclass(frozen=True)
class ProphetValue:
    """The expected value against the ex-ante bound Σ x_i·values_i. `bounds` enclose the former."""

    expected: Fraction | None
    ex_ante: Fraction
    bounds: Bounds

    @property
    def ratio(self) -> Fraction | None:
        if not self.ex_ante:
            return Fraction(1)
        return None if self.expected is None else self.expected / self.ex_ante

    def to_dict(self) -> dict[str, Any]:
        return {
            "expected": optional_text(self.expected),
            "ex_ante": text(self.ex_ante),
            "ratio": optional_text(self.ratio),
            "bounds": [text(end) for end in self.bounds],
        }


@dataclass(frozen=True, repr=False)
class AuditReport(Displayed):
    """If `exact`, every outcome was explored. Otherwise `reason` says why not, `selectability`
    holds observed frequencies, and all `bounds` hold together with probability `confidence`.

    `holds` is False if there is a violation, and None if sampling does not settle the claim.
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
    notes: tuple[str, ...] = field(default=())

    @property
    def value(self) -> Fraction | None:
        """The least selectability. It is None if nothing was measured."""
        known = [share for share in self.selectability if share is not None]
        return min(known, default=None if any(self.instance.x) else Fraction(1))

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
        }

    def __repr__(self) -> str:
        value = "unknown" if self.value is None else short(self.value)
        kinds = ", ".join(violation.kind for violation in self.violations) or "none"
        how = "exact" if self.exact else "not exact"
        return f"<AuditReport: {how}, value {value}, violations: {kinds}>"


@dataclass(frozen=True)
class Replay:
    """One run repeated from a trace. `error` is the traceback of an exception, if any."""

    selected: tuple[int, ...]
    violations: tuple[Violation, ...]
    error: str | None
