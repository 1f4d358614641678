"""Dates in figures, or with English or Indonesian month names."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from datetime import date, timedelta

from epiproof.formats.tables.cells import Cell, is_blank
from epiproof.model.catalogue.tables import AMBIGUOUS_DATE, BAD_DATE
from epiproof.model.diagnostics import InputError

_MONTH_NAMES = (
    "january januari jan",
    "february februari pebruari feb peb",
    "march maret mar mrt",
    "april apr",
    "may mei",
    "june juni jun",
    "july juli jul",
    "august agustus aug agu ags agt agust",
    "september sep sept",
    "october oktober oct okt",
    "november nopember nov nop",
    "december desember dec des",
)
_MONTHS = {name: number for number, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}
_WEEKDAY = (
    r"^(?:(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)(?:day)?"
    r"|senin|selasa|rabu|kamis|jum'?at|sabtu|minggu),?\s+"
)
_CLOCK = r"[t ]\d\d?:\d\d(?::\d\d(?:\.\d+)?)?\s*(?:[ap]m|z|utc|wib|[-+]\d\d:?\d\d)?$"
_DAY, _MONTH, _YEAR, _GAP = (
    r"(?P<d>\d\d?)(?:st|nd|rd|th)?",
    f"(?P<name>{'|'.join(_MONTHS)})",
    r"(?P<y>\d{4})",
    r"[-/., ]+",
)
_CERTAIN = [
    re.compile(pattern)
    for pattern in (
        rf"{_YEAR}(?P<gap>[-/.])(?P<m>\d\d?)(?P=gap){_DAY}",
        rf"{_YEAR}-(?P<m>0[1-9]|1[0-2])",
        rf"{_YEAR}-?w(?P<week>\d\d?)",
        rf"{_DAY}{_GAP}{_MONTH}{_GAP}(?P<y>\d{{4}}|\d\d)",
        rf"{_MONTH}{_GAP}(?:{_DAY}{_GAP})?{_YEAR}",
        rf"{_YEAR}{_GAP}{_MONTH}(?:{_GAP}{_DAY})?",
    )
]
_EITHER_WAY = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)")


def _bare(cell: Cell) -> str:
    text = " ".join(unicodedata.normalize("NFKC", cell.text[:80]).lower().replace("–", "-").split())
    return re.sub(_CLOCK, "", re.sub(_WEEKDAY, "", text))


def looks_like_date(cell: Cell) -> bool:
    return cell.day is not None or any(pattern.fullmatch(_bare(cell)) for pattern in (*_CERTAIN, _EITHER_WAY))


def read_dates(cells: Sequence[Cell]) -> tuple[date | None, ...]:
    doubtful = [(cell, found) for cell in cells if not cell.day and (found := _EITHER_WAY.fullmatch(_bare(cell)))]
    day_first = any(int(found[1]) > 12 or found[2] == "." for _, found in doubtful)
    if not day_first and not any(int(found[3]) > 12 for _, found in doubtful):
        for cell, found in doubtful:
            if int(found[1]) != int(found[3]):
                raise InputError(AMBIGUOUS_DATE.at(cell.span, text=cell.text))
    return tuple(None if is_blank(cell) else cell.day or _date(cell, day_first) for cell in cells)


def _date(cell: Cell, day_first: bool) -> date:
    text = _bare(cell)
    if re.fullmatch(r"[2-6]\d{4}", text):  # a spreadsheet's count of days, from 1954 to 2091
        return date(1899, 12, 30) + timedelta(int(text))
    try:
        if found := _EITHER_WAY.fullmatch(text):
            day, month = (found[1], found[3]) if day_first else (found[3], found[1])
            return date(_year(found[4]), int(month), int(day))
        for pattern in _CERTAIN:
            if found := pattern.fullmatch(text):
                parts = found.groupdict()
                if "week" in parts:
                    return date.fromisocalendar(int(parts["y"]), int(parts["week"]), 1)
                number = _MONTHS[parts["name"]] if "name" in parts else int(parts["m"])
                return date(_year(parts["y"]), number, int(parts.get("d") or 1))
    except ValueError:
        pass
    raise InputError(BAD_DATE.at(cell.span, text=cell.text[:60]))


def _year(digits: str) -> int:
    """Two digits are read as POSIX does: 69 to 99 are in the 1900s."""
    return int(digits) + (0 if len(digits) > 2 else 1900 if int(digits) >= 69 else 2000)
