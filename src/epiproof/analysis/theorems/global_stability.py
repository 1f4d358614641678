"""Whether an equilibrium attracts all solutions."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from epiproof.analysis.equilibria import name_of_face
from epiproof.analysis.instance import Instance
from epiproof.analysis.results import DISEASE_FREE, ENDEMIC, Verdict
from epiproof.analysis.steady import State, is_certain, support
from epiproof.analysis.theorems import attraction, refuting, volterra
from epiproof.analysis.theorems.question import Answer, Question
from epiproof.analysis.theorems.refuting import Case
from epiproof.analysis.theorems.wording import point, with_r0
from epiproof.text.messages import Message, msg


def is_globally_stable(question: Question, local: Answer) -> Answer:
    """The disease-free equilibrium from every non-negative state, and any other from every positive one."""
    if local.verdict is Verdict.FAILS and local.counterexample:
        return replace(local, reason=msg("It is not even locally asymptotically stable."), steps=())
    free = question.equilibrium == DISEASE_FREE
    if answer := attraction.by_comparison(question) if free else volterra.by_lyapunov(question):
        return answer

    def fault(instance: Instance, state: State) -> Message | None:
        """Another equilibrium that is positive, or for the disease-free one, has disease; or that is stable."""
        context = question.context
        for other in (other for other in instance.steady.states if is_certain(other) and other is not state):
            has_disease = not support(other).isdisjoint(context.infection.infected)
            if (
                free
                and not has_disease
                or (
                    not free
                    and name_of_face(context, support(other)) == DISEASE_FREE
                    and len(support(other)) == len(other)
                )
            ):
                continue
            if free or len(support(other)) == len(other) or instance.growth(other) == -1:
                finding = msg(
                    "There is also the equilibrium {state}, and solutions that start there stay.", state=point(other)
                )
                if not free and len(support(other)) < len(other):
                    finding = msg(
                        "The equilibrium {state} is stable too, and attracts solutions near it.", state=point(other)
                    )
                return with_r0(instance, finding)
        return None

    sources = (
        lambda: refuting.given_cases(question),
        lambda: _with_disease(question) if free else refuting.plain_cases(question, 6),
    )
    if example := refuting.search(question, 3, fault, *sources):
        return refuting.refuted(example)
    if free:
        why = msg(
            "The comparison argument needs the susceptible to stay below their disease-free values in the long run, and bounded solutions; that could not be shown."
        )
    else:
        why = msg(
            "No Lyapunov function of Volterra's type was found. The method needs mass action, and seldom allows a return to the susceptible."
        )
    return refuting.undecided(question, why)


def _with_disease(question: Question) -> Iterator[Case]:
    """Values that meet the conditions, and at which there is an equilibrium with disease all the same."""
    import numpy as np

    context = question.context
    names = [f"{disease.name}-only" for disease in context.infection.diseases]
    for name in [*(names if len(names) > 1 else ()), ENDEMIC]:
        other = Question(context, name, question.conditions, needs_r0=question.needs_r0)
        for _, cell in other.cells():
            yield from refuting.hunted_cases(question, cell, lambda logs: np.ones(len(logs)), 50)
