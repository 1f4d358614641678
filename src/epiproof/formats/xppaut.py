"""XPPAUT's `.ode` files."""

from __future__ import annotations

import re
from collections.abc import Iterator

from epiproof.formats import limits
from epiproof.formats.epi.headings import read_headings
from epiproof.formats.syntax.arithmetic import FUNCTIONS
from epiproof.formats.syntax.build import build
from epiproof.formats.syntax.draft import Draft, Heading
from epiproof.formats.syntax.parser import CODE
from epiproof.formats.syntax.passage import Passage, Source
from epiproof.formats.syntax.scripts import PI, SIGN, WORD, Assignment, rewrite_calls
from epiproof.formats.syntax.systems import chosen_system
from epiproof.formats.syntax.typography import plain_text
from epiproof.model.catalogue.formats import NOT_SUPPORTED
from epiproof.model.catalogue.language import BAD_SETTING, DELAY, NOT_A_STATEMENT, NOT_FIRST_ORDER, OPEN_SUM
from epiproof.model.diagnostics import InputError
from epiproof.model.model import Model
from epiproof.text.messages import msg

_NAME = r"[^\W\d]\w*"
_EQUATION = re.compile(rf"(?:({_NAME})\s*'|d({_NAME})\s*/\s*dt)\s*=", re.IGNORECASE)
_INITIAL = re.compile(rf"({_NAME})\s*\(\s*0\s*\)\s*=")
_FORMULA = re.compile(rf"!?\s*({_NAME})\s*(?:\(([\w\s,]+)\))?\s*=")
_CALLS = {"heav": "if((#1) >= 0, 1, 0)", "sign": SIGN, "flr": "floor(#1)", "not": "not (#1)"}
_RANGE = re.compile(r"\[(\d{1,9})\.\.(\d{1,9})\]")


def read_xppaut(source: Source, draft: Draft) -> Model:
    draft.dialect, draft.inference = CODE, "always"
    chosen_system([(source.span(0, 0), [".ode"])], draft)
    reader = _Reader(draft)
    lines = list(_lines(source))
    for line, _ in lines:
        reader.learn_spellings(line)
    for line, description in lines:
        with draft.collecting():
            reader.read(line, description)
    return build(draft, read_headings)


def _lines(source: Source) -> Iterator[tuple[Passage, str]]:
    block: tuple[range, list[Passage]] | None = None
    for line in source.whole().sub(r"\\[ \t]*\n", " ").lines():
        text, _, comment = line.text.partition("#")
        code = plain_text(line[: len(text)]).strip()
        if re.fullmatch(r"d|done", code.text, re.IGNORECASE):
            return
        if code.text.startswith("%"):
            yield from ((_indexed(held, j), "") for j in block[0] for held in block[1]) if block else ()
            block = (_indices(code), []) if _RANGE.search(code.text) else None
        elif block:
            block[1].extend([code] if code else [])
        elif _RANGE.search(code.text):
            yield from ((_indexed(code.sub(_RANGE, "[j]"), j), "") for j in _indices(code))
        elif code and not code.text.startswith(('"', "```")):
            yield code, comment.strip()


def _indices(code: Passage) -> range:
    first, last = map(int, _RANGE.findall(code.text)[0])
    if last - first > 2000:
        raise limits.too_large(msg("The length of an array"), 2000, code.span())
    return range(first, last + 1)


def _indexed(code: Passage, j: int) -> Passage:
    """`x[j+1]` at j = 2 is `x3`."""
    return code.sub(
        r"\[j(?:([-+*])(\d{1,9}))?\]",
        lambda f: str(j * int(f[2]) if f[1] == "*" else j + int(f"{f[1] or ''}{f[2] or 0}")),
    )


class _Reader:
    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self.declared: dict[str, str] = {}
        self.spellings = {name: name for name in (*FUNCTIONS, *_CALLS, "t", "then", "else")} | {"pi": PI}

    def learn_spellings(self, line: Passage) -> None:
        """XPPAUT ignores case. A name is spelt as where it is declared, which for a compartment is its equation."""
        if found := _EQUATION.match(line.text):
            self.declared[(found[1] or found[2]).lower()] = found[1] or found[2]
        elif re.match(r"[pn]\w*\s+[^\W\d]", line.text, re.IGNORECASE):
            self.declared |= {
                name.lower(): name for name in re.findall(rf"({_NAME})\s*=", line.text) if name.lower() != "t"
            }

    def spelt(self, code: Passage) -> Passage:
        return code.sub(
            WORD, lambda found: self.declared.get(key := found[0].lower()) or self.spellings.setdefault(key, found[0])
        )

    def formula(self, code: Passage) -> Passage:
        if found := re.search(r"\b(delay|del_shft)\s*\(|\b(sum|int)\s*[({\[]", code.text, re.IGNORECASE):
            raise InputError((DELAY if found[1] else OPEN_SUM).at(code.span(*found.span()), text=found[0] + "…)"))
        code = self.spelt(code).sub(r"\)\s*(?:then|else)\s*\(", ", ").sub("&", " and ").sub(r"\|", " or ")
        return rewrite_calls(code, _CALLS).strip()

    def assignment(self, line: Passage, found: re.Match[str], description: str = "", listed: str = "") -> Assignment:
        name = self.spelt(line.group(found, 1 if found[1] else 2))
        arguments = tuple(self.spelt(line.literal(word)).text for word in WORD.findall(listed))
        return Assignment(name, self.formula(line[found.end() :]), arguments, description)

    def read(self, line: Passage, description: str) -> None:
        draft = self.draft
        if line.text.startswith("@"):
            self.options(line)
        elif found := _EQUATION.match(line.text):
            draft.equations.append(self.assignment(line, found, description).statement(draft))
        elif found := _INITIAL.match(line.text):
            draft.initials.append(self.assignment(line, found).statement(draft))
        elif found := _FORMULA.match(line.text):
            draft.assignments.append(self.assignment(line, found, description, found[2] or "").statement(draft))
        elif found := re.match(r"([A-Za-z]+)\s+(?=\S)", line.text):
            self.command(found[1].lower(), line[found.end() :], description, line)
        elif re.match(rf"{_NAME}\s*\(\s*t\s*\+\s*1\s*\)", line.text):
            raise InputError(NOT_FIRST_ORDER.at(line.span(), text=line.text.partition("=")[0]))
        elif re.match(r"0\s*=", line.text):
            raise InputError(NOT_SUPPORTED.at(line.span(), what=line.text[:60]))
        else:
            raise InputError(NOT_A_STATEMENT.at(line.span()))

    def command(self, word: str, rest: Passage, description: str, line: Passage) -> None:
        """As in XPPAUT itself, a command is known by its first letters."""
        draft = self.draft
        if word[0] in "pni":
            items = rest.sub(r"\s*=\s*", "=").split(r"[,\s]+")
            for item in filter(None, items):
                name, *value = item.split("=")
                if not re.fullmatch(_NAME, name.text) or len(value) > 1:
                    raise InputError(BAD_SETTING.at(item.span(), text=item.text))
                formula = self.formula(value[0]) if value else item.literal("0")
                given = Assignment(self.spelt(name), formula, (), description if len(items) == 1 else "")
                (draft.initials if word[0] == "i" else draft.assignments).append(given.statement(draft))
        elif word.startswith("au") and (found := _FORMULA.match(rest.text)):
            extra = self.assignment(rest, found, description)
            if extra.name.text != extra.formula.text:
                draft.assignments.append(extra.statement(draft))
            draft.headings.append(Heading("report", "", extra.name))
        elif word.startswith("se") and (found := re.fullmatch(r"(\S+)\s*\{(.*)\}", rest.text)):
            # A set may also hold options for plotting and solving.
            items = [
                item
                for item in rest.group(found, 2).split(",")
                if item.text.partition("=")[0].strip().lower() in self.declared
            ]
            body = rest.join([part for item in items for part in (item, ", ")])
            draft.headings += [Heading("scenario", found[1], self.spelt(body))] if items else []
        elif word[0] == "g" and (found := re.fullmatch(r"([-+]?1)\s+\{?([^{}]+?)\}?\s*\{([^{}]*)\}", rest.text)):
            sign = "<=" if found[1] == "-1" else ">="
            crossing, changes = (self.formula(rest.group(found, part)) for part in (2, 3))
            draft.headings.append(Heading("when", "", rest.join(["when ", crossing, f" {sign} 0: ", changes])))
        elif not word.startswith(("b", "on")):
            raise InputError(NOT_SUPPORTED.at(line.span(0, len(word)), what=word))

    def options(self, line: Passage) -> None:
        if found := re.search(r"\bmeth\w*\s*=\s*d(?:isc\w*)?\b", line.text, re.IGNORECASE):
            raise InputError(NOT_FIRST_ORDER.at(line.span(*found.span()), text=found[0]))
        if found := re.search(r"\btotal\s*=\s*([\d.eE+]+)", line.text, re.IGNORECASE):
            self.draft.headings = [heading for heading in self.draft.headings if heading.keyword != "time"]
            self.draft.headings.append(Heading("time", "", line.group(found, 1)))
