"""What kind of statement a line is."""

from __future__ import annotations

import re
from collections.abc import Iterator

from epiproof.formats.epi.lines import Line
from epiproof.formats.syntax.draft import Arrow, Draft, Heading, Statement
from epiproof.formats.syntax.parser import NAME, parse
from epiproof.formats.syntax.passage import Passage
from epiproof.formats.units import without_unit
from epiproof.model.catalogue import language as errors
from epiproof.model.diagnostics import InputError
from epiproof.model.names import closest

_OF_TIME = r"(?:\s*\(\s*t\s*\))?"
_NAMED = rf"(?P<name>{NAME}){_OF_TIME}"
_DERIVATIVES = [
    re.compile(pattern)
    for pattern in (
        rf"\(?\s*\(?d\s*{_NAMED}\s*\)?\s*/\s*\(?\s*d\s*t\s*\)?\s*\)?{_OF_TIME}",
        rf"\(?\s*\(?d\s*[(\[]\s*{_NAMED}\s*[)\]]\s*\)?\s*/\s*\(?\s*d\s*t\s*\)?\s*\)?",
        rf"\(?\s*\(?d\)?\s*/\s*\(?d\s*t\)?\s*\)?\s*[(\[]?\s*{_NAMED}\s*[)\]]?",
        rf"d\s*{_NAMED}\s+d\s*t",
        rf"{_NAMED}\s*\^?\s*'{_OF_TIME}",
    )
]
_OTHER_DERIVATIVE = re.compile(
    r"''|\bd\s*\^|\bD(_\w+)?\s*\^|D_t|^\(?\(?d\s*\w+(\(.*\))?\)?\s*/\s*\(?d|\(\s*[tnk]\s*\+\s*1\s*\)"
)
_INITIAL = re.compile(rf"(?P<name>{NAME})\s*\(\s*(?:t\s*=\s*)?0\s*\)")
_ASSIGNED = re.compile(rf"(?P<name>{NAME})(?:\s*\((?P<arguments>\s*{NAME}\s*(?:,\s*{NAME}\s*)*)\))?")
_FLOW = re.compile(rf"(?:(?P<source>{NAME})|0|∅)?\s*--?>\s*(?:(?P<target>{NAME})|0|∅)?\s*(?::(?P<rate>.*))?")
_LABELLED = {"claim": r"claim(?:\s+in\s+(?P<label>[^:]+?))?", "when": r"when\s+(?P<label>[^:]+?)"} | {
    keyword: rf"{keyword}\s+(?P<label>[^:=]+?)" for keyword in ("scenario", "disease")
}
_PLAIN = ("title", "time", "parameters", "infected", "new infections", "report", "assume")
GROUP_HEADINGS = {keyword: rf"{keyword}(?P<label>)" for keyword in ("groups", "populations", "births", "shared")} | {
    "ageing": r"age?ing(?P<label>)",
    "contacts": r"contacts(?:\s+of\s+(?P<label>[^:]+?))?",
    "movement": r"movement(?:\s+(?P<label>[^:]+?))?",
    "by group": r"(?P<label>[^:=]+?)\s+by\s+group",
}
CONTROL_HEADINGS = {keyword: rf"{keyword}(?P<label>)" for keyword in ("control", "cost", "final cost")}
_HEADINGS = {keyword: rf"{keyword}(?P<label>)" for keyword in _PLAIN} | _LABELLED | GROUP_HEADINGS | CONTROL_HEADINGS
EQUALS = r":=|(?<![<>=!])=(?!=)"
NEXT_STATEMENT = r";|,(?=\s*[^\W\d][\w'/() ]{0,120}(?::?=|~))"
_CONNECTIVE = re.compile(r"(?i)^(?:where|with|and|dengan|dan|di ?mana)(?::?$|:? +(?=[^\W\d]|\())")
_LONGEST_HEAD = 250
# What papers print beside a system, and what is assumed anyway.
_REMARK = re.compile(rf"(?:t|{NAME}\(0\)(?:\s*=\s*{NAME})?)\s*>=?\s*0(?![.,]?\d)|t\s*∈")
_LOST_EXPONENT = re.compile(r"10-\d\d?|[\d.,]+\s*\*\s*10(?: ?[1-9]\d?| ?-\d\d?)")


def read_statement(line: Line, draft: Draft) -> None:
    if heading := _heading(line):
        if heading.keyword == "parameters":
            _declare(heading, draft)
        else:
            draft.headings.append(heading)
        return
    for code in parted(line.code):
        with draft.collecting():
            _read_formula(code, line.description, draft)


def parted(line: Passage) -> Iterator[Passage]:
    """The statements of one line, without the words that join them: `where a = 1 and (b, c) = (2, 3).`"""
    for part in line.split(rf"{NEXT_STATEMENT}|,? (?:and|dan) (?=(?:{NAME}(?:\([0t]\))?|\([\w(), ]{{1,200}}\)) ?=)"):
        code = without_closing_mark(part.sub(_CONNECTIVE, ""))
        sides = code.split(EQUALS) if code.text.startswith("(") else []
        if len(sides) == 2 and all(side.closing(0) == len(side) - 1 for side in sides):
            names, values = (
                side[1:-1].split(";" if ";" in side.text else ", " if ", " in side.text else ",") for side in sides
            )
            if len(names) == len(values) > 1:
                yield from (code.join([name, " = ", value]) for name, value in zip(names, values, strict=True))
                continue
        yield from [code] if code else []


def without_closing_mark(code: Passage) -> Passage:
    return code if code.text.endswith("...") else code[: len(code.text.rstrip(" ,;."))]


def _heading(line: Line) -> Heading | None:
    text = line.code.text
    if found := re.match(r"assume\s+(?![=:~(]\s*[^<>]*$)(?!:)", text):
        return Heading("assume", "", line.code[found.end() :], line.description)
    head, colon, rest = text.partition(":")
    if colon and not rest.startswith("=") and len(head) < _LONGEST_HEAD:
        for keyword, pattern in _HEADINGS.items():
            if found := re.fullmatch(pattern, head.strip(), re.IGNORECASE):
                body = line.code if keyword == "when" else line.code[len(head) + 1 :].strip()
                return Heading(keyword, found["label"] or "", body, line.description)
    return None


def _declare(heading: Heading, draft: Draft) -> None:
    items = heading.body.split(NEXT_STATEMENT if "=" in heading.body.text else r"[,;\s]+")
    for item in filter(None, map(without_closing_mark, items)):
        with draft.collecting():
            if re.fullmatch(NAME, item.text):
                description = heading.description if len(items) == 1 else ""
                draft.declared.append(Statement(item.text, item.span(), None, description))
            else:
                _read_formula(item, "", draft)


def _read_formula(code: Passage, description: str, draft: Draft) -> None:
    if _REMARK.match(code.text):
        return
    if "->" in code.text[:_LONGEST_HEAD]:
        draft.arrows.append(_arrow(code, draft))
    elif found := re.match(rf"({NAME})\s*~", code.text):
        formula = parse(code[found.end() :], draft.dialect)
        draft.distributions.append(Statement(found[1], code.group(found, 1).span(), formula, description))
    elif len(sides := code.split(EQUALS)) > 1 and len(sides[0]) < _LONGEST_HEAD:
        _read_equality(sides, description, draft)
    else:
        raise _not_understood(code)


def derivative_of(head: str) -> re.Match[str] | None:
    return next(filter(None, (pattern.fullmatch(head) for pattern in _DERIVATIVES)), None)


def is_other_derivative(head: str) -> bool:
    return bool(_OTHER_DERIVATIVE.search(head))


def is_left_side(head: str) -> bool:
    return bool(derivative_of(head) or _INITIAL.fullmatch(head) or _ASSIGNED.fullmatch(head))


def _read_equality(sides: list[Passage], description: str, draft: Draft) -> None:
    """In a chain the first formula counts, and the rest restate it; but `a = b = 0.5` gives two values."""
    head, right = sides[0], sides[1]
    if (
        head.text in ("i", "j", "k")
        and re.match(r"[01]\s*,\s*(?:[12]\b|\.\.)", right.text)
        and any(s.name.endswith(f"_{head.text}") for s in draft.equations)
    ):
        raise InputError(errors.OPEN_SUM.at(head.span()))
    if found := derivative_of(head.text):
        statements = draft.equations
    elif found := _INITIAL.fullmatch(head.text):
        statements = draft.initials
    elif found := _ASSIGNED.fullmatch(head.text):
        statements = draft.assignments
    elif ":" in head.text:
        raise _not_understood(head)
    elif is_other_derivative(head.text):
        raise InputError(errors.NOT_FIRST_ORDER.at(head.span(), text=head.text))
    else:
        raise InputError(errors.BAD_LEFT_SIDE.at(head.span(), text=head.text))
    if statements is draft.equations:
        if len(sides) > 2 and (derivative_of(right.text) or re.fullmatch(r"\w+\([\w, ]+\)", right.text)):
            right = sides[2]
        for later in sides[2:-1]:
            if not derivative_of(later.text) and re.search(r"'|/\s*\(?d\s*t\b", later.text):
                raise InputError(errors.DERIVATIVE_ON_RIGHT.at(later.span()))
    elif len(sides) > 2 and (_INITIAL.fullmatch(right.text) or re.fullmatch(NAME, right.text)):
        if len(sides) > 50 or re.search(r"\d\s+[^\W\d]", sides[-2].text):
            raise _not_understood(sides[-2])
        _read_equality(sides[1:], description, draft)
        right = sides[-1]
    elif len(sides) > 2 and re.fullmatch(rf"[\d.,/]+\s+{NAME}(\(0\))?", right.text):
        raise _not_understood(right)
    if statements is not draft.equations:
        right = right[: len(without_unit(right.text, right.source.text)[0])]
        if _LOST_EXPONENT.fullmatch(right.text.strip()) and "*" not in right.as_written():
            raise InputError(errors.LOST_EXPONENT.at(right.span(), text=right.as_written()))
    arguments = tuple(re.findall(NAME, found.groupdict().get("arguments") or ""))
    span = head.group(found, "name").span()
    restated = sides[-1] if statements is draft.equations and sides[-1] is not right else None
    statements.append(Statement(found["name"], span, draft.formula(right), description, arguments, restated))


def _arrow(code: Passage, draft: Draft) -> Arrow:
    found = _FLOW.fullmatch(code.text)
    if not found or found["rate"] is None or found["source"] == found["target"]:
        raise InputError(errors.BAD_FLOW.at(code.span()))
    source, target = (
        Statement(found[end], code.group(found, end).span()) if found[end] else None for end in ("source", "target")
    )
    return Arrow(source, target, parse(code.group(found, "rate").strip(), draft.dialect))


def _not_understood(code: Passage) -> InputError:
    found = re.match(r"([^\W\d]+)[^:=]{0,40}:|([^\W\d]+) ", code.text)
    if found and (keyword := closest(found[1] or found[2], _HEADINGS)):
        return InputError(errors.UNKNOWN_KEYWORD.at(code.span(), suggestion=keyword))
    return InputError(errors.NOT_A_STATEMENT.at(code.span()))
