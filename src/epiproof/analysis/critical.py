"""The values of one parameter at which a reproduction number is 1, the others staying as they are."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np
from flint import fmpz_poly
from sympy import Dummy, Expr, Max, Mul, Piecewise, Pow, Rational, Symbol

from epiproof.algebra import polynomials as polys
from epiproof.algebra.budget import SECOND, within
from epiproof.algebra.ring import NotRational, Ring
from epiproof.analysis.results import Part, ReproductionNumber, Where
from epiproof.model.model import Model
from epiproof.numerics.evaluator import evaluator


def allowed_range(model: Model, parameter: Symbol) -> tuple[float, float]:
    """The interval that the assumptions leave to `parameter` at the other values."""
    lows: list[float] = []
    highs: list[float] = []
    others = _others(model, parameter)
    for assumption in model.assumptions:
        relation = assumption.relation
        if relation.rel_op not in ("<", "<=", ">", ">="):
            continue
        slack = model.expand(relation.gts - relation.lts).xreplace(others)
        if slack.free_symbols == {parameter} and (slope := slack.diff(parameter)).is_number and slope != 0:
            (lows if slope > 0 else highs).append(float(-slack.xreplace({parameter: 0}) / slope))
    signed = any(low < 0 for low in lows) or model.values.get(parameter, 0) < 0
    return max([*lows, -math.inf if signed else 0.0]), min([*highs, math.inf, *_shares(model, parameter)])


def _shares(model: Model, parameter: Symbol) -> Iterator[float]:
    """A factor 1 − p in a rate marks p as a share, even if no line says so."""
    factors = (factor for rate in model.rates for term in rate.atoms(Expr) if term.is_Mul for factor in term.args)
    if model.values.get(parameter, 0) <= 1 and any(factor == 1 - parameter for factor in factors):
        yield 1.0


def in_parameters(part: Part | ReproductionNumber, where: Where) -> Expr | None:
    """The formula with the values of conserved totals in place of their names."""
    return None if part.formula is None else part.formula.xreplace(dict(where))


def disease_free_sizes(r0: ReproductionNumber) -> list[Expr]:
    """The formula of R0 means something only where none of these is negative."""
    return [size.xreplace(dict(r0.where)) for size in (r0.state or {}).values() if size != 0]


def critical_values(
    model: Model, r0: ReproductionNumber, formula: Expr, parameter: Symbol
) -> tuple[tuple[float, ...], bool]:
    """The solutions of `formula` = 1 in the parameter's range, and whether it is certain that there is no other."""
    curve = formula.xreplace(_others(model, parameter))
    known = [size for size in disease_free_sizes(r0) if size.free_symbols <= model.values.keys()]
    function = evaluator([formula, *known], parameter, model=model)
    low, high = allowed_range(model, parameter)
    try:
        exact = within(SECOND / 10, lambda: _candidates(curve, parameter))
    except (NotRational, ZeroDivisionError):
        exact = None
    around = float(model.values[parameter])
    candidates = scanned(lambda value: function(value)[0], low, high, around) if exact is None else exact
    checked = ((value, function(value)) for value in set(candidates) if low < value < high)
    found = (value for value, (number, *sizes) in checked if abs(number - 1) < 1e-7 and min(sizes, default=0) >= 0)
    return tuple(sorted(found)), exact is not None


def _others(model: Model, parameter: Symbol) -> dict[Symbol, Expr]:
    return {symbol: value for symbol, value in model.values.items() if symbol != parameter}


def _rationalised(expression: Expr, parameter: Symbol) -> Expr:
    """With fractions of 40 digits in place of irrational constants."""
    if not expression.has(parameter):
        return expression if expression.is_Rational else Rational(expression.n(40))
    return (
        expression.func(*(_rationalised(part, parameter) for part in expression.args))
        if expression.args
        else expression
    )


def _candidates(curve: Expr, parameter: Symbol) -> list[float] | None:
    """The real roots of a polynomial that every solution satisfies; None if there is no such polynomial."""
    if isinstance(curve, Max):
        parts = [_candidates(part, parameter) for part in curve.args if part.has(parameter)]
        return None if None in parts else [value for part in parts for value in part or ()]
    if curve.has(Piecewise):
        return None
    curve = _rationalised(curve, parameter)
    # A product of roots loses them all in one power.
    exponents = [f.exp for f in Mul.make_args(curve) if f.is_Pow and f.exp.is_Rational]
    power = math.lcm(*(exponent.q for exponent in exponents))
    equation = Mul(*(factor**power for factor in Mul.make_args(curve))) - 1
    # Any other root becomes an unknown with its own equation, and is then eliminated.
    radicals = {(p.base, p.exp.q) for p in equation.atoms(Pow) if p.exp.is_Rational and p.exp.q > 1}
    if len(radicals) > 1 or power > 12 or any(degree > 3 for _, degree in radicals):
        return None
    name = Dummy()
    relations = [name**degree - base for base, degree in radicals]
    equation = equation.replace(lambda p: p.is_Pow and p.exp.is_Rational and p.exp.q > 1, lambda p: name**p.exp.p)
    ring = Ring.around([equation, *relations])
    polynomial, *constraints = (ring(e).num for e in (equation, *relations))
    if any(not atom.is_Symbol for atom in ring.atoms) or max(p.total_degree() for p in (polynomial, *constraints)) > 24:
        return None
    for constraint in constraints:
        polynomial = polynomial.resultant(constraint, ring.index(name))
    if polynomial.is_zero():
        return None
    coefficients = polys.coefficients(polynomial, ring.index(parameter))
    dense = fmpz_poly([int(part.leading_coefficient()) if part else 0 for part in coefficients])
    return [float(root.real.mid()) for root, _ in dense.complex_roots() if root.imag.is_zero()]


def scanned(
    function: Callable[[float], float], low: float, high: float, around: float, points: int = 241
) -> tuple[float, ...]:
    """Crossings of 1 within six orders of magnitude of `around`, found by a scan and Brent's method."""
    from scipy.optimize import brentq

    grid = (around or 1.0) * np.logspace(-6, 6, points)
    inside = sorted({*grid[(grid > low) & (grid < high)].tolist(), *(end for end in (low, high) if math.isfinite(end))})
    gaps = [function(value) - 1 for value in inside]
    found = []
    for (left, below), (right, above) in pairwise(zip(inside, gaps, strict=True)):
        if below * above < 0 or (above == 0 != below and right < high):
            root = brentq(lambda value: function(value) - 1, left, right, xtol=1e-300, rtol=1e-12, disp=False)
            found += [root] if abs(function(root) - 1) < 1e-7 else []
    return tuple(found)
