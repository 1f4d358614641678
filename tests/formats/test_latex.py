"""LaTeX as authors write it, alone or in a whole document."""

# Samples are kept as their authors would have them, however long the line.
# ruff: noqa: E501

import pytest
from reading import SIR, SIR_VALUES, assert_equations, codes, formula, numbers, refusal, same, start, values

from epiproof.formats.load import parse_model

S, I, R = r"\Lambda - \beta S I - \mu S", r"\beta SI - (\gamma + \mu) I", r"\gamma I - \mu R"
ALIGN = rf"\begin{{align}} \dot S &= {S} \\ \dot I &= {I} \\ \dot R &= {R} \end{{align}}"
LAYOUTS = {
    "align": r"""\begin{align*}
        \frac{dS}{dt} &= <S>, \label{eq:s}\\ % susceptible, 100% of them
        \frac{dI}{dt} &= <I>, \tag{1b} \\[4pt]
        \frac{dR}{dt} &= <R>. \nonumber
        \end{align*}""",
    "eqnarray": r"\begin{eqnarray} \dfrac{d S}{d t} & = & <S> \\ {dI \over dt} &=& <I> \\ \tfrac{dR(t)}{dt}&=&<R>\end{eqnarray}",
    "cases": r"""\begin{equation}\begin{cases} S'(t) = <S>, \\ I^{\prime}(t) = <I>, \\ R^\prime = <R>, & t > 0 \\
        S(0) = S_0 \geq 0, \quad I(0) > 0 \end{cases}\end{equation}""",
    "array": r"""\[ \left\{ \begin{array}{r@{\;}c@{\;}l} \displaystyle\frac{\mathrm{d}S}{\mathrm{d}t} &=& <S> \vspace{2mm}\\
        \frac{{\rm d}I}{{\rm d}t} &=& <I> \\ \frac{\text{d}R}{\text{d}t} &=& <R> \end{array} \right. \]""",
    "brace on the right": r"$$\left.\begin{aligned} \dot{S} &= <S> \\ \dot{I} &= <I> \\ \dot{R} &= <R> \end{aligned}\right\}$$",
    "word processor": r"\[\left\{ {\begin{array}{*{20}{l}} {\frac{{dS}}{{dt}} = <S>}\\ {\frac{{dI}}{{dt}} = <I>}\\ {\frac{{dR}}{{dt}} = <R>} \end{array}} \right.\]",
    "split": r"""\begin{equation}\begin{split}
        &\frac{dS}{dt} = \Lambda \\ &\qquad - \beta S I \\ &\qquad {} - \mu S \\
        &\frac{dI}{dt} = \beta S
           I - \Big( \gamma \\ & \quad + \mu \Big) I \\ &\frac{dR}{dt} = <R> \end{split}\end{equation}""",
    "subequations": r"""\begin{subequations}\label{m}
        \begin{equation} \dv{S}{t} = <S> \end{equation}
        \begin{equation} \frac{d}{dt} I(t) = <I> \end{equation}
        \begin{equation} \frac{\partial R}{\partial t} = <R> \end{equation}
        \end{subequations}""",
    "dollars": "$$ \\frac{dS}{dt} = <S> $$\n\n$$\n\\frac{dI}{dt} = <I>\n$$\n\n$$\\frac{dR}{dt} = <R> \\qquad (3)$$",
    "inline": "$\\frac{dS}{dt} = <S>$\\\\\n$\\frac{dI}{dt} = <I>$\\\\\n\\(dR/dt = <R>\\)",
    "side by side": r"\begin{alignat}{3} S' &= <S> &\quad I' &= <I>, &\qquad R' &= <R> \end{alignat}",
    "annotated": r"""\begin{align} S' &= \underbrace{\Lambda}_{\text{births}} - {\color{red}\beta S I} - \mu S && \text{(susceptible)} \\
        I' &= \textcolor{blue}{\beta SI} - \left[\gamma + \mu\right] I \quad \text{infected} \\
        \intertext{and finally} R' &= \gamma\,I\;-\;\mu\!R \end{align}""",
    "empheq": r"\begin{empheq}[left=\empheqlbrace]{align} S' &= <S> \\ I' &= <I> \\ R' &= <R> \end{empheq}",
    "chained": r"\begin{align} S' &= f_1(S, I) = <S> \\ I' &= \beta SI - \gamma I - \mu I \\ &= <I> \\ R' &= <R> =: f_3 \end{align}",
    "macros": r"""\newcommand{\der}[2][t]{\frac{d#2}{d#1}} \def\b{\beta} \newcommand*\inc[2]{\b #1#2} \let\m\mu
        \begin{gather} \der{S} = \Lambda - \inc SI - \m S \\ \der[t]I = \inc{S}{I} - (\gamma+\m)I \\ \der R = <R> \end{gather}""",
    "bare rows": "\\frac{dS}{dt} &= <S> \\\\\n\\frac{dI}{dt} &= <I> \\\\\n\\frac{dR}{dt} &= <R>",
}


def filled(layout):
    return LAYOUTS[layout].replace("<S>", S).replace("<I>", I).replace("<R>", R)


def document(body, preamble=""):
    return f"\\documentclass{{article}}\n{preamble}\n\\begin{{document}}\n{body}\n\\end{{document}}\n"


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("kind", ["latex", "markdown", "epi"])
def test_layout(layout, kind):
    text = filled(layout)
    if kind == "epi":
        model = parse_model(
            f"{text}\n\\Lambda = 10 # births\nβ = 5 \\times 10^{{-4}}\ngamma = 19%\n$\\mu = 0{{,}}01$", format=kind
        )
        assert values(model) == SIR_VALUES
    else:
        model = parse_model(text if layout == "bare rows" else f"The model is\n{text}\nas shown.", format=kind)
    assert_equations(model, **SIR)


@pytest.mark.parametrize(
    ("latex", "wanted"),
    [
        (r"\frac SN", "S/N"),
        (r"\frac12 S", "S/2"),
        (r"\frac\beta{1+\alpha S}S", "beta*S/(1 + alpha*S)"),
        (r"2\frac{1}{N}\frac{a}{b}", "2*a/(N*b)"),
        (r"\frac{a}{b}^2 S", "(a/b)**2*S"),
        (r"-dS - abS", "-d*S - a*b*S"),
        (r"\beta_hS + \mu_12", None),
        (r"\beta_{\text{max}} S + k_\mathrm{in} + \gamma_{1,2}", "beta_max*S + k_in + gamma12"),
        (r"\beta^* S + \beta^{\ast}_1 + \beta", "beta_star*S + beta1_star + beta"),
        (r"\hat\beta S + \bar{\mu}_h + \tilde{N}", "beta_hat*S + mu_h_bar + N_tilde"),
        (r"\beta^{H} S + \beta^{\text{out}} + \beta^{(2)}", "beta_H*S + beta_out + beta2"),
        (r"\frac{S^p}{K^p + S^p}", "S**p/(K**p + S**p)"),
        (r"kS^2 + S^{-1} + aS^q", "k*S**2 + 1/S + a*S**q"),
        (r"\beta e^{-\mu \tau} S + \mathrm{e}^{-S}", "beta*exp(-mu*tau)*S + exp(-S)"),
        (r"\beta_0\left(1 + \epsilon\cos\left(\frac{2\pi t}{365}\right)\right)", "beta0*(1 + epsilon*cos(2*PI*t/365))"),
        (r"\pi - \sin^2(t) \exp\{-S\}", "pi - sin(t)**2*exp(-S)"),
        (r"\sqrt{S} + \sqrt[3]{a} + \left|S - 2\right| + \max\{0, S\}", "sqrt(S) + a**(1/3) + Abs(S - 2) + S"),
        (r"\varepsilon S + \varphi + \Pi + \upmu", "epsilon*S + phi + Pi + mu"),
        (r"\varphi S + \phi", "varphi*S + phi"),
        (r"\mathit{cap} \cdot S \times \mathcal{A}", "cap*S*A"),
        (r"\beta S(t)(1 - p)S(t)", "beta*S**2*(1 - p)"),
        (
            r"\begin{cases} a, & \text{if } t \le 20 \\ b, & \text{otherwise} \end{cases}",
            "Piecewise((a, t <= 20), (b, True))",
        ),
    ],
)
def test_formula(latex, wanted):
    text = rf"\[ \dot S = {latex} \]"
    if wanted is None:
        assert refusal(text, format="latex") == ("E108", 1)
    else:
        assert same(parse_model(text, format="latex").rates[0], formula(wanted))


def test_labelled_compartments():
    model = parse_model(
        r"""\begin{align} \frac{dS^h}{dt} &= -\beta^h S^h I^{v} \\ \dot{I}^v &= S^h - \mu^v I^v \\
        \frac{dI_{A}}{dt} &= I^v - I_A \\ \dot{I_2} &= \beta I_AI_{2} \end{align}""",
        format="latex",
    )
    assert_equations(model, S_h="-beta_h*S_h*I_v", I_v="S_h - mu_v*I_v", I_A="I_v - I_A", I_2="beta*I_A*I_2")


THESIS = document(
    r"""\section{Model} It costs \$5. An old form was
% \[ \dot S = 1 \]
\begin{verbatim} $$ \dot X = 1 $$ \end{verbatim}
\be \begin{aligned}
  \frac{dS}{dt} &= \Lambda - \lambda S - \mu S \\
  \frac{dI}{dt} &= \lambda S - k_1 I \\
  \frac{dR}{dt} &= \gamma I - \mu R
\end{aligned} \ee
where $k_1 = \gamma + \mu$, $N(t) = S(t) + I(t) + R(t)$ and
\[ \lambda = \frac{\beta I}{N}, \]
with $S(0) = S_0 > 0$.
\section{Analysis}
\[ \frac{dN}{dt} = \Lambda - \mu N \]
At rest, $\frac{dS}{dt} = \frac{dI}{dt} = \frac{dR}{dt} = 0$, so $I = 0$ and $N = \Lambda/\mu$:
\begin{align} \frac{dS}{dt} &= 0 \\ \frac{dI}{dt} &= 0 \end{align}
An eigenvalue is $\lambda = -\mu$. Let $\beta = \beta^*$ and $J = \begin{pmatrix} a & b \\ c & d \end{pmatrix}$, $x = \sum_i y_i$.
\begin{align} \dot L &= \left(1 - \frac{S^*}{S}\right) \dot S \\ &\le 0 \end{align}
\[ \left.\frac{dS}{dt}\right|_{S=0} = \Lambda > 0 \]
\section{Simulation}
\begin{table}[h]\centering\caption{Nilai parameter}
\begin{tabular}{|c|p{4cm}|c|c|}\hline
\textbf{Parameter} & \textbf{Keterangan} & \textbf{Nilai} & \textbf{Sumber} \\ \hline
$\Lambda$ & Laju kelahiran & 10 & Asumsi \\
$\beta$ & Laju penularan
   & $5 \times 10^{-4}$ & \cite{x} \\
$\gamma$ & Laju kesembuhan & 0,19 per hari & \cite{x} \\ \hline
\end{tabular}\end{table}
We take $\mu = 0,01$ and $S(0) = 990$, $I(0) = 10$, and then also $\beta = 0,3$.""",
    r"\title{Flu} \newcommand{\be}{\begin{equation}} \newcommand{\ee}{\end{equation}}",
)


def test_a_thesis():
    model = parse_model(THESIS)
    force = "beta*I/(S + I + R)"
    assert_equations(model, S=f"Lambda - {force}*S - mu*S", I=f"{force}*S - (gamma + mu)*I", R="gamma*I - mu*R")
    assert (values(model), start(model), model.title) == (SIR_VALUES, [990, 10, 0], "Flu")
    assert sorted(codes(model)) == ["N313", "N314"]


def test_a_table_overrides_the_document():
    model = parse_model(THESIS, table=b"symbol,value\n$\\beta$,0.25\n")
    assert values(model) == SIR_VALUES | numbers(beta="0.25")


def test_conflicting_values_are_not_chosen():
    model = parse_model(document(ALIGN + r" Figure 1 has $\beta = 0.1$, $\mu = 1$ and figure 2 has $\beta = 0.2$."))
    assert (values(model), "W315" in codes(model)) == (numbers(mu="1"), True)


def test_several_systems_are_listed():
    reduced = rf"\begin{{align}} \dot S &= {S} \\ \dot I &= {I} \end{{align}}"
    text = document(f"{ALIGN}\nIt reduces to\n{reduced}\nand once more it is\n{ALIGN}")
    assert refusal(text) == ("E311", 4)
    assert refusal(text, system=3) == ("E312", None)
    assert_equations(parse_model(text, system=2), S=SIR["S"], I=SIR["I"])


def test_a_system_in_two_parts():
    text = r"""People: \begin{align} \dot S_h &= -a S_h I_v \\ \dot I_h &= a S_h I_v \end{align}
    The mosquitoes, in their turn, follow \begin{align} \dot S_v &= -b S_v I_h \\ \dot I_v &= b S_v I_h \end{align}"""
    assert_equations(parse_model(document(text)), S_h="-a*S_h*I_v", I_h="a*S_h*I_v", S_v="-b*S_v*I_h", I_v="b*S_v*I_h")


@pytest.mark.parametrize(
    ("row", "code"),
    [
        (r"\dot I &= \beta S(t-\tau) I(t-\tau)", "E121"),
        (r"\dot I &= \beta S\left(t - \tau\right)", "E121"),
        (r"{}^{C}D_t^{\alpha} I &= S", "E122"),
        (r"{}_0^{C}\mathcal{D}_t^{\alpha} I(t) &= S", "E122"),
        (r"D^\alpha I &= S", "E122"),
        (r"\frac{d^\alpha I}{dt^\alpha} &= S", "E122"),
        (r"\ddot I &= S", "E122"),
        (r"\dot I &= \sum_{j=1}^n \beta_j S", "E123"),
        (r"\dot I &= a S + \dots + b S", "E123"),
        (r"\dot I &= \int_0^t S(u) du", "E123"),
        (r"\dot I &= f(S) I", "E204"),
        (r"\dot I &= \mymacro S", "E310"),
        (r"\mydiff{I} &= S", "E310"),
    ],
)
@pytest.mark.parametrize("kind", ["latex", "epi"])
def test_refusals(row, code, kind):
    assert refusal(f"\\begin{{align}}\n\\dot S &= -S \\\\\n{row}\n\\end{{align}}", format=kind) == (code, 3)


def test_a_fractional_model_is_named_as_such():
    text = document("\\begin{align}\n{}^C D^\\alpha S &= -S \\\\ {}^C D^\\alpha I &= S \\end{align}")
    assert refusal(text) == ("E122", 5)


def test_markdown():
    text = f"""# Flu

It costs $5, or $10 with `$x = 1$`.

```python
print("$$ x' = 1 $$")
```

```math
{ALIGN}
```

| Symbol | Meaning | Value |
|:--|--|--:|
| $\\Lambda$ | births | 10 |
| β | contact | 0.0005 |
| `gamma` | recovery | 0.19 |

Here $\\mu = 0.01$."""
    model = parse_model(text, name="notes.md")
    assert_equations(model, **SIR)
    assert (values(model), model.title) == (SIR_VALUES, "Flu")
    assert_equations(parse_model("Text.\n```epi\nS' = -k S\n```", name="a.md"), S="-k*S")


def test_a_primed_parameter():
    assert_equations(
        parse_model(r"\[ S' = -\beta' S \] \[ I' = \beta S \]", format="latex"), S="-beta_prime*S", I="beta*S"
    )


def test_an_indexed_family_is_refused():
    assert refusal("\\[ \\dot S_i = -\\beta_i S_i, \n\\quad i = 1,2 \\]", format="latex") == ("E123", 2)


def test_a_percent_sign_among_pasted_rows():
    model = parse_model("\\dot S &= -p S - 2 % twice\np = 5% # share")
    assert_equations(model, S="-p*S - 2")
    assert values(model) == numbers(p="0.05")


@pytest.mark.parametrize(
    "left",
    [r"\overset{\cdot}{S}", r"\partial_t S", r"\frac{d[S]}{dt}", r"\frac{\mathrm d S}{\mathrm d t}", r"\dot{S(t)}"],
)
def test_rarer_derivatives(left):
    assert_equations(parse_model(rf"\[ {left} = -k^{{}} S \quad\ldots(3) \]", format="latex"), S="-k*S")


def test_an_unreadable_equation_beside_the_system_is_not_dropped():
    assert refusal("$$ \\dot S = -S $$ $$ \\dot I = S $$\n$$ \\ddt{R} = I $$", format="latex") == ("E310", 2)
