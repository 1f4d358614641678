"""Random points of a cell, and an evolutionary search among them. Only ever a source of guesses.

Points are kept as logarithms. There an equation "positive terms = negative terms" is nearly linear, so that Newton's
least-norm step brings almost any point onto the cell.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from epiproof.algebra import polynomials as polys
from epiproof.algebra.budget import spend
from epiproof.algebra.polynomials import Poly
from epiproof.algebra.ring import Ratio
from epiproof.checker.cell import Cell

Array: TypeAlias = NDArray[np.float64]
Score: TypeAlias = Callable[[Array], Array]  # of logarithms, a row a point

_REACHES = (16.0, 4.0, 6.0, 9.0)  # of a logarithm; further out, rounding error passes for a counterexample
_SURVIVORS = 24


class Terms:
    """A polynomial, for evaluation at many points at once."""

    def __init__(self, polynomial: Poly) -> None:
        self.used = polys.variables(polynomial)
        spend(len(polynomial) * (60 + 8 * len(self.used)))
        self.powers = np.array([[int(m[i]) for i in self.used] for m in polynomial.monoms()], dtype=float)
        self.powers = self.powers.reshape(len(polynomial), len(self.used))
        self.values = np.array([float(c) if c.bit_length() < 1000 else np.nan for c in polynomial.coeffs()])

    def each(self, logs: Array) -> Array:
        spend(1500 + len(logs) * (2 + len(self.values)) // 3)
        return np.exp(logs[:, self.used] @ self.powers.T) * self.values

    def __call__(self, logs: Array) -> Array:
        return self.each(logs).sum(axis=1)

    def balance(self, logs: Array) -> Array:
        """Between -1 and 1, with the polynomial's sign."""
        each = self.each(logs)
        return each.sum(axis=1) / np.abs(each).sum(axis=1)

    def log_ratio(self, logs: Array) -> tuple[Array, Array]:
        """log(positive terms / negative terms), and its gradient."""
        each = self.each(logs)
        up, down = np.maximum(each, 0), np.maximum(-each, 0)
        above, below = up.sum(axis=1, keepdims=True), down.sum(axis=1, keepdims=True)
        gradient = np.zeros_like(logs)
        gradient[:, self.used] = (up / above - down / below) @ self.powers
        return np.log(above / below)[:, 0], gradient


def function(ratio: Ratio) -> Score:
    num, den = Terms(ratio.num), Terms(ratio.den)
    return lambda logs: num(logs) / den(logs)


def negativity(ratio: Ratio) -> Score:
    """Positive where `ratio` is negative, on a scale of one."""
    num, den = Terms(ratio.num), Terms(ratio.den)
    return lambda logs: -num.balance(logs) * np.sign(den(logs)) if ratio else np.zeros(len(logs))


class Sampler:
    """Scores are taken in the `original` coordinates, or else in the cell's own."""

    def __init__(self, cell: Cell, *, original: bool = True) -> None:
        self.scored = self.original if original else lambda logs: logs
        self.equations, self.facts = [*map(Terms, cell.equations)], [*map(Terms, cell.facts)]
        self.steps = [(variable, function(value)) for variable, value in reversed(cell.steps)]
        self.width = cell.ring.context.nvars()
        self.random = np.random.default_rng(0)
        self.reach = _REACHES[0]
        self.tried = 0  # points of the cell that were scored

    def draw(self, count: int) -> Array:
        spread = self.random.choice([0.7, 1.5, 3.0], size=(count, 1))
        return self._settle(self.random.normal(size=(count, self.width)) * spread)

    def inside(self, count: int) -> Array:
        """Those of so many random points that lie in the cell, in the original coordinates."""
        points = self.draw(count)
        return self.original(points[self._scores(lambda logs: np.ones(len(logs)), points) > 0])

    def original(self, logs: Array) -> Array:
        """A variable that is zero has the logarithm -700."""
        logs = logs.copy()
        with np.errstate(all="ignore"):
            for variable, value in self.steps:
                logs[:, variable] = np.maximum(np.log(value(logs)), -700)
        return logs

    def climb(self, score: Score, rounds: int, tidy: Collection[int], *, wide: bool = False) -> Iterator[Array]:
        """Points of positive score, in the original coordinates, with the `tidy` variables as near 1 as may be."""
        for attempt in range(max(1, rounds // 25)):
            # Left free, the search drifts to extreme values where the score nears 0 from below and never crosses.
            self.reach = _REACHES[0 if wide else attempt % len(_REACHES)]
            best = self._evolve(score, self.draw(600 if attempt else 300), min(rounds, 25), until_positive=True)
            if len(best) and self._scores(score, best)[0] > 0:
                yield from self._simplest(score, best, list(tidy))

    def _simplest(self, score: Score, points: Array, tidy: list[int]) -> Array:
        """First gain a margin that rounding will not use up, then shrink the logarithms."""
        points = self._evolve(lambda logs: np.minimum(score(logs), 0.05), points, 4)
        margin = min(self._scores(score, points)[0], 0.05) / 2

        def plainness(logs: Array) -> Array:
            values = (logs if self.scored == self.original else self.original(logs))[:, tidy]
            size = np.square(np.where(values > -700, values, 0)).sum(axis=1)
            return np.where(score(logs) >= margin, -size, -np.inf)

        return self.original(np.vstack([self._evolve(plainness, points, 12)[:4], points[:2]]))

    def _evolve(self, score: Score, points: Array, rounds: int, until_positive: bool = False) -> Array:
        scores = self._scores(score, points)
        for _ in range(rounds + 1):
            order = [i for i in np.argsort(-scores, kind="stable")[:_SURVIVORS] if np.isfinite(scores[i])]
            points, scores = points[order], scores[order]
            if not order or (until_positive and scores[0] > 0):
                break
            children = self._settle(self._children(points))
            points, scores = np.vstack([points, children]), np.concatenate([scores, self._scores(score, children)])
        return points[np.argsort(-scores, kind="stable")[:_SURVIVORS]]

    def _children(self, points: Array) -> Array:
        """Half step at random. The others step as two survivors differ, which follows a narrow ridge."""
        random, count = self.random, 6 * _SURVIVORS
        parents, one, other = (points[random.integers(len(points), size=count)] for _ in range(3))
        noise = random.normal(size=parents.shape) * (random.random(parents.shape) < 0.4)
        noise *= random.choice([0.15, 0.5, 1.5], size=(count, 1))
        along = (one - other) * random.choice([0.3, 0.6, 1.0], size=(count, 1)) + noise / 20
        return parents + np.where(random.random((count, 1)) < 0.5, along, noise)

    def _scores(self, score: Score, points: Array) -> Array:
        """A point that breaks a fact scores below all others, and by how much it does, so that it can be led in."""
        if not len(points):
            return points[:, 0]
        with np.errstate(all="ignore"):
            margin = np.min([np.ones(len(points)), *(fact.balance(points) for fact in self.facts)], axis=0)
            inside = margin > 1e-9
            self.tried += int(inside.sum())
            scores = np.where(inside, score(self.scored(points)), 1e6 * (margin - 1))
        return np.nan_to_num(scores, nan=-np.inf, neginf=-np.inf)

    def _settle(self, logs: Array) -> Array:
        with np.errstate(all="ignore"):
            logs = project(self.equations, logs)
        return logs[(np.abs(logs) < self.reach).all(axis=1)]


def project(equations: Sequence[Terms], logs: Array, moving: Collection[int] | None = None) -> Array:
    """Those of the points that Newton's method brings onto the equations, by changing the `moving` variables."""
    if not equations:
        return logs
    mask = np.array([moving is None or index in moving for index in range(logs.shape[1])])
    done = []
    for _ in range(14):
        gaps, gradients = (
            np.stack(parts, axis=1) for parts in zip(*(e.log_ratio(logs) for e in equations), strict=True)
        )
        error = np.abs(gaps).max(axis=1)
        done.append(logs[error < 1e-12])
        going = (error >= 1e-12) & np.isfinite(error)
        if not going.any():
            break
        logs, gaps, gradients = logs[going], gaps[going], gradients[going] * mask
        spend(len(logs) * len(equations) ** 2 * 2)
        gram = gradients @ gradients.transpose(0, 2, 1) + 1e-13 * np.eye(len(equations))
        step = (np.linalg.solve(gram, gaps[..., None]).transpose(0, 2, 1) @ gradients)[:, 0]
        logs = logs - step / np.maximum(1, np.abs(step).max(axis=1, keepdims=True) / 3)
    return np.vstack(done)


def growth_rate(matrix: Score, conserved: int, side: int) -> Score:
    """The largest Re z / |z| of the eigenvalues, times `side`."""
    eigenvalues = _eigenvalues(matrix, conserved)

    def score(logs: Array) -> Array:
        roots, noise = eigenvalues(logs)
        return side * ((roots.real - side * noise) / (np.abs(roots) + noise)).max(axis=1, initial=-1) - 1e-7

    return score


def slow_oscillation(matrix: Score, conserved: int) -> Score:
    """Like `growth_rate`, but a slow pair of eigenvalues gains nothing by getting slower still."""
    eigenvalues = _eigenvalues(matrix, conserved)

    def score(logs: Array) -> Array:
        roots, noise = eigenvalues(logs)
        sizes = np.abs(roots) + noise
        growth = (roots.real - noise) * sizes[:, -1:] / sizes**2
        return np.arcsinh(np.where((roots.imag != 0) | (growth > 0), growth, -1e4).max(axis=1, initial=-1e4)) - 1e-7

    return score


def saddle(matrix: Score, conserved: int) -> Score:
    """Positive where an eigenvalue is real and positive; otherwise higher the smaller the smallest is."""
    eigenvalues = _eigenvalues(matrix, conserved)

    def score(logs: Array) -> Array:
        roots, noise = eigenvalues(logs)
        sizes = np.abs(roots)
        smallest = sizes[:, 0] / sizes[:, 1] if roots.shape[1] > 1 else np.ones(len(roots))
        return np.where(((roots.real > noise) & (roots.imag == 0)).any(axis=1), smallest, -smallest)

    return score


def _eigenvalues(matrix: Score, conserved: int) -> Callable[[Array], tuple[Any, Array]]:
    """From the smallest up, without the zeros of conserved totals; and the size of their rounding error."""

    def eigenvalues(logs: Array) -> tuple[Any, Array]:
        values = np.nan_to_num(matrix(logs), posinf=0, neginf=0)
        spend(10_000 + 6 * values.size + values.size * values.shape[1] // 4)
        roots: Any = np.linalg.eigvals(values)
        roots = np.take_along_axis(roots, np.argsort(np.abs(roots), axis=1), axis=1)[:, conserved:]
        return roots, 1e-12 * np.abs(values).max(axis=(1, 2))[:, None]

    return eigenvalues
