"""One careful solution of a system: LSODA from switch to switch, with errors relative to each state's own size."""

from __future__ import annotations

import threading
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.integrate import LSODA

from epiproof.model.catalogue.simulation import SLIDING
from epiproof.model.diagnostics import Diagnostic
from epiproof.numerics.functions import Array
from epiproof.numerics.schedule import RESOLUTION, schedule_of
from epiproof.numerics.switching import Modes, held_system
from epiproof.numerics.system import System
from epiproof.numerics.watch import Watch, rounding

LSODA_LOCK = threading.RLock()  # before SciPy 1.17, LSODA keeps its state in global variables
_RESTART_COST = 50  # in steps
_JACOBIAN_AGE = 200  # steps
_MOST_FAILURES = 50
_LONGEST_CASCADE = 100


@dataclass(frozen=True)
class Solution:
    states: Array  # a row for each time, a column for each compartment and total
    all_states: Array  # with the parameters that events change
    corners: Array  # a row for each side of each switch: the time, then all states
    diagnostics: tuple[Diagnostic, ...]


def integrate(system: System, times: ArrayLike, parameters: ArrayLike = (), *, tolerance: float = 1e-10) -> Solution:
    """The states at `times`, which do not decrease, from the initial state at time 0."""
    values = np.asarray(parameters, dtype=float)
    return integrate_from(system, system.start(values), np.asarray(times, dtype=float), values, tolerance)


def integrate_from(system: System, start: Array, times: Array, parameters: Array, tolerance: float) -> Solution:
    with LSODA_LOCK, warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.filterwarnings("ignore", "lsoda", UserWarning)
        return _Run(system, start, times, parameters, tolerance).solution()


class _Run:
    def __init__(self, system: System, start: Array, times: Array, parameters: Array, tolerance: float) -> None:
        self.system, self.times, self.parameters, self.tolerance = system, times, parameters, tolerance
        self.t, self.y, self.until = 0.0, start.copy(), float(times[-1])
        self.held = held_system(system)
        self.modes = Modes(self.held, parameters, start)
        self.watch = Watch(system, np.nan_to_num(start), self.until)
        self.truths = np.array([not jump.fires_at_start for jump in system.jumps], dtype=bool)
        self.rows, self.recorded = np.empty((len(times), len(start))), 0
        self.corners: list[Array] = []
        self.sliding: tuple[Diagnostic, ...] = ()
        self.failures, self.differenced = 0, (np.inf, 0, np.empty(0))

    def solution(self) -> Solution:
        if not np.isfinite(self.y).all():
            raise self.watch.undefined(0.0, self.y)
        schedule, column = schedule_of(self.system), self.parameters[:, None]
        switches = schedule.switches(self.until, column)
        stops = schedule.stops(self.until, column, switches).times
        self._fire()
        self._record_instant()
        for start, end in pairwise([0.0, *switches.times.tolist(), self.until]) if self.until else ():
            self._switch(self._timed_modes((start + end) / 2))
            inside = stops[np.searchsorted(stops, start, "right") : np.searchsorted(stops, end, "left")]
            for stop, longest_step in _stretches([start, *inside.tolist(), end]):
                while self.t < stop:
                    self._solve(stop, longest_step)
        self._switch(self._timed_modes(self.until))
        # What is negative through rounding alone is zero; what is really negative stays.
        self.rows[(self.rows < 0) & (self.rows > -rounding(self.watch.peaks)) & ~self.watch.negative()] = 0
        changed = {place for jump in self.system.jumps for place in jump.places if place >= self.system.compartments}
        states = self.rows[:, : len(self.y) - len(changed)]
        return Solution(states, self.rows, np.array(self.corners), (*self.watch.diagnostics(), *self.sliding))

    def _timed_modes(self, t: float) -> dict[int, float]:
        modes, first = self.held.free_modes(t, self.y, self.parameters), self.held.watched
        return {int(k): modes[k] for k in first + np.flatnonzero(modes[first:] != self.modes.values[first:])}

    def _solve(self, stop: float, longest_step: float) -> None:
        """Go towards `stop` until the solver has to start afresh."""
        origin = self.t  # the solver counts from here, so that its first steps can be very short
        solver = self._solver(stop - origin, longest_step)
        restart = False
        while not restart and solver.status == "running":
            solver.step()
            if solver.status == "failed" or not np.isfinite(solver.y).all():
                self._fail(solver.y)
                return
            restart = self._accept(solver, origin, stop if solver.status == "finished" else origin + solver.t)
            restart |= self.watch.count(1, self.t, self.y, self._rates, self.tolerance)

    def _solver(self, length: float, longest_step: float) -> LSODA:
        self.watch.count(_RESTART_COST, self.t, self.y, self._rates, self.tolerance)
        rates = self._rates(self.t, self.y)
        if not np.isfinite(rates).all():
            raise self.watch.undefined(self.t, rates)
        floors = self.watch.floors(self.y)
        for switch in self.modes.slides:
            places = self.held.states_in(switch)
            floors[places] = np.maximum(floors[places], 1e-3 * self.watch.peaks[places].max(initial=0))
        first_step = 1e-6 / max(np.max(np.abs(rates) / (np.abs(self.y) + floors)), 1 / length)
        origin, quick = self.t, None if self.modes.slides or self.held.field.large else self.held.field.on_floats
        held = self.parameters.tolist(), self.modes.values.tolist()

        def field(s: float, y: Array) -> Any:
            try:
                return quick(origin + s, y.tolist(), *held) if quick else self._rates(origin + s, y)
            except (ArithmeticError, ValueError):
                return self._rates(origin + s, y)

        return LSODA(
            field,
            0.0,
            self.y.copy(),
            length,
            first_step=min(max(first_step, 1e-100 * length), length),
            max_step=longest_step,
            rtol=self.tolerance,
            atol=self.tolerance * floors,
            jac=None if self.modes.slides else lambda s, y: self._jacobian(origin + s, y),
        )

    def _rates(self, t: float, y: Array) -> Array:
        rates = self.modes.rates(t, y)
        if not np.isfinite(rates).all():  # a trial step went past a switch that guards a root or a quotient
            rates = self.system.field(t, y, self.parameters)
        if not np.isfinite(rates).all() and not self.watch.negative().any():  # or just below zero
            rates = self.system.field(t, np.maximum(y, 0), self.parameters)
        return rates

    def _jacobian(self, t: float, y: Array) -> Array:
        held = self.parameters, self.modes.values
        matrix = self._differences(t, y) if self.held.field.large else self.held.jacobian(t, y, *held)
        # Rounding in the linear algebra must not seed a compartment that is empty.
        return np.where(np.isfinite(matrix) & ((y != 0) | (self._rates(t, y) != 0)), matrix, 0)

    def _differences(self, t: float, y: Array) -> Array:
        """A large Jacobian is differenced in less time than it is derived, and serves until a step is retried."""
        asked, made, matrix = self.differenced
        if self.watch.steps - asked < 2 or self.watch.steps - made > _JACOBIAN_AGE:
            steps = 1e-7 * np.maximum(np.abs(y), 1e-3 * (self.watch.peaks.max() or 1))
            points = np.column_stack([y, y[:, None] + np.diag(steps)])
            rates = self.held.field(t, points, self.parameters, self.modes.values)
            made, matrix = self.watch.steps, (rates[:, 1:] - rates[:, :1]) / steps
        self.differenced = self.watch.steps, made, matrix
        return matrix

    def _fail(self, reached: Array) -> None:
        self.failures += 1
        if self.failures > _MOST_FAILURES:
            if np.isfinite(reached).all() or np.abs(self.y).max() > 1e30:
                raise self.watch.stalled(self.t, self.y)
            raise self.watch.undefined(self.t, reached)

    def _accept(self, solver: LSODA, origin: float, t: float) -> bool:
        """Move to the end of the solver's step, or to a switch within it. True if the solver must start afresh."""
        y, step = solver.y.copy(), (solver.t_old, solver.t)
        dense = solver.dense_output()
        switch = _first(lambda s: self.modes.due(origin + s, dense(s)), *step) if self.held.watched else None
        if switch:
            t, y = min(t, origin + switch[1]), dense(switch[1])
            changes = self.modes.due(origin + switch[1], y)
            y[(y < 0) & (dense(switch[0]) >= 0)] = 0  # the switch is at this compartment's emptying
        for place in np.flatnonzero((y < 0) & (self.y >= 0)).tolist() if y.min() < 0 else ():
            self.watch.crossed_zero(place, origin + _first_negative(dense, place, *step))
        reached = int(self.times.searchsorted(t - RESOLUTION * self.until))
        if reached > self.recorded:
            self.rows[self.recorded : reached] = dense(self.times[self.recorded : reached] - origin).T
            self.recorded = reached
        restart = self.watch.see(t, y, self.y)
        self.t, self.y = t, y
        if switch:
            self._cross(changes)
        return restart or bool(switch)

    def _cross(self, changes: dict[int, float]) -> None:
        previous = self.modes.values.copy()
        released = {switch for switch in changes if self.modes.slides.pop(switch, None)}
        for switch in changes.keys() - released - self._switch(changes):
            self.modes.slide_if_trapped(self.t, self.y, switch, previous[switch])
        if self.modes.slides and not self.sliding:
            self.sliding = (SLIDING.at(time=self.t),)

    def _switch(self, changes: dict[int, float]) -> set[int]:
        """Change modes, by way of the instant on the threshold. Returns the switches that a jump has overtaken."""
        old = self.modes.values
        instant = {k: max(old[k], new) if self.held.floors[k] else 0.0 for k, new in changes.items()}
        overtaken: set[int] = set()
        self.corners.append(np.r_[self.t, self.y])
        for stage in (instant, changes):
            before = self.modes.gaps(self.t, self.y)[0]
            for switch in stage.keys() - overtaken:
                self.modes.values[switch] = stage[switch]
            overtaken |= self.modes.settle(self.t, self.y, before) | self._fire()
            self._record_instant()
        self.corners.append(np.r_[self.t, self.y])
        return overtaken

    def _fire(self) -> set[int]:
        moved: set[int] = set()
        for _ in range(_LONGEST_CASCADE):
            truths = self.held.triggers(self.t, self.y, self.parameters, self.modes.values) > 0
            firing, self.truths = np.flatnonzero(truths & ~self.truths), truths
            if not len(firing):
                return moved
            before, y = self.modes.gaps(self.t, self.y)[0], self.y.copy()
            for event in firing:
                y[list(self.system.jumps[event].places)] = self.held.assignments[event](self.t, self.y, self.parameters)
            if not np.isfinite(y).all():
                raise self.watch.undefined(self.t, y)
            for place in np.flatnonzero((y < 0) & (self.y >= 0)).tolist():
                self.watch.crossed_zero(place, self.t)
            self.y = y
            moved |= self.modes.settle(self.t, y, before)
        raise self.watch.stalled(self.t, self.y)

    def _record_instant(self) -> None:
        reached = max(self.recorded, int(np.searchsorted(self.times, self.t + RESOLUTION * self.until, "right")))
        self.rows[self.recorded : reached], self.recorded = self.y, reached


def _stretches(stops: list[float]) -> Iterator[tuple[float, float]]:
    """Ends and longest steps of stretches that honour `stops` with few restarts of the solver."""
    first, shortest = 0, np.inf
    for index, (start, end) in enumerate(pairwise(stops)):
        if (end - stops[first]) / min(shortest, end - start) > _RESTART_COST + 4 * (index - first):
            yield start, shortest
            first, shortest = index, np.inf
        shortest = min(shortest, end - start)
    yield stops[-1], shortest


def _first_negative(solution: Callable[[float], Array], place: int, start: float, end: float) -> float:
    return (_first(lambda s: solution(s)[place] < 0, start, end) or (start, end))[1]


def _first(holds: Callable[[float], object], start: float, end: float) -> tuple[float, float] | None:
    """Two adjacent times between which `holds` first turns true, if it does."""
    for low, high in pairwise(np.linspace(start, end, 4).tolist()):
        if holds(high):
            for _ in range(52):
                middle = (low + high) / 2
                if not low < middle < high:
                    break
                low, high = (low, middle) if holds(middle) else (middle, high)
            return low, high
    return None
