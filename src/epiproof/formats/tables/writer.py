"""Writing a table in which no text can become a spreadsheet formula."""

from __future__ import annotations

import csv
import io
import math
import os
import re
from collections.abc import Iterable, Sequence
from datetime import date
from numbers import Integral
from pathlib import Path
from typing import Any

from epiproof.formats.files import write_atomically
from epiproof.formats.limits import too_large
from epiproof.model.catalogue.commands import UNKNOWN_OUTPUT
from epiproof.model.diagnostics import InputError
from epiproof.text.messages import msg

TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx")
_SHEET_ROWS, _SHEET_COLUMNS = 1_048_576, 16_384


def write_table(path: str | os.PathLike[str], header: Sequence[str], rows: Iterable[Sequence[Any]]) -> Path:
    """Cells are text, numbers, dates or None. The suffix picks the format."""
    if Path(path).suffix.lower() not in TABLE_SUFFIXES:
        raise InputError(UNKNOWN_OUTPUT.at(path=str(path), suffixes=TABLE_SUFFIXES))
    return write_atomically(path, table_bytes(Path(path).suffix, header, rows))


def table_bytes(suffix: str, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> bytes:
    table = [[_plain(value) for value in row] for row in (header, *rows)]
    if suffix.lower() == ".xlsx":
        return _workbook(table)
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t" if suffix.lower() == ".tsv" else ",", lineterminator="\r\n")
    writer.writerows([_defused(value) if isinstance(value, str) else value for value in row] for row in table)
    # Without the mark, Excel takes Greek letters for a Windows code page.
    return text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig")


def _plain(value: Any) -> str | int | float | None:
    if value is None or isinstance(value, str | date | bool):
        return None if value is None else str(value)
    if isinstance(value, Integral):
        return int(value)
    return float(value) if math.isfinite(value) else None


def _defused(text: str) -> str:
    """Excel may split a line at semicolons or tabs, whatever separates it here, so each piece counts."""
    return re.sub(r"(^|[;\t\r\n])(?=[\s\"]*[=+\-@＝＋－＠])", r"\1'", text)


def _workbook(table: list[list[str | int | float | None]]) -> bytes:
    import xlsxwriter

    if len(table) > _SHEET_ROWS:
        raise too_large(msg("The count of rows in a sheet"), _SHEET_ROWS)
    if len(table[0]) > _SHEET_COLUMNS:
        raise too_large(msg("The count of columns in a sheet"), _SHEET_COLUMNS)
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        sheet, bold = book.add_worksheet(), book.add_format({"bold": True})
        sheet.freeze_panes(1, 0)
        for row, values in enumerate(table):
            for column, value in enumerate(values):
                if isinstance(value, str):
                    sheet.write_string(row, column, value, None if row else bold)
                elif value is not None:
                    sheet.write_number(row, column, value)
    return content.getvalue()
