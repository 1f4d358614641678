"""The walk over a document that every file format shares: numbering, cross-references and the fitting of formulas."""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any, Generic, Literal, TypeVar

from epiproof.report.marks import Mention, Style, Styled, every_block, is_number, printable
from epiproof.report.writers import tables
from epiproof.report.writers.displays import Displays, Line, Remark
from epiproof.text import document as doc
from epiproof.text.formulas import tree
from epiproof.text.formulas.breaking import chunks, on_one_line
from epiproof.text.formulas.layout import Layout
from epiproof.text.formulas.linear import plain_text
from epiproof.text.formulas.names import lookalikes
from epiproof.text.formulas.typeset import Typeset
from epiproof.text.formulas.widths import text_width, width
from epiproof.text.messages import Language, Wording, msg, pieces

Part = TypeVar("Part")  # a piece of the output
Kind = Literal["table", "figure", "equation"]
_LONGEST_INLINE, _CHUNK, _LONGEST_IN_CELL = 14.0, 9.0, 19.0  # em
_LONG_WORD = re.compile(r"(\S{28})(?=\S{4})")
BREAK = "\u200b"  # where a very long word may be broken


@dataclass(frozen=True)
class SetTable(Generic[Part]):
    header: list[Part]
    rows: list[list[Part]]
    widths: list[float]  # em
    numeric: list[bool]
    number: int | None  # None without a caption
    caption: Part


class Writer(ABC, Generic[Part]):
    notation: type[Typeset]

    def __init__(self, document: doc.Document, language: Language = "en", folder: str = "") -> None:
        self.document, self.language, self.folder = document, language, folder
        self.attachments: dict[str, bytes] = {}
        self._layout = Layout(document.compartments)
        blocks = list(every_block(document.blocks))
        inlines = list(self._every_piece([document.title, *(i for block in blocks for i in _inlines(block))]))
        names = {symbol.name for piece in inlines for symbol in _symbols(piece)}
        self.formulas = self.notation(lookalikes(names), msg("otherwise").text(language))
        self._displays = Displays(self._layout, names, language)
        self._numbers = _numbered(blocks, {id(piece.block) for piece in inlines if isinstance(piece, Mention)})

    def _every_piece(self, values: Iterable[doc.Inline]) -> Iterator[Any]:
        for piece in pieces(tuple(values), self.language):
            yield from self._every_piece([piece.content]) if isinstance(piece, Styled) else [piece]

    def body(self) -> Part:
        return self.join(list(self._blocks(self.document.blocks, ())))

    def _blocks(self, blocks: Sequence[doc.Block], place: tuple[int, ...]) -> Iterator[Part]:
        sections = 0
        for are_equations, run in groupby(blocks, key=lambda block: isinstance(block, doc.Equation)):
            if are_equations:
                yield from self._equations([block for block in run if isinstance(block, doc.Equation)])
                continue
            for block in run:
                match block:
                    case doc.Section(title, inner):
                        sections += 1
                        yield self.heading((*place, sections), self.inline(title))
                        yield from self._blocks(inner, (*place, sections))
                    case doc.Paragraph(content, lead, tone):
                        first = [self.styled(self.inline(lead), tone), self.text(" ")] if lead else []
                        yield self.paragraph(self.join([*first, self.inline(content)]))
                    case doc.Bullets(items) if items:
                        yield self.bullets([self.inline(item) for item in items])
                    case doc.Listing(text):
                        yield self.listing(printable(text))
                    case doc.Table():
                        yield from map(self.table, self._set(block))
                    case doc.Figure():
                        yield self.figure(block, self._numbers[id(block)], self.inline(block.caption))

    def _equations(self, equations: list[doc.Equation]) -> Iterator[Part]:
        number = self._numbers.get(id(equations[0]))
        for part in self._displays.arrange(equations):
            if isinstance(part, Remark):
                yield self.paragraph(self.inline(part.content))
            else:
                yield self.display(part, number)
                number = None

    def inline(self, value: doc.Inline) -> Part:
        parts = []
        for are_words, run in groupby(self._runs(value), key=lambda run: isinstance(run, str)):
            if are_words:
                parts.append(self.text(_LONG_WORD.sub(rf"\1{BREAK}", "".join(run))))
                continue
            for piece in run:
                if isinstance(piece, Styled):
                    parts.append(self.styled(self.inline(piece.content), piece.style))
                elif isinstance(piece, Mention):
                    parts.append(self.mention(_kind(piece.block), self._numbers[id(piece.block)]))
                else:
                    parts.append(self.math(piece))
        return self.join(parts)

    def _runs(self, value: doc.Inline) -> Iterator[Any]:
        """Strings, marks, and formulas that are short enough not to be broken."""
        for piece in pieces(value, self.language):
            if isinstance(piece, Wording):
                curled = re.sub(r"(?<=[ (])'", "‘", piece).replace("'", "’")
                yield from (tree.Name(part) if part == "R0" else part for part in re.split(r"\b(R0)\b", curled))
            elif isinstance(piece, str):
                yield printable(piece).replace("\n", " ")
            elif isinstance(piece, Styled | Mention):
                yield piece
            elif piece is not None:
                node = on_one_line(self._layout.node(piece))
                if is_number(piece) and re.fullmatch(r"-?[\d.]+", text := plain_text(node)):
                    yield text.replace("-", "−")
                elif width(node) <= _LONGEST_INLINE:
                    yield node
                else:
                    yield from [part for chunk in chunks(node, _CHUNK) for part in (" ", chunk)][1:]

    def words(self, value: doc.Inline) -> str:
        """Without any formatting, for a title bar or the description of a picture."""
        found = (piece for piece in self._every_piece([value]) if piece is not None and not isinstance(piece, Mention))
        return printable("".join(p if isinstance(p, str) else plain_text(self._layout.node(p)) for p in found))

    def _set(self, table: doc.Table) -> Iterator[SetTable[Part]]:
        cells = [[self._cell(cell) for cell in row] for row in (table.header, *table.rows)]
        columns = [
            tables.Column(
                max(row[index][1] for row in cells),
                max(row[index][2] for row in cells),
                all(is_number(row[index]) or row[index] in (None, "", "–") for row in table.rows),
            )
            for index in range(len(table.header))
        ]
        number = self._numbers.get(id(table))
        for chosen in tables.parts(columns):
            header, *rows = ([row[index][0] for index in chosen] for row in cells)
            sizes = tables.widths([columns[index] for index in chosen])
            numeric = [columns[index].numeric for index in chosen]
            yield SetTable(header, rows, sizes, numeric, number, self.inline(table.caption))
            number = None

    def _cell(self, value: doc.Inline) -> tuple[Part, float, float]:
        """The cell, and its least and natural width. A formula that fills it keeps its fraction bar."""
        if hasattr(value, "free_symbols") and not is_number(value):
            node = self._layout.node(value)
            if node != on_one_line(node) and (size := width(node)) <= _LONGEST_IN_CELL:
                return self.math(node, tall=True), size, size
        runs = list(self._runs(tuple(self._every_piece([value])) if isinstance(value, Styled) else value))
        texts = [run for run in runs if isinstance(run, str)]
        sizes = [6.0 if isinstance(run, Styled | Mention) else width(run) for run in runs if not isinstance(run, str)]
        longest = [min(text_width(word), 16) * 1.12 for text in texts for word in text.split()]
        return self.inline(value), max([1.0, *sizes, *longest]), sum(sizes) + sum(map(text_width, texts)) * 1.08

    def noun(self, kind: Kind) -> str:
        return (msg("Table") if kind == "table" else msg("Figure")).text(self.language)

    def label(self, kind: Kind, number: int) -> str:
        return f"({number})" if kind == "equation" else f"{self.noun(kind)}\u00a0{number}"

    def mention(self, kind: Kind, number: int) -> Part:
        return self.text(self.label(kind, number))

    def attach(self, figure: doc.Figure, number: int, suffix: str, content: bytes) -> str:
        """Keeps a picture that is to be saved beside the document, and gives its path."""
        path = f"{self.folder}/{number:02}-{re.sub(r'[^A-Za-z0-9]+', '-', figure.name).strip('-')[:60]}.{suffix}"
        self.attachments[path] = content
        return path

    @abstractmethod
    def whole(self) -> bytes: ...
    @abstractmethod
    def join(self, parts: list[Part]) -> Part: ...
    @abstractmethod
    def text(self, text: str) -> Part: ...
    @abstractmethod
    def math(self, node: tree.Node, *, tall: bool = False) -> Part: ...
    @abstractmethod
    def styled(self, content: Part, style: Style) -> Part: ...
    @abstractmethod
    def heading(self, place: tuple[int, ...], title: Part) -> Part: ...
    @abstractmethod
    def paragraph(self, content: Part) -> Part: ...
    @abstractmethod
    def bullets(self, items: list[Part]) -> Part: ...
    @abstractmethod
    def listing(self, text: str) -> Part: ...
    @abstractmethod
    def display(self, lines: list[Line], number: int | None) -> Part: ...
    @abstractmethod
    def table(self, table: SetTable[Part]) -> Part: ...
    @abstractmethod
    def figure(self, figure: doc.Figure, number: int, caption: Part) -> Part: ...


def _inlines(block: doc.Block) -> list[doc.Inline]:
    match block:
        case doc.Paragraph(content, lead):
            return [content, lead]
        case doc.Equation(left, right, _, note):
            return [left, right, note]
        case doc.Bullets(items):
            return list(items)
        case doc.Table(header, rows, caption):
            return [header, rows, caption]
        case doc.Section(title) | doc.Figure(caption=title):
            return [title]
    return []


def _symbols(piece: Any) -> set[Any]:
    return getattr(piece, "free_symbols", set())


def _kind(block: doc.Block) -> Kind:
    return "figure" if isinstance(block, doc.Figure) else "table" if isinstance(block, doc.Table) else "equation"


def _numbered(blocks: list[doc.Block], mentioned: set[int]) -> dict[int, int]:
    """Each figure, captioned table and mentioned equation gets the next number of its kind."""
    counts: Counter[Kind] = Counter()
    found = {}
    for block in blocks:
        kind = _kind(block)
        if kind == "figure" or id(block) in mentioned or (isinstance(block, doc.Table) and block.caption):
            counts[kind] += 1
            found[id(block)] = counts[kind]
    return found
