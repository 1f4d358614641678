"""A table whose cells are read as numbers or dates only when they are asked for."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from functools import cached_property
from typing import Literal

from sympy import Expr

from epiproof.formats.syntax.numbers import Style
from epiproof.formats.tables.cells import Cell, exact_number, is_blank, is_numeric
from epiproof.formats.tables.dates import looks_like_date, read_dates
from epiproof.model.catalogue.tables import COLUMN_TWICE, NO_SUCH_COLUMN
from epiproof.model.diagnostics import Diagnostic, InputError


@dataclass(frozen=True)
class Table:
    """Every row has `width` cells. A column is given by its name, in any letter case, or by its index from 0."""

    header: tuple[str, ...]  # empty if the table has none
    rows: tuple[tuple[Cell, ...], ...]
    separator: str = ""
    diagnostics: tuple[Diagnostic, ...] = ()

    @property
    def width(self) -> int:
        return len(self.rows[0])

    @cached_property
    def style(self) -> Style:
        found = Style.of(
            " ".join(cell.text for row in self.rows for cell in row if is_numeric(cell) and not cell.exact)
        )
        # Semicolons are what a spreadsheet writes where the comma is the decimal mark.
        return Style(False, True) if self.separator == ";" and not found.points else found

    def column(self, name: str | int) -> int:
        if isinstance(name, int):
            return name
        for same in (str.strip, _folded, lambda text: _folded(re.sub(r"\(.*\)|\[.*\]", "", text))):
            found = [index for index, heading in enumerate(self.header) if same(heading) == same(name)]
            if len(found) > 1:
                raise InputError(COLUMN_TWICE.at(name=name))
            if found:
                return found[0]
        raise InputError(NO_SUCH_COLUMN.at(name=name, names=[heading for heading in self.header if heading]))

    def cells(self, column: str | int) -> tuple[Cell, ...]:
        index = self.column(column)
        return tuple(row[index] for row in self.rows)

    def texts(self, column: str | int) -> tuple[str, ...]:
        return tuple(cell.text for cell in self.cells(column))

    def kind(self, column: str | int) -> Literal["date", "number", "text"]:
        """What most of the column's filled cells hold."""
        filled = [cell for cell in self.cells(column) if not is_blank(cell)]
        if 2 * sum(map(looks_like_date, filled)) > len(filled):
            return "date"
        return "number" if 2 * sum(map(is_numeric, filled)) > len(filled) else "text"

    def exact(self, cell: Cell) -> Expr | None:
        """One cell as a SymPy number; None for a gap: an empty cell, a dash or NA."""
        return exact_number(cell, self.style)

    def numbers(self, column: str | int) -> tuple[Fraction | None, ...]:
        found = map(self.exact, self.cells(column))
        return tuple(None if x is None else Fraction(x.p, x.q) if x.is_Rational else Fraction(float(x)) for x in found)

    def dates(self, column: str | int) -> tuple[date | None, ...]:
        """A month counts as its first day. Whether 03/04 is in March or April must be plain from the other rows."""
        return read_dates(self.cells(column))


def _folded(text: str) -> str:
    return re.sub(r"[\s_-]+", " ", unicodedata.normalize("NFKC", text)).strip().casefold()
