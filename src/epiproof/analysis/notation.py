"""The abbreviations that all formulas of one analysis share."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from sympy import Add, Dummy, Expr, Mul, Pow, Symbol, count_ops

from epiproof.algebra import polynomials as polys
from epiproof.algebra.abbreviation import Abbreviations
from epiproof.algebra.calculus import Point, sign
from epiproof.algebra.elimination import pivots
from epiproof.algebra.polynomials import Poly
from epiproof.algebra.ring import Ratio, Ring
from epiproof.algebra.roots import value_at
from epiproof.analysis.context import Context, once
from epiproof.analysis.pieces import is_negated
from epiproof.analysis.results import Where
from epiproof.checker import conditions
from epiproof.checker.cell import Cell


class Notation:
    """Each compartment's total rate of exit is a k, and a formula is written through R0 where that shortens it."""

    def __init__(self, context: Context) -> None:
        self._context, model = context, context.model
        symbols = [*(parameter.symbol for parameter in model.parameters), *model.states]
        self.ring = Ring.around([*symbols, *model.rates], spare=3 * len(model.states) + len(context.differences) + 24)
        for symbol in symbols:
            self.ring.index(symbol)
        divisors = {power for piece in context.pieces for power in piece.coefficient.atoms(Pow) if power.base.is_Add}
        for power in sorted(divisors, key=str):
            if (
                power.exp == -1
                and self.ring(power.base).manifest_sign() == 1
                and len(self.ring.atoms) < len(symbols) + 6
            ):
                self.ring.keep_whole(power)
        self._typical = Point(context.completed(next(context.typical_values())))
        self.names = Abbreviations(self.ring, self._is_negative)
        self.defined: dict[Symbol, Expr] = {}  # further names that formulas use as they are
        self._through: list[tuple[Ratio, list[tuple[int, Ratio]], Symbol, Expr]] = []
        for difference in context.differences:
            if difference.as_coeff_Add()[0]:
                self.names.add_share(difference)
        self.exits: dict[Symbol, Ratio] = {}
        self._plain = context.attempt(0.2, self._ranges) or Cell(self.ring)

    def name_exits(self) -> None:
        """Left until R0 is written, which then has the first numbers and only its own abbreviations."""
        for state in self._context.model.states:
            self.exits[state] = self.ring(self._leaving(state))
            self.exit_rate(self.exits[state])

    def _leaving(self, state: Symbol) -> Expr:
        own = (piece for piece in self._context.pieces if piece.compartment == state == piece.shape)
        return Add(*(Mul(-piece.number, *Mul.make_args(piece.coefficient)) for piece in own))

    def _ranges(self) -> Cell:
        assumed = conditions.assumed(self._context.model)
        return (
            Cell(self.ring)
            .where((self.ring(e), ">") for e, relation in assumed if relation != "=")
            .with_slack_for_ranges()
        )

    def sign(self, polynomial: Poly) -> int | None:
        """Inside the assumed ranges."""
        manifest = polys.manifest_sign(polynomial)
        if manifest is not None or self._plain.empty or len(polynomial) > 300:
            return manifest
        return self._plain.value(self.names.spelt_out(self.ring.ratio(polynomial))).manifest_sign()

    def _is_negative(self, polynomial: Poly) -> bool:
        if known := self.sign(polynomial):
            return known == -1
        plain = self.names.spelt_out(self.ring.ratio(polynomial))
        try:
            point = {index: self._typical(self.full(self.ring.atoms[index])) for index in plain.variables()}
        except KeyError:
            return False
        return sign(value_at(plain.num, point) * value_at(plain.den, point)) == -1

    def exit_rate(self, rate: Ratio) -> Ratio:
        """A sum as its k, which is made if there is none yet."""
        if len(rate.num) < 2 or self.sign(rate.num) == -1:
            return rate
        symbol = self.names.symbol_for(rate)
        if symbol is None:
            symbol = self._context.namer.fresh("k", numbered=True)
            state = next((s for s in self._context.model.states if not self.ring(self._leaving(s)) - rate), None)
            meaning = self._leaving(state) if state else self.full(self.names.write(rate))
            self.names.add(symbol, rate, meaning)
        return self.ring(symbol)

    def write_through(self, symbol: Symbol, power: int, value: Ratio, meaning: Expr) -> None:
        """From now on, a formula may use `symbol`, whose `power` is `value`."""
        plain = self.names.spelt_out(value)
        private = [p for p in self._context.transmission_rates() if self.ring.index(p) in plain.variables()]
        stand_in = Dummy()
        ways = [
            (p.variable, p.value)
            for p in pivots([(plain - self.ring(stand_in)).num], list(map(self.ring.index, private)))
        ]
        self._through.append((plain, ways[:1], stand_in, symbol**power))
        self.defined[symbol] = meaning

    def write(self, ratio: Ratio) -> Expr:
        first = self.names.write(ratio)
        if count_ops(first) <= 3 or not self._through:
            return first
        options = self._context.attempt(0.15, lambda: list(self._rewritings(self.names.spelt_out(ratio)))) or []
        return min([first, *options], key=_length)

    def _rewritings(self, plain: Ratio) -> Iterator[Expr]:
        for value, ways, stand_in, name in self._through:
            rest = plain / (value - 1) if value - 1 else plain
            if len(rest.num) < len(plain.num):
                yield (name - 1) * self.names.write(rest)
            for variable, solution in ways:
                if variable in plain.variables():
                    yield self.names.write(plain.substitute(variable, solution)).xreplace({stand_in: name})

    def where(self, expressions: Iterable[Expr]) -> Where:
        """The abbreviations that these use, each after those that it needs."""
        used = set().union(*(expression.free_symbols for expression in expressions))
        known = {**self._context.levels.values, **self.names.meanings, **self.defined}
        for symbol in reversed(known):
            used |= known[symbol].free_symbols if symbol in used else set()
        return tuple((symbol, meaning) for symbol, meaning in known.items() if symbol in used)

    def full(self, expression: Expr) -> Expr:
        """Without abbreviations; the level of a total stays a symbol."""
        for symbol, meaning in reversed({**self.names.meanings, **self.defined}.items()):
            expression = expression.xreplace({symbol: meaning})
        return expression


def _length(expression: Expr) -> float:
    """A difference is harder to read than a sum, unless it is R0 - 1 or 1 - p."""
    sums = [total for total in expression.atoms(Add) if not (len(total.args) == 2 and total.as_coeff_Add()[0])]
    return count_ops(expression) + 6 * sum(is_negated(term) for total in sums for term in total.args)


@once
def notation(context: Context) -> Notation:
    return Notation(context)
