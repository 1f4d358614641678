"""Where R0 crosses 1 as one parameter varies, and which way the endemic branch leaves."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from flint import arb, arb_mat, ctx
from sympy import Rational, Symbol

from epiproof.algebra.calculus import Point, as_float
from epiproof.algebra.roots import PRECISION
from epiproof.analysis.context import Context
from epiproof.analysis.disease_free import given_state
from epiproof.analysis.equilibria import totals_at
from epiproof.analysis.instance import Instance
from epiproof.analysis.pieces import vanishes
from epiproof.analysis.steady import State

_DECADES = (0.3, 1, 2, 3, 5, 8, 12)


@dataclass(frozen=True)
class Crossing:
    instance: Instance  # at the critical value
    core: int  # the cycle of transmission whose reproduction number is 1


def at_value(context: Context, parameter: Symbol, value: float) -> Instance:
    instance = Instance(context, {**context.model.values, parameter: Rational(value)})
    healthy = (piece.signed for piece in context.pieces if not vanishes(piece.shape, context.infection.infected))
    deciding = (*healthy, *(law.level for law in context.laws), *(context.model.initial_state or {}).values())
    if not any(expression.has(parameter) for expression in deciding):
        instance.disease_free = given_state(context)
    return instance


def crossing(context: Context, parameter: Symbol) -> Crossing | None:
    """Of R0 itself; if another disease keeps that above 1, of the first disease whose own number crosses."""
    cores = range(len(context.infection.cores))
    known: dict[float, Instance] = {}
    for chosen in [cores, *([core] for core in cores if len(cores) > 1)] if cores else ():

        def excess(log: float, chosen: Sequence[int] = chosen) -> float:
            found = known.setdefault(log, at_value(context, parameter, math.exp(log))).generation
            radius = max(as_float(found.radii[core]) for core in chosen) if found else math.nan
            return math.log(radius) if radius > 0 else math.nan

        root = _root(excess, math.log(abs(float(context.model.values[parameter])) or 1))
        if root is not None and (found := known[root].generation):
            return Crossing(known[root], max(chosen, key=lambda core: as_float(found.radii[core])))
    return None


def _root(function: Callable[[float], float], start: float) -> float | None:
    """The nearest change of sign, refined by the Illinois method; in logarithms a power law takes one step."""
    previous = dict.fromkeys((1, -1), (start, function(start)))
    if abs(previous[1][1]) < 1e-14:
        return start
    for decades in _DECADES:
        for side in (1, -1):
            (a, fa), b = previous[side], start + side * decades * math.log(10)
            fb = function(b)
            if math.isnan(fb) and not math.isnan(fa):
                a, fa, b, fb = _before_the_edge(function, a, fa, b)
            if fa * fb <= 0:
                return _refined(function, a, fa, b, fb)
            previous[side] = b, fb
    return None


def _before_the_edge(
    function: Callable[[float], float], a: float, fa: float, b: float
) -> tuple[float, float, float, float]:
    """R0 is undefined at b, and the crossing may lie just before it stops being defined."""
    for _ in range(12):
        middle = (a + b) / 2
        value = function(middle)
        if value * fa <= 0:
            return a, fa, middle, value
        a, fa, b = (a, fa, middle) if math.isnan(value) else (middle, value, b)
    return a, fa, b, math.nan


def _refined(function: Callable[[float], float], a: float, fa: float, b: float, fb: float) -> float | None:
    for _ in range(100):
        middle = b - fb * (b - a) / (fb - fa)
        value = function(middle)
        if not abs(value) > 1e-14 or abs(b - a) < 1e-14:
            return middle if abs(value) < 1e-8 else None
        (a, fa), (b, fb) = (b, fb) if value * fb < 0 else (a, fa / 2), (middle, value)
    return None


def centre(found: Crossing) -> tuple[float, State] | None:
    """The coefficient a of Castillo-Chavez and Song, relative to the size of its terms, and the right null vector."""
    instance, context = found.instance, found.instance.context
    states, rest = context.model.states, instance.disease_free or {}
    laws = [law for law, _ in totals_at(context, instance.values)]
    kept = [state for state in states if state not in {next(iter(law)) for law in laws}]
    border = [int(state in context.infection.cores[found.core]) for state in kept]
    with ctx.workprec(PRECISION):
        rows = [[*row, edge] for row, edge in zip(instance.jacobian(rest, reduced=True), border, strict=True)]
        matrix, unit = arb_mat([*rows, [*border, 0]]).mid(), arb_mat(len(kept) + 1, 1, [0] * len(kept) + [1])
        try:
            w, v = (dict(zip(kept, m.solve(unit).mid().entries(), strict=False)) for m in (matrix, matrix.transpose()))
        except ZeroDivisionError:
            return None
        for law in laws:
            first, *others = law
            w[first] = -sum((law[state] * w[state] for state in others), arb(0)) / law[first]
        # A second difference at this precision has some twenty good digits, and needs no second derivatives.
        step = arb(10) ** -30 * (1 + max(abs(as_float(value)) for value in rest.values()))
        near, far = (Point({**instance.values, **{s: rest[s] + k * step * w[s] for s in states}}) for k in (1, 2))
        terms = [
            as_float(v[p.compartment] * (far(p.signed) - 2 * near(p.signed)) / step**2)
            for p in context.pieces
            if p.compartment in context.infection.infected and p.compartment in v
        ]
    size = sum(map(abs, terms))
    return (sum(terms) / size if size else 0.0, w) if math.isfinite(size) else None
