"""The sensitivity index of a formula, in symbols, and its sign."""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from itertools import islice

from sympy import Add, Expr, Mul, Rational, S, Symbol, count_ops

from epiproof.algebra import polynomials as polys
from epiproof.algebra.calculus import Point, jacobian, sign
from epiproof.algebra.ring import NotRational, Ring
from epiproof.analysis.context import Context
from epiproof.analysis.results import Where
from epiproof.analysis.signs import sign_of

_SAMPLES = 12


def slopes_in(where: Where, parameter: Symbol) -> dict[Symbol, Expr]:
    """The derivative of each abbreviation, itself abbreviated."""
    slopes = {parameter: S.One}
    for symbol, meaning in where:
        if slope := _derivative(meaning, slopes):
            slopes[symbol] = slope
    return slopes


def _derivative(expression: Expr, slopes: dict[Symbol, Expr]) -> Expr:
    [partials] = jacobian([expression], list(slopes))
    return Add(*(outer * slope for outer, slope in zip(partials, slopes.values(), strict=True)))


def elasticity(expression: Expr, parameter: Symbol, slopes: dict[Symbol, Expr]) -> Expr:
    """Factor by factor, as one does by hand: the index of a product is the sum of the indices."""
    if expression.free_symbols.isdisjoint(slopes):
        return S.Zero
    if expression.is_Mul:
        return Add(*(elasticity(factor, parameter, slopes) for factor in expression.args))
    if expression.is_Pow and expression.exp.free_symbols.isdisjoint(slopes):
        return expression.exp * elasticity(expression.base, parameter, slopes)
    return parameter * _derivative(expression, slopes) / expression


def factored(index: Expr, meanings: dict[Symbol, Expr]) -> Expr:
    """As one factored fraction, which shows the sign, unless that is much longer."""
    exact = index.xreplace(meanings)
    named = {part: part.xreplace(meanings) for part in sorted(index.atoms(Add), key=str)} | meanings
    ring = Ring.around([exact, *named.values()])
    try:
        ratio = ring(exact)
        names = {str(ring(meaning).num): name for name, meaning in named.items() if ring(meaning).den.is_one()}
    except (NotRational, ZeroDivisionError):
        return index
    if not ratio or len(ratio) > 400:
        return index if ratio else S.Zero
    factors = []
    for polynomial, side in ((ratio.num, 1), (ratio.den, -1)):
        content, parts = polys.factors(polynomial)
        factors.append(S(content) ** side)
        for factor, power in parts:
            opposite = -names[str(-factor)] if str(-factor) in names else None
            factors.append((names.get(str(factor)) or opposite or ring.expression(factor)) ** (side * power))
    product = Mul(*factors)
    return product if count_ops(product) <= 1.5 * count_ops(index) + 2 else index


class Signs:
    """Samples first: two values with opposite signs settle the matter, and spare a search for a proof."""

    def __init__(self, context: Context, sizes: Sequence[Expr]) -> None:
        # The disease-free sizes, and shares such as 1 − p, must keep their sign, also where no line assumes it.
        self._context, self._kept = context, [*sizes, *context.differences]
        self._points = list(islice(self._sampled(), _SAMPLES))

    def _sampled(self) -> Iterator[Point]:
        context, draw = self._context, random.Random(0)
        typical = next(context.typical_values())
        if any(not part.free_symbols <= typical.keys() for part in self._kept):
            return
        sides = [sign(Point(typical)(part)) for part in self._kept]
        for _ in range(20 * _SAMPLES):
            values = {s: v * Rational(3) ** draw.choice([-4, -2, -1, 0, 0, 0, 1, 2, 4]) for s, v in typical.items()}
            point = Point(values)
            if context.in_range(values) and sides == [sign(point(part)) for part in self._kept]:
                yield point

    def of(self, slope: Expr) -> tuple[int | None, bool]:
        """The sign if it is proved for all values in range, and whether both signs do occur."""
        if {1, -1} <= {sign(point(slope)) for point in self._points}:
            return None, True
        return sign_of(self._context.model, slope), False
