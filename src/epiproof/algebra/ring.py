"""Exact rational functions, and their passage to and from SymPy."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TypeAlias

import sympy
from flint import arb, ctx, fmpz_mpoly_ctx
from sympy import Add, Expr, Integer, Mul, Symbol

from epiproof.algebra import polynomials as polys
from epiproof.algebra.budget import OverBudget, spend
from epiproof.algebra.calculus import Point, as_rational
from epiproof.algebra.polynomials import Poly

_MOST_CANCELLED = 4000  # terms; past this a gcd costs more than it saves
_OTHER_ATOMS = (sympy.NumberSymbol, sympy.Min, sympy.Max)


class NotRational(Exception):
    """The expression has a part that no variable of the ring can stand for."""


class Ring:
    """Rational functions over the integers. Each symbol gets a variable when it is first met.

    A part that is not rational, such as `exp(-g n)`, becomes a variable too. What holds for all values of that
    variable holds for the function; nothing else about it is known. With `values`, those symbols are numbers
    instead, and an irrational constant is rounded to 40 digits.
    """

    def __init__(self, size: int, values: Mapping[Symbol, Expr] | None = None) -> None:
        self._values, self.has_rounded = values, False
        self._point = Point(values or {})
        self.context = fmpz_mpoly_ctx.get(("x", -(-size // 8) * 8), "lex")
        self.atoms: list[Expr] = []
        self._indices: dict[Expr, int] = {}
        self._converted: dict[Expr, Ratio] = {}
        self.zero, self.one = self.ratio(self.context.constant(0)), self.ratio(self.context.constant(1))

    @staticmethod
    def around(expressions: Iterable[Expr], spare: int = 0, values: Mapping[Symbol, Expr] | None = None) -> Ring:
        """A ring with room for these expressions and for `spare` more variables."""
        parts = set().union(*(e.atoms(sympy.Symbol, sympy.Function, sympy.Pow, *_OTHER_ATOMS) for e in expressions))
        parts = {p for p in parts if not (p.is_Pow and p.exp.is_Integer) and p not in (values or ())}
        return Ring(spare + 1 + sum(1 if part.is_Symbol else 4 for part in parts), values)

    def index(self, atom: Expr) -> int:
        if atom not in self._indices:
            if len(self.atoms) == self.context.nvars():
                raise OverBudget
            self._indices[atom] = len(self.atoms)
            self.atoms.append(atom)
        return self._indices[atom]

    def keep_whole(self, expression: Expr) -> None:
        """Let a positive expression be one variable."""
        self._converted[expression] = self.variable(self.index(expression))

    def variable(self, index: int) -> Ratio:
        return self.ratio(self.context.gen(index))

    def ratio(self, polynomial: Poly) -> Ratio:
        return Ratio(polynomial, self.context.constant(1))

    def __call__(self, expression: Expr) -> Ratio:
        if expression not in self._converted:
            self._converted[expression] = self._convert(expression)
        return self._converted[expression]

    def _convert(self, expression: Expr) -> Ratio:
        if expression.is_Rational:
            return Ratio(self.context.constant(int(expression.p)), self.context.constant(int(expression.q)))
        if self._values is not None and expression.free_symbols <= self._values.keys():
            return self(self._number(expression))
        if expression.is_Add:
            return sum(map(self, expression.args), self.zero)
        if expression.is_Mul:
            result = self.one
            for factor in expression.args:
                result *= self(factor)
            return result
        if expression.is_Pow and expression.exp.is_Integer:
            return self(expression.base) ** int(expression.exp)
        if expression.is_Pow and self._values and (exponent := expression.exp.xreplace(self._values)).is_Integer:
            return self(expression.base) ** int(exponent)
        if expression.is_Symbol or expression.is_NumberSymbol or isinstance(expression, sympy.exp):
            return self.variable(self.index(expression))
        if expression.is_Pow and self(expression.base).manifest_sign() == 1:
            return self.variable(self.index(expression))
        if isinstance(expression, sympy.Min | sympy.Max) and all(self(a).manifest_sign() == 1 for a in expression.args):
            return self.variable(self.index(expression))
        if expression.is_Pow or isinstance(expression, sympy.log | sympy.sin | sympy.cos | sympy.tanh):
            # Variables are positive, so a value of either sign is a difference: u = (e^|u| + u) - e^|u|.
            shift = sympy.exp(sympy.Abs(expression, evaluate=False), evaluate=False)
            return self.variable(self.index(shift + expression)) - self.variable(self.index(shift))
        raise NotRational(expression)

    def _number(self, expression: Expr) -> Expr:
        with ctx.workprec(136):
            value = self._point(expression)
        if not arb(value).is_finite():
            raise ZeroDivisionError
        self.has_rounded |= isinstance(value, arb)
        return as_rational(value)

    def expression(self, value: Ratio | Poly) -> Expr:
        """As SymPy, multiplied out."""
        if isinstance(value, Ratio):
            return self.expression(value.num) / self.expression(value.den)
        spend(2500 * len(value))
        used = polys.variables(value)
        return Add(
            *(
                Mul(Integer(int(coefficient)), *(self.atoms[i] ** int(powers[i]) for i in used if powers[i]))
                for powers, coefficient in value.terms()
            )
        )


class Ratio:
    """`num / den`, in lowest terms unless they are very large."""

    __slots__ = ("den", "num")

    def __init__(self, num: Poly, den: Poly) -> None:
        self.num, self.den = num, den

    @staticmethod
    def reduced(num: Poly, den: Poly) -> Ratio:
        if den.is_zero():
            raise ZeroDivisionError
        num, den = _cancel(num, den)
        return Ratio(-num, -den) if den.leading_coefficient() < 0 else Ratio(num, den)

    def __add__(self, other: Operand) -> Ratio:
        other = self._lift(other)
        if not other or not self:
            return other or self
        if self.den == other.den:
            return Ratio.reduced(self.num + other.num, self.den)
        common = polys.gcd(self.den, other.den)
        mine, theirs = self.den / common, other.den / common
        num = polys.multiply(self.num, theirs) + polys.multiply(other.num, mine)
        num, common = _cancel(num, common)
        return Ratio(num, polys.multiply(polys.multiply(mine, theirs), common)) if num else Ratio(num, num**0)

    def __mul__(self, other: Operand) -> Ratio:
        other = self._lift(other)
        if not self or not other:
            return other if self else self
        (a, d), (c, b) = _cancel(self.num, other.den), _cancel(other.num, self.den)
        return Ratio(polys.multiply(a, c), polys.multiply(b, d))

    def __neg__(self) -> Ratio:
        return Ratio(-self.num, self.den)

    def __sub__(self, other: Operand) -> Ratio:
        return self + -self._lift(other)

    def __rsub__(self, other: Operand) -> Ratio:
        return -self + other

    def __truediv__(self, other: Operand) -> Ratio:
        return self * self._lift(other) ** -1

    def __pow__(self, exponent: int) -> Ratio:
        num, den = polys.power(self.num, abs(exponent)), polys.power(self.den, abs(exponent))
        if exponent >= 0:
            return Ratio(num, den)
        if not self:
            raise ZeroDivisionError
        return Ratio(-den, -num) if num.leading_coefficient() < 0 else Ratio(den, num)

    __radd__, __rmul__ = __add__, __mul__

    def __bool__(self) -> bool:
        return not self.num.is_zero()

    def __len__(self) -> int:
        return len(self.num) + len(self.den)

    def __repr__(self) -> str:
        return f"({self.num})/({self.den})"

    def variables(self) -> set[int]:
        return {*polys.variables(self.num), *polys.variables(self.den)}

    def manifest_sign(self) -> int | None:
        top, bottom = polys.manifest_sign(self.num), polys.manifest_sign(self.den)
        return None if top is None or bottom is None else top * bottom

    def derivative(self, variable: int) -> Ratio:
        top, bottom = self.num.derivative(variable), self.den.derivative(variable)
        if bottom.is_zero():
            return Ratio.reduced(top, self.den)
        return (Ratio.reduced(top, self.den**0) - self * Ratio(bottom, self.den**0)) / Ratio(self.den, self.den**0)

    def substitute(self, variable: int, value: Ratio) -> Ratio:
        above, below = polys.degree(self.num, variable), polys.degree(self.den, variable)
        if above <= 0 and below <= 0:
            return self
        num = polys.substitute(self.num, variable, value.num, value.den)
        den = polys.substitute(self.den, variable, value.num, value.den)
        return Ratio.reduced(num, den) * Ratio(value.den, value.den**0) ** (below - above)

    def at_zero(self, variables: Iterable[int]) -> Ratio:
        zeros = dict.fromkeys(variables, 0)
        return Ratio.reduced(self.num.subs(zeros), self.den.subs(zeros)) if zeros else self

    def _lift(self, other: Operand) -> Ratio:
        return other if isinstance(other, Ratio) else Ratio(self.den**0 * other, self.den**0)


Operand: TypeAlias = Ratio | int


def _cancel(a: Poly, b: Poly) -> tuple[Poly, Poly]:
    if b.is_one() or (len(a) > _MOST_CANCELLED and len(b) > 1):
        return a, b
    common = polys.gcd(a, b)
    return (a, b) if common.is_one() else (a / common, b / common)
