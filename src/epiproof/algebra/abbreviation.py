"""Writes rational functions as a person would: factored, with common factors pulled out and long sums named."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence

from sympy import Add, Dummy, Expr, Integer, Mul, Rational, Symbol, count_ops

from epiproof.algebra import polynomials as polys
from epiproof.algebra.budget import OverBudget, spend
from epiproof.algebra.elimination import pivots
from epiproof.algebra.polynomials import Poly
from epiproof.algebra.ring import Ratio, Ring

MOST_SHOWN = 150  # terms in one factor


class Abbreviations:
    """Named sums (k1 = γ + μ), and shares (1 - p) that are kept whole but not named."""

    def __init__(self, ring: Ring, is_negative: Callable[[Poly], bool] = lambda polynomial: False) -> None:
        self.ring, self._is_negative = ring, is_negative
        self.meanings: dict[Symbol, Expr] = {}
        self._values: dict[int, Ratio] = {}
        self._inline: dict[Symbol, Expr] = {}
        self._shares: list[tuple[int, list[int]]] = []
        self._written: dict[str, Expr] = {}
        self._ways: list[tuple[int, Ratio]] = []  # a variable in terms of an abbreviation

    def add(self, symbol: Symbol, value: Ratio, meaning: Expr) -> None:
        index = self.ring.index(symbol)
        self._values[index], self.meanings[symbol] = value, meaning
        self._written.clear()
        equation = (value - self.ring.variable(index)).num
        self._ways += [(p.variable, p.value) for p in pivots([equation], sorted(value.variables()))]

    def add_share(self, share: Expr) -> None:
        """One of the form 1 - p - q."""
        symbol, parts = Dummy(), Add.make_args(1 - share)
        if all(part.is_Symbol for part in parts):
            self._inline[symbol] = share
            self._shares.append((self.ring.index(symbol), [self.ring.index(part) for part in parts]))

    def _with_shares(self, polynomial: Poly) -> Poly:
        """Made homogeneous in p and 1 - p wherever that leaves fewer minus signs: a - a p + b p is a (1 - p) + b p."""
        for rest, parts in (share for share in self._shares if polys.degree(polynomial, share[0]) <= 0):
            degrees = [sum(int(powers[i]) for i in parts) for powers in polynomial.monoms()]
            if polys.manifest_sign(polynomial) is None and any(degrees):
                context = polynomial.context()
                one = sum(map(context.gen, parts), context.gen(rest))
                terms = (context.from_dict({m: c}) for m, c in polynomial.terms())
                whole = sum(t * one ** (max(degrees) - d) for t, d in zip(terms, degrees, strict=True))
                polynomial = min(polynomial, whole, key=lambda p: (_minority(p), len(p)))
        return polynomial

    def symbol_for(self, value: Ratio) -> Symbol | None:
        return next((self.ring.atoms[index] for index, known in self._values.items() if not known - value), None)

    def spelt_out(self, ratio: Ratio) -> Ratio:
        for index in sorted(ratio.variables() & self._values.keys()):
            ratio = ratio.substitute(index, self._values[index])
        for rest, parts in self._shares:
            ratio = ratio.substitute(rest, 1 - sum(map(self.ring.variable, parts), self.ring.zero))
        return ratio

    def write(self, ratio: Ratio) -> Expr:
        """Raises `OverBudget` if it is too long to be worth reading."""
        ratio = self._opened(ratio)
        if len(ratio) > 40 * MOST_SHOWN or count_ops(found := self._product(ratio)) > 4 * MOST_SHOWN:
            raise OverBudget
        return found.xreplace(self._inline)

    def _opened(self, ratio: Ratio) -> Ratio:
        """With the abbreviations spelt out in each factor where that lets terms cancel, as in k1 k2 - ε δ."""
        if not ratio or self._values.keys().isdisjoint(ratio.variables()):
            return ratio
        constant, found = _factored(ratio)
        result = self.ring(constant)
        for factor, power in found:
            part = self.ring.ratio(factor)
            if (
                1 < len(factor) <= 40
                and polys.manifest_sign(factor) is None
                and len(plain := self.spelt_out(part)) < 400
            ):
                part = plain if len(_factored(plain)[1]) > 1 or len(plain) < len(part) else part
            result *= part**power
        return result

    def _product(self, ratio: Ratio) -> Expr:
        """A difference is turned so that it is positive at typical values; the longest takes the sign."""
        if not ratio:
            return Integer(0)
        constant, found = _factored(ratio)
        differences = [i for i, (f, power) in enumerate(found) if power % 2 and polys.manifest_sign(f) is None]
        turned = {i for i in differences if self._is_negative(found[i][0])}
        above = [i for i in differences if found[i][1] > 0 and len(found[i][0]) > 2]
        if above and constant * (-1) ** len(turned) < 0:
            turned ^= {max(above, key=lambda i: len(found[i][0]))}
        parts = [self._sum(-f if i in turned else f) ** power for i, (f, power) in enumerate(found)]
        return Mul(constant * (-1) ** len(turned), *parts)

    def _sum(self, polynomial: Poly) -> Expr:
        spend(20_000 + 300 * len(polynomial))
        key = str(polynomial)
        if key not in self._written:
            self._written[key] = min(self._forms(polynomial), key=count_ops)
        return self._written[key]

    def _forms(self, polynomial: Poly) -> Iterator[Expr]:
        """Collected by a variable that no abbreviation holds, whose coefficients may factor; or abbreviated whole."""
        inside = set(self._values).union(*(value.variables() for value in self._values.values()))
        outside = [variable for variable in polys.variables(polynomial) if variable not in inside]
        if outside and len(polynomial) > 2:
            shared = self._with_shares(polynomial) if len(polynomial) < 2000 else polynomial
            variable = max(
                (v for v in polys.variables(shared) if v not in inside), key=lambda v: len(shared.derivative(v))
            )
            parts = enumerate(polys.coefficients(shared, variable))
            yield Add(*(Mul(self.ring.atoms[variable] ** k, self._product(self.ring.ratio(part))) for k, part in parts))
        if not outside or len(polynomial) <= 12:
            shortened = self._shortened(polynomial)
            if len(shortened) > MOST_SHOWN:
                raise OverBudget
            yield self._nested(shortened.num) / self._nested(shortened.den)

    def _shortened(self, factor: Poly) -> Ratio:
        best = self.ring.ratio(self._with_shares(factor) if len(factor) < 2000 else factor)
        while len(best.num) > 1:
            used = best.variables()
            options = [best.substitute(variable, value) for variable, value in self._ways if variable in used]
            # No new minus signs, and no k1 + θ for a sum of three rates.
            most = 1 if best.num.total_degree() == 1 and len(best.num) <= 3 else len(best.num)
            options = [o for o in options if _minority(o.num) <= _minority(best.num) and len(o.num) <= most]
            shortest = min(options, key=_cost, default=best)
            if _cost(shortest) >= _cost(best):
                break
            best = shortest
        return best

    def _nested(self, polynomial: Poly) -> Expr:
        spend(12_000 * len(polynomial))
        return self._horner([(list(map(int, powers)), int(c)) for powers, c in polynomial.terms()])

    def _horner(self, terms: Sequence[tuple[list[int], int]]) -> Expr:
        counts = Counter((index, c > 0) for powers, c in terms for index, power in enumerate(powers) if power)
        (index, sign), count = counts.most_common(1)[0] if counts else ((0, True), 0)
        if count < 2:
            atoms = self.ring.atoms
            return Add(*(Mul(Integer(c), *(atoms[i] ** p for i, p in enumerate(ps) if p)) for ps, c in terms))
        inside = [(ps, c) for ps, c in terms if ps[index] and (c > 0) == sign]
        lowered = [([p - (i == index) for i, p in enumerate(ps)], abs(c)) for ps, c in inside]
        outside = [term for term in terms if term not in inside]
        return Mul(1 if sign else -1, self.ring.atoms[index], self._horner(lowered)) + self._horner(outside)


def _cost(ratio: Ratio) -> float:
    """Terms, with a little more for each of the minority sign and for a denominator."""
    return len(ratio.num) + 0.6 * _minority(ratio.num) + 1.5 * (len(ratio.den) - 1)


def _minority(polynomial: Poly) -> int:
    spend(10 * len(polynomial))
    negative = sum(c < 0 for c in polynomial.coeffs())
    return min(negative, len(polynomial) - negative)


def _factored(ratio: Ratio) -> tuple[Rational, list[tuple[Poly, int]]]:
    (top, above), (bottom, below) = polys.factors(ratio.num), polys.factors(ratio.den)
    return Rational(top, bottom), [*above, *((factor, -power) for factor, power in below)]
