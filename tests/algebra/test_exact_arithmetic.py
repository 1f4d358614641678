"""Rational functions, factors and matrices, against SymPy and NumPy."""

import numpy as np
import pytest
import sympy
from flint import fmpq
from hypothesis import given
from hypothesis import strategies as st

from epiproof.algebra import calculus, matrices, polynomials, spectrum
from epiproof.algebra.abbreviation import Abbreviations
from epiproof.algebra.budget import OverBudget, budget, spend, within
from epiproof.algebra.ring import NotRational, Ring

x, y, z = sympy.symbols("x y z")
leaves = st.sampled_from([x, y, z, x, y, sympy.Integer(2), sympy.Rational(-1, 3), sympy.Integer(10**30)])
sums = st.recursive(
    leaves,
    lambda inner: (
        st.builds(lambda a, b, sign: a + sign * b, inner, inner, st.sampled_from([1, -1]))
        | st.builds(lambda a, b: a * b, inner, inner)
    ),
    max_leaves=8,
)
quotients = st.builds(lambda a, b: a / (b**2 + 1), sums, sums)


@given(quotients, quotients)
def test_arithmetic_agrees_with_sympy(a, b):
    ring = Ring(3)
    found = (ring(a) * ring(b) - ring(a)).substitute(ring.index(x), ring(y + 1)).derivative(ring.index(y))
    point = {y: sympy.Rational(3, 7), z: sympy.Rational(5, 2)}
    assert ring.expression(found).subs(point) == (a * b - a).subs(x, y + 1).diff(y).subs(point)


@given(st.lists(sums, min_size=1, max_size=3))
def test_factors_are_those_of_sympy(parts):
    whole = sympy.expand(sympy.Mul(*parts))
    ring = Ring(3)
    if polynomial := ring(whole).num:
        constant, found = polynomials.factors(polynomial)
        assert polynomials.product((f**e for f, e in found), polynomial**0) * constant == polynomial
        assert sorted(e for _, e in found) == sorted(e for _, e in sympy.factor_list(whole)[1])


def test_factors_with_large_coefficients():
    ring = Ring(2)
    assert len(polynomials.factors(ring((10**30 * x**2 + y**2) * (10**31 * x**2 + 7 * y**2)).num)[1]) == 2


@given(quotients)
def test_abbreviating_keeps_the_value(expression):
    ring, k = Ring(8), sympy.Symbol("k")
    names = Abbreviations(ring)
    names.add_share(1 - z)
    names.add(k, ring(x + y), x + y)
    assert not ring(names.write(ring(expression)).subs(k, x + y) - expression)


def test_abbreviating_finds_a_sum_and_a_share():
    ring, (k, w) = Ring(8), sympy.symbols("k w")
    names = Abbreviations(ring)
    names.add_share(1 - z)
    names.add(k, ring(x + y), x + y)
    assert names.write(ring(sympy.expand(w * (1 - z) * (x + y) ** 2))) == w * (1 - z) * k**2


@given(st.lists(st.integers(-9, 9), min_size=16, max_size=16))
def test_characteristic_polynomial(entries):
    ring, matrix = Ring(1), sympy.Matrix(4, 4, entries) + x * sympy.eye(4)[::-1, :]
    found = matrices.charpoly([list(map(ring, row)) for row in matrix.tolist()])
    assert [ring.expression(c) for c in found] == [sympy.expand(c) for c in matrix.charpoly(y).all_coeffs()]


@pytest.mark.parametrize("degree", range(2, 9))
def test_hurwitz_and_routh_tell_where_the_roots_are(degree):
    draw, seen = np.random.default_rng(degree), set()
    for _ in range(60):
        matrix = draw.integers(-4, 5, (degree, degree)) - draw.integers(0, 9) * np.eye(degree, dtype=int)
        abscissa = np.linalg.eigvals(matrix).real.max()
        if abs(abscissa) > 1e-3:
            exact = [[fmpq(int(entry)) for entry in row] for row in matrix]
            polynomial = spectrum.charpoly(exact)
            minors = [matrices.hurwitz_determinant(polynomial, k) for k in matrices.lienard_chipart(degree)]
            assert all(value > 0 for value in (*polynomial, *minors)) == (abscissa < 0)
            assert spectrum.abscissa_sign(exact) in ((-1,) if abscissa < 0 else (1, None))
            seen.add(abscissa < 0)
    assert seen == {True, False}


def test_spectral_radius_of_a_cycle():
    assert spectrum.spectral_radius([[fmpq(v) for v in row] for row in ([0, 0, 1], [2, 0, 0], [0, 4, 0])]).contains(2)


@pytest.mark.parametrize(
    "expression",
    [x * y / (1 + x), sympy.exp(-x * y) * x, x**y, sympy.sqrt(x + y), sympy.Max(x, y**2), sympy.sin(x * y)],
)
def test_derivatives_and_values(expression):
    values = {x: sympy.Rational(3, 2), y: sympy.Rational(2, 5)}
    for found, variable in zip(calculus.jacobian([expression], [x, y])[0], (x, y), strict=True):
        expected = float(expression.diff(variable).subs(values))
        assert calculus.as_float(calculus.Point(values)(found)) == pytest.approx(expected)


def test_a_logarithm_has_no_manifest_sign_and_a_switch_is_refused():
    ring = Ring(8)
    assert ring(sympy.exp(-x)).manifest_sign() == 1
    assert ring(sympy.log(x)).manifest_sign() is None
    with pytest.raises(NotRational):
        ring(sympy.Piecewise((x, x > 1), (y, True)))


def test_a_budget_stops_work_and_the_outer_one_is_not_swallowed():
    assert within(10, lambda: spend(11) or "done") is None
    assert within(10, lambda: spend(9) or "done") == "done"
    with pytest.raises(OverBudget), budget(5):
        within(10, lambda: spend(7))
    ring = Ring(3)
    assert within(1e6, lambda: ring((x + y + z) ** 300)) is None
