"""The same model at other values."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from importlib import import_module
from numbers import Integral, Real
from typing import Any

from sympy import Expr, Rational, S, Symbol

from epiproof.model.catalogue import names as errors
from epiproof.model.catalogue.language import NOT_A_VALUE
from epiproof.model.diagnostics import InputError
from epiproof.model.model import BASE, Model
from epiproof.model.names import closest, name_key


def find_symbol(model: Model, name: str | Symbol) -> Symbol:
    """The parameter, compartment or definition of that name, in any spelling. `S(0)` finds S."""
    symbols = [*(p.symbol for p in model.parameters), *model.states, *(d.symbol for d in model.definitions)]
    text, initial = re.subn(r"\s*\(\s*0\s*\)$", "", str(name).strip())
    symbols = list(model.states) if initial else symbols
    found = [s for s in symbols if s.name == text] or [s for s in symbols if name_key(s.name) == name_key(text)]
    if len(found) == 1:
        return found[0]
    if initial:
        raise InputError(errors.NOT_A_COMPARTMENT.at(name=text, names=model.states))
    if suggestion := closest(text, (symbol.name for symbol in symbols)):
        raise InputError(errors.MISSPELT.at(name=text, suggestion=suggestion))
    raise InputError(errors.NOT_A_PARAMETER.at(name=text, names=[p.symbol for p in model.parameters]))


def with_values(model: Model, values: Mapping[Any, Any]) -> Model:
    """Give parameters, and compartments at time 0, new values: numbers, or text such as `1/14`.

    A float counts as the decimal that it prints as, so 0.1 is 1/10.
    """
    if not values:
        return model
    parameters = {parameter.symbol for parameter in model.parameters}
    settable = parameters | set(model.states)
    given: dict[Symbol, Expr] = {}
    for name, value in values.items():
        symbol = name if name in settable else find_symbol(model, name)
        if symbol not in settable:
            formula = next(d.expression for d in model.definitions if d.symbol == symbol)
            raise InputError(errors.SETS_DEFINITION.at(name=symbol, formula=formula))
        exact = _exact(value, model)
        given[symbol] = model.expand(exact).xreplace(model.values) if symbol in parameters else exact
        if given[symbol].free_symbols - (set() if symbol in parameters else parameters) or not _finite(given[symbol]):
            raise InputError(NOT_A_VALUE.at(text=str(value)))
    starts = not given.keys() <= parameters
    return replace(
        model,
        parameters=tuple(
            replace(p, value=given[p.symbol], may_be_zero=p.may_be_zero or given[p.symbol] == 0)
            if p.symbol in given
            else p
            for p in model.parameters
        ),
        compartments=tuple(
            replace(c, initial=given.get(c.symbol, S.Zero if c.initial is None else c.initial)) if starts else c
            for c in model.compartments
        ),
    )


def in_scenario(model: Model, name: str) -> Model:
    """The model with the values of one of its scenarios laid over the file's own."""
    if name == model.scenario:
        return model
    scenarios = {scenario.name: scenario for scenario in model.scenarios}
    if name != BASE and name not in scenarios:
        raise InputError(errors.UNKNOWN_SCENARIO.at(name=name, names=[BASE, *scenarios]))
    base = model.base or model
    if name == BASE:
        return base
    return replace(with_values(base, dict(scenarios[name].values)), scenario=name, base=base)


def require_values(model: Model) -> None:
    """Refuse a model whose equations need a parameter that has no value."""
    needed = set().union(*(value.free_symbols for value in (model.initial_state or {}).values()))
    missing = [p for p in model.parameters if p.value is None and p.symbol in {*needed, *model.missing_values}]
    if missing:
        symbols = [parameter.symbol for parameter in missing]
        raise InputError(errors.MISSING_VALUES.at(missing[0].span, names=symbols, first=symbols[0].name))


def _exact(value: Any, model: Model) -> Expr:
    if isinstance(value, str):
        # Looked up when needed: the parser belongs to a later layer.
        return import_module("epiproof.formats.epi").parse_expression(value, model)
    if isinstance(value, Expr) and not value.is_Float:
        return value
    if isinstance(value, Real | Decimal | Expr) and not isinstance(value, bool):
        try:
            exact = Fraction(str(value if isinstance(value, Integral | Fraction | Decimal) else float(value)))
        except ValueError:
            return S.NaN
        return Rational(exact.numerator, exact.denominator)
    return S.NaN


def _finite(value: Expr) -> bool:
    return not value.has(S.NaN, S.ComplexInfinity) and (not value.is_number or bool(value.is_real))
