"""Any result as a file."""

from __future__ import annotations

import os
from pathlib import Path

from epiproof.analysis.analyze import analyze
from epiproof.analysis.results import Analysis, Review
from epiproof.model.model import Model
from epiproof.report.display import describe
from epiproof.report.output import check_output, write_document
from epiproof.report.sections.chapter import chapter
from epiproof.report.sections.referee import referee
from epiproof.text.messages import Language


def write_report(result: object, path: str | os.PathLike[str], *, language: Language = "en") -> Path:
    """Write .html, .docx, .pdf, .tex or .md, in English or Indonesian ("id").

    A model or its analysis gives the thesis chapter, a review the referee's report, and any other result its tables
    and figures.
    """
    check_output(path)
    result = analyze(result) if isinstance(result, Model) else result
    if isinstance(result, Analysis):
        return write_document(chapter(result), path, language)
    return write_document(referee(result) if isinstance(result, Review) else describe(result), path, language)
