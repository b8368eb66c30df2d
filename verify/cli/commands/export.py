"""`ocrs-verify export`."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated

import typer

from verify.cli.output import MaxStatesOption, OutputOption, deliver, warn
from verify.cli.source import InstanceSource, takes_instance_in
from verify.export.formulations import build_program, too_many_variables
from verify.export.lp import lp_lines
from verify.export.program import LinearProgram, ProgramRow
from verify.export.vipr import vipr_lines
from verify.formats.files import require_writable
from verify.model.arrivals import ARRIVALS
from verify.model.fields import choice
from verify.model.limits import MAX_STATES

PANEL = "Read and export"
_DOUBLE_SAFE = 10**15  # doubles hold these integers exactly, and HiGHS refuses larger ones


@takes_instance_in(*ARRIVALS.values())
def command(
    source: InstanceSource,
    output: OutputOption = None,
    form: Annotated[
        str | None,
        typer.Option(
            "--format",
            metavar="FORMAT",
            help="lp (CPLEX LP), or vipr (the LP with a proof). Default: by FILE's name, else lp.",
        ),
    ] = None,
    model: Annotated[
        str,
        typer.Option(
            "--model",
            metavar="MODEL",
            help="flow (over states or active sets), or literal (over Φ*).",
        ),
    ] = "flow",
    max_states: MaxStatesOption = MAX_STATES,
) -> None:
    """Write the LP whose optimum is c*, for another solver or checker to confirm."""
    if form is None:
        form = "vipr" if output and output.suffix.lower() == ".vipr" else "lp"
    form = choice(form, "format", ("lp", "vipr"))
    if output:
        require_writable(output)
    instance = source.load()
    source.note_unconstrained(instance)
    program = build_program(instance, model, max_states)
    if form == "lp":
        lines = lp_lines(replace(program, rows=lambda: _warning_of_long_numbers(program)))
    elif program.variables > max_states:  # each has a long fraction, and all are held at once
        raise too_many_variables(program.variables, max_states)
    else:
        lines = vipr_lines(program, program.solve())
    deliver(lines, output)


def _warning_of_long_numbers(program: LinearProgram) -> Iterator[ProgramRow]:
    largest = 0
    for row in program.rows():
        largest = max(largest, row.bound, *map(abs, row.terms.values()))
        yield row
    if largest >= _DOUBLE_SAFE:
        warn(
            "warning: some coefficients have more than 15 digits. They are exact, but a "
            "floating-point solver will round or refuse them; use an exact solver"
        )
