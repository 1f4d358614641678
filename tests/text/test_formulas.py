"""Formulas read as a person writes them, and mean what they meant."""

import math
from itertools import pairwise
from xml.etree import ElementTree

import pytest
from hypothesis import assume, example, given, settings
from hypothesis import strategies as st
from sympy import Abs, Derivative, Float, Integral, Matrix, Max, Rational, Symbol, exp, sqrt, symbols

from epiproof.text.formulas import latex, mathml, plain, python, tree
from epiproof.text.formulas.breaking import broken, chunks
from epiproof.text.formulas.latex_notation import Latex
from epiproof.text.formulas.layout import layout
from epiproof.text.formulas.linear import plain_text
from epiproof.text.formulas.names import lookalikes
from epiproof.text.formulas.widths import width
from epiproof.text.formulas.written import chain, in_order

S, I, N, beta, gamma, mu, p, x, a1, a2 = symbols("S I N β γ μ p x a1 a2")
VALUES = {S: 0.7, I: 1.3, N: 2.9, beta: 0.37, gamma: 1.9, mu: 0.11, p: 0.6, x: 1.7}
FUNCTIONS = {"sqrt": math.sqrt, "exp": math.exp, "log": math.log, "max": max, "min": min}

leaves = st.sampled_from(list(VALUES)) | st.sampled_from(
    [Rational(n, d) for n in (-3, -1, 1, 7) for d in (1, 2, 3, 100)]
)
expressions = st.recursive(
    leaves,
    lambda parts: st.one_of(
        st.builds(lambda a, b: a + b, parts, parts),
        st.builds(lambda a, b: a - b, parts, parts),
        st.builds(lambda a, b: -a * b, parts, parts),
        st.builds(lambda a, b: a / (b + x**2 + Rational(1, 7)), parts, parts),
        st.builds(
            lambda a, n: (a**2 + p) ** n, parts, st.sampled_from([2, -2, Rational(1, 2), Rational(-1, 3), -p, x**2])
        ),
        st.builds(lambda a: exp(-(a**2)), parts),
    ),
    max_leaves=14,
)


def evaluated(text, **more):
    return eval(text, {"__builtins__": {}}, FUNCTIONS | {s.name: value for s, value in VALUES.items()} | more)


@pytest.mark.parametrize(
    ("formula", "text"),
    [
        (I * S * beta / N, "β S I / N"),
        (-mu * S + Symbol("Λ") - I * beta * S, "Λ - β S I - μ S"),
        (-(p - 1) * beta * S, "β (1 - p) S"),
        (I * (-gamma - mu), "-(γ + μ) I"),
        (1 + a2 * x - a1 * x**2 + x**3, "x^3 - a1 x^2 + a2 x + 1"),
        (Symbol("I*") ** 2 * beta, "β (I*)^2"),
        (Rational(7115, 10**6), "0.007115"),
        (Rational(1, 15), "1/15"),
        (Rational(1, 10**9), "1e-9"),
        (12345678.9, "12345679"),
        (Float(0.81709154123, 8), "0.81709154"),
        (-0.5 + 2j, "-0.5 + 2 i"),
        (Derivative(S, Symbol("t")), "dS/dt"),
        (Integral(p + x, (x, 0, N)), "∫[0, N] (p + x) dx"),
        (in_order([-mu * S, gamma * I]), "-μ S + γ I"),
        (chain(-1, "<", p, "=", -x), "-1 < p = -x"),
    ],
)
def test_plain_text(formula, text):
    assert plain(formula, ["S", "I"]) == text


@pytest.mark.parametrize(
    ("name", "typeset"),
    [
        ("beta_1", r"\beta_{1}"),
        ("β1", r"\beta_{1}"),
        ("lam_h", r"\lambda_{h}"),
        ("betah", r"\beta_{h}"),
        ("I_DC", r"I_{\mathit{DC}}"),
        ("S⁰", "S^{0}"),
        ("I_v*", "I_{v}^{*}"),
        ("R0[covid]", r"R_{0}^{\mathrm{covid}}"),
        ("number", r"\mathit{number}"),
        ("contact_rate*", r"\text{contact\_rate}^{*}"),
        ("_x", r"\text{\_x}"),
    ],
)
def test_names_are_typeset(name, typeset):
    assert latex(Symbol(name)) == typeset


def test_names_that_would_look_alike_stay_apart():
    names = ["Sh", "S_h", "lam", "lambda"]
    assert len({Latex(lookalikes(names)).show(tree.Name(name)) for name in names}) == 4


@settings(max_examples=150)
@given(expressions)
@example(Abs(p - x) * Max(p, sqrt(x)) / exp(1))
def test_python_syntax_keeps_the_value(formula):
    assert evaluated(python(formula)) == pytest.approx(float(formula.xreplace(VALUES)), rel=1e-9, abs=1e-12)


@given(expressions)
def test_mathml_is_well_formed(formula):
    root = ElementTree.fromstring(mathml(Matrix([[formula, 0]])))
    arities = {"mfrac": 2, "msup": 2, "msub": 2, "msubsup": 3}
    assert all(len(element) == arities.get(element.tag, len(element)) for element in root.iter())


def as_python(node):
    """The plain text with its products written out; a line's terms are added."""
    words = plain_text(node).replace("^", "**").split()
    glue = [a[-1] not in "+-/(" and b[0] not in "+-/)" for a, b in pairwise(words)]
    return "".join(word + ("*" if times else "") for word, times in zip(words, [*glue, False], strict=True))


@settings(max_examples=80)
@given(expressions, expressions, expressions)
def test_broken_formulas_fit_and_keep_their_value(first, second, third):
    formula, meanings = first * (second + S) / (third**2 + N) + second, {}

    def abbreviate(node):
        meanings[f"A{len(meanings)}"] = node
        return tree.Name(f"A{len(meanings) - 1}")

    def value(node):
        before = len(meanings)
        lines = list(broken(node, 14, abbreviate))
        assert max(map(width, lines)) <= 14
        inner = {name: value(meanings[name]) for name in list(meanings)[before:]}
        return sum(evaluated(as_python(line), **inner) for line in lines)

    assert value(layout(formula)) == pytest.approx(float(formula.xreplace(VALUES)), rel=1e-8, abs=1e-10)


@given(expressions, expressions)
def test_a_long_formula_in_a_sentence_is_cut_into_short_pieces(first, second):
    formula = first / (second**2 + N) + beta * S
    assume(width(layout(formula)) > 9)
    pieces = chunks(layout(formula), 9)
    assert max(map(width, pieces)) <= 14
    assert evaluated(as_python(tree.Row("chain", tuple(pieces))).replace("exp*", "exp")) == pytest.approx(
        float(formula.xreplace(VALUES)), rel=1e-8, abs=1e-10
    )
