"""Misprints are put into sound models by hand, and the warnings must lead back to what was there."""

import re

import pytest
from cases import GALLERY, LITERATURE, MODELS, named

from epiproof.analysis.misprints import misprints
from epiproof.analysis.preparation import prepare
from epiproof.formats.load import load_model, parse_model
from epiproof.model.catalogue import entries

AS_PRINTED = GALLERY / "diphtheria-covid-as-printed.epi"
SOUND = [*sorted(set(GALLERY.glob("*.epi")) - {AS_PRINTED}), *LITERATURE, *sorted((MODELS / "sound").glob("*.epi"))]
SIR = "S' = Λ - β S I - μ S\nI' = β S I - γ I - μ I\nR' = γ I - μ R\nΛ = 1\nβ = 0.5\nγ = 0.2\nμ = 0.1\n"


def warnings_of(model):
    return misprints(prepare(model)[0], model)


def codes(text):
    return [warning.code for warning in warnings_of(parse_model(text))]


def misprinted(stem, right, wrong):
    text = next(path for path in SOUND if path.stem == stem).read_text("utf-8")
    assert right in text
    return text.replace(right, wrong, 1)


@pytest.mark.parametrize("path", SOUND, ids=lambda path: path.stem)
def test_a_sound_model_draws_no_warning(path):
    assert [str(warning) for warning in warnings_of(load_model(path))] == []


def test_the_repairs_of_the_printed_paper_give_the_mended_model():
    lines = AS_PRINTED.read_text("utf-8").split("\n")
    found = warnings_of(load_model(AS_PRINTED))
    assert [(warning.span.line, warning.span.column) for warning in found] == [(5, 55), (7, 36), (11, 12)]
    for warning in found:
        right, wrong = re.fullmatch(r"Write (.*) in place of (.*)\.", str(warning.remedy)).groups()
        line, start = lines[warning.span.line - 1], warning.span.column - 1
        assert line[start:].startswith(wrong)
        lines[warning.span.line - 1] = line[:start] + right + line[start + len(wrong) :]
    assert parse_model("\n".join(lines)).rates == load_model("diphtheria-covid").rates


@pytest.mark.parametrize("entry", [e for e in entries() if e.code.startswith("W4")], ids=lambda entry: entry.code)
def test_the_examples_of_the_catalogue(entry):
    (warning,) = warnings_of(parse_model(entry.broken))
    assert warning.code == entry.code
    assert warning.text("id") != warning.text("en")
    assert codes(entry.repaired) == []


@pytest.mark.parametrize(
    ("stem", "right", "wrong", "code", "remedy"),
    [
        ("seir", "= σ E", "= γ E", "W401", "Write σ E in place of γ E."),
        ("seir", "= γ I", "= γ E", "W401", "Write γ I in place of γ E."),
        ("seir", "= γ I", "= μ I", "W401", "Write γ I in place of μ I."),
        ("seir", "= γ I", "= γ", "W401", "Write γ I in place of γ."),
        ("seir", "− σ E", "+ σ E", "W402", "Subtract σ E."),
        ("seir", "− μ R", "+ μ R", "W402", "Subtract μ R."),
        ("seir", "= σ E", "= −σ E", "W403", "Add σ E."),
        ("seir", " − σ E", "", "W404", "Subtract σ E in the equation of E."),
        ("seir", "= σ E", "=", "W406", "add σ E in the equation of I."),
        ("seir", "− μ R", "− μ I", "W410", "Write μ R in place of μ I."),
        ("vector-host", "= β_v S_v I_h", "= β_h S_v I_h", "W401", "Write β_v S_v I_h in place of β_h S_v I_h."),
        ("diphtheria-svlirs", " − θ R", "", "W404", "Subtract θ R in the equation of R."),
        ("diphtheria-svlirs", "(1 − l)", "(1 + l)", "W405", "Write β (1 - l) "),
        ("diphtheria-svlirs", "= l β", "= β", "W405", "Write l β "),
        ("diphtheria-svlirs", "l = 0.9", "l = 90", "W430", "write l = 0.9."),
        ("diphtheria-svlirs", "ω = 0.05", "l = 1.5", "W430", "from 0 to 1"),
        ("diphtheria-sviqr-age", "= θ I", "= γ I", "W401", "Write θ I in place of γ I."),
        ("diphtheria-sviqr-age", "= β S I", "= θ S I", "W401", "Write β S I in place of θ S I."),
        ("diphtheria-covid-classes", "R_C: α_H H", "R_C: α_H M", "W410", "Write α_H H in place of α_H M."),
        ("tessa-measles", "= beta*S*I/N", "= beta*S*I", "W401", " / N in place of "),
        ("tessa-measles", "b*(1-p)*N", "b*N", "W405", "Write b (1 - p) N in place of b N."),
        ("tessa-measles", "- (sigma+mu)*E", "+ (sigma+mu)*E", "W402", "Subtract (mu + sigma) E."),
        ("tessa-measles", "(sigma+mu)*E", "(gamma+mu)*E", "W401", "Write (sigma+mu)*E in place of (gamma+mu)*E."),
        ("kribs-sisv", "- sigma*beta", "- beta", "W401", "Write beta sigma "),
        ("djimramadji-btb", "r = 0.4", "r = 0.05", "W431", "'assume'"),
        ("named-exit-rates", "k2 = σ", "k2 = τ", "W401", "Write μ + σ in place of μ + τ."),
        ("three-outcomes", "p3 = 0.2", "p3 = 0.3", "W405", "(1 - p1 - p2)"),
        ("three-outcomes", "p3 = 0.2", "p3 = 0.1", "W405", "(1 - p1 - p2)"),
        ("immigrants", "q = 0.05", "q = 0.95", "W432", "1 - p - q is at least 0"),
        ("seasonal-survival", "a = 0.2", "a = 1.2", "W432", "at least 0"),
        ("seasonal-survival", "+ if(t > 30, v, 0) S", "+ if(t > 30, v, 0) I", "W401", "Write if(t > 30, v, 0) S in"),
    ],
)
def test_a_misprint_draws_one_warning_with_its_repair(stem, right, wrong, code, remedy):
    (warning,) = warnings_of(parse_model(misprinted(stem, right, wrong)))
    assert warning.code == code
    assert remedy in str(warning.remedy)


def test_a_fixed_number_of_doses_can_empty_the_susceptible():
    (warning,) = warnings_of(load_model(named("fixed-doses")))
    assert (warning.code, warning.span.line) == ("W411", 2)


def test_a_loss_that_a_gain_makes_up_for_is_no_drain():
    text = SIR.replace("- μ S", "- μ S - v") + "v = 0.1\n"
    assert codes(text) == ["W411"]
    assert codes(text + "assume v < Λ") == []


@pytest.mark.parametrize(
    "use", ["claim: R0 > k", "S(0) = k", "assume k > μ", "m = 2 k\nI(0) = m", "m = 2 k\nclaim: R0 < m"]
)
def test_a_parameter_may_serve_outside_the_equations(use):
    assert codes(f"{SIR}k = 3\n{use}") == []


def test_a_parameter_of_an_idle_definition_is_unused():
    (warning,) = warnings_of(parse_model(f"{SIR}k = 3\nm = 2 k"))
    assert (warning.code, warning.span.line) == ("W420", 8)


def test_an_unused_parameter_points_to_its_namesake():
    text = misprinted("vector-host", "claim: R0 = sqrt", "# ").replace("β_v S_v", "β_h S_v")
    (warning,) = warnings_of(parse_model(text))
    assert re.fullmatch(r"β_h stands in .* have β_v\?", str(warning.remedy))


def test_a_description_can_make_a_parameter_a_proportion():
    text = SIR.replace("β S I", "p β S I")
    assert codes(text + "p = 30  # proportion who wear no mask") == ["W430"]
    assert codes(text + "p = 30  # contacts a day") == []


def test_values_given_later_are_checked():
    assert [w.code for w in warnings_of(load_model("diphtheria-svlirs", values={"l": 2}))] == ["W430"]


def test_a_scenario_may_stand_on_the_edge_of_a_range():
    assert codes(misprinted("diphtheria-svlirs", "ω = 0.05", "l = 0")) == []


def test_equations_without_values_are_checked():
    assert codes("S' = Λ - β S I - μ S\nI' = β S I - γ I - μ I\nR' = γ S - μ R") == ["W401"]


def test_the_command_shows_the_warnings(command):
    found = command("analyze", "diphtheria-covid-as-printed", "--no-proofs", "--json").json["diagnostics"]
    assert [entry["line"] for entry in found if entry["severity"] == "warning"] == [5, 7, 11]
