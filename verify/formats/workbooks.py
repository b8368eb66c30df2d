"""Excel workbooks, through openpyxl. A sheet is turned into text and read like any other table."""

import csv
import io
import re
import warnings
import zipfile
from fractions import Fraction
from itertools import chain
from typing import Any

from verify.formats.columns import meaning
from verify.formats.decoding import Note
from verify.formats.options import Options
from verify.formats.tables import table_header
from verify.model.errors import InputError, LimitError, VerifyError
from verify.model.limits import MAX_SHEET_CELLS, MAX_TEXT_BYTES
from verify.model.rational import quote, text


def sheet_as_text(data: bytes, options: Options, note: Note) -> str:
    """The sheet that `--sheet` names, or else the only one that holds a table."""
    results, formulas = _open(data)
    sheets = {sheet.title: sheet for sheet in results.worksheets}
    if options.sheet is not None:
        if options.sheet not in sheets:
            raise InputError(f"there is no sheet {quote(options.sheet)} among {_titles(sheets)}")
        return _text(sheets[options.sheet], formulas[options.sheet], options)
    texts = {title: _text(sheet, formulas[title], options) for title, sheet in sheets.items()}
    filled = {title: content for title, content in texts.items() if content.strip()}
    tables = {title: content for title, content in filled.items() if table_header(content, options)}
    if len(tables) > 1:
        raise InputError(f"the sheets {_titles(tables)} hold tables; choose one with --sheet")
    if tables and len(filled) > 1:
        note(f"read the sheet {_titles(tables)}, and no other")
    return "".join(tables.values())


def _titles(sheets: dict[str, Any]) -> str:
    return ", ".join(map(quote, list(sheets)[:20]))


def _open(data: bytes) -> tuple[Any, Any]:
    """The workbook with the saved results of its formulas, and with the formulas themselves."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            parts = {part.filename: part.file_size for part in archive.infolist()}
        if "xl/workbook.xml" not in parts:
            raise InputError("it is a zip archive, but no .xlsx workbook; save the sheet as CSV")
        if sum(parts.values()) > MAX_TEXT_BYTES:
            raise LimitError(f"it unpacks to more than {MAX_TEXT_BYTES >> 20} MiB, the limit")
        from openpyxl import load_workbook

        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            return load_workbook(io.BytesIO(data), data_only=True), load_workbook(io.BytesIO(data))
    except ImportError:
        raise InputError(
            "reading a workbook needs openpyxl. Save the sheet as CSV, or in a clone of "
            'ocrs-verify, run: pip install ".[xlsx]"'
        ) from None
    except VerifyError:
        raise
    except Exception as error:  # zipfile and openpyxl let many kinds through
        raise InputError(f"it is damaged ({str(error)[:200]}); save the sheet as CSV") from None


def _text(sheet: Any, formulas: Any, options: Options) -> str:
    """Row k of the sheet is line k of the text."""
    if sheet.max_row * sheet.max_column > MAX_SHEET_CELLS:
        raise LimitError(f"a sheet spans more than {MAX_SHEET_CELLS:,} cells, which is the limit")
    rows = [[_shown(cell) for cell in row] for row in sheet.iter_rows()]
    for merged in sheet.merged_cells.ranges:  # a cell that spans rows holds for each of them
        column = merged.min_col - 1
        for row in rows[merged.min_row : merged.max_row]:
            row[column] = rows[merged.min_row - 1][column]
    content = io.StringIO()
    csv.writer(content, delimiter="\t", lineterminator="\n").writerows(rows)
    if header := table_header(content.getvalue(), options):
        named = enumerate(rows[header.line], 1)
        unused = {k for k, heading in named if heading and not meaning(heading, options.x_column)}
        for cell in chain.from_iterable(sheet.iter_rows()):
            if cell.column not in unused or cell.row <= header.line:
                _require_result(cell, formulas)
    return content.getvalue()


def _require_result(cell: Any, formulas: Any) -> None:
    if cell.value is None and cell.data_type == "n" and formulas[cell.coordinate].data_type == "f":
        raise InputError(
            f"the formula in {cell.coordinate} has no saved result; "
            "open the workbook in a spreadsheet program and save it"
        )


def _shown(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if type(value) not in (int, float) or not re.match(r"-?[0-9]", repr(value)):
        return " ".join(str(value).split())
    style = re.sub(r'"[^"]*"|\\.', "", cell.number_format)
    number = _number(value, as_fraction=bool(re.search(r"[?#]/[?#0-9]", style)))
    return f"{text(Fraction(number) * 100)}%" if "%" in style else number


def _number(value: float, *, as_fraction: bool) -> str:
    """What was typed or worked out, without the noise that a spreadsheet's 15 digits hide.

    >>> [_number(v, as_fraction=False) for v in (0.1, 0.1 + 0.2, 1 / 3)]
    ['0.1', '0.3', '0.3333333333333333']
    >>> _number(1 / 3, as_fraction=True)
    '1/3'
    """
    if isinstance(value, int):
        return text(value)
    near = Fraction(value).limit_denominator(10_000)
    if as_fraction and f"{float(near):.15g}" == f"{value:.15g}":
        return text(near)
    return f"{value:.12g}" if f"{value:.12g}" == f"{value:.15g}" else repr(value)
