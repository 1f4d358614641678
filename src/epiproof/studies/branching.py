"""The chance that an outbreak dies out, from the branching process of its first cases."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from epiproof.numerics.functions import Array


def extinction_chances(rates: Array, sources: Sequence[int], targets: Sequence[int]) -> Array:
    """For each infected type, the chance that the line of one such case ends.

    `rates[k, j]` is what one case of type j adds to the rate of flow k. The ends of a flow are types, or else the
    number of types. The chances are the least fixed point of the offspring generating functions, to which Newton's
    method rises from zero.
    """
    size = rates.shape[1]
    stays = np.array(sources)[:, None] != np.arange(size)  # the case is still there after the event
    totals = rates.sum(axis=0)
    shares = rates / np.where(totals > 0, totals, 1)
    arrives = np.array(targets)[:, None] == np.arange(size)
    chances = np.zeros(size)
    for _ in range(200):
        other, own = np.r_[chances, 1][list(targets), None], np.where(stays, chances, 1)
        slopes = np.diag((shares * other * stays).sum(axis=0)) + (shares * own).T @ arrives
        step = np.linalg.lstsq(np.eye(size) - slopes, (shares * own * other).sum(axis=0) - chances)[0]
        chances = np.clip(chances + step, 0, 1)
        if np.abs(step).max() < 1e-15:
            break
    return chances
