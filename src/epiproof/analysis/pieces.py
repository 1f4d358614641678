"""The right-hand sides multiplied out into signed pieces, as far as a modeller would."""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import dataclass
from itertools import product

from sympy import Add, Expr, Mul, Rational, S, Symbol

from epiproof.model.model import Model, Term

_MOST_PIECES = 2000  # of one term; a larger product of sums stays whole

Summand = tuple[Rational, tuple[Expr, ...]]


@dataclass(frozen=True, eq=False)
class Piece:
    """`number * coefficient * shape` in the equation of `compartment`. Only the shape holds compartments."""

    compartment: Symbol
    number: Rational
    coefficient: Expr
    shape: Expr
    drivers: frozenset[Symbol]  # the compartments of the shape, those that only divide aside
    term: Term
    chunk: Expr  # the unsigned summand of the term that it comes from, with the author's definitions
    pool: Expr | None = None  # the term's factor such as 1 - X, which stands for a class left implicit

    @property
    def is_gain(self) -> bool:
        return bool(self.number > 0)

    @property
    def size(self) -> Expr:
        return abs(self.number) * self.coefficient

    @property
    def rate(self) -> Expr:
        return Mul(abs(self.number), self.coefficient, self.shape)

    @property
    def signed(self) -> Expr:
        return Mul(self.number, self.coefficient, self.shape)


def pieces(model: Model) -> list[Piece]:
    states = frozenset(model.states)
    varying = states | {symbol for symbol, meaning in model.meanings.items() if meaning.free_symbols & states}
    constants = {symbol: meaning for symbol, meaning in model.meanings.items() if symbol not in varying}
    found = []
    for compartment in model.compartments:
        for term in compartment.terms:
            pool = _pool(model.expand(term.expression), compartment.symbol, states)
            for number, factors in summands(term.expression.xreplace(constants), varying, compartment.symbol):
                chunk = Mul(abs(number), *factors)
                whole = Mul(number, *map(model.expand, factors), evaluate=False)
                for inner, parts in summands(whole, states, compartment.symbol):
                    shape = Mul(*(part for part in parts if part.free_symbols & states))
                    coefficient = Mul(*(part for part in parts if not part.free_symbols & states))
                    drivers = _drivers(shape, states)
                    found += [Piece(compartment.symbol, inner, coefficient, shape, drivers, term, chunk, pool)] * bool(
                        inner
                    )
    return found


def summands(expression: Expr, varying: Collection[Symbol], owner: Symbol | None = None) -> list[Summand]:
    """Each as a signed number and factors. Shares such as 1 - p stay whole, and so do births such as μ (S + I)."""
    if expression.is_Rational:
        return [(expression, ())]
    if expression.is_Add and _splits(expression, varying, 0):
        return [summand for argument in expression.args for summand in summands(argument, varying, owner)]
    factors = _factors(expression)
    moving = [factor for factor in factors if factor.free_symbols & set(varying)]
    is_gain = math.prod(factor for factor in factors if factor.is_Rational) > 0
    options = []
    for factor in factors:
        births = is_gain and moving == [factor] and owner in factor.args and all(a.is_Symbol for a in factor.args)
        if factor.is_Rational or (
            factor.is_Add
            and not births
            and _splits(factor, varying, sum(not is_divisor(f) for f in moving if f is not factor))
        ):
            options.append(summands(factor, varying))
        elif factor.is_Add and factor.as_coeff_Add()[0] < 0:
            options.append([(S.NegativeOne, (-factor,))])
        else:
            options.append([(S.One, (factor,))])
    if math.prod(map(len, options)) > _MOST_PIECES:
        return [(S.One, (expression,))]
    return [(math.prod(n for n, _ in parts), tuple(f for _, fs in parts for f in fs)) for parts in product(*options)]


def _factors(expression: Expr) -> list[Expr]:
    return [f for argument in expression.args for f in _factors(argument)] if expression.is_Mul else [expression]


def is_negated(term: Expr) -> bool:
    return bool(math.prod(factor for factor in _factors(term) if factor.is_Rational) < 0)


def is_divisor(factor: Expr) -> bool:
    return bool(factor.is_Pow) and is_negated(factor.exp)


def _splits(total: Add, varying: Collection[Symbol], partners: int) -> bool:
    """A difference that multiplies two `partners`, as in (β1 - β2 I) S I, is a rate of contact and stays whole."""
    if len({is_negated(term) for term in total.args}) == 1:
        return True
    if partners > 1:
        return False
    moving = total.free_symbols & set(varying)
    return not total.as_coeff_Add()[0] or bool(moving and total.is_rational_function(*moving))


def _drivers(shape: Expr, states: frozenset[Symbol]) -> frozenset[Symbol]:
    needed = (factor for factor in Mul.make_args(shape) if not is_divisor(factor) and vanishes(factor, states))
    return frozenset().union(*(factor.free_symbols & states for factor in needed))


def _pool(term: Expr, owner: Symbol, states: frozenset[Symbol]) -> Expr | None:
    if is_negated(term):
        return None
    for factor in _factors(term):
        if factor.is_Add and factor.is_polynomial(*states & factor.free_symbols):
            taken = {symbol for part in factor.args if is_negated(part) for symbol in part.free_symbols}
            if owner in taken and not any(part.has(owner) for part in factor.args if not is_negated(part)):
                return factor if not all(map(is_negated, factor.args)) else None
    return None


def vanishes(shape: Expr, empty: Collection[Symbol]) -> bool:
    """Whether the shape is zero when these compartments are."""
    if shape.is_Symbol:
        return shape in empty
    if shape.is_Mul:
        return any(vanishes(factor, empty) for factor in shape.args)
    if shape.is_Pow:
        return not is_negated(shape.exp) and vanishes(shape.base, empty)
    if shape.is_Add and all(vanishes(term, empty) for term in shape.args):
        return True
    if shape.func.__name__ == "Min" and any(vanishes(argument, empty) for argument in shape.args):
        return True
    try:
        return bool(shape.xreplace(dict.fromkeys(shape.free_symbols & set(empty), S.Zero)) == 0)
    except (TypeError, ValueError):  # a comparison with 0/0
        return False
