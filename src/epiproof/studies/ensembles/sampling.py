"""Points of the unit cube, a chunk at a time, in memory that does not grow with their number."""

from __future__ import annotations

import warnings
from collections.abc import Iterator

import numpy as np

from epiproof.numerics.functions import Array

_ROUNDS = 6
_ODD = np.uint64(0x9E3779B97F4A7C15)


def latin_hypercube(count: int, dimensions: int, seed: int, first: int, size: int) -> Array:
    """Columns `first` onwards of one hypercube: along every axis, each of `count` equal strata holds one point."""
    positions = np.arange(first, min(first + size, count), dtype=np.uint64)
    keys = np.random.default_rng([seed, 0]).integers(2**63, size=(_ROUNDS, dimensions), dtype=np.uint64)
    jitter = np.random.default_rng([seed, 1, first]).random((dimensions, len(positions)))
    return (_shuffled(positions, count, keys) + jitter) / count


def _shuffled(positions: Array, count: int, keys: Array) -> Array:
    """For each column of `keys`, part of a random permutation of `count` numbers, without the whole of it.

    A Feistel network permutes a power of four; it is applied again to whatever falls beyond `count`.
    """
    half = np.uint64(max(1, -(-(count - 1).bit_length() // 2)))
    strata = np.tile(positions, keys.shape[1])
    pending = np.arange(len(strata))
    while len(pending):
        high, low = strata[pending] >> half, strata[pending] & ((np.uint64(1) << half) - np.uint64(1))
        for key in keys[:, pending // len(positions)]:
            mixed = (low + key) * _ODD
            high, low = low, high ^ (((mixed ^ (mixed >> np.uint64(32))) * _ODD) >> (np.uint64(64) - half))
        strata[pending] = (high << half) | low
        pending = pending[strata[pending] >= count]
    return strata.reshape(-1, len(positions))


def sobol_points(count: int, dimensions: int, seed: int, size: int) -> Iterator[Array]:
    """A scrambled Sobol sequence, `size` columns at a time."""
    from scipy.stats import qmc

    engine = qmc.Sobol(dimensions, rng=np.random.default_rng(seed))
    for first in range(0, count, size):
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "The balance properties")
            points = engine.random(min(size, count - first))
        yield points.T + 2.0**-31  # off the faces of the cube, where a normal distribution is infinite


def saltelli_design(points: Array) -> Array:
    """From twice as many rows as parameters: the blocks A, B, and A with each row in turn from B, side by side."""
    first, second = np.split(points, 2)
    swapped = np.eye(len(first), dtype=bool)[..., None]
    return np.hstack([first, second, *np.where(swapped, second, first)])
