"""A study from end to end: each strategy solved, the conditions derived, and the cautions."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from sympy import Symbol

from epiproof.model.catalogue import control as errors
from epiproof.model.diagnostics import Diagnostic
from epiproof.model.model import Model
from epiproof.numerics.functions import Array
from epiproof.studies.control.comparison import compared
from epiproof.studies.control.conditions import conditions
from epiproof.studies.control.descent import Descent, Solution
from epiproof.studies.control.problem import bounds_of, pose
from epiproof.studies.control.results import ControlStudy, Problem, Strategy
from epiproof.studies.control.stepping import Stepper

_MOST_PRINTED = 30  # compartments


def optimal_control(
    model: Model,
    *,
    controls: Mapping[str, tuple[float, float]] | None = None,
    cost: str | None = None,
    final_cost: str | None = None,
    until: float | None = None,
    cases: str | None = None,
) -> ControlStudy:
    """Vary parameters in time, within bounds, to minimise the integral of `cost` plus `final_cost`.

    `controls` gives each parameter's bounds: `{"u": (0, 0.9)}`. Options left out are taken from the model's own
    `control:`, `cost:`, `final cost:` and `time:`. `cases` is the flow that strategies are compared by, such as
    `S -> I`; by default, all new infections.

    The result meets Pontryagin's necessary conditions, and is the best of several starts; it is not proved to be
    the global minimum. A strategy that did not converge is marked so.
    """
    problem = pose(model, controls, cost, final_cost, until, cases)
    stepper = Stepper(problem)
    low, high = np.array([bounds_of(problem.model, control) for control in problem.controls]).T
    count = len(low)
    choices = [np.zeros(count, bool), *np.eye(count, dtype=bool), *[np.ones(count, bool)] * (count > 1)]
    solutions: list[Solution] = []
    with np.errstate(all="ignore"):
        for used in choices:
            hints = [solution.course for solution in solutions[1:]] if used.all() else []
            solutions.append(Descent(stepper, problem.until, low, low + used * (high - low)).solve(hints))
        curvatures = stepper.hamiltonian(solutions[-1].course, solutions[-1].course.controls)[2]
    strategies = compared([_strategy(problem, *pair) for pair in zip(choices, solutions, strict=True)])
    convex = {u for u, bend in zip(problem.symbols, curvatures.T, strict=True) if bend.min() >= 0 < bend.max()}
    linear = [index for index in range(count) if not curvatures[:, index].any()]
    notes = (*_cautions(problem, strategies), *_linear_notes(problem, strategies[-1], linear, low, high))
    derived = conditions(problem, convex) if len(model.states) <= _MOST_PRINTED else None
    return ControlStudy(problem, derived, strategies, notes)


def _strategy(problem: Problem, used: Array, solution: Solution) -> Strategy:
    course, states = solution.course, [state.name for state in problem.model.states]
    names = [symbol.name for symbol in problem.symbols]
    return Strategy(
        used=tuple(name for name, is_used in zip(names, used, strict=True) if is_used),
        objective=course.objective,
        spending=float(course.states[-1, -2]),
        cases=None if problem.cases is None else float(course.states[-1, -1]),
        converged=solution.converged,
        gap=solution.gap,
        t=course.t,
        controls=dict(zip(names, np.vstack([course.controls, course.controls[-1]]).T, strict=True)),
        states=dict(zip(states, course.states.T, strict=False)),
        adjoints=dict(zip(states, course.adjoints.T, strict=True)),
    )


def _cautions(problem: Problem, strategies: Sequence[Strategy]) -> Iterator[Diagnostic]:
    for strategy in strategies:
        if not strategy.converged:
            names = [Symbol(name) for name in strategy.used] or "–"
            yield errors.NOT_CONVERGED.at(names=names, percent=float(f"{100 * strategy.gap:.2g}"))
    for state in problem.model.states:
        courses = [strategy.states[state.name] for strategy in strategies]
        if any(values[0] >= 0 and values.min() < -1e-6 * np.abs(values).max() for values in courses):
            yield errors.GOES_NEGATIVE.at(name=state)
    if problem.cases is None:
        yield errors.NO_CASES.at()


def _linear_notes(
    problem: Problem, optimal: Strategy, linear: list[int], low: Array, high: Array
) -> Iterator[Diagnostic]:
    for index in linear:
        symbol, margin = problem.symbols[index], 0.01 * (high[index] - low[index])
        values = optimal.controls[symbol.name][:-1]
        between = (values > low[index] + margin) & (values < high[index] - margin)
        if np.diff(optimal.t)[between].sum() > 0.02 * problem.until:
            first, last = optimal.t[:-1][between][0], optimal.t[1:][between][-1]
            yield errors.SINGULAR.at(name=symbol, first=float(f"{first:.3g}"), last=float(f"{last:.3g}"))
        else:
            yield errors.BANG_BANG.at(name=symbol)
