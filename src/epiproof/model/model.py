"""A compartmental model as its author wrote it.

Every name is a plain `Symbol(name)` without SymPy assumptions, and every decimal an exact `Rational`.
Expressions keep the author's definitions and brackets; `Model.expand` writes the definitions out.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from graphlib import TopologicalSorter
from typing import Literal

from sympy import Add, Basic, Expr, S, Symbol
from sympy.core.relational import Relational

from epiproof.model.claims import Claim
from epiproof.model.diagnostics import Diagnostic, Span
from epiproof.text.display import Shown

TIME = Symbol("t")
BASE = "base"


@dataclass(frozen=True)
class Term:
    """One signed summand of a right-hand side, with its brackets as written: `-(γ + μ) I`."""

    expression: Expr
    span: Span | None = None


@dataclass(frozen=True)
class Compartment:
    symbol: Symbol
    terms: tuple[Term, ...]
    initial: Expr | None = None  # may hold parameters; None only when the model gives no initial value at all
    description: str = ""
    span: Span | None = None

    @property
    def rate(self) -> Expr:
        return Add(*(term.expression for term in self.terms))


@dataclass(frozen=True)
class Distribution:
    family: Literal["uniform", "normal", "lognormal", "triangular", "beta"]
    arguments: tuple[Expr, ...]
    span: Span | None = None


@dataclass(frozen=True)
class Parameter:
    symbol: Symbol
    value: Expr | None = None  # a number
    description: str = ""
    span: Span | None = None
    distribution: Distribution | None = None
    may_be_zero: bool = False  # the default range is >= 0 rather than > 0: the file gives it as 0


@dataclass(frozen=True)
class Definition:
    symbol: Symbol
    expression: Expr
    description: str = ""
    span: Span | None = None


@dataclass(frozen=True)
class Flow:
    """Movement at `rate` from `source` to `target`; None is the outside."""

    source: Symbol | None
    target: Symbol | None
    rate: Expr
    span: Span | None = None


@dataclass(frozen=True)
class Assumption:
    """One inequality among parameters; `assume 0 < p < 1` makes two."""

    relation: Relational
    span: Span | None = None


@dataclass(frozen=True)
class Scenario:
    name: str
    values: tuple[tuple[Symbol, Expr], ...]  # of parameters, or of compartments at time 0
    description: str = ""
    span: Span | None = None


@dataclass(frozen=True)
class Event:
    """When `trigger` turns true, compartments or parameters jump to new values. Only simulation sees it."""

    trigger: Basic
    assignments: tuple[tuple[Symbol, Expr], ...]
    fires_at_start: bool = False
    span: Span | None = None


@dataclass(frozen=True)
class Disease:
    name: str
    compartments: tuple[Symbol, ...]


@dataclass(frozen=True)
class Group:
    """One age band, place or risk class of a split model."""

    name: str
    compartments: tuple[Symbol, ...]


@dataclass(frozen=True)
class Control:
    """A parameter that optimal control may vary in time between two bounds. Everything else uses its value."""

    symbol: Symbol
    low: Expr
    high: Expr
    span: Span | None = None


@dataclass(frozen=True, repr=False)
class Model(Shown):
    compartments: tuple[Compartment, ...]
    parameters: tuple[Parameter, ...] = ()
    definitions: tuple[Definition, ...] = ()
    flows: tuple[Flow, ...] = ()  # only those written as flows; their terms stand in the compartments too
    assumptions: tuple[Assumption, ...] = ()
    scenarios: tuple[Scenario, ...] = ()
    claims: tuple[Claim, ...] = ()
    events: tuple[Event, ...] = ()
    groups: tuple[Group, ...] = ()
    controls: tuple[Control, ...] = ()
    cost: Expr | None = None  # the integrand
    final_cost: Expr | None = None
    title: str = ""
    horizon: Expr | None = None
    time_unit: str = ""
    # Overrides of what the analysis would find by itself.
    infected: tuple[Symbol, ...] = ()
    new_infections: tuple[Expr, ...] = ()
    diseases: tuple[Disease, ...] = ()
    reported: tuple[Symbol, ...] = ()  # definitions that a simulation lists beside the compartments
    scenario: str = BASE  # whose values the parameters hold
    base: Model | None = field(default=None, compare=False)  # the model before `scenario` was applied
    diagnostics: tuple[Diagnostic, ...] = ()  # warnings and notes from reading

    @cached_property
    def states(self) -> tuple[Symbol, ...]:
        return tuple(compartment.symbol for compartment in self.compartments)

    @cached_property
    def meanings(self) -> dict[Symbol, Expr]:
        """Each definition in compartments, parameters and time alone."""
        written = {definition.symbol: definition.expression for definition in self.definitions}
        uses = {symbol: expression.free_symbols & written.keys() for symbol, expression in written.items()}
        meanings: dict[Symbol, Expr] = {}
        for symbol in TopologicalSorter(uses).static_order():
            meanings[symbol] = written[symbol].xreplace(meanings)
        return meanings

    def expand(self, expression: Expr) -> Expr:
        return expression.xreplace(self.meanings)

    @cached_property
    def rates(self) -> tuple[Expr, ...]:
        """The right-hand sides, in the order of `states`, with the definitions written out."""
        return tuple(self.expand(compartment.rate) for compartment in self.compartments)

    @cached_property
    def values(self) -> dict[Symbol, Expr]:
        """The exact value of each parameter that has one."""
        return {parameter.symbol: parameter.value for parameter in self.parameters if parameter.value is not None}

    @cached_property
    def initial_state(self) -> dict[Symbol, Expr] | None:
        """The compartments at time 0, in parameters and numbers; None if the model gives no initial value."""
        if all(compartment.initial is None for compartment in self.compartments):
            return None
        written = {c.symbol: self.expand(S.Zero if c.initial is None else c.initial) for c in self.compartments}
        uses = {symbol: expression.free_symbols & written.keys() for symbol, expression in written.items()}
        known: dict[Symbol, Expr] = {TIME: S.Zero}
        for symbol in TopologicalSorter(uses).static_order():
            known[symbol] = written[symbol].xreplace(known)
        return {state: known[state] for state in self.states}

    @cached_property
    def missing_values(self) -> tuple[Symbol, ...]:
        """The parameters that the equations need and that have no value."""
        used = set().union(*(rate.free_symbols for rate in self.rates))
        return tuple(p.symbol for p in self.parameters if p.value is None and p.symbol in used)

    def __repr__(self) -> str:
        return f"<Model {self.title!r}: {', '.join(map(str, self.states))}>"
