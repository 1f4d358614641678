"""What a cell holds."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from datetime import date

from sympy import Expr, Rational

from epiproof.formats.latex.mathematics import from_latex
from epiproof.formats.syntax.numbers import Style, read_numeral
from epiproof.formats.syntax.parser import Dialect, parse
from epiproof.formats.syntax.passage import Source
from epiproof.formats.syntax.resolver import Resolver
from epiproof.formats.syntax.scope import Scope
from epiproof.formats.syntax.typography import plain_text
from epiproof.formats.units import without_unit
from epiproof.model.catalogue import language
from epiproof.model.catalogue.tables import BAD_CELL, RANGE_IN_CELL
from epiproof.model.diagnostics import InputError, Span

_GAPS = {"", "-", "--", "–", "—", ".", "?", "na", "n/a", "n.a.", "nan", "null", "none", "#n/a"}
_PLAIN_NUMBER = re.compile(r"[0-9]+(?:[.,][0-9]+)?(?:[eE][-+]?[0-9]+)?")
_RANGE = re.compile(r"(?<![eE])(?<=[\d%])\s*(?:-+|~|to|s\.?d\.?|sampai|hingga|±)\s*[\d.]|^[\[(][^()]*(?:;|, )")
_LONGEST = 500


@dataclass(frozen=True, slots=True)
class Cell:
    text: str
    span: Span
    exact: bool = False  # a workbook stored it as a number, so its point is a decimal point
    day: date | None = None  # a workbook stored it as a date


def as_typed(text: str) -> str:
    """The text of a cell without LaTeX or typography: `$\\beta_{1}$` gives `beta_1`."""
    if text.isascii() and not re.search(r"[\\${^]", text):
        return text
    passage = plain_text(Source(text[:_LONGEST]).whole())
    try:
        return " ".join(from_latex(passage, strict=False).text.split())
    except InputError:
        return passage.text


def is_blank(cell: Cell) -> bool:
    return cell.text.lower() in _GAPS


def is_numeric(cell: Cell) -> bool:
    """Whether it is meant as one number. `0-4` and `75+` are labels."""
    if cell.exact or _PLAIN_NUMBER.fullmatch(cell.text):
        return True
    text = without_unit(as_typed(cell.text))[0].strip()
    numeric = re.fullmatch(r"[-+(]*\.?\d[\d\s.,*/^()eEx%+-]*", text) and not text.endswith(("+", "-"))
    return bool(numeric) and not _RANGE.search(text) and cell.day is None


def exact_number(cell: Cell, style: Style) -> Expr | None:
    if is_blank(cell):
        return None
    if _PLAIN_NUMBER.fullmatch(cell.text):
        value = read_numeral(cell.text, Style() if cell.exact else style, cell.span).value
        return Rational(value.numerator, value.denominator)
    text = without_unit(as_typed(cell.text))[0]
    if cell.day is None and _RANGE.search(text) and not re.search(r"\(1\s*-", text):
        raise InputError(RANGE_IN_CELL.at(cell.span, text=cell.text))
    resolver = Resolver(Scope())
    try:
        passage = Source(re.sub(r"(?<=[\d)])\s*[xX]\s*(?=[\d(])", "*", text)).whole()
        number = resolver.expression(parse(passage, Dialect(Style() if cell.exact else style)))
    except InputError as error:
        first = error.diagnostics[0]
        if first.code in (language.AMBIGUOUS_NUMBER.code, language.TOO_LARGE.code):
            raise InputError(replace(first, span=cell.span)) from None
        number = None
    # `0.5 (2)` and `0.5 [12]` cite a source; they are not products.
    cites = re.search(r"[\d)%]\s*[(\[]", text)
    if number is None or not number.is_number or cell.day is not None or cites or len(cell.text) > _LONGEST:
        raise InputError(BAD_CELL.at(cell.span, text=cell.text[:60]))
    return number
