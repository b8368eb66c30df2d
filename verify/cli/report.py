"""The text report of a checked result."""

from fractions import Fraction
from functools import cache

from verify.cli.text import table
from verify.model.arrivals import Adaptive, Unknown
from verify.model.instance import Instance
from verify.model.rational import both, decimal
from verify.present.phrases import claim_sentence, counted, figure
from verify.present.render import as_line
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


def claim_line(claim: str | None, holds: bool | None, relation: str = "≥") -> str:
    return as_line(claim_sentence(claim, holds, relation))


def result_lines(
    result: Result, typed: str | None = None, typed_at_most: str | None = None
) -> list[str]:
    """The two optional arguments are the claims as the user gave them."""
    instance = result.instance
    prices = result.dual or [None] * instance.n
    rows = zip(instance.labels, instance.x, result.selectability, prices, strict=True)
    cells = ([name, *map(cell, numbers)] for name, *numbers in rows)
    witness = f"a mix of {counted(len(result.certificate.scheme), 'algorithm')}"
    columns = ["element", "x", "selectability", "dual y"]
    if isinstance(instance.arrival, Unknown | Adaptive):
        plays = counted(len(result.certificate.adversary or ()), "play")
        witness, columns = f"a scheme, and an adversary who mixes {plays}", columns[:-1]
    claim, relation = typed or result.claim, "≥"
    if at_most := typed_at_most or result.at_most:
        claim, relation = (f"{claim} and c* ≤ {at_most}", "≥") if claim else (at_most, "≤")
    return [
        heading(instance),
        *(["The search was stopped early. The best bracket so far:"] if result.stopped else []),
        bounds_line(result),
        "",
        *table(columns, (row[: len(columns)] for row in cells), MOST_ROWS),
        "",
        claim_line(claim, result.holds, relation),
        f"The checker accepted the certificate: {witness}.",
    ]
