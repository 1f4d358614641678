"""Reading `.epi` text."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterable

from sympy import Expr, Symbol

from epiproof.formats.controls import declare_controls
from epiproof.formats.epi.headings import read_headings
from epiproof.formats.epi.lines import LATEX_SIGN, VERBATIM, Line, physical_lines, statements
from epiproof.formats.epi.statements import read_statement
from epiproof.formats.syntax.build import build
from epiproof.formats.syntax.draft import Draft
from epiproof.formats.syntax.numbers import Style
from epiproof.formats.syntax.parser import Dialect, parse
from epiproof.formats.syntax.passage import Source
from epiproof.formats.syntax.resolver import Resolver
from epiproof.formats.syntax.scope import Scope
from epiproof.formats.syntax.typography import plain_text
from epiproof.model.diagnostics import InputError
from epiproof.model.model import Model
from epiproof.model.names import GREEK, name_key

_PRIMED = rf"((?:[α-ω]|(?<![a-z])(?:{'|'.join(name for name in GREEK if name.islower())}))(?:_?\d+)?)'(?!')"


def read_epi(source: Source, draft: Draft) -> Model:
    draft.single_letters = bool(re.search("[\U0001d434-\U0001d467]", source.text))
    lines = list(physical_lines(source.whole()))
    if any(LATEX_SIGN.search(line.code.text) for line in lines if not VERBATIM.match(line.code.text)):
        from epiproof.formats.latex.pasted import pasted_lines

        lines = pasted_lines(source, draft)
    if lowered := set(unicodedata.normalize("NFKC", "".join(re.findall("[ₐ-ₜᵢ-ᵥⱼ]", source.text)))):
        lines = _rewritten(
            lines, rf"\b([^\W_]+)_(?=[{''.join(lowered)}]+\b)", lambda found: name_key(found[1])
        )  # βₕ is β_h
    return read_lines(list(statements(_with_primed_names(lines), draft.diagnostics)), draft)


def _with_primed_names(lines: list[Line]) -> list[Line]:
    """β' is a second parameter where β is no compartment: it is set to a number, or never stands on the left."""
    text = "\n".join(line.code.text for line in lines if not VERBATIM.match(line.code.text))
    for letter in dict.fromkeys(re.findall(_PRIMED, text)):
        name = rf"(?<![a-z]){letter}'"
        has_equation = re.search(
            rf"{name}(?:\(t\))? *=(?! *[\d.,/]+ *(?:;|$))|d ?{letter}\b ?/|\b{letter} ?\([t0]\)", text, re.MULTILINE
        )
        lines = lines if has_equation else _rewritten(lines, name, f"{letter}_prime ")
    return lines


def _rewritten(lines: list[Line], pattern: str, new: str | Callable[[re.Match[str]], str]) -> list[Line]:
    return [
        line if VERBATIM.match(line.code.text) else Line(line.code.sub(pattern, new), line.description)
        for line in lines
    ]


def read_lines(lines: list[Line], draft: Draft) -> Model:
    heads = [line.code.text[:100].partition("=")[0] for line in lines]
    if any(re.search(r"/\s*\(?d\s*(?:τ|tau\b)", head) for head in heads) and not any(
        re.search(r"/\s*\(?d\s*t\b", head) for head in heads
    ):
        lines = _rewritten(lines, r"τ(?![\d_])|\btau\b", "t")  # rescaled time
    # Only values tell the decimal mark: in `max(0,1)` the comma is something else.
    values = (re.sub(r"\([^()]*\)", "", line.code.text) for line in lines if not line.code.text.startswith("title"))
    draft.dialect = Dialect(Style.of("\n".join(values)))
    for line in lines:
        read_statement(line, draft)
    declare_controls(draft)
    if any(heading.keyword == "by group" for heading in draft.headings):
        from epiproof.formats.groups import declare_by_group

        declare_by_group(draft)
    return build(draft, read_headings)


def parse_expression(text: str, model: Model, *, extra: Iterable[Symbol | str] = ()) -> Expr:
    """A formula in the names of `model`, `t` and the `extra` names, such as R0."""
    symbols = [
        *model.states,
        *(parameter.symbol for parameter in model.parameters),
        *(definition.symbol for definition in model.definitions),
        *(Symbol(name) if isinstance(name, str) else name for name in extra),
    ]
    resolver = Resolver(Scope(), {name_key(state.name) for state in model.states})
    for symbol in symbols:
        resolver.scope.declare(symbol.name)
        resolver.scope.symbol(symbol.name)
    expression = resolver.expression(parse(plain_text(Source(text).whole()), Dialect()))
    if errors := [remark for remark in resolver.remarks.values() if remark.severity == "error"]:
        raise InputError(errors)
    return expression
