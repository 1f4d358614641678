"""Whether the bifurcation at R0 = 1 goes one way for all values."""

from __future__ import annotations

from collections.abc import Iterator

from sympy import Symbol

from epiproof.analysis.disease_free import healthy_totals
from epiproof.analysis.instance import Instance
from epiproof.analysis.results import Verdict
from epiproof.analysis.steady import State
from epiproof.analysis.theorems import refuting
from epiproof.analysis.theorems.proving import Proved, prove
from epiproof.analysis.theorems.question import Answer, Question
from epiproof.analysis.theorems.wording import Coordinates, other_cases
from epiproof.checker import centre
from epiproof.checker.cell import Cell
from epiproof.checker.goals import Obligation
from epiproof.text.document import Block, Paragraph
from epiproof.text.messages import Message, msg


def goes(question: Question, sign: int) -> Answer:
    """Forward for a negative `sign` of the coefficient a, and backward for a positive one."""

    def obligations(cells: list[Cell] | None = None) -> Iterator[Obligation]:
        yield from centre.direction(question.scope().r0, question.scope().cells if cells is None else cells, sign)

    def fault(instance: Instance, state: State) -> Message | None:
        """The checker's own coefficient, at a point."""
        ring = question.context.system.ring
        steps = tuple((ring.index(symbol), ring(value)) for symbol, value in instance.values.items())
        for obligation in obligations([Cell(ring, steps=steps)]):
            cell = obligation.cell
            needs = list(obligation.goal(cell)) if not (cell.equations or cell.facts) else []
            if (
                needs
                and needs[0].name == "a"
                and cell.sign(needs[0].ratio) == -1
                and all(n.is_evident(cell) for n in needs[1:])
            ):
                a = ring.expression(needs[0].ratio * sign)
                way = msg("backward") if sign < 0 else msg("forward")
                return msg(
                    "Then R0 = 1 exactly, and {a} = {value}, so the bifurcation is {way}.",
                    a=Symbol("a"),
                    value=float(a) if a.is_number else a,
                    way=way,
                )
        return None

    if len(healthy_totals(question.context)) > len(question.context.laws):
        return refuting.undecided(
            question,
            msg("The disease-free equilibrium is not isolated, so the centre manifold theorem does not apply."),
        )
    if (proved := prove(question, 1, lambda scope, plan: obligations())) is None:
        if example := refuting.search(question, 4, fault, refuting.against_needs(question, obligations(), whole=True)):
            return refuting.refuted(example)
        proved = prove(question, 4, lambda scope, plan: obligations())
    if proved is None or not proved.leaves:
        return refuting.undecided(
            question, msg("The sign of the coefficient a of Castillo-Chavez and Song could not be shown.")
        )
    reason = msg("The coefficient a of Castillo-Chavez and Song has one sign wherever R0 = 1.")
    return Answer(
        Verdict.HOLDS, reason, _steps(question, proved, sign), None, ("castillo-chavez-song-2004",), proved.certificate
    )


def _steps(question: Question, proved: Proved, sign: int) -> tuple[Block, ...]:
    leaf = proved.leaves[0]
    coordinates = Coordinates(question.context, leaf)
    opening = msg(
        "At R0 = 1 the Jacobian at the disease-free equilibrium has a simple eigenvalue 0, and the others have "
        "negative real part. With its right and left eigenvectors, positive on the infected, a is the second "
        "derivative of the equations along the first, weighted by the second."
    )
    need = leaf.needs[0]
    return (
        Paragraph(opening),
        *coordinates.introduction(),
        *coordinates.inequalities({sign * Symbol("a"): need}),
        *other_cases(proved.leaves),
    )
