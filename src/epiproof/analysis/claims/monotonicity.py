"""Whether a quantity rises or falls with a parameter."""

from __future__ import annotations

from collections.abc import Iterator

from sympy import Expr, Max, Rational, S, Symbol

from epiproof.algebra import calculus
from epiproof.algebra.calculus import as_float
from epiproof.analysis.claims import formula
from epiproof.analysis.claims.assertions import Compares, Probe, differ
from epiproof.analysis.instance import Instance
from epiproof.analysis.results import Verdict
from epiproof.analysis.steady import State
from epiproof.analysis.theorems import refuting
from epiproof.analysis.theorems.question import Answer, Question, in_parameters
from epiproof.checker.goals import Obligation
from epiproof.text.formulas.written import chain
from epiproof.text.messages import Message, msg


def slopes(question: Question, quantity: Expr, parameter: Symbol) -> list[Expr] | None:
    """One for each of the formulas that the quantity is the largest of."""
    whole = question.context.attempt(0.1, lambda: in_parameters(question.context, quantity))
    if whole is None or whole.has(*question.context.model.states):
        return None
    return [row[0] for row in calculus.jacobian(whole.args if isinstance(whole, Max) else [whole], [parameter])]


def settle(question: Question, quantity: Expr, parameter: Symbol, side: int) -> Answer:
    context, found = question.context, slopes(question, quantity, parameter)
    several = found is not None and len(found) > 1

    def fault(instance: Instance, state: State) -> Message | None:
        old = instance.values[parameter]
        for new in (2 * old or S.One, old * Rational(11, 10), old * Rational(1001, 1000)):
            other = refuting.instance_at(context, {**instance.values, parameter: new})
            if new != old and question.admits(other):
                before, after = (Probe(case, {}).value(quantity) for case in (instance, other))
                if differ([after, -before]) in ((-side,) if several else (0, -side)):
                    return msg(
                        "There it is {before}, but with {change} it is {after}.",
                        before=as_float(before),
                        change=chain(parameter, "=", new),
                        after=as_float(after),
                    )
        return None

    def obligations() -> Iterator[Obligation]:
        for slope in found or ():
            yield from formula.obligations(question, Compares(side * slope, ">"), S.Zero) if slope != 0 else ()

    if example := refuting.search(question, 2, fault, ((p.instance, p.state) for p in formula.probes(question))):
        return refuting.refuted(example)
    moving = [slope for slope in found or () if slope != 0]
    if moving and all(formula.is_proved(question, Compares(side * slope, ">"), S.Zero) for slope in moving):
        if len(moving) == len(found or ()):
            return Answer(Verdict.HOLDS, msg("Its derivative has that sign for all values in range."))
        return Answer(
            Verdict.UNDECIDED,
            msg("It never moves the other way, but it stays constant where another disease has the larger number."),
        )
    example = refuting.search(question, 3, fault, refuting.against_needs(question, obligations()))
    return (
        refuting.refuted(example)
        if example
        else refuting.undecided(question, msg("The sign of its derivative could not be shown."))
    )
