"""Reading LaTeX a token or an argument at a time."""

from __future__ import annotations

import re

from epiproof.formats.latex.commands import FONTS, WORDS
from epiproof.formats.syntax.passage import Passage
from epiproof.model.catalogue.language import UNBALANCED, UNFINISHED
from epiproof.model.diagnostics import InputError

_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|\s+|.", re.DOTALL)
_BRACE = re.compile(r"\\.|[{}]")


class Cursor:
    def __init__(self, passage: Passage, index: int = 0) -> None:
        self.passage, self.index = passage, index

    def peek(self) -> str:
        found = _TOKEN.match(self.passage.text, self.index)
        return found[0] if found else ""

    def take(self) -> Passage:
        start, self.index = self.index, self.index + len(self.peek())
        return self.since(start)

    def since(self, start: int) -> Passage:
        return self.passage[start : self.index]

    def skip(self, pattern: str) -> re.Match[str] | None:
        found = re.compile(pattern).match(self.passage.text, self.index)
        self.index = found.end() if found else self.index
        return found

    def argument(self) -> Passage:
        """The next group without its braces, or the next token."""
        self.skip(r"\s+")
        start, token = self.index, self.take().text
        if not token:
            raise InputError(UNFINISHED.at(self.passage.span(start)))
        if token == "{":
            self._close(start)
            return self.passage[start + 1 : self.index - 1]
        if token[1:] in WORDS | FONTS and self.peek() == "{":  # x_\text{max}
            self._close(self.index)
        return self.since(start)

    def _close(self, start: int) -> None:
        depth = 0
        for found in _BRACE.finditer(self.passage.text, start):
            depth += {"{": 1, "}": -1}.get(found[0], 0)
            self.passage.check_depth(depth, found.start())
            if depth == 0:
                self.index = found.end()
                return
        raise InputError(UNBALANCED.at(self.passage.span(start, start + 1), bracket="{"))
