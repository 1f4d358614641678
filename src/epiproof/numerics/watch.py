"""What is checked after each step of a solver: signs, sizes, accuracy and progress."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from epiproof.model.catalogue.simulation import BLOW_UP, GOES_NEGATIVE, STALLED, UNDEFINED_RATE, UNDERFLOW
from epiproof.model.diagnostics import ComputationError, Diagnostic
from epiproof.numerics.functions import Array
from epiproof.numerics.system import TINY, System, error_floors

_HUGE = 1e150
_REVIEW = 500  # steps between looks at the progress
_WINDOW = 40_000  # steps from which the whole run's cost is judged
_MOST_STEPS = 3_000_000


def rounding(peaks: Array) -> Array:
    """How far below zero a state may be through the solver's error alone, given the largest size of each."""
    return 1e-8 * peaks + 1e-14 * peaks.max(axis=0)


class Watch:
    def __init__(self, system: System, state: Array, until: float) -> None:
        self._system, self._until = system, until
        self.peaks, self._lowest = np.abs(state), np.minimum(state, 0)
        self._scale = max(self.peaks.max(), 1.0)
        self._last_positive = np.zeros(len(state))
        self._noise = np.zeros(len(state))
        self._underflow: Diagnostic | None = None
        self.steps, self._reviewed, self._judged = 0, (0, 0.0), (0, 0.0)

    def floors(self, y: Array) -> Array:
        """The sizes below which errors are absolute, for a solver that starts at `y`."""
        floors = np.maximum(error_floors(y), self._noise)
        self._emerging = np.where(y == 0, floors, 0.0) * (self._noise == 0)
        self._emerged = np.zeros(len(y))
        return floors

    def see(self, t: float, y: Array, before: Array) -> bool:
        """Take in a step from `before` to `y`, and say whether the solver must start afresh from it."""
        sizes = np.abs(y)
        np.maximum(self.peaks, sizes, out=self.peaks)
        np.minimum(self._lowest, y, out=self._lowest)
        if sizes.max() > _HUGE:
            raise self._blow_up(t, y)
        np.maximum(self._emerged, sizes, out=self._emerged)
        if (sizes > self._emerging * 10 + TINY).all():
            return False
        vanishing = (sizes < TINY) & (np.abs(before) >= TINY)
        if vanishing.any():
            if self._underflow is None and (sunk := np.flatnonzero(vanishing & (np.abs(before) < 1e10 * TINY))).size:
                self._underflow = UNDERFLOW.at(name=self._system.names[sunk[0]], value=TINY, time=t)
            y[sizes < 1e10 * TINY] = 0
            return True
        return bool(((sizes < 10 * self._emerging) & (self._emerged > 100 * self._emerging)).any())

    def crossed_zero(self, place: int, t: float) -> None:
        if not self.negative()[place]:
            self._last_positive[place] = t

    def negative(self) -> Array:
        return self._lowest < -rounding(self.peaks)

    def count(self, steps: int, t: float, y: Array, rates: Callable[[float, Array], Array], tolerance: float) -> bool:
        """Charge for `steps`, give up if the end is out of reach, and say whether the floors have changed."""
        self.steps += steps
        if self.steps < self._reviewed[0] + _REVIEW:
            return False
        if self.steps >= self._judged[0] + _WINDOW:
            if self.steps > _MOST_STEPS or self._projected(self._judged, t) > 10 * _MOST_STEPS:
                raise self.stalled(t, y)
            self._judged = (self.steps, t)
        slow, self._reviewed = self._projected(self._reviewed, t) > _WINDOW, (self.steps, t)
        return slow and self._allow_for_noise(t, y, rates, tolerance)

    def _projected(self, since: tuple[int, float], t: float) -> float:
        return (self.steps - since[0]) * (self._until - t) / max(t - since[1], TINY)

    def _allow_for_noise(self, t: float, y: Array, rates: Callable[[float, Array], Array], tolerance: float) -> bool:
        """A small state that is fed by a difference of large ones cannot be more exact than their rounding."""
        shaken = y[:, None] * (1 + 1e-15 * np.random.default_rng(0).normal(size=(len(y), 4)))
        noise = np.max([np.abs(rates(t, column) - rates(t, y)) for column in shaken.T], axis=0)
        small = np.abs(y) <= 1e-4 * np.abs(y).max()
        # The terms of a rate that is proportional to small states vanish with them.
        fed_by_large = np.abs(rates(t, np.where(small, 0, shaken[:, 0])) - rates(t, np.where(small, 0, y))) > 0
        floors = np.where(small & fed_by_large, noise * self._until / 100 / tolerance, 0.0)
        raised = floors > 10 * np.maximum(self._noise, np.abs(y))
        self._noise[raised] = floors[raised]
        return bool(raised.any())

    def stalled(self, t: float, y: Array) -> ComputationError:
        if np.abs(y).max() > 1e6 * self._scale and np.abs(y).max() == self.peaks.max():
            return self._blow_up(t, y)
        return ComputationError([STALLED.at(time=t), *self.diagnostics()])

    def undefined(self, t: float, values: Array) -> ComputationError:
        place = int(np.argmin(np.isfinite(values)))
        problem = UNDEFINED_RATE.at(self._system.spans[place], name=self._system.names[place], time=t)
        return ComputationError([problem, *self.diagnostics()])

    def _blow_up(self, t: float, y: Array) -> ComputationError:
        place = int(np.abs(y).argmax())
        problem = BLOW_UP.at(self._system.spans[place], name=self._system.names[place], value=float(y[place]), time=t)
        return ComputationError([problem, *self.diagnostics()])

    def diagnostics(self) -> tuple[Diagnostic, ...]:
        system = self._system
        places = sorted(np.flatnonzero(self.negative()[: system.compartments]), key=self._last_positive.__getitem__)
        warnings = [
            GOES_NEGATIVE.at(
                system.spans[k], name=system.names[k], time=float(self._last_positive[k]), value=float(self._lowest[k])
            )
            for k in places[:10]
        ]
        return (*warnings, *([self._underflow] if self._underflow else []))
