"""HTML with MathML: one file that needs no network, or a fragment for a notebook or the local page."""

from __future__ import annotations

from base64 import b64encode
from html import escape
from pathlib import Path

from epiproof.report.figures.style import picture
from epiproof.report.marks import Style
from epiproof.report.writers.base import Kind, SetTable, Writer
from epiproof.report.writers.displays import Line
from epiproof.text.document import Document, Figure, Section
from epiproof.text.formulas.breaking import terms
from epiproof.text.formulas.mathml_notation import MathML
from epiproof.text.formulas.tree import Mark, Node, Row
from epiproof.text.messages import Language, msg

STYLE = Path(__file__).with_name("report.css").read_text("utf-8")
_PAGE = """<!DOCTYPE html>
<html lang="{language}">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<link rel="icon" href="data:,">
<title>{title}</title>
<style>{style}</style>
</head>
<body class="epiproof-page">
{body}
</body>
</html>
"""
_EM_PER_INCH = 6.9


def fragment(document: Document, language: Language = "en") -> str:
    """One `<div class="epiproof">`, to be shown with `STYLE`. It holds no script, link or id."""
    writer = Html(document, language)
    return f'<div class="epiproof" lang="{language}">{writer.title()}{writer.body()}</div>'


class Html(Writer[str]):
    notation = MathML
    _standalone = False

    def whole(self) -> bytes:
        self._standalone = True
        body = f'<main class="epiproof">{self.title()}{self._contents()}{self.body()}</main>'
        title = escape(self.words(self.document.title))
        return _PAGE.format(language=self.language, title=title, style=STYLE, body=body).encode()

    def title(self) -> str:
        return f"<h1>{self.inline(self.document.title)}</h1>\n" if self.document.title else ""

    def _contents(self) -> str:
        sections = [block for block in self.document.blocks if isinstance(block, Section)]
        links = (f'<li><a href="#section-{n}">{self.inline(s.title)}</a></li>' for n, s in enumerate(sections, 1))
        name = msg("Contents").text(self.language)
        return f'<nav aria-label="{name}"><ol>{"".join(links)}</ol></nav>\n' if len(sections) > 3 else ""

    def _anchor(self, kind: str, number: object) -> str:
        return f' id="{kind}-{number}"' if self._standalone and number else ""

    def join(self, parts: list[str]) -> str:
        return "".join(parts)

    def text(self, text: str) -> str:
        return escape(text)

    def math(self, node: Node, *, tall: bool = False) -> str:
        opening = '<math displaystyle="true">' if tall else "<math>"
        return f"{opening}{self.formulas.show(node)}</math>"

    def styled(self, content: str, style: Style) -> str:
        return f"<em>{content}</em>" if style == "italic" else f'<strong class="{style}">{content}</strong>'

    def mention(self, kind: Kind, number: int) -> str:
        label = self.label(kind, number)
        return f'<a href="#{kind}-{number}">{label}</a>' if self._standalone else label

    def heading(self, place: tuple[int, ...], title: str) -> str:
        tag, number = f"h{min(len(place) + 1, 6)}", ".".join(map(str, place))
        shown = f'<span class="number">{number}</span> ' if self._standalone else ""
        return f"<{tag}{self._anchor('section', number)}>{shown}{title}</{tag}>\n"

    def paragraph(self, content: str) -> str:
        return f"<p>{content}</p>\n"

    def bullets(self, items: list[str]) -> str:
        return f"<ul>{''.join(f'<li>{item}</li>' for item in items)}</ul>\n"

    def listing(self, text: str) -> str:
        return f"<pre>{escape(text)}</pre>\n"

    def display(self, lines: list[Line], number: int | None) -> str:
        rows = []
        for line in lines:
            left = self.math(line.left, tall=True) if line.left else ""
            # Term by term, so that a narrow screen can wrap the line again.
            right = "".join(
                self._term(term, line.continues or index > 0) for index, term in enumerate(terms(line.right))
            )
            rows.append(
                f'<div class="left">{left}</div><div class="right{" continued" * line.continues}">{right}</div>'
            )
        tag = f'<div class="tag">({number})</div>' if number else ""
        anchor = self._anchor("equation", number)
        return f'<div class="display"{anchor}><div class="lines">{"".join(rows)}</div>{tag}</div>\n'

    def _term(self, term: Node, follows: bool) -> str:
        signed = follows and isinstance(term, Row) and isinstance(term.items[0], Mark)
        shown = self.formulas.show(term)
        # Something before a sign makes it binary, with space on both sides.
        shown = shown.replace("<mrow>", "<mrow><mi></mi>", 1) if signed else shown
        return f'<math displaystyle="true">{shown}</math>'

    def table(self, table: SetTable[str]) -> str:
        def row(cells: list[str], tag: str) -> str:
            classes = (' class="numeric"' * numeric for numeric in table.numeric)
            return f"<tr>{''.join(f'<{tag}{c}>{cell}</{tag}>' for cell, c in zip(cells, classes, strict=True))}</tr>"

        caption = self._caption("table", table.number, table.caption) if table.number else ""
        head = f"<thead>{row(table.header, 'th')}</thead>" if any(table.header) else ""
        body = "".join(row(cells, "td") for cells in table.rows)
        return (
            f'<figure{self._anchor("table", table.number)}>{caption}<div class="scroll">'
            f"<table>{head}<tbody>{body}</tbody></table></div></figure>\n"
        )

    def figure(self, figure: Figure, number: int, caption: str) -> str:
        drawn = picture(figure, "svg", self.language)
        source = f"data:image/svg+xml;base64,{b64encode(drawn.content).decode()}"
        described = escape(self.words(figure.caption or figure.name))
        image = f'<img src="{source}" alt="{described}" style="width:{drawn.width * _EM_PER_INCH:.1f}em">'
        return f"<figure{self._anchor('figure', number)}>{image}{self._caption('figure', number, caption)}</figure>\n"

    def _caption(self, kind: Kind, number: int, caption: str) -> str:
        return f"<figcaption><strong>{self.label(kind, number)}.</strong> {caption}</figcaption>"


WRITER = Html
