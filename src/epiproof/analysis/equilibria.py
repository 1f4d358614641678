"""Every isolated non-negative equilibrium at given values, with its name, eigenvalues and type."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import Any, Literal

from sympy import Symbol

from epiproof.algebra.calculus import as_float
from epiproof.analysis.context import Context, Values
from epiproof.analysis.disease_free import healthy_totals
from epiproof.analysis.preparation import prepare
from epiproof.analysis.results import DISEASE_FREE, ENDEMIC, Equilibrium, Stability
from epiproof.analysis.steady import State, Steady, Totals, eigenvalues, linearisation, steady_states, support
from epiproof.analysis.totals import balances, conservation_laws
from epiproof.model.model import Model
from epiproof.model.values import require_values

EXTINCT = "extinct"
Kind = Literal["node", "focus", "saddle", "saddle-focus", "non-hyperbolic"]


def equilibria(model: Model) -> tuple[tuple[Equilibrium, ...], bool]:
    """The equilibria at the model's values, and whether the list is certified to be complete."""
    require_values(model)
    context = prepare(model)[0]
    found = isolated_states(context, context.model.values)
    return tuple(described(context, context.model.values, state) for state in found.states), found.complete


def totals_at(context: Context, values: Values) -> Totals:
    """Particular values can conserve more than the equations do in general."""
    key = totals_at, frozenset(values.items())
    if key not in context.cache:
        context.cache[key] = _totals_at(context, values)
    return context.cache[key]


def _totals_at(context: Context, values: Values) -> Totals:
    laws = conservation_laws(context.model.states, balances(context.pieces, values=context.completed(values)))
    laws = context.conserved if len(laws) == len(context.conserved) else laws
    return [(law, context.levels.of(law)) for law in laws]


def isolated_states(context: Context, values: Values) -> Steady:
    totals = totals_at(context, values)
    # Where more is conserved without disease than with it, no disease-free state is isolated.
    drifting = (
        bool(context.infection.infected) and not context.infection.leak and len(healthy_totals(context)) > len(totals)
    )
    found = steady_states(context, values, totals, diseased=drifting)
    found.continua += [frozenset(context.model.states).difference(context.infection.infected)] * drifting

    def is_isolated(state: State) -> bool:
        if not any(support(state) <= face for face in found.continua):
            return True
        return 0 not in (eigenvalues(linearisation(context, values, state, [law for law, _ in totals])) or [0])

    def rank(state: State) -> tuple[Any, ...]:
        infected = [as_float(state[symbol]) for symbol in context.infection.infected]
        return len(present_diseases(context, support(state))), sum(infected), -len(support(state))

    isolated = sorted(filter(is_isolated, found.states), key=rank)
    # A state with a zero eigenvalue at the edge of a continuum's face is very likely, but not surely, part of it.
    found.complete &= len(isolated) == len(found.states)
    found.states = isolated
    return found


def present_diseases(context: Context, face: Collection[Symbol]) -> list[str]:
    return [d.name for d in context.infection.diseases if any(state in face for state in d.compartments)]


def name_of_face(context: Context, face: Collection[Symbol]) -> str:
    present = present_diseases(context, face)
    if not present:
        return DISEASE_FREE if face or not context.infection.susceptible else EXTINCT
    return ENDEMIC if len(present) == len(context.infection.diseases) else f"{'+'.join(present)}-only"


def described(context: Context, values: Values, state: State) -> Equilibrium:
    laws = [law for law, _ in totals_at(context, values)]
    roots = eigenvalues(linearisation(context, values, state, laws))
    stability, kind = _classified(roots)
    jacobian = tuple(tuple(map(as_float, row)) for row in linearisation(context, values, state, ()))
    numbers = {symbol.name: as_float(value) for symbol, value in state.items()}
    return Equilibrium(name_of_face(context, support(state)), numbers, stability, kind, tuple(roots or ()), jacobian)


def _classified(roots: Sequence[complex] | None) -> tuple[Stability, Kind]:
    if roots is None:
        return "marginal", "non-hyperbolic"
    signs = {(root.real > 0) - (root.real < 0) for root in roots}
    stability: Stability = "unstable" if 1 in signs else "marginal" if 0 in signs else "stable"
    spirals = any(root.imag for root in roots)
    if 0 in signs:
        return stability, "non-hyperbolic"
    if len(signs) == 2:
        return stability, "saddle-focus" if spirals else "saddle"
    return stability, "focus" if spirals else "node"
