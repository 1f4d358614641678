"""That solutions from non-negative states stay non-negative, bounded, and away from the zeros of denominators.

An inequality that is not strict is proved for positive states, and holds on their boundary by continuity.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from epiproof.algebra import matrices
from epiproof.algebra import polynomials as polys
from epiproof.algebra.ring import Ratio
from epiproof.checker.cell import Cell, ensure
from epiproof.checker.encoding import decode_ratio
from epiproof.checker.goals import Obligation, everywhere
from epiproof.checker.system import System


def weighted(system: System, weights: Sequence[int]) -> tuple[Ratio, Ratio]:
    """A sum of compartments, and its rate of change."""
    ensure(all(type(weight) is int and weight >= 0 for weight in weights) and any(weights), "a sum is malformed")
    row = [system.ring.one * weight for weight in weights]
    return matrices.dot(row, list(map(system.ring.variable, system.variables))), matrices.dot(row, system.rates)


def is_polynomial(system: System, ratio: Ratio) -> bool:
    return not system.depends_on_state(system.ring.ratio(ratio.den))


def well_posed(system: System, cells: Sequence[Cell]) -> Iterator[Obligation]:
    """The rates are smooth wherever solutions go, and none leaves an empty compartment."""
    system.require_rational()
    ring = system.ring
    factors = {str(f): ring.ratio(f) for rate in system.rates for f, _ in polys.factors(rate.den)[1]}
    for _, divisor in sorted(factors.items(), key=lambda item: len(item[1])):
        if system.depends_on_state(divisor):
            yield from _stays_positive(system, cells, divisor)
    inflows = (rate.at_zero([variable]) for rate, variable in zip(system.rates, system.variables, strict=True))
    yield from everywhere(cells, *inflows, strict=False)


def _stays_positive(system: System, cells: Sequence[Cell], divisor: Ratio) -> Iterator[Obligation]:
    """It has a positive constant term; or it is a sum that is conserved, or that is fed whenever it is empty."""
    slopes = [divisor.derivative(variable) for variable in system.variables]
    if not divisor.at_zero(system.variables):
        ensure(not any(map(system.depends_on_state, slopes)), "a denominator may vanish")
        yield from everywhere(cells, *filter(None, slopes))
        if any(not divisor - weighted(system, law.weights)[0] for law in system.laws if min(law.weights) >= 0):
            return
        change = matrices.dot(slopes, system.rates)
        ensure(is_polynomial(system, change), "a denominator may vanish")
        divisor = change.at_zero(divisor.variables() & set(system.variables))
    constant = divisor.at_zero(system.variables)
    yield from everywhere(cells, constant)
    yield from everywhere(cells, divisor - constant, strict=False)


def bounded(system: System, cells: Sequence[Cell], stages: Sequence[Mapping[str, Any]]) -> Iterator[Obligation]:
    """Each stage is a sum u with u' <= rate * (limit - u), where the limit holds only compartments bounded before."""
    known: set[int] = set()
    for stage in stages:
        total, change = weighted(system, stage["weights"])
        rate, limit = decode_ratio(system.ring, stage["rate"]), decode_ratio(system.ring, stage["limit"])
        ensure(is_polynomial(system, limit), "a bound is not continuous")
        ensure(limit.variables() & set(system.variables) <= known, "a bound rests on something unbounded")
        yield from everywhere(cells, rate, rate * (limit - total) - change, strict=False)
        known |= total.variables()
    ensure(known == set(system.variables), "a compartment is not bounded")
