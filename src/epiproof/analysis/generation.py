"""The split of the infected equations into new infections and transitions, and R0 in numbers."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from flint import arb, arb_mat, ctx, fmpq, fmpq_mat
from sympy import Add, Expr, Mul, Pow, S, Symbol

from epiproof.algebra import calculus, spectrum
from epiproof.algebra.calculus import Point, sign
from epiproof.algebra.matrices import submatrix
from epiproof.algebra.roots import PRECISION
from epiproof.analysis.context import Context, Values, once
from epiproof.analysis.disease_free import given_state
from epiproof.analysis.pieces import Piece
from epiproof.analysis.steady import State
from epiproof.model.model import Disease

Numbers = list[list[Any]]


@dataclass(frozen=True)
class Split:
    """The infected obey x' = gains - transitions. `f` and `v` are their Jacobians, at any state."""

    new: frozenset[Piece]
    gains: tuple[Expr, ...]
    transitions: tuple[Expr, ...]
    f: list[list[Expr]]
    v: list[list[Expr]]


@dataclass(frozen=True)
class Generation:
    """At given values; exact numbers or balls."""

    matrix: Numbers
    radii: list[Any]  # one for each core of the infection
    r0: Any


def split_by(context: Context, new: Collection[Piece], infected: Sequence[Symbol] = ()) -> Split:
    infected, model = infected or context.infection.infected, context.model
    members: dict[tuple[Symbol, int], list[Piece]] = defaultdict(list)
    for piece in context.pieces:
        members[piece.compartment, id(piece.term)] += [piece] * (piece.compartment in infected)
    sides: dict[tuple[Symbol, bool], list[Expr]] = defaultdict(list)
    for (compartment, _), pieces in members.items():
        if len({piece in new for piece in pieces}) == 1:
            sides[compartment, pieces[0] in new].append(pieces[0].term.expression)
            continue
        for piece in pieces:
            sides[compartment, piece in new].append(piece.signed)
    gains = tuple(Add(*sides[state, True]) for state in infected)
    transitions = tuple(Add(*(_negated(term) for term in sides[state, False])) for state in infected)
    f, v = (calculus.jacobian(list(map(model.expand, side)), infected) for side in (gains, transitions))
    return Split(frozenset(new), gains, transitions, f, v)


def _negated(term: Expr) -> Expr:
    return Mul(-1, *Mul.make_args(term))


@once
def split(context: Context) -> Split:
    """Births into the infected count as new infections only if, as transitions, they would keep V from being stable."""
    first, state = split_by(context, context.infection.new), given_state(context)
    if state is None or context.model.new_infections or generation(context, first, context.model.values, state):
        return first
    infected = context.infection.infected
    gains = (piece for piece in context.pieces if piece.is_gain and piece.compartment in infected)
    second = split_by(context, first.new | {p for p in gains if context.matching.source(p) not in infected})
    return second if generation(context, second, context.model.values, state) else first


def at_state(expression: Expr, state: Mapping[Symbol, Expr], values: Values) -> Expr:
    """A power of zero, as in I^(p - 1), is settled by the given exponent."""
    found = expression.xreplace(state)
    return found.xreplace({p: S.Zero ** p.exp.xreplace(values) for p in found.atoms(Pow) if p.base == 0})


def generation(context: Context, chosen: Split, values: Values, state: State) -> Generation | None:
    """None unless F has no negative entry and V is a non-singular M-matrix."""
    with ctx.workprec(PRECISION):
        point = Point({**context.completed(values), **state})
        f, v = ([[point(entry) for entry in row] for row in matrix] for matrix in (chosen.f, chosen.v))
        entries = [entry for row in (*f, *v) for entry in row]
        if not all(arb(entry).is_finite() for entry in entries):
            return None
        kind = fmpq_mat if all(isinstance(entry, fmpq) for entry in entries) else arb_mat
        try:
            inverse = kind(v).inv()
        except ZeroDivisionError:
            return None
        cores = [places(context, core) for core in context.infection.cores]
        beside = [[-entry if i != j else 0 for j, entry in enumerate(row)] for i, row in enumerate(v)]
        signs = (
            sign(e) for m in (f, beside, inverse.tolist()) for core in cores for row in submatrix(m, core) for e in row
        )
        if -1 in signs or any(sign(row[i]) != 1 for i, row in enumerate(inverse.tolist())):
            return None
        matrix = (kind(f) * inverse).tolist()
        radii = [_radius(submatrix(matrix, core)) for core in cores]
        return Generation(matrix, radii, largest(radii))


def _radius(matrix: Numbers) -> Any:
    # A ball that holds zero here is the rounding error of an entry that is zero by structure.
    return spectrum.spectral_radius([[entry if sign(entry) else fmpq(0) for entry in row] for row in matrix])


def largest(radii: Sequence[Any]) -> Any:
    return spectrum.spectral_radius(
        [[r if i == j else fmpq(0) for j in range(len(radii))] for i, r in enumerate(radii)]
    )


def places(context: Context, core: Sequence[Symbol]) -> list[int]:
    return [context.infection.infected.index(state) for state in core]


def cores_of(context: Context, disease: Disease) -> list[int]:
    """The cycles of transmission that are this disease's own, rather than those of one that spills over into it."""
    cores = context.infection.cores
    if not context.model.diseases and len(cores) == len(context.infection.diseases):
        return [context.infection.diseases.index(disease)]
    return [place for place, core in enumerate(cores) if not set(core).isdisjoint(disease.compartments)]
