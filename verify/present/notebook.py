"""HTML for notebooks."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from verify.api import Verdict
from verify.model.certificate import Certificate
from verify.model.errors import InputError
from verify.model.instance import Instance
from verify.model.rational import both, to_rational
from verify.present.document import Block, Heading, Math, Paragraph, Span, say
from verify.present.phrases import claim_sentence, clipped
from verify.present.render import as_html
from verify.present.statement import instance_blocks
from verify.present.summary import (
    Column,
    bounds,
    checked_title,
    cut_table,
    element_table,
    title,
    witnesses,
)
from verify.solve.result import Result

_ROWS = 20
_ENTRIES = 8  # of a list inside one cell


def to_html(item: object) -> str:
    """A result, certificate, instance or verdict, or any report with a `to_dict` method."""
    return as_html(_blocks(item))


def _blocks(item: object) -> Iterator[Block]:
    if isinstance(item, Instance):
        yield Heading(1, title(item))
        yield from instance_blocks(item, _ROWS)
    elif isinstance(item, Result):
        yield Heading(1, title(item.instance))
        opening = "The search was stopped early. Checked:" if item.stopped else "Checked:"
        claim = claim_sentence(item.claim, item.holds, item.at_most)
        shares: Column = ("selectability", item.selectability)
        yield from _certificate(item.certificate, opening, claim, [shares])
    elif isinstance(item, Certificate):
        yield Heading(1, title(item.instance))
        yield from _certificate(item, "It states", ["Only verify.check says whether it is valid."])
    elif isinstance(item, Verdict):
        if item.certificate is None:
            yield Heading(1, "Not accepted")
            yield Paragraph(item.reason or "")
        else:
            yield from checked_title(item.certificate.instance)
            claim = claim_sentence(item.claim, item.holds, item.at_most)
            yield from _certificate(item.certificate, "Accepted. It proves", claim)
    elif callable(to_dict := getattr(item, "to_dict", None)):
        yield from _report(type(item).__name__, to_dict())
    else:
        raise InputError(f"expected a result or a report, found {type(item).__name__}")


def _certificate(
    certificate: Certificate, before: str, after: Sequence[Span], columns: Sequence[Column] = ()
) -> Iterator[Block]:
    yield say(f"{before} {bounds(certificate.lower, certificate.upper)}. ", *after)
    if certificate.dual is not None:
        columns = [*columns, (("dual ", Math("y_i")), certificate.dual)]
    yield from element_table(certificate.instance, columns, _ROWS)
    yield say(f"The certificate holds {witnesses(certificate)}.")


def _report(name: str, report: Mapping[str, Any]) -> Iterator[Block]:
    """Lists of records get tables of their own, after a table of everything else."""
    tables = {key: value for key, value in report.items() if _is_table(value)}
    rows = [[str(key), _cell(value)] for key, value in report.items() if key not in tables]
    yield Heading(1, name)
    yield from cut_table(["field", "value"], rows, len(rows))
    for key, records in tables.items():
        header = list(dict.fromkeys(field for record in records[:_ROWS] for field in record))
        rows = [[_cell(record.get(field)) for field in header] for record in records[:_ROWS]]
        yield Heading(2, str(key))
        yield from cut_table([str(field) for field in header], rows, len(records))


def _is_table(value: object) -> bool:
    if not isinstance(value, list | tuple) or not value:
        return False
    return all(isinstance(entry, Mapping) and entry for entry in value)


def _cell(value: object, nested: bool = False) -> str:
    if value is None or isinstance(value, bool):
        return {None: "-", True: "yes", False: "no"}[value]
    if isinstance(value, Mapping | list | tuple):
        entries = list(value)[:_ENTRIES]
        if isinstance(value, Mapping):
            parts = [f"{key}: {_cell(value[key], True)}" for key in entries]
        else:
            parts = [_cell(entry, True) for entry in entries]
        if len(value) > _ENTRIES:
            parts.append(f"and {len(value) - _ENTRIES:,} more")
        return f"({', '.join(parts)})" if nested else ", ".join(parts) or "none"
    shown = str(value)
    # A short string such as 2/4 may be a label, so only what is too long to read is a number.
    if len(shown) > 40 and re.fullmatch(r"-?[0-9]{1,200000}(/[1-9][0-9]{0,199999})?", shown):
        return both(to_rational(shown))
    return clipped(shown, 300)
