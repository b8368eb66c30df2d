"""An audit in words, for the command and for failed assertions."""

from collections.abc import Iterator
from fractions import Fraction

from verify.audit.estimate import Estimate
from verify.audit.report import AuditReport, ProphetValue, Violation, WorstCase
from verify.audit.trace import Trace
from verify.model.bits import show_set
from verify.model.rational import both, decimal
from verify.present.phrases import counted, figure

_MOST_DRAWS = 8
_MOST_MOVES = 16
_REFERENCES = {
    "ex_ante": ("Ex-ante bound", "Ratio"),
    "expected_max": ("E[max]", "Ratio to E[max]"),
    "best_online": ("Best online value", "Ratio to the best online value"),
}


def listed(elements: tuple[int, ...]) -> str:
    return show_set(elements)[1:-1]


def input_lines(trace: Trace) -> list[str]:
    """What a run was given, and what it drew."""
    draws = [str(step) for step in trace.draws[:_MOST_DRAWS]]
    if hidden := len(trace.draws) - len(draws):
        draws.append(f"and {hidden:,} more")
    lines = [] if trace.told is None else [_row("told", listed(trace.told))]
    lines.append(_row("order", listed(trace.order) or "nothing has arrived"))
    if trace.values:
        lines.append(_row("values", ", ".join(figure(value, 12, 4) for value in trace.values)))
    else:
        lines.append(_row("active", show_set(trace.active)))
    return [*lines, _row("draws", "; ".join(draws) or "none")]


def _row(name: str, value: str) -> str:
    return f"  {name:<12} {value}"


def violation_lines(violation: Violation) -> list[str]:
    lines = [f"Violation ({violation.kind}): {violation.message}."]
    if (trace := violation.trace) is not None:
        if violation.kind == "claim":
            lines.append("  A run that passes an active element over:")
        lines += [*input_lines(trace), _row("selected", show_set(trace.selected))]
        if trace.probability is not None:
            lines.append(_row("probability", both(trace.probability)))
    if violation.total is not None:
        lines.append(_row("all such", both(violation.total)))
    return lines


def method_lines(report: AuditReport) -> list[str]:
    explored = f"all {counted(report.runs, 'path')} explored"
    if report.exact:
        lines = [f"Exact: {explored}."]
    elif report.exhaustive:
        lines = [
            f"Enclosed: {explored}. A probability is irrational; the bounds on it are certain."
        ]
    else:
        lines = [f"NOT exact: {report.reason}."]
        if report.remedy:
            lines.append(f"To make it exact: {report.remedy}.")
        if report.runs:
            lines.append(f"Sampled {report.runs:,} runs.")
        if report.confidence is not None:
            chance = decimal(report.confidence, 6)
            lines[-1] += f" The bounds hold together with probability {chance}."
    if report.reading:
        lines.append(f"Reading: {report.reading}.")
    return lines


def span(low: Fraction, high: Fraction, places: int = 7) -> str:
    """An interval, rounded outwards."""
    unit = Fraction(1, 10**places)
    return f"[{decimal(low // unit * unit, places)}, {decimal(-(-high // unit) * unit, places)}]"


def amount(found: Estimate, report: AuditReport) -> str:
    if found.low == found.high:
        return both(found.low)
    return f"in {span(found.low, found.high, 20 if report.exhaustive else 7)}"


def prophet_lines(prophet: ProphetValue, report: AuditReport) -> Iterator[str]:
    yield f"Expected value: {amount(Estimate(prophet.expected, *prophet.bounds), report)}"
    for key, found in prophet.references.items():
        name, ratio_name = _REFERENCES[key]
        yield f"{name}: {amount(found, report)}"
        if ratio := prophet.ratio_to(key):
            yield f"{ratio_name}: {amount(ratio, report)}"


def strategy_lines(case: WorstCase) -> Iterator[str]:
    moves = case.strategy or ()
    yield f"The adversary against element {case.element}:"
    for order, active, selected, element in moves[:_MOST_MOVES]:
        outcome = f"{show_set(active)} active and {show_set(selected)} selected"
        seen = f"after {listed(order)}, with {outcome}"
        yield f"  {seen if order else 'first'}: send {element}"
    if len(moves) > _MOST_MOVES:
        yield f"  ... {len(moves) - _MOST_MOVES:,} more; --json has them all"
