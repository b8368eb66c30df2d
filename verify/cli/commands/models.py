"""`ocrs-verify models`."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

from verify.api import save
from verify.cli.output import (
    JsonFlag,
    MaxStatesOption,
    finish,
    progress_bar,
    show,
    show_json,
    warn,
    warnings_as_notes,
)
from verify.cli.report import cell, claim_line, heading
from verify.cli.source import InstanceSource, takes_instance_in
from verify.cli.text import table
from verify.formats.files import require_writable
from verify.model.arrivals import ARRIVALS, Fixed
from verify.model.arrivals.mixture import FORWARD_BACKWARD
from verify.model.errors import InputError
from verify.model.limits import MAX_ORDERS, MAX_STATES
from verify.model.rational import decimal
from verify.present.canvas import require_plottable
from verify.present.phrases import bracket, counted
from verify.present.side_by_side import MODELS, ModelComparison, ModelValue, compare_models

PANEL = "Certify"
_IN_SEQUENCE = {Fixed.name, FORWARD_BACKWARD}  # the rows that depend on the fixed order


@takes_instance_in(*ARRIVALS.values())
def command(
    source: InstanceSource,
    orders: Annotated[
        str | None,
        typer.Option(metavar="LIST", help=f"Only these, among: {', '.join(MODELS)}."),
    ] = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw the values, as .svg, .png or .pdf.")
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FOLDER", help="Keep each model's certificate."),
    ] = None,
    claim: Annotated[
        str | None, typer.Option(metavar="C", help="Test c* ≥ C under every model.")
    ] = None,
    at_most: Annotated[
        str | None, typer.Option(metavar="C", help="Test c* ≤ C under every model.")
    ] = None,
    gap: Annotated[
        str | None, typer.Option(metavar="WIDTH", help="Settle for brackets, such as 1e-6.")
    ] = None,
    time_limit: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="For all the models together. Then give brackets."),
    ] = None,
    max_states: MaxStatesOption = MAX_STATES,
    max_orders: Annotated[
        int, typer.Option(metavar="N", help="Leave out the worst order if there are more to try.")
    ] = MAX_ORDERS,
    as_json: JsonFlag = False,
) -> None:
    """Certify one instance under every model of arrival, from offline to almighty.

    The adversaries can take many minutes on a small instance. Ctrl-C cuts one model short and
    goes on to the next, and `--orders` or `--time-limit` shortens the whole run.
    """
    if plot:
        require_plottable(plot)
    instance = source.load()
    source.note_unconstrained(instance)
    if source.order and orders is None and not isinstance(instance.arrival, Fixed):
        warn(f"note: --order does not choose the rows; for that, give --orders {source.order}")
    if output:
        _make_folder(output)
    with progress_bar() as update, warnings_as_notes():
        comparison = compare_models(
            instance,
            orders=None if orders is None else orders.replace(",", " ").split(),
            claim=claim,
            at_most=at_most,
            gap=gap,
            time_limit=time_limit,
            max_states=max_states,
            max_orders=max_orders,
            interruptible=True,
            progress=lambda order, done: update(f"{order} (Ctrl-C cuts this model short)", done),
        )
    written = []
    if output:
        results = {row.order: row.result for row in comparison.rows if row.result is not None}
        for order, result in results.items():
            save(result, output / f"{order}.json")
        written.append(f"Wrote {counted(len(results), 'certificate')} to {output}.")
    if plot:
        from verify.present.plots import plot_models

        plot_models(comparison, plot)
        written.append(f"Wrote {plot}.")
    if as_json:
        show_json(comparison.to_dict())
    else:
        show([*_lines(comparison, claim, at_most), *written])
    finish(comparison.holds if comparison.tested else comparison.complete or None)


def _make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {path}: {error.strerror}") from None
    require_writable(path / "fixed.json")


def _lines(comparison: ModelComparison, claim: str | None, at_most: str | None) -> Iterator[str]:
    yield heading(comparison.instance)
    yield ""
    yield from table(
        ["order", "c*", "decimal", "who chooses the order"],
        ([row.order, *_numbers(row), row.about] for row in comparison.rows),
    )
    yield ""
    for row in comparison.rows:
        if row.result is None:
            yield f"No value for {row.order}: {row.reason}."
        elif not row.settled:
            yield f"The search for {row.order} was stopped early."
    in_sequence = any(row.order in _IN_SEQUENCE for row in comparison.rows)
    if in_sequence and comparison.instance.arrival.sequence is None:
        yield "The instance has no fixed order of its own, so 0, 1, 2, ... stands for it."
    if comparison.tested:
        line = claim_line(claim, comparison.holds, at_most)
        failed = [row.order for row in comparison.rows if row.holds is False]
        yield f"{line} It fails for: {', '.join(failed)}." if failed else line
    checked = sum(row.result is not None for row in comparison.rows)
    yield f"The checker accepted {counted(checked, 'certificate')}."


def _numbers(row: ModelValue) -> list[str]:
    if row.result is None:
        return ["-", "-"]
    if row.value is None:
        return ["a bracket", " to ".join(bracket(row.result.lower, row.result.upper))]
    return [cell(row.value), decimal(row.value, 6)]
