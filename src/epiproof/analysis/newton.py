"""A numerical search for equilibria, for models that are not rational or too large to solve exactly."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice
from typing import TYPE_CHECKING, Any

from flint import arb, fmpq
from sympy import Add, Expr, S, Symbol

from epiproof.algebra.budget import SECOND, spend
from epiproof.algebra.calculus import Point, as_float, sign
from epiproof.algebra.enclosure import enclose
from epiproof.algebra.faces import Row
from epiproof.analysis.context import Context, Values
from epiproof.analysis.faces import FaceSearch
from epiproof.analysis.pieces import Piece, vanishes
from epiproof.analysis.totals import Weights, total

if TYPE_CHECKING:
    from numpy.typing import NDArray

_MOST_FACES = 64


def likely_faces(search: FaceSearch, values: Values, totals: Sequence[tuple[Weights, Expr]]) -> list[frozenset[Symbol]]:
    """Judged by the signs that the pieces are written with."""
    context, bits = search.context, {state: 1 << place for place, state in enumerate(search.order)}
    rows: dict[Any, Row] = {state: set() for state in bits}
    for piece, gain in _oriented(context, values):
        for part in Add.make_args(piece.shape):
            rows[piece.compartment].add((gain, sum(bits[s] for s in piece.drivers if vanishes(part, [s]))))
    for weights, level in totals:
        terms = {(weight > 0, bits[state]) for state, weight in weights.items()}
        rows[total(weights), level] = terms | {
            (side < 0, 0) for side in [sign(Point(context.completed(values))(level))] if side
        }
    whole = frozenset(bits).difference(search.zero)
    listed = context.attempt(3, lambda: list(islice(search.faces(list(rows.values())), _MOST_FACES)))
    return [whole] if listed is None else listed


def _oriented(context: Context, values: Values) -> list[tuple[Piece, bool]]:
    point = Point(context.completed(values))
    signs = ((piece, sign(point(piece.coefficient))) for piece in context.pieces)
    return [(piece, piece.is_gain == (found != -1)) for piece, found in signs if found != 0]


def search(
    context: Context,
    values: Values,
    totals: Sequence[tuple[Weights, Expr]],
    wanted: Sequence[frozenset[Symbol]],
    continua: list[frozenset[Symbol]],
) -> list[dict[Symbol, Any]]:
    """The isolated equilibria that are found on the `wanted` faces; those with others are added to `continua`."""
    import numpy as np

    if not wanted:
        return []
    spend(SECOND // 30 * len(wanted))
    states, values = context.model.states, context.completed(values)
    balance, found = _Balance(context, values, totals), []
    starts = min(120, max(6, 6000 // (len(wanted) * len(states)) if len(states) < 25 else 0))
    for face in wanted:
        guesses, singular = balance.solve(np.array([state in face for state in states]), starts)
        continua += [face] * singular
        for guess in guesses:
            floats = dict(zip(states, map(float, guess), strict=True))
            rough = {state: arb(value) if state in face else fmpq(0) for state, value in floats.items()}
            balls = context.attempt(1, enclosed, context, values, totals, floats)
            found.append(balls or rough)
    return found


def enclosed(
    context: Context, values: Values, totals: Sequence[tuple[Weights, Expr]], guess: dict[Symbol, float]
) -> dict[Symbol, Any] | None:
    """Balls that are proved to hold an equilibrium near `guess`, on the same face."""
    states = context.model.states
    face = [state for state in states if guess[state] > 0]
    zeros = {state: fmpq(0) for state in states if state not in face}
    # Within each total, one equation follows from the others.
    held = {next((s for s in weights if s in face), None): (weights, level) for weights, level in totals}
    if len(held.keys() - {None}) != sum(any(s in face for s in weights) for weights, _ in totals):
        return None
    equations, slopes = [], []
    for state in face:
        weights, level = held.get(state, ({}, S.Zero))
        row = context.slopes[states.index(state)]
        equations.append(total(weights) - level if weights else context.model.rates[states.index(state)])
        slopes.append([S(weights.get(other, 0)) if weights else row[states.index(other)] for other in face])
    box = enclose(equations, slopes, {s: guess[s] for s in face}, {**values, **zeros}) if face else {}
    if box is None:
        return None
    point = Point({**values, **zeros, **box})
    others = [rate for state, rate in zip(states, context.model.rates, strict=True) if state in zeros]
    others += [total(weights) - level for weights, level in totals if not any(s in face for s in weights)]
    return {state: (zeros | box)[state] for state in states} if all(sign(point(e)) == 0 for e in others) else None


class _Balance:
    """The equations as log(inflow / outflow) = 0 in log(x), where Newton's method reaches far."""

    def __init__(self, context: Context, values: Values, totals: Sequence[tuple[Weights, Expr]]) -> None:
        from epiproof.numerics.evaluator import evaluator, jacobian

        states, point = context.model.states, Point(values)
        sides: dict[tuple[Symbol, bool], list[Expr]] = {(s, gain): [] for gain in (True, False) for s in states}
        for piece, gain in _oriented(context, values):
            sides[piece.compartment, gain].append(piece.rate if gain == piece.is_gain else -piece.rate)
        inflows, outflows = ([Add(*sides[state, gain]) for state in states] for gain in (True, False))
        for weights, level in totals:
            inflows.append(total({state: weight for state, weight in weights.items() if weight > 0}))
            outflows.append(inflows[-1] - total(weights) + level)
        numbers = [as_float(point(symbol)) for symbol in values]
        flow = evaluator(inflows + outflows, states, list(values))
        slope = jacobian(inflows + outflows, states, states, list(values))
        self.flow, self.slope = lambda x: flow(x, numbers), lambda x: slope(x, numbers)
        self.count = len(inflows)

    def solve(self, present: NDArray[Any], starts: int) -> tuple[list[NDArray[Any]], bool]:
        """The distinct isolated solutions from so many starts, and whether there are others."""
        import numpy as np

        size, draw = int(present.sum()), np.random.default_rng(0)
        logs = draw.normal(size=(starts, size)) * 2.5 + draw.uniform(-6, 12, size=(starts, 1))
        settled: list[tuple[NDArray[Any], NDArray[Any]]] = []
        with np.errstate(all="ignore"):
            for _ in range(60):
                x, gaps, slopes = self._at(logs, present)
                error = np.abs(gaps).max(axis=1, initial=0)
                settled += zip(x[error < 1e-12], slopes[error < 1e-12], strict=True)
                going = (error >= 1e-12) & np.isfinite(error + slopes.sum(axis=(1, 2)))
                if not size or not going.any():
                    break
                across = slopes[going].transpose(0, 2, 1)
                step = np.linalg.solve(across @ slopes[going] + 1e-14 * np.eye(size), across @ gaps[going, :, None])[
                    ..., 0
                ]
                logs = logs[going] - step / np.maximum(1, np.abs(step).max(axis=1, keepdims=True) / 2)
        found: list[NDArray[Any]] = []
        singular = False
        for point, slope in settled:
            if not any(np.allclose(point, known, rtol=1e-6, atol=0) for known in found):
                if not size or np.linalg.svd(slope, compute_uv=False)[-1] > 1e-9:
                    found.append(point)
                else:  # on a continuum, or on its way to the boundary
                    singular |= bool(np.ptp(np.log(point[present])) < 15)
        return found, singular

    def _at(self, logs: NDArray[Any], present: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]:
        import numpy as np

        x = np.zeros((len(logs), len(present)))
        x[:, present] = np.exp(logs)
        flows = self.flow(x.T).T
        relative = self.slope(x.T).transpose(2, 0, 1)[:, :, present] * x[:, None, present] / flows[:, :, None]
        idle = (flows[:, : self.count] == 0) & (flows[:, self.count :] == 0)
        gaps = np.where(idle, 0, np.log(flows[:, : self.count] / flows[:, self.count :]))
        return x, gaps, np.where(idle[..., None], 0, relative[:, : self.count] - relative[:, self.count :])
