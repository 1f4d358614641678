"""What happens at R0 = 1, and between diseases that compete."""

from __future__ import annotations

from epiproof.analysis.results import Analysis, Bifurcation, Competition
from epiproof.report.display import describe
from epiproof.report.sections.words import NOTHING, document, r0_symbol, sentences
from epiproof.text.document import Block, Document, Equation, Inline, Paragraph, Table
from epiproof.text.formulas.written import chain
from epiproof.text.messages import Message, joined, msg

_DIRECTIONS = {
    "forward": msg(
        "The bifurcation there is forward: near the threshold, an endemic equilibrium exists only above it."
    ),
    "backward": msg(
        "The bifurcation there is backward: endemic equilibria exist just below the threshold too, so bringing {r0} "
        "below 1 may not end the disease."
    ),
    "degenerate": msg("The bifurcation there is degenerate: its direction does not show at second order."),
}
_OUTCOMES = {
    "none-persists": msg("At these values no disease can invade the disease-free population."),
    "exclusion": msg("At these values one disease keeps the other out."),
    "coexistence": msg("At these values each disease can invade where the other is established."),
    "either-wins": msg(
        "At these values neither disease can invade the other, so the initial values decide the winner."
    ),
}


@describe.register
def bifurcation_document(bifurcation: Bifurcation) -> Document:
    return document(None, None, [Paragraph(crossing(bifurcation) or NOTHING), *bifurcation_working(bifurcation)])


@describe.register
def competition_document(competition: Competition) -> Document:
    told = [Paragraph(text)] if (text := outcome(competition)) else []
    return document(None, None, [*told, *invasions(competition), *competition.steps])


def crossing(bifurcation: Bifurcation, analysis: Analysis | None = None) -> Message | None:
    r0 = _crossing_number(bifurcation, analysis)
    parts: list[Message] = []
    if bifurcation.critical_value is not None:
        where = chain(bifurcation.parameter, "≈", bifurcation.critical_value)
        parts.append(msg("With the other values unchanged, {threshold} at {where}.", where=where))
    elif bifurcation.direction:
        parts.append(msg("Let {parameter} vary through {threshold}.", parameter=bifurcation.parameter))
    if bifurcation.direction:
        parts.append(_DIRECTIONS[bifurcation.direction])
    if bifurcation.lower_threshold is not None:
        parts.append(msg("They vanish only at {fold}.", fold=_related(r0, "≈", bifurcation.lower_threshold)))
    return sentences(*(part.fill(r0=r0, threshold=_related(r0, "=", 1)) for part in parts)) if parts else None


def _related(subject: Inline, sign: str, value: float) -> Inline:
    return joined(subject, sign, value) if isinstance(subject, Message) else chain(subject, sign, value)


def _crossing_number(bifurcation: Bifurcation, analysis: Analysis | None) -> Inline:
    """Among several diseases it is one's own number that passes 1; R0, the largest, may stay above."""
    if analysis is None or analysis.r0 is None or len(analysis.r0.diseases) < 2:
        return r0_symbol(analysis.model if analysis else None)
    parts = analysis.r0.diseases.values()
    moved = [part.name for part in parts if part.formula is None or part.formula.has(bifurcation.parameter)]
    return r0_symbol(analysis.model, moved[0]) if len(moved) == 1 else msg("the reproduction number of one disease")


def bifurcation_working(bifurcation: Bifurcation) -> list[Block]:
    if bifurcation.steps or bifurcation.critical_formula is None:
        return list(bifurcation.steps)
    value = Equation(bifurcation.parameter, bifurcation.critical_formula, bifurcation.critical_value)
    return [Paragraph(msg("The critical value is")), value]


def outcome(competition: Competition) -> Message | None:
    return _OUTCOMES[competition.outcome] if competition.outcome else None


def invasions(competition: Competition, caption: Inline = None) -> list[Block]:
    rows = tuple(
        (item.invader, item.resident, NOTHING if item.value is None else item.value) for item in competition.invasions
    )
    header = (msg("Invading disease"), msg("Established disease"), msg("Invasion number"))
    return [Table(header, rows, caption)] if any(item.value is not None for item in competition.invasions) else []
