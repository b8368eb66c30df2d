"""`ocrs-verify plot`."""

from pathlib import Path
from typing import Annotated

import typer

from verify.cli.output import MaxStatesOption, show
from verify.model.errors import InputError
from verify.model.fields import choice
from verify.model.limits import MAX_STATES
from verify.present.canvas import require_plottable
from verify.present.plots import plot_selectability, plot_tightness
from verify.present.reading import read

PANEL = "Read and export"
_KINDS = ("selectability", "graph", "tightness")


def command(
    kind: Annotated[str, typer.Argument(metavar="KIND", help="selectability, graph or tightness.")],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="A .svg, .png or .pdf file.")
    ],
    certificate: Annotated[
        str | None,
        typer.Argument(
            metavar="CERT",
            help="A file, or a built-in instance to certify. Not for tightness.",
        ),
    ] = None,
    bound: Annotated[
        str | None,
        typer.Option(
            "--bound",
            "--claim",
            metavar="C",
            help="The line that selectability is set against. Default: the paper's.",
        ),
    ] = None,
    at_most: Annotated[
        str | None, typer.Option(metavar="C", help="Draw the line of the claim c* ≤ C.")
    ] = None,
    max_states: MaxStatesOption = MAX_STATES,
) -> None:
    """Draw a checked certificate, or the paper's tightness curves. See also `census --plot`."""
    kind = choice(kind, "kind of plot", _KINDS)
    require_plottable(output)
    for flag, given in ("--bound", bound), ("--at-most", at_most):
        if given is not None and kind != "selectability":
            raise InputError(f"the {kind} plot has no {flag}")
    if kind == "tightness":
        if certificate is not None:
            raise InputError("the tightness plot takes no certificate")
        plot_tightness(output)
    elif certificate is None:
        raise InputError(f"the {kind} plot needs a certificate: plot {kind} CERT -o FILE")
    elif kind == "graph":
        from verify.present.graph_plot import plot_graph

        plot_graph(read(certificate, None, max_states), output)
    else:
        plot_selectability(read(certificate, bound, max_states, at_most), output)
    show([f"Wrote {output}."])
