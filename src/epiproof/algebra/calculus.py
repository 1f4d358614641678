"""Derivatives and values of SymPy expressions, by one pass over shared subexpressions.

`sympy.diff` and `subs` are a hundred times slower on the right-hand sides of a large model.
"""

from __future__ import annotations

import operator
from collections.abc import Mapping, Sequence
from functools import reduce
from typing import Any

import sympy
from flint import arb, fmpq
from sympy import Add, Basic, Expr, Mul, S, Symbol

from epiproof.algebra.budget import spend

_RELATIONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "==": operator.eq}
_OPPOSITES = {"<": ">=", "<=": ">", ">": "<=", ">=": "<"}
_BALL_FUNCTIONS = {"exp", "log", "sin", "cos", "tan", "tanh", "sinh", "cosh", "atan", "asin", "acos", "floor"}


def jacobian(expressions: Sequence[Expr], variables: Sequence[Symbol]) -> list[list[Expr]]:
    known: dict[Expr, dict[Symbol, Expr]] = {variable: {variable: S.One} for variable in variables}
    gradients = [_gradient(expression, known) for expression in expressions]
    return [[gradient.get(variable, S.Zero) for variable in variables] for gradient in gradients]


def _gradient(expression: Expr, known: dict[Expr, dict[Symbol, Expr]]) -> dict[Symbol, Expr]:
    if expression not in known:
        terms: dict[Symbol, list[Expr]] = {}
        if isinstance(expression, sympy.Piecewise | sympy.Min | sympy.Max | sympy.Abs):
            pieces = _as_pieces(expression)
            gradients = [_gradient(value, known) for value, _ in pieces]
            for variable in dict.fromkeys(v for gradient in gradients for v in gradient):
                slopes = [(g.get(variable, S.Zero), where) for g, (_, where) in zip(gradients, pieces, strict=True)]
                terms[variable] = [sympy.Piecewise(*slopes)]
        else:
            for place, argument in enumerate(expression.args):
                if inner := _gradient(argument, known):
                    outer = _partial(expression, place)
                    for variable, slope in inner.items():
                        spend(1500)
                        terms.setdefault(variable, []).append(slope if outer is S.One else outer * slope)
        known[expression] = {variable: Add(*parts) for variable, parts in terms.items()}
    return known[expression]


def _partial(expression: Expr, place: int) -> Expr:
    arguments = expression.args
    if expression.is_Add:
        return S.One
    if expression.is_Mul:
        return Mul(*arguments[:place], *arguments[place + 1 :])
    if expression.is_Pow:
        base, exponent = arguments
        if place:
            return expression * sympy.log(base)
        return exponent * base ** (exponent - 1)
    if isinstance(expression, sympy.floor | sympy.ceiling | sympy.sign):
        return S.Zero
    stand_in = sympy.Dummy(real=True)
    slope = expression.func(*arguments[:place], stand_in, *arguments[place + 1 :]).diff(stand_in)
    return slope.xreplace({stand_in: arguments[place]})


def _as_pieces(expression: Expr) -> list[tuple[Expr, Basic]]:
    if isinstance(expression, sympy.Piecewise):
        return [(pair.expr, pair.cond) for pair in expression.args]
    if isinstance(expression, sympy.Abs):
        return [(expression.args[0], expression.args[0] >= 0), (-expression.args[0], S.true)]
    beats = sympy.Le if isinstance(expression, sympy.Min) else sympy.Ge
    values = expression.args
    return [(value, sympy.And(*(beats(value, other) for other in values[i + 1 :]))) for i, value in enumerate(values)]


class Point:
    """Values of expressions at one point: exact where the arithmetic is rational, else in Arb's balls.

    A ball is sure to hold the true value. Where an expression is undefined, or a branch cannot be told, it is NaN.
    """

    def __init__(self, values: Mapping[Symbol, Any]) -> None:
        self._known: dict[Basic, Any] = dict(values)  # a value may itself be a SymPy number

    def __call__(self, expression: Basic) -> Any:
        if expression.is_Rational:
            return fmpq(int(expression.p), int(expression.q))
        if expression not in self._known:
            spend(100 * (1 + len(expression.args)))
            try:
                self._known[expression] = self._compute(expression)
            except ZeroDivisionError:
                self._known[expression] = arb.nan()
        known = self._known[expression]
        return self(known) if isinstance(known, Basic) else known

    def _compute(self, expression: Basic) -> Any:
        if expression.is_Symbol:
            raise KeyError(expression)
        if isinstance(expression, sympy.Piecewise | sympy.Min | sympy.Max | sympy.Abs):
            return self._branch(expression)
        if expression.is_Add or expression.is_Mul:
            return reduce(operator.add if expression.is_Add else operator.mul, map(self, expression.args))
        if expression.is_Pow:
            return self._power(self(expression.base), self(expression.exp))
        name = expression.func.__name__
        if name in _BALL_FUNCTIONS:
            return getattr(arb(self(expression.args[0])), name)()
        arguments = [self(argument) for argument in expression.args]
        if arguments and all(isinstance(argument, fmpq) for argument in arguments):
            exact = expression.func(*map(as_rational, arguments))  # a step, a remainder or the like
            return self(exact) if exact.is_Rational else arb.nan()
        constants = {S.Exp1: arb.const_e, S.Pi: arb.pi}
        return constants.get(expression, arb.nan)()

    @staticmethod
    def _power(base: Any, exponent: Any) -> Any:
        if isinstance(exponent, fmpq) and exponent.q == 1 and abs(exponent.p) < 1000:
            # Arb's own power is NaN on a ball around zero.
            return reduce(operator.mul, [base if exponent > 0 else 1 / base] * abs(int(exponent.p)), fmpq(1))
        return fmpq(0) if base == 0 and exponent > 0 else arb(base) ** arb(exponent)

    def _branch(self, expression: Expr) -> Any:
        if isinstance(expression, sympy.Abs):
            return abs(self(expression.args[0]))
        if not isinstance(expression, sympy.Piecewise):
            values, least = [self(argument) for argument in expression.args], isinstance(expression, sympy.Min)
            if all(isinstance(value, fmpq) for value in values):
                return min(values) if least else max(values)
            return reduce(arb.min if least else arb.max, map(arb, values))
        for value, condition in _as_pieces(expression):
            truth = self.truth(condition)
            if truth is not False:
                return self(value) if truth else arb.nan()
        return arb.nan()

    def truth(self, condition: Basic) -> bool | None:
        """None if the balls are too wide to tell."""
        if isinstance(condition, sympy.And | sympy.Or):
            truths, decisive = [self.truth(part) for part in condition.args], isinstance(condition, sympy.Or)
            return decisive if decisive in truths else None if None in truths else not decisive
        if isinstance(condition, sympy.Not | sympy.Ne):
            truth = self.truth(condition.args[0] if isinstance(condition, sympy.Not) else condition.negated)
            return None if truth is None else not truth
        if not condition.is_Relational:
            return bool(condition) if condition in (S.true, S.false) else None
        gap, relation = self(condition.lhs) - self(condition.rhs), condition.rel_op
        if _RELATIONS[relation](gap, 0):
            return True
        refuted = gap != 0 if relation == "==" else _RELATIONS[_OPPOSITES[relation]](gap, 0)
        return False if refuted and arb(gap).is_finite() else None


def sign(value: Any) -> int | None:
    """Of an exact number or a ball; None if the ball holds zero and other numbers."""
    return 1 if value > 0 else -1 if value < 0 else 0 if value == 0 else None


def as_float(value: Any) -> float:
    return float(arb(value).mid())


def as_rational(value: Any) -> Expr:
    """An exact number as it is, and a ball by its midpoint."""
    if isinstance(value, arb):
        mantissa, exponent = value.mid().man_exp()
        return sympy.Integer(int(mantissa)) * sympy.Integer(2) ** int(exponent)
    return sympy.Rational(int(value.p), int(value.q))
