"""The non-negative states at which the model is at rest, for given values."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from flint import arb, ctx, fmpq
from sympy import Expr, S, Symbol

from epiproof.algebra import spectrum
from epiproof.algebra.calculus import Point, as_float, sign
from epiproof.algebra.elimination import Branch
from epiproof.algebra.faces import row_of
from epiproof.algebra.ring import NotRational, Ring
from epiproof.algebra.roots import PRECISION, positive_solutions
from epiproof.analysis import newton
from epiproof.analysis.context import Context, Values
from epiproof.analysis.faces import FaceSearch
from epiproof.analysis.forces import formulate
from epiproof.analysis.totals import Weights, total

State: TypeAlias = dict[Symbol, Any]  # each value exact, or a ball
Totals: TypeAlias = Sequence[tuple[Weights, Expr]]  # each with its level

_MOST_EXACT = 26  # compartments


@dataclass
class Steady:
    states: list[State] = field(default_factory=list)
    continua: list[frozenset[Symbol]] = field(default_factory=list)  # faces with equilibria that are not isolated
    possible_continua: list[frozenset[Symbol]] = field(default_factory=list)
    complete: bool = True


def steady_states(
    context: Context, values: Values, totals: Totals, zero: Collection[Symbol] = (), *, diseased: bool = False
) -> Steady:
    """Exactly, face by face; by a numerical search on the faces where that is not possible.

    The compartments in `zero` are empty. If `diseased`, some infected compartment is not.
    """
    search = FaceSearch(context, zero, diseased)
    with ctx.workprec(PRECISION):
        small = len(context.model.states) - len(zero) <= _MOST_EXACT * context.effort**0.5
        prepared = context.attempt(1.5, lambda: _Exact(context, values, totals, search)) if small else None
        found = Steady()
        searched: list[frozenset[Symbol]] = []
        for face in prepared.faces if prepared else newton.likely_faces(search, values, totals):
            if not (prepared and len(searched) < 2 and context.attempt(3, prepared.solve, face, found)):
                searched.append(face)
        if prepared and prepared.ring.has_rounded:
            _enclose_again(context, values, totals, found)
        if searched or not prepared:
            found.complete = False
            found.states += newton.search(context, values, totals, searched, found.continua)
    return found


def _enclose_again(context: Context, values: Values, totals: Totals, found: Steady) -> None:
    """Solutions for a rounded constant, such as exp(-1), are only guesses at those for the true one."""
    guesses = ({symbol: as_float(value) for symbol, value in state.items()} for state in found.states)
    balls = [newton.enclosed(context, context.completed(values), totals, guess) for guess in guesses]
    found.complete &= None not in balls
    found.states = [ball for ball in balls if ball is not None]


class _Exact:
    def __init__(self, context: Context, values: Values, totals: Totals, search: FaceSearch) -> None:
        self.context, self.states = context, context.model.states
        self.ring = ring = Ring(2 * len(self.states) + 8, context.completed(values))
        variables = [ring.index(state) for state in search.order]
        zeros = dict.fromkeys(search.zero, S.Zero)
        self.rates = [ring(rate.xreplace(zeros)) for rate in context.model.rates]
        self.totals = [ring(total(weights) - level) for weights, level in totals]
        if not all(atom.is_Symbol for atom in ring.atoms):
            raise NotRational
        rows = [row_of(equation.num, variables) for equation in (*self.rates, *self.totals)]
        self.faces = list(search.faces(rows, [row_of(rate.den, variables) for rate in self.rates]))

    def solve(self, face: frozenset[Symbol], found: Steady) -> bool:
        ring, one = self.ring, self.ring.one.num
        absent = [ring.index(state) for state in self.states if state not in face]
        denominators = [rate.den.subs(dict.fromkeys(absent, 0)) if absent else rate.den for rate in self.rates]
        formulation = formulate(self.context, ring, face)
        equations = [*formulation.equations(ring), *(level.at_zero(absent) for level in self.totals)]
        unknowns = (*(ring.index(state) for state in self.states if state in face), *formulation.forces)
        system = Branch(tuple(e.num for e in equations), unknowns, (one, *denominators, *(e.den for e in equations)))
        solutions = positive_solutions(system, formulation.last, [ring.index(state) for state in self.states])
        states = [{s: point.get(ring.index(s), fmpq(0)) for s in self.states} for point in solutions.points]
        found.states += [state for i, state in enumerate(states) if not any(may_be_same(state, s) for s in states[:i])]
        found.continua += [face] * solutions.continuum
        found.possible_continua += [face] * solutions.underdetermined
        found.complete &= solutions.complete
        return True


def may_be_same(first: State, second: State) -> bool:
    return all(arb(first[state]).overlaps(arb(second[state])) for state in first)


def is_certain(state: State) -> bool:
    """A ball of no width is a floating-point guess that could not be enclosed."""
    return all(isinstance(value, fmpq) or value.rad() > 0 for value in state.values())


def support(state: Mapping[Symbol, Any]) -> frozenset[Symbol]:
    return frozenset(symbol for symbol, value in state.items() if sign(value) != 0)


def linearisation(
    context: Context, values: Values, state: State, laws: Sequence[Weights], among: Sequence[Symbol] | None = None
) -> list[list[Any]]:
    """The Jacobian of the compartments `among`, with one of each conserved total written through the others."""
    states = context.model.states
    point, place = Point({**context.completed(values), **state}), {state: i for i, state in enumerate(states)}
    dependent = {next(iter(law)): law for law in laws}
    kept = [state for state in among or states if state not in dependent]

    def entry(row: Symbol, column: Symbol) -> Any:
        value = point(context.slopes[place[row]][place[column]])
        for first, law in dependent.items():
            if column in law:
                value = value - point(context.slopes[place[row]][place[first]]) * fmpq(law[column], law[first])
        return value

    with ctx.workprec(PRECISION):
        return [[entry(row, column) for column in kept] for row in kept]


def eigenvalues(matrix: Sequence[Sequence[Any]]) -> list[complex] | None:
    """None where the model has no derivative."""
    with ctx.workprec(PRECISION):
        return spectrum.eigenvalues(matrix) if all(arb(e).is_finite() for row in matrix for e in row) else None
