"""R0, equilibria and bifurcations of the collection, against answers computed apart from epiproof."""

from functools import cache

import numpy as np
import pytest
import sympy
from cases import LITERATURE, PAPERS, PITFALLS, answers, named

import epiproof


def _cases():
    for path in (*PAPERS, *LITERATURE, *PITFALLS):
        for expected in answers(path).get("analyses", []):
            yield pytest.param(path, expected, id=f"{path.stem}-{expected.get('scenario', 'base')}")


@cache
def analysed(path, scenario=None, vary=None):
    return epiproof.analyze(epiproof.load_model(path, scenario=scenario), proofs=False, vary=vary)


def is_same(found, expected):
    return found == pytest.approx(expected, rel=1e-7, abs=1e-14 * max(expected.values()))


def written_out(expression, where, values):
    for symbol, meaning in reversed(where):
        expression = expression.xreplace({symbol: meaning})
    return expression.xreplace(values)


@pytest.mark.parametrize(("path", "expected"), list(_cases()))
def test_answers(path, expected):
    crossing = expected.get("bifurcation", {})
    found = analysed(path, expected.get("scenario"), crossing.get("parameter"))
    if expected["r0"] is None:
        assert found.r0 is None
        assert found.no_r0 is not None
    else:
        assert found.r0.value in [pytest.approx(expected[key]) for key in ("r0", "r0_other_split") if key in expected]
        assert not expected.get("dfe") or is_same(found.r0.at, expected["dfe"])
        for formula in (found.r0.formula, found.r0.short):
            assert float(written_out(formula, found.r0.where, found.model.values)) == pytest.approx(found.r0.value)
    if "equilibria" in expected:
        listed = [point for point in found.equilibria if point.name != "extinct"]
        assert found.equilibria_complete
        assert len(listed) == len(expected["equilibria"])
        for point in expected["equilibria"]:
            [match] = [candidate for candidate in listed if is_same(candidate.state, point["state"])]
            assert match.stability == ("stable" if point["stable"] else "unstable")
    if crossing:
        assert found.bifurcation.direction == crossing["direction"]
        assert found.bifurcation.critical_value == pytest.approx(crossing["critical_value"])
        if found.bifurcation.a is not None:
            a = found.bifurcation.a.subs(
                {total.symbol: total.value for total in found.structure.conserved} | found.model.values
            )
            assert (a > 0) == (crossing["direction"] == "backward")
    for point in expected.get("equilibria", []):
        assert any(_describes(formula, found.model, point["state"]) for formula in found.formulas)


def _describes(formula, model, state):
    """Whether the formula, given the known point for its starred symbols, returns that point."""
    known = {symbol: sympy.Float(state[symbol.name], 30) for symbol in model.states}
    values = {sympy.Symbol(f"{s.name}*"): v for s, v in known.items()} | model.values
    values |= {
        e.lhs: written_out(e.rhs, formula.where, values)
        for e in formula.equations
        if e.lhs.is_Symbol and e.lhs not in values
    }

    def value(expression):
        return complex(written_out(expression, formula.where, values))

    try:
        terms = [value(term) for term in sympy.Add.make_args(formula.polynomial or sympy.S.Zero)]
        right = is_same({s.name: value(e).real for s, e in formula.state.items()}, state)
    except TypeError:
        return False
    return right and abs(sum(terms)) <= 1e-8 * sum(map(abs, terms))


def test_a_model_without_values_is_analysed_in_symbols():
    expected = answers(named("equations-only"))["r0_formula"]
    found = analysed(named("equations-only"))
    assert float(found.r0.formula.subs(expected["at"])) == pytest.approx(expected["value"])
    assert (found.r0.value, found.equilibria, len(found.formulas)) == (None, (), 2)


@pytest.mark.parametrize("name", ["kribs-sisv", "diphtheria-phage", "bonyah-zika"])
def test_eigenvalues_are_those_of_numpy(name):
    found = analysed(named(name))
    model = found.model
    jacobian = sympy.Matrix(model.rates).jacobian(model.states).subs(model.values)
    for point in found.equilibria:
        expected = np.linalg.eigvals(np.array(jacobian.subs({s: point.state[s.name] for s in model.states}), float))
        assert np.poly(point.eigenvalues) == pytest.approx(np.poly(expected), rel=1e-6)
        saddle = expected.real.min() < 0 < expected.real.max()
        assert point.kind.startswith("saddle") == saddle
        assert point.kind.endswith("focus") == bool(np.abs(expected.imag).max() > 1e-9)


def test_the_lower_threshold_is_where_the_quadratic_has_a_double_root():
    # Kribs-Zaleta and Velasco-Hernández's model reduces by hand to this quadratic in i = I / N.
    beta, i = sympy.symbols("beta i")
    mu, phi, c, theta, sigma = map(sympy.Rational, ("0.01", "0.5", "1", "0.01", "0.1"))
    v = phi * (1 - i) / (sigma * beta * i + mu + theta + phi)
    quadratic = sympy.cancel(beta * (1 - i - (1 - sigma) * v) - mu - c).as_numer_denom()[0]
    fold = max(sympy.real_roots(sympy.discriminant(quadratic, i)))
    expected = fold / (mu + c) * (mu + theta + sigma * phi) / (mu + theta + phi)
    assert analysed(named("kribs-sisv")).bifurcation.lower_threshold == pytest.approx(float(expected))


@pytest.mark.parametrize(
    ("scenario", "outcome"),
    [("base", "none-persists"), ("covid-persists", "exclusion"), ("either-can-win", "either-wins")],
)
def test_competition(scenario, outcome):
    assert analysed(named("diphtheria-covid"), scenario).competition.outcome == outcome


def test_invasion_numbers_by_hand():
    found = analysed(named("vdw-multistrain")).competition
    # Strain 1 at S = 1/4, I2 = 3/4 gains by superinfection; strain 2 at S = 4/5, I1 = 1/5 loses by it.
    expected = {"I1": (0.75 * 0.25 + 0.9 * 0.75) / 0.6, "I2": 2 * 0.8 / (0.5 + 0.9 * 0.2)}
    assert {invasion.invader: invasion.value for invasion in found.invasions} == pytest.approx(expected)
    assert found.outcome == "coexistence"


def test_routes_add_up_as_in_the_paper():
    r0 = analysed(named("tien-earn-cholera")).r0
    n, leaving = 10000, 0.25 + 0.00005
    assert {r.name: r.value for r in r0.routes} == pytest.approx(
        {"I": 0.0000264 * n / leaving, "B": 0.000121 * n / leaving}
    )
    assert all(hypothesis.verdict is epiproof.Verdict.HOLDS for hypothesis in r0.hypotheses)
