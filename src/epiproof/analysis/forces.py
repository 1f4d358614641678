"""The equilibrium equations with each force of infection as an unknown of its own, which leaves most of them linear."""

from __future__ import annotations

from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import dataclass
from functools import reduce

from sympy import Add, Expr, Mul, S, Symbol

from epiproof.algebra import polynomials as polys
from epiproof.algebra.polynomials import Poly
from epiproof.algebra.ring import NotRational, Ratio, Ring
from epiproof.analysis.context import Context
from epiproof.analysis.pieces import summands, vanishes
from epiproof.model.model import Flow, Model


@dataclass(frozen=True)
class Formulation:
    rates: list[Ratio]  # of each compartment, in the forces
    forces: dict[int, Ratio]  # the variable of each force, and its meaning
    last: set[int]  # the unknowns that are best left to the end

    def equations(self, ring: Ring) -> list[Ratio]:
        return [*self.rates, *(ring.variable(force) - meaning for force, meaning in self.forces.items())]


def formulate(
    context: Context, ring: Ring, face: Collection[Symbol], sign: Callable[[Poly], int | None] = polys.manifest_sign
) -> Formulation:
    """On the face where only these compartments are positive."""
    model = context.model
    present = {ring.index(state) for state in face}
    absent = [ring.index(state) for state in model.states if state not in face]
    zeros = {} if context.is_rational else {state: S.Zero for state in model.states if state not in face}
    empty = frozenset(model.states).difference(face)

    def on_face(expression: Expr) -> Ratio:
        return ring(model.expand(expression).xreplace(zeros)).at_zero(absent)

    rates = [ring.zero if vanishes(model.expand(flow.rate), empty) else on_face(flow.rate) for flow in context.flows]
    pressures = {}  # for each nonlinear flow, the part of its rate per head that depends on the state
    for place, (flow, rate) in enumerate(zip(context.flows, rates, strict=True)):
        if flow.source in face and len(rate.variables() & present) > 1:
            pressures[place] = (rate - on_face(_linear_part(model, flow))) / ring(flow.source)
    forces: dict[int, Ratio] = {}
    last: set[int] = set()
    for group in _proportional(pressures, present):
        used = pressures[group[0]].variables() & present
        name, force = _named(context, on_face, [pressures[place] for place in group], present)
        if len(used) > 1 and sign(force.num) == sign(force.den) == 1:
            index = ring.index(name or context.namer.once(f"λ{len(forces) + 1}"))
            forces[index], used = force, {index}
            for place in group:
                rates[place] += (
                    ring(context.flows[place].source) * pressures[place] * (ring.variable(index) / force - 1)
                )
        last |= used
    net = dict.fromkeys(model.states, ring.zero)
    for flow, rate in zip(context.flows, rates, strict=True):
        if flow.source:
            net[flow.source] -= rate
        if flow.target:
            net[flow.target] += rate
    return Formulation(list(net.values()), forces, last)


def _linear_part(model: Model, flow: Flow) -> Expr:
    parts = (Mul(number, *factors) for number, factors in summands(model.expand(flow.rate), model.states))
    return Add(*(part for part in parts if not (part / flow.source).has(*model.states)))


def _proportional(pressures: dict[int, Ratio], present: set[int]) -> list[list[int]]:
    groups: list[list[int]] = []
    for place in (place for place, pressure in pressures.items() if pressure):
        same = (g for g in groups if present.isdisjoint((pressures[place] / pressures[g[0]]).variables()))
        if group := next(same, None):
            group.append(place)
        else:
            groups.append([place])
    return groups


def _named(
    context: Context, on_face: Callable[[Expr], Ratio], pressures: list[Ratio], present: set[int]
) -> tuple[Symbol | None, Ratio]:
    """The author's own definition, if there is one; else what the pressures have in common."""
    model = context.model
    for symbol, meaning in model.meanings.items():
        with suppress(NotRational, ZeroDivisionError):
            if (
                symbol not in context.levels.values
                and meaning.has(*model.states)
                and present.isdisjoint((pressures[0] / on_face(meaning)).variables())
            ):
                return symbol, on_face(meaning)
    return None, Ratio.reduced(reduce(polys.gcd, (p.num for p in pressures)), pressures[0].den)
