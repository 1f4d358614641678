"""Conditions A1 to A5 of van den Driessche and Watmough (2002), under which R0 is the threshold."""

from __future__ import annotations

from collections.abc import Iterable

from sympy import Expr, Mul

from epiproof.algebra.calculus import Point, sign
from epiproof.analysis.context import Context
from epiproof.analysis.disease_free import given_state, healthy_totals
from epiproof.analysis.generation import Split
from epiproof.analysis.pieces import Piece, vanishes
from epiproof.analysis.results import Hypothesis, Verdict
from epiproof.analysis.signs import always
from epiproof.analysis.steady import eigenvalues, linearisation
from epiproof.text.messages import msg


def hypotheses(context: Context, split: Split) -> tuple[Hypothesis, ...]:
    infected = context.infection.infected
    own = [piece for piece in context.pieces if piece.compartment in infected]
    losses = [piece for piece in own if not piece.is_gain]
    return (
        Hypothesis(
            "A1", msg("No flow into or out of an infected compartment is negative."), _nonnegative(context, own)
        ),
        Hypothesis(
            "A2",
            msg("Nobody leaves an infected compartment that is empty."),
            _verdict(all(vanishes(p.shape, [p.compartment]) for p in losses if p not in split.new)),
        ),
        Hypothesis(
            "A3",
            msg("New infections enter only the infected compartments."),
            _verdict(all(piece.compartment in infected for piece in split.new)),
        ),
        Hypothesis(
            "A4",
            msg("A population that is free of the disease stays so."),
            _verdict(all(vanishes(piece.shape, infected) for piece in own)),
        ),
        _stable_without_infection(context),
    )


def _verdict(proved: bool) -> Verdict:
    return Verdict.HOLDS if proved else Verdict.UNDECIDED


def doubtful_factors(context: Context, pieces: Iterable[Piece]) -> list[Expr]:
    """Those that are not proved never to be negative."""
    factors = {f: None for piece in pieces for part in (piece.coefficient, piece.shape) for f in Mul.make_args(part)}
    return [factor for factor in factors if not always(context, factor, ">=")]


def _nonnegative(context: Context, pieces: list[Piece]) -> Verdict:
    doubtful = doubtful_factors(context, pieces)
    if doubtful and context.has_values:
        point = Point(context.model.values)
        if any(sign(point(factor)) == -1 for factor in doubtful if not factor.has(*context.model.states)):
            return Verdict.FAILS
    return _verdict(not doubtful)


def _stable_without_infection(context: Context) -> Hypothesis:
    """For all values, this is the theorem on the disease-free equilibrium."""
    statement = msg("Without new infections, the disease-free equilibrium is stable (at the given values).")
    state, infected = given_state(context), context.infection.infected
    healthy = [symbol for symbol in context.model.states if symbol not in infected]
    if state is None or not healthy:
        return Hypothesis("A5", statement, _verdict(state is not None))
    laws = [law for law, _ in healthy_totals(context)]
    roots = eigenvalues(linearisation(context, context.model.values, state, laws, healthy))
    if roots and roots[0].real > 0:
        return Hypothesis("A5", statement, Verdict.FAILS)
    if len(laws) > len(context.laws):
        statement = msg("Without new infections, infection dies out and the population stays where that leaves it.")
    return Hypothesis("A5", statement, _verdict(roots is not None and all(root.real < 0 for root in roots)))
