"""Makes a formula fit a page: sums are broken between terms, and what cannot be broken is abbreviated."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator

from epiproof.text.formulas import tree
from epiproof.text.formulas.tree import COMMA, Fenced, Fraction, Grid, Mark, Name, Node, Row
from epiproof.text.formulas.widths import width

Abbreviate = Callable[[Node], Name]  # names a part, and sees to it that the name is explained
_NAME_WIDTH = 2.4  # of an abbreviation
_MOST_ROWS = 24


def terms(node: Node) -> list[Node]:
    """The parts between which a line may break: before a sign or a relation, and after a comma."""
    parts: list[list[Node]] = [[]]
    for item in _flat(node):
        waiting = not parts[-1] or (isinstance(parts[-1][-1], Mark) and parts[-1][-1].text not in ",)]}")
        breaks = isinstance(item, Mark) and item.text not in ",()[]{}/:"
        if not waiting and (breaks or parts[-1][-1] == COMMA):
            parts.append([])
        parts[-1].append(item)
    return [_joined(part) for part in parts if part]


def broken(node: Node, room: float, abbreviate: Abbreviate) -> Iterator[Node]:
    """Lines of at most `room` em."""
    if width(node) <= room:
        yield node
        return
    yield from packed((_squeezed(term, room, abbreviate) for term in terms(node)), room)


def packed(parts: Iterable[Node], room: float) -> Iterator[Node]:
    line: list[Node] = []
    used = 0.0
    for part in parts:
        size = width(part)
        if line and used + size > room:
            yield _joined(line)
            line, used = [], 0.0
        line += part.items if isinstance(part, Row) and part.kind == "chain" else [part]
        used += size
    if line:
        yield _joined(line)


def fits_as_matrix(grid: Grid, room: float) -> bool:
    """Whether it does once its formulas are abbreviated; numbers never are."""
    shortest = tuple(tuple(Name("A_10") if _is_abbreviable(cell) else cell for cell in row) for row in grid.rows)
    return len(grid.rows) <= _MOST_ROWS and width(Grid(shortest)) <= room


def entries(grid: Grid, letter: str) -> list[tuple[Node, Node]]:
    """The entries that are not zero, each named by its place."""
    return [
        (Name(f"{letter}_{i},{j}" if len(row) > 1 else f"{letter}_{i}"), cell)
        for i, row in enumerate(grid.rows, 1)
        for j, cell in enumerate(row, 1)
        if cell != tree.ZERO
    ]


def on_one_line(node: Node) -> Node:
    """The same formula with slashes for its fractions, as it stands in a sentence."""
    match node:
        case Fraction(top, bottom):
            return tree.slashed(Fraction(on_one_line(top), on_one_line(bottom)))
        case Row(kind, items):
            return Row(kind, tuple(map(on_one_line, items)))
        case Fenced(inner, brackets):
            return Fenced(on_one_line(inner), brackets)
        case tree.Root(inner):
            return tree.Root(on_one_line(inner))
        case tree.Power(base, exponent):
            return tree.Power(on_one_line(base), exponent)
        case tree.Call(head, inner):
            return tree.Call(head, on_one_line(inner))
        case Grid(rows):
            return Fenced(tree.listed(Fenced(tree.listed(map(on_one_line, row))) for row in rows))
    return node


def chunks(node: Node, room: float) -> list[Node]:
    """A formula in a sentence, cut into pieces of at most `room` em between which the line may wrap."""
    pieces = (part for term in terms(on_one_line(node)) for part in _cut(term, room))
    return list(packed(pieces, room))


def _cut(node: Node, room: float) -> list[Node]:
    if width(node) <= room:
        return [node]
    match node:
        case Row("sum" | "chain") if len(parts := terms(node)) > 1:
            return [piece for part in parts for piece in _cut(part, room)]
        case Row(_, items):
            return [piece for item in items for piece in _cut(item, room)]
        case Fenced(inner, brackets):
            pieces = _cut(inner, room - 1)
            pieces[0] = Row("chain", (Mark(brackets[0]), pieces[0]))
            pieces[-1] = Row("chain", (pieces[-1], Mark(brackets[1])))
            return pieces
        case tree.Call(head, inner):
            return [head, *_cut(Fenced(inner), room)]
        case tree.Root(inner):
            return _cut(tree.Power(Fenced(inner), Fraction(tree.ONE, tree.Number("2"))), room)
        case tree.Power(Fenced() as base, exponent):
            *pieces, last = _cut(base, room - 1.5)
            return [*pieces, tree.Power(last, exponent)]
    return [node]


def _flat(node: Node) -> Iterator[Node]:
    if isinstance(node, Row) and node.kind in ("sum", "chain"):
        for item in node.items:
            yield from _flat(item) if node.kind == "chain" else [item]
    elif isinstance(node, Fenced) and isinstance(node.inner, Row) and COMMA in node.inner.items:
        # A tuple breaks only at its commas.
        yield from (Mark(node.brackets[0]), *node.inner.items, Mark(node.brackets[1]))
    else:
        yield node


def _joined(items: list[Node]) -> Node:
    return items[0] if len(items) == 1 else Row("chain", tuple(items))


def _squeezed(node: Node, room: float, abbreviate: Abbreviate) -> Node:
    if width(node) <= room:
        return node
    match node:
        case Fraction(top, bottom):
            return Fraction(_squeezed(top, room - 0.3, abbreviate), _squeezed(bottom, room - 0.3, abbreviate))
        case Row("sum"):
            return abbreviate(node)
        case Row():
            return _squeezed_row(node, room, abbreviate)
        case Fenced(Row("sum") as inner, "()"):
            return abbreviate(inner)
        case Fenced(inner, brackets):
            return Fenced(_squeezed(inner, room - 1, abbreviate), brackets)
        case tree.Root(inner):
            return tree.Root(_squeezed(inner, room - 1, abbreviate))
        case tree.Call(head, inner):
            return tree.Call(head, _squeezed(inner, room - 1 - width(head), abbreviate))
        case tree.Power(base, exponent):
            above = _squeezed(exponent, max(room / 3, _NAME_WIDTH), abbreviate)
            return tree.Power(_squeezed(base, room - width(above), abbreviate), above)
        case Grid():
            return _squeezed_matrix(node, room, abbreviate)
        case tree.Cases(branches):
            half = room / 2 - 1
            return tree.Cases(
                tuple((_squeezed(v, half, abbreviate), c and _squeezed(c, half, abbreviate)) for v, c in branches)
            )
    return node


def _squeezed_row(row: Row, room: float, abbreviate: Abbreviate) -> Node:
    items = list(row.items)
    excess = width(row) - room
    for place in sorted(range(len(items)), key=lambda place: -width(items[place])):
        before = width(items[place])
        if excess > 0 and _is_abbreviable(items[place]):
            items[place] = _squeezed(items[place], max(before - excess, _NAME_WIDTH), abbreviate)
            excess -= before - width(items[place])
    if excess > 0 and row.kind == "product" and len(items) > 2:
        half = len(items) // 2
        shorter = Row("product", (*items[:half], abbreviate(Row("product", tuple(items[half:])))))
        return _squeezed(shorter, room, abbreviate)
    return Row(row.kind, tuple(items))


def _squeezed_matrix(grid: Grid, room: float, abbreviate: Abbreviate) -> Grid:
    """Abbreviates every entry above some width, the largest such width that lets the matrix fit."""

    def cut_at(limit: float, name: Abbreviate) -> Grid:
        return Grid(
            tuple(tuple(name(c) if _is_abbreviable(c) and width(c) > limit else c for c in r) for r in grid.rows)
        )

    limits = (room * 0.8**step for step in range(14))
    return cut_at(next((w for w in limits if width(cut_at(w, lambda _: Name("A_10"))) <= room), 0), abbreviate)


def _is_abbreviable(node: Node) -> bool:
    magnitude = node.items[-1] if isinstance(node, Row) and len(node.items) == 2 and node.kind == "sum" else node
    return not isinstance(magnitude, Name | tree.Number | Mark | tree.Word) and width(node) > _NAME_WIDTH
