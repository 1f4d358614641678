"""Theorems and claims, each sent as it is settled."""

from __future__ import annotations

from collections.abc import Iterator

from epiproof.analysis.check import judgements
from epiproof.analysis.context import Progress
from epiproof.analysis.results import Review, Theorem
from epiproof.analysis.theorems import settle
from epiproof.model.model import Model
from epiproof.report.display import describe
from epiproof.report.json.analysis import theorem_json
from epiproof.report.json.claims import review_json
from epiproof.report.sections.references import cited
from epiproof.report.sections.structure import limit
from epiproof.report.sections.theorems import refutation
from epiproof.report.sections.words import document, sentences
from epiproof.report.writers.html import fragment
from epiproof.text.document import Block, Equation, Paragraph
from epiproof.text.messages import Language
from epiproof.web import requests as ask
from epiproof.web.jobs.memory import analysed, once, read
from epiproof.web.replies import Json, Tell


def theorems(request: ask.AboutModel, tell: Tell) -> Json:
    found, language = analysed(request.model)[0], request.language

    def show(theorem: Theorem, *more: Block) -> None:
        why = Paragraph(sentences(theorem.reason, cited(theorem.references)))
        parts = {
            "statement": [Paragraph(theorem.statement), *more],
            "reason": [why, *refutation(theorem.counterexample), *theorem.steps],
        }
        tell({"theorem": theorem_json(theorem, language), "html": _html(found.model, parts, language)})

    show(found.structure.nonnegative)
    show(found.structure.bounded, *(Equation(None, limit(total)) for total in found.structure.region))
    for theorem in proved(request, tell):
        show(theorem)
    return {}


def claims(request: ask.AboutModel, tell: Tell) -> Json:
    model, language = read(request.model), request.language
    for judgement in once("claims", request.model, lambda: judgements(model, progress=_progress(request, tell))):
        _heading, *reason = describe(judgement).blocks
        parts = {"reason": reason}
        (claim,) = review_json(Review(model, (judgement,), ()), language)["claims"]
        tell({"claim": claim, "html": _html(model, parts, language)})
    return {}


def proved(request: ask.AboutModel, tell: Tell) -> Iterator[Theorem]:
    source = request.model
    return once("theorems", source, lambda: settle.theorems(analysed(source)[1], _progress(request, tell)))


def _progress(request: ask.Ask, tell: Tell) -> Progress:
    return lambda message: tell({"progress": message.text(request.language)})


def _html(model: Model, parts: dict[str, list[Block]], language: Language) -> Json:
    return {name: fragment(document(model, None, blocks), language) for name, blocks in parts.items()}
