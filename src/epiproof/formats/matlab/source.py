"""A script as functions and statements."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from epiproof.formats.syntax.passage import Passage, Source
from epiproof.formats.syntax.scripts import WORD
from epiproof.formats.syntax.typography import plain_text

_NOT_CODE = re.compile(
    r"^[ \t]*[%#]\{[ \t]*\n.*?(?:^[ \t]*[%#]\}|\Z)|\.\.\.[^\n]*\n|[%#][^\n]*|\"[^\"\n]*\"|^```\w*"
    r"|(?<![\w)\]}.'])'(?P<string>[^'\n]*)'",
    re.MULTILINE | re.DOTALL,
)
_HEADER = re.compile(
    r"function\b\s*(?:\[?(?P<results>[\w\s,~]*)\]?\s*=)?\s*(?P<name>\w+)\s*(?:\((?P<arguments>[^()]*)\))?"
)
OPENS = re.compile(r"(?:if|for|parfor|while|switch|try)\b")
CLOSES = re.compile(r"end(?:if|for|while|switch|function|_try_catch)?$")


@dataclass
class Function:
    """The statements outside every function are one without a name."""

    name: str = ""
    result: str = ""
    arguments: tuple[str, ...] = ()
    body: list[Passage] = field(default_factory=list)
    header: Passage | None = None
    parent: Function | None = None
    depth: int = 0


def functions_of(source: Source) -> list[Function]:
    def blanked(found: re.Match[str]) -> str:
        # A solver may be given its function's name as a string.
        return f"@{found['string']}" if found["string"] and WORD.fullmatch(found["string"]) else " "

    statements = [part for part in plain_text(source.whole().sub(_NOT_CODE, blanked)).split(r"[;,\n]") if part]
    surplus = sum(bool(CLOSES.match(s.text)) - bool(OPENS.match(s.text)) for s in statements)
    functions = [current := Function()]
    for statement in statements:
        if found := _HEADER.fullmatch(statement.text[:2000]):
            arguments = tuple(name.strip() for name in (found["arguments"] or "").split(",") if name.strip())
            result = next(iter(WORD.findall(found["results"] or "")), "")
            # Functions can be nested only in a file that closes them with `end`.
            current = Function(found["name"], result, arguments, [], statement, current if surplus else functions[0])
            functions.append(current)
        elif CLOSES.match(statement.text) and not current.depth:
            current = current.parent or current
        else:
            current.depth += bool(OPENS.match(statement.text)) - bool(CLOSES.match(statement.text))
            current.body.append(statement)
    return functions


def elements(code: Passage) -> list[Passage] | None:
    """The entries of a row or column written in square brackets."""
    code = code.sub(r"(?<=\])\s*\.?'$", "")
    if not code.text.startswith("[") or code.closing(0) != len(code) - 1:
        return None
    rows = [row.strip(" ,") for row in code[1:-1].split(r"[;\n]") if row.strip(" ,")]
    if len(rows) == 1:
        return [entry for entry in rows[0].split(r",|(?<=[\w).])\s+(?=[\w(]|\.\d|[-+]\S)") if entry]
    return rows
