"""A formula as a tree. Names are not looked up yet, so `f(x)` may still be a call or a product."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, Literal

from epiproof.formats import limits
from epiproof.formats.syntax.numbers import Numeral, Style, plain_numeral, read_numeral
from epiproof.formats.syntax.passage import CLOSING, OPENING, Passage
from epiproof.model.catalogue import language as errors
from epiproof.model.diagnostics import InputError, Span
from epiproof.text.messages import msg

NAME = r"[^\W\d_]\w*"
RELATIONS = ("<", "<=", ">", ">=", "=", "==", "!=")
_CONNECTIVES = ("and", "or", "not")
_AFTER_DOT = re.compile(r" ?[^\W\d]| ?\(")
_OPENING = frozenset(OPENING)
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+(?:\.[0-9]+)*(?:\.(?![.\w]))?|\.[0-9]+)(?:\.?[eE][-+]?[0-9]+)?)"
    rf"|(?P<word>R_?0\[[\w-]+\]|{NAME})"
    r"|\*\*|[<>=!]=|\.\.\.|\S"
)

Kind = Literal["number", "word", "apply", "bracket", "sum", "product", "power", "compare", "logic"]


@dataclass(slots=True)
class Node:
    """`value` is a numeral, a word, a connective, or the operators that stand before the children.

    In a product, " " and "" are juxtaposition with and without a space. An `apply` has a word and a bracket.
    """

    kind: Kind
    value: Any
    children: tuple[Node, ...]
    passage: Passage
    start: int
    end: int

    @property
    def span(self) -> Span:
        return self.passage.span(self.start, self.end)

    @property
    def text(self) -> str:
        return self.passage.text[self.start : self.end]

    def walk(self) -> Iterator[Node]:
        """Every node, in the order of the text."""
        waiting = [self]
        while waiting:
            node = waiting.pop()
            yield node
            waiting += node.children[::-1]


@dataclass(frozen=True)
class Dialect:
    style: Style = field(default_factory=Style)
    printed: bool = True  # as on paper: juxtaposition multiplies, and a comma may be a decimal mark


CODE = Dialect(printed=False)


def parse(passage: Passage, dialect: Dialect) -> Node:
    parser = _Parser(passage, dialect)
    node = parser.formula()
    if parser.text:
        raise parser.unexpected()
    return node


class _Parser:
    def __init__(self, passage: Passage, dialect: Dialect) -> None:
        self.passage, self.dialect = passage, dialect
        self.tokens = _TOKEN.finditer(passage.text)
        self.depth = self.start = self.end = self.previous_end = 0
        self.text, self.kind = "", ""
        self.in_list = False
        self.advance()

    def advance(self) -> str:
        taken, self.previous_end = self.text, self.end
        if match := next(self.tokens, None):
            self.text, self.start, self.end = match[0], match.start(), match.end()
            self.kind = "sign" if self.text in _CONNECTIVES else match.lastgroup or "sign"
        else:
            self.text, self.kind, self.start = "", "end", self.end
        return taken

    def node(self, kind: Kind, value: Any, children: list[Node], start: int) -> Node:
        return Node(kind, value, tuple(children), self.passage, start, self.previous_end)

    def unexpected(self) -> InputError:
        span = self.passage.span(self.start, self.end)
        if not self.text:
            return InputError(errors.UNFINISHED.at(span))
        if self.text in CLOSING:
            return InputError(errors.UNBALANCED.at(span, bracket=self.text))
        if self.text in ("...", "⋯", "∑", "∫"):
            return InputError(errors.OPEN_SUM.at(span))
        if self.text == "'":
            return InputError(errors.DERIVATIVE_ON_RIGHT.at(span))
        return InputError(errors.UNEXPECTED.at(span, text=self.text))

    def nested(self, rule: Callable[[], Node]) -> Node:
        self.depth += 1
        if self.depth > limits.NESTING:
            raise limits.too_deep(self.passage.span(self.start, self.end))
        node = rule()
        self.depth -= 1
        return node

    def chain(self, kind: Kind, operators: tuple[str, ...], rule: Callable[[], Node]) -> Node:
        start, parts, between = self.start, [rule()], []
        while self.text in operators:
            between.append(self.advance())
            parts.append(rule())
        return self.node(kind, tuple(between), parts, start) if between else parts[0]

    def formula(self) -> Node:
        return self.chain("logic", ("or",), lambda: self.chain("logic", ("and",), self.comparison))

    def comparison(self) -> Node:
        start = self.start
        if self.text == "not":
            return self.node("logic", (self.advance(),), [self.nested(self.comparison)], start)
        return self.chain("compare", RELATIONS, self.sum)

    def sum(self) -> Node:
        start, signs, parts = self.start, list[str](), list[Node]()
        while not parts or self.text in ("+", "-"):
            signs.append(self.advance() if self.text in ("+", "-") else "+")
            parts.append(self.product())
            if len(parts) > limits.SUMMANDS:
                raise limits.too_large(msg("The count of terms in a sum"), limits.SUMMANDS, parts[-1].span)
        return parts[0] if signs == ["+"] else self.node("sum", tuple(signs), parts, start)

    def product(self) -> Node:
        start, operators, parts = self.start, ["*"], [self.signed()]
        while True:
            if self.text in ("*", "/"):
                operators.append(self.advance())
            elif self.text == "." and self.dialect.printed and _AFTER_DOT.match(self.passage.text, self.end):
                operators.append(self.advance().replace(".", "*"))  # β.S.I, as it is often typed for β·S·I
            elif self.dialect.printed and (self.kind in ("word", "number") or self.text in _OPENING):
                if self.kind == "number" and self.passage.text[self.previous_end - 1] not in CLOSING:
                    raise InputError(errors.STRAY_NUMBER.at(self.passage.span(self.start, self.end), text=self.text))
                operators.append(" " if self.start > self.previous_end else "")
            else:
                return self.node("product", tuple(operators), parts, start) if len(parts) > 1 else parts[0]
            parts.append(self.signed())
            if len(parts) > limits.SUMMANDS:
                raise limits.too_large(msg("The count of factors in a product"), limits.SUMMANDS, parts[-1].span)

    def signed(self) -> Node:
        start = self.start
        if self.text in ("+", "-"):
            return self.node("sum", (self.advance(),), [self.nested(self.signed)], start)
        base = self.atom()
        if self.text not in ("^", "**"):
            return base
        self.advance()
        exponent = self.nested(self.signed)
        if (
            not self.dialect.printed
            and exponent.kind != "bracket"
            and any(n.kind == "power" for n in (exponent, *exponent.children))
        ):
            raise InputError(errors.UNEXPECTED.at(exponent.span, text="^"))  # languages disagree on a^b^c
        return self.node("power", None, [base, exponent], start)

    def atom(self) -> Node:
        start = self.start
        if self.kind == "number":
            return self.number()
        if self.kind == "word":
            if len(self.text) > limits.NAME_LENGTH:
                raise limits.too_large(msg("The length of a name"), limits.NAME_LENGTH, self.passage.span(start))
            word = self.node("word", self.advance(), [], start)
            if self.text in _OPENING:
                return self.node("apply", word.value, [word, self.nested(lambda: self.bracket(listing=True))], start)
            return word
        if self.text in _OPENING:
            return self.nested(lambda: self.bracket(listing=False))
        raise self.unexpected()

    def bracket(self, *, listing: bool) -> Node:
        start, opening = self.start, self.advance()
        outer, self.in_list = self.in_list, listing
        parts = [self.formula()]
        while self.text in (",", ";"):
            self.advance()
            parts.append(self.formula())
        if self.text != CLOSING[OPENING.index(opening)]:
            if self.text in CLOSING:  # also at the end of the text
                raise InputError(errors.UNBALANCED.at(self.passage.span(start, start + 1), bracket=opening))
            raise self.unexpected()
        self.advance()
        self.in_list = outer
        return self.node("bracket", opening, parts, start)

    def number(self) -> Node:
        start, text = self.start, self.passage.text
        self.advance()
        if self.text in ("*", "/", "+", "-", "") and (plain := plain_numeral(text[start : self.previous_end])):
            return self.node("number", plain, [], start)
        commas = self.dialect.printed and (self.dialect.style.commas or not self.in_list)
        while self.dialect.printed and self.previous_end - start <= limits.DIGITS:
            following = text[self.previous_end : self.previous_end + 5]
            if commas and re.match(r",[0-9]", following):
                self.advance()
            elif not re.match(r" [0-9]{3}(?![0-9])", following):
                break
            self.advance()
        span = self.passage.span(start, self.previous_end)
        written = text[start : self.previous_end]
        if not re.fullmatch(r"[\d., ]+([eE][-+]?\d+)?", written):
            raise InputError(errors.BAD_NUMBER.at(span, text=written))
        numeral = read_numeral(written, self.dialect.style, span)
        if self.text == "%" and self.dialect.printed:
            self.advance()
            numeral = Numeral(numeral.value / 100, numeral.unit / 100)
        return self.node("number", numeral, [], start)
