"""Formulas on one line, exactly, in the syntax that most languages share."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from decimal import Context, Decimal
from typing import ClassVar

import sympy
from sympy import Basic, Expr, Mul, Rational, S, Symbol

from epiproof.model.catalogue.formats import CANNOT_EXPRESS
from epiproof.model.diagnostics import InputError
from epiproof.model.model import Compartment, Model
from epiproof.model.names import name_key

SUM, PRODUCT, POWER, ATOM = range(4)
_SAME = "exp log sin cos tan asin acos atan sinh cosh tanh floor"


class Printer:
    language = ""
    times, raised, pi = "*", "^", "pi"
    functions: ClassVar[Mapping[str, str]] = {name: name for name in _SAME.split()} | {
        "Abs": "abs",
        "Min": "min",
        "Max": "max",
        "ceiling": "ceil",
    }
    relations: ClassVar[Mapping[str, str]] = {}
    connectives: ClassVar[Mapping[str, str]] = {"And": " and ", "Or": " or ", "Not": "not "}
    pairs_only = False  # min and max take just two arguments
    ignores_case = has_events = False
    longest_name = 60
    plain_pi = ""  # in a language where π is the constant only within sin, cos and tan

    def __init__(self, model: Model, names: Mapping[Symbol, str] | None = None) -> None:
        self.names = names or {}
        self.in_period, self.pi_is_free = False, "π" not in map(name_key, self.names.values())
        self.order = {state: index for index, state in enumerate(model.states, 1)}

    def show(self, expression: Basic, at_least: int = SUM) -> str:
        text, level = self.ranked(expression)
        return text if level >= at_least else self.bracket(text)

    def right_side(self, compartment: Compartment) -> str:
        return self.sum(term.expression for term in compartment.terms)

    def bracket(self, text: str) -> str:
        return f"({text})"

    def name(self, symbol: Symbol) -> str:
        return self.names.get(symbol, symbol.name)

    def ranked(self, expression: Basic) -> tuple[str, int]:
        if expression.is_Symbol:
            return self.name(expression), ATOM
        if expression.is_Add:
            return self.sum(sorted(expression.args, key=self.place_in_sum)), SUM
        if expression.is_Rational and expression >= 0 and (digits := decimal(expression)):
            return self.numeral(digits)
        if expression.is_Mul or expression.is_Rational or (expression.is_Pow and _is_negative(expression.exp)):
            return self.product(expression)
        if expression.is_Pow:
            if expression.exp == S.Half:
                return self.call("sqrt", [expression.base]), ATOM
            return self.power(expression.base, expression.exp), POWER
        if expression is S.Pi:
            return (self.plain_pi if self.in_period and self.plain_pi else self.pi), ATOM
        if expression is S.Exp1:
            return self.call("exp", [S.One]), ATOM
        if isinstance(expression, sympy.Piecewise) and expression.args[-1].cond is S.true:
            return self.cases(expression), ATOM
        if isinstance(expression, sympy.Heaviside):
            gap, at_zero = expression.args
            return self.choice(self.comparison(gap, ">=" if at_zero else ">", S.Zero), "1", "0"), ATOM
        if (name := type(expression).__name__) in self.functions:
            arguments = list(expression.args)
            if self.pairs_only and len(arguments) > 2:
                arguments = [arguments[0], expression.func(*arguments[1:], evaluate=False)]
            outer, self.in_period = (
                self.in_period,
                self.in_period or (self.pi_is_free and name in ("sin", "cos", "tan")),
            )
            text, self.in_period = self.call(self.functions[name], arguments), outer
            return text, ATOM
        raise InputError(CANNOT_EXPRESS.at(what=type(expression).__name__, format=self.language))

    def numeral(self, digits: str) -> tuple[str, int]:
        return digits, ATOM

    def sum(self, terms: Iterable[Expr]) -> str:
        return " ".join(self.summands(terms)) or "0"

    def summands(self, terms: Iterable[Expr]) -> list[str]:
        words: list[str] = []
        for term in terms:
            text = self.show(term, PRODUCT if term.is_Add else SUM)
            words.append(text if not words else f"- {text[1:]}" if text.startswith("-") else f"+ {text}")
        return words

    def place_in_sum(self, term: Expr) -> tuple[bool, int]:
        return _is_negative(term), max((self.order.get(factor, 0) for factor in Mul.make_args(term)), default=0)

    def product(self, expression: Expr) -> tuple[str, int]:
        number, factors = expression.as_coeff_mul()
        factors = sorted(factors, key=lambda f: (self.order.get(f.as_base_exp()[0], 0), not f.is_Symbol))
        below = [f.base**-f.exp for f in factors if f.is_Pow and _is_negative(f.exp)]
        above = [f for f in factors if not (f.is_Pow and _is_negative(f.exp))]
        size = abs(number)
        if not decimal(size) or (factors and size.p == 1 and size.q < 10):
            below, size = [S(size.q), *below] if size.q != 1 else below, S(size.p)
        above = [size, *above] if size != 1 or not above else above
        text = self.fraction(above, below) if below else self.factors(above)
        return (f"-{text}", SUM) if number < 0 else (text, PRODUCT)

    def factors(self, factors: list[Expr]) -> str:
        return self.times.join(self.show(factor, POWER) for factor in factors)

    def fraction(self, above: list[Expr], below: list[Expr]) -> str:
        bottom = self.factors(below)
        return f"{self.factors(above)}/{self.bracket(bottom) if len(below) > 1 else bottom}"

    def power(self, base: Expr, exponent: Expr) -> str:
        return f"{self.show(base, ATOM)}{self.raised}{self.show(exponent, ATOM)}"

    def call(self, name: str, arguments: Iterable[Basic]) -> str:
        return f"{name}({', '.join(map(self.show, arguments))})"

    def cases(self, expression: sympy.Piecewise) -> str:
        *branches, last = expression.args
        text = self.show(last.expr)
        for value, condition in reversed(branches):
            text = self.choice(self.condition(condition), self.show(value), text)
        return text

    def choice(self, condition: str, value: str, otherwise: str) -> str:
        return f"if({condition}, {value}, {otherwise})"

    def condition(self, condition: Basic) -> str:
        if condition in (S.true, S.false):
            return self.comparison(S.Zero, "<" if condition else ">", S.One)
        if condition.is_Relational:
            return self.comparison(condition.lhs, condition.rel_op, condition.rhs)
        if (name := type(condition).__name__) not in self.connectives:
            return self.condition(condition.to_nnf(simplify=False))
        parts = [self.operand(part) for part in condition.args]
        return self.connectives[name] + parts[0] if name == "Not" else self.connectives[name].join(parts)

    def operand(self, condition: Basic) -> str:
        return self.condition(condition) if condition.is_Relational else self.bracket(self.condition(condition))

    def comparison(self, left: Expr, sign: str, right: Expr) -> str:
        return f"{self.show(left)} {self.relations.get(sign, sign)} {self.show(right)}"


def decimal(number: Rational) -> str | None:
    """The number as a decimal, if one is exactly equal to it."""
    if 10 ** number.q.bit_length() % number.q:
        return None
    exact = Context(prec=5000)
    value = exact.divide(Decimal(number.p), Decimal(number.q)).normalize(exact)
    return f"{value:f}" if -7 <= value.adjusted() <= 15 else f"{value:e}".replace("e+", "e")


def _is_negative(expression: Expr) -> bool:
    return bool(expression.as_coeff_Mul()[0] < 0)
