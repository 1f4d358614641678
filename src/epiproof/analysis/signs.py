"""Sign conditions on the parameters, for all values in range."""

from __future__ import annotations

from collections.abc import Sequence

from sympy import Expr

from epiproof.analysis.context import Context
from epiproof.checker import conditions, goals
from epiproof.checker.conditions import Condition
from epiproof.checker.replay import replay
from epiproof.model.model import Model

_contexts: list[Context] = []


def sign_of(model: Model, expression: Expr) -> int | None:
    """1, -1 or 0 if that is proved to be the sign for all parameter values in range, else None."""
    # Callers ask about one model many times in a row.
    context = next((known for known in _contexts if known.model is model), None) or Context(model)
    _contexts[:] = [context]
    if always(context, expression, "="):
        return 0
    return next((sign for sign in (1, -1) if always(context, sign * expression, ">")), None)


def always(context: Context, expression: Expr, relation: str, given: Sequence[Condition] = ()) -> bool:
    """Whether `expression relation 0` is proved, for every positive state and all values in range that meet `given`."""

    def prove() -> bool:
        for outer in conditions.where(context.system.ranges, given):
            for cell, ratio in conditions.rational_cases(outer, expression):
                goal = goals.zero(ratio) if relation == "=" else goals.positive(ratio, strict=relation == ">")
                proof = context.search.prove(cell, goal, [ratio])
                if proof is None:
                    return False
                replay(cell, goal, proof)
        return True

    return bool(context.attempt(0.3, prove))
