"""The text report of a checked result."""

from fractions import Fraction
from functools import cache

from verify.cli.text import table
from verify.model.instance import Instance
from verify.model.rational import both, decimal, short, text, to_rational
from verify.solve.result import Result

MOST_ROWS = 40


def heading(instance: Instance) -> str:
    return (f"{instance.name}: " if instance.name else "") + instance.describe()


@cache
def cell(value: Fraction | None) -> str:
    """The fraction if it is short, otherwise its decimal."""
    if value is None:
        return "-"
    return text(value) if len(text(value)) <= 21 else f"≈ {decimal(value)}"


def bounds_line(result: Result) -> str:
    if result.value is not None:
        return f"c* = {both(result.value)}"
    width = decimal(result.upper - result.lower, 1)
    return f"{both(result.lower)} ≤ c* ≤ {both(result.upper)} (width {width})"


def claim_line(result: Result) -> str:
    if result.claim is None:
        return "No claim was tested: the paper makes none for this constraint."
    claim = result.claim if result.claim == "1-1/e" else short(to_rational(result.claim))
    verdict = {True: "holds", False: "is FALSE", None: "is not settled by these bounds"}
    return f"The claim c* ≥ {claim} {verdict[result.holds]}."


def result_lines(result: Result) -> list[str]:
    instance = result.instance
    prices = result.dual or [None] * instance.n
    rows = zip(instance.labels, instance.x, result.selectability, prices, strict=True)
    cells = ([name, *map(cell, numbers)] for name, *numbers in rows)
    count = len(result.certificate.scheme)
    return [
        heading(instance),
        *(["The search was stopped early. The best bracket so far:"] if result.stopped else []),
        bounds_line(result),
        "",
        *table(["element", "x", "selectability", "dual y"], cells, MOST_ROWS),
        "",
        claim_line(result),
        f"The checker accepted the certificate: a mix of {count} algorithm{'s' * (count != 1)}.",
    ]
