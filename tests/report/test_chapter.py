"""The chapter and the referee's report, from the command to the page."""

import os
import re
import shutil
import subprocess
import sys
import zipfile

import pytest
from cases import GALLERY, LITERATURE, PITFALLS
from serving import CHROMIUM, chromium

import epiproof
from epiproof.report.marks import every_block
from epiproof.report.output import DOCUMENT_SUFFIXES, write_document
from epiproof.report.sections.chapter import chapter
from epiproof.report.sections.references import WORKS
from epiproof.report.terminal import document_text
from epiproof.text.document import Figure
from epiproof.text.messages import LANGUAGES

HOSTILE = r"<script>x</script> \input{x} 5% a_b"
MODEL = f"""title: {HOSTILE}
dS/dt = Λ - β S I - μ S
dI/dt = β S I - (γ + μ) I
dR/dt = γ I - μ R
Λ = 1
β = 0.06    # {HOSTILE} # 1
γ = 0.2
μ = 0.1
S(0) = 9
I(0) = 1
time: 80 days
scenario slow: β = 0.01
claim: R0 = β Λ / (μ (γ + μ))
claim: S at endemic = γ / β
"""
only_in_ci = pytest.mark.skipif(not os.environ.get("CI"), reason="takes many minutes; set CI=true to run it")


@pytest.fixture(scope="module")
def written():
    return chapter(epiproof.analyze(epiproof.parse_model(MODEL)))


def test_the_chapter_has_its_parts_in_order(written):
    assert [str(section.title) for section in written.blocks] == [
        *("Main findings", "The model", "Positivity and boundedness", "Equilibria", "The basic reproduction number"),
        *("Existence and stability", "Bifurcation", "Sensitivity analysis", "Numerical simulations", "References"),
    ]
    assert [block.name for block in every_block(written.blocks) if isinstance(block, Figure)] == [
        *("diagram", "bifurcation", "r0-map", "sensitivity", "time-series", "scenarios", "vary", "phase")
    ]


def test_the_chapter_says_what_is_true_of_the_sir_model(written):
    text = " ".join(document_text(written).split())
    # R0 = 0.06 / (0.1 · 0.3), which is 1 at β = 0.03; S* = 0.3 / 0.06 and I* = (μ / β)(R0 − 1).
    for expected in ("R0 ≈ 2, above 1", "R0 = 1 at β ≈ 0.03.", "S 10 5 I 0 1.66667", "reached the stable endemic"):
        assert expected in text
    assert "slow β = 0.01 0.333333 disease-free" in text


def test_the_indonesian_chapter_uses_the_terms_of_the_field(written):
    text = " ".join(document_text(written, "id").lower().split())
    for term in ("titik kesetimbangan bebas penyakit", "bilangan reproduksi dasar", "stabil asimtotik lokal"):
        assert term in text
    assert not re.search(r"\b(where|equilibrium|is|are|with|stable)\b", text.partition("daftar pustaka")[0])


@pytest.mark.skipif(CHROMIUM is None, reason="no browser is installed")
def test_the_page_opens_offline_without_errors_and_fits_a_phone(written, tmp_path):
    address = write_document(written, tmp_path / "report.html").as_uri()
    requests, errors = [], []
    with chromium() as browser:
        page = browser.new_page(viewport={"width": 360, "height": 700})
        page.on("request", lambda request: requests.append(request.url))
        page.on("console", lambda message: errors.append(message.text))
        page.on("pageerror", errors.append)
        page.goto(address)
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
        assert page.evaluate("[...document.images].filter(image => image.naturalWidth).length") == 8
        assert page.inner_text("h1").endswith(HOSTILE)
        assert f"{HOSTILE} # 1" in page.inner_text("main")
    assert [url for url in requests if not url.startswith("data:")] == [address]
    assert errors == []


def test_the_referee_corrects_what_is_wrong(command, tmp_path):
    (tmp_path / "m.epi").write_text(MODEL, "utf-8")
    done = command("check", tmp_path / "m.epi", "-o", tmp_path / "referee.md")
    assert done.status == 1
    assert "Line 13, holds" in done.out
    assert "(γ + μ) / β (correct)" in " ".join(done.out.split())
    report = (tmp_path / "referee.md").read_text("utf-8")
    assert "Proved: 1. False: 1." in report
    assert r"\frac{\gamma + \mu}{\beta}" in report.partition("Claims that fail")[2].partition("Claims that hold")[0]


def test_a_threshold_names_the_disease_whose_number_passes_one():
    # Diphtheria's number is 8.8 here, so R0 itself is never 1; covid's is 1 at β2 = μ (μ + α3) = 1/60.
    analysis = epiproof.analyze(epiproof.load_model("diphtheria-covid", scenario="either-can-win"), proofs=False)
    assert "R0[covid] = 1 at β2 ≈ 0.0166667" in " ".join(str(analysis).split())


def test_results_show_themselves():
    model = epiproof.parse_model(MODEL)
    analysis = epiproof.analyze(model, proofs=False)
    for result in (model, analysis, analysis.r0, analysis.structure, analysis.formulas[0], analysis.equilibria[0]):
        assert "<math" in result._repr_html_()
        assert "<script" not in result._repr_html_()
        assert str(result).strip()
    assert str(analysis).index("R0 =") < str(analysis).index("dS/dt")


def test_the_terminal_needs_no_plotting_library():
    code = "import sys, epiproof as e; str(e.analyze(e.load_model('sir'), proofs=False)); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, check=True, text=True).stdout.split()
    assert "epiproof.report.terminal" in loaded
    assert not {"matplotlib", "scipy"} & set(loaded)


def test_every_cited_work_is_known():
    source = "".join(path.read_text("utf-8") for path in GALLERY.parent.rglob("*.py"))
    assert set(re.findall(r'"([a-z]+(?:-[a-z]+)*-(?:19|20)\d\d)"', source)) == set(WORKS)


def assert_sound(path):
    if path.suffix == ".tex" and shutil.which("pdflatex"):
        command = ["pdflatex", "-halt-on-error", "-draftmode", path.name]
        done = subprocess.run(command, cwd=path.parent, capture_output=True)
        assert done.returncode == 0, done.stdout[-1500:]
        assert not re.search(rb"Overfull \\hbox \(\d\d+", done.stdout)
    elif path.suffix == ".docx":
        body = zipfile.ZipFile(path).read("word/document.xml").decode()
        assert body.count("<m:oMath>") > 30
        assert "$" not in body
    elif path.suffix == ".pdf":
        assert path.read_bytes().startswith(b"%PDF")
    else:
        assert "None" not in re.sub(r'base64,[^"]*|None of', "", path.read_text("utf-8"))


@pytest.mark.slow
@only_in_ci
@pytest.mark.parametrize("path", sorted(GALLERY.glob("*.epi")), ids=lambda path: path.stem)
def test_every_built_in_model_in_every_format_and_language(path, tmp_path):
    document = chapter(epiproof.analyze(epiproof.load_model(path)))
    for language in LANGUAGES:
        for suffix in DOCUMENT_SUFFIXES:
            assert_sound(write_document(document, tmp_path / f"{language}{suffix}", language))


@pytest.mark.slow
@only_in_ci
@pytest.mark.parametrize(
    "path", [p for p in (*LITERATURE, *PITFALLS) if "misspelt" not in p.stem], ids=lambda p: p.stem
)
def test_every_other_model_as_html(path, tmp_path):
    analysis = epiproof.analyze(epiproof.load_model(path), effort=0.2)
    assert_sound(epiproof.write_report(analysis, tmp_path / "report.html"))


@pytest.mark.slow
@pytest.mark.parametrize("suffix", [".tex", ".docx", ".pdf", ".md"])
def test_the_chapter_in_each_format(written, suffix, tmp_path):
    assert_sound(write_document(written, tmp_path / f"bab 4{suffix}", "id"))
