"""The direction of the bifurcation at R0 = 1, from the centre manifold (Castillo-Chavez and Song 2004)."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence

from sympy import Expr, Symbol

from epiproof.algebra import calculus, matrices
from epiproof.algebra.matrices import Matrix
from epiproof.algebra.ring import Ratio
from epiproof.checker.cell import Cell
from epiproof.checker.conditions import restrict
from epiproof.checker.goals import Goal, Need, Obligation, impossible, stable, unless_nonzero
from epiproof.checker.threshold import Threshold


def critical_cells(threshold: Threshold, cells: Sequence[Cell]) -> Iterator[tuple[list[int], Cell]]:
    """Where one block has R0 = 1 as a simple root and all others have R0 < 1."""
    one = threshold.system.ring.one
    for block in threshold.blocks:
        found = threshold.compare(threshold.defined(cells), [b for b in threshold.blocks if b != block], "<", one)
        for place, coefficient in enumerate(threshold.expansion(block, one)):
            found = restrict(found, coefficient, ">" if place else "=")
        yield from ((block, cell) for cell in found if threshold.expansion(block, one))


def direction(threshold: Threshold, cells: Sequence[Cell], sign: int) -> Iterator[Obligation]:
    """That the coefficient a has this sign: negative for a forward bifurcation."""
    focus = [entry for row in threshold.jacobian for entry in row if entry]
    return (Obligation(cell, _goal(threshold, block, sign), focus) for block, cell in critical_cells(threshold, cells))


def null_vectors(
    jacobian: Matrix, laws: Matrix, infected: Sequence[int], first: int
) -> tuple[list[Ratio], list[Ratio]] | None:
    """w on the right, within the level of the totals, and v on the left, over the infected; both 1 at `first`."""
    right = matrices.nullspace([*jacobian, *laws])
    left = matrices.nullspace(matrices.transpose(matrices.submatrix(jacobian, infected)))
    if len(right) != 1 or len(left) != 1 or not (right[0][infected[first]] and left[0][first]):
        return None
    return [entry / right[0][infected[first]] for entry in right[0]], [entry / left[0][first] for entry in left[0]]


def curvature(
    slopes: Sequence[Sequence[Expr]],
    states: Sequence[Symbol],
    v: Mapping[int, Ratio],
    w: Sequence[Ratio],
    at_rest: Callable[[Expr], Ratio],
) -> Ratio:
    """a = Σ v_k w_i w_j ∂²f_k / ∂x_i ∂x_j."""
    moving = [place for place, entry in enumerate(w) if entry]
    a = w[0] * 0
    for k, weight in v.items():
        second = calculus.jacobian([slopes[k][i] for i in moving], [states[j] for j in moving]) if weight else ()
        for i, row in zip(moving, second, strict=False):
            a += weight * w[i] * matrices.dot(list(map(at_rest, row)), [w[j] for j in moving])
    return a


def _goal(threshold: Threshold, block: Sequence[int], sign: int) -> Goal:
    system, infected = threshold.system, threshold.infected
    ring = system.ring

    def needs(cell: Cell) -> Iterator[Need]:
        jacobian = [list(map(cell.value, row)) for row in threshold.jacobian]
        laws = [[ring.one * weight for weight in law.weights] for law in system.laws]
        if not (vectors := null_vectors(jacobian, laws, infected, block[0])):
            yield from impossible(cell)
            return

        def at_rest(expression: Expr) -> Ratio:
            return cell.value(ring(expression.xreplace(threshold.at)))

        # The null vectors of a Metzler matrix at its threshold have one sign, so 1 at one place orients them.
        w, v = vectors
        a = curvature(system.slopes, system.states, dict(zip(infected, v, strict=True)), w, at_rest)
        yield Need(a * sign, name="a")
        for entry in filter(None, (*w, *v)):
            yield from unless_nonzero(cell, ring.ratio(entry.den))
        if threshold.healthy:
            yield from stable(matrices.submatrix(threshold.jacobian, threshold.healthy), len(system.laws))(cell)

    return needs
