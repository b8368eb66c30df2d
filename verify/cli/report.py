"""The text report of a checked result."""

from fractions import Fraction
from functools import cache

from verify.cli.text import table
from verify.model.arrivals import Adaptive, Unknown
from verify.model.instance import Instance
from verify.model.rational import both, decimal
from verify.present.phrases import claim_sentence, figure
from verify.present.render import as_line
from verify.present.summary import witnesses
from verify.solve.result import Result

MOST_ROWS = 40


def heading(instance: Instance) -> str:
    return (f"{instance.name}: " if instance.name else "") + instance.describe()


@cache
def cell(value: Fraction | None) -> str:
    """The fraction if it is short, otherwise its decimal."""
    return "-" if value is None else figure(value)


def bounds_line(result: Result) -> str:
    if result.value is not None:
        return f"c* = {both(result.value)}"
    width = decimal(result.upper - result.lower, 1)
    return f"{both(result.lower)} ≤ c* ≤ {both(result.upper)} (width {width})"


def claim_line(claim: str | None, holds: bool | None, at_most: str | None = None) -> str:
    return as_line(claim_sentence(claim, holds, at_most))


def result_lines(
    result: Result, typed: str | None = None, typed_at_most: str | None = None
) -> list[str]:
    """The two optional arguments are the claims as the user gave them."""
    instance = result.instance
    columns = {"x": instance.x, "selectability": result.selectability}
    if not isinstance(instance.arrival, Unknown | Adaptive):
        columns["dual y"] = result.dual or (None,) * instance.n
    rows = zip(instance.labels, *columns.values(), strict=True)
    cells = ([name, *map(cell, numbers)] for name, *numbers in rows)
    return [
        heading(instance),
        *(["The search was stopped early. The best bracket so far:"] if result.stopped else []),
        bounds_line(result),
        "",
        *table(["element", *columns], cells, MOST_ROWS),
        "",
        claim_line(typed or result.claim, result.holds, typed_at_most or result.at_most),
        f"The checker accepted the certificate: {witnesses(result.certificate)}.",
    ]
