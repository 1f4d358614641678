"""The kinds of formula that a claim can assert, each testable at numbers and provable on a cell."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from flint import arb, arb_mat, ctx, fmpq, fmpq_mat
from sympy import Expr, Pow, Symbol

from epiproof.algebra import matrices, spectrum
from epiproof.algebra import polynomials as polys
from epiproof.algebra.calculus import Point, as_float, sign
from epiproof.algebra.matrices import Matrix
from epiproof.algebra.ring import Ratio
from epiproof.algebra.roots import PRECISION
from epiproof.analysis.context import Context
from epiproof.analysis.instance import Instance
from epiproof.analysis.steady import State, eigenvalues
from epiproof.analysis.theorems.question import in_parameters
from epiproof.checker import conditions, goals
from epiproof.checker.cell import Cell
from epiproof.checker.conditions import condition
from epiproof.checker.goals import Need, Obligation
from epiproof.text.formulas.written import chain, conjugates
from epiproof.text.messages import Message, msg

# An irrational constant enters the equilibria rounded to 40 digits, so a smaller difference proves nothing.
_NOISE = arb(10) ** -25


def differ(terms: list[Any]) -> int | None:
    """The sign of a sum, unless it is within the noise of its terms."""
    total = sum(terms, fmpq(0))
    exact = isinstance(total, fmpq) and total == 0
    return 0 if exact else sign(total) if abs(arb(total)) > _NOISE * sum(abs(arb(term)) for term in terms) else None


class Probe:
    """One set of values and one equilibrium, at which many formulas can be tried cheaply."""

    def __init__(self, instance: Instance, state: State) -> None:
        self.instance, self.state = instance, state
        self._points: dict[Any, Point] = {}
        self._charpoly: list[Any] = []

    def value(self, expression: Expr, extra: tuple[tuple[Symbol, int], ...] = ()) -> Any:
        """NaN where it is undefined."""
        if extra not in self._points:
            known = {**self.instance.values, **self.state, **self.instance.reproduction_numbers}
            self._points[extra] = Point(known | {symbol: fmpq(number) for symbol, number in extra})
        try:
            return self._points[extra](expression)
        except KeyError:
            return arb.nan()

    @property
    def charpoly(self) -> list[Any]:
        self._charpoly = self._charpoly or spectrum.charpoly(self.instance.jacobian(self.state, reduced=False))
        return self._charpoly

    @property
    def eigenvalues(self) -> list[complex]:
        return eigenvalues(self.instance.jacobian(self.state, reduced=False)) or []

    @property
    def spectrum(self) -> list[Any]:
        """The eigenvalues as they are printed."""
        return [conjugates(root) for root in self.eigenvalues if root.imag >= 0]


def _is_real(claimed: Expr, probe: Probe) -> bool:
    return not any(
        probe.value(root.base) < 0 for root in claimed.atoms(Pow) if root.exp.is_Rational and root.exp.q % 2 == 0
    )


class Assertion(ABC):
    """That a claimed formula is right. Formulas have the author's definitions written out."""

    def truth(self, claimed: Expr, probe: Probe) -> bool | None:
        """None if the balls cannot tell, as when two irrational numbers agree."""
        with ctx.workprec(PRECISION):
            return self._truth(claimed, probe) if _is_real(claimed, probe) else False

    def is_plausible(self, claimed: Expr, probe: Probe) -> bool:
        """Defined at the probe, and not false there."""
        return self.truth(claimed, probe) is not False and arb(probe.value(claimed)).is_finite()

    @abstractmethod
    def _truth(self, claimed: Expr, probe: Probe) -> bool | None: ...

    def fault(self, claimed: Expr, probe: Probe) -> Message | None:
        """What is wrong at the probe, if anything certainly is."""
        if not _is_real(claimed, probe):
            return msg("The formula takes the root of a negative number.")
        return self._finding(claimed, probe) if self.truth(claimed, probe) is False else None

    @abstractmethod
    def _finding(self, claimed: Expr, probe: Probe) -> Message: ...

    @abstractmethod
    def obligations(
        self, context: Context, claimed: Expr, at: Mapping[Symbol, Expr], cell: Cell
    ) -> Iterator[Obligation]: ...


def _at(context: Context, expression: Expr, at: Mapping[Symbol, Expr]) -> Expr:
    return in_parameters(context, expression).xreplace(at)


def _about_jacobian(
    cell: Cell, claimed: Expr, jacobian: Matrix, goal: Callable[[Ratio, Cell], Iterator[Need]]
) -> Iterator[Obligation]:
    entries = [entry for row in jacobian for entry in row if entry]
    return conditions.obligations(
        cell, claimed, lambda part, ratio: Obligation(part, partial(goal, ratio), [ratio, *entries])
    )


@dataclass(frozen=True)
class Compares(Assertion):
    subject: Expr
    relation: str = "="

    def _truth(self, claimed: Expr, probe: Probe) -> bool | None:
        found = differ([probe.value(self.subject), -probe.value(claimed)])
        return None if found is None else "=><"[found] in self.relation

    def _finding(self, claimed: Expr, probe: Probe) -> Message:
        left, right = (as_float(probe.value(side)) for side in (self.subject, claimed))
        return msg("The left side is {left}, and the right side {right}.", left=left, right=right)

    def obligations(
        self, context: Context, claimed: Expr, at: Mapping[Symbol, Expr], cell: Cell
    ) -> Iterator[Obligation]:
        gap, relation = condition(self.subject, self.relation, claimed)
        return conditions.compared(cell, _at(context, gap, at), relation)


@dataclass(frozen=True)
class IsEigenvalue(Assertion):
    def _truth(self, claimed: Expr, probe: Probe) -> bool | None:
        x = probe.value(claimed)
        found = differ([c * x**k if k else c for k, c in enumerate(reversed(probe.charpoly))])
        return None if found is None else found == 0

    def _finding(self, claimed: Expr, probe: Probe) -> Message:
        value = as_float(probe.value(claimed))
        return msg("The claimed value is {value}, but the eigenvalues are {roots}.", value=value, roots=probe.spectrum)

    def obligations(
        self, context: Context, claimed: Expr, at: Mapping[Symbol, Expr], cell: Cell
    ) -> Iterator[Obligation]:
        jacobian = context.system.jacobian(at)

        def goal(ratio: Ratio, leaf: Cell) -> Iterator[Need]:
            here = Cell(leaf.ring, leaf.equations, leaf.facts)
            values = (matrices.evaluate(factor, leaf.value(ratio)) for factor, _ in goals.spectrum(leaf, jacobian))
            if all(any(goals.zero(value)(here)) for value in values):
                yield from goals.impossible(leaf)

        return _about_jacobian(cell, _at(context, claimed, at), jacobian, goal)


@dataclass(frozen=True)
class IsFactor(Assertion):
    variable: Symbol
    degree: int

    def is_plausible(self, claimed: Expr, probe: Probe) -> bool:
        with ctx.workprec(PRECISION):
            return bool(sign(self._coefficients(claimed, probe)[0])) and self._truth(claimed, probe) is not False

    def _coefficients(self, claimed: Expr, probe: Probe) -> list[Any]:
        nodes = range(self.degree + 1)
        values = [probe.value(claimed, ((self.variable, node),)) for node in nodes]
        inverse = fmpq_mat([[node**power for power in reversed(nodes)] for node in nodes]).inv()
        exact = all(isinstance(value, fmpq) for value in values)
        return (
            inverse * fmpq_mat(len(values), 1, values) if exact else arb_mat(inverse) * arb_mat(len(values), 1, values)
        ).entries()

    def _truth(self, claimed: Expr, probe: Probe) -> bool | None:
        lead, *lower = self._coefficients(claimed, probe)
        if not sign(lead):
            return None
        rest = [[coefficient] for coefficient in probe.charpoly]
        while len(rest) > len(lower):
            top = sum(rest.pop(0), fmpq(0)) / lead
            for terms, coefficient in zip(rest, lower, strict=False):
                terms.append(-top * coefficient)
        signs = list(map(differ, rest))
        return False if any(signs) else None if None in signs else True

    def _finding(self, claimed: Expr, probe: Probe) -> Message:
        lead, *lower = map(as_float, self._coefficients(claimed, probe))
        parts = [
            piece
            for k, c in enumerate(lower, 1)
            for piece in ("-" if c / lead < 0 else "+", abs(c / lead), self.variable ** (self.degree - k))
        ]
        return msg(
            "The claimed factor is {factor}, which does not divide the characteristic polynomial, "
            "whose roots are {roots}.",
            factor=chain(self.variable**self.degree, *parts[:-1]),
            roots=probe.spectrum,
        )

    def obligations(
        self, context: Context, claimed: Expr, at: Mapping[Symbol, Expr], cell: Cell
    ) -> Iterator[Obligation]:
        jacobian, ring = context.system.jacobian(at), context.system.ring
        x = ring.index(self.variable)

        def goal(ratio: Ratio, leaf: Cell) -> Iterator[Need]:
            whole, factor = ring.one, leaf.value(ratio)
            for polynomial, _ in goals.spectrum(leaf, jacobian):
                whole *= matrices.evaluate(polynomial, ring.variable(x))
            if not factor or polys.degree(factor.den, x) > 0:
                yield from goals.impossible(leaf)
                return
            yield from goals.unless_nonzero(leaf, ring.ratio(polys.coefficients(factor.num, x)[-1]))
            remainder = polys.coefficients(polys.pseudo_remainder(whole.num, factor.num, x), x)
            yield from goals.zero(*map(ring.ratio, remainder))(Cell(ring, leaf.equations, leaf.facts))

        return _about_jacobian(cell, _at(context, claimed, at), jacobian, goal)
