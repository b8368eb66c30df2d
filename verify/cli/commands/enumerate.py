"""`ocrs-verify enumerate`."""

import json
from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from itertools import islice
from typing import Annotated

import typer

from verify.cli.output import JsonFlag, show, write
from verify.cli.report import MOST_ROWS, bounds_line, cell, heading
from verify.cli.source import InstanceSource, takes_instance
from verify.cli.text import table
from verify.model.bits import show_set
from verify.model.certificate import TablePolicy
from verify.model.rational import ratio, text
from verify.solve.enumeration import Enumeration, enumerate_algorithms
from verify.solve.optimum import solve_enumerated
from verify.solve.result import Result

PANEL = "Certify"


@takes_instance
def command(
    source: InstanceSource,
    everything: Annotated[
        bool,
        typer.Option("--all", help=f"Print the whole q table, not its first {MOST_ROWS} rows."),
    ] = False,
    as_json: JsonFlag = False,
) -> None:
    """Solve the paper's LP literally, over every deterministic algorithm in Φ*."""
    enumeration = enumerate_algorithms(source.load())
    result = solve_enumerated(enumeration)
    if as_json:
        write(_json(enumeration, result))
    else:
        show(_lines(enumeration, result, None if everything else MOST_ROWS))


def _json(enumeration: Enumeration, result: Result) -> Iterator[str]:
    """In pieces, since there may be a million columns."""
    report = result.certificate.to_dict()
    head = {"count": enumeration.count, "value": report["lower"], "optimum": report["lower"]}
    yield json.dumps(head | {key: report[key] for key in ("scheme", "dual")})[:-1]
    quoted = cache(lambda q: f'"{text(ratio(q, enumeration.scale))}"')
    before = ', "columns": ['
    for q, (count, _) in enumeration.columns.items():
        yield f'{before}{{"q": [{", ".join(map(quoted, q))}], "count": {count}}}'
        before = ", "
    yield "]}\n"


def _lines(enumeration: Enumeration, result: Result, most: int | None) -> Iterator[str]:
    names, distinct = result.instance.labels, len(enumeration.columns)
    yield heading(result.instance)
    yield f"|Φ*| = {enumeration.count}, with {distinct} distinct vectors q:"
    rows = (
        [*(cell(Fraction(entry, enumeration.scale)) for entry in q), str(count)]
        for q, (count, _) in islice(enumeration.columns.items(), most)
    )
    yield from table([*(f"q[{name}]" for name in names), "algorithms"], rows)
    if most is not None and distinct > most:
        yield f"  ... {distinct - most:,} more rows; --all prints them"
    yield ""
    yield bounds_line(result)
    if result.dual is not None:
        yield f"Optimal dual y = ({', '.join(map(cell, result.dual))})"
    for weight, policy in result.certificate.scheme:
        if isinstance(policy, TablePolicy):
            yield ""
            yield f"With λ = {cell(weight)}:" + ("" if policy.rows else " select nothing")
            yield from _decisions(policy, names, offline=not result.instance.arrival.online)


def _decisions(policy: TablePolicy, names: tuple[str, ...], *, offline: bool) -> list[str]:
    rows = [
        [names[part] if isinstance(part, int) else show_set(names[i] for i in part) for part in row]
        for row in policy.rows
    ]
    if offline:
        return table(["active A", "φ(A)"], rows) if rows else []
    header = ["seen A", "selected B", "i", "φ(A, B, i)"]
    return table(header, ([*row, "1"] for row in rows)) if rows else []
