"""`ocrs-verify search`."""

import dataclasses
import math
import re
import time
from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer

from verify.api import save
from verify.cli.output import (
    CertificateOption,
    GapOption,
    JsonFlag,
    MaxStatesOption,
    finish,
    progress_bar,
    show,
    show_json,
)
from verify.cli.report import bounds_line, cell, heading
from verify.cli.source import InstanceSource, takes_instance_in
from verify.cli.text import table
from verify.formats.files import require_writable
from verify.model.arrivals import ARRIVALS
from verify.model.errors import InputError
from verify.model.instance import Instance
from verify.model.limits import MAX_STATES
from verify.present.canvas import require_plottable
from verify.present.phrases import counted
from verify.search.report import HardInstance, SearchProgress

PANEL = "Certify"
_MOST_ROWS = 120


@takes_instance_in(*ARRIVALS.values())
def command(
    source: InstanceSource,
    output: CertificateOption = None,
    time_limit: Annotated[
        float | None,
        typer.Option(
            metavar="SECONDS",
            help="Then check the best instance so far, as Ctrl-C does. Default: 10, or --steps.",
        ),
    ] = None,
    steps: Annotated[
        int | None, typer.Option(metavar="N", help="Stop after N steps, for a repeatable result.")
    ] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="Seed the random choices.")] = 0,
    at_most: Annotated[
        str | None,
        typer.Option(metavar="C", help="Stop once c* ≤ C is certified. Exit with 3 if it is not."),
    ] = None,
    start: Annotated[
        bool, typer.Option("--start", help="Begin at the instance's own x and order.")
    ] = False,
    hold: Annotated[
        str | None, typer.Option(metavar="x|order", help="Keep this as the instance gives it.")
    ] = None,
    last: Annotated[
        str, typer.Option(metavar="LIST", help="Elements that arrive after all the others.")
    ] = "",
    zero: Annotated[str, typer.Option(metavar="LIST", help="Elements that keep x_i = 0.")] = "",
    gap: GapOption = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw the instance, as .svg, .png or .pdf.")
    ] = None,
    jobs: Annotated[
        int | None, typer.Option(metavar="N", help="Processes. Default: one for each core.")
    ] = None,
    max_states: MaxStatesOption = MAX_STATES,
    as_json: JsonFlag = False,
) -> None:
    """Search for the x and the order that make a constraint hardest, and certify the best found.

    The instance needs no x. In any but a fixed order, only x is searched.
    Try `ocrs-verify search complete:6 --type matching`.
    """
    from verify.search.entry import DEFAULT_SECONDS, find_hard_instance

    if output:
        require_writable(output)
    if plot:
        require_plottable(plot)
    hold = hold and hold.strip().lower()
    if hold is None and not start and re.search(r"\d", source.order or ""):
        hold = "order"
    if source.no_vanishing and hold != "x":
        raise InputError("a search takes each x_i = 0 as a limit; --no-vanishing needs --hold x")
    start = start or source.x is not None
    if time_limit is None and steps is None:
        time_limit = DEFAULT_SECONDS
    given = source.load() if start or hold == "x" else _constraint_in(source)
    with progress_bar(1) as update:
        found = find_hard_instance(
            given,
            start=start,
            hold=hold,
            last=_listed(last),
            zero=_listed(zero),
            seed=seed,
            steps=steps,
            time_limit=time_limit,
            at_most=at_most,
            gap=gap,
            jobs=jobs,
            max_states=max_states,
            interruptible=True,
            progress=_best_so_far(update, steps, time_limit),
        )
    if output:
        save(found.result, output)
    if plot:
        from verify.search.picture import plot_instance

        plot_instance(found.result, plot)
    if as_json:
        show_json(found.to_dict())
    else:
        show([*_lines(found, at_most), *(f"Wrote {path}." for path in (output, plot) if path)])
    finish(bool(found) if at_most is None else found.holds)


def _constraint_in(source: InstanceSource) -> Instance:
    from verify.search.space import without_x

    if not any([source.instance, source.edges, source.sizes, source.rank, source.revlex]):
        raise InputError("give a constraint: a file, a built-in name, --edges, or --rank and --n")
    return without_x(dataclasses.replace(source, x="0").document(), counted=source.n is not None)


def _listed(words: str) -> list[str]:
    return [word for word in re.split("[,;]" if re.search("[,;]", words) else " ", words) if word]


def _best_so_far(
    update: Callable[[str, float], None], steps: int | None, time_limit: float | None
) -> Callable[[SearchProgress], None]:
    began = time.monotonic()

    def report(progress: SearchProgress) -> None:
        by_clock = (time.monotonic() - began) / (time_limit or math.inf)
        done = min(max(by_clock, progress.steps / (steps or math.inf)), 1)
        update(f"{progress.stage}: best so far about {progress.estimate:.6f}", done)

    return report


def _lines(found: HardInstance, at_most: str | None) -> list[str]:
    from verify.search.space import element_names, in_order_of_arrival

    instance, names = found.instance, element_names(found.instance)
    prices = found.result.dual or [None] * instance.n
    rows = ([names[i], cell(instance.x[i]), cell(prices[i])] for i in in_order_of_arrival(instance))
    first = "element" if instance.arrival.sequence is None else "in order of arrival"
    effort = f"{counted(found.steps, 'step')} and {counted(found.candidates, 'candidate')}"
    lines = [
        heading(instance),
        f"The hardest instance found, in {effort} with seed {found.seed}:",
        bounds_line(found.result),
        "",
        *table([first, "x", "dual y"], rows, _MOST_ROWS),
        "",
        "The checker accepted the certificate.",
        "This c* is an upper bound on the constraint's worst case, and no proof of a minimum.",
    ]
    if at_most is not None:
        verdict = "This instance has" if found.holds else "No instance was found that has"
        lines.append(f"{verdict} c* ≤ {at_most.strip()}.")
    return lines
