"""The times that a solver must not step over, found by interval arithmetic before it starts.

Each search serves many sets of parameter values at once, the columns of `values`. What it finds is a `Marks`.
"""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from epiproof.model.catalogue.simulation import TOO_MANY_SWITCHES
from epiproof.model.diagnostics import ComputationError
from epiproof.numerics.derivatives import along
from epiproof.numerics.enclosures import enclosures
from epiproof.numerics.functions import Array, Function
from epiproof.numerics.graph import ONE, SWITCHES, Node, depending, ordered, variables
from epiproof.numerics.operations import ELEMENTARY
from epiproof.numerics.system import CLOCK, System

RESOLUTION = 2.0**-44  # times closer than this share of the whole run are one instant
_HALVINGS = 50
_MOST_CELLS = 200_000
_ENDS = variables("end", 2)


class Marks(NamedTuple):
    """Times, each with the column of parameter values that it belongs to."""

    owners: Array
    times: Array


class _Cells(NamedTuple):
    owners: Array
    starts: Array
    ends: Array

    def where(self, kept: Array) -> _Cells:
        return _Cells(self.owners[kept], self.starts[kept], self.ends[kept])

    def halved(self) -> _Cells:
        middles = (self.starts + self.ends) / 2
        return _Cells(np.tile(self.owners, 2), np.r_[self.starts, middles], np.r_[middles, self.ends])


class Schedule:
    def __init__(self, system: System) -> None:
        self._system = system
        self._switches = [_Switch(system, node) for node in system.time_switches]
        shapes = _shapes(system)
        bounds = enclosures(shapes, {CLOCK: (_ENDS[0], _ENDS[1])})
        self._shapes = system.function(shapes) if shapes else None
        self._widths = Function([high - low for low, high in bounds], *_ENDS, system.states, system.parameters)
        used = ordered([*system.time_switches, *shapes])
        self.varies = not set(used).isdisjoint((*system.parameters, *system.states))

    def switches(self, until: float, values: Array) -> Marks:
        """The instants strictly inside the run at which a rate jumps or has a corner, in order."""
        found = [switch.times(until, values) for switch in self._switches]
        return _merged(found, until)

    def stops(self, until: float, values: Array, switches: Marks) -> Marks:
        """`switches`, and enough further times that no smooth pulse or wave fits between two of them."""
        if self._shapes is None:
            return switches
        columns = np.arange(values.shape[1])
        owners = np.r_[columns, switches.owners, columns]
        times = np.r_[np.zeros(len(columns)), switches.times, np.full(len(columns), until)]
        order = np.lexsort((times, owners))
        owners, times, margin = owners[order], times[order], RESOLUTION * until / 4
        cells = _Cells(owners[:-1], times[:-1] + margin, times[1:] - margin).where(owners[:-1] == owners[1:])
        return _merged([switches, *self._refinements(self._shapes, cells, until, values)], until)

    def _refinements(self, shapes: Function, cells: _Cells, until: float, values: Array) -> list[Marks]:
        """Halve each cell in which some function of time may cover over half of all that it was seen to cover."""
        start = np.abs(self._system.start(values))
        start[start == 0] = 1  # the states are held still: only the shape in time matters
        lowest = np.full((values.shape[1], shapes.size), np.inf)
        highest, found = -lowest, []
        while len(cells.owners):
            if len(cells.owners) > _MOST_CELLS:
                raise ComputationError(TOO_MANY_SWITCHES.at(count=_MOST_CELLS // 10, time=until))
            held = start[:, cells.owners], values[:, cells.owners]
            seen = np.stack([shapes(cells.starts, *held).T, shapes(cells.ends, *held).T])
            seen[~np.isfinite(seen)] = np.nan
            np.fmin.at(lowest, cells.owners, np.fmin(*seen))
            np.fmax.at(highest, cells.owners, np.fmax(*seen))
            with np.errstate(all="ignore"):
                allowed = (highest - lowest)[cells.owners] / 2 + np.abs(seen).min(axis=0) / 100
                coarse = (allowed < self._widths(cells.starts, cells.ends, *held).T).any(axis=1)
            cells = cells.where(coarse & (cells.ends - cells.starts > 64 * RESOLUTION * until))
            found.append(Marks(cells.owners, (cells.starts + cells.ends) / 2))
            cells = cells.halved()
        return found


@lru_cache(maxsize=4)
def schedule_of(system: System) -> Schedule:
    return Schedule(system)


def _shapes(system: System) -> list[Node]:
    """The functions of time that can make a pulse: sums and products of them make no narrower one."""
    timed = [node for node in system.nodes if node in system.timed]
    shapes = [node for node in timed if node.operation in (*ELEMENTARY, "erf", "tgamma")]
    denominators = (node.arguments[1] for node in timed if node.operation == "divide")
    return list(dict.fromkeys([*shapes, *(1 / node for node in denominators if node in system.timed)]))


class _Switch:
    def __init__(self, system: System, node: Node) -> None:
        gap = node.arguments[0]
        [slope] = along([gap], {CLOCK: ONE})
        parts = ordered([gap, slope])
        timed = depending(parts, [CLOCK])
        straight = slope not in timed and not any(part.operation in SWITCHES for part in timed)
        self._line = Function([gap, slope], CLOCK, system.parameters) if straight and node.operation == "sign" else None
        self._value = Function([node], CLOCK, system.parameters)
        self._bounds = Function(enclosures([node], {CLOCK: (_ENDS[0], _ENDS[1])})[0], *_ENDS, system.parameters)

    def times(self, until: float, values: Array) -> Marks:
        count = values.shape[1]
        if self._line is not None:
            gaps, slopes = self._line(0.0, values)
            with np.errstate(all="ignore"):
                return Marks(np.arange(count), -gaps / slopes)
        cells = _Cells(np.arange(count), np.zeros(count), np.full(count, until))
        for _ in range(_HALVINGS):
            cells = cells.halved()
            low, high = self._bounds(cells.starts, cells.ends, values[:, cells.owners])
            cells = cells.where(low < high)
            if len(cells.owners) > _MOST_CELLS:
                # Intervals never decide a gap that is zero for a while, such as max(t, 5) - t.
                cells = self._changing(cells, values)
            if len(cells.owners) > _MOST_CELLS or (count > 1 and 2 * len(cells.owners) > _MOST_CELLS):
                raise ComputationError(TOO_MANY_SWITCHES.at(count=_MOST_CELLS // 10, time=until))
        cells = self._changing(cells, values)
        return Marks(cells.owners, cells.ends)

    def _changing(self, cells: _Cells, values: Array) -> _Cells:
        before, after = (self._value(times, values[:, cells.owners])[0] for times in (cells.starts, cells.ends))
        return cells.where(before != after)


def _merged(found: list[Marks], until: float) -> Marks:
    owners = np.concatenate([np.empty(0, dtype=int), *(marks.owners for marks in found)])
    times = np.concatenate([np.empty(0), *(marks.times for marks in found)])
    instant = RESOLUTION * until
    inside = np.flatnonzero((times > instant) & (times < until - instant))
    order = inside[np.lexsort((times[inside], owners[inside]))]
    owners, times = owners[order], times[order]
    distinct = (np.diff(times, prepend=-np.inf) > instant) | (np.diff(owners, prepend=-1) != 0)
    return Marks(owners[distinct], times[distinct])
