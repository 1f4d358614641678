"""The equilibria of one face in symbols: each compartment in terms of as few unknowns as linear steps leave."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass

from sympy import Symbol

from epiproof.algebra.elimination import Branch, Eliminator
from epiproof.algebra.graphs import components
from epiproof.algebra.polynomials import Poly
from epiproof.algebra.ring import Ratio
from epiproof.analysis.context import Context
from epiproof.analysis.forces import formulate
from epiproof.analysis.notation import notation
from epiproof.analysis.steady import Totals
from epiproof.analysis.totals import total

_MOST_SPELT_OUT = 6  # compartments


@dataclass(frozen=True)
class Reduction:
    """In the ring of the analysis's notation."""

    state: dict[Symbol, Ratio]
    unknowns: tuple[int, ...]
    equations: tuple[Poly, ...]
    forces: dict[int, Ratio]


def reductions(context: Context, face: Collection[Symbol], totals: Totals) -> list[Reduction]:
    """For parameters in general position. Solutions with a compartment that is plainly negative are left out."""
    written, states = notation(context), context.model.states
    ring = written.ring
    formulation = formulate(context, ring, face, written.sign)
    absent = [ring.index(state) for state in states if state not in face]
    equations = [*formulation.equations(ring), *(ring(total(w) - level).at_zero(absent) for w, level in totals)]
    unknowns = (*(ring.index(state) for state in states if state in face), *formulation.forces)
    if len(face) > _MOST_SPELT_OUT:  # at the risk of missing a factor that would cancel
        equations[: len(states)] = _with_exits_named(context, formulation.rates, face)
    used = set().union(*(equation.variables() for equation in equations))
    if any(not ring.atoms[index].is_Symbol and ring.atoms[index].has(*states) for index in used):
        return []
    system = Branch(tuple(e.num for e in equations), unknowns, tuple(e.den for e in equations))
    found = []
    eliminator = Eliminator(formulation.last, written.sign, generic=True)
    for branch in eliminator.reduce(eliminator.begin(system, [ring.index(state) for state in states])):
        values = _back_substituted(branch)
        if all((written.sign(v.num) or 0) * (written.sign(v.den) or 0) >= 0 for v in values.values()):
            state = {s: values.get(ring.index(s), ring(s)) if s in face else ring.zero for s in states}
            found.append(Reduction(state, branch.unknowns, branch.equations, formulation.forces))
    return found


def _with_exits_named(context: Context, rates: list[Ratio], face: Collection[Symbol]) -> list[Ratio]:
    written = notation(context)
    return [
        rate + (written.exits[state] - written.exit_rate(written.exits[state])) * written.ring(state)
        if state in face and state in written.exits
        else rate
        for state, rate in zip(context.model.states, rates, strict=True)
    ]


def in_forces(context: Context, face: Collection[Symbol]) -> Reduction:
    """Each compartment from its own balance, in the forces and in those upstream. The rest keep their equations."""
    written, states = notation(context), context.model.states
    ring = written.ring
    formulation = formulate(context, ring, face, written.sign)
    rates = dict(zip(states, _with_exits_named(context, formulation.rates, face), strict=True))
    free = [state for state in face if ring.index(state) not in formulation.last]
    values = {state: ring(state) if state in face else ring.zero for state in states}
    for cycle in components({a: [b for b in free if ring.index(b) in rates[a].variables()] for a in free}):
        own = [ring.index(state) for state in cycle]
        system = Branch(tuple(rates[state].num for state in cycle), tuple(own))
        solved = _back_substituted(Eliminator(sign=written.sign, generic=True).begin(system, own))
        values |= {ring.atoms[variable]: value for variable, value in solved.items()}
    left = [state for state in face if not values[state] - ring(state)]
    unknowns = (*map(ring.index, left), *formulation.forces)
    return Reduction(values, unknowns, tuple(rates[state].num for state in left), formulation.forces)


def _back_substituted(branch: Branch) -> dict[int, Ratio]:
    values: dict[int, Ratio] = {}
    for variable, value in reversed(branch.solved):
        for other in sorted(value.variables() & values.keys()):
            value = value.substitute(other, values[other])
        values[variable] = value
    return values
