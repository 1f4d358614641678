"""Bifurcation diagrams: every branch of equilibria as one parameter varies."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from sympy import Mul, Rational, Symbol

from epiproof.algebra.calculus import as_float
from epiproof.analysis.analyze import analyze
from epiproof.analysis.context import Context
from epiproof.analysis.critical import allowed_range, critical_values, in_parameters
from epiproof.analysis.equilibria import EXTINCT, name_of_face
from epiproof.analysis.instance import Instance
from epiproof.analysis.results import Analysis
from epiproof.analysis.steady import support
from epiproof.model.catalogue import reports as errors
from epiproof.model.diagnostics import Diagnostic, InputError
from epiproof.model.model import Model
from epiproof.model.values import find_symbol, require_values
from epiproof.numerics.continuation.branches import Branch, Seed, SpecialPoint, Tracer
from epiproof.numerics.continuation.curve import Window
from epiproof.numerics.continuation.family import Family
from epiproof.text.display import Shown

Range = tuple[float, float]
_SEED_SHARES = (0.02, 0.35, 0.7, 0.99)  # of the range, where all equilibria are computed afresh


@dataclass(frozen=True, eq=False, repr=False)
class BifurcationDiagram(Shown):
    analysis: Analysis
    parameter: Symbol
    between: Range
    branches: tuple[Branch, ...]
    points: tuple[SpecialPoint, ...]  # in the order of the parameter
    diagnostics: tuple[Diagnostic, ...] = ()

    def present(self, compartments: Sequence[Symbol]) -> Sequence[Symbol]:
        """Without those that are empty on every branch, unless all are."""
        filled = {self.analysis.model.states[place] for branch in self.branches for place in branch.present}
        return [compartment for compartment in compartments if compartment in filled] or compartments[:1]

    def __repr__(self) -> str:
        return f"<BifurcationDiagram in {self.parameter}: {len(self.branches)} branches, {len(self.points)} points>"


def bifurcation_diagram(
    model: Model | Analysis, parameter: str | Symbol | None = None, *, between: Sequence[float] | None = None
) -> BifurcationDiagram:
    """The non-negative equilibria against `parameter`, with their folds, branch points and Hopf points.

    The parameter defaults to the main transmission rate, and its range to one that shows the threshold.
    """
    analysis = analysed(model)
    symbol = varied_parameter(analysis, parameter)
    family = family_of(analysis, [symbol])
    low, high = usual_range(analysis, symbol) if between is None else checked_range(symbol, between)
    values = [low + share * (high - low) for share in _SEED_SHARES]
    seeds = [*_known_seeds(analysis, symbol), *exact_seeds(Context(analysis.model), symbol, values)]
    if between is None:
        low, high = _widened(analysis, symbol, family, seeds, (low, high))
    tracer = Tracer(family, window(low, high))
    tracer.add(seeds)
    if not tracer.branches:
        raise InputError(errors.NO_BRANCH.at(name=symbol, low=low, high=high))
    points = tuple(sorted(tracer.points, key=lambda point: point.value))
    notes = () if tracer.complete else (errors.BRANCH_LOST.at(name=symbol),)
    return BifurcationDiagram(analysis, symbol, (low, high), tuple(tracer.branches), points, notes)


def analysed(model: Model | Analysis) -> Analysis:
    require_values(model.model if isinstance(model, Analysis) else model)
    return model if isinstance(model, Analysis) else analyze(model, proofs=False)


def family_of(analysis: Analysis, parameters: Sequence[Symbol]) -> Family:
    return Family(analysis.model, parameters, [total.expression for total in analysis.structure.conserved])


def window(low: float, high: float, fixed: tuple[float, ...] = (), steps: int = 60) -> Window:
    """Starts just above zero, where a rate that vanishes would change the model."""
    return Window(low or high / 2000, high, fixed, steps)


def varied_parameter(analysis: Analysis, name: str | Symbol | None = None) -> Symbol:
    """The parameter of that name, or else the main transmission rate."""
    model = analysis.model
    if name is not None:
        symbol = find_symbol(model, name)
        if symbol not in model.values:
            raise InputError(errors.CANNOT_VARY.at(name=symbol, names=tuple(model.values)))
        return symbol
    if analysis.bifurcation and analysis.bifurcation.parameter in model.values:
        return analysis.bifurcation.parameter
    context = Context(model)
    moving = sorted(context.flows, key=lambda flow: -len(model.expand(flow.rate).free_symbols & {*model.states}))
    factors = (factor for flow in moving for factor in Mul.make_args(model.expand(flow.rate)))
    if found := [symbol for symbol in (*context.transmission_rates(), *factors) if symbol in model.values]:
        return found[0]
    if not model.values:
        raise InputError(errors.NOTHING_TO_VARY.at())
    return next(iter(model.values))


def checked_range(parameter: Symbol, between: Sequence[float]) -> Range:
    ends = [float(end) for end in between]
    if len(ends) != 2 or not -1e100 < ends[0] < ends[1] < 1e100:
        raise InputError(errors.BAD_RANGE.at(text=f"{parameter}={'..'.join(f'{end:g}' for end in ends)}"))
    return ends[0], ends[1]


def thresholds(analysis: Analysis, parameter: Symbol) -> list[float]:
    """Where a reproduction number passes 1."""
    r0, model = analysis.r0, analysis.model
    formulas = [in_parameters(part, r0.where) for part in r0.diseases.values()] if r0 else []
    known = [f for f in formulas if f is not None and f.has(parameter) and f.free_symbols <= model.values.keys()]
    found = [value for formula in known if r0 for value in critical_values(model, r0, formula, parameter)[0]]
    crossing = analysis.bifurcation
    if not found and crossing and crossing.parameter == parameter and crossing.critical_value:
        return [crossing.critical_value]
    return found


def usual_range(analysis: Analysis, parameter: Symbol, also: Iterable[float] = ()) -> Range:
    """To twice the given value or the threshold, whichever is larger, within what the assumptions allow."""
    value = float(analysis.model.values[parameter])
    low, high = allowed_range(analysis.model, parameter)
    reach = max(2 * abs(value), *(2 * abs(point) for point in thresholds(analysis, parameter)), *also, 0) or 1.0
    if not low <= value <= high:
        return min(value, 0), reach
    return max(low, -reach), high * (1 - 1e-6) if high <= max(reach, 1.0) else reach


def _widened(analysis: Analysis, parameter: Symbol, family: Family, seeds: list[Seed], usual: Range) -> Range:
    """So that it holds any special point up to ten times as far."""
    farthest = max(usual[1], min(10 * usual[1], allowed_range(analysis.model, parameter)[1]))
    scout = Tracer(family, window(usual[0], farthest, steps=12), 1e-3)
    scout.add(seeds)
    return usual_range(analysis, parameter, (1.25 * point.value for point in scout.points))


def exact_seeds(
    context: Context, parameter: Symbol, values: Iterable[float], others: Mapping[Symbol, float] | None = None
) -> list[Seed]:
    """All equilibria at about these values, which are rounded to keep the exact arithmetic quick.

    An empty population is no branch worth drawing.
    """
    model, seeds = context.model, []
    for value in values:
        changed = {name: Rational(f"{number:.4g}") for name, number in {parameter: value, **(others or {})}.items()}
        for state in Instance(context, {**model.values, **changed}).steady.states:
            if name_of_face(context, support(state)) != EXTINCT:
                seeds.append(Seed(value, np.array([as_float(state[name]) for name in model.states])))
    return seeds


def _known_seeds(analysis: Analysis, parameter: Symbol) -> list[Seed]:
    model = analysis.model
    points = (point.state for point in analysis.equilibria if point.name != EXTINCT)
    return [Seed(float(model.values[parameter]), np.array([p[s.name] for s in model.states])) for p in points]
