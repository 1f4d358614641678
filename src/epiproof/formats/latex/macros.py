"""The author's own commands."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import dataclass

from epiproof.formats import limits
from epiproof.formats.latex.cursor import Cursor
from epiproof.formats.syntax.passage import Passage
from epiproof.model.diagnostics import InputError
from epiproof.text.messages import msg

DEFINITION = re.compile(
    r"\\(?P<how>(?:re)?newcommand|providecommand|DeclareRobustCommand|DeclareMathOperator|[gex]?def|let)\*?"
    r"\s*(?:\{\s*(?P<braced>\\[A-Za-z]+)\s*\}|(?P<bare>\\[A-Za-z]+))"
)
_COMMAND = re.compile(r"\\[A-Za-z]+|\\.")
_GROWTH, _ALLOWANCE = 20, 20_000


@dataclass(frozen=True)
class Macro:
    body: str
    arguments: int = 0
    default: str | None = None
    position: int = 0


class Macros:
    def __init__(self) -> None:
        self.known: dict[str, list[Macro]] = {}
        self.budget = _ALLOWANCE

    def collect(self, passage: Passage) -> Passage:
        """Learn the definitions in a text, and return it without them."""
        parts, cursor = [], Cursor(passage)
        self.budget += _GROWTH * len(passage)
        while found := DEFINITION.search(passage.text, cursor.index):
            parts.append(passage[cursor.index : found.start()])
            cursor.index = found.end()
            count = cursor.skip(r"\s*\[(\d)\]")
            default = count and cursor.skip(r"\s*\[([^\]]{0,200})\]")
            listed = cursor.skip(r"\s*=?((?:#\d)*)")
            body = cursor.argument().text
            body = rf"\operatorname{{{body}}}" if found["how"] == "DeclareMathOperator" else body
            arguments = int(count[1]) if count else listed[1].count("#") if listed else 0
            macro = Macro(body, arguments, default[1] if default else None, passage.origins[found.start()])
            self.known.setdefault(found["braced"] or found["bare"], []).append(macro)
        return passage.join([*parts, passage[cursor.index :]]) if parts else passage

    def expand(self, passage: Passage, depth: int = 0) -> Passage:
        parts, cursor, done = [], Cursor(passage), 0
        while self.known and (found := _COMMAND.search(passage.text, cursor.index)):
            cursor.index = found.end()
            if found[0] in self.known:
                if depth > limits.NESTING:
                    raise limits.too_large(msg("The depth of macros"), limits.NESTING, passage.span(*found.span()))
                parts += [passage[done : found.start()], self.expand(self._call(found, cursor), depth + 1)]
                done = cursor.index
        return passage.join([*parts, passage[done:]]) if parts else passage

    def _call(self, found: re.Match[str], cursor: Cursor) -> Passage:
        passage, definitions = cursor.passage, self.known[found[0]]
        earlier = (macro for macro in reversed(definitions) if macro.position <= passage.origins[found.start()])
        macro = next(earlier, definitions[0])
        arguments = []
        if macro.default is not None:
            given = cursor.skip(r"\s*\[([^\]]{0,200})\]")
            arguments.append(passage.group(given, 1) if given else passage.literal(macro.default, found.start()))
        with suppress(InputError):
            while len(arguments) < macro.arguments:
                arguments.append(cursor.argument())
        uses = [int(number) for number in re.findall(r"#(\d)", macro.body) if 0 < int(number) <= len(arguments)]
        self.budget -= 10 + len(macro.body) + sum(len(arguments[number - 1]) for number in uses)
        if self.budget < 0:
            raise limits.too_large(msg("The growth of the text by macros"), _GROWTH, passage.span(*found.span()))

        def filled(place: re.Match[str]) -> Passage | str:
            return _spaced(arguments[int(place[1]) - 1]) if int(place[1]) in uses else place[0]

        return _spaced(passage.literal(macro.body, found.start()).sub(r"#(\d)", filled))


def _spaced(text: Passage) -> Passage:
    """Keep a command's name from running into the letters next to it."""
    return text.join([" ", text, " "])
