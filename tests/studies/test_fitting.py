"""Fits against closed forms, and against SciPy's own solver, distributions and optimiser."""

from datetime import date, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats
from scipy.integrate import odeint
from sympy import Symbol

from epiproof.formats.load import load_model, parse_model
from epiproof.model.diagnostics import EpiproofError, InputError
from epiproof.model.values import with_values
from epiproof.studies.fitting.estimation import fit

SIR = "S -> I: β S I / N\nI -> R: γ I\nN = S + I + R\nβ = 0.8\nγ = 0.3\nS(0) = 995\nI(0) = 5\n"
MASS_ACTION = "S' = -β S I\nI' = β S I - γ I\nR' = γ I\nβ = 0.001\nγ = 0.3\nS(0) = 995\nI(0) = 5\n"
INFLOW = "-> X: a\na = 1\nX(0) = 2\n"
DAYS = np.arange(0, 60.0, 3)


def sir(times, beta=0.5, gamma=0.2, start=(995, 5)):
    def rates(y, t):
        return -beta * y[0] * y[1] / sum(start), beta * y[0] * y[1] / sum(start) - gamma * y[1]

    return odeint(rates, start, np.r_[0, times], rtol=1e-11, atol=1e-11)[1:].T


def new_cases(starts, length, **values):
    return sir(starts, **values)[0] - sir(starts + length, **values)[0]


def table(**columns):
    return "\n".join(
        [",".join(columns), *(",".join(map(str, row)) for row in zip(*columns.values(), strict=True))]
    ).encode()


def values(result):
    return [estimate.value for estimate in result.estimates.values()]


def codes(result):
    return [diagnostic.code for diagnostic in result.diagnostics]


def quick(text, data, observe, estimate="β,γ", **options):
    return fit(
        parse_model(text), data, observe=observe, estimate=estimate, **{"intervals": False, "starts": 2, **options}
    )


def test_a_straight_line_gets_the_intervals_of_linear_regression():
    t = np.arange(10.0)
    y = 20 + 3 * t + np.random.default_rng(0).normal(0, 1.5, 10)
    result = fit(parse_model(INFLOW), table(t=t, y=y), observe={"y": "X"}, estimate=["a", "X(0)"])
    line, quantile = stats.linregress(t, y), stats.t.ppf(0.975, 8)
    for name, best, error in (("a", line.slope, line.stderr), ("X(0)", line.intercept, line.intercept_stderr)):
        found = result.estimates[name]
        assert found.value == pytest.approx(best, rel=1e-7)
        assert [found.low, found.high] == pytest.approx(
            [best - quantile * error, best + quantile * error], abs=error / 100
        )
    residuals = y - line.intercept - line.slope * t
    assert result.aic == pytest.approx(6 - 2 * stats.norm.logpdf(residuals, scale=residuals.std()).sum())
    assert result.r0 is None


def test_a_constant_rate_gets_the_likelihood_interval_of_a_poisson_mean():
    counts = [3, 7, 4, 6, 0, 5]
    result = fit(
        parse_model(INFLOW),
        table(day=range(6), n=counts),
        observe={"n": "incidence(X)"},
        estimate="a",
        likelihood="poisson",
    )

    def excess(rate):
        return 2 * (stats.poisson.logpmf(counts, 25 / 6).sum() - stats.poisson.logpmf(counts, rate).sum()) - 3.841459

    found = result.estimates["a"]
    expected = [25 / 6, optimize.brentq(excess, 1, 4), optimize.brentq(excess, 5, 9)]
    assert [found.value, found.low, found.high] == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("likelihood", ["normal", "poisson", "negbin"])
def test_estimates_and_the_interval_of_r0_agree_with_another_optimiser(likelihood):
    mean = new_cases(DAYS, 3)
    counts = np.random.default_rng(1).negative_binomial(12, 12 / (12 + mean))

    def deviance(r0, gamma, size=None):
        mean = new_cases(DAYS, 3, beta=r0 * gamma, gamma=gamma)
        if likelihood == "normal":
            return -2 * stats.norm.logpdf(counts, mean, np.sqrt(np.mean((counts - mean) ** 2))).sum()
        family = stats.poisson(mean) if size is None else stats.nbinom(size, size / (size + mean))
        return -2 * family.logpmf(counts).sum()

    def least(function, start):
        options = {"xatol": 1e-5, "fatol": 1e-7}
        return optimize.minimize(lambda x: function(*np.exp(x)), np.log(start), method="Nelder-Mead", options=options)

    rest = [0.2, 12] if likelihood == "negbin" else [0.2]
    best = least(deviance, [2.5, *rest])
    result = quick(SIR, table(day=DAYS, n=counts), {"n": "incidence(S -> I)"}, likelihood=likelihood, intervals=True)
    assert [result.r0.value, result.estimates["γ"].value] == pytest.approx(np.exp(best.x[:2]), rel=1e-4)
    assert -2 * result.log_likelihood == pytest.approx(best.fun, abs=1e-4)
    limit = 3.841459 if likelihood == "poisson" else 20 * np.log1p(stats.f.ppf(0.95, 1, 18) / 18)
    for end in (result.r0.low, result.r0.high):
        assert least(lambda *x, end=end: deviance(end, *x), [0.45 / end, *rest[1:]]).fun - best.fun == pytest.approx(
            limit, abs=0.03
        )


@pytest.mark.parametrize(("beta", "gamma"), [(0.5, 0.3), (1e-9, 40), (30, 1e-4)])
def test_starting_values_that_are_wrong_by_powers_of_ten(beta, gamma):
    model = with_values(parse_model(MASS_ACTION), {"β": beta, "γ": gamma})
    result = fit(model, table(t=DAYS, I=sir(DAYS)[1]), observe={"I": "I"}, estimate="beta, gamma", intervals=False)
    assert values(result) == pytest.approx([0.0005, 0.2], rel=1e-6)


@pytest.mark.parametrize(
    ("formula", "truth"),
    [
        ("incidence(I)", new_cases(DAYS, 3)),
        ("incidence(S ->)", new_cases(DAYS, 3)),
        ("incidence(β S I / N)", new_cases(DAYS, 3)),
        ("I(0) + cumulative(S → I)", 1000 - sir(DAYS)[0]),
        ("100 I / N", sir(DAYS)[1] / 10),
    ],
)
def test_each_kind_of_observation(formula, truth):
    assert values(quick(SIR, table(day=DAYS, y=truth), {"y": formula})) == pytest.approx([0.5, 0.2], rel=1e-5)


def test_dates_gaps_and_order_do_not_move_the_reporting_intervals():
    weeks = np.array([7, 0, 1, 2, 4, 5, 6])
    counts = new_cases(np.arange(8) * 7.0, 7)[weeks].astype(object)
    counts[-1] = ""
    days = [date(2024, 2, 5) + timedelta(7 * int(week)) for week in weeks]
    result = quick(SIR, table(date=days, n=counts), {"n": "incidence(I)"})
    assert values(result) == pytest.approx([0.5, 0.2], rel=1e-5)
    assert (result.observations, codes(result)) == (6, ["N748"])
    ending = table(date=[day + timedelta(7) for day in days], n=counts)
    assert values(quick(SIR, ending, {"n": "incidence(I)"}, dated="end")) == pytest.approx([0.5, 0.2], rel=1e-5)
    in_weeks = quick(SIR + "time: 10 weeks", table(date=days, n=counts), {"n": "incidence(I)"})
    assert values(in_weeks) == pytest.approx([3.5, 1.4], rel=1e-5)


@pytest.mark.parametrize(
    ("column", "times", "options"),
    [("t", DAYS + 3, {}), ("day", DAYS + 13, {"origin": 10}), ("week", (DAYS + 3) / 7, {"origin": "0"})],
)
def test_where_time_zero_is(column, times, options):
    data = table(**{column: times}, I=sir(DAYS + 3)[1])
    assert values(quick(SIR + "time: 60 days", data, {"I": "I"}, **options)) == pytest.approx([0.5, 0.2], rel=1e-5)


def test_several_series_a_reporting_share_and_an_initial_value():
    truth = {"start": (988, 12)}
    data = table(day=DAYS, n=0.4 * new_cases(DAYS, 3, **truth), ill=sir(DAYS, **truth)[1])
    text = SIR.replace("S(0) = 995", "S(0) = 1000 - I(0)")
    result = quick(text, data, {"n": "rho incidence(I)", "ill": "I"}, "β,γ,rho,I(0)", separate_noise=True)
    assert values(result) == pytest.approx([0.5, 0.2, 0.4, 12], rel=1e-5)
    assert float(result.model.initial_state[Symbol("S")]) == pytest.approx(988)


@pytest.mark.parametrize(
    "text", ["-> X: if(t < T, a, 0)\na = 1\nT = 4\nX(0) = 0", "-> X: a\na = 1\nT = 4\nX(0) = 0\nwhen t >= T: a = 0"]
)
def test_the_time_of_a_switch_is_estimated(text):
    t = np.arange(12.0)
    assert values(quick(text, table(t=t, X=2 * np.minimum(t, 6.4)), {"X": "X"}, "a,T")) == pytest.approx(
        [2, 6.4], rel=1e-4
    )


def test_a_short_pulse_is_not_stepped_over():
    t = np.arange(0, 200.0, 20)
    result = quick("-> X: if(50 <= t < 50.1, a, 0)\na = 1\nX(0) = 1", table(t=t, X=1 + 3 * (t > 50)), {"X": "X"}, "a")
    assert values(result) == pytest.approx([30], rel=1e-6)


def test_a_product_is_determined_but_not_its_factors():
    counts = np.random.default_rng(2).poisson(sir(DAYS)[1])
    text = SIR.replace("β S", "c p S").replace("β = 0.8", "c = 10\np = 0.1\nunused = 2")
    result = quick(text, table(t=DAYS, I=counts), {"I": "I"}, "c,p,γ,unused", likelihood="poisson", intervals=True)
    plain = quick(SIR, table(t=DAYS, I=counts), {"I": "I"}, likelihood="poisson", intervals=True)
    assert [estimate.identifiable for estimate in result.estimates.values()] == [False, False, True, False]
    [found] = result.confounded
    assert (found.names, found.combinations) == (
        ("c", "p"),
        ((Symbol("c") * Symbol("p"), pytest.approx(values(plain)[0])),),
    )
    assert [result.r0.low, result.r0.high] == pytest.approx([plain.r0.low, plain.r0.high], rel=1e-3)
    assert codes(result) == ["W753", "W754"]
    assert "not determined" in str(result)


def test_early_growth_tells_only_the_difference_of_the_rates():
    t = np.arange(12.0)
    counts = np.random.default_rng(3).poisson(5 * np.exp(0.3 * t))
    result = quick(SIR.replace("995", "10^9"), table(t=t, I=counts), {"I": "I"}, likelihood="poisson", intervals=True)
    assert [found.names for found in result.confounded] == [("β", "γ")]
    assert not result.r0.identifiable


def test_a_rate_that_is_best_at_zero_still_widens_the_other_intervals():
    t = np.arange(1.0, 9)
    y = 3 * t + 0.02 * t**2 + np.array([0.5, -0.6, 0.4, -0.5, 0.6, -0.4, 0.5, -0.5])
    result = quick("X' = a - b X\na = 1\nb = 0.1\nX(0) = 0", table(t=t, y=y), {"y": "X"}, "a,b", intervals=True)

    def squares(a):
        return optimize.minimize_scalar(
            lambda b: np.sum((y + a * np.expm1(-b * t) / b) ** 2), bounds=(1e-9, 1), options={"xatol": 1e-9}
        ).fun

    found = result.estimates["a"]
    assert squares(found.high) / squares(found.value) == pytest.approx(1 + stats.f.ppf(0.95, 1, 6) / 6, rel=0.01)
    assert result.estimates["b"].low == 0


def test_mirror_optima_are_both_inside_the_intervals():
    t = np.arange(1.0, 15)
    y = 100 * 0.15 / (1 - 0.15) * (np.exp(-0.15 * t) - np.exp(-t)) / 0.15 + np.random.default_rng(4).normal(0, 0.5, 14)
    text = "A -> B: a A\nB -> : b B\na = 0.5\nb = 0.3\nA(0) = 100"
    result = fit(parse_model(text), table(t=t, y=y), observe={"y": "B / a"}, estimate="a,b")
    assert "W763" in codes(result)
    assert all(found.low < 0.15 and found.high > 1 for found in result.estimates.values())


def test_bounds_and_assumed_ranges_hold():
    data = table(t=DAYS, I=sir(DAYS)[1])
    bounded = quick(SIR, data, {"I": "I"}, bounds={"gamma": (0.25, 1)})
    assumed = quick(SIR + "assume γ > 0.25", data, {"I": "I"})
    assert values(bounded) == pytest.approx(values(assumed), rel=1e-4)
    assert values(bounded)[1] == pytest.approx(0.25)
    assert "W755" in codes(bounded)


def test_a_negative_parameter_is_estimated():
    t = np.arange(8.0)
    assert values(quick("X' = r X\nr = -1\nX(0) = 1", table(t=t, X=np.exp(0.2 * t)), {"X": "X"}, "r")) == pytest.approx(
        [0.2]
    )


def test_overdispersed_counts_draw_a_warning_under_poisson_only():
    mean = sir(DAYS)[1]
    data = table(t=DAYS, I=np.random.default_rng(5).negative_binomial(4, 4 / (4 + mean)))
    poisson, negbin = (quick(SIR, data, {"I": "I"}, likelihood=name) for name in ("poisson", "negbin"))
    assert ("W761" in codes(poisson), codes(negbin)) == (True, [])
    assert negbin.aic < poisson.aic - 20


def test_r0_of_a_model_too_large_for_a_formula_has_an_interval():
    text = SIR.replace("I -> R", "I -> R1") + "".join(f"R{k} -> R{k + 1}: γ R{k}\n" for k in range(1, 40))
    text = text.replace("N = S + I + R", "N = 1000")
    data = table(t=DAYS, I=np.random.default_rng(6).poisson(sir(DAYS)[1]))
    large, small = (quick(t, data, {"I": "I"}, likelihood="poisson", intervals=True, starts=1) for t in (text, SIR))
    assert [large.r0.low, large.r0.high] == pytest.approx([small.r0.low, small.r0.high], rel=1e-3)


@pytest.mark.parametrize(
    ("data", "options", "code"),
    [
        (b"t,I\n0,1\n1,-2\n2,3\n", {"likelihood": "poisson"}, "E744"),
        (b"t,I\n0,1\n1,2\n", {}, "E745"),
        (b"0,1\n1,2\n2,3\n", {}, "E736"),
        (b"place,I\na,1\nb,2\nc,3\n", {}, "E737"),
        (b"t,I\n0,1\n,2\n2,3\n3,4\n", {}, "E738"),
        (b"t,I\n0,1\n0,2\n0,3\n", {}, "E739"),
        (b"t,I\n0,1\n1,2\n2,3\n", {"origin": 1}, "E742"),
        (b"t,I\n0,1\n1,2\n2,3\n", {"origin": "2024-01-01"}, "E741"),
        (b"t,I,J\n0,,1\n1,,1\n2,,1\n", {}, "E743"),
        (b"t,I\n0,1\n1,2\n2,3\n", {"observe": {"I": "incidence(R -> S)"}}, "E732"),
        (b"t,I\n0,1\n1,2\n2,3\n", {"bounds": {"β": (2, 1)}}, "E733"),
        (b"t,I\n0,1\n1,2\n2,3\n", {"bounds": {"N": (1, 2)}}, "E734"),
        (b"t,I\n0,1\n1,2\n2,3\n", {"likelihood": "gamma"}, "E735"),
        (b"t,I\n0,1\n1,2\n2,3\n", {"estimate": ""}, "E730"),
    ],
)
def test_bad_input_is_explained(data, options, code):
    with pytest.raises(InputError) as caught:
        fit(parse_model(SIR), data, **{"observe": {"I": "I"}, "estimate": "β,γ", **options})
    assert caught.value.diagnostics[0].code == code


@settings(max_examples=40)
@given(
    st.lists(st.tuples(*[st.sampled_from(["0", "1", "2", "7", "2.5", "-1", "", "1e30", "x"])] * 2), max_size=5),
    st.sampled_from(["X", "incidence(X)", "cumulative(a)", "0", "1/X(0)", "log(X - 5)", "incidence(", "r X"]),
    st.sampled_from(["normal", "poisson", "negbin"]),
)
def test_no_table_gives_a_traceback(rows, formula, likelihood):
    data = "\n".join(["t,y", "3,4", "4,4", *map(",".join, rows)]).encode()
    try:
        result = quick(INFLOW, data, {"y": formula}, "a", likelihood=likelihood, intervals=True)
    except EpiproofError as error:
        assert str(error)
    else:
        assert "AIC" in str(result)


def test_the_command_writes_json_a_model_a_table_a_figure_and_a_report(command, tmp_path):
    (tmp_path / "m.epi").write_text(SIR, "utf-8")
    (tmp_path / "d.csv").write_bytes(table(day=DAYS, ill=np.random.default_rng(7).poisson(sir(DAYS)[1])))
    words = [
        "fit",
        tmp_path / "m.epi",
        tmp_path / "d.csv",
        "--observe",
        "ill=I",
        "--estimate",
        "beta,I(0)",
        "--starts",
        2,
    ]
    outputs = [word for suffix in ("epi", "csv", "svg", "html") for word in ("-o", tmp_path / f"out.{suffix}")]
    found = command(*words, "--set", "gamma=0.2", "--bounds", "beta=1/10:", *outputs, "--lang", "id", "--json").json
    beta = found["estimates"]["β"]
    assert beta["low"] < 0.5 < beta["high"]
    assert found["r0"]["low"] == pytest.approx(beta["low"] / 0.2, rel=1e-3)
    assert float(load_model(tmp_path / "out.epi").values[Symbol("β")]) == pytest.approx(beta["value"])
    assert len((tmp_path / "out.csv").read_text("utf-8").splitlines()) == 21
    assert "selang 95%" in (tmp_path / "out.html").read_text("utf-8").lower()
    assert command(*words, "--observe", "ill").status == 2
