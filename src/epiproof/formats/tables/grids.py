"""The rows of cells in delimited text or a workbook, before a header is looked for."""

from __future__ import annotations

import csv
import io
import re
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterator
from datetime import date, datetime
from typing import Any

from epiproof.formats import limits
from epiproof.formats.syntax.passage import Source
from epiproof.formats.tables.cells import Cell
from epiproof.model.catalogue.tables import BAD_TABLE, SHEET_CHOSEN
from epiproof.model.diagnostics import Diagnostic, InputError, Span
from epiproof.text.messages import msg

Grid = list[list[Cell]]
_SEPARATORS = ("\t", ";", "|", "&", ",")
_NOT_A_ROW = re.compile(r"\s*(?:```.*|#(?:\s.*)?|(?=.*--)[-=:|+ ]+|sep=.\s*)")
_LATEX_FURNITURE = re.compile(
    r"\\(?:begin|caption|label|end)\b.*|\\\\(?:\[\w+\])?|\\(?:hline|\w+rule|centering)\b|\\cline\{[^}]{0,20}\}|(?<!\\)%.*"
)


def text_grid(source: Source) -> tuple[Grid, str]:
    _check_cells(len(source.lines) + max(map(source.text.count, _SEPARATORS)))
    lines = ["" if _NOT_A_ROW.fullmatch(line[:2000]) else line for line in source.lines]
    declared = re.match(r'"?sep=([^\n"])', source.text)
    if "\\\\" in source.text and "&" in source.text:
        lines, separator = [_LATEX_FURNITURE.sub("", line) for line in lines], "&"
    else:
        separator = declared[1] if declared else _separator(lines)
    if separator == " ":
        lines, separator = [re.sub(r"\s+", "\t", line.strip()) for line in lines], "\t"
    grid = []
    for number, texts in _records(lines, separator, source.file):
        row, line, column = [], source.lines[number - 1], 0
        for text in map(str.strip, texts):
            found = line.find(text, column, column + len(text) + 50)
            column = max(column, found)
            row.append(Cell(text, Span(number, column + 1, max(1, len(text)), line, source.file)))
            column += len(text)
        grid.append(row)
    return grid, separator


def _records(lines: list[str], separator: str, file: str = "") -> Iterator[tuple[int, list[str]]]:
    reader, number = csv.reader((line + "\n" for line in lines), delimiter=separator, skipinitialspace=True), 1
    try:
        for record in reader:
            if any(
                text.count("\n") > 20 or (reader.line_num == len(lines) > number and text.endswith("\n"))
                for text in record
            ):
                raise csv.Error("a quotation mark is never closed")
            yield number, record
            number = reader.line_num + 1
    except (csv.Error, ValueError) as problem:
        raise InputError(BAD_TABLE.at(Span(number, 1, 1, lines[number - 1], file), reason=str(problem))) from None


def _separator(lines: list[str]) -> str:
    """The one that gives most rows the same number of cells. A comma, which is also a decimal mark, comes last."""
    sample = [re.sub(r'"[^"]*"', "", line) for line in lines[:500] if line.strip()]

    def agreement(separator: str) -> float:
        counts = Counter(line.count(separator) for line in sample if separator in line)
        if separator in "\t;" and counts.total() >= 0.8 * len(sample):
            return counts.total()
        return max(counts.values(), default=0)

    best = max(_SEPARATORS, key=agreement)
    spaced = Counter(len(line.split()) for line in sample if len(line.split()) > 1 and not re.search(r"\D,|,\D", line))
    return " " if max(spaced.values(), default=0) > max(agreement(best), len(sample) / 2) else best


def workbook_grid(data: bytes, file: str, remarks: list[Diagnostic]) -> Grid:
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        if data.startswith(b"PK"):
            _check_archive(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        shown = [
            s.name
            for s in book.sheets_metadata
            if (s.typ, s.visible) == (SheetTypeEnum.WorkSheet, SheetVisibleEnum.Visible)
        ]
        sheets = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in shown}
    except (
        CalamineError,
        zipfile.BadZipFile,
        zlib.error,
        OSError,
        EOFError,
        RuntimeError,
        ValueError,
    ) as problem:
        raise InputError(BAD_TABLE.at(reason=str(problem))) from None
    filled = [name for name, rows in sheets.items() if any(isinstance(v, int | float) for row in rows for v in row)]
    filled = filled or [name for name, rows in sheets.items() if rows]
    if len(filled) > 1:
        remarks.append(SHEET_CHOSEN.at(name=filled[0]))
    return [_workbook_row(row, number, file) for number, row in enumerate(sheets[filled[0]] if filled else [], 1)]


def _workbook_row(values: list[Any], number: int, file: str) -> list[Cell]:
    days = [
        value.date() if isinstance(value, datetime) else value if isinstance(value, date) else None for value in values
    ]
    # A workbook keeps 15 digits, so this is the decimal that was typed.
    texts = [
        f"{v:.15g}" if isinstance(v, float) else str(day or v).strip() for v, day in zip(values, days, strict=True)
    ]
    line, column, row = " | ".join(texts), 1, []
    for value, text, day in zip(values, texts, days, strict=True):
        row.append(Cell(text, Span(number, column, max(1, len(text)), line, file), type(value) in (int, float), day))
        column += len(text) + 3
    return row


def _check_archive(data: bytes) -> None:
    """A sheet is unpacked into a full rectangle, however few of its cells are filled."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > limits.UNZIPPED_BYTES:
            raise limits.too_large(msg("The size of the unpacked workbook in bytes"), limits.UNZIPPED_BYTES)
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError(BAD_TABLE.at(reason=msg("it is not an Excel workbook")))
        for name in archive.namelist():
            if "worksheets/" in name:
                places = re.findall(rb"""\br=["']([A-Za-z]+)(\d{1,12})["']""", archive.read(name))
                letters = max((column.upper() for column, _ in places), key=lambda c: (len(c), c), default=b"")
                width = sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters[:8])))
                _check_cells(width * max((int(row) for _, row in places), default=0))


def _check_cells(count: int) -> None:
    if count > limits.CELLS:
        raise limits.too_large(msg("The count of cells in the table"), limits.CELLS)
