"""A model's solution in time."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Integral
from typing import TypeVar

import numpy as np
from sympy import Symbol

from epiproof.model.catalogue.simulation import BAD_SETTING, DEFAULT_HORIZON
from epiproof.model.diagnostics import Diagnostic, InputError
from epiproof.model.model import Model
from epiproof.numerics.evaluator import evaluator
from epiproof.numerics.functions import Array
from epiproof.numerics.integration import integrate
from epiproof.numerics.system import System
from epiproof.text.display import Shown

Item = TypeVar("Item")
_DEFAULT_HORIZON = 100.0
_MANY = 200  # compartments beyond which each step of a stiff run is dear
_MOST_VALUES = 50_000_000


@dataclass(frozen=True, eq=False, repr=False)
class Trajectory(Shown):
    """`trajectory["I"]` holds the values of I at the times `trajectory.t`."""

    model: Model
    t: Array
    series: Mapping[str, Array]
    diagnostics: tuple[Diagnostic, ...] = ()

    def __getitem__(self, name: str | Symbol) -> Array:
        return named(self.series, name)

    def __repr__(self) -> str:
        return f"<Trajectory of {', '.join(self.series)} at {len(self.t)} times to t = {self.t[-1]:g}>"


def simulate(model: Model, *, until: float | None = None, points: int = 201) -> Trajectory:
    """Solve the equations from the initial values, and return the solution at `points` even times from 0 to `until`.

    `until` defaults to the model's `time:`. Pulses and switches are located, and each compartment is accurate
    relative to its own size. One that really turns negative is kept so, with a warning in `diagnostics`.
    """
    times, notes = time_grid(model, until, points)
    system = System.of(model, outputs=model.reported)
    solution = integrate(system, times, tolerance=1e-10 if len(model.states) <= _MANY else 1e-8)
    reported = system.function(system.outputs)(times, solution.all_states.T)
    names = [symbol.name for symbol in (*model.states, *model.reported)]
    series = dict(zip(names, [*solution.states.T, *reported], strict=True))
    return Trajectory(model, times, series, (*solution.diagnostics, *notes))


def time_grid(model: Model, until: float | None, points: int) -> tuple[Array, tuple[Diagnostic, ...]]:
    """Even times from 0, and a note if the end had to be guessed."""
    notes: tuple[Diagnostic, ...] = ()
    if until is None and model.horizon is None:
        until, notes = _DEFAULT_HORIZON, (DEFAULT_HORIZON.at(time=_DEFAULT_HORIZON),)
    end = float(evaluator([model.horizon], model=model).on_floats()[0] if until is None else until)
    require_between("until", end, 1e-12, 1e12)
    require_between("points", points, 2, _MOST_VALUES // max(len(model.compartments), 50))
    times = np.arange(points) * end / (points - 1)
    times[-1] = end
    return times, notes


def require_between(name: str, value: float, low: float, high: float) -> None:
    """Whole-number limits ask for a whole number."""
    if not low <= value <= high or (isinstance(low, int) and not isinstance(value, Integral)):
        raise InputError(BAD_SETTING.at(name=name, value=str(value), low=low, high=high))


def named(series: Mapping[str, Item], name: str | Symbol) -> Item:
    if str(name) not in series:
        raise KeyError(f"{str(name)!r} is not one of {', '.join(series)}")
    return series[str(name)]
