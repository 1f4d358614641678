"""Summaries that take in one chunk at a time, in memory that does not grow with the number of runs."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import special

from epiproof.numerics.functions import Array

KEPT = 100_000  # runs that are held whole; later ones are ranked against these
LEVELS = (0.025, 0.25, 0.5, 0.75, 0.975)
_Z = 1.959963984540054  # for intervals of 95%


class Estimate(NamedTuple):
    """With its 95% interval."""

    value: float
    low: float
    high: float


class Correlation(NamedTuple):
    value: float
    low: float
    high: float
    p_value: float


UNKNOWN = Estimate(math.nan, math.nan, math.nan)


def proportion(count: int, total: int) -> Estimate:
    """With Wilson's interval, which stays between 0 and 1."""
    if not total:
        return UNKNOWN
    middle = (count + _Z**2 / 2) / (total + _Z**2)
    reach = _Z * math.sqrt(count * (total - count) / total + _Z**2 / 4) / (total + _Z**2)
    return Estimate(count / total, middle - reach if count else 0.0, middle + reach if count < total else 1.0)


def band_runs(points: int, compartments: int) -> int:
    """How many runs' paths are held for the bands."""
    return min(4096, max(64, 20_000_000 // (points * compartments)))


def bands(paths: Array) -> Array:
    """From (run, time, state) to (state, level, time), without the runs that failed."""
    good = paths[np.isfinite(paths[:, -1]).all(axis=1)]
    if not len(good):
        return np.full((paths.shape[2], len(LEVELS), paths.shape[1]), np.nan)
    return np.quantile(good, LEVELS, axis=0).transpose(2, 0, 1)


class Tally:
    """The distribution of one measure, and its partial rank correlations with the parameters."""

    def __init__(self, first: Array, dimensions: int) -> None:
        """`first` holds its values in the kept runs, which are then added like the rest."""
        ranked = np.sort(first[np.isfinite(first)])
        self.centre = float(np.median(ranked)) if len(ranked) else 0.0
        # Differences at the level of rounding are ties, or a constant would seem to depend on something.
        self.constant = not len(ranked) or ranked[-1] - ranked[0] <= 1e-11 * abs(self.centre)
        self._ranked = ranked if len(ranked) else np.zeros(1)
        self._bins = np.zeros(len(self._ranked) + 1, dtype=np.int64)
        self._products = np.zeros((dimensions + 2, dimensions + 2))
        self._sums = np.zeros(2)
        self.count, self.above_one, self.lowest, self.highest = 0, 0, math.inf, -math.inf

    def add(self, shares: Array, values: Array) -> None:
        """`shares` holds each parameter's place in its own distribution, which is its rank."""
        order = np.flatnonzero(np.isfinite(values))
        order = order[np.argsort(values[order])]  # searching is far quicker in order
        values = values[order]
        below, through = self._ranked.searchsorted(values, "left"), self._ranked.searchsorted(values, "right")
        rows = np.vstack([np.ones(len(values)), shares[:, order], (below + through) / (2 * len(self._ranked))])
        self._products += np.einsum("in,jn->ij", rows, rows)
        np.add.at(self._bins, below, 1)
        self._sums += (values - self.centre).sum(), np.square(values - self.centre).sum()
        self.count, self.above_one = self.count + len(values), self.above_one + int((values > 1).sum())
        self.lowest, self.highest = values.min(initial=self.lowest), values.max(initial=self.highest)

    def moments(self) -> tuple[float, float]:
        """The mean and the standard deviation."""
        if self.count < 2:
            return self.centre if self.count else math.nan, math.nan
        shift, square = (self._sums / self.count).tolist()
        return self.centre + shift, math.sqrt(max(0, square - shift * shift) * self.count / (self.count - 1))

    def quantiles(self) -> Array:
        if self.count <= len(self._ranked):
            return np.quantile(self._ranked, LEVELS) if self.count else np.full(len(LEVELS), np.nan)
        places = np.searchsorted(np.cumsum(self._bins), np.multiply(LEVELS, self.count))
        return self._ranked[np.minimum(places, len(self._ranked) - 1)]

    def correlations(self) -> list[Correlation]:
        """Intervals by Fisher's transformation, with the variance that Fieller, Hartley and Pearson give for ranks."""
        dimensions = len(self._products) - 2
        freedom = self.count - dimensions - 1
        if self.constant or freedom < 2:
            return [Correlation(*UNKNOWN, math.nan)] * dimensions
        means = self._products[0, 1:] / self.count
        covariance = self._products[1:, 1:] / self.count - np.outer(means, means)
        precision = np.linalg.inv(covariance + 1e-14 * np.eye(dimensions + 1))
        values = -precision[-1, :-1] / np.sqrt(precision[-1, -1] * np.diag(precision)[:-1])
        values = np.clip(values, 1e-15 - 1, 1 - 1e-15)
        reach = _Z * math.sqrt(1.06 / (freedom - 1))
        p_values = 2 * special.stdtr(freedom, -np.abs(values) * np.sqrt(freedom / (1 - values**2)))
        ends = np.tanh(np.arctanh(values) - reach), np.tanh(np.arctanh(values) + reach)
        return [Correlation(*row) for row in np.column_stack([values, *ends, p_values]).tolist()]


@dataclass
class VarianceShares:
    """Sobol indices of one measure: Saltelli's estimator for the first order and Jansen's for the total."""

    dimensions: int
    centre: float
    count: int = 0

    @cached_property
    def _products(self) -> Array:
        return np.zeros((2 * self.dimensions + 3,) * 2)

    def add(self, blocks: Array) -> None:
        """A row for each block of Saltelli's design. A sample in which any run failed is left out whole."""
        first, second, *_ = blocks = blocks[:, np.isfinite(blocks).all(axis=0)] - self.centre
        changes = blocks[2:] - first
        terms = [
            np.ones(len(first)),
            (first + second) / 2,
            (first**2 + second**2) / 2,
            second * changes,
            changes**2 / 2,
        ]
        rows = np.vstack(terms)
        self._products[:] += np.einsum("in,jn->ij", rows, rows)
        self.count += len(first)

    def indices(self) -> tuple[list[Estimate], list[Estimate]]:
        """Intervals by the delta method, as for independent samples; Sobol's points do better than that."""
        means = self._products[0] / max(self.count, 1)
        variance = means[2] - means[1] ** 2
        if self.count < 2 or variance <= (1e-11 * self.centre) ** 2:
            return [UNKNOWN] * self.dimensions, [UNKNOWN] * self.dimensions
        covariance = self._products / self.count - np.outer(means, means)
        values = means[3:] / variance
        slopes = np.column_stack([0 * values, 2 * means[1] * values, -values, np.eye(len(values))]) / variance
        reach = _Z * np.sqrt(np.einsum("ki,ij,kj->k", slopes, covariance, slopes).clip(0) / (self.count - 1))
        found = [Estimate(*row) for row in np.column_stack([values, values - reach, values + reach]).tolist()]
        return found[: self.dimensions], found[self.dimensions :]
