"""Normalised sensitivity indices, (p / Q) ∂Q/∂p, of the reproduction numbers and of the endemic level."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np
from sympy import Add, Expr, Mul, Rational, S, Symbol, count_ops

from epiproof.algebra import polynomials as polys
from epiproof.algebra.budget import SECOND, within
from epiproof.algebra.calculus import as_float, jacobian
from epiproof.algebra.ring import NotRational, Ring
from epiproof.analysis.analyze import analyze
from epiproof.analysis.context import Context
from epiproof.analysis.critical import allowed_range, critical_values, in_parameters, scanned
from epiproof.analysis.instance import Instance
from epiproof.analysis.results import Analysis, Equilibrium, Part, Where
from epiproof.analysis.signs import sign_of
from epiproof.model.catalogue.reports import TOO_MANY_TO_VARY
from epiproof.model.claims import reproduction_symbol
from epiproof.model.diagnostics import Diagnostic
from epiproof.model.model import Model
from epiproof.numerics.continuation.family import Family
from epiproof.numerics.evaluator import evaluator
from epiproof.text.display import Shown

_MOST_WITHOUT_FORMULA = 400  # compartments times parameters, beyond which R0 is not computed anew for each


@dataclass(frozen=True)
class Index:
    """How one parameter acts on a reproduction number."""

    parameter: Symbol
    value: float | None
    formula: Expr | None  # with the abbreviations of `Sensitivity.where`
    sign: int | None  # proved for all parameter values in range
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
            indices = _in_symbols(model, full, full if part.short is None else part.short, r0.where)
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


def _in_symbols(model: Model, full: Expr, short: Expr, where: Where) -> list[Index]:
    levels = {symbol: meaning for symbol, meaning in where if meaning.is_number}
    meanings: dict[Symbol, Expr] = {}
    for symbol, meaning in where:
        meanings |= {} if symbol in levels else {symbol: meaning.xreplace(meanings)}
    parameters = [parameter.symbol for parameter in model.parameters if parameter.symbol in full.free_symbols]
    valued = not model.missing_values and full.free_symbols <= model.values.keys()
    indices = []
    for parameter in parameters:
        written = _elasticity(short, parameter, _slopes(where, parameter))
        exact = written.xreplace(meanings).xreplace(levels)
        value = float(evaluator([exact], model=model)()[0]) if valued else math.nan
        critical, complete = critical_values(model, full, parameter) if valued else (None, False)
        tidy = within(SECOND / 30, partial(_factored, written, meanings))
        tidy = written if tidy is None else tidy
        sign = sign_of(model, exact)
        indices.append(Index(parameter, value if math.isfinite(value) else None, tidy, sign, critical, complete))
    return indices


def _slopes(where: Where, parameter: Symbol) -> dict[Symbol, Expr]:
    """The derivative of each abbreviation, itself abbreviated."""
    slopes = {parameter: S.One}
    for symbol, meaning in where:
        if slope := _derivative(meaning, slopes):
            slopes[symbol] = slope
    return slopes


def _derivative(expression: Expr, slopes: dict[Symbol, Expr]) -> Expr:
    [partials] = jacobian([expression], list(slopes))
    return Add(*(outer * slope for outer, slope in zip(partials, slopes.values(), strict=True)))


def _elasticity(expression: Expr, parameter: Symbol, slopes: dict[Symbol, Expr]) -> Expr:
    """Factor by factor, as one does by hand: the index of a product is the sum of the indices."""
    if expression.free_symbols.isdisjoint(slopes):
        return S.Zero
    if expression.is_Mul:
        return Add(*(_elasticity(factor, parameter, slopes) for factor in expression.args))
    if expression.is_Pow and expression.exp.free_symbols.isdisjoint(slopes):
        return expression.exp * _elasticity(expression.base, parameter, slopes)
    return parameter * _derivative(expression, slopes) / expression


def _factored(index: Expr, meanings: dict[Symbol, Expr]) -> Expr:
    """As one factored fraction, which shows the sign, unless that is much longer."""
    exact = index.xreplace(meanings)
    named = {part: part.xreplace(meanings) for part in sorted(index.atoms(Add), key=str)} | meanings
    ring = Ring.around([exact, *named.values()])
    try:
        ratio = ring(exact)
        names = {str(ring(meaning).num): name for name, meaning in named.items() if ring(meaning).den.is_one()}
    except (NotRational, ZeroDivisionError):
        return index
    if not ratio or len(ratio) > 400:
        return index if ratio else S.Zero
    factors = []
    for polynomial, side in ((ratio.num, 1), (ratio.den, -1)):
        content, parts = polys.factors(polynomial)
        factors.append(S(content) ** side)
        for factor, power in parts:
            opposite = -names[str(-factor)] if str(-factor) in names else None
            factors.append((names.get(str(factor)) or opposite or ring.expression(factor)) ** (side * power))
    product = Mul(*factors)
    return product if count_ops(product) <= 1.5 * count_ops(index) + 2 else index


def _in_numbers(context: Context, disease: str | None, parameter: Symbol) -> Index:
    """By central differences, where the reproduction number has no formula."""
    model, function = context.model, _recomputed(context, disease, parameter)
    value, step = float(model.values[parameter]), 1e-5
    above, below = function(value * (1 + step)), function(value * (1 - step))
    index = (above - below) / (above + below or math.nan) / step
    if not math.isfinite(index) or abs(index) < 1e-9:
        return Index(parameter, None, None, None, None, False)
    critical = scanned(function, *allowed_range(model, parameter), value, points=13)
    return Index(parameter, round(index, 8), None, None, critical, False)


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
