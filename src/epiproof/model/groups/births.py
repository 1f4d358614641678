"""Which terms are births, and so enter the first group only."""

from __future__ import annotations

from collections.abc import Sequence

from sympy import Add, Expr, Mul, Symbol

from epiproof.model.model import Model


def is_birth(model: Model, owner: Symbol, term: Expr, named: Sequence[Expr] | None) -> bool:
    """One that has the factors of a `named` birth.

    If none is named: a gain that no compartment loses, which is constant (Λ) or grows with its own compartment (μ N).
    """
    if named is not None:
        return any(_factors(birth) <= _factors(term) for birth in named)
    if term.as_coeff_Mul()[0] < 0 or any(-term == t.expression for c in model.compartments for t in c.terms):
        return False
    states = set(model.states)
    varying = [meaning for meaning in map(model.expand, _factors(term)) if meaning.free_symbols & states]
    return not varying or any(
        owner in Add.make_args(meaning) and states >= set(Add.make_args(meaning)) for meaning in varying
    )


def _factors(term: Expr) -> set[Expr]:
    return {factor for factor in Mul.make_args(term) if not factor.is_number}
