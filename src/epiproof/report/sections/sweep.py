"""A sweep as a document."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from epiproof.report.display import describe
from epiproof.report.figures.studies import sweep_figure
from epiproof.report.measures import measure_name, short, varied_name
from epiproof.report.sections.trajectory import SHORT_TABLE, spread
from epiproof.studies.sweep import Sweep
from epiproof.text.document import Block, Document, Inline, Paragraph, Table
from epiproof.text.messages import joined, msg

_ROWS = 36  # of the table of a grid with several axes


@describe.register
def sweep_document(sweep: Sweep) -> Document:
    shape = [len(axis) for axis in sweep.axes.values()]
    runs, names = int(np.prod(shape)), tuple(map(varied_name, sweep.axes))
    opening = [msg("{count} runs over {names}.", count=runs, names=names)]
    if sweep.until is not None:
        opening.append(msg("Each runs to t = {until}.", until=sweep.until))
    header = (msg("measure"), msg("lowest"), msg("found at"), msg("highest"), msg("found at"))
    extremes = tuple((measure_name(measure), *_extremes(sweep, sweep[measure.name])) for measure in sweep.measures)
    most = max(shape) if runs <= _ROWS else SHORT_TABLE if len(shape) == 1 else round(_ROWS ** (1 / len(shape)))
    rows = np.array(_columns(sweep, [spread(count, most) for count in shape])).T[: 2 * _ROWS].tolist()
    values = Table((*names, *map(measure_name, sweep.measures)), tuple(tuple(short(v, 5) for v in row) for row in rows))
    blocks: list[Block] = [Paragraph(joined(*opening)), Table(header, extremes), sweep_figure(sweep), values]
    if len(rows) < runs:
        blocks.append(Paragraph(msg("This is a selection. The option -o values.csv writes every value.")))
    return Document(sweep.model.title or msg("Sweep"), tuple(blocks))


def sweep_table(sweep: Sweep) -> tuple[list[str], Iterator[Sequence[Any]]]:
    columns = _columns(sweep, [range(len(axis)) for axis in sweep.axes.values()])
    return [*sweep.axes, *sweep.values], (row.tolist() for row in np.array(columns).T)


def _columns(sweep: Sweep, chosen: Sequence[Sequence[int]]) -> list[Any]:
    grids = np.meshgrid(
        *(axis[places] for axis, places in zip(sweep.axes.values(), chosen, strict=True)), indexing="ij"
    )
    return [grid.ravel() for grid in (*grids, *(values[np.ix_(*chosen)] for values in sweep.values.values()))]


def _extremes(sweep: Sweep, values: Any) -> Iterator[Inline]:
    for find in (np.nanargmin, np.nanargmax):
        if np.isnan(values).all():
            yield from ("–", "–")
            continue
        place = np.unravel_index(find(values), values.shape)
        yield short(values[place], 5)
        yield tuple(
            joined(varied_name(name), "=", short(axis[i]))
            for (name, axis), i in zip(sweep.axes.items(), place, strict=True)
        )
