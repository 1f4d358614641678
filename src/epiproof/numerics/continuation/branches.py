"""Every branch that some known equilibria lead to, with its folds, branch points and Hopf points."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from epiproof.numerics.continuation.curve import Curve, Window, has_closed, passes
from epiproof.numerics.continuation.family import Family, growing, is_stable
from epiproof.numerics.functions import Array

Kind = Literal["fold", "branch", "hopf"]
_MOST_BRANCHES = 60
_SMALL = 1e-4  # relative distance from a branch point at which the branch that leaves it is picked up


class Seed(NamedTuple):
    """An equilibrium, or a guess of one. `normal` replaces the parameter as what stays fixed while it is corrected."""

    value: float
    state: Array
    normal: Array | None = None


@dataclass(frozen=True, eq=False)
class SpecialPoint:
    kind: Kind
    value: float
    state: Array
    frequency: float | None = None  # at a Hopf point, the imaginary part of the eigenvalues that cross


@dataclass(frozen=True, eq=False)
class Branch:
    values: Array
    states: Array  # a row for each value
    stable: Array  # for each segment between two values
    present: tuple[int, ...]  # the compartments that are not empty

    def stretches(self) -> Iterator[tuple[bool, slice]]:
        """The parts of one stability."""
        changes = [0, *(np.flatnonzero(np.diff(self.stable)) + 1), len(self.stable)]
        return ((bool(self.stable[first]), slice(first, last + 1)) for first, last in pairwise(changes))


class _Station(NamedTuple):
    point: Array
    heading: float  # the parameter's part of the tangent
    eigenvalues: Array


class Tracer:
    """Collects branches; `complete` turns false if one could not be followed to its end."""

    def __init__(self, family: Family, window: Window, tolerance: float = 1e-11) -> None:
        self.family, self.window, self._tolerance = family, window, tolerance
        self.branches: list[Branch] = []
        self.points: list[SpecialPoint] = []
        self.complete = True
        self._traced: list[tuple[tuple[int, ...], Array]] = []

    def add(self, seeds: Iterable[Seed]) -> None:
        waiting = list(seeds)
        with np.errstate(all="ignore"):
            while waiting and len(self.branches) < _MOST_BRANCHES:
                waiting += self._trace(waiting.pop(0))
        self.complete &= not waiting

    def _trace(self, seed: Seed) -> list[Seed]:
        """Follows the seed's branch if it is new, and returns seeds of the branches that leave it."""
        curve = Curve(self.family, self.window, tuple(np.flatnonzero(seed.state > 0).tolist()))
        normal = curve.along_parameter if seed.normal is None else np.append(seed.normal[seed.state > 0], 0)
        start = curve.corrected(curve.point(seed.state, seed.value), normal, tries=14)
        slack = 1e-9 * (self.window.high - self.window.low)
        if start is None or not self.window.low - slack <= self.window.value(start[-1]) <= self.window.high + slack:
            return []
        if self._is_known(curve, start):
            return []
        tangent = curve.tangent(start, normal)
        if tangent is None or not curve.stays_on_face(start):
            return []
        ahead, forwards, ended = curve.follow(start, tangent)
        closed = has_closed(ahead)
        behind, backwards, began = ([start], [-tangent], True) if closed else curve.follow(start, -tangent)
        self.complete &= ended and began
        points = [*behind[:0:-1], *ahead]
        headings = [*(-t[-1] for t in backwards[:0:-1]), *(t[-1] for t in forwards)]
        # A seed may lie nearer to a branch point than its branch was followed the first time.
        repeated = self._is_known(curve, points[int(np.abs(headings).argmax())])
        self._traced.append((curve.present, np.array(points)))
        if repeated or len(points) < 2:
            return []
        stations = [self._station(curve, point, heading) for point, heading in zip(points, headings, strict=True)]
        vanishing = [_vanishing(curve, *half) for half in ((behind, backwards), (ahead, forwards))]
        return self._record(curve, stations, vanishing)

    def _is_known(self, curve: Curve, point: Array) -> bool:
        return any(present == curve.present and passes(points, point) for present, points in self._traced)

    def _station(self, curve: Curve, point: Array, heading: float) -> _Station:
        return _Station(point, heading, self.family.eigenvalues(*curve.unpack(point)))

    def _record(self, curve: Curve, stations: list[_Station], vanishing: list[list[int]]) -> list[Seed]:
        points, stable, seeds = [stations[0].point], [], []
        for first, last in pairwise(_settled(stations)):
            side = first
            for before, after in self._changes(curve, first, last):
                points.append(after.point)
                stable.append(is_stable(side.eigenvalues))
                seeds += self._special(curve, before, after, turns=first.heading * last.heading < 0)
                side = after
            points.append(last.point)
            stable.append(is_stable(last.eigenvalues))
        states, values = map(np.array, zip(*map(curve.unpack, points), strict=True))
        for end, gone in zip((0, -1), vanishing, strict=True):
            states[end, gone] = 0
            seeds += [Seed(values[end, 0], states[end].copy())] if gone else []
        self.branches.append(Branch(values[:, 0], states, np.array(stable), curve.present))
        return seeds

    def _changes(self, curve: Curve, first: _Station, last: _Station) -> Iterator[tuple[_Station, _Station]]:
        """Close pairs of points between which eigenvalues cross the imaginary axis, found by bisection."""
        if growing(first.eigenvalues) == growing(last.eigenvalues):
            return
        chord = last.point - first.point
        length = float(np.linalg.norm(chord))
        middle = curve.corrected(first.point + chord / 2, chord / length) if length > self._tolerance else None
        if middle is None:
            yield first, last
            return
        between = self._station(curve, middle, first.heading)
        yield from self._changes(curve, first, between)
        yield from self._changes(curve, between, last)

    def _special(self, curve: Curve, before: _Station, after: _Station, *, turns: bool) -> list[Seed]:
        state, values = curve.unpack((before.point + after.point) / 2)
        unstable = max(before.eigenvalues, after.eigenvalues, key=growing)
        crossing = unstable[np.argsort(-unstable.real)[growing(unstable) - 1]]
        value, pair = float(values[0]), abs(growing(before.eigenvalues) - growing(after.eigenvalues)) > 1
        if not np.isfinite([*before.eigenvalues, *after.eigenvalues]).all():
            return []
        if pair and abs(crossing.imag) > 1e-9 * np.abs(unstable).max():
            self.points.append(SpecialPoint("hopf", value, state, abs(float(crossing.imag))))
            return []
        seeds = [] if turns else self._departures(state, values)
        # Other crossings start a branch of negative states.
        if turns or seeds or 0 in (growing(before.eigenvalues), growing(after.eigenvalues)):
            self.points.append(SpecialPoint("fold" if turns else "branch", value, state))
        return seeds

    def _departures(self, state: Array, values: Array) -> list[Seed]:
        """A point of the branch on which empty compartments fill, along the eigenvector of the zero eigenvalue."""
        size, empty = self.family.size, state == 0
        direction = np.linalg.svd(self.family.derivatives(state, values)[:, :size])[2][-1]
        entering = np.where(empty, direction, 0)
        direction = direction * np.sign(entering[np.abs(entering).argmax()])
        filling = empty & (np.abs(direction) > 1e-7 * np.abs(entering).max())
        if np.abs(entering).max() < 1e-12 or (direction[filling] < 0).any():
            return []
        change = np.abs(direction[~empty] / state[~empty]).max(initial=0)
        amount = _SMALL / max(change, np.abs(entering).max() / (state.max() or 1.0))
        guess = np.where(filling | ~empty, state + amount * direction, 0)
        return [Seed(values[0], self._filled(guess, values), filling / np.sqrt(filling.sum()))]

    def _filled(self, state: Array, values: Array) -> Array:
        """With the compartments that fill only at second order, such as the co-infected."""
        for _ in state:
            inflow = np.where(state == 0, self.family.residual(state, values)[: len(state)], 0)
            if not (inflow > 0).any():
                break
            exits = np.abs(np.diag(self.family.derivatives(state, values)))[: len(state)]
            state = np.where(inflow > 0, inflow / np.where(exits > 0, exits, 1), state)
        return state


def _vanishing(curve: Curve, points: list[Array], tangents: list[Array]) -> list[int]:
    if not curve.has_left(points, tangents):
        return []
    return [place for place, slope in zip(curve.present, tangents[-1], strict=False) if slope < -0.01]


def _settled(stations: list[_Station]) -> list[_Station]:
    """Near a branch point an eigenvalue is lost in rounding, so the ends take the spectrum of a point further in."""
    moving = [place for place, station in enumerate(stations) if abs(station.heading) > 1e-4]
    if not moving:
        return stations
    nearest = (stations[min(max(place, moving[0]), moving[-1])] for place in range(len(stations)))
    return [inner._replace(point=station.point) for station, inner in zip(stations, nearest, strict=True)]
