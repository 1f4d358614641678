"""Positive solutions of systems whose solutions are known."""

import math

import pytest
import sympy
from flint import ctx
from hypothesis import given
from hypothesis import strategies as st

from epiproof.algebra.calculus import as_float, jacobian
from epiproof.algebra.elimination import Branch
from epiproof.algebra.enclosure import enclose
from epiproof.algebra.faces import faces, row_of
from epiproof.algebra.ring import Ring
from epiproof.algebra.roots import positive_solutions

x, y, z = sympy.symbols("x y z")


def solve(equations, unknowns):
    ring = Ring(3)
    indices = tuple(map(ring.index, unknowns))
    found = positive_solutions(Branch(tuple(ring(sympy.expand(e)).num for e in equations), indices))
    return sorted(tuple(round(as_float(point[i]), 9) for i in indices) for point in found.points), found


ROOT2, ROOT3 = round(math.sqrt(2), 9), round(math.sqrt(3), 9)


@pytest.mark.parametrize(
    ("equations", "expected"),
    [
        ([x**2 + y**2 - 25, x**2 * y**2 - 144], [(3, 4), (4, 3)]),
        ([x**2 - 2, y**2 - 3], [(ROOT2, ROOT3)]),  # no equation is linear, and none couples the two
        ([x**2 - 2, y**2 - 2], [(ROOT2, ROOT2)]),
        ([(x - 1) ** 2 + y - 1, y - 1], [(1, 1)]),  # a double root
        ([(x - 1) * y - (x**2 - 1), x * y - 5 * x**2 + y - 1], [(1, 3)]),  # where a pivot vanishes
        ([x**2 + y**2 + 1, x - y], []),
    ],
)
def test_known_systems(equations, expected):
    points, found = solve(equations, [x, y])
    others = [tuple(map(float, s)) for s in sympy.solve(equations, [x, y]) if all(v.is_positive for v in s)]
    assert set(expected) <= set(points)
    assert points == sorted(tuple(round(v, 9) for v in s) for s in others)
    assert found.complete


@given(st.sets(st.integers(-6, 9), min_size=2, max_size=3), st.sets(st.integers(-6, 9), min_size=2, max_size=2))
def test_a_grid_seen_through_a_mixing(firsts, seconds):
    p, q = sympy.prod(x + y - a for a in firsts), sympy.prod(x - 2 * y - b for b in seconds)
    points, found = solve([p + q, p - 2 * q], [x, y])
    grid = {(round((2 * a + b) / 3, 9), round((a - b) / 3, 9)) for a in firsts for b in seconds}
    assert set(points) == {point for point in grid if min(point) > 0}
    assert found.complete


def test_a_curve_is_reported_and_not_listed():
    points, found = solve([x * y - 1, 2 * x * y - 2], [x, y])
    assert (points, found.continuum) == ([], True)


def test_an_isolated_point_on_a_complex_curve_is_not_denied():
    assert not solve([(x - 1) ** 2 + (y - 1) ** 2], [x, y])[1].complete


def test_faces_of_an_sir_model():
    ring = Ring(3)
    variables = [ring.index(symbol) for symbol in (x, y, z)]
    rows = [row_of(ring(e).num, variables) for e in (1 - x * y - x, x * y - y / 2, y - z)]
    assert set(faces(rows, 3)) == {frozenset({0}), frozenset({0, 1, 2})}


def test_an_enclosure_holds_the_omega_constant_and_none_is_made_up():
    with ctx.workprec(200):
        ball = enclose([x * sympy.exp(x) - 1], jacobian([x * sympy.exp(x) - 1], [x]), {x: 0.5}, {})[x]
        assert ball.str(18, radius=False) == "0.567143290409783873"
        assert enclose([x**2 + 1], [[2 * x]], {x: 0.5}, {}) is None
