"""The right formula, to stand beside a false one."""

from __future__ import annotations

from collections.abc import Sequence

from flint import arb
from sympy import Expr, Mul, Symbol, Tuple

from epiproof.algebra.calculus import sign
from epiproof.analysis.claims.assertions import Probe, differ
from epiproof.analysis.context import Context
from epiproof.analysis.notation import notation
from epiproof.analysis.theorems.question import in_parameters, r0_symbols
from epiproof.analysis.theorems.routh import Linearised
from epiproof.text.formulas.written import in_order


def _spelt_out(context: Context, expression: Expr) -> Expr:
    """R0 stays, as the author's own formulas would have it."""
    written = notation(context)
    kept = {symbol: Symbol(f" {symbol.name}") for symbol in written.defined if symbol.name.startswith("R0")}
    return written.full(expression.xreplace(kept)).xreplace({hidden: symbol for symbol, hidden in kept.items()})


def value(context: Context, subject: Expr, equilibrium: str | None) -> Expr | None:
    if subject in r0_symbols(context):
        return context.attempt(0.1, lambda: in_parameters(context, subject))

    def find() -> Expr | None:
        found = Linearised.at(context, equilibrium) if equilibrium else None
        if found is None or not found.cell.steps or not subject.has(*context.model.states):
            return None
        return _spelt_out(context, found.write(found.cell.value(found.cell.ring(in_parameters(context, subject)))))

    return context.attempt(1, find)


def eigenvalues(context: Context, equilibrium: str) -> Expr | None:
    """Those that linear factors give."""

    def find() -> Expr | None:
        found = Linearised.at(context, equilibrium)
        roots = [_spelt_out(context, found.write(-f[1])) for f in found.factors() if len(f) == 2] if found else []
        return Tuple(*roots) if roots else None

    return context.attempt(1.5, find)


def factor(context: Context, equilibrium: str, variable: Symbol, degree: int) -> Expr | None:
    def find() -> Expr | None:
        found = Linearised.at(context, equilibrium)
        same = [f for f in found.factors() if len(f) == degree + 1] if found else []
        if found is None or len(same) != 1:
            return None
        return in_order(
            Mul(_spelt_out(context, found.write(c)), variable ** (degree - k)) for k, c in enumerate(same[0])
        )

    return context.attempt(1.5, find)


def unsatisfied(context: Context, claimed: Sequence[Expr], probe: Probe, slack: Sequence[Expr] = ()) -> list[Symbol]:
    """The compartments whose rate of change is not zero at the claimed point, within the `slack` of its digits."""
    states = context.model.states
    widths = [arb(0, probe.value(width)) if width else 0 for width in slack or [0] * len(states)]
    at = Probe(probe.instance, {s: probe.value(c) + width for s, c, width in zip(states, claimed, widths, strict=True)})
    terms = {
        state: [at.value(piece.signed) for piece in context.pieces if piece.compartment == state] for state in states
    }
    return [state for state in states if differ(terms[state]) and sign(sum(terms[state]))]
