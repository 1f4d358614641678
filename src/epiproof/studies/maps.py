"""Maps over two parameters: of the reproduction number, and of which equilibria are stable."""

from __future__ import annotations

from bisect import bisect
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from sympy import Rational, Symbol

from epiproof.algebra.calculus import as_float
from epiproof.analysis.context import Context
from epiproof.analysis.critical import in_parameters
from epiproof.analysis.equilibria import name_of_face
from epiproof.analysis.instance import Instance
from epiproof.analysis.results import Analysis
from epiproof.analysis.sensitivity import Sensitivity
from epiproof.model.catalogue.reports import NEEDS_TWO, NO_R0_TO_MAP
from epiproof.model.diagnostics import InputError
from epiproof.numerics.continuation.branches import Seed, Tracer
from epiproof.numerics.evaluator import evaluator
from epiproof.numerics.functions import Array
from epiproof.studies.bifurcation import Range, exact_seeds, family_of, window

_FINE, _COARSE = 160, 14  # grid lines, with and without a formula for R0


@dataclass(frozen=True)
class Axis:
    parameter: Symbol
    between: Range

    def grid(self, count: int) -> Array:
        inner = window(*self.between)
        return np.linspace(inner.low, inner.high, count)


@dataclass(frozen=True, eq=False)
class ReproductionMap:
    analysis: Analysis
    across: Axis
    up: Axis
    values: Array  # a row for each value of `up`


Outcome = tuple[str, ...]  # the names of the stable equilibria


@dataclass(frozen=True, eq=False)
class Row:
    """Along one value of the second parameter: the outcomes from left to right, and the edges between them."""

    height: float
    outcomes: tuple[Outcome, ...]
    edges: Array


@dataclass(frozen=True, eq=False)
class StabilityMap:
    analysis: Analysis
    across: Axis
    up: Axis
    rows: tuple[Row, ...]  # upwards

    def row_at(self, height: float) -> Row:
        """Interpolated between two rows with the same outcomes, and otherwise the nearer row."""
        place = min(max(bisect([row.height for row in self.rows], height), 1), len(self.rows) - 1)
        below, above = self.rows[place - 1 : place + 1]
        share = (height - below.height) / (above.height - below.height)
        if below.outcomes != above.outcomes:
            return below if share < 0.5 else above
        return Row(height, below.outcomes, below.edges + share * (above.edges - below.edges))

    def stable_at(self, x: float, y: float) -> Outcome:
        row = self.row_at(y)
        return row.outcomes[bisect(row.edges.tolist(), x)]


def second_parameter(indices: Sensitivity, first: Symbol) -> Symbol:
    """Another disease's transmission rate, or else what lowers the disease most."""
    analysis = indices.analysis
    model = analysis.model
    rates = set().union(*(model.expand(flow.rate).free_symbols for flow in analysis.structure.infections))
    rivals = [part for part in indices.reproduction if all(index.parameter != first for index in part.indices)]
    choices = [i.parameter for part in rivals for i in part.indices if i.parameter in rates and (i.value or 0) > 0]
    own = [index for part in indices.reproduction for index in part.indices if index.value]
    choices += [index.parameter for index in sorted(own, key=lambda index: (not index.critical_values, index.value))]
    for level in indices.levels[:1]:
        effects = next((level.indices[s.name] for s in analysis.structure.infected if s.name in level.indices), {})
        choices += [Symbol(name) for name in sorted(effects, key=effects.__getitem__)]
    if found := [parameter for parameter in (*choices, *model.values) if parameter != first]:
        return found[0]
    raise InputError(NEEDS_TWO.at())


def reproduction_map(analysis: Analysis, across: Axis, up: Axis) -> ReproductionMap:
    model, r0 = analysis.model, analysis.r0
    if r0 is None or r0.value is None:
        raise InputError(NO_R0_TO_MAP.at())
    if (formula := in_parameters(r0, r0.where)) is not None:
        function = evaluator([formula], across.parameter, up.parameter, model=model)
        return ReproductionMap(analysis, across, up, function(*np.meshgrid(across.grid(_FINE), up.grid(_FINE)))[0])

    context = Context(model)

    def at(x: float, y: float) -> float | None:
        changed = {across.parameter: Rational(f"{x:.6g}"), up.parameter: Rational(f"{y:.6g}")}
        found = Instance(context, {**model.values, **changed}).generation
        return as_float(found.r0) if found else None

    values = np.array([[at(x, y) for x in across.grid(_COARSE)] for y in up.grid(_COARSE)], dtype=float)
    return ReproductionMap(analysis, across, up, values)


def stability_map(analysis: Analysis, across: Axis, up: Axis, *, rows: int = 25, refinements: int = 4) -> StabilityMap:
    """Each row is a bifurcation diagram, started from its neighbours' branches; a few also from exact equilibria.

    Rows are added between those that differ much.
    """
    family, context = family_of(analysis, [across.parameter, up.parameter]), Context(analysis.model)
    tracers = {y: Tracer(family, window(*across.between, (y,), steps=6), 1e-3) for y in up.grid(rows).tolist()}
    for height in up.grid(rows)[[rows // 4, -1]].tolist():
        tracers[height].add(exact_seeds(context, across.parameter, across.grid(20)[[4, 18]], {up.parameter: height}))
    for sweep in (list(tracers.values()), list(tracers.values())[::-1]):
        for neighbour, tracer in pairwise(sweep):
            tracer.add(_samples(neighbour))
    found = [_row(context, tracer) for tracer in tracers.values()]
    far = (across.between[1] - across.between[0]) / 14
    for _ in range(refinements):
        for below, above in list(pairwise(found)):
            if below.outcomes != above.outcomes or np.abs(below.edges - above.edges).max(initial=0) > far:
                height = (below.height + above.height) / 2
                tracers[height] = Tracer(family, window(*across.between, (height,), steps=6), 1e-3)
                tracers[height].add([*_samples(tracers[below.height]), *_samples(tracers[above.height])])
                found.append(_row(context, tracers[height]))
        found.sort(key=lambda row: row.height)
    return StabilityMap(analysis, across, up, tuple(found))


def _samples(tracer: Tracer) -> Iterator[Seed]:
    """The middle of each branch, and its ends unless they lie on another branch."""
    for branch in tracer.branches:
        ends = [place for place in (0, -1) if branch.states[place, list(branch.present)].all()]
        yield from (Seed(branch.values[place], branch.states[place]) for place in (*ends, len(branch.values) // 2))


def _row(context: Context, tracer: Tracer) -> Row:
    low, high = tracer.window.low, tracer.window.high
    spans = [
        (branch.values[part].min(), branch.values[part].max(), _name(context, branch.present))
        for branch in tracer.branches
        for stable, part in branch.stretches()
        if stable
    ]
    outcomes: list[Outcome] = []
    starts = []
    for left, right in pairwise(sorted({low, high, *(end for span in spans for end in span[:2])})):
        outcome = tuple(sorted(name for first, last, name in spans if first < (left + right) / 2 < last))
        # Where two branches meet, their ends may leave a sliver of a gap or of an overlap.
        if right - left > 1.5e-3 * (high - low) and [outcome] != outcomes[-1:]:
            outcomes.append(outcome)
            starts.append(left)
    return Row(tracer.window.fixed[0], tuple(outcomes), np.array(starts[1:]))


def _name(context: Context, present: tuple[int, ...]) -> str:
    return name_of_face(context, frozenset(context.model.states[place] for place in present))
