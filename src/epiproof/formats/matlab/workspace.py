"""What each variable stands for after a run of assignments."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import count

from epiproof.formats import limits
from epiproof.formats.matlab.source import CLOSES, OPENS, elements
from epiproof.formats.syntax.passage import Passage
from epiproof.formats.syntax.scripts import PI, SIGN, WORD, Assignment, rewrite_calls
from epiproof.model.catalogue.formats import NOT_SUPPORTED
from epiproof.model.diagnostics import InputError
from epiproof.model.names import name_key
from epiproof.text.messages import msg

ENTRY = re.compile(r"(?<![\w.])([^\W\d]\w*)\s*\(\s*(?:[1:]\s*,\s*)?(\d{1,6})\s*(?:,\s*[1:]\s*)?\)")
ANONYMOUS = re.compile(r"@\s*\(([^()]*)\)\s*")
UNKNOWN = "?"  # the formula of a variable that only running the script would give
_ASSIGNS = r"(?<![<>=~!])=(?!=)"
_OPERATORS = {
    ".*": "*",
    "./": "/",
    ".^": "^",
    "~=": "!=",
    "!=": "!=",
    "&": " and ",
    "|": " or ",
    "~": " not ",
    "!": " not ",
}
_CALLS = {"heaviside": "if((#1) >= 0, 1, 0)", "sign": SIGN, "power": "(#1)^(#2)", "double": "#1", "rem": "mod(#1, #2)"}
_REASSIGNMENTS = 2000


class Workspace:
    """An entry of a vector is the variable `p(1)`. One that is assigned again keeps its old value by a new name."""

    def __init__(self, words: set[str]) -> None:
        self.variables: dict[str, Assignment] = {}
        self.lengths: dict[str, int] = {}
        self.states: set[str] = set()
        self.outside: set[str] = set()  # arguments and globals, whose values may never be given
        self._keys = set(map(name_key, words))
        self._blocks: list[list[Passage] | None] = []  # for each open `if`, its tests so far; None for a loop
        self._reassignments = 0
        self._versions: dict[str, Iterator[int]] = {}

    def run(self, statements: list[Passage], *, strict: bool) -> None:
        """With `strict`, a statement that cannot be followed is an error; otherwise it only spoils its variable."""
        for statement in statements:
            word = re.match(r"\w*", statement.text)
            keyword = word[0] if word else ""
            if strict and keyword in ("for", "parfor", "while", "switch", "try", "return"):
                raise InputError(NOT_SUPPORTED.at(statement.span(0, len(keyword)), what=keyword))
            if keyword in ("if", "elseif", "else") or OPENS.match(keyword) or CLOSES.match(statement.text):
                self._branch(keyword, statement[len(keyword) :].strip(), strict)
            elif keyword == "global":
                self.outside |= set(WORD.findall(statement.text))
            elif len(sides := statement.split(_ASSIGNS)) == 2:
                self._assignment(sides[0], sides[1], strict)
        self._blocks = []

    def _branch(self, keyword: str, rest: Passage, strict: bool) -> None:
        tests = self._blocks[-1] if self._blocks else None
        if keyword.startswith("end"):
            self._blocks = self._blocks[:-1]
        elif keyword == "if":
            self._blocks.append([self.formula(rest)])
        elif not keyword.startswith("else"):
            self._blocks.append(None)
            if found := re.match(r"\(?\s*(\w+)\s*=(?!=)", rest.text):
                self.assign(rest.group(found, 1), rest.literal(UNKNOWN))
        elif tests is not None:
            tests.append(self.formula(rest) if keyword == "elseif" else rest[:0])
            if keyword == "else" and len(sides := rest.split(_ASSIGNS)) == 2:
                self._assignment(sides[0], sides[1], strict)
        if len(self._blocks) > limits.NESTING:
            raise limits.too_deep(rest.span())

    def _assignment(self, left: Passage, right: Passage, strict: bool) -> None:
        if left.text[-1:] in tuple("+-*/"):
            right, left = left.join([left, "(", right, ")"]), left[:-1].strip()
        left = _without_structures(left)
        if (targets := elements(left)) is not None:
            dealt = right[5:-1].split(",") if right.text.startswith("deal(") else []
            values = [self.formula(value) for value in dealt] if len(dealt) == len(targets) else None
            for index, target in enumerate(targets):
                self.assign(target, values[index] if values else target.literal(UNKNOWN))
        elif found := ENTRY.fullmatch(left.text):
            self.lengths[found[1]] = max(self.lengths.get(found[1], 0), int(found[2]))
            self.assign(left.literal(f"{found[1]}({int(found[2])})"), self.formula(right))
        elif WORD.fullmatch(left.text):
            self.bind(left, right)
        elif strict:
            raise InputError(NOT_SUPPORTED.at(left.span(), what=left.text[:60]))
        elif found := WORD.match(left.text):
            self.bind(left.group(found), left.literal(UNKNOWN))

    def bind(self, name: Passage, right: Passage) -> None:
        if found := ANONYMOUS.match(right.text):
            self.assign(name, self.formula(right[found.end() :]), tuple(WORD.findall(found[1])))
        elif (entries := self.vector(right)) is not None and len(entries) != 1:
            self.lengths[name.text] = len(entries)
            for index, entry in enumerate(entries, 1):
                self.assign(name.literal(f"{name.text}({index})"), entry)
        else:
            self.lengths.pop(name.text, None)
            self.assign(name, entries[0] if entries else self.formula(right))

    def vector(self, code: Passage) -> list[Passage] | None:
        if found := re.fullmatch(r"zeros\(\s*(?:1\s*,\s*)?(\d{1,4})?.*\)", code.text):
            return [code.literal("0")] * int(found[1] or 0)
        name = re.sub(r"(?:\(:\)|\.?')$", "", _without_structures(code).text)
        if name in self.lengths:
            entries = (self.variables.get(f"{name}({index + 1})") for index in range(self.lengths[name]))
            return [entry.formula if entry else code.literal("0") for entry in entries]
        written = elements(code)
        return None if written is None else [self.formula(entry) for entry in written]

    def formula(self, code: Passage) -> Passage:
        """The code in the syntax of a formula, with entries of vectors written out."""
        code = _without_structures(code).sub(
            r"\.[*/^]|[~!]=|&&?|\|\|?|[~!]", lambda f: _OPERATORS.get(f[0]) or _OPERATORS[f[0][0]]
        )
        if "pi" not in self.variables and "pi" not in self.outside:
            code = code.sub(r"(?<![\w.])pi\b", PI)
        code = code.sub(r"\bsum\((\w+)\)", lambda found: self._sum(code, found))
        code = code.sub(ENTRY, lambda found: self._entry(code, found))
        limits.check_formula(len(code), code.span())
        return rewrite_calls(code, _CALLS)

    def _sum(self, code: Passage, found: re.Match[str]) -> Passage | str:
        entries = (f"{found[1]}({index + 1})" for index in range(self.lengths.get(found[1], 0)))
        return f"({' + '.join(entries)})" if self.lengths.get(found[1]) else code.group(found)

    def _entry(self, code: Passage, found: re.Match[str]) -> Passage | str:
        if known := self.variables.get(f"{found[1]}({int(found[2])})"):
            inner = known.formula
            return inner.text if WORD.fullmatch(inner.text) else code.join(["(", inner, ")"])
        return f"{found[1]}_{found[2]}" if found[1] in self.outside else code.group(found)

    def assign(self, name: Passage, formula: Passage, arguments: tuple[str, ...] = ()) -> None:
        if formula.text == name.text:
            return
        if name.text in self.states:
            raise InputError(NOT_SUPPORTED.at(name.span(), what=f"{name.text} = {formula.text[:60]}"))
        if None in self._blocks:
            formula = name.literal(UNKNOWN)
        elif self._blocks and (name.text in self.variables or name.text in self.outside):
            old = self.variables.get(name.text)
            otherwise = old.formula if old and old.formula.text != UNKNOWN else name
            formula = name.join(["if(", *self._condition(), ", ", formula, ", ", otherwise, ")"])
            limits.check_formula(len(formula), name.span())
        self.variables["\0"] = Assignment(name, formula, arguments)
        self.retire(name.text)
        self.variables[name.text] = self.variables.pop("\0")

    def written_out(self, name: str) -> Passage:
        code = self.variables[name].formula
        for _ in self.variables:
            code = code.sub(
                WORD, lambda found: f"({item.formula.text})" if (item := self.variables.get(found[0])) else found[0]
            )
            limits.check_formula(len(code), code.span())
        return code

    def _condition(self) -> list[Passage | str]:
        parts: list[Passage | str] = []
        for *failed, current in filter(None, self._blocks):
            for test, prefix in (*((test, "not ") for test in failed), (current, "")):
                parts += [" and " if parts else "", prefix, "(", test, ")"] if test else []
        return parts

    def retire(self, name: str) -> None:
        """Move a variable out of the way: whatever was computed from it keeps that value."""
        old = self.variables.pop(name, None)
        if (old is None and name not in self.outside) or not WORD.fullmatch(name):
            return
        self._reassignments += 1
        if self._reassignments > _REASSIGNMENTS:
            raise limits.too_large(msg("The count of variables assigned again"), _REASSIGNMENTS)
        new = next(
            f"{name}_{index}"
            for index in self._versions.setdefault(name, count())
            if name_key(f"{name}_{index}") not in self._keys
        )
        self._keys.add(name_key(new))
        pattern = re.compile(rf"(?<![\w.]){name}\b")
        for key, item in self.variables.items():
            if name in item.formula.text and name not in item.arguments:
                self.variables[key] = replace(item, formula=item.formula.sub(pattern, new))
        self._blocks = [tests and [test.sub(pattern, new) for test in tests] for tests in self._blocks]
        if old:
            self.variables[new] = replace(old, name=old.name.literal(new))


def _without_structures(code: Passage) -> Passage:
    """`p.beta` is `beta`."""
    return code.sub(r"(?<![\w.])(?:[^\W\d]\w*\.)+(?=[^\W\d])", "")
