"""Everything that a chapter shows beyond the analysis itself."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from sympy import Symbol

from epiproof.algebra.calculus import as_float
from epiproof.analysis.equilibria import name_of_face
from epiproof.analysis.instance import Instance
from epiproof.analysis.preparation import prepare
from epiproof.analysis.results import Analysis
from epiproof.analysis.sensitivity import Sensitivity, sensitivity
from epiproof.analysis.steady import support
from epiproof.model.diagnostics import Diagnostic, EpiproofError
from epiproof.model.model import TIME, Model
from epiproof.numerics.simulation import Trajectory, simulate
from epiproof.studies import experiments
from epiproof.studies.bifurcation import BifurcationDiagram, bifurcation_diagram, usual_range, varied_parameter
from epiproof.studies.maps import Axis, ReproductionMap, StabilityMap, reproduction_map, second_parameter, stability_map
from epiproof.studies.uncertainty import Uncertainty, uncertainty

LARGEST = 30  # compartments; a larger model gets no continuation and no diagram
T = TypeVar("T")


@dataclass(frozen=True)
class Scenario:
    run: Trajectory
    r0: float | None
    stable: tuple[str, ...] | None  # the names of the stable equilibria; None if there is no equilibrium to judge


@dataclass(frozen=True)
class Exhibits:
    watched: tuple[Symbol, ...]
    sensitivity: Sensitivity
    diagram: BifurcationDiagram | None = None
    r0_map: ReproductionMap | None = None
    stability_map: StabilityMap | None = None
    run: Trajectory | None = None
    scenarios: tuple[Scenario, ...] = ()
    variation: experiments.Variation | None = None
    portrait: experiments.Portrait | None = None
    uncertainty: Uncertainty | None = None
    no_diagram: tuple[Diagnostic, ...] = ()  # why it is missing
    no_run: tuple[Diagnostic, ...] = ()


def exhibits(analysis: Analysis) -> Exhibits:
    """What cannot be computed for this model is left out, with the reason."""
    watched, indices = experiments.watched(analysis), sensitivity(analysis)
    until = experiments.telling_horizon(analysis)
    run, no_run = _tried(lambda: simulate(analysis.written, until=until, points=experiments.POINTS))
    if analysis.model.missing_values:
        return Exhibits(watched, indices, no_run=no_run)
    small = len(analysis.model.states) <= LARGEST
    diagram, no_diagram = _tried(lambda: bifurcation_diagram(analysis)) if small else (None, ())
    r0_map, regions = _maps(analysis, indices, diagram)
    if run is None:
        return Exhibits(watched, indices, diagram, r0_map, regions, no_diagram=no_diagram, no_run=no_run)
    scenarios, no_run = _tried(lambda: _scenarios(analysis, run, small))
    until = min(float(run.t[-1]), experiments.affordable(analysis.written))
    variation, _ = _tried(lambda: _variation(analysis, until))
    plane = experiments.portrait_axes(analysis)
    until = experiments.telling_horizon(analysis, plane) or until
    portrait, _ = (
        _tried(lambda: experiments.portrait(analysis, *plane, until)) if small and plane[0] != plane[1] else (None, ())
    )
    uncertain = any(parameter.distribution for parameter in analysis.written.parameters)
    spread, unsampled = _tried(lambda: uncertainty(analysis.written)) if uncertain else (None, ())
    simulated = (run, scenarios or (), variation, portrait, spread)
    return Exhibits(watched, indices, diagram, r0_map, regions, *simulated, no_diagram, (*no_run, *unsampled))


def _tried(task: Callable[[], T]) -> tuple[T | None, tuple[Diagnostic, ...]]:
    try:
        return task(), ()
    except EpiproofError as error:
        return None, error.diagnostics


def _maps(
    analysis: Analysis, indices: Sensitivity, diagram: BifurcationDiagram | None
) -> tuple[ReproductionMap | None, StabilityMap | None]:
    """The map of R0 where R0 tells which equilibrium is stable, and otherwise the map of stability."""
    if len(analysis.model.values) < 2:
        return None, None
    first = diagram.parameter if diagram else varied_parameter(analysis)
    second = second_parameter(indices, first)
    across = Axis(first, diagram.between if diagram else usual_range(analysis, first))
    up = Axis(second, usual_range(analysis, second))
    if diagram and (len(analysis.structure.diseases) > 1 or any(point.kind != "branch" for point in diagram.points)):
        return None, stability_map(analysis, across, up, rows=9, refinements=3)
    r0 = analysis.r0
    if r0 and r0.value and r0.formula is not None and r0.formula.has(first, second):
        return reproduction_map(analysis, across, up), None
    return None, None


def _scenarios(analysis: Analysis, own: Trajectory, small: bool) -> tuple[Scenario, ...]:
    def examined(model: Model) -> Scenario:
        run = own if model.scenario == own.model.scenario else experiments.drawn_run(model, own.t[-1])
        if not small or model.events or any(rate.has(TIME) for rate in model.rates):
            return Scenario(run, None, None)
        context = prepare(model)[0]
        instance = Instance(context, context.model.values)
        states = instance.steady.states
        stable = tuple(name_of_face(context, support(state)) for state in states if instance.growth(state) == -1)
        return Scenario(
            run, as_float(instance.generation.r0) if instance.generation else None, stable if states else None
        )

    return tuple(map(examined, experiments.scenario_models(analysis.written))) if analysis.written.scenarios else ()


def _variation(analysis: Analysis, until: float | None) -> experiments.Variation:
    parameter = varied_parameter(analysis)
    return experiments.variation(analysis.written, parameter, experiments.usual_values(analysis, parameter), until)
