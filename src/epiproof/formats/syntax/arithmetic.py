"""SymPy expressions that are safe to build from a stranger's numbers."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import sympy
from sympy import Basic, Expr, Mul, Rational, S, Symbol

from epiproof.formats import limits
from epiproof.formats.syntax.switches import switch
from epiproof.model.catalogue.language import NOT_A_NUMBER
from epiproof.model.diagnostics import InputError, Span
from epiproof.text.messages import msg

_MANY = 10**9
# name: (function, fewest arguments, most arguments)
RESERVED: dict[str, tuple[Callable[..., Expr], int, int]] = {
    "exp": (sympy.exp, 1, 1),
    "log": (sympy.log, 1, 1),
    "sqrt": (sympy.sqrt, 1, 1),
    "sin": (sympy.sin, 1, 1),
    "cos": (sympy.cos, 1, 1),
    "abs": (sympy.Abs, 1, 1),
    # SymPy compares every pair of arguments unless it is told not to.
    "min": (lambda *parts: sympy.Min(*parts, evaluate=all(part.is_number for part in parts)), 2, _MANY),
    "max": (lambda *parts: sympy.Max(*parts, evaluate=all(part.is_number for part in parts)), 2, _MANY),
    "if": (lambda condition, then, otherwise: switch([(then, condition)], otherwise), 3, 3),
}
# These are functions only in a file that does not use the name for something else.
FUNCTIONS = RESERVED | {
    "ln": (sympy.log, 1, 1),
    "log10": (lambda x: sympy.log(x) / sympy.log(10), 1, 1),
    "tan": (sympy.tan, 1, 1),
    "asin": (sympy.asin, 1, 1),
    "acos": (sympy.acos, 1, 1),
    "atan": (sympy.atan, 1, 1),
    "sinh": (sympy.sinh, 1, 1),
    "cosh": (sympy.cosh, 1, 1),
    "tanh": (sympy.tanh, 1, 1),
    "floor": (sympy.floor, 1, 1),
    "ceil": (sympy.ceiling, 1, 1),
    "mod": (lambda x, period: x - period * sympy.floor(x / period), 2, 2),
}
RELATION = {"<": sympy.Lt, "<=": sympy.Le, ">": sympy.Gt, ">=": sympy.Ge, "=": sympy.Eq, "==": sympy.Eq, "!=": sympy.Ne}
_BITS = limits.DIGITS * math.log2(10)
_LARGEST_ROOT = 100


def product(factors: Sequence[Expr], span: Span | None = None, *, whole: bool = False) -> Expr:
    """With `whole`, a number is not multiplied into a bracket: `-(γ + μ)` stays as it is."""
    number = S.One
    for factor in factors:
        if factor.is_Rational:
            number = factor if number is S.One else number * factor
            if _bits(number) > 2 * _BITS:
                raise limits.too_many_digits(span)
    rest = [factor for factor in factors if not factor.is_Rational]
    if whole and number not in (0, 1) and (body := Mul(*rest)).is_Add:
        return Mul(number, body, evaluate=False)
    return _monomial(number, rest) or Mul(number, *rest)


def _monomial(number: Rational, factors: list[Expr]) -> Expr | None:
    """A product of distinct names and their inverses, five times faster than `Mul` finds the same."""
    names = sorted((f for f in factors if type(f) is Symbol), key=lambda f: f.name)
    inverses = [f for f in factors if f.is_Pow and type(f.base) is Symbol and f.exp is S.NegativeOne]
    if len({*names, *(f.base for f in inverses)}) != len(factors) or len(factors) < 2 or number is S.Zero:
        return None
    ordered = [*names, *sorted(inverses, key=lambda f: f.base.name)]
    return Mul._from_args(ordered if number is S.One else [number, *ordered], is_commutative=True)


def power(base: Expr, exponent: Expr, span: Span | None = None) -> Expr:
    if exponent.is_number:
        size = abs(float(exponent))
        number = base if base.is_number else base.as_coeff_Mul()[0]
        if size * max(map(_bits, number.atoms(Rational)), default=2) > 1.5 * _BITS:
            raise limits.too_many_digits(span)
        if not base.is_number and size * _degree(base) > limits.EXPONENT:
            raise limits.too_large(msg("The exponent"), limits.EXPONENT, span)
        if exponent.is_Rational and exponent.q > _LARGEST_ROOT and number != 1:
            # SymPy would look for exact roots of a very high order.
            rounded = real(number.evalf(30) ** exponent.evalf(30), span)
            return Rational(str(rounded)) * (base / number) ** exponent if number else rounded
    return real(base**exponent, span)


def apply(name: str, arguments: Sequence[Basic], span: Span | None = None) -> Expr:
    if name == "sqrt":
        return power(arguments[0], S.Half, span)
    if name in ("exp", "sinh", "cosh"):
        number = arguments[0] if arguments[0].is_number else S.Zero
        logarithms = [term.as_coeff_Mul()[0] for term in sympy.Add.make_args(arguments[0]) if term.has(sympy.log)]
        if abs(float(number)) > limits.DIGITS * math.log(10) or any(abs(c) > limits.EXPONENT for c in logarithms):
            raise limits.too_many_digits(span)
    return real(FUNCTIONS[name][0](*arguments), span)


def real(value: Expr, span: Span | None) -> Expr:
    if value.has(S.ComplexInfinity, S.NaN, S.ImaginaryUnit) or (value.is_number and not value.evalf().is_real):
        raise InputError(NOT_A_NUMBER.at(span))
    return value


def bounded(value: Basic, span: Span | None) -> Basic:
    """Refuse what nested calls of a function have made enormous."""
    level, size = [value], 0
    for _ in range(limits.EXPANDED_DEPTH):
        level = [argument for part in level for argument in part.args]
        size += len(level)
        if size > limits.SUMMANDS:
            raise limits.too_large(msg("The length of a formula written out"), limits.SUMMANDS, span)
        if not level:
            return value
    raise limits.too_large(msg("The depth of a formula written out"), limits.EXPANDED_DEPTH, span)


def _bits(number: Rational) -> float:
    return math.log2(max(abs(number.p), number.q))


def _degree(base: Expr) -> float:
    return max((abs(float(part.exp)) for part in Mul.make_args(base) if part.is_Pow and part.exp.is_number), default=1)
