"""What an analysis returns. Frozen, and free of language: every output renders these same objects."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum
from typing import Any, Literal

from sympy import Expr, ImmutableMatrix, Symbol

from epiproof.model.claims import Claim
from epiproof.model.diagnostics import Diagnostic
from epiproof.model.model import Disease, Flow, Model
from epiproof.text.display import Shown
from epiproof.text.document import Block
from epiproof.text.messages import Message

DISEASE_FREE = "disease-free"
ENDEMIC = "endemic"

# Abbreviations such as k1 = γ + μ, each using only the ones before it.
Where = tuple[tuple[Symbol, Expr], ...]
Stability = Literal["stable", "unstable", "marginal"]


class Verdict(Enum):
    HOLDS = "holds"
    FAILS = "fails"
    UNDECIDED = "undecided"

    def __bool__(self) -> bool:
        raise TypeError("A verdict has three values: compare it with a member of Verdict.")


@dataclass(frozen=True)
class Counterexample:
    """Exact parameter values, verified in exact arithmetic, and what goes wrong there."""

    values: Mapping[Symbol, Expr]
    explanation: Message


@dataclass(frozen=True)
class Theorem(Shown):
    """A statement about all parameter values in range, and how it was settled."""

    id: str
    statement: Message
    verdict: Verdict
    reason: Message  # one sentence: the method of proof, the refutation, or why it is undecided
    steps: tuple[Block, ...] = ()
    counterexample: Counterexample | None = None
    references: tuple[str, ...] = ()  # keys of the methods' literature
    certificate: Mapping[str, Any] | None = field(default=None, repr=False)


@dataclass(frozen=True)
class Total:
    """A conserved sum of compartments, or with `bound`, one that ends up below a limit."""

    symbol: Symbol
    expression: Expr
    bound: Expr | None = None
    value: float | None = None  # of the conserved sum or of the bound, at the given values


@dataclass(frozen=True)
class Structure(Shown):
    flows: tuple[Flow, ...]
    infections: tuple[Flow, ...]  # those of `flows` that are new infections
    conserved: tuple[Total, ...]
    infected: tuple[Symbol, ...]
    diseases: tuple[Disease, ...]
    nonnegative: Theorem
    bounded: Theorem
    region: tuple[Total, ...]  # the invariant region: each expression <= its bound


@dataclass(frozen=True)
class Part:
    """One disease's reproduction number, or one route's share of it."""

    name: str
    value: float | None
    formula: Expr | None  # in parameters alone
    short: Expr | None  # the same, with the abbreviations of `ReproductionNumber.where`


@dataclass(frozen=True)
class Hypothesis:
    label: str
    statement: Message
    verdict: Verdict


@dataclass(frozen=True)
class ReproductionNumber(Shown):
    """The spectral radius of F V^-1. Matrices are in the order of `infected` and use `where`; None if too large."""

    value: float | None
    formula: Expr | None
    short: Expr | None
    where: Where
    infected: tuple[Symbol, ...]
    state: Mapping[Symbol, Expr] | None  # the disease-free equilibrium in symbols
    at: Mapping[str, float] | None  # and in numbers
    diseases: Mapping[str, Part]
    routes: tuple[Part, ...]  # summands of R0, each named after the compartment that transmits
    new_infections: tuple[Expr, ...]  # the vector 𝓕
    transitions: tuple[Expr, ...]  # the vector 𝓥
    f: ImmutableMatrix | None
    v: ImmutableMatrix | None
    next_generation: ImmutableMatrix | None
    next_generation_values: tuple[tuple[float, ...], ...] | None
    hypotheses: tuple[Hypothesis, ...]


@dataclass(frozen=True)
class EquilibriumFormula(Shown):
    """An equilibrium in symbols. With an `unknown`, `state` is written in it, and it is a root of `polynomial`.

    Where one unknown is not enough, each compartment is written in those that feed it and in the forces of infection,
    which `equations` then fix.
    """

    name: str
    state: Mapping[Symbol, Expr]
    where: Where = ()
    unknown: Symbol | None = None
    polynomial: Expr | None = None
    equations: tuple[Expr, ...] = ()


@dataclass(frozen=True)
class Equilibrium(Shown):
    """An equilibrium at the given values. Conserved totals are taken out before the eigenvalues."""

    name: str  # "disease-free", "endemic", "NAME-only" or "extinct"
    state: Mapping[str, float]
    stability: Stability
    kind: Literal["node", "focus", "saddle", "saddle-focus", "non-hyperbolic"]
    eigenvalues: tuple[complex, ...]
    jacobian: tuple[tuple[float, ...], ...]


@dataclass(frozen=True)
class Bifurcation(Shown):
    """What happens at R0 = 1 as `parameter` varies and the other values stay."""

    parameter: Symbol
    critical_value: float | None
    direction: Literal["forward", "backward", "degenerate"] | None
    critical_formula: Expr | None = None
    a: Expr | None = None  # the coefficients of Castillo-Chavez and Song
    b: Expr | None = None
    lower_threshold: float | None = None  # R0 at the fold of a backward bifurcation
    steps: tuple[Block, ...] = ()


@dataclass(frozen=True)
class Invasion:
    """The reproduction number of `invader` at an equilibrium where only `resident` is present."""

    invader: str
    resident: str
    value: float | None
    formula: Expr | None


@dataclass(frozen=True)
class Competition(Shown):
    invasions: tuple[Invasion, ...]
    outcome: Literal["none-persists", "exclusion", "coexistence", "either-wins"] | None
    steps: tuple[Block, ...] = ()


@dataclass(frozen=True, repr=False)
class Analysis(Shown):
    model: Model  # as analysed: at the chosen values, and frozen in time
    written: Model  # before it was frozen
    structure: Structure
    r0: ReproductionNumber | None
    no_r0: Message | None  # why there is none
    formulas: tuple[EquilibriumFormula, ...]
    equilibria: tuple[Equilibrium, ...]
    equilibria_complete: bool
    jacobian: ImmutableMatrix | None
    bifurcation: Bifurcation | None
    competition: Competition | None
    theorems: tuple[Theorem, ...]
    diagnostics: tuple[Diagnostic, ...]

    def __repr__(self) -> str:
        return f"<Analysis of {self.model!r}>"


@dataclass(frozen=True)
class Correction:
    """What a claim says of `subject`, beside what is right. Each is a SymPy object or a number."""

    subject: Any
    claimed: Any
    right: Any


@dataclass(frozen=True)
class Judgement(Shown):
    claim: Claim
    verdict: Verdict
    reason: Message
    corrections: tuple[Correction, ...] = ()
    repair: Message | None = None  # the one change that makes it true
    notes: tuple[Message, ...] = ()  # the convention that it follows, or what it leaves out
    counterexample: Counterexample | None = None
    steps: tuple[Block, ...] = ()
    references: tuple[str, ...] = ()


@dataclass(frozen=True, repr=False)
class Review(Shown):
    """The claims of a paper, judged in the order of its file, and the misprints in its equations."""

    model: Model
    judgements: tuple[Judgement, ...]
    diagnostics: tuple[Diagnostic, ...]

    def count(self, verdict: Verdict) -> int:
        return sum(judgement.verdict is verdict for judgement in self.judgements)

    def __repr__(self) -> str:
        return f"<Review of {self.model!r}: {', '.join(f'{self.count(v)} {v.value}' for v in Verdict)}>"
