"""Finds free places for the rates, and for the short arrows from and to the outside."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

import numpy as np

from epiproof.report.figures.diagram.plan import Arrow, Box, Plan, Text
from epiproof.text.formulas.tree import Node

if TYPE_CHECKING:
    from epiproof.numerics.functions import Array

_STUB = 20.0
_CLEAR, _TOUCHING = 5.0, 1.5  # the distance wanted from everything else, and the least that is legible
# Directions in degrees, the best first: by the direction of the diagram, for an inflow and for an outflow.
_ANGLES = {
    ("LR", True): (180, 90, 270, 135, 225, 45, 315, 0),
    ("LR", False): (270, 90, 315, 45, 225, 135, 0, 180),
    ("TB", True): (90, 180, 0, 135, 45, 225, 315, 270),
    ("TB", False): (0, 180, 270, 315, 225, 45, 135, 90),
}
Option = tuple[float, Arrow | None, Text]  # its distance from the rest, and what it adds


class Labeller:
    """Adds to a plan; `overlaps` counts what found no free place."""

    def __init__(self, plan: Plan, direction: str) -> None:
        self.plan, self.overlaps = plan, 0
        self._direction = direction

    def rate(self, arrow: Arrow, rate: Node) -> None:
        self._take(self._beside(arrow, rate))

    def stub(self, box: Box, rate: Node, *, inward: bool) -> None:
        self._take(self._around(box, rate, inward))

    def _take(self, options: Iterable[Option]) -> None:
        """The first that is clear, or else the clearest."""
        tried = []
        for option in options:
            tried.append(option)
            if option[0] >= _CLEAR:
                break
        gap, arrow, text = max(tried, key=lambda option: option[0])
        self.overlaps += gap < _TOUCHING
        self.plan = Plan(self.plan.boxes, (*self.plan.arrows, *filter(None, [arrow])), (*self.plan.texts, text))

    def _crowd(self, without: Box | Arrow) -> Array:
        parts: tuple[Box | Arrow | Text, ...] = (*self.plan.boxes, *self.plan.arrows, *self.plan.texts)
        return np.vstack([np.empty((0, 2)), *(part.cover for part in parts if part is not without)])

    def _beside(self, arrow: Arrow, rate: Node) -> Iterator[Option]:
        path, crowd, half = arrow.cover, self._crowd(arrow), Text(rate, arrow.cover[0]).half
        for share in (0.5, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8):
            place = min(max(round(share * (len(path) - 1)), 1), len(path) - 2)
            dx, dy = path[place + 1] - path[place - 1]
            normal = np.array([-dy, dx]) / (math.hypot(dx, dy) or 1)
            upper = normal if normal @ (0.5, 1) > 0 else -normal
            for side in (upper, -upper):
                centre = path[place] + side * (2.5 + np.abs(side) @ half)
                yield min(_distance(centre, half, crowd), 3 * _distance(centre, half, path)), None, Text(rate, centre)

    def _around(self, box: Box, rate: Node, inward: bool) -> Iterator[Option]:
        crowd, half = self._crowd(box), Text(rate, box.centre).half
        crowd = crowd[np.abs(crowd - box.centre).max(axis=1) < 110 + 2 * half[0]]
        for length in (_STUB, 1.7 * _STUB, 0.65 * _STUB):
            for angle in _ANGLES[self._direction, inward]:
                way = np.array([math.cos(math.radians(angle)), math.sin(math.radians(angle))])
                side = np.sign(way.round(6))
                near = box.centre + side * (box.half - 1.2 * np.abs(side).prod())
                route = np.linspace(near, near + length * way, 4)
                centre = route[-1] + side * (half + 2) * ((0.6, 1) if side.all() else 1)
                gap = min(_distance(centre, half, crowd), *(_distance(point, 0, crowd) - 2 for point in route[1:]))
                yield gap, Arrow(route[::-1] if inward else route), Text(rate, centre)


def _distance(centre: Array, half: Array | float, points: Array) -> float:
    """From a rectangle to the nearest point."""
    outside = np.maximum(np.abs(points - centre) - half, 0)
    return float(np.hypot(*outside.T).min(initial=99))
