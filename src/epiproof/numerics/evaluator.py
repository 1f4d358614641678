"""SymPy expressions as fast numerical functions, whatever their symbols are called."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TypeAlias

from sympy import Basic, Symbol

from epiproof.model.model import TIME, Model
from epiproof.numerics.functions import Argument, Function, Jacobian
from epiproof.numerics.graph import Node, variable, variables
from epiproof.numerics.translation import Translator

Symbols: TypeAlias = Symbol | Sequence[Symbol]


def evaluator(expressions: Iterable[Basic], *arguments: Symbols, model: Model | None = None) -> Function:
    """A function of `arguments`, each a symbol or a sequence of symbols, that returns the array of `expressions`.

    Other names are the definitions of `model`, or take its values.
    """
    translate, inputs = _bound(arguments, model)
    return Function([translate(expression) for expression in expressions], *inputs)


def jacobian(
    expressions: Iterable[Basic], unknowns: Sequence[Symbol], *arguments: Symbols, model: Model | None = None
) -> Jacobian:
    """Like `evaluator`, for the matrix of derivatives in `unknowns`, which must be among the arguments."""
    translate, inputs = _bound(arguments, model)
    return Jacobian([translate(e) for e in expressions], [translate(symbol) for symbol in unknowns], *inputs)


def right_hand_side(model: Model, parameters: Sequence[Symbol] = ()) -> Function:
    """f(t, y, p), where p holds the values of `parameters`."""
    translate, inputs = _bound((TIME, model.states, parameters), model)
    return Function(rates_of(model, translate), *inputs)


def rate_jacobian(model: Model, parameters: Sequence[Symbol] = ()) -> Jacobian:
    """∂f/∂y at (t, y, p)."""
    translate, inputs = _bound((TIME, model.states, parameters), model)
    return Jacobian(rates_of(model, translate), [translate(state) for state in model.states], *inputs)


def rates_of(model: Model, translate: Translator) -> list[Node]:
    # Term by term: SymPy takes seconds to add up, and write the definitions into, those of a large model.
    return [translate.sum([term.expression for term in compartment.terms]) for compartment in model.compartments]


def _bound(arguments: Sequence[Symbols], model: Model | None) -> tuple[Translator, list[Argument]]:
    known: dict[Symbol, Node] = {}
    inputs: list[Argument] = []
    for index, argument in enumerate(arguments):
        if isinstance(argument, Symbol):
            known[argument] = variable("argument", index)
            inputs.append(known[argument])
        else:
            group = variables(f"argument {index}", len(argument))
            known.update(zip(argument, group, strict=True))
            inputs.append(group)
    return Translator(known, model), inputs
