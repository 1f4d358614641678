"""Checks that a model's definitions can be written out."""

from __future__ import annotations

from graphlib import CycleError, TopologicalSorter

from sympy import Basic, Expr, Symbol

from epiproof.formats import limits
from epiproof.model.catalogue.names import CIRCULAR
from epiproof.model.diagnostics import InputError, Span
from epiproof.model.model import Model
from epiproof.text.messages import msg


def check_definitions(model: Model) -> None:
    """Refuse definitions or initial values that go round in a circle, or that would be enormous written out."""
    written = {d.symbol: d.expression for d in model.definitions}
    spans = {d.symbol: d.span for d in model.definitions} | {c.symbol: c.span for c in model.compartments}
    initial = {c.symbol: c.initial for c in model.compartments if c.initial is not None}
    for formulas in (written, written | initial):
        measures: dict[Basic, tuple[int, int]] = {}
        for symbol in _in_order(formulas, spans):
            size, depth = measures[symbol] = _measure(formulas[symbol], measures)
            if size > limits.EXPANDED_SIZE:
                raise limits.too_large(msg("The length of a formula written out"), limits.EXPANDED_SIZE, spans[symbol])
            if depth > limits.EXPANDED_DEPTH:
                raise limits.too_large(msg("The depth of a formula written out"), limits.EXPANDED_DEPTH, spans[symbol])
        if all(value.is_Number for value in initial.values()):
            return


def _in_order(formulas: dict[Symbol, Expr], spans: dict[Symbol, Span | None]) -> list[Symbol]:
    uses = {symbol: sorted(formula.free_symbols & formulas.keys(), key=str) for symbol, formula in formulas.items()}
    try:
        return list(TopologicalSorter(uses).static_order())
    except CycleError as error:
        circle = error.args[1][:-1]
        raise InputError(CIRCULAR.at(spans[circle[0]], names=circle)) from None


def _measure(expression: Basic, known: dict[Basic, tuple[int, int]]) -> tuple[int, int]:
    if not expression.args:
        return known.get(expression, (1, 0))
    parts = [_measure(argument, known) for argument in expression.args]
    return sum(size for size, _ in parts), 1 + max(depth for _, depth in parts)


def needed_by_equations(model: Model) -> dict[Symbol, Span | None]:
    """Each name that the equations and initial values use, directly or through definitions, and where."""
    definitions = {definition.symbol: definition for definition in model.definitions}
    waiting = [(term.expression, term.span) for c in model.compartments for term in c.terms]
    waiting += [(c.initial, c.span) for c in model.compartments if c.initial is not None]
    found: dict[Symbol, Span | None] = {}
    for expression, span in waiting:
        for symbol in expression.free_symbols - found.keys():
            found[symbol] = span
            if symbol in definitions:
                waiting.append((definitions[symbol].expression, definitions[symbol].span))
    return found
