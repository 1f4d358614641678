"""From columns of parameter values to the measures of each run."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np
from sympy import S, Symbol

from epiproof.model.catalogue.studies import ALL_FAILED, NOT_COMPILED, OUT_OF_RANGE, SOME_FAILED, SOME_NEGATIVE
from epiproof.model.diagnostics import ComputationError, Diagnostic
from epiproof.model.model import Compartment, Model, Term
from epiproof.model.values import with_values
from epiproof.numerics.ensemble import Ensemble
from epiproof.numerics.functions import Array, Function
from epiproof.numerics.graph import Node, listing, product
from epiproof.numerics.settling import influences, resting_states
from epiproof.numerics.simulation import time_grid
from epiproof.numerics.system import System
from epiproof.studies.ensembles.chunks import Chunk
from epiproof.studies.ensembles.measures import Measure, MeasureReader
from epiproof.studies.ensembles.thresholds import Thresholds

_PEAKS, _FORMULAS = ("peak", "peak-time"), {"reproduction", "formula"}


@dataclass(frozen=True, eq=False)
class Experiment:
    """Holds graphs and numbers only, so that it is quick to send to a worker."""

    system: System  # an output for each measure; its parameters are the varied ones, then the reproduction numbers
    kinds: tuple[str, ...]
    thresholds: Thresholds | None
    in_range: Node
    times: Array
    shown: int  # how many states are the model's own compartments

    def __reduce__(self) -> tuple[Any, ...]:
        return Experiment, tuple(getattr(self, field.name) for field in fields(self))

    def fingerprint(self) -> str:
        parts = self.system.fingerprint(), self.thresholds and self.thresholds.fingerprint(), listing([self.in_range])
        return repr((parts, self.kinds, self.times.tolist()))

    @property
    def moves(self) -> bool:
        """Whether some measure needs the solution up to the end time."""
        return bool(set(self.kinds) - {*_FORMULAS, "endemic"})

    def chunk_size(self, runs: int) -> int:
        """A power of two that depends on the study alone, so that every computer splits it alike."""
        largest = max(16, min(4096, 2**22 // len(self.system.states) ** 2))
        return 1 << (min(largest, max(64, runs // 16)).bit_length() - 1)

    @cached_property
    def ensemble(self) -> Ensemble:
        watched = (node for node, kind in zip(self.system.outputs, self.kinds, strict=True) if kind in _PEAKS)
        return Ensemble(self.system, list(dict.fromkeys(watched)))

    @cached_property
    def _outputs(self) -> Function:
        return self.system.function([*self.system.outputs, self.in_range])

    @cached_property
    def _resting(self) -> tuple[list[int], Ensemble]:
        wanted = [node for node, kind in zip(self.system.outputs, self.kinds, strict=True) if kind == "endemic"]
        places = influences(self.system, wanted)
        return places, Ensemble(self.system.restricted(places), persistent=False)

    def __call__(self, values: Array, paths: int = 0) -> Chunk:
        """With the paths of the first `paths` runs."""
        values = np.vstack([values, self.thresholds(values)]) if self.thresholds else values
        state = start = self.system.start(values)
        chunk = {"negative": np.zeros(values.shape[1], dtype=bool)}
        if self.moves or paths:
            runs = self.ensemble.run(values, self.times if paths else self.times[-1:], start)
            chunk = {"negative": runs.negative, "paths": runs.paths[:paths, :, : self.shown].copy()}
            state = runs.paths[:, -1].T
        *measures, in_range = found = self._outputs(self.times[-1], state, values)
        at_rest = self._at_rest(values, start) if "endemic" in self.kinds else found
        for row, (node, kind) in enumerate(zip(self.system.outputs, self.kinds, strict=True)):
            if kind in _PEAKS:
                measures[row] = (runs.peaks if kind == "peak" else runs.peak_times)[self.ensemble.watched.index(node)]
            elif kind == "endemic":
                measures[row] = at_rest[row]
            elif kind not in _FORMULAS:
                measures[row] = np.where(runs.failed, np.nan, measures[row])
        return chunk | {"measures": np.where(np.isfinite(measures), measures, np.nan), "out_of_range": in_range < 1}

    def _at_rest(self, values: Array, start: Array) -> Array:
        (places, ensemble), state = self._resting, start.copy()
        if places:
            state[places] = resting_states(ensemble, values, start[places], float(self.times[-1]))
        return np.where(np.isnan(state).any(axis=0), np.nan, self._outputs(0.0, state, values))


def design(
    model: Model, centre: dict[Symbol, float], texts: Sequence[str] | None, until: float | None, points: int
) -> tuple[Experiment, list[Measure], list[Diagnostic]]:
    """The parameters of `centre` vary; the model's structure is worked out at those values."""
    ranges = _ranges(model, list(centre))
    model = with_values(model, {symbol: float(f"{value:.6g}") for symbol, value in centre.items()})
    reader, varied = MeasureReader(model), list(centre)
    texts = [texts] if isinstance(texts, str) else texts or reader.defaults()
    measures = list({measure.name: measure for measure in map(reader.read, texts)}.values())
    kinds = tuple(measure.kind for measure in measures)
    counters = tuple(Compartment(symbol, (Term(rate),)) for symbol, rate in reader.totals.items())
    compartments = (*model.compartments, *counters)
    if set(kinds) <= _FORMULAS and model.initial_state is None:
        compartments = tuple(replace(compartment, initial=S.Zero) for compartment in compartments)
    outputs = [*(measure.expression for measure in measures), *ranges]
    system = System.of(replace(model, compartments=compartments), [*varied, *reader.numbers], outputs=outputs)
    in_range, system = product(system.outputs[len(kinds) :]), replace(system, outputs=system.outputs[: len(kinds)])
    times, guessed = time_grid(model, until, points)
    reproduction = reader.reproduction if reader.numbers else None
    thresholds = reproduction.thresholds(list(reader.numbers.values()), varied) if reproduction else None
    experiment = Experiment(system, kinds, thresholds, in_range, times, len(model.states))
    notes = list(reproduction.notes if reproduction else ())
    if experiment.moves:
        notes += [*guessed, *([NOT_COMPILED.at()] if experiment.ensemble.stepper is None else [])]
    return experiment, measures, notes


def _ranges(model: Model, varied: list[Symbol]) -> list[Any]:
    """The conditions on the varied parameters, with their ends allowed."""
    relations = [model.expand(assumption.relation) for assumption in model.assumptions]
    relations = [r for r in relations if r.has(*varied) and r.free_symbols <= {*model.values, *varied}]
    limited = {relation.gts for relation in relations if relation.rel_op not in ("==", "!=")}
    signs = [symbol >= 0 for symbol in varied if symbol not in limited and model.values.get(symbol, 0) >= 0]
    return [*(r if r.rel_op in ("==", "!=") else r.gts >= r.lts for r in relations), *signs]


class Mishaps:
    """Counts the runs that a user must be told of."""

    def __init__(self, names: Sequence[str], measures: Sequence[Measure]) -> None:
        self._names, self._measures = names, measures
        self.failed = np.zeros(len(measures), dtype=int)
        self._first: dict[int, list[float]] = {}
        self._total = self._negative = self._out_of_range = 0

    def add(self, values: Array, chunk: Chunk) -> None:
        failed = np.isnan(chunk["measures"])
        for row in np.flatnonzero(failed.any(axis=1)).tolist():
            self._first.setdefault(row, values[:, failed[row].argmax()].tolist())
        self.failed += failed.sum(axis=1)
        self._total += failed.shape[1]
        self._negative += int(chunk["negative"].sum())
        self._out_of_range += int(chunk["out_of_range"].sum())

    def warnings(self) -> list[Diagnostic]:
        found = []
        for row, first in sorted(self._first.items()):
            values = [f"{name} = {value:.6g}" for name, value in zip(self._names, first, strict=True)]
            count, name = int(self.failed[row]), self._measures[row].name
            found.append(SOME_FAILED.at(count=count, total=self._total, measure=name, values=values))
        if (self.failed == self._total).all():
            raise ComputationError([ALL_FAILED.at(), *found[:1]])
        counts = (SOME_NEGATIVE, self._negative), (OUT_OF_RANGE, self._out_of_range)
        return [*found, *(entry.at(count=count, total=self._total) for entry, count in counts if count)]
