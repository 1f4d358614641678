"""The problem that a model's file and the caller's options pose together."""

from __future__ import annotations

import math
from collections.abc import Mapping

from sympy import Add, Expr, Rational, S

from epiproof.formats.epi import parse_expression
from epiproof.model.catalogue import control as errors
from epiproof.model.catalogue.names import NOT_A_PARAMETER
from epiproof.model.diagnostics import InputError
from epiproof.model.model import Control, Model
from epiproof.model.values import find_symbol, require_values, with_values
from epiproof.numerics.simulation import time_grid
from epiproof.studies.control.results import Problem
from epiproof.studies.quantities import flow_rate


def pose(
    model: Model,
    controls: Mapping[str, tuple[float, float]] | None,
    cost: str | None,
    final_cost: str | None,
    until: float | None,
    cases: str | None,
) -> Problem:
    """An option replaces what the file says."""
    chosen = tuple(_control(model, name, *ends) for name, ends in controls.items()) if controls else model.controls
    running = model.cost if cost is None else parse_expression(cost, model)
    final = model.final_cost if final_cost is None else parse_expression(final_cost, model)
    if not chosen or (running is None and final is None):
        raise InputError(errors.NO_PROBLEM.at())
    if until is None and model.horizon is None:
        raise InputError(errors.NO_HORIZON.at())
    if model.events:
        raise InputError(errors.HAS_EVENTS.at(model.events[0].span))
    chosen = tuple({control.symbol: control for control in chosen}.values())
    model = with_values(model, {c.symbol: c.low for c in chosen if c.symbol not in model.values})
    require_values(model)
    final = S.Zero if final is None else final
    for control in chosen:
        _check(model, control, final)
    end = float(time_grid(model, until, 2)[0][-1])
    counted = _new_infections(model) if cases is None else flow_rate(cases, model)
    return Problem(model, chosen, S.Zero if running is None else running, final, end, counted)


def bounds_of(model: Model, control: Control) -> tuple[float, float]:
    low, high = (model.expand(end).xreplace(model.values) for end in (control.low, control.high))
    if not (low.is_number and high.is_number and low < high):
        raise InputError(errors.EMPTY_RANGE.at(control.span, name=control.symbol))
    return float(low), float(high)


def _control(model: Model, name: str, low: float, high: float) -> Control:
    symbol, parameters = find_symbol(model, name), [parameter.symbol for parameter in model.parameters]
    if symbol not in parameters:
        raise InputError(NOT_A_PARAMETER.at(name=name, names=parameters))
    if not math.isfinite(high - low):
        raise InputError(errors.EMPTY_RANGE.at(name=symbol))
    return Control(symbol, Rational(repr(float(low))), Rational(repr(float(high))))


def _check(model: Model, control: Control, final_cost: Expr) -> None:
    bounds_of(model, control)
    if not any(rate.has(control.symbol) for rate in model.rates):
        raise InputError(errors.IDLE_CONTROL.at(control.span, name=control.symbol))
    if any(value.has(control.symbol) for value in (model.expand(final_cost), *(model.initial_state or {}).values())):
        raise InputError(errors.CONTROL_AT_END.at(control.span, name=control.symbol))


def _new_infections(model: Model) -> Expr | None:
    from epiproof.analysis.context import Context

    rates = [flow.rate for flow in Context(model).infections]
    return Add(*rates) if rates else None
