"""A model at other values."""

from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from reading import numbers, start, values
from sympy import Rational, Symbol

from epiproof.formats.load import parse_model
from epiproof.model.diagnostics import InputError
from epiproof.model.values import in_scenario, require_values, with_values

MODEL = parse_model(
    "S' = -β1 S - γ N\nI' = S\nN = S + I\nβ1 = 1\nγ = 2\nS(0) = 3\nscenario a: γ = 5, I(0) = 7\nscenario b: β1 = 0"
)


@pytest.mark.parametrize("name", ["β1", "β₁", "beta_1", " beta1 ", Symbol("β1")])
@pytest.mark.parametrize(
    "value", [1e-05, "1e-05", "0,00001", "γ/200000", np.float64(1e-5), Decimal("1e-5"), Fraction(1, 10**5)]
)
def test_any_spelling_and_any_number(name, value):
    assert with_values(MODEL, {name: value}).values[Symbol("β1")] == Rational(1, 10**5)


def test_initial_values():
    assert start(with_values(MODEL, {"S(0)": 10, "I": "2 γ"})) == [10, 4]
    assert start(with_values(parse_model("S' = -S\nI' = S"), {"I(0)": 1})) == [0, 1]


def test_each_scenario_starts_from_the_file():
    second = in_scenario(in_scenario(MODEL, "a"), "b")
    assert (values(second), start(second), second.scenario) == (numbers(beta1="0", gamma="2"), [3, 0], "b")
    assert second.parameters[0].may_be_zero
    assert in_scenario(second, "base") == MODEL


@pytest.mark.parametrize(
    ("given", "code"),
    [
        ({"gama": 1}, "E201"),
        ({"q": 1}, "E209"),
        ({"γ(0)": 1}, "E208"),
        ({"N": 1}, "E216"),
        ({"γ": "S"}, "E130"),
        ({"γ": float("inf")}, "E130"),
        ({"γ": None}, "E130"),
        ({"γ": "1,000"}, "E110"),
    ],
)
def test_refusals(given, code):
    with pytest.raises(InputError, match=code):
        with_values(MODEL, given)


def test_missing_values_are_named():
    with pytest.raises(InputError, match="k, S0"):
        require_values(parse_model("S' = -k S\nS(0) = S0\nparameters: k, unused, S0"))
