"""`ocrs-verify classic`."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Annotated

import typer

from verify.api import certify
from verify.cli.output import JsonFlag, MaxStatesOption, finish, show, show_json, warn
from verify.cli.report import MOST_ROWS, cell, heading
from verify.cli.source import InstanceSource, takes_instance_in
from verify.cli.text import table
from verify.model.arrivals import Fixed, Random
from verify.model.errors import InputError, LimitError
from verify.model.instance import Instance
from verify.model.limits import MAX_STATES
from verify.model.rational import both, decimal, optional_text

if TYPE_CHECKING:
    from verify.paper.classic.comparison import Evaluation

PANEL = "The paper"
_HATS = "1,2,4,8,16,32"


@takes_instance_in(Fixed, Random)
def command(
    source: InstanceSource,
    scheme: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME",
            help="quarter, alaei, magician, exponential, greedy, half-greedy or fsz. "
            "Default: all that apply.",
        ),
    ] = None,
    optimum: Annotated[bool, typer.Option(help="Also certify c*, for comparison.")] = True,
    max_states: MaxStatesOption = MAX_STATES,
    as_json: JsonFlag = False,
) -> None:
    """Evaluate the classic schemes exactly. `classic hats` tabulates the Hat argument."""
    word, _, sizes = (source.instance or "").strip().lower().partition(":")
    if word == "hats":
        if (
            scheme
            or not optimum
            or max_states != MAX_STATES
            or source != InstanceSource(source.instance)
        ):
            raise InputError("the table `hats` takes no option but --json")
        finish(_hats(sizes or _HATS, as_json))
    from verify.paper.classic.comparison import evaluate_classic

    instance = source.load()
    found = evaluate_classic(instance, scheme or (), max_states)
    best = _optimum(instance, max_states) if optimum else None
    holds = all(found)
    if as_json:
        schemes = [entry.to_dict() for entry in found]
        show_json({"schemes": schemes, "optimum": optional_text(best), "holds": holds})
    else:
        show(_lines(instance, found, best))
    finish(holds)


def _optimum(instance: Instance, max_states: int) -> Fraction | None:
    try:
        return certify(instance, max_states=max_states).value
    except LimitError as error:
        warn(f"c* was not computed: {error}")
        return None


def _lines(
    instance: Instance, found: Sequence["Evaluation"], best: Fraction | None
) -> Iterator[str]:
    from verify.paper.classic import SCHEMES

    yield from (heading(instance), "")
    shares = ([str(share or "-") for share in entry.selectability] for entry in found)
    rows = zip(instance.labels, map(cell, instance.x), *shares, strict=True)
    yield from table(["element", "x", *(entry.name for entry in found)], rows, MOST_ROWS)
    promise = {True: "{}, kept", False: "{}, BROKEN", None: "nothing"}
    summary = (
        [
            e.name,
            decimal(e.value.lower),
            promise[e.holds].format(e.guarantee),
            SCHEMES[e.name].about,
        ]
        for e in found
    )
    yield from ("", *table(["scheme", "least", "promises", "rule"], summary))
    if best is not None:
        yield from ("", f"The optimum is c* = {both(best)}.")


def _hats(sizes: str, as_json: bool) -> bool:
    from verify.paper.classic.hat import HAT_SCHEMES, hat_table

    rows = hat_table(sizes.replace(",", " ").split() or [sizes])
    holds = all(2 * row.optimum > 1 for row in rows)
    if as_json:
        show_json({"rows": [row.to_dict() for row in rows], "holds": holds})
        return holds
    cells = (
        [str(row.hats), *(decimal(s, 6) for s in row.base_edge.values()), cell(row.optimum)]
        for row in rows
    )
    show(
        [
            "The selectability of the Hat's base edge, which comes last:",
            *table(["hats", *HAT_SCHEMES, "c*"], cells),
            "c* is above 1/2 in every row." if holds else "c* is NOT above 1/2 in every row.",
        ]
    )
    return holds
