"""Global stability of the endemic equilibrium: finds the weights of a Volterra-type Lyapunov function."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from sympy import Add, Derivative, Expr, Mul, Symbol, log

from epiproof.algebra import matrices
from epiproof.algebra.abbreviation import Abbreviations
from epiproof.algebra.graphs import reachable
from epiproof.algebra.ring import Ratio
from epiproof.analysis.context import Context, once
from epiproof.analysis.naming import starred
from epiproof.analysis.results import ENDEMIC, Verdict
from epiproof.analysis.theorems.proving import Proved, prove_anyhow
from epiproof.analysis.theorems.question import Answer, Question
from epiproof.analysis.totals import total
from epiproof.checker import invariance, lyapunov, theorems
from epiproof.checker.encoding import decode_ratio, encode_ratio
from epiproof.model.model import TIME
from epiproof.text.document import Block, Equation, Paragraph
from epiproof.text.formulas.written import chain, in_order
from epiproof.text.messages import msg


def frozen_rates(context: Context) -> list[Ratio]:
    """With each conserved total, where it stands whole, replaced by its level."""
    levels = {total(weights): law.level for weights, law in zip(context.conserved, context.laws, strict=True)}
    return [context.system.ring(rate.xreplace(levels)) for rate in context.model.rates]


def by_lyapunov(question: Question) -> Answer | None:
    context = question.context
    key = by_lyapunov, tuple(question.conditions), question.equilibrium, bool(question.theorem)
    if key not in context.cache:
        plans = context.attempt(1, lambda: _plans(context)) if question.equilibrium == ENDEMIC else None
        proofs = (prove_anyhow(question, 1.5, theorems.globally_stable, plan) for plan in plans or ())
        proved = next(filter(None, proofs), None)
        context.cache[key] = proved and _answer(context, proved)
    return context.cache[key]


@once
def _plans(context: Context) -> list[dict[str, Any]]:
    system, rates = context.system, frozen_rates(context)
    ring = system.ring
    if not system.is_rational or not all(invariance.is_polynomial(system, rate) for rate in rates):
        return []
    uses = {i: [j for j, v in enumerate(system.variables) if v in rate.variables()] for i, rate in enumerate(rates)}
    core = sorted(reachable(uses, [system.states.index(state) for state in context.infection.infected]))
    return [
        {
            "core": [system.states[place].name for place in core],
            "rates": [encode_ratio(ring, rate) for rate in rates],
            "weights": [encode_ratio(ring, weight) for weight in weights],
        }
        for weights in _weights(context, lyapunov.fluxes(system, rates, core), core)
    ]


def _weights(context: Context, terms: lyapunov.Fluxes, core: list[int]) -> Iterator[list[Ratio]]:
    """A monomial that is gained somewhere must cancel, unless it is a susceptible class, which births balance.

    At an equilibrium one of these conditions follows from the others, so one is left out.
    """
    states, zero = [context.model.states[place] for place in core], context.system.ring.zero
    table = lyapunov.contributions(terms)
    spared = {tuple(int(other == state) for other in states) for state in context.infection.susceptible}
    wanted = [powers for powers, row in table.items() if min(powers) >= 0 and len(row) > 1 and powers not in spared]
    options = [powers for powers in wanted if sum(powers) == 1]
    transmitting = {state for piece in context.infection.new for state in piece.drivers}
    for dropped in sorted(options, key=lambda powers: states[powers.index(1)] not in transmitting)[:2]:
        rows = [[table[powers].get(i, zero) for i in range(len(core))] for powers in wanted if powers != dropped]
        found = matrices.nullspace(rows) if rows else []
        if len(found) == 1 and all(found[0]):
            yield [weight / found[0][0] for weight in found[0]]


def _answer(context: Context, proved: Proved) -> Answer:
    reason = msg("A Lyapunov function of Volterra's type decreases along solutions, and LaSalle's principle applies.")
    references = ("korobeinikov-2004", "shuai-driessche-2013", "lasalle-1976")
    steps = context.attempt(1, lambda: _steps(context, proved)) or []
    return Answer(Verdict.HOLDS, reason, tuple(steps), None, references, proved.certificate)


def _steps(context: Context, proved: Proved) -> list[Block]:
    system, writer = context.system, Abbreviations(context.system.ring)
    core = system.places(proved.plan["core"])
    states, stars = [system.states[place] for place in core], {state: starred(state) for state in system.states}
    weights = [decode_ratio(system.ring, weight) for weight in proved.plan["weights"]]
    letters = [context.namer.once(f"c{number + 1}") for number in range(len(core))]
    function = context.namer.once("L")
    parts = (Mul(c, x - stars[x] - stars[x] * log(x / stars[x])) for c, x in zip(letters, states, strict=True))
    leaf = max(proved.leaves, key=lambda leaf: len(leaf.needs))
    terms: list[Expr] = []
    for powers, row in lyapunov.contributions(lyapunov.fluxes(system, frozen_rates(context), core)).items():
        coefficient = matrices.dot([weights[i] for i in row], list(row.values()))
        if leaf.cell.value(coefficient):
            monomial = Mul(*((x / stars[x]) ** power for x, power in zip(states, powers, strict=True)))
            terms.append(
                Mul(writer.write(-coefficient).xreplace(stars), Add(1, -monomial, log(monomial)), evaluate=False)
            )
    steps: list[Block] = [
        Paragraph(msg("On positive states, take")),
        Equation(function, in_order(parts)),
        *(Equation(c, writer.write(weight).xreplace(stars)) for c, weight in zip(letters, weights, strict=True)),
        Paragraph(
            msg(
                "It is 0 at the equilibrium, positive elsewhere, and grows without limit toward the boundary and "
                "toward infinity, so its sublevel sets are compact. By the equilibrium equations,"
            )
        ),
        Equation(Derivative(function, TIME), in_order(terms)),
        Paragraph(
            msg(
                "No coefficient is negative at the equilibrium, and {inequality} with equality only at 1. So the "
                "function never rises, and its sublevel sets are invariant. A solution along which it stays constant "
                "keeps each of these quotients at 1, and the equations then leave only the equilibrium itself.",
                inequality=chain(1 - Symbol("z") + log(Symbol("z")), "≤", 0),
            )
        ),
    ]
    if rest := [state for state in system.states if state not in states]:
        steps.append(Paragraph(msg("The equations of {rest} are linear and stable, so they follow.", rest=rest)))
    return steps
