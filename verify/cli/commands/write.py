"""`ocrs-verify write`."""

from typing import Annotated

import typer

from verify.cli.output import OutputOption, deliver
from verify.cli.source import InstanceSource, takes_instance
from verify.formats.files import pretty_json
from verify.solve.polytope import decompose

PANEL = "Certify"


@takes_instance
def command(
    source: InstanceSource,
    output: OutputOption = None,
    decomposed: Annotated[
        bool,
        typer.Option("--decompose", help="Add a decomposition of x, or show that there is none."),
    ] = False,
) -> None:
    """Write an instance out as a JSON file to edit."""
    instance = decompose(source.load()) if decomposed else source.load()
    content = pretty_json(instance.to_dict())
    deliver(content, output)
