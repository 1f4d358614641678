"""Formulas on one line: for the terminal, and in Python's syntax."""

from epiproof.text.formulas import tree
from epiproof.text.formulas.tree import COMMA, MINUS, Mark, Node, Row

_PYTHON_MARKS = {"=": "==", "≠": "!=", "≤": "<=", "≥": ">=", "∧": "and", "∨": "or"}
_OPENING, _CLOSING = (Mark("("), Mark("["), Mark("{")), (COMMA, Mark(")"), Mark("]"), Mark("}"), Mark(":"))


def plain_text(node: Node) -> str:
    return _Plain().show(node)


def python_text(node: Node) -> str:
    return _Python().show(node)


def _awaits_operand(item: Node) -> bool:
    return isinstance(item, Mark) and item.text not in ")]}"


class _Plain:
    times, raised = " ", "^"

    def show(self, node: Node) -> str:
        match node:
            case tree.Name(text) | tree.Number(text) | tree.Word(text):
                return text
            case Mark(text):
                return self.mark(text)
            case Row("product", items):
                return self.times.join(map(self.show, items))
            case Row(_, items):
                return self.spaced(items)
            case tree.Fraction():
                top, _, bottom = map(self.show, tree.slashed(node).items)
                return f"{top} / {bottom}" if self.times == " " and " " in top + bottom else f"{top}/{bottom}"
            case tree.Power(base, exponent):
                fenced = tree.Fenced(exponent) if isinstance(exponent, tree.Power) else tree.as_divisor(exponent)
                return f"{self.show(base)}{self.raised}{self.show(fenced)}"
            case tree.Root(inner):
                return f"sqrt({self.show(inner)})"
            case tree.Fenced(inner, brackets):
                return self.fenced(self.show(inner), brackets)
            case tree.Call(head, inner):
                return f"{head.text}({self.show(inner)})"
            case tree.Differential(sign, inner):
                return sign + self.show(inner)
            case tree.Limits(low, high):
                return f"∫[{self.show(low)}, {self.show(high)}]"
            case tree.Grid(rows):
                return f"[{', '.join('[' + ', '.join(map(self.show, row)) + ']' for row in rows)}]"
            case tree.Cases(branches):
                text = "NaN"
                for value, condition in reversed(branches):
                    shown = self.show(value)
                    text = shown if condition is None else self.choice(self.show(condition), shown, text)
                return text

    def spaced(self, items: tuple[Node, ...]) -> str:
        words = []
        for index, item in enumerate(items):
            before = items[index - 1]
            negated = before == MINUS and (index == 1 or _awaits_operand(items[index - 2]))
            tight = index == 0 or item in _CLOSING or before in _OPENING or negated
            words.append(self.show(item) if tight else " " + self.show(item))
        return "".join(words)

    def mark(self, text: str) -> str:
        return text

    def fenced(self, inner: str, brackets: str) -> str:
        return f"{brackets[0]}{inner}{brackets[1]}"

    def choice(self, condition: str, value: str, otherwise: str) -> str:
        return f"if({condition}, {value}, {otherwise})"


class _Python(_Plain):
    times, raised = "*", "**"

    def mark(self, text: str) -> str:
        return _PYTHON_MARKS.get(text, text)

    def fenced(self, inner: str, brackets: str) -> str:
        return f"max({inner}, -({inner}))" if brackets == "||" else super().fenced(inner, brackets)

    def choice(self, condition: str, value: str, otherwise: str) -> str:
        return f"({value} if {condition} else {otherwise})"
