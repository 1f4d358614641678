"""A LaTeX document with the equations and a table of values, in names that read back unchanged."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import ClassVar

from sympy import Add, Basic, Expr, Piecewise, Symbol

from epiproof.formats.syntax.arithmetic import FUNCTIONS
from epiproof.formats.writers.names import in_ascii, legal_names, one_line, working_definitions
from epiproof.formats.writers.printer import ATOM, POWER, PRODUCT, Printer
from epiproof.model.catalogue.formats import CANNOT_EXPRESS
from epiproof.model.diagnostics import InputError
from epiproof.model.model import Model
from epiproof.model.names import GREEK, SPELT, name_key

_COMMANDS = {name for name in GREEK if name.islower() and name != "omicron"} | {
    SPELT[letter] for letter in "ΓΔΘΛΞΠΣΥΦΨΩ"
}
_ESCAPES = {"\\": r"\textbackslash{}", "^": r"\^{}", "~": r"\~{}", "<": "$<$", ">": "$>$", "|": "$|$"}
_ROW_LENGTH = 60


class _Latex(Printer):
    language, times, pi = "LaTeX", " ", r"\arccos(-1)"
    plain_pi = r"\pi"
    relations: ClassVar = {"<=": r"\le", ">=": r"\ge", "!=": r"\ne", "==": "="}
    connectives: ClassVar = {"And": r" \land ", "Or": r" \lor ", "Not": r"\lnot "}

    def name(self, symbol: Symbol) -> str:
        name = super().name(symbol)
        found = re.fullmatch(r"([A-Za-z]+)(?:_?(\d+)|_([A-Za-z0-9]+))?", name)
        base, index = (found[1], found[2] or found[3]) if found else (name.replace("_", r"\_"), None)
        letter = rf"\{base}" if base in _COMMANDS else base if len(base) == 1 else rf"\mathit{{{base}}}"
        return f"{letter}_{{{index}}}" if index else letter

    def bracket(self, text: str) -> str:
        return rf"\left({text}\right)" if r"\frac" in text else f"({text})"

    def numeral(self, digits: str) -> tuple[str, int]:
        mantissa, _, exponent = digits.partition("e")
        return (rf"{mantissa} \times 10^{{{exponent}}}", PRODUCT) if exponent else (digits, ATOM)

    def factors(self, factors: list[Expr]) -> str:
        first, *rest = (self.show(factor, POWER) for factor in factors)
        return first + "".join((r" \cdot " if re.match(r"\d|\(t\b", text) else " ") + text for text in rest)

    def fraction(self, above: list[Expr], below: list[Expr]) -> str:
        top, bottom = (self.show(part[0]) if len(part) == 1 else self.factors(part) for part in (above, below))
        return rf"\frac{{{top}}}{{{bottom}}}"

    def power(self, base: Expr, exponent: Expr) -> str:
        # Without the bracket, a letter raised to a letter could be a name with a label.
        labelled = base.is_Symbol and base not in self.order and exponent.is_Symbol
        return f"{self.bracket(self.show(base)) if labelled else self.show(base, ATOM)}^{{{self.show(exponent)}}}"

    def call(self, name: str, arguments: Iterable[Basic]) -> str:
        inner = ", ".join(map(self.show, arguments))
        if name == "sqrt":
            return rf"\sqrt{{{inner}}}"
        if name in ("abs", "floor", "ceil"):
            return r"\l{0} {1} \r{0}".format(name.replace("abs", "vert"), inner)
        return ("\\arc" + name[1:] if name in ("asin", "acos", "atan") else "\\" + name) + self.bracket(inner)

    def cases(self, expression: Piecewise) -> str:
        *branches, last = expression.args
        if any(part.has(Piecewise) for piece in expression.args for part in piece.args):
            return super().cases(expression)
        rows = [rf"{self.show(value)} & \text{{if }} {self.condition(condition)}" for value, condition in branches]
        body = r" \\ ".join([*rows, rf"{self.show(last.expr)} & \text{{otherwise}}"])
        return rf"\left(\begin{{cases}} {body} \end{{cases}}\right)"

    def choice(self, condition: str, value: str, otherwise: str) -> str:
        return rf"\operatorname{{if}}({condition}, {value}, {otherwise})"


def write_latex(model: Model) -> str:
    if model.events:
        raise InputError(CANNOT_EXPRESS.at(model.events[0].span, what="event", format="LaTeX"))
    printer = _Latex(model, legal_names(model, ["t", "and", "or", "not", *FUNCTIONS], spell=_spelling, key=name_key))
    rows = [
        _row(rf"\frac{{d{printer.name(c.symbol)}}}{{dt}}", [term.expression for term in c.terms], printer)
        for c in model.compartments
    ]
    for definition in working_definitions(model):
        parts = (
            sorted(definition.expression.args, key=printer.place_in_sum)
            if definition.expression.is_Add
            else [definition.expression]
        )
        rows.append(_row(printer.name(definition.symbol), parts, printer))
    values = [(printer.name(p.symbol), p.value, p.description) for p in model.parameters]
    start = model.initial_state or {}
    values += [(f"{printer.name(c.symbol)}(0)", start[c.symbol], c.description) for c in model.compartments if start]
    rows += [
        _row(name, list(Add.make_args(value)), printer)
        for name, value, _ in values
        if value is not None and not value.is_Rational
    ]
    lines = [
        r"\documentclass{article}",
        r"\usepackage{amsmath,longtable}",
        r"\allowdisplaybreaks",
        *([rf"\title{{{_text(model.title)}}}\author{{}}\date{{}}"] if model.title else []),
        r"\begin{document}",
        *([r"\maketitle"] if model.title else []),
        r"\begin{align*}",
        " \\\\\n".join(rows),
        r"\end{align*}",
        *_table([row for row in values if row[1] is None or row[1].is_Rational], printer),
        r"\end{document}",
    ]
    return "\n".join(lines) + "\n"


def _spelling(name: str) -> str:
    """What follows a Greek letter is its subscript: `βh` is set as `beta_h`."""
    return in_ascii(re.sub(r"^([Α-ω])(?=[A-Za-z])", r"\1_", name))


def _row(left: str, terms: list[Expr], printer: _Latex) -> str:
    lines, length = [""], 0
    for summand in printer.summands(terms) or ["0"]:
        width = len(
            re.sub(
                r"\\(?:mathit|frac|left|right)|[{}_^]",
                "",
                re.sub(r"\\(?!mathit|frac|left|right)[a-zA-Z]+", "x", summand),
            )
        )
        if length and length + width > _ROW_LENGTH:
            lines, length = [*lines, ""], 0
        lines[-1], length = f"{lines[-1]} {summand}", length + width
    return f"  {left} &=" + " \\\\\n    &\\quad".join(lines)


def _table(rows: list[tuple[str, Expr | None, str]], printer: _Latex) -> Iterator[str]:
    if any(value is not None for _, value, _ in rows):
        yield r"\begin{longtable}{llp{7cm}}"
        yield r"  Symbol & Value & Description \\ \hline"
        for name, value, description in rows:
            shown = (
                "--" if value is None else re.sub(r"^(-?)\\frac\{(\d+)\}\{(\d+)\}$", r"\1\2/\3", printer.show(value))
            )
            yield rf"  ${name}$ & {shown if value is None else f'${shown}$'} & {_text(description)} \\"
        yield r"\end{longtable}"


def _text(text: str) -> str:
    """Words that pdfLaTeX can set, and that can never be a command."""

    def escaped(letter: str) -> str:
        if SPELT.get(letter) in _COMMANDS:
            return rf"$\{SPELT[letter]}$"
        if letter in "#$%&_{}":
            return "\\" + letter
        return (
            _ESCAPES.get(letter)
            or {"−": "-", "–": "--", "’": "'"}.get(letter)
            or (letter if letter.isascii() or ("À" <= letter <= "ÿ" and letter not in "ÐðÞþ") else "?")
        )

    return "".join(map(escaped, one_line(text)))
