"""Has the search find a proof of each obligation, and the checker accept it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from epiproof.analysis.theorems.question import Question
from epiproof.checker import theorems
from epiproof.checker.cell import Cell
from epiproof.checker.goals import Need, Obligation
from epiproof.checker.replay import Proof, replay
from epiproof.checker.theorems import Plan, Schema


@dataclass
class Leaf:
    """Where the checker arrived: the cell in its final coordinates, and what it needed there."""

    start: Cell
    proof: Proof
    cell: Cell
    needs: list[Need] = field(default_factory=list)


@dataclass
class Proved:
    plan: Plan
    proofs: list[Proof] = field(default_factory=list)
    leaves: list[Leaf] = field(default_factory=list)

    @property
    def certificate(self) -> dict[str, Any]:
        return {"plan": self.plan, "proofs": self.proofs}


def discharge(question: Question, obligations: Iterable[Obligation], plan: Plan | None = None) -> Proved | None:
    proved = Proved(plan or {})
    for obligation in obligations:
        proof = question.context.search.prove(obligation.cell, obligation.goal, obligation.focus)
        if proof is None:
            return None
        replay(obligation.cell, _recorded(obligation, proof, proved.leaves), proof)
        proved.proofs.append(proof)
    return proved


def _recorded(obligation: Obligation, proof: Proof, leaves: list[Leaf]) -> Callable[[Cell], Iterator[Need]]:
    def goal(cell: Cell) -> Iterator[Need]:
        leaves.append(leaf := Leaf(obligation.cell, proof, cell))
        for need in obligation.goal(cell):
            leaf.needs.append(need)
            yield need

    return goal


def prove(question: Question, seconds: float, schema: Schema, plan: Plan | None = None) -> Proved | None:
    """One attempt, within a budget."""
    return question.context.attempt(seconds, lambda: discharge(question, schema(question.scope(), plan or {}), plan))


def prove_anyhow(question: Question, seconds: float, schema: Schema, plan: Plan | None = None) -> Proved | None:
    """First without the conditions on R0, which are seldom needed and make every formula longer."""
    if not question.mentions_r0:
        return prove(question, seconds, schema, plan)
    whole = {**(plan or {}), "unconditional": True}
    first = question.context.attempt(
        seconds, lambda: [discharge(question, schema(question.scope(unconditional=True), whole), whole)]
    )
    # If that was already too much work, so is the rest.
    return None if first is None else first[0] or prove(question, seconds, schema, plan)


def never_exists(question: Question) -> Proved | None:
    return prove_anyhow(question, 1, theorems.absent)
