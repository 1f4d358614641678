"""R0 as a function of the unknowns of a fit."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from sympy import Expr

from epiproof.analysis.results import ReproductionNumber
from epiproof.model.model import TIME, Model
from epiproof.numerics.evaluator import evaluator, jacobian, rate_jacobian, right_hand_side
from epiproof.numerics.functions import Array
from epiproof.studies.fitting.profiles import Measure
from epiproof.studies.fitting.unknowns import Space

_STEP = 1e-6
_NEWTON_STEPS = 20


def log_r0(model: Model, r0: ReproductionNumber, space: Space) -> Measure:
    """`r0` is that of `model`, at the estimates."""
    value = _by_formula(model, r0, r0.formula, space) if r0.formula is not None else _by_matrices(model, r0, space)

    def measure(point: Array) -> tuple[float, Array]:
        shifts = _STEP * np.eye(len(point))
        above, below = (np.log([value(space.values(point + sign * s)) for s in shifts]) for sign in (1, -1))
        return float(np.log(value(space.values(point)))), np.nan_to_num((above - below) / (2 * _STEP))

    return measure


def _by_formula(model: Model, r0: ReproductionNumber, formula: Expr, space: Space) -> Callable[[Array], float]:
    for symbol, meaning in reversed(r0.where):
        formula = formula.xreplace({symbol: meaning})
    formula = model.expand(formula).xreplace({TIME: 0, **(model.initial_state or {})})
    evaluate = evaluator([formula], space.symbols, model=model)
    return lambda values: float(evaluate(values)[0])


def _by_matrices(model: Model, r0: ReproductionNumber, space: Space) -> Callable[[Array], float]:
    """The disease-free state follows the unknowns by Newton's method, on the level of any conserved totals."""
    arguments = TIME, model.states, space.symbols
    f, v = (jacobian(terms, r0.infected, *arguments, model=model) for terms in (r0.new_infections, r0.transitions))
    rates, slopes = right_hand_side(model, space.symbols), rate_jacobian(model, space.symbols)
    start = evaluator((model.initial_state or {}).values(), space.symbols, model=model)
    known = np.array([(r0.at or {})[state.name] for state in model.states])
    healthy = np.array([state not in r0.infected for state in model.states])
    estimates = np.array([float(model.values[symbol]) for symbol in space.symbols])
    probes = known[:, None] + np.random.default_rng(0).random((len(known), 2 * len(known))) * known.mean()
    left, singular, _ = np.linalg.svd(rates(0.0, probes, estimates))
    totals = left[:, singular < 1e-10 * singular.max()].T

    def value(values: Array) -> float:
        state, levels = known.copy(), totals @ (known + start(values) - start(estimates))
        try:
            for _ in range(_NEWTON_STEPS):
                errors = np.r_[rates(0.0, state, values)[healthy], totals @ state - levels]
                matrix = np.vstack([slopes(0.0, state, values)[healthy], totals])[:, healthy & (known > 0)]
                step = np.linalg.lstsq(matrix, errors, rcond=1e-12)[0]
                state[healthy & (known > 0)] -= step
                if np.abs(step).max(initial=0) <= 1e-12 * np.abs(state).max():
                    generation = np.linalg.solve(v(0.0, state, values), f(0.0, state, values))
                    return float(np.abs(np.linalg.eigvals(generation)).max())
        except np.linalg.LinAlgError:
            pass
        return np.nan

    return value
