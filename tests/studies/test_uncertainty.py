import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from epiproof.formats.load import parse_model
from epiproof.model.diagnostics import InputError
from epiproof.report.json.studies import uncertainty_json
from epiproof.studies.ensembles import sampling, summaries
from epiproof.studies.uncertainty import uncertainty

PLAIN = "X' = -(a + b + c) X; a = 1; b = 1; c = 1; X(0) = 1"
SIR = "S' = -b S I; I' = b S I - g I; g = 0.2; b ~ uniform(0.1, 0.5); S(0) = 0.99; I(0) = 0.01; time: 300"


def model(text):
    return parse_model(text.replace("; ", "\n"))


def test_sobol_indices_of_the_ishigami_function():
    formula, pi = "sin(a - 4) + 7 sin(b - 4)^2 + 0.1 (c - 4)^4 sin(a - 4)", math.pi
    vary = dict.fromkeys("abc", (4 - pi, 4 + pi))
    found = uncertainty(model(PLAIN), vary=vary, measures=formula, method="sobol", samples=16384)[formula]
    alone, square, joint = (1 + 0.1 * pi**4 / 5) ** 2 / 2, 49 / 8, 0.01 * pi**8 * (1 / 18 - 1 / 50)
    variance = alone + square + joint
    assert (found.mean, found.deviation**2) == pytest.approx((3.5, variance), rel=2e-3)
    for indices, parts in (
        (found.first_order, (alone, square, 0)),
        (found.total_order, (alone + joint, square, joint)),
    ):
        for index, part in zip(indices.values(), parts, strict=True):
            assert index.value == pytest.approx(part / variance, abs=0.005)
            assert index.low <= part / variance <= index.high < index.low + 0.06


def test_intervals_of_sobol_indices_cover_as_often_as_they_say():
    generator, covered = np.random.default_rng(0), 0
    for _ in range(300):
        shares = summaries.VarianceShares(2, centre=0.3)
        shares.add((np.array([1, 2]) @ sampling.saltelli_design(generator.normal(size=(4, 500)))).reshape(4, -1))
        first, total = shares.indices()
        covered += (first[0].low < 0.2 < first[0].high) + (total[1].low < 0.8 < total[1].high)
    assert 0.92 < covered / 600 < 0.98


@pytest.mark.parametrize("kept", [100_000, 2000])
def test_prcc_of_a_linear_function_of_normal_parameters(kept, monkeypatch):
    """Jointly normal variables with correlation r have the rank correlation 6/π asin(r/2)."""
    monkeypatch.setattr(summaries, "KEPT", kept)
    weights = np.array([1, -2, 0]) / math.sqrt(5)
    vary = dict.fromkeys("abc", "normal(10, 1)")
    found = uncertainty(model(PLAIN), vary=vary, measures="exp(a - 2 b)", samples=40_000)
    ranks = 6 / math.pi * np.arcsin(weights / 2)
    summary = found["exp(a - 2 b)"]
    expected = ranks / np.sqrt(1 - ranks @ ranks + ranks**2)
    np.testing.assert_allclose([index.value for index in summary.prcc.values()], expected, atol=0.01)
    quantiles = stats.norm(-10, math.sqrt(5)).ppf(list(summary.quantiles))
    np.testing.assert_allclose(np.log(list(summary.quantiles.values())), quantiles, atol=0.08)
    assert len(found.inputs["a"]) == min(kept, 40_000)


def test_prcc_is_the_correlation_of_rank_residuals():
    found = uncertainty(model(PLAIN), vary="50%", measures="a/b + c^3", samples=500)
    *inputs, output = stats.rankdata([*found.inputs.values(), found.outputs["a/b + c^3"]], axis=1)
    others = np.column_stack([np.ones(500), *inputs[1:]])
    residuals = [column - others @ np.linalg.lstsq(others, column)[0] for column in (inputs[0], output)]
    assert found["a/b + c^3"].prcc["a"].value == pytest.approx(stats.pearsonr(*residuals)[0], abs=1e-3)


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("a ~ uniform(1, 3)", stats.uniform(1, 2)),
        ("a ~ normal(1, 1)", stats.truncnorm(-1, np.inf, 1, 1)),
        ("a ~ normal(0.5, 1); assume 0 < a < 1", stats.truncnorm(-0.5, 0.5, 0.5, 1)),
        ("a ~ lognormal(-1, 0.5)", stats.lognorm(0.5, scale=math.exp(-1))),
        ("a ~ triangular(1, 2, 5)", stats.triang(0.25, 1, 4)),
        ("a ~ beta(2, 5)", stats.beta(2, 5)),
    ],
)
def test_each_stratum_of_a_distribution_holds_one_sample(line, expected):
    found = uncertainty(model(f"X' = -a X; {line}"), measures="a", samples=777)
    assert np.sort((777 * expected.cdf(found.inputs["a"])).astype(int)).tolist() == list(range(777))
    assert [d.code for d in found.diagnostics] == ["N633"] * ("~ normal" in line)


@given(st.integers(2, 3000), st.integers(0, 2**63), st.integers(100, 999))
def test_a_hypercube_made_in_chunks_is_latin(count, seed, size):
    points = np.hstack([sampling.latin_hypercube(count, 3, seed, first, size) for first in range(0, count, size)])
    assert (np.sort((points * count).astype(int)) == np.arange(count)).all()
    assert abs(np.corrcoef(points)[0, 1]) < 5 / math.sqrt(count)


def test_chance_that_r0_exceeds_one():
    chance = uncertainty(model(SIR))["R0"].above_one
    assert chance.low < 0.75 < chance.high
    assert chance.value == pytest.approx(0.75, abs=1e-3)


def test_bands_of_a_decay():
    found = uncertainty(model(PLAIN), vary={"a": "0:2"}, until=2)
    rates = 4 - 2 * np.array(summaries.LEVELS)[:, None]
    np.testing.assert_allclose(found.bands["X"], np.exp(-rates * found.t), rtol=2e-3)


def test_failed_runs_are_counted_and_left_out():
    found = uncertainty(model("X' = a X^2; X(0) = 1; a ~ uniform(0, 1.25)"), measures=["1/X", "a"], until=1, samples=20)
    assert (found["1/X"].count, found["a"].count) == (16, 20)
    assert found["1/X"].mean == pytest.approx(0.5, abs=0.02)
    assert "W630: 4 of 20 runs" in str(found.diagnostics[0])


def test_a_constant_has_no_indices():
    found = uncertainty(model(SIR), measures="S + I + cumulative(g I)", method="sobol", samples=64)
    [summary] = found.summaries.values()
    assert math.isnan(summary.prcc["b"].value)
    assert math.isnan(summary.total_order["b"].value)


@pytest.mark.parametrize("method", ["lhs", "sobol"])
def test_the_seed_decides_and_the_workers_do_not(method):
    settings = {"vary": "20%", "samples": 700, "method": method}
    one, three, other = (
        uncertainty_json(uncertainty(model(SIR), workers=workers, seed=seed, **settings))
        for workers, seed in ((1, 5), (3, 5), (1, 6))
    )
    assert one == three
    assert one["measures"] != other["measures"]


@pytest.mark.parametrize(
    ("settings", "code"),
    [
        ({}, "E620"),
        ({"vary": "lots"}, "E621"),
        ({"vary": {"a": (2, 1)}}, "E621"),
        ({"vary": {"a": "-2:-1"}}, "E621"),
        ({"vary": {"a": "normal(1)"}}, "E621"),
        ({"vary": {"a": "triangular(1, 5, 2)"}}, "E621"),
        ({"vary": "5%", "method": "grid"}, "E627"),
        ({"vary": "5%", "samples": 0}, "E603"),
        ({"vary": "5%", "workers": 0}, "E603"),
        ({"vary": "5%", "seed": -1}, "E603"),
    ],
)
def test_bad_settings(settings, code):
    with pytest.raises(InputError, match=code):
        uncertainty(model(PLAIN), **settings)
