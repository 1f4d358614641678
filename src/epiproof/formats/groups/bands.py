"""Age bands, and the rows of a table gathered into fewer of them."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

_UNIT = r"(?:\s*(?:y|yrs?|years?|th|thn|tahun))?"
_CLOSED = re.compile(rf"\[?(\d{{1,3}})\s*(?:-|–|to|,)\s*(\d{{1,3}})\)?{_UNIT}")
_ABOVE = re.compile(rf"(?:(?:>=|≥)\s*(\d{{1,3}})|(\d{{1,3}})\s*\+){_UNIT}")
_BELOW = re.compile(rf"<\s*(\d{{1,3}}){_UNIT}")
_OPEN_WIDTH = 5  # years over which the people of a last, open band are taken to be spread


@dataclass(frozen=True)
class Band:
    """The ages from `low` up to, but not including, `high`."""

    low: int
    high: float

    def holds(self, other: Band) -> bool:
        return self.low <= other.low and other.high <= self.high


def bands_of(labels: Sequence[str]) -> list[Band] | None:
    """None unless the labels are bands that follow each other: 0-4, 5-14, 15+, or 0-5, 5-15, 15+."""
    bands = []
    for label in (label.strip().lower() for label in labels):
        if found := _CLOSED.fullmatch(label):
            bands.append(Band(int(found[1]), int(found[2]) + 1))
        elif found := _ABOVE.fullmatch(label):
            bands.append(Band(int(found[1] or found[2]), math.inf))
        elif found := _BELOW.fullmatch(label):
            bands.append(Band(0, int(found[1])))
        elif re.fullmatch(r"\d{1,3}", label):
            bands.append(Band(int(label), int(label) + 1))
        else:
            return None
    if not all(after.low > band.low and band.high - after.low in (0, 1) for band, after in pairwise(bands)):
        return None
    overlap = int(bands[-2].high - bands[-1].low) if len(bands) > 1 else 0
    return [
        *(Band(band.low, after.low) for band, after in pairwise(bands)),
        Band(bands[-1].low, bands[-1].high - overlap),
    ]


def spread(sizes: Sequence[Fraction], given: Sequence[Band], wanted: Sequence[Band]) -> list[Fraction]:
    """The people of the `given` bands in the `wanted` ones, if they are spread evenly within each."""
    oldest = max(band.low + _OPEN_WIDTH if math.isinf(band.high) else int(band.high) for band in (*given, *wanted))

    def years(one: Band, other: Band) -> int:
        return int(max(0, min(one.high, other.high, oldest) - max(one.low, other.low)))

    return [
        sum((size * years(band, part) / years(part, part) for size, part in zip(sizes, given, strict=True)), Fraction())
        for band in wanted
    ]


def averaged(values: Sequence[Fraction], sizes: Sequence[Fraction], homes: Sequence[int]) -> list[Fraction]:
    """For each group, the mean over its people of a value that is given by row. `homes` holds each row's group."""
    weighted = summed([value * size for value, size in zip(values, sizes, strict=True)], homes)
    return [total / size for total, size in zip(weighted, summed(sizes, homes), strict=True)]


def summed(values: Sequence[Fraction], homes: Sequence[int]) -> list[Fraction]:
    totals = [Fraction()] * (max(homes) + 1)
    for value, home in zip(values, homes, strict=True):
        totals[home] += value
    return totals


def imbalance(contacts: Sequence[Sequence[float]], sizes: Sequence[float]) -> tuple[float, int, int]:
    """The share of all contacts that the other side does not report, and the two groups that differ most."""
    pairs = [(i, j) for i in range(len(sizes)) for j in range(i)]
    gaps = {(i, j): abs(sizes[i] * contacts[i][j] - sizes[j] * contacts[j][i]) for i, j in pairs}
    between = sum(sizes[i] * contacts[i][j] + sizes[j] * contacts[j][i] for i, j in pairs)
    return sum(gaps.values()) / (between or 1), *max(gaps, key=gaps.__getitem__)
