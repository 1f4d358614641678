"""The standard theorems in words."""

from __future__ import annotations

from collections.abc import Sequence

from sympy import Expr, Symbol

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


def statement(name: str, r0: Symbol | None, provisos: Sequence[Expr] = ()) -> Message:
    """Of the theorem with this id, in a model whose R0 is so named or that has none."""
    if name in _CONCLUSIONS and r0 is None:
        return msg("For all values, {conclusion}", conclusion=_CONCLUSIONS[name])
    if name in _CONCLUSIONS:
        condition = chain(r0, THEOREMS[name][0], 1)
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
    return joined(text, where_defined(provisos)) if provisos else text


def where_defined(provisos: Sequence[Expr]) -> Message:
    return msg("(R0 is defined where {conditions}.)", conditions=[chain(proviso, ">", 0) for proviso in provisos])
