"""Word, with native equations. The document goes to pandoc as a syntax tree, so no text is ever read as markup."""

from __future__ import annotations

import io
import json
import re
import subprocess
import tempfile
import zipfile
from base64 import b64encode
from pathlib import Path
from typing import Any

from epiproof.model.catalogue.reports import CONVERTER_FAILED
from epiproof.model.diagnostics import ComputationError, require
from epiproof.report.figures.style import picture
from epiproof.report.marks import Style
from epiproof.report.writers import tables
from epiproof.report.writers.base import Kind, SetTable, Writer
from epiproof.report.writers.displays import Line
from epiproof.report.writers.word_style import restyled
from epiproof.text.document import Figure
from epiproof.text.formulas.latex_notation import PortableLatex
from epiproof.text.formulas.names import script_letter
from epiproof.text.formulas.tree import Node

Elements = list[dict[str, Any]]
_BARE: list[Any] = ["", [], []]  # no identifier, classes or attributes
_NO_WIDTH, _INDENT = "\\text{\u200b}", "\\text{\u2003\u2003}"  # a line must not begin with its relation


def _element(kind: str, content: Any = None) -> dict[str, Any]:
    return {"t": kind} if content is None else {"t": kind, "c": content}


def _in_style(name: str, content: Elements) -> Elements:
    return [_element("Div", [["", [], [["custom-style", name]]], [_element("Para", content)]])]


class _OfficeLatex(PortableLatex):
    """LibreOffice rejects a star, a bar or a bracket that stands alone as an operator."""

    def letters(self, text: str) -> str:
        # As a character, because LibreOffice ignores the script style.
        return f"\\text{{{text}}}" if script_letter(text) else super().letters(text)

    def word(self, text: str) -> str:
        return f"\\text{{{self.escaped(text)}}}"

    def mark(self, text: str) -> str:
        return f"\\text{{{text}}}" if text in "*()[]" else super().mark(text)

    def fenced(self, inner: str, brackets: str, *, tall: bool) -> str:
        left, right = (super(_OfficeLatex, self).mark(bracket) for bracket in brackets)
        return f"\\left{left} {inner} \\right{right}"


class Word(Writer[Elements]):
    notation = _OfficeLatex

    def whole(self) -> bytes:
        pandoc = require("pypandoc", "office").get_pandoc_path()
        meta = {
            "title": _element("MetaInlines", self.inline(self.document.title)),
            "lang": _element("MetaString", "id-ID" if self.language == "id" else "en-GB"),
        }
        tree = json.dumps({"pandoc-api-version": [1, 23], "meta": meta, "blocks": self.body()})
        with tempfile.TemporaryDirectory() as folder:
            target = Path(folder, "report.docx")
            command = [pandoc, "--from=json", "--to=docx", f"--output={target}"]
            done = subprocess.run(command, input=tree.encode(), capture_output=True, cwd=folder, check=False)
            if done.returncode:
                raise ComputationError(CONVERTER_FAILED.at(problem=done.stderr.decode("utf-8", "replace")[-300:]))
            return _rewritten(target)

    def join(self, parts: list[Elements]) -> Elements:
        return [element for part in parts for element in part]

    def text(self, text: str) -> Elements:
        return [_element("Space") if word == " " else _element("Str", word) for word in re.split("( )", text) if word]

    def math(self, node: Node, *, tall: bool = False) -> Elements:
        return [_element("Math", [_element("InlineMath"), self.formulas.show(node)])]

    def styled(self, content: Elements, style: Style) -> Elements:
        return [_element("Emph" if style == "italic" else "Strong", content)]

    def heading(self, place: tuple[int, ...], title: Elements) -> Elements:
        return [_element("Header", [len(place), _BARE, self.text(".".join(map(str, place)) + "\u2003") + title])]

    def paragraph(self, content: Elements) -> Elements:
        return [_element("Para", content)]

    def bullets(self, items: list[Elements]) -> Elements:
        return [_element("BulletList", [[_element("Plain", item)] for item in items])]

    def listing(self, text: str) -> Elements:
        return [_element("CodeBlock", [_BARE, text])]

    def display(self, lines: list[Line], number: int | None) -> Elements:
        """An equation object a line: these are easy to edit, and a page may break between them."""
        shown = []
        for index, line in enumerate(lines):
            left = self.formulas.show(line.left) if line.left else _INDENT * bool(index and lines[0].left)
            tag = f"{_INDENT * 2} \\text{{({number})}}" if number and index == len(lines) - 1 else ""
            formula = f"{left or _NO_WIDTH} {self.formulas.show(line.right)}{tag}"
            shown += _in_style("Equation", [_element("Math", [_element("DisplayMath"), formula])])
        return shown

    def table(self, table: SetTable[Elements]) -> Elements:
        def row(cells: list[Elements]) -> list[Any]:
            return [_BARE, [[_BARE, _element("AlignDefault"), 1, 1, [_element("Plain", cell)]] for cell in cells]]

        columns = [
            [_element("AlignRight" if numeric else "AlignLeft"), _element("ColWidth", (size + 1) / tables.TEXT)]
            for size, numeric in zip(table.widths, table.numeric, strict=True)
        ]
        caption = [_element("Plain", self._caption("table", table.number, table.caption))] if table.number else []
        head = [_BARE, [row(table.header)] if any(table.header) else []]
        body = [[_BARE, 0, [], [row(cells) for cells in table.rows]]]
        return [_element("Table", [_BARE, [None, caption], columns, head, body, [_BARE, []]])]

    def figure(self, figure: Figure, number: int, caption: Elements) -> Elements:
        drawn = picture(figure, "png", self.language)
        source = f"data:image/png;base64,{b64encode(drawn.content).decode()}"
        described = self.text(self.words(figure.caption or figure.name))
        image = _element("Image", [["", [], [["width", f"{drawn.width:.2f}in"]]], described, [source, ""]])
        return _in_style("Captioned Figure", [image]) + _in_style(
            "Image Caption", self._caption("figure", number, caption)
        )

    def _caption(self, kind: Kind, number: int, caption: Elements) -> Elements:
        return self.styled(self.text(f"{self.label(kind, number)}."), "plain") + self.text(" ") + caption


def _rewritten(document: Path) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(document) as source, zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as target:
        for name in source.namelist():
            target.writestr(name, restyled(name, source.read(name)))
    return buffer.getvalue()


WRITER = Word
