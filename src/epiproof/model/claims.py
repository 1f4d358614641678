"""What a paper states about its model, parsed but not yet judged."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, TypeAlias

from sympy import Expr, Rational, S, Symbol

from epiproof.model.diagnostics import Span

Relation = Literal["=", "<", "<=", ">", ">="]


def reproduction_symbol(disease: str | None = None) -> Symbol:
    """How `R0` and `R0[covid]` stand in a claim when the file does not declare the name itself."""
    return Symbol("R0" if disease is None else f"R0[{disease}]")


@dataclass(frozen=True)
class Printed:
    """An expression as printed. For a number with a decimal point, `tolerance` is one unit of its last digit."""

    expression: Expr
    tolerance: Rational = S.Zero


@dataclass(frozen=True)
class Comparison:
    """`R0 = …`, `R0[covid] > 1`, or with `at`, `EXPR at EQ = EXPR`. Also a condition or an assumed range."""

    left: Printed
    relation: Relation
    right: Printed
    at: str | None = None  # "disease-free", "endemic" or "NAME-only"


@dataclass(frozen=True)
class Coordinates:
    equilibrium: str
    values: tuple[Printed, ...]


@dataclass(frozen=True)
class Property:
    equilibrium: str
    kind: Literal["exists", "does not exist", "unique", "stable", "unstable", "globally stable"]


@dataclass(frozen=True)
class Eigenvalue:
    equilibrium: str
    value: Printed


@dataclass(frozen=True)
class CharacteristicFactor:
    equilibrium: str
    variable: Symbol
    factor: Expr


@dataclass(frozen=True)
class Monotonicity:
    quantity: Expr
    parameter: Symbol
    direction: Literal["increases", "decreases"]


@dataclass(frozen=True)
class BifurcationDirection:
    direction: Literal["forward", "backward"]


Statement: TypeAlias = (
    Comparison | Coordinates | Property | Eigenvalue | CharacteristicFactor | Monotonicity | BifurcationDirection
)


@dataclass(frozen=True)
class Claim:
    """About all parameter values in range that meet `conditions`, or about one scenario's numbers."""

    statement: Statement
    text: str  # as written, after the colon
    conditions: tuple[Comparison, ...] = ()
    scenario: str | None = None
    span: Span | None = None
