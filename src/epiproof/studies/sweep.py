"""Measures of a model over a grid of parameter values."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from sympy import Symbol

from epiproof.model.catalogue.studies import BAD_GRID
from epiproof.model.diagnostics import Diagnostic, InputError
from epiproof.model.model import Model
from epiproof.numerics.functions import Array
from epiproof.numerics.simulation import named, require_between
from epiproof.studies.ensembles.chunks import Execution, Folder, Progress
from epiproof.studies.ensembles.experiment import Mishaps, design
from epiproof.studies.ensembles.measures import Measure
from epiproof.studies.ensembles.varied import freed, number
from epiproof.text.display import Shown

_MOST_RUNS = 10_000_000
_USUAL_COUNTS = {1: 101, 2: 41}  # values along each axis, by the number of axes


@dataclass(frozen=True, eq=False, repr=False)
class Sweep(Shown):
    """`sweep["R0"]` has one dimension for each of `axes`, and is NaN where a run failed."""

    model: Model
    axes: Mapping[str, Array]
    values: Mapping[str, Array]
    measures: tuple[Measure, ...]
    until: float | None  # None if no measure depends on it
    diagnostics: tuple[Diagnostic, ...]

    def __getitem__(self, name: str) -> Array:
        return named(self.values, name)

    def __repr__(self) -> str:
        return f"<Sweep of {', '.join(self.values)} over {', '.join(self.axes)}>"


def sweep(
    model: Model,
    vary: Mapping[Any, str | Iterable[float]],
    *,
    measures: Sequence[str] | None = None,
    until: float | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    checkpoint: Folder | None = None,
    progress: Progress | None = None,
) -> Sweep:
    """Run the model at every combination of the values in `vary`, and take `measures` of each run.

    Each parameter or initial value gets its numbers, or a text such as `0.1:0.9:50` or `1e-4:1:30:log`.
    `scheduler` is the address of a Dask scheduler. An interrupted sweep resumes from the folder `checkpoint`.
    """
    free, symbols = freed(model, list(vary))
    if len(set(symbols)) < len(vary) or not vary:
        raise InputError(BAD_GRID.at(text=", ".join(map(str, vary))))
    axes = [_axis(symbol, given, model, len(vary)) for symbol, given in zip(symbols, vary.values(), strict=True)]
    shape = tuple(map(len, axes))
    require_between("runs", runs := math.prod(shape), 1, _MOST_RUNS)
    centre = {symbol: float(np.sort(axis)[len(axis) // 2]) for symbol, axis in zip(symbols, axes, strict=True)}
    experiment, taken, notes = design(free, centre, measures, until, 2)
    size, names = experiment.chunk_size(runs), [symbol.name for symbol in symbols]
    firsts = range(0, runs, size)

    def columns(first: int) -> Array:
        places = np.unravel_index(np.arange(first, min(first + size, runs)), shape)
        return np.array([axis[place] for axis, place in zip(axes, places, strict=True)])

    execution, mishaps = Execution(workers, scheduler, checkpoint, progress), Mishaps(names, taken)
    identity = f"{experiment.fingerprint()} {[axis.tolist() for axis in axes]}"
    found = np.empty((len(taken), runs))
    for first, chunk in zip(
        firsts, execution.chunks(experiment, map(columns, firsts), len(firsts), identity), strict=True
    ):
        found[:, first : first + size] = chunk["measures"]
        mishaps.add(columns(first), chunk)
    return Sweep(
        model,
        dict(zip(names, axes, strict=True)),
        {measure.name: row.reshape(shape) for measure, row in zip(taken, found, strict=True)},
        tuple(taken),
        float(experiment.times[-1]) if experiment.moves else None,
        (*mishaps.warnings(), *notes, *execution.notes),
    )


def _axis(symbol: Symbol, given: str | Iterable[float], model: Model, dimensions: int) -> Array:
    refusal = InputError(BAD_GRID.at(text=f"{symbol}={given}"))
    if not isinstance(given, str):
        values = np.fromiter(given, dtype=float)
    elif ":" not in given:
        values = np.array([number(part, model) for part in given.split(",")])
    else:
        parts = [part.strip() for part in given.split(":")]
        logarithmic = parts[-1] == "log" and bool(parts.pop())
        if len(parts) not in (2, 3) or (len(parts) == 3 and not parts[2].isdecimal()):
            raise refusal
        low, high = number(parts[0], model), number(parts[1], model)
        count = int(parts[2]) if len(parts) == 3 else _USUAL_COUNTS.get(dimensions, 11)
        if not 2 <= count <= _MOST_RUNS or low == high or (logarithmic and min(low, high) <= 0):
            raise refusal
        values = (np.geomspace if logarithmic else np.linspace)(low, high, count)
    if not len(values) or not np.isfinite(values).all():
        raise refusal
    return values
