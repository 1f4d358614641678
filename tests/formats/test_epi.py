"""The language, against formulas that SymPy reads from Python's syntax."""

import pytest
from cases import LITERATURE, PAPERS, answers
from hypothesis import given
from hypothesis import strategies as st
from reading import SIR, assert_equations, codes, formula, keyed, numbers, refusal, same, start, values
from sympy import Mul, Rational, Symbol, symbols

from epiproof.formats.epi import parse_expression
from epiproof.formats.load import load_model, parse_model
from epiproof.formats.syntax.arithmetic import product
from epiproof.model import claims
from epiproof.model.diagnostics import InputError

DECLARED = "S' = -S\nI' = -I\nparameters: a, b, β, β1, p, k, ω\n"


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("βSI^2", "beta*S*I**2"),
        ("betaSI", "beta*S*I"),
        ("β₁S + beta_1 I + beta1", "beta1*(S + I + 1)"),
        ("-a^2", "-(a**2)"),
        ("a^b^2", "a**(b**2)"),
        ("a^-b S", "S/a**b"),
        ("a/b S", "a*S/b"),
        ("a/b/p", "a/(b*p)"),
        ("a/b^2 S", "a*S/b**2"),
        ("β(1 - p)^2 S", "beta*(1 - p)**2*S"),
        ("βS(t)I(t)^2", "beta*S*I**2"),
        ("a S(t)/I(t)", "a*S/I"),
        ("2(a + b)[S - I]", "2*(a + b)*(S - I)"),
        ("I²S + S⁻¹", "I**2*S + 1/S"),
        ("a * -b", "-a*b"),
        ("a**2", "a**2"),
        ("S/2.5×10^3 + I/2*10^3", "S/2500 + 500*I"),
        ("βexp(-kt)", "beta*exp(-k*t)"),
        ("e^(-k t) S", "exp(-k*t)*S"),
        ("βe^(-kI)S", "beta*exp(-k*I)*S"),
        ("cos(2πt/365)^2", "cos(2*PI*t/365)**2"),
        ("max(0,S - 1) + min(a, b, p)", "Max(0, S - 1) + Min(a, b, p)"),
        ("abs(S - I) + sqrt(a) + log(b) + ln(p)", "Abs(S - I) + sqrt(a) + log(b*p)"),
        ("if(5 <= t < 40, a, b)", "Piecewise((a, (t >= 5) & (t < 40)), (b, True))"),
        ("if(t < 5 or not t < 40, a, 0)", "Piecewise((a, (t < 5) | (t >= 40)), (0, True))"),
        ("0,5 S + (1 - 0,25) I", "S/2 + 3*I/4"),
        ("7.115×10^-3 + 5% + ½", "0.557115"),
        ("1 000 000 + 1.000.000 + 1,000,000.5", "3000000.5"),
    ],
)
def test_formula(text, wanted):
    assert same(parse_expression(text, parse_model(DECLARED)), formula(wanted))


@pytest.mark.parametrize(
    "left",
    [
        "dS/dt",
        "S'",
        "S′(t)",
        "Ṡ",
        "dS(t)/dt",
        "d/dt S",
        "(d S)/(d t)",
        "dS dt",
        "∂S/∂t",
        r"\dot{S}",
        r"\frac{dS}{dt} &",
    ],
)
def test_derivative(left):
    assert_equations(parse_model(f"{left} = -k S"), S="-k*S")


def test_no_name_is_reserved():
    model = parse_model(
        "dE/dt = pi - e E - dE\ndS/dt = lambda S0 - dS + I0 R0\n"
        "pi = 1; e = 2; d = 3; lambda = 4; S0 = 5; I0 = 6; R0 = 7\nclaim: R0 = 7"
    )
    assert_equations(model, E="pi - e*E - d*E", S="lambda*S0 - d*S + I0*R0")
    assert model.claims[0].statement.left.expression in model.values


def test_a_declared_word_is_not_split():
    assert_equations(parse_model("S' = -dS\nd = 1\ndS = 2"), S="-dS")


def test_a_name_is_spelt_as_it_first_is():
    model = parse_model("S' = -β₁ S - mu S\nbeta_1 = 1\nμ = 2")
    assert [parameter.symbol.name for parameter in model.parameters] == ["β1", "mu"]


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("Λ - βSI - dS", "Lambda - beta*S*I - d*S"),
        ("Lambda - betaSI - muS", "Lambda - beta*S*I - mu*S"),
        ("births - beta*S*I - miu*S", "births - beta*S*I - miu*S"),
        ("β_hSI + μ1S - Imax + I0", "beta_h*S*I + mu1*S - Imax + I0"),
        ("a - abS + b", "a - a*b*S + b"),
        ("beta*SI - kcat*S", "beta*S*I - kcat*S"),
        ("𝑎𝑏𝑆𝐼", "a*b*S*I"),
        ("R0 γ S", "R0*gamma*S"),
        ("e S - pi", "e*S - pi"),
        ("sigma_v*S - rate*I", "sigma_v*S - rate*I"),
        ("rate^n S", "rate**n*S"),
    ],
)
def test_inferred_parameters(text, wanted):
    model = parse_model(f"S' = {text}\nI' = S")
    assert_equations(model, S=wanted, I="S")
    assert {keyed(p.symbol) for p in model.parameters} == formula(wanted).free_symbols - set(symbols("S I"))
    assert "N214" in codes(model)


def test_small_compartments_are_not_found_inside_words():
    model = parse_model("s' = miu - bsi - miu s\ni' = bsi - sigma i")
    assert_equations(model, s="miu - b*s*i - miu*s", i="b*s*i - sigma*i")


def test_flows():
    model = parse_model("-> S: Λ\nS → I: βSI\nI -> R: γ I\nS -> : μ S\nI ->: μ I\nR -> ∅: μ R")
    assert_equations(model, **SIR)
    assert [(str(flow.source), str(flow.target)) for flow in model.flows[:2]] == [("None", "S"), ("S", "I")]


def test_terms_keep_their_brackets_and_places():
    a, b, p, s = symbols("a b p S")
    terms = parse_model("S' = -(a + b) + 2 (1 - p) S\n   - (a + b) S").compartments[0].terms
    assert [term.expression.as_coeff_Mul() for term in terms] == [(-1, a + b), (2, (1 - p) * s), (-1, (a + b) * s)]
    assert [(term.span.line, term.span.column) for term in terms] == [(1, 7), (1, 17), (2, 6)]


def test_values_ranges_and_headings():
    model = parse_model(
        "title: A # b\ntime: 2*50 days\nS' = -(a + b + c) S + N  # well\nI' = S\nN = S + I\n"
        "a = 1/15 # first\nb = c = 0\nd = 0.5 per day\nS(0) = 1/a - I(0)\nI(0) = 1\n"
        "assume 0 < a, d < 1\nassume d > a\ninfected: I\ndisease flu: I\nnew infections: a S\nreport: N\n"
        "scenario fast: a = 2 d, S(0) = 3\nwhen t >= 5: a = a/2"
    )
    assert values(model) == numbers(a="1/15", b="0", c="0", d="1/2")
    assert (model.title, model.horizon, model.time_unit, start(model)) == ("A", 100, "days", [14, 1])
    assert [p.may_be_zero for p in model.parameters] == [False, True, True, False]
    assert (model.parameters[0].description, model.compartments[0].description) == ("first", "well")
    assert len(model.assumptions) == 5
    assert dict(model.scenarios[0].values) == {Symbol("a"): 1, Symbol("S"): 3}
    assert model.events[0].assignments == ((Symbol("a"), Symbol("a") / 2),)


def test_initial_values_are_zero_only_if_another_is_given():
    assert parse_model("S' = -S\nI' = S").initial_state is None
    assert start(parse_model("S' = -S\nI' = S\nS(0) = 2")) == [2, 0]


def test_distributions():
    model = parse_model("S' = -β γ p S\nβ ~ uniform(0.4, 0.7)\nγ = 1\nγ ~ lognormal(0, 1)\np ~ beta(1, 3)")
    assert values(model) == numbers(beta="0.55", gamma="1", p="0.25")
    assert {p.distribution.family for p in model.parameters} == {"uniform", "lognormal", "beta"}


def test_functions_are_written_out():
    model = parse_model("S' = -f(S, 2) - g\nf(x, k) = a x/(k + x)\ng(S) = f(1, S) k\na = 1\nk = 3")
    assert_equations(model, S="-a*S/(2 + S) - a*k/(S + 1)")


def claim(text):
    return parse_model(f"S' = -λ S\nI' = λ S\nλ = 1\nK = R0 - 1\nscenario low: λ = 2\n{text}").claims[0]


def test_claims():
    rate, r0 = Symbol("λ"), claims.reproduction_symbol()
    printed = claim("claim in low: R₀ = 1.20×10^-3").statement
    assert printed == claims.Comparison(
        claims.Printed(r0), "=", claims.Printed(Rational(12, 10**4), Rational(1, 10**5))
    )
    assert claim("claim in base: R0 = 2").statement.right.tolerance == 0
    assert claim("claim: S I at flu-only > K").statement.at == "flu-only"
    assert claim("claim: R0[flu] decreases with lambda").statement.quantity == claims.reproduction_symbol("flu")
    assert [c.relation for c in claim("claim: endemic does not exist if 0 < R0 <= 1 and λ > 2").conditions] == [
        "<",
        "<=",
        ">",
    ]
    assert [v.expression for v in claim("claim: endemic = (1/λ, 0)").statement.values] == [1 / rate, 0]
    assert [v.expression for v in claim("claim: endemic = (0,5, 2)").statement.values] == [Rational(1, 2), 2]
    assert claim("claim: R0 = if(λ > 1, 1, 2)").conditions == ()
    factor = claim("claim: charpoly(x) at endemic has factor x^2 + λx").statement
    assert factor.factor == factor.variable**2 + rate * factor.variable
    assert claim("claim: charpoly(λ) at endemic has factor λ + 1").statement.variable != rate


@pytest.mark.parametrize("path", [*PAPERS, *LITERATURE], ids=lambda path: path.stem)
def test_published_equilibria_are_at_rest(path):
    case = answers(path)
    assert len(load_model(path).claims) == len(case.get("claims", load_model(path).claims))
    for analysis in case.get("analyses", []):
        model = load_model(path, scenario=analysis.get("scenario"))
        for point in analysis.get("equilibria", []):
            at = model.values | {Symbol(name): Rational(value) for name, value in point["state"].items()}
            for compartment in model.compartments:
                terms = [float(model.expand(term.expression).xreplace(at)) for term in compartment.terms]
                assert abs(sum(terms)) <= 1e-7 * max(1, *map(abs, terms))


def test_several_errors_at_a_time():
    with pytest.raises(InputError) as caught:
        parse_model("S' = -bta S\nI' = (S\nR' = gama I\nbeta = 1\ngamma = 2\nbeta = 3")
    found = [(error.code, error.span.line, error.span.column) for error in caught.value.diagnostics]
    assert found == [("E201", 1, 7), ("E107", 2, 6), ("E201", 3, 6), ("E205", 6, 1)]


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("S' = -S\nN = 1,000\nk = 0.5", "E110"),
        ("S' = -S\nN = 1.000\nk = 0,5", "E110"),
        ("S' = -S\nS(t + 1) = S", "E122"),
        ("S' = -S\nd^2I/dt^2 = S", "E122"),
        ("S' = -S\n∂I/∂t + ∂I/∂a = S", "E122"),
        ("S' = -S\nI' = βS(t − τ)I(t − τ)", "E121"),
        ("S' = -S\nI' = ∑ S", "E123"),
        ("S' = -S\nI' = f(S) I", "E204"),
        ("S' = -S\nI' = βf(S) I", "E204"),
        ("S' = -S\nI' = u(t) S", "E204"),
        ("S' = -S\nI' = S/2I", "E111"),
        ("S' = -k S\nk = 2.5 × 106", "E135"),
        ("S' = -k S\nk = 0.5 m = 2", "E102"),
    ],
)
def test_refusals(text, code):
    assert refusal(text) == (code, 2)


@given(
    st.lists(st.tuples(st.sampled_from(["a", "b", "S", "I", "β", "x1", "x10", "x2"]), st.booleans()), max_size=6),
    st.fractions(),
)
def test_a_product_is_the_one_that_sympy_makes(factors, number):
    parts = [
        Rational(number.numerator, number.denominator),
        *(Symbol(n) ** (-1 if below else 1) for n, below in factors),
    ]
    assert product(parts) == Mul(*parts)


@given(
    st.permutations(["S' = -βSI/N", "I' = βSI/N - γI", "N = S + I", "beta = 0.5", "γ = 1/7", "S(0) = 9", "I(0) = 1"])
)
def test_statements_may_come_in_any_order(lines):
    model = parse_model("\n".join(lines))
    rates = {state.name: keyed(rate) for state, rate in zip(model.states, model.rates, strict=True)}
    assert same(rates["I"], formula("beta*S*I/(S + I) - gamma*I"))
    assert values(model) == numbers(beta="1/2", gamma="1/7")
