"""Whether an equilibrium attracts all solutions."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from epiproof.analysis.instance import Instance
from epiproof.analysis.results import DISEASE_FREE, ENDEMIC, Verdict
from epiproof.analysis.steady import State, is_certain, may_be_same, support
from epiproof.analysis.theorems import attraction, refuting, volterra
from epiproof.analysis.theorems.question import Answer, Question
from epiproof.analysis.theorems.refuting import Case
from epiproof.analysis.theorems.wording import point, with_r0
from epiproof.text.messages import Message, msg


def is_globally_stable(question: Question, local: Answer) -> Answer:
    """The disease-free equilibrium from every non-negative state, and any other from every positive one."""
    if local.verdict is Verdict.FAILS and local.counterexample:
        return replace(local, reason=msg("It is not even locally asymptotically stable."), steps=())
    if question.equilibrium == DISEASE_FREE:
        answer, fault, cases = attraction.by_comparison(question), _disease_persists, _with_disease(question)
        why = msg(
            "The comparison argument needs the susceptible to stay below their disease-free values in the long run, "
            "and bounded solutions; that could not be shown."
        )
    else:
        answer, fault, cases = volterra.by_lyapunov(question), _has_rival, refuting.plain_cases(question, 6)
        why = msg(
            "No Lyapunov function of Volterra's type was found. The method needs mass action, and seldom allows a "
            "return to the susceptible."
        )
    if answer:
        return answer
    example = refuting.search(question, 3, fault, refuting.given_cases(question), cases)
    return refuting.refuted(example) if example else refuting.undecided(question, why)


def _others(instance: Instance, state: State) -> list[State]:
    return [other for other in instance.steady.states if is_certain(other) and not may_be_same(other, state)]


def _stays(instance: Instance, other: State) -> Message:
    finding = msg("There is also the equilibrium {state}, and solutions that start there stay.", state=point(other))
    return with_r0(instance, finding)


def _disease_persists(instance: Instance, state: State) -> Message | None:
    diseased = (o for o in _others(instance, state) if not support(o).isdisjoint(instance.context.infection.infected))
    return next((_stays(instance, other) for other in diseased), None)


def _has_rival(instance: Instance, state: State) -> Message | None:
    """Another equilibrium that is positive, or that attracts positive states."""
    for other in _others(instance, state):
        if len(support(other)) == len(other):
            return _stays(instance, other)
        if instance.growth(other) == -1:
            finding = msg("The equilibrium {state} is stable too, and attracts solutions near it.", state=point(other))
            return with_r0(instance, finding)
    return None


def _with_disease(question: Question) -> Iterator[Case]:
    """Values that meet the conditions, and at which there is an equilibrium with disease all the same."""
    import numpy as np

    context = question.context
    names = [f"{disease.name}-only" for disease in context.infection.diseases]
    for name in [*(names if len(names) > 1 else ()), ENDEMIC]:
        other = Question(context, name, question.conditions, needs_r0=question.needs_r0)
        for _, cell in other.cells():
            yield from refuting.hunted_cases(question, cell, lambda logs: np.ones(len(logs)), 50)
