"""The lines of a file joined into statements, as they are after copying from a page."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from epiproof.formats.syntax.passage import Passage
from epiproof.formats.syntax.typography import plain_text
from epiproof.model.catalogue.language import EQUATION_NUMBER
from epiproof.model.diagnostics import Diagnostic

_LABEL = r"\(\s*(?:[A-Z]\.?)?[1-9]\d{0,2}(?:\.\d{1,2}){0,2}[a-z]?\s*\)"
_NUMBERED = re.compile(rf"(?<=[^-+*/^=<>(\s.])(?P<gap>[\s.]+|(?<=[,;])){_LABEL}\.?$")
_NUMERATOR = re.compile(r"d(?:\s*[^\W\d]\w*\s*(?:\(\s*t\s*\))?)?")
_CONTINUES = re.compile(r"[+*/=^)\]]|-(?!>)")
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

    def takes(self, text: str) -> bool:
        starts_statement = re.search(r"(?<![<>=!])=(?!=)|:|->|~", text) or _NUMERATOR.fullmatch(text)
        if self.last.lower().startswith(("title:", "judul:")):
            return False
        if self.last.endswith(_OPEN_ENDED) or self.depth > 0 or self.last.endswith(","):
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
    lines = [
        line for line in lines if line.code and not re.fullmatch(rf"{_LABEL}|[-_]{{2,}}|[{{}}]|```\w*", line.code.text)
    ]
    numbered = [_NUMBERED.search(line.code.text, max(0, len(line.code) - 300)) for line in lines]
    current = _Open()
    for line, label in zip(lines, numbered, strict=True):
        code = line.code
        if label and ":" not in code.text and "~" not in code.text:
            if label["gap"] == " " and not re.search(r"[,;]$", code.text[: label.start()]):
                remarks.append(EQUATION_NUMBER.at(code.span(label.end("gap")), text=label[0].strip()))
            code = code[: label.start()]
        if len(current.parts) == 1 and _NUMERATOR.fullmatch(current.last) and re.match(r"d\s*t\b", code.text):
            current.add(code, line.description, "/")
            continue
        if current.parts and not current.takes(code.text):
            yield current.line()
            current = _Open()
        current.add(code, line.description)
    if current.parts:
        yield current.line()
