"""A review of a paper's claims as JSON."""

from __future__ import annotations

from typing import Any

from epiproof.analysis.results import Judgement, Review, Verdict
from epiproof.report.json.analysis import counterexample_json
from epiproof.text.messages import Language, joined


def review_json(review: Review, language: Language = "en") -> dict[str, Any]:
    return {
        "claims": [_judgement(judgement, language) for judgement in review.judgements],
        "summary": {verdict.value: review.count(verdict) for verdict in Verdict},
    }


def _judgement(judgement: Judgement, language: Language) -> dict[str, Any]:
    claim = judgement.claim
    return {
        "line": claim.span and claim.span.line,
        "claim": claim.text,
        "scenario": claim.scenario,
        "verdict": judgement.verdict.value,
        "reason": judgement.reason.text(language),
        "corrections": [
            {field: joined(value).text(language) for field, value in vars(correction).items()}
            for correction in judgement.corrections
        ],
        "repair": judgement.repair and judgement.repair.text(language),
        "notes": [note.text(language) for note in judgement.notes],
        "counterexample": counterexample_json(judgement.counterexample, language),
    }
