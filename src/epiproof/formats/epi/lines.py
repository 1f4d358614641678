"""The lines of a file joined into statements, as they are after copying from a page."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

from epiproof.formats.syntax.passage import Passage
from epiproof.formats.syntax.typography import plain_text
from epiproof.model.catalogue.language import EQUATION_NUMBER, REPEATED_SIGN
from epiproof.model.diagnostics import Diagnostic

_LABEL = r"\(\s*(?:[A-Z]\.?)?[1-9]\d{0,2}(?:\.\d{1,2}){0,2}[a-z]?\s*\)"
_NUMBERED = re.compile(rf"(?<=[^-+*/^=<>(\s.])(?P<gap>[\s.]+|(?<=[,;])){_LABEL}\.?$")
_NUMERATOR = re.compile(r"d(?:\s*[^\W\d]\w*\s*(?:\(\s*t\s*\))?)?")
_CONTINUES = re.compile(r"[+*/=)\]]|-(?!>)")
_NOISE = re.compile(rf"{_LABEL}|[-_]{{2,}}|[{{}}]|```\w*")
_MARKER = re.compile(rf"^(?:{_LABEL}|\d\d?[.)]|\*)\s+(?=(?:d ?)?\w+(?:\(t\))?(?:'|/dt))")
_NEXT_EQUATION = re.compile(r"(?<=[\w)\],;.])\s+(?=(?:d ?\w+(?:\(t\))?(?: ?/ ?| )d ?t|[^\W\d]\w*'(?:\(t\))?) *=)")
_LAST_NUMERATOR = re.compile(r"(?<=[\w)\],;.])\s+(?=d\w*(?:\(t\))?$)")
_ENDS_IN_FUNCTION = re.compile(r"(?:exp|log|ln|sqrt|sin|cos)\s*$")
LATEX_SIGN = re.compile(r"[\\$&]|[_^]\{|\^\*")
VERBATIM = re.compile(r"title:|[^:]*:.*\.(?:csv|tsv|xlsx|txt)\b", re.IGNORECASE)  # a title, or the path of a table
_OPEN_ENDED = tuple("+-*/=^([")


@dataclass
class Line:
    code: Passage
    description: str = ""


@dataclass
class _Open:
    parts: list[Passage | str] = field(default_factory=list)
    description: str = ""
    last: str = ""
    depth: int = 0

    def add(self, code: Passage, description: str, joint: str = " ") -> None:
        self.parts += [joint, code] if self.parts else [code]
        self.last = code.text
        self.description = self.description or description
        self.depth += sum(map(code.text.count, "([")) - sum(map(code.text.count, ")]"))

    @property
    def is_list(self) -> bool:
        return isinstance(self.parts[0], Passage) and ":" in self.parts[0].text

    def awaits_denominator(self, text: str) -> bool:
        denominator = re.match(r"d ?t" if self.last == "d" else r"d ?t\b", text)
        return len(self.parts) == 1 and bool(denominator and _NUMERATOR.fullmatch(self.last))

    def takes(self, text: str) -> bool:
        starts_statement = re.search(r"(?<![<>=!])=(?!=)|:|->|~", text) or _NUMERATOR.fullmatch(text)
        if self.last.lower().startswith(("title:", "judul:")):
            return False
        if re.fullmatch(r"d ?t", self.last) and "=" in text and self.line().code.text.startswith("d/"):
            return True
        if self.last.endswith(_OPEN_ENDED) or self.depth > 0 or (self.last.endswith(",") and self.is_list):
            return not starts_statement or text.startswith("=")
        return bool(_CONTINUES.match(text))

    def line(self) -> Line:
        first = self.parts[0]
        assert isinstance(first, Passage)
        return Line(first if len(self.parts) == 1 else first.join(self.parts), self.description)


def physical_lines(text: Passage) -> Iterator[Line]:
    """Each line without its comment, in the characters of a keyboard. A title is left as it is."""
    for line in text.lines():
        code, _, comment = line.text.partition("#")
        passage = line[: len(code)].strip()
        yield Line(passage if code.lower().startswith("title:") else plain_text(passage).strip(), comment.strip())


def statements(lines: list[Line], remarks: list[Diagnostic]) -> Iterator[Line]:
    lines = [line for line in lines if line.code and not _NOISE.fullmatch(line.code.text)]
    current = _Open()
    for line, following in zip(lines, [*lines[1:], None], strict=False):
        for code in _side_by_side(line.code, following.code.text if following else ""):
            code = _without_number(code, remarks)
            if current.awaits_denominator(code.text):
                current.add(code, line.description, "/")
                continue
            if current.parts and not current.takes(code.text):
                yield current.line()
                current = _Open()
            if current.last[-1:] in ("+", "-", "=", "*") and current.last[-1] == code.text[:1]:
                remarks.append(REPEATED_SIGN.at(code.span(0, 1), sign=code.text[0]))
                code = code[1:]
            current.add(code, line.description)
    if current.parts:
        yield current.line()


def _side_by_side(code: Passage, following: str) -> list[Passage]:
    """A PDF may give several equations on one line, or end a line with the numerator of the next."""
    if ":" in code.text or VERBATIM.match(code.text):
        return [code]
    code = code.sub(_MARKER, "")
    if code.text.startswith("{") and "}" not in code.text:
        code = code[1:].strip()
    first = code.text.find("=")
    cuts = [found.end() for found in _NEXT_EQUATION.finditer(code.text, first)] if code.text.count("=") > 1 else []
    if (
        first > 0
        and re.match(r"d ?t", following)
        and (found := _LAST_NUMERATOR.search(code.text, max(first, len(code) - 120)))
    ):
        cuts.append(found.end())
    return [code[start:end].strip() for start, end in pairwise([0, *cuts, len(code)])] if cuts else [code]


def _without_number(code: Passage, remarks: list[Diagnostic]) -> Passage:
    label = _NUMBERED.search(code.text, max(0, len(code) - 200))
    if not label or ":" in code.text or "~" in code.text or _ENDS_IN_FUNCTION.search(code.text[: label.start()][-10:]):
        return code
    if label["gap"] == " " and code.text[label.start() - 1] not in ",;":
        remarks.append(EQUATION_NUMBER.at(code.span(label.end("gap")), text=label[0].strip()))
    return code[: label.start()]
