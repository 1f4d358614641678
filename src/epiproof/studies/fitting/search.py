"""The maximum of the likelihood: a screen of many points, and Gauss-Newton descents from the best of them."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.optimize import least_squares

from epiproof.numerics.functions import Array
from epiproof.studies.fitting.likelihoods import Likelihood
from epiproof.studies.fitting.predictions import FINE, ROUGH, Predictor

Residuals = Callable[[Array], tuple[Array, Array]]  # from the means to residuals and their derivatives
Pull = Callable[[Array], tuple[float, Array]]  # from a point to one more residual and its gradient
SAME = 0.05  # two deviances this close are one optimum
_DECADES = (0.5, 1, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 9)
_NOISE_ROUNDS = 30
_FAINT = 0.03


@dataclass(frozen=True, eq=False)
class Optimum:
    point: Array
    deviance: float
    means: Array
    slopes: Array
    noise: Array
    converged: bool


@dataclass(frozen=True, eq=False)
class Survey:
    best: Optimum
    others: tuple[Optimum, ...]  # where the other descents ended
    starts: int
    agreeing: int


@dataclass(frozen=True)
class Search:
    predictor: Predictor
    likelihood: Likelihood

    def survey(self, starts: int | None) -> Survey | None:
        """Without a number of `starts`, descents go on until enough of them agree."""
        size = len(self.predictor.space.start)
        found: list[Optimum] = []
        made = agreeing = 0
        for point, by_shape in self._starts(found, 4 + size):
            made += 1
            point = self._match_shape(point) if by_shape else point
            if optimum := self.descend(point, ROUGH, 1e-4, 30 + 10 * size):
                found.append(optimum)
                found.sort(key=lambda optimum: optimum.deviance)
                agreeing = sum(self._same(other, found[0]) for other in found)
            if made == (starts or 30 + 6 * size) or (not starts and made > 14 + 2 * size and agreeing >= 2 + size):
                break
        best = next(filter(None, map(self.polish, found)), None)
        return Survey(best, tuple(found[1:]), made, agreeing) if best else None

    def polish(self, optimum: Optimum) -> Optimum | None:
        return self.descend(optimum.point, FINE, 1e-10, 300)

    def descend(
        self, point: Array, tolerance: float, gain: float, steps: int, pull: Pull | None = None
    ) -> Optimum | None:
        """The nearest optimum. The unknowns and the noise are improved in turn, until less than `gain` is won."""
        descent = _Descent(self.predictor, tolerance, pull)
        point = self.predictor.space.inside(point)
        if (linear := descent.at(point)) is None:
            return None
        likelihood = self.likelihood
        noise = likelihood.best_noise(linear[0])
        for _ in range(_NOISE_ROUNDS):
            point, converged = descent.run(point, partial(likelihood.residuals, noise=noise), gain, steps)
            means, slopes = descent.at(point) or linear
            before, noise = likelihood.deviance(means, noise), likelihood.best_noise(means)
            deviance = likelihood.deviance(means, noise)
            if not likelihood.noise_moves_estimates or before - deviance < 10 * gain or not converged:
                break
        return Optimum(point, deviance, means, slopes, noise, converged)

    def _same(self, one: Optimum, other: Optimum) -> bool:
        # With exact data the deviance is all rounding, and only the curves can be compared.
        alike = np.abs(one.means - other.means).max() <= 10 * ROUGH * np.abs(other.means).max()
        return bool(abs(one.deviance - other.deviance) < SAME or alike)

    def _shape_residuals(self, means: Array) -> tuple[Array, Array]:
        """Roughly logarithms: they tell which way to go even when the model's epidemic is far too small."""
        observed = self.likelihood.observed
        unit = np.min(np.abs(observed), where=observed != 0, initial=np.abs(observed).max() or 1.0)
        unit = max(unit, 1e-4 * np.abs(observed).max())
        return np.arcsinh(means / unit) - np.arcsinh(observed / unit), 1 / np.hypot(means, unit)

    def _match_shape(self, point: Array) -> Array:
        descent = _Descent(self.predictor, ROUGH)
        return descent.run(point, self._shape_residuals, 1e-2, 30)[0] if descent.at(point) else point

    def weighted(self, optimum: Optimum) -> Array:
        """The slopes in units of the scatter; their square is the Fisher information."""
        return optimum.slopes / np.sqrt(self.likelihood.variance(optimum.means, optimum.noise))[:, None]

    def awakened(self, optimum: Optimum) -> Array | None:
        """The point with each unknown that has run off to 0 or ∞ brought back to where it matters, if there is one.

        On a logarithmic scale such an unknown has no gradient, and would never return by itself.
        """
        effects = np.linalg.norm(self.weighted(optimum), axis=0)
        away = optimum.point - self.predictor.space.start
        asleep = (effects > 0) & (effects < _FAINT) & (np.abs(away) > 1)
        back = np.minimum(np.log(10 * _FAINT / np.where(asleep, effects, 1)), np.abs(away) + 1)
        return optimum.point - asleep * np.sign(away) * back if asleep.any() else None

    def _along_valley(self, optimum: Optimum) -> list[Array]:
        """Other optima tend to lie in the direction that the data determine least."""
        weakest = np.linalg.svd(self.weighted(optimum), full_matrices=False)[2][-1]
        return [optimum.point + distance * weakest for distance in (1, -1, 2, -2, 4, -4)]

    def _starts(self, found: list[Optimum], batch: int) -> Iterator[tuple[Array, bool]]:
        """The user's values, then batches from screens about them and about the best point, and from its valley."""
        space, random = self.predictor.space, np.random.default_rng(0)
        tried = [space.inside(space.start)]
        yield tried[0], True
        for turn in range(1000):
            if found and turn % 2:
                yield from ((point, False) for point in self._along_valley(found[0]))
            centre = found[0].point if found and turn % 2 else space.start
            points = np.unique(space.inside(centre + _offsets(len(centre), random, scan=turn < 2)), axis=0)
            solved = [(point, means) for point in points if (means := self.predictor.means(point, 1e-3)) is not None]
            if not solved and turn:
                return
            by_shape = sorted(solved, key=lambda pair: np.sum(self._shape_residuals(pair[1])[0] ** 2))
            by_fit = sorted(solved, key=lambda pair: np.sum(np.abs(pair[1] - self.likelihood.observed)))
            for index in range(batch):
                ranked = [point for point, _ in (by_shape if index % 2 else by_fit)]
                # The best points of a screen crowd into one valley.
                known = np.array([*tried, *(optimum.point for optimum in found)])
                if ranked:
                    tried.append(next((p for p in ranked if np.abs(known - p).max(axis=1).min() > 1), ranked[0]))
                    yield tried[-1], bool(index % 2)


def _offsets(size: int, random: np.random.Generator, *, scan: bool) -> Array:
    """Scattered points at several distances, and with `scan` each unknown, and all at once, by powers of ten."""
    count = 10 * size + 10
    scattered = random.uniform(-1, 1, (count, size)) * random.choice([0.5, 1, 2, 3], (count, 1))
    lines = np.vstack([np.eye(size), np.ones(size)])
    scanned = [sign * decades * lines for decades in _DECADES for sign in (1, -1)] if scan else []
    return np.log(10) * np.vstack([scattered, *scanned])


class _Descent:
    """A trust-region least-squares run, in which one solution of the equations serves residuals and Jacobian."""

    def __init__(self, predictor: Predictor, tolerance: float, pull: Pull | None = None) -> None:
        self._predictor, self._tolerance, self._pull = predictor, tolerance, pull
        self._solved: dict[bytes, tuple[Array, Array] | None] = {}

    def at(self, point: Array) -> tuple[Array, Array] | None:
        key = point.tobytes()
        if key not in self._solved:
            usable = self._pull is None or np.isfinite(self._pull(point)[0])
            self._solved[key] = self._predictor.linearised(point, self._tolerance) if usable else None
        return self._solved[key]

    def run(self, start: Array, residuals: Residuals, gain: float, steps: int) -> tuple[Array, bool]:
        """SciPy sizes its first step by the length of the start, so it is given a start of ones."""
        ones = np.ones(len(start))
        size = len((self.at(start) or ((),))[0]) + bool(self._pull)

        def values(shifted: Array) -> Array:
            point = start + (shifted - 1)
            if (linear := self.at(point)) is None:
                return np.full(size, np.inf)
            found = residuals(linear[0])[0]
            return np.append(found, self._pull(point)[0]) if self._pull else found

        def slopes(shifted: Array) -> Array:
            point = start + (shifted - 1)
            if (linear := self.at(point)) is None:
                return np.zeros((size, len(start)))
            found = residuals(linear[0])[1][:, None] * linear[1]
            return np.vstack([found, self._pull(point)[1]]) if self._pull else found

        low, high = self._predictor.space.box
        bounds = np.minimum(low - start + 1, 1 - 1e-9), np.maximum(high - start + 1, 1 + 1e-9)
        result = least_squares(values, ones, slopes, bounds, ftol=gain, xtol=1e-10, gtol=1e-12, max_nfev=steps)
        return start + (result.x - 1), result.status > 0
