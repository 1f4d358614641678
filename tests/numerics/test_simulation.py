import math

import numpy as np
import pytest
import sympy as sp
from cases import PITFALLS, answers, named
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.linalg import expm
from scipy.special import i0e, lambertw

from epiproof.formats.load import load_model, parse_model
from epiproof.model.diagnostics import ComputationError, EpiproofError, InputError
from epiproof.model.model import TIME, Compartment, Event, Model, Term
from epiproof.numerics.simulation import simulate


def run(text, until, points=11):
    return simulate(parse_model(text.replace("; ", "\n")), until=until, points=points)


def codes(result):
    return [diagnostic.code for diagnostic in result.diagnostics]


@pytest.mark.parametrize("path", [path for path in PITFALLS if "trajectory" in answers(path)], ids=lambda p: p.stem)
def test_pitfalls_match_their_references_value_by_value(path):
    expected = answers(path)["trajectory"]
    for name, values in expected["series"].items():
        found = simulate(load_model(path), until=expected["until"], points=len(values))
        np.testing.assert_allclose(found[name], values, rtol=1e-5)


def test_closed_sir_ends_at_the_final_size_relation():
    found = run("S' = -b S I; I' = b S I - g I; b = 0.5; g = 0.2; S(0) = 0.99; I(0) = 0.01", 1000)
    assert found["S"][-1] == pytest.approx(-lambertw(-2.5 * 0.99 * math.exp(-2.5)).real / 2.5, rel=1e-8)


@pytest.mark.parametrize(
    ("rate", "area"),
    [
        ("if(500 <= t < 500.001, 1000, 0)", 1),
        ("if(a <= t < a + w, 1/w, 0)", 1),
        ("if(abs(t - a) < w, 1/w, 0)", 2),
        ("if((t - a)^2 < w^2, 1/w, 0)", 2),
        ("max(0, 1 - abs(t - a)/w)/w", 1),
        ("max(0, min(t - a, a + 2 w - t))/w^2", 1),
        ("exp(-((t - a)/w)^2)/w", math.sqrt(math.pi)),
        ("exp(-(t^2 - 2 a t + a^2)/100)/10", math.sqrt(math.pi)),
        ("1/(1 + ((t - a)/w)^4)/w", math.pi / math.sqrt(2)),
        ("(1/(1 + exp((a - t)/w)) - 1/(1 + exp((a + 0.5 - t)/w)))", 0.5),
        ("if(sin(t/10) > 0.999999, 1, 0)", 16 * 20 * math.acos(0.999999)),
        ("exp(100000 (sin(t/100) - 1))", 2 * 100 * math.tau * i0e(100_000)),
        ("if(max(t, a) - t > 0, 0.001, 0)", 0.6173),
        ("if(t > a, sqrt(t - a), 0)/10000", (1000 - 617.3) ** 1.5 / 15000),
    ],
)
def test_no_pulse_is_skipped(rate, area):
    found = run(f"S' = -({rate}) S; V' = ({rate}) S; a = 617.3; w = 0.002; S(0) = 1", 1000, 2)
    assert -math.log(found["S"][-1]) == pytest.approx(area, rel=1e-6)
    assert found["S"][-1] + found["V"][-1] == pytest.approx(1, rel=1e-9)


@pytest.mark.parametrize(
    "rate",
    [
        sp.Piecewise((1, sp.Mod(TIME, 7) < sp.Rational(1, 100)), (0, True)),
        sp.Piecewise((1, sp.Eq(sp.ceiling(100 * TIME) - 700 * sp.floor(TIME / 7), 1)), (0, True)),
    ],
)
def test_weekly_pulses_written_with_whole_parts(rate):
    S = sp.Symbol("S")
    model = Model((Compartment(S, (Term(-rate * S),), sp.Integer(1)),))
    assert simulate(model, until=20, points=2)["S"][-1] == pytest.approx(math.exp(-0.03), rel=1e-8)


def test_an_event_at_one_instant_fires():
    X = sp.Symbol("X")
    model = Model((Compartment(X, (Term(-X),), sp.Integer(0)),), events=(Event(sp.Eq(TIME, 3), ((X, X + 1),)),))
    np.testing.assert_allclose(simulate(model, until=4, points=5)["X"], [0, 0, 0, 1, 1 / math.e], rtol=1e-8)


def test_seasonal_rate():
    found = run("I' = (cos(t) - 0.1) I; I(0) = 1", 300)
    np.testing.assert_allclose(found["I"], np.exp(np.sin(found.t) - 0.1 * found.t), rtol=1e-6)


def test_stiff_chain_from_zero_matches_the_matrix_exponential():
    found = run("A' = -0.01 A; B' = 0.01 A - 1000000 B; C' = 1000000 B - 3 C; D' = 3 C; A(0) = 1", 5000)
    matrix = np.array([[-0.01, 0, 0, 0], [0.01, -1e6, 0, 0], [0, 1e6, -3, 0], [0, 0, 3, 0]])
    slow = np.exp(-0.01 * found.t[1:])
    np.testing.assert_allclose(found["C"][1:], slow * 0.01 * 1e6 / (1e6 - 0.01) / 2.99, rtol=1e-6)
    assert found["D"][1] == pytest.approx(expm(500 * matrix)[3, 0], rel=1e-6)


def test_a_compartment_that_starts_at_zero_keeps_its_accuracy_in_a_trough():
    found = run("I' = if(t < 1, 1, if(t < 201, -I, I)); I(0) = 0", 401, 402)
    assert found["I"][201] == pytest.approx(math.exp(-200), rel=1e-6, abs=0)
    assert found["I"][-1] == pytest.approx(1, rel=1e-6)


def test_an_unstable_disease_free_state_is_not_seeded_by_rounding():
    text = "I' = 5 S I - I; S' = 1 - 5 S I - 1000 S + 999 V; V' = 999 S - 999 V; S(0) = 0.3"
    assert not run(text, 5000)["I"].any()


def test_a_rate_made_of_rounding_does_not_stall_the_solver():
    found = run("S' = -0.3 S + 0.1 R; R' = 0.3 S - 0.1 R; X' = 1 - S - R - X; S(0) = 0.7; R(0) = 0.3; X(0) = 1", 2000)
    assert abs(found["X"][-1]) < 1e-12
    assert not found.diagnostics


def test_underflow_is_told():
    found = run("I' = -I; I(0) = 1", 1000)
    assert found["I"][6] == pytest.approx(math.exp(-600), rel=1e-5, abs=0)
    assert (found["I"][-1], codes(found)) == (0, ["N611"])


def test_a_negative_compartment_is_reported_and_kept():
    found = simulate(load_model(named("fixed-doses")), until=100)
    [warning] = found.diagnostics

    def field(t, y):
        return [-3e-4 * y[0] * y[1] - 20, 3e-4 * y[0] * y[1] - 0.1 * y[1]]

    peer = solve_ivp(field, (0, 100), [990, 10], "DOP853", rtol=1e-11, atol=1e-11, events=lambda t, y: y[0])
    assert (warning.code, warning.span.line) == ("W610", 2)
    assert dict(warning.message.fields)["time"] == pytest.approx(peer.t_events[0][0], rel=1e-7)
    assert found["S"][-1] == pytest.approx(peer.y[0, -1], rel=1e-7)


def test_a_dip_below_zero_between_output_times_is_reported():
    assert codes(run("S' = 2 (t - 5); S(0) = 24", 10, 2)) == ["W610"]


@pytest.mark.parametrize(
    ("text", "until", "expected"),
    [
        ("I' = if(I < 2, I, 1); I(0) = 1", 3, 5 - math.log(2)),
        ("I' = -min(I, 1); I(0) = 3", 4, math.exp(-2)),
        ("I' = 0.1 I - if(I > 0, 1, 0); I(0) = 5", 900, 0),
        ("I' = -sqrt(I); I(0) = 1", 5, 0),
        ("I' = if(abs(X - 5) < 0.001, 1, 0); X' = 1; X(0) = 0", 100, 0.002),
        ("I' = if(X > 0, I/X, 0); X' = 1; X(0) = 0", 1, 0),
        ("I' = if(X > 0, 1, 0); X' = 1; X(0) = 0", 2, 2),
    ],
)
def test_switches_on_the_state(text, until, expected):
    found = run(text, until)
    assert found["I"][-1] == pytest.approx(expected, rel=1e-5, abs=1e-15)
    assert "W610" not in codes(found)


def test_a_lockdown_threshold_holds_prevalence_until_herd_immunity():
    text = "S' = -b S I; I' = b S I - 0.1 I; b = if(I > 0.05, 0.02, 0.4); S(0) = 0.999; I(0) = 0.001"
    found = run(text, 400, 401)
    on = np.flatnonzero(np.abs(found["I"] - 0.05) < 1e-8)
    np.testing.assert_allclose(np.diff(found["S"][on]), -0.005, rtol=1e-6)
    assert 0.25 <= found["S"][on[-1]] < 0.256
    end = found["S"][-1]
    assert found["I"][-1] + end - 0.25 * math.log(end) == pytest.approx(0.3 - 0.25 * math.log(0.25), rel=1e-7)
    assert codes(found) == ["N612"]


def test_a_threshold_felt_through_a_latent_class_does_not_chatter_for_ever():
    text = "S' = -b S I; E' = b S I - 0.5 E; I' = 0.5 E - 0.1 I; b = if(I > 0.01, 0.02, 0.4); S(0) = 1; I(0) = 0.001"
    found = run(text, 1500, 16)
    np.testing.assert_allclose(found["I"][2:7], 0.01, rtol=1e-5)
    np.testing.assert_allclose(np.diff(found["S"][2:7]), -0.1, rtol=1e-3)
    assert found["I"][-1] < 1e-3


def test_doses_beyond_the_births_keep_the_susceptibles_at_zero():
    found = run("S' = 1 - if(S > 0, 5, 0); V' = if(S > 0, 5, 0); S(0) = 8", 10)
    np.testing.assert_allclose(found["V"], np.minimum(5 * found.t, 8 + found.t), rtol=1e-8)
    assert np.abs(found["S"][3:]).max() < 1e-9


def test_events_change_parameters_and_compartments():
    found = run("I' = b I; b = 1; I(0) = 1; when t >= 2: b = -1; when t > 3: I = I + 1; F = b I; report: F", 4, 5)
    np.testing.assert_allclose(found["I"], [1, math.e, math.e**2, math.e, 1 + 1 / math.e], rtol=1e-8)
    np.testing.assert_allclose(found["F"] / found["I"], [1, 1, -1, -1, -1])


def test_an_event_on_the_state_fires_each_time():
    assert run("I' = 1; I(0) = 0; when I >= 1: I = 0", 7.5)["I"][-1] == pytest.approx(0.5, rel=1e-7)


@pytest.mark.parametrize(
    ("text", "code", "time"),
    [
        ("I' = I^2; I(0) = 1", "E605", 1),
        ("I' = I/(I + R); R' = I; I(0) = 0", "E606", 0),
        ("I' = sqrt(2 - t); I(0) = 0", "E606", 2),
        pytest.param("I' = -1/I; I(0) = 2", "E607", 2, marks=pytest.mark.slow),
        ("I' = sin(1000000000 t); I(0) = 1", "E608", 10),
    ],
)
def test_failures_say_what_and_when(text, code, time):
    with pytest.raises(ComputationError) as raised:
        run(text, 10)
    problem = raised.value.diagnostics[0]
    assert (problem.code, dict(problem.message.fields)["time"]) == (code, pytest.approx(time, abs=1e-4))


@pytest.mark.parametrize(
    ("text", "until", "points", "code"),
    [
        ("I' = -g I; I(0) = 1", 1, 2, "E601"),
        ("I' = -I", 1, 2, "E602"),
        ("I' = -I; I(0) = 1", -1, 2, "E603"),
        ("I' = -I; I(0) = 1", math.nan, 2, "E603"),
        ("I' = -I; I(0) = 1", 1, 1, "E603"),
    ],
)
def test_bad_input(text, until, points, code):
    with pytest.raises(InputError) as raised:
        run(text, until, points)
    assert raised.value.diagnostics[0].code == code


def test_a_large_stiff_model_matches_the_matrix_exponential():
    size = 45
    matrix = np.random.default_rng(1).integers(1, 100, (size, size)) / 1000
    matrix[np.diag_indices(size)] = -3 * np.geomspace(1, 1e4, size).round()
    lines = [f"X{i}' = " + " + ".join(f"({c:.3f}) X{j}" for j, c in enumerate(row)) for i, row in enumerate(matrix)]
    found = run("; ".join([*lines, "X0(0) = 1"]), 5, 2)
    np.testing.assert_allclose([values[-1] for values in found.series.values()], expm(5 * matrix)[:, 0], rtol=1e-6)


SIR = ["S' = 0.1 - 2 S I - 0.1 S", "I' = 2 S I - 0.6 I", "R' = 0.5 I - 0.1 R"]


@given(st.permutations(SIR), st.sampled_from("ENλ"))
def test_order_and_names_change_nothing(equations, name):
    found = run("; ".join([*equations, "S(0) = 0.9; I(0) = 0.1"]).replace("I", name), 400, 2)
    assert found[name][-1] == pytest.approx(0.05 * (2 / 0.6 - 1), rel=1e-7)


RATES = st.recursive(
    st.sampled_from(["S", "I", "t", "0.5", "2"]),
    lambda inner: st.builds(
        str.format,
        st.sampled_from(["({} - {})", "({})*({})", "({})/({})", "min({}, {})", "if({} > 1, {}, 0)", "sqrt({}) + {}"]),
        inner,
        inner,
    ),
    max_leaves=4,
)


@pytest.mark.slow
@given(RATES, RATES)
def test_any_rates_give_numbers_or_a_diagnostic(first, second):
    try:
        found = run(f"S' = -({first}); I' = {second}; S(0) = 1; I(0) = 0.5", 3)
    except EpiproofError as error:
        assert error.diagnostics
    else:
        assert np.isfinite(list(found.series.values())).all()
