"""One curve of equilibria, followed by pseudo-arclength continuation.

The coordinates are the logarithms of the compartments that are present, and the equations are their growth rates per
head. A compartment of 0.01 is then as accurate as one of 10⁷, and a curve cannot jump to the disease-free one where
the two meet, because that meeting lies at infinity.
"""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from epiproof.numerics.continuation.family import Family
from epiproof.numerics.functions import Array

_MOST_STEPS = 1500
_LONGEST_STEP, _SHORTEST_STEP = 2.5, 1e-9
_STRAIGHT = math.cos(math.radians(10))  # of the largest turn in one step
_AT_REST = 1e-8  # of the parameter's change along the curve, where compartments are taken to have vanished


@dataclass(frozen=True)
class Window:
    """The first parameter goes from `low` to `high` in about `steps` steps; the others are `fixed`."""

    low: float
    high: float
    fixed: tuple[float, ...] = ()
    steps: int = 60

    @cached_property
    def _unit(self) -> float:
        return self.low if self.low > 0 else (self.high - self.low) / 10

    def coordinate(self, value: float) -> float:
        """Like the logarithm, but defined through zero."""
        return math.asinh(value / self._unit)

    def value(self, coordinate: float) -> float:
        return self._unit * math.sinh(min(max(coordinate, -700), 700))

    def slope(self, coordinate: float) -> float:
        return math.hypot(self._unit, self.value(coordinate))


class Curve:
    """Its points are arrays: the logarithm of each `present` compartment, then the parameter's coordinate."""

    def __init__(self, family: Family, window: Window, present: tuple[int, ...]) -> None:
        self.family, self.window, self.present = family, window, present
        self._places = np.array(present, dtype=int)
        self._rows = np.array([*present, *range(family.size, family.residual.size)], dtype=int)
        self._block = np.ix_(self._rows, np.array([*present, family.size]))
        self.along_parameter = np.eye(len(present) + 1)[-1]

    def point(self, state: Array, value: float) -> Array:
        return np.append(np.log(state[self._places]), self.window.coordinate(value))

    def unpack(self, point: Array) -> tuple[Array, Array]:
        """The state, and the values of the parameters."""
        state = np.zeros(self.family.size)
        state[self._places] = np.exp(np.minimum(point[:-1], 300))
        return state, np.array([self.window.value(point[-1]), *self.window.fixed])

    def stays_on_face(self, point: Array) -> bool:
        """False if a compartment is empty only by chance, as the vaccinated are at a vaccination rate of 0."""
        state, values = self.unpack(point + 0.1 * self.along_parameter)
        return not self.family.residual(state, values)[: self.family.size][state == 0].any()

    def _linearised(self, point: Array) -> tuple[Array, Array]:
        state, values = self.unpack(point)
        count, sizes = len(self.present), state[self._places]
        residual = self.family.residual(state, values)[self._rows]
        matrix = self.family.derivatives(state, values)[self._block] * np.append(sizes, self.window.slope(point[-1]))
        # Dividing a row by its compartment leaves this term, and a factor that the scaling below removes.
        matrix[:count, :count] -= np.diag(residual[:count])
        scale = np.abs(matrix).max(axis=1, initial=1e-300)
        return residual / scale, matrix / scale[:, None]

    def corrected(self, guess: Array, normal: Array, tries: int = 8) -> Array | None:
        """The point of the curve in the plane through `guess` with that normal."""
        point = guess
        system, right = np.empty((len(self._rows) + 1, len(guess))), np.zeros(len(self._rows) + 1)
        system[-1] = normal
        for _ in range(tries):
            right[:-1], system[:-1] = self._linearised(point)
            if not math.isfinite(system.sum() + right.sum()):
                return None
            step = _solved(system, -right)
            size = np.abs(step).max()
            point = point + step / max(1, size / 2)
            # Newton's method squares the error, so what is left is far smaller than the last step.
            if size < 2e-5:
                return point if np.abs(right).max() < 1e-3 else None
        return None

    def tangent(self, point: Array, like: Array) -> Array | None:
        """The unit tangent on the side of `like`; None where the equilibria are not a single curve."""
        if not self.present:
            return np.sign(like)
        matrix = self._linearised(point)[1]
        if not np.isfinite(matrix).all():
            return None
        _, sizes, directions = np.linalg.svd(matrix)
        if sizes[len(self.present) - 1] < 1e-13:
            return None
        return directions[-1] if directions[-1] @ like >= 0 else -directions[-1]

    def follow(self, start: Array, tangent: Array) -> tuple[list[Array], list[Array], bool]:
        """Points and tangents from `start` on, and whether the curve came to a proper end."""
        points, tangents = [start], [tangent]
        peaks, step = start[:-1], 0.05
        ends = self.window.coordinate(self.window.low), self.window.coordinate(self.window.high)
        while len(points) < _MOST_STEPS and step > _SHORTEST_STEP:
            point, tangent = points[-1], tangents[-1]
            if (point[-1] <= ends[0] + 1e-9 and tangent[-1] < 0) or (point[-1] >= ends[1] - 1e-9 and tangent[-1] > 0):
                return points, tangents, True
            if self.has_left(points, tangents) or has_closed(points):
                return points, tangents, True
            step = min(step, self._visible_step(point, tangent, peaks))
            found = self._advanced(point, tangent, step, ends)
            if found is None:
                step /= 2
                continue
            points.append(found[0])
            tangents.append(found[1])
            peaks, step = np.maximum(peaks, found[0][:-1]), min(1.6 * step, _LONGEST_STEP)
        return points, tangents, False

    def _visible_step(self, point: Array, tangent: Array, peaks: Array) -> float:
        """Short enough that the drawn curve is smooth."""
        span = (self.window.high - self.window.low) / self.window.steps
        by_parameter = abs(tangent[-1]) * self.window.slope(point[-1]) / span
        by_state = (np.abs(tangent[:-1]) * np.exp(point[:-1] - peaks)).max(initial=0) * self.window.steps / 25
        return 1 / max(by_parameter, by_state, 1 / _LONGEST_STEP)

    def _advanced(
        self, point: Array, tangent: Array, step: float, ends: tuple[float, float]
    ) -> tuple[Array, Array] | None:
        guess = point + step * tangent
        found = self.corrected(guess, tangent, tries=6)
        if found is None or np.linalg.norm(found - guess) > 0.2 * step + 1e-9:
            return None
        if not ends[0] <= found[-1] <= ends[1] and found[-1] != point[-1]:
            share = (np.clip(found[-1], *ends) - point[-1]) / (found[-1] - point[-1])
            found = self.corrected(point + share * (found - point), self.along_parameter)
        turned = None if found is None else self.tangent(found, tangent)
        return None if found is None or turned is None or turned @ tangent < _STRAIGHT else (found, turned)

    def has_left(self, points: list[Array], tangents: list[Array]) -> bool:
        """Whether the parameter has come to rest while compartments vanish, or grow without bound."""
        if len(points) < 3 or any(abs(tangent[-1]) > _AT_REST for tangent in tangents[-2:]):
            return False
        return bool(tangents[-1].min() < -0.01 or np.abs(points[-1] - points[0]).max() > 40)


def _solved(system: Array, right: Array) -> Array:
    """By least squares where a conserved total makes one of the equations redundant."""
    if system.shape[0] == system.shape[1]:
        with suppress(np.linalg.LinAlgError):
            return np.linalg.solve(system, right)
    return np.linalg.lstsq(system, right, rcond=1e-15)[0]


def has_closed(points: list[Array]) -> bool:
    return len(points) > 20 and passes(np.array(points[-2:]), points[0])


def passes(points: Array, target: Array) -> bool:
    """Whether the curve through `points` runs through `target`, to within the bend of its segments."""
    if len(points) < 2:
        return bool(np.abs(points[0] - target).max() < 1e-6)
    starts, chords = points[:-1], np.diff(points, axis=0)
    squares = (chords**2).sum(axis=1) + 1e-300
    shares = np.clip(((target - starts) * chords).sum(axis=1) / squares, 0, 1)
    gaps = np.linalg.norm(starts + shares[:, None] * chords - target, axis=1)
    return bool((gaps < 0.04 * np.sqrt(squares) + 1e-6).any())
