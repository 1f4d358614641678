"""The prover on plain inequalities, and the checker's refusal of each unsound step."""

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from epiproof.algebra.ring import Ring
from epiproof.checker import conditions, goals
from epiproof.checker.cell import Cell, Rejected
from epiproof.checker.encoding import encode
from epiproof.checker.replay import replay
from epiproof.prover.search import Search

a, b, c = sympy.symbols("a b c")


def is_proved(expression, *given):
    ring = Ring(16)
    for outer in conditions.where([Cell(ring)], given):
        for obligation in conditions.compared(outer, expression, ">"):
            if (proof := Search().prove(obligation.cell, obligation.goal, obligation.focus)) is None:
                return False
            replay(obligation.cell, obligation.goal, proof)
    return True


@pytest.mark.parametrize(
    ("expression", "given"),
    [
        (a**2 - a * b + b**2, []),
        (1 - a * b, [(1 - a, ">"), (1 - b, ">=")]),
        (2 * a * c + b - 1, [(a * c + b - 1, ">")]),
        (a - c, [(a - b, ">"), (b - c, ">=")]),
        (a + b - sympy.sqrt(a * b), []),
        (sympy.Max(a, b) - sympy.Min(a, b) / 2, []),
        (a + b - 1, [(a * b - 1, "=")]),
    ],
)
def test_true_inequalities_are_proved(expression, given):
    assert is_proved(expression, *given)


@pytest.mark.parametrize(
    ("expression", "given"),
    [
        ((a - b) ** 2, []),  # zero on the diagonal
        (a**2 - 3 * a * b + b**2, []),
        (1 - a * b, [(1 - a, ">="), (1 - b, ">=")]),  # zero at the corner
        (a - c, [(a - b, ">")]),
        (sympy.Max(a, b) - a, []),
        (sympy.log(a), []),
        (1 + sympy.sqrt(a - b), []),  # not always real
        (1 / (a - b) ** 2, []),
    ],
)
def test_false_inequalities_are_not(expression, given):
    assert not is_proved(expression, *given)


monomials = st.builds(lambda n, i, j, k: n * a**i * b**j * c**k, st.integers(-2, 4), *[st.integers(0, 2)] * 3)
polynomials = st.lists(monomials, min_size=2, max_size=5).map(sum)
GRID = [sympy.Rational(1, 9), sympy.Rational(2, 3), 1, sympy.Rational(7, 4), 11]


@given(polynomials, polynomials)
def test_whatever_is_proved_is_true_on_a_grid(hypothesis, extra):
    goal = sympy.expand(hypothesis * (1 + a) + extra)
    if is_proved(goal, (sympy.S(hypothesis), ">")):
        values = sympy.lambdify([a, b, c], [hypothesis, goal], "sympy")
        assert all(g > 0 for x in GRID for y in GRID for z in GRID for h, g in [values(x, y, z)] if h > 0)


def test_each_unsound_step_is_rejected():
    ring = Ring(8)
    equation, fact = ring((a - b) * c - (a - 1)).num, ring(a * b - b - c + 1).num
    cell = Cell(ring).where([(ring.ratio(equation), "="), (ring.ratio(fact), ">")])
    goal, other, one = goals.positive(ring(a - 2)), encode(ring, ring(a - 3).num), encode(ring, ring.one.num)
    forgeries = [
        {},
        {"steps": [["solve", "a", other]]},  # not an equation of the cell
        {"steps": [["solve", "c", encode(ring, equation)]]},  # both sides may vanish
        {"steps": [["slack", "a", other]]},
        {"steps": [["slack", "b", encode(ring, fact)]]},  # divides by a - 1
        {"sign": encode(ring, ring(a - 2).num), "cases": [{}]},
        {"sign": encode(ring, ring(a - 2).num), "cases": [{}, {}, {}]},
        {"factors": [other], "cases": [{"steps": [["solve", "a", other]]}]},
        {"sum": {"multiplier": one, "facts": [[one, other]], "squares": []}},
        {"sum": {"multiplier": [], "facts": [], "squares": []}},
        {"sum": {"multiplier": one, "facts": [], "squares": [[encode(ring, -ring.one.num * 3), one]]}},
    ]
    for forgery in forgeries:
        with pytest.raises(Rejected):
            replay(cell, goal, forgery)
