"""Bifurcation diagrams and maps, against closed forms and equilibria that were computed apart."""

import numpy as np
import pytest
import sympy
from cases import LITERATURE, answers, named
from scipy.optimize import brentq

import epiproof
from epiproof import InputError


def diagram(name, *arguments, **options):
    return epiproof.bifurcation_diagram(epiproof.load_model(named(name)), *arguments, **options)


def hurwitz(model, parameter, value, state):
    """Zero at a Hopf point: the product of the sums of all pairs of eigenvalues, by SymPy's own Jacobian."""
    place = {**model.values, sympy.Symbol(parameter): value, **dict(zip(model.states, state, strict=True))}
    roots = np.linalg.eigvals(np.array(sympy.Matrix(model.rates).jacobian(model.states).subs(place), dtype=float))
    return np.prod([a + b for i, a in enumerate(roots) for b in roots[:i]]).real


def test_the_fold_of_a_backward_bifurcation():
    # With x = β I / N, the endemic states of kribs-sisv satisfy β = 1.01 / g(x); the fold is the least such β.
    def beta(x):
        ratio = 0.5 / (0.1 * x + 0.02)  # V / S
        susceptible = 1 / (1 + ratio + x * (1 + 0.1 * ratio) / 1.01)
        return 1.01 / (susceptible * (1 + 0.1 * ratio))

    fold, branch = diagram("kribs-sisv").points
    assert (fold.kind, fold.value) == ("fold", pytest.approx(min(map(beta, np.linspace(1, 2, 20001))), rel=1e-8))
    assert (branch.kind, branch.value) == ("branch", pytest.approx(7.50285714285714, rel=1e-8))


def test_the_hopf_points_of_quarantine():
    model = epiproof.load_model(named("hethcote-siqr"))

    def test_function(beta):
        exit_rate, q = 4.50035, 4 / 0.20035
        r = (0.5 + 0.2 * q) / 0.00025
        s = (1 + r) / (beta / exit_rate - 1)
        return hurwitz(model, "beta", beta, np.array([s, 1, q, r]) * 0.25 / (exit_rate + 0.00025 * s))

    expected = [("branch", 4.50035), ("hopf", brentq(test_function, 4.6, 10)), ("hopf", brentq(test_function, 10, 100))]
    assert [(p.kind, pytest.approx(p.value, rel=1e-6)) for p in diagram("hethcote-siqr").points] == expected


def test_a_branch_that_never_meets_the_disease_free_one():
    # ruan-wang: with S = 1 − 10.9 I, the endemic states solve (1 + 10.9 k) I² − k I + 1 = 0.
    model = epiproof.with_values(epiproof.load_model(named("ruan-wang-nonlinear")), {"k": 10})
    fold, hopf = epiproof.bifurcation_diagram(model, "k", between=(0, 200)).points
    assert (fold.kind, fold.value) == ("fold", pytest.approx(21.8 + (21.8**2 + 4) ** 0.5, rel=1e-8))

    def test_function(k):
        i = max(np.roots([1 + 10.9 * k, -k, 1]))
        return hurwitz(model, "k", k, [1 - 10.9 * i, i, 9.9 * i])

    assert (hopf.kind, hopf.value) == ("hopf", pytest.approx(brentq(test_function, 50, 200), rel=1e-7))


@pytest.mark.slow
@pytest.mark.parametrize("path", [p for p in LITERATURE if len(p.read_text("utf-8")) < 900], ids=lambda path: path.stem)
def test_every_known_equilibrium_lies_on_a_branch_of_its_stability(path):
    model, known = epiproof.load_model(path), answers(path)["analyses"][0].get("equilibria")
    if not known:
        with pytest.raises(InputError):
            epiproof.bifurcation_diagram(model)
        return
    found = epiproof.bifurcation_diagram(model)
    given = float(model.values[found.parameter])
    crossings = [
        (bool(branch.stable[i]), branch.states[i] + share * (branch.states[i + 1] - branch.states[i]))
        for branch in found.branches
        for i, share in enumerate((given - branch.values[:-1]) / np.diff(branch.values))
        if -1e-9 <= share <= 1 + 1e-9
    ]
    for point in known:
        state = [point["state"][name.name] for name in model.states]
        assert any(stable == point["stable"] and np.allclose(there, state, 0.03) for stable, there in crossings)


def test_the_map_of_two_diseases_agrees_with_their_invasion_numbers():
    model = epiproof.load_model("diphtheria-covid")
    chart = epiproof.plot(model, "stability-map", vary={"β2": (0, 2), "β1": (0, 3)}).result
    mu, exits = 0.901, (1.451, 0.901 + 1 / 15)

    def resists(beta, own, recovery, waning, rival_beta, rival, loss):
        infected = (1 - mu * own / beta) / (own - recovery * waning / (waning + mu))
        return infected > 0 and rival_beta * own / beta - loss * infected < rival

    def expected(covid, diphtheria):
        stable = {
            "covid-only": resists(covid, exits[1], 1 / 15, 0.11, diphtheria, exits[0], 0.04),
            "diphtheria-only": resists(diphtheria, exits[0], 0.5, 0.1, covid, exits[1], 0.045),
            "disease-free": diphtheria < mu * exits[0] and covid < mu * exits[1],
        }
        return tuple(name for name, is_stable in stable.items() if is_stable)

    points = np.random.default_rng(0).uniform(0.02, 1, (400, 2)) * (2, 3)
    assert sum(chart.stable_at(*point) != expected(*point) for point in points) <= 2
    assert chart.stable_at(1.9, 2.83) == expected(1.9, 2.83) == ("covid-only", "diphtheria-only")


def test_the_map_of_r0():
    model = epiproof.parse_model("S' = 2 - b S I - S\nI' = b S I - (g + 1) I\nb = 1\ng = 1")
    chart = epiproof.plot(model, "r0-map", vary={"b": (1, 3), "g": (1, 5)}).result
    assert chart.values[[0, 0, -1, -1], [0, -1, 0, -1]] == pytest.approx([1, 3, 1 / 3, 1])


@pytest.mark.slow
def test_a_branch_that_is_reached_twice_is_listed_once():
    model = epiproof.with_values(epiproof.load_model(named("mukandavire-hiv-malaria")), {"b_M": 0.15})
    found = epiproof.bifurcation_diagram(model, "beta_H", between=(0, 0.0014))
    ends = [tuple(branch.states[branch.values.argmax()].round(3)) for branch in found.branches]
    assert len(ends) == len(set(ends)) > 2
