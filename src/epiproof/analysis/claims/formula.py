"""Settles a claimed formula for all values: a small counterexample if there is one, else a proof."""

from __future__ import annotations

from collections.abc import Iterator

from sympy import Expr

from epiproof.analysis.claims.assertions import Assertion, Probe
from epiproof.analysis.instance import Instance
from epiproof.analysis.results import Verdict
from epiproof.analysis.steady import State
from epiproof.analysis.theorems import refuting
from epiproof.analysis.theorems.proving import discharge
from epiproof.analysis.theorems.question import Answer, Question
from epiproof.checker.goals import Obligation
from epiproof.text.messages import Message, msg


def obligations(question: Question, assertion: Assertion, claimed: Expr) -> Iterator[Obligation]:
    for at, cell in question.cells():
        yield from assertion.obligations(question.context, claimed, at, cell)


def is_proved(question: Question, assertion: Assertion, claimed: Expr, seconds: float = 3) -> bool:
    return bool(
        question.context.attempt(seconds, lambda: discharge(question, obligations(question, assertion, claimed)))
    )


def probes(question: Question) -> list[Probe]:
    """A few cases, the plainest first; shared by the claims about one equilibrium."""
    context = question.context
    key = probes, question.equilibrium, tuple(question.conditions), question.needs_r0
    if key not in context.cache:
        found: list[Probe] = []
        for cases in (refuting.plain_cases(question, 8), refuting.given_cases(question)):
            context.attempt(3, found.extend, (Probe(*case) for case in cases))
        context.cache[key] = found
    question.sampled += len(context.cache[key])
    return context.cache[key]


def settle(question: Question, assertion: Assertion, claimed: Expr) -> Answer:
    def fault(instance: Instance, state: State) -> Message | None:
        return assertion.fault(claimed, Probe(instance, state))

    cases = [(probe.instance, probe.state) for probe in probes(question)]
    if example := refuting.refutation(question, cases, fault):
        return refuting.refuted(example)
    if is_proved(question, assertion, claimed):
        return Answer(Verdict.HOLDS, msg("Proved in exact algebra, for all values in range."))
    sources = (
        refuting.against_needs(question, obligations(question, assertion, claimed)),
        refuting.plain_cases(question, 40),
    )
    if example := refuting.search(question, 3, fault, *sources):
        return refuting.refuted(example)
    return refuting.undecided(question, msg("It could not be proved: the formulas were too large, or not rational."))
