"""The rows of a table placed on the model's clock, and the interval that each row's count covers."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import Literal

import numpy as np

from epiproof.formats.tables import Cell, Table
from epiproof.formats.tables.dates import read_dates
from epiproof.formats.units import time_unit
from epiproof.model.catalogue import fitting as errors
from epiproof.model.diagnostics import Diagnostic, InputError, Span
from epiproof.model.model import Model
from epiproof.numerics.functions import Array

Dated = Literal["start", "end"]
_DAYS = {"hour": 1 / 24, "day": 1.0, "week": 7.0, "month": 365.25 / 12, "year": 365.25}
_CLOCK_NAMES = ("t", "time", "waktu")
_FIRST_YEAR = 1000
_UNEVEN = 0.12  # months differ this much


@dataclass(frozen=True, eq=False)
class Timeline:
    column: str
    rows: tuple[int, ...]  # the table's rows in the order of time
    t: Array
    starts: Array  # each row counts the events from here
    ends: Array  # to here
    origin: date | float  # what the column would hold at time 0
    scale: float  # model time for a day, or for one unit of the column
    dated: Dated | None  # None if no incidence is observed
    diagnostics: tuple[Diagnostic, ...]

    def label(self, t: float) -> date | float:
        """A time as the column would hold it."""
        if isinstance(self.origin, date):
            return self.origin + timedelta(round(t / self.scale))
        return round(self.origin + t / self.scale, 9)


def timeline(
    table: Table,
    model: Model,
    observed: Collection[int],
    *,
    column: str | None,
    origin: date | float | str | None,
    dated: Dated | None,
    incidence: bool,
) -> Timeline:
    index = _time_column(table, observed) if column is None else table.column(column)
    name, is_dates = table.header[index], table.kind(index) == "date"
    rows, positions = _positions(table, index, observed, is_dates)
    as_written = name.split("(")[0].strip().lower() in _CLOCK_NAMES and not is_dates and 0 <= positions[0] < _FIRST_YEAR
    if incidence and not dated:
        dated = "end" if as_written and origin is None and positions[0] > 0 else "start"
    spans = [table.rows[row][index].span for row in rows]
    starts, ends, notes = _intervals(positions, dated, spans) if incidence and dated else (positions, positions, [])
    zero = _origin(origin, is_dates) if origin is not None else 0.0 if as_written else starts[0]
    if starts[0] < zero - 1e-9 * abs(ends[-1] - starts[0]):
        raise InputError(errors.BEFORE_ORIGIN.at(spans[0]))
    if ends[-1] <= zero:
        raise InputError(errors.ONE_TIME.at(column=name))
    if repeated := [span for span, gap in zip(spans[1:], np.diff(positions), strict=True) if gap == 0]:
        notes.append(errors.REPEATED_TIME.at(repeated[0]))
    own_unit, unit = "day" if is_dates else time_unit(name), time_unit(model.time_unit)
    scale = _DAYS[own_unit] / _DAYS[unit] if own_unit and unit else 1.0
    t, starts, ends = (np.maximum((values - zero) * scale, 0) for values in (positions, starts, ends))
    start = date.fromordinal(round(zero)) if is_dates else float(zero)
    return Timeline(name, tuple(rows), t, starts, ends, start, scale, dated if incidence else None, tuple(notes))


def _time_column(table: Table, observed: Collection[int]) -> int:
    """The column of dates, else one that is named as time, else the first if it runs one way."""
    free = [index for index in range(table.width) if index not in observed]
    for index in free:
        if table.kind(index) == "date":
            return index
    clocks = [index for index in free if table.header[index].split("(")[0].strip().lower() in _CLOCK_NAMES]
    units = [index for index in free if time_unit(table.header[index])]
    for index in (*clocks, *units, *free[:1]):
        if table.kind(index) == "number":
            gaps = np.diff([float(number) for number in table.numbers(index) if number is not None])
            if index in clocks or (gaps > 0).all() or (gaps < 0).all():
                return index
    raise InputError(errors.NO_TIME_COLUMN.at(names=list(table.header)))


def _positions(table: Table, index: int, observed: Collection[int], is_dates: bool) -> tuple[list[int], Array]:
    """The rows that have a time, in order, and their times as days or as the column's own numbers."""
    found = [day.toordinal() if day else None for day in table.dates(index)] if is_dates else table.numbers(index)
    for row, position in zip(table.rows, found, strict=True):
        if position is None and any(table.exact(row[column]) is not None for column in observed):
            raise InputError(errors.ROW_WITHOUT_TIME.at(row[index].span, column=table.header[index]))
    timed = sorted((float(position), row) for row, position in enumerate(found) if position is not None)
    if not timed:
        raise InputError(errors.ONE_TIME.at(column=table.header[index]))
    return [row for _, row in timed], np.array([position for position, _ in timed])


def _intervals(positions: Array, dated: Dated, spans: list[Span]) -> tuple[Array, Array, list[Diagnostic]]:
    """Each interval reaches the neighbouring row, unless whole rows are missing between them."""
    distinct, places = np.unique(positions, return_inverse=True)
    gaps, notes = np.diff(distinct), []
    if not len(gaps):
        raise InputError(errors.NO_INTERVAL.at(spans[0]))
    usual = np.sort(gaps)[(len(gaps) - 1) // 2]
    multiples = gaps / usual
    skips = multiples > 1.5
    if (np.abs(multiples - multiples.round()) > _UNEVEN * np.sqrt(multiples)).any():
        skips[:] = False
        notes.append(errors.UNEVEN_ROWS.at())
    elif skips.any():
        after = int(np.searchsorted(positions, distinct[1:][skips][0]))
        notes.append(errors.MISSING_ROWS.at(spans[after], count=int((multiples[skips].round() - 1).sum())))
    lengths = np.where(skips, usual, gaps)
    if dated == "start":
        return positions, positions + np.r_[lengths, usual][places], notes
    return positions - np.r_[usual, lengths][places], positions, notes


def _origin(origin: date | float | str, is_dates: bool) -> float:
    try:
        if not is_dates and not isinstance(origin, date) and np.isfinite(float(origin)):
            return float(origin)
        if isinstance(origin, str):
            origin = read_dates([Cell(origin, Span(1))])[0] or origin
        if is_dates and isinstance(origin, date | datetime):
            return origin.toordinal()
    except (ValueError, InputError):
        pass
    raise InputError(errors.BAD_ORIGIN.at(text=str(origin), example="2024-01-31" if is_dates else "0"))
