"""Numerals, with a decimal point or a decimal comma, as exact fractions."""

from __future__ import annotations

import re
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

from epiproof.formats import limits
from epiproof.model.catalogue.language import AMBIGUOUS_NUMBER, BAD_NUMBER
from epiproof.model.diagnostics import InputError, Span

_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(
    r"(?P<whole>[1-9]\d{0,2}(?P<mark>[., ])\d{3}(?:(?P=mark)\d{3})*)(?:(?!(?P=mark))[.,](?P<rest>\d+))?"
)
_DECIMAL = re.compile(r"(?P<whole>\d*)(?:[.,](?P<rest>\d*))?")


@dataclass(frozen=True)
class Style:
    """The decimal marks that a file uses beyond doubt."""

    points: bool = False
    commas: bool = False

    @classmethod
    def of(cls, text: str) -> Style:
        numerals = re.findall(r"(?<![\w.,])\d+[.,]\d+(?![.,]?\d)", text)
        certain = "".join(numeral for numeral in numerals if not _THOUSANDS.fullmatch(numeral))
        return cls("." in certain, "," in certain)


@dataclass(frozen=True)
class Numeral:
    value: Fraction
    unit: Fraction  # of the last digit; 0 for a whole number, which is exact


@lru_cache(maxsize=4096)
def plain_numeral(text: str) -> Numeral | None:
    """The commonest numerals, which no style can put in doubt: `12` and `0.57`."""
    if len(text) > 30 or not (text.isdigit() or (text.startswith("0.") and text[2:].isdigit())):
        return None
    scale = 10 ** len(text.partition(".")[2])
    return Numeral(Fraction(int(text.replace(".", "")), scale), Fraction(int(scale > 1), scale))


def read_numeral(text: str, style: Style, span: Span | None = None) -> Numeral:
    """Read `0.5`, `0,5`, `1e-05`, `1,250,000.5` or `1 000`, and refuse what could be either of two numbers."""
    digits, _, exponent = text.lower().partition("e")
    if len(text) > limits.DIGITS or abs(int(exponent or 0)) > limits.DIGITS:
        raise limits.too_many_digits(span)
    if _THOUSANDS.fullmatch(digits):
        if not exponent and _in_doubt(digits, style):
            whole, decimal = re.sub("[.,]", "", digits), digits.replace(",", ".")
            clear = f"{decimal}0" if style.commas else decimal
            raise InputError(AMBIGUOUS_NUMBER.at(span, text=text, whole=whole, decimal=clear))
        match = _DECIMAL.fullmatch(digits)
    else:
        match = _GROUPED.fullmatch(digits) or _DECIMAL.fullmatch(digits)
    if not match or not digits.strip(".,"):
        raise InputError(BAD_NUMBER.at(span, text=text))
    rest = match["rest"] or ""
    unit = Fraction(10) ** (int(exponent or 0) - len(rest))
    return Numeral(int(re.sub(r"\D", "", match["whole"]) + rest) * unit, unit if rest else Fraction(0))


def _in_doubt(digits: str, style: Style) -> bool:
    if "." in digits:
        return style.commas
    return not style.commas or style.points or digits.endswith("000")
