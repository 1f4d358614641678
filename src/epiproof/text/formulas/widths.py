"""How wide a typeset formula is, in em. The estimate errs on the wide side for the fonts of every format."""

from epiproof.text.formulas import tree
from epiproof.text.formulas.names import name_parts
from epiproof.text.formulas.tree import Node

_SCRIPT = 0.76
_NARROW_MARKS = {",": 0.5, "/": 0.6, "(": 0.42, ")": 0.42, "*": 0.5}
COLUMN_GAP = 1.0


def text_width(text: str) -> float:
    return sum(0.3 if c in " \u00a0.,il()" else 0.92 if c in "MWm" else 0.78 if c.isupper() else 0.53 for c in text)


def width(node: Node) -> float:
    match node:
        case tree.Name(text):
            base, below, above = name_parts(text)
            return text_width(base) + 0.1 + _SCRIPT * max(text_width(below), text_width(above))
        case tree.Number(text):
            return text_width(text) + (1.8 if "e" in text else 0)
        case tree.Word(text):
            return text_width(text) + 0.3
        case tree.Mark(text):
            return _NARROW_MARKS.get(text, 1.3)
        case tree.Fraction(top, bottom):
            return max(width(top), width(bottom)) + 0.3
        case tree.Power(base, exponent):
            return width(base) + _SCRIPT * width(exponent)
        case tree.Grid(rows):
            return sum(max(map(width, column)) + COLUMN_GAP for column in zip(*rows, strict=True)) + 1.2
        case tree.Cases(branches):
            return max(width(value) for value, _ in branches) + max(width(c) if c else 5 for _, c in branches) + 2
        case tree.Row(_, items):
            return sum(map(width, items))
        case _:
            return sum(map(width, tree.children(node))) + 1.0
