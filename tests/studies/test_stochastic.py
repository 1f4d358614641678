import math

import numpy as np
import pytest
from scipy import stats

from epiproof.formats.load import parse_model
from epiproof.model.diagnostics import ComputationError, InputError
from epiproof.numerics.simulation import simulate
from epiproof.studies.stochastic import simulate_stochastic

SIR = "S' = -b S I/N; I' = b S I/N - I; R' = I; N = S + I + R; b = 2; time: 200"
SHARES = "S' = -2 S I; I' = 2 S I - I; R' = I; S(0) = 0.999; I(0) = 0.001; time: 20"


def model(text):
    return parse_model(text.replace("; ", "\n"))


def final_size_law(susceptible, infected, contact):
    """By following the jump chain through every state."""
    chances = np.zeros((susceptible + 1, susceptible + infected + 2))
    chances[susceptible, infected] = 1
    for s in range(susceptible, -1, -1):
        infection = contact * s / (contact * s + 1)
        for i in range(susceptible + infected - s, 0, -1):
            chances[s, i - 1] += chances[s, i] * (1 - infection)
            chances[max(s - 1, 0), i + 1] += chances[s, i] * infection if s else 0
    return chances[::-1, 0]


def test_final_size_distribution_of_sir():
    found = simulate_stochastic(model(f"{SIR}; S(0) = 28; I(0) = 2"), runs=50_000, points=2)
    counts = np.bincount(found.final_sizes.astype(int), minlength=29)
    assert found.method == "exact"
    assert stats.chisquare(counts, 50_000 * final_size_law(28, 2, 2 / 30)).pvalue > 0.01
    assert (found["S"] + found["I"] + found["R"] == 30).all()


@pytest.mark.parametrize(("method", "size", "cases"), [("exact", 2000, 1), ("exact", 2000, 3), ("tau", 10**8, 1)])
def test_extinction_chance_of_sir(method, size, cases):
    found = simulate_stochastic(model(f"{SIR}; S(0) = {size}; I(0) = {cases}"), runs=3000, method=method, points=2)
    assert found.extinction.branching == pytest.approx(0.5**cases)
    assert found.extinction.simulated.value == pytest.approx(0.5**cases, abs=0.025)
    assert (found.extinction.by_the_end.value, found.extinction.undecided) == (1, 0)


def test_extinction_chance_with_a_vector():
    hosts = "S' = -0.0006 S W; I' = 0.0006 S W - 0.2 I; R' = 0.2 I; S(0) = 1000; I(0) = 1; time: 150"
    found = simulate_stochastic(model(f"{hosts}; V' = 50 - 0.0004 V I - 0.1 V; W' = 0.0004 V I - 0.1 W; V(0) = 500"))
    # A host infects 1 vector and a vector 6 hosts, both geometrically: q = (1 + 6)/(6 (1 + 1)).
    assert found.extinction.branching == pytest.approx(7 / 12, rel=1e-3)
    assert found.extinction.simulated.value == pytest.approx(7 / 12, abs=0.045)


def test_undecided_runs_widen_the_interval():
    found = simulate_stochastic(model(f"{SIR}; S(0) = 2000; I(0) = 1"), until=0.1).extinction
    assert found.undecided > 800
    assert found.simulated.low < 0.5 < found.simulated.high


def test_those_immune_at_the_start_count():
    found = simulate_stochastic(model(f"{SIR}; S(0) = 3000; I(0) = 1; R(0) = 1000"), runs=10)
    assert found.extinction.branching == pytest.approx(1 / 1.5)


def test_below_the_threshold_every_outbreak_dies_out():
    found = simulate_stochastic(model(f"{SIR.replace('b = 2', 'b = 0.9')}; S(0) = 500; I(0) = 50"), runs=100)
    assert (found.extinction.branching, found.extinction.simulated.value) == (pytest.approx(1), 1)


@pytest.mark.parametrize("method", ["exact", "tau"])
@pytest.mark.parametrize(
    ("rate", "area"),
    [
        ("if(500 <= t < 500.01, 100, 0)", 1),
        ("10 exp(-(10 (t - 617))^2)", math.sqrt(math.pi)),
        ("0.001 (1 + sin(t/9))", 1.0126),
    ],
)
def test_rates_that_depend_on_time_give_the_binomial_law(rate, area, method):
    size, runs = (50, 2000) if method == "exact" else (100_000, 200)
    found = simulate_stochastic(
        model(f"S -> V: ({rate}) S; S(0) = {size}"), until=1000, points=2, runs=runs, method=method
    )
    law, left = stats.binom(size, math.exp(-area)), found["S"][:, -1]
    assert left.mean() == pytest.approx(law.mean(), abs=4 * law.std() / math.sqrt(runs), rel=1e-3)
    assert left.std() == pytest.approx(law.std(), rel=3 / math.sqrt(runs))


def test_leaping_keeps_the_poisson_law_of_births_and_deaths():
    found = simulate_stochastic(model("X' = 1000000 - X; X(0) = 1000000"), until=10, points=2, runs=3000)
    assert found.method == "tau"
    assert stats.kstest(found["X"][:, -1], stats.norm(1e6, 1e3).cdf).pvalue > 0.01


def test_a_huge_population_follows_the_equations():
    found = simulate_stochastic(model(SHARES), population=1e12, runs=3)
    np.testing.assert_allclose(found.means["I"] / 1e12, simulate(model(SHARES))["I"], rtol=2e-3)


def test_nobody_leaves_an_empty_compartment():
    found = simulate_stochastic(model("S -> V: 20; S(0) = 30"), until=10, runs=50)
    assert found["S"].min() == 0
    assert (found["V"][:, -1] == 30).all()


def test_a_negative_rate_runs_backwards():
    found = simulate_stochastic(model("-> X: X (1 - X/100); X(0) = 300"), until=30, runs=20)
    assert (found["X"][:, -1] == 100).all()


def test_runs_with_an_undefined_rate_are_left_out():
    text = "A -> : A; -> B: 1/A; A(0) = 2"
    found = simulate_stochastic(model(text), until=1, runs=2000)
    assert dict(found.diagnostics[0].message.fields)["count"] / 2000 == pytest.approx((1 - 1 / math.e) ** 2, abs=0.04)
    assert found["A"].min() == 1
    with pytest.raises(ComputationError, match="E625"):
        simulate_stochastic(model("A -> : A; -> B: 0.00000001/A; A(0) = 2"), until=15, runs=5)


def test_the_seed_decides_and_the_workers_do_not():
    one, three, other = (
        simulate_stochastic(model(SHARES), population=1000, runs=300, workers=workers, seed=seed)["I"]
        for workers, seed in ((1, 1), (3, 1), (1, 2))
    )
    assert (one == three).all()
    assert (one != other).any()


@pytest.mark.parametrize(
    ("text", "settings", "code"),
    [
        (SHARES, {}, "E650"),
        (SHARES, {"population": 100}, "E651"),
        (SHARES, {"population": 1e12, "method": "exact"}, "E652"),
        (SHARES, {"population": -5}, "E603"),
        (SHARES, {"population": 1e4, "runs": 0}, "E603"),
        (f"{SHARES}; when t > 1: S = 0", {"population": 1e4}, "E653"),
    ],
)
def test_bad_input(text, settings, code):
    with pytest.raises(InputError, match=code):
        simulate_stochastic(model(text), **settings)
