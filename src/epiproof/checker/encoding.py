"""Polynomials as JSON: a list of `[coefficient, {name: power}]`. A ratio is a pair of them."""

from __future__ import annotations

from typing import Any

from sympy import Symbol

from epiproof.algebra import polynomials as polys
from epiproof.algebra.polynomials import Poly
from epiproof.algebra.ring import Ratio, Ring
from epiproof.checker.cell import ensure

_HIGHEST_POWER = 500


def name_of(ring: Ring, variable: int) -> str:
    atom = ring.atoms[variable]
    return str(atom.name if atom.is_Symbol else atom)


def variable_named(ring: Ring, name: str) -> int:
    known = (
        index for index in range(len(ring.atoms)) if name_of(ring, index) == name and not ring.atoms[index].is_Dummy
    )
    found = next(known, None)
    return ring.index(Symbol(name)) if found is None else found


def encode(ring: Ring, polynomial: Poly) -> list[Any]:
    names = {index: name_of(ring, index) for index in polys.variables(polynomial)}
    return [
        [int(coefficient), {name: int(powers[index]) for index, name in names.items() if powers[index]}]
        for powers, coefficient in polynomial.terms()
    ]


def decode(ring: Ring, terms: list[Any]) -> Poly:
    indices = {name: variable_named(ring, name) for name in dict.fromkeys(n for _, powers in terms for n in powers)}
    table = {}
    for coefficient, powers in terms:
        ensure(all(type(n) is int for n in (coefficient, *powers.values())), "a polynomial is malformed")
        ensure(all(0 <= power <= _HIGHEST_POWER for power in powers.values()), "a polynomial is malformed")
        exponents = [0] * ring.context.nvars()
        for name, power in powers.items():
            exponents[indices[name]] = power
        table[tuple(exponents)] = coefficient
    return ring.context.from_dict(table)


def encode_ratio(ring: Ring, ratio: Ratio) -> list[Any]:
    return [encode(ring, ratio.num), encode(ring, ratio.den)]


def decode_ratio(ring: Ring, pair: list[Any]) -> Ratio:
    return Ratio.reduced(decode(ring, pair[0]), decode(ring, pair[1]))
