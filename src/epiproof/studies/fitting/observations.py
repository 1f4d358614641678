"""The columns of a table as series to fit, checked against the likelihood that is to explain them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from epiproof.formats.tables import Table
from epiproof.model.catalogue import fitting as errors
from epiproof.model.diagnostics import Diagnostic, InputError, Span
from epiproof.numerics.functions import Array
from epiproof.studies.fitting.likelihoods import Likelihood
from epiproof.studies.fitting.predictions import Moments
from epiproof.studies.fitting.results import Family
from epiproof.studies.fitting.timeline import Timeline
from epiproof.studies.quantities import Quantity


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    moments: Moments
    values: Array
    spans: tuple[Span, ...]


def read_column(table: Table, index: int, quantity: Quantity, times: Timeline) -> Column:
    """Gaps are left out."""
    numbers = table.numbers(index)
    kept = [place for place, row in enumerate(times.rows) if numbers[row] is not None]
    rows = [times.rows[place] for place in kept]
    if not rows:
        raise InputError(errors.EMPTY_COLUMN.at(column=table.header[index]))
    return Column(
        table.header[index],
        Moments(quantity, times.t[kept], times.starts[kept], times.ends[kept]),
        np.array([float(numbers[row] or 0) for row in rows]),
        tuple(table.rows[row][index].span for row in rows),
    )


def positions(columns: Sequence[Column]) -> list[Array]:
    """Where each column stands among all the observations."""
    sizes = [len(column.values) for column in columns]
    return np.split(np.arange(sum(sizes)), np.cumsum(sizes)[:-1])


def likelihood_of(columns: Sequence[Column], family: Family, separate_noise: bool) -> Likelihood:
    observed = np.concatenate([column.values for column in columns])
    return Likelihood(family, observed, tuple(positions(columns)) if separate_noise else (np.arange(len(observed)),))


def check_counts(column: Column, family: Family) -> list[Diagnostic]:
    if family == "normal":
        return []
    for value, span in zip(column.values, column.spans, strict=True):
        if value < 0:
            raise InputError(errors.NEGATIVE_COUNT.at(span, value=float(value)))
    broken = np.flatnonzero(column.values % 1)
    return [errors.NOT_WHOLE.at(column.spans[broken[0]], column=column.name)] if len(broken) else []
