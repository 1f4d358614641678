"""Shares the width of the page among a table's columns."""

from __future__ import annotations

from dataclasses import dataclass

from epiproof.text.formulas.widths import COLUMN_GAP

TEXT = 41.0  # em of a table's line


@dataclass(frozen=True)
class Column:
    least: float  # em of its longest word, number or unbreakable formula
    natural: float  # em of its longest cell on one line
    numeric: bool


def parts(columns: list[Column]) -> list[list[int]]:
    """A table whose words cannot stand side by side is set in parts, each with the first column."""
    groups = [[0]]
    for index in range(1, len(columns)):
        if len(groups[-1]) > 1 and sum(columns[i].least + COLUMN_GAP for i in [*groups[-1], index]) > TEXT:
            groups.append([0])
        groups[-1].append(index)
    return groups


def widths(columns: list[Column]) -> list[float]:
    """In em, without the gaps. Narrow columns get all that they want, and wide ones share the rest."""
    room = TEXT - COLUMN_GAP * len(columns)
    limit = max(column.natural for column in columns)
    while True:
        sizes = [max(column.least, min(column.natural, limit)) for column in columns]
        if sum(sizes) <= room or limit < 1:
            return [size * min(1, room / sum(sizes)) for size in sizes]
        limit *= 0.97
