"""A document as text for a terminal. Figures are left out."""

from __future__ import annotations

import re
import shutil
import sys
import textwrap
from collections.abc import Iterator, Sequence
from itertools import groupby

from rich import box
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from epiproof.report.marks import Mention, Styled, printable
from epiproof.text.document import Block, Bullets, Document, Equation, Inline, Listing, Paragraph, Section, Table
from epiproof.text.formulas import tree
from epiproof.text.formulas.breaking import entries, terms
from epiproof.text.formulas.layout import Layout
from epiproof.text.formulas.linear import plain_text
from epiproof.text.messages import Language, msg, pieces

WIDTH = 100
_STYLES = {"italic": "italic", "plain": "bold", "good": "bold green", "bad": "bold red", "unsure": "bold yellow"}
_INDENT = "    "
_NUMBER = re.compile(r"[-+]?[\d.]+(e[-+]?\d+)?%?|[-–—]?")


def print_document(document: Document, language: Language = "en") -> None:
    if not sys.stdout.isatty():
        print(document_text(document, language))
        return
    width = max(40, min(WIDTH, shutil.get_terminal_size().columns - 1))
    Console(highlight=False).print(Text("\n").join(_Terminal(document, language, width).lines()), soft_wrap=True)


def document_text(document: Document, language: Language = "en", width: int = WIDTH) -> str:
    return "\n".join(line.plain for line in _Terminal(document, language, width).lines())


class _Terminal:
    def __init__(self, document: Document, language: Language, width: int) -> None:
        self._document, self._language, self._width = document, language, width
        self._layout = Layout(document.compartments)
        self._console = Console(width=width, legacy_windows=False)

    def lines(self) -> list[Text]:
        titled = self._document.title and self._inline(self._document.title)
        parts = [self._heading(self._document.title, 0)] if titled else []
        parts += self._blocks(self._document.blocks, 1)
        lines = [line for part in parts if part for line in (Text(), *part)][1:]
        for line in lines:
            line.rstrip()
        return lines

    def _blocks(self, blocks: Sequence[Block], depth: int) -> Iterator[list[Text]]:
        """Groups of lines, between which stands an empty one."""
        for are_equations, run in groupby(blocks, key=lambda block: isinstance(block, Equation)):
            if are_equations:
                yield self._equations([block for block in run if isinstance(block, Equation)])
                continue
            for block in run:
                match block:
                    case Section(title, inner):
                        yield self._heading(title, depth)
                        yield from self._blocks(inner, depth + 1)
                    case Paragraph(content, lead, tone):
                        text = self._inline(content, "" if lead or tone == "plain" else _STYLES[tone])
                        yield self._wrapped(
                            Text.assemble(self._inline(lead, _STYLES[tone]), " ", text) if lead else text
                        )
                    case Bullets(items):
                        yield [line for item in items for line in self._wrapped(self._inline(item), "  - ")]
                    case Listing(text):
                        yield [Text(_INDENT + printable(line)) for line in text.splitlines()]
                    case Table():
                        yield self._table(block)

    def _inline(self, value: Inline, style: str = "") -> Text:
        text = Text(style=style)
        for piece in () if value is None else pieces(value, self._language):
            if isinstance(piece, Styled):
                text.append(self._inline(piece.content, _STYLES[piece.style]))
            elif isinstance(piece, Mention):
                text.append(msg("(in the written report)").text(self._language))
            elif piece is not None:
                text.append(printable(piece if isinstance(piece, str) else plain_text(self._layout.node(piece))))
        return text

    def _heading(self, title: Inline, depth: int) -> list[Text]:
        lines = self._wrapped(self._inline(title, "bold"))
        if depth < 2:
            lines.append(Text("=-"[depth] * max(line.cell_len for line in lines), "dim"))
        return lines

    def _wrapped(self, text: Text, prefix: str = "") -> list[Text]:
        lines = text.wrap(self._console, self._width - len(prefix), overflow="fold")
        return [Text.assemble(" " * len(prefix) if index else prefix, line) for index, line in enumerate(lines)]

    def _equations(self, equations: list[Equation]) -> list[Text]:
        lefts = ["" if equation.left is None else self._inline(equation.left).plain for equation in equations]
        longest = max((len(left) for left in lefts if len(left) <= 16), default=0)
        lines: list[str] = []
        for left, equation in zip(lefts, equations, strict=True):
            prefix = _INDENT + (f"{left.ljust(longest)} = " if left else "")
            right = self._layout.node(equation.right)
            after = [] if equation.value is None else [f"≈ {self._inline(equation.value).plain}"]
            after += [f"  ({self._inline(equation.note).plain})"] if equation.note is not None else []
            if isinstance(right, tree.Grid):
                lines += (
                    [""] * bool(lines) + self._matrix(prefix, left, right) + [_INDENT + part.strip() for part in after]
                )
            else:
                lines += self._formula(prefix, [*_terms(right), *after])
        return [Text(line) for line in lines]

    def _formula(self, prefix: str, parts: list[str]) -> list[str]:
        """Broken between terms where that is enough, and at any space where it is not."""
        indent = " " * min(len(prefix), self._width // 4)
        room = self._width - len(indent)
        lines = [prefix[:-1]]
        for index, part in enumerate(parts):
            words = [part] if len(part) <= room and index else textwrap.wrap(part, 1, break_long_words=False)
            for word in words:
                if len(lines[-1]) + 1 + len(word) <= self._width:
                    lines[-1] += " " + word
                else:
                    lines.append(indent + word.strip())
        return lines

    def _matrix(self, prefix: str, name: str, grid: tree.Grid) -> list[str]:
        cells = [[plain_text(cell) for cell in row] for row in grid.rows]
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        if len(prefix) + sum(widths) + 3 * len(widths) + 1 <= self._width:
            rows = ("   ".join(cell.center(size) for cell, size in zip(row, widths, strict=True)) for row in cells)
            margins = (prefix if index == (len(cells) - 1) // 2 else " " * len(prefix) for index in range(len(cells)))
            return [f"{margin}[ {row} ]" for margin, row in zip(margins, rows, strict=True)]
        lines = [_INDENT + msg("The entries that are not zero:").text(self._language)]
        for place, cell in entries(grid, ""):
            label = f"{f'({name})' if ' ' in name else name}[{plain_text(place)[1:]}]"
            lines += self._formula(f"{_INDENT}{label} = ", _terms(cell))
        return lines

    def _table(self, table: Table) -> list[Text]:
        header = [self._inline(cell) for cell in table.header]
        rows = [[self._inline(cell) for cell in row] for row in table.rows]
        lines = self._wrapped(self._inline(table.caption)) if table.caption else []
        for columns in self._column_groups(header, rows):
            drawn = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, show_header=any(header))
            for column in columns:
                numeric = all(_NUMBER.fullmatch(row[column].plain) for row in rows)
                drawn.add_column(
                    header[column],
                    justify="right" if numeric else "left",
                    overflow="fold",
                    min_width=_longest_word([header, *rows], column),
                )
            for row in rows:
                drawn.add_row(*(row[column] for column in columns))
            rendered = self._console.render_lines(drawn, self._console.options.update_width(self._width - 2), pad=False)
            lines += [Text()] * (columns[1:2] > [1])
            lines += [Text.assemble("  ", *((part.text, part.style or "") for part in line)) for line in rendered]
        return lines

    def _column_groups(self, header: list[Text], rows: list[list[Text]]) -> Iterator[list[int]]:
        """A table too wide for its numbers to stay whole is shown in parts, each with the first column."""
        least = [_longest_word([header, *rows], column) + 3 for column in range(len(header))]
        group = [0]
        for column in range(1, len(header)):
            if len(group) > 1 and sum(least[c] for c in [*group, column]) > self._width:
                yield group
                group = [0]
            group.append(column)
        yield group


def _terms(node: tree.Node) -> list[str]:
    texts = [plain_text(term) for term in terms(node)]
    return [
        f"- {text[1:]}" if index and text[0] == "-" and texts[index - 1][-1] != "," else text
        for index, text in enumerate(texts)
    ]


def _longest_word(rows: list[list[Text]], column: int) -> int:
    return min(24, max((len(word) for row in rows for word in row[column].plain.split()), default=1))
