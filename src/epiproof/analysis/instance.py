"""The model at one exact set of values: what a counterexample or a claim about numbers is judged by."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from functools import cached_property
from typing import Any

from flint import ctx, fmpq
from sympy import Expr, Symbol

from epiproof.algebra import spectrum
from epiproof.algebra.calculus import Point, sign
from epiproof.algebra.roots import PRECISION
from epiproof.analysis.context import Context, Values
from epiproof.analysis.disease_free import DiseaseFree, disease_free, state_at
from epiproof.analysis.equilibria import isolated_states, name_of_face, totals_at
from epiproof.analysis.generation import Generation, cores_of, generation, largest, split
from epiproof.analysis.results import DISEASE_FREE
from epiproof.analysis.steady import State, Steady, is_certain, linearisation, support
from epiproof.checker.conditions import Condition
from epiproof.model.claims import reproduction_symbol


class Instance:
    def __init__(self, context: Context, values: Values) -> None:
        self.context, self.values = context, context.completed(values)

    @cached_property
    def disease_free(self) -> State | None:
        """The one that R0 belongs to."""
        return state_at(self.context, self.values) if isinstance(disease_free(self.context), DiseaseFree) else None

    @cached_property
    def generation(self) -> Generation | None:
        state = self.disease_free
        return generation(self.context, split(self.context), self.values, state) if state else None

    @cached_property
    def reproduction_numbers(self) -> dict[Symbol, Any]:
        """Under the names that claims use; empty where R0 is not defined."""
        if (found := self.generation) is None:
            return {}
        numbers = {self.context.r0_name(): found.r0}
        with ctx.workprec(PRECISION):
            for disease in self.context.infection.diseases:
                own = [found.radii[core] for core in cores_of(self.context, disease)]
                numbers[reproduction_symbol(disease.name)] = largest(own) if own else fmpq(0)
        return numbers

    @cached_property
    def steady(self) -> Steady:
        return isolated_states(self.context, self.values)

    def states(self, name: str) -> list[State]:
        """The equilibria of that name that are proved to exist."""
        if name == DISEASE_FREE and self.disease_free:
            return [self.disease_free]
        return self.all_named(name)

    def all_named(self, name: str) -> list[State]:
        return [s for s in self.steady.states if name_of_face(self.context, support(s)) == name and is_certain(s)]

    def has_all(self, name: str) -> bool:
        """Whether `states` is certain to miss none."""
        return bool(name == DISEASE_FREE and self.disease_free) or self.lists_all(name)

    def lists_all(self, name: str) -> bool:
        """Whether `all_named` is."""
        return self.steady.complete and all(
            name_of_face(self.context, face) != name for face in (*self.steady.continua, *self.steady.possible_continua)
        )

    def value(self, expression: Expr, state: State | None = None) -> Any:
        """Exact or a ball; None if it needs an R0 that is not defined here."""
        known = {**self.values, **(state or {})}
        if not expression.free_symbols <= known.keys():
            known |= self.reproduction_numbers
        with ctx.workprec(PRECISION):
            return Point(known)(expression) if expression.free_symbols <= known.keys() else None

    def meets(self, conditions: Sequence[Condition], state: State | None = None) -> bool:
        """True only if they certainly hold."""
        allowed = {">": (1,), ">=": (0, 1), "=": (0,)}
        found = ((self.value(expression, state), relation) for expression, relation in conditions)
        return all(value is not None and sign(value) in allowed[relation] for value, relation in found)

    def jacobian(self, state: State, *, reduced: bool, without: Collection[Symbol] = ()) -> list[list[Any]]:
        """If `reduced`, with the conserved totals taken out."""
        laws = [law for law, _ in totals_at(self.context, self.values)] if reduced else []
        among = [symbol for symbol in self.context.model.states if symbol not in without]
        return linearisation(self.context, self.values, state, laws, among)

    def growth(self, state: State, without: Collection[Symbol] = ()) -> int | None:
        """1 if the equilibrium is proved unstable, -1 if proved stable."""
        with ctx.workprec(PRECISION):
            return spectrum.abscissa_sign(self.jacobian(state, reduced=True, without=without))
