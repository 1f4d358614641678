"""Turns conditions written in SymPy, with roots, min, max and weak inequalities, into cells."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TypeAlias

from sympy import Abs, Expr, Max, Min, Piecewise, Pow, Symbol

from epiproof.algebra.budget import spend
from epiproof.algebra.ring import NotRational, Ratio
from epiproof.checker.cell import Cell
from epiproof.checker.goals import Obligation, impossible, positive, zero
from epiproof.model.model import Model

# `expression relation 0`, the relation being "=", ">" or ">=".
Condition: TypeAlias = tuple[Expr, str]


def condition(left: Expr, relation: str, right: Expr) -> Condition:
    if relation in ("<", "<="):
        return right - left, relation.replace("<", ">")
    return left - right, "=" if relation == "==" else relation


def assumed(model: Model) -> list[Condition]:
    stated = [condition(a.relation.lhs, a.relation.rel_op, a.relation.rhs) for a in model.assumptions]
    return [(model.expand(expression), relation) for expression, relation in stated]


def lowest_signs(model: Model) -> dict[Symbol, int]:
    """For each parameter: 1 if its range is positive, 0 if it reaches zero, and -1 if it reaches below."""
    conditions, signs = assumed(model), {}
    for parameter in model.parameters:
        symbol = parameter.symbol
        floors = (expression for expression, _ in conditions if expression.free_symbols == {symbol})
        if any(_is_negative_floor(floor, symbol) for floor in floors) or (parameter.value or 0) < 0:
            signs[symbol] = -1
        else:
            signs[symbol] = int(
                (symbol, ">") in conditions or not (parameter.may_be_zero or (symbol, ">=") in conditions)
            )
    return signs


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
            for part in (restrict([inner], ratio, relation) if ratio is not None else ())
        ]
    return found


def rational_cases(cell: Cell, expression: Expr) -> Iterator[tuple[Cell, Ratio | None]]:
    """Parts that cover the cell, each with `expression` as a rational function; None where it is not real."""
    node = _innermost(expression)
    if node is None:
        yield cell, cell.ring(expression)
        return
    for value, conditions in _alternatives(node):
        for part in where([cell], conditions):
            yield from [(part, None)] if value is None else rational_cases(part, expression.xreplace({node: value}))


def obligations(cell: Cell, expression: Expr, on: Callable[[Cell, Ratio], Obligation]) -> Iterator[Obligation]:
    """That the expression is a real number all over the cell, and what `on` asks of it."""
    for part, ratio in rational_cases(cell, expression):
        yield Obligation(part, impossible) if ratio is None else on(part, ratio)


def compared(cell: Cell, expression: Expr, relation: str) -> Iterator[Obligation]:
    """That `expression relation 0`."""

    def on(part: Cell, ratio: Ratio) -> Obligation:
        return Obligation(part, zero(ratio) if relation == "=" else positive(ratio, strict=relation == ">"), [ratio])

    return obligations(cell, expression, on)


def _innermost(expression: Expr) -> Expr | None:
    if isinstance(expression, Piecewise):
        raise NotRational(expression)
    for argument in expression.args:
        if (found := _innermost(argument)) is not None:
            return found
    is_root = isinstance(expression, Pow) and expression.exp.is_Rational and not expression.exp.is_Integer
    return expression if is_root or isinstance(expression, Min | Max | Abs) else None


def _alternatives(node: Expr) -> Iterator[tuple[Expr | None, list[Condition]]]:
    if isinstance(node, Pow):
        root = Symbol(f"({node.base})^(1/{node.exp.q})")
        yield root**node.exp.p, [(root**node.exp.q - node.base, "=")]
        yield (node.base * 0 if node.exp > 0 else None), [(node.base, "=")]
        yield None, [(-node.base, ">")]
        return
    values = [node.args[0], -node.args[0]] if isinstance(node, Abs) else list(node.args)
    direction = -1 if isinstance(node, Min) else 1
    for i, value in enumerate(values):
        yield value, [(direction * (value - v), ">" if j < i else ">=") for j, v in enumerate(values) if j != i]
