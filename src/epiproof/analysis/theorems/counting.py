"""How many equilibria of a kind there are: at least one, at most one, or none."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

from epiproof.algebra import polynomials as polys
from epiproof.algebra.elimination import Pivot, growth, pivots
from epiproof.algebra.polynomials import Poly
from epiproof.analysis.context import Context
from epiproof.analysis.disease_free import DiseaseFree, disease_free
from epiproof.analysis.forces import formulate
from epiproof.analysis.instance import Instance
from epiproof.analysis.results import DISEASE_FREE, Verdict
from epiproof.analysis.setting import threshold
from epiproof.analysis.steady import State
from epiproof.analysis.theorems import descartes, refuting
from epiproof.analysis.theorems.proving import Proved, discharge, never_exists, prove
from epiproof.analysis.theorems.question import Answer, Question
from epiproof.analysis.theorems.refuting import Case
from epiproof.analysis.theorems.wording import point, with_r0
from epiproof.checker import goals, theorems
from epiproof.checker.cell import Cell
from epiproof.checker.encoding import encode_ratio, name_of
from epiproof.checker.theorems import Face, Schema
from epiproof.prover import charts
from epiproof.text.messages import Message, joined, msg


def exists(question: Question) -> Answer:
    name = question.equilibrium or ""

    def fault(instance: Instance, state: State) -> Message | None:
        if instance.states(name) or not instance.has_all(name):
            return None
        return with_r0(instance, msg("The complete list of non-negative equilibria has none of this kind."))

    given = refuting.search(question, 3, fault, lambda: refuting.given_cases(question, whole=True))
    if not given and name == DISEASE_FREE and question.context.attempt(1, lambda: _has_formula(question)):
        return Answer(Verdict.HOLDS, msg("Its formula satisfies the equations and is never negative."))
    if not given and (proved := _by_elimination(question, theorems.exists, (None,))):
        reason = msg("The equilibrium equations reduce to one polynomial, which has a positive root.")
        return Answer(Verdict.HOLDS, reason, descartes.existence(question, proved), certificate=proved.certificate)
    example = (
        refuting.search(question, 2, fault, lambda: refuting.plain_cases(question, 24, whole=True, anywhere=True))
        or given
    )
    why = msg("The equilibrium equations did not reduce to one polynomial whose root is sure to give a positive state.")
    answer = refuting.refuted(example) if example else refuting.undecided(question, why)
    reason = disease_free(question.context)
    return (
        replace(answer, reason=joined(reason, answer.reason))
        if name == DISEASE_FREE and isinstance(reason, Message)
        else answer
    )


def _has_formula(question: Question) -> Proved | None:
    found = threshold(question.context) if isinstance(disease_free(question.context), DiseaseFree) else None
    if found is None or found.unknowns:
        return None
    return discharge(question, goals.everywhere(question.scope().cells, *found.state, strict=False))


def does_not_exist(question: Question) -> Answer:
    def fault(instance: Instance, state: State) -> Message | None:
        return with_r0(instance, msg("There is the equilibrium {state}.", state=point(state)))

    if never_exists(question):
        return Answer(Verdict.HOLDS, msg("The equilibrium equations and the conditions contradict each other."))
    example = refuting.search(question, 3, fault, *refuting.wherever_it_exists(question))
    why = msg("The equilibrium equations could not be shown to contradict the conditions.")
    return refuting.refuted(example) if example else refuting.undecided(question, why)


def at_most_one(question: Question) -> Answer:
    name = question.equilibrium or ""

    def fault(instance: Instance, state: State) -> Message | None:
        states = instance.all_named(name)
        finding = (
            msg("There are at least two: {first} and {second}.", first=point(states[0]), second=point(states[1]))
            if states[1:]
            else None
        )
        return finding and with_r0(instance, finding)

    example = refuting.search(question, 3, fault, lambda: refuting.given_cases(question, whole=True))
    if not example and (proved := _by_elimination(question, theorems.unique, (None, 0, 1, -1))):
        reason = msg("The equilibrium equations reduce to one polynomial, which has no more than one positive root.")
        return Answer(Verdict.HOLDS, reason, descartes.uniqueness(question, proved), certificate=proved.certificate)
    sources = (lambda: refuting.plain_cases(question, 12, whole=True), lambda: _with_saddle(question))
    example = example or refuting.search(question, 2.5, fault, *sources)
    why = msg("The equilibrium equations did not reduce to one polynomial with a single change of sign.")
    answer = refuting.refuted(example) if example else refuting.undecided(question, why)
    return replace(answer, steps=descartes.sign_cases(question))


def _with_saddle(question: Question) -> Iterator[Case]:
    """An equilibrium with an odd number of positive eigenvalues seldom comes alone."""
    from epiproof.prover.sampling import saddle

    system = question.context.system
    for at, cell in islice(question.cells(), 3):
        yield from refuting.hunted_cases(
            question, cell, saddle(refuting.jacobians(question.context, at), len(system.laws)), 75, whole=True
        )


def _by_elimination(question: Question, schema: Schema, powers: tuple[int | None, ...]) -> Proved | None:
    """Each cell of the parameters gets the first plan that works there."""

    def plan_all() -> list[Any] | None:
        scope, parts = question.scope(), []
        for cell in scope.cells:
            faces = sorted((face for face, _ in scope.equilibria(cell)), key=len, reverse=True)
            plans = (
                {**plan, "power": p}
                for face in faces[:3]
                for plan in _plans(question.context, cell, face)
                for p in powers
            )
            alone = replace(scope, cells=[cell])
            working = (
                plan
                for plan in plans
                if question.context.attempt(1, lambda p=plan, s=alone: discharge(question, schema(s, {"cells": [p]})))
            )  # type: ignore[misc]
            parts.append(next(working, None))
            if parts[-1] is None and (faces or schema is theorems.exists):
                return None
        return parts

    parts = question.context.attempt(4, plan_all)
    return prove(question, 4, schema, {"cells": parts}) if parts else None


def _plans(context: Context, cell: Cell, face: Face) -> Iterator[dict[str, Any]]:
    """Orders of elimination, one for each unknown that might be left to the end."""
    system, ring = context.system, context.system.ring
    system.require_rational()
    leaf = charts.start(cell, (), context.search.early).cell
    states = [system.states[place] for place in sorted(face)]
    formulation = formulate(context, ring, states, lambda p: leaf.sign(leaf.value(ring.ratio(p))))
    totals = system.equations_on(face)[len(system.states) :]
    definitions = formulation.equations(ring)[len(system.states) :]
    equations = [leaf.value(equation) for equation in (*formulation.rates, *totals, *definitions)]
    unknowns = [*map(ring.index, states), *formulation.forces]
    infected = [ring.index(state) for state in states if state in context.infection.infected]
    for kept in list(dict.fromkeys([*formulation.forces, *sorted(formulation.last), *infected, *unknowns]))[:4]:
        order = context.attempt(
            0.7, lambda k=kept: _order(context, leaf, equations, [u for u in unknowns if u != k], formulation.last)
        )  # type: ignore[misc]
        if order is not None:
            yield {
                "face": [state.name for state in states],
                "forces": {
                    name_of(ring, force): encode_ratio(ring, value) for force, value in formulation.forces.items()
                },
                "rates": [encode_ratio(ring, rate) for rate in formulation.rates],
                "order": [[place, name_of(ring, variable)] for place, variable in order],
            }


def _order(
    context: Context, cell: Cell, equations: list[Any], unknowns: list[int], last: set[int]
) -> list[tuple[int, int]] | None:
    """Greedily: plainly positive values first, and a compartment from its own equation where that will do."""
    ring, owners, order = cell.ring, context.system.variables, []

    def sign(polynomial: Poly) -> int | None:
        return cell.sign(ring.ratio(polynomial))

    def rank(pivot: Pivot) -> tuple[bool, bool, bool, int]:
        own = pivot.equation < len(owners) and owners[pivot.equation] == pivot.variable
        return {sign(pivot.slope), sign(pivot.rest)} != {1, -1}, pivot.variable in last, not own, gain(pivot)

    while unknowns:
        live = [
            polys.product((f for f, _ in polys.factors(e.num)[1] if not sign(f)), ring.one.num) if e else ring.one.num
            for e in equations
        ]
        gain = growth(live)
        best = min((p for p in pivots(live, unknowns) if sign(p.slope) or sign(p.rest)), key=rank, default=None)
        if best is None:
            return None
        order.append((best.equation, best.variable))
        equations = [equation.substitute(best.variable, best.value) for equation in equations]
        unknowns = [unknown for unknown in unknowns if unknown != best.variable]
    return order
