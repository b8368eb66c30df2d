"""Violations in words, for the command and for failed assertions."""

from verify.audit.report import AuditReport, Violation
from verify.audit.trace import Trace
from verify.model.bits import show_set
from verify.model.rational import both, decimal

_MOST_DRAWS = 8


def trace_lines(trace: Trace) -> list[str]:
    draws = [str(step) for step in trace.draws[:_MOST_DRAWS]]
    if hidden := len(trace.draws) - len(draws):
        draws.append(f"and {hidden:,} more")
    rows = {
        "order": show_set(trace.order)[1:-1] or "nothing has arrived",
        "active": show_set(trace.active),
        "draws": "; ".join(draws) or "none",
        "selected": show_set(trace.selected),
    }
    if trace.probability is not None:
        rows["probability"] = both(trace.probability)
    return [f"  {name:<12} {value}" for name, value in rows.items()]


def violation_lines(violation: Violation) -> list[str]:
    lines = [f"Violation ({violation.kind}): {violation.message}."]
    if violation.trace is not None:
        if violation.kind == "claim":
            lines.append("  A run that passes an active element over:")
        lines += trace_lines(violation.trace)
    if violation.total is not None:
        lines.append(f"  {'all such':<12} {both(violation.total)}")
    return lines


def method_lines(report: AuditReport) -> list[str]:
    if report.exact:
        return [f"Exact: all {report.runs:,} path{'s' * (report.runs != 1)} explored."]
    lines = [f"NOT exact: {report.reason}."]
    if report.runs:
        lines.append(f"Sampled {report.runs:,} runs.")
    if report.confidence is not None:
        lines[-1] += f" The bounds hold together with probability {decimal(report.confidence, 6)}."
    return lines
