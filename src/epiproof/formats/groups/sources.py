"""Values for each group, from a list in the model or from a table beside it."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from sympy import Expr, Rational

from epiproof.formats.groups.bands import Band, averaged, bands_of, spread, summed
from epiproof.formats.syntax.draft import Draft
from epiproof.formats.syntax.parser import parse
from epiproof.formats.syntax.passage import Passage
from epiproof.formats.syntax.resolver import Resolver
from epiproof.formats.tables import Table, read_table
from epiproof.model.catalogue import groups as errors
from epiproof.model.diagnostics import InputError, Span
from epiproof.model.names import name_key

_TABLE = re.compile(r".+\.(csv|tsv|txt|xlsx|xls|ods)", re.IGNORECASE)


@dataclass(frozen=True)
class Rows:
    """A table's numbers, without the column of labels."""

    labels: tuple[str, ...]  # empty if it has none
    headings: tuple[str, ...]
    numbers: list[list[Fraction]]
    span: Span  # where the model names it


def load_rows(body: Passage, draft: Draft) -> Rows | None:
    """None if the text is not the name of a table."""
    name = body.as_written().strip("\"'“”")
    if not _TABLE.fullmatch(name):
        return None
    if draft.folder is None:
        raise InputError(errors.NO_TABLES_HERE.at(body.span(), name=name))
    path = draft.folder / name.replace("\\", "/")
    if not path.is_file():
        raise InputError(errors.NO_SUCH_TABLE.at(body.span(), name=name))
    table = read_table(path)
    draft.diagnostics += table.diagnostics
    first = int(table.width > 1 and table.kind(0) != "number")
    headings = table.header[first:] or ("",) * (table.width - first)
    return Rows(table.texts(0) if first else (), headings, _numbers(table, first), body.span())


def _numbers(table: Table, first: int) -> list[list[Fraction]]:
    columns = [table.numbers(index) for index in range(first, table.width)]
    rows = []
    for cells, numbers in zip(table.rows, zip(*columns, strict=True), strict=True):
        for cell, number in zip(cells[first:], numbers, strict=True):
            if number is None or number < 0:
                raise InputError(errors.BAD_ENTRY.at(cell.span, text=cell.text))
        rows.append(list(numbers))
    return rows


def exact(number: Fraction) -> Expr:
    """Ten digits of a long fraction: more would only burden the exact algebra."""
    return (
        Rational(number.numerator, number.denominator)
        if number.denominator <= 10**6
        else Rational(f"{float(number):.10g}")
    )


class Sources:
    def __init__(self, names: Sequence[str], bands: Sequence[Band] | None, draft: Draft, resolver: Resolver) -> None:
        self.names, self._bands, self._draft, self._resolver = names, bands, draft, resolver
        self.sizes = [Fraction(1)] * len(names)
        self._census = (self.sizes, bands)  # the populations as finely as they are known

    def listed(self, body: Passage, count: int, *, one_for_all: bool = False) -> list[Expr]:
        """A comma between digits is a decimal mark, unless the list is then too short."""
        items = body.split(r";|(?<!\d),|,(?!\d)")
        if len(items) != count and len(body.split("[;,]")) == count and not self._draft.dialect.style.commas:
            items = body.split("[;,]")
        elif len(items) != count and " " not in body.text and len(body.split(",")) == count > 2:
            items = body.split(",")
        if len(items) != count and not (one_for_all and len(items) == 1):
            raise InputError(errors.WRONG_COUNT.at(body.span(), given=len(items), wanted=count))
        values = [self._resolver.expression(parse(item, self._draft.dialect)) for item in items]
        for item, value in zip(items, values, strict=True):
            if value.is_number and value < 0:
                raise InputError(errors.BAD_ENTRY.at(item.span(), text=item.text))
        return values * (count // len(values))

    def read_populations(self, body: Passage) -> None:
        if rows := load_rows(body, self._draft):
            counts = self._column(rows, "population")
            bands = bands_of(rows.labels) if rows.labels else None
            self.sizes = summed(counts, self._homes(rows))
            self._census = (counts, bands) if bands else (self.sizes, self._bands)
        else:
            values = self.listed(body, len(self.names))
            self.sizes = [Fraction(str(value)) if value.is_Rational else Fraction() for value in values]
            self._census = (self.sizes, self._bands)
        if not all(self.sizes):
            raise InputError(errors.EMPTY_GROUP.at(body.span(), name=self.names[self.sizes.index(Fraction())]))

    def values(self, body: Passage, name: str, *, additive: bool) -> list[Expr]:
        """Where rows are gathered, people are added up and rates are averaged."""
        if not (rows := load_rows(body, self._draft)):
            return self.listed(body, len(self.names), one_for_all=True)
        column, homes = self._column(rows, name), self._homes(rows)
        return list(map(exact, summed(column, homes) if additive else averaged(column, self._weights(rows), homes)))

    def matrix(self, body: Passage) -> list[list[Expr]]:
        """Gathered rows are averaged over their people, and gathered columns added up."""
        count = len(self.names)
        if not (rows := load_rows(body, self._draft)):
            lines = body.split(";")
            if len(lines) != count:
                raise InputError(errors.NOT_SQUARE.at(body.span(), wanted=count))
            return [self.listed(line, count) for line in lines]
        if len(rows.headings) != len(rows.numbers):
            raise InputError(errors.NOT_SQUARE.at(body.span(), wanted=len(rows.numbers)))
        homes = self._homes(rows)
        across = (
            [homes[rows.labels.index(h)] for h in rows.headings]
            if sorted(rows.headings) == sorted(rows.labels)
            else homes
        )
        gathered = [summed(row, across) for row in rows.numbers] if across != list(range(count)) else rows.numbers
        if homes != list(range(count)):
            weights = self._weights(rows)
            gathered = [
                list(row)
                for row in zip(*(averaged(c, weights, homes) for c in zip(*gathered, strict=True)), strict=True)
            ]
        return [list(map(exact, row)) for row in gathered]

    def _column(self, rows: Rows, name: str) -> list[Fraction]:
        found = [index for index, heading in enumerate(rows.headings) if name_key(heading) == name_key(name)]
        if not found and len(rows.headings) > 1:
            raise InputError(errors.WHICH_COLUMN.at(rows.span, name=name, names=list(rows.headings)))
        return [row[found[0] if found else 0] for row in rows.numbers]

    def _homes(self, rows: Rows) -> list[int]:
        """The group of each row: by name, by age, or failing both by position."""
        names, labels = [name.casefold() for name in self.names], [label.casefold() for label in rows.labels]
        if sorted(labels) == sorted(names):
            return [names.index(label) for label in labels]
        if self._bands and labels and (bands := bands_of(labels)):
            homes = [next((i for i, group in enumerate(self._bands) if group.holds(band)), -1) for band in bands]
            if -1 in homes:
                raise InputError(errors.BAND_CUT.at(rows.span, band=rows.labels[homes.index(-1)]))
            if len(set(homes)) == len(names):
                return homes
        elif len(rows.numbers) == len(names) and not set(labels) & set(names):
            self._draft.diagnostics += [errors.BY_POSITION.at(rows.span)] * bool(labels)
            return list(range(len(names)))
        shown = list(rows.labels[:20]) or len(rows.numbers)
        raise InputError(errors.ROWS_DIFFER.at(rows.span, rows=shown, groups=list(self.names[:20])))

    def _weights(self, rows: Rows) -> list[Fraction]:
        """The people in each row's band."""
        counts, known = self._census
        bands = bands_of(rows.labels) if rows.labels else None
        if len(rows.numbers) == len(self.names) or not bands or not known:
            return [Fraction(1)] * len(rows.numbers)
        if not all(any(band.holds(part) for band in bands) for part in known):
            self._draft.diagnostics.append(errors.SPREAD_EVENLY.at(rows.span))
        return spread(counts, known, bands)
