"""Many solutions of one system, each with its own parameter values."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from epiproof.model.diagnostics import ComputationError
from epiproof.numerics.derivatives import along
from epiproof.numerics.functions import Array, Function
from epiproof.numerics.graph import ONE, Node
from epiproof.numerics.integration import integrate_from
from epiproof.numerics.peaks import ENDS, SUMMIT
from epiproof.numerics.schedule import schedule_of
from epiproof.numerics.system import CLOCK, System

if TYPE_CHECKING:
    from epiproof.numerics.compiled.callbacks import CompiledLsoda
    from epiproof.numerics.compiled.stepper import Stepper

TOLERANCE = 1e-8
_LSODA_MARGIN = 0.01  # LSODA needs a tolerance this much tighter for the same error in the end
_LARGEST = 30_000  # operands beyond which compiling takes longer than it saves
_MOST_STATES = 100  # for which a dense Jacobian is compiled
_MOST_STOPS = 50_000
_SUMMIT = Function(SUMMIT, ENDS)


@dataclass(frozen=True)
class Runs:
    """All that belongs to a run that failed is NaN."""

    paths: Array  # run, time, state
    peaks: Array  # a row for each watched output, a column for each run
    peak_times: Array
    failed: Array
    negative: Array  # whether some compartment really went below zero
    by_lsoda: Array


@dataclass(frozen=True, eq=False)
class Ensemble:
    """Runs go to compiled code first, and to LSODA if that cannot finish them."""

    system: System
    watched: Sequence[Node] = ()  # the outputs whose highest values are wanted
    tolerance: float = TOLERANCE
    persistent: bool = True  # whether a run that exhausts compiled LSODA is tried once more, with every precaution

    def __reduce__(self) -> tuple[Any, ...]:
        return Ensemble, (self.system, self.watched, self.tolerance, self.persistent)

    @cached_property
    def _slopes(self) -> list[Node]:
        return along(self.watched, {CLOCK: ONE, **dict(zip(self.system.states, self.system.rates, strict=True))})

    @cached_property
    def _signals(self) -> Function:
        return self.system.function([*self.watched, *self._slopes])

    @cached_property
    def stepper(self) -> Stepper | None:
        """None if the system has events or is huge, or if this computer does not let us compile."""
        if self.system.jumps or sum(len(node.arguments) for node in self.system.nodes) > _LARGEST:
            return None
        try:
            from epiproof.numerics.compiled.stepper import Stepper

            return Stepper(self.system, self.watched, self._slopes)
        except (ImportError, OSError, RuntimeError, AttributeError):
            return None

    @cached_property
    def lsoda(self) -> CompiledLsoda | None:
        system = self.system
        if self.stepper is None or system.state_switches or system.time_switches or len(system.states) > _MOST_STATES:
            return None
        from epiproof.numerics.compiled.callbacks import CompiledLsoda

        return CompiledLsoda(system)

    def run(self, values: Array, times: Array, start: Array | None = None) -> Runs:
        """One run for each column of `values`, from that column of `start` or else from the initial values."""
        count, size = values.shape[1], len(self.system.states)
        start = self.system.start(values) if start is None else start
        if self.stepper is None:
            paths, lowest = np.empty((count, len(times), size)), np.zeros(count)
            peaks, peak_times = np.empty((2, len(self.watched), count))
            left = np.ones(count, dtype=bool)
        else:
            stops, known = self._stops(float(times[-1]), values)
            done = self.stepper(start, values, times, stops, self.tolerance)
            paths, lowest, peaks, peak_times = done.paths, done.lowest, done.peaks, done.peak_times
            left = ~(done.finished & known)
        for run in np.flatnonzero(left):
            paths[run], lowest[run], peaks[:, run], peak_times[:, run] = self._alone(
                start[:, run], values[:, run], times
            )
        sizes = np.abs(paths[:, -1]).max(axis=1)
        failed = ~(sizes < 1e150)
        paths[failed] = peaks[:, failed] = peak_times[:, failed] = np.nan
        negative = ~failed & (lowest < 0)
        sizes = np.maximum(sizes[negative], np.abs(start[:, negative]).max(axis=0))
        negative[negative] = lowest[negative] < -100 * self.tolerance * sizes
        return Runs(paths, peaks, peak_times, failed, negative, left)

    def _stops(self, until: float, values: Array) -> tuple[Array, Array]:
        """Rows of times that no step may cross, ending in `until`; and for which runs they could be found."""
        schedule = schedule_of(self.system)
        values = values if schedule.varies else values[:, :1]
        count = values.shape[1]
        try:
            marks = schedule.stops(until, values, schedule.switches(until, values))
        except ComputationError:
            if count == 1:
                return np.full((1, 1), until), np.array([False])
            parts = [self._stops(until, part) for part in np.array_split(values, min(count, 16), axis=1)]
            longest = max(rows.shape[1] for rows, _ in parts)
            padded = [np.pad(rows, ((0, 0), (0, longest - rows.shape[1])), "edge") for rows, _ in parts]
            return np.vstack(padded), np.concatenate([known for _, known in parts])
        places = np.arange(len(marks.owners)) - np.searchsorted(marks.owners, marks.owners)
        rows = np.full((count, places.max(initial=-1) + 2), until)
        rows[marks.owners, places] = marks.times
        return rows, np.ones(count, dtype=bool)

    def _alone(self, start: Array, values: Array, times: Array) -> tuple[Any, ...]:
        """The path, the lowest value, the peaks and their times, of one run by LSODA."""
        grid, until, tolerance = times, float(times[-1]), self.tolerance * _LSODA_MARGIN
        [stops], known = self._stops(until, values[:, None])
        longest_step = np.diff(stops, prepend=0).min()
        if self.watched:
            grid = np.unique(np.r_[times, stops, np.linspace(0, until, 4001), until * np.geomspace(1e-6, 1, 1000)])
        quick = self.lsoda if known.all() and until < _MOST_STOPS * longest_step else None
        path = quick(start, values, grid, longest_step, tolerance) if quick else None
        corners = np.empty((0, 1 + len(start)))
        if path is None and (self.persistent or not quick):
            with suppress(ComputationError):
                solution = integrate_from(self.system, start, grid, values, tolerance)
                path, corners = solution.all_states, solution.corners
        if path is None:
            return (np.nan,) * 4
        lowest = path[:, : self.system.compartments].min(initial=0)
        return path[np.searchsorted(grid, times)], lowest, *self._peaks(grid, path, corners, values)

    def _peaks(self, times: Array, path: Array, corners: Array, values: Array) -> tuple[Array, Array]:
        if not self.watched:
            return np.empty(0), np.empty(0)
        heights, slopes = np.split(self._signals(times, path.T, values), 2)
        lengths = np.diff(times)
        shares, summits = _SUMMIT([heights[:, :-1], heights[:, 1:], slopes[:, :-1] * lengths, slopes[:, 1:] * lengths])
        turning = (slopes[:, :-1] > 0) & (slopes[:, 1:] <= 0)
        for side in ("left", "right"):  # no cubic fits across a corner
            turning[:, np.clip(times.searchsorted(corners[:, 0], side) - 1, 0, len(lengths) - 1)] = False
        at_corners = self._signals(corners[:, 0], corners[:, 1:].T, values)[: len(heights)]
        heights = np.hstack([heights, at_corners, np.where(turning, summits, np.nan)])
        moments = np.hstack([np.tile(np.r_[times, corners[:, 0]], (len(heights), 1)), times[:-1] + shares * lengths])
        best = np.arange(len(heights)), np.nan_to_num(heights, nan=-np.inf).argmax(axis=1)
        return heights[best], moments[best]
