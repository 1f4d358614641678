"""Tells a proportion from a rate by the way in which the model uses it."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product

from sympy import Add, Expr, Mul, S, Symbol, exp, factor

from epiproof.analysis.pieces import Piece, is_negated
from epiproof.model.model import Model

_MOST_PRODUCTS = 64


class Proportions:
    def __init__(self, model: Model, pieces: Sequence[Piece]) -> None:
        coefficients = {piece.coefficient for piece in pieces}
        complements = {f for coefficient in coefficients for f in Mul.make_args(coefficient) if is_complement(f)}
        bounded = {a.relation.lts for a in model.assumptions if getattr(a.relation, "gts", None) == 1}
        # Known from 1 - p or from `assume p < 1`.
        self.certain: set[Symbol] = {-part for f in complements for part in f.args if (-part).is_Symbol} | bounded
        self.rates = {Mul(*(f for f in Mul.make_args(c) if not self._is_certain(f))) for c in coefficients}
        small = {p.symbol for p in model.parameters if p.value is None or 0 <= p.value <= 1}
        self._possible = self.certain | (small - self.rates)

    def _is_certain(self, part: Expr) -> bool:
        return part in self.certain or is_complement(part)

    def is_share(self, part: Expr) -> bool:
        """A number up to 1, 1 - p, exp(-μ τ), a small parameter that is nowhere a rate by itself, or a product."""
        if part.is_Mul:
            return all(map(self.is_share, part.args))
        if part.is_Pow:
            return bool(part.exp.is_positive) and self.is_share(part.base)
        if isinstance(part, exp):
            return is_negated(part.args[0])
        return bool(0 < part <= 1) if part.is_Rational else part in self._possible or is_complement(part)

    def apart(self, rate: Expr) -> tuple[Expr, Expr]:
        """The factors that are certainly shares, and the others."""
        share = Mul(*filter(self._is_certain, Mul.make_args(rate)))
        return share, rate / share

    def neat(self, rest: Expr) -> Expr | None:
        """`rest` as a share such as p (1 - q). There is none for p - q."""
        if self.is_share(rest):
            return rest
        if not rest.is_Add or len(rest.args) > _MOST_PRODUCTS or not rest.is_polynomial():
            return None
        parts = [-f if f.is_Add and f.as_coeff_Add()[0] < 0 else f for f in Mul.make_args(factor(rest)) if f != -1]
        share = Mul(*parts)
        return share if self.is_share(share) and multiplied_out(share) == rest else None


def is_complement(part: Expr) -> bool:
    """Such as 1 - p or 1 - p - q."""
    return part.is_Add and S.One in part.args and all(is_negated(term) for term in part.args if term != 1)


def multiplied_out(coefficient: Expr) -> Expr:
    """Unlike `expand`, this leaves denominators and functions alone, and gives up on a long product of sums."""
    if coefficient.is_Add:
        return Add(*map(multiplied_out, coefficient.args))
    if not coefficient.is_Mul or not any(part.is_Add for part in coefficient.args):
        return coefficient
    sums, count = [Add.make_args(multiplied_out(part)) for part in coefficient.args], 1
    for terms in sums:
        count *= len(terms)
    return coefficient if count > _MOST_PRODUCTS else Add(*(Mul(*parts) for parts in product(*sums)))
