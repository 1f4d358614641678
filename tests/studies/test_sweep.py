from dataclasses import replace

import numpy as np
import pytest
from cases import answers, named
from scipy.special import lambertw

from epiproof.formats.load import load_model, parse_model
from epiproof.model.diagnostics import ComputationError, InputError
from epiproof.numerics.compiled import stepper
from epiproof.studies.ensembles import thresholds
from epiproof.studies.sweep import sweep

CLOSED = "S' = -b S I; I' = b S I - g I; R' = g I; b = 0.5; g = 0.2; S(0) = 1 - I(0); I(0) = 0.01; time: 2000"
OPEN = "S' = L - b S I - m S; I' = b S I - (g + m) I; D' = g I; L = 2; b = 0.01; g = 0.3; m = 0.02; S(0) = 90; I(0) = 1"


def model(text):
    return parse_model(text.replace("; ", "\n"))


def codes(result):
    return [diagnostic.code for diagnostic in result.diagnostics]


def test_default_measures_of_the_closed_epidemic():
    found = sweep(model(CLOSED), {"b": "0.3:0.9:7", "I(0)": [0.001, 0.1]})
    r0, start = found.axes["b"][:, None] / 0.2, 1 - found.axes["I(0)"]
    np.testing.assert_allclose(found["R0"], r0 * [1, 1])
    np.testing.assert_allclose(found["peak"], 1 - (1 + np.log(r0 * start)) / r0, rtol=1e-6)
    np.testing.assert_allclose(found["final-size"], start + lambertw(-r0 * start * np.exp(-r0)).real / r0, rtol=1e-6)
    assert not found.diagnostics


def test_formulas_counts_and_peaks_of_a_logistic_epidemic():
    measures = ["1 - 1/R0", "peak(incidence(S -> I))", "peak-time(b S I)", "cumulative(S -> I)", "I/2", "final(I)"]
    text = "S' = -b S I + g I; I' = b S I - g I; b = 1; g = 1e-12; S(0) = 0.99; I(0) = 0.01"
    found = sweep(model(text), {"b": "1:100:3:log"}, measures=measures, until=60)
    b = np.array([1, 10, 100])
    expected = [1 - 1e-12 / b, b / 4, np.log(99) / b, 0.99 + 0 * b, 0.5 + 0 * b, 1 + 0 * b]
    np.testing.assert_allclose([found[name] for name in measures], expected, rtol=1e-5)


def test_r0_of_a_closed_population_follows_its_initial_total():
    found = sweep(model(CLOSED.replace("1 - I(0)", "0.99")), {"S(0)": [0.49, 1.99]}, measures="R0")
    np.testing.assert_allclose(found["R0"], [1.25, 5])


def test_each_disease_has_its_own_r0():
    text = (
        "S' = 1 - a S A - b S B - S; A' = a S A - 2 A; B' = b S B - 4 B; a = 3; b = 2; disease flu: A; disease cold: B"
    )
    found = sweep(model(text), {"b": [2, 10]}, measures=["R0[flu]", "R0[cold]", "R0"])
    np.testing.assert_allclose(list(found.values.values()), [[1.5, 1.5], [0.5, 2.5], [1.5, 2.5]])


def test_endemic_level_on_both_sides_of_the_threshold():
    found = sweep(model(OPEN), {"b": "0.001:0.02:30"}, measures=["endemic", "endemic(S)"])
    b = found.axes["b"]
    np.testing.assert_allclose(found["endemic"], np.maximum(0, 2 / 0.32 - 0.02 / b), rtol=1e-8)
    np.testing.assert_allclose(found["endemic(S)"], np.minimum(100, 0.32 / b), rtol=1e-8)


def test_of_two_stable_equilibria_the_run_decides():
    found = sweep(model("I' = I (I - 0.3) (1 - I); I(0) = 1"), {"I": [0.29, 0.31]}, measures="endemic(I)")
    np.testing.assert_allclose(found["endemic(I)"], [0, 1])


def test_a_cycle_has_no_endemic_level():
    text = "X' = a (X - 2) - (Y - 2) - (X - 2) r; Y' = a (Y - 2) + (X - 2) - (Y - 2) r; r = (X - 2)^2 + (Y - 2)^2"
    found = sweep(model(f"{text}; a = -1; X(0) = 2.5; Y(0) = 2"), {"a": [-0.5, 0.5]}, measures="endemic(X)", until=1)
    np.testing.assert_allclose(found["endemic(X)"], [2, np.nan])
    assert codes(found) == ["W630"]


@pytest.mark.parametrize("name", ["chitnis-malaria", "vdw-tb-treatment", "diphtheria-svlirs"])
def test_r0_without_a_formula_comes_from_the_matrices(name, monkeypatch):
    original = load_model(named(name))
    parameter, value = next(iter(original.values.items()))
    vary = {parameter: float(value) * np.array([0.8, 1, 1.1])}
    by_formula = sweep(original, vary, measures="R0")["R0"]
    found = thresholds.reproduction
    monkeypatch.setattr(thresholds, "reproduction", lambda context: replace(found(context), formula=None, state=None))
    np.testing.assert_allclose(sweep(original, vary, measures="R0")["R0"], by_formula, rtol=1e-8)
    expected = answers(named(name))["analyses"][0]
    assert by_formula[1] in (pytest.approx(expected["r0"]), pytest.approx(expected.get("r0_other_split", 0)))


def test_a_campaign_counts_in_the_final_size():
    text = CLOSED.replace("b = 0.5", "b = if(t < T, 0, 0.5); T = 1")
    found = sweep(model(text), {"T": [5, 3000]}, measures="final-size")
    total = 0.99 + 0.01 / np.e
    np.testing.assert_allclose(
        found["final-size"], [0.99 + lambertw(-2.475 * np.exp(-2.5 * total)).real / 2.5, 0], rtol=1e-6
    )


def test_without_a_compiler_lsoda_does_it_all(monkeypatch):
    def refuse(code):
        raise OSError("no executable memory")

    monkeypatch.setattr(stepper, "Kernel", refuse)
    found = sweep(model(CLOSED), {"b": [0.5]}, measures="peak")
    assert found["peak"] == pytest.approx(1 - (1 + np.log(2.475)) / 2.5, rel=1e-6)
    assert codes(found) == ["N634"]


def test_events():
    found = sweep(
        model("X' = k; k = 1; T = 1; X(0) = 0; when t > T: k = -0.1"), {"T": [2, 3]}, measures=["X", "peak(X)"], until=5
    )
    np.testing.assert_allclose([found["X"], found["peak(X)"]], [[1.7, 2.8], [2, 3]], rtol=1e-7)


def test_mishaps_are_told():
    text = "X' = a X^2 - 1; a = 1; X(0) = 1; time: 3; assume a > 0.2"
    found = sweep(model(text), {"a": [0, 1, 5]})
    np.testing.assert_allclose(found["final(X)"], [-2, 1, np.nan])
    assert codes(found) == ["W630", "W631", "W632"]
    assert "a = 5" in str(found.diagnostics[0])
    with pytest.raises(ComputationError, match="E625"):
        sweep(model(text), {"a": [5, 6]})


@pytest.mark.parametrize("values", ["1:", "1:2:0", "1:2:x", "0:1:5:log", "1:1", "1:2:3:4", "S:2", "", [], [np.nan]])
def test_bad_grids_are_refused(values):
    with pytest.raises(InputError):
        sweep(model(CLOSED), {"b": values})


@pytest.mark.parametrize(
    ("text", "measure", "code"),
    [
        ("X' = -b X; b = 1; X(0) = 1", "R0", "E623"),
        ("X' = -b X; b = 1; X(0) = 1", "peak", "E623"),
        ("X' = sin(t) - b X; b = 1; X(0) = 1", "endemic(X)", "E624"),
        (CLOSED, "R0[flu]", "E628"),
    ],
)
def test_impossible_measures_are_refused(text, measure, code):
    with pytest.raises(InputError, match=code):
        sweep(model(text), {"b": [1]}, measures=measure)
