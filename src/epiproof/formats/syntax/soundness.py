"""Checks that a model's definitions can be written out."""

from __future__ import annotations

from collections import Counter
from graphlib import CycleError, TopologicalSorter

from sympy import Basic, Expr, S, Symbol

from epiproof.formats import limits
from epiproof.model.catalogue.names import CIRCULAR
from epiproof.model.diagnostics import InputError, Span
from epiproof.model.model import Model
from epiproof.text.messages import msg


def check_definitions(model: Model) -> None:
    """Refuse definitions or initial values that go round in a circle, or that would be enormous written out."""
    written = {d.symbol: d.expression for d in model.definitions}
    spans = {d.symbol: d.span for d in model.definitions} | {c.symbol: c.span for c in model.compartments}
    initial = {c.symbol: c.initial for c in model.compartments if c.initial is not None and not c.initial.is_Number}
    shapes = {symbol: _shape(formula) for symbol, formula in (written | initial).items()}
    for wanted in (written, shapes) if initial else (written,):
        sizes: dict[Basic, int] = {}
        depths: dict[Basic, int] = {}
        for symbol in _in_order({s: [used for used in shapes[s][0] if used in wanted] for s in wanted}, spans):
            leaves, depth = shapes[symbol]
            sizes[symbol] = sum(count * sizes.get(leaf, 1) for leaf, count in leaves.items())
            depths[symbol] = depth + max(depths.get(leaf, 0) for leaf in leaves)
            if sizes[symbol] > limits.EXPANDED_SIZE:
                raise limits.too_large(msg("The length of a formula written out"), limits.EXPANDED_SIZE, spans[symbol])
            if depths[symbol] > limits.EXPANDED_DEPTH:
                raise limits.too_large(msg("The depth of a formula written out"), limits.EXPANDED_DEPTH, spans[symbol])


def _in_order(uses: dict[Symbol, list[Basic]], spans: dict[Symbol, Span | None]) -> list[Symbol]:
    try:
        return list(TopologicalSorter(uses).static_order())
    except CycleError as error:
        circle = error.args[1][:-1]
        raise InputError(CIRCULAR.at(spans[circle[0]], names=circle)) from None


def _shape(formula: Expr) -> tuple[Counter[Basic], int]:
    """How often each name occurs in a formula, with its numbers counted together, and how deep it is."""
    leaves, level, depth = Counter[Basic]({S.One: 1}), [formula], -1
    while level:
        leaves.update(part for part in level if part.is_Symbol)
        level, depth = [argument for part in level for argument in part.args], depth + 1
    return leaves, depth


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
