"""Global stability of a positive equilibrium x*, by the function L = Σ c (x - x* - x* ln(x / x*)).

With y = x / x* and polynomial rates, L' is a sum of monomials in y whose value and gradient vanish at y = 1. If every
coefficient but the constant is at most 0, L' is concave in ln y, so it is at most 0, and is 0 only where each monomial
with a negative coefficient is 1. LaSalle's principle then needs x* to be the only orbit that stays there.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TypeAlias

from flint import fmpq_mat

from epiproof.algebra import matrices
from epiproof.algebra import polynomials as polys
from epiproof.algebra.ring import Ratio
from epiproof.checker import invariance
from epiproof.checker.cell import Cell, ensure
from epiproof.checker.encoding import decode_ratio
from epiproof.checker.goals import Goal, Need, impossible, stable
from epiproof.checker.system import System

Powers: TypeAlias = tuple[int, ...]
Fluxes: TypeAlias = list[dict[Powers, Ratio]]  # for each compartment, the terms of its rate at x*


def fluxes(system: System, rates: Sequence[Ratio], core: Sequence[int]) -> Fluxes:
    """Keyed by the powers of the `core` compartments."""
    ring, found = system.ring, []
    for place in core:
        terms: dict[Powers, Ratio] = defaultdict(lambda: ring.zero)
        for powers, coefficient in rates[place].num.terms():
            key = tuple(int(powers[system.variables[other]]) for other in core)
            terms[key] += Ratio.reduced(ring.context.from_dict({powers: coefficient}), rates[place].den)
        found.append(dict(terms))
    return found


def contributions(terms: Fluxes) -> dict[Powers, dict[int, Ratio]]:
    """For each monomial of L' but the constant, what each weight is multiplied by."""
    table: dict[Powers, dict[int, Ratio]] = defaultdict(dict)
    for i, rate in enumerate(terms):
        for powers, flux in rate.items():
            for key, value in ((powers, flux), (_lowered(powers, i), -flux)):
                if any(key):
                    table[key][i] = table[key].get(i, value * 0) + value
    return table


def _lowered(powers: Powers, place: int) -> Powers:
    return tuple(power - (other == place) for other, power in enumerate(powers))


def volterra(system: System, plan: Mapping[str, Any]) -> Goal:
    """The `core` evolves by itself. The other compartments are a stable linear system that it drives."""
    system.require_rational()
    ring, core = system.ring, system.places(plan["core"])
    rates = [decode_ratio(ring, rate) for rate in plan["rates"]]
    for rate, original in zip(rates, system.rates, strict=True):
        ensure(invariance.is_polynomial(system, rate), "a rate is not a polynomial")
        ensure(not _on_level(system, rate - original), "the rates are not the model's")
    rest = [place for place in range(len(rates)) if place not in core]
    driven = [[rates[i].derivative(system.variables[j]) for j in rest] for i in rest]
    ensure(core and len(set(core)) == len(core), "the core is malformed")
    ensure(not any(rates[i].derivative(system.variables[j]) for i in core for j in rest), "the core is not closed")
    ensure(not any(system.depends_on_state(entry) for row in driven for entry in row), "the rest is not linear")
    weights, terms = [decode_ratio(ring, weight) for weight in plan["weights"]], fluxes(system, rates, core)
    ensure(len(weights) == len(core), "a weight is missing")

    def needs(cell: Cell) -> Iterator[Need]:
        c = list(map(cell.value, weights))
        yield from map(Need, c)
        yield from stable(driven)(cell) if rest else ()
        at_rest = [{powers: cell.value(flux) for powers, flux in rate.items()} for rate in terms]
        negative = []
        for powers, row in contributions(at_rest).items():
            coefficient = matrices.dot([c[i] for i in row], list(row.values()))
            yield Need(-coefficient, strict=False)
            negative += [powers] * (cell.sign(coefficient) == -1)
        sizes = (cell.value(ring.variable(system.variables[place])) for place in core)
        per_head = [
            {powers: flux / size for powers, flux in rate.items()} for rate, size in zip(at_rest, sizes, strict=True)
        ]
        if not _only_rest_stays(cell, per_head, negative):
            yield from impossible(cell)

    return needs


def _on_level(system: System, ratio: Ratio) -> Ratio:
    totals = [system.ring(total) for total in system.totals]
    while totals:
        total = totals.pop()
        variable = min(total.variables() & set(system.variables))
        rest, slope = map(system.ring.ratio, polys.coefficients(total.num, variable))
        ratio, *totals = (item.substitute(variable, -rest / slope) for item in (ratio, *totals))
    return ratio


def _only_rest_stays(cell: Cell, terms: Fluxes, fixed: list[Powers]) -> bool:
    """A monomial that stays 1 has no rate of change. Where that is monotone in one more monomial, that is 1 too."""
    size = len(terms)
    while fixed:
        reduced, rank = fmpq_mat(fixed).rref()
        if rank == size:
            return True
        basis = reduced.tolist()[:rank]
        found = (_forced(cell, terms, basis, constant) for constant in [*basis, *fixed])
        if (new := next(filter(None, found), None)) is None:
            return False
        fixed = [*fixed, new]
    return False


def _forced(cell: Cell, terms: Fluxes, basis: list[list[Any]], constant: Sequence[Any]) -> Any:
    classes: dict[tuple[Any, ...], Ratio] = defaultdict(lambda: cell.ring.zero)
    for i, (share, rate) in enumerate(zip(fmpq_mat([list(constant)]).entries(), terms, strict=True)):
        for powers, flux in rate.items() if share else ():
            key: list[Any] = list(_lowered(powers, i))
            for row in basis:
                lead = key[next(j for j, entry in enumerate(row) if entry)]
                key = [value - lead * entry for value, entry in zip(key, row, strict=True)]
            classes[tuple(key)] += flux * int(share.p) / int(share.q)
    moving = {key: value for key, value in classes.items() if any(key) and value}
    if not moving or fmpq_mat([list(key) for key in moving]).rank() != 1:
        return None
    slopes = {(cell.sign(value) or 0) * (1 if next(filter(None, key)) > 0 else -1) for key, value in moving.items()}
    return next(iter(moving)) if slopes in ({1}, {-1}) else None
