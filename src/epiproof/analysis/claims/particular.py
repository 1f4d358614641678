"""Claims about the numbers of one scenario."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from flint import arb, ctx
from sympy import Expr, Float, S, Symbol

from epiproof.algebra.calculus import as_float, sign
from epiproof.algebra.roots import PRECISION
from epiproof.analysis.bifurcation import main_parameter
from epiproof.analysis.claims import conventions, corrections, general, monotonicity
from epiproof.analysis.claims.assertions import Assertion, Compares, IsEigenvalue, IsFactor, Probe
from epiproof.analysis.instance import Instance
from epiproof.analysis.reproduction import reproduction
from epiproof.analysis.results import Correction, Judgement, ReproductionNumber, Verdict
from epiproof.analysis.theorems.question import Question, r0_symbols
from epiproof.analysis.theorems.wording import point
from epiproof.model import claims
from epiproof.model.claims import Claim, Printed
from epiproof.text.messages import Message, msg

_TRUE = msg("It is true at these values.")
_FALSE = msg("It is false at these values.")
_DIGITS = 10


def judge(claim: Claim, question: Question) -> Judgement:
    """By exact numbers; what they cannot settle goes to the prover, with every parameter held at its value."""
    context, statement = question.context, claim.statement
    instance = Instance(context, context.model.values)
    if question.needs_r0 and instance.generation is None:
        return Judgement(claim, Verdict.UNDECIDED, msg("R0 is not defined at these values."))
    name = question.equilibrium
    counting = isinstance(statement, claims.Property) and statement.kind == "unique"
    states = [{}] if name is None else instance.all_named(name) if counting else instance.states(name)
    probes = [Probe(instance, state) for state in states or (instance.states(name) if name else ())]
    meeting = [probe for probe in probes if instance.meets(question.conditions, probe.state)]
    if question.conditions and not (meeting or (not probes and instance.meets(question.conditions))):
        return Judgement(
            claim, Verdict.UNDECIDED, msg("Its condition is not met at these values, so it says nothing here.")
        )
    complete = name is None or (instance.lists_all(name) if counting else instance.has_all(name))
    if not meeting:
        absent = isinstance(statement, claims.Property) and statement.kind == "does not exist"
        verdict = Verdict.UNDECIDED if not complete else Verdict.HOLDS if absent else Verdict.FAILS
        reason = (
            msg("There is no such equilibrium at these values.")
            if complete
            else msg("No such equilibrium was found, but the search is not complete.")
        )
        return Judgement(claim, verdict, reason)
    with ctx.workprec(PRECISION):
        found = _numerically(claim, question, meeting, complete)
    return found or _with_values_held(claim, question, instance)


def _numerically(claim: Claim, question: Question, probes: list[Probe], complete: bool) -> Judgement | None:
    statement, expand = claim.statement, question.context.model.expand
    match statement:
        case claims.Property():
            return _property(claim, statement.kind, probes, complete)
        case claims.Coordinates():
            return _coordinates(claim, question, statement.values, probes, complete)
        case claims.Comparison():
            return _comparison(claim, question, statement, probes, complete)
        case claims.Eigenvalue():
            claimed, width = expand(statement.value.expression), statement.value.tolerance
            truths = [
                _has_root_near(probe, claimed, width) if width else IsEigenvalue().truth(claimed, probe)
                for probe in probes
            ]
            right = tuple(probes[0].spectrum)
            return _verdict(
                claim, _some(truths, complete), Correction(msg("eigenvalues"), _as_printed(statement.value), right)
            )
        case claims.CharacteristicFactor():
            claimed = expand(statement.factor)
            degree = general.degree_of(claimed, statement.variable)
            assertion: Assertion = IsFactor(statement.variable, degree or 0)
            return (
                None
                if degree is None
                else _verdict(claim, _some([assertion.truth(claimed, p) for p in probes], complete))
            )
        case claims.Monotonicity():
            slopes = monotonicity.slopes(question, expand(statement.quantity), statement.parameter) or []
            found = sign(probes[0].value(slopes[0])) if len(slopes) == 1 else None
            return _verdict(
                claim, None if found is None else found == (1 if statement.direction == "increases" else -1)
            )
    return None


def _some(truths: Sequence[bool | None], complete: bool) -> bool | None:
    """Of several equilibria of one name, a printed value need match only one."""
    return True if True in truths else False if complete and None not in truths else None


def _verdict(claim: Claim, truth: bool | None, *rights: Correction, reason: Message | None = None) -> Judgement | None:
    if truth is None:
        return None
    return (
        Judgement(claim, Verdict.HOLDS, reason or _TRUE)
        if truth
        else Judgement(claim, Verdict.FAILS, reason or _FALSE, rights)
    )


def _property(claim: Claim, kind: str, probes: list[Probe], complete: bool) -> Judgement | None:
    listed = msg("The equilibria of this kind are {states}.", states=[point(probe.state) for probe in probes])
    if kind in ("exists", "does not exist"):
        return _verdict(claim, kind == "exists", reason=listed)
    if kind == "unique":
        return _verdict(claim, False if probes[1:] else complete or None, reason=listed)
    wanted, growths = 1 if kind == "unstable" else -1, [probe.instance.growth(probe.state) for probe in probes]
    shown = probes[growths.index(-wanted) if -wanted in growths else 0]
    reason = msg("At {state} the eigenvalues are {roots}.", state=point(shown.state), roots=shown.spectrum)
    holds = complete and kind != "globally stable" and set(growths) == {wanted}
    return _verdict(claim, False if -wanted in growths else holds or None, reason=reason)


def _agrees(probe: Probe, subject: Expr, claimed: Expr, width: Expr, relation: str = "=") -> bool | None:
    if not width or relation != "=":
        return Compares(subject, relation).truth(claimed, probe)
    excess = sign(abs(probe.value(subject) - probe.value(claimed)) - probe.value(width))
    return None if excess is None else excess <= 0


def _has_root_near(probe: Probe, claimed: Expr, width: Expr) -> bool | None:
    gaps = [abs(root - as_float(probe.value(claimed))) / float(width) for root in probe.eigenvalues]
    return (
        None
        if not gaps or width < 1e-13 * abs(as_float(probe.value(claimed))) or abs(min(gaps) - 1) < 1e-6
        else min(gaps) < 1
    )


def _as_printed(printed: Printed) -> Expr:
    digits = len(str(abs(printed.expression / printed.tolerance))) if printed.tolerance else 0
    return Float(printed.expression, max(digits, 1)) if digits else printed.expression


def _number(probe: Probe, expression: Expr) -> Expr:
    value = probe.value(expression)
    return S.Zero if value == 0 else Float(as_float(value), _DIGITS) if arb(value).is_finite() else S.NaN


def _comparison(
    claim: Claim, question: Question, statement: claims.Comparison, probes: list[Probe], complete: bool
) -> Judgement | None:
    context = question.context
    left, right = (
        (statement.right, statement.left)
        if statement.left.expression.is_number and statement.relation == "="
        else (statement.left, statement.right)
    )
    subject, claimed = context.model.expand(left.expression), context.model.expand(right.expression)
    width = max(left.tolerance, right.tolerance)
    truths = [_agrees(probe, subject, claimed, width, statement.relation) for probe in probes]
    if statement.relation == "=":
        truth = _some(truths, complete)
    else:
        truth = False if False in truths else (complete and None not in truths) or None
    if truth is False and statement.relation == "=" and subject in r0_symbols(context):
        cores = r0_symbols(context)[subject]
        if note := conventions.of_number(context, cores, probes[0], claimed, width):
            return Judgement(claim, Verdict.HOLDS, _TRUE, notes=(note,))
    shown = probes[truths.index(False) if False in truths else 0]
    return _verdict(claim, truth, Correction(left.expression, _as_printed(right), _number(shown, subject)))


def _coordinates(
    claim: Claim, question: Question, values: Sequence[Printed], probes: list[Probe], complete: bool
) -> Judgement | None:
    context, states = question.context, question.context.model.states
    claimed = [context.model.expand(printed.expression) for printed in values]
    rows = [[_agrees(p, s, c, v.tolerance) for s, c, v in zip(states, claimed, values, strict=True)] for p in probes]
    truths = [False if False in row else None if None in row else True for row in rows]
    probe, row = min(zip(probes, rows, strict=True), key=lambda pair: pair[1].count(False))
    wrong = [
        Correction(s, _as_printed(v), _number(probe, s))
        for s, v, t in zip(states, values, row, strict=True)
        if t is False
    ]
    found = _verdict(claim, _some(truths, complete), *wrong)
    if found is None or found.verdict is Verdict.HOLDS:
        return found
    unsatisfied = corrections.unsatisfied(context, claimed, probe, [printed.tolerance for printed in values])
    return replace(found, notes=general.equations_note(unsatisfied))


def _with_values_held(claim: Claim, question: Question, instance: Instance) -> Judgement:
    context, r0 = question.context, reproduction(question.context)
    free: Symbol | None = None
    if isinstance(claim.statement, claims.BifurcationDirection) and isinstance(r0, ReproductionNumber):
        free = main_parameter(context, r0)
    unsettled = Judgement(claim, Verdict.UNDECIDED, msg("It could not be settled at these values."))
    if isinstance(claim.statement, claims.Monotonicity) or not context.in_range(instance.values):
        return unsettled
    held = [(symbol - value, "=") for symbol, value in instance.values.items() if symbol != free and value.is_Rational]
    found = general.judge(claim, replace(question, conditions=(*question.conditions, *held)))
    # An irrational value is left free, so a proof covers it but a counterexample need not.
    exact = all(value.is_Rational for value in instance.values.values())
    return found if exact or found.verdict is not Verdict.FAILS else unsettled
