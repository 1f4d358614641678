"""Theorems: the known verdicts, a second opinion on each "holds", and each certificate through the checker."""

import random
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
import sympy
from cases import LITERATURE, PAPERS, answers, named
from oracle import Oracle
from scipy.optimize import fsolve

import epiproof
from epiproof import Verdict, parse_model

QUICK = {
    "kribs-sisv",
    "hethcote-mseir",
    "bonyah-zika",
    "ross-macdonald",
    "codeco-cholera",
    "zhang-liu-saturated-treatment",
}
HUGE = {"alshomrani-mpox", "mukandavire-hiv-malaria", "chitnis-malaria"}  # score.py and the benchmark run these


@cache
def analysed(source):
    return epiproof.analyze(parse_model(source) if "\n" in str(source) else epiproof.load_model(source))


def verdicts(source):
    return {theorem.id: theorem.verdict.value for theorem in analysed(source).theorems}


def _collection():
    for path in (path for path in (*PAPERS, *LITERATURE) if path.stem not in HUGE and "as-printed" not in path.stem):
        yield pytest.param(path, id=path.stem, marks=[] if path in PAPERS or path.stem in QUICK else [pytest.mark.slow])


def confirmed(analysis, folder, count):
    result = epiproof.verify(epiproof.save_certificates(analysis, folder / "proofs.json"))
    assert [(t.id, t.fault) for t in result.theorems] == [
        (t.id, None) for t in analysis.theorems if t.verdict is Verdict.HOLDS
    ]
    return Oracle(analysis, count).confirm() if result.theorems else None


@pytest.mark.parametrize("path", list(_collection()))
def test_what_holds_is_verified_and_survives_thousands_of_values(path, tmp_path):
    assert answers(path).get("theorems", {}).items() <= verdicts(path).items()
    tried = confirmed(analysed(path), tmp_path, 3000)
    assert tried is None or tried > 300


def random_model(seed):
    """A chain from infection to recovery, with some of the usual complications."""
    draw = random.Random(seed)
    stages = ["E", "I"][draw.randint(0, 1) :]
    everyone = ["S", *stages, "R"]
    force = draw.choice(["b I", "b I/(1 + a I)", f"b I/({' + '.join(everyone)})", f"b (I + a {stages[0]})"])
    flows = [
        "-> S: A",
        f"S -> {stages[0]}: S {force}",
        "I -> R: g I",
        *(f"{state} -> : m {state}" for state in everyone),
    ]
    extras = [
        "R -> S: w R",
        "I -> : d I",
        "S -> R: v S",
        "I -> S: c I",
        f"R -> {stages[0]}: q R {force}",
        "I -> R: r I/(1 + h I)",
    ]
    return "\n".join([*flows, *["E -> I: s E"] * (len(stages) - 1), *draw.sample(extras, draw.randint(1, 3))])


@pytest.mark.parametrize("seed", [*range(3), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(3, 16))])
def test_random_models(seed, tmp_path):
    analysis = epiproof.analyze(parse_model(random_model(seed)), effort=0.3)
    assert confirmed(analysis, tmp_path, 2000) > 300


def test_the_oracle_would_notice_a_false_proof():
    analysis = analysed(named("kribs-sisv"))
    forged = replace(analysis, theorems=tuple(replace(t, verdict=Verdict.HOLDS) for t in analysis.theorems))
    backward = Oracle(forged, 4)
    backward.values = np.array([[float(value)] * 40 for value in analysis.model.values.values()])
    backward.r0 = np.full(40, analysis.r0.value)
    with pytest.raises(AssertionError):
        backward.confirm()


def test_quarantine_can_destabilise_and_the_counterexample_is_real():
    analysis = analysed(named("hethcote-siqr"))
    [theorem] = [theorem for theorem in analysis.theorems if theorem.id == "endemic-stable"]
    values, model = theorem.counterexample.values, analysis.model
    assert theorem.verdict is Verdict.FAILS
    assert all(float(f"{float(value):.2e}") == float(value) for value in values.values())
    [endemic] = [formula for formula in analysis.formulas if formula.name == "endemic"]
    rates = sympy.Matrix(model.rates).subs(values)
    guess = [float(endemic.state[state].subs(endemic.where[::-1]).subs(values)) for state in model.states]
    point = fsolve(lambda x: np.array(rates.subs(zip(model.states, x, strict=True)), float).ravel(), guess)
    jacobian = np.array(rates.jacobian(model.states).subs(zip(model.states, point, strict=True)), float)
    assert point.min() > 0
    assert np.linalg.eigvals(jacobian).real.max() > 0
    assert "Δ2" in str(theorem)


@pytest.mark.parametrize(
    ("source", "name"),
    [
        ("diphtheria-sviqr", "disease-free-globally-stable"),
        ("sir", "endemic-globally-stable"),
        ("seir", "endemic-globally-stable"),
        (named("diphtheria-covid"), "covid-only-stable"),
    ],
)
def test_known_theorems_are_proved(source, name):
    assert verdicts(source)[name] == "holds"


def test_an_argument_is_not_borrowed_beyond_its_hypothesis():
    text = named("diphtheria-svlirs").read_text("utf-8")
    assert verdicts(named("diphtheria-svlirs"))["disease-free-globally-stable"] != "holds"
    assert verdicts(text + "\nassume θ <= ε")["disease-free-globally-stable"] == "holds"


def test_a_backward_bifurcation_refutes_two_theorems_and_has_a_table_of_signs():
    found = verdicts(named("kribs-sisv"))
    assert (found["forward-bifurcation"], found["disease-free-globally-stable"]) == ("fails", "fails")
    assert "Changes of sign" in str(next(t for t in analysed(named("kribs-sisv")).theorems if t.id == "endemic-unique"))


def test_an_assumption_can_settle_the_direction():
    model = "S' = A - b S I - m S\nI' = b S I + q b R I - (g + m) I\nR' = g I - q b R I - m R\n"
    assert verdicts(model)["forward-bifurcation"] == "fails"
    assert verdicts(model + "assume q <= 1")["forward-bifurcation"] == "holds"


def test_a_parameter_that_may_be_zero_is_not_taken_as_positive():
    model = "S' = A - b S I - m S\nI' = b S I - (g + m) I\nb = 1\ng = 1\nm = 1\nA = 3\n"
    assert verdicts(model)["disease-free-stable"] == "holds"
    without_deaths = "S' = A - b S I - m S\nI' = b S I - (g + m) I\nR' = g I - w R\nb = 1\ng = 1\nm = 1\nA = 3\nw = 0\n"
    assert verdicts(without_deaths)["endemic-exists"] == "fails"


def test_a_theorem_says_where_r0_is_defined():
    [theorem, *_] = analysed("S' = r S - d S - c S^2 - b S I\nI' = b S I - g I\n").theorems
    assert theorem.verdict is Verdict.HOLDS
    assert "defined where r - d > 0" in str(theorem.statement)


def test_a_model_of_bare_numbers_gets_the_theorems_on_its_side():
    assert set(verdicts("S' = 1 - 3 S I - S\nI' = 3 S I - I\n").items()) == {
        (f"endemic-{name}", "holds") for name in ("exists", "unique", "stable", "globally-stable")
    }


def test_a_verdict_is_not_a_boolean():
    with pytest.raises(TypeError):
        bool(Verdict.UNDECIDED)
