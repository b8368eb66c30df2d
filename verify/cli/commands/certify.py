"""`ocrs-verify certify`."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer

from verify.api import certify, save
from verify.cli.output import (
    ClaimOption,
    JsonFlag,
    MaxStatesOption,
    finish,
    progress_bar,
    show,
    show_json,
)
from verify.cli.report import result_lines
from verify.cli.source import InstanceSource, takes_instance
from verify.formats.files import require_writable
from verify.model.limits import MAX_STATES
from verify.solve.search import Progress

PANEL = "Certify"


@takes_instance
def command(
    source: InstanceSource,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="CERT", help="Write the certificate.")
    ] = None,
    claim: ClaimOption = None,
    method: Annotated[
        str, typer.Option(help="columns, or enumerate to go through all of Φ*.")
    ] = "columns",
    gap: Annotated[
        str | None, typer.Option(metavar="WIDTH", help="Settle for a bracket, such as 1e-9.")
    ] = None,
    time_limit: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="Then check the best bracket so far, as Ctrl-C does."),
    ] = None,
    max_states: MaxStatesOption = MAX_STATES,
    as_json: JsonFlag = False,
) -> None:
    """Find the optimal selectability c* exactly, with a certificate that the checker accepts."""
    if output:
        require_writable(output)
    instance = source.load()
    with progress_bar() as update:
        result = certify(
            instance,
            claim=claim,
            method=method,
            gap=gap,
            time_limit=time_limit,
            max_states=max_states,
            interruptible=True,
            progress=_closing_gap(update),
        )
    if output:
        save(result, output)
    if as_json:
        show_json(result.to_dict())
    else:
        show([*result_lines(result), *([f"Wrote {output}."] if output else [])])
    unfinished = result.stopped and result.value is None
    finish(result.holds if result.claim or unfinished else True)


def _closing_gap(update: Callable[[str, float], None]) -> Callable[[Progress], None]:
    """The bar fills as the bounds agree to more digits."""

    def report(progress: Progress) -> None:
        gap = max(progress.upper - progress.lower, 1e-12)
        bounds = f": {progress.lower:.9f} ≤ c* ≤ {progress.upper:.9f}, gap {gap:.0e}"
        update(progress.stage + (bounds if gap < 1 else ""), -math.log10(gap) / 13)

    return report
