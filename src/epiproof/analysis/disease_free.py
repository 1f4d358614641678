"""The disease-free equilibrium to which R0 belongs, in numbers and in symbols, or why there is none."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import islice

from flint import arb, ctx
from sympy import Expr, S, Symbol, sqrt

from epiproof.algebra import polynomials as polys
from epiproof.algebra.calculus import Point, as_float
from epiproof.algebra.ring import Ratio
from epiproof.analysis.context import MOST_SYMBOLIC, Context, Values, once
from epiproof.analysis.notation import notation
from epiproof.analysis.reduction import Reduction, reductions
from epiproof.analysis.steady import State, Totals, eigenvalues, linearisation, steady_states, support
from epiproof.analysis.totals import balances, conservation_laws
from epiproof.text.messages import Message, joined, msg


@dataclass(frozen=True)
class DiseaseFree:
    face: tuple[Symbol, ...]  # its positive compartments
    rational: dict[Symbol, Ratio] | None  # in the ring of the notation, where it is rational in the parameters
    formulas: dict[Symbol, Expr] | None  # abbreviated; with a square root, through the value of one compartment


@once
def healthy_totals(context: Context) -> Totals:
    """What is conserved while there is no disease, and at which level."""
    infected = context.infection.infected
    healthy = [state for state in context.model.states if state not in infected]
    laws = conservation_laws(healthy, balances(context.pieces, infected))
    return [(law, context.levels.before_infection(law)) for law in laws]


def state_at(context: Context, values: Values) -> State | None:
    """Of several, the one that is stable without disease; an empty population is none."""
    infected, totals = context.infection.infected, healthy_totals(context)
    healthy = [state for state in context.model.states if state not in infected]
    found = steady_states(context, values, totals, zero=infected).states

    def rank(state: State) -> tuple[bool, int, float]:
        roots = (
            eigenvalues(linearisation(context, values, state, [law for law, _ in totals], healthy)) if healthy else []
        )
        hosts = support(state) & context.infection.susceptible
        return (
            roots is not None and all(root.real <= 0 for root in roots),
            len(hosts),
            sum(as_float(state[host]) for host in hosts),
        )

    return max(
        (state for state in found if support(state) or not context.infection.susceptible), key=rank, default=None
    )


def given_state(context: Context) -> State | None:
    """At the model's own values."""
    key = state_at, "given"
    if key not in context.cache:
        context.cache[key] = state_at(context, context.model.values) if context.has_values else None
    return context.cache[key]


@once
def disease_free(context: Context) -> DiseaseFree | Message:
    infection = context.infection
    if not infection.infected:
        return msg("No flow of the model is an infection. If one is, name the infected with a line 'infected: E, I'.")
    if infection.leak:
        links = [msg("{name} receives {rate}", name=p.compartment, rate=p.rate) for p in infection.leak]
        return msg("Infection enters even when nobody is infected: {chain}.", chain=joined(*links, separator="; "))
    for values in islice(context.typical_values(), 12):
        state = given_state(context) if values == context.model.values else state_at(context, values)
        if state is not None and (not context.has_values or given_state(context) is not None):
            face = tuple(symbol for symbol in context.model.states if symbol in support(state))
            small = len(context.model.states) <= MOST_SYMBOLIC
            found = context.attempt(1, _in_symbols, context, face, values, state) if small else None
            return found or DiseaseFree(face, None, None)
    return msg("Without disease the population is never at rest: it grows without limit or dies out.")


def _in_symbols(context: Context, face: tuple[Symbol, ...], values: Values, state: State) -> DiseaseFree | None:
    written = notation(context)
    for reduction in reductions(context, face, healthy_totals(context)):
        if not reduction.unknowns:
            formulas = {symbol: written.write(ratio) for symbol, ratio in reduction.state.items()}
            if _agrees(context, formulas, values, state):
                return DiseaseFree(face, reduction.state, formulas)
        for formulas in _with_square_roots(context, reduction):
            if _agrees(context, formulas, values, state):
                return DiseaseFree(face, None, formulas)
    return None


def _with_square_roots(context: Context, reduction: Reduction) -> list[dict[Symbol, Expr]]:
    written = notation(context)
    if len(reduction.unknowns) != 1 or [polys.degree(e, reduction.unknowns[0]) for e in reduction.equations] != [2]:
        return []
    unknown = written.ring.atoms[reduction.unknowns[0]]
    c, b, a = map(written.ring.ratio, polys.coefficients(reduction.equations[0], reduction.unknowns[0]))
    a, b, c = (a, b, c) if written.sign(a.num) != -1 else (-a, -b, -c)
    root = sqrt(written.write(b * b) + written.write(-4 * a * c))
    solutions = ((written.write(-b) + side * root) / written.write(2 * a) for side in (S.One, S.NegativeOne))
    state = {symbol: written.write(ratio) for symbol, ratio in reduction.state.items()}
    return [{symbol: formula.xreplace({unknown: z}) for symbol, formula in state.items()} for z in solutions]


def _agrees(context: Context, formulas: dict[Symbol, Expr], values: Values, state: State) -> bool:
    point, written = Point(context.completed(values)), notation(context)
    with ctx.workprec(200):
        gaps = ((arb(point(written.full(formula))), arb(state[symbol])) for symbol, formula in formulas.items())
        return all(abs(found - known) <= abs(known) * 1e-9 for found, known in gaps)
