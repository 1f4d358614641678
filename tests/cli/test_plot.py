"""`epiproof plot`, and the figures behind it."""

import shutil
import subprocess

import numpy as np
import pytest
from cases import LITERATURE, PAPERS, named

import epiproof
from epiproof.analysis.structure import structure
from epiproof.report.figures.diagram.layout import planned
from epiproof.report.figures.style import line

MAGIC = {"png": b"\x89PNG", "svg": b"<?xml", "pdf": b"%PDF"}


@pytest.mark.parametrize(
    ("figure", "kind", "options"),
    [
        ("series", "png", ["--log", "--show", "I,Q", "--until", "50"]),
        ("diagram", "svg", []),
        ("scenarios", "pdf", ["--lang", "id", "--show", "I"]),
        ("vary", "svg", ["--vary", "delta=0.1..1/2", "--show", "I"]),
        ("phase", "svg", ["--until", "50"]),
        ("sensitivity", "pdf", []),
        ("r0-map", "svg", ["--vary", "ε", "--vary", "δ=0..1"]),
    ],
)
def test_each_figure_is_written(command, tmp_path, figure, kind, options):
    target = tmp_path / f"figure.{kind}"
    assert command("plot", "diphtheria-sviqr", figure, "-o", target, *options).status == 0
    assert target.read_bytes().startswith(MAGIC[kind])


def test_a_bifurcation_diagram_gives_its_points(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    found = command("plot", "diphtheria-sviqr", "bifurcation", "--vary", "ε", "--json").json
    assert [(p["kind"], p["value"]) for p in found["points"]] == [("branch", pytest.approx(0.0396121416, rel=1e-7))]
    assert (tmp_path / found["file"]).is_file()


@pytest.mark.parametrize(
    ("words", "code"),
    [
        (["sir", "pie"], "E820"),
        (["sir", "diagram", "--log"], "E821"),
        (["sir", "series", "-o", "x.tikz"], "E904"),
        (["diphtheria-sviqr", "bifurcation", "--vary", "S"], "E810"),
        (["diphtheria-sviqr", "bifurcation", "--vary", "β=2..1"], "E812"),
        (["diphtheria-sviqr", "bifurcation", "--vary", "β=S..1"], "E812"),
        (["diphtheria-sviqr", "r0-map", "--vary", "β", "--vary", "beta"], "E817"),
        (["diphtheria-sviqr", "phase", "--show", "I"], "E817"),
        (["diphtheria-phage", "r0-map"], "E815"),
        (["diphtheria-phage", "scenarios"], "E818"),
        ([named("closed-sir"), "bifurcation"], "E813"),
    ],
)
def test_what_cannot_be_drawn_is_explained(command, tmp_path, monkeypatch, words, code):
    monkeypatch.chdir(tmp_path)
    done = command("plot", *words, "--json")
    assert (done.status, done.json["diagnostics"][0]["code"]) == (2, code)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="TeX is not installed")
def test_the_diagram_compiles_as_tikz(command, tmp_path):
    command("plot", "diphtheria-covid", "diagram", "-o", tmp_path / "d.tex")
    assert subprocess.run(["pdflatex", "-halt-on-error", "d.tex"], cwd=tmp_path, capture_output=True).returncode == 0
    assert r"\beta_{1} S I_{D}" in (tmp_path / "d.tex").read_text("utf-8")


def test_stable_branches_are_solid_and_unstable_ones_dashed():
    model = epiproof.parse_model("S' = 1 - b S I - S\nI' = b S I - 2 I\nb = 3")
    [axes] = epiproof.plot(model, "bifurcation").figure().axes
    curves = [curve for curve in axes.lines if len(curve.get_xdata()) > 2]
    found = {(bool(np.mean(c.get_xdata()) > 2), bool(max(c.get_ydata())), c.is_dashed()) for c in curves}
    assert found == {(False, False, False), (True, False, True), (True, True, False)}


def test_small_compartments_stay_visible():
    for axes in epiproof.plot(epiproof.load_model(named("mukandavire-hiv-malaria"))).figure().axes:
        assert all(max(curve.get_ydata()) > 0.15 * axes.get_ylim()[1] for curve in axes.lines)


def test_curves_differ_in_grey_too():
    assert len({str(line(index)["linestyle"]) for index in range(6)}) == 6


@pytest.mark.slow
@pytest.mark.parametrize("path", [*PAPERS, *LITERATURE], ids=lambda path: path.stem)
def test_no_rate_in_a_diagram_covers_a_box_or_another_rate(path):
    model = epiproof.load_model(path)
    found = structure(model)
    plan = planned(model, found.flows, found.infected)
    parts = [*plan.boxes, *plan.texts]
    assert len(plan.texts) >= len({(flow.source, flow.target) for flow in found.flows})
    assert not any(
        (abs(a.centre - b.centre) < a.half + b.half - 1).all() for i, a in enumerate(parts) for b in parts[:i]
    )
