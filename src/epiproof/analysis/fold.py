"""The lower threshold of a backward bifurcation."""

from __future__ import annotations

from typing import Any

from sympy import Symbol

from epiproof.algebra.calculus import as_float
from epiproof.analysis.crossing import Crossing, at_value
from epiproof.analysis.equilibria import totals_at
from epiproof.analysis.steady import State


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
