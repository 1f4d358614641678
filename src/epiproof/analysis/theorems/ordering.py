"""Finds an order of elimination that leaves one polynomial, for the proofs of existence and uniqueness."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from epiproof.algebra import polynomials as polys
from epiproof.algebra.elimination import Pivot, growth, pivots
from epiproof.algebra.polynomials import Poly
from epiproof.analysis.context import Context
from epiproof.analysis.forces import formulate
from epiproof.analysis.theorems.proving import Proved, discharge, prove
from epiproof.analysis.theorems.question import Question
from epiproof.checker import theorems
from epiproof.checker.cell import Cell
from epiproof.checker.encoding import encode_ratio, name_of
from epiproof.checker.theorems import Face, Schema
from epiproof.prover import charts


def by_elimination(question: Question, schema: Schema, powers: Sequence[int | None]) -> Proved | None:
    parts = question.context.attempt(4, _for_each_cell, question, schema, powers)
    return prove(question, 4, schema, {"cells": parts}) if parts else None


def _for_each_cell(question: Question, schema: Schema, powers: Sequence[int | None]) -> list[Any] | None:
    """The first plan that works on each cell of the parameters. One with no equilibrium needs none to be unique."""
    scope, parts = question.scope(), []
    for cell in scope.cells:
        faces = sorted((face for face, _ in scope.equilibria(cell)), key=len, reverse=True)
        orders = (plan for face in faces[:3] for plan in _plans(question.context, cell, face))
        for plan in ({**order, "power": power} for order in orders for power in powers):
            if question.context.attempt(
                1, discharge, question, schema(replace(scope, cells=[cell]), {"cells": [plan]})
            ):
                parts.append(plan)
                break
        else:
            if faces or schema is theorems.exists:
                return None
            parts.append({})
    return parts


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
            0.7, _order, context, leaf, equations, [u for u in unknowns if u != kept], formulation.last
        )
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
