"""A fit from end to end: the table and the unknowns, the search, the intervals and the result."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date

import numpy as np
from sympy import Rational

from epiproof.formats.tables import Table, read_table
from epiproof.model.catalogue import fitting as errors
from epiproof.model.diagnostics import ComputationError, Diagnostic, EpiproofError, InputError
from epiproof.model.model import Model
from epiproof.model.values import require_values, with_values
from epiproof.numerics.simulation import require_between
from epiproof.studies.fitting.adequacy import warnings_of
from epiproof.studies.fitting.intervals import Intervals
from epiproof.studies.fitting.likelihoods import FAMILIES
from epiproof.studies.fitting.observations import Column, check_counts, likelihood_of, positions, read_column
from epiproof.studies.fitting.predictions import FINE, Moments, Predictor
from epiproof.studies.fitting.profiles import BetterOptimumError
from epiproof.studies.fitting.reproduction import log_r0
from epiproof.studies.fitting.results import Estimate, Family, Fit, Series
from epiproof.studies.fitting.search import Optimum, Search, Survey
from epiproof.studies.fitting.timeline import Dated, Timeline, timeline
from epiproof.studies.fitting.unknowns import Range, Space, choose_unknowns
from epiproof.studies.quantities import read_quantity

_RESTARTS = 8
_CURVE_POINTS = 301


def fit(
    model: Model,
    table: str | os.PathLike[str] | bytes,
    *,
    observe: Mapping[str, str],
    estimate: Sequence[str] | str,
    likelihood: Family = "normal",
    bounds: Mapping[str, Range] | None = None,
    time: str | None = None,
    origin: date | float | str | None = None,
    dated: Dated | None = None,
    separate_noise: bool = False,
    starts: int | None = None,
    intervals: bool = True,
) -> Fit:
    """Estimate parameters and initial values from a table, given as a path or as the bytes of its file.

    `observe` says what each column measures: `{"in_bed": "I", "cases": "rho incidence(S -> I)"}`. `estimate` names
    parameters, initial values such as `I(0)`, and reporting shares that only `observe` mentions. The model's values
    are the first of several starts. `time` names the column of times; `origin` is its value at time 0, by default
    its first. `dated` says whether a row of incidence bears the date of its interval's "start" or "end".

    The intervals are 95% profile-likelihood intervals. What the data do not determine is marked so in `estimates`.
    """
    names = [name for name in (estimate.split(",") if isinstance(estimate, str) else estimate) if str(name).strip()]
    _check_options(names, observe, likelihood, dated, starts)
    working, space = choose_unknowns(model, list(map(str, names)), bounds or {}, observe.values())
    require_values(working)
    data = read_table(table)
    times, columns = _columns(data, working, observe, time, origin, dated)
    notes = [
        *data.diagnostics,
        *times.diagnostics,
        *(n for column in columns for n in check_counts(column, likelihood)),
    ]
    search = Search(
        Predictor(working, space, [column.moments for column in columns]),
        likelihood_of(columns, likelihood, separate_noise),
    )
    if len(search.likelihood.observed) < len(space.unknowns) + search.likelihood.noise_count:
        raise InputError(errors.TOO_FEW.at(observations=len(search.likelihood.observed), unknowns=len(space.unknowns)))
    with np.errstate(all="ignore"):
        survey = _survey(search, starts)
        optimum, profiled, r0 = _assess(search, survey, working, intervals)
        series = tuple(_series(search, optimum, working, columns))
    names = [symbol.name for symbol in space.symbols]
    estimates = profiled.estimates if profiled else map(Estimate, space.values(optimum.point).tolist())
    rival = profiled.rival() if profiled else None
    result = Fit(
        model=_fitted_model(model, working, space, optimum),
        estimates=dict(zip(names, estimates, strict=True)),
        r0=r0,
        confounded=tuple(profiled.confounded()) if profiled else (),
        rival=None if rival is None else dict(zip(names, rival.tolist(), strict=True)),
        series=series,
        timeline=times,
        likelihood=likelihood,
        log_likelihood=-optimum.deviance / 2,
        aic=optimum.deviance + 2 * (len(space.unknowns) + search.likelihood.noise_count),
        starts=survey.starts,
        agreeing=survey.agreeing if survey.best.deviance - optimum.deviance < 0.5 else 0,
        converged=optimum.converged,
        diagnostics=(),
    )
    found: list[Diagnostic] = [*notes, *warnings_of(result, space.unknowns, columns)]
    return replace(result, diagnostics=tuple(found))


def _check_options(
    names: Sequence[str], observe: Mapping[str, str], likelihood: str, dated: str | None, starts: int | None
) -> None:
    if not names or not observe:
        raise InputError(errors.NOTHING_ASKED.at())
    for value, choices in ((likelihood, FAMILIES), (dated or "start", ("start", "end"))):
        if value not in choices:
            raise InputError(errors.BAD_CHOICE.at(value=str(value), choices=choices))
    if starts is not None:
        require_between("starts", starts, 1, 1000)


def _columns(
    table: Table,
    model: Model,
    observe: Mapping[str, str],
    time: str | None,
    origin: date | float | str | None,
    dated: Dated | None,
) -> tuple[Timeline, list[Column]]:
    if not table.header:
        raise InputError(errors.NO_HEADER.at(table.rows[0][0].span))
    quantities = {table.column(name): read_quantity(formula, model) for name, formula in observe.items()}
    incidence = any(not count.cumulative for quantity in quantities.values() for count in quantity.counts)
    times = timeline(table, model, quantities, column=time, origin=origin, dated=dated, incidence=incidence)
    return times, [read_column(table, index, quantity, times) for index, quantity in quantities.items()]


def _survey(search: Search, starts: int | None) -> Survey:
    """The quick solver's optima, once the careful solver has confirmed the curve of the best."""
    predictor = search.predictor
    survey = search.survey(starts)
    careful = predictor.means(survey.best.point, 1e-8, careful=True) if survey else None
    if survey and careful is not None and np.abs(careful - survey.best.means).max() > 1e-4 * np.abs(careful).max():
        predictor.solver.follow_troughs()
        survey = search.survey(starts)
    if survey is None:
        raise ComputationError(errors.NO_SOLUTION.at())
    return survey


def _assess(
    search: Search, survey: Survey, model: Model, wanted: bool
) -> tuple[Optimum, Intervals | None, Estimate | None]:
    """The final optimum, its intervals and R0. A profile that finds a better optimum starts afresh from there."""
    optimum = survey.best
    for _ in range(_RESTARTS if wanted else 0):
        intervals = Intervals(search, optimum, (survey.best, *survey.others))
        try:
            return optimum, intervals, _r0(model, search, optimum, intervals) if intervals.estimates else None
        except BetterOptimumError as better:
            optimum = search.polish(better.optimum) or better.optimum
    return replace(optimum, converged=optimum.converged and not wanted), None, _r0(model, search, optimum, None)


def _r0(model: Model, search: Search, optimum: Optimum, intervals: Intervals | None) -> Estimate | None:
    from epiproof.analysis.reproduction import reproduction_number

    space = search.predictor.space
    fitted = with_values(model, dict(zip(space.symbols, _rounded(space, optimum), strict=True)))
    try:
        r0 = reproduction_number(fitted)
    except EpiproofError:  # a model that can be fitted need not be one that can be analysed
        return None
    if r0 is None or not r0.value:
        return None
    measure = log_r0(fitted, r0, space)
    if intervals is None or not np.isclose(np.exp(measure(optimum.point)[0]), r0.value, rtol=1e-5):
        return Estimate(r0.value)
    return intervals.of_logarithm(measure)


def _rounded(space: Space, optimum: Optimum) -> list[Rational]:
    return [Rational(f"{value:.8g}") for value in space.values(optimum.point)]


def _fitted_model(model: Model, working: Model, space: Space, optimum: Optimum) -> Model:
    """The user's model at the estimates. A reporting share becomes one of its parameters."""
    shares = {unknown.symbol for unknown in space.unknowns if unknown.is_share}
    parameters = (*model.parameters, *(p for p in working.parameters if p.symbol in shares))
    names = [unknown.compartment or unknown.symbol for unknown in space.unknowns]
    return with_values(replace(model, parameters=parameters), dict(zip(names, _rounded(space, optimum), strict=True)))


def _series(search: Search, optimum: Optimum, model: Model, columns: Sequence[Column]) -> Iterator[Series]:
    likelihood = search.likelihood
    residuals = -likelihood.residuals(optimum.means, optimum.noise)[0]
    for column, places in zip(columns, positions(columns), strict=True):
        moments, fitted = column.moments, optimum.means[places]
        curve = moments.t, fitted
        if all(count.cumulative for count in moments.quantity.counts) and moments.t[-1] > 0:
            t = np.linspace(0, moments.t[-1], _CURVE_POINTS)
            dense = Predictor(model, search.predictor.space, [Moments(moments.quantity, t, t, t)])
            dense.solver.depth = search.predictor.solver.depth
            if (values := dense.means(optimum.point, FINE)) is not None:
                curve = t, values
        noise = float(optimum.noise[places[0]]) if likelihood.noise_count else None
        yield Series(
            column.name, moments.quantity.text, moments.t, column.values, fitted, residuals[places], noise, curve
        )
