"""Optimal control against closed forms, and against direct collocation in CasADi."""

import casadi
import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import odeint

from epiproof.formats.load import load_model, parse_model
from epiproof.model.diagnostics import InputError
from epiproof.numerics.simulation import simulate
from epiproof.studies.control import descent
from epiproof.studies.control.comparison import frontier
from epiproof.studies.control.study import optimal_control

SIR = "S -> I: β S I / N\nI -> R: γ I\nS -> R: u S\nN = S + I + R\nβ = 0.5\nγ = 0.2\nS(0) = 990\nI(0) = 10\ntime: 50\n"
SIR += "control: 0 <= u <= 0.1\n"


def collocation(rates, cost, start, highs, until, final=lambda x: 0, steps=200):
    """The least objective by Radau collocation and IPOPT. States and controls are scaled to about 1."""
    size, scale = len(start), max(start)
    x, u, t = casadi.SX.sym("x", size), casadi.SX.sym("u", len(highs)), casadi.SX.sym("t")
    states, controls = casadi.vertsplit(scale * x), casadi.vertsplit(u * casadi.DM(highs))
    field = casadi.Function(
        "f", [x, u, t], [casadi.vertcat(*rates(*states, *controls, t)) / scale, cost(*states, *controls)]
    )
    points = casadi.collocation_points(3, "radau")
    slopes, _, weights = casadi.collocation_coeff(points)
    problem, h, state, total = casadi.Opti(), until / steps, casadi.DM(start) / scale, 0
    halfway = odeint(lambda y, t: field(y, 0.5, t)[0].full().ravel(), np.array(start) / scale, h * np.arange(steps))
    for step, guess in enumerate(halfway):
        inner, control = problem.variable(size, 3), problem.variable(len(highs))
        problem.set_initial(inner, casadi.repmat(casadi.DM(guess), 1, 3))
        problem.set_initial(control, 0.5)
        problem.subject_to(casadi.vec(inner) >= -1e-6)
        change, running = field(inner, control, h * (step + 0.5))
        problem.subject_to(casadi.horzcat(state, inner) @ slopes == h * change)
        problem.subject_to(problem.bounded(0, control, 1))
        state, total = inner[:, -1], total + h * running @ weights
    total += final(casadi.vertsplit(scale * state))
    problem.minimize(total / scale)
    problem.solver("ipopt", {"print_time": False, "expand": True}, {"print_level": 0, "sb": "yes", "mu_init": 1e-4})
    return problem.solve().value(total)


def sir_rates(s, i, r, u, t):
    return -s * i / 2000 - u * s, s * i / 2000 - 0.2 * i, 0.2 * i + u * s


def test_the_linear_quadratic_regulator():
    study = optimal_control(parse_model("x' = u\nx(0) = 1\ntime: 1\ncontrol: -5 <= u <= 5\ncost: x^2 + u^2"))
    best = study.optimal
    assert best.objective == pytest.approx(np.tanh(1), rel=1e-5)
    assert best.adjoints["x"] == pytest.approx(2 * np.sinh(1 - best.t) / np.cosh(1), abs=1e-3)
    assert best.controls["u"] == pytest.approx(-np.sinh(1 - best.t) / np.cosh(1), abs=5e-3)
    assert "N780" in [diagnostic.code for diagnostic in study.diagnostics]


def test_a_bang_bang_control_switches_when_it_should():
    study = optimal_control(parse_model("x' = u x\nx(0) = 1\ntime: 3\ncontrol: 0 <= u <= 1\ncost: (u - 1) x"))
    best = study.optimal
    assert best.objective == pytest.approx(-np.exp(2), rel=1e-5)
    assert best.t[np.argmax(best.controls["u"] < 0.5)] == pytest.approx(2, abs=0.01)
    assert (study.conditions.rules[0].kind, study.diagnostics[-1].code) == ("linear", "N781")


def test_a_singular_arc_is_found_and_said():
    study = optimal_control(parse_model("x' = u\nx(0) = 1\ntime: 2\ncontrol: -1 <= u <= 1\ncost: x^2"))
    assert study.optimal.objective == pytest.approx(1 / 3, rel=1e-4)
    assert (study.optimal.converged, study.diagnostics[-1].code) == (True, "N782")


@pytest.mark.parametrize(
    ("options", "cost", "final", "kind"),
    [
        ({"cost": "I + 20000 u^2"}, lambda s, i, r, u: i + 20000 * u**2, lambda x: 0, "quadratic"),
        ({"cost": "I + 3 u S"}, lambda s, i, r, u: i + 3 * u * s, lambda x: 0, "linear"),
        ({"cost": "I + 50 exp(20 u)"}, lambda s, i, r, u: i + 50 * casadi.exp(20 * u), lambda x: 0, "implicit"),
        ({"cost": "9000 u^2", "final_cost": "S"}, lambda s, i, r, u: 9000 * u**2, lambda x: x[0], "quadratic"),
    ],
)
def test_vaccination_agrees_with_collocation(options, cost, final, kind):
    study = optimal_control(parse_model(SIR), **options)
    assert study.optimal.objective == pytest.approx(
        collocation(sir_rates, cost, [990, 10, 0], [0.1], 50, final), rel=2e-4
    )
    assert (study.optimal.converged, study.conditions.rules[0].kind) == (True, kind)


def test_a_rate_that_switches_in_time_agrees_with_collocation():
    def rates(s, i, r, u, t):
        new = casadi.if_else(t < 10.25, 0.5, 0.35) * s * i / 1000
        return -new - u * s, new - 0.2 * i, 0.2 * i + u * s

    study = optimal_control(parse_model(SIR.replace("β = 0.5", "β = if(t < 10.25, 0.5, 0.35)")), cost="I + 20000 u^2")
    expected = collocation(rates, lambda s, i, r, u: i + 20000 * u**2, [990, 10, 0], [0.1], 50)
    assert study.optimal.objective == pytest.approx(expected, rel=2e-4)


@pytest.mark.slow
def test_every_strategy_of_the_built_in_model_agrees_with_collocation():
    def rates(s, v, i, q, r, u1, u2, t):
        new, vaccinated, found = 4e-6 * s * i, (0.0003 + u1) * s - 0.0002 * v, (0.08 + u2) * i
        return (
            4 - 4e-5 * s - new - vaccinated,
            vaccinated - 4e-5 * v,
            new - 0.004 * i - found,
            found - (0.004 + 1 / 14) * q,
            q / 14 - 4e-5 * r,
        )

    def cost(s, v, i, q, r, u1, u2):
        return i + 1e6 * u1**2 + 2e4 * u2**2

    study = optimal_control(load_model("diphtheria-sviqr-control"))
    for strategy, highs in zip(study.strategies, ([0, 0], [0.005, 0], [0, 0.05], [0.005, 0.05]), strict=True):
        assert strategy.objective == pytest.approx(
            collocation(rates, cost, [44950, 55000, 50, 0, 0], highs, 180), rel=2e-4
        )


def test_the_printed_conditions_are_the_derivatives_of_the_hamiltonian():
    text = "λ = (1 - v) β I / N\nN = S + I + R\nS' = Λ - λ S - (μ + u) S\nI' = λ S - (γ + μ) I\nR' = γ I + u S - μ R\n"
    text += "Λ = 1\nβ = 1\nμ = 0.1\nγ = 0.2\nA = 2\nS(0) = 9\nI(0) = 1\ntime: 5\ncontrol: 0 <= u, v <= 0.5\n"
    model = parse_model(text + "cost: A I + 20 u^2 + 9 v^2 S\nfinal cost: I^2")
    study = optimal_control(model)
    S, I, R, u, v, Λ, β, μ, γ, A, a, b, c = sympy.symbols("S I R u v Λ β μ γ A ψ_S ψ_I ψ_R")
    new = (1 - v) * β * S * I / (S + I + R)
    hamiltonian = (
        A * I
        + 20 * u**2
        + 9 * v**2 * S
        + a * (Λ - new - (μ + u) * S)
        + b * (new - (γ + μ) * I)
        + c * (γ * I + u * S - μ * R)
    )
    found = study.conditions
    expected = [
        hamiltonian,
        *(-hamiltonian.diff(x) for x in (S, I, R)),
        *(sympy.solve(hamiltonian.diff(x), x)[0] for x in (u, v)),
    ]
    printed = [sum(found.hamiltonian), *found.rates, *(rule.interior for rule in found.rules)]
    assert [sympy.cancel(model.expand(one) - other) for one, other in zip(printed, expected, strict=True)] == [0] * 6
    assert found.final == (0, 2 * I, 0)
    best = study.optimal
    formula = np.clip(best.states["S"] * (best.adjoints["S"] - best.adjoints["R"]) / 40, 0, 0.5)
    assert best.controls["u"] == pytest.approx(formula, abs=0.01)


def test_cases_and_spending_are_what_the_courses_show():
    study = optimal_control(parse_model(SIR), cost="I + 20000 u^2")
    none, best = study.strategies
    assert none.cases == pytest.approx(990 - simulate(parse_model(SIR))["S"][-1], rel=1e-5)
    assert best.spending == pytest.approx(20000 * best.controls["u"][:-1] ** 2 @ np.diff(best.t))
    assert (none.icer, best.icer) == (None, pytest.approx(best.spending / (none.cases - best.cases)))


def test_identical_groups_have_the_unsplit_optimum():
    text = SIR + "cost: I + 20000 u^2\n"
    whole, split = (
        optimal_control(parse_model(t)) for t in (text, text + "groups: a, b\npopulations: 1, 2\nu by group: 0")
    )
    assert [strategy.used for strategy in split.strategies] == [(), ("u_a",), ("u_b",), ("u_a", "u_b")]
    assert split.optimal.objective == pytest.approx(whole.optimal.objective, rel=1e-4)


def test_dominance_and_extended_dominance():
    assert frontier([0, 10, 20, 15, 40], [0, 100, 500, 600, 700]) == {0: None, 1: 10, 4: 20}


@given(st.lists(st.tuples(st.integers(0, 20), st.integers(0, 20)), min_size=1, max_size=6), st.floats(0.01, 30))
def test_whatever_a_case_is_worth_the_best_option_is_on_the_frontier(options, worth):
    effects, costs = zip(*options, strict=True)
    benefits = [worth * effect - cost for effect, cost in options]
    assert max(benefits[index] for index in frontier(effects, costs)) == pytest.approx(max(benefits))


@pytest.mark.parametrize(
    ("text", "options", "code"),
    [
        (SIR, {}, "E771"),
        (SIR.replace("time: 50", ""), {"cost": "I"}, "E772"),
        (SIR, {"cost": "I", "controls": {"u": (1, 0)}}, "E773"),
        (SIR + "k = 1", {"cost": "I + k", "controls": {"k": (0, 1)}}, "E774"),
        (SIR, {"final_cost": "u"}, "E775"),
        (SIR + "when t > 1: β = 0.1", {"cost": "I"}, "E776"),
    ],
)
def test_bad_problems_are_explained(text, options, code):
    with pytest.raises(InputError, match=code):
        optimal_control(parse_model(text), **options)


def test_the_command_takes_a_problem_and_writes_its_outputs(command, tmp_path):
    outputs = [word for suffix in ("csv", "html") for word in ("-o", tmp_path / f"out.{suffix}")]
    found = command(
        "control",
        "sir",
        "--control",
        "gamma=0.1:0.3",
        "--cost",
        "I + 100 gamma^2",
        "--until",
        20,
        *outputs,
        "--lang",
        "id",
        "--json",
    )
    assert (found.status, found.json["converged"]) == (0, True)
    assert found.json["strategies"][1]["objective"] < found.json["strategies"][0]["objective"]
    assert "Hamiltonian" in (tmp_path / "out.html").read_text("utf-8")
    assert (tmp_path / "out.csv").read_text("utf-8-sig").startswith("strategy,t,")


def test_a_descent_that_is_cut_short_says_so(command, tmp_path, monkeypatch):
    monkeypatch.setattr(descent, "_ITERATIONS", 1)
    monkeypatch.setattr(descent, "_ROUNDS", 1)
    (tmp_path / "m.epi").write_text(SIR.replace("0.1\n", "1\n") + "cost: I + 100000 u^2", "utf-8")
    found = command("control", tmp_path / "m.epi")
    assert (found.status, "W778" in found.err, "not converged" in found.out) == (3, True, True)
