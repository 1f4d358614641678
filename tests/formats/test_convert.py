"""Round trips, and what other tools make of the files that are written."""

import runpy
import shutil
import subprocess
from dataclasses import replace

import libsbml
import numpy as np
import pytest
import roadrunner
from cases import LITERATURE, PAPERS, named
from reading import keyed
from sympy import Rational, Symbol

from epiproof.formats.convert import OUTPUT_FORMATS, save_model, write_model
from epiproof.formats.gallery import built_in
from epiproof.formats.load import load_model, parse_model
from epiproof.model.diagnostics import InputError
from epiproof.numerics.simulation import simulate

AWKWARD = parse_model(
    """title: 100% {odd} \\input x ''' """
    """
    time: 30
    dS/dt = pi - β S I/N - lambda S - if(5 <= t < 6 or t > 25, v, 0) S   # end; system('x') \\
    dI/dt = β S I/N - (gamma + D) I - min(I, e, 2) e/9 - s^n
    ds/dt = -abs(s - 1/3) sqrt(time) + exp(-t) + very_long_parameter_1 - very_long_parameter_2
    dx/dt = 1e-9 S - x^2/(1 + x) + max(0, cos(t)) - 2^(-n)/100
    N = S + I
    β = beta_h (1 + sin(t)/4)
    pi = 2; beta_h = 0.9; lambda = 1/70; v = 0.5; gamma = 0.1; D = 0.02; e = 0.3; n = 1.5; time = 2
    very_long_parameter_1 = 0.2; very_long_parameter_2 = log(2)/7
    S(0) = 100 - I(0); I(0) = pi/2; s(0) = 1; x(0) = 1
    """
)
JUMPING = parse_model("S' = -k S\nI' = k S - I^2\nk = 0.1\nS(0) = 1\nwhen t >= 3.01: k = 2 k, I = I/2")
RUN = [AWKWARD, *(load_model(named(name)) for name in ("diphtheria-covid", "chitnis-malaria", "reserved-names"))]


def slopes(model):
    """The right-hand sides at one state, at the model's values, and its initial state."""
    point = {state: Rational(3 + index, 7) for index, state in enumerate(model.states)} | {Symbol("t"): Rational(11, 2)}
    return [float(x.xreplace(model.values | point)) for x in (*model.rates, *(model.initial_state or {}).values())]


@pytest.mark.slow
@pytest.mark.parametrize("kind", sorted(set(OUTPUT_FORMATS) - {"python"}))
def test_round_trip(kind):
    for model in (*map(load_model, (*LITERATURE, *PAPERS)), AWKWARD):
        again = parse_model(write_model(model, kind), format=kind)
        assert slopes(again) == pytest.approx(slopes(model), rel=1e-13), model.title
        assert [len(c.terms) for c in again.compartments] == [len(c.terms) for c in model.compartments], model.title
        assert not [d for d in again.diagnostics if d.severity == "warning"], model.title
        if model is not AWKWARD:
            assert list(map(keyed, again.states)) == list(map(keyed, model.states)) or (
                kind == "xppaut" and "T_x" in str(again.states)
            )
            assert len(again.missing_values) == 0


@pytest.mark.parametrize("name", built_in())
def test_epi_keeps_everything(name):
    model = load_model(name)
    again = parse_model(write_model(model))
    for part in ("title", "horizon", "time_unit", "rates", "values", "initial_state", "diseases", "cost"):
        assert getattr(again, part) == getattr(model, part)
    assert [c.statement for c in again.claims] == [c.statement for c in model.claims]
    assert [dict(s.values) for s in again.scenarios] == [dict(s.values) for s in model.scenarios]


def test_claims_keep_their_numbers_when_a_scenario_is_written():
    again = parse_model(write_model(load_model("sir", scenario="distancing")))
    assert again.values[Symbol("β")] == Rational("0.00015")
    scenario = next(s for s in again.scenarios if s.name == again.claims[-1].scenario)
    assert dict(scenario.values) == {Symbol("β"): Rational("0.0005")}


def test_sbml_is_valid():
    flows = parse_model("-> S: 1\nS -> I: b S I R\nI -> R: I/3\nb = 1\nS(0) = 1\nwhen t > 2: b = 0")
    for model in (*map(load_model, LITERATURE[::4]), AWKWARD, flows):
        document = libsbml.readSBMLFromString(write_model(model, "sbml"))
        document.checkConsistency()
        problems = [document.getError(index) for index in range(document.getNumErrors())]
        assert [problem.getMessage() for problem in problems if problem.isError() or problem.isFatal()] == []


def assert_our_trajectory(model, rows):
    trajectory = simulate(model, until=30, points=501)
    for state, column in zip(model.states, np.array(rows).T, strict=True):
        np.testing.assert_allclose(column, trajectory[state.name], atol=1e-5 * max(abs(column)), err_msg=state.name)


@pytest.mark.parametrize("model", RUN, ids=range(len(RUN)))
def test_libroadrunner(model):
    runner = roadrunner.RoadRunner(write_model(model, "sbml"))
    runner.integrator.relative_tolerance, runner.integrator.maximum_time_step = 1e-10, 0.05
    assert_our_trajectory(model, runner.simulate(0, 30, 501, [state.name for state in model.states]))


@pytest.mark.parametrize("model", RUN, ids=range(len(RUN)))
def test_python(model, tmp_path):
    path = save_model(replace(model, horizon=Rational(30)), tmp_path / "flu.py")
    assert_our_trajectory(model, runpy.run_path(str(path))["solution"].y.T)


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("octave"), reason="needs Octave")
@pytest.mark.parametrize("model", RUN[:3], ids=range(3))
def test_octave(model, tmp_path):
    save_model(replace(model, horizon=Rational(30)), tmp_path / "flu.m")
    script = "[t, x] = flu(); dlmwrite('x.csv', x, 'precision', 15)"
    subprocess.run(["octave", "--no-gui", "--quiet", "--norc", "--eval", script], cwd=tmp_path, check=True, timeout=100)
    assert_our_trajectory(model, np.loadtxt(tmp_path / "x.csv", delimiter=","))


@pytest.mark.skipif(not shutil.which("xppaut"), reason="needs XPPAUT")
@pytest.mark.parametrize("model", [*RUN, JUMPING], ids=range(len(RUN) + 1))
def test_xppaut(model, tmp_path):
    save_model(replace(model, horizon=Rational(30)), tmp_path / "flu.ode")
    subprocess.run(["xppaut", "flu.ode", "-silent"], cwd=tmp_path, capture_output=True, check=True, timeout=60)
    assert_our_trajectory(model, np.loadtxt(tmp_path / "output.dat")[:2001:4, 1:])


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdfLaTeX")
def test_latex_compiles(tmp_path):
    save_model(AWKWARD, tmp_path / "flu.tex")
    command = ["pdflatex", "-halt-on-error", "-no-shell-escape", "flu.tex"]
    assert subprocess.run(command, cwd=tmp_path, capture_output=True, timeout=60, check=False).returncode == 0


@pytest.mark.parametrize("kind", ["latex", "matlab", "maple", "python"])
def test_events_are_refused_where_they_would_be_lost(kind):
    with pytest.raises(InputError, match="E340"):
        write_model(parse_model("S' = -k S\nk = 1\nwhen t > 2: k = 0"), kind)


@pytest.mark.parametrize("kind", sorted(set(OUTPUT_FORMATS) - {"python", "matlab"}))
def test_a_model_without_values_gains_none(kind):
    again = parse_model(write_model(load_model(named("equations-only")), kind), format=kind)
    assert (len(again.missing_values), again.initial_state) == (4, None)
