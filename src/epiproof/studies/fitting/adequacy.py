"""What the reader of a fit must be warned of: unknowns that are not determined, and residuals that betray the model."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from scipy.special import chdtrc
from sympy import S, Symbol

from epiproof.model.catalogue import fitting as errors
from epiproof.model.diagnostics import Diagnostic
from epiproof.studies.fitting.likelihoods import LEAST_MEAN
from epiproof.studies.fitting.observations import Column
from epiproof.studies.fitting.results import Estimate, Fit, Series
from epiproof.studies.fitting.unknowns import Unknown

_FEWEST = 8  # residuals from which anything is concluded


def warnings_of(fit: Fit, unknowns: Sequence[Unknown], columns: Sequence[Column]) -> Iterator[Diagnostic]:
    if not fit.converged:
        yield errors.NOT_CONVERGED.at()
    elif fit.agreeing < 2 <= fit.starts:
        yield errors.LONE_OPTIMUM.at(starts=fit.starts, more=4 * fit.starts)
    yield from _undetermined(fit)
    yield from _at_bounds(fit.estimates, unknowns)
    for assumption in fit.model.assumptions:
        if fit.model.expand(assumption.relation).xreplace(fit.model.values) is S.false:
            yield errors.BREAKS_ASSUMPTION.at(assumption.span, relation=assumption.relation)
    for series, column in zip(fit.series, columns, strict=True):
        impossible = np.flatnonzero((series.fitted <= LEAST_MEAN) & (series.observed > 0))
        if len(impossible) and fit.likelihood != "normal":
            yield errors.IMPOSSIBLE_COUNT.at(column.spans[impossible[0]], formula=series.formula)
        yield from _patterns(series, any(count.cumulative for count in column.moments.quantity.counts))
    yield from _scatter(fit)


def _undetermined(fit: Fit) -> Iterator[Diagnostic]:
    for confounding in fit.confounded:
        yield errors.CONFOUNDED.at(names=[Symbol(name) for name in confounding.names])
    if fit.rival:
        yield errors.RIVAL.at(values=[f"{name} = {value:.4g}" for name, value in fit.rival.items()])
    explained = {name for confounding in fit.confounded for name in confounding.names}
    for name, estimate in fit.estimates.items():
        if estimate.identifiable is False and name not in explained:
            yield errors.UNDETERMINED.at(name=Symbol(name))


def _at_bounds(estimates: Mapping[str, Estimate], unknowns: Sequence[Unknown]) -> Iterator[Diagnostic]:
    for unknown in unknowns:
        estimate = estimates[unknown.symbol.name]
        for bound in (unknown.low, unknown.high):
            if estimate.identifiable is not False and np.isclose(estimate.value, bound, rtol=1e-4, atol=0):
                yield errors.AT_BOUND.at(name=unknown.symbol, bound=bound)


def _patterns(series: Series, is_cumulative: bool) -> Iterator[Diagnostic]:
    residuals = series.residuals
    exact = np.abs(series.observed - series.fitted).max() < 1e-3 * np.abs(series.observed).max()
    if is_cumulative:
        yield errors.CUMULATIVE.at(column=series.column)
    elif len(residuals) >= _FEWEST and not exact:
        if (
            np.sum((series.observed - series.fitted) ** 2)
            > 0.9 * np.sum((series.observed - series.observed.mean()) ** 2)
            > 0
        ):
            yield errors.NO_BETTER_THAN_FLAT.at(column=series.column)
        centred = residuals - residuals.mean()
        correlation = float(centred[1:] @ centred[:-1] / (centred @ centred or 1))
        if correlation > max(0.4, 2.5 / np.sqrt(len(residuals))):
            yield errors.RUNS.at(column=series.column, correlation=round(correlation, 2))


def _scatter(fit: Fit) -> Iterator[Diagnostic]:
    freedom = max(fit.observations - len(fit.estimates), 1)
    deviance = float(sum(series.residuals @ series.residuals for series in fit.series))
    if fit.likelihood == "poisson" and deviance > 1.5 * freedom and chdtrc(freedom, deviance) < 0.005:
        yield errors.OVERDISPERSED.at(ratio=round(deviance / freedom, 1))
    spreads = [np.sqrt(np.mean(series.residuals**2)) for series in fit.series if len(series.t) >= _FEWEST]
    if fit.likelihood == "normal" and spreads and max(spreads) > max(3 * min(spreads), 0.5):
        yield errors.UNEQUAL_NOISE.at()
