"""A slider's answer, against derivations and against an analysis from scratch."""

import math

import pytest
from cases import GALLERY, LITERATURE, PAPERS, named

from epiproof.analysis.analyze import analyze
from epiproof.formats.load import load_model
from epiproof.web.jobs import exploring
from epiproof.web.requests import Explore, Source

SIR = (GALLERY / "sir.epi").read_text("utf-8")


def explore(text, moved):
    return exploring.explore(Explore(model=Source(text=text), moved=moved), print)


def stable(answer):
    return [point["name"] for point in answer["equilibria"] if point["stability"] == "stable"]


@pytest.mark.parametrize("beta", [0.0001, 0.000199, 0.000201, 0.002])
def test_a_slider_crosses_the_threshold_without_the_algebra(beta, monkeypatch):
    monkeypatch.delattr(exploring, "findings")
    answer = explore(SIR, {"beta": beta})
    assert answer["r0"]["value"] == pytest.approx(beta * 10 / (0.01 * 0.2))
    assert stable(answer) == ["endemic" if beta > 0.0002 else "disease-free"]
    assert answer["equilibria"][-1]["state"]["S"] == pytest.approx(min(0.2 / beta, 1000))


def test_the_trajectory_follows_the_slider():
    run = explore(SIR, {"beta": 0})["trajectory"]
    assert run["series"]["I"][10] == pytest.approx(10 * math.exp(-0.2 * run["t"][10]), rel=1e-5)


def test_an_initial_value_needs_no_algebra_where_nothing_is_conserved(monkeypatch):
    monkeypatch.delattr(exploring, "findings")
    answer = explore(SIR, {"I(0)": 77})
    assert (answer["r0"]["value"], answer["trajectory"]["series"]["I"][0]) == pytest.approx((2.5, 77))


def test_an_initial_value_changes_a_conserved_total():
    sis = "S' = -b S I + g I\nI' = b S I - g I\nb = 0.002\ng = 0.1\nS(0) = 99\nI(0) = 1"
    assert explore(sis, {"S(0)": 199})["r0"]["value"] == pytest.approx(0.002 * 200 / 0.1)


def test_a_slider_can_end_the_coincidence_that_gave_an_r0():
    imports = f"{SIR.split('scenario')[0].replace('− γ I − μ I', '− γ I − μ I + m')}\nm = 0"
    assert explore(imports, {})["r0"]["value"] == pytest.approx(2.5)
    assert explore(imports, {"m": 0.1})["r0"] is None


def test_a_value_outside_the_assumptions_is_warned_of():
    answer = explore(f"{SIR}\nassume γ < 0.5", {"γ": 0.7})
    assert "warning" in [found["severity"] for found in answer["diagnostics"]]


SOME = [*PAPERS, *LITERATURE[3::7], named("conserved-sis"), named("closed-sir")]


@pytest.mark.slow
@pytest.mark.parametrize("path", SOME, ids=lambda path: path.stem)
def test_sliders_agree_with_an_analysis_from_scratch(path):
    values = load_model(path).values
    moved = {p.name: float(f"{float(v) * (0.6, 1.1, 0.9)[i % 3]:.3g}") for i, (p, v) in enumerate(values.items())}
    answer, fresh = explore(path.read_text("utf-8"), moved), analyze(load_model(path, values=moved), proofs=False)
    assert (answer["r0"] and answer["r0"]["value"]) == (fresh.r0 and pytest.approx(fresh.r0.value))
    assert answer["equilibria"] == [
        {"name": point.name, "state": pytest.approx(point.state), "stability": point.stability}
        for point in fresh.equilibria
    ]
