"""The differential equations, initial values and parameters in a Maple script, which is never run."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace

from epiproof.formats import limits
from epiproof.formats.epi.headings import read_headings
from epiproof.formats.syntax.build import build
from epiproof.formats.syntax.draft import Draft, Heading
from epiproof.formats.syntax.parser import CODE
from epiproof.formats.syntax.passage import Passage, Source
from epiproof.formats.syntax.scripts import PI, SIGN, WORD, Assignment, Rewrite, needed, rewrite_calls
from epiproof.formats.syntax.systems import chosen_system, distinct
from epiproof.formats.syntax.typography import plain_text
from epiproof.model.catalogue.formats import REASSIGNED
from epiproof.model.catalogue.language import BAD_LEFT_SIDE, NOT_FIRST_ORDER, UNBALANCED
from epiproof.model.diagnostics import InputError
from epiproof.model.model import Model

_NAME = r"[^\W\d]\w*"
_DERIVATIVE = re.compile(
    rf"\(?\s*(?:[dD]iff\(\s*({_NAME})\(\w+\)\s*,\s*(\w+)\s*\)|\(?D\(({_NAME})\)\)?\((\w+)\))\s*\)?"
)
_INITIAL = re.compile(rf"({_NAME})\(\s*0\.?0?\s*\)")
_FUNCTION = re.compile(rf"\(?\s*({_NAME}(?:\s*,\s*{_NAME})*)\s*\)?\s*->")
_EQUALS = r"(?<![<>:])=(?!>)"
_HOLDS_VALUES = r"subs|eval|assign|dsolve|op|DEplot"
_NOT_CODE = re.compile(r'"[^"\n]*"|#[^\n]*|\(\*.*?(?:\*\)|\Z)|^[ \t]*>|\\\n|^```\w*', re.DOTALL | re.MULTILINE)


def _piecewise(arguments: list[Passage]) -> list[Passage | str]:
    parts: list[Passage | str] = []
    for condition, value in zip(arguments[::2], arguments[1::2], strict=False):
        parts += ["if(", condition, ", ", value, ", "]
    return [*parts, arguments[-1] if len(arguments) % 2 else "0", ")" * (len(arguments) // 2)]


_CALLS: dict[str, Rewrite] = {
    "piecewise": _piecewise,
    "ifelse": "if(#1, #2, #3)",
    "Heaviside": "if((#1) >= 0, 1, 0)",
    "signum": SIGN,
    "evalf": "#1",
    **{f"arc{name}": f"a{name}(#1)" for name in ("sin", "cos", "tan")},
}


def read_maple(source: Source, draft: Draft) -> Model:
    draft.dialect, draft.inference = CODE, "always"
    text = (
        plain_text(source.whole().sub(_NOT_CODE, " ").sub(r"&(\w+);", lambda found: found[1]))
        .sub(r"`", "")
        .sub(r"(?<=\w)(?:__|\[(\w+)\])", _subscript)
    )
    script = _Script(draft)
    for statement in text.split(r";|(?<!:):(?![=:-])", anywhere=True):
        with draft.collecting():
            script.read(statement)
    draft.raise_errors()
    systems = distinct(script.systems or script.by_names(), _fingerprint)
    places = [(next(iter(system.values())).name.span(), list(system)) for system in systems]
    script.fill(systems[chosen_system(places, draft)])
    return build(draft, read_headings)


def _subscript(found: re.Match[str]) -> str:
    return f"_{found[1] or ''}"


def _fingerprint(system: dict[str, Assignment]) -> frozenset[str]:
    return frozenset(re.sub(r"\s", "", f"{name}={equation.formula.text}") for name, equation in system.items())


class _Script:
    def __init__(self, draft: Draft) -> None:
        self.draft, self.time = draft, "t"
        self.systems: list[dict[str, Assignment]] = []
        self.values: dict[str, list[Assignment]] = {}
        self.horizon: Passage | None = None

    def read(self, statement: Passage) -> None:
        if not self.horizon and (found := re.search(r"\b(?:range|t)\s*=\s*0\s*\.\.\s*([\w.]+)", statement.text)):
            self.horizon = statement.group(found, 1)
        *names, right = statement.split(":=", anywhere=True)
        if len(names) == 1 and not re.search(_EQUALS, re.sub(r"(?:piecewise|ifelse)\(.*", "", right.text, flags=re.S)):
            lefts, rights = names[0].sub(r"^(?:local|global)\s+", "").split(","), right.split(",")
            for left, value in zip(lefts, rights, strict=True) if len(lefts) == len(rights) else ():
                self.assign(left, value)
        else:
            for left, value in self.equalities(right, 0):
                self.equate(left, value)

    def assign(self, left: Passage, value: Passage) -> None:
        if found := re.fullmatch(rf"({_NAME})(?:\(([\w\s,]+)\))?", left.text):
            arrow = _FUNCTION.match(value.text)
            arguments = tuple(WORD.findall(arrow[1] if arrow else found[2] or ""))
            name = left.group(found, 1)
            key = f"{name.text}(0)" if _INITIAL.fullmatch(left.text) else name.text
            if not re.fullmatch(rf"'{_NAME}'", value.text):
                self.values.setdefault(key, []).append(
                    Assignment(name, value[arrow.end() if arrow else 0 :], arguments)
                )

    def equalities(self, code: Passage, depth: int) -> Iterator[tuple[Passage, Passage]]:
        """Those at the top, in lists and sets, and among the arguments of the commands that take a model."""
        if depth > limits.NESTING:
            raise limits.too_deep(code.span())
        for item in code.split(r",|\bunion\b"):
            if len(sides := item.split(_EQUALS)) == 2:
                yield sides[0], sides[1]
            elif found := re.match(rf"[\[{{]|(?:{_HOLDS_VALUES})?\s*\(", item.text):
                if (end := item.closing(found.end() - 1)) is None:
                    raise InputError(UNBALANCED.at(item.span(found.end() - 1, found.end()), bracket=found[0][-1]))
                yield from self.equalities(item[found.end() : end], depth + 1)

    def equate(self, left: Passage, right: Passage) -> None:
        if found := _DERIVATIVE.fullmatch(left.text):
            name, self.time = left.group(found, 1 if found[1] else 3), found[2] or found[4]
            if not self.systems or name.text in self.systems[-1]:
                self.systems.append({})
            self.systems[-1][name.text] = Assignment(name, right)
        elif re.match(r"fracdiff|[dD]iff\([^()]*\([^()]*\)\s*,\s*\w+\s*[$,]|\(D@@|[dD]iff\(\w+\(\w+\s*,", left.text):
            raise InputError(NOT_FIRST_ORDER.at(left.span(), text=left.text))
        elif re.search(r"\b[dD]iff\(\w+\(t\)", f"{left.text} {right.text}"):
            raise InputError(BAD_LEFT_SIDE.at(left.span(), text=left.text[:60]))
        elif _INITIAL.fullmatch(left.text) or (re.fullmatch(_NAME, left.text) and ".." not in right.text):
            self.assign(left, right)

    def by_names(self) -> list[dict[str, Assignment]]:
        """A script for equilibria may have no `diff`, only right sides named `dS` or `dSdt`."""
        named = [(re.fullmatch(r"d_?(\w+?)(?:_?dt)?", name), given[0]) for name, given in self.values.items()]
        words = {word for found, given in named if found for word in WORD.findall(given.formula.text)}
        system = {
            found[1]: replace(given, name=given.name.group(found, 1))
            for found, given in named
            if found and found[0] not in words and words.intersection(WORD.findall(given.formula.text))
        }
        return [system] if words & system.keys() else []

    def fill(self, system: dict[str, Assignment]) -> None:
        draft = self.draft
        first = {name: given[0] for name, given in self.values.items() if name not in system}
        equations = [self.translated(self.inlined(equation, first)) for equation in system.values()]
        initials = [self.translated(first[f"{name}(0)"]) for name in system if f"{name}(0)" in first]
        used = needed([item.formula for item in (*equations, *initials)], first)
        draft.equations += [equation.statement(draft) for equation in equations]
        draft.initials += [initial.statement(draft) for initial in initials]
        draft.assignments += [self.translated(assignment).statement(draft) for assignment in used]
        for name in (*(assignment.name.text for assignment in used), *(f"{name}(0)" for name in system)):
            given = self.values.get(name, [])
            if other := next((item for item in given if item.formula.text != given[0].formula.text), None):
                draft.diagnostics.append(
                    REASSIGNED.at(other.name.span(), name=name, line=str(given[0].name.span().line))
                )
        horizon = first[self.horizon.text].formula if self.horizon and self.horizon.text in first else self.horizon
        if horizon and re.fullmatch(r"[\d.]*[1-9][\d.]*", horizon.text):
            draft.headings.append(Heading("time", "", horizon))

    def inlined(self, equation: Assignment, values: dict[str, Assignment]) -> Assignment:
        """`diff(S(t), t) = f1` has the terms of f1."""
        named = values.get(equation.formula.text)
        return replace(equation, formula=named.formula) if named and not named.arguments else equation

    def translated(self, assignment: Assignment) -> Assignment:
        words = {"Pi": PI, self.time: "t"}
        code = assignment.formula.sub(WORD, lambda found: words.get(found[0]) or assignment.formula.group(found))
        arguments = tuple(words.get(name, name) for name in assignment.arguments)
        return replace(assignment, formula=rewrite_calls(code.sub("<>", "!="), _CALLS).strip(), arguments=arguments)
