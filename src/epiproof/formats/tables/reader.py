"""Finding the table among title rows, notes and totals."""

from __future__ import annotations

import os
import re
from dataclasses import replace

from epiproof.formats import limits
from epiproof.formats.decoding import read_bytes, source_of
from epiproof.formats.syntax.passage import Source
from epiproof.formats.tables.cells import Cell, as_typed, is_numeric
from epiproof.formats.tables.dates import looks_like_date
from epiproof.formats.tables.grids import Grid, text_grid, workbook_grid
from epiproof.formats.tables.table import Table
from epiproof.model.catalogue.tables import EMPTY_TABLE, ROW_LEFT_OUT, ROW_TOO_LONG
from epiproof.model.diagnostics import Diagnostic, InputError
from epiproof.model.names import SPELT, name_key
from epiproof.text.messages import msg

_TOTAL = re.compile(r"(grand )?total|jumlah( total)?|sum", re.IGNORECASE)
_NOTE = re.compile(r"(source|sumber|notes?|catatan|keterangan)\b|\*", re.IGNORECASE)
_UNIT = re.compile(r"[(\[].*[)\]]|[-%]|(per |1?/)?(days?|weeks|years|hari|orang|people|persons|count|units?)")
_HEADING = re.compile(
    r"(?:parameter|symbol|simbol|name|nama|value|nilai|description|keterangan|source|sumber|no"
    r"|date|tanggal|time|waktu|day|hari|week|minggu|month|bulan|year|tahun|case|kasus|age|umur|usia)s?\.?"
)
_ABOVE_HEADER = 30


def read_table(source: str | os.PathLike[str] | bytes, *, file: str = "") -> Table:
    """Read the file at a path, or the bytes of one; `file` names the bytes in messages."""
    data, file = (source, file) if isinstance(source, bytes) else (read_bytes(source), str(source))
    limits.check_size(len(data))
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        remarks: list[Diagnostic] = []
        return _table(workbook_grid(data, file, remarks), "", remarks)
    return text_table(source_of(data, file))


def text_table(source: Source) -> Table:
    return _table(*text_grid(source), list(source.remarks))


def _table(grid: Grid, separator: str, remarks: list[Diagnostic]) -> Table:
    header, start = _header(grid)
    rows = [row for row in grid[start:] if _filled(row)]
    while rows and _is_footer(rows[-1], len(header)):
        remarks.append(ROW_LEFT_OUT.at(_filled(rows.pop())[0].span))
    if not rows:
        raise InputError(EMPTY_TABLE.at())
    for row in rows if header and separator else ():
        if extra := _filled(row[len(header) :]):
            raise InputError(ROW_TOO_LONG.at(extra[0].span))
    used = sorted({index for row in (header, *rows) for index, cell in enumerate(row) if cell.text})
    if len(used) * len(rows) > limits.CELLS:
        raise limits.too_large(msg("The count of cells in the table"), limits.CELLS)

    def padded(row: list[Cell]) -> tuple[Cell, ...]:
        return tuple(row[index] if index < len(row) else Cell("", replace(row[-1].span, length=1)) for index in used)

    names = tuple(" ".join(cell.text.split()) for cell in padded(header)) if header else ()
    return Table(names, tuple(map(padded, rows)), separator, tuple(remarks))


def _filled(row: list[Cell]) -> list[Cell]:
    return [cell for cell in row if cell.text]


def _is_data(row: list[Cell]) -> bool:
    return any(is_numeric(cell) or looks_like_date(cell) for cell in _filled(row))


def _is_footer(row: list[Cell], width: int) -> bool:
    cells = _filled(row)
    if _is_data(row):
        return any(_TOTAL.fullmatch(cell.text) for cell in cells)
    return width > 1 and bool(_NOTE.match(cells[0].text))


def _header(grid: Grid) -> tuple[list[Cell], int]:
    """The row of column names, if there is one, and the index of the first row of data."""
    top = grid[:_ABOVE_HEADER]
    data = [index for index, row in enumerate(top) if _is_data(row)]
    width = max((len(_filled(top[index])) for index in data), default=1)
    found: tuple[list[Cell], int] = (
        [],
        next((i for i in range(data[0]) if _is_entry(top[i], top[data[0]])), data[0]) if data else len(grid),
    )
    for before, (previous, first) in enumerate(zip([-1, *data], data, strict=False)):
        above = range(previous + 1, first)
        wide = [
            i
            for i in above
            if len(_filled(top[i])) >= max(min(2, width), width / 2) and not _is_entry(top[i], top[first])
        ]
        if not wide:
            continue
        # Beside the header there may be a row of group names, a row of units, or a first entry without its number.
        best = max(wide, key=lambda i: (_familiar(top[i]), _naming(top[i]), i > 0 and not _filled(top[i - 1])))
        set_apart = any(not _filled(top[index]) for index in above if index < best)
        if before == 0 or (set_apart and before <= min(5, len(data) - before) and len(top[best]) >= len(found[0])):
            found = (top[best], next((index for index in range(best + 1, first) if _naming(top[index])), first))
    return found


def _is_entry(row: list[Cell], data: list[Cell]) -> bool:
    """Whether a row has a Greek letter where the data have their symbols."""
    return any(
        name_key(as_typed(a.text)) in SPELT and b.text and not is_numeric(b) for a, b in zip(row, data, strict=False)
    )


def _familiar(row: list[Cell]) -> int:
    return sum(bool(_HEADING.fullmatch(as_typed(cell.text).lower())) for cell in row)


def _naming(row: list[Cell]) -> int:
    return len({cell.text for cell in _filled(row) if not _UNIT.fullmatch(cell.text)})
