"""Quick, repeated solutions of one system, with the derivatives of its states in the parameters."""

from __future__ import annotations

import warnings
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.integrate import ODEintWarning, odeint

from epiproof.model.diagnostics import ComputationError
from epiproof.numerics.derivatives import along
from epiproof.numerics.functions import Array, Function, Jacobian
from epiproof.numerics.graph import ordered, variables
from epiproof.numerics.integration import LSODA_LOCK, integrate
from epiproof.numerics.schedule import schedule_of
from epiproof.numerics.system import CLOCK, System

_MOST_STEPS = 3000  # between two times; a search tries many absurd values, and must not linger on them
_SHALLOW, _DEEP = 1e-3, 1e-40  # of the least initial value: below this, errors are absolute


class Solver:
    """Each method gives None where the equations cannot be solved. `times` increase from 0."""

    def __init__(self, system: System, times: Array) -> None:
        self.system, self.times = system, times
        self.depth = _SHALLOW
        self._careful = bool(system.jumps or system.state_switches)
        moving_switch = not set(ordered(system.time_switches)).isdisjoint(system.parameters)
        # The sensitivity equations do not hold across a jump whose time depends on the parameters.
        self.differentiable = not self._careful and not moving_switch
        self._known_stops: list[float] | None = None

    def follow_troughs(self) -> None:
        self.depth = _DEEP

    def states(self, values: Array, tolerance: float) -> Array | None:
        """A row for each time."""
        if self._careful:
            return self.careful_states(values, tolerance)
        start = self.system.start(values)
        return self._solve(self.system.field, start, [values], tolerance, self._floors(start, 0))

    def careful_states(self, values: Array, tolerance: float) -> Array | None:
        try:
            return integrate(self.system, self.times, values, tolerance=tolerance).all_states
        except ComputationError:
            return None

    def sensitivities(self, values: Array, stretch: Array, tolerance: float) -> tuple[Array, Array] | None:
        """The states, and by time, parameter and state their derivatives, each multiplied by its `stretch`."""
        start = self.system.start(values)
        extended = np.r_[start, (self._start_slopes(values) * stretch).T.ravel()]
        rows = self._solve(self._extended, extended, [values, stretch], tolerance, self._floors(start, len(values)))
        if rows is None:
            return None
        return rows[:, : len(start)], rows[:, len(start) :].reshape(len(rows), len(values), len(start))

    @cached_property
    def _start_slopes(self) -> Jacobian:
        return Jacobian(self.system.initial, self.system.parameters, self.system.parameters)

    @cached_property
    def _extended(self) -> Function:
        """The equations, followed by their forward sensitivity equations."""
        system = self.system
        stretch = variables("stretch", len(system.parameters))
        states, rates = list(system.states), list(system.rates)
        for index, parameter in enumerate(system.parameters):
            slopes = variables(f"sensitivity {index}", len(system.states))
            rates += along(system.rates, dict(zip(system.states, slopes, strict=True)) | {parameter: stretch[index]})
            states += slopes
        return Function(rates, CLOCK, states, system.parameters, stretch)

    def _floors(self, start: Array, parameters: int) -> Array:
        least = np.min(np.abs(start), where=start != 0, initial=1.0)
        return least * np.r_[np.full(len(start), self.depth), np.ones(len(start) * parameters)]

    def _stops(self, values: Array) -> list[float]:
        if not self.system.timed - {CLOCK}:
            return []
        schedule, until = schedule_of(self.system), float(self.times[-1])
        if self._known_stops is None or schedule.varies:
            column = values[:, None]
            self._known_stops = schedule.stops(until, column, schedule.switches(until, column)).times.tolist()
        return self._known_stops

    def _solve(
        self, field: Function, y: Array, constants: list[Array], tolerance: float, floors: Array
    ) -> Array | None:
        if not np.isfinite(y).all():
            return None
        evaluate: Any = field if field.large else field.on_floats
        held = [constant.tolist() for constant in constants]

        def rates(t: float, y: Array, first: float, last: float) -> Any:
            return evaluate(first if t < first else last if t > last else t, y.tolist(), *held)

        rows = np.tile(y, (len(self.times), 1))
        settings = {"rtol": tolerance, "atol": tolerance * floors, "mxstep": _MOST_STEPS, "tfirst": True}
        with LSODA_LOCK, warnings.catch_warnings():
            warnings.simplefilter("error", ODEintWarning)
            try:
                for start, end in pairwise([0.0, *self._stops(constants[0]), float(self.times[-1])]):
                    margin = 1e-11 * (end - start)  # keeps each stretch on its own side of a switch
                    within = (self.times > start + margin) & (self.times <= end + margin)
                    times = np.r_[start, np.minimum(self.times[within], end), end]
                    solved = odeint(rates, y, times, (start + margin, end - margin), **settings)
                    rows[within], y = solved[1:-1], solved[-1]
            except (ODEintWarning, ArithmeticError, ValueError, ComputationError):
                return None
        return rows if np.isfinite(rows).all() else None
