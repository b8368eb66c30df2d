"""`ocrs-verify suite`."""

import json
from collections.abc import Iterator
from typing import Annotated

import typer

from verify.cli.output import JsonFlag, OutputOption, progress_bar, show, show_json, write
from verify.crossval.generate import ORDERS
from verify.formats.files import write_text
from verify.model.arrivals import ORDER_WORDS
from verify.model.errors import InputError
from verify.present.phrases import counted

PANEL = "Test code and claims"


def command(
    output: OutputOption = None,
    count: Annotated[int, typer.Option(metavar="N", help="The number of instances.")] = 100,
    seed: Annotated[int, typer.Option(metavar="N", help="The same seed, the same instances.")] = 0,
    max_size: Annotated[int, typer.Option(metavar="N", help="The most elements.")] = 6,
    denominator: Annotated[
        int, typer.Option(metavar="D", help="The largest denominator of x.")
    ] = 12,
    types: Annotated[
        str | None,
        typer.Option(
            "--types", "--type", metavar="LIST", help="Constraint types, such as uniform,graphic."
        ),
    ] = None,
    orders: Annotated[
        str | None,
        typer.Option(
            "--orders",
            "--order",
            metavar="LIST",
            help=f"Among {', '.join(ORDER_WORDS)}. Default: the first three.",
        ),
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Write instances with exact answers as JSON Lines, to test a solver with `compare`."""
    from verify.crossval.suite import DEFAULT_KINDS, make_suite

    if as_json and not output:
        raise InputError("a suite is many JSON objects, so --json needs --output FILE")
    rows = make_suite(
        count,
        seed=seed,
        max_size=max_size,
        denominator=denominator,
        kinds=DEFAULT_KINDS if types is None else types,
        orders=ORDERS if orders is None else orders,
    )
    if not output:
        write(json.dumps(row) + "\n" for row in rows)
        return

    def lines() -> Iterator[str]:
        with progress_bar(count) as update:
            for done, row in enumerate(rows):
                update("solving", done)
                yield json.dumps(row) + "\n"

    write_text(output, lines())
    if as_json:
        show_json({"instances": count, "seed": seed, "output": str(output)})
    else:
        show([f"Wrote {counted(count, 'instance')} with exact answers to {output}."])
