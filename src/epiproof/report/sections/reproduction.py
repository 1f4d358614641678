"""The basic reproduction number and the next-generation matrix that gives it."""

from __future__ import annotations

from sympy import Function, ImmutableMatrix, Max, Symbol

from epiproof.analysis.results import ReproductionNumber
from epiproof.model.model import Model
from epiproof.report.display import describe
from epiproof.report.marks import Styled
from epiproof.report.sections.words import NOTHING, TONES, VERDICTS, document, explained, listing, r0_symbol
from epiproof.text.document import Block, Document, Equation, Paragraph, Table
from epiproof.text.messages import msg

NEW, MOVED = Symbol("𝓕"), Symbol("𝓥")
F, V = Symbol("F", commutative=False), Symbol("V", commutative=False)
RADIUS = Function("ρ")(F * V**-1)


@describe.register
def reproduction_document(r0: ReproductionNumber) -> Document:
    return document(None, None, formula(r0))


def formula(r0: ReproductionNumber, model: Model | None = None, known: set[Symbol] | None = None) -> list[Block]:
    """R0, each disease's own, and their abbreviations."""
    whole = r0_symbol(model)
    if len(r0.diseases) > 1:
        parts = {r0_symbol(model, name): part for name, part in r0.diseases.items()}
        shown = [Equation(whole, Max(*parts, evaluate=False), r0.value)]
        shown += [_equation(symbol, part.short, part.formula, part.value) for symbol, part in parts.items()]
    else:
        shown = [_equation(whole, r0.short, r0.formula, r0.value)]
    return [*shown, *explained(r0.where, *(equation.right for equation in shown), known=known)]


def _equation(symbol: Symbol, short: object, full: object, value: float | None) -> Equation:
    right = next(form for form in (short, full, RADIUS) if form is not None)
    return Equation(symbol, right, None if getattr(right, "is_Number", False) else value)


def matrices(r0: ReproductionNumber, known: set[Symbol]) -> list[Block]:
    """The working of the next-generation method."""
    blocks: list[Block] = []
    if r0.new_infections and r0.transitions:
        vectors = [_shown(ImmutableMatrix(part)) for part in (r0.new_infections, r0.transitions)]
        text = msg(
            "The equations of the infected compartments, in the order {infected}, are split as {split}: the first "
            "vector holds the new infections, and the second every other movement.",
            infected=r0.infected,
            split=NEW - MOVED,
        )
        if len(r0.infected) == 1:
            text = msg(
                "The equation of {infected} is split as {split}, the new infections less every other movement:",
                infected=r0.infected,
                split=NEW - MOVED,
            )
        blocks += [Paragraph(text), *map(Equation, (NEW, MOVED), vectors), *explained(r0.where, *vectors, known=known)]
    if r0.f is not None and r0.v is not None:
        blocks.append(Paragraph(msg("Their Jacobian matrices at the disease-free equilibrium are")))
        blocks += [Equation(F, _shown(r0.f)), Equation(V, _shown(r0.v)), *explained(r0.where, r0.f, r0.v, known=known)]
    if r0.next_generation is not None:
        blocks += [Paragraph(msg("The next-generation matrix is")), Equation(F * V**-1, _shown(r0.next_generation))]
        blocks += explained(r0.where, r0.next_generation, known=known)
    elif r0.next_generation_values:
        blocks.append(Paragraph(msg("At the given values the next-generation matrix is")))
        rows = [[entry or 0 for entry in row] for row in r0.next_generation_values]
        blocks.append(Equation(F * V**-1, ImmutableMatrix(rows)))
    return blocks


def _shown(matrix: ImmutableMatrix) -> object:
    return matrix[0] if len(matrix) == 1 else matrix


def routes(r0: ReproductionNumber, model: Model, known: set[Symbol]) -> list[Block]:
    if len(r0.routes) < 2:
        return []
    whole = r0_symbol(model)
    text = msg(
        "{r0} is the sum of the infections caused from {compartments}:",
        r0=whole,
        compartments=listing(_route_name(route.name, model) for route in r0.routes),
    )
    shown = [_equation(r0_symbol(model, r.name), r.short, r.formula, r.value) for r in r0.routes]
    return [Paragraph(text), *shown, *explained(r0.where, *(equation.right for equation in shown), known=known)]


def _route_name(name: str, model: Model) -> object:
    return Symbol(name) if Symbol(name) in model.states else name


def hypothesis_table(r0: ReproductionNumber) -> Table:
    rows = tuple(
        (item.label or NOTHING, item.statement, Styled(VERDICTS[item.verdict], TONES[item.verdict]))
        for item in r0.hypotheses
    )
    caption = msg("The conditions of the next-generation method, checked for this model.")
    return Table(("", msg("Condition"), msg("Verdict")), rows, caption)
