"""What the checker made of a file of certificates."""

from __future__ import annotations

from epiproof.analysis.certificates import Verification
from epiproof.report.display import describe
from epiproof.report.sections.model import definitions, equations
from epiproof.report.sections.words import document, model_title, sentences
from epiproof.text.document import Block, Bullets, Document, Paragraph, Section
from epiproof.text.messages import msg


@describe.register
def verification_document(result: Verification) -> Document:
    model = result.model
    verdicts: list[Block] = [
        Paragraph(theorem.statement, msg("Verified."), "good")
        if theorem.fault is None
        else Paragraph(
            sentences(theorem.statement, msg("The checker says: {fault}.", fault=theorem.fault)),
            msg("Rejected."),
            "bad",
        )
        for theorem in result.theorems
    ]
    about = [msg("It is assumed that {relation}.", relation=assumption.relation) for assumption in model.assumptions]
    about += [msg("The infected compartments are taken to be {names}.", names=result.infected)] * bool(result.infected)
    subject = Section(
        msg("The model that they are about"),
        (*equations(model), *definitions(model), *[Bullets(tuple(about))] * bool(about)),
    )
    return document(model, model_title(model), [*(verdicts or [Paragraph(msg("The file holds no theorem."))]), subject])
