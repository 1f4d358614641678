"""Normalised sensitivity indices, (p / Q) ∂Q/∂p, of the reproduction numbers and of the endemic level."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np
from sympy import Add, Expr, Rational, Symbol

from epiproof.algebra.budget import SECOND, within
from epiproof.algebra.calculus import as_float
from epiproof.analysis.analyze import analyze
from epiproof.analysis.context import Context
from epiproof.analysis.critical import allowed_range, critical_values, disease_free_sizes, in_parameters, scanned
from epiproof.analysis.elasticity import Signs, elasticity, factored, slopes_in
from epiproof.analysis.instance import Instance
from epiproof.analysis.results import Analysis, Equilibrium, Part, ReproductionNumber, Where
from epiproof.model.catalogue.reports import TOO_MANY_TO_VARY
from epiproof.model.claims import reproduction_symbol
from epiproof.model.diagnostics import Diagnostic
from epiproof.model.model import Model
from epiproof.numerics.continuation.family import Family
from epiproof.numerics.evaluator import evaluator
from epiproof.text.display import Shown

_PROVING = 2 * SECOND  # for the signs of one reproduction number
_MOST_SCANNED = 20  # compartments, beyond which critical values are not sought without a formula
_MOST_WITHOUT_FORMULA = 400  # compartments times parameters, beyond which R0 is not computed anew for each


@dataclass(frozen=True)
class Index:
    """How one parameter acts on a reproduction number."""

    parameter: Symbol
    value: float | None
    formula: Expr | None  # with the abbreviations of `Sensitivity.where`
    sign: int | None  # proved for all parameter values in range
    changes_sign: bool  # it is positive at some values in range, and negative at others
    critical_values: tuple[float, ...] | None  # where the number is 1; None if they were not sought
    critical_complete: bool  # there is surely no other


@dataclass(frozen=True)
class ReproductionIndices:
    disease: str | None  # None in a model of one disease
    value: float | None
    indices: tuple[Index, ...]  # the largest first

    def __getitem__(self, parameter: str | Symbol) -> Index:
        return {index.parameter.name: index for index in self.indices}[str(parameter)]


@dataclass(frozen=True)
class LevelIndices:
    equilibrium: Equilibrium
    indices: Mapping[str, Mapping[str, float]]  # by compartment, then by parameter


@dataclass(frozen=True, repr=False)
class Sensitivity(Shown):
    analysis: Analysis
    reproduction: tuple[ReproductionIndices, ...]
    levels: tuple[LevelIndices, ...]  # at each stable equilibrium with disease, or else at the unstable ones
    where: Where
    diagnostics: tuple[Diagnostic, ...] = ()

    def __repr__(self) -> str:
        return f"<Sensitivity of {self.analysis.model!r}>"


def sensitivity(model: Model | Analysis) -> Sensitivity:
    """The index of every parameter, its sign for all values where that can be proved, and its critical value.

    An index of 0.8 means that 1% more of the parameter gives about 0.8% more of the quantity.
    """
    analysis = model if isinstance(model, Analysis) else analyze(model, proofs=False)
    model, r0 = analysis.model, analysis.r0
    if r0 is None:
        return Sensitivity(analysis, (), _levels(analysis), ())
    parts: dict[str | None, Part] = {None: Part("", r0.value, r0.formula, r0.short)}
    if len(r0.diseases) > 1:
        parts = dict(r0.diseases.items())
    found, notes = [], []
    for disease, part in parts.items():
        if (full := in_parameters(part, r0.where)) is not None:
            indices = _in_symbols(model, full, full if part.short is None else part.short, r0)
        elif part.value and len(model.states) * len(model.values) <= _MOST_WITHOUT_FORMULA:
            context = Context(model)
            indices = [_in_numbers(context, disease, parameter) for parameter in _used(model)]
        else:
            indices, notes = [], [TOO_MANY_TO_VARY.at()]
        if indices := [index for index in indices if index.formula != 0 and (index.formula or index.value)]:
            ordered = sorted(indices, key=lambda index: -round(abs(index.value or 0), 9))
            found.append(ReproductionIndices(disease, part.value, tuple(ordered)))
    return Sensitivity(analysis, tuple(found), _levels(analysis), r0.where, tuple(notes))


def _used(model: Model) -> list[Symbol]:
    expressions = (*model.rates, *(model.initial_state or {}).values())
    used = set().union(*(expression.free_symbols for expression in expressions))
    return [parameter.symbol for parameter in model.parameters if parameter.symbol in used]


def _in_symbols(model: Model, full: Expr, short: Expr, r0: ReproductionNumber) -> list[Index]:
    where = r0.where
    levels = {symbol: meaning for symbol, meaning in where if meaning.is_number}
    meanings: dict[Symbol, Expr] = {}
    for symbol, meaning in where:
        meanings |= {} if symbol in levels else {symbol: meaning.xreplace(meanings)}
    parameters = [parameter.symbol for parameter in model.parameters if parameter.symbol in full.free_symbols]
    valued = not model.missing_values and full.free_symbols <= model.values.keys()
    indices, signs = [], Signs(Context(model), disease_free_sizes(r0))
    for parameter in parameters:
        written = elasticity(short, parameter, slopes_in(where, parameter))
        exact = written.xreplace(meanings).xreplace(levels)
        value = float(evaluator([exact], model=model)()[0]) if valued else math.nan
        tidy = within(SECOND / 30, partial(factored, written, meanings))
        # Less the parameter itself, which may be zero.
        slope = Add(*(term / parameter for term in Add.make_args(exact)))
        sign, changes = within(_PROVING / len(parameters), partial(signs.of, slope)) or (None, False)
        critical = critical_values(model, r0, full, parameter) if valued else (None, False)
        number = value if math.isfinite(value) else None
        indices.append(Index(parameter, number, written if tidy is None else tidy, sign, changes, *critical))
    return indices


def _in_numbers(context: Context, disease: str | None, parameter: Symbol) -> Index:
    """By central differences, where the reproduction number has no formula."""
    model, function = context.model, _recomputed(context, disease, parameter)
    value, step = float(model.values[parameter]), 1e-5
    above, below = function(value * (1 + step)), function(value * (1 - step))
    index = (above - below) / (above + below or math.nan) / step
    if not math.isfinite(index) or abs(index) < 1e-9:
        return Index(parameter, None, None, None, False, None, False)
    small = len(model.states) <= _MOST_SCANNED
    critical = scanned(function, *allowed_range(model, parameter), value, points=13) if small else None
    return Index(parameter, round(index, 8), None, None, False, critical, False)


def _recomputed(context: Context, disease: str | None, parameter: Symbol) -> Callable[[float], float]:
    name = context.r0_name() if disease is None else reproduction_symbol(disease)

    def function(value: float) -> float:
        found = Instance(
            context, {**context.model.values, parameter: Rational(repr(float(value)))}
        ).reproduction_numbers
        return as_float(found[name]) if name in found else math.nan

    return function


def _levels(analysis: Analysis) -> tuple[LevelIndices, ...]:
    """By the implicit function theorem, so no formula of the equilibrium is needed."""
    model = analysis.model
    infected = analysis.structure.infected or model.states
    diseased = [point for point in analysis.equilibria if any(point.state[state.name] for state in infected)]
    chosen = [point for point in diseased if point.stability == "stable"] or diseased
    parameters = [parameter for parameter in _used(model) if parameter in model.values]
    if not chosen or not parameters:
        return ()
    family = Family(model, parameters, [total.expression for total in analysis.structure.conserved])
    values = np.array([float(model.values[parameter]) for parameter in parameters])
    levels = []
    for point in chosen:
        table = family.responses(np.array([point.state[state.name] for state in model.states]), values) * values
        table[np.abs(table) < 1e-10] = 0
        indices = {
            state.name: dict(zip(map(str, parameters), row.tolist(), strict=True))
            for state, row in zip(model.states, table, strict=True)
            if np.isfinite(row).all()
        }
        levels += [LevelIndices(point, indices)] if indices else []
    return tuple(levels)
