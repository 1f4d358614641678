"""Where R0 crosses 1 as one parameter varies, which way the endemic branch leaves, and where it turns back."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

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
    healthy = (piece for piece in context.pieces if not vanishes(piece.shape, context.infection.infected))
    if not any(piece.signed.has(parameter) for piece in healthy) and not any(
        law.level.has(parameter) for law in context.laws
    ):
        if not any(value.has(parameter) for value in (context.model.initial_state or {}).values()):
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
            for _ in range(12 if math.isnan(fb) and not math.isnan(fa) and previous[side][0] != b else 0):
                middle = (a + b) / 2  # R0 is undefined further out; the crossing may lie just before
                (a, fa), (b, fb) = (
                    ((middle, f), (b, fb)) if (f := function(middle)) * fa > 0 else ((a, fa), (middle, f))
                )
                if not math.isnan(fb):
                    break
            if fa * fb <= 0:
                return _refined(function, a, fa, b, fb)
            previous[side] = b, fb
    return None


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
        for first, *others, law in ([*law, law] for law in laws):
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


def fold(found: Crossing, parameter: Symbol, w: State) -> float | None:
    """R0 where a backward branch turns, by following it in the number of infected."""
    import numpy as np

    from epiproof.numerics.evaluator import evaluator, jacobian

    instance, context = found.instance, found.instance.context
    model, core = context.model, context.infection.cores[found.core]
    held = {
        next(iter(law)): sum(n * s for s, n in law.items()) - level
        for law, level in totals_at(context, instance.values)
    }
    size, fixed = Symbol("(size)"), {s: value for s, value in instance.values.items() if s != parameter}
    equations = [*(held.get(s, rate) for s, rate in zip(model.states, model.rates, strict=True)), sum(core) - size]
    unknowns, numbers = [*model.states, parameter], [float(value) for value in fixed.values()]
    residual = evaluator(equations, unknowns, size, list(fixed))
    slope = jacobian(equations, unknowns, unknowns, size, list(fixed))
    critical = float(instance.values[parameter])
    start = np.array([*map(as_float, (instance.disease_free or {}).values()), critical])
    tangent = np.array([*(as_float(w[state]) for state in model.states), 0])

    def solve(guess: Any, amount: float) -> Any:
        for _ in range(30):
            step = np.linalg.solve(slope(guess, amount, numbers), residual(guess, amount, numbers))
            guess = guess - step
            if abs(step[-1]) < 1e-11 * critical:
                return guess if guess.min() > -1e-9 * guess.max() else None
        return None

    path = [(0.0, start)]
    amount = 1e-6 * min((x / -t for x, t in zip(start, tangent, strict=True) if t < 0 < x), default=1.0)
    try:
        while len(path) < 3 or abs(path[-1][1][-1] - critical) > abs(path[-2][1][-1] - critical):
            (before, old), (last, point) = path[-2] if len(path) > 1 else (-1.0, start - tangent), path[-1]
            point = solve(point + (point - old) * (amount - last) / (last - before), amount)
            if point is None or len(path) > 300:
                return None
            path.append((amount, point))
            amount *= 1.25
        low, high, point = path[-3][0], path[-1][0], path[-2][1]
        for _ in range(40):
            thirds = [solve(point, low + (high - low) * k / 3) for k in (1, 2)]
            if any(third is None for third in thirds):
                return None
            further = abs(thirds[1][-1] - critical) > abs(thirds[0][-1] - critical)
            low, high = (low + (high - low) / 3, high) if further else (low, high - (high - low) / 3)
            point = thirds[0]
    except np.linalg.LinAlgError:
        return None
    turned = at_value(context, parameter, float(point[-1])).generation
    return as_float(turned.radii[found.core]) if turned else None
