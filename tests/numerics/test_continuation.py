"""Continuation against special points that were derived by hand."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sympy import Symbol

from epiproof.formats.load import parse_model
from epiproof.numerics.continuation.branches import Seed, Tracer
from epiproof.numerics.continuation.curve import Window
from epiproof.numerics.continuation.family import Family


def traced(text, low, high, value, state, conserved=False):
    model = parse_model(text)
    tracer = Tracer(Family(model, [Symbol("p")], [sum(model.states)] * conserved), Window(low, high))
    tracer.add([Seed(value, np.array(state, dtype=float))])
    assert tracer.complete
    return tracer


def points(tracer):
    return [
        (point.kind, pytest.approx(point.value, rel=1e-7)) for point in sorted(tracer.points, key=lambda p: p.value)
    ]


@given(st.integers(-3, 9), st.integers(1, 5))
def test_the_endemic_branch_is_found_from_the_disease_free_one_at_any_scale(size, slowness):
    total, mu = 10.0**size, 10.0**-slowness
    text = f"S' = m N - p S I/N - m S\nI' = p S I/N - (g + m) I\nN = {total:f}\nm = {mu:f}\ng = 0.2\np = 0.1"
    tracer = traced(text, 0.01, 1, 0.1, [total, 0])
    assert points(tracer) == [("branch", 0.2 + mu)]
    [endemic] = [branch for branch in tracer.branches if branch.present == (0, 1)]
    expected = total * mu * (1 / (0.2 + mu) - 1 / endemic.values)
    assert endemic.states[:, 1] == pytest.approx(expected, abs=1e-6 * expected.max())
    assert endemic.stable.all()


def test_a_conserved_total_keeps_its_level():
    tracer = traced("S' = -p S I + g I\nI' = p S I - g I\np = 1\ng = 4\nS(0) = 7\nI(0) = 1", 0.1, 2, 1, [4, 4], True)
    assert points(tracer) == [("branch", 0.5)]
    assert all(np.allclose(branch.states.sum(axis=1), 8) for branch in tracer.branches)


def test_a_backward_bifurcation_has_its_fold():
    # I' = I (p + 2 I − I² − 3): the branch p = 3 − 2 I + I² leaves at p = 3 and turns at p = 2.
    tracer = traced("I' = I (p + 2 I - I^2 - 3)\np = 1", 0.5, 5, 1, [0])
    assert points(tracer) == [("fold", 2), ("branch", 3)]
    for branch in tracer.branches:
        for stable, part in branch.stretches():
            level, value = branch.states[part, 0].mean(), branch.values[part].mean()
            assert stable == (level > 1 if branch.present else value < 3)


def test_the_hopf_point_of_the_brusselator():
    tracer = traced("x' = a - (p + 1) x + x^2 y\ny' = p x - x^2 y\na = 1.5\np = 1", 0.5, 6, 1, [1.5, 1 / 1.5])
    assert points(tracer) == [("hopf", 1 + 1.5**2)]
    assert tracer.points[0].frequency == pytest.approx(1.5)


def test_a_closed_branch_is_followed_once():
    tracer = traced("x' = 1 - (x - 2)^2 - (p - 3)^2\np = 3", 1, 6, 3, [3])
    assert points(tracer) == [("fold", 2), ("fold", 4)]
    assert len(tracer.branches) == 1


def test_a_parameter_may_pass_through_zero():
    assert points(traced("x' = x (p + 0.25 - x)\np = 1", -1, 2, 1, [1.25])) == [("branch", -0.25)]


def test_the_response_of_an_equilibrium():
    family = Family(parse_model("x' = p - q x^2\np = 8\nq = 2"), [Symbol("p"), Symbol("q")])
    assert family.responses(np.array([math.sqrt(4)]), np.array([8.0, 2.0]))[0] * [8, 2] == pytest.approx([0.5, -0.5])
