"""Profile-likelihood intervals: how far a quantity can move, the others following, before the fit is clearly worse."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy.special import ndtri, stdtrit

from epiproof.numerics.functions import Array
from epiproof.studies.fitting.search import SAME, Optimum, Search

# From a point to a quantity, on a logarithmic scale, and its gradient.
Measure = Callable[[Array], tuple[float, Array]]
LEVEL = 0.95
_TOLERANCE = 1e-8
_LONGEST_STEP = 2.0
_MOST_STEPS = 40


class BetterOptimumError(Exception):
    """A profile came upon a better fit than the one it started from."""

    def __init__(self, optimum: Optimum) -> None:
        self.optimum = optimum


@dataclass(frozen=True, eq=False)
class Step:
    position: float
    root: float  # of the rise in deviance
    point: Array
    lag: float = 0.0  # how far the spring was stretched


@dataclass(frozen=True, eq=False)
class End:
    """The data set this end, or the range of some unknown does, or nothing does as far as was looked."""

    kind: Literal["data", "range", "open"]
    position: float
    path: tuple[Step, ...]
    past_ridge: bool = False


def critical_root(observations: int, rank: int, noise_is_estimated: bool) -> float:
    """The root of the rise in deviance that ends an interval.

    Where the noise is estimated too, the chi-square limit is too low for a short series. This one is exact for a
    linear model with normal errors.
    """
    if not noise_is_estimated:
        return float(ndtri((1 + LEVEL) / 2))
    freedom = max(observations - rank, 1)
    return float(np.sqrt(observations * np.log1p(stdtrit(freedom, (1 + LEVEL) / 2) ** 2 / freedom)))


class Profile:
    """The quantity is held by a stiff spring. Wherever it comes to rest is an exact point of the profile."""

    def __init__(self, search: Search, optimum: Optimum, measure: Measure, limit: float) -> None:
        self._search, self._optimum, self._measure, self._limit = search, optimum, measure, limit
        position, gradient = measure(optimum.point)
        self._centre = Step(position, 0.0, optimum.point)
        _, singular, axes = np.linalg.svd(search.weighted(optimum), full_matrices=False)
        response = axes.T @ (axes @ gradient / (singular**2 + 1e-2))
        variance = max(float(gradient @ response), 1e-30)
        self._direction, self._error = response / variance, min(np.sqrt(variance), 0.3)

    def end(self, sign: int, reach: float, rivals: Sequence[Optimum]) -> End:
        """The outermost end on the side of `sign`: past a ridge there may be a rival optimum that fits well enough."""
        end = self._walk(self._centre, sign, reach)
        for rival in rivals:
            rise, position = rival.deviance - self._optimum.deviance, self._measure(rival.point)[0]
            beyond = end.kind != "open" and rise < self._limit**2 and sign * (position - end.position) > self._error
            step = self._settle(position, [Step(position, 0.0, rival.point)]) if beyond else None
            if step and step.root < 0.99 * self._limit:
                end = replace(self._walk(step, sign, reach), past_ridge=True)
        return end

    def _walk(self, first: Step, sign: int, reach: float) -> End:
        """Towards `reach`, until the limit is bracketed and found."""
        path, outside, stride = [first], None, self._limit * self._error
        for _ in range(_MOST_STEPS):
            inside = path[-1]
            step = self._settle(inside.position + sign * (stride + inside.lag), path)
            if step is None:
                stride /= 4
                if stride < 1e-3 * self._error:
                    break
                continue
            advance = sign * (step.position - inside.position)
            if abs(step.root - self._limit) < 1e-2:
                slope = (step.root - inside.root) / (step.position - inside.position or np.inf) or np.inf
                correction = np.clip((self._limit - step.root) / slope, -abs(advance), abs(advance))
                return End("data", step.position + float(correction), (*path, step))
            if step.root > self._limit:
                outside = step
            else:
                path.append(step)
                if sign * (step.position - reach) >= 0:
                    break
                if outside is None and advance < stride / 2 and self._at_range(step.point):
                    return End("range", step.position, tuple(path))
            if outside and sign * (outside.position - path[-1].position) < 1e-2 * self._error:
                if outside is step and advance > 0 and stride < 1e-2 * self._error:
                    return End("data", step.position, (*path, step))
                outside, stride = None, 0.9e-2 * self._error  # the descent may have lost its way out there: try again
            else:
                stride = self._stride(path, outside, stride)
        return End("data", outside.position, (*path, outside)) if outside else End("open", path[-1].position, (*path,))

    def _stride(self, path: list[Step], outside: Step | None, last: float) -> float:
        inside = path[-1]
        if outside:
            share = (self._limit - inside.root) / (outside.root - inside.root)
            return abs(outside.position - inside.position) * (
                share if outside.root < 1.2 * self._limit else max(share, 0.2)
            )
        rise = (inside.root - path[-2].root) / max(abs(inside.position - path[-2].position), 1e-300)
        return min((self._limit - inside.root) / rise if rise > 0 else np.inf, 3 * last, _LONGEST_STEP)

    def _settle(self, target: float, path: list[Step]) -> Step | None:
        def pull(point: Array) -> tuple[float, Array]:
            position, gradient = self._measure(point)
            return 30 / self._error * (position - target), 30 / self._error * gradient

        last, direction = path[-1], self._direction
        if len(path) > 1 and abs(moved := last.position - path[-2].position) > 1e-2 * self._error:
            direction = (last.point - path[-2].point) / moved
        shift = direction * (target - last.position)
        shift *= min(1, 2 * _LONGEST_STEP / (np.abs(shift).max() or 1))
        steps = 40 + 10 * len(shift)
        found = self._search.descend(last.point + shift, _TOLERANCE, 1e-5, steps, pull)
        if found is None or found.deviance > self._optimum.deviance + (2 * self._limit) ** 2:
            found = self._search.descend(last.point, _TOLERANCE, 1e-5, steps, pull) or found
        if found is None:
            return None
        near_limit = found.deviance > self._optimum.deviance + 0.8 * self._limit**2
        if near_limit and (point := self._search.awakened(found)) is not None:
            other = self._search.descend(point, _TOLERANCE, 1e-5, steps, pull)
            if other and other.deviance + pull(other.point)[0] ** 2 < found.deviance + pull(found.point)[0] ** 2:
                found = other
        rise = found.deviance - self._optimum.deviance
        if rise < -SAME:
            raise BetterOptimumError(found)
        position = self._measure(found.point)[0]
        return Step(position, float(np.sqrt(max(rise, 0))), found.point, min(abs(target - position), self._error / 10))

    def _at_range(self, point: Array) -> bool:
        low, high = self._search.predictor.space.box
        return bool(np.minimum(point - low, high - point).min() < 1e-3)
