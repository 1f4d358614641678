"""Markdown with LaTeX mathematics, as GitHub, Jupyter and pandoc read it. Figures are PNG files beside it."""

from __future__ import annotations

import re

from epiproof.report.figures.style import render
from epiproof.report.marks import Style
from epiproof.report.writers.base import BREAK, SetTable, Writer
from epiproof.report.writers.displays import Line
from epiproof.report.writers.latex import aligned_rows
from epiproof.text.document import Figure
from epiproof.text.formulas.latex_notation import PortableLatex
from epiproof.text.formulas.tree import Node

_ENTITIES = {"<": "&lt;", ">": "&gt;", "&": "&amp;"}


class Markdown(Writer[str]):
    notation = PortableLatex

    def whole(self) -> bytes:
        return f"# {self.inline(self.document.title)}\n\n{self.body()}".rstrip().encode() + b"\n"

    def join(self, parts: list[str]) -> str:
        return "".join(parts)

    def text(self, text: str) -> str:
        return re.sub(r"[\\`*_{}\[\]#|$~^@<>&]", lambda sign: _ENTITIES.get(sign[0], f"\\{sign[0]}"), text).replace(
            BREAK, ""
        )

    def math(self, node: Node, *, tall: bool = False) -> str:
        # A bar would end a table's cell, and two stars would be emphasis.
        shown = self.formulas.show(node).replace("|", r"\vert ").replace("*", r"\ast ")
        return f"${shown.strip()}$"

    def styled(self, content: str, style: Style) -> str:
        return f"*{content}*" if style == "italic" else f"**{content}**"

    def heading(self, place: tuple[int, ...], title: str) -> str:
        return f"{'#' * min(len(place) + 1, 6)} {'.'.join(map(str, place))} {title}\n\n"

    def paragraph(self, content: str) -> str:
        return f"{_not_a_list(content)}\n\n"

    def bullets(self, items: list[str]) -> str:
        return "".join(f"- {_not_a_list(item)}\n" for item in items) + "\n"

    def listing(self, text: str) -> str:
        fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", text))])
        return f"{fence}\n{text}\n{fence}\n\n"

    def display(self, lines: list[Line], number: int | None) -> str:
        rows = " \\\\\n".join(row.strip() for row in aligned_rows(self, lines))
        tag = f" \\qquad ({number})" if number else ""
        return f"$$\n\\begin{{aligned}}\n{rows}\n\\end{{aligned}}{tag}\n$$\n\n"

    def table(self, table: SetTable[str]) -> str:
        caption = f"**{self.label('table', table.number)}.** {table.caption}\n\n" if table.number else ""
        rule = ["---:" if numeric else ":---" for numeric in table.numeric]
        return caption + "".join(f"| {' | '.join(row)} |\n" for row in (table.header, rule, *table.rows)) + "\n"

    def figure(self, figure: Figure, number: int, caption: str) -> str:
        label = self.label("figure", number)
        path = self.attach(figure, number, "png", render(figure, "png", self.language))
        return f"![{label}]({path})\n\n**{label}.** {caption}\n\n"


def _not_a_list(line: str) -> str:
    return re.sub(r"^(\d+(?=[.)]\s)|(?=[-+=]))", r"\1\\", line.lstrip())


WRITER = Markdown
