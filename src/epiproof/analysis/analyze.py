"""The whole analysis of one model."""

from __future__ import annotations

from dataclasses import replace

from sympy import Expr, ImmutableMatrix, Symbol

from epiproof.analysis.bifurcation import bifurcation
from epiproof.analysis.competition import competition
from epiproof.analysis.context import Context, Progress
from epiproof.analysis.equilibria import described, isolated_states
from epiproof.analysis.formulas import formulas
from epiproof.analysis.misprints import misprints
from epiproof.analysis.preparation import prepare
from epiproof.analysis.remarks import remarks
from epiproof.analysis.reproduction import reproduction
from epiproof.analysis.results import Analysis, ReproductionNumber
from epiproof.analysis.structure import structure_of
from epiproof.model.model import Model
from epiproof.model.values import find_symbol
from epiproof.text.messages import Message, msg

_LARGEST_JACOBIAN_SHOWN = 15


def _ignore(message: Message) -> None:
    pass


def analyze(
    model: Model,
    *,
    proofs: bool = True,
    vary: str | Symbol | None = None,
    at_time: float | Expr = 0,
    effort: float = 1,
    progress: Progress | None = None,
) -> Analysis:
    """Structure, R0, equilibria with their stability, the bifurcation at R0 = 1, and the theorems.

    `vary` names the bifurcation parameter, and `at_time` the time at which changing rates are held. `effort`
    multiplies the work allowed for each formula and proof. `progress` is told what is being worked on.
    """
    report = progress or _ignore
    analysis, context = findings(model, vary=vary, at_time=at_time, effort=effort, report=report)
    if not proofs:
        return analysis
    from epiproof.analysis.theorems.settle import theorems

    return replace(analysis, theorems=tuple(theorems(context, report)))


def findings(
    model: Model,
    *,
    vary: str | Symbol | None = None,
    at_time: float | Expr = 0,
    effort: float = 1,
    report: Progress = _ignore,
) -> tuple[Analysis, Context]:
    """The analysis without its theorems, and the context from which to go on."""
    parameter = None if vary is None else find_symbol(model, vary)
    context, notes = prepare(model, at_time, effort)
    report(msg("Finding R0"))
    r0 = reproduction(context)
    report(msg("Finding the equilibria"))
    values = context.model.values
    steady = isolated_states(context, values) if context.has_values else None
    states = steady.states if steady else []
    in_symbols, structure = formulas(context), structure_of(context)
    crossing, rivals = bifurcation(context, parameter), competition(context, states)
    analysis = Analysis(
        model=context.model,
        written=model,
        structure=structure,
        r0=r0 if isinstance(r0, ReproductionNumber) else None,
        no_r0=r0 if isinstance(r0, Message) else None,
        formulas=in_symbols,
        equilibria=tuple(described(context, values, state) for state in states),
        equilibria_complete=bool(steady and steady.complete),
        jacobian=_jacobian(context),
        bifurcation=crossing,
        competition=rivals,
        theorems=(),
        diagnostics=(*model.diagnostics, *misprints(context, model), *notes, *remarks(context, steady)),
    )
    return analysis, context


def _jacobian(context: Context) -> ImmutableMatrix | None:
    """With the author's definitions put back where they still stand whole."""
    model = context.model
    if len(model.states) > _LARGEST_JACOBIAN_SHOWN:
        return None
    names = {
        meaning: symbol for symbol, meaning in model.meanings.items() if meaning.has(*model.states) and meaning.args
    }
    return ImmutableMatrix([[entry.xreplace(names) for entry in row] for row in context.slopes])
