"""LaTeX for pdflatex, with packages that every distribution has. Figures are PDF files beside it."""

from __future__ import annotations

import textwrap

from epiproof.report.figures.style import picture
from epiproof.report.marks import Diagram, Style
from epiproof.report.writers.base import BREAK, Kind, SetTable, Writer
from epiproof.report.writers.displays import Line
from epiproof.text.document import Figure
from epiproof.text.formulas.latex_notation import Latex, latex_text
from epiproof.text.formulas.tree import Node

_PACKAGES = r"""\usepackage[T1]{fontenc}
\usepackage[utf8]{inputenc}
\usepackage{lmodern,textcomp,amsmath,amssymb,tikz}
"""
_PREAMBLE = r"""\usepackage[margin=2.5cm]{geometry}
\usepackage{array,booktabs,longtable,graphicx,float,parskip}
\setcounter{MaxMatrixCols}{30}
\setlength{\LTcapwidth}{\linewidth}
\setlength{\tabcolsep}{0.5em}
\setlength{\emergencystretch}{4em}
\allowdisplaybreaks
"""
# Indonesian patterns are missing from small installations, and English ones would break its words wrongly.
_INDONESIAN = r"""\IfFileExists{indonesian.ldf}{\usepackage[indonesian]{babel}}{\hyphenpenalty=10000 \sloppy}
"""
_HEADINGS = ("section", "subsection", "subsubsection", "paragraph")
_LISTING_WIDTH = 88


def standalone(tikz: str) -> str:
    """A document whose one page is as large as the picture."""
    return (
        f"\\documentclass[11pt]{{article}}\n{_PACKAGES}\\newsavebox{{\\diagram}}\n\\begin{{document}}\n"
        f"\\begin{{lrbox}}{{\\diagram}}\n{tikz}\\end{{lrbox}}\n"
        "\\pdfpagewidth=\\dimexpr\\wd\\diagram+8pt\\relax\n"
        "\\pdfpageheight=\\dimexpr\\ht\\diagram+\\dp\\diagram+8pt\\relax\n"
        "\\pdfhorigin=4pt \\pdfvorigin=4pt\n\\shipout\\box\\diagram\n\\end{document}\n"
    )


class LatexWriter(Writer[str]):
    notation = Latex

    def whole(self) -> bytes:
        names = "".join(f"\\renewcommand{{\\{kind}name}}{{{self.noun(kind)}}}\n" for kind in ("figure", "table"))
        title = f"\\begin{{center}}\\Large\\bfseries\\boldmath {self.inline(self.document.title)}\\end{{center}}\n\n"
        preamble = _PACKAGES + _PREAMBLE + (_INDONESIAN if self.language == "id" else "")
        # An empty line before a display would leave a gap.
        body = self.body().replace("\n\n\\begin{align", "\n\\begin{align")
        return (
            f"\\documentclass[11pt,a4paper]{{article}}\n{preamble}\n"
            f"\\begin{{document}}\n{names}\n{title}{body}\\end{{document}}\n"
        ).encode()

    def join(self, parts: list[str]) -> str:
        return "".join(parts)

    def text(self, text: str) -> str:
        return r"\allowbreak{}".join(map(latex_text, text.split(BREAK))).replace("--", "-{}-")

    def math(self, node: Node, *, tall: bool = False) -> str:
        shown = self.formulas.show(node)
        return f"$\\displaystyle {shown}$" if tall else f"\\({shown}\\)"

    def styled(self, content: str, style: Style) -> str:
        return f"\\emph{{{content}}}" if style == "italic" else f"\\textbf{{{content}}}"

    def mention(self, kind: Kind, number: int) -> str:
        reference = f"\\ref{{{kind}:{number}}}"
        return f"({reference})" if kind == "equation" else f"{self.noun(kind)}~{reference}"

    def heading(self, place: tuple[int, ...], title: str) -> str:
        return f"\\{_HEADINGS[min(len(place), len(_HEADINGS)) - 1]}{{{title}}}\n\n"

    def paragraph(self, content: str) -> str:
        return f"{content}\n\n"

    def bullets(self, items: list[str]) -> str:
        return "\\begin{itemize}\n" + "".join(f"\\item {item}\n" for item in items) + "\\end{itemize}\n\n"

    def listing(self, text: str) -> str:
        # Not verbatim, which the text could end.
        lines = (part for line in text.splitlines() for part in textwrap.wrap(line, _LISTING_WIDTH) or [""])
        body = "\\\\\n".join("\\mbox{}" + latex_text(line.replace(" ", "\u00a0")) for line in lines)
        return f"\\begin{{flushleft}}\\ttfamily\\footnotesize\n{body}\n\\end{{flushleft}}\n\n"

    def display(self, lines: list[Line], number: int | None) -> str:
        rows = aligned_rows(self, lines)
        if number is None:
            return "\\begin{align*}\n" + " \\\\\n".join(rows) + "\n\\end{align*}\n"
        ends = (f"\\label{{equation:{number}}}" if i == len(rows) // 2 else "\\notag" for i in range(len(rows)))
        return "\\begin{align}\n" + " \\\\\n".join(map("{} {}".format, rows, ends)) + "\n\\end{align}\n"

    def table(self, table: SetTable[str]) -> str:
        columns = "".join(
            f">{{\\ragged{'left' if numeric else 'right'}\\arraybackslash}}p{{{size:.1f}em}}"
            for size, numeric in zip(table.widths, table.numeric, strict=True)
        )
        caption = f"\\caption{{{table.caption}}}\\label{{table:{table.number}}}\\\\\n" if table.number else ""
        head = "\\toprule\n" + (" & ".join(table.header) + " \\\\\n\\midrule\n" if any(table.header) else "")
        gap = "\\addlinespace\n" if any("\\displaystyle" in cell for row in table.rows for cell in row) else ""
        rows = gap.join(f"\\relax {' & '.join(row)} \\\\\n" for row in table.rows)
        return (
            f"\\begin{{longtable}}{{{columns}}}\n{caption}{head}\\endfirsthead\n{head}\\endhead\n"
            f"\\bottomrule\n\\endfoot\n{rows}\\end{{longtable}}\n"
            # A longtable counts itself even without a caption.
            + ("\n" if table.number else "\\addtocounter{table}{-1}\n\n")
        )

    def figure(self, figure: Figure, number: int, caption: str) -> str:
        if isinstance(figure, Diagram):
            shown = figure.tikz()
        else:
            drawn = picture(figure, "pdf", self.language)
            shown = (
                f"\\includegraphics[width={drawn.width:.2f}in]{{{self.attach(figure, number, 'pdf', drawn.content)}}}\n"
            )
        return (
            f"\\begin{{figure}}[H]\n\\centering\n{shown}"
            f"\\caption{{{caption}}}\\label{{figure:{number}}}\n\\end{{figure}}\n\n"
        )


def aligned_rows(writer: Writer[str], lines: list[Line]) -> list[str]:
    """The rows of an amsmath alignment."""
    show = writer.formulas.show
    return [
        (show(line.left) if line.left else "") + (" &\\quad " if line.continues else " &") + show(line.right)
        for line in lines
    ]


WRITER = LatexWriter
