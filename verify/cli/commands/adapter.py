"""`ocrs-verify adapter`."""

from importlib.resources import files
from typing import Annotated

import typer

from verify.cli.output import OutputOption, deliver
from verify.model.errors import InputError
from verify.model.fields import choice

PANEL = "Test code and claims"
STARTERS = ("factory", "sets", "values", "program")
_SHAPE = (
    "factory: decide at each arrival. sets: take the order and the active set. "
    "values: take the list of values. program: speak JSON Lines."
)


def command(
    shape: Annotated[str, typer.Argument(metavar="SHAPE", help=_SHAPE)] = "factory",
    output: OutputOption = None,
) -> None:
    """Write a commented starter file that connects your own code to `audit`."""
    starter = files("verify.audit") / "starters" / f"{choice(shape, 'shape', STARTERS)}.txt"
    if output and output.is_file() and output.stat().st_size and output.suffix == ".py":
        raise InputError(
            f"{output} exists, and may hold your work; remove it or choose another name"
        )
    name = output.name if output else "adapter.py"
    deliver(starter.read_text(encoding="utf-8").replace("THIS_FILE", name), output)
