"""Switches whose conditions rest on many other switches.

SymPy multiplies out every `Piecewise` inside the condition of another, which takes exponential time. Such a switch is
written with unit steps instead.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from graphlib import TopologicalSorter

from sympy import And, Basic, Expr, Heaviside, Mul, Not, Or, Piecewise, S, Symbol

from epiproof.model.model import Model

_MOST_INNER = 2


def switch(branches: Iterable[tuple[Expr, Basic]], otherwise: Expr, inner: Mapping[Basic, int] | None = None) -> Expr:
    """The value of the first branch whose condition holds. `inner` counts the switches that each name hides."""
    branches = list(branches)
    if all(_count(condition, inner or {}) <= _MOST_INNER for _, condition in branches):
        return Piecewise(*branches, (otherwise, True))
    for value, condition in reversed(branches):
        step = _step(condition)
        otherwise = step * value + (1 - step) * otherwise
    return otherwise


def _count(expression: Basic, inner: Mapping[Basic, int]) -> int:
    own = len(expression.args) - 1 if isinstance(expression, Piecewise) else 0
    return own + sum(_count(part, inner) for part in expression.args) if expression.args else inner.get(expression, 0)


def _step(condition: Basic) -> Expr:
    if condition in (S.true, S.false):
        return S.One if condition else S.Zero
    if isinstance(condition, And):
        return Mul(*map(_step, condition.args))
    if isinstance(condition, Or):
        return 1 - Mul(*(1 - _step(part) for part in condition.args))
    if isinstance(condition, Not):
        return 1 - _step(condition.args[0])
    if not condition.is_Relational:
        return _step(condition.to_nnf(simplify=False))
    gap = condition.lhs - condition.rhs
    if condition.rel_op in ("==", "!="):
        differs = Heaviside(gap, 0) + Heaviside(-gap, 0)
        return differs if condition.rel_op == "!=" else 1 - differs
    return Heaviside(gap if ">" in condition.rel_op else -gap, int("=" in condition.rel_op))


class Switches:
    """Rewrites the formulas of a model so that its definitions can be written out in them."""

    def __init__(self, definitions: Mapping[Symbol, Expr]) -> None:
        self.inner: dict[Basic, int] = {}
        self.definitions = dict(definitions)
        uses = {symbol: formula.free_symbols & definitions.keys() for symbol, formula in definitions.items()}
        for symbol in TopologicalSorter(uses).static_order():
            self.definitions[symbol] = self.rewritten(definitions[symbol])
            self.inner[symbol] = _count(self.definitions[symbol], self.inner)

    def rewritten(self, expression: Expr) -> Expr:
        def again(*pieces: Basic) -> Expr:
            return switch(pieces[:-1], pieces[-1].expr, self.inner)

        return expression.replace(Piecewise, again) if expression.has(Piecewise) else expression


def with_safe_switches(model: Model) -> Model:
    switches = Switches({definition.symbol: definition.expression for definition in model.definitions})
    if sum(switches.inner.values()) == 0:
        return model
    return replace(
        model,
        definitions=tuple(replace(d, expression=switches.definitions[d.symbol]) for d in model.definitions),
        flows=tuple(replace(flow, rate=switches.rewritten(flow.rate)) for flow in model.flows),
        compartments=tuple(
            replace(c, terms=tuple(replace(term, expression=switches.rewritten(term.expression)) for term in c.terms))
            for c in model.compartments
        ),
    )
