"""All positive solutions of a polynomial system with rational coefficients, as balls that surely hold them."""

from __future__ import annotations

import random
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations
from typing import Any

from flint import arb, ctx, fmpq, fmpz_poly

from epiproof.algebra import polynomials as polys
from epiproof.algebra.budget import OverBudget, spend
from epiproof.algebra.calculus import sign
from epiproof.algebra.elimination import Branch, Eliminator
from epiproof.algebra.polynomials import Poly
from epiproof.algebra.ring import Ratio

PRECISION = 320  # bits
_DEEPEST = 8


@dataclass
class Solutions:
    points: list[dict[int, Any]] = field(default_factory=list)  # each value exact, or a ball
    continuum: bool = False  # there are positive solutions that are not isolated
    underdetermined: bool = False  # there may be: no sample found one, but nothing rules them out
    complete: bool = True  # no isolated one is missing


def positive_solutions(system: Branch, last: Collection[int] = (), owners: Sequence[int | None] = ()) -> Solutions:
    found, eliminator = Solutions(), Eliminator(last)
    for branch in _triangular(eliminator.begin(system, owners), eliminator, _DEEPEST):
        if len(branch.equations) < len(branch.unknowns):
            found.underdetermined = True
            found.continuum |= bool(branch.equations) or _has_positive_point(branch)
            # A real point can be isolated on a complex curve, unless the curve has a parametrisation.
            found.complete &= not branch.equations
        else:
            found.points += _points(branch)
    return found


def _triangular(system: Branch, eliminator: Eliminator, depth: int) -> Iterator[Branch]:
    """Branches with at most one equation. Subresultants supply the linear equations that elimination lacks."""
    if not depth:
        raise OverBudget
    for branch in eliminator.reduce(system):
        if any(len(polys.variables(e)) == 1 and not _positive_roots(e) for e in branch.equations):
            continue
        if len(branch.equations) <= 1 or len(branch.equations) < len(branch.unknowns):
            yield branch
        else:
            yield from _triangular(_enriched(branch, depth), eliminator, depth - 1)


def _enriched(branch: Branch, depth: int) -> Branch:
    pairs = [
        (polys.degree(a, v) * polys.degree(b, v), len(a) * len(b), v, i, j)
        for (i, a), (j, b) in combinations(enumerate(branch.equations), 2)
        for v in branch.unknowns
        if polys.degree(a, v) > 0 and polys.degree(b, v) > 0
    ]
    if not pairs or any(len(polys.variables(equation)) == 1 for equation in branch.equations):
        return _sheared(branch, depth)
    *_, variable, i, j = min(pairs)
    chain = polys.subresultants(branch.equations[i], branch.equations[j], variable)
    return replace(branch, equations=(*branch.equations, *chain[-2:]))


def _sheared(branch: Branch, multiple: int) -> Branch:
    """With x + c y as an unknown in place of x, no two solutions share its value, so y follows linearly."""
    first = min(branch.equations, key=lambda equation: len(polys.variables(equation)))
    x = polys.variables(first)[0]
    y = next(unknown for unknown in branch.unknowns if unknown != x)
    generator = first.context().gen
    return branch.with_value(x, Ratio(generator(x) - multiple * generator(y), first**0))


def _positive_roots(polynomial: Poly) -> list[arb]:
    [variable] = polys.variables(polynomial)
    dense = fmpz_poly([int(c.leading_coefficient()) if c else 0 for c in polys.coefficients(polynomial, variable)])
    spend(dense.degree() ** 2 * (ctx.prec + dense.height_bits()) // 2)
    with ctx.workprec(max(ctx.prec, 64)):
        return [root.real for root, _ in dense.complex_roots() if root.imag.is_zero() and root.real > 0]


def _points(branch: Branch) -> list[dict[int, Any]]:
    """No value is exactly zero or undefined here, so enough precision tells the sign of each."""
    if not branch.unknowns:
        return [point] if _all_positive(point := _back_substitute(branch, {})) else []
    precision = PRECISION
    while True:
        with ctx.workprec(precision):
            roots = _positive_roots(branch.equations[0])
            points = [_back_substitute(branch, {branch.unknowns[0]: root}) for root in roots]
        values = [value for point in points for value in point.values()]
        if all(arb(value).rel_accuracy_bits() > PRECISION - 100 for value in values):
            return [point for point in points if _all_positive(point)]
        precision *= 2
        spend(precision**2 // 10)


def _has_positive_point(branch: Branch) -> bool:
    """Sampled: a continuum that is missed only loses its note."""
    draw = random.Random(0)
    for _ in range(60):
        free = {unknown: fmpq(draw.randint(11, 97), 7) * fmpq(10) ** draw.randint(-6, 4) for unknown in branch.unknowns}
        try:
            if _all_positive(_back_substitute(branch, free)):
                return True
        except ZeroDivisionError:
            continue
    return False


def _back_substitute(branch: Branch, point: dict[int, Any]) -> dict[int, Any]:
    for variable, value in reversed(branch.solved):
        point[variable] = value_at(value.num, point) / value_at(value.den, point)
    return point


def _all_positive(point: Mapping[int, Any]) -> bool:
    return all(sign(value) == 1 for value in point.values())


def value_at(polynomial: Poly, point: Mapping[int, Any]) -> Any:
    used, total = polys.variables(polynomial), fmpq(0)
    spend(100 * len(polynomial) * (1 + len(used)))
    for powers, coefficient in polynomial.terms():
        term = fmpq(coefficient)
        for index in used:
            if powers[index]:
                term = term * point[index] ** int(powers[index])
        total = total + term
    return total
