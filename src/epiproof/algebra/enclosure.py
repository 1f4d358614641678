"""Turns an approximate zero of a smooth system into a ball that is proved to hold exactly one."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from flint import arb, arb_mat, ctx
from sympy import Expr, Symbol

from epiproof.algebra.budget import spend
from epiproof.algebra.calculus import Point


def enclose(
    equations: Sequence[Expr],
    jacobian: Sequence[Sequence[Expr]],
    guess: Mapping[Symbol, float],
    fixed: Mapping[Symbol, Any],
) -> dict[Symbol, arb] | None:
    """Newton's method from a positive `guess`, then Krawczyk's test. None if either fails."""
    unknowns, size = list(guess), len(guess)

    def at(x: arb_mat) -> Point:
        return Point({**fixed, **dict(zip(unknowns, x.entries(), strict=True))})

    def residual(x: arb_mat) -> arb_mat:
        return arb_mat(size, 1, list(map(at(x), equations)))

    def slope(x: arb_mat) -> arb_mat:
        spend(10 * size**3)
        point = at(x)
        return arb_mat([[point(entry) for entry in row] for row in jacobian])

    centre = arb_mat(size, 1, list(guess.values()))
    width = arb(2) ** -(ctx.prec * 2 // 3)
    try:
        for _ in range(12):
            inverse = slope(centre).mid().inv().mid()
            step = (inverse * residual(centre)).mid()
            centre = (centre - step).mid()
            if all(abs(s) < abs(c) * width / 1024 for s, c in zip(step.entries(), centre.entries(), strict=True)):
                break
    except ZeroDivisionError:
        return None
    box = arb_mat(size, 1, [c * arb(1, width) for c in centre.entries()])
    identity = arb_mat([[int(i == j) for j in range(size)] for i in range(size)])
    image = centre - inverse * residual(centre) + (identity - inverse * slope(box)) * (box - centre)
    if all(b > 0 and b.contains_interior(k) for b, k in zip(box.entries(), image.entries(), strict=True)):
        return dict(zip(unknowns, box.entries(), strict=True))
    return None
