"""Checks that a model's definitions can be written out."""

from __future__ import annotations

from collections import Counter
from graphlib import CycleError, TopologicalSorter

from sympy import Basic, Expr, S, Symbol, exp

from epiproof.formats import limits
from epiproof.model.catalogue.names import CIRCULAR
from epiproof.model.diagnostics import InputError, Span
from epiproof.model.model import Model
from epiproof.text.messages import msg

_MOST_BITS = limits.DIGITS_AT_VALUES * 10 // 3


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


def check_magnitudes(model: Model) -> None:
    """Refuse powers such as `a^(a^a)`, which are harmless until the values are put in."""
    bits: dict[Basic, float] = {symbol: _bits(value, {}, {}) for symbol, value in model.values.items()}
    written = {definition.symbol: definition for definition in model.definitions}
    order = _in_order({s: list(d.expression.free_symbols & written.keys()) for s, d in written.items()}, {})
    formulas = [(symbol, written[symbol].expression, written[symbol].span) for symbol in order]
    formulas += [(None, term.expression, term.span) for c in model.compartments for term in c.terms]
    formulas += [(None, c.initial, c.span) for c in model.compartments if c.initial is not None]
    known = dict(model.values)
    for symbol, formula, span in formulas:
        bits[symbol] = _bits(formula, bits, known)
        if bits[symbol] > _MOST_BITS:
            raise limits.too_large(msg("The count of digits in a number"), limits.DIGITS_AT_VALUES, span)
        if symbol and formula.free_symbols <= known.keys():
            known[symbol] = formula.xreplace(known)


def _bits(formula: Basic, named: dict[Basic, float], known: dict[Symbol, Expr]) -> float:
    """Roughly how long its exact value is."""
    if not formula.args:
        return max(abs(formula.p), formula.q).bit_length() if formula.is_Rational else named.get(formula, 1)
    parts = [_bits(part, named, known) for part in formula.args]
    if (formula.is_Pow or isinstance(formula, exp)) and max(parts) <= _MOST_BITS:
        exponent = formula.args[-1].xreplace(known)
        size = abs(complex(exponent)) if exponent.is_number and exponent.is_finite else 1
        # A decaying exponential is merely small.
        return size * parts[0] if formula.is_Pow else max(parts[0], size if exponent.is_positive else 1)
    return sum(parts) if formula.is_Mul else max(parts)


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
