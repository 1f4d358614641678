"""How many equilibria of a kind there are: at least one, at most one, or none."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from epiproof.analysis.disease_free import DiseaseFree, disease_free
from epiproof.analysis.instance import Instance
from epiproof.analysis.results import DISEASE_FREE, Verdict
from epiproof.analysis.setting import threshold
from epiproof.analysis.steady import State
from epiproof.analysis.theorems import descartes, refuting
from epiproof.analysis.theorems.ordering import by_elimination
from epiproof.analysis.theorems.proving import Proved, discharge, never_exists
from epiproof.analysis.theorems.question import Answer, Question
from epiproof.analysis.theorems.refuting import Case
from epiproof.analysis.theorems.wording import point, with_r0
from epiproof.checker import goals, theorems
from epiproof.text.messages import Message, joined, msg


def exists(question: Question) -> Answer:
    name = question.equilibrium or ""

    def fault(instance: Instance, state: State) -> Message | None:
        if instance.states(name) or not instance.has_all(name):
            return None
        return with_r0(instance, msg("The complete list of non-negative equilibria has none of this kind."))

    given = refuting.search(question, 3, fault, refuting.given_cases(question, whole=True))
    if not given and name == DISEASE_FREE and question.context.attempt(1, _has_formula, question) is not None:
        return Answer(Verdict.HOLDS, msg("Its formula satisfies the equations and is never negative."))
    if not given and (proved := by_elimination(question, theorems.exists, (None,))):
        reason = msg("The equilibrium equations reduce to one polynomial, which has a positive root.")
        return Answer(Verdict.HOLDS, reason, descartes.existence(question, proved), certificate=proved.certificate)
    example = (
        refuting.search(question, 2, fault, refuting.plain_cases(question, 24, whole=True, anywhere=True)) or given
    )
    why = msg("The equilibrium equations did not reduce to one polynomial whose root is sure to give a positive state.")
    answer = refuting.refuted(example) if example else refuting.undecided(question, why)
    if name == DISEASE_FREE and isinstance(cause := disease_free(question.context), Message):
        return replace(answer, reason=joined(cause, answer.reason))
    return answer


def _has_formula(question: Question) -> Proved | None:
    found = threshold(question.context) if isinstance(disease_free(question.context), DiseaseFree) else None
    if found is None or found.unknowns:
        return None
    return discharge(question, goals.everywhere(question.scope().cells, *found.state, strict=False))


def does_not_exist(question: Question) -> Answer:
    def fault(instance: Instance, state: State) -> Message | None:
        return with_r0(instance, msg("There is the equilibrium {state}.", state=point(state)))

    if never_exists(question):
        return Answer(Verdict.HOLDS, msg("The equilibrium equations and the conditions contradict each other."))
    example = refuting.search(question, 3, fault, *refuting.wherever_it_exists(question))
    why = msg("The equilibrium equations could not be shown to contradict the conditions.")
    return refuting.refuted(example) if example else refuting.undecided(question, why)


def at_most_one(question: Question) -> Answer:
    name = question.equilibrium or ""

    def fault(instance: Instance, state: State) -> Message | None:
        states = instance.all_named(name)
        if len(states) < 2:
            return None
        first, second = map(point, states[:2])
        return with_r0(instance, msg("There are at least two: {first} and {second}.", first=first, second=second))

    example = refuting.search(question, 3, fault, refuting.given_cases(question, whole=True))
    if not example and (proved := by_elimination(question, theorems.unique, (None, 0, 1, -1))):
        reason = msg("The equilibrium equations reduce to one polynomial, which has no more than one positive root.")
        return Answer(Verdict.HOLDS, reason, descartes.uniqueness(question, proved), certificate=proved.certificate)
    sources = (refuting.plain_cases(question, 12, whole=True), _with_saddle(question))
    example = example or refuting.search(question, 2.5, fault, *sources)
    why = msg("The equilibrium equations did not reduce to one polynomial with a single change of sign.")
    answer = refuting.refuted(example) if example else refuting.undecided(question, why)
    return replace(answer, steps=descartes.sign_cases(question))


def _with_saddle(question: Question) -> Iterator[Case]:
    """An equilibrium with an odd number of positive eigenvalues seldom comes alone."""
    from epiproof.prover.sampling import saddle

    system = question.context.system
    for at, cell in islice(question.cells(), 3):
        yield from refuting.hunted_cases(
            question, cell, saddle(refuting.jacobians(question.context, at), len(system.laws)), 75, whole=True
        )
