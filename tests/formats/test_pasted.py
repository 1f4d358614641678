"""Text as it is copied from a PDF or Word, and saved by any editor."""

# Samples are kept as their authors would have them, however long the line.
# ruff: noqa: E501

from pathlib import Path

import pytest
from reading import SIR, SIR_VALUES, assert_equations, codes, numbers, refusal, start, values
from sympy import Rational

from epiproof.formats.load import load_model, parse_model

SAMPLES = Path(__file__).with_name("samples")
PASTES = {
    "word": "𝑑𝑆/𝑑𝑡=Λ−𝛽𝑆𝐼−𝜇𝑆\t(2.1)\n𝑑𝐼/𝑑𝑡=𝛽𝑆𝐼−(𝛾+𝜇)𝐼\t(2.2)\n𝑑𝑅/𝑑𝑡=𝛾𝐼−𝜇𝑅\t(2.3)",
    "stacked": "dS\ndt = Λ − βSI − µS,\ndI\ndt = βSI − (γ + µ)I, (1)\ndR\ndt = γI − µR.",
    "ruled": "dS\n──\ndt\n= Λ – βSI – μS\ndI\n--\ndt\n= βSI –\n[γ + μ]I\n(3)\ndR\n\ndt\n=\nγI — μR",
    "brace": "⎧\n⎪⎪⎨\n⎪⎪⎩\nS′ = Λ − β·S·I − μ·S;\nI′ = β×S×I − γI − μI;\nR′ = γI − μR.",
    "curly": "{ dS/dt = Λ − βSI − μS\n  dI/dt = βSI − {γ + μ}I\n  dR/dt = γI − μR",
    "one line": "dS dt = Λ − βSI − μS dI dt = βSI − (γ + μ)I dR dt = γI − μR",
    "run together": "dS/dt = Λ − βSI − μS (1) dI/dt = βSI − (γ + μ)I (2) dR/dt = γI − μR (3)",
    "next numerator": "dS\ndt = Λ − βSI − μS, dI\ndt = βSI − (γ + μ)I, dR\ndt = γI − μR",
    "dots": "˙S = Λ − βSI − μS\nI˙ = βSI − (γ + μ)I\nṘ(t) = γI − μR",
    "operator": "d\ndt S(t) = Λ − βS(t)I(t) − μS(t)\nd\ndtI(t) = βS (t) I (t) − (γ + μ) I (t)\nd\ndt\nR = γI − μR",
    "cut bits": "푑푆/푑푡 = 훬 − 훽푆퐼 − 휇푆\n푑퐼/푑푡 = 훽푆퐼 − (훾 + 휇)퐼\n푑푅/푑푡 = 훾퐼 − 휇푅",
    "symbol font": "dS/dt \uf03d \uf04c \uf02d \uf062SI \uf02d \uf06dS\ndI/dt = \uf062SI - (\uf067 \uf02b \uf06d)I\nR' = \uf067I - \uf06dR",
    "invisible": "\ufeffS’\u00a0=\u2009Λ\u200b−β\u2062S\u2062I−μS\nIʹ = βSI−(γ+μ)I\nR´ = γI−μR",
    "leaders": "dS/dt = Λ − βSI − μS ........ (1)\ndI/dt = βSI − (γ + μ)I …(2a)\ndR/dt = γI − μR, (3.1.2)",
    "numbered": "(1) dS/dt = Λ − βSI − μS\n2. dI/dt = βSI − (γ + μ)I\n• dR/dt = γI − μR",
    "fenced": "```\nS' = Λ - βSI - μS\nI' = βSI - (γ + μ)I\nR' = γI - μR\n```",
    "repeated sign": "S' = Λ − βSI −\n − μS\nI' = βSI − γI −\n− μI\nR' = γI − μR",
}
VALUES = "\nΛ = 10\nβ = 5 × 10⁻⁴\nγ = 19 %\nμ = 0,01\n"


@pytest.mark.parametrize("kind", PASTES)
@pytest.mark.parametrize("given", ["", VALUES], ids=["bare", "values"])
def test_paste(kind, given):
    model = parse_model(PASTES[kind] + given)
    assert_equations(model, **SIR)
    assert values(model) == (SIR_VALUES if given else {})
    assert not [code for code in codes(model) if code[0] == "W"]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("7.115×10^-3", "0.007115"),
        ("7,115 x 10^(−3)", "0.007115"),
        ("7.115 × 10−3", "0.007115"),
        ("7.115E−03", "0.007115"),
        ("1,25e-2", "0.0125"),
        ("2,5 %", "0.025"),
        ("1/(70×365)", "1/25550"),
        ("0.5 day⁻¹", "0.5"),
        ("0,5/hari", "0.5"),
        ("1/14 ≈ 0.0714", "1/14"),
        ("1.234.567,5", "1234567.5"),
        ("7.653", "7.653"),
        ("5.", "5"),
    ],
)
def test_number(text, value):
    assert values(parse_model(f"S' = -k S\nk = {text}")) == numbers(k=value)


def test_a_decimal_comma_is_settled_by_the_other_numbers():
    model = parse_model("S' = -a b S\na = 1,250, b = 0,5\nS(0) = 0,9")
    assert (values(model), start(model)) == (numbers(a="1.25", b="0.5"), [Rational(9, 10)])


def test_subscripts():
    model = parse_model("İ₁ = 𝛽₁𝐼₁ − β₂I₂I₁\nİ₂ = β̂I₁ − I₂\nbeta_1 = 1\nβ2 = 2\nβ̂ = 3")
    assert_equations(model, I1="beta1*I1 - beta2*I2*I1", I2="beta_hat*I1 - I2")


def test_a_fraction_stacked_on_the_right_is_not_guessed():
    assert refusal("dS\ndt = Λ − βSI\nN − μS\ndI\ndt = βSI\nN − γI\nN = S + I") == ("E102", 3)


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1253", "gbk", "cp932"]
)
def test_encodings(encoding, ending):
    text = "S' = Λ - βSI - μS\nI' = βSI - (γ + μ)I\nR' = γI - μR\nΛ = 10\nβ = 0.0005\nγ = 0.19\nμ = 0.01\n"
    model = parse_model(text.replace("\n", ending).encode(encoding))
    assert_equations(model, **SIR)
    assert values(model) == SIR_VALUES


def test_western_code_page():
    model = parse_model("S’ = –ß·S – µ×S²  # décès\nß = 1\nµ = ½".encode("cp1252"))
    assert_equations(model, S="-beta*S - mu*S**2")
    assert (model.compartments[0].description, codes(model)) == ("décès", ["N304"])


@pytest.mark.parametrize("content", [b"%PDF-1.7\n", b"PK\x03\x04word", bytes(range(256)) * 2 + bytes(50)])
def test_other_files_are_named_as_such(content):
    assert refusal(content) == ("E303", None)


@pytest.mark.parametrize("path", sorted(set(SAMPLES.iterdir()) - {SAMPLES / "thesis-values.csv"}), ids=lambda p: p.name)
def test_one_model_in_every_format(path):
    model = load_model(path, table=SAMPLES / "thesis-values.csv" if path.suffix == ".tex" else None)
    state = dict(zip(sorted(model.states, key=lambda s: "SVIQR".index(s.name)), (1, 2, 3, 4, 5), strict=True))
    rates = {s.name: rate.xreplace(model.values | state) for s, rate in zip(model.states, model.rates, strict=True)}
    # α + εV - μS - βSI - δS and the rest, worked out apart at S, V, I, Q, R = 1, 2, 3, 4, 5.
    assert rates == numbers(S="-2.398115", V="0.68577", I="1.458", Q="-2.308", R="1.964425")


@pytest.mark.parametrize("table", [None, b"Lambda_h,1\nbeta_h,2\nmu_v,3"])
def test_subscripts_that_came_down_to_the_line(table):
    model = parse_model("𝑑𝑆ℎ/𝑑𝑡 = Λℎ − 𝛽ℎ𝑆ℎ𝐼𝑣\n𝑑𝐼𝑣/𝑑𝑡 = 𝑆ℎ − 𝜇𝑣𝐼𝑣", table=table)
    assert_equations(model, Sh="Λh - βh*Sh*Iv", Iv="Sh - μv*Iv")
    assert len(model.missing_values) == (0 if table else 3)


def test_words_between_statements():
    model = parse_model(
        "dS/dτ = -β.S.I/N\ndI/dτ = τ\nwhere N = S + I,\ndengan β = 2 dan (S(0), I(0)) = (9, 1).\nS(0) ≥ 0"
    )
    assert_equations(model, S="-beta*S*I/(S + I)", I="t")
    assert (values(model), start(model)) == (numbers(beta="2"), [9, 1])


def test_a_primed_parameter_is_a_name_and_a_primed_compartment_is_not():
    model = parse_model("S' = -β S I - β' S I\nI' = β S I + β' S I - I\nθ' = I - θ\nβ = 2; β' = 3")
    assert [state.name for state in model.states] == ["S", "I", "θ"]
    assert {symbol.name: value for symbol, value in model.values.items()} == {"β": 2, "β_prime": 3}
