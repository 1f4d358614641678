"""The model in a whole LaTeX or Markdown document."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace

from epiproof.formats.epi.lines import Line
from epiproof.formats.epi.reader import read_lines
from epiproof.formats.latex.blocks import find_blocks, rows_of, without_comments
from epiproof.formats.latex.context import Context, mentions, tabulated, totals
from epiproof.formats.latex.labels import name_settler
from epiproof.formats.latex.macros import Macros
from epiproof.formats.latex.systems import Formula, System, find_systems, formulas_of
from epiproof.formats.syntax.draft import Draft
from epiproof.formats.syntax.passage import Passage, Source
from epiproof.formats.syntax.systems import chosen_system
from epiproof.model.catalogue.formats import LONE_EQUATIONS
from epiproof.model.diagnostics import Diagnostic
from epiproof.model.model import Model
from epiproof.model.names import name_key

_NOT_TYPESET = re.compile(
    r"\\begin\{(verbatim|lstlisting|minted|comment|tikzpicture)\*?\}.*?(?:\\end\{\1\*?\}|\Z)|\\iffalse\b.*?(?:\\fi\b|\Z)"
    r"|\\end\{document\}.*|\\verb\*?([^a-z])[^\n]{0,200}?\2",
    re.DOTALL,
)
_SHORTHAND = re.compile(r"\\(?:begin|end)\s*\{|\\[\[\]]")


def read_latex(source: Source, draft: Draft) -> Model:
    document = without_comments(source.whole()).sub(_NOT_TYPESET, "")
    title = re.search(r"\\title\s*\{([^{}\\$]{1,300})\}", document.text)
    return read_document(document, draft, title[1] if title else "")


def read_document(document: Passage, draft: Draft, title: str) -> Model:
    macros, words, remarks = Macros(), list[str](), list[Diagnostic]()
    document = _with_environments(macros.collect(document), macros)
    blocks = list(find_blocks(document)) or list(find_blocks(document := document.join(["\\[", document, "\\]"])))
    formulas = [
        formulas_of(block, rows_of(macros.expand(without_comments(block.body)), strict=True, words=words), remarks)
        for block in blocks
        if not block.inline or re.search(r"=|\\approx|\\equiv|\\coloneqq", block.body.text)
    ]
    found = [*mentions([formula for block in formulas for formula in block]), *tabulated(document, macros)]
    system = _choose(find_systems(formulas, document, totals(found)), draft)
    own = [formula for formula in system.formulas if _belongs(formula)]
    draft.diagnostics += [formula.error for formula in own if formula.error]
    draft.diagnostics += _unread_neighbours(system, formulas, document)
    draft.inference, draft.single_letters, given = "always", True, set(map(name_key, draft.offered))
    draft.offered += [m.left.text for m in found if m.is_number and m.left.text.isalpha()]
    settle = name_settler([formula.code for formula in own], draft)
    draft.words = [settle(document.literal(word)).text for word in dict.fromkeys(words)]
    codes = [settle(formula.code) for formula in own if not formula.error]
    lines = [*map(Line, codes), *Context(system, document, settle, draft).lines(codes, found, given)]
    draft.offered = [name for name in draft.offered if name_key(name) in given or name_key(f"var{name}") in given]
    return replace(read_lines(lines, draft), title=" ".join(title.split()))


def _with_environments(document: Passage, macros: Macros) -> Passage:
    """Write out shorthands such as `\\be` for `\\begin{equation}`, which decide where the mathematics is."""
    shorthands = Macros()
    shorthands.budget = macros.budget
    shorthands.known = {name: found for name, found in macros.known.items() if _SHORTHAND.search(found[-1].body)}
    return shorthands.expand(document)


def _choose(systems: list[System], draft: Draft) -> System:
    lone = [system for system in systems if len(system.compartments) == 1]
    if len(lone) < len(systems):
        systems = [system for system in systems if len(system.compartments) > 1]
        if lone:
            draft.diagnostics.append(LONE_EQUATIONS.at(lone[0].span, lines=[str(system.span.line) for system in lone]))
    return systems[chosen_system([(system.span, system.compartments) for system in systems], draft)]


def _unread_neighbours(system: System, blocks: list[list[Formula]], document: Passage) -> Iterator[Diagnostic]:
    """An equality whose left side cannot be read, among or right beside the system's displays, may be one of them."""
    start, end = system.formulas[0].block.start, system.formulas[-1].block.end
    for formula in (formula for block in blocks for formula in block if not formula.block.inline):
        if formula.error and "=" in formula.code.text and not formula.code.text.endswith("= ?"):
            gap = document.text[formula.block.end : start] + document.text[end : formula.block.start]
            if not gap.strip():
                yield formula.error


def _belongs(formula: Formula) -> bool:
    """Remarks such as `S(0) = S_0 ≥ 0` or `t ∈ [0, T]` may stand among the equations."""
    if formula.compartment:
        return True
    remark = any(formula.code.outside_brackets(r"[<>∈]|\\forall")) or re.match(
        r"\w+\s*\(0\)\s*(?:,|=\s*[^\W\d]|$)", formula.code.text
    )
    return not remark
