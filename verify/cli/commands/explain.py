"""`ocrs-verify explain`."""

from typing import Annotated

import typer

from verify.cli.output import (
    AtLeastOption,
    AtMostOption,
    MaxStatesOption,
    OutputOption,
    deliver,
    finish,
)
from verify.cli.streams import as_shown
from verify.formats.files import require_writable
from verify.model.fields import choice
from verify.model.limits import MAX_STATES
from verify.present.explanation import ALGORITHMS, FORMATS, ROWS, proof_blocks
from verify.present.reading import read
from verify.present.render import as_text

PANEL = "Read and export"
_BY_SUFFIX = {".md": "markdown", ".markdown": "markdown", ".tex": "latex"}


def command(
    certificate: Annotated[
        str,
        typer.Argument(
            metavar="CERT", help="A file, - for standard input, or a built-in instance to certify."
        ),
    ],
    output: OutputOption = None,
    form: Annotated[
        str | None,
        typer.Option(
            "--format",
            metavar="FORMAT",
            help="text, markdown or latex. Default: by FILE's name, else text.",
        ),
    ] = None,
    rows: Annotated[
        int, typer.Option(min=1, metavar="N", help="Cut each table after this many rows.")
    ] = ROWS,
    algorithms: Annotated[
        int, typer.Option(min=0, metavar="N", help="Spell out this many algorithms or plays.")
    ] = ALGORITHMS,
    claim: AtLeastOption = None,
    at_most: AtMostOption = None,
    max_states: MaxStatesOption = MAX_STATES,
) -> None:
    """Check a certificate, and write it out as a proof that a person can read."""
    if output:
        require_writable(output)
    if form is None:
        form = _BY_SUFFIX.get(output.suffix.lower() if output else "", "text")
    form = choice(form, "format", FORMATS)
    reading = read(certificate, claim, max_states, at_most)
    blocks = proof_blocks(reading, rows, algorithms)
    content = as_text(blocks, as_shown) if form == "text" and not output else FORMATS[form](blocks)
    deliver(content, output)
    finish(reading.holds if any(reading.typed) else True)
