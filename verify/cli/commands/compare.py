"""`ocrs-verify compare`."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated

import typer

from verify.cli.output import JsonFlag, finish, show, show_json
from verify.cli.report import MOST_ROWS
from verify.cli.text import table
from verify.model.bits import show_set
from verify.model.rational import decimal
from verify.present.phrases import counted

if TYPE_CHECKING:
    from verify.crossval.compare import Comparison

PANEL = "Test code and claims"


def command(
    suite: Annotated[str, typer.Argument(metavar="SUITE", help="What `suite` wrote.")],
    results: Annotated[
        str,
        typer.Argument(metavar="RESULTS", help="JSON Lines or CSV: id, and value, y, q or lambda."),
    ],
    tolerance: Annotated[
        str, typer.Option(metavar="T", help="The largest absolute error to accept.")
    ] = "1e-6",
    as_json: JsonFlag = False,
) -> None:
    """List where a solver's results disagree with a suite, the smallest instance first."""
    from verify.crossval.compare import compare_results

    comparison = compare_results(suite, results, tolerance=tolerance)
    if as_json:
        show_json(comparison.to_dict())
    else:
        show(_lines(comparison, tolerance))
    finish(comparison.holds)


def _lines(comparison: "Comparison", tolerance: str) -> Iterator[str]:
    counts = ", ".join(f"{field} on {n:,}" for field, n in comparison.checked.items() if n)
    yield f"Of {comparison.instances:,} instances, checked {counts or 'none'}."
    if found := comparison.disagreements:
        yield f"{counted(len(found), 'disagreement')}, the smallest instance first:"
        rows = (
            [
                entry.id,
                "-" if entry.instance is None else entry.instance.describe(),
                "-" if entry.error is None else decimal(entry.error, 2),
                f"{entry.field}: {entry.message}",
            ]
            for entry in found
        )
        yield from table(["id", "instance", "off by", "what is wrong"], rows, MOST_ROWS)
    if missing := comparison.missing:
        yield f"{len(missing):,} missing, with the ids {show_set(missing)}."
    if comparison.holds:
        yield f"Everything agrees to within {tolerance}."
