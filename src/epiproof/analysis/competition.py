"""Invasion numbers: can one disease spread where another is established?"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal

from flint import arb_mat, ctx
from sympy import Expr, S, Symbol

from epiproof.algebra import matrices, spectrum
from epiproof.algebra.calculus import Point
from epiproof.algebra.roots import PRECISION
from epiproof.analysis.context import Context
from epiproof.analysis.equilibria import name_of_face, totals_at
from epiproof.analysis.formulas import faces
from epiproof.analysis.generation import Split, at_state, split_by
from epiproof.analysis.naming import starred
from epiproof.analysis.narration import abbreviations
from epiproof.analysis.notation import notation
from epiproof.analysis.radius import radius_of
from epiproof.analysis.results import Competition, Invasion
from epiproof.analysis.steady import State, eigenvalues, linearisation, support
from epiproof.model.model import Disease
from epiproof.text.document import Block, Equation, Paragraph
from epiproof.text.messages import msg

Outcome = Literal["none-persists", "exclusion", "coexistence", "either-wins"]


def competition(context: Context, states: Sequence[State]) -> Competition | None:
    """`states` are the equilibria at the given values."""
    diseases = context.infection.diseases
    if len(diseases) < 2 or context.infection.leak:
        return None
    invasions: list[Invasion] = []
    steps: list[Block] = []
    for resident in diseases:
        name = f"{resident.name}-only"
        settled = [s for s in states if name_of_face(context, support(s)) == name and _is_settled(context, s)]
        face = max((f for f in faces(context) or () if name_of_face(context, f) == name), key=len, default=None)
        for invader in (disease for disease in diseases if disease != resident and (settled or face)):
            split = _invading(context, invader)
            value = _value(context, split, settled[-1]) if settled else None
            short = context.attempt(0.4, _formula, context, split, face) if face else None
            invasions.append(Invasion(invader.name, resident.name, value, short and notation(context).full(short)))
            steps += _told(context, invader, resident, short, value) if short else []
    if steps:
        steps.append(
            Paragraph(msg("A disease can invade, and the equilibrium is unstable, where its number exceeds 1."))
        )
    return Competition(tuple(invasions), _outcome(context, invasions, states), tuple(steps))


def _is_settled(context: Context, state: State) -> bool:
    """Stable while the absent diseases stay absent."""
    values, absent = context.model.values, set(context.infection.infected) - support(state)
    among = [symbol for symbol in context.model.states if symbol not in absent]
    laws = [law for law, _ in totals_at(context, values) if next(iter(law)) in among]
    return all(root.real < 0 for root in eigenvalues(linearisation(context, values, state, laws, among)) or [0j])


def _invading(context: Context, invader: Disease) -> Split:
    """Catching the disease is a new infection, also for one who has the other."""
    own = set(invader.compartments)
    gains = (p for p in context.pieces if p.is_gain and p.compartment in own and context.matching.source(p) not in own)
    new = {p for p in gains if p.drivers & own and p.drivers - own} | {
        p for p in context.infection.new if p.compartment in own
    }
    return split_by(context, {p for p in new if not p.drivers.isdisjoint(own)}, invader.compartments)


def _value(context: Context, split: Split, state: State) -> float | None:
    with ctx.workprec(PRECISION):
        point = Point({**context.completed(context.model.values), **state})
        f, v = (arb_mat([list(map(point, row)) for row in matrix]) for matrix in (split.f, split.v))
        try:
            return max(map(abs, spectrum.eigenvalues((f * v.inv()).mid().tolist())))
        except ZeroDivisionError:
            return None


def _formula(context: Context, split: Split, face: Sequence[Symbol]) -> Expr | None:
    written, model = notation(context), context.model
    absent = {state: S.Zero for state in model.states if state not in face}
    f, v = ([[written.ring(at_state(e, absent, model.values)) for e in row] for row in m] for m in (split.f, split.v))
    pattern = [[bool(a or b) for a, b in zip(*rows, strict=True)] for rows in zip(f, v, strict=True)]
    blocks = [block for block in matrices.blocks(pattern) if any(map(any, matrices.submatrix(f, block)))]
    if len(blocks) != 1:
        return None
    found = radius_of(
        written.ring, matrices.submatrix(f, blocks[0]), matrices.submatrix(v, blocks[0]), written.names.write
    )
    return found and found[0].xreplace({state: starred(state) for state in face})


def _told(context: Context, invader: Disease, resident: Disease, formula: Expr, value: float | None) -> list[Block]:
    sentence = msg(
        "Where only {resident} is present, the next-generation matrix of {invader} has the spectral radius",
        resident=resident.name,
        invader=invader.name,
    )
    symbol = Symbol(f"R[{invader.name}|{resident.name}]")
    return [Paragraph(sentence), Equation(symbol, formula, value), *abbreviations(context, [formula])]


def _outcome(context: Context, invasions: Sequence[Invasion], states: Sequence[State]) -> Outcome | None:
    if not context.has_values or len(context.infection.diseases) != 2:
        return None
    if not any(support(state) & set(context.infection.infected) for state in states):
        return "none-persists" if states else None
    values = [invasion.value for invasion in invasions if invasion.value is not None]
    if not values or any(abs(value - 1) < 1e-12 for value in values):
        return None
    if all(value > 1 for value in values):
        return "coexistence"
    return "either-wins" if len(values) == 2 and max(values) < 1 else "exclusion"
