"""The analysis without its proofs."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from epiproof.analysis.critical import allowed_range
from epiproof.analysis.results import Analysis
from epiproof.report.json.analysis import analysis_json
from epiproof.report.sections import equilibria, reproduction
from epiproof.report.sections.findings import findings
from epiproof.report.sections.summary import summary
from epiproof.report.sections.words import document
from epiproof.report.writers.html import fragment
from epiproof.text.document import Block, Bullets, Equation, Paragraph
from epiproof.text.messages import Language
from epiproof.web import requests as ask
from epiproof.web.jobs.memory import analysed
from epiproof.web.replies import Json, Tell, listed


def analysis(request: ask.AboutModel, _: Tell) -> Json:
    found, language = analysed(request.model)[0], request.language
    formula = list(_formula(found))
    return {
        **analysis_json(found, language),
        "ranges": _ranges(found),
        "html": {
            **at_values(found, language),
            "formula": fragment(document(found.model, None, formula), language) if formula else None,
            "working": fragment(replace(summary(found, working=True), title=None), language),
        },
        "diagnostics": listed(found.diagnostics, language),
    }


def _formula(found: Analysis) -> Iterator[Block]:
    """Without its value, which follows the sliders, and with the equations apart, so that they can share a line."""
    for block in reproduction.formula(found.r0, found.model) if found.r0 else ():
        yield from (replace(block, value=None), Bullets(())) if isinstance(block, Equation) else (block,)


def at_values(found: Analysis, language: Language) -> Json:
    """The parts of the page that a slider changes."""
    verdict = map(Paragraph, findings(replace(found, bifurcation=None, competition=None)))
    tables: list[Block] = []
    if points := found.equilibria:
        tables = [equilibria.value_table(points), Paragraph(equilibria.completeness(found))]
    return {
        "verdict": fragment(document(found.model, None, verdict), language),
        "equilibria": fragment(document(found.model, None, tables), language) if tables else None,
    }


def _ranges(found: Analysis) -> dict[str, tuple[float, float]]:
    """Within the assumptions, to three times the value, and for the transmission rate well past R0 = 1."""
    ranges, crossing = {}, found.bifurcation
    for symbol, exact in found.written.values.items():
        value, (low, high) = float(exact), allowed_range(found.written, symbol)
        threshold = crossing.critical_value if crossing and crossing.parameter == symbol else None
        reach = max(3 * abs(value), 2 * abs(threshold or 0)) or 1.0
        ranges[symbol.name] = min(value, max(low, -reach)), max(value, min(high, reach))
    return ranges
