"""Sensitivity indices and critical values, against derivations by hand and the published formulas of R0."""

import math

import pytest
import sympy
from cases import named
from hypothesis import given, settings
from hypothesis import strategies as st

import epiproof
from epiproof.analysis import sensitivity as module

SIR = "S' = A - b S I - m S\nI' = b S I - (g + m) I\nR' = g I - m R\n"


def test_the_indices_of_a_paper(command):
    found = command("sensitivity", "diphtheria-sviqr", "--scenario", "fast-waning", "--json").json
    indices = found["r0"][0]["indices"]
    assert [indices[name]["value"] for name in "εδ"] == pytest.approx([0.81709154, -0.93336367], abs=1e-8)
    assert indices["ε"]["critical_values"] == pytest.approx([0.0396121416], abs=1e-10)
    assert indices["δ"]["critical_values"] == pytest.approx([0.9778471022], abs=1e-10)
    assert {name: index["sign"] for name, index in indices.items()} == dict(
        zip("αβεyδμθ", [1] * 3 + [-1] * 4, strict=True)
    )
    names = dict(found["parameters"])
    for name, formula in found["where"].items():
        names[name] = eval(formula, {}, names)
    assert all(eval(index["formula"], {}, names) == pytest.approx(index["value"]) for index in indices.values())


@settings(max_examples=8)
@given(st.integers(2, 60), st.integers(1, 40), st.integers(1, 30))
def test_the_sir_model_by_hand(r0, g, m):
    b = r0 * m * (g + m) / 10
    result = epiproof.sensitivity(epiproof.parse_model(f"{SIR}A = 10\nb = {b}\ng = {g}\nm = {m}"))
    [part], [level] = result.reproduction, result.levels
    assert [part[name].value for name in "Abgm"] == pytest.approx([1, 1, -g / (g + m), -1 - m / (g + m)])
    assert part["g"].critical_values == pytest.approx([r0 * (g + m) - m])
    assert part["m"].critical_values == pytest.approx([(-g + math.sqrt(g**2 + 40 * b)) / 2])
    # I* = (m / b)(R0 − 1) and S* = (g + m) / b.
    assert [level.indices["I"][name] for name in "Ab"] == pytest.approx([r0 / (r0 - 1), 1 / (r0 - 1)])
    assert level.indices["S"] == pytest.approx({"A": 0, "b": -1, "g": g / (g + m), "m": m / (g + m)})


@pytest.mark.parametrize("name", ["kribs-sisv", "hethcote-siqr", "vdw-vector-host", "bonyah-zika"])
def test_the_indices_of_a_published_formula(name):
    model = epiproof.load_model(named(name))
    published = model.expand(model.claims[0].statement.right.expression)
    [part] = epiproof.sensitivity(model).reproduction
    power = math.log(part.value) / math.log(published.subs(model.values))  # one may be the other's square
    for index in part.indices:
        expected = index.parameter * sympy.diff(published, index.parameter) / published
        assert index.value == pytest.approx(power * float(expected.subs(model.values)))
        for value in index.critical_values:
            assert float(published.subs({**model.values, index.parameter: value})) == pytest.approx(1)


def test_a_critical_value_outside_the_range_does_not_exist():
    # R0 = 5 (1 − p/2): not even p = 1 is enough, and g would have to be negative to matter the other way.
    text = "S' = m - b (1 - e p) S I - m S\nI' = b (1 - e p) S I - (g + m) I\nb = 1\ng = 0.1\nm = 0.1\np = 0.5\ne = 0.5"
    [part] = epiproof.sensitivity(epiproof.parse_model(text + "\nassume p < 1\nassume e < 1")).reproduction
    assert (part["p"].critical_values, part["p"].critical_complete, part["p"].sign) == ((), True, -1)


def test_an_index_that_changes_sign_gets_none():
    # R0 = b s / (s + 1)² peaks at s = 1, and is 1 at s = 3 ± √8.
    text = "S' = 1 - b s S I - S\nI' = b s S I - (s + 1)^2 I\nb = 8\ns = 0.5"
    index = epiproof.sensitivity(epiproof.parse_model(text)).reproduction[0]["s"]
    assert (index.sign, index.changes_sign) == (None, True)
    assert index.critical_values == pytest.approx([3 - math.sqrt(8), 3 + math.sqrt(8)])


def test_a_parameter_inside_a_function_is_searched_not_certified():
    text = "S' = 1 - b exp(-k) S I - S\nI' = b exp(-k) S I - 2 I\nb = 8\nk = 0.5"
    index = epiproof.sensitivity(epiproof.parse_model(text)).reproduction[0]["k"]
    assert (index.value, index.critical_values) == (pytest.approx(-0.5), pytest.approx([math.log(4)]))
    assert not index.critical_complete


def test_each_disease_has_its_own_indices():
    parts = {p.disease: p for p in epiproof.sensitivity(epiproof.load_model("diphtheria-covid")).reproduction}
    assert {index.parameter.name for index in parts["covid"].indices} == {"Λ", "β2", "μ", "α3"}
    assert parts["diphtheria"]["β1"].critical_values == pytest.approx([0.901 * (0.901 + 0.5 + 0.05)])


def test_a_conserved_total_is_held_at_its_initial_value():
    # I* = N − g/b with N = 1000.
    model = epiproof.parse_model("S' = -b S I + g I\nI' = b S I - g I\nb = 0.002\ng = 0.5\nS(0) = 990\nI(0) = 10")
    result = epiproof.sensitivity(model)
    assert result.levels[0].indices["I"] == pytest.approx({"b": 1 / 3, "g": -1 / 3})
    assert result.reproduction[0]["g"].critical_values == pytest.approx([2])


def test_without_values_there_are_formulas_and_signs(command, tmp_path):
    (tmp_path / "m.epi").write_text(SIR, "utf-8")
    index = command("sensitivity", tmp_path / "m.epi", "--json").json["r0"][0]["indices"]["g"]
    assert (index["value"], index["sign"], index["critical_values"]) == (None, -1, None)
    assert "negatif" in command("sensitivity", tmp_path / "m.epi", "--lang", "id").out


def test_without_a_formula_the_numbers_still_come(monkeypatch):
    monkeypatch.setattr(module, "in_parameters", lambda part, where: None)
    [part] = epiproof.sensitivity(epiproof.parse_model(f"{SIR}A = 10\nb = 6\ng = 3\nm = 2")).reproduction
    assert [part[name].value for name in "bg"] == pytest.approx([1, -0.6], abs=1e-7)
    assert part["g"].critical_values == pytest.approx([28])
