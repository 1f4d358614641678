import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from sympy import Symbol, symbols

from epiproof.formats.load import parse_model
from epiproof.numerics.compiled import stepper
from epiproof.numerics.ensemble import Ensemble
from epiproof.numerics.system import System

SIR = "S' = -b S I; I' = b S I - g I; R' = g I; b = 1; g = 1; S(0) = 0.999; I(0) = 0.001"
SEIRS = (
    "S' = m - 3 S I - m S + w R; E' = 3 S I - (s + m) E; I' = s E - (0.2 + m) I; R' = 0.2 I - (m + w) R; m = 0.00004"
)


def ensemble(text, names, watched=()):
    system = System.of(
        parse_model(text.replace("; ", "\n")), symbols(names, seq=True), outputs=list(map(Symbol, watched))
    )
    return Ensemble(system, system.outputs)


@pytest.mark.parametrize("lanes", [2, 4, 8])
def test_each_lane_has_its_own_peak(lanes, monkeypatch):
    monkeypatch.setattr(stepper, "register_lanes", lambda: lanes)
    b, g = values = np.random.default_rng(0).uniform([0.3, 0.05], [3, 0.2], (21, 2)).T
    runs = ensemble(SIR, "b g", "IS").run(values, np.array([500.0]))
    assert not runs.by_lsoda.any()
    np.testing.assert_allclose(runs.peaks[0], 1 - g / b * (1 + np.log(0.999 * b / g)), rtol=1e-6)
    assert (runs.peaks[1] == 0.999).all()
    assert not runs.peak_times[1].any()
    peer = solve_ivp(
        lambda t, y: [-b[0] * y[0] * y[1], b[0] * y[0] * y[1] - g[0] * y[1]],
        (0, 500),
        [0.999, 0.001],
        events=lambda t, y: b[0] * y[0] - g[0],
        rtol=1e-10,
        atol=1e-20,
    )
    assert runs.peak_times[0, 0] == pytest.approx(peer.t_events[0][0], rel=1e-5)


def test_stiff_runs_go_to_lsoda_and_the_others_stay():
    rates, times = np.array([0.1, 1000, 0.3]), np.linspace(0, 5000, 11)
    runs = ensemble(f"{SEIRS}; s = 1; w = 0.0003; S(0) = 0.06; I(0) = 0.001; R(0) = 0.939", "s", "I").run(
        rates[None], times
    )
    assert runs.by_lsoda.tolist() == [False, True, False]
    for s, path, peak in zip(rates, runs.paths, runs.peaks[0], strict=True):

        def field(t, y, s=s, m=4e-5, w=3e-4):
            S, E, I, R = y
            return [
                m - 3 * S * I - m * S + w * R,
                3 * S * I - (s + m) * E,
                s * E - (0.2 + m) * I,
                0.2 * I - (m + w) * R,
            ]

        peer = solve_ivp(field, (0, 5000), [0.06, 0, 0.001, 0.939], "LSODA", dense_output=True, rtol=1e-11, atol=1e-30)
        np.testing.assert_allclose(path, peer.sol(times).T, rtol=1e-5, atol=1e-25)
        assert peak == pytest.approx(peer.sol(np.linspace(0, 5000, 100_001))[2].max(), rel=1e-5)


@pytest.mark.parametrize(
    ("rate", "area"),
    [
        ("if(a <= t < a + w, 1/w, 0)", 1),
        ("max(0, 1 - abs(t - a)/w)/w", 1),
        ("exp(-((t - a)/w)^2)/w", math.sqrt(math.pi)),
        ("if(500 <= t < 500.01, 100, 0)", 1),
        ("if(a <= X < a + w, 1/w, 0)", 1),
    ],
)
def test_each_run_has_its_own_pulse(rate, area):
    text = f"S' = -({rate}) S; V' = ({rate}) S - 0.001 V; W' = 0.001 V; X' = 1; a = 1; w = 1; S(0) = 1"
    values = np.random.default_rng(0).uniform([100, 0.05], [900, 0.5], (19, 2)).T
    runs = ensemble(text, "a w").run(values, np.array([50.0, 1000.0]))
    assert not runs.by_lsoda.any()
    np.testing.assert_allclose(runs.paths[:, :, 0], np.tile([1, math.exp(-area)], (19, 1)), rtol=1e-5)


def test_stiff_seasonal_runs():
    runs = ensemble("X' = k (2 + sin(t) - X); k = 1; X(0) = 2", "k").run(np.array([[1e5]]), np.array([100.0]))
    assert runs.by_lsoda.all()
    assert runs.paths[0, 0, 0] == pytest.approx(2 + math.sin(100) - 1e-5 * math.cos(100), rel=1e-7)


def test_sliding_runs_are_finished_by_lsoda():
    runs = ensemble("I' = if(I > c, -I, I); c = 1; I(0) = 1", "c").run(np.array([[2, 1e9]]), np.array([5.0]))
    assert runs.by_lsoda.tolist() == [True, False]
    np.testing.assert_allclose(runs.paths.ravel(), [2, math.exp(5)], rtol=1e-7)


def test_failed_and_negative_runs_are_marked():
    values = np.array([[0.1, 2, 0, np.nan], [0, 0, 2, 0]])
    runs = ensemble("X' = a X^2 - c; a = 1; c = 1; X(0) = 1", "a c", "X").run(values, np.array([1.0]))
    assert runs.failed.tolist() == [False, True, False, True]
    assert runs.negative.tolist() == [False, False, True, False]
    np.testing.assert_allclose(runs.paths.ravel(), [1 / 0.9, np.nan, -1, np.nan], rtol=1e-7)
    np.testing.assert_allclose(runs.peaks[0], [1 / 0.9, np.nan, 1, np.nan], rtol=1e-7)


def test_a_run_does_not_depend_on_its_neighbours():
    values, times = np.random.default_rng(0).uniform(0.1, 2, (2, 37)), np.linspace(0, 90, 7)
    engine = ensemble(SIR, "b g")
    np.testing.assert_array_equal(engine.run(values, times).paths[5:8], engine.run(values[:, 5:8], times).paths)
