"""`ocrs-verify tightness`."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from verify.api import save
from verify.cli.commands.refute import command as refute_command
from verify.cli.output import JsonFlag, finish, show, show_json
from verify.cli.report import bounds_line, cell
from verify.cli.text import table
from verify.model.arrivals import Fixed
from verify.model.errors import InputError
from verify.model.rational import decimal
from verify.solve.result import Result

if TYPE_CHECKING:
    from verify.paper.tightness.entry import Tightness
    from verify.paper.tightness.symbolic import ProofStep

PANEL = "The paper"


def command(
    up_to: Annotated[
        int | None,
        typer.Option(metavar="N", help="Certify x_i = 1/n for n up to this. Default: 8."),
    ] = None,
    refute: Annotated[
        str | None,
        typer.Option(metavar="C", help="The same as the command `refute C`."),
    ] = None,
    order: Annotated[
        str | None,
        typer.Option(
            "--order",
            metavar="ORDER",
            help="With --refute: fixed (the default), random or offline.",
        ),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="PATH",
            help="With --refute, the file for its certificate; otherwise a folder for all of them.",
        ),
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Prove that 1/2 and 1-1/e cannot be improved."""
    if refute is not None:
        if up_to is not None:
            raise InputError("--up-to does not go with --refute, which finds its own n")
        refute_command(refute, order=order or Fixed.name, output=output, as_json=as_json)
    if order is not None:
        raise InputError("--order goes with --refute; without it, every order is covered")
    from verify.paper.tightness.entry import tightness

    report = tightness() if up_to is None else tightness(up_to)
    if output:
        _save_all(report, output)
    if as_json:
        show_json(report.to_dict())
    else:
        show([*_lines(report), *([f"Wrote the certificates to {output}."] if output else [])])
    finish(report.holds)


def _save_all(report: "Tightness", folder: Path) -> None:
    try:
        folder.mkdir(exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {folder}: {error.strerror}") from None
    save(report.vanishing, folder / "pair-vanishing.json")
    for row in report.certificates:
        for result in (row.random, row.offline):
            save(result, folder / f"equal-{row.n}-{result.instance.arrival.name}.json")


def _lines(report: "Tightness") -> Iterator[str]:
    yield "Fixed order: rank 1 and x = (1-ε, ε), for every ε in (0, 1)."
    yield "Φ* has one algorithm φ{S} for each S: it takes the first active element of S."
    yield from _steps(report.pair)
    yield from ("", "The limit itself: x = (1, 0), where element 1 is `vanishing`.")
    yield from _limit(report.vanishing)
    yield from ("", "Random order and offline: rank 1 and x_i = 1/n, for every n.")
    yield from _steps(report.equal)
    yield from ("", "Checked certificates of c*:")
    rows = (
        [
            str(row.n),
            *map(cell, (row.random.value, row.offline.value)),
            decimal(row.formula),
            "equal" if row.holds else "DIFFERENT",
        ]
        for row in report.certificates
    )
    yield from table(["n", "random", "offline", "1-(1-1/n)^n", ""], rows)
    yield from ("", "Both constants are tight." if report.holds else "A step is FALSE.")


def _limit(result: Result) -> Iterator[str]:
    rows = zip(result.instance.labels, result.instance.x, result.selectability, strict=True)
    cells = ([name, cell(p), cell(share)] for name, p, share in rows)
    yield from table(["element", "x", "selectability"], cells)
    yield f"The checker accepted the certificate: {bounds_line(result)}."


def _steps(steps: Iterable["ProofStep"]) -> Iterator[str]:
    return (f"  {'proved' if holds else 'FALSE '}  {statement}" for statement, holds in steps)
