"""An uncertainty analysis as a document: the answer, then which parameters matter, then what was assumed."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any

import numpy as np

from epiproof.report.display import describe
from epiproof.report.figures.studies import bands_figure, distributions_figure, indices_figure
from epiproof.report.measures import fixed, interval, measure_name, short, varied_name
from epiproof.studies.ensembles.summaries import Correlation, Estimate
from epiproof.studies.uncertainty import Summary, Uncertainty
from epiproof.text.document import Block, Document, Inline, Paragraph, Section, Table
from epiproof.text.messages import joined, msg


@describe.register
def uncertainty_document(result: Uncertainty) -> Document:
    return Document(result.model.title or msg("Uncertainty"), uncertainty_sections(result))


def uncertainty_sections(result: Uncertainty) -> tuple[Section, ...]:
    summaries = result.summaries.values()
    header = (msg("measure"), msg("median"), "2.5%", "97.5%", msg("mean"), msg("SD"), msg("samples"))
    spread: list[Block] = [*filter(None, map(_chance, summaries)), Table(header, tuple(map(_row, summaries)))]
    spread += [distributions_figure(result), *([] if result.t is None else [bands_figure(result, result.t)])]
    importance = (Paragraph(_reading(result)), indices_figure(result), *chain(*map(_indices, summaries)))
    return (
        Section(msg("Uncertainty of the results"), tuple(spread)),
        Section(msg("Which parameters matter"), importance),
        Section(msg("What was varied"), (Paragraph(_method(result)), _distributions(result))),
    )


def uncertainty_table(result: Uncertainty) -> tuple[list[str], Iterator[Sequence[Any]]]:
    columns = np.array([*result.inputs.values(), *result.outputs.values()])
    return [*result.inputs, *result.outputs], (row.tolist() for row in columns.T)


def _chance(summary: Summary) -> Paragraph | None:
    chance = summary.above_one
    return chance and Paragraph(
        msg(
            "The chance that {name} > 1 is {value}, with 95% interval {interval}.",
            name=measure_name(summary.measure),
            value=fixed(chance.value),
            interval=interval(chance),
        )
    )


def _row(summary: Summary) -> tuple[Inline, ...]:
    values = (*(summary.quantiles[level] for level in (0.5, 0.025, 0.975)), summary.mean, summary.deviation)
    return (measure_name(summary.measure), *map(short, values), summary.count)


def _reading(result: Uncertainty) -> Inline:
    prcc = msg(
        "A partial rank correlation coefficient (PRCC) near 1 or −1 says that the measure rises or falls steadily "
        "with the parameter. It can miss an effect that is not monotone."
    )
    sobol = msg(
        "A Sobol index is a share of the measure's variance: of the first order, what the parameter causes alone; "
        "of the total order, what it causes alone or with others."
    )
    return joined(prcc, sobol) if result.method == "sobol" else prcc


def _indices(summary: Summary) -> Iterator[Block]:
    name, prcc, first, total = measure_name(summary.measure), summary.prcc, summary.first_order, summary.total_order
    if all(math.isnan(index.value) for index in prcc.values()):
        yield Paragraph(msg("No indices for {name}: it does not vary, or there are too few samples.", name=name))
        return
    parameter, ends = msg("parameter"), msg("95% interval")
    if first and total:
        ranked = sorted(total, key=lambda key: -total[key].value)
        rows = tuple((varied_name(key), *_cells(first[key]), *_cells(total[key])) for key in ranked)
        header = (parameter, msg("first order"), ends, msg("total order"), ends)
        yield Table(header, rows, msg("Sobol indices: {name}.", name=name))
    ranked = sorted(prcc, key=lambda key: -abs(prcc[key].value))
    tests = tuple((varied_name(key), *_cells(prcc[key]), _significance(prcc[key].p_value)) for key in ranked)
    yield Table((parameter, "PRCC", ends, "p"), tests, msg("Partial rank correlations: {name}.", name=name))


def _cells(index: Estimate | Correlation) -> tuple[Inline, Inline]:
    return fixed(index.value), interval(index)


def _significance(p_value: float) -> str:
    return "< 0.001" if p_value < 0.001 else fixed(p_value)


def _method(result: Uncertainty) -> Inline:
    if result.method == "sobol":
        drawn = msg(
            "{count} points of a scrambled Sobol sequence gave {runs} runs", count=result.samples, runs=result.runs
        )
    else:
        drawn = msg("{count} samples were drawn as a Latin hypercube", count=result.samples)
    sentences = [msg("{drawn}, with seed {seed}. The parameters are independent.", drawn=drawn, seed=str(result.seed))]
    if result.t is not None:
        sentences.append(msg("Each runs to t = {until}.", until=float(result.t[-1])))
    return joined(*sentences)


def _distributions(result: Uncertainty) -> Table:
    levels = np.array([0.5, 0.025, 0.975])
    rows = tuple((varied_name(s.name), str(s), *map(short, s.quantile(levels).tolist())) for s in result.spreads)
    return Table((msg("parameter"), msg("distribution"), msg("median"), "2.5%", "97.5%"), rows)
