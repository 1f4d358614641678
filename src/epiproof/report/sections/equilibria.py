"""Equilibria in symbols and in numbers."""

from __future__ import annotations

from collections.abc import Sequence

from sympy import Eq, S, Symbol

from epiproof.analysis.results import DISEASE_FREE, Analysis, Equilibrium, EquilibriumFormula
from epiproof.report.display import describe
from epiproof.report.marks import Styled
from epiproof.report.sections.words import (
    STABILITIES,
    document,
    equilibrium_name,
    equilibrium_names,
    explained,
)
from epiproof.text.document import Block, Document, Equation, Inline, Paragraph, Table
from epiproof.text.formulas.written import chain, conjugates
from epiproof.text.messages import Message, joined, msg

_MOST_EIGENVALUES = 16
_KINDS = {
    "node": msg("node"),
    "focus": msg("focus"),
    "saddle": msg("saddle"),
    "saddle-focus": msg("saddle-focus"),
    "non-hyperbolic": msg("non-hyperbolic"),
}


@describe.register
def formula_document(formula: EquilibriumFormula) -> Document:
    return Document(None, tuple(in_symbols([formula])), tuple(map(str, formula.state)))


@describe.register
def equilibrium_document(point: Equilibrium) -> Document:
    return document(None, None, [value_table([point]), eigenvalue_table([point])])


def in_symbols(formulas: Sequence[EquilibriumFormula]) -> list[Block]:
    """Each abbreviation is explained where it is first used."""
    known: set[Symbol] = set()
    return [block for formula in formulas for block in _solved(formula, known)]


def _solved(formula: EquilibriumFormula, known: set[Symbol]) -> list[Block]:
    name, mark = equilibrium_name(formula.name), "⁰" if formula.name == DISEASE_FREE else "*"
    values = {Symbol(f"{state}{mark}"): value for state, value in formula.state.items()}
    shown = [Equation(symbol, value) for symbol, value in values.items() if value not in (symbol, S.Zero)]
    if empty := [symbol for symbol, value in values.items() if value == 0]:
        shown.append(Equation(empty[0], chain(*(part for symbol in empty[1:] for part in (symbol, "=")), 0)))
    abbreviations = explained(formula.where, *values.values(), formula.polynomial, *formula.equations, known=known)
    if formula.equations:
        text = msg("The {name} equilibrium is given implicitly, each compartment in terms of the others:", name=name)
        closing = [Equation(None, equation) for equation in formula.equations]
        return [Paragraph(text), *shown, Paragraph(msg("These equations fix what is left:")), *closing, *abbreviations]
    if formula.unknown is None or formula.polynomial is None:
        text = msg("The {name} equilibrium is") if mark == "⁰" else msg("Where it exists, the {name} equilibrium is")
        return [Paragraph(text.fill(name=name)), *shown, *abbreviations]
    blocks: list[Block] = []
    if shown:
        text = msg("At the {name} equilibrium every compartment is a function of {unknown}:")
        blocks += [Paragraph(text.fill(name=name, unknown=formula.unknown)), *shown]
        blocks.append(Paragraph(msg("Here {unknown} is a positive root of", unknown=formula.unknown)))
    else:
        text = msg("At the {name} equilibrium, {unknown} is a positive root of", name=name, unknown=formula.unknown)
        blocks.append(Paragraph(text))
    return [*blocks, Equation(None, Eq(formula.polynomial, 0, evaluate=False)), *abbreviations]


def stability(point: Equilibrium) -> Styled:
    return Styled(STABILITIES[point.stability], "plain" if point.stability == "stable" else "italic")


def value_table(equilibria: Sequence[Equilibrium], caption: Inline = None) -> Table:
    rows: list[tuple[Inline, ...]] = [
        (Symbol(state), *(point.state[state] for point in equilibria)) for state in equilibria[0].state
    ]
    rows.append((msg("stability"), *map(stability, equilibria)))
    return Table(("", *equilibrium_names(equilibria)), tuple(rows), caption)


def eigenvalue_table(equilibria: Sequence[Equilibrium], caption: Inline = None) -> Table:
    rows = tuple(
        (name, joined(STABILITIES[point.stability], _KINDS[point.kind], separator=", "), _spectrum(point.eigenvalues))
        for name, point in zip(equilibrium_names(equilibria), equilibria, strict=True)
    )
    return Table((msg("Equilibrium"), msg("Type"), msg("Eigenvalues")), rows, caption)


def _spectrum(eigenvalues: Sequence[complex]) -> Inline:
    """The largest real part first, and a conjugate pair as one entry."""
    upper = sorted((value for value in eigenvalues if value.imag >= 0), key=lambda value: -value.real)
    shown = tuple(map(conjugates, upper[:_MOST_EIGENVALUES]))
    rest = sum(2 if value.imag else 1 for value in upper[_MOST_EIGENVALUES:])
    return (*shown, msg("and {count} more, none with a larger real part", count=rest)) if rest else shown


def completeness(analysis: Analysis) -> Message:
    if analysis.equilibria_complete:
        return msg("The list is complete: there is no other isolated non-negative equilibrium.")
    return msg("The list may not be complete: other equilibria could not be ruled out.")
