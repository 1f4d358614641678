"""Comparing a model that was read with equations written out apart from epiproof's parser."""

import re

import pytest
import sympy

from epiproof.formats.load import parse_model
from epiproof.model.diagnostics import InputError
from epiproof.model.names import name_key

_FUNCTIONS = {"exp", "log", "sqrt", "sin", "cos", "tanh", "floor", "Min", "Max", "Abs", "Piecewise", "True", "Eq", "PI"}


def formula(text):
    """SymPy's own reading of Python syntax, in which every name is a plain symbol."""
    names = set(re.findall(r"[^\W\d]\w*", text)) - _FUNCTIONS
    marked = re.sub(r"(?<![\w.])[^\W\d]\w*", lambda found: f"x_{found[0]}" if found[0] in names else found[0], text)
    known = {f"x_{name}": sympy.Symbol(name_key(name)) for name in names}
    return sympy.sympify(marked, locals=known | {"PI": sympy.pi}, rational=True)


def keyed(expression):
    return expression.xreplace({symbol: sympy.Symbol(name_key(symbol.name)) for symbol in expression.free_symbols})


def same(found, wanted):
    """Equal at several points, some on each side of any switch."""
    found = keyed(found)
    symbols = sorted(found.free_symbols | wanted.free_symbols, key=str)
    for scale in (sympy.Rational(1, 7), 1, 9, 31, 50):
        point = {symbol: sympy.Rational(101 + 17 * index, 103) for index, symbol in enumerate(symbols)}
        point[sympy.Symbol("t")] = scale * sympy.Rational(101, 100)
        a, b = (sympy.N(side.xreplace(point), 30) for side in (found, wanted))
        if abs(a - b) > 1e-20 * (1 + abs(b)):
            return False
    return True


def assert_equations(model, **wanted):
    assert [state.name for state in model.states] == list(wanted)
    for rate, text in zip(model.rates, wanted.values(), strict=True):
        assert same(rate, formula(text)), (rate, text)


def values(model):
    return {name_key(symbol.name): value for symbol, value in model.values.items()}


def numbers(**texts):
    return {name_key(name): sympy.Rational(text) for name, text in texts.items()}


def start(model):
    return [value.xreplace(model.values) for value in model.initial_state.values()]


def codes(model):
    return [diagnostic.code for diagnostic in model.diagnostics]


def refusal(text, **options):
    """The first error: its code and line."""
    with pytest.raises(InputError) as caught:
        parse_model(text, **options)
    error = caught.value.diagnostics[0]
    assert error.text("en")
    return error.code, error.span and error.span.line


SIR = {"S": "Lambda - beta*S*I - mu*S", "I": "beta*S*I - (gamma + mu)*I", "R": "gamma*I - mu*R"}
SIR_VALUES = numbers(Lambda="10", beta="0.0005", gamma="0.19", mu="0.01")
