"""Sign conditions on the parameters, for all values in range."""

from __future__ import annotations

from collections.abc import Sequence

from sympy import Add, Expr, Max, Min, Mul, Pow, exp

from epiproof.analysis.context import Context
from epiproof.checker import conditions
from epiproof.checker.conditions import Condition
from epiproof.checker.replay import replay
from epiproof.model.model import Model

_contexts: list[Context] = []


def sign_of(model: Model, expression: Expr) -> int | None:
    """1, -1 or 0 if that is proved to be the sign for all parameter values in range, else None."""
    # Callers ask about one model many times in a row.
    context = next((known for known in _contexts if known.model is model), None) or Context(model)
    _contexts[:] = [context]
    expression = model.expand(expression)
    if always(context, expression, "="):
        return 0
    return next((sign for sign in (1, -1) if always(context, sign * expression, ">")), None)


def always(context: Context, expression: Expr, relation: str, given: Sequence[Condition] = ()) -> bool:
    """Whether `expression relation 0` is proved, for every positive state and all values in range that meet `given`."""

    if not given and relation != "=" and evident_sign(context, expression) >= (relation == ">"):
        return True

    def prove() -> bool:
        for cell in conditions.where(context.system.ranges, given):
            for obligation in conditions.compared(cell, expression, relation):
                proof = context.search.prove(obligation.cell, obligation.goal, obligation.focus)
                if proof is None:
                    return False
                replay(obligation.cell, obligation.goal, proof)
        return True

    return bool(context.attempt(0.3, prove))


def evident_sign(context: Context, expression: Expr) -> int:
    """1 if it is written as something positive, 0 if as something that is not negative, else -1."""
    if expression.is_number:
        return 1 if expression.is_positive else 0 if expression == 0 else -1
    if expression.is_Symbol:
        return context.lowest_signs.get(expression, 1)
    if isinstance(expression, exp):
        return 1
    if not isinstance(expression, Add | Mul | Pow | Min | Max):
        return -1
    signs = [evident_sign(context, part) for part in (expression.args[:1] if expression.is_Pow else expression.args)]
    return max(signs) if isinstance(expression, Add | Max) and -1 not in signs else min(signs)
