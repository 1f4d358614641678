"""PDF, set by Typst, so that no TeX is needed."""

from __future__ import annotations

import tempfile
from pathlib import Path

from epiproof.model.diagnostics import require
from epiproof.report.figures.style import picture
from epiproof.report.marks import Style
from epiproof.report.writers.base import SetTable, Writer
from epiproof.report.writers.displays import Line
from epiproof.text.document import Figure
from epiproof.text.formulas.tree import Node
from epiproof.text.formulas.typst_notation import Typst, typst_string

_SETTINGS = """#set page(paper: "a4", margin: 2.5cm, numbering: "1")
#set par(justify: true)
#set heading(numbering: (..place) => numbering("1.1", ..place) + h(0.5em))
#set math.mat(column-gap: 0.9em, row-gap: 0.5em)
#set table(stroke: none, inset: (x: 0.5em, y: 0.4em))
#show heading: set block(above: 1.5em, below: 0.9em)
#show math.equation.where(block: true): set block(breakable: true)
#show table: set par(justify: false)
#show table: set text(hyphenate: false)
#let caption(label, body) = align(center, box(align(left, text(10pt)[*#label.* #body])))
"""
_COLOURS = {"good": "#007a59", "bad": "#b84a00", "unsure": "#8a6d00", "plain": "#000000"}


class Pdf(Writer[str]):
    notation = Typst

    def whole(self) -> bytes:
        typst = require("typst", "office")
        title = self.document.title
        source = (
            f"#set document(title: {typst_string(self.words(title))}, date: none)\n"
            f'#set text(font: "New Computer Modern", size: 11pt, lang: "{self.language}")\n{_SETTINGS}'
            f"#align(center, par(justify: false, text(16pt, hyphenate: false, strong[{self.inline(title)}])))\n\n"
        ) + self.body()
        pictures, self.attachments = self.attachments, {}
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            (folder / self.folder).mkdir(exist_ok=True)
            for path, content in {"main.typ": source.encode(), **pictures}.items():
                (folder / path).write_bytes(content)
            return bytes(typst.compile(str(folder / "main.typ"), root=name))

    def join(self, parts: list[str]) -> str:
        return "".join(parts)

    def text(self, text: str) -> str:
        return f"#{typst_string(text)};"

    def math(self, node: Node, *, tall: bool = False) -> str:
        shown = self.formulas.show(node)
        return f"#box(inset: (y: 0.45em), $display({shown})$);" if tall else f"${shown}$"

    def styled(self, content: str, style: Style) -> str:
        return f"#emph[{content}];" if style == "italic" else f'#text(rgb("{_COLOURS[style]}"), strong[{content}]);'

    def heading(self, place: tuple[int, ...], title: str) -> str:
        return f"#heading(level: {len(place)})[{title}]\n\n"

    def paragraph(self, content: str) -> str:
        # A sentence that a display completes stays on its page.
        return f"{content}\n\n" if content.endswith(('.";', '∎";')) else f"#block(sticky: true, par[{content}])\n\n"

    def bullets(self, items: list[str]) -> str:
        return f"#list(tight: false, spacing: 0.9em, {', '.join(f'[{item}]' for item in items)})\n\n"

    def listing(self, text: str) -> str:
        return f"#raw(block: true, {typst_string(text)})\n\n"

    def display(self, lines: list[Line], number: int | None) -> str:
        show = self.formulas.show
        rows = (
            f"{show(line.left) if line.left else ''} & {'quad ' * line.continues}{show(line.right)}" for line in lines
        )
        numbering = f'_ => "({number})"' if number else "none"
        formula = f"math.equation(block: true, numbering: {numbering}, $ " + " \\\n".join(rows) + " $.body)"
        return f"#block(width: 100%, breakable: {str(len(lines) > 8).lower()}, {formula})\n\n"

    def table(self, table: SetTable[str]) -> str:
        def row(cells: list[str]) -> str:
            return "".join(f"[{cell}], " for cell in cells)

        caption = ""
        if table.number:
            caption = (
                f"#block(sticky: true, width: 100%, caption[{self.label('table', table.number)}][{table.caption}])\n"
            )
        columns = "".join(f"{size + 1:.1f}em, " for size in table.widths)
        sides = "".join("right + horizon, " if numeric else "left + horizon, " for numeric in table.numeric)
        head = f"table.header({row(table.header)} table.hline(stroke: 0.5pt)), " if any(table.header) else ""
        body = "\n".join(map(row, table.rows))
        whole = f"table(columns: ({columns}), align: ({sides}), table.hline(), {head}\n{body} table.hline())"
        return f"{caption}#align(center, block(breakable: {str(len(table.rows) > 12).lower()}, {whole}))\n\n"

    def figure(self, figure: Figure, number: int, caption: str) -> str:
        drawn = picture(figure, "svg", self.language)
        image = f"image({typst_string(self.attach(figure, number, 'svg', drawn.content))}, width: {drawn.width:.2f}in)"
        label = self.label("figure", number)
        return f"#block(breakable: false, width: 100%)[#align(center, {image}) #caption[{label}][{caption}]]\n\n"


WRITER = Pdf
