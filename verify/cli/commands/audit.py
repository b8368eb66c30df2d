"""`ocrs-verify audit`."""

import ast
import contextlib
import json
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from verify.cli.output import JsonFlag, finish, progress_bar, show, show_json
from verify.cli.report import MOST_ROWS, cell, heading
from verify.cli.source import InstanceSource, takes_instance_in
from verify.cli.text import table
from verify.formats.files import pretty_json, read_bytes, require_writable, write_text
from verify.model.arrivals import CHANCE_ARRIVALS, Adaptive, Unknown
from verify.model.bits import show_set
from verify.model.errors import InputError
from verify.model.limits import MAX_PATHS, SAMPLES, TIMEOUT
from verify.model.rational import both, decimal, to_rational

if TYPE_CHECKING:
    from verify.audit.report import AuditReport

PANEL = "Test code and claims"


def _calling(name: str, metavar: str | None, about: str) -> Any:
    return typer.Option(
        name, metavar=metavar, help=about, rich_help_panel="How your code is called"
    )


@takes_instance_in(*CHANCE_ARRIVALS, Unknown, Adaptive)
def command(
    source: InstanceSource,
    scheme: Annotated[
        str | None,
        typer.Option(
            metavar="FILE.py:NAME",
            help="A function, Class or Class.method in a file, a notebook or a package.module. "
            "Or a classic scheme's name.",
        ),
    ] = None,
    program: Annotated[
        str | None,
        typer.Option("--command", metavar="CMD", help="A program that speaks JSON Lines."),
    ] = None,
    claim: Annotated[
        str | None,
        typer.Option(metavar="C", help="Test selectability ≥ C: a rational, 1/e or 1-1/e."),
    ] = None,
    tolerance: Annotated[
        str,
        typer.Option(metavar="T", help="Allow a miss of the claim, or a look ahead, of this size."),
    ] = "0",
    prophet: Annotated[
        bool,
        typer.Option("--prophet", help="Judge the expected value, given values or distributions."),
    ] = False,
    against: Annotated[
        str, typer.Option(metavar="WHAT", help="What a prophet claim divides by: ex-ante or max.")
    ] = "ex-ante",
    shape: Annotated[
        str | None,
        _calling("--shape", "SHAPE", "factory, decide, batch, sets, values or values-by-element."),
    ] = None,
    returns: Annotated[
        str | None, _calling("--returns", "WHAT", "What an answer is: index, mask or value.")
    ] = None,
    arguments: Annotated[
        list[str] | None, _calling("--arg", "NAME=VALUE", "A further argument. May be repeated.")
    ] = None,
    floats: Annotated[
        bool, _calling("--floats", None, "Pass x and values as floats, and not as Fractions.")
    ] = False,
    definitions_only: Annotated[
        bool | None,
        _calling(
            "--definitions-only/--whole-file",
            None,
            "Run only the top-level statements that the code needs. The default for a notebook.",
        ),
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="REPORT", help="Save the JSON report.")
    ] = None,
    replay: Annotated[
        Path | None, typer.Option(metavar="REPORT", help="Repeat the runs in a saved report.")
    ] = None,
    max_paths: Annotated[
        int, typer.Option(min=0, metavar="N", help="Sample if there are more paths than this.")
    ] = MAX_PATHS,
    max_states: Annotated[
        int | None,
        typer.Option(min=1, metavar="N", help="Skip c* or E[max] if it has more states than this."),
    ] = None,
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
        if output.suffix in (".py", ".ipynb") and output.is_file():
            raise InputError(f"{output} may hold your code; give the JSON report another name")
    instance, subject = source.document(), _subject(scheme, program)
    shared: dict[str, Any] = {
        "prophet": prophet,
        "shape": shape,
        "returns": returns,
        "arguments": dict(map(_argument, arguments or ())),
        "floats": floats,
        "definitions_only": definitions_only,
        "timeout": timeout,
    }
    if replay:
        _replay(instance, subject, replay, shared, as_json)
    with progress_bar(1) as update:
        report = audit_scheme(
            instance,
            subject,
            claim=claim,
            tolerance=tolerance,
            against=against,
            samples=samples,
            seed=seed,
            max_paths=max_paths,
            max_states=max_states,
            progress=update,
            **shared,
        )
    if output:
        write_text(output, pretty_json(report.to_dict()))
    if as_json:
        show_json(report.to_dict())
    else:
        lines = _lines(report, claim, with_table="distributions" not in instance)
        show([*lines, *([f"Wrote {output}."] if output else [])])
    finish(report.holds)


def _subject(scheme: str | None, program: str | None) -> Any:
    from verify.audit.subject.prepare import Program

    if (scheme is None) == (program is None):
        raise InputError("give either --scheme FILE.py:NAME or --command CMD")
    return scheme if program is None else Program(program)


def _argument(given: str) -> tuple[str, object]:
    """A Python literal, a fraction such as 1/3, or else the text itself."""
    name, equals, value = given.partition("=")
    if not equals or not name.isidentifier():
        raise InputError(f"--arg takes NAME=VALUE, such as k=2; found {given!r}")
    for read in (ast.literal_eval, to_rational):
        with contextlib.suppress(ValueError, SyntaxError, TypeError, RecursionError):
            return name, read(value)
    return name, value


def _replay(instance: Any, subject: Any, path: Path, shared: dict[str, Any], as_json: bool) -> None:
    """The status is 1 if a run breaks a rule again."""
    from verify.audit.entry import replay_trace
    from verify.audit.text import input_lines

    runs, lines = [], []
    for kind, trace in _saved_traces(path):
        again = replay_trace(instance, subject, trace, **shared)
        runs.append({"kind": kind, **again.to_dict()})
        lines += [f"Replaying ({kind}):", *input_lines(again.trace)]
        lines += [
            *(again.error or "").splitlines(),
            f"The code selects {show_set(again.selected)}.",
        ]
        lines += [f"Violation ({found.kind}): {found.message}." for found in again.violations]
    holds = not any(run["violations"] for run in runs)
    if as_json:
        count = sum(run["violation_count"] for run in runs)
        show_json({"replays": runs, "holds": holds, "violation_count": count})
    else:
        show(lines or [f"{path} has no run to replay."])
    finish(holds)


def _saved_traces(path: Path) -> list[tuple[str, Any]]:
    data = read_bytes(path)
    try:
        report = json.loads(data)
        found = [
            (str(violation["kind"]), violation[key])
            for violation in report["violations"]
            for key in ("trace", "other")
        ]
        found += [
            (f"worst case of element {case['element']}", case["trace"])
            for case in report.get("worst_cases", ())
        ]
    except (ValueError, KeyError, TypeError, RecursionError):
        raise InputError(f"{path} is not a report that audit --output wrote") from None
    return [(kind, trace) for kind, trace in found if trace is not None]


def _lines(report: "AuditReport", claim: str | None, *, with_table: bool) -> Iterator[str]:
    from verify.audit.text import method_lines, prophet_lines, violation_lines

    yield heading(report.instance)
    yield from method_lines(report)
    if report.runs:
        yield ""
        if with_table:
            yield from (*_table(report), "", *_totals(report))
        if report.prophet:
            yield from prophet_lines(report.prophet, report)
    yield from (f"Note: {note}." for note in report.notes)
    for violation in report.violations:
        yield from ("", *violation_lines(violation))
    if not report.violations:
        yield "No rule is broken." if report.exhaustive else "No rule was broken in these runs."
    if claim and not report.violations:
        settled = "holds" if report.exhaustive else "holds, with that confidence"
        yield f"The claim {claim.strip()} {settled if report.holds else 'is not settled'}."


def _table(report: "AuditReport") -> list[str]:
    from verify.audit.text import listed, span

    instance, shares = report.instance, report.selectability
    columns = {"element": list(instance.labels), "x": list(map(cell, instance.x))}
    if report.exact:
        columns["selectability"] = list(map(cell, shares))
    elif report.exhaustive:
        columns["selectability"] = ["-" if s is None else f"≈ {decimal(s)}" for s in shares]
    else:
        columns["observed"] = ["-" if share is None else decimal(share, 4) for share in shares]
        columns["selectability lies in"] = [span(*ends) if ends else "-" for ends in report.bounds]
    if orders := {case.element: listed(case.order) for case in report.worst_cases if case.order}:
        columns["worst order"] = [orders.get(i, "-") for i in range(instance.n)]
    return table(list(columns), zip(*columns.values(), strict=True), MOST_ROWS)


def _totals(report: "AuditReport") -> Iterator[str]:
    from verify.audit.estimate import Estimate
    from verify.audit.text import amount, strategy_lines

    yield f"Least selectability: {amount(Estimate(report.value, *report.value_bounds), report)}"
    if report.optimum is not None:
        yield f"Certified optimum c*: {both(report.optimum)}"
    for case in report.worst_cases:
        if case.strategy and report.selectability[case.element] == report.value:
            yield from strategy_lines(case)
            break
