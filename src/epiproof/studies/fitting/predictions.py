"""What the model expects for each observation, and how that changes with the unknowns."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from sympy import Symbol

from epiproof.model.model import TIME, Model
from epiproof.numerics.evaluator import evaluator, jacobian
from epiproof.numerics.functions import Array
from epiproof.numerics.system import System
from epiproof.studies.fitting.solving import Solver
from epiproof.studies.fitting.unknowns import Space
from epiproof.studies.quantities import Quantity

ROUGH, FINE = 1e-5, 1e-9  # relative tolerances, for the search and for the answer
_STEP = 1e-4


@dataclass(frozen=True, eq=False)
class Moments:
    """When a quantity is observed. Its incidence is counted from `starts` to `ends`."""

    quantity: Quantity
    t: Array
    starts: Array
    ends: Array


class Predictor:
    """The expected values of all series, one after the other."""

    def __init__(self, model: Model, space: Space, series: Sequence[Moments]) -> None:
        self.space = space
        rates = list(dict.fromkeys(count.rate for moments in series for count in moments.quantity.counts))
        system = System.of(model, space.symbols, totals=rates)
        times = np.unique(np.concatenate([[0.0], *(part for m in series for part in (m.t, m.starts, m.ends))]))
        self.solver = Solver(system, times)
        layout = [*model.states, *(Symbol(f"total {k}") for k in range(len(rates)))]
        layout += map(Symbol, system.names[len(layout) :])
        self._readings = [_Reading(model, space, moments, times, layout, rates) for moments in series]

    def means(self, point: Array, tolerance: float, *, careful: bool = False) -> Array | None:
        values = self.space.values(point)
        states = (self.solver.careful_states if careful else self.solver.states)(values, tolerance)
        return None if states is None else self._means(states, values)

    def linearised(self, point: Array, tolerance: float) -> tuple[Array, Array] | None:
        """The means, and their derivatives in the coordinates of `point`."""
        if not self.solver.differentiable:
            return self._differenced(point, tolerance)
        values, stretch = self.space.values(point), self.space.stretch(point)
        solved = self.solver.sensitivities(values, stretch, tolerance)
        if solved is None or (means := self._means(solved[0], values)) is None:
            return None
        slopes = np.vstack([reading.slopes(*solved, values, stretch) for reading in self._readings])
        return means, np.nan_to_num(slopes, posinf=0, neginf=0)

    def _means(self, states: Array, values: Array) -> Array | None:
        means = np.concatenate([reading.means(states, values) for reading in self._readings])
        # As when S(0) = N - I(0), and I(0) has passed N.
        overdrawn = (states[0, : self.solver.system.compartments] < 0) & self._starts_filled
        return means if np.abs(means).max() < 1e100 and not overdrawn.any() else None

    @cached_property
    def _starts_filled(self) -> Array:
        system = self.solver.system
        return np.array([node.operation != "constant" for node in system.initial[: system.compartments]])

    def _differenced(self, point: Array, tolerance: float) -> tuple[Array, Array] | None:
        step = _STEP if tolerance <= FINE else 100 * _STEP
        means, columns = self.means(point, tolerance), []
        for shift in step * np.eye(len(point)):
            above, below = self.means(point + shift, tolerance), self.means(point - shift, tolerance)
            if means is None or above is None or below is None:
                return None
            columns.append((above - below) / (2 * step))
        return None if means is None else (means, np.array(columns).T)


class _Reading:
    """One series, as a function of the solution."""

    def __init__(
        self, model: Model, space: Space, moments: Moments, times: Array, layout: list[Symbol], rates: list
    ) -> None:
        counts, formula = moments.quantity.counts, [moments.quantity.expression]
        self._t, self._rows = moments.t, np.searchsorted(times, moments.t)
        starts, ends = np.searchsorted(times, moments.starts), np.searchsorted(times, moments.ends)
        self._spans = [
            (len(model.states) + rates.index(count.rate), *((0, self._rows) if count.cumulative else (starts, ends)))
            for count in counts
        ]
        inputs = [*layout, *(count.symbol for count in counts)]
        # A parameter that an event changes is read among the states.
        fixed = [Symbol(f"first {symbol}") if symbol in layout else symbol for symbol in space.symbols]
        self._value = evaluator(formula, TIME, inputs, fixed, model=model)
        self._gradient = jacobian(formula, [*inputs, *fixed], TIME, inputs, fixed, model=model)

    def _inputs(self, states: Array) -> Array:
        """The states at the times of the series, and then the counts, along the last axis."""
        counted = [
            (states[ends, ..., place] - states[starts, ..., place])[..., None] for place, starts, ends in self._spans
        ]
        return np.concatenate([states[self._rows], *counted], axis=-1)

    def means(self, states: Array, values: Array) -> Array:
        return self._value(self._t, self._inputs(states).T, values)[0]

    def slopes(self, states: Array, sensitivities: Array, values: Array, stretch: Array) -> Array:
        gradient = self._gradient(self._t, self._inputs(states).T, values)[0].T
        through_states = np.einsum("ti,tpi->tp", gradient[:, : -len(values)], self._inputs(sensitivities))
        return through_states + gradient[:, -len(values) :] * stretch
