"""A trajectory as a document: each compartment's course in one line, a figure, and a short table."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from sympy import Symbol

from epiproof.model.model import TIME
from epiproof.numerics.simulation import Trajectory
from epiproof.report.display import describe
from epiproof.report.figures.trajectory import time_series
from epiproof.text.document import Block, Document, Paragraph, Table
from epiproof.text.messages import msg

SHORT_TABLE = 21  # rows
_COLUMNS = 6
_MOST_SERIES = 60


@describe.register
def trajectory_document(trajectory: Trajectory, *, log: bool = False, rows: int = SHORT_TABLE) -> Document:
    """`rows` limits the table of values."""
    names, times = list(trajectory.series)[:_MOST_SERIES], trajectory.t
    header = (msg("compartment"), msg("start"), msg("end"), msg("highest"), msg("at time"), msg("lowest"))
    courses = tuple(_course(name, times, trajectory[name]) for name in names)
    caption = msg("From t = 0 to {until}, as seen at {count} even times.", until=float(times[-1]), count=len(times))
    shown = spread(len(times), rows)
    blocks: list[Block] = [Table(header, courses, caption), time_series(trajectory, log=log)]
    for first in range(0, len(names), _COLUMNS):
        group = names[first : first + _COLUMNS]
        columns = np.array([times[shown], *(trajectory[name][shown] for name in group)])
        blocks.append(Table((TIME, *map(Symbol, group)), tuple(map(tuple, columns.T.tolist()))))
    if len(shown) < len(times) or len(names) < len(trajectory.series):
        blocks.append(Paragraph(msg("This is a selection. The option -o values.csv writes every value.")))
    return Document(trajectory.model.title or msg("Simulation"), tuple(blocks))


def trajectory_table(trajectory: Trajectory) -> tuple[list[str], Iterator[Sequence[Any]]]:
    return ["t", *trajectory.series], (row.tolist() for row in np.array([trajectory.t, *trajectory.series.values()]).T)


def spread(count: int, most: int) -> list[int]:
    """At most `most` evenly spaced positions among `count`, with the first and the last."""
    return np.unique(np.linspace(0, count - 1, min(count, most)).round().astype(int)).tolist()


def _course(name: str, times: Any, values: Any) -> tuple[Any, ...]:
    highest = int(np.argmax(values))
    return (Symbol(name), *map(float, (values[0], values[-1], values[highest], times[highest], values.min())))
