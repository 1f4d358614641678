"""The problem on a grid of times: Runge-Kutta steps forwards, and their exact adjoint backwards."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from sympy import S

from epiproof.numerics.derivatives import along
from epiproof.numerics.functions import Array, Function, Jacobian
from epiproof.numerics.graph import ONE, ZERO, substituted, total, variable, variables
from epiproof.numerics.system import CLOCK, System
from epiproof.studies.control.results import Problem

# Where in a step each stage stands, and its weight. The ends are moved in a little, off any switch.
_STAGES = ((0.0, 1e-9, 1 / 6), (0.5, 0.5, 1 / 3), (0.5, 0.5, 1 / 3), (1.0, 1 - 1e-9, 1 / 6))
_CELLS = 2_000_000  # entries of Jacobians that are held at once


@dataclass(frozen=True, eq=False)
class Course:
    """Controls have a row for each step, and states and adjoints one for each time."""

    t: Array
    controls: Array
    states: Array  # the compartments, then the running objective, spending and cases
    objective: float
    adjoints: Array
    gradient: Array  # of the objective in the controls


class Stepper:
    def __init__(self, problem: Problem) -> None:
        model = problem.model
        cost = model.expand(problem.cost)
        spending = cost - cost.xreplace({control.symbol: control.low for control in problem.controls})
        totals = [problem.cost, spending, S.Zero if problem.cases is None else problem.cases]
        self.system = system = System.of(model, problem.symbols, totals=totals, outputs=[problem.final_cost])
        self.size = size = len(model.states)
        arguments = CLOCK, system.states, system.parameters
        self._slopes = Jacobian(system.rates[: size + 1], [*system.states[:size], *system.parameters], *arguments)
        self._final = system.function(system.outputs)
        self._final_slopes = Jacobian(system.outputs, system.states[:size], *arguments)

    @cached_property
    def step(self) -> Function:
        """The state after one classical Runge-Kutta step, from (t, length, y, u)."""
        system, length = self.system, variable("length")
        slopes, change = [ZERO] * len(system.states), [ZERO] * len(system.states)
        for reach, when, weight in _STAGES:
            moved = {y: y + reach * length * slope for y, slope in zip(system.states, slopes, strict=True)}
            slopes = substituted(system.rates, moved | {CLOCK: CLOCK + when * length})
            change = [so_far + weight * slope for so_far, slope in zip(change, slopes, strict=True)]
        after = [y + length * rate for y, rate in zip(system.states, change, strict=True)]
        return Function(after, CLOCK, length, system.states, system.parameters)

    def forwards(self, t: Array, controls: Array) -> Array:
        """The states, as far as they stay finite."""
        step: Any = self.step if self.step.large and self.size > 40 else self.step.on_floats
        rows = [self.system.start(controls[0]).tolist()]
        try:
            for start, length, values in zip(t.tolist(), np.diff(t).tolist(), controls.tolist(), strict=False):
                rows.append(step(start, length, rows[-1], values))
        except (ArithmeticError, ValueError):
            pass
        states = np.array(rows)
        return states[np.logical_and.accumulate((np.abs(states) < 1e150).all(axis=1))]

    def course(self, t: Array, controls: Array) -> Course | None:
        states, size = self.forwards(t, controls), self.size
        if len(states) < len(t):
            return None
        end = t[-1], states[-1], controls[-1]
        found = np.zeros((len(t), size + controls.shape[1]))
        found[-1, :size] = self._final_slopes(*end)[0]
        for part in reversed(self.parts(len(controls))):
            matrices = self._step_slopes(t[part], np.diff(t)[part], states[part], controls[part])
            for index, onwards, costs in zip(part[::-1], matrices[::-1, :size], matrices[::-1, size], strict=True):
                found[index] = found[index + 1, :size] @ onwards + costs
        objective = float(states[-1, size] + self._final(*end)[0])
        if not np.isfinite(objective) or not np.isfinite(found).all():
            return None
        return Course(t, controls, states, objective, found[:, :size], found[:-1, size:])

    def parts(self, steps: int) -> list[Array]:
        return np.array_split(np.arange(steps), min(steps, 1 + steps * self.size**2 // _CELLS))

    def _step_slopes(self, t: Array, lengths: Array, states: Array, controls: Array) -> Array:
        """For each step, the derivatives of the compartments and the objective after it, in its state and controls."""
        size, scale = self.size, lengths[:, None, None]
        rates, slopes, change = np.zeros_like(states), None, np.zeros(1)
        for reach, when, weight in _STAGES:
            stage = t + when * lengths, (states + reach * lengths[:, None] * rates).T, controls.T
            rates, direct = self.system.field(*stage).T, np.moveaxis(self._slopes(*stage), -1, 0)
            direct = np.nan_to_num(direct, posinf=0, neginf=0)
            slopes = direct if slopes is None else direct + reach * scale * (direct[:, :, :size] @ slopes[:, :size])
            change = change + weight * scale * slopes
        change[:, range(size), range(size)] += 1
        return change

    def speeds(self, t: Array, states: Array, controls: Array) -> Array:
        """The largest eigenvalue of the Jacobian at each time, in size."""
        found = []
        for part in self.parts(len(t)):
            matrices = np.moveaxis(self._slopes(t[part], states[part].T, controls[part].T), -1, 0)
            matrices = np.nan_to_num(matrices[:, : self.size, : self.size], posinf=0, neginf=0)
            found.append(np.abs(np.linalg.eigvals(matrices)).max(axis=1))
        return np.concatenate(found)

    def hamiltonian(self, course: Course, controls: Array) -> tuple[Array, Array, Array]:
        """H in the middle of each step, at any `controls`, with its first and second derivatives in each of them."""
        t, states, adjoints = (
            (values[:-1] + values[1:]).T / 2 for values in (course.t, course.states, course.adjoints)
        )
        found = self._hamiltonian(t, states, controls.T, adjoints)
        first, second = np.split(np.nan_to_num(found[1:], posinf=0, neginf=0).T, 2, axis=1)
        return found[0], first, second

    @cached_property
    def _hamiltonian(self) -> Function:
        system, adjoints = self.system, variables("adjoint", self.size)
        value = system.rates[self.size] + total(a * rate for a, rate in zip(adjoints, system.rates, strict=False))
        first = [along([value], {u: ONE})[0] for u in system.parameters]
        second = [along([slope], {u: ONE})[0] for slope, u in zip(first, system.parameters, strict=True)]
        return Function([value, *first, *second], CLOCK, system.states, system.parameters, adjoints)
