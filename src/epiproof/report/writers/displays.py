"""Sets a run of equations as aligned lines that fit the page."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice

from epiproof.report.marks import printable
from epiproof.text.document import Equation, Inline
from epiproof.text.formulas import tree
from epiproof.text.formulas.breaking import broken, entries, fits_as_matrix, on_one_line, packed
from epiproof.text.formulas.layout import Layout
from epiproof.text.formulas.names import name_parts
from epiproof.text.formulas.tree import COMMA, Mark, Name, Node, Row
from epiproof.text.formulas.widths import width
from epiproof.text.messages import Language, Message, msg, pieces

LINE = 37.0  # em of a display: the text is 41 wide, less an equation's number
_WIDEST_LEFT = 9.0
_MOST_LINES = 40
_EQUALS, _GAP = Mark("="), tree.Word("\u00a0" * 4)


@dataclass(frozen=True)
class Line:
    """`right` begins with its relation. Without a `left` it continues the line before, or stands alone."""

    left: Node | None
    right: Node
    continues: bool = False


@dataclass(frozen=True)
class Remark:
    content: Inline


class Displays:
    """Abbreviations are numbered through the whole document, on a letter that none of its `names` has."""

    def __init__(self, layout: Layout, names: Iterable[str], language: Language) -> None:
        taken = {name_parts(name).base for name in names}
        free = [letter for letter in "ABCGHMPQUWXYZΦΨΩΞΘ" if letter not in taken]
        self._letter, self._entry_letter = [*free, "AA", "MM"][:2]
        self._layout, self._language = layout, language
        self._names: dict[Node, Name] = {}
        self._unexplained: dict[Name, Node] = {}

    def arrange(self, equations: Sequence[Equation]) -> list[list[Line] | Remark]:
        """Displays, and the remarks between them."""
        sides = [self._sides(equation) for equation in equations]
        room = LINE - max((width(left) for left, _ in sides if left), default=0) - 1.3
        parts: list[Line | Remark] = []
        for equation, (left, right) in zip(equations, sides, strict=True):
            parts += self._equation(left, right, equation.value, room)
            if equation.note is not None:
                parts[-1:] = self._noted(parts[-1], equation.note, room)
        if self._unexplained:
            parts += [Remark(msg("with the abbreviations")), *self._explanations()]
        grouped: list[list[Line] | Remark] = []
        for part in parts:
            if isinstance(part, Line) and grouped and isinstance(grouped[-1], list):
                grouped[-1].append(part)
            else:
                grouped.append([part] if isinstance(part, Line) else part)
        return grouped

    def _noted(self, last: Line | Remark, note: Inline, room: float) -> list[Line | Remark]:
        """The note in brackets on the same line, if there is room."""
        aside = (_GAP, tree.Fenced(on_one_line(self._node(note))))
        if isinstance(last, Line) and width(longer := Row("chain", (last.right, *aside))) <= room:
            return [replace(last, right=longer)]
        return [last, Line(None, aside[1], continues=True) if width(aside[1]) < room - 1 else Remark(note)]

    def _node(self, value: Inline) -> Node:
        """A formula, or a phrase in the reader's language."""
        if not isinstance(value, Message | str):
            return self._layout.node(value)
        parts = (
            tree.Word(printable(piece).replace(" ", "\u00a0")) if isinstance(piece, str) else self._layout.node(piece)
            for piece in pieces(value, self._language)
        )
        return Row("product", tuple(parts))

    def _sides(self, equation: Equation) -> tuple[Node | None, Node]:
        right = self._node(equation.right)
        if equation.left is None:
            if isinstance(right, Row) and right.items[1:2] == (_EQUALS,) and width(right.items[0]) <= _WIDEST_LEFT:
                return right.items[0], Row("chain", right.items[2:])
            return None, right
        left = self._node(equation.left)
        if width(left) > _WIDEST_LEFT and not isinstance(right, tree.Grid):
            return None, Row("chain", (left, _EQUALS, right))
        return left, right

    def _equation(self, left: Node | None, right: Node, value: float | None, room: float) -> list[Line | Remark]:
        if isinstance(right, tree.Grid) and not fits_as_matrix(right, room):
            return self._by_entries(left, right)
        lines = self._lines(left, right, room)
        last = lines[-1]
        if value is not None and isinstance(last, Line):
            number = Row("chain", (Mark("≈"), self._layout.node(value)))
            if width(last.right) + width(number) <= room:
                lines[-1] = Line(last.left, Row("chain", (last.right, *number.items)), last.continues)
            else:
                lines.append(Line(None, number))
        return lines

    def _lines(self, left: Node | None, right: Node, room: float) -> list[Line | Remark]:
        first, *others = islice(broken(right, room - 1, self._abbreviate), _MOST_LINES + 1)
        lines: list[Line | Remark] = [Line(left, Row("chain", (_EQUALS, first)) if left else first)]
        lines += [Line(None, other, continues=True) for other in others[: _MOST_LINES - 1]]
        if len(others) == _MOST_LINES:
            lines += [Line(None, Row("chain", (tree.PLUS, Mark("⋯"))), continues=True), Remark(_cut_short())]
        return lines

    def _by_entries(self, left: Node | None, grid: tree.Grid) -> list[Line | Remark]:
        letter = self._entry_letter
        general = tree.Fenced(Name(f"{letter}_i,j" if len(grid.rows[0]) > 1 else f"{letter}_i"))
        remark = msg("is too large for the page. Its entries that are not zero are")
        return [*self._lines(left, general, LINE), Remark(remark), *self._several(entries(grid, letter))]

    def _several(self, definitions: Iterable[tuple[Node, Node]]) -> Iterator[Line | Remark]:
        """Short definitions share a line."""
        short: list[Node] = []
        for name, meaning in definitions:
            if width(meaning) < LINE / 3:
                short.append(Row("chain", (name, _EQUALS, meaning, COMMA, _GAP)))
            else:
                yield from _shared_lines(short)
                short = []
                yield from self._lines(name, meaning, LINE - 4.5)
        yield from _shared_lines(short)

    def _explanations(self) -> Iterator[Line | Remark]:
        done: dict[Name, Node] = {}
        while waiting := {name: node for name, node in self._unexplained.items() if name not in done}:
            done |= waiting
            yield from self._several(waiting.items())
        self._unexplained = {}

    def _abbreviate(self, node: Node) -> Name:
        name = self._names.setdefault(node, Name(f"{self._letter}_{len(self._names) + 1}"))
        self._unexplained[name] = node
        return name


def _shared_lines(definitions: list[Node]) -> Iterator[Line]:
    for line in packed(definitions, LINE - 1):
        if isinstance(line, Row):
            yield Line(line.items[0], Row("chain", line.items[1:-2]))


def _cut_short() -> Message:
    return msg("The formula is cut short here, after {count} lines; the terminal prints all of it.", count=_MOST_LINES)
