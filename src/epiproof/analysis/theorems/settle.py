"""States the standard theorems of a model and settles each."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Literal

from sympy import S

from epiproof.algebra.budget import SECOND, OverBudget, within
from epiproof.analysis.context import Context, Progress
from epiproof.analysis.equilibria import name_of_face
from epiproof.analysis.formulas import faces
from epiproof.analysis.reproduction import reproduction
from epiproof.analysis.results import DISEASE_FREE, ENDEMIC, ReproductionNumber, Theorem, Verdict
from epiproof.analysis.setting import provisos, setting
from epiproof.analysis.statements import statement
from epiproof.analysis.theorems import counting, direction, refuting, stability
from epiproof.analysis.theorems.global_stability import is_globally_stable
from epiproof.analysis.theorems.proving import never_exists
from epiproof.analysis.theorems.question import Answer, Question
from epiproof.checker.conditions import condition
from epiproof.checker.theorems import ALONE, THEOREMS
from epiproof.model.claims import reproduction_symbol
from epiproof.text.messages import msg

Kind = Literal["exists", "does not exist", "unique", "stable", "unstable", "globally stable"]

_RAN_OUT = Answer(Verdict.UNDECIDED, msg("The work allowed for this theorem ran out."))


def has_property(question: Question, kind: Kind) -> Answer:
    """The one route for a theorem and for a claim."""
    context = question.context
    key = has_property, kind, question.equilibrium, tuple(question.conditions), bool(question.theorem)
    if key not in context.cache:
        try:
            context.cache[key] = _decide(question, kind)
        except OverBudget:
            context.cache[key] = _RAN_OUT  # so that a theorem that builds on it does not begin it again
            raise
    return context.cache[key]


def _decide(question: Question, kind: Kind) -> Answer:
    if kind in ("exists", "does not exist"):
        return (counting.exists if kind == "exists" else counting.does_not_exist)(question)
    if kind == "globally stable":
        local = replace(question, theorem=question.theorem and question.theorem.replace("-globally", ""))
        return where_it_exists(question, lambda: is_globally_stable(question, has_property(local, "stable")))
    method = {"unique": counting.at_most_one, "stable": stability.is_stable, "unstable": stability.is_unstable}
    return where_it_exists(question, lambda: method[kind](question))


def where_it_exists(question: Question, settle: Callable[[], Answer]) -> Answer:
    """A statement about an equilibrium that never exists is false, not vacuously true."""
    key = where_it_exists, question.equilibrium, tuple(question.conditions), question.needs_r0
    cache = question.context.cache
    if key not in cache:
        found = refuting.witnessed(replace(question))
        cache[key] = True if found else False if question.equilibrium and never_exists(question) else None
    if cache[key] is False:
        return Answer(Verdict.FAILS, msg("There is no such equilibrium for any values that meet the conditions."))
    answer = settle()
    if cache[key] is None and answer.verdict is Verdict.HOLDS:
        return Answer(
            Verdict.UNDECIDED, msg("It is true wherever it applies, but no values were found at which it does.")
        )
    return answer


_STANDARD: dict[str, tuple[str, Kind]] = {
    "disease-free-stable": (DISEASE_FREE, "stable"),
    "disease-free-globally-stable": (DISEASE_FREE, "globally stable"),
    "endemic-exists": (ENDEMIC, "exists"),
    "endemic-unique": (ENDEMIC, "unique"),
    "endemic-stable": (ENDEMIC, "stable"),
    "endemic-globally-stable": (ENDEMIC, "globally stable"),
}


def theorems(context: Context, progress: Progress) -> Iterator[Theorem]:
    """One at a time, as each is settled."""
    has_r0 = isinstance(reproduction(context), ReproductionNumber)
    names = _applicable(context)
    for name in names:
        text = statement(context, name, provisos(context))
        progress(msg("Proving: {statement}", statement=text))
        answer = within(_allowance(name, names) * context.effort * SECOND, _settle, context, name, has_r0)
        answer = answer or _RAN_OUT
        certificate = answer.certificate and {**setting(context), **answer.certificate}
        evidence = answer.steps, answer.counterexample, answer.references, certificate
        yield Theorem(name, text, answer.verdict, answer.reason, *evidence)


def _allowance(name: str, names: list[str]) -> float:
    """In nominal seconds. Endemic stability is what papers turn on; many diseases must not make the whole slow."""
    if name == "endemic-stable":
        return 18
    return 5 / max(1, sum(other.endswith(ALONE) for other in names) / 2) if name.endswith(ALONE) else 6


def _applicable(context: Context) -> list[str]:
    """Where R0 is a fixed number, nothing is said of the other side of 1."""
    r0 = reproduction(context)
    if not isinstance(r0, ReproductionNumber):
        return [name for name, (subject, _) in _STANDARD.items() if subject == ENDEMIC and context.infection.infected]
    if r0.formula is not None and r0.formula.is_number:
        side = DISEASE_FREE if r0.formula < 1 else ENDEMIC if r0.formula > 1 else None
        return [name for name, (subject, _) in _STANDARD.items() if subject == side]
    possible = {name_of_face(context, face) for face in faces(context) or ()}
    alone = [disease.name + ALONE for disease in context.infection.diseases if f"{disease.name}-only" in possible]
    return [*_STANDARD, "forward-bifurcation", *alone]


def _settle(context: Context, name: str, has_r0: bool) -> Answer:
    if name in _STANDARD:
        equilibrium, kind = _STANDARD[name]
        conditions = [condition(context.r0_name(), THEOREMS[name][0] or "", S.One)] if has_r0 else []
        return has_property(Question(context, equilibrium, conditions, name), kind)
    if name in THEOREMS:
        return direction.goes(Question(context, theorem=name, needs_r0=True), -1)
    resident = name.removesuffix(ALONE)
    others = {state for d in context.infection.diseases if d.name != resident for state in d.compartments}
    question = Question(context, f"{resident}-only", [(reproduction_symbol(resident) - 1, ">")], name)
    return where_it_exists(
        question, lambda: stability.is_stable(question, [s for s in context.model.states if s in others])
    )
