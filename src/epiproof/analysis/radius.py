"""F, V, the next-generation matrix and its spectral radius, in symbols."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from sympy import Add, Expr, ImmutableMatrix, Max, Mul, Rational, S, Symbol, count_ops, sqrt

from epiproof.algebra import matrices
from epiproof.algebra.matrices import Matrix
from epiproof.algebra.ring import Ratio, Ring
from epiproof.analysis.context import Context
from epiproof.analysis.disease_free import DiseaseFree
from epiproof.analysis.generation import Split, at_state, places
from epiproof.analysis.naming import at_rest
from epiproof.analysis.notation import notation
from epiproof.checker.goals import monic_factors


@dataclass(frozen=True)
class Radius:
    """Of one cycle of transmission. If it is a root of a rational function, that is `value`, and `degree` the root."""

    short: Expr
    degree: int = 0
    value: Ratio | None = None
    routes: tuple[tuple[Symbol, Expr], ...] = ()


class Symbolic:
    """F keeps each compartment's disease-free value as a symbol, and V each rate of exit, until the end."""

    def __init__(self, context: Context, free: DiseaseFree, split: Split) -> None:
        self.context, self.free, self.written = context, free, notation(context)
        ring = self.written.ring
        self.state = {s: at_rest(s) if s in free.face else S.Zero for s in context.model.states}
        self.f, v = (
            [[ring(at_state(entry, self.state, context.model.values)) for entry in row] for row in matrix]
            for matrix in (split.f, split.v)
        )
        self.v = [[self.filled(entry) for entry in row] for row in v]
        for i, row in enumerate(self.v):
            row[i] = self.written.exit_rate(row[i]) if not self._has_state(row[i]) else row[i]
        self.written.defined |= {at_rest(s): formula for s, formula in (free.formulas or {}).items() if s in free.face}

    def _has_state(self, ratio: Ratio) -> bool:
        return any(self.written.ring.atoms[index] in self.state.values() for index in ratio.variables())

    def filled(self, ratio: Ratio) -> Ratio:
        """With the disease-free values written in, if they are rational."""
        for symbol, value in (self.free.rational or {}).items():
            if symbol in self.free.face:
                ratio = ratio.substitute(self.written.ring.index(self.state[symbol]), value)
        return ratio

    def write(self, ratio: Ratio) -> Expr:
        """With the disease-free values written in, unless their symbols make it much shorter."""
        kept = self.written.names.write(ratio)
        if not self.free.rational or not self._has_state(ratio):
            return kept
        filled = self.context.attempt(0.3, lambda: self.written.names.write(self.filled(ratio)))
        return filled if filled is not None and count_ops(filled) <= count_ops(kept) + 8 else kept

    def shown(self, matrix: Matrix) -> ImmutableMatrix:
        return ImmutableMatrix([[self.write(entry) for entry in row] for row in matrix])

    def next_generation(self) -> Matrix:
        return matrices.right_divide(self.f, self.v)

    def radius(self, core: Sequence[Symbol]) -> Radius | None:
        """None where the polynomial has no root in a form worth reading."""
        block = places(self.context, core)
        f, v = matrices.submatrix(self.f, block), matrices.submatrix(self.v, block)
        if (found := radius_of(self.written.ring, f, v, self.write)) is None:
            return None
        whole, degree, value = found
        if degree != 1 or value is None:
            return Radius(whole, degree, value and self.filled(value))
        # With one non-zero eigenvalue, R0 is a sum over the compartments that transmit.
        shares = matrices.right_divide(matrices.transpose(f), matrices.transpose(v))
        routes = tuple((state, self.write(shares[i][i])) for i, state in enumerate(core) if shares[i][i])
        summed = Add(*(route for _, route in routes))
        return Radius(min(whole, summed, key=count_ops), 1, self.filled(value), routes if len(routes) > 1 else ())


Root: TypeAlias = tuple[Expr, int, Ratio | None]  # and if it is the n-th root of a rational function, n and that


def radius_of(ring: Ring, f: Matrix, v: Matrix, write: Callable[[Ratio], Expr]) -> Root | None:
    """The spectral radius of F V^-1."""
    rows = [i for i, row in enumerate(f) if any(row)]
    if not rows:
        return S.Zero, 0, None
    small = [[row[j] for j in rows] for row in matrices.right_divide([f[i] for i in rows], v)]
    polynomial = matrices.charpoly(small)
    while not polynomial[-1]:
        polynomial.pop()
    parts = list(monic_factors(ring, polynomial))
    if len(small) == len(polynomial) - 1 == 2 and len(parts) == 1 and polynomial[1]:
        (a, b), (c, d) = small
        first, last = write(a), write(d)
        if a and d:
            return Mul(S.Half, first + last + sqrt((first - last) ** 2 + 4 * write(b * c)), evaluate=False), 0, None
        return (first + last) / 2 + sqrt((first + last) ** 2 / 4 + write(b * c)), 0, None
    linear = [part for part in parts if len(part) == 2]
    parts = [p for p in parts if not (len(p) == 2 and any((p[1] - o[1]).manifest_sign() == 1 for o in linear))]
    if len(matrices.blocks(small)) == 1 and not any(polynomial[1:-1]):
        parts = [polynomial]
    roots = [_largest_root(part, write) for part in parts] or [(S.Zero, 0, None)]
    if len(roots) == 1:
        return roots[0]
    return None if None in roots else (maximum([root[0] for root in roots if root]), 0, None)


def _largest_root(polynomial: Sequence[Ratio], write: Callable[[Ratio], Expr]) -> Root | None:
    """Of x^n - c, or of a quadratic in x^n."""
    degree = len(polynomial) - 1
    inner = [k for k in range(1, degree) if polynomial[k]]
    if not degree:
        return S.Zero, 0, None
    if not inner:
        return write(-polynomial[-1]) ** Rational(1, degree), degree, -polynomial[-1]
    if inner != [degree / 2]:
        return None
    half = write(-polynomial[inner[0]] / 2)
    return (half + sqrt(half**2 + write(-polynomial[-1]))) ** Rational(2, degree), 0, None


def maximum(options: Sequence[Expr]) -> Expr:
    distinct = list(dict.fromkeys(option for option in options if option != 0)) or [S.Zero]
    return distinct[0] if len(distinct) == 1 else Max(*distinct, evaluate=False)
