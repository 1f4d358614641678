"""One group as a small copy of the whole population.

A group with the share w of the population follows w f(x / w), where f is the unsplit model. So recruitment is divided
among the groups, mass action and saturation keep their strength, and identical groups add up to the unsplit model.
"""

from __future__ import annotations

from collections.abc import Collection

from sympy import Add, Basic, Dummy, Expr, Max, Min, Mul, S, Symbol

from epiproof.model.model import Model

SHARE = Dummy("w")


class Scaling:
    """Writes f(x / w) as a form over a power of w, so that w cancels wherever it can. Symbols keep their names."""

    def __init__(self, model: Model, split: Collection[Symbol]) -> None:
        self._split = frozenset(split)
        self._written = {definition.symbol: definition.expression for definition in model.definitions}
        self._definitions: dict[Symbol, tuple[Expr, Expr]] = {}

    def amount(self, expression: Expr) -> Expr:
        """A group's part of a rate or of a number of people."""
        form, degree = self._parted(expression)
        return form if degree == 1 else form * SHARE ** (1 - degree)

    def level(self, expression: Basic) -> Basic:
        """What the expression would be if the whole population were like the group."""
        form, degree = self._parted(expression)
        return form / SHARE**degree if degree != 0 else form

    def definition(self, symbol: Symbol) -> Expr:
        """What a definition stands for in the forms."""
        self._parted(symbol)
        return self._definitions[symbol][0]

    def _parted(self, expression: Basic) -> tuple[Basic, Expr]:
        if expression in self._written:
            if expression not in self._definitions:
                self._definitions[expression] = self._parted(self._written[expression])
            return expression, self._definitions[expression][1]
        if not expression.args:
            return expression, S.One if expression in self._split else S.Zero
        parts = [self._parted(argument) for argument in expression.args]
        forms, degrees = zip(*parts, strict=True)
        unchanged = forms == expression.args
        if expression.is_Mul:
            return expression if unchanged else Mul(*forms), Add(*degrees)
        if expression.is_Pow and expression.exp.free_symbols.isdisjoint(self._split) and degrees[1] == 0:
            return forms[0] ** forms[1], degrees[0] * forms[1]
        if expression.is_Add or isinstance(expression, Min | Max):
            common = max(degrees) if all(degree.is_number for degree in degrees) else degrees[0]
            raised = [form * SHARE ** (common - degree) for form, degree in parts]
            return Add(*raised) if expression.is_Add else expression.func(*raised, evaluate=False), common
        return expression.func(*(form / SHARE**degree if degree != 0 else form for form, degree in parts)), S.Zero
