"""Which of a document's formulas make up a system of equations."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

from epiproof.formats.epi.lines import Line, statements
from epiproof.formats.epi.statements import (
    EQUALS,
    derivative_of,
    is_other_derivative,
    parted,
)
from epiproof.formats.latex.blocks import Block, Row
from epiproof.formats.syntax.passage import Passage
from epiproof.formats.syntax.systems import distinct
from epiproof.model.catalogue.language import NOT_FIRST_ORDER
from epiproof.model.diagnostics import Diagnostic, Span
from epiproof.model.names import SPELT_LETTER, name_key

SECTION = re.compile(
    r"\\(?:chapter|(?:sub)*section)\b|\\begin\{(?:theorem|lemma|proof|teorema|lema|bukti)\}|^#{1,6} ", re.M
)


@dataclass(frozen=True)
class Formula:
    """One statement of a block."""

    code: Passage
    block: Block
    error: Diagnostic | None = None

    @cached_property
    def sides(self) -> list[Passage]:
        return self.code.split(EQUALS)

    @cached_property
    def compartment(self) -> str | None:
        """What it is the equation of; a derivative that is not of first order counts, so as to be refused later."""
        sides = self.sides
        if len(sides) < 2 or len(sides[0]) > 200:
            return None
        if found := derivative_of(re.sub(r" ?\^\((\w+)\)", r"_\1", re.sub(r"\btau\b", "t", sides[0].text))):
            return found["name"]
        unread = is_other_derivative(sides[0].text) or (self.error and self.error.code == NOT_FIRST_ORDER.code)
        return sides[0].text if unread else None

    @property
    def is_argument(self) -> bool:
        """A step in a proof rather than an equation of the model: `dS/dt = 0`, `dN/dt = dS/dt + … ≤ …`."""
        right = self.code[len(self.sides[0]) :]
        steps = re.search(r"/dt|\b[A-Z]\w*'", right.text) and not derivative_of(self.sides[1].text)
        return bool(
            steps or any(right.outside_brackets("[<>]")) or (len(self.sides) > 2 and self.sides[-1].text == "0")
        )


@dataclass
class System:
    formulas: list[Formula] = field(default_factory=list)  # all that its blocks hold
    compartments: list[str] = field(default_factory=list)
    mentioned: set[str] = field(default_factory=set)
    piecemeal: bool = True  # written one equation a block

    @property
    def span(self) -> Span:
        return next(formula for formula in self.formulas if formula.compartment).code.span()

    @property
    def fingerprint(self) -> frozenset[tuple[str | None, str]]:
        equations = (formula for formula in self.formulas if formula.compartment)
        return frozenset((f.compartment, re.sub(r"\s|\(t\)", "", f.sides[1].text)) for f in equations)


def formulas_of(block: Block, rows: list[Row], remarks: list[Diagnostic]) -> list[Formula]:
    errors = sorted((row.code.origins[0], index) for index, row in enumerate(rows) if row.error)
    formulas = []
    for line in statements([Line(row.code) for row in rows], remarks):
        for code in parted(line.code):
            error = next((rows[index].error for origin, index in errors if origin in code.origins), None)
            formulas.append(Formula(code, block, error))
    return formulas


def mentioned(text: str) -> set[str]:
    """The keys of the names that a formula may hold; a run of Latin letters may be one name or several."""
    words = set(re.findall(r"[^\W\d]\w*", re.sub(r" ?\^\(([A-Za-z])\)", r"_\1 \1", text) + " " + text))
    letters = {letter for word in words if word.isalpha() and not SPELT_LETTER.fullmatch(word) for letter in word}
    return {*map(name_key, words), *letters}


def find_systems(blocks: Iterable[list[Formula]], document: Passage, totals: set[str]) -> list[System]:
    """`totals` are names that the document defines as sums, whose derivatives belong to its proofs."""
    systems: list[System] = []
    for formulas in blocks:
        equations = [formula for formula in formulas if formula.compartment]
        if all(formula.is_argument or formula.sides[1].text == "0" for formula in equations):
            continue
        for part in _parts(formulas):
            last = systems[-1] if systems else None
            if last and _continues(last, part, document, totals):
                last.formulas += part.formulas
                last.compartments += part.compartments
                last.mentioned |= part.mentioned
                last.piecemeal &= part.piecemeal
            else:
                systems.append(part)
    return distinct(systems, lambda system: system.fingerprint)


def _parts(formulas: list[Formula]) -> list[System]:
    parts, seen = [System()], set[str]()
    for formula in formulas:
        if name := formula.compartment:
            if name in seen:
                parts.append(System())
                seen = set()
            seen.add(name)
            parts[-1].compartments.append(name)
            parts[-1].piecemeal = len(seen) == 1
        parts[-1].formulas.append(formula)
        parts[-1].mentioned |= mentioned(formula.code.text.partition("=")[2])
    return parts


def _continues(system: System, part: System, document: Passage, totals: set[str]) -> bool:
    names = set(map(name_key, part.compartments))
    if set(part.compartments) & set(system.compartments) or names & totals:
        return False
    between = document.text[system.formulas[-1].block.end : part.formulas[0].block.start]
    if names & system.mentioned:
        return True
    if part.formulas[0].block.inline != system.formulas[-1].block.inline or SECTION.search(between):
        return False
    prose = re.findall(r"[^\W\d]{2,}", re.sub(r"\\(?:begin|end|label)\{[^}]*\}|\\\w+", "", between[:5000]))
    linked = part.mentioned & set(map(name_key, system.compartments))
    return len(prose) <= 1 or bool(linked and system.piecemeal and part.piecemeal)
