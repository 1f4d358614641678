"""Global stability of the disease-free equilibrium x0, by comparison on the limit set of a solution.

Solutions are bounded, so the limit set is made of orbits that are bounded for all time. On these:

1. each of `limits`, a sum with u' = -a (u - u(x0)) and a > 0, is at its disease-free value;
2. the `bounds` u = W (x - x0) obey u' <= A u for a stable Metzler matrix A, so u <= 0;
3. therefore the infected obey x' <= (F - V) x, and as R0 < 1 they are zero;
4. what remains is linear and stable, so it is at x0.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from epiproof.algebra import matrices
from epiproof.algebra.ring import Ratio
from epiproof.checker import invariance
from epiproof.checker.cell import Cell, ensure
from epiproof.checker.encoding import decode_ratio
from epiproof.checker.goals import Obligation, everywhere, stability
from epiproof.checker.threshold import Threshold


def locally_stable(threshold: Threshold, cells: Sequence[Cell]) -> Iterator[Obligation]:
    """The Jacobian is block triangular, and F - V is stable if R0 < 1 (van den Driessche and Watmough 2002)."""
    healthy = matrices.submatrix(threshold.jacobian, threshold.healthy)
    ensure(healthy or not threshold.system.laws, "a conserved total has no uninfected compartment")
    return (stability(cell, healthy, len(threshold.system.laws)) for cell in cells if healthy)


def globally_stable(threshold: Threshold, cells: Sequence[Cell], plan: Mapping[str, Any]) -> Iterator[Obligation]:
    system, ring = threshold.system, threshold.system.ring
    ensure(not threshold.unknowns, "the disease-free state has no formula")
    gaps = [ring.variable(variable) - value for variable, value in zip(system.variables, threshold.state, strict=True)]
    yield from invariance.well_posed(system, cells)
    yield from invariance.bounded(system, cells, plan["region"])
    yield from locally_stable(threshold, cells)
    infected = [system.variables[place] for place in threshold.infected]
    for place, rate in enumerate(system.rates):
        linear = matrices.dot(threshold.jacobian[place], gaps)
        ensure(not rate.at_zero(infected) - linear.at_zero(infected), "the model is not linear without disease")
    settled = []
    for weights in plan["limits"]:
        yield from _settles(threshold, cells, weights, gaps)
        settled.append((matrices.dot([ring.one * weight for weight in weights], gaps), "="))
    # With no compartment in two of the sums, their level set is the closure of its positive points.
    ensure(all(sum(map(bool, column)) <= 1 for column in zip(*plan["limits"], strict=True)), "two limits overlap")
    level = [cell.where(settled) for cell in cells]
    rows = [[ring.one * weight for weight in bound] for bound in plan["bounds"]]
    excess = [matrices.dot(row, gaps) for row in rows]
    decay = [[decode_ratio(ring, entry) for entry in row] for row in plan["decay"]]
    ensure(
        len(decay) == len(rows) and not any(system.depends_on_state(e) for row in decay for e in row), "A is malformed"
    )
    for i, row in enumerate(rows):
        yield from everywhere(cells, *(entry for j, entry in enumerate(decay[i]) if j != i), strict=False)
        yield from everywhere(level, matrices.dot(decay[i], excess) - matrices.dot(row, system.rates), strict=False)
    yield from (stability(cell, decay) for cell in cells if decay)
    for place, stored in zip(threshold.infected, plan["multipliers"], strict=True):
        multipliers = [decode_ratio(ring, entry) for entry in stored]
        ensure(
            all(invariance.is_polynomial(system, m) or _divides_a_rate(threshold, m) for m in multipliers),
            "a multiplier has a pole",
        )
        slack = matrices.dot(threshold.jacobian[place], gaps) - system.rates[place]
        yield from everywhere(
            level, *multipliers, slack + matrices.dot([ring.zero, *multipliers], [ring.zero, *excess]), strict=False
        )


def _divides_a_rate(threshold: Threshold, multiplier: Ratio) -> bool:
    """Its denominator is made of the model's own, which are known not to vanish."""
    ring, rest = threshold.system.ring, multiplier
    for rate in threshold.system.rates:
        rest *= ring.ratio(rate.den)
    return invariance.is_polynomial(threshold.system, rest)


def _settles(
    threshold: Threshold, cells: Sequence[Cell], weights: Sequence[int], gaps: list[Ratio]
) -> Iterator[Obligation]:
    system = threshold.system
    total, change = invariance.weighted(system, weights)
    gap = matrices.dot([system.ring.one * weight for weight in weights], gaps)
    yield from everywhere(cells, total - gap)
    if tuple(weights) not in (law.weights for law in system.laws):
        ensure(not system.depends_on_state(change / gap), "a sum does not settle by itself")
        yield from everywhere(cells, -change / gap)
