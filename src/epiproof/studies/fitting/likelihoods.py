"""How observations scatter about the model. Each likelihood is a sum of squared residuals, given its noise."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.special import betaln, digamma, gammaln, xlogy

from epiproof.numerics.functions import Array
from epiproof.studies.fitting.results import LARGEST_SIZE, Family

FAMILIES: tuple[Family, ...] = ("normal", "poisson", "negbin")
LEAST_MEAN = 1e-12  # a count where the model gives 0 must not make the likelihood vanish
_SMALLEST_SIZE = 1e-3
_LEAST_SCATTER = 1e-5  # of the data's size: exact data are matched only as well as the equations are solved


@dataclass(frozen=True, eq=False)
class Likelihood:
    """The noise is an array with an entry for each observation: σ, or the size k in a variance μ + μ²/k."""

    family: Family
    observed: Array
    pools: tuple[Array, ...]  # the positions of the observations that share one noise

    @property
    def noise_count(self) -> int:
        return 0 if self.family == "poisson" else len(self.pools)

    @property
    def noise_moves_estimates(self) -> bool:
        return self.family == "negbin" or self.noise_count > 1

    def best_noise(self, mean: Array) -> Array:
        noise = np.ones(len(mean))
        for pool in self.pools if self.noise_count else ():
            best = _best_scatter if self.family == "normal" else _best_size
            noise[pool] = best(self.observed[pool], mean[pool])
        return noise

    def variance(self, mean: Array, noise: Array) -> Array:
        if self.family == "normal":
            return noise**2
        mean = _positive(mean)
        return mean if self.family == "poisson" else mean + mean**2 / noise

    def residuals(self, mean: Array, noise: Array) -> tuple[Array, Array]:
        """The signed roots of the deviances, model minus data, and their derivatives in the mean."""
        y = self.observed
        if self.family == "normal":
            return (mean - y) / noise, 1 / noise
        variance, follows, mean = self.variance(mean, noise), mean > LEAST_MEAN, _positive(mean)
        gap = mean - y
        rest = gap if self.family == "poisson" else (y + noise) * np.log1p(gap / (y + noise))
        roots = np.sign(gap) * np.sqrt(2 * np.maximum(xlogy(y, y / mean) + rest, 0))
        close = np.abs(gap) < 1e-4 * mean  # where the deviance is lost in rounding
        roots[close] = (gap / np.sqrt(variance))[close]
        slopes = np.where(close, 1 / np.sqrt(variance), gap / (variance * np.where(roots, roots, 1)))
        return roots, slopes * follows

    def deviance(self, mean: Array, noise: Array) -> float:
        """Minus twice the log-likelihood."""
        y = self.observed
        if self.family == "normal":
            return float(np.sum(((mean - y) / noise) ** 2 + np.log(2 * np.pi * noise**2)))
        mean = _positive(mean)
        if self.family == "poisson":
            return float(-2 * np.sum(xlogy(y, mean) - mean - gammaln(y + 1)))
        ways = -betaln(y + 1, noise) - np.log(y + noise)
        return float(-2 * np.sum(ways - noise * np.log1p(mean / noise) + xlogy(y, mean / (mean + noise))))


def _positive(mean: Array) -> Array:
    return np.maximum(mean, LEAST_MEAN)


def _best_scatter(observed: Array, mean: Array) -> float:
    least = _LEAST_SCATTER * (np.sqrt(np.mean(observed**2)) or 1.0)
    return float(max(np.sqrt(np.mean((observed - mean) ** 2)), least))


def _best_size(observed: Array, mean: Array) -> float:
    mean = _positive(mean)

    def score(log_size: float) -> float:
        k = np.exp(log_size)
        return float(np.sum(digamma(observed + k) - digamma(k) - np.log1p(mean / k) + (mean - observed) / (k + mean)))

    low, high = np.log(_SMALLEST_SIZE), np.log(LARGEST_SIZE)
    if not score(low) > 0:
        return _SMALLEST_SIZE
    return float(np.exp(brentq(score, low, high, xtol=1e-9))) if score(high) < 0 else LARGEST_SIZE
