"""Optimal controls by descent along the adjoint gradient, on a grid that is refined until the objective settles.

Unlike the forward-backward sweep, a descent cannot oscillate, and it needs no formula for the controls: so it also
finds bang-bang and singular ones. Pontryagin's condition is then the test of its answer.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count

import numpy as np
from scipy.optimize import Bounds, minimize

from epiproof.model.catalogue import control as errors
from epiproof.model.diagnostics import ComputationError
from epiproof.numerics.functions import Array
from epiproof.numerics.schedule import schedule_of
from epiproof.studies.control.stepping import Course, Stepper

LARGEST_GAP = 1e-4
_FIRST_STEPS, _MOST_STEPS = 100, 20_000
_SETTLED = 3e-5
_STEP_ERROR = 1e-6
_ROUNDS = 7
_ITERATIONS = 400


@dataclass(frozen=True, eq=False)
class Solution:
    course: Course
    gap: float
    converged: bool


@dataclass(frozen=True, eq=False)
class Descent:
    """A control that is not used has `low` equal to `high`."""

    stepper: Stepper
    until: float
    low: Array
    high: Array

    def solve(self, hints: Sequence[Course] = ()) -> Solution:
        """From the middle of the bounds, from each bound, and from the best of `hints`."""
        t = self._first_grid()
        levels = (0.5, 0.0, 1.0) if (self.high > self.low).any() else (0.0,)
        guesses = [(t, np.tile(self.low + level * (self.high - self.low), (len(t) - 1, 1))) for level in levels]
        guesses += [(hint.t, hint.controls) for hint in sorted(hints, key=lambda hint: hint.objective)[:1]]
        starts = [course for guess in guesses if (course := self._accurate(*guess))]
        if not starts:
            raise ComputationError(errors.CANNOT_STEP.at(steps=_MOST_STEPS))
        best = min((self._descend(start, 1e-7) for start in starts), key=lambda course: course.objective)
        for _ in range(_ROUNDS):
            finer = self._accurate(*_halved(best.t, best.controls, self._coarse(best)))
            if finer is None:
                break
            before, best = best, self._descend(finer, 1e-12)
            gap = self.gap(best)
            if abs(before.objective - best.objective) <= _SETTLED * self._size(best) and gap <= LARGEST_GAP:
                return Solution(best, gap, True)
            if gap > max(self.gap(before) / 1.5, 100 * LARGEST_GAP):  # far off, and a finer grid does not help
                break
        return Solution(best, self.gap(best), False)

    def gap(self, course: Course) -> float:
        """What minimising the Hamiltonian at every time would promise, as a share of the objective."""
        return float(self._gains(course)[0].sum() / self._size(course))

    def _gains(self, course: Course) -> tuple[Array, Array]:
        """For each step and control, the most that a move to a bound or a Newton step promises, and that move."""
        lengths, hamiltonian = np.diff(course.t), self.stepper.hamiltonian
        value, slope, bend = hamiltonian(course, course.controls)
        down, up = self.low - course.controls, self.high - course.controls
        newton = -course.gradient / np.where(bend > 0, bend * lengths[:, None], np.inf)
        moves = np.array([down, up, np.clip(newton, down, up)])
        # The grid's own gradient is exact; the Hamiltonian adds what is not linear.
        gains = -course.gradient * moves
        for k, own in enumerate(np.eye(len(self.low))):
            for gain, move in zip(gains, moves, strict=True) if self.high[k] > self.low[k] else ():
                rise = hamiltonian(course, course.controls + own * move)[0] - value
                gain[:, k] -= lengths * (rise - slope[:, k] * move[:, k])
        gains = np.nan_to_num(gains, posinf=0, neginf=0)
        return gains.max(axis=0), np.take_along_axis(moves, gains.argmax(axis=0)[None], axis=0)[0]

    def _size(self, course: Course) -> float:
        """Of the objective, before gains and losses cancel in it."""
        running = course.states[:, self.stepper.size]
        return float(np.abs(np.diff(running)).sum() + abs(course.objective - running[-1])) or 1.0

    def _descend(self, start: Course, gain: float) -> Course:
        best = self._quasi_newton(start, gain)
        if self.gap(best) > LARGEST_GAP / 10:  # where the Hamiltonian is concave, the other bound may be better
            moves = self._gains(best)[1]
            trials = (self.stepper.course(best.t, best.controls + share * moves) for share in (1, 0.3, 0.03))
            best = self._quasi_newton(next((c for c in trials if c and c.objective < best.objective), best), gain)
        return best

    def _quasi_newton(self, start: Course, gain: float) -> Course:
        used = self.high > self.low
        if not used.any():
            return start
        # In these units a step's length does not matter, and the objective is about 1.
        scale = np.sqrt(np.diff(start.t) / self.until)[:, None] / (self.high - self.low)[used]
        size, best, iterations = self._size(start), start, count(1)

        def objective(scaled: Array) -> tuple[float, Array]:
            nonlocal best
            controls = start.controls.copy()
            controls[:, used] = np.clip(scaled.reshape(scale.shape) / scale, self.low[used], self.high[used])
            course = self.stepper.course(start.t, controls)
            if course is None:
                return start.objective / size + 1, np.zeros_like(scaled)
            best = course if course.objective < best.objective else best
            return course.objective / size, (course.gradient[:, used] / scale / size).ravel()

        def stop_when_optimal(_: Array) -> None:
            if next(iterations) % 3 == 0 and self.gap(best) < LARGEST_GAP / 1000:
                raise StopIteration

        minimize(
            objective,
            (start.controls[:, used] * scale).ravel(),
            jac=True,
            method="L-BFGS-B",
            bounds=Bounds((self.low[used] * scale).ravel(), (self.high[used] * scale).ravel()),
            callback=stop_when_optimal,
            options={"maxiter": _ITERATIONS, "maxfun": 2 * _ITERATIONS, "ftol": gain, "gtol": 0, "maxcor": 20},
        )
        return best

    def _first_grid(self) -> Array:
        schedule, column = schedule_of(self.stepper.system), self.low[:, None]
        stops = schedule.stops(self.until, column, schedule.switches(self.until, column)).times
        even = np.linspace(0, self.until, _FIRST_STEPS + 1)
        apart = [np.abs(stops - time).min(initial=np.inf) > 1e-9 * self.until for time in even]
        return np.unique(np.r_[0, even[apart], stops, self.until])

    def _coarse(self, course: Course) -> Array:
        """The steps beside a change in the controls, and those that are longer than most."""
        widths = np.where(self.high > self.low, self.high - self.low, 1)
        changes = (np.abs(np.diff(course.controls, axis=0)) / widths).max(axis=1) > 0.01
        lengths = np.diff(course.t)
        near_change = (np.r_[changes, False] | np.r_[False, changes]) & (lengths > self.until / _MOST_STEPS)
        return near_change | (lengths > self.until / (3 * _FIRST_STEPS))

    def _accurate(self, t: Array, controls: Array) -> Course | None:
        """The course of these controls, with each step halved until it is stable and accurate."""
        stepper = self.stepper
        for _ in range(40):
            if len(t) > _MOST_STEPS:
                break
            states = stepper.forwards(t, controls)
            if not len(states):
                break
            done = len(states) - 1
            failed = np.arange(len(controls)) >= done
            failed[:done] = self._inaccurate(t[: done + 1], states, controls[:done]) if done else []
            if not failed.any():
                return stepper.course(t, controls)
            t, controls = _halved(t, controls, failed)
        return None

    def _inaccurate(self, t: Array, states: Array, controls: Array) -> Array:
        step, lengths = self.stepper.step, np.diff(t)
        middle = step(t[:-1], lengths / 2, states[:-1].T, controls.T)
        error = np.abs(step(t[:-1] + lengths / 2, lengths / 2, middle, controls.T).T - states[1:])
        # Relative to each state's own size, since a few infections now are many later; totals start from nothing.
        floors = np.abs(states).max(axis=0) * np.where(np.arange(states.shape[1]) < self.stepper.size, 1e-4, 1)
        precise = (error <= _STEP_ERROR * (np.abs(states[1:]) + floors)).all(axis=1)
        # The descent may take the controls to their bounds, and must not meet an unstable step there.
        speeds = np.maximum(
            *(self.stepper.speeds(t[:-1], states[:-1], u) for u in (controls, controls * 0 + self.high))
        )
        return (~precise & (lengths > 1e-7 * self.until)) | (speeds * lengths > 2)


def _halved(t: Array, controls: Array, chosen: Array) -> tuple[Array, Array]:
    middles = (t[:-1] + t[1:])[chosen] / 2
    return np.sort(np.r_[t, middles]), np.repeat(controls, 1 + chosen, axis=0)
