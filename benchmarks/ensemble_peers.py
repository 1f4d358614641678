"""The engines that `ensembles.py` compares. Each is made from a model and a tolerance, and maps values to paths."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
import sympy
from scipy.integrate import odeint

from epiproof.model.model import Model
from epiproof.numerics.ensemble import Ensemble
from epiproof.numerics.system import System

Engine = Callable[[np.ndarray], np.ndarray]  # a row of parameter values for each run, to (run, time, state)
POINTS = 101
# Infections fall to 1e-13 between waves: any ordinary absolute tolerance misses the error that is asked for.
ABSOLUTE = 1e-20


def times_of(model: Model) -> np.ndarray:
    return np.linspace(0, float(model.horizon), POINTS)


def start_of(model: Model) -> np.ndarray:
    return np.array([float(value) for value in model.initial_state.values()])


def epiproof(model: Model, tolerance: float) -> Engine:
    ensemble, times = Ensemble(System.of(model, list(model.values)), tolerance=tolerance), times_of(model)
    return lambda values: ensemble.run(values.T, times).paths


def lsoda(model: Model, tolerance: float) -> Engine:
    """As one would write it by hand, with care for speed: plain floats, shared terms and the exact Jacobian."""
    (rates, jacobian), times, start = _python_functions(model), times_of(model), start_of(model)

    def path(values: list[float]) -> np.ndarray:
        return odeint(
            lambda y, t: rates(y.tolist(), values),
            start,
            times,
            Dfun=lambda y, t: jacobian(y.tolist(), values),
            rtol=tolerance,
            atol=ABSOLUTE * tolerance,
            mxstep=1_000_000,
        )

    return lambda values: np.array([path(row) for row in values.tolist()])


@cache
def _python_functions(model: Model) -> list[Any]:
    formulas = list(model.rates), sympy.Matrix(model.rates).jacobian(model.states).tolist()
    return [sympy.lambdify([model.states, list(model.values)], formula, "math") for formula in formulas]


def heyoka(model: Model, tolerance: float, batch: int) -> Engine:
    import heyoka as hy

    names = {symbol: hy.par[index] for index, symbol in enumerate(model.values)}
    names |= {symbol: hy.expression(symbol.name) for symbol in model.states}
    equations = [(names[s], hy.from_sympy(sympy.N(r), names)) for s, r in zip(model.states, model.rates, strict=True)]
    start = np.tile(start_of(model)[:, None], batch)
    grid = np.tile(times_of(model)[:, None], batch)
    solver = hy.taylor_adaptive_batch(equations, start, tol=tolerance, fast_math=True)

    def paths(values: np.ndarray) -> np.ndarray:
        found = np.empty((len(values), POINTS, len(start)))
        for first in range(0, len(values), batch):
            solver.set_time(0.0)
            solver.state[:], solver.pars[:] = start, values[first : first + batch].T
            found[first : first + batch] = solver.propagate_grid(grid)[1].transpose(2, 0, 1)
        return found

    return paths


def roadrunner(model: Model, tolerance: float) -> Engine:
    runner, start, until = _runner(model), start_of(model), float(model.horizon)
    runner.integrator.relative_tolerance, runner.integrator.absolute_tolerance = tolerance, 1e-6 * tolerance
    runner.integrator.maximum_num_steps = 1_000_000
    names = runner.model.getGlobalParameterIds()
    places = np.array([names.index(symbol.name) for symbol in (*model.values, *model.states)], dtype=np.int32)

    def path(values: np.ndarray) -> np.ndarray:
        runner.model.setGlobalParameterValues(places, np.r_[values, start])
        return np.asarray(runner.simulate(0, until, POINTS))

    return lambda values: np.array([path(row) for row in values])


@cache
def _runner(model: Model) -> Any:
    import libsbml
    from roadrunner import RoadRunner

    document = libsbml.SBMLDocument(3, 1)
    sbml = document.createModel()
    for symbol, value in (model.values | model.initial_state).items():
        parameter = sbml.createParameter()
        parameter.setId(symbol.name)
        parameter.setValue(float(value))
        parameter.setConstant(symbol not in model.states)
    for symbol, rate in zip(model.states, model.rates, strict=True):
        rule = sbml.createRateRule()
        rule.setVariable(symbol.name)
        rule.setMath(libsbml.parseL3Formula(str(rate)))
    runner = RoadRunner(libsbml.writeSBMLToString(document))
    runner.timeCourseSelections = [symbol.name for symbol in model.states]
    return runner
