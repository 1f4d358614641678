"""The intervals of an optimum, and which unknowns the data cannot tell apart."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import combinations

import numpy as np

from epiproof.numerics.functions import Array
from epiproof.studies.fitting.profiles import End, Measure, Profile, critical_root
from epiproof.studies.fitting.results import Confounding, Estimate
from epiproof.studies.fitting.search import Optimum, Search

_REACH = math.log(1e4)  # an interval that has not ended this far from both the start and the estimate has no end
_WIDEST = 100  # an interval whose ends differ by more than this factor determines nothing
_NO_EFFECT = 1e-7


@dataclass(frozen=True, eq=False)
class Intervals:
    search: Search
    optimum: Optimum
    rivals: tuple[Optimum, ...]

    @cached_property
    def _flat(self) -> Array:
        """Orthonormal columns: the directions in which no prediction changes."""
        slopes = (
            self.optimum.slopes
            / (np.abs(self.optimum.means) + 1e-3 * np.abs(self.optimum.means).max() + 1e-300)[:, None]
        )
        lengths = np.linalg.norm(slopes, axis=0)
        idle = lengths < _NO_EFFECT
        lengths[idle] = 1
        _, singular, axes = np.linalg.svd(slopes * ~idle / lengths, full_matrices=False)
        flat = singular < (1e-7 if self.search.predictor.solver.differentiable else 1e-4)
        return np.linalg.qr(axes[flat].T / lengths[:, None])[0]

    @property
    def rank(self) -> int:
        """An unknown that has run off to 0 counts: it was free to improve the fit."""
        idle = np.sum(np.linalg.norm(self._flat, axis=1) > 1 - 1e-9)
        return int(len(self.optimum.point) - self._flat.shape[1] + idle)

    @cached_property
    def _limit(self) -> float:
        return critical_root(len(self.optimum.means), self.rank, self.search.likelihood.noise_count > 0)

    @cached_property
    def ends(self) -> list[tuple[End, End]]:
        """Of each unknown, the lower and the upper."""
        start, point = self.search.predictor.space.start, self.optimum.point
        found = []
        for index, axis in enumerate(np.eye(len(point))):
            profile = Profile(self.search, self.optimum, partial(_coordinate, axis), self._limit)
            lowest, highest = sorted((start[index], point[index]))
            found.append((profile.end(-1, lowest - _REACH, self.rivals), profile.end(1, highest + _REACH, self.rivals)))
        return found

    @cached_property
    def estimates(self) -> list[Estimate]:
        space, found = self.search.predictor.space, []
        for index, (unknown, ends) in enumerate(zip(space.unknowns, self.ends, strict=True)):
            limits = []
            for end, limit, wall in zip(ends, (unknown.low, unknown.high), space.box, strict=True):
                at_limit = end.kind == "open" or (end.kind == "range" and abs(end.position - wall[index]) < 1e-2)
                reached = float(space.values(np.full(len(space.start), end.position))[index])
                limits.append(limit if at_limit else reached)
            value = float(space.values(self.optimum.point)[index])
            is_flat = bool(np.linalg.norm(self._flat[index]) > 1e-3)
            found.append(_judged(value, limits[0], limits[1], ends, is_flat, space.logarithmic[index]))
        return found

    def of_logarithm(self, measure: Measure) -> Estimate:
        """The estimate of a positive function of the unknowns, whose logarithm is `measure`."""
        position, gradient = measure(self.optimum.point)
        value = math.exp(position)
        if np.linalg.norm(gradient) < 1e-12:
            return Estimate(value)
        profile = Profile(self.search, self.optimum, measure, self._limit)
        ends = (
            profile.end(-1, min(position, 0) - _REACH / 2, self.rivals),
            profile.end(1, max(position, 0) + _REACH / 2, self.rivals),
        )
        low, high = (
            limit if end.kind == "open" else math.exp(end.position)
            for end, limit in zip(ends, (0.0, math.inf), strict=True)
        )
        is_flat = np.linalg.norm(gradient @ self._flat) > 1e-3 * np.linalg.norm(gradient)
        return _judged(value, low, high, ends, is_flat, True)

    def rival(self) -> Array | None:
        """The values at a separate optimum that the data do not rule out."""
        points = (end.path[0].point for ends in self.ends for end in ends if end.past_ridge)
        return next(map(self.search.predictor.space.values, points), None)

    def confounded(self) -> list[Confounding]:
        """Sets of undetermined unknowns, of which each moves when another is forced to."""
        symbols = self.search.predictor.space.symbols
        loose = [index for index, estimate in enumerate(self.estimates) if not estimate.identifiable]
        sets = [{index} for index in loose]
        for one, other in combinations(loose, 2):
            if self._follows(one, other) or self._follows(other, one):
                linked = [members for members in sets if members & {one, other}]
                sets = [members for members in sets if members not in linked] + [set().union(*linked)]
        return [
            Confounding(tuple(symbols[index].name for index in members), self._combinations(members))
            for members in sorted(map(sorted, sets))
            if len(members) > 1
        ]

    def _follows(self, leader: int, other: int) -> bool:
        if abs(self._flat[leader] @ self._flat[other]) > 1e-3:
            return True
        if np.linalg.norm(self.optimum.slopes[:, other]) == 0:
            return False
        moves = [end.path[-1].point - self.optimum.point for end in self.ends[leader]]
        return any(abs(move[other]) > max(0.2 * abs(move[leader]), 0.5) for move in moves)

    def _combinations(self, members: list[int]) -> tuple:
        space, found = self.search.predictor.space, []
        values, tied = space.values(self.optimum.point), set()
        for one, other in combinations([index for index in members if space.logarithmic[index]], 2):
            size = np.linalg.norm(self._flat[one])
            for power in (1, -1):
                if (
                    other not in tied
                    and size > 1e-3
                    and np.linalg.norm(self._flat[one] + power * self._flat[other]) < 1e-4 * size
                ):
                    tied.add(other)
                    product = space.symbols[one] * space.symbols[other] ** power
                    found.append((product, float(values[one] * values[other] ** power)))
        return tuple(found)


def _coordinate(axis: Array, point: Array) -> tuple[float, Array]:
    return float(point @ axis), axis


def _judged(value: float, low: float, high: float, ends: tuple[End, End], is_flat: bool, is_positive: bool) -> Estimate:
    kinds = {end.kind for end in ends}
    too_wide = high > _WIDEST * low if is_positive else not math.isfinite(high - low)
    identifiable = "data" in kinds and "open" not in kinds and not is_flat and not too_wide
    return Estimate(value, min(low, value), max(high, value), bool(identifiable))
