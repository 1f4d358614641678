"""What is estimated: each unknown's starting value and range, and the scale on which it is sought."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from sympy import Expr, Rational, S, Symbol

from epiproof.formats.syntax.parser import NAME
from epiproof.model.catalogue import fitting as errors
from epiproof.model.catalogue.names import SETS_DEFINITION
from epiproof.model.catalogue.simulation import NO_INITIAL_STATE
from epiproof.model.diagnostics import InputError
from epiproof.model.model import Model, Parameter
from epiproof.model.names import name_key
from epiproof.model.values import find_symbol
from epiproof.numerics.functions import Array

Range = tuple[float, float]
_FIRST_GUESS = 0.1
_BOX = math.log(1e14)  # how far from its start a search may wander


@dataclass(frozen=True)
class Unknown:
    symbol: Symbol  # a parameter of the working model
    start: float
    low: float
    high: float
    compartment: Symbol | None = None  # whose initial value it is
    is_share: bool = False  # a reporting share, which the model itself does not have


@dataclass(frozen=True)
class Space:
    """The coordinates of the search: logarithms, but for an unknown that may be negative."""

    unknowns: tuple[Unknown, ...]

    @cached_property
    def symbols(self) -> tuple[Symbol, ...]:
        return tuple(unknown.symbol for unknown in self.unknowns)

    @cached_property
    def logarithmic(self) -> Array:
        return np.array([unknown.low >= 0 for unknown in self.unknowns])

    @cached_property
    def _units(self) -> Array:
        return np.array([abs(unknown.start) or _FIRST_GUESS for unknown in self.unknowns])

    def point(self, values: Iterable[float]) -> Array:
        scaled = np.array(list(values)) / self._units
        with np.errstate(all="ignore"):
            return np.where(self.logarithmic, np.log(scaled), np.arcsinh(scaled))

    def values(self, point: Array) -> Array:
        return self._units * np.where(self.logarithmic, np.exp(point), np.sinh(point))

    def stretch(self, point: Array) -> Array:
        """The derivative of each value in its coordinate."""
        return self._units * np.where(self.logarithmic, np.exp(point), np.cosh(point))

    @cached_property
    def start(self) -> Array:
        return self.point(unknown.start for unknown in self.unknowns)

    @cached_property
    def box(self) -> tuple[Array, Array]:
        lows, highs = self.point(u.low for u in self.unknowns), self.point(u.high for u in self.unknowns)
        return np.maximum(lows, -_BOX), np.minimum(highs, _BOX)

    def inside(self, point: Array) -> Array:
        low, high = self.box
        margin = np.minimum(1e-7, (high - low) / 4)
        return np.clip(point, low + margin, high - margin)


def choose_unknowns(
    model: Model, names: Sequence[str], bounds: Mapping[str, Range], formulas: Iterable[str]
) -> tuple[Model, Space]:
    """The model in which every unknown is a parameter, and the unknowns. `formulas` are what is observed."""
    if model.initial_state is None:
        raise InputError(NO_INITIAL_STATE.at(model.compartments[0].span, name=model.states[0].name))
    words = {name_key(word) for formula in formulas for word in re.findall(NAME, formula)}
    given = {_key(name): limits for name, limits in bounds.items()}
    unknowns = {}
    for name in names:
        unknown = _unknown(model, name.strip(), name_key(name.strip()) in words)
        limits = given.pop(_key(name), None)
        unknowns[unknown.symbol] = _within(unknown, limits or (unknown.low, unknown.high))
    if given:
        raise InputError(errors.BOUND_NOT_ESTIMATED.at(name=next(name for name in bounds if _key(name) in given)))
    return _working_model(model, list(unknowns.values())), Space(tuple(unknowns.values()))


def _key(name: str) -> str:
    return name_key(re.sub(r"\s|\(\s*0\s*\)", "", name))


def _unknown(model: Model, name: str, is_observed: bool) -> Unknown:
    try:
        symbol = find_symbol(model, name)
    except InputError:
        if is_observed and name != "t":
            return Unknown(Symbol(name), 0.5, 0.0, 1.0, is_share=True)
        raise
    if symbol in model.states:
        starts = {state: _number(value.xreplace(model.values)) for state, value in (model.initial_state or {}).items()}
        least = min((value for value in starts.values() if value), default=1.0)
        return Unknown(Symbol(f"{symbol}(0)"), starts[symbol] or min(least, 1.0), 0.0, math.inf, symbol)
    if symbol in model.meanings:
        formula = next(definition.expression for definition in model.definitions if definition.symbol == symbol)
        raise InputError(SETS_DEFINITION.at(name=symbol, formula=formula))
    value = _number(model.values.get(symbol, S.Zero))
    return Unknown(symbol, value, *_assumed_range(model, symbol, value))


def _number(value: Expr) -> float:
    return float(value) if value.is_number else 0.0


def _assumed_range(model: Model, symbol: Symbol, value: float) -> Range:
    relations = [assumption.relation for assumption in model.assumptions]
    lows = [float(r.lts) for r in relations if r.gts == symbol and r.lts.is_number]
    highs = [float(r.gts) for r in relations if r.lts == symbol and r.gts.is_number]
    high = min(highs, default=math.inf)
    return max(lows, default=0.0 if value >= 0 and high > 0 else -math.inf), high


def _within(unknown: Unknown, limits: Range) -> Unknown:
    low, high = map(float, limits)
    if not low < high:
        raise InputError(errors.BAD_BOUNDS.at(text=f"{unknown.symbol}={low:g}:{high:g}"))
    start = unknown.start
    if not low < start < high:
        if math.isfinite(high - low):
            start = math.sqrt(low * high) if low > 0 else (low + high) / 2
        else:
            start = low + (abs(low) or _FIRST_GUESS) if math.isfinite(low) else high - (abs(high) or _FIRST_GUESS)
    return replace(unknown, start=start, low=low, high=high)


def _working_model(model: Model, unknowns: list[Unknown]) -> Model:
    starts = {unknown.symbol: Rational(repr(unknown.start)) for unknown in unknowns}
    initial = {unknown.compartment: unknown.symbol for unknown in unknowns}
    added = [Parameter(unknown.symbol) for unknown in unknowns if unknown.compartment or unknown.is_share]
    return replace(
        model,
        parameters=tuple(replace(p, value=starts.get(p.symbol, p.value)) for p in (*model.parameters, *added)),
        compartments=tuple(replace(c, initial=initial.get(c.symbol, c.initial)) for c in model.compartments),
    )
