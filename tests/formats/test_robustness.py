"""No input gives a traceback or a hang, and the limits are kept."""

import random
import re
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from reading import refusal

from epiproof.formats.convert import write_model
from epiproof.formats.load import FORMATS, load_model, parse_model
from epiproof.model.diagnostics import InputError

SAMPLES = Path(__file__).with_name("samples")
_PIECES = r"""
( ) [ ] { } = := ' , ; : . ... + - * / ^ _ % # $ $$ & \ \\ < > <= -> ~ @ | " 0 1 1e999 0,5 1/0 -1 t e pi S I x R0 R0[a]
β dS/dt S(0) (t) if( max( exp( sqrt(-1) log(0) and or not end function else for \frac \left \right \dot \text{
\begin{align} \end{align} \begin{cases} \end{cases} \def\a \newcommand{\a}[1]{#1#1} claim: when time: x(1) x(9)
² ₁ ½ ٣ 𝛽 휀
"""
PIECES = [*_PIECES.split(), "\u0301", "\u0307", "\0", "\n", "\n\n", "\t"]
EVERYTHING = """title: All
time: 9 days
S' = Λ - f(S, I) - if(1 <= t < 2 and S > 0, v, 0) S  # people
I -> R: γ I
-> I: f(S, I)
f(x, y) = βx y/N
N = S + I + R
parameters: v, Λ
β = 0,5; γ = 1/7 per day
β ~ uniform(0, 1)
S(0) = 1 - I(0)
assume 0 < v < 1
scenario a: β = 2, S(0) = 1
infected: I
when t > 3: β = β/2
claim in a: R0 = 1.5
claim: endemic = (1, 2, 3) if R0 > 1
claim: charpoly(x) at endemic has factor x + γ
claim: R0 increases with β
"""
TEXTS = {
    "epi": [
        EVERYTHING,
        (SAMPLES / "pdf-paste.epi").read_text("utf-8"),
        (SAMPLES / "thesis.tex").read_text("utf-8")[160:-15],
    ],
    "latex": [(SAMPLES / "thesis.tex").read_text("utf-8"), write_model(load_model("sir"), "latex")],
    "markdown": [
        "# A\n$$\\dot S = -\\beta S I$$\n```math\nI' = f(S)\n```\n$f(x) = x^2$\n\n|a|value|\n|--|--|\n|β|1|\n"
    ],
    "sbml": [
        write_model(
            parse_model("S -> I: if(t < 1, b, 2) S^2 I/N\nN = S + I\nb = 1/3\nS(0) = 1\nwhen t > 2: b = 0"), "sbml"
        )
    ],
    "xppaut": [
        (SAMPLES / "xppaut.ode").read_text("utf-8") + "z[1..2]'=if(t<1)then(heav(S))else(z[j])\nglobal 1 t-3 {S=0}"
    ],
    "maple": [(SAMPLES / "maple.mpl").read_text("utf-8"), write_model(load_model("sir"), "maple")],
    "matlab": [
        (SAMPLES / "matlab.m").read_text("utf-8"),
        write_model(parse_model("S' = -if(t < 1, a, 0) S\na = 1"), "matlab"),
    ],
    "table": [(SAMPLES / "thesis-values.csv").read_text("utf-8")],
}


def mutated(text, chance):
    tokens = re.findall(r"\\?\w+|\s+|.", text)
    for _ in range(chance.randint(1, 4)):
        at = chance.randrange(len(tokens))
        new = chance.choice([[], [chance.choice(PIECES)], [chance.choice(tokens)], [chance.choice(PIECES), tokens[at]]])
        tokens[at : at + chance.choice([1, 1, 1, 5])] = new
    return "".join(tokens)


def read(text, kind):
    """A model that is read can also be written, and a refusal can be shown."""
    try:
        model = parse_model("S' = -mu S", table=text.encode()) if kind == "table" else parse_model(text, format=kind)
        write_model(model)
        return model.rates, model.initial_state, [diagnostic.text("id") for diagnostic in model.diagnostics]
    except InputError as error:
        return [diagnostic.text("id") for diagnostic in error.diagnostics]


@pytest.mark.parametrize("kind", TEXTS)
def test_mutated_files(kind):
    chance = random.Random(kind)
    for _ in range(100):
        assert read(mutated(chance.choice(TEXTS[kind]), chance), kind)


@given(
    st.binary(max_size=60) | st.lists(st.sampled_from(PIECES), max_size=12).map(" ".join),
    st.sampled_from(list(FORMATS)),
)
def test_noise(content, kind):
    with suppress(InputError):
        assert parse_model(content, format=kind).states


DOUBLING = "S' = a40\na0 = S\n" + "".join(f"a{n + 1} = a{n} (1 + a{n})\n" for n in range(40))
TOO_MUCH = {
    "tower": ("epi", "S' = 9^9^9"),
    "exponent": ("epi", "S' = (S + 1)^100000"),
    "exponents": ("epi", "S' = ((S^90)^90)^90"),
    "numeral": ("epi", "S' = 1e999999999"),
    "digits": ("epi", "S' = " + "9" * 10_000),
    "exp": ("epi", "S' = exp(exp(exp(9)))"),
    "through values": ("epi", "S' = a^(a^a)\na = 9"),
    "brackets": ("epi", "S' = " + "(" * 10_000 + "S" + ")" * 10_000),
    "signs": ("epi", "S' = " + "-" * 10_000 + "S"),
    "terms": ("epi", "S' = S" + " + S" * 30_000),
    "name": ("epi", "S' = " + "S" * 10_000),
    "definitions": ("epi", DOUBLING),
    "functions": (
        "epi",
        "S' = f9(S)\nf0(x) = x (1 + x)\n" + "".join(f"f{n + 1}(x) = f{n}(f{n}(x))\n" for n in range(9)),
    ),
    "braces": ("latex", "\\[ \\dot S = " + "{" * 10_000 + "S" + "}" * 10_000 + "\\]"),
    "macro loop": ("latex", "\\def\\a{\\a} \\[ \\dot S = \\a \\]"),
    "macro growth": ("latex", "\\def\\a#1{#1#1#1#1} \\[ \\dot S = " + "\\a{" * 30 + "S" + "}" * 30 + "\\]"),
    "array": ("xppaut", "x[1..999999999]'=1"),
    "calls": ("xppaut", "x'=" + "sign(" * 35 + "x" + ")" * 35),
    "entries": ("matlab", "function d = f(t, x)\nd(1) = x(1);\n" + "d(1) = d(1) + d(1);\n" * 60),
    "lists": ("maple", "s := " + "[" * 10_000 + "diff(x(t), t) = 1" + "]" * 10_000),
}


@pytest.mark.parametrize("case", TOO_MUCH)
def test_limits(case):
    kind, text = TOO_MUCH[case]
    assert refusal(text, format=kind)[0] == "E133"


def test_a_huge_file_is_not_read(tmp_path):
    with (tmp_path / "huge.epi").open("wb") as file:
        file.truncate(100_000_000)
    with pytest.raises(InputError, match="E133"):
        load_model(tmp_path / "huge.epi")
