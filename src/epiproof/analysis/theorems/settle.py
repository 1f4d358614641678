"""States the standard theorems of a model and settles each."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Literal

from sympy import Expr

from epiproof.analysis.context import Context, Progress, once
from epiproof.analysis.equilibria import name_of_face
from epiproof.analysis.formulas import faces
from epiproof.analysis.notation import notation
from epiproof.analysis.reproduction import reproduction, symbol_of
from epiproof.analysis.results import DISEASE_FREE, ENDEMIC, ReproductionNumber, Theorem, Verdict
from epiproof.analysis.theorems import counting, direction, refuting, stability
from epiproof.analysis.theorems.global_stability import is_globally_stable
from epiproof.analysis.theorems.proving import never_exists
from epiproof.analysis.theorems.question import Answer, Question, threshold
from epiproof.checker.theorems import ALONE
from epiproof.model.claims import reproduction_symbol
from epiproof.text.formulas.written import chain
from epiproof.text.messages import Message, joined, msg

Kind = Literal["exists", "does not exist", "unique", "stable", "unstable", "globally stable"]


def has_property(question: Question, kind: Kind) -> Answer:
    """The one route for a theorem and for a claim."""
    context = question.context
    key = has_property, kind, question.equilibrium, tuple(question.conditions), bool(question.theorem)
    if key not in context.cache:
        if kind in ("exists", "does not exist"):
            answer = (counting.exists if kind == "exists" else counting.does_not_exist)(question)
        elif kind == "globally stable":
            local = replace(question, theorem=question.theorem and question.theorem.replace("-globally", ""))
            answer = where_it_exists(question, lambda: is_globally_stable(question, has_property(local, "stable")))
        else:
            method = {"unique": counting.at_most_one, "stable": stability.is_stable, "unstable": stability.is_unstable}
            answer = where_it_exists(question, lambda: method[kind](question))
        context.cache[key] = answer
    return context.cache[key]


def where_it_exists(question: Question, settle: Callable[[], Answer]) -> Answer:
    """A statement about an equilibrium that never exists is false, not vacuously true."""
    key = where_it_exists, question.equilibrium, tuple(question.conditions), question.needs_r0
    cache = question.context.cache
    if key not in cache:
        cache[key] = True if refuting.witnessed(replace(question)) else False if never_exists(question) else None
    if cache[key] is False:
        return Answer(Verdict.FAILS, msg("There is no such equilibrium for any values that meet the conditions."))
    answer = settle()
    if cache[key] is None and answer.verdict is Verdict.HOLDS:
        return Answer(
            Verdict.UNDECIDED, msg("It is true wherever the equilibrium exists, but no such values were found.")
        )
    return answer


@once
def provisos(context: Context) -> list[Expr]:
    """What R0 needs in order to be defined, beyond the ranges: each is positive."""

    def find() -> list[Expr]:
        found, written = threshold(context), notation(context)
        facts = [context.system.ring.expression(fact) for fact in found.provisos] if found else []
        return [written.full(written.names.write(written.ring(fact))) for fact in facts]

    return context.attempt(1, find) or []


def theorems(context: Context, progress: Progress) -> tuple[Theorem, ...]:
    found = []
    for name, statement, settle in _statements(context):
        progress(msg("Proving: {statement}", statement=statement))
        answer = settle()
        if provisos(context) and isinstance(reproduction(context), ReproductionNumber):
            defined = [chain(proviso, ">", 0) for proviso in provisos(context)]
            statement = joined(statement, msg("(R0 is defined where {conditions}.)", conditions=defined))
        certificate = answer.certificate if answer.verdict is Verdict.HOLDS else None
        found.append(
            Theorem(
                name,
                statement,
                answer.verdict,
                answer.reason,
                answer.steps,
                answer.counterexample,
                answer.references,
                certificate,
            )
        )
    return tuple(found)


def _statements(context: Context) -> Iterator[tuple[str, Message, Callable[[], Answer]]]:
    r0 = reproduction(context)
    if not context.infection.infected:
        return
    has_r0, symbol = isinstance(r0, ReproductionNumber), context.r0_name()

    def about(name: str, equilibrium: str, kind: Kind, side: int) -> Callable[[], Answer]:
        conditions = [(side * (symbol - 1), ">")] if has_r0 else []
        return lambda: has_property(Question(context, equilibrium, conditions, name), kind)

    def conditional(side: int, sentence: Message) -> Message:
        condition = chain(symbol_of(context), ">" if side > 0 else "<", 1)
        return (
            msg("If {condition}, {sentence}", condition=condition, sentence=sentence)
            if has_r0
            else msg("For all values, {sentence}", sentence=sentence)
        )

    listed: list[tuple[str, str, Kind, int, Message]] = [
        (
            "disease-free-stable",
            DISEASE_FREE,
            "stable",
            -1,
            msg("the disease-free equilibrium is locally asymptotically stable."),
        ),
        (
            "disease-free-globally-stable",
            DISEASE_FREE,
            "globally stable",
            -1,
            msg("the disease-free equilibrium is globally asymptotically stable among non-negative states."),
        ),
        ("endemic-exists", ENDEMIC, "exists", 1, msg("an endemic equilibrium exists.")),
        ("endemic-unique", ENDEMIC, "unique", 1, msg("there is no more than one endemic equilibrium.")),
        ("endemic-stable", ENDEMIC, "stable", 1, msg("every endemic equilibrium is locally asymptotically stable.")),
        (
            "endemic-globally-stable",
            ENDEMIC,
            "globally stable",
            1,
            msg("the endemic equilibrium is globally asymptotically stable among positive states."),
        ),
    ]
    never_above = isinstance(r0, ReproductionNumber) and r0.formula == 0
    for name, equilibrium, kind, side, sentence in listed:
        if not never_above if side > 0 else has_r0:
            yield name, conditional(side, sentence), about(name, equilibrium, kind, side)
    if has_r0 and not never_above:
        question = Question(context, theorem="forward-bifurcation", needs_r0=True)
        yield "forward-bifurcation", msg("The bifurcation at R0 = 1 is forward."), lambda: direction.goes(question, -1)
        yield from _alone(context)


def _alone(context: Context) -> Iterator[tuple[str, Message, Callable[[], Answer]]]:
    diseases = context.infection.diseases
    possible = {name_of_face(context, face) for face in faces(context) or ()}
    for disease in (disease for disease in diseases if f"{disease.name}-only" in possible):
        symbol = reproduction_symbol(disease.name)
        absent = [
            s for s in context.model.states if any(s in other.compartments for other in diseases if other != disease)
        ]
        question = Question(context, f"{disease.name}-only", [(symbol - 1, ">")], disease.name + ALONE)
        statement = msg(
            "If {condition}, an equilibrium with only {name} is locally asymptotically stable whenever every other "
            "disease's invasion number there is below 1.",
            condition=chain(symbol, ">", 1),
            name=disease.name,
        )
        yield (
            disease.name + ALONE,
            statement,
            lambda q=question, a=absent: where_it_exists(q, lambda: stability.is_stable(q, a)),
        )  # type: ignore[misc]
