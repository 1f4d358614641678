"""libSBML's formulas as SymPy expressions."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from functools import cache
from itertools import pairwise
from typing import Any

import sympy
from sympy import Add, Basic, Expr, Rational, S
from sympy.logic.boolalg import BooleanAtom, BooleanFunction

from epiproof.formats import limits
from epiproof.formats.syntax import arithmetic
from epiproof.formats.syntax.switches import switch
from epiproof.model.catalogue.formats import BAD_SBML, NOT_SUPPORTED
from epiproof.model.catalogue.language import DELAY, NOT_A_NUMBER
from epiproof.model.diagnostics import InputError, Span, require
from epiproof.model.model import TIME
from epiproof.text.messages import msg

_RELATIONS = {"EQ": "==", "NEQ": "!=", "LT": "<", "LEQ": "<=", "GT": ">", "GEQ": ">="}
_LOGIC = {"AND": sympy.And, "OR": sympy.Or, "XOR": sympy.Xor, "NOT": sympy.Not, "IMPLIES": sympy.Implies}
_CONSTANTS = {"CONSTANT_E": S.Exp1, "CONSTANT_PI": S.Pi, "CONSTANT_TRUE": S.true, "CONSTANT_FALSE": S.false}
_CONSTANTS |= {"NAME_TIME": TIME, "NAME_AVOGADRO": Rational("6.02214179e23")}
_RECIPROCALS = {"sec": "cos", "csc": "sin", "cot": "tan", "sech": "cosh", "csch": "sinh", "coth": "tanh"}


@cache
def _kinds() -> dict[int, str]:
    return {number: name[4:] for name, number in vars(require("libsbml", "sbml")).items() if name.startswith("AST_")}


def exact(number: float, span: Span | None) -> Rational:
    if not math.isfinite(number):
        raise InputError(NOT_A_NUMBER.at(span))
    return Rational(repr(number))


class Mathematics:
    def __init__(
        self, functions: Mapping[str, Any], named: Callable[[str, Span], Expr], rate_of: Callable[[Expr], Expr]
    ) -> None:
        self.functions, self.named, self.rate_of = functions, named, rate_of
        self.span, self.depth, self.calls = Span(1), 0, 0

    def terms(self, node: Any, span: Span, local: Mapping[str, Expr] | None = None) -> list[Expr]:
        """The top-level summands of a formula."""
        self.span = span
        if node is None:
            raise InputError(BAD_SBML.at(span, reason=msg("a formula is missing")))
        return self._terms(node, local or {}, whole=True)

    def number(self, node: Any, span: Span, local: Mapping[str, Expr] | None = None) -> Expr:
        return Add(*self.terms(node, span, local))

    def condition(self, node: Any, span: Span) -> Basic:
        self.span = span
        return _truth(self._value(node, {}))

    def _terms(self, node: Any, local: Mapping[str, Expr], *, whole: bool = False) -> list[Expr]:
        terms, waiting = [], [node]
        while waiting:  # a loop, because a long sum is a deep tree
            part, sign = waiting.pop(), S.One
            part, sign = part if isinstance(part, tuple) else (part, sign)
            kind, children = _kinds()[part.getType()], _children(part)
            if sign == 1 and kind == "PLUS":
                waiting += children[::-1]
            elif sign == 1 and kind == "MINUS" and children:
                waiting += [(children[-1], S.NegativeOne), *children[:-1]]
            else:
                terms.append(arithmetic.product([sign, *self._factors(part, local)], self.span, whole=whole))
        return terms

    def _factors(self, node: Any, local: Mapping[str, Expr]) -> list[Expr]:
        factors, waiting = [], [node]
        while waiting:
            part = waiting.pop()
            kind, children = _kinds()[part.getType()], _children(part)
            if kind == "TIMES":
                waiting += children
            elif kind == "MINUS" and len(children) == 1:
                factors.append(S.NegativeOne)
                waiting += children
            elif kind == "DIVIDE" and len(children) == 2:
                factors.append(arithmetic.power(_number(self._value(children[1], local)), S.NegativeOne, self.span))
                waiting.append(children[0])
            else:
                factors.append(_number(self._value(part, local)))
        return factors

    def _value(self, node: Any, local: Mapping[str, Expr]) -> Basic:
        kind = _kinds()[node.getType()]
        if kind == "NAME":
            return local[node.getName()] if node.getName() in local else self.named(node.getName(), self.span)
        if kind in _CONSTANTS:
            return _CONSTANTS[kind]
        if node.isNumber():
            return self._numeral(node, kind)
        self.depth += 1
        if self.depth > 2 * limits.NESTING:
            raise limits.too_deep(self.span)
        children = _children(node)
        if kind in ("PLUS", "TIMES") or (kind == "MINUS" and children) or (kind == "DIVIDE" and len(children) == 2):
            value = Add(*self._terms(node, local))
        else:
            value = self._applied(kind, node.getName() or kind, [self._value(child, local) for child in children])
        self.depth -= 1
        return value

    def _numeral(self, node: Any, kind: str) -> Expr:
        if kind == "REAL_E":
            return exact(node.getMantissa(), self.span) * arithmetic.power(S(10), S(node.getExponent()), self.span)
        if kind == "RATIONAL":
            return arithmetic.real(Rational(node.getNumerator(), node.getDenominator()), self.span)
        return S(node.getInteger()) if kind == "INTEGER" else exact(node.getReal(), self.span)

    def _applied(self, kind: str, name: str, values: list[Basic]) -> Basic:
        family, _, operation = kind.partition("_")
        if kind == "FUNCTION":
            return self._call(name, values)
        if family == "LOGICAL" and len(values) == {"NOT": 1, "IMPLIES": 2}.get(operation, len(values)):
            return _LOGIC[operation](*map(_truth, values))
        if operation == "PIECEWISE":
            pieces = [(_number(value), _truth(test)) for value, test in zip(values[::2], values[1::2], strict=False)]
            return switch(pieces, _number(values[-1]) if len(values) % 2 else S.Zero)
        numbers = list(map(_number, values))
        if family == "RELATIONAL":
            return sympy.And(*(arithmetic.RELATION[_RELATIONS[operation]](a, b) for a, b in pairwise(numbers)))
        return self._function((operation or kind).lower(), name, numbers)

    def _function(self, operation: str, name: str, numbers: list[Expr]) -> Expr:
        def apply(function: str, *arguments: Expr) -> Expr:
            return arithmetic.apply(function, arguments, self.span)

        def over(top: Expr, bottom: Expr) -> Expr:
            return top * arithmetic.power(bottom, S.NegativeOne, self.span)

        function = {"ceiling": "ceil"}.get(operation, operation.replace("arc", "a"))
        match operation, numbers:
            case "power", [base, exponent]:
                return arithmetic.power(base, exponent, self.span)
            case "root", [order, base]:
                return arithmetic.power(base, over(S.One, order), self.span)
            case "log", [base, number]:
                return over(apply("log", number), apply("log", base))
            case "quotient" | "rem", [top, bottom]:
                ratio = over(top, bottom)
                whole = apply("if", ratio >= 0, apply("floor", ratio), apply("ceil", ratio))
                return whole if operation == "quotient" else top - bottom * whole
            case "min" | "max", [_, *rest]:
                return apply(operation, *numbers) if rest else numbers[0]
            case "rate_of", [number] if number.is_Symbol:
                return self.rate_of(number)
            case "delay", [number, lag]:
                if lag == 0:
                    return number
                raise InputError(DELAY.at(self.span, text=f"delay({number}, {lag})"))
            case _, [number] if operation in _RECIPROCALS:
                return over(S.One, apply(_RECIPROCALS[operation], number))
            case _, [number] if function in arithmetic.FUNCTIONS and function != "mod":
                return apply(function, number)
        raise InputError(NOT_SUPPORTED.at(self.span, what=name))

    def _call(self, name: str, values: list[Basic]) -> Basic:
        function = self.functions.get(name)
        if function is None or function.getBody() is None or function.getNumArguments() != len(values):
            raise InputError(BAD_SBML.at(self.span, reason=msg("the function '{name}' is not defined so", name=name)))
        if name == "rateOf" and len(values) == 1 and values[0].is_Symbol:  # as COPASI writes it in level 2
            return self.rate_of(values[0])
        self.calls += 1
        if self.calls > limits.CALLS:
            raise limits.too_large(msg("The count of function calls"), limits.CALLS, self.span)
        formals = (function.getArgument(index).getName() for index in range(len(values)))
        return arithmetic.bounded(self._value(function.getBody(), dict(zip(formals, values, strict=True))), self.span)


def _children(node: Any) -> list[Any]:
    return [node.getChild(index) for index in range(node.getNumChildren())]


def _is_truth(value: Basic) -> bool:
    return isinstance(value, BooleanAtom | BooleanFunction) or value.is_Relational


def _truth(value: Basic) -> Basic:
    return value if _is_truth(value) else sympy.Ne(value, 0)


def _number(value: Basic) -> Expr:
    return switch([(S.One, value)], S.Zero) if _is_truth(value) else value
