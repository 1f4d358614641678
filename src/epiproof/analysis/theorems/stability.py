"""Local stability and instability of an equilibrium, for all values."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

from sympy import Symbol

from epiproof.analysis.disease_free import DiseaseFree, disease_free, healthy_totals
from epiproof.analysis.instance import Instance
from epiproof.analysis.results import DISEASE_FREE, ENDEMIC, Counterexample, Verdict
from epiproof.analysis.steady import State, eigenvalues
from epiproof.analysis.theorems import refuting, routh, volterra
from epiproof.analysis.theorems.proving import Proved, discharge, prove, prove_anyhow
from epiproof.analysis.theorems.question import Answer, Question
from epiproof.analysis.theorems.refuting import Case
from epiproof.analysis.theorems.wording import Coordinates, other_cases, point, with_r0
from epiproof.checker import comparison, goals, theorems
from epiproof.checker.goals import Obligation
from epiproof.checker.theorems import Plan, Schema, Scope
from epiproof.text.document import Block, Paragraph
from epiproof.text.formulas.written import chain, conjugates
from epiproof.text.messages import Message, msg

_HURWITZ = ("gantmacher-1959",)


def is_stable(question: Question, absent: Sequence[Symbol] = ()) -> Answer:
    """With `absent` compartments, while these stay empty."""
    context = question.context
    if question.equilibrium == DISEASE_FREE and isinstance(disease_free(context), DiseaseFree):
        return _disease_free(question)
    plan = {"absent": [state.name for state in absent]} if absent else {}
    schema = theorems.stable_alone if absent else theorems.stable
    if example := _instability(question, absent, 0.5, 0):
        return _conditional(question, refuting.refuted(example))
    # The Routh-Hurwitz proof is the one that a reader expects, so it gets a try even where another is at hand.
    other = None if absent else volterra.by_lyapunov(question)
    if proved := prove_anyhow(question, 0.4 if other else 1.5, schema, plan):
        return _by_hurwitz(question, proved)
    if other := other or (None if absent else _by_sublinearity(question)):
        return other
    if example := _instability(question, absent, 3 if absent else 8, 300):
        return _conditional(question, refuting.refuted(example))
    if proved := prove_anyhow(question, 3 if absent else 9, schema, plan):
        return _by_hurwitz(question, proved)
    why = msg("The Routh-Hurwitz conditions were too large, or their signs could not be shown.")
    return _conditional(question, refuting.undecided(question, why))


def _disease_free(question: Question) -> Answer:
    context = question.context
    if len(healthy_totals(context)) > len(context.laws):
        return _at_rest_everywhere(question)
    proved = prove(question, 3, below_threshold(question, _healthy_block)) if question.mentions_r0 else None
    if proved:
        reason = msg(
            "The Jacobian is block triangular. Its infected block F - V is stable exactly when R0 < 1, "
            "and the other block meets the Routh-Hurwitz conditions."
        )
        references = ("driessche-watmough-2002", *_HURWITZ)
        return Answer(Verdict.HOLDS, reason, tuple(_steps(question, proved)), None, references, proved.certificate)
    if not question.theorem and (proved := _directly(question, goals.stable)):
        return _by_hurwitz(question, proved)
    example = _instability(question, (), 2, 50)
    why = msg("The Routh-Hurwitz conditions were too large, or their signs could not be shown.")
    return refuting.refuted(example) if example else refuting.undecided(question, why)


def _healthy_block(scope: Scope, plan: Plan) -> Iterator[Obligation]:
    return comparison.locally_stable(scope.r0, scope.cells)


def below_threshold(question: Question, schema: Schema) -> Schema:
    """For an argument that rests on R0 < 1: a claim's own conditions must be shown to imply that."""

    def obligations(scope: Scope, plan: Plan) -> Iterator[Obligation]:
        yield from schema(scope, plan)
        yield from () if question.theorem else _never(scope, "=>")

    return obligations


def _never(scope: Scope, relations: str) -> Iterator[Obligation]:
    """That R0 stands in none of these relations to 1. The scope must be one in which R0 is defined."""
    for relation in relations:
        cells = scope.r0.compare(scope.cells, scope.r0.blocks, relation, scope.system.ring.one)
        yield from (Obligation(cell, goals.impossible) for cell in cells)


def _at_rest_everywhere(question: Question) -> Answer:
    """More is conserved without disease than with it, so the equilibrium is one of a continuum."""
    finding = msg(
        "Every nearby state without disease is at rest too, so solutions that start there do not return: "
        "infection may die out, but the equilibrium is not asymptotically stable."
    )

    def fault(instance: Instance, state: State) -> Message | None:
        return with_r0(instance, finding) if 0 in (eigenvalues(instance.jacobian(state, reduced=True)) or ()) else None

    linear = all(
        piece.shape in (1, *question.context.model.states) or piece.drivers & set(question.context.infection.infected)
        for piece in question.context.pieces
    )
    sources = (refuting.given_cases(question), refuting.plain_cases(question, 4))
    example = refuting.search(question, 1, fault, *sources) if linear else None
    return (
        refuting.refuted(example) if example else refuting.undecided(question, msg("The equilibrium is not isolated."))
    )


def _obligations(question: Question, goal: object) -> Iterator[Obligation]:
    system = question.context.system
    for at, cell in question.cells():
        jacobian = system.jacobian(at)
        wanted = goals.stable(jacobian, len(system.laws)) if goal is goals.stable else goals.unstable(jacobian)
        yield Obligation(cell, wanted, [entry for row in jacobian for entry in row if entry])


def _directly(question: Question, goal: object) -> Proved | None:
    return question.context.attempt(3, lambda: discharge(question, _obligations(question, goal)))


def is_unstable(question: Question) -> Answer:
    def fault(instance: Instance, state: State) -> Message | None:
        finding = msg("At the equilibrium {state}, every eigenvalue has negative real part.", state=point(state))
        return with_r0(instance, finding) if instance.growth(state) == -1 else None

    if example := refuting.search(
        question, 1, fault, refuting.plain_cases(question, 6), refuting.given_cases(question)
    ):
        return refuting.refuted(example)
    if (
        question.equilibrium == DISEASE_FREE
        and question.mentions_r0
        and prove(question, 1, lambda scope, plan: _never(scope, "<="))
    ):
        reason = msg("The infected block F - V of the Jacobian has a positive eigenvalue exactly when R0 > 1.")
        return Answer(Verdict.HOLDS, reason, references=("driessche-watmough-2002",))
    if _directly(question, goals.unstable):
        reason = msg(
            "A factor of the characteristic polynomial has a negative coefficient, so a root has positive real part."
        )
        return Answer(Verdict.HOLDS, reason, references=_HURWITZ)
    example = refuting.search(question, 3, fault, _hunt(question, (), 50, -1))
    why = msg("No coefficient of the characteristic polynomial could be shown to be negative.")
    return refuting.refuted(example) if example else refuting.undecided(question, why)


def _instability(question: Question, absent: Sequence[Symbol], seconds: float, rounds: int) -> Counterexample | None:
    def fault(instance: Instance, state: State) -> Message | None:
        if instance.growth(state, absent) != 1:
            return None
        root = (eigenvalues(instance.jacobian(state, reduced=True, without=absent)) or [0j])[0]
        finding = msg(
            "At the equilibrium {state}, the Jacobian has an eigenvalue with positive real part: {root}.",
            state=point(state),
            root=conjugates(root),
        )
        return with_r0(instance, finding)

    if rounds:
        return refuting.search(question, seconds, fault, _hunt(question, absent, rounds, 1))
    sources = (refuting.given_cases(question), _hunt(question, absent, 1, 1))
    return refuting.search(question, seconds, fault, *sources)


def _hunt(question: Question, absent: Sequence[Symbol], rounds: int, side: int) -> Iterator[Case]:
    from epiproof.prover.sampling import growth_rate, slow_oscillation

    system = question.context.system
    kept = [place for place, state in enumerate(system.states) if state not in absent]
    cells = list(islice(question.cells(), 4))
    searches = [(min(rounds, 25), False)]
    if rounds > 25:
        searches += [(rounds * 2 // 3, True), (rounds, False)] if side > 0 else [(rounds, False)]
    for effort, slow in searches:
        for at, cell in cells:
            matrix, conserved = refuting.jacobians(question.context, at, kept), len(system.laws)
            score = slow_oscillation(matrix, conserved) if slow else growth_rate(matrix, conserved, side)
            yield from refuting.hunted_cases(question, cell, score, effort, wide=slow)


def _by_sublinearity(question: Question) -> Answer | None:
    context = question.context
    sums: dict[Symbol, list[Symbol]] = {}
    for flow in context.infections:
        if flow.source and flow.target:
            sums.setdefault(flow.source, []).append(flow.target)
    plan = {"sums": {source.name: [target.name for target in targets] for source, targets in sums.items()}}
    if context.laws or not (proved := prove_anyhow(question, 1.5, theorems.stable, plan)):
        return None
    totals = [source + sum(targets) for source, targets in sums.items()]
    told = msg(
        "Take {totals} as variables in place of {sources}. In the Jacobian, each of them then decays and is tied to "
        "one compartment only, by two entries of opposite sign. The rest has no negative entry off the diagonal, and "
        "by the equilibrium equations every coefficient of its characteristic polynomial is positive. So it is stable "
        "and has a diagonal Lyapunov function, to which each new variable is added with the weight that cancels its "
        "cross terms.",
        totals=totals,
        sources=list(sums),
    )
    reason = msg("Infection grows less than linearly at the equilibrium, which gives a diagonal Lyapunov function.")
    references = ("berman-plemmons-1994",)
    return Answer(Verdict.HOLDS, reason, (Paragraph(told),), None, references, proved.certificate)


def _by_hurwitz(question: Question, proved: Proved) -> Answer:
    reason = msg("The characteristic polynomial of the Jacobian meets the Routh-Hurwitz conditions.")
    return Answer(Verdict.HOLDS, reason, tuple(_steps(question, proved)), None, _HURWITZ, proved.certificate)


def _steps(question: Question, proved: Proved) -> list[Block]:
    context = question.context
    steps = context.attempt(1, lambda: routh.factorisation(context, question.equilibrium or "")) or []
    leaves = [leaf for leaf in proved.leaves if any(need.name for need in leaf.needs)]
    if not leaves:
        return steps
    leaf = max(leaves, key=lambda leaf: (len(leaf.needs), -len(leaf.start.steps)))
    coordinates = Coordinates(context, leaf)
    factors = _by_factor(leaf.needs)
    longer = [factor for factor in factors if len(factor) > 1]
    if any(len(factor) == 1 for factor in factors):
        if question.equilibrium == ENDEMIC:
            steps.append(Paragraph(msg("The eigenvalues that linear factors give are negative.")))
        else:
            sentence = msg(
                "The eigenvalues that linear factors give are negative, apart from any that R0 or an "
                "invasion number decides."
            )
            steps.append(Paragraph(sentence))
    steps += coordinates.introduction() if longer else []
    for factor in longer:
        steps += routh.criterion(context, _degree(factor))
        steps += coordinates.inequalities(factor)
    return [*steps, *other_cases(leaves)]


def _conditional(question: Question, answer: Answer) -> Answer:
    """Where stability needs a condition, say which."""
    context = question.context
    shown = context.attempt(1, lambda: routh.factorisation(context, question.equilibrium or "")) or []
    return replace(answer, steps=(*shown, *(context.attempt(1.5, lambda: _open_conditions(question)) or ())))


def _open_conditions(question: Question) -> list[Block]:
    context = question.context
    obligation = max(islice(_obligations(question, goals.stable), 4), key=lambda o: len(o.cell.equations), default=None)
    if obligation is None:
        return []
    steps: list[Block] = []
    for chart in context.search.best_chart(obligation):
        for factor in _by_factor(list(obligation.goal(chart.cell))):
            left = [chain(name, ">", 0) for name, need in factor.items() if not need.is_evident(chart.cell)]
            if left and (degree := _degree(factor)) > 1:
                sentence = msg("The other conditions always hold, so for this factor all depends on {left}.", left=left)
                steps += [*routh.criterion(context, degree), Paragraph(sentence)]
            elif left:
                steps.append(
                    Paragraph(msg("Stability needs each eigenvalue that a linear factor gives to be negative."))
                )
    return steps


def _by_factor(needs: Sequence[goals.Need]) -> list[dict[Symbol, goals.Need]]:
    """Needs are named like a2/3 and Δ2/3: a coefficient or determinant, and the number of the factor."""
    factors: dict[str, dict[Symbol, goals.Need]] = {}
    for name, _, factor, need in ((*need.name.partition("/"), need) for need in needs if need.name):
        factors.setdefault(factor, {})[Symbol(name)] = need
    return list(factors.values())


def _degree(factor: dict[Symbol, goals.Need]) -> int:
    return sum(symbol.name.startswith("a") for symbol in factor)
