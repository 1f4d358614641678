"""Infected compartments, R0 and regions of models that are easy to misread, derived by hand."""

import contextlib
import random
import re
from dataclasses import replace

import pytest
import sympy
from cases import LITERATURE, PAPERS, named
from hypothesis import given, settings
from hypothesis import strategies as st

import epiproof
from epiproof import Verdict, parse_model
from epiproof.analysis.flows import flows
from epiproof.analysis.structure import structure
from epiproof.formats.epi import parse_expression

BY_HAND = {
    "the letters are misleading": ("I' = b - k I S - m I\nS' = k I S - g S", "S", "k b/(m g)"),
    "a bracket of contact": (
        "S' = b - (k - c I/(1 + I)) S I - m S\nI' = (k - c I/(1 + I)) S I - g I",
        "I",
        "k b/(m g)",
    ),
    "the susceptible are implicit": ("I' = k (n - I - R) I - g I\nR' = g I - w R", "I", "k n/g"),
    "and multiplied out": ("I' = k n I - k I^2 - g I", "I", "k n/g"),
    "logistic hosts": ("S' = r S (1 - (S + I)/c) - k S I\nI' = k S I - g I", "I", "k c/g"),
    "bacteria that multiply": (
        "S' = b - k S B - m S\nI' = k S B - g I\nB' = p I + r B (1 - B/c) - d B",
        "I B",
        "k b p/(m g (d - r))",
    ),
    "a predator is no disease": (
        "S' = b - k S I - m S\nI' = k S I - g I - a I P\nP' = e a I P - d P",
        "I",
        "k b/(m g)",
    ),
    "virions are used up": (
        "T' = b - k T V - m T\nI' = k T V - g I\nV' = p I - c V - k T V",
        "I V",
        "k b p/(g (c m + k b))",
    ),
    "awareness is no disease": (
        "S' = b - k S I - a S M + w A - m S\nA' = a S M - w A - m A\nI' = k S I - g I\nM' = p I - c M",
        "I",
        "k b/(m g)",
    ),
    "a dead-end host": (
        "B' = b - k B I - m B\nI' = k B I - g I\nH' = a - c H I - m H\nJ' = c H I - g J",
        "I J",
        "k b/(m g)",
    ),
    "incidence that is not rational": (
        "S' = b - k S (1 - exp(-c I)) - m S\nI' = k S (1 - exp(-c I)) - g I",
        "I",
        "k c b/(m g)",
    ),
    "the user's own split": (
        "S' = b - k S W - m S\nI' = k S W - g I\nW' = p I - c W\nnew infections: k S W, p I",
        "I W",
        "sqrt(k b p/(m g c))",
    ),
}


@pytest.mark.parametrize(("text", "infected", "formula"), BY_HAND.values(), ids=BY_HAND)
def test_r0_by_hand(text, infected, formula):
    model = parse_model(text)
    r0 = epiproof.reproduction_number(model)
    assert [state.name for state in r0.infected] == infected.split()
    assert sympy.cancel(r0.formula**2 - parse_expression(formula, model) ** 2) == 0


@pytest.mark.parametrize(
    ("name", "word"),
    [("diphtheria-phage", "M receives"), ("brauer-immigration", "I receives"), ("tessa-measles", "never at rest")],
)
def test_no_r0_is_explained(name, word):
    assert word in str(epiproof.analyze(epiproof.load_model(named(name)), proofs=False).no_r0)


@pytest.mark.parametrize("path", [*PAPERS, *LITERATURE], ids=lambda path: path.stem)
def test_flows_add_up_to_the_equations(path):
    model, draw = epiproof.load_model(path), random.Random(0)
    point = {symbol: sympy.Rational(draw.randint(1, 99), 100) for symbol in (*model.states, *model.values)}
    found = [(flow, model.expand(flow.rate).xreplace(point)) for flow in flows(model)]
    for state, rate in zip(model.states, model.rates, strict=True):
        net = sum(value * ((flow.target == state) - (flow.source == state)) for flow, value in found)
        assert sympy.expand(net - rate.xreplace(point)) == 0


@pytest.mark.parametrize(
    ("name", "bounds"),
    [
        ("diphtheria-svlirs", ["λ/μ"]),
        ("diphtheria-sviqr", ["α/min(μ, y)"]),
        ("tien-earn-cholera", ["N", "xi N/delta"]),
        ("djimramadji-btb", ["(r - d)/c"]),
        ("ross-macdonald", ["1", "exp(-g n)"]),
    ],
)
def test_invariant_regions(name, bounds):
    model = epiproof.load_model(named(name))
    found = structure(model)
    assert (found.nonnegative.verdict, found.bounded.verdict) == (Verdict.HOLDS, Verdict.HOLDS)
    assert [total.bound.doit() for total in found.region] == [parse_expression(text, model).doit() for text in bounds]


def test_what_is_not_true_is_not_claimed():
    assert structure(epiproof.load_model(named("fixed-doses"))).nonnegative.verdict is Verdict.FAILS
    assert structure(epiproof.load_model(named("tessa-measles"))).bounded.verdict is Verdict.UNDECIDED


def test_a_parameter_that_is_zero_or_negative_is_not_taken_as_positive():
    model = "S' = b - k S I - m S\nI' = k S I - (g + m) I\nk = 1\ng = 1\n"
    assert structure(parse_model(model + "b = 1\nm = 0")).bounded.verdict is Verdict.UNDECIDED
    assert structure(parse_model(model + "b = -1\nm = 1")).nonnegative.verdict is Verdict.FAILS


def test_conserved_totals():
    [total] = structure(epiproof.load_model(named("arino-sirv"))).conserved
    assert (total.expression, total.value) == (sum(sympy.symbols("S I R V")), 1000)


def test_equilibria_of_a_model_that_is_not_rational():
    model = parse_model("S' = 1 - 3 S I exp(-I) - S\nI' = 3 S I exp(-I) - I")
    found = epiproof.analyze(model, proofs=False)
    # S + I = 1 and 3 S = exp(I).
    infected = float(sympy.nsolve(sympy.S("3*(1 - x) - exp(x)"), 0.5))
    assert [point.state["I"] for point in found.equilibria] == pytest.approx([0, infected])
    assert not found.equilibria_complete


def test_rates_are_frozen_at_the_time_asked():
    model = parse_model("S' = 1 - if(t < T, 4, 2) S I - S\nI' = if(t < T, 4, 2) S I - I\nT = 10")
    assert [epiproof.analyze(model, proofs=False, at_time=time).r0.value for time in (0, 20)] == [4, 2]


def test_with_little_effort_the_numbers_still_come():
    found = epiproof.analyze(epiproof.load_model(named("tuberculosis-sviqr")), proofs=False, effort=0.01)
    assert found.r0.value == pytest.approx(1.903576208728642)
    assert len(found.equilibria) == 2
    assert "N505" in [note.code for note in found.diagnostics]


@settings(max_examples=12)
@given(
    st.sampled_from(["arino-sirv", "bonyah-zika", "virus-ctl-within-host", "vdw-multistrain", "codeco-cholera"]),
    st.randoms(),
)
def test_renaming_and_reordering_change_nothing(name, draw):
    model = epiproof.load_model(named(name))
    old = [state.name for state in model.states]
    new = dict(zip(old, draw.sample(old, len(old)), strict=True))
    lines = [
        line for line in named(name).read_text("utf-8").splitlines() if not line.startswith(("#", "claim", "title"))
    ]
    draw.shuffle(lines)
    pattern = rf"(?:\b|(?<=^d))({'|'.join(old)})\b"
    other = parse_model(re.sub(pattern, lambda found: new[found[1]], "\n".join(lines), flags=re.MULTILINE))
    before, after = (epiproof.analyze(m, proofs=False) for m in (replace(model, claims=()), other))
    assert after.r0.value == pytest.approx(before.r0.value)
    assert {new[state.name] for state in before.r0.infected} == {state.name for state in after.r0.infected}
    assert sorted((p.state[old[0]], p.stability) for p in before.equilibria) == sorted(
        (p.state[new[old[0]]], p.stability) for p in after.equilibria
    )


FACTORS = [
    "X",
    "Y",
    "Z",
    "a",
    "b",
    "2",
    "(1 - a)",
    "(1 - X)",
    "X/(X + Y)",
    "1/(1 + Y)",
    "exp(-Y)",
    "sqrt(Z)",
    "min(X, 1)",
    "c",
]
terms = st.builds(
    lambda sign, parts: f"{sign} {' * '.join(parts)}",
    st.sampled_from("+-"),
    st.lists(st.sampled_from(FACTORS), min_size=1, max_size=3),
)


@settings(max_examples=20)
@given(st.lists(st.lists(terms, max_size=2), min_size=3, max_size=3), st.booleans())
def test_no_model_gives_a_traceback(extras, with_values):
    usual = ("b - a X Y - X", "a X Y - Y", "Y - Z")
    lines = [f"{state}' = {rate} {' '.join(extra)}" for state, rate, extra in zip("XYZ", usual, extras, strict=True)]
    lines.append("a = 0.5\nb = 3\nc = 0" if with_values else "parameters: a, b, c")
    with contextlib.suppress(epiproof.InputError):
        assert str(epiproof.analyze(parse_model("\n".join(lines)), effort=0.1))
