"""Claims about all parameter values."""

from __future__ import annotations

from dataclasses import replace

from sympy import Expr, Poly, Symbol
from sympy.polys.polyerrors import PolynomialError

from epiproof.analysis.claims import conventions, corrections, formula, monotonicity
from epiproof.analysis.claims.assertions import Assertion, Compares, IsEigenvalue, IsFactor, Probe
from epiproof.analysis.claims.repairs import repair
from epiproof.analysis.results import Correction, Judgement, Verdict
from epiproof.analysis.theorems import direction, refuting
from epiproof.analysis.theorems.question import Answer, Question, r0_symbols
from epiproof.analysis.theorems.settle import has_property, where_it_exists
from epiproof.model import claims
from epiproof.model.claims import Claim
from epiproof.text.messages import Message, msg


def judged(claim: Claim, answer: Answer) -> Judgement:
    return Judgement(
        claim,
        answer.verdict,
        answer.reason,
        counterexample=answer.counterexample,
        steps=answer.steps,
        references=answer.references,
    )


def judge(claim: Claim, question: Question) -> Judgement:
    statement, context = claim.statement, question.context
    expand = context.model.expand
    match statement:
        case claims.Property():
            return judged(claim, has_property(question, statement.kind))
        case claims.BifurcationDirection():
            return judged(claim, direction.goes(question, -1 if statement.direction == "forward" else 1))
        case claims.Monotonicity():
            side = 1 if statement.direction == "increases" else -1
            return judged(claim, monotonicity.settle(question, expand(statement.quantity), statement.parameter, side))
        case claims.Coordinates():
            return _coordinates(claim, question, [printed.expression for printed in statement.values])
        case claims.Eigenvalue():
            found = _formula(claim, question, IsEigenvalue(), statement.value.expression)
            right = _is_refuted(found) and corrections.eigenvalues(context, statement.equilibrium)
            return _corrected(found, msg("eigenvalues with a formula"), statement.value.expression, right or None)
        case claims.CharacteristicFactor():
            if (degree := degree_of(expand(statement.factor), statement.variable)) is None:
                may_cancel = expand(statement.factor) != 0 and statement.factor.is_rational_function(statement.variable)
                reason = msg("As written, it is not a polynomial in {name}.", name=statement.variable)
                return Judgement(claim, Verdict.UNDECIDED if may_cancel else Verdict.FAILS, reason)
            found = _formula(claim, question, IsFactor(statement.variable, degree), statement.factor)
            right = (
                corrections.factor(context, statement.equilibrium, statement.variable, degree)
                if _is_refuted(found)
                else None
            )
            return _corrected(found, msg("factor"), statement.factor, right)
    return _comparison(claim, question, statement)


def degree_of(polynomial: Expr, variable: Symbol) -> int | None:
    constants = {part: Symbol(f" {i}") for i, part in enumerate(_constant_parts(polynomial, variable))}
    try:
        return max(int(Poly(polynomial.xreplace(constants), variable).degree()), 0) if polynomial != 0 else None
    except PolynomialError:
        return None


def _constant_parts(expression: Expr, variable: Symbol) -> set[Expr]:
    """Named, so that finding the degree does not multiply them out."""
    if not expression.has(variable):
        return set() if expression.is_Atom else {expression}
    return set().union(*(_constant_parts(argument, variable) for argument in expression.args))


def _is_refuted(judgement: Judgement) -> bool:
    return judgement.counterexample is not None


def _corrected(judgement: Judgement, subject: Expr | Message, claimed: Expr, right: Expr | None) -> Judgement:
    return judgement if right is None else replace(judgement, corrections=(Correction(subject, claimed, right),))


def _formula(claim: Claim, question: Question, assertion: Assertion, written: Expr, *, mend: bool = True) -> Judgement:
    claimed = question.context.model.expand(written)

    def settle() -> Answer:
        return formula.settle(question, assertion, claimed)

    found = judged(claim, where_it_exists(question, settle))
    return replace(found, repair=repair(question, assertion, written)) if mend and _is_refuted(found) else found


def _comparison(claim: Claim, question: Question, statement: claims.Comparison) -> Judgement:
    context = question.context
    left, written, symbols = statement.left.expression, statement.right.expression, r0_symbols(context)
    if statement.relation == "=" and written in symbols and left not in symbols:
        left, written = written, left
    subject, claimed = context.model.expand(left), context.model.expand(written)
    assertion = Compares(subject, statement.relation)
    found = _formula(claim, question, assertion, written, mend=False)
    if statement.relation != "=" or not _is_refuted(found):
        return found
    if subject in symbols:
        if note := conventions.convention(question, subject, claimed):
            return Judgement(
                claim, Verdict.HOLDS, msg("Proved in exact algebra, for all values in range."), notes=(note,)
            )
        found = replace(found, notes=tuple(filter(None, [conventions.omission(question, subject, claimed)])))
    mended = repair(question, assertion, written) or (
        None if left.is_Atom else repair(question, Compares(claimed), left)
    )
    return _corrected(
        replace(found, repair=mended), left, written, corrections.value(context, subject, question.equilibrium)
    )


def _coordinates(claim: Claim, question: Question, values: list[Expr]) -> Judgement:
    context, states = question.context, question.context.model.states
    parts = [_formula(claim, question, Compares(state), value) for state, value in zip(states, values, strict=True)]
    wrong = [
        (state, value, part) for state, value, part in zip(states, values, parts, strict=True) if _is_refuted(part)
    ]
    if not wrong:
        return max(parts, key=lambda part: [Verdict.HOLDS, Verdict.UNDECIDED, Verdict.FAILS].index(part.verdict))
    first = wrong[0][2]
    rights = ((state, value, corrections.value(context, state, question.equilibrium)) for state, value, _ in wrong)
    example = first.counterexample
    probe = Probe(refuting.instance_at(context, example.values if example else {}), {})
    return replace(
        first,
        corrections=tuple(Correction(*row) for row in rights if row[2] is not None),
        repair=first.repair if len(wrong) == 1 else None,
        notes=equations_note(corrections.unsatisfied(context, list(map(context.model.expand, values)), probe)),
    )


def equations_note(unsatisfied: list[Symbol]) -> tuple[Message, ...]:
    if not unsatisfied:
        return ()
    return (
        msg("The claimed point is no equilibrium: it does not satisfy the equations of {names}.", names=unsatisfied),
    )
