"""Finds the terms in which one compartment infects another: these are the ones that cross between groups."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import product

from sympy import Add, Expr, Mul, S, Symbol

from epiproof.model.model import Model


@dataclass(frozen=True)
class Product:
    """A summand: `coefficient`, which holds no compartment, times `factors`."""

    coefficient: Expr
    factors: tuple[Expr, ...]

    @property
    def is_loss(self) -> bool:
        return bool(self.coefficient.as_coeff_Mul()[0] < 0)


@dataclass(frozen=True)
class Piece:
    """`local` belongs to the group of those who are infected, and `pressure` to the groups that they meet."""

    local: Expr
    pressure: Expr | None = None


class Contacts:
    """A contact takes from one compartment, at a rate that vanishes without another, and gives to a second.

    A gain such as β I (1 - I) is one too: its bracket is a class that the model leaves implicit.
    """

    def __init__(self, model: Model, shared: Collection[Symbol]) -> None:
        self._model, self._states, self._shared = model, frozenset(model.states), frozenset(shared)
        self._definitions = {definition.symbol: definition.expression for definition in model.definitions}
        written = [
            (c.symbol, p) for c in model.compartments for t in c.terms for p in self._products(t.expression, c.symbol)
        ]
        gains: dict[Expr, list[tuple[Symbol, Product]]] = defaultdict(list)
        for owner, summand in written:
            gains[self._shape(summand)] += [] if summand.is_loss else [(owner, summand)]
        # For each shape, who is infected, and the parameters by which that contact is known.
        self._infected: dict[Expr, dict[Symbol, set[Symbol]]] = defaultdict(dict)
        for owner, summand in written:
            if summand.is_loss and self._takes_by_contact(owner, summand, gains[self._shape(summand)]):
                known_by = model.expand(summand.coefficient).free_symbols
                self._infected[self._shape(summand)].setdefault(owner, set()).update(known_by)
        self._susceptible = {state for infected in self._infected.values() for state in infected}

    def pieces(self, expression: Expr, owner: Symbol | None = None) -> list[Piece]:
        """A term of the equation of `owner`: whole if it holds no contact, and else multiplied out."""
        found = [piece for summand in self._products(expression, owner) for piece in self._parted(summand, owner)]
        return found if any(piece.pressure is not None for piece in found) else [Piece(expression)]

    def compartments(self, expression: Expr) -> frozenset[Symbol]:
        return self._states.intersection(self._model.expand(expression).free_symbols)

    def _takes_by_contact(self, owner: Symbol, loss: Product, gains: list[tuple[Symbol, Product]]) -> bool:
        carriers = self._carriers(*loss.factors)
        # In β S I - p β S I, the loss is only a part of the gain.
        corrects_gain = any(o == owner and g.coefficient.free_symbols < loss.coefficient.free_symbols for o, g in gains)
        return owner in carriers and len(carriers) > 1 and any(o != owner for o, _ in gains) and not corrects_gain

    def _parted(self, summand: Product, owner: Symbol | None) -> Iterator[Piece]:
        infected = self._infected.get(self._shape(summand), {})
        if len(infected) < 2 or (summand.is_loss and owner in infected):
            yield self._piece(
                summand, owner if summand.is_loss and owner in infected else next(iter(infected), None), owner
            )
            return
        # Two diseases meet: (β3 + β4) I_D I_C is gained from both sides.
        for part in Add.make_args(self._model.expand(summand.coefficient).expand()):
            source = max(infected, key=lambda state: (len(infected[state] & part.free_symbols), state != owner))
            yield self._piece(Product(part, summand.factors), source, owner)

    def _piece(self, summand: Product, source: Symbol | None, owner: Symbol | None) -> Piece:
        pools = [factor for factor in summand.factors if self._is_pool(factor, owner)]
        others = [factor for factor in summand.factors if factor not in pools and self._carriers(factor) != {source}]
        carriers = self._carriers(*others) - self._shared
        implicit = source is None and pools and not summand.is_loss and carriers - self._susceptible
        if not (source or implicit) or (source or owner) in self._shared or not carriers:
            return Piece(Mul(summand.coefficient, *summand.factors))
        met = [factor for factor in others if self.compartments(factor) & carriers]
        return Piece(Mul(summand.coefficient, *(f for f in summand.factors if f not in met)), Mul(*met))

    def _shape(self, summand: Product) -> Expr:
        return Mul(*map(self._model.expand, summand.factors))

    def _carriers(self, *factors: Expr) -> set[Symbol]:
        """The compartments without which a factor is zero."""
        found: set[Symbol] = set()
        for factor in factors:
            base, exponent = factor.as_base_exp()
            if not exponent.could_extract_minus_sign() and not self._is_total(base):
                inside = self.compartments(base)
                try:
                    found |= inside if self._model.expand(base).xreplace(dict.fromkeys(inside, S.Zero)) == 0 else set()
                except (TypeError, ValueError):  # a comparison with 0/0
                    continue
        return found

    def _is_total(self, factor: Expr) -> bool:
        meaning = self._model.expand(factor)
        return bool(meaning.is_Add and self._states.issuperset(meaning.args))

    def _is_pool(self, factor: Expr, owner: Symbol | None) -> bool:
        return bool(owner is not None and factor.is_Add and -owner in factor.args)

    def _products(self, expression: Expr, owner: Symbol | None) -> list[Product]:
        factors = list(self._factors(expression))
        options = []
        for index, factor in enumerate(factors):
            if not self.compartments(factor):
                options.append([Product(factor, ())])
            elif (sum_ := self._written(factor)).is_Add and self._splits(
                sum_, factors[:index] + factors[index + 1 :], owner
            ):
                options.append([summand for term in sum_.args for summand in self._products(term, owner)])
            else:
                options.append([Product(S.One, (sum_ if self._is_pool(sum_, owner) else factor,))])
        return [
            Product(_times(part.coefficient for part in parts), tuple(f for part in parts for f in part.factors))
            for parts in product(*options)
        ]

    def _factors(self, expression: Expr) -> Iterator[Expr]:
        """Through products, and through definitions that are products."""
        written = self._written(expression) if self.compartments(expression) else expression
        if written.is_Mul:
            for argument in written.args:
                yield from self._factors(argument)
        else:
            yield expression if written.is_Add else written

    def _written(self, factor: Expr) -> Expr:
        while factor in self._definitions:
            factor = self._definitions[factor]
        return factor

    def _splits(self, total: Expr, others: list[Expr], owner: Symbol | None) -> bool:
        """Whether a bracket gathers several processes, as (λ + μ) does, rather than damping one, as (1 - I/K) does."""
        if self._is_total(total):
            return self._carriers(*others).isdisjoint(self.compartments(total))
        if len({term.could_extract_minus_sign() for term in total.args}) == 1 or not any(
            map(self.compartments, others)
        ):
            return True
        rational = self._model.expand(total).is_rational_function(*self.compartments(total))
        busy = sum(bool(self._carriers(factor)) or self._is_total(factor) for factor in others)
        return bool(rational) and busy < 2 and not self._is_pool(total, owner)


def _times(coefficients: Iterator[Expr]) -> Expr:
    """Without multiplying a sign into a bracket: -(1 - p) must still read as a loss."""
    parts = [coefficient.as_coeff_Mul() for coefficient in coefficients]
    number, rest = Mul(*(number for number, _ in parts)), Mul(*(rest for _, rest in parts))
    return Mul(number, rest, evaluate=False) if rest.is_Add and number != 1 else number * rest
