"""Exact evaluation of someone else's code."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

# Names are imported on first use, since the audit needs numpy and listing commands does not.
_HOMES = {
    "AuditReport": "report",
    "Program": "subject",
    "Trace": "trace",
    "Violation": "report",
    "audit_scheme": "entry",
    "compare_results": "compare",
    "make_suite": "suite",
    "replay_trace": "entry",
}
__all__ = list(_HOMES)

if TYPE_CHECKING:
    from verify.audit.compare import compare_results as compare_results
    from verify.audit.entry import audit_scheme as audit_scheme
    from verify.audit.entry import replay_trace as replay_trace
    from verify.audit.report import AuditReport as AuditReport
    from verify.audit.report import Violation as Violation
    from verify.audit.subject import Program as Program
    from verify.audit.suite import make_suite as make_suite
    from verify.audit.trace import Trace as Trace
else:

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'verify.audit' has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
