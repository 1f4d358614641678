"""What there is to prove on a cell. A goal lists the inequalities that it needs; it holds if they all do."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from sympy import Dummy

from epiproof.algebra import matrices
from epiproof.algebra import polynomials as polys
from epiproof.algebra.matrices import Matrix
from epiproof.algebra.ring import Ratio, Ring
from epiproof.checker.cell import Cell, ensure

_EIGENVALUE = Dummy("x")


@dataclass(frozen=True)
class Need:
    """`ratio > 0`, or `>= 0` unless strict, in the cell's present coordinates."""

    ratio: Ratio
    strict: bool = True
    name: str = ""  # as a written proof calls it

    def is_evident(self, cell: Cell) -> bool:
        return cell.sign(self.ratio, strict=self.strict) in ((1,) if self.strict else (0, 1))


Goal: TypeAlias = Callable[[Cell], Iterator[Need]]


@dataclass(frozen=True)
class Obligation:
    """A goal to be proved on a cell. `focus` is what the goal is made of, a hint for whoever searches."""

    cell: Cell
    goal: Goal
    focus: Sequence[Ratio] = ()


def everywhere(cells: Sequence[Cell], *ratios: Ratio, strict: bool = True) -> Iterator[Obligation]:
    """Nothing for an inequality that the coefficients already show."""
    for cell in (cell for cell in cells if not cell.empty):
        if left := [ratio for ratio in ratios if cell.value(ratio).manifest_sign() not in ((1,) if strict else (0, 1))]:
            yield Obligation(cell, positive(*left, strict=strict), left)


def stability(cell: Cell, matrix: Matrix, conserved: int = 0) -> Obligation:
    return Obligation(cell, stable(matrix, conserved), [entry for row in matrix for entry in row if entry])


def positive(*ratios: Ratio, strict: bool = True) -> Goal:
    return lambda cell: (Need(cell.value(ratio), strict) for ratio in ratios)


def impossible(cell: Cell) -> Iterator[Need]:
    """Holds only on an empty cell."""
    yield Need(cell.ring.zero)


def unless_nonzero(cell: Cell, ratio: Ratio) -> Iterator[Need]:
    """Nothing if `ratio`, in the cell's present coordinates, is evidently not zero."""
    if not ratio or not (cell.sign(ratio) or cell.sign(ratio * ratio)):
        yield from impossible(cell)


def zero(*ratios: Ratio) -> Goal:
    def needs(cell: Cell) -> Iterator[Need]:
        for value in filter(None, map(cell.value, ratios)):
            if all(polys.divide(value.num, equation) is None for equation in cell.equations):
                yield from impossible(cell)

    return needs


def stable(matrix: Matrix, conserved: int = 0) -> Goal:
    """Every eigenvalue has negative real part, but for one zero for each conserved total."""

    def needs(cell: Cell) -> Iterator[Need]:
        factors = list(spectrum(cell, matrix))
        moving = [(factor, metzler) for factor, metzler in factors if factor[-1]]
        if len(factors) - len(moving) != conserved:
            yield from impossible(cell)
        for number, (factor, _) in enumerate(moving):
            yield from (Need(factor[k], name=f"a{k}/{number}") for k in range(1, len(factor)))
        for number, (factor, metzler) in enumerate(moving):
            # The rightmost eigenvalue of a Metzler matrix is real, so positive coefficients are enough for it.
            for order in matrices.lienard_chipart(len(factor) - 1) if not metzler else ():
                yield Need(matrices.hurwitz_determinant(factor, order), name=f"Δ{order}/{number}")

    return needs


def sublinear(matrix: Matrix, sums: Mapping[int, Sequence[int]]) -> Goal:
    """Stability by sublinearity of the infection, with no Hurwitz determinant.

    Each key of `sums` is replaced by its sum with the listed variables. In each block it must then decay, and be tied
    to one variable only, by entries of opposite sign, and the rest must be a stable Metzler matrix. That has a diagonal
    Lyapunov function, and each sum can be weighted so that its cross terms cancel.
    """
    ensure(not any(other in sums for others in sums.values() for other in others), "a sum holds another")
    changed = [list(row) for row in matrix]
    for place, others in sums.items():
        for other in others:
            changed[place] = [a + b for a, b in zip(changed[place], changed[other], strict=True)]
    for row in changed:
        for place, others in sums.items():
            for other in others:
                row[other] -= row[place]

    def needs(cell: Cell) -> Iterator[Need]:
        for block in matrices.blocks(changed):
            core = [place for place in block if place not in sums or len(block) == 1]
            for place in (place for place in block if place not in core):
                tied = [other for other in block if other != place and (changed[place][other] or changed[other][place])]
                if len(tied) != 1 or tied[0] not in core:
                    yield from impossible(cell)
                yield Need(-cell.value(changed[place][place]))
                yield Need(-cell.value(changed[place][tied[0]] * changed[tied[0]][place]))
            values = [[cell.value(entry) for entry in row] for row in matrices.submatrix(changed, core)]
            yield from (Need(e, strict=False) for i, row in enumerate(values) for j, e in enumerate(row) if i != j)
            yield from map(Need, matrices.charpoly(values)[1:] if values else ())

    return needs


def unstable(matrix: Matrix) -> Goal:
    """Some eigenvalue has positive real part: were there none, no coefficient of any factor would be negative."""

    def needs(cell: Cell) -> Iterator[Need]:
        factors = [factor for factor, _ in spectrum(cell, matrix)]
        options = [Need(-coefficient) for factor in factors for coefficient in factor[:0:-1] if coefficient]
        if not any(option.is_evident(cell) for option in options):
            yield next((option for option in options if cell.sign(option.ratio) is None), Need(cell.ring.zero))

    return needs


def spectrum(cell: Cell, matrix: Matrix) -> Iterator[tuple[list[Ratio], bool]]:
    """The monic factors of the characteristic polynomial, each with whether its block is a Metzler matrix."""
    for outer in matrices.blocks(matrix):
        values = [[cell.value(entry) for entry in row] for row in matrices.submatrix(matrix, outer)]
        for inner in matrices.blocks(values):
            block = matrices.submatrix(values, inner)
            beside = (entry for i, row in enumerate(block) for j, entry in enumerate(row) if i != j)
            metzler = all(entry.manifest_sign() in (0, 1) for entry in beside)
            yield from ((factor, metzler) for factor in monic_factors(cell.ring, matrices.charpoly(block)))


def monic_factors(ring: Ring, polynomial: Sequence[Ratio]) -> Iterator[list[Ratio]]:
    rest = list(polynomial)
    while len(rest) > 1 and not rest[-1]:
        yield [ring.one, rest.pop()]
    if len(rest) <= 2 or sum(map(len, rest)) > polys.MOST_FACTORED // 4:
        yield from [rest] if len(rest) > 1 else []
        return
    variable = ring.index(_EIGENVALUE)
    for factor, power in polys.factors(matrices.evaluate(rest, ring.variable(variable)).num)[1]:
        lead, *others = map(ring.ratio, polys.coefficients(factor, variable)[::-1])
        yield from [[ring.one, *(other / lead for other in others)]] * power if others else []
