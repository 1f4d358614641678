"""The simulations that a chapter shows: each scenario, one parameter at several values, and a phase portrait."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from sympy import Symbol

from epiproof.analysis.critical import allowed_range
from epiproof.analysis.results import Analysis
from epiproof.model.diagnostics import ComputationError
from epiproof.model.model import BASE, TIME, Model
from epiproof.model.values import in_scenario, with_values
from epiproof.numerics.evaluator import evaluator, rate_jacobian, right_hand_side
from epiproof.numerics.functions import Array
from epiproof.numerics.integration import integrate
from epiproof.numerics.simulation import Trajectory, time_grid
from epiproof.numerics.system import System
from epiproof.studies.bifurcation import thresholds

POINTS = 1201
_STARTS = ((0.15, 0.1), (0.55, 0.04), (1, 0.1), (1, 0.6), (0.7, 1), (0.3, 0.85), (0.05, 0.5))  # shares of the frame


@dataclass(frozen=True, eq=False)
class Variation:
    parameter: Symbol
    runs: tuple[tuple[float, Trajectory], ...]


@dataclass(frozen=True, eq=False)
class Portrait:
    analysis: Analysis
    across: Symbol
    up: Symbol
    orbits: tuple[Trajectory, ...]  # the first starts from the model's own initial values
    field: tuple[Array, Array, Array, Array] | None  # x, y, dx/dt and dy/dt on a grid, in a model of two compartments


def scenario_models(model: Model) -> list[Model]:
    """The file's own values first. The scenario that `model` is in keeps any value set on top of it."""
    return [in_scenario(model, name) for name in (BASE, *(scenario.name for scenario in model.scenarios))]


def watched(analysis: Analysis) -> tuple[Symbol, ...]:
    """For each disease, the compartment that stands for it: an infectious one that no other disease shares."""
    model, structure = analysis.model, analysis.structure
    infectious = set().union(
        *(model.expand(flow.rate).as_numer_denom()[0].free_symbols for flow in structure.infections)
    )
    chosen = []
    for disease in structure.diseases:
        shared = {state for other in structure.diseases if other is not disease for state in other.compartments}
        chosen.append(
            min(disease.compartments, key=lambda s: (s in shared, s not in infectious, model.states.index(s)))
        )
    return tuple(dict.fromkeys(chosen)) or (_drawn_into(analysis),)


def _drawn_into(analysis: Analysis) -> Symbol:
    """Without an infected set: the first compartment that drives a flow between two others."""
    model = analysis.model
    moves = [flow for flow in analysis.structure.flows if flow.source and flow.target]
    drivers = set().union(*(model.expand(flow.rate).free_symbols - {flow.source} for flow in moves))
    return next((state for state in model.states[1:] if state in drivers), model.states[-1])


def affordable(model: Model) -> float:
    """How long a run may be when many are made: the work grows with its length, counted in the fastest rate."""
    start = evaluator((model.initial_state or {}).values(), model=model)()
    fastest = np.abs(np.nan_to_num(np.diag(rate_jacobian(model)(0.0, start)), posinf=0, neginf=0)).max()
    return float(f"{2000 / fastest:.1g}") if fastest else 1000.0


def telling_horizon(analysis: Analysis, shown: Sequence[Symbol] = ()) -> float | None:
    """For a model without a `time:` line: long enough for the disease to settle, or to show a few cycles."""
    model = analysis.written
    if (
        model.horizon is not None
        or model.initial_state is None
        or model.missing_values
        or analysis.model.rates != model.rates
    ):
        return None
    leading = [max(p.eigenvalues, key=lambda value: value.real) for p in analysis.equilibria if p.eigenvalues]
    slowest = [5 / -value.real for value in leading if value.real < 0]
    cycles = [8 * math.pi / abs(value.imag) for value in leading if value.real > 0 and value.imag]
    longest = affordable(model) / 2
    try:
        run = drawn_run(model, min(max([*slowest, *cycles], default=longest), longest), crowding=3)
    except ComputationError:
        return None
    distances = [np.abs(run[state] - run[state][-1]) / (run[state].max() or 1) for state in shown or watched(analysis)]
    unsettled = run.t[np.max(distances, axis=0) > 0.02]
    return float(f"{1.5 * unsettled[-1]:.1g}") if unsettled[1:].size else min(longest, 100)


def drawn_run(model: Model, until: float | None = None, *, crowding: int = 1) -> Trajectory:
    """Accurate enough for a figure. With `crowding` above 1 the times are densest at the start."""
    even, _ = time_grid(model, until, POINTS)
    times = even[-1] * (even / even[-1]) ** crowding
    solution = integrate(System.of(model), times, tolerance=1e-7)
    series = dict(zip(map(str, model.states), solution.states.T, strict=True))
    return Trajectory(model, times, series, solution.diagnostics)


def usual_values(analysis: Analysis, parameter: Symbol) -> list[float]:
    """Up to four values that include the given one and lie on both sides of the threshold."""
    value = float(analysis.model.values[parameter])
    low, high = allowed_range(analysis.model, parameter)
    nearest = min(thresholds(analysis, parameter), key=lambda point: abs(point - value), default=value or 1.0)
    wanted = (0.7 * nearest, 1.3 * nearest, 2 * nearest if value < 1.6 * nearest else (nearest * value) ** 0.5 * 1.3)
    others = {float(f"{candidate:.2g}") for candidate in wanted if low < candidate < high}
    others = {other for other in others if abs(other - value) > 0.15 * abs(value)}
    return sorted({value, *(others or {float(f"{(low + value) / 2:.2g}")})})


def variation(model: Model, parameter: Symbol, values: Sequence[float], until: float | None = None) -> Variation:
    runs = ((value, drawn_run(with_values(model, {parameter: value}), until)) for value in values)
    return Variation(parameter, tuple(runs))


def portrait_axes(analysis: Analysis) -> tuple[Symbol, Symbol]:
    """Two diseases against each other, or one against the compartment that it infects."""
    first, *others = watched(analysis)
    if others:
        return first, others[0]
    sources = [flow.source for flow in analysis.structure.infections if flow.source not in (None, first)]
    return next(iter([*sources, *(state for state in analysis.model.states if state != first), first])), first


def portrait(analysis: Analysis, across: Symbol, up: Symbol, until: float | None = None) -> Portrait:
    """Orbits from the initial values and from points around them, all with the same conserved totals."""
    model = analysis.written
    own = drawn_run(model, until, crowding=2)
    reach = [
        1.1 * max(own[s].max(), *(point.state[s.name] for point in analysis.equilibria), 0) or 1 for s in (across, up)
    ]
    orbits = [own]
    for shares in _STARTS:
        start = {state: float(own[state][-1 if state not in (across, up) else 0]) for state in model.states}
        start |= {state: share * size for state, share, size in zip((across, up), shares, reach, strict=True)}
        with suppress(ComputationError):
            orbit = drawn_run(with_values(model, _on_level(analysis, own, start)), until, crowding=2)
            orbits += [orbit] if all(series.min() >= -1e-9 for series in orbit.series.values()) else []
    return Portrait(analysis, across, up, tuple(orbits), _field(model, across, reach))


def _on_level(analysis: Analysis, own: Trajectory, start: dict[Symbol, float]) -> dict[Symbol, float]:
    """Scaled so that each conserved total is the model's own, and each bounded one within its bound."""
    model, structure = analysis.model, analysis.structure
    for total in (*structure.region, *structure.conserved):
        size = evaluator([total.expression], model.states, model=model)
        now, first = size(list(start.values()))[0], size([own[state][0] for state in model.states])[0]
        wanted = first if total in structure.conserved else min(now, max(first, total.value or now))
        members = model.expand(total.expression).free_symbols
        start = {state: value * wanted / now if state in members and now else value for state, value in start.items()}
    return start


def _field(model: Model, across: Symbol, reach: list[float]) -> tuple[Array, Array, Array, Array] | None:
    if len(model.states) != 2 or any(rate.has(TIME) for rate in model.rates):
        return None
    x, y = np.meshgrid(*(np.linspace(0.03, 1, 16) * size for size in reach))
    order = slice(None) if across == model.states[0] else slice(None, None, -1)
    dx, dy = right_hand_side(model)(0.0, np.array([x, y][order]))[order]
    return x, y, dx, dy
