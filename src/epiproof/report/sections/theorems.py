"""Theorems with their proofs, false statements with their counterexamples, and what was not decided."""

from __future__ import annotations

from dataclasses import replace

from sympy import Eq

from epiproof.analysis.results import Counterexample, Theorem, Verdict
from epiproof.report.display import describe
from epiproof.report.marks import Styled
from epiproof.report.sections.references import cited
from epiproof.report.sections.words import TONES, document, sentences
from epiproof.text.document import Block, Document, Paragraph
from epiproof.text.messages import joined, msg

_BRIEF = {Verdict.HOLDS: msg("Proved."), Verdict.FAILS: msg("False."), Verdict.UNDECIDED: msg("Not decided.")}
_HEADS = {
    Verdict.HOLDS: (msg("Theorem {number}."), msg("Proof.")),
    Verdict.FAILS: (msg("Statement {number} (false)."), msg("Refutation.")),
    Verdict.UNDECIDED: (msg("Statement {number} (not decided)."), msg("Why it is open.")),
}
END_OF_PROOF = "∎"


@describe.register
def theorem_document(theorem: Theorem) -> Document:
    return document(None, None, in_brief(theorem, working=True))


def in_brief(theorem: Theorem, *, working: bool = False) -> list[Block]:
    """The verdict first."""
    text = sentences(theorem.statement, theorem.reason)
    steps = theorem.steps if working else ()
    return [
        Paragraph(text, _BRIEF[theorem.verdict], TONES[theorem.verdict]),
        *refutation(theorem.counterexample),
        *steps,
    ]


def in_full(theorem: Theorem, number: int) -> list[Block]:
    """As a thesis states and proves it."""
    head, argument = _HEADS[theorem.verdict]
    statement = Paragraph(theorem.statement, head.fill(number=number), TONES[theorem.verdict])
    method = Paragraph(sentences(Styled(argument, "italic"), theorem.reason, cited(theorem.references)))
    blocks = [statement, method, *theorem.steps, *refutation(theorem.counterexample)]
    if theorem.verdict is not Verdict.HOLDS:
        return blocks
    if isinstance(last := blocks[-1], Paragraph):
        return [*blocks[:-1], replace(last, content=joined(last.content, END_OF_PROOF, separator="\u00a0"))]
    return [*blocks, Paragraph(joined(msg("This completes the proof."), END_OF_PROOF, separator="\u00a0"))]


def refutation(example: Counterexample | None) -> list[Block]:
    if example is None:
        return []
    values = tuple(Eq(symbol, value, evaluate=False) for symbol, value in example.values.items())
    taken = msg("Take {values}.", values=values) if values else None
    return [Paragraph(sentences(Styled(msg("Counterexample."), "italic"), taken, example.explanation))]
