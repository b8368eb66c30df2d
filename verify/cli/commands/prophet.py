"""`ocrs-verify prophet`."""

from collections.abc import Iterator
from fractions import Fraction
from typing import TYPE_CHECKING, Annotated

import typer

from verify.cli.output import JsonFlag, MaxStatesOption, finish, show, show_json
from verify.cli.report import MOST_ROWS, cell, heading
from verify.cli.source import InstanceSource, takes_instance_in
from verify.cli.text import table
from verify.formats.numbers import read_list
from verify.model.arrivals import Fixed, Random
from verify.model.bits import show_set
from verify.model.limits import MAX_BEST_ONLINE_STATES
from verify.model.rational import both, decimal
from verify.present.phrases import equals

if TYPE_CHECKING:
    from verify.paper.prophet.distribution import Quantile
    from verify.paper.prophet.ledger import LedgerRow
    from verify.paper.prophet.report import ProphetReport

PANEL = "The paper"


@takes_instance_in(Fixed, Random)
def command(
    source: InstanceSource,
    values: Annotated[
        str | None,
        typer.Option(metavar="Y0,Y1,...", help="What each element is worth when it is active."),
    ] = None,
    alpha: Annotated[
        str | None, typer.Option(metavar="A", help="The α of Theorem 10, in place of 1/2.")
    ] = None,
    literal: Annotated[
        list[str] | None,
        typer.Option(
            metavar="READING",
            help="Take the paper to the letter: residual, spanned, zeros or signed.",
        ),
    ] = None,
    prices: Annotated[
        bool, typer.Option("--prices", help="Also print R(A, v̂) and the base prices b_i(A).")
    ] = False,
    max_states: MaxStatesOption = MAX_BEST_ONLINE_STATES,
    as_json: JsonFlag = False,
) -> None:
    """Run the paper's threshold algorithm, and check each lemma of its proof."""
    from verify.paper.prophet.entry import prophet

    listed = None if values is None else read_list(values, "--values")
    report = prophet(
        source.document(), values=listed, alpha=alpha, literal=literal or (), max_states=max_states
    )
    if as_json:
        show_json(report.to_dict())
    else:
        tables = _prices(report) if prices else ()
        show([*_setting(report), *tables, *_earnings(report), *_ledger(report)])
    finish(report.holds)


def _setting(report: "ProphetReport") -> Iterator[str]:
    instance = report.instance
    yield from (heading(instance), *report.notes, "")
    columns = {
        "element": instance.labels,
        "x": map(cell, instance.x),
        "y": map(cell, instance.values or ()),
        "q": map(str, report.q),
    }
    if report.quantiles:
        columns["active when"] = map(_active_when, report.quantiles)
    yield from table(list(columns), zip(*columns.values(), strict=True), MOST_ROWS)
    yield ""
    parts = enumerate(instance.decomposition or ())
    rows = ([str(k), cell(w), show_set(instance.labels[i] for i in s)] for k, (w, s) in parts)
    yield from table(["v̂", "weight", "set"], rows, MOST_ROWS)


def _active_when(quantile: "Quantile") -> str:
    cutoff, tie = map(cell, quantile)
    if quantile.tie == 1:
        return f"v ≥ {cutoff}"
    return f"v > {cutoff}, or equal with chance {tie}" if quantile.tie else f"v > {cutoff}"


def _prices(report: "ProphetReport") -> Iterator[str]:
    names, rows = report.instance.labels, report.base_prices
    sets = [show_set(names[i] for i in row.selected) for row in rows]
    draws = [f"R(A, v̂{k})" for k in range(len(rows[0].remaining))]
    remaining = ([*row.remaining, row.residual] for row in rows)
    for header, numbers in (
        ([*draws, "mean"], remaining),
        ([f"b[{name}]" for name in names], (row.prices for row in rows)),
    ):
        cells = ([a, *map(cell, row)] for a, row in zip(sets, numbers, strict=True))
        yield from ("", *table(["A", *header], cells))


def _earnings(report: "ProphetReport") -> Iterator[str]:
    def line(name: str, value: Fraction, shown: str | None = None) -> list[str]:
        share = decimal(value / report.ex_ante, 4) if report.ex_ante else "-"
        return [name, shown or both(value), share]

    worst, scheme = report.worst_order, report.optimal_scheme
    rows = [line("ex-ante relaxation (1)", report.ex_ante)]
    if report.prophet is not None:
        rows.append(line("prophet, E[max]", report.prophet))
    if report.best_online is not None:
        rows.append(line("best online algorithm", report.best_online))
    if scheme:
        rows.append(line(f"optimal scheme, c* {equals(scheme.selectability)}", scheme.value))
    name = "Theorem 14" if report.alpha is None else f"Theorem 10, α {equals(report.alpha)}"
    parts = {name: report.expected, "  revenue": report.revenue, "  utility": report.utility}
    rows += [line(key, e.lower, str(e) if e.width else None) for key, e in parts.items()]
    if worst:
        order = ",".join(map(str, worst.order[:24])) + (",..." if worst.order[24:] else "")
        rows.append(line(f"  worst order, {order}", worst.value))
    yield from ("", *table(["", "expected value", "of (1)"], rows))
    if report.expected.width:
        low, high = (decimal(end, 24) for end in (report.expected.lower, report.expected.upper))
        yield from ("", f"Proved: {low} ≤ E[Alg] ≤ {high}")


def _ledger(report: "ProphetReport") -> Iterator[str]:
    rows = (
        [row.name, str(row.left), row.relation, str(row.right), str(row.slack), _how(row)]
        for row in report.lemmas
    )
    yield from ("", *table(["statement", "left", "", "right", "slack", "holds"], rows), "")
    yield from (f"{row.name}: {row.scope}." for row in report.lemmas if row.scope)
    failed = [row for row in report.lemmas if not row.holds]
    yield from (f"FALSE here: {row.name}, {row.statement}" for row in failed)
    if not failed:
        yield f"All {sum(row.counted for row in report.lemmas)} counted rows hold."


def _how(row: "LedgerRow") -> str:
    return "by construction" if row.holds and not row.counted else row.established
