"""`ocrs-verify certify`."""

import dataclasses
import math
import time
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, NoReturn

import typer

from verify.api import certify, save, worst_order
from verify.cli.output import (
    AtLeastOption,
    AtMostOption,
    CertificateOption,
    GapOption,
    JsonFlag,
    MaxStatesOption,
    finish,
    progress_bar,
    show,
    show_json,
    warnings_as_notes,
)
from verify.cli.report import result_lines
from verify.cli.source import InstanceSource, takes_instance_in
from verify.formats.files import require_writable
from verify.model.arrivals import ARRIVALS
from verify.model.errors import InputError, LimitError
from verify.model.instance import Instance
from verify.model.limits import MAX_ORDERS, MAX_STATES
from verify.model.rational import both
from verify.solve.progress import Progress
from verify.solve.result import Result

PANEL = "Certify"


@takes_instance_in(*ARRIVALS.values(), "worst")
def command(
    source: InstanceSource,
    output: CertificateOption = None,
    claim: AtLeastOption = None,
    at_most: AtMostOption = None,
    method: Annotated[
        str,
        typer.Option(
            "--method", metavar="METHOD", help="columns, or enumerate to go through all of Φ*."
        ),
    ] = "columns",
    gap: GapOption = None,
    time_limit: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="Then check the best bracket so far, as Ctrl-C does."),
    ] = None,
    max_states: MaxStatesOption = MAX_STATES,
    max_orders: Annotated[
        int, typer.Option(metavar="N", help="With --order worst, refuse to try more orders.")
    ] = MAX_ORDERS,
    as_json: JsonFlag = False,
) -> None:
    """Find the optimal selectability c* exactly, with a certificate that the checker accepts.

    `--order worst` tries every fixed order up to symmetry, and reports one with the least c*.
    The scheme still knows that order; to keep it from the scheme, use `--order unknown`.
    """
    if output:
        require_writable(output)
    if worst := (source.order or "").strip().lower() == "worst":
        if gap is not None or time_limit is not None:
            raise InputError("--order worst compares exact values: drop --gap and --time-limit")
        source = dataclasses.replace(source, order="fixed")
    began, instance = time.monotonic(), source.load()
    source.note_unconstrained(instance)
    options: dict[str, Any] = {
        "claim": claim,
        "at_most": at_most,
        "method": method,
        "max_states": max_states,
    }
    if worst:
        _certify_worst(instance, output, as_json, max_orders=max_orders, **options)
    if time_limit is not None and time_limit > 0:  # reading a large file uses some of it
        time_limit = max(time_limit - (time.monotonic() - began), 0)
    with progress_bar() as update, warnings_as_notes():
        result = certify(
            instance,
            gap=gap,
            time_limit=time_limit,
            interruptible=True,
            progress=_closing_gap(update),
            **options,
        )
    _report(result, result.to_dict() if as_json else result_lines(result, claim, at_most), output)


def _report(result: Result, shown: dict[str, Any] | list[str], output: Path | None) -> NoReturn:
    if output:
        save(result, output)
    if isinstance(shown, dict):
        show_json(shown)
    else:
        show([*shown, f"Wrote {output}."] if output else shown)
    finish(result.holds if result.claim or result.at_most or result.stopped else True)


def _certify_worst(
    instance: Instance, output: Path | None, as_json: bool, **options: Any
) -> NoReturn:
    try:
        with progress_bar(1) as update, warnings_as_notes():
            found = worst_order(
                instance,
                progress=lambda done, total: update(f"{done:,} of {total:,} orders", done / total),
                **options,
            )
    except KeyboardInterrupt:
        raise LimitError("interrupted before every order was tried") from None
    if as_json:
        _report(found.result, found.to_dict(), output)
    heading, *rest = result_lines(found.result, options["claim"], options["at_most"])
    order = ", ".join(instance.labels[i] for i in found.order)
    tried = f"Orders up to symmetry: {found.orders:,}. The best has c* = {both(found.best)}."
    _report(found.result, [heading, tried, f"The worst is: {order}", *rest], output)


def _closing_gap(update: Callable[[str, float], None]) -> Callable[[Progress], None]:
    """The bar fills as the bounds agree to more digits."""

    def report(progress: Progress) -> None:
        gap = max(progress.upper - progress.lower, 1e-12)
        bounds = f": {progress.lower:.9f} ≤ c* ≤ {progress.upper:.9f}, gap {gap:.0e}"
        update(progress.stage + (bounds if gap < 1 else ""), -math.log10(gap) / 13)

    return report
