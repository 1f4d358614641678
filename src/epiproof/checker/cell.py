"""A set of positive points cut out by equations and strict inequalities, and the moves that lose none of them."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace

from epiproof.algebra import polynomials as polys
from epiproof.algebra.polynomials import Poly
from epiproof.algebra.ring import Ratio, Ring


class Rejected(Exception):
    """A step of a proof is not justified."""


def ensure(condition: object, reason: str) -> None:
    if not condition:
        raise Rejected(reason)


@dataclass(frozen=True)
class Cell:
    """The points with every variable positive, every equation zero and every fact positive.

    `steps` are the changes of coordinates made so far; `value` carries a function through them.
    """

    ring: Ring
    equations: tuple[Poly, ...] = ()
    facts: tuple[Poly, ...] = ()
    steps: tuple[tuple[int, Ratio], ...] = ()
    empty: bool = False

    def value(self, ratio: Ratio) -> Ratio:
        for variable, value in self.steps:
            ratio = ratio.substitute(variable, value)
        return ratio

    def sign(self, ratio: Ratio, *, strict: bool = True) -> int | None:
        """The sign, where the coefficients or the facts show it. Unless `strict`, the value may also be zero."""
        if (manifest := ratio.manifest_sign()) is not None:
            return manifest
        sign, doubtful, squares = self.dissect(ratio, strict=strict)
        return None if doubtful or squares else sign

    def dissect(self, ratio: Ratio, *, strict: bool = True) -> tuple[int, list[Poly], list[Poly]]:
        """A sign and the factors of unknown sign that make up `ratio`; and its squared factors that may vanish.

        Unless `strict`, only those of the denominator.
        """
        sign, doubtful, squares = 1, [], []
        for polynomial in (ratio.num, ratio.den):
            if manifest := polys.manifest_sign(polynomial):
                sign *= manifest
                continue
            constant, factors = polys.factors(polynomial)
            sign *= 1 if constant > 0 else -1
            for factor, power in factors:
                if known := polys.manifest_sign(factor):
                    sign *= known**power
                elif power % 2:
                    doubtful.append(factor)
                elif (strict or polynomial is ratio.den) and all(
                    polys.divide(fact, factor) is None for fact in self.facts
                ):
                    squares.append(factor)
        for fact in self.facts:
            inside = [factor for factor in doubtful if polys.divide(fact, factor) is not None]
            if inside and (whole := polys.product(inside, fact**0)) in (fact, -fact):
                sign *= 1 if whole == fact else -1
                doubtful = [factor for factor in doubtful if factor not in inside]
        return sign, doubtful, squares

    def where_positive(self, ratio: Ratio) -> Cell:
        if self.empty or not ratio:
            return replace(self, empty=True)
        sign, doubtful, _ = self.dissect(ratio)
        if not doubtful:
            return replace(self, empty=sign < 0)
        return replace(self, facts=(*self.facts, sign * polys.product(doubtful, ratio.den**0)))

    def where_zero(self, ratio: Ratio) -> Cell:
        if self.empty or not ratio:
            return self
        factors = [] if polys.manifest_sign(ratio.num) else [factor for factor, _ in polys.factors(ratio.num)[1]]
        live = [
            factor
            for factor in factors
            if not polys.manifest_sign(factor) and all(polys.divide(fact, factor) is None for fact in self.facts)
        ]
        if not live:
            return replace(self, empty=True)
        equation = polys.product(live, ratio.den**0)
        return self if self.has_equation(equation) else replace(self, equations=(*self.equations, equation))

    def where(self, conditions: Iterable[tuple[Ratio, str]]) -> Cell:
        """Add conditions `(ratio, ">")` or `(ratio, "=")` that are written in the original coordinates."""
        cell = self
        for ratio, relation in conditions:
            cell = (cell.where_zero if relation == "=" else cell.where_positive)(cell.value(ratio))
        return cell

    def has_equation(self, equation: Poly) -> bool:
        return equation in self.equations or -equation in self.equations

    def solve(self, equation: Poly, variable: int) -> Cell:
        """Eliminate `variable` by an equation that is linear in it."""
        ensure(self.has_equation(equation), "an equation is used that is not known")
        rest, slope = self._linear(equation, variable)
        # The variable is positive, so if the rest is not zero, neither is the slope.
        ensure(self.sign(slope) or self.sign(rest), "a division by something that may be zero")
        others = tuple(other for other in self.equations if other not in (equation, -equation))
        return replace(self, equations=others)._substitute(variable, -rest / slope)

    def slack(self, fact: Poly, variable: int, *, relative: bool) -> Cell:
        """Let `variable` stand from now on for `fact`, or if `relative`, for `fact / variable`."""
        ensure(fact in self.facts, "an inequality is used that is not known")
        rest, slope = self._linear(fact, variable)
        ensure(self.sign(rest if relative else slope), "a division by something that may be zero")
        new = self.ring.variable(variable)
        others = tuple(other for other in self.facts if other != fact)
        value = rest / (new - slope) if relative else (new - rest) / slope
        return replace(self, facts=others)._substitute(variable, value)

    def with_slack_for_ranges(self) -> Cell:
        """The same points in coordinates where short inequalities such as p < 1 show in the coefficients."""
        for fact in (fact for fact in self.facts if len(fact) <= 5 and not self.empty):
            for variable in (v for v in polys.variables(fact) if polys.degree(fact, v) == 1):
                rest, slope = (part.manifest_sign() for part in self._linear(fact, variable))
                if rest and slope:
                    return self.slack(fact, variable, relative=slope < 0).with_slack_for_ranges()
        return self

    def by_sign(self, polynomial: Poly) -> tuple[Cell, Cell, Cell]:
        ratio = self.ring.ratio(polynomial)
        return self.where_positive(ratio), self.where_zero(ratio), self.where_positive(-ratio)

    def by_factor(self, factors: list[Poly]) -> list[Cell]:
        equation = polys.product(factors, self.ring.one.num)
        ensure(self.has_equation(equation), "an equation is used that is not known")
        others = tuple(other for other in self.equations if other not in (equation, -equation))
        return [replace(self, equations=others).where_zero(self.ring.ratio(factor)) for factor in factors]

    def _linear(self, polynomial: Poly, variable: int) -> tuple[Ratio, Ratio]:
        ensure(polys.degree(polynomial, variable) == 1, "a variable is solved for that does not occur linearly")
        rest, slope = map(self.ring.ratio, polys.coefficients(polynomial, variable))
        return rest, slope

    def _substitute(self, variable: int, value: Ratio) -> Cell:
        def untouched(polynomials: tuple[Poly, ...]) -> tuple[Poly, ...]:
            return tuple(p for p in polynomials if polys.degree(p, variable) <= 0)

        def changed(polynomials: tuple[Poly, ...]) -> list[Ratio]:
            touched = (self.ring.ratio(p) for p in polynomials if polys.degree(p, variable) > 0)
            return [ratio.substitute(variable, value) for ratio in touched]

        steps = (*self.steps, (variable, value))
        cell = Cell(self.ring, untouched(self.equations), untouched(self.facts), steps, self.empty)
        for fact in sorted([value, *changed(self.facts)], key=len):
            cell = cell.where_positive(fact)
        for equation in changed(self.equations):
            cell = cell.where_zero(equation)
        return cell
