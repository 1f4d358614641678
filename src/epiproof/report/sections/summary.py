"""An analysis for the terminal and the notebook: the answer first, then the working."""

from __future__ import annotations

from sympy import Symbol

from epiproof.analysis.results import Analysis, Verdict
from epiproof.report.display import describe
from epiproof.report.sections import equilibria, reproduction, structure, threshold
from epiproof.report.sections.findings import findings
from epiproof.report.sections.model import definitions, equations
from epiproof.report.sections.theorems import in_brief
from epiproof.report.sections.words import document, model_title
from epiproof.text.document import Block, Bullets, Document, Equation, Paragraph, Section
from epiproof.text.messages import Message, msg


@describe.register
def summary(analysis: Analysis, *, working: bool = False) -> Document:
    """With `working`, also the Jacobian matrix and the steps of every proof."""
    model, r0 = analysis.model, analysis.r0
    known: set[Symbol] = set()
    answer = [*(reproduction.formula(r0, model, known) if r0 else []), Bullets(tuple(findings(analysis)))]
    sections: dict[Message, list[Block]] = {
        msg("Equilibria at the given values"): _at_values(analysis),
        msg("The groups"): group_blocks(analysis),
        msg("For all parameter values"): [b for t in analysis.theorems for b in in_brief(t, working=working)],
        msg("The model as it was read"): [
            *equations(model),
            *definitions(model),
            *structure.in_short(analysis.structure, working=working),
        ],
        msg("Equilibria in symbols"): equilibria.in_symbols(analysis.formulas),
        msg("The next-generation matrix"): _next_generation(analysis, known, working),
        msg("Competition between the diseases"): _competition(analysis, working),
        msg("The Jacobian matrix"): (
            [Equation(Symbol("J"), analysis.jacobian)] if working and analysis.jacobian is not None else []
        ),
        msg("Bifurcation"): (
            threshold.bifurcation_working(analysis.bifurcation) if working and analysis.bifurcation else []
        ),
    }
    filled = (Section(title, tuple(blocks)) for title, blocks in sections.items() if blocks)
    return document(model, model_title(model), [*answer, *filled])


def _at_values(analysis: Analysis) -> list[Block]:
    if not analysis.equilibria:
        return []
    tables = equilibria.value_table(analysis.equilibria), equilibria.eigenvalue_table(analysis.equilibria)
    return [*tables, Paragraph(equilibria.completeness(analysis))]


def group_blocks(analysis: Analysis) -> list[Block]:
    if not analysis.model.groups or analysis.r0 is None:
        return []
    # Imported late: only a split model pays for them.
    from epiproof.analysis.groups import group_roles
    from epiproof.report.sections.groups import groups_section

    roles = group_roles(analysis.model, analysis.r0)
    return list(groups_section(roles).blocks) if roles else []


def _next_generation(analysis: Analysis, known: set[Symbol], working: bool) -> list[Block]:
    if (r0 := analysis.r0) is None:
        return []
    blocks = [*reproduction.matrices(r0, known), *reproduction.routes(r0, analysis.model, known)]
    if not r0.hypotheses:
        return blocks
    if working or any(item.verdict is not Verdict.HOLDS for item in r0.hypotheses):
        return [*blocks, reproduction.hypothesis_table(r0)]
    labels = tuple(item.label for item in r0.hypotheses)
    return [*blocks, Paragraph(msg("The conditions of the method ({labels}) all hold.", labels=labels))]


def _competition(analysis: Analysis, working: bool) -> list[Block]:
    if analysis.competition is None:
        return []
    return [*threshold.invasions(analysis.competition), *(analysis.competition.steps if working else ())]
