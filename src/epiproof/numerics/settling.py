"""Where many runs come to rest."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from epiproof.numerics.ensemble import Ensemble
from epiproof.numerics.functions import Array
from epiproof.numerics.graph import Node, ordered
from epiproof.numerics.system import System

_ROUNDS = 14  # each three times as long as the one before
_NEWTON_STEPS = 12


def influences(system: System, outputs: Sequence[Node]) -> list[int]:
    """The places of the states that `outputs` depend on, in the end. A count of deaths never rests, nor need it."""
    places: list[int] = []
    while True:
        used = set(ordered([*outputs, *(system.rates[place] for place in places)]))
        found = [place for place, state in enumerate(system.states) if state in used]
        if found == places:
            return places
        places = found


def resting_states(ensemble: Ensemble, values: Array, start: Array, first_span: float) -> Array:
    """For each column, the stable equilibrium that the run from `start` approaches; NaN if it approaches none.

    A run goes on until it is close to one, so that of two stable equilibria the right one is found.
    """
    found, states, going = np.full(start.shape, np.nan), start, np.arange(start.shape[1])
    for span in first_span * 3.0 ** np.arange(_ROUNDS):
        runs = ensemble.run(values[:, going], np.array([span]), states)
        states, going = runs.paths[~runs.failed, -1].T, going[~runs.failed]
        roots, arrived = _nearby_equilibria(ensemble.system, values[:, going], states, start[:, going])
        found[:, going[arrived]] = roots[:, arrived]
        # A cycle takes ever longer. Compiled code has a budget of steps that ends it; the solver in Python has none.
        slow = runs.by_lsoda[~runs.failed] & (span > 1000 * first_span and ensemble.lsoda is None)
        left = ~arrived & ~slow
        states, going = states[:, left], going[left]
        if not len(going):
            break
    return found


def _nearby_equilibria(system: System, values: Array, states: Array, start: Array) -> tuple[Array, Array]:
    roots, identity, scales = states, np.eye(len(states)), np.maximum(np.abs(states), np.abs(start)).max(axis=0)
    with np.errstate(all="ignore"):
        for _ in range(_NEWTON_STEPS):
            matrices = np.nan_to_num(np.moveaxis(system.jacobian(0.0, roots, values), -1, 0), posinf=0, neginf=0)
            speeds = np.abs(matrices).max(axis=(1, 2)) + 1e-100
            # One long implicit step: unlike Newton's own, it keeps conserved totals.
            shifted = 1e-10 * speeds[:, None, None] * identity - matrices
            steps = np.linalg.solve(shifted, system.field(0.0, roots, values).T[..., None])[..., 0].T
            roots = np.clip(roots + steps, -1e50, 1e50)
        near = np.abs(roots - states) <= 0.03 * np.abs(roots) + 1e-7 * scales
        exact = np.abs(system.field(0.0, roots, values)) <= 1e-13 * speeds * scales
        arrived = (near & exact).all(axis=0)
        arrived[arrived] = np.linalg.eigvals(matrices[arrived]).real.max(axis=1) <= 1e-11 * speeds[arrived]
    return np.where(np.abs(roots) < 1e-13 * scales, 0, roots), arrived
