"""R0 at many parameter values at once."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from sympy import Expr, Rational, S, Symbol

from epiproof.analysis.critical import in_parameters
from epiproof.analysis.preparation import MOST_COMPARTMENTS, prepare
from epiproof.analysis.reproduction import reproduction
from epiproof.analysis.results import ReproductionNumber
from epiproof.model.diagnostics import Diagnostic
from epiproof.model.model import Model
from epiproof.numerics.derivatives import gradients
from epiproof.numerics.ensemble import Ensemble
from epiproof.numerics.functions import Array, Function
from epiproof.numerics.graph import ZERO, Node, listing
from epiproof.numerics.settling import influences, resting_states
from epiproof.numerics.system import System


@dataclass(frozen=True, eq=False)
class Thresholds:
    """One number for each of some diseases: by formula, or as the spectral radius of F V^-1 at each set of values.

    Where the disease-free equilibrium is negative or does not attract, the number is NaN.
    """

    system: System  # it starts at the disease-free equilibrium, or where that has no formula, near it
    formulas: tuple[Node, ...] = ()
    matrices: tuple[Node, ...] = ()  # the entries of F, then those of V
    blocks: tuple[tuple[int, ...], ...] = ()  # each disease's rows
    unsettled: tuple[int, ...] = ()  # the uninfected states whose resting values have no formula

    def __reduce__(self) -> tuple[Any, ...]:
        return Thresholds, (self.system, self.formulas, self.matrices, self.blocks, self.unsettled)

    def fingerprint(self) -> str:
        return f"{self.system.fingerprint()} {listing([*self.formulas, *self.matrices])} {self.blocks}"

    @cached_property
    def _function(self) -> Function:
        return self.system.function(self.formulas or self.matrices)

    @cached_property
    def _healthy(self) -> Ensemble:
        return Ensemble(self.system.restricted(self.unsettled), persistent=False)

    def __call__(self, values: Array) -> Array:
        state = self.system.start(values)
        if self.unsettled:
            rows = list(self.unsettled)
            state[rows] = resting_states(self._healthy, values, state[rows], 10.0)
        found = self._function(0.0, state, values)
        found = found if self.formulas else self._radii(found)
        return np.where((state >= 0).all(axis=0) & (found >= 0), found, np.nan)

    def _radii(self, entries: Array) -> Array:
        size = round((len(entries) / 2) ** 0.5)
        f, v = entries.reshape(2, size, size, -1).transpose(0, 3, 1, 2)
        good: Array = np.all(np.isfinite(entries), axis=0)
        good[good] = np.linalg.eigvals(v[good]).real.min(axis=1) > 0
        generation = f[good] @ np.linalg.inv(v[good])
        found = np.full((len(self.blocks), len(good)), np.nan)
        for row, block in zip(found, self.blocks, strict=True):
            row[good] = np.abs(np.linalg.eigvals(generation[:, block][:, :, block])).max(axis=1)
        return found


@dataclass(frozen=True)
class Reproduction:
    """R0 of the model as the analysis sees it, and the notes on how that differs from the model as written."""

    model: Model
    r0: ReproductionNumber
    levels: dict[Symbol, Expr]  # of the conserved totals
    notes: tuple[Diagnostic, ...]

    @staticmethod
    def of(model: Model) -> Reproduction | None:
        if len(model.states) > MOST_COMPARTMENTS:
            return None
        context, notes = prepare(model)
        r0 = reproduction(context)
        if not isinstance(r0, ReproductionNumber) or r0.at is None:
            return None
        return Reproduction(context.model, r0, context.completed({}), tuple(notes))

    def thresholds(
        self, diseases: Sequence[tuple[str | None, Sequence[Symbol]]], varied: Sequence[Symbol]
    ) -> Thresholds:
        """`diseases` holds names, None for R0 itself, each with its compartments."""
        r0, model = self.r0, self.model
        near = {Symbol(name): Rational(repr(value)) for name, value in (r0.at or {}).items()}
        state = {symbol: self._closed(formula) for symbol, formula in (r0.state or near).items()}
        model = replace(
            model, compartments=tuple(replace(c, initial=state.get(c.symbol, S.Zero)) for c in model.compartments)
        )
        formulas = [in_parameters(r0 if name is None else r0.diseases[name], r0.where) for name, _ in diseases]
        if None not in formulas:
            system = System.of(model, varied, outputs=[self._closed(formula) for formula in formulas])
            return Thresholds(system, system.outputs)
        system = System.of(model, varied, outputs=[*r0.new_infections, *r0.transitions])
        infected = [model.states.index(symbol) for symbol in r0.infected]
        rows = gradients(system.outputs, [system.states[place] for place in infected])
        entries = tuple(row.get(column, ZERO) for row in rows for column in range(len(infected)))
        blocks = tuple(tuple(i for i, s in enumerate(r0.infected) if s in members) for _, members in diseases)
        unsettled = () if r0.state else tuple(place for place in influences(system, entries) if place not in infected)
        return Thresholds(system, (), entries, blocks, unsettled)

    def _closed(self, formula: Expr) -> Expr:
        return formula.xreplace(dict(self.r0.where)).xreplace(self.levels)
