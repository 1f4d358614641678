"""The definitions and values that a document gives outside its system of equations."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass

from epiproof.formats.epi.lines import Line
from epiproof.formats.latex.macros import Macros
from epiproof.formats.latex.systems import SECTION, Formula, System, mentioned
from epiproof.formats.syntax.draft import Draft
from epiproof.formats.syntax.passage import Passage, Source
from epiproof.formats.tables.cells import as_typed, is_numeric
from epiproof.formats.tables.reader import text_table
from epiproof.formats.tables.values import settings
from epiproof.formats.units import without_unit
from epiproof.model.catalogue.formats import SEVERAL_VALUES_IN_TEXT, TAKEN_FROM_TEXT
from epiproof.model.diagnostics import Diagnostic, InputError
from epiproof.model.names import name_key

_HEAD = re.compile(r"([^\W\d]\w*)\s*(?:\(\s*(0)\s*\)|\([\w, ]+\))?")
_TABLE = re.compile(r"\\begin\{(?:tabular[x*]?|longtable|tabulary)\}|^(?=\|.*\n\|?[ :]*--)", re.MULTILINE)
_TABLE_END = re.compile(r"\\end\{(?:tabular|longtable)|\n[ \t]*\n(?![^\n]*[&\\])|\Z")
_NEAR = 2000  # characters around the system in which a formula for one of its names is taken for its definition


@dataclass(frozen=True)
class Mention:
    """`name = value` somewhere in the document."""

    left: Passage
    right: Passage
    position: int
    error: Diagnostic | None = None
    tabulated: bool = False
    description: str = ""

    @property
    def is_number(self) -> bool:
        bare = re.sub(r"\d[eE][-+]?\d|(?:exp|log|ln|sqrt)\(", "0", without_unit(self.right.text)[0])
        return not self.error and not re.search(r"[^\W\d]", bare)


def mentions(formulas: list[Formula]) -> Iterator[Mention]:
    for formula in formulas:
        *lefts, last = formula.sides
        is_name = [bool(_HEAD.fullmatch(re.sub(r" ?\^\(\w+\)", "", left.text))) for left in lefts]
        # `a = b = 0.5` gives both; in `a = 1/14 = 0.07` the first formula counts.
        pairs = [(left, last) for left in lefts] if all(is_name) else [(lefts[0], lefts[1])] if is_name[0] else []
        for left, right in pairs:
            if right and not any(right.outside_brackets(r"[<>∈]|, |\.\.\.")):
                yield Mention(left, right, formula.block.start, formula.error)


def tabulated(document: Passage, macros: Macros) -> Iterator[Mention]:
    done = 0
    while (found := _TABLE.search(document.text, done)) and (end := _TABLE_END.search(document.text, found.end())):
        done = max(end.end(), found.end() + 1)
        with suppress(InputError):  # most tables hold something else
            body = macros.expand(document[found.start() : end.start()])
            if found[0]:
                rows = body.sub(r"^\\begin[^\n]*\}(?=\s*\n)", "").sub(r"\s+", " ").split(r"(?<=\\\\)", anywhere=True)
            else:
                rows = body.lines()
            table = text_table(Source("\n".join(row.text for row in rows)))
            for setting in settings(table):
                if is_numeric(setting.value):
                    row = rows[setting.value.span.line - 1]
                    place = max(0, row.text.find(setting.symbol.text))
                    left = row.literal(setting.name + "(0)" * setting.at_start, place)
                    value = without_unit(as_typed(setting.value.text))[0]
                    right = row.literal(re.sub(r"(?<=\d)\s*x\s*(?=\d)", "*", value), place)
                    yield Mention(left, right, found.start(), None, True, setting.description)


def totals(found: list[Mention]) -> set[str]:
    sums = (m for m in found if re.fullmatch(r"[\w ()]+(\+[\w ()]+)+", m.right.text))
    return {name_key(head[1]) for m in sums if (head := _HEAD.fullmatch(m.left.text)) and not head[2]}


class Context:
    """Finds what the document says of each name that the system needs."""

    def __init__(self, system: System, document: Passage, settle: Callable[[Passage], Passage], draft: Draft) -> None:
        self.settle, self.draft = settle, draft
        self.compartments = set(map(name_key, system.compartments))
        self.start, self.end = system.formulas[0].block.start, system.formulas[-1].block.end
        heading = SECTION.search(document.text, self.end, self.end + _NEAR)
        self.near = range(self.start - _NEAR, heading.start() if heading else self.end + _NEAR)

    def lines(self, own: list[Passage], found: list[Mention], given: set[str]) -> list[Line]:
        """Statements for the names in the system's `own` ones, leaving out the `given` values of a separate table."""
        by_name: dict[str, list[Mention]] = {}
        for mention in found:
            if head := _HEAD.fullmatch(self.settle(mention.left).text):
                by_name.setdefault(name_key(head[1]) + ("(0)" if head[2] else ""), []).append(mention)
        heads = (_HEAD.fullmatch(code.text.partition("=")[0].strip()) for code in own)
        done = self.compartments | {name_key(head[1]) + ("(0)" if head[2] else "") for head in heads if head}
        waiting = sorted({key for code in own for key in mentioned(code.text.partition("=")[2])})
        waiting += sorted(f"{key}(0)" for key in self.compartments)
        taken = []
        for key in waiting:
            if key not in done and key != "t" and (chosen := self._choose(key, by_name, key in given)):
                taken.append(chosen)
                waiting += sorted(mentioned(self.settle(chosen.right).text))
            done.add(key)
        taken.sort(key=lambda mention: mention.left.origins[0])
        self.draft.diagnostics += [mention.error for mention in taken if mention.error]
        if taken:
            places = [f"{self.settle(m.left).text} ({m.left.span().line})" for m in taken]
            self.draft.diagnostics.append(TAKEN_FROM_TEXT.at(names=places))
        return [Line(self.settle(m.left.join([m.left, " = ", m.right])), m.description) for m in taken if not m.error]

    def _choose(self, key: str, by_name: dict[str, list[Mention]], given: bool) -> Mention | None:
        found = by_name.get(key, [])
        if key.endswith("(0)"):
            # `S(0) = S_0` says nothing unless S_0 has a value.
            formulas = [m for m in found if not m.is_number and name_key(m.right.text) in by_name]
            formulas += [m for m in found if not m.is_number and not _HEAD.fullmatch(m.right.text) and not m.error]
            return self._value(key, [m for m in found if m.is_number]) or next(iter(formulas), None)
        formulas = [
            m for m in found if not m.is_number and self._may_define(key, m, given or any(o.tabulated for o in found))
        ]
        if formulas:
            return min(
                formulas, key=lambda m: (not self._varies(m), m.position < self.start, abs(m.position - self.end))
            )
        return None if given else self._value(key, [m for m in found if m.is_number])

    def _varies(self, mention: Mention) -> bool:
        return bool(mentioned(self.settle(mention.right).text) & self.compartments) or "(" in mention.left.text

    def _may_define(self, key: str, mention: Mention, has_value: bool) -> bool:
        """Elsewhere, `λ = -μ` is an eigenvalue and `β = β*` a threshold."""
        text = self.settle(mention.right).text
        if key in mentioned(text) or text.startswith("-") or name_key(text).startswith(f"{key}_star"):
            return False
        return (self._varies(mention) and not mention.error) or (mention.position in self.near and not has_value)

    def _value(self, key: str, found: list[Mention]) -> Mention | None:
        found = [mention for mention in found if mention.tabulated] or found
        if len({re.sub(r"\s", "", without_unit(mention.right.text)[0]) for mention in found}) > 1:
            lines = list(dict.fromkeys(str(mention.left.span().line) for mention in found))
            self.draft.diagnostics.append(
                SEVERAL_VALUES_IN_TEXT.at(found[0].left.span(), name=found[0].left.text, lines=lines)
            )
            return None
        return next(iter(found), None)
