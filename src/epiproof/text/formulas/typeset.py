"""What the typeset notations share: the walk over a formula, and the reading of names and numbers."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence

from epiproof.text.formulas import tree
from epiproof.text.formulas.names import Parts, name_parts
from epiproof.text.formulas.tree import Mark, Node, Number, Row


class Typeset(ABC):
    """`verbatim` names are left as spelt; `otherwise` is that word in the reader's language."""

    def __init__(self, verbatim: frozenset[str] = frozenset(), otherwise: str = "otherwise") -> None:
        self._verbatim, self._otherwise = verbatim, otherwise

    def show(self, node: Node) -> str:
        match node:
            case tree.Name(text):
                return self._name(Parts(text) if text in self._verbatim else name_parts(text))
            case Number(text):
                return self.show(_scientific(text)) if "e" in text else self.number(text)
            case Mark(text):
                return self.mark(text)
            case tree.Word(text):
                return self.word(text)
            case Row(_, items):
                return self.row(self._spaced(node.kind, items))
            case tree.Fraction(top, bottom):
                return self.fraction(self.show(top), self.show(bottom))
            case tree.Power(base, exponent):
                above = self.show(tree.slashed(exponent) if isinstance(exponent, tree.Fraction) else exponent)
                if isinstance(base, tree.Name) and base.text not in self._verbatim:
                    return self._name(name_parts(base.text), above)
                return self.scripts(self.show(base), "", above)
            case tree.Root(inner):
                return self.root(self.show(inner))
            case tree.Fenced(inner, brackets):
                return self.fenced(self.show(inner), brackets, tall=_tall(inner))
            case tree.Call(head, inner):
                return self.row([self.show(head), self.show(tree.Fenced(inner))])
            case tree.Differential(sign, inner):
                return self.row([self.letters(sign), self.show(inner)])
            case tree.Limits(low, high):
                return self.scripts(self.mark("∫"), self.show(low), self.show(high))
            case tree.Grid(rows):
                return self.matrix([[self.show(cell) for cell in row] for row in rows])
            case tree.Cases(branches):
                otherwise = tree.Word(self._otherwise)
                return self.cases([(self.show(value), self.show(test or otherwise)) for value, test in branches])

    def _spaced(self, kind: str, items: Sequence[Node]) -> list[str]:
        """A thin space keeps a name of several letters from running into its neighbour."""
        shown = []
        for before, item in zip((None, *items), items, strict=False):
            if before is not None and not isinstance(before, Mark) and not isinstance(item, Mark):
                if kind != "product" or self._is_word(before) or self._is_word(item):
                    shown.append(self.space())
                if kind == "product" and isinstance(item.base if isinstance(item, tree.Power) else item, Number):
                    shown.append(self.mark("·"))
            shown.append(self.show(item))
        return shown

    def _is_word(self, node: Node) -> bool:
        if isinstance(node, tree.Name):
            return node.text in self._verbatim or len(name_parts(node.text).base) > 1
        return self._is_word(node.base) if isinstance(node, tree.Power) else isinstance(node, tree.Call | tree.Word)

    def _name(self, parts: Parts, exponent: str = "") -> str:
        base, below, above = self.letters(parts.base), self._index(parts.subscript), self._index(parts.superscript)
        return self.scripts(base, below, exponent or above) if below or above or exponent else base

    def _index(self, text: str) -> str:
        if not text:
            return ""
        shown = []
        for part in text.split(","):
            if part.isascii() and part.isdigit():
                shown += [self.number(part)]
            elif part and not part.strip("*′"):
                shown += [self.mark(mark) for mark in part]
            else:
                shown += [self.letters(part) if len(part) <= 2 else self.word(part)]
            shown.append(self.mark(","))
        return self.row(shown[:-1])

    @abstractmethod
    def letters(self, text: str) -> str: ...
    @abstractmethod
    def number(self, text: str) -> str: ...
    @abstractmethod
    def mark(self, text: str) -> str: ...
    @abstractmethod
    def word(self, text: str) -> str: ...
    @abstractmethod
    def space(self) -> str: ...
    @abstractmethod
    def row(self, items: list[str]) -> str: ...
    @abstractmethod
    def fraction(self, top: str, bottom: str) -> str: ...
    @abstractmethod
    def scripts(self, base: str, below: str, above: str) -> str: ...
    @abstractmethod
    def root(self, inner: str) -> str: ...
    @abstractmethod
    def fenced(self, inner: str, brackets: str, *, tall: bool) -> str: ...
    @abstractmethod
    def matrix(self, rows: list[list[str]]) -> str: ...
    @abstractmethod
    def cases(self, branches: list[tuple[str, str]]) -> str: ...


def _scientific(text: str) -> Node:
    mantissa, exponent = text.split("e")
    size = Number(str(abs(int(exponent))))
    power = tree.Power(Number("10"), Row("sum", (tree.MINUS, size)) if int(exponent) < 0 else size)
    return power if mantissa == "1" else Row("chain", (Number(mantissa), Mark("×"), power))


def _tall(node: Node) -> bool:
    if isinstance(node, tree.Power):
        return _tall(node.base)
    return isinstance(node, tree.Fraction | tree.Grid | tree.Cases) or any(map(_tall, tree.children(node)))
