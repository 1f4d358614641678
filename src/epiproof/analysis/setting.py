"""What a model's theorems mean by its totals, its diseases and R0, in the form that a certificate holds."""

from __future__ import annotations

from typing import Any

from sympy import Expr, S

from epiproof.analysis.context import Context, once
from epiproof.analysis.disease_free import DiseaseFree, disease_free
from epiproof.analysis.generation import at_state, split
from epiproof.analysis.naming import at_rest
from epiproof.analysis.notation import notation
from epiproof.analysis.reproduction import reproduction
from epiproof.analysis.results import ReproductionNumber
from epiproof.checker.encoding import encode_ratio
from epiproof.checker.threshold import Threshold


def setting(context: Context) -> dict[str, Any]:
    ring = context.system.ring
    laws = [{"weights": list(law.weights), "level": encode_ratio(ring, ring(law.level))} for law in context.laws]
    return {"laws": laws, "threshold": _stored_threshold(context), "diseases": disease_names(context)}


@once
def _stored_threshold(context: Context) -> dict[str, Any] | None:
    """The disease-free state and F, as a certificate holds them."""
    free = disease_free(context)
    if not isinstance(free, DiseaseFree) or not isinstance(reproduction(context), ReproductionNumber):
        return None
    ring, states = context.system.ring, context.model.states
    if free.rational:
        written = notation(context)
        state = {s: written.ring.expression(written.names.spelt_out(value)) for s, value in free.rational.items()}
    else:
        state = {s: at_rest(s) if s in free.face else S.Zero for s in states}
    f = [[ring(at_state(entry, state, context.model.values)) for entry in row] for row in split(context).f]
    return {
        "infected": [state.name for state in context.infection.infected],
        "state": [encode_ratio(ring, ring(state[symbol])) for symbol in states],
        "F": [[encode_ratio(ring, entry) for entry in row] for row in f],
    }


@once
def threshold(context: Context) -> Threshold | None:
    stored = _stored_threshold(context)
    return Threshold.read(context.system, stored) if stored else None


def disease_names(context: Context) -> dict[str, list[str]]:
    return {d.name: [state.name for state in d.compartments] for d in context.infection.diseases}


@once
def provisos(context: Context) -> list[Expr]:
    """What R0 needs in order to be defined, beyond the ranges: each is positive."""

    def find() -> list[Expr]:
        found, written = threshold(context), notation(context)
        facts = [context.system.ring.expression(fact) for fact in found.provisos] if found else []
        return [written.full(written.names.write(written.ring(fact))) for fact in facts]

    return context.attempt(1, find) or []
