"""Claims: the known verdicts, fairness to other conventions, repairs, and misprints that must never hold."""

from dataclasses import replace
from functools import cache

import pytest
from cases import LITERATURE, PAPERS, answers, named
from claim_mutants import is_still_true, mutated_claims

import epiproof
from epiproof import Verdict, parse_model

SIR = "S' = A - b S I - m S\nI' = b S I - (g + m) I\nR' = g I - m R\nA = 2\nb = 1/2\ng = 3/10\nm = 1/5\n"


@cache
def reviewed(path):
    return epiproof.check(epiproof.load_model(path))


def judge(source, claim):
    text = source if "\n" in source else named(source).read_text("utf-8")
    kept = [line for line in text.splitlines() if not line.startswith("claim")]
    [judgement] = epiproof.check(parse_model("\n".join([*kept, claim]))).judgements
    return judgement


@pytest.mark.parametrize(
    "path", [p for p in (*PAPERS, *LITERATURE) if "claims" in answers(p)], ids=lambda path: path.stem
)
def test_known_verdicts(path):
    assert [judgement.verdict.value for judgement in reviewed(path).judgements] == answers(path)["claims"]


@pytest.mark.parametrize(
    ("claim", "verdict"),
    [
        ("claim: R0 = sqrt(A^2 b^2)/(m (g + m))", "holds"),
        ("claim: R0 = max(A b/(m (g + m)), A b/(2 m (g + m)))", "holds"),
        ("claim: R0 = max(A b/(m (g + m)), 1/1000)", "fails"),
        ("claim: R0 > 1 if A b > m (g + m)", "holds"),
        ("claim: R0 > 1", "fails"),
        ("claim: R0 = sqrt(-A b/(m (g + m)))", "fails"),
        ("claim: sqrt(g - m) >= 0", "not holds"),
        ("claim: disease-free is stable if I = 0", "undecided"),
        ("claim: charpoly(x) at disease-free has factor (x^2 - m^2)/(x - m)", "undecided"),  # true once cancelled
        ("claim: S + I + R at endemic = A/m", "holds"),
        ("claim: S at endemic < A/m", "holds"),
        ("claim: endemic = (A/(m R0), m (R0 - 1)/b, g (R0 - 1)/b)", "holds"),
        ("claim: endemic exists", "fails"),
        ("claim: endemic does not exist if R0 <= 1", "holds"),
        ("claim: endemic is stable if R0 < 1", "fails"),  # it never exists there
        ("claim: endemic is unstable", "fails"),
        ("claim: endemic is globally stable if R0 > 2", "holds"),
        ("claim: disease-free exists", "holds"),
        ("claim: disease-free is stable", "fails"),
        ("claim: disease-free is stable if R0 <= 1", "not holds"),
        ("claim: disease-free is stable if A b < m^2", "holds"),
        ("claim: disease-free is globally stable if R0 < 1.01", "fails"),
        ("claim: charpoly(x) at endemic has factor x^2 + m R0 x + m (g + m)(R0 - 1)", "holds"),
        ("claim: charpoly(x) at endemic has factor exp(x)", "fails"),
        ("claim: R0 decreases with m", "holds"),
        ("claim: R0 increases with g", "fails"),
        ("claim: bifurcation is backward", "fails"),
        ("claim in base: R0 = 10", "holds"),
        ("claim in base: R0 = 10.1", "holds"),
        ("claim in base: R0 = 10.02", "fails"),
        ("claim in base: R0 = 11", "fails"),
        ("claim in base: R0 > 10", "fails"),
        ("claim in base: endemic = (1, 3.6, 5.4)", "holds"),
        ("claim in base: eigenvalue at disease-free = 4.50", "holds"),
        ("claim in base: eigenvalue at endemic = -1 + sqrt(1/10)", "holds"),
        ("claim in base: eigenvalue at endemic = -0.70", "fails"),
        ("claim in base: endemic is unique", "holds"),
        ("claim in base: endemic is globally stable", "holds"),
        ("claim in base: disease-free is stable", "fails"),
        ("claim in base: R0 increases with b", "holds"),
        ("claim in base: bifurcation is forward", "holds"),
    ],
)
def test_every_kind_of_claim_on_sir(claim, verdict):
    found = judge(SIR, claim).verdict.value
    assert found != "holds" if verdict == "not holds" else found == verdict


@pytest.mark.parametrize(
    ("source", "formula", "word"),
    [
        ("vdw-vector-host", "beta_s beta_m/(c (b + gamma))", "power 2"),
        ("virus-ctl-within-host", "sqrt(N beta lam/(c mu))", "another convention"),
        ("vdw-tb-treatment", "(beta1 + p r2) nu/((d + nu + r1)(d + r2))", "new infections too"),
    ],
)
def test_other_conventions_hold_with_a_note(source, formula, word):
    found = judge(source, f"claim: R0 = {formula}")
    assert found.verdict is Verdict.HOLDS
    assert word in str(found.notes[0])


@pytest.mark.parametrize(
    ("source", "formula", "word"),
    [
        ("vdw-multistrain", "beta1/(b + gamma1)", "leaves out that of I2"),
        ("tien-earn-cholera", "b_I N/(d + gamma)", "infections that B cause"),
        ("vdw-vector-host", "beta_s/(b + gamma)", "beta_m, c"),
    ],
)
def test_a_partial_formula_fails_and_says_what_is_missing(source, formula, word):
    found = judge(source, f"claim: R0 = {formula}")
    assert found.verdict is Verdict.FAILS
    assert word in str(found.notes[0])


@pytest.mark.parametrize(
    ("model", "claim", "never"),
    [
        (SIR.replace("3/10", "log(2)"), "R0 = 5/(log(2) + 1/5)", Verdict.FAILS),
        (SIR + "assume g > 1", "endemic is globally stable", Verdict.FAILS),
        # Two equal strains coexist on a short line.
        ("S' = 1 + 1/10^6 - S I - S J - S\nI' = S I - I\nJ' = S J - J\n", "endemic does not exist", Verdict.HOLDS),
        # An Allee effect gives two.
        ("S' = S (S - 1)(1 - S/10) - S I/100\nI' = S I/100 - I\n", "disease-free is unique", Verdict.HOLDS),
    ],
)
def test_awkward_values_give_no_false_verdict(model, claim, never):
    assert judge(model, f"claim in base: {claim}").verdict is not never


def test_a_declared_total_is_the_conserved_one():
    model = "S' = -b S I/N + g I\nI' = b S I/N - g I\nN = 100\nb = 2\ng = 1\nS(0) = 99\nI(0) = 1\n"
    assert judge(model, "claim: R0 = b/g").verdict is Verdict.HOLDS


def test_the_papers_misprints_are_mended():
    judgements = reviewed(named("diphtheria-sviqr")).judgements
    assert "y + θ in place of y + μ in a2" in str(judgements[13].repair)
    assert "y^2 μ" in str(judgements[5].repair)
    assert [float(c.right) for c in judgements[19].corrections] == pytest.approx(
        [0.05593355423662917, 2.6144810627696953]
    )
    assert "equations of S, V." in str(judgements[19].notes[0])


def test_a_counterexample_can_be_checked_by_hand():
    found = judge(SIR, "claim: I at endemic = A/(g + m) + m/b")
    values = {symbol.name: value for symbol, value in found.counterexample.values.items()}
    assert all(max(value.p, value.q) <= 100 for value in values.values())
    assert values["A"] * values["b"] > values["m"] * (values["g"] + values["m"])
    assert found.repair is not None


def test_an_unknown_disease_is_an_error_at_its_line():
    with pytest.raises(epiproof.InputError) as raised:
        judge(SIR, "claim: R0[flu] > 1")
    assert (raised.value.diagnostics[0].code, raised.value.diagnostics[0].span.line) == ("E513", 8)


@pytest.mark.parametrize(
    ("name", "count"),
    [
        ("diphtheria-sviqr", 12),
        ("kribs-sisv", 6),
        *(
            pytest.param(name, 25, marks=pytest.mark.slow)
            for name in ("diphtheria-covid", "diphtheria-svlirs", "bonyah-zika", "vdw-multistrain")
        ),
    ],
)
def test_a_misprinted_formula_never_holds(name, count):
    model, chosen = mutated_claims(named(name), count)
    review = epiproof.check(replace(model, claims=tuple(mutant.claim for mutant in chosen)), effort=0.3)
    assert len(review.judgements) == count
    for judgement, mutant in zip(review.judgements, chosen, strict=True):
        assert judgement.verdict is not Verdict.HOLDS or is_still_true(model, mutant)
