"""A statement's subject and conditions, as cells for the prover and as tests on exact numbers."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from sympy import Expr, Symbol

from epiproof.algebra.ring import NotRational
from epiproof.analysis.context import Context
from epiproof.analysis.generation import cores_of
from epiproof.analysis.instance import Instance
from epiproof.analysis.reproduction import reproduction
from epiproof.analysis.results import DISEASE_FREE, ENDEMIC, Counterexample, ReproductionNumber, Verdict
from epiproof.analysis.setting import disease_names, provisos, threshold
from epiproof.analysis.steady import State
from epiproof.checker import conditions
from epiproof.checker.cell import Cell
from epiproof.checker.conditions import Condition
from epiproof.checker.theorems import Scope, having, scope_of
from epiproof.checker.threshold import Threshold
from epiproof.model.claims import reproduction_symbol
from epiproof.text.document import Block
from epiproof.text.messages import Message


@dataclass(frozen=True)
class Answer:
    verdict: Verdict
    reason: Message
    steps: tuple[Block, ...] = ()
    counterexample: Counterexample | None = None
    references: tuple[str, ...] = ()
    certificate: Mapping[str, Any] | None = None


def r0_symbols(context: Context) -> dict[Symbol, list[int]]:
    """The names of the reproduction numbers, each with its cycles of transmission."""
    found = {reproduction_symbol(d.name): cores_of(context, d) for d in context.infection.diseases}
    found[context.r0_name()] = list(range(len(context.infection.cores)))
    return found


def in_parameters(context: Context, expression: Expr) -> Expr:
    """With the formula of each reproduction number in its place."""
    r0, used = reproduction(context), expression.free_symbols & r0_symbols(context).keys()
    if not used:
        return expression
    if not isinstance(r0, ReproductionNumber):
        raise NotRational(expression)
    formulas = {reproduction_symbol(name): part.formula for name, part in r0.diseases.items()}
    formulas[context.r0_name()] = r0.formula
    if any(formulas[symbol] is None for symbol in used):
        raise NotRational(expression)
    return expression.xreplace({symbol: formulas[symbol] for symbol in used})


@dataclass
class Question:
    """About the equilibria of one name, for the values in range that meet the conditions."""

    context: Context
    equilibrium: str | None = None
    conditions: Sequence[Condition] = ()
    theorem: str | None = None  # its id, if the checker knows it
    needs_r0: bool = False  # though the conditions do not mention it
    sampled: int = 0  # how many sets of values were tried in search of a counterexample
    _scopes: dict[bool, Scope] = field(default_factory=dict, init=False)

    @property
    def mentions_r0(self) -> bool:
        return any(expression.has(*r0_symbols(self.context)) for expression, _ in self.conditions)

    def scope(self, *, unconditional: bool = False) -> Scope:
        """If `unconditional`, without the conditions on R0."""
        if unconditional not in self._scopes:
            context = self.context
            if self.theorem:
                found = scope_of(
                    context.system, threshold(context), disease_names(context), self.theorem, unconditional
                )
            else:
                found = Scope(context.system, threshold(context), self._cells(unconditional), self._includes())
            self._scopes[unconditional] = found
        return self._scopes[unconditional]

    def _includes(self) -> Any:
        places = {name: self.context.system.places(states) for name, states in disease_names(self.context).items()}
        present = [name for name in places if self.equilibrium in (ENDEMIC, f"{name}-only")]
        chosen = having([places[name] for name in present], [p for name, p in places.items() if name not in present])
        implicit = not self.context.infection.susceptible  # so that all zeros is no empty population
        return lambda face: bool(face or implicit) and chosen(face)

    def _cells(self, unconditional: bool) -> list[Cell]:
        context, symbols = self.context, r0_symbols(self.context)
        plain = [condition for condition in self.conditions if not condition[0].has(*symbols)]
        cells = conditions.where(context.system.ranges, plain)
        if (unconditional or not self.mentions_r0) and not self.needs_r0:
            return cells
        if (found := threshold(context)) is None:
            raise NotRational
        cells = found.defined(cells)
        for condition in self.conditions if not unconditional else ():
            cells = cells if condition in plain else self._restricted(found, cells, *condition)
        return cells

    def _restricted(self, found: Threshold, cells: list[Cell], expression: Expr, relation: str) -> list[Cell]:
        """A reproduction number against a positive constant needs no formula for it."""
        context = self.context
        for symbol, cores in r0_symbols(context).items():
            for side in (1, -1):
                if (level := symbol - side * expression).is_Rational and level > 0:
                    own = {state for core in cores for state in context.infection.cores[core]}
                    blocks = [b for b in found.blocks if context.infection.infected[b[0]] in own]
                    relations = {">": "><"[side < 0], ">=": "><"[side < 0] + "=", "=": "="}[relation]
                    return [c for r in relations for c in found.compare(cells, blocks, r, context.system.ring(level))]
        return conditions.where(cells, [(in_parameters(context, expression), relation)])

    def cells(self, *, unconditional: bool = False) -> Iterator[tuple[Mapping[Symbol, Expr], Cell]]:
        """Each cell of the equilibrium, with what to put for the compartments there."""
        scope = self.scope(unconditional=unconditional)
        if self.equilibrium is None:
            yield from (({}, cell) for cell in scope.cells)
        elif self.equilibrium == DISEASE_FREE and (found := scope.threshold):
            cells = [cell.where((residual, "=") for residual in found.residuals) for cell in scope.cells]
            for value in filter(None, found.state):
                cells = conditions.restrict(cells, value, ">=")
            yield from ((found.at, cell) for cell in cells)
        else:
            for cell in scope.cells:
                yield from ((scope.system.absent(face), part) for face, part in scope.equilibria(cell))

    def admits(self, instance: Instance, state: State | None = None) -> bool:
        """Whether these values are certainly among those that the statement is about."""
        if not self.context.in_range(instance.values) or (self.needs_r0 and instance.generation is None):
            return False
        about_r0 = self.needs_r0 or self.mentions_r0
        defined = [(proviso, ">") for proviso in provisos(self.context)] if about_r0 else []
        return instance.meets([*defined, *self.conditions], state)
