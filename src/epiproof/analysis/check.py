"""Checks a paper: judges each of its claims, and looks for misprints in its equations."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from sympy import Expr, Mul, Symbol

from epiproof.analysis.claims import general, particular
from epiproof.analysis.context import Context, Progress
from epiproof.analysis.misprints import misprints
from epiproof.analysis.preparation import prepare
from epiproof.analysis.remarks import open_shares
from epiproof.analysis.reproduction import reproduction
from epiproof.analysis.results import DISEASE_FREE, ENDEMIC, Judgement, Review, Verdict
from epiproof.analysis.setting import provisos
from epiproof.analysis.statements import where_defined
from epiproof.analysis.theorems.question import Question, r0_symbols
from epiproof.checker.conditions import Condition, condition
from epiproof.model import claims
from epiproof.model.catalogue.analysis import NO_SUCH_DISEASE
from epiproof.model.claims import Claim
from epiproof.model.diagnostics import Diagnostic, InputError
from epiproof.model.model import Model
from epiproof.model.values import in_scenario, require_values
from epiproof.text.messages import Message, msg


def check(model: Model, *, at_time: float | Expr = 0, effort: float = 1, progress: Progress | None = None) -> Review:
    """Each claim holds (proved), fails (with a verified counterexample or the right value) or is undecided."""
    context, notes = prepare(model, at_time, effort)
    judged = tuple(_judgements(model, context, at_time, progress))
    return Review(model, judged, (*model.diagnostics, *misprints(context, model), *notes, *open_shares(context)))


def judgements(model: Model, *, progress: Progress | None = None) -> Iterator[Judgement]:
    """One at a time, as each is settled."""
    return _judgements(model, prepare(model)[0], 0, progress)


def _judgements(
    model: Model, context: Context, at_time: float | Expr, progress: Progress | None
) -> Iterator[Judgement]:
    if unknown := list(_unknown_diseases(context)):
        raise InputError(unknown)
    contexts = {model.scenario: context}
    for name in dict.fromkeys(claim.scenario for claim in model.claims if claim.scenario):
        require_values(own := in_scenario(model, name))
        contexts[name] = contexts.get(name) or prepare(own, at_time, context.effort)[0]
    for claim in model.claims:
        if progress:
            progress(msg("Checking: {claim}", claim=claim.text))
        yield _judge(contexts[claim.scenario or model.scenario], claim)


def _expressions(context: Context, claim: Claim) -> list[Expr]:
    """Of the statement, with the definitions written out."""
    match statement := claim.statement:
        case claims.Comparison():
            written = [statement.left.expression, statement.right.expression]
        case claims.Coordinates():
            written = [printed.expression for printed in statement.values]
        case claims.Eigenvalue():
            written = [statement.value.expression]
        case claims.CharacteristicFactor():
            written = [statement.factor]
        case claims.Monotonicity():
            written = [statement.quantity]
        case _:
            written = []
    return list(map(context.model.expand, written))


def _conditions(context: Context, claim: Claim) -> list[Condition]:
    sides = ((c.left.expression, c.relation, c.right.expression) for c in claim.conditions)
    return [
        condition(context.model.expand(left), relation, context.model.expand(right)) for left, relation, right in sides
    ]


def _equilibrium(context: Context, claim: Claim) -> str | None:
    """A compartment with no equilibrium named, as in R0 = β N / γ, is taken at the disease-free one."""
    named = getattr(claim.statement, "equilibrium", None) or getattr(claim.statement, "at", None)
    if named and len(context.infection.diseases) == 1 and named.endswith("-only"):
        return ENDEMIC
    has_states = any(expression.has(*context.model.states) for expression in _expressions(context, claim))
    return named or (DISEASE_FREE if has_states else None)


def _unknown_diseases(context: Context) -> Iterator[Diagnostic]:
    names = [disease.name for disease in context.infection.diseases]
    for claim in context.model.claims:
        expressions = [*_expressions(context, claim), *(expression for expression, _ in _conditions(context, claim))]
        used = [s.name[3:-1] for e in expressions for s in e.free_symbols if s.name.startswith("R0[")]
        named = getattr(claim.statement, "equilibrium", None) or getattr(claim.statement, "at", None) or ""
        used += [named.removesuffix("-only")] * named.endswith("-only")
        yield from (NO_SUCH_DISEASE.at(claim.span, name=name, names=names) for name in sorted(set(used) - set(names)))


def _same_totals(context: Context) -> list[Condition]:
    """Where N of β S I / N is a number that the initial values add up to, the author means that total."""
    divisors = {f.base for p in context.infection.new for f in Mul.make_args(p.coefficient) if f.is_Pow and f.exp == -1}
    pairs = (
        (level, symbol)
        for level, value in context.levels.values.items()
        for symbol in sorted(divisors, key=str)
        if context.model.values.get(symbol) == value
    )
    return [(level - symbol, "=") for level, symbol in pairs]


def _judge(context: Context, claim: Claim) -> Judgement:
    r0, symbols = reproduction(context), list[Symbol](r0_symbols(context))
    conditions = _conditions(context, claim)
    needs_r0 = isinstance(claim.statement, claims.BifurcationDirection)
    needs_r0 |= any(expression.has(*symbols) for expression in _expressions(context, claim))
    question = Question(context, _equilibrium(context, claim), conditions, needs_r0=needs_r0)
    if isinstance(r0, Message) and (needs_r0 or question.mentions_r0):
        verdict = Verdict.FAILS if context.infection.leak else Verdict.UNDECIDED
        return Judgement(claim, verdict, msg("The model has no R0. {why}", why=r0))
    if any(expression.has(*context.model.states) for expression, _ in conditions):
        return Judgement(claim, Verdict.UNDECIDED, msg("A condition can be about the parameters and R0 only."))
    if isinstance(claim.statement, claims.Monotonicity) and claim.statement.parameter in context.model.meanings:
        return Judgement(
            claim,
            Verdict.UNDECIDED,
            msg(
                "{name} cannot vary by itself: R0 is defined only for one value of it.", name=claim.statement.parameter
            ),
        )
    if claim.scenario:
        return particular.judge(claim, question)
    found = general.judge(claim, replace(question, conditions=(*conditions, *_same_totals(context))))
    if found.verdict is Verdict.HOLDS and _same_totals(context):
        sizes = [next(s for s in gap.free_symbols if s in context.model.values) for gap, _ in _same_totals(context)]
        found = replace(
            found, notes=(*found.notes, msg("The population is taken to have the size {names}.", names=sizes))
        )
    if found.verdict is Verdict.HOLDS and (needs_r0 or question.mentions_r0) and provisos(context):
        return replace(found, notes=(*found.notes, where_defined(provisos(context))))
    return found
