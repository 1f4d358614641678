"""One model under analysis, with what has been worked out about it so far."""

from __future__ import annotations

import random
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping
from functools import cached_property, wraps
from typing import Any, TypeAlias, TypeVar

from sympy import Add, Expr, Mul, Rational, Symbol, sign

from epiproof.algebra import calculus
from epiproof.algebra.budget import SECOND, OverBudget, within
from epiproof.algebra.calculus import Point
from epiproof.algebra.ring import NotRational
from epiproof.analysis.flows import flows_of, match
from epiproof.analysis.infection import find_infection
from epiproof.analysis.naming import Namer, declared
from epiproof.analysis.pieces import is_negated, pieces
from epiproof.analysis.totals import Levels, balances, conservation_laws
from epiproof.checker.cell import Rejected
from epiproof.checker.conditions import lowest_signs
from epiproof.checker.system import Law, System
from epiproof.model.claims import reproduction_symbol
from epiproof.model.model import Model
from epiproof.model.names import name_key
from epiproof.prover.search import Search
from epiproof.text.messages import Message

Values: TypeAlias = Mapping[Symbol, Expr]  # of the parameters, and of the levels of conserved totals
Progress: TypeAlias = Callable[[Message], None]
T = TypeVar("T")

MOST_SYMBOLIC = 40  # compartments


class Context:
    def __init__(self, model: Model, effort: float = 1) -> None:
        self.model, self.effort = model, effort
        self.namer = Namer(model)
        self.pieces = pieces(model)
        self.matching = match(model, self.pieces)
        self.infection = find_infection(model, self.matching)
        self.flows, self.infections = flows_of(self.matching, self.infection.new)
        self.levels = Levels(model, self.flows, self.infection, self.namer)
        self.conserved = conservation_laws(model.states, balances(self.pieces))
        self.laws = tuple(Law(tuple(w.get(s, 0) for s in model.states), self.levels.of(w)) for w in self.conserved)
        self.left_out: list[Message] = []
        self.cache: dict[Any, Any] = {}

    def attempt(self, seconds: float, task: Callable[..., T], *arguments: object) -> T | None:
        """The result of exact work, or None if it is too much or does not apply. The seconds are nominal."""
        try:
            return within(seconds * self.effort * SECOND, task, *arguments)
        except (NotRational, ZeroDivisionError, Rejected):
            return None

    @cached_property
    def needed(self) -> list[Symbol]:
        """The parameters on which the equilibria depend."""
        used = set().union(*(e.free_symbols for e in (*self.model.rates, *(law.level for law in self.laws))))
        return [parameter.symbol for parameter in self.model.parameters if parameter.symbol in used]

    @cached_property
    def has_values(self) -> bool:
        start = set().union(*(value.free_symbols for value in (self.model.initial_state or {}).values()))
        return {*self.needed, *start} <= self.model.values.keys()

    def completed(self, values: Values) -> dict[Symbol, Expr]:
        """With the file's levels for the totals that `values` leaves open."""
        return {**self.levels.values, **values}

    @cached_property
    def declared(self) -> set[Symbol]:
        return declared(self.model)

    @cached_property
    def lowest_signs(self) -> dict[Symbol, int]:
        return lowest_signs(self.model)

    def r0_name(self) -> Symbol:
        """As conditions call the basic reproduction number, even where the file has an R0 of its own."""
        return reproduction_symbol("") if reproduction_symbol() in self.declared else reproduction_symbol()

    def in_range(self, values: Values) -> bool:
        """Certainly so."""
        point, relations = Point(values), (self.model.expand(a.relation) for a in self.model.assumptions)
        signs = (
            lowest < 0 or sign(values[symbol]) >= lowest
            for symbol, lowest in self.lowest_signs.items()
            if symbol in values
        )
        return all(signs) and all(r.free_symbols <= values.keys() and point.truth(r) for r in relations)

    def typical_values(self) -> Iterator[dict[Symbol, Expr]]:
        """The given values, with seeded positive ones that are in range for those missing or zero."""
        given = {symbol: value for symbol, value in self.model.values.items() if value != 0}
        unknown = [parameter.symbol for parameter in self.model.parameters if parameter.symbol not in given]
        if not unknown:
            yield given
            return
        draw, relations = random.Random(0), [self.model.expand(a.relation) for a in self.model.assumptions]
        relations = [relation for relation in relations if relation.has(*unknown)]
        for _ in range(300):
            values = given | {s: Rational(draw.randint(11, 97), draw.choice([1000, 100, 100, 20])) for s in unknown}
            if all(Point(values).truth(relation) for relation in relations):
                yield values
        yield given | dict.fromkeys(unknown, Rational(1, 7))

    def transmission_rates(self, among: Collection[Symbol] = ()) -> list[Symbol]:
        """The parameters that multiply new infections, the likeliest to be "the" transmission rate first."""
        new = [piece for piece in self.pieces if piece in self.infection.new and piece.is_gain]
        new = [piece for piece in new if not among or (piece.compartment in among and piece.drivers & set(among))]
        shapes = {piece.shape for piece in self.infection.new}
        elsewhere = {s for p in self.pieces if p.shape not in shapes for s in p.coefficient.free_symbols}
        bounded = {s for assumption in self.model.assumptions for s in assumption.relation.free_symbols}
        counts = Counter(f for piece in new for f in Mul.make_args(piece.coefficient) if f.is_Symbol)

        shares = {symbol for difference in self.differences for symbol in difference.free_symbols}

        def rank(symbol: Symbol) -> tuple[bool, bool, bool, bool, int]:
            is_beta = name_key(symbol.name).startswith("β")
            return symbol in shares, not is_beta, symbol in elsewhere, symbol in bounded, -counts[symbol]

        return sorted((p.symbol for p in self.model.parameters if p.symbol in counts), key=rank)

    @cached_property
    def is_rational(self) -> bool:
        return all(shape.is_rational_function(*self.model.states) for shape in {p.shape for p in self.pieces})

    @cached_property
    def slopes(self) -> list[list[Expr]]:
        return calculus.jacobian(self.model.rates, self.model.states)

    @cached_property
    def system(self) -> System:
        if len(self.model.states) > MOST_SYMBOLIC:
            raise OverBudget
        return System(self.model, self.laws)

    @cached_property
    def differences(self) -> list[Expr]:
        """Sums of parameters with terms of both signs, such as 1 - p."""
        sums = {total for piece in self.pieces for total in piece.coefficient.atoms(Add)}
        return sorted((total for total in sums if len({is_negated(term) for term in total.args}) == 2), key=str)

    @cached_property
    def search(self) -> Search:
        system = self.system
        early = {index for difference in self.differences for index in system.ring(difference).variables()}
        return Search(
            early,
            [*system.variables, *map(system.ring.index, self.transmission_rates()[:1])],
            breadth=round(3 * self.effort**0.5),
            work=2 * SECOND * self.effort,
        )


def once(stage: Callable[[Context], T]) -> Callable[[Context], T]:
    """Work a stage out once for each context. Running out of budget is not remembered."""

    @wraps(stage)
    def remembered(context: Context) -> T:
        if stage not in context.cache:
            context.cache[stage] = stage(context)
        return context.cache[stage]

    return remembered
