"""The basic reproduction number, by the method of van den Driessche and Watmough (2002)."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from sympy import Expr, Symbol

from epiproof.algebra.calculus import Point, as_float
from epiproof.analysis.context import MOST_SYMBOLIC, Context, once
from epiproof.analysis.disease_free import DiseaseFree, disease_free, given_state
from epiproof.analysis.generation import Generation, cores_of, generation, largest, split
from epiproof.analysis.hypotheses import hypotheses
from epiproof.analysis.notation import notation
from epiproof.analysis.preparation import prepare
from epiproof.analysis.radius import Radius, Symbolic, maximum
from epiproof.analysis.results import Part, ReproductionNumber
from epiproof.analysis.totals import populations
from epiproof.model.claims import reproduction_symbol
from epiproof.model.model import Model
from epiproof.text.messages import Message, msg


def reproduction_number(model: Model) -> ReproductionNumber | None:
    """The spectral radius of F V^-1 at the disease-free equilibrium; None if the model has no such equilibrium."""
    found = reproduction(prepare(model)[0])
    return found if isinstance(found, ReproductionNumber) else None


@once
def symbolic(context: Context) -> Symbolic | None:
    free = disease_free(context)
    if not isinstance(free, DiseaseFree) or len(context.model.states) > MOST_SYMBOLIC:
        return None
    return context.attempt(1, lambda: Symbolic(context, free, split(context)))


@once
def radii(context: Context) -> list[Radius | None]:
    """One for each cycle of transmission."""
    found = symbolic(context)
    if found is None or found.free.formulas is None:
        return [None] * len(context.infection.cores)
    return [context.attempt(1.5, found.radius, core) for core in context.infection.cores]


def symbol_of(context: Context, disease: str | None = None) -> Symbol:
    """R0 as formulas call it, which must differ from any compartment or parameter of that name."""
    if disease is not None and len(context.infection.diseases) > 1:
        return reproduction_symbol(disease)
    return context.namer.once("R0")


@once
def reproduction(context: Context) -> ReproductionNumber | Message:
    """Or why there is none."""
    free = disease_free(context)
    if isinstance(free, Message):
        return free
    state, chosen = given_state(context), split(context)
    numbers = state and generation(context, chosen, context.model.values, state)
    if state and not numbers:
        return msg(
            "The next-generation method does not apply: at the disease-free equilibrium a rate has no derivative, "
            "a new infection is negative, or infection does not end by itself (V is not a non-singular M-matrix)."
        )
    hosts = (
        members for members in populations(context.model, context.flows) if context.infection.susceptible & set(members)
    )
    absent = next((members for members in hosts if set(members).isdisjoint(free.face)), None)
    if absent and all(radius and radius.short == 0 for radius in radii(context)):
        return msg(
            "Without disease, the population of {names} is never at rest: it grows without limit or dies out.",
            names=absent,
        )
    found, everything = symbolic(context), range(len(context.infection.cores))
    whole = _part(context, "", everything, numbers or None)
    diseases = {
        d.name: _part(context, d.name, cores_of(context, d), numbers or None) for d in context.infection.diseases
    }
    routes = _routes(context) if whole.short is not None else ()
    shown = found and context.attempt(1, lambda: [found.shown(m) for m in (found.f, found.v)])
    matrix = found and shown and context.attempt(0.6, lambda: found.shown(found.next_generation()))
    if whole.short is None:
        context.left_out.append(msg("the formula of R0"))
    used = [part.short for part in (whole, *diseases.values(), *routes) if part.short is not None]
    where = notation(context).where([*used, *(shown or ()), *([] if matrix is None else [matrix])]) if found else ()
    _offer_to_formulas(context)
    return ReproductionNumber(
        value=whole.value,
        formula=whole.formula,
        short=whole.short,
        where=where,
        infected=context.infection.infected,
        state=free.formulas and {s: notation(context).full(formula) for s, formula in free.formulas.items()},
        at=state and {symbol.name: as_float(value) for symbol, value in state.items()},
        diseases=diseases,
        routes=routes,
        new_infections=chosen.gains,
        transitions=chosen.transitions,
        f=shown[0] if shown else None,
        v=shown[1] if shown else None,
        next_generation=matrix,
        next_generation_values=tuple(tuple(map(as_float, row)) for row in numbers.matrix) if numbers else None,
        hypotheses=hypotheses(context, chosen),
    )


def _part(context: Context, name: str, cores: Sequence[int], numbers: Generation | None) -> Part:
    own = [radii(context)[core] for core in cores]
    value = None if numbers is None else as_float(largest([numbers.radii[core] for core in cores]))
    if None in own or symbolic(context) is None:
        return Part(name, value, None, None)
    shorts = [radius.short for radius in own if radius]
    return Part(name, value, maximum([notation(context).full(short) for short in shorts]), maximum(shorts))


def _routes(context: Context) -> tuple[Part, ...]:
    only = radii(context)[0] if len(radii(context)) == 1 else None

    def part(state: Symbol, short: Expr) -> Part:
        formula = notation(context).full(short)
        return Part(state.name, value_of(context, formula), formula, short)

    return tuple(part(*route) for route in only.routes) if only else ()


def value_of(context: Context, formula: Expr) -> Any:
    """At the model's values, if it has them."""
    return as_float(Point(context.completed(context.model.values))(formula)) if context.has_values else None


def _offer_to_formulas(context: Context) -> None:
    for disease in context.infection.diseases:
        own = [radii(context)[core] for core in cores_of(context, disease)]
        if len(own) == 1 and own[0] and own[0].value is not None:
            arguments = symbol_of(context, disease.name), own[0].degree, own[0].value, own[0].short
            context.attempt(0.2, notation(context).write_through, *arguments)
