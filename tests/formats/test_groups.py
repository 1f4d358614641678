"""Split models against the unsplit ones, and against equations written out by hand."""

import re
from fractions import Fraction

import numpy as np
import pytest
from cases import LITERATURE, PAPERS
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Rational, Symbol

from epiproof.formats.epi import parse_expression
from epiproof.formats.load import load_model, parse_model
from epiproof.model.diagnostics import InputError
from epiproof.numerics.evaluator import evaluator, right_hand_side
from epiproof.numerics.simulation import simulate

SIR = "S' = Λ - β S I / N - μ S\nI' = β S I / N - (γ + μ) I\nR' = γ I - μ R\nN = S + I + R\n"
SIR += "Λ = 10\nβ = 0.5\nγ = 0.2\nμ = 0.01\nS(0) = 990\nI(0) = 10\n"
TWO = "groups: a, b\npopulations: 1, 3\ncontacts: 5, 3; 1, 2\n"


def without_claims(path):
    return re.sub(r"(?m)^(claim|scenario).*", "", path.read_text("utf-8")) + "\n"


def at_random(model, expressions):
    state = np.random.default_rng(0).uniform(0.1, 1, len(model.states))
    return evaluator(expressions, model.states, model=model)(state)


def assert_rate(model, name, text):
    found = next(c.rate for c in model.compartments if c.symbol.name == name)
    assert at_random(model, [found]) == pytest.approx(at_random(model, [parse_expression(text, model)]), rel=1e-12)


def codes(model):
    return [diagnostic.code for diagnostic in model.diagnostics if diagnostic.severity == "warning"]


@pytest.mark.parametrize("path", [*PAPERS, *LITERATURE], ids=lambda path: path.stem)
def test_identical_groups_add_up_to_the_unsplit_model(path):
    whole = parse_model(without_claims(path))
    groups = "groups: 3\npopulations: 1, 2, 5\ncontacts: 0.5, 0.2, 0.3; 0.1, 0.4, 0.5; 0.06, 0.19, 0.75"
    split = parse_model(without_claims(path) + groups)
    state, shares = np.random.default_rng(1).uniform(0.1, 0.9, len(whole.states)), np.array([1, 2, 5]) / 8
    expected = np.kron(shares, right_hand_side(whole)(0.0, state))
    assert right_hand_side(split)(0.0, np.kron(shares, state)) == pytest.approx(expected, rel=1e-9)
    assert codes(split) == []


def test_the_equations_of_an_age_structured_model():
    model = parse_model(SIR + TWO + "ageing: 1/15\nγ by group: 0.3, 0.1\nI(0) by group: 1, 0")
    assert_rate(model, "S_a", "Λ - β S_a (5 I_a / N_a + 3 I_b / N_b) - μ S_a - S_a / 15")
    assert_rate(model, "S_b", "-β S_b (I_a / N_a + 2 I_b / N_b) - μ S_b + S_a / 15")
    assert_rate(model, "R_b", "0.1 I_b - μ R_b + R_a / 15")
    assert [float(value.xreplace(model.values)) for value in model.initial_state.values()] == [247.5, 1, 0, 742.5, 0, 0]
    assert [(group.name, len(group.compartments)) for group in model.groups] == [("a", 3), ("b", 3)]


@pytest.mark.parametrize(
    "equations",
    [
        "S' = -β S I - β η S A\nI' = p β S I + p β η S A\nA' = (1 - p) β S (I + η A)",
        "λ = β (I + η A)\nS' = -λ S\nI' = p λ S\nA' = (1 - p) λ S",
        "F = β S (I + η A)\nS -> I: p F\nS -> A: (1 - p) F",
        "S' = S (0 - β I - β η A)\nI' = p (β I + β η A) S\nA' = β S (I + η A) - p β S (I + η A)",
    ],
)
def test_every_way_of_writing_transmission_is_split_alike(equations):
    model = parse_model(f"{equations}\nβ = 2\np = 0.3\n{TWO}η by group: 0.5, 0.25")
    force = "β (5 (I_a + 0.5 A_a) / 0.25 + 3 (I_b + 0.5 A_b) / 0.75)"
    for name, factor in (("S_a", "-1"), ("I_a", "p"), ("A_a", "(1 - p)")):
        assert_rate(model, name, f"{factor} * S_a {force}")


def test_each_side_of_a_co_infection_meets_the_other():
    model = parse_model(f"X' = -p X Y\nY' = -q X Y\nZ' = (p + q) X Y\np = 2\nq = 3\n{TWO}")
    assert_rate(model, "Z_b", "p X_b (4 Y_a + 2 Y_b / 0.75) + q Y_b (4 X_a + 2 X_b / 0.75)")


def test_crowding_and_damping_are_not_contacts():
    text = "S' = -(b - k I / (m + I)) S I - d N S\nI' = (b - k I / (m + I)) S I - d N I\nN = S + I\n"
    model = parse_model(f"{text}b = 2\nk = 1\nm = 3\nd = 0.1\ngroups: a, z\ncontacts: 0, 1; 1, 0")
    assert_rate(model, "I_a", "2 (b - 2 k I_z / (m + 2 I_z)) S_a I_z - 2 d N_a I_a")


def test_a_class_that_is_left_implicit():
    model = parse_model(f"I' = β I (1 - I) - γ I\nβ = 2\nγ = 1\n{TWO}")
    assert_rate(model, "I_a", "β (0.25 - I_a) (5 I_a / 0.25 + 3 I_b / 0.75) - γ I_a")


def test_births_of_all_groups_enter_the_first():
    model = parse_model(SIR.replace("Λ -", "μ N -") + TWO + "ageing: 0.1\nμ by group: 0.01, 0.03")
    assert_rate(model, "S_a", "0.01 N_a + 0.03 N_b - β S_a (5 I_a / N_a + 3 I_b / N_b) - 0.11 S_a")
    named = parse_model(SIR.replace("γ I - μ R", "γ I - μ R + M") + TWO + "M = 4\nageing: 0.1\nbirths: Λ")
    assert_rate(named, "R_b", "γ I_b - μ R_b + 3 + 0.1 R_a")


def test_places_are_joined_by_movement_alone():
    lines = "groups: town, farm\nmovement of S, R from town to farm: 0.1\nmovement of I: 0, 0.02; 0.03, 0"
    model = parse_model(SIR + lines)
    assert_rate(model, "I_town", "β S_town I_town / N_town - (γ + μ) I_town - 0.02 I_town + 0.03 I_farm")
    assert_rate(model, "R_farm", "γ I_farm - μ R_farm + 0.1 R_town")


def test_a_shared_reservoir():
    model = parse_model(
        f"S -> I: β S B / (K + B)\n-> B: ξ I\nB -> : δ B\nβ = 1\nK = 2\nδ = 3\n{TWO}shared: B\nξ by group: 1, 5"
    )
    assert_rate(model, "B", "I_a + 5 I_b - δ B")
    assert_rate(model, "I_b", "β S_b B / (K + B)")


def test_old_names_are_totals_and_events_reach_every_group():
    text = SIR + "when I > 100: S = S / 2, β = 0.3\nreport: N\n"
    whole, split = (simulate(parse_model(t), until=60) for t in (text, text + "groups: 0-9, 10+\npopulations: 1, 4"))
    for name in "SIRN":
        assert split[name] == pytest.approx(whole[name], rel=1e-6)
    assert split["I_2"] == pytest.approx(0.8 * whole["I"], rel=1e-6)


def test_scenarios_claims_and_ranges_name_the_parts():
    text = (
        SIR
        + TWO
        + "γ by group: 0.3, 0.1\nassume γ < 1\nscenario fast: γ_b = 0.5\nclaim: S_a at disease-free = w_a Λ / μ"
    )
    model = parse_model(text)
    assert model.scenarios[0].values == ((Symbol("γ_b"), Rational(1, 2)),)
    assert [str(assumption.relation) for assumption in model.assumptions] == ["γ_a < 1", "γ_b < 1"]


def test_new_names_avoid_the_models_own():
    model = parse_model("I' = c I (1 - I) - w I1\nI1' = w I\nc = 1\nw = 2\nC_I = 3\ngroups: 2\ncontacts: 1, 2; 2, 1")
    names = [part.symbol.name for part in (*model.compartments, *model.parameters, *model.definitions)]
    assert len({name.replace("_", "") for name in names}) == len(names)


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "contacts.csv").write_text("age,0-4,5-9,10+\n0-4,4,2,3\n5-9,1,6,3\n10+,0.5,1,5\n")
    (tmp_path / "people.csv").write_text("age;people\n0-4;100\n5-9;200\n10-59;500\n>=60;100\n")
    (tmp_path / "rates.csv").write_text("age,gamma,I(0)\n0-4,0.4,1\n5-9,0.1,2\n10+,0.2,4\n")
    return tmp_path


def load(folder, lines):
    (folder / "m.epi").write_text(SIR + lines, "utf-8")
    return load_model(folder / "m.epi")


def test_tables_are_regrouped_by_their_populations(folder):
    lines = "contacts: contacts.csv\npopulations: people.csv\nγ by group: rates.csv\nI(0) by group: rates.csv\n"
    model = load(folder, "groups: young 0-9, old 10+\n" + lines)
    found = {symbol.name: Fraction(str(value)) for symbol, value in model.values.items()}
    assert [found[f"c_{i}_{j}"] for i in ("young", "old") for j in ("young", "old")] == [Fraction(20, 3), 3, 1.5, 5]
    assert (found["w_young"], found["γ_young"]) == (Fraction(1, 3), Fraction(1, 5))
    assert (model.initial_state[Symbol("I_young")], codes(model)) == (3, [])
    assert [group.name for group in load(folder, lines).groups] == ["0-4", "5-9", "10+"]


@pytest.mark.parametrize(
    ("lines", "code"),
    [
        ("groups: 0-6, 7+\ncontacts: contacts.csv", "E714"),
        ("groups: a, b\ncontacts: contacts.csv", "E713"),
        ("contacts: missing.csv", "E711"),
        ("groups: 0-4, 5-9, 10+\ncontacts: rates.csv", "E706"),
        ("contacts: contacts.csv\nβ by group: rates.csv", "E712"),
    ],
)
def test_tables_that_do_not_fit_are_refused(folder, lines, code):
    with pytest.raises(InputError) as caught:
        load(folder, lines)
    assert [diagnostic.code for diagnostic in caught.value.diagnostics] == [code]


def test_regrouping_without_fine_populations_is_said(folder):
    assert "W722" in codes(load(folder, "groups: 0-9, 10+\ncontacts: contacts.csv\npopulations: 1, 2"))


def test_model_text_never_reads_a_table(folder, monkeypatch):
    monkeypatch.chdir(folder)
    for name in ("contacts.csv", folder / "contacts.csv"):
        with pytest.raises(InputError, match="E710"):
            parse_model(f"{SIR}contacts: {name}", name=str(folder / "m.epi"))


def test_a_matrix_is_made_reciprocal_on_request():
    lines = "groups: a, b\npopulations: 1, 4\ncontacts: 3, 1; 4, 2\n"
    assert codes(parse_model(SIR + lines)) == ["W719"]
    model = parse_model(SIR + lines + "contacts: made reciprocal")
    assert (model.values[Symbol("c_a_b")], model.values[Symbol("c_b_a")]) == (Rational(17, 2), Rational(17, 8))


def test_decimal_commas_in_lists():
    model = parse_model("I' = β I (1 - I) - γ I\nβ = 0,5\ngroups: a, b\nγ by group: 0,25, 0,5\ncontacts: 1,5, 1; 1, 2")
    assert (model.values[Symbol("γ_a")], model.values[Symbol("c_a_a")]) == (Rational(1, 4), Rational(3, 2))


HEADS = [
    "groups",
    "contacts",
    "contacts of a",
    "populations",
    "ageing",
    "births",
    "shared",
    "movement",
    "movement of S",
]
HEADS += ["movement from a to b", "γ by group", "S(0) by group", "N by group", "x by group", "t by group"]
BODIES = [
    "a, b",
    "2",
    "1, 2",
    "1, 2; 3, 4",
    "0",
    "",
    "S",
    "Λ",
    "x",
    "0-4, 5+",
    "t, 1",
    "none",
    "separate",
    "-1, 1",
    "a.csv",
]


@settings(max_examples=150)
@given(st.lists(st.tuples(st.sampled_from(HEADS), st.sampled_from(BODIES)), min_size=1, max_size=3), st.booleans())
def test_no_statement_gives_a_traceback(lines, named):
    try:
        model = parse_model(SIR + "groups: a, b\n" * named + "\n".join(map(": ".join, lines)))
    except InputError as error:
        assert str(error)
    else:
        assert np.isfinite(right_hand_side(model)(0.0, np.ones(len(model.states)))).all()
