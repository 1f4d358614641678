"""One awkward document in every format: the user's text stays text, and nothing runs off the page."""

import io
import json
import re
import shutil
import subprocess
import zipfile
from html.parser import HTMLParser
from xml.etree import ElementTree

import pypandoc
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sympy import Abs, ImmutableMatrix, Piecewise, Symbol, Tuple, expand, sqrt, symbols

from epiproof import InputError
from epiproof.report.figures.style import label, panels
from epiproof.report.marks import Mention
from epiproof.report.output import DOCUMENT_SUFFIXES, document_files, write_document
from epiproof.report.terminal import document_text
from epiproof.text.document import Bullets, Document, Equation, Figure, Listing, Paragraph, Section, Table
from epiproof.text.messages import joined

HOSTILE = r"<script>alert(1)</script> \input{x} 50% a_b #1 $x$ &amp; [a](b) *c* `d` ~^ @e"
x, y, z, beta, long = symbols("x y z beta_1 contact_rate_young")
WIDE = expand((x + y - z + beta) ** 5)


def drawing(language):
    figure, [axes] = panels()
    axes.plot([0, 1], label=label(HOSTILE + " \\$ 病", language))
    axes.set_xlabel(label(Symbol(f"R0[{HOSTILE}]") * long / Piecewise((x, x < 1), (y, True))))
    axes.legend()
    return figure


def awkward(text=HOSTILE):
    table = Table((text, "b"), ((text, WIDE), ("[", 1.5e-9), ("*", x / (Abs(y) + z))), text)
    figure, equation = Figure(text, drawing, text), Equation(x, sqrt(WIDE) / (WIDE + 1), 1.5)
    blocks = (
        Paragraph(joined(text, Mention(table), Mention(figure), Mention(equation), WIDE / (x + WIDE)), text, "good"),
        equation,
        Equation(Symbol("I*") ** 2, Tuple(WIDE, long**2, 0)),
        Equation(Symbol(f"R0[{text}]"), Piecewise((WIDE, x < 1), (y, True)), note=text),
        Equation(Symbol("J"), ImmutableMatrix(12, 12, lambda i, j: (x + i * long) / (y + j) if abs(i - j) < 2 else 0)),
        Equation(Symbol("𝓕"), ImmutableMatrix(9, 9, lambda i, j: -0.00123457 * (i + j))),
        Bullets((text, "[b] 病 😀 R₀ ≤ é")),
        Listing(f"{text}\n```\n\\end{{verbatim}}"),
        table,
        Table(tuple(map(Symbol, "abcdefghijklm")), (tuple(-0.000123457 * n for n in range(13)),)),
        figure,
    )
    return Document(text, (Section(text, blocks),))


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.text = set(), ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)

    def handle_data(self, data):
        self.text += data


def text_of(pdf):
    return re.sub(r"\s", "", subprocess.run(["pdftotext", pdf, "-"], capture_output=True, check=True).stdout.decode())


needs_poppler = pytest.mark.skipif(not shutil.which("pdftotext"), reason="poppler is not installed")


def test_html_keeps_text_and_needs_no_network():
    html = document_files(awkward(), ".html")["report.html"].decode()
    page = Page(html)
    assert "math" in page.tags
    assert not page.tags & {"script", "iframe"}
    assert page.text.count(HOSTILE) >= 9
    assert all(source.startswith(("data:", "#")) for source in re.findall(r'(?:src|href)="([^"]*)"', html))


def test_word_has_native_equations_and_keeps_text():
    archive = zipfile.ZipFile(io.BytesIO(document_files(awkward(), ".docx", "id")["report.docx"]))
    parts = {name: ElementTree.fromstring(archive.read(name)) for name in archive.namelist() if name.endswith(".xml")}
    body = parts["word/document.xml"]
    words = "".join(run.text or "" for run in body.findall(".//{*}p/{*}r/{*}t"))
    assert len(body.findall(".//{*}oMath")) > 40
    assert words.count(HOSTILE) >= 9
    assert "Tabel\u00a01" in words
    assert "$" not in words.replace(HOSTILE, "")  # pandoc leaves TeX that it cannot read between dollars


def test_markdown_keeps_text(tmp_path):
    path = write_document(awkward(), tmp_path / "my report.md")
    tree = pypandoc.convert_text(path.read_text("utf-8"), "json", "gfm")
    assert '"Raw' not in tree
    assert '"Link"' not in tree
    assert " ".join(word.get("c", "") for word in json.loads(tree)["blocks"][0]["c"][2]).split() == HOSTILE.split()
    assert (tmp_path / re.search(r"!\[.*?\]\((.*?)\)", path.read_text("utf-8"))[1]).read_bytes().startswith(b"\x89PNG")


@needs_poppler
def test_pdf_keeps_text_and_stays_on_the_page(tmp_path):
    path = write_document(awkward(), tmp_path / "report.pdf")
    assert text_of(path).count(HOSTILE.replace(" ", "")) >= 5
    boxes = subprocess.run(["pdftotext", "-bbox", path, "-"], capture_output=True, check=True).stdout.decode()
    assert max(map(float, re.findall(r'xMax="([\d.]+)"', boxes))) < 595 - 65


@needs_poppler
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="TeX is not installed")
def test_latex_compiles_keeps_text_and_stays_on_the_page(tmp_path):
    write_document(awkward(), tmp_path / "report.tex", "id")
    done = subprocess.run(["pdflatex", "-interaction=nonstopmode", "report.tex"], cwd=tmp_path, capture_output=True)
    log = done.stdout.decode(errors="replace")
    assert done.returncode == 0, log[-2000:]
    assert "Overfull \\hbox" not in log
    assert r"<script>alert(1)</script>\input{x}50%a_b#1$x$" in text_of(tmp_path / "report.pdf")


def test_the_terminal_fits_and_obeys_no_escape_sequence():
    text = document_text(awkward("\x1b[2J[bold]x"), width=80)
    assert "\x1b" not in text
    assert "[bold]x" in text
    assert max(map(len, text.splitlines())) <= 80
    assert "-0.00148148" in text


@given(st.text(max_size=30))
def test_any_text_survives_html(text):
    document = Document("t", (Paragraph(text), Equation(Symbol(text or "x"), x)))
    page = Page(document_files(document, ".html")["report.html"].decode())
    frame = {"html", "head", "meta", "link", "title", "style", "body", "main", "h1", "p", "div"}
    assert page.tags - frame <= {"math", "mi", "mo", "mn", "mtext", "mrow", "msub", "msup", "msubsup"}
    assert not text.isprintable() or text in page.text.replace("\u200b", "")


@pytest.mark.parametrize(("name", "code"), [("report.doc", "E904"), ("missing/report.html", "E903")])
def test_a_file_that_cannot_be_written_is_refused(tmp_path, name, code):
    with pytest.raises(InputError) as refusal:
        write_document(Document("t", ()), tmp_path / name)
    assert refusal.value.diagnostics[0].code == code
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("suffix", DOCUMENT_SUFFIXES)
def test_a_document_without_title_or_content_can_be_written(tmp_path, suffix):
    assert write_document(Document(None, ()), tmp_path / f"empty{suffix.upper()}").stat().st_size


def test_a_diagram_draws_every_relation_and_function(command, tmp_path):
    rate = "if(t != 3 and t <= 5 or t >= 9, v, 0) S + min(v, abs(sin(t))) S + log(1 + I) sqrt(S) exp(-I)"
    (tmp_path / "m.epi").write_text(f"S -> I: β S I\nI -> R: γ I\nS -> R: {rate}", "utf-8")
    assert command("plot", tmp_path / "m.epi", "diagram", "-o", tmp_path / "m.svg").status == 0
    assert ElementTree.parse(tmp_path / "m.svg").getroot().tag.endswith("svg")
