"""The standard theorems in words."""

from __future__ import annotations

from collections.abc import Sequence

from sympy import Expr

from epiproof.analysis.context import Context
from epiproof.analysis.reproduction import reproduction, symbol_of
from epiproof.analysis.results import ReproductionNumber
from epiproof.analysis.totals import total
from epiproof.checker.theorems import ALONE, THEOREMS
from epiproof.model.claims import reproduction_symbol
from epiproof.text.formulas.written import chain
from epiproof.text.messages import Message, joined, msg

_CONCLUSIONS = {
    "disease-free-stable": msg("the disease-free equilibrium is locally asymptotically stable."),
    "disease-free-globally-stable": msg(
        "the disease-free equilibrium is globally asymptotically stable among non-negative states."
    ),
    "endemic-exists": msg("an endemic equilibrium exists."),
    "endemic-unique": msg("there is no more than one endemic equilibrium."),
    "endemic-stable": msg("every endemic equilibrium is locally asymptotically stable."),
    "endemic-globally-stable": msg("the endemic equilibrium is globally asymptotically stable among positive states."),
}


def statement(context: Context, name: str, provisos: Sequence[Expr]) -> Message:
    """Of the theorem with this id."""
    has_r0 = isinstance(reproduction(context), ReproductionNumber)
    if name in _CONCLUSIONS and not has_r0:
        text = msg("For all values, {conclusion}", conclusion=_CONCLUSIONS[name])
    elif name in _CONCLUSIONS:
        condition = chain(symbol_of(context), THEOREMS[name][0], 1)
        text = msg("If {condition}, {conclusion}", condition=condition, conclusion=_CONCLUSIONS[name])
    elif name in THEOREMS:
        text = msg("The bifurcation at R0 = 1 is forward.")
    else:
        text = msg(
            "If {condition}, an equilibrium with only {name} is locally asymptotically stable whenever every other "
            "disease's invasion number there is below 1.",
            condition=chain(reproduction_symbol(name.removesuffix(ALONE)), ">", 1),
            name=name.removesuffix(ALONE),
        )
    levels = [
        chain(total(weights), "=", law.level) for weights, law in zip(context.conserved, context.laws, strict=True)
    ]
    limits = [msg("(Only states with {levels} are meant.)", levels=levels)] * bool(levels)
    return joined(text, *limits, *[where_defined(provisos)] * bool(provisos))


def where_defined(provisos: Sequence[Expr]) -> Message:
    return msg("(R0 is defined where {conditions}.)", conditions=[chain(proviso, ">", 0) for proviso in provisos])
