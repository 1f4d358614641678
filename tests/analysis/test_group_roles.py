"""R0 and the roles of groups, against the textbook next-generation matrix of a multi-group model."""

import numpy as np
import pytest
from sympy import Symbol

from epiproof.analysis.groups import group_roles
from epiproof.analysis.reproduction import reproduction_number
from epiproof.formats.load import load_model, parse_model
from epiproof.numerics.simulation import simulate
from epiproof.report.figures.groups import shares_figure
from epiproof.report.figures.style import render
from epiproof.report.json.groups import groups_json
from epiproof.report.sections.groups import groups_document
from epiproof.report.terminal import document_text

SEIR = (
    "S -> E: β S I / N\nE -> I: σ E\nI -> R: γ I\nN = S + E + I + R\nβ = 0.05\nσ = 0.5\nγ = 0.2\nS(0) = 999\nI(0) = 1\n"
)


def radius(matrix):
    return np.abs(np.linalg.eigvals(matrix)).max()


def split(contacts, sizes):
    rows = "; ".join(", ".join(map(str, row)) for row in contacts)
    return parse_model(f"{SEIR}groups: {len(sizes)}\npopulations: {', '.join(map(str, sizes))}\ncontacts: {rows}")


@pytest.mark.parametrize("count", [2, 3, pytest.param(16, marks=pytest.mark.slow)])
def test_roles_are_what_immunising_each_group_does(count):
    random = np.random.default_rng(count)
    contacts, sizes = random.integers(1, 9, (count, count)), random.integers(10, 90, count)
    generation = 0.25 * sizes[:, None] * contacts / sizes
    found = group_roles(split(contacts, sizes))
    assert found.r0 == pytest.approx(0.25 * radius(contacts))
    cases = np.linalg.matrix_power(generation / found.r0, 200).sum(axis=1)
    assert [role.cases for role in found.roles] == pytest.approx(cases / cases.sum())
    falls = []
    for own, role in zip(np.eye(count), found.roles, strict=True):
        falls.append(1 - radius((1 - 1e-5 * own / sizes)[:, None] * generation) / found.r0)
        assert role.r0_if_immune == pytest.approx(radius((1 - own)[:, None] * generation))
    assert [role.benefit for role in found.roles] == pytest.approx(np.array(falls) * sizes.sum() / 1e-5, rel=1e-4)
    assert groups_json(found)["best_vaccinated"] == str(np.argmax(falls) + 1)


def test_r0_of_two_groups_is_a_formula():
    model = split([[3, 1], [1, 2]], [1, 1])
    formula = reproduction_number(model).formula
    elsewhere = model.values | {Symbol("c_1_2"): 7, Symbol("γ"): 1}
    found = formula.xreplace(dict(reproduction_number(model).where)).xreplace(elsewhere)
    assert float(found) == pytest.approx(0.05 * radius([[3, 7], [1, 2]]))


@pytest.mark.parametrize("mixing", ["random", "separate"])
def test_identical_groups_have_the_unsplit_r0_and_no_favourite(mixing):
    found = group_roles(parse_model(f"{SEIR}groups: a, b\ncontacts: {mixing}"))
    assert (found.r0, found.most_at_risk, found.best_vaccinated) == (pytest.approx(0.25), None, None)


def test_the_built_in_age_model_matches_a_derivation():
    ageing, death, vaccination = np.array([1 / 15, 1 / 45, 0]), np.array([1 / 300, 1 / 225, 1 / 9]), [0.05, 0.02, 0.01]
    leaving, shares = np.diag(ageing) - np.diag(ageing[:2], -1), np.array([0.25, 0.625, 0.125])
    susceptible = np.linalg.solve(
        leaving + np.diag(death + vaccination + 0.05), np.array([0.0175, 0, 0]) + 0.05 * shares
    )
    contacts = np.array([[11, 5, 0.5], [2, 8, 0.8], [1, 4, 2]])
    expected = radius(5 * susceptible[:, None] * contacts / shares @ np.linalg.inv(leaving + 25 * np.eye(3)))
    found = group_roles(load_model("diphtheria-sviqr-age"))
    assert (found.r0, found.most_at_risk, found.drifts) == (pytest.approx(expected), "child", False)
    assert "'child' paling berisiko" in document_text(groups_document(found), "id")
    assert b"<svg" in render(shares_figure(found), "svg")


def test_the_built_in_classes_of_covid_match_a_derivation():
    mu = 0.00004
    in_hospital = 0.1 / (0.05 + mu + 0.005)
    monitored = (0.5 + 0.02 * in_hospital) / (0.02 + 1 / 14 + mu)
    asymptomatic = (1 + 0.05 * monitored) / (0.05 + 0.1 + mu)
    diseases = reproduction_number(load_model("diphtheria-covid-classes")).diseases
    assert diseases["covid"].value == pytest.approx(0.35 * (0.6 * asymptomatic + 0.4 * monitored))
    assert diseases["diphtheria"].value == pytest.approx(0.12 / (1 / 14 + mu + 0.004))


def test_sizes_that_drift_from_the_populations_are_said():
    text = "S' = Λ - β S I - μ S\nI' = β S I - μ I\nΛ = 1\nβ = 1\nμ = 0.1\nS(0) = 10\ngroups: a, b\nageing: "
    assert [group_roles(parse_model(text + rate)).drifts for rate in ("0.1", "1")] == [False, True]


def test_a_model_without_groups_has_no_roles():
    assert group_roles(parse_model(SEIR)) is None


def test_the_formulas_of_three_groups_hold_where_a_simulation_settles():
    model = load_model("diphtheria-sviqr-age")
    found, course = group_roles(model), simulate(model, until=3000, points=2)
    values = model.values | {Symbol(f"{state}*"): course[state][-1] for state in model.states}
    states, pressures = found.equilibrium
    values |= {symbol: meaning.xreplace(values) for symbol, meaning in pressures}
    assert [float(formula.xreplace(values)) for _, formula in states] == pytest.approx(
        [course[s][-1] for s in model.states], rel=1e-6
    )
    matrix = found.matrix
    for symbol, meaning in reversed(found.where):
        matrix = matrix.xreplace({symbol: meaning})
    assert radius(np.array(matrix.xreplace(model.values), dtype=float)) == pytest.approx(found.r0)
