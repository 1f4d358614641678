"""The side of each threshold that a solution is on.

The solver sees smooth equations, in which each switch is held at a value, its mode. Modes change between steps, at
located instants. Where both sides of a threshold push towards it the solution slides along it, in Filippov's sense.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from epiproof.numerics.derivatives import along
from epiproof.numerics.functions import Array, Function, Jacobian
from epiproof.numerics.graph import ONE, Node, apply, ordered, substituted, total, variables
from epiproof.numerics.system import CLOCK, System

_HYSTERESIS = 1e-10  # of a gap's own terms: rounding must not flip a switch
_CHATTER = 1e-6  # swings about a threshold that are smaller than this count as staying on it


class HeldSystem:
    """The system as functions of (t, y, p, modes). The switches on the state come first among the modes."""

    def __init__(self, system: System) -> None:
        switches = [*system.state_switches, *system.time_switches]
        self.system, self.watched = system, len(system.state_switches)
        self.floors = np.array([node.operation == "floor" for node in switches], dtype=bool)
        self._modes = variables("mode", len(switches))
        self._holding = dict(zip(switches, self._modes, strict=True))
        self._arguments = (CLOCK, system.states, system.parameters, self._modes)
        self._rates = substituted(system.rates, self._holding)
        self._gaps = substituted([node.arguments[0] for node in system.state_switches], self._holding)
        self.free_modes = system.function(switches)
        self.field = Function(self._rates, *self._arguments)
        self.gaps = Function([*self._gaps, *map(_size, self._gaps)], *self._arguments)
        self.triggers = Function(substituted([jump.trigger for jump in system.jumps], self._holding), *self._arguments)
        self.assignments = [system.function(jump.values) for jump in system.jumps]

    @cached_property
    def jacobian(self) -> Jacobian:
        return Jacobian(self._rates, self.system.states, *self._arguments)

    @cached_property
    def speeds(self) -> Function:
        return Function(self._changes(self._gaps), *self._arguments)

    @cached_property
    def accelerations(self) -> Function:
        return Function(self._changes(self._changes(self._gaps)), *self._arguments)

    def states_in(self, switch: int) -> list[int]:
        used = set(ordered([self._gaps[switch]]))
        return [place for place, state in enumerate(self.system.states) if state in used]

    def _changes(self, nodes: list[Node]) -> list[Node]:
        return along(nodes, {CLOCK: ONE, **dict(zip(self.system.states, self._rates, strict=True))})


held_system = lru_cache(maxsize=4)(HeldSystem)


def _size(gap: Node) -> Node:
    terms = [gap]
    if gap.operation == "sum":
        terms = [gap.data[0] * ONE, *(weight * term for weight, term in zip(gap.data[1:], gap.arguments, strict=True))]
    return total(apply("greatest", term, -term) for term in terms)


@dataclass(frozen=True)
class _Slide:
    other: float  # the mode on the far side
    damping: float | None = None  # set where the switch acts on the gap's second derivative only


class Modes:
    def __init__(self, held: HeldSystem, parameters: Array, state: Array) -> None:
        self._held, self._parameters = held, parameters
        self.values = held.free_modes(0.0, state, parameters)
        self.slides: dict[int, _Slide] = {}
        self._last_flips: dict[int, float] = {}

    def gaps(self, t: float, y: Array) -> Array:
        """Two rows: the argument of each switch on the state, and the size of that argument's terms."""
        return self._held.gaps(t, y, self._parameters, self.values).reshape(2, -1)

    def rates(self, t: float, y: Array) -> Array:
        rates = self._held.field(t, y, self._parameters, self.values)
        if not self.slides:
            return rates
        others = np.array([self._held.field(t, y, self._parameters, modes) for modes in self._far_sides()])
        return rates + self._shares(t, y) @ (others - rates)

    def due(self, t: float, y: Array) -> dict[int, float]:
        """The switches on the state whose mode is out of date at (t, y), with the mode that each should have."""
        gaps, sizes = self.gaps(t, y)
        modes = self.values[: len(gaps)]
        low, high = self._sides(gaps - _HYSTERESIS * sizes), self._sides(gaps + _HYSTERESIS * sizes)
        # Zero is not a side: a gap that only touches it keeps its mode.
        moved = ((modes < low) & (low != 0)) | ((modes > high) & (high != 0))
        moved = np.where(self._held.floors[: len(gaps)], (modes < low) | (modes > high), moved)
        due = {int(k): float(np.clip(modes[k], low[k], high[k])) for k in np.flatnonzero(moved) if k not in self.slides}
        for (k, slide), share in zip(self.slides.items(), self._shares(t, y) if self.slides else (), strict=True):
            if not -1e-9 <= share <= 1 + 1e-9:
                due[k] = slide.other if share > 0 else modes[k]
        return due

    def settle(self, t: float, y: Array, before: Array) -> set[int]:
        """After a jump, give their true modes to the switches whose gaps are no longer `before`, and return them."""
        moved: set[int] = set()
        for _ in range(self._held.watched):
            gaps = self.gaps(t, y)[0]
            jumped = np.flatnonzero((gaps != before) & ~np.isnan(gaps))
            if not len(jumped):
                break
            self.values[jumped], before = self._sides(gaps)[jumped], gaps
            moved.update(jumped.tolist())
        self.slides = {k: slide for k, slide in self.slides.items() if k not in moved}
        return moved

    def slide_if_trapped(self, t: float, y: Array, switch: int, previous: float) -> None:
        """`switch` has just left the mode `previous`: see whether the new side sends the solution straight back."""
        before = self.values.copy()
        before[switch] = previous
        direction = self.values[switch] - previous
        interval = t - self._last_flips.get(switch, -np.inf)
        self._last_flips[switch] = t

        def on_both_sides(function: Function) -> list[float]:
            return [direction * function(t, y, self._parameters, modes)[switch] for modes in (before, self.values)]

        arriving, leaving = on_both_sides(self._held.speeds)
        if leaving < 0 < arriving:
            self.slides[switch] = _Slide(previous)
        elif arriving == leaving and 0 < arriving * interval / 8 < _CHATTER * self.gaps(t, y)[1, switch]:
            arriving, leaving = on_both_sides(self._held.accelerations)
            if leaving < 0 < arriving and not self._held.floors[switch]:
                self.slides[switch] = _Slide(previous, damping=0.1 / interval)

    def _sides(self, gaps: Array) -> Array:
        return np.where(self._held.floors[: len(gaps)], np.floor(gaps), np.sign(gaps))

    def _far_sides(self) -> Array:
        sides = np.tile(self.values, (len(self.slides), 1))
        for row, (switch, slide) in enumerate(self.slides.items()):
            sides[row, switch] = slide.other
        return sides

    def _shares(self, t: float, y: Array) -> Array:
        """How much of each far side keeps the solution on all its thresholds."""
        here = self._drifts(t, y, self.values)
        effects = np.array([self._drifts(t, y, modes) - here for modes in self._far_sides()]).T
        if not (effects.any(axis=0).all() and np.isfinite(effects).all()):
            return np.where(effects.any(axis=0), 0.5, -1.0)  # a switch that has lost its effect holds nothing
        return -here / effects[0] if len(here) == 1 else np.linalg.lstsq(effects, -here)[0]

    def _drifts(self, t: float, y: Array, modes: Array) -> Array:
        point = (t, y, self._parameters, modes)
        drifts = self._held.speeds(*point)
        for k, slide in self.slides.items():
            if slide.damping is not None:
                pull = 2 * slide.damping * drifts[k] + slide.damping**2 * self._held.gaps(*point)[k]
                drifts[k] = self._held.accelerations(*point)[k] + pull
        return drifts[list(self.slides)]
