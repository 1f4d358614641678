"""The names that a study varies, and the numbers that a user gives for them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from sympy import Rational, S, Symbol

from epiproof.formats.epi import parse_expression
from epiproof.model.catalogue.language import NOT_A_VALUE
from epiproof.model.diagnostics import InputError
from epiproof.model.model import Model, Parameter
from epiproof.model.values import find_symbol, with_values
from epiproof.numerics.evaluator import evaluator
from epiproof.numerics.translation import Translator


def freed(model: Model, names: Sequence[Any]) -> tuple[Model, list[Symbol]]:
    """The parameter of each name. An initial value becomes a parameter of its own, named `I(0)`."""
    symbols = []
    for name in names:
        symbol = find_symbol(model, name)
        if symbol in model.states:
            start = Translator({}, model, at_start=True)(symbol).data
            parameter = Parameter(Symbol(f"{symbol.name}(0)"), Rational(repr(start)), may_be_zero=True)
            starts = {c.symbol: S.Zero if c.initial is None else c.initial for c in model.compartments}
            starts[symbol] = symbol = parameter.symbol
            compartments = tuple(replace(c, initial=starts[c.symbol]) for c in model.compartments)
            model = replace(model, compartments=compartments, parameters=(*model.parameters, parameter))
        else:
            with_values(model, {symbol: 1})  # refuses a definition, and says why
        symbols.append(symbol)
    return model, symbols


def number(text: str, model: Model) -> float:
    """`0.3`, `1/14`, or a formula in the parameters."""
    expression = parse_expression(text, model)
    if not model.expand(expression).free_symbols <= model.values.keys():
        raise InputError(NOT_A_VALUE.at(text=text))
    return float(evaluator([expression], model=model)()[0])
