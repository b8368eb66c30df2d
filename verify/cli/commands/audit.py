"""`ocrs-verify audit`."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from verify.cli.output import JsonFlag, finish, progress_bar, show, show_json
from verify.cli.report import MOST_ROWS, cell, heading
from verify.cli.source import InstanceSource, takes_instance
from verify.cli.text import table
from verify.formats.files import pretty_json, read_bytes, require_writable, write_text
from verify.model.bits import show_set
from verify.model.errors import InputError
from verify.model.instance import Instance
from verify.model.limits import MAX_PATHS, SAMPLES, TIMEOUT
from verify.model.rational import both, decimal

if TYPE_CHECKING:
    from fractions import Fraction

    from verify.audit.report import AuditReport

PANEL = "Test code and claims"


@takes_instance
def command(
    source: InstanceSource,
    scheme: Annotated[
        str | None,
        typer.Option(metavar="FILE.py:NAME", help="A Python function, or a classic scheme's name."),
    ] = None,
    program: Annotated[
        str | None,
        typer.Option("--command", metavar="CMD", help="A program that speaks JSON Lines."),
    ] = None,
    claim: Annotated[
        str | None, typer.Option(metavar="C", help="Test selectability ≥ C, a rational or 1-1/e.")
    ] = None,
    tolerance: Annotated[
        str, typer.Option(metavar="T", help="Let the claim be missed by this much, such as 1e-12.")
    ] = "0",
    prophet: Annotated[
        bool,
        typer.Option("--prophet", help="Judge the expected value against the ex-ante bound."),
    ] = False,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="REPORT", help="Save the JSON report.")
    ] = None,
    replay: Annotated[
        Path | None, typer.Option(metavar="REPORT", help="Repeat the runs in a saved report.")
    ] = None,
    max_paths: Annotated[
        int, typer.Option(min=0, metavar="N", help="Sample if there are more paths than this.")
    ] = MAX_PATHS,
    samples: Annotated[
        int | None,
        typer.Option(min=1, metavar="N", help=f"Runs, if sampled. Default: up to {SAMPLES:,}."),
    ] = None,
    seed: Annotated[int, typer.Option(min=0, metavar="N", help="The seed for sampling.")] = 0,
    timeout: Annotated[
        float, typer.Option(metavar="SECONDS", help="The time that one run or answer may take.")
    ] = TIMEOUT,
    as_json: JsonFlag = False,
) -> None:
    """Explore every outcome of your own code. It runs with your rights, in no sandbox."""
    from verify.audit.entry import audit_scheme

    if output and replay:
        raise InputError("--replay writes no report, so it cannot be used with --output")
    if output:
        require_writable(output)
    instance = source.load()
    subject = _subject(scheme, program, instance)
    if replay:
        _replay(instance, subject, replay, timeout, as_json)
    with progress_bar(1) as update:
        report = audit_scheme(
            instance,
            subject,
            claim=claim,
            tolerance=tolerance,
            prophet=prophet,
            samples=samples,
            seed=seed,
            max_paths=max_paths,
            timeout=timeout,
            progress=update,
        )
    if output:
        write_text(output, pretty_json(report.to_dict()))
    if as_json:
        show_json(report.to_dict())
    else:
        show([*_lines(report), *([f"Wrote {output}."] if output else [])])
    finish(report.holds)


def _subject(scheme: str | None, program: str | None, instance: Instance) -> Any:
    from verify.audit.subject.prepare import Program
    from verify.paper.classic import SCHEMES

    if program is not None and scheme is None:
        return Program(program)
    if scheme is None or program is not None:
        raise InputError("give either --scheme FILE.py:NAME or --command CMD")
    if ":" in scheme:
        return scheme
    if scheme not in SCHEMES:
        raise InputError(
            f"the scheme must be FILE.py:NAME or one of {', '.join(SCHEMES)}; found {scheme!r}"
        )
    SCHEMES[scheme].require(instance)
    return SCHEMES[scheme].factory


def _replay(instance: Instance, subject: Any, path: Path, timeout: float, as_json: bool) -> None:
    """The status is 1 if a run breaks a rule again."""
    from verify.audit.entry import replay_trace
    from verify.audit.text import trace_lines
    from verify.audit.trace import Trace

    runs, lines = [], []
    for kind, data in _saved_traces(path):
        trace = Trace.from_dict(data, instance.n)
        again = replay_trace(instance, subject, trace, timeout=timeout)
        broken = [violation.to_dict() for violation in again.violations]
        runs.append({"kind": kind, "selected": again.selected, "violations": broken})
        lines += [
            f"Replaying ({kind}):",
            *trace_lines(trace)[:3],
            *(again.error or "").splitlines(),
        ]
        lines.append(f"The code selects {show_set(again.selected)}.")
        lines += [f"Violation ({found.kind}): {found.message}." for found in again.violations]
    holds = not any(run["violations"] for run in runs)
    if as_json:
        show_json({"replays": runs, "holds": holds})
    else:
        show(lines or [f"{path} has no run to replay."])
    finish(holds)


def _saved_traces(path: Path) -> list[tuple[str, object]]:
    data = read_bytes(path)
    try:
        return [
            (str(violation["kind"]), violation[key])
            for violation in json.loads(data)["violations"]
            for key in ("trace", "other")
            if violation[key] is not None
        ]
    except (ValueError, KeyError, TypeError, RecursionError):
        raise InputError(f"{path} is not a report that audit --output wrote") from None


def _lines(report: "AuditReport") -> Iterator[str]:
    from verify.audit.text import method_lines, violation_lines

    yield heading(report.instance)
    yield from method_lines(report)
    if report.runs:
        yield from ("", *_table(report), "")
        yield from _totals(report)
    yield from (f"Note: {note}." for note in report.notes)
    for violation in report.violations:
        yield from ("", *violation_lines(violation))
    if not report.violations:
        yield "No rule is broken." if report.exact else "No rule was broken in these runs."
    if report.claim and not report.violations:
        settled = "holds" if report.exact else "holds, with that confidence"
        yield f"The claim {report.claim} {settled if report.holds else 'is not settled'}."


def _table(report: "AuditReport") -> list[str]:
    instance = report.instance
    rows = zip(instance.labels, instance.x, report.selectability, report.bounds, strict=True)
    if report.exact:
        exact = ([name, cell(p), cell(share)] for name, p, share, _ in rows)
        return table(["element", "x", "selectability"], exact, MOST_ROWS)
    sampled = (
        [name, cell(p), "-" if share is None else decimal(share, 4), _span(ends)]
        for name, p, share, ends in rows
    )
    return table(["element", "x", "observed", "selectability lies in"], sampled, MOST_ROWS)


def _totals(report: "AuditReport") -> Iterator[str]:
    if report.exact and report.value is not None:
        yield f"Least selectability: {both(report.value)}"
    else:
        yield f"Least selectability: in {_span(report.value_bounds)}"
    if report.optimum is not None:
        yield f"Certified optimum c*: {both(report.optimum)}"
    if prophet := report.prophet:
        known = prophet.expected if report.exact else None
        yield f"Expected value: {'in ' + _span(prophet.bounds) if known is None else both(known)}"
        yield f"Ex-ante bound: {both(prophet.ex_ante)}"
        if report.exact and prophet.ratio is not None:
            yield f"Ratio: {both(prophet.ratio)}"


def _span(ends: "tuple[Fraction, Fraction] | None") -> str:
    return "-" if ends is None else f"[{decimal(ends[0], 7)}, {decimal(ends[1], 7)}]"
