"""`ocrs-verify construct`."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import TYPE_CHECKING

from verify.api import save
from verify.cli.output import (
    CertificateOption,
    JsonFlag,
    MaxStatesOption,
    finish,
    progress_bar,
    show,
    show_json,
)
from verify.cli.report import MOST_ROWS, cell, heading
from verify.cli.source import InstanceSource, takes_instance_in
from verify.cli.text import table
from verify.formats.files import require_writable
from verify.model.arrivals import Fixed, Random
from verify.model.limits import MAX_STATES
from verify.model.rational import both, decimal

if TYPE_CHECKING:
    from verify.paper.construct import Component, Construction

PANEL = "The paper"


@takes_instance_in(Fixed, Random)
def command(
    source: InstanceSource,
    output: CertificateOption = None,
    max_states: MaxStatesOption = MAX_STATES,
    as_json: JsonFlag = False,
) -> None:
    """Build Theorem 4's scheme out of threshold algorithms alone, and certify it."""
    from verify.paper.construct import construct

    if output:
        require_writable(output)
    instance = source.load()
    with progress_bar() as update:
        update("mixing threshold algorithms", 0)
        built = construct(instance, max_states=max_states)
    if output:
        save(built.result, output)
    if as_json:
        show_json(built.to_dict())
    else:
        show([*_lines(built), *([f"Wrote {output}."] if output else [])])
    finish(built.holds)


def _lines(built: "Construction") -> Iterator[str]:
    result, timed = built.result, built.timed
    instance = result.instance
    yield heading(instance)
    columns = {"element": instance.labels, "x": map(cell, instance.x)}
    if timed is not None:
        yield from _mixture("Theorem 14's algorithms", timed.components)
        yield from _mixture("Theorem 14's algorithms with fixed clocks", built.components)
        columns["with random clocks"] = (str(share or "-") for share in timed.selectability)
    else:
        yield from _mixture("Theorem 10's algorithms", built.components)
    columns["selectability" if timed is None else "with fixed clocks"] = map(
        cell, result.selectability
    )
    yield from ("", *table(list(columns), zip(*columns.values(), strict=True), MOST_ROWS), "")
    if timed is not None:
        least = decimal(timed.lower)
        yield f"With random clocks, enclosures give ≈ {least}, {_reaches(timed.holds)} 1-1/e."
    lower = f"lower = {both(result.lower)}, {_reaches(result.holds)} {result.claim}"
    yield f"The checker accepted the certificate: {lower}."
    yield f"The optimum is c* = {both(built.optimum)}."


def _reaches(holds: bool | None) -> str:
    return "which is at least" if holds else "which does NOT reach"


def _mixture(what: str, components: Iterable["Component"]) -> Iterator[str]:
    def scaled(values: tuple[int, ...]) -> str:
        top = max(values, default=0) or 1
        return " ".join(decimal(Fraction(round(Fraction(v * 1000, top)), 1000), 3) for v in values)

    rows = ([cell(weight), scaled(values)] for weight, values in components)
    yield from ("", f"A mix of {what}:", *table(["λ", "for the values y ≈"], rows, MOST_ROWS))
