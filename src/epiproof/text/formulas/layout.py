"""Arranges a SymPy expression as a person would: β S I, 1 − p, gains before losses, polynomials by degree."""

from __future__ import annotations

import numbers
import re
from collections.abc import Sequence
from typing import Any

import sympy
from sympy import Add, Basic, Mul, S
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational
from sympy.core.symbol import Str

from epiproof.text.formulas import tree
from epiproof.text.formulas.names import name_parts, undecorated
from epiproof.text.formulas.numbers import DIGITS, decimal_text, float_text
from epiproof.text.formulas.tree import MINUS, ONE, PLUS, Fenced, Mark, Name, Node, Number, Row, Word, listed
from epiproof.text.formulas.written import Chain, OrderedSum

Signed = tuple[bool, Node]  # (is it negative, its magnitude)

_RELATIONS = {"==": "=", "!=": "≠", "<=": "≤", ">=": "≥", "−": "-"}
_FUNCTIONS = {"Max": "max", "Min": "min", "ceiling": "ceil"}


def layout(value: Any, compartments: Sequence[str] = (), *, exact: bool = False) -> Node:
    """With `exact`, fractions stay fractions and floats keep every digit."""
    return Layout(compartments, exact=exact).node(value)


class Layout:
    def __init__(self, compartments: Sequence[str] = (), *, exact: bool = False) -> None:
        self._places = {name: place for place, name in enumerate(compartments)}
        self._exact = exact
        self._keys: dict[Basic, tuple[Any, ...]] = {}

    def node(self, value: Any) -> Node:
        if isinstance(value, str):
            return Word(value)
        if isinstance(value, sympy.MatrixBase):
            return tree.Grid(tuple(tuple(map(self.node, row)) for row in value.tolist()))
        if isinstance(value, tuple | list | sympy.Tuple):
            return Fenced(listed(map(self.node, value)))
        if isinstance(value, Basic):
            return self._expression(value)
        if isinstance(value, numbers.Rational):
            return self._expression(sympy.Rational(value.numerator, value.denominator))
        if isinstance(value, numbers.Complex):
            return self._complex(complex(value))
        return Word(str(value))

    def _complex(self, value: complex) -> Node:
        real: Signed = (value.real < 0, self._float(abs(value.real)))
        if not value.imag:
            return _sum([real])
        imaginary: Signed = (value.imag < 0, Row("product", (self._float(abs(value.imag)), Word("i"))))
        return _sum([real, imaginary] if value.real else [imaginary])

    def _float(self, value: float, digits: int = DIGITS) -> Node:
        return Number(repr(value) if self._exact else float_text(value, digits))

    def _expression(self, value: Basic) -> Node:
        if value.is_Symbol:
            return Name(value.name)
        if value.is_Add:
            return self._ordered_sum(value.args)
        if value.is_Number or value.is_Mul or value.is_Pow:
            return _sum([self._term(value)])
        if isinstance(value, OrderedSum):
            variable, _ = _degrees(value.args) or (None, None)
            return _sum([self._term(term, as_written=True, last=variable) for term in value.args or (S.Zero,)])
        if isinstance(value, Chain):
            return Row("chain", tuple(_sign(p.name) if isinstance(p, Str) else self.node(p) for p in value.args))
        if isinstance(value, Relational):
            return listed(map(self.node, value.args), Mark(_RELATIONS.get(value.rel_op, value.rel_op)))
        if isinstance(value, sympy.And | sympy.Or):
            return self._connected(value)
        return self._special(value)

    def _connected(self, value: Basic) -> Node:
        parts = (Fenced(self.node(p)) if isinstance(p, sympy.And | sympy.Or) else self.node(p) for p in value.args)
        return listed(parts, Mark("∧" if isinstance(value, sympy.And) else "∨"))

    def _special(self, value: Basic) -> Node:
        if isinstance(value, sympy.Derivative):
            return self._derivative(value)
        if isinstance(value, sympy.Integral) and [len(limit) for limit in value.limits] == [3]:
            variable, low, high = map(self.node, value.limits[0])
            integrand = tree.as_factor(self.node(value.function))
            return Row("chain", (tree.Limits(low, high), integrand, tree.Differential("d", variable)))
        if isinstance(value, sympy.Piecewise):
            return tree.Cases(tuple((self.node(e), None if c is S.true else self.node(c)) for e, c in value.args))
        if isinstance(value, sympy.Determinant) and isinstance(grid := self.node(value.arg), tree.Grid):
            return Row("product", (Word("det"), grid))
        if isinstance(value, sympy.Abs):
            return Fenced(self.node(value.args[0]), "||")
        if isinstance(value, sympy.Poly | sympy.UnevaluatedExpr):
            return self.node(value.as_expr() if value.is_Poly else value.args[0])
        if isinstance(value, sympy.FiniteSet):
            return Fenced(listed(map(self.node, value.args)), "{}")
        if value is S.Exp1:
            return tree.Call(Word("exp"), ONE)
        if value is S.ImaginaryUnit:
            return Number("1j") if self._exact else Word("i")
        if isinstance(value, sympy.NumberSymbol | sympy.CRootOf):
            return self._complex(complex(value))
        if not value.args:
            return Word(str(value))
        name = type(value).__name__
        is_named = isinstance(value, AppliedUndef) and name not in _FUNCTIONS.values()
        head = Name(name) if is_named else Word(_FUNCTIONS.get(name, name))
        return tree.Call(head, listed(map(self.node, value.args)))

    def _derivative(self, value: sympy.Derivative) -> Node:
        ordinary = [str(variable) for variable in value.variables] == ["t"]
        result = tree.as_divisor(self.node(value.expr))
        below = [tree.Differential("d" if ordinary else "∂", self.node(variable)) for variable in value.variables]
        if len(below) == 1:
            return tree.Fraction(tree.Differential("d" if ordinary else "∂", result), below[0])
        return tree.Fraction(_product([tree.Power(Name("∂"), Number(str(len(below)))), result]), _product(below))

    def _ordered_sum(self, terms: Sequence[Basic]) -> Node:
        if polynomial := _degrees(terms):
            variable, degrees = polynomial
            return _sum([self._term(t, last=variable) for t in sorted(terms, key=degrees.__getitem__, reverse=True)])
        signed = [(self._term(term), term) for term in terms]
        signed.sort(key=lambda pair: (pair[0][0], pair[0][0] == bool(pair[1].is_Number), self._term_key(pair[1])))
        return _sum([term for term, _ in signed])

    def _term(self, term: Basic, *, as_written: bool = False, last: Basic = None) -> Signed:
        if not isinstance(term, sympy.Expr):
            return False, self.node(term)
        coefficient, factors = _factors(term)
        negative = bool(coefficient.is_extended_negative)
        for index, factor in enumerate(factors):
            # −γ − μ becomes −(γ + μ), and −(p − 1) becomes 1 − p.
            inverted = factor.is_Pow and factor.exp is S.NegativeOne
            base = factor.base if inverted else factor
            if base.is_Add and (_all_negative(base) or (negative and not as_written and S.NegativeOne in base.args)):
                flipped = Add(*(-part for part in base.args))
                factors[index], negative = 1 / flipped if inverted else flipped, not negative
        top, bottom = self._coefficient(-coefficient if coefficient.is_extended_negative else coefficient, not factors)
        ordered = sorted((f for f in factors if f.is_commutative), key=self._factor_key)
        ordered.sort(key=lambda factor: factor.as_base_exp()[0] == last)
        for factor in [*ordered, *(f for f in factors if not f.is_commutative)]:
            base, exponent = factor.args if factor.is_Pow else (factor, S.One)
            below = factor.is_commutative and exponent.is_Number and exponent.is_negative
            (bottom if below else top).append(self._power(base, -exponent if below else exponent))
        return negative, tree.Fraction(_product(top), _product(bottom)) if bottom else _product(top)

    def _coefficient(self, number: Basic, alone: bool) -> tuple[list[Node], list[Node]]:
        if not number.is_Rational:
            precise = number.is_Float and number._prec < 53
            return [self._float(float(number), round(number._prec / 3.3219) - 1 if precise else DIGITS)], []
        as_decimal = number.q != 1 and not self._exact and (alone or number.q not in (2, 4, 8))
        if as_decimal and (decimal := decimal_text(number.p, number.q)):
            return [Number(decimal)], []
        return [Number(str(number.p))] * (number.p != 1), [Number(str(number.q))] * (number.q != 1)

    def _power(self, base: Basic, exponent: Basic) -> Node:
        inner = self.node(base)
        if exponent is S.One:
            return inner
        if exponent is S.Half:
            return tree.Root(inner)
        simple = isinstance(inner, Fenced | tree.Call) or (isinstance(inner, Number) and "e" not in inner.text)
        if not simple and not (isinstance(inner, Name) and not name_parts(inner.text).superscript):
            inner = Fenced(inner)
        if exponent.is_Rational and exponent.q in (2, 4) and exponent > 0:
            return tree.Power(inner, tree.Fraction(Number(str(exponent.p)), Number(str(exponent.q))))
        return tree.Power(inner, self.node(exponent))

    def _factor_key(self, factor: Basic) -> tuple[Any, ...]:
        """Numbers, parameters, brackets of parameters, capitals, and last the compartments in their order."""
        if factor not in self._keys:
            base = factor.base if factor.is_Pow else factor
            names = sorted(symbol.name for symbol in base.free_symbols)
            places = [self._places[state] for state in map(undecorated, names) if state in self._places]
            capital = base.is_Symbol and bool(re.match("[A-Z]", name_parts(base.name).base))
            rank = 0 if not names else 3 if capital else 1 if base.is_Symbol else 2 if base.is_Add else 4
            abbreviation = bool(base.is_Symbol and re.fullmatch(r"k\d+", base.name))
            self._keys[factor] = (min(places, default=-1), rank + abbreviation / 2, [_natural(name) for name in names])
        return self._keys[factor]

    def _term_key(self, term: Basic) -> tuple[Any, ...]:
        keys = sorted(self._factor_key(factor) for factor in Mul.make_args(term) if not factor.is_Number)
        places = [key[0] for key in keys if key[0] >= 0]
        return bool(places), -len(places), places, len(keys), keys


def _factors(term: Basic) -> tuple[Basic, list[Basic]]:
    """The number in a product and its other factors, also where SymPy has left products nested."""
    if not term.is_Mul:
        return (term, []) if term.is_Number else (S.One, [term])
    coefficient, factors = S.One, []
    for part in term.args:
        number, others = _factors(part)
        coefficient = number if coefficient is S.One else coefficient * number
        factors += others
    return coefficient, factors


def _all_negative(total: Basic) -> bool:
    return all(_factors(term)[0].is_extended_negative for term in total.args)


def _degrees(terms: Sequence[Basic]) -> tuple[Basic, dict[Basic, int]] | None:
    """The symbol and each term's degree, if the sum is a polynomial collected in one symbol."""
    if not 3 <= len(terms) <= 20 or not all(isinstance(term, sympy.Expr) for term in terms):
        return None
    powers = [dict(factor.as_base_exp() for factor in Mul.make_args(term)) for term in terms]
    for symbol in sorted({base for power in powers for base in power if base.is_Symbol}, key=str):
        degrees = [power.get(symbol, S.Zero) for power in powers]
        if all(degree.is_Integer and degree >= 0 for degree in degrees) and len(set(degrees)) == len(terms):
            return symbol, dict(zip(terms, map(int, degrees), strict=True))
    return None


def _natural(name: str) -> tuple[str, int, str]:
    base, subscript, _ = name_parts(name)
    return base.swapcase(), len(subscript), subscript


def _sign(text: str) -> Node:
    return Word(text) if text[:1].isalnum() else Mark(_RELATIONS.get(text, text))


def _product(factors: Sequence[Node]) -> Node:
    if len(factors) <= 1:
        return factors[0] if factors else ONE
    items: list[Node] = []
    for factor in factors:
        items += factor.items if isinstance(factor, Row) and factor.kind == "product" else [tree.as_factor(factor)]
    return Row("product", tuple(items))


def _sum(terms: Sequence[Signed]) -> Node:
    if len(terms) == 1 and not terms[0][0]:
        return terms[0][1]
    items = [item for negative, term in terms for item in (MINUS if negative else PLUS, tree.as_factor(term))]
    return Row("sum", tuple(items[1:] if items[0] == PLUS else items))
