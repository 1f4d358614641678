"""The page in a real Chromium: the one that EPIPROOF_CHROMIUM names, or one on the PATH."""

import math
import re
import zipfile
from pathlib import Path

import pytest
from playwright.sync_api import expect
from serving import CHROMIUM, chromium

pytestmark = pytest.mark.slow
expect.set_options(timeout=120_000)

SAMPLES = Path(__file__).parents[1] / "formats" / "samples"
EQUATIONS = "dS/dt = Λ − β S I − μ S\ndI/dt = β S I − (γ + μ) I\ndR/dt = γ I − μ R\n"
# R0 = β Λ / (μ (γ + μ)) = 2000 β
SIR = f"{EQUATIONS}Λ = 10\nβ = 0.002\nγ = 0.23\nμ = 0.02\nS(0) = 490\nI(0) = 10\ntime: 100\n"


@pytest.fixture(scope="module")
def browser():
    if not CHROMIUM:
        pytest.skip("No Chromium was found on the PATH or in EPIPROOF_CHROMIUM.")
    with chromium() as browser:
        yield browser


@pytest.fixture
def page(browser, server):
    """Every test also shows that no script fails and that nothing is asked of another host."""
    with browser.new_context(viewport={"width": 1366, "height": 768}, locale="en", reduced_motion="reduce") as context:
        page, faults, url = context.new_page(), [], str(server.base_url)
        page.set_default_timeout(120_000)
        page.on("pageerror", faults.append)
        page.on("console", lambda message: "Content Security Policy" in message.text and faults.append(message.text))
        page.on("request", lambda r: r.url.startswith((url, "data:", "blob:")) or faults.append(r.url))
        page.goto(url)
        expect(page.locator("body")).to_have_attribute("data-status", "empty")
        yield page
        assert faults == []


def paste(page, text):
    page.get_by_label("The text of the model").fill(text)


def download(page, group, label):
    page.get_by_role("button", name="Download").click()
    with page.expect_download() as saved:
        page.get_by_role("group", name=group).get_by_role("button", name=label).click()
    return saved.value


def test_pasted_equations_give_r0_and_then_proofs(page):
    paste(page, f"{SIR}claim: R0 increases with γ")
    expect(page.locator("#r0")).to_have_text("4")
    expect(page.locator("#equilibria tbody tr").first).to_have_text(re.compile("500.*125"))
    expect(page.locator("#diagram img")).to_be_visible()
    page.get_by_role("tab", name="Theorems").click()
    expect(page.locator("[data-theorem=endemic-stable] .badge")).to_have_text("proved")
    expect(page.locator("#claims .badge")).to_have_text("fails")
    expect(page.locator("#lines > .fails")).to_have_text("claim: R0 increases with γ")


def test_a_typo_and_a_misprint_are_marked_at_their_lines(page):
    paste(page, SIR.replace("= γ I", "= gama I"))
    expect(page.locator("#lines > :nth-child(3) .marked.error")).to_have_text("gama")
    page.get_by_role("button", name="line 3").click()
    page.get_by_role("button", name="gamma").click()
    expect(page.locator("#text")).to_have_value(SIR)
    expect(page.locator("#r0")).to_have_text("4")
    expect(page.locator("#lines .marked")).to_have_count(0)
    paste(page, SIR.replace("= γ I", "= γ S"))
    expect(page.locator("#lines > :nth-child(3) .marked.warning")).to_have_text("γ S")


def test_a_slider_crosses_the_threshold_and_survives_a_reload(page):
    paste(page, SIR)
    expect(page.locator("#verdict")).to_contain_text(re.compile("above 1.*endemic", re.DOTALL))
    curve = page.locator("#charts figure > svg polyline").first
    before = curve.get_attribute("points")
    page.get_by_role("slider", name="β").fill("0.0004")
    expect(page.locator("#r0")).to_have_text("0.8")
    expect(page.locator("#verdict")).to_contain_text(re.compile("below 1.*only equilibrium", re.DOTALL))
    assert curve.get_attribute("points") != before
    page.reload()
    expect(page.locator("#text")).to_have_value(SIR)
    expect(page.locator("#r0")).to_have_text("0.8")
    paste(page, SIR.replace("0.002", "0.003"))  # the text overrules the slider
    expect(page.locator("#r0")).to_have_text("6")


def test_missing_values_get_fields(page):
    paste(page, EQUATIONS)
    expect(page.locator("#formula math").first).to_be_visible()
    for name, value in {"Λ": "10", "β": "0,002", "γ": "0.23", "μ": "1/", "I(0)": "5"}.items():
        page.locator("#missing").get_by_label(name, exact=True).fill(value)
    expect(page.locator("#missing .error")).to_be_visible()
    page.locator("#missing").get_by_label("μ", exact=True).fill("1/50")
    expect(page.locator("#r0")).to_have_text("4")
    expect(page.locator("#charts figure")).to_have_count(2)


def test_a_report_and_the_model_are_downloaded(page):
    paste(page, f"title: Measles on an island\n{SIR}claim: S at endemic = γ / β")
    expect(page.locator("#r0")).to_have_text("4")
    report = download(page, "Referee's report", "Word")
    assert report.suggested_filename == "review.docx"
    assert "Measles on an island" in zipfile.ZipFile(report.path()).read("word/document.xml").decode()
    page.get_by_role("slider", name="β").fill("0.0004")
    assert "β = 0.0004" in download(page, "The model for another", "epiproof").path().read_text("utf-8")


def test_an_example_its_scenario_and_undo(page):
    paste(page, "dS/dt = my unsaved work")
    page.get_by_role("button", name="Examples").click()
    page.locator("#examples [value=sir]").click()
    expect(page.locator("#r0")).to_have_text("2.5")
    page.get_by_role("combobox", name="Scenario").select_option("distancing")
    expect(page.locator("#r0")).to_have_text("0.75")
    page.get_by_role("button", name="Undo").click()
    expect(page.locator("#text")).to_have_value("dS/dt = my unsaved work")


def test_a_thesis_is_opened_with_its_table_of_values(page):
    page.locator("#open-file").set_input_files(SAMPLES / "thesis.tex")
    expect(page.locator("#missing")).to_be_visible()
    page.locator("#open-file").set_input_files(SAMPLES / "thesis-values.csv")
    expect(page.locator("#r0")).to_have_text(re.compile(r"\d"))
    expect(page.locator("#value-table")).to_contain_text("thesis-values.csv")


def test_counts_are_fitted_and_the_estimate_moves_its_slider(page):
    paste(page, "I' = -γ I\nR' = γ I\nγ = 0.1\nI(0) = 1000")
    rows = "".join(f"{day},{1000 * math.exp(-0.3 * day) + (-1) ** day * 0.01:.3f}\n" for day in range(10))
    page.get_by_role("tab", name="Fit to data").click()
    table = {"name": "ward.csv", "mimeType": "text/csv", "buffer": f"day,ill\n{rows}".encode()}
    page.locator("#data-file").set_input_files(table)
    page.locator("#observe").get_by_label("ill").fill("I")
    page.locator("#estimate").get_by_label("γ").check()
    page.get_by_role("button", name="Fit the model").click()
    page.get_by_role("button", name="Use these values").click()
    assert float(page.get_by_label("γ =").input_value()) == pytest.approx(0.3, rel=1e-3)


def test_the_users_text_stays_text(page):
    markup = "<img src=x onerror=alert(1)><b id=planted>"
    paste(page, f"title: {markup}\n{SIR.replace('Λ = 10', f'Λ = 10 # {markup}')}")
    expect(page.locator("#title")).to_have_text(markup)
    expect(page.locator("#r0")).to_have_text("4")
    paste(page, f"{SIR}{markup}")
    expect(page.locator("#problems .error").first).to_be_visible()
    expect(page.locator("#planted, img[src=x]")).to_have_count(0)


def test_the_keyboard_reaches_the_slider_and_the_plots(page):
    paste(page, SIR)
    expect(page.locator("#r0")).to_have_text("4")
    for _ in range(8):
        page.keyboard.press("Tab")
        if page.evaluate("document.activeElement.type") == "range":
            break
    page.keyboard.press("Home")
    expect(page.locator("#side")).to_have_text("below 1")
    page.get_by_role("tab", name="Overview").focus()
    page.keyboard.press("ArrowLeft")
    page.keyboard.press("ArrowLeft")
    expect(page.locator("#plot img")).to_be_visible()


def test_indonesian_on_a_phone(page):
    page.set_viewport_size({"width": 360, "height": 740})
    paste(page, SIR)
    page.get_by_role("button", name="Bahasa Indonesia").click()
    page.get_by_role("button", name="Analisis").click()
    expect(page.locator("#verdict")).to_contain_text("Bilangan reproduksi dasar")
    for tab in page.get_by_role("tab").all():
        tab.click()
        assert page.evaluate("[document.body, findings, panels].map(node => node.scrollWidth)") == [360] * 3


def test_a_lost_server_loses_no_work(page):
    page.route("**/api/model", lambda route: route.abort())
    paste(page, SIR)
    expect(page.locator("#problems")).to_contain_text("does not answer")
    page.unroute("**/api/model")
    page.get_by_role("button", name="Try again").click()
    expect(page.locator("#r0")).to_have_text("4")
