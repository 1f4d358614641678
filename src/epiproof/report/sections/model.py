"""A model as its author wrote it: equations, definitions and values."""

from __future__ import annotations

from sympy import Derivative
from sympy.core.relational import Relational

from epiproof.model.diagnostics import Diagnostic
from epiproof.model.model import TIME, Model
from epiproof.report.display import describe
from epiproof.report.marks import is_number
from epiproof.report.sections.words import NOTHING, document, listing, model_title, sentences
from epiproof.text.document import Block, Document, Equation, Inline, Paragraph, Table
from epiproof.text.formulas.written import Chain, chain, in_order
from epiproof.text.messages import Message, msg


@describe.register
def model_document(model: Model) -> Document:
    tables = [table for table in (parameter_table(model), compartment_table(model)) if table]
    return document(model, model_title(model), [*equations(model), *definitions(model), *tables])


def equations(model: Model) -> list[Equation]:
    return [
        Equation(Derivative(part.symbol, TIME), in_order(term.expression for term in part.terms))
        for part in model.compartments
    ]


def definitions(model: Model) -> list[Block]:
    """Those that the equations use; others serve only the claims."""
    written = {definition.symbol: definition.expression for definition in model.definitions}
    used = set().union(*(term.expression.free_symbols for part in model.compartments for term in part.terms))
    waiting = list(used & written.keys())
    while waiting:
        found = written[waiting.pop()].free_symbols - used
        used |= found
        waiting += found & written.keys()
    shown = [Equation(symbol, meaning) for symbol, meaning in written.items() if symbol in used]
    return [Paragraph(msg("where")), *shown] if shown else []


def ranges(model: Model) -> Message:
    """The range of the parameters, which every theorem assumes."""
    zeros = [parameter.symbol for parameter in model.parameters if parameter.may_be_zero]
    stated = _chained([assumption.relation for assumption in model.assumptions])
    return sentences(
        msg("Unless stated otherwise, the parameters are positive.")
        if zeros or stated
        else msg("All parameters are positive."),
        msg("{names} may be zero.", names=listing(zeros)) if zeros else None,
        msg("It is assumed that {relations}.", relations=listing(stated)) if stated else None,
    )


def _chained(relations: list[Relational]) -> list[Chain]:
    """0 < p and p < 1 as 0 < p < 1."""
    chains: list[list[object]] = []
    for relation in relations:
        if not hasattr(relation, "lts"):
            chains.append([relation])
        elif chains and chains[-1][-1] == relation.lts and not relation.lts.is_Number:
            chains[-1] += [relation.rel_op.replace(">", "<"), relation.gts]
        else:
            chains.append([relation.lts, relation.rel_op.replace(">", "<"), relation.gts])
    return [chain(*parts) for parts in chains]


def placed(note: Diagnostic) -> Inline:
    """A warning or note about the model, with its line."""
    return msg("Line {line}: {text}", line=note.span.line, text=note.message) if note.span else note.message


def parameter_table(model: Model) -> Table | None:
    rows = [(parameter.symbol, parameter.description, parameter.value) for parameter in model.parameters]
    return _table((msg("Parameter"), msg("Meaning"), msg("Value")), rows, msg("The parameters of the model."))


def compartment_table(model: Model) -> Table | None:
    rows = [(part.symbol, part.description, part.initial) for part in model.compartments]
    header = (msg("Compartment"), msg("Meaning"), msg("Initial value"))
    return _table(header, rows, msg("The compartments of the model."))


def _table(header: tuple[Inline, ...], rows: list[tuple[Inline, str, Inline]], caption: Inline) -> Table | None:
    """Without its empty columns; None if only the names would be left."""
    kept = [column for column in range(3) if any(row[column] not in (None, "") for row in rows)]
    if len(kept) < 2:
        return None
    cells = [tuple(NOTHING if row[column] in (None, "") else row[column] for column in kept) for row in rows]
    heads = tuple(header[column] for column in kept)
    if 1 in kept or len(rows) < 9 or not all(is_number(row[2]) for row in rows):
        return Table(heads, tuple(cells), caption)
    # A long list of bare values takes less of the page in two columns.
    height = -(-len(cells) // 2)
    cells += [("", "")] * (2 * height - len(cells))
    return Table(heads * 2, tuple(sum(cells[row::height], ()) for row in range(height)), caption)
