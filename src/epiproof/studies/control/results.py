"""What a study of optimal control returns."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from sympy import Expr, Symbol

from epiproof.model.diagnostics import Diagnostic
from epiproof.model.model import Control, Model
from epiproof.numerics.functions import Array
from epiproof.text.display import Shown


@dataclass(frozen=True)
class Problem:
    """Minimise the integral of `cost` from 0 to `until`, plus `final_cost` there."""

    model: Model
    controls: tuple[Control, ...]
    cost: Expr
    final_cost: Expr
    until: float
    cases: Expr | None  # the rate that is counted as cases

    @property
    def symbols(self) -> tuple[Symbol, ...]:
        return tuple(control.symbol for control in self.controls)


@dataclass(frozen=True)
class Rule:
    """How one control minimises the Hamiltonian H.

    It is `interior` cut to its bounds where H is a parabola in it, and follows the sign of `slope` where H is linear.
    """

    control: Control
    kind: Literal["quadratic", "linear", "implicit"]
    slope: Expr  # ∂H/∂u
    interior: Expr | None = None


@dataclass(frozen=True)
class Conditions:
    adjoints: tuple[Symbol, ...]  # in the order of the compartments, as are the next two
    rates: tuple[Expr, ...]
    final: tuple[Expr, ...]
    hamiltonian: tuple[Expr, ...]  # its summands
    rules: tuple[Rule, ...]


@dataclass(frozen=True, eq=False)
class Strategy:
    """The best use of the controls in `used`, the others staying at their lower bounds.

    A control keeps its value from one time of `t` to the next.
    """

    used: tuple[str, ...]
    objective: float
    spending: float  # the part of the objective that the controls themselves cost
    cases: float | None
    converged: bool
    gap: float  # the share of the objective that minimising the Hamiltonian at every time would still promise
    t: Array
    controls: Mapping[str, Array]
    states: Mapping[str, Array]
    adjoints: Mapping[str, Array]
    averted: float | None = None
    icer: float | None = None  # None for the cheapest strategy and for a dominated one
    dominated: bool = False


@dataclass(frozen=True, eq=False, repr=False)
class ControlStudy(Shown):
    problem: Problem
    conditions: Conditions | None  # None for a model that is too large to print
    strategies: tuple[Strategy, ...]  # no control, each alone, and then all
    diagnostics: tuple[Diagnostic, ...]

    @property
    def optimal(self) -> Strategy:
        """The strategy that may use every control."""
        return self.strategies[-1]

    def __repr__(self) -> str:
        return f"<ControlStudy of {', '.join(self.optimal.used)}: objective {self.optimal.objective:.6g}>"
