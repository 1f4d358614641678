"""Covers the negative terms of a polynomial by known inequalities and by AM-GM, through a linear programme."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from epiproof.algebra import polynomials as polys
from epiproof.algebra.budget import spend
from epiproof.algebra.elimination import pivots
from epiproof.algebra.polynomials import Poly
from epiproof.checker.cell import Cell
from epiproof.checker.encoding import encode

_MOST_TERMS = 60_000
_MOST_COLUMNS = 40_000
_WEIGHTS = ((1, 1), (1, 2), (2, 1))  # of the two terms under a square
_BITS = 10


@dataclass(frozen=True)
class _Column:
    """A monomial times a fact, or times the square of a binomial. Monomials are packed into integers."""

    shift: int
    fact: int | None
    root: tuple[tuple[int, int], ...]
    terms: dict[int, int]


def as_sum(cell: Cell, target: Poly) -> dict[str, Any] | None:
    """The `sum` of a proof that `target` is positive."""
    for multiplier in _multipliers(cell, target):
        if len(target) * len(multiplier) <= 8 * _MOST_TERMS and (found := _cover(cell, target, multiplier)):
            return found
    return None


def _multipliers(cell: Cell, target: Poly) -> Iterator[Poly]:
    yield target**0
    linear = pivots(cell.facts, polys.variables(target))
    parts = [part * sign for p in linear for part in (p.slope, p.rest) if (sign := polys.manifest_sign(part))]
    yield from sorted((part / part.term_content() for part in parts if len(part) > 1), key=len)[:3]
    if len(target) < 300:
        yield sum((target.context().gen(v) for v in polys.variables(target)), target**0)  # Pólya's


def _cover(cell: Cell, target: Poly, multiplier: Poly) -> dict[str, Any] | None:
    product = polys.multiply(multiplier, target)
    if len(product) > _MOST_TERMS:
        return None
    terms, facts = _packed(product), [_packed(fact) for fact in cell.facts]
    columns = _columns(terms, facts)
    amounts = None if columns is None else _solve(terms, columns)
    return None if columns is None or amounts is None else _certificate(cell, target, multiplier, columns, amounts)


def _packed(polynomial: Poly) -> dict[int, int]:
    used = polys.variables(polynomial)
    spend(len(polynomial) * (60 + 8 * len(used)))
    return {sum(int(powers[i]) << _BITS * i for i in used): int(c) for powers, c in polynomial.terms()}


def _unpacked(monomial: int, count: int) -> list[int]:
    """Powers may be negative."""
    half, powers = 1 << _BITS - 1, []
    for _ in range(count):
        powers.append((monomial + half) % (2 * half) - half)
        monomial = monomial - powers[-1] >> _BITS
    return powers


def _columns(terms: dict[int, int], facts: Sequence[dict[int, int]]) -> list[_Column] | None:
    good = {monomial for monomial, value in terms.items() if value > 0}
    bad = sorted(terms.keys() - good)
    found: dict[Any, _Column] = {}
    for monomial in bad:
        spend(3 * len(good) + 10 * sum(map(len, facts)))
        options = [*_multiples(monomial, good, facts), *_squares(monomial, good, terms)]
        found.update({(option.shift, option.fact, option.root): option for option in options})
        if not options or len(found) > _MOST_COLUMNS:
            return None
    return list(found.values())


def _multiples(monomial: int, good: set[int], facts: Sequence[dict[int, int]]) -> Iterator[_Column]:
    for place, fact in enumerate(facts):
        for shift in (monomial - term for term, value in fact.items() if value < 0):
            if all(shift + term in good for term, value in fact.items() if value > 0):
                spend(20 * len(fact))
                yield _Column(shift, place, (), {shift + term: value for term, value in fact.items()})


def _squares(monomial: int, good: set[int], terms: dict[int, int]) -> Iterator[_Column]:
    pairs = [term for term in good if term < monomial and 2 * monomial - term in good]
    for term in sorted(pairs, key=lambda t: (-terms[t] * terms[2 * monomial - t], t))[:12]:
        for p, q in _WEIGHTS:
            square = {term: p * p, monomial: -2 * p * q, 2 * monomial - term: q * q}
            yield _Column(term, None, ((0, p), (monomial - term, -q)), square)


def _solve(terms: dict[int, int], columns: Sequence[_Column]) -> list[Fraction] | None:
    if not columns:
        return []
    from scipy.optimize import linprog
    from scipy.sparse import coo_array

    rows = {monomial: row for row, monomial in enumerate(dict.fromkeys(m for c in columns for m in c.terms))}
    entries = [(float(v), rows[m], j) for j, column in enumerate(columns) for m, v in column.terms.items()]
    spend(200_000 + 1500 * len(entries))
    values, *places = zip(*entries, strict=True)
    limits = [float(terms.get(monomial, 0)) for monomial in rows]
    costs = [sum(v for v in column.terms.values() if v > 0) for column in columns]
    found = linprog(
        costs, A_ub=coo_array((values, places)), b_ub=limits, method="highs-ds", options={"maxiter": 50_000}
    )
    return [Fraction(amount).limit_denominator(10_000) for amount in found.x] if found.status == 0 else None


def _certificate(
    cell: Cell, target: Poly, multiplier: Poly, columns: Sequence[_Column], amounts: Sequence[Fraction]
) -> dict[str, Any] | None:
    """Clear the fractions and negative powers, and check exactly what the solver found in floating point."""
    context, count = target.context(), target.context().nvars()
    parts = []
    for column, amount in zip(columns, amounts, strict=True):
        if amount > 0:
            powers = _unpacked(column.shift, count)
            if column.fact is None:
                (_, p), (gap, q) = column.root
                step = _unpacked(gap, count)
                low, high = tuple(max(-s, 0) for s in step), tuple(max(s, 0) for s in step)
                powers = [power - 2 * lift for power, lift in zip(powers, low, strict=True)]
                parts.append(("squares", amount, powers, context.from_dict({low: p, high: q})))
            else:
                parts.append(("facts", amount, powers, cell.facts[column.fact]))
    scale = math.lcm(*(amount.denominator for _, amount, _, _ in parts))
    lift = [max([0, *(-powers[i] for _, _, powers, _ in parts)]) for i in range(count)]
    multiplier = multiplier * context.from_dict({tuple(lift): scale})
    found: dict[str, Any] = {"multiplier": encode(cell.ring, multiplier), "facts": [], "squares": []}
    rest = polys.multiply(multiplier, target)
    for kind, amount, powers, factor in parts:
        spend(len(rest) // 4)
        weight = context.from_dict({tuple(map(sum, zip(powers, lift, strict=True))): int(amount * scale)})
        rest -= weight * (factor * factor if kind == "squares" else factor)
        found[kind].append([encode(cell.ring, weight), encode(cell.ring, factor)])
    return found if polys.manifest_sign(rest) in ((0, 1) if found["facts"] else (1,)) else None
