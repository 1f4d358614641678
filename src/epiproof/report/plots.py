"""Any one figure of a model, by its name."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from sympy import Symbol

from epiproof.analysis.analyze import analyze
from epiproof.analysis.context import Context
from epiproof.analysis.results import Analysis
from epiproof.analysis.sensitivity import sensitivity
from epiproof.model.catalogue import reports as errors
from epiproof.model.catalogue.names import NOT_A_COMPARTMENT
from epiproof.model.diagnostics import Diagnostic, InputError
from epiproof.model.model import Model
from epiproof.model.values import find_symbol, require_values
from epiproof.numerics.simulation import simulate
from epiproof.report.figures import bifurcation, maps, phase, trajectory
from epiproof.report.figures.diagram.drawing import compartment_diagram
from epiproof.report.figures.sensitivity import index_bars
from epiproof.report.figures.style import render, styled
from epiproof.report.output import write_figure
from epiproof.studies import experiments
from epiproof.studies.bifurcation import bifurcation_diagram, checked_range, usual_range, varied_parameter
from epiproof.studies.maps import Axis, reproduction_map, second_parameter, stability_map
from epiproof.text.document import Figure
from epiproof.text.messages import Language

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Drawing

Name: TypeAlias = str | Symbol
Vary: TypeAlias = Name | Sequence[Name] | Mapping[Any, Sequence[float] | None]
_LARGEST_DIAGRAM = 60  # compartments


@dataclass(frozen=True, repr=False)
class Plot:
    """A figure that shows itself in a notebook. `result` is what it draws, such as a bifurcation diagram."""

    block: Figure
    result: Any = None
    diagnostics: tuple[Diagnostic, ...] = ()

    def save(self, path: str | os.PathLike[str], *, language: Language = "en") -> Path:
        """As .png, .svg or .pdf; the compartment diagram also as .tex or .tikz."""
        return write_figure(self.block, path, language)

    def figure(self, *, language: Language = "en") -> Drawing:
        """A new Matplotlib figure, to be changed at will."""
        with styled():
            return self.block.draw(language)

    def _repr_svg_(self) -> str:
        return render(self.block, "svg").decode()

    def __repr__(self) -> str:
        return f"<Plot {self.block.name}>"


def plot(
    model: Model | Analysis,
    kind: str = "series",
    *,
    vary: Vary = (),
    show: Name | Sequence[Name] = (),
    until: float | None = None,
    log: bool = False,
) -> Plot:
    """One of: series, diagram, scenarios, vary, phase, sensitivity, bifurcation, r0-map and stability-map.

    `vary` names parameters, or maps each to its range (for the kind "vary", to its values). `show` names compartments.
    """
    if kind not in _KINDS:
        raise InputError(errors.UNKNOWN_FIGURE.at(kind=kind, names=tuple(_KINDS)))
    make, most_varied, options = _KINDS[kind]
    varied = dict(vary) if isinstance(vary, Mapping) else dict.fromkeys(_several(vary))
    given = {"vary": len(varied) > most_varied, "show": bool(show), "until": until is not None, "log": log}
    if unused := [name for name, is_given in given.items() if is_given and name not in options]:
        raise InputError(errors.UNUSED_SETTING.at(kind=kind, name=unused[0]))
    return make(_Request(model, list(varied.items()), _several(show), until, log))


def _several(names: Name | Sequence[Name]) -> list[Name]:
    return [names] if isinstance(names, str | Symbol) else list(names)


@dataclass
class _Request:
    source: Model | Analysis
    varied: list[tuple[Name, Sequence[float] | None]]
    names: list[Name]
    until: float | None
    log: bool

    @property
    def model(self) -> Model:
        return self.source.written if isinstance(self.source, Analysis) else self.source

    @cached_property
    def analysis(self) -> Analysis:
        require_values(self.model)
        return self.source if isinstance(self.source, Analysis) else analyze(self.source, proofs=False)

    @cached_property
    def shown(self) -> list[Symbol]:
        symbols = [find_symbol(self.model, name) for name in self.names]
        if strangers := [symbol for symbol in symbols if symbol not in self.model.states]:
            raise InputError(NOT_A_COMPARTMENT.at(name=strangers[0].name, names=self.model.states))
        return list(dict.fromkeys(symbols))

    @property
    def watched(self) -> Sequence[Symbol]:
        return self.shown or experiments.watched(self.analysis)

    def horizon(self, shown: Sequence[Symbol]) -> float | None:
        return experiments.telling_horizon(self.analysis, shown) if self.until is None else self.until

    def parameter(self, place: int = 0) -> tuple[Symbol, Sequence[float] | None]:
        if place < len(self.varied):
            name, values = self.varied[place]
            return varied_parameter(self.analysis, name), values
        if place:
            return second_parameter(sensitivity(self.analysis), self.parameter()[0]), None
        return varied_parameter(self.analysis), None

    def axes(self) -> tuple[Axis, Axis]:
        across, up = (
            Axis(symbol, usual_range(self.analysis, symbol) if ends is None else checked_range(symbol, ends))
            for symbol, ends in map(self.parameter, (0, 1))
        )
        if across.parameter == up.parameter:
            raise InputError(errors.NEEDS_TWO.at())
        return across, up


def _series(request: _Request) -> Plot:
    run = simulate(request.model, until=request.until, points=experiments.POINTS)
    return Plot(trajectory.time_series(run, log=request.log, show=request.shown), run, run.diagnostics)


def _diagram(request: _Request) -> Plot:
    model = request.model
    if len(model.states) > _LARGEST_DIAGRAM:
        raise InputError(errors.DIAGRAM_TOO_LARGE.at(count=len(model.states), most=_LARGEST_DIAGRAM))
    context = Context(model)
    return Plot(compartment_diagram(model, context.flows, context.infection.infected), context.flows)


def _scenarios(request: _Request) -> Plot:
    if not request.model.scenarios:
        raise InputError(errors.NO_SCENARIOS.at())
    models = experiments.scenario_models(request.model)
    runs = tuple(simulate(model, until=request.until, points=experiments.POINTS) for model in models)
    notes = tuple(dict.fromkeys(note for run in runs for note in run.diagnostics))
    return Plot(trajectory.scenarios(runs, request.shown, log=request.log), runs, notes)


def _vary(request: _Request) -> Plot:
    parameter, values = request.parameter()
    chosen = experiments.usual_values(request.analysis, parameter) if values is None or not len(values) else values
    found = experiments.variation(request.model, parameter, chosen, request.horizon(request.shown))
    notes = tuple(dict.fromkeys(note for _, run in found.runs for note in run.diagnostics))
    return Plot(trajectory.varied(found, request.shown, log=request.log), found, notes)


def _phase(request: _Request) -> Plot:
    plane = request.shown or experiments.portrait_axes(request.analysis)
    if len(plane) != 2 or plane[0] == plane[1]:
        raise InputError(errors.NEEDS_TWO.at())
    found = experiments.portrait(request.analysis, plane[0], plane[1], request.horizon(plane))
    return Plot(phase.phase_portrait(found), found, found.orbits[0].diagnostics)


def _sensitivity(request: _Request) -> Plot:
    found = sensitivity(request.analysis)
    if (bars := index_bars(found, request.watched)) is None:
        raise InputError(errors.NO_INDICES.at())
    return Plot(bars, found, found.diagnostics)


def _bifurcation(request: _Request) -> Plot:
    parameter, between = request.parameter()
    found = bifurcation_diagram(request.analysis, parameter, between=between)
    return Plot(bifurcation.branches(found, request.shown or found.present(request.watched)), found, found.diagnostics)


def _r0_map(request: _Request) -> Plot:
    found = reproduction_map(request.analysis, *request.axes())
    return Plot(maps.reproduction_contours(found), found)


def _stability_map(request: _Request) -> Plot:
    found = stability_map(request.analysis, *request.axes())
    return Plot(maps.stability_regions(found), found)


# Each kind's maker, how many parameters it varies, and its other options.
_KINDS: dict[str, tuple[Callable[[_Request], Plot], int, tuple[str, ...]]] = {
    "series": (_series, 0, ("show", "until", "log")),
    "diagram": (_diagram, 0, ()),
    "scenarios": (_scenarios, 0, ("show", "until", "log")),
    "vary": (_vary, 1, ("show", "until", "log")),
    "phase": (_phase, 0, ("show", "until")),
    "sensitivity": (_sensitivity, 0, ("show",)),
    "bifurcation": (_bifurcation, 1, ("show",)),
    "r0-map": (_r0_map, 2, ()),
    "stability-map": (_stability_map, 2, ()),
}
