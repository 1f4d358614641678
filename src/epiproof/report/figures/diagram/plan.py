"""What a diagram consists of. Lengths are in points, and y grows upwards."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from epiproof.report.figures.style import PAGE_HEIGHT, PAGE_WIDTH
from epiproof.text.formulas.tree import Node
from epiproof.text.formulas.widths import width

if TYPE_CHECKING:
    from epiproof.numerics.functions import Array

FONT = 10.0
BOX_HEIGHT = 26.0
_HEAD = 6.0


def length_of(formula: Node) -> float:
    return 0.88 * FONT * width(formula)  # the estimate of widths errs on the wide side


@dataclass(frozen=True, eq=False)
class Box:
    name: Node
    centre: Array
    width: float
    infected: bool

    @property
    def half(self) -> Array:
        return np.array([self.width, BOX_HEIGHT]) / 2

    @cached_property
    def cover(self) -> Array:
        return _covered(self.centre, self.half)


@dataclass(frozen=True, eq=False)
class Text:
    formula: Node
    centre: Array

    @cached_property
    def half(self) -> Array:
        return np.array([length_of(self.formula) / 2, 5.5])

    @cached_property
    def cover(self) -> Array:
        return _covered(self.centre, self.half)


@dataclass(frozen=True, eq=False)
class Arrow:
    route: Array  # a start, then three points for each cubic Bézier segment
    dashed: bool = False  # the source produces the target without losing anything

    @cached_property
    def cover(self) -> Array:
        """Evenly spaced points along it."""
        t = np.linspace(0, 1, 12)[:, None]
        weights = np.hstack([(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t**2 * (1 - t), t**3])
        rough = np.vstack([weights @ self.route[first : first + 4] for first in range(0, len(self.route) - 1, 3)])
        travelled = np.append(0, np.cumsum(np.linalg.norm(np.diff(rough, axis=0), axis=1)))
        stops = np.linspace(0, travelled[-1], int(travelled[-1] / 3) + 5)
        return np.column_stack([np.interp(stops, travelled, rough[:, axis]) for axis in (0, 1)])

    @cached_property
    def shaft(self) -> Array:
        """The route, drawn back to make room for the head."""
        tip = self.route[-1]
        back = self.cover[-3] - tip
        shift = back * _HEAD / (np.linalg.norm(back) or 1)
        return np.vstack([self.route[:-2], self.route[-2] + shift / 2, tip + shift])


@dataclass(frozen=True, eq=False)
class Plan:
    boxes: tuple[Box, ...]
    arrows: tuple[Arrow, ...]
    texts: tuple[Text, ...] = ()

    @cached_property
    def cover(self) -> Array:
        parts: tuple[Box | Arrow | Text, ...] = (*self.boxes, *self.arrows, *self.texts)
        return np.vstack([part.cover for part in parts])

    @property
    def frame(self) -> tuple[float, float, float, float]:
        """Left, bottom, right and top."""
        (left, bottom), (right, top) = self.cover.min(axis=0) - 5, self.cover.max(axis=0) + 5
        return left, bottom, right, top

    @property
    def scale(self) -> float:
        """What makes it fit the page."""
        left, bottom, right, top = self.frame
        return min(1.1, 72 * PAGE_WIDTH / (right - left), 0.9 * 72 * PAGE_HEIGHT / (top - bottom))


def _covered(centre: Array, half: Array) -> Array:
    across, up = (np.linspace(-size, size, int(size / 3) + 2) for size in half)
    return centre + np.column_stack([np.repeat(across, len(up)), np.tile(up, len(across))])
