"""The equilibrium equations of a model as functions of its state and of a few parameters."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from sympy import Expr, Symbol

from epiproof.model.model import Model
from epiproof.numerics.evaluator import evaluator, jacobian
from epiproof.numerics.functions import Array

_ROUNDING = 1e-12  # of the largest eigenvalue: a real part below it counts as zero


class Family:
    """The right-hand sides, and after them each conserved total less its value at time 0."""

    def __init__(self, model: Model, parameters: Sequence[Symbol], conserved: Sequence[Expr] = ()) -> None:
        self.size = len(model.states)
        start = model.initial_state
        totals = [model.expand(total) for total in conserved]
        levels = [total - total.xreplace(start) for total in totals] if start else []
        equations = [*(compartment.rate for compartment in model.compartments), *levels]
        self.residual = evaluator(equations, model.states, parameters, model=model)
        self.derivatives = jacobian(equations, [*model.states, *parameters], model.states, parameters, model=model)

    def eigenvalues(self, state: Array, values: Array) -> Array:
        """Within the level of the conserved totals, so that these add no zeros."""
        matrix = self.derivatives(state, values)[:, : self.size]
        rates, totals = matrix[: self.size], matrix[self.size :]
        if not np.isfinite(matrix).all():
            return np.full(1, np.nan)
        if len(totals):
            level = np.linalg.svd(totals)[2][len(totals) :]
            rates = level @ rates @ level.T
        return np.linalg.eigvals(rates)

    def responses(self, state: Array, values: Array) -> Array:
        """∂ log y / ∂p at an equilibrium, a row a compartment: NaN where it is empty or the equilibrium is singular."""
        present = np.flatnonzero(state)
        matrix = self.derivatives(state, values)[[*present, *range(self.size, self.residual.size)]]
        slopes = np.full((self.size, len(values)), np.nan)
        by_state = matrix[:, present] * state[present]
        sizes = np.abs(by_state).max(axis=1, keepdims=True, initial=1e-300)
        if len(present) and np.isfinite(matrix).all():
            found, _, rank, _ = np.linalg.lstsq(by_state / sizes, -matrix[:, self.size :] / sizes, rcond=1e-14)
            slopes[present] = found if rank == len(present) else np.nan
        return slopes


def growing(eigenvalues: Array) -> int:
    """How many eigenvalues have a positive real part."""
    return int((eigenvalues.real > _ROUNDING * np.abs(eigenvalues).max(initial=0)).sum())


def is_stable(eigenvalues: Array) -> bool:
    return bool((eigenvalues.real < -_ROUNDING * np.abs(eigenvalues).max(initial=0)).all())
