"""`ocrs-verify schema`."""

from typing import Annotated

import typer

from verify.cli.output import write
from verify.model.fields import choice

PANEL = "Read and export"


def command(
    name: Annotated[str, typer.Argument(metavar="NAME", help="instance or certificate.")],
) -> None:
    """Print the JSON Schema of an instance or a certificate."""
    from importlib.resources import files

    known = choice(name, "schema", ("instance", "certificate"))
    write((files("verify.formats") / "schemas" / f"{known}.json").read_text(encoding="utf-8"))
