"""Stochastic runs as a document."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from sympy import Symbol

from epiproof.report.display import describe
from epiproof.report.figures.studies import final_size_figure, runs_figure
from epiproof.report.measures import fixed, interval, short
from epiproof.studies.ensembles.summaries import LEVELS
from epiproof.studies.stochastic import Extinction, Outbreaks
from epiproof.text.document import Block, Document, Inline, Paragraph, Table
from epiproof.text.messages import joined, msg

_MOST_ROWS = 60


@describe.register
def outbreaks_document(result: Outbreaks, *, log: bool = False) -> Document:
    method = msg("Gillespie's exact method") if result.method == "exact" else msg("tau-leaping")
    opening = msg(
        "{count} stochastic runs by {method}, with seed {seed}, to t = {until}. All values count individuals.",
        count=result.runs,
        method=method,
        seed=str(result.seed),
        until=float(result.t[-1]),
    )
    header = (msg("compartment"), msg("start"), msg("mean at the end"), msg("median"), "2.5%", "97.5%")
    rows = [
        (Symbol(name), int(means[0]), *_spread(means[-1], result.bands[name][:, -1]))
        for name, means in result.means.items()
    ][:_MOST_ROWS]
    blocks: list[Block] = [Paragraph(opening), *(_extinction(result.extinction) if result.extinction else ())]
    figures = [runs_figure(result, log=log)]
    if (sizes := result.final_sizes).any():
        rows.append((msg("final size"), 0, *_spread(sizes.mean(), np.quantile(sizes, LEVELS))))
        figures.append(final_size_figure(result))
    return Document(result.model.title or msg("Simulation"), (*blocks, Table(header, tuple(rows)), *figures))


def outbreaks_table(result: Outbreaks) -> tuple[list[str], Iterator[Sequence[Any]]]:
    kinds = ["mean", *(f"{100 * level:g}%" for level in LEVELS)]
    columns = np.vstack([result.t, *(row for name, mean in result.means.items() for row in (mean, result.bands[name]))])
    return ["t", *(f"{name} {kind}" for name in result.means for kind in kinds)], (row.tolist() for row in columns.T)


def _spread(mean: float, quantiles: Any) -> list[Inline]:
    return [short(mean), *(round(quantiles[LEVELS.index(level)]) for level in (0.5, 0.025, 0.975))]


def _extinction(extinction: Extinction) -> list[Block]:
    branching, early, ever = extinction.branching, extinction.simulated, extinction.by_the_end
    rows = [
        (msg("early, by simulation"), fixed(early.value), interval(early)),
        (msg("by the end, early or not"), fixed(ever.value), interval(ever)),
    ]
    if branching is not None:
        value = fixed(branching) if branching >= 0.001 else f"{branching:.2g}"
        rows.insert(0, (msg("early, by branching process"), value, ""))
    if math.isfinite(extinction.threshold):
        meaning = [msg("Early means before {count} new infections.", count=int(extinction.threshold))]
    else:
        meaning = [msg("No major outbreak is possible, so every extinction counts as early.")]
    if extinction.undecided:
        meaning.append(msg("{count} runs were still undecided at the end; run for longer.", count=extinction.undecided))
    header = (msg("the outbreak dies out"), msg("chance"), msg("95% interval"))
    return [Table(header, tuple(rows)), Paragraph(joined(*meaning))]
