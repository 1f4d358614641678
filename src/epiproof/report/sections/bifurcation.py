"""A bifurcation diagram, its special points, and the maps over two parameters."""

from __future__ import annotations

import math
from collections.abc import Sequence

from sympy import Symbol

from epiproof.report.display import describe
from epiproof.report.figures.bifurcation import POINT_NAMES, branches, tags
from epiproof.report.figures.maps import reproduction_contours, stability_regions
from epiproof.report.marks import Mention
from epiproof.report.sections.references import citation
from epiproof.report.sections.words import NOTHING, document, listing, model_title, r0_symbol, sentences
from epiproof.studies.bifurcation import BifurcationDiagram
from epiproof.studies.exhibits import Exhibits
from epiproof.studies.experiments import watched
from epiproof.text.document import Block, Document, Inline, Paragraph, Table
from epiproof.text.formulas.written import chain
from epiproof.text.messages import Message, msg

REFERENCE = "kuznetsov-2004"


@describe.register
def diagram_document(diagram: BifurcationDiagram) -> Document:
    model = diagram.analysis.model
    return document(
        model,
        model_title(model),
        [*special_points(diagram), branches(diagram, diagram.present(watched(diagram.analysis)))],
    )


def special_points(diagram: BifurcationDiagram) -> list[Block]:
    return [point_table(diagram, watched(diagram.analysis))] if diagram.points else [Paragraph(_uneventful(diagram))]


def point_table(diagram: BifurcationDiagram, shown: Sequence[Symbol]) -> Table:
    states = diagram.analysis.model.states
    oscillates = any(point.frequency for point in diagram.points)
    rows = []
    for tag, point in zip(tags(diagram.points), diagram.points, strict=True):
        levels = (float(point.state[states.index(state)]) for state in shown)
        period: Inline = 2 * math.pi / point.frequency if point.frequency else NOTHING
        rows.append((tag, POINT_NAMES[point.kind], point.value, *levels, *[period] * oscillates))
    header = (msg("Label"), msg("Type"), diagram.parameter, *shown, *[msg("Period")] * oscillates)
    return Table(header, tuple(rows), msg("The special points of the bifurcation diagram."))


def discussion(shown: Exhibits) -> list[Block]:
    """The computed part of the chapter's section."""
    blocks: list[Block] = [Paragraph(reason.message) for reason in shown.no_diagram]
    if diagram := shown.diagram:
        figure = branches(diagram, diagram.present(shown.watched))
        opening = msg(
            "{figure} follows the non-negative equilibria as {name} varies. The branches were computed by "
            "pseudo-arclength continuation; see {source}.",
            figure=Mention(figure),
            name=diagram.parameter,
            source=citation(REFERENCE),
        )
        table = point_table(diagram, shown.watched)
        listed = (
            msg("{table} lists the special points.", table=Mention(table)) if diagram.points else _uneventful(diagram)
        )
        notes = (note.message for note in diagram.diagnostics)
        blocks += [
            Paragraph(sentences(opening, listed, *events(diagram), *notes)),
            figure,
            *[table] * bool(diagram.points),
        ]
    if chart := shown.r0_map:
        figure = reproduction_contours(chart)
        text = msg("{figure} shows how {r0} depends on {x} and {y} together.", r0=r0_symbol(chart.analysis.model))
        blocks += [Paragraph(text.fill(figure=Mention(figure), x=chart.across.parameter, y=chart.up.parameter)), figure]
    if regions := shown.stability_map:
        figure = stability_regions(regions)
        text = msg("{figure} shows which equilibria are stable when {y} varies as well.")
        blocks += [Paragraph(text.fill(figure=Mention(figure), y=regions.up.parameter)), figure]
    return blocks


def events(diagram: BifurcationDiagram) -> list[Message]:
    """What the folds and Hopf points mean."""
    meanings = {
        "fold": msg("At {places} two equilibria meet and vanish, so a small change there can have a large effect."),
        "hopf": msg(
            "At {places} a pair of complex eigenvalues crosses the imaginary axis (a Hopf bifurcation), so periodic "
            "outbreaks can arise."
        ),
    }
    places = {
        kind: [chain(diagram.parameter, "≈", point.value) for point in diagram.points if point.kind == kind]
        for kind in meanings
    }
    return [meanings[kind].fill(places=listing(found)) for kind, found in places.items() if found]


def _uneventful(diagram: BifurcationDiagram) -> Message:
    text = msg("No fold, branch point or Hopf point was found for {name} between {low} and {high}.")
    return text.fill(name=diagram.parameter, low=diagram.between[0], high=diagram.between[1])
