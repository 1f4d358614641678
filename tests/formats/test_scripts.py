"""XPPAUT, Maple and MATLAB files as students write them."""

# Samples are kept as their authors would have them, however long the line.
# ruff: noqa: E501

import pytest
from reading import SIR, SIR_VALUES, assert_equations, codes, numbers, refusal, start, values
from sympy import Symbol

from epiproof.formats.load import parse_model

SCRIPTS = {
    "upper.ode": """# SIR
PARAM Lambda = 10, beta=5e-4
number gamma=.19  mu=0.01
!out=GAMMA+MU
force=beta*i
dS/dt=lambda-force*s- \\
  mu*s
dI/dT = force*S-out*I
R'=gamma*I-mu*R
S(0)=990
i I=10
@ meth=stiff,total=400
done
anything at all""",
    "lists.mpl": """> restart: with(plots): with(DEtools):
> (* the model; *) local gamma, I:
> de1 := diff(S(t),t) = Lambda - beta*S(t)*I(t) - mu*S(t);
> de2 := D(I)(t) = force(I(t))*S(t) - (gamma + mu)*I(t):
> de3 := diff(R(t), t) = f3: f3 := gamma*I(t) - mu*R(t):
> force := x -> beta*x:
> values := {Lambda = 10, beta = 0.5e-3, gamma = .19, mu = 1/100}:
> rest := solve({rhs(de1) = 0, I = 0}, {S, I});
> sol := dsolve(subs(values, {de1, de2, de3, S(0) = 990, I(0) = 10, R(0) = 0}), numeric, method = rkf45, range = 0..400);
> odeplot(sol, [t, S(t)], title = "S; I: R", color = red);""",
    "assigned.mpl": """Lambda, beta := 10, 0.0005; gamma := 0.19: mu := 0.01: N := 1000: T := 400:
sys := diff(S(t),t) = Lambda-beta*S(t)*I(t)-mu*S(t),
  diff(I(t),t) = beta*S(t)*I(t)-(gamma+mu)*I(t), diff(R(t),t) = gamma*I(t)-mu*R(t);
ics := S(0) = N - 10, I(0) = 10, R(0) = 0;
p := dsolve({sys, ics}, numeric): plots:-odeplot(p, [t, I(t)], t = 0 .. T);""",
    "arguments.m": """clc; clear all; close all
%{
beta = 99;
%}
Lambda = 10; beta = 5e-4; % it's small
gamma = 0.19, mu = 0.01;
N = 1000; I = 10; S = N - I;
y0 = [S I 0];
tspan = [0 400];
[t, y] = ode45(@(t,y) sir(t, y, Lambda, beta, gamma, mu), tspan, y0);
plot(t, y(:,1), 'r', 'LineWidth', 2); title('S; 100%'); S = y(:,1)'; beta = 1;
function dydt = sir(t, y, Lambda, beta, gamma, mu)
    S = y(1); I = y(2); R = y(3);
    dS = Lambda - beta*S*I - mu*S;
    dI = beta*S*I - (gamma + mu)*I;
    dR = gamma*I - mu*R;
    dydt = [dS; dI; dR];
end""",
    "structure.m": """function main
p.Lambda = 10; p.beta = 0.0005; p.gamma = 0.19; p.mu = 0.01;
opts = odeset('RelTol', 1e-8);
f = @(t, x) rhs(t, x, p);
[t, x] = ode15s(f, 0:0.1:400, [990; 10; 0], opts);

function dx = rhs(~, x, q)
beta = q.beta;
[S, I, R] = deal(x(1), x(2), x(3));
dx(1,1) = q.Lambda - beta.*S.*I - q.mu*S;
dx(2,1) = beta*S*I;
dx(2,1) = dx(2,1) - (q.gamma + q.mu)*I;
dx(3,1) = q.gamma*I - q.mu*R;""",
    "vector.m": """1;
function xdot = f(x, t, p)  # Octave
  Lambda = p(1); beta = p(2); gamma = p(3); mu = p(4);
  S = x(1); I = x(2); R = x(3);
  xdot = [Lambda - beta*S*I - mu*S, beta*S*I - (gamma + mu)*I, ...
          gamma*I - mu*R]';
endfunction
theta = [10 0.0005 0.19 0.01];
x = lsode(@(x, t) f(x, t, theta), [990, 10, 0], linspace(0, 400, 100));""",
    "globals.m": """function run_it
global Lambda beta gamma mu
Lambda = 10; beta = 0.0005; gamma = 0.19; mu = 0.01; T = 400;
x0(1) = 990; x0(2) = 10; x0(3) = 0;
[t, x] = ode23('model', [0, T], x0);
for k = 1:3
  if k > 1, hold on, end
  plot(t, x(:, k))
end
end
function d = model(t, x)
global Lambda beta gamma mu
d = zeros(size(x));
S = x(1); I = x(2); R = x(3);
d = [Lambda - beta*S*I - mu*S
     beta*S*I - (gamma + mu)*I
     gamma*I - mu*R];
end""",
    "nested.m": """function outer()
Lambda = 10; beta = 0.0005; gamma = 0.19; mu = 0.01;
    function dy = inner(time, y)
        dSdt = Lambda - beta*y(1)*y(2) - mu*y(1);
        dIdt = beta*y(1)*y(2) - (gamma + mu)*y(2);
        dRdt = gamma*y(2) - mu*y(3);
        dy = [dSdt dIdt dRdt].';
    end
sol = ode45(@inner, [0 400], [990 10 0]);
end""",
}


@pytest.mark.parametrize("name", SCRIPTS)
def test_script(name):
    model = parse_model(SCRIPTS[name], name=name)
    assert_equations(model, **SIR)
    assert values(model).items() >= SIR_VALUES.items()
    assert (start(model), model.horizon, codes(model)) == ([990, 10, 0], 400, [])


@pytest.mark.parametrize("name", ["lists.mpl", "arguments.m", "upper.ode"])
def test_the_format_is_found_without_a_suffix(name):
    assert_equations(parse_model(SCRIPTS[name]), **SIR)


def test_xppaut_extras():
    model = parse_model(
        "x[1..2]'=-k[j]*x[j]+heav(t-5)*sin(pi*t)\ny'=if(t<20&x1>0)then(x1^2)else(-flr(t))\npar k1=1,k2=2\n"
        "aux both=x1+x2\nglobal 1 t-30 {k1=0;y=y/2}\nset quick {k1=3,x1=1,xlo=0}",
        format="xppaut",
    )
    pulse = "Piecewise((sin(PI*t), t >= 5), (0, True))"
    assert_equations(
        model, x1=f"-k1*x1 + {pulse}", x2=f"-k2*x2 + {pulse}", y="Piecewise((x1**2, t < 20), (-floor(t), True))"
    )
    assert (model.reported, model.scenarios[0].name, len(model.events[0].assignments)) == (
        (Symbol("both"),),
        "quick",
        2,
    )


def test_maple_extras():
    model = parse_model(
        "N := t -> S[h](t) + I__h(t): b := piecewise(t < 5, beta[1], t <= 20, 2*beta[1], 0):\n"
        "diff(S[h](t), t) = pi - b*S[h](t)*I__h(t)/N(t); diff(I__h(t), t) = cos(Pi*t) - exp(-t)*I__h(t);\n"
        "beta[1] := 1; beta[1] := 2;",
        format="maple",
    )
    rate = "Piecewise((beta1, t < 5), (2*beta1, t <= 20), (0, True))"
    assert_equations(model, S_h=f"pi - {rate}*S_h*I_h/(S_h + I_h)", I_h="cos(PI*t) - exp(-t)*I_h")
    assert (values(model), "W323" in codes(model)) == (numbers(beta1="1"), True)


def test_maple_right_sides_alone():
    assert_equations(
        parse_model("dS := -b*S*J: dJ := b*S*J - d*J: d := 1: solve({dS, dJ});", format="maple"),
        S="-b*S*J",
        J="b*S*J - d*J",
    )


def test_matlab_anonymous_function():
    model = parse_model(
        "b = 0.5; g = 0.1; h = @(x) x/(1 + x);\nf = @(t,y) [-b*y(1)*h(y(2)); b*y(1)*h(y(2)) - g*y(2)];\n"
        "b = 7; N = 100;\n[t,y] = ode45(f, [0 50], [N-1 1]);",
        format="matlab",
    )
    at_values = [rate.xreplace(model.values | dict(zip(model.states, (4, 1), strict=True))) for rate in model.rates]
    assert (at_values, start(model)) == (list(numbers(a="-1", b="0.9").values()), [99, 1])


def test_matlab_branches_and_reassignment():
    model = parse_model(
        """function dx = f(t, x, b, k)
        N = sum(x); early = b;
        b = b/N;
        if t < 5
            u = 0;
        elseif t < 20 && x(1) ~= 0
            u = k;
        else
            u = 2*k;
        end
        dx(1) = -b*x(1) - u + early*(t > 40); dx(2) = -dx(1);
        end""",
        format="matlab",
    )
    rate = "-b0*x1/(x1 + x2) - Piecewise((0, t < 5), (k, t < 20), (2*k, True)) + b0*Piecewise((1, t > 40), (0, True))"
    assert_equations(model, x1=rate, x2=f"-({rate})")


def test_matlab_arguments_in_another_order():
    text = "a = 1; b = 2;\node45(@(t,x) f(t,x,b,a), [0 1], 1);\nfunction dx = f(t,x,a,b)\ndx(1) = 10*a + b*x(1);\nend"
    model = parse_model(text, format="matlab")
    assert model.rates[0].xreplace(model.values) == 20 + Symbol("x1")


def test_matlab_values_from_a_loop_are_not_guessed():
    text = "bs = [1 2];\nfor i = 1:2\n b = bs(i);\n ode45(@(t,x) [-b*x(1); b*x(1)], [0 1], [1 0]);\nend"
    model = parse_model(text, format="matlab")
    assert (model.missing_values, "W322" in codes(model)) == ((Symbol("b"),), True)


@pytest.mark.parametrize(
    ("text", "kind", "code"),
    [
        ("x'=-x\ny'=delay(x,2)", "xppaut", "E121"),
        ("x'=-x+w\nwiener w", "xppaut", "E320"),
        ("x'=-x\n@ meth=discrete", "xppaut", "E122"),
        ("x'=-x\ny'=f(x)", "xppaut", "E204"),
        ("x'=-x\ny'=x^2^3", "xppaut", "E105"),
        ("a := 1;\ndiff(x(t), t) = x(t - 1);", "maple", "E121"),
        ("a := 1;\ndiff(x(t), t, t) = x(t);", "maple", "E122"),
        ("diff(y(t), t) = 1;\ndiff(x(t), t) + x(t) = 0;", "maple", "E104"),
        ("a := 1;\nsys := {diff(x(t), t) = 1}; sys := {diff(x(t), t) = 2};", "maple", "E311"),
        ("a = 1;\nsol = dde23(@f, 1, 1, [0 1]);", "matlab", "E121"),
        ("function dx = f(t, x)\nfor i = 1:2\ndx(1) = x(1);\nend\nend", "matlab", "E320"),
        ("function dx = f(t, x)\ndx(1) = interp1(ts, us, t)*x(1);\nend", "matlab", "E204"),
        ("function dx = f(t, x)\nS = x(1); S = max(S, 0); dx(1) = S;\nend", "matlab", "E320"),
    ],
)
def test_refusals(text, kind, code):
    assert refusal(text, format=kind) == (code, 2)
