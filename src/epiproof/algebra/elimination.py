"""Reduces a polynomial system in positive unknowns by solving, one at a time, the equations that are linear."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace

from epiproof.algebra import polynomials as polys
from epiproof.algebra.budget import spend
from epiproof.algebra.polynomials import Poly
from epiproof.algebra.ring import Ratio


@dataclass(frozen=True)
class Branch:
    """Part of the solution set: `equations` in `unknowns`, and how the solved variables follow from these."""

    equations: tuple[Poly, ...]
    unknowns: tuple[int, ...]
    nonzero: tuple[Poly, ...] = ()
    solved: tuple[tuple[int, Ratio], ...] = ()  # in the order of elimination

    def with_value(self, variable: int, value: Ratio) -> Branch:
        def put(polynomial: Poly) -> Poly:
            if polys.degree(polynomial, variable) <= 0:
                return polynomial
            return polys.substitute(polynomial, variable, value.num, value.den)

        return Branch(
            tuple(map(put, self.equations)),
            tuple(unknown for unknown in self.unknowns if unknown != variable or variable in value.variables()),
            (*map(put, self.nonzero), value.num, value.den),
            (*self.solved, (variable, value)),
        )


@dataclass(frozen=True)
class Pivot:
    """`slope * variable + rest = 0`."""

    equation: int
    variable: int
    slope: Poly
    rest: Poly

    @property
    def value(self) -> Ratio:
        return Ratio.reduced(-self.rest, self.slope)


def pivots(equations: Collection[Poly], variables: Collection[int]) -> Iterator[Pivot]:
    for place, equation in enumerate(equations):
        degrees = equation.degrees()
        for variable in variables:
            if degrees[variable] == 1:
                rest, slope = polys.coefficients(equation, variable)
                yield Pivot(place, variable, slope, rest)


def growth(polynomials: Collection[Poly]) -> Callable[[Pivot], int]:
    """Roughly how many terms the polynomials gain by a pivot's substitution."""
    spend(sum(400 + 5 * len(polynomial) for polynomial in polynomials))
    shapes = [(len(polynomial), polynomial.degrees()) for polynomial in polynomials]

    def gain(pivot: Pivot) -> int:
        size = max(len(pivot.slope), len(pivot.rest))
        return sum(
            terms * size ** int(degrees[pivot.variable]) for terms, degrees in shapes if degrees[pivot.variable] > 0
        )

    return gain


@dataclass(frozen=True)
class Eliminator:
    """`last` are the unknowns to keep longest. If `generic`, other variables are parameters in general position."""

    last: Collection[int] = ()
    sign: Callable[[Poly], int | None] = polys.manifest_sign
    generic: bool = False

    def begin(self, branch: Branch, owners: Sequence[int | None]) -> Branch:
        """Solve each equation for its own variable while that gives a plainly positive value.

        For balance equations this is Gaussian elimination on an M-matrix, which keeps every later pivot's sign plain.
        """
        while True:
            own = (
                replace(pivot, equation=place)
                for place, owner in enumerate(owners)
                if owner in branch.unknowns and owner not in self.last
                for pivot in pivots([branch.equations[place]], [owner])
            )
            plain = [pivot for pivot in own if {self.sign(pivot.slope), self.sign(pivot.rest)} == {1, -1}]
            if not plain:
                return branch
            best = min(plain, key=growth(branch.equations))
            branch = branch.with_value(best.variable, best.value)
            branch = replace(branch, equations=tuple(_without(e, best.value.den) for e in branch.equations))

    def reduce(self, branch: Branch) -> Iterator[Branch]:
        """Branches that together hold every positive solution, and in which no linear equation is left."""
        for tidy in self._split(branch):
            pivot = self._choose(tidy)
            if pivot is None:
                yield tidy
                continue
            others = tidy.equations[: pivot.equation] + tidy.equations[pivot.equation + 1 :]
            if not self.generic and not self._safe(pivot):
                yield from self.reduce(replace(tidy, equations=(*others, pivot.slope, pivot.rest)))
            yield from self.reduce(replace(tidy, equations=others).with_value(pivot.variable, pivot.value))

    def _safe(self, pivot: Pivot) -> bool:
        return self.sign(pivot.slope) is not None or self.sign(pivot.rest) is not None

    def _choose(self, branch: Branch) -> Pivot | None:
        gain = growth(branch.equations)

        def rank(pivot: Pivot) -> tuple[bool, bool, bool, int]:
            signs = self.sign(pivot.slope), self.sign(pivot.rest)
            return signs == (None, None), pivot.variable in self.last, None in signs, gain(pivot)

        return min(pivots(branch.equations, branch.unknowns), key=rank, default=None)

    def _split(self, branch: Branch) -> Iterator[Branch]:
        """Strike out the factors that cannot vanish, and branch on those that can."""
        branch = branch if self.generic else _modulo_minimal_polynomial(branch)
        if any(known.is_zero() for known in branch.nonzero):
            return
        nonzero = tuple(known for known in branch.nonzero if len(known) > 1 and _involves(known, branch))
        choices = [self._live_factors(equation, branch, nonzero) for equation in branch.equations if equation]
        if not all(choices):
            return
        single = [found[0] for found in choices if len(found) == 1]
        equations = [equation for place, equation in enumerate(single) if equation not in single[:place]]
        several = [found for found in choices if len(found) > 1 and not any(f in equations for f in found)]
        if not several:
            tidy = replace(branch, equations=tuple(equations), nonzero=nonzero)
            yield from [tidy] if self.generic or _is_reduced(tidy) else self._split(tidy)
            return
        first, *rest = several
        equations += [polys.product(found, found[0] ** 0) for found in rest]
        for place, factor in enumerate(first):
            yield from self._split(replace(branch, equations=(*equations, factor), nonzero=(*nonzero, *first[:place])))

    def _may_vanish(self, polynomial: Poly, branch: Branch) -> bool:
        return _involves(polynomial, branch) and self.sign(polynomial) is None

    def _live_factors(self, equation: Poly, branch: Branch, nonzero: tuple[Poly, ...]) -> list[Poly]:
        if not self._may_vanish(equation, branch):
            return []
        found = [factor for factor, _ in polys.factors(equation)[1] if self._may_vanish(factor, branch)]
        return [factor for factor in found if all(polys.divide(known, factor) is None for known in nonzero)]


def _without(equation: Poly, nonzero: Poly) -> Poly:
    return equation / polys.gcd(equation, nonzero) if equation and not nonzero.is_constant() else equation


def _involves(polynomial: Poly, branch: Branch) -> bool:
    degrees = polynomial.degrees()
    return any(degrees[unknown] > 0 for unknown in branch.unknowns)


def _minimal_polynomial(branch: Branch) -> tuple[Poly, int] | None:
    """The equation of lowest degree among those in one unknown, unless it is linear."""
    found = [(equation, used[0]) for equation in branch.equations if len(used := polys.variables(equation)) == 1]
    best = min(found, key=lambda pair: pair[0].total_degree(), default=None)
    return best if best and best[0].total_degree() > 1 else None


def _is_reduced(branch: Branch) -> bool:
    if not (found := _minimal_polynomial(branch)):
        return True
    minimal, variable = found
    return all(e is minimal or polys.degree(e, variable) < minimal.total_degree() for e in branch.equations)


def _modulo_minimal_polynomial(branch: Branch) -> Branch:
    if not (found := _minimal_polynomial(branch)):
        return branch
    minimal, variable = found
    reduced = (e if e is minimal else polys.pseudo_remainder(e, minimal, variable) for e in branch.equations)
    return replace(branch, equations=tuple(reduced))
