import pickle

import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

from epiproof.formats.load import parse_model
from epiproof.model.diagnostics import InputError
from epiproof.numerics.enclosures import enclosures
from epiproof.numerics.ensemble import Ensemble
from epiproof.numerics.evaluator import evaluator, jacobian, rate_jacobian, right_hand_side
from epiproof.numerics.functions import Function
from epiproof.numerics.graph import variable, variables
from epiproof.numerics.system import System
from epiproof.numerics.translation import Translator

x, y = sp.symbols("x y")
NAMES = (
    "exp log sqrt sin cos tan cot sec csc sinh cosh tanh coth sech csch asin acos atan acot asinh atanh asech erf gamma"
)
SMOOTH = [
    *(getattr(sp, name)(x) for name in NAMES.split()),
    *(getattr(sp, name)(x + 1) for name in ("acosh", "asec", "acsc", "acoth", "acsch", "factorial")),
    x**y / (1 + x**2) ** 3,
    (x - y) ** 6 - sp.pi * x ** sp.Rational(-1, 3),
    sp.tan(7 * x) * sp.cos(9 * x) * sp.cosh(x - y),
]
ROUGH = [
    abs(x - y),
    sp.Max(x, y, sp.Rational(1, 2)) - sp.Min(x * y, x - y),
    sp.floor(7 * x) + sp.ceiling(5 * y) + sp.Mod(x, y / 3) + sp.sign(x - y),
    sp.Piecewise(
        (1, sp.Xor(x > y, x <= 0.5)), (2, sp.Or(sp.Eq(x, y), ~(y < 0.3))), (3, sp.Ne(x, y) & (x >= 0.4)), (4, True)
    ),
]
POINTS = [(0.31, 0.83), (0.77, 0.21), (0.45, 0.45), (0.9, 0.61)]


def exact(expressions, point):
    return [float(expression.subs(dict(zip((x, y), point, strict=True)))) for expression in expressions]


def test_values_agree_with_sympy_for_single_points_and_arrays():
    formulas = SMOOTH + ROUGH[:2] + ROUGH[3:]
    function, expected = evaluator(formulas, [x, y]), [exact(formulas, point) for point in POINTS]
    np.testing.assert_allclose([function(point) for point in POINTS], expected, rtol=1e-12)
    np.testing.assert_allclose(function(np.transpose(POINTS)).T, expected, rtol=1e-12)
    assert evaluator(ROUGH[2:3], x, y)(*POINTS[0]) == pytest.approx(exact(ROUGH[2:3], POINTS[0]))


def test_derivatives_agree_with_sympy():
    expected = [exact([formula.diff(x), formula.diff(y)], POINTS[0]) for formula in SMOOTH]
    np.testing.assert_allclose(jacobian(SMOOTH, [x, y], x, y)(*POINTS[0]), expected, rtol=1e-8)


def test_compiled_code_computes_the_same_functions():
    model = parse_model("X' = 0\nX(0) = 0.31\ny = 0.83")
    formulas = [formula.subs(x, model.states[0]) for formula in SMOOTH + ROUGH]
    system = System.of(model, [y], totals=formulas)
    runs = Ensemble(system).run(np.array([[0.83]]), np.array([1.0]))
    assert not runs.by_lsoda.any()
    np.testing.assert_allclose(runs.paths[0, 0, 1:], exact(SMOOTH + ROUGH, POINTS[0]), rtol=1e-10)


@given(st.floats(0.05, 0.95), st.floats(0.05, 0.95))
def test_enclosures_hold_every_value(a, b):
    point, ends = variable("point"), variables("end", 2)
    nodes = list(map(Translator({x: point}), (formula.subs(y, sp.Rational(2, 5)) for formula in SMOOTH + ROUGH)))
    bounds = enclosures(nodes, {point: ends})
    low, high = Function([end for pair in bounds for end in pair], ends)(sorted((a, b))).reshape(-1, 2).T
    values = Function(nodes, point)(np.linspace(a, b, 200))
    assert (values.min(axis=1) >= low - 1e-9).all()
    assert (values.max(axis=1) <= high + 1e-9).all()


@pytest.mark.parametrize("name", ["lambda", "exp", "v0", "a0", "inf", "β₁", "I*", "two words"])
def test_any_name_is_safe(name):
    symbol = sp.Symbol(name)
    assert evaluator([sp.exp(symbol) * x], symbol, x)(0, 3).tolist() == [3]


def test_what_is_undefined_is_not_a_number():
    np.testing.assert_equal(
        evaluator([1 / x, sp.sqrt(x - 1), (x - 1) ** y, y], x, y)(0, 0.5), [np.inf, np.nan, np.nan, 0.5]
    )


def test_an_unknown_function_is_refused():
    with pytest.raises(InputError, match="E604"):
        evaluator([sp.besselj(1, x)], x)


def test_large_sums_agree_with_matrix_algebra():
    states, matrix = sp.symbols("s:45"), np.random.default_rng(0).integers(1, 9, (45, 45))
    rows = [sp.Add(*(int(c) * x * s / y for c, s in zip(row, states, strict=True))) + 1 for row in matrix]
    values = np.random.default_rng(1).random((45, 3))
    np.testing.assert_allclose(evaluator(rows, states, x, y)(values, [1, 2, 3], 2), matrix @ values * [0.5, 1, 1.5] + 1)
    np.testing.assert_allclose(jacobian(rows, states, states, x, y)(values[:, 0], 3, 2), 1.5 * matrix)


def test_a_model_gives_its_definitions_and_values():
    model = parse_model("S' = -λ S\nI' = λ S - g I\nλ = b I/N\nN = S + I\nb = 2\ng = 1/2\nS(0) = 1")
    assert right_hand_side(model)(0, [3, 1]).tolist() == [-1.5, 1]
    assert rate_jacobian(model, [sp.Symbol("g")])(0, [3, 1], [1]).tolist() == [[-1 / 8, -9 / 8], [1 / 8, 1 / 8]]
    assert pickle.loads(pickle.dumps(System.of(model))).field(0, [3, 1]).tolist() == [-1.5, 1]
