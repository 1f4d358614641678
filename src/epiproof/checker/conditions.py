"""Turns conditions written in SymPy, with roots, min, max and weak inequalities, into cells."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import TypeAlias

from sympy import Abs, Expr, Max, Min, Piecewise, Pow, Symbol

from epiproof.algebra.budget import spend
from epiproof.algebra.ring import NotRational, Ratio
from epiproof.checker.cell import Cell
from epiproof.model.model import Model

# `expression relation 0`, the relation being "=", ">" or ">=".
Condition: TypeAlias = tuple[Expr, str]


def condition(left: Expr, relation: str, right: Expr) -> Condition:
    if relation in ("<", "<="):
        return right - left, relation.replace("<", ">")
    return left - right, "=" if relation == "==" else relation


def ranges(model: Model) -> tuple[list[Condition], list[Symbol]]:
    """The model's assumptions, and the parameters that may be zero."""
    stated = [condition(a.relation.lhs, a.relation.rel_op, a.relation.rhs) for a in model.assumptions]
    conditions = [(model.expand(expression), relation) for expression, relation in stated]
    weak = []
    for parameter in model.parameters:
        symbol = parameter.symbol
        for expression, relation in conditions:
            # Every variable of a cell is positive, so a range that reaches below zero is beyond the method.
            if expression.free_symbols == {symbol} and _is_negative_floor(expression, symbol):
                raise NotRational(expression)
        if parameter.value is not None and parameter.value < 0:
            raise NotRational(symbol)
        if (symbol, ">") not in conditions and (parameter.may_be_zero or (symbol, ">=") in conditions):
            weak.append(symbol)
    return conditions, weak


def _is_negative_floor(expression: Expr, symbol: Symbol) -> bool:
    slope = expression.diff(symbol)
    return bool(slope.is_number and slope > 0 and expression.subs(symbol, 0) > 0)


def restrict(cells: Iterable[Cell], ratio: Ratio, relation: str) -> list[Cell]:
    """The parts of the cells where `ratio relation 0`; `>=` makes two."""
    found = []
    for cell in cells:
        spend(20_000)
        found += [cell.where([(ratio, part)]) for part in ((">", "=") if relation == ">=" else (relation,))]
    return [cell for cell in found if not cell.empty]


def where(cells: Sequence[Cell], conditions: Iterable[Condition]) -> list[Cell]:
    found = list(cells)
    for expression, relation in conditions:
        found = [
            part
            for cell in found
            for inner, ratio in rational_cases(cell, expression)
            for part in restrict([inner], ratio, relation)
        ]
    return found


def rational_cases(cell: Cell, expression: Expr) -> Iterator[tuple[Cell, Ratio]]:
    """Parts that cover the cell, and on each a rational function that equals `expression`."""
    node = _innermost(expression)
    if node is None:
        yield cell, cell.ring(expression)
        return
    for value, conditions in _alternatives(node):
        for part in where([cell], conditions):
            yield from rational_cases(part, expression.xreplace({node: value}))


def _innermost(expression: Expr) -> Expr | None:
    if isinstance(expression, Piecewise):
        raise NotRational(expression)
    for argument in expression.args:
        if (found := _innermost(argument)) is not None:
            return found
    is_root = isinstance(expression, Pow) and expression.exp.is_Rational and not expression.exp.is_Integer
    return expression if is_root or isinstance(expression, Min | Max | Abs) else None


def _alternatives(node: Expr) -> Iterator[tuple[Expr, list[Condition]]]:
    if isinstance(node, Pow):
        root = Symbol(f"({node.base})^(1/{node.exp.q})")
        yield root**node.exp.p, [(root**node.exp.q - node.base, "=")]
        if node.exp > 0:
            yield node.base * 0, [(node.base, "=")]
        return
    values = [node.args[0], -node.args[0]] if isinstance(node, Abs) else list(node.args)
    direction = -1 if isinstance(node, Min) else 1
    for i, value in enumerate(values):
        yield value, [(direction * (value - v), ">" if j < i else ">=") for j, v in enumerate(values) if j != i]
