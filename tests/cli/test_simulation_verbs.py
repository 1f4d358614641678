import csv
import math

import pytest

DECAY = "title: Decay <b>\nX' = -a X\nY' = a X - b Y\na = 1\nb = 2\nb ~ uniform(1, 3)\nX(0) = 100\ntime: 2\n"


@pytest.fixture
def decay(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    (tmp_path / "decay.epi").write_text(DECAY, encoding="utf-8")
    return tmp_path / "decay.epi"


def table(path):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


def test_simulate_as_json_table_and_text(command, decay):
    found = command("simulate", decay, "--until", 4, "--points", 3, "--set", "a=0.5", "--json", "-o", "x.csv").json
    assert found["t"] == [0, 2, 4]
    assert found["series"]["X"] == pytest.approx([100, 100 / math.e, 100 / math.e**2])
    assert [float(row["X"]) for row in table(decay.with_name("x.csv"))] == found["series"]["X"]
    assert "13.5335" in command("simulate", decay).out


def test_sweep_table_has_a_row_for_each_run(command, decay):
    done = command("sweep", decay, "--vary", "a=1,1/2", "--vary", "X(0)=1:3:3", "--measure", "X", "-o", "x.csv")
    rows = table(decay.with_name("x.csv"))
    assert (done.status, len(rows)) == (0, 6)
    assert all(float(r["X"]) == pytest.approx(float(r["X(0)"]) * math.exp(-2 * float(r["a"]))) for r in rows)


def test_uncertainty_options_lay_over_the_file(command, decay):
    def parameters(*words):
        return command("uncertainty", decay, "--samples", 16, "--json", *words).json["parameters"]

    assert parameters("--vary", "±10%") == {
        "a": {"distribution": "uniform", "arguments": [0.9, 1.1]},
        "b": {"distribution": "uniform", "arguments": [1, 3]},
    }
    assert parameters("--vary", "a ~ normal(1, 1/10)", "--set", "b=5") == {
        "a": {"distribution": "normal", "arguments": [1, 0.1]}
    }


def test_stochastic_means(command, decay):
    found = command("simulate", decay, "--stochastic", "--points", 3, "--json", "-o", "x.csv").json
    assert found["series"]["X"] == pytest.approx([100, 100 / math.e, 100 / math.e**2], rel=0.03)
    assert float(table(decay.with_name("x.csv"))[1]["X 50%"]) == pytest.approx(37, abs=1)


@pytest.mark.parametrize(
    ("words", "shown"),
    [
        (["simulate", "sir", "--log"], "kompartemen"),
        (["simulate", "sir", "--stochastic", "--runs", 20, "--log"], "proses percabangan"),
        (["sweep", "sir", "--vary", "β=0.0001:0.001:9", "--vary", "γ=0.1:0.5:9", "--vary", "μ=0.01,0.02"], "puncak"),
        (["sweep", "sir", "--vary", "β=0.0001:0.001:9:log", "--vary", "I(0)=1,5"], "puncak"),
        (["uncertainty", "sir", "--vary", "20%", "--samples", 64, "--method", "sobol"], "Indeks Sobol"),
    ],
)
@pytest.mark.slow
def test_reports_and_figures_in_indonesian(command, decay, words, shown):
    done = command(*words, "--lang", "id", "-o", "x.html", "-o", "x.svg")
    assert shown in done.out
    assert shown in decay.with_name("x.html").read_text("utf-8")
    assert "<svg" in decay.with_name("x.svg").read_text("utf-8")


@pytest.mark.parametrize(
    ("words", "code"),
    [
        (["simulate", "--runs", 5], "E655"),
        (["simulate", "--points", 0], "E603"),
        (["simulate", "-o", "x.exe"], "E904"),
        (["sweep", "--vary", "a"], "E622"),
        (["sweep", "--vary", "a=1,2", "--vary", "a=3"], "E622"),
        (["uncertainty", "--vary", "a=wide"], "E621"),
        (["uncertainty", "--measure", "b", "--figure", "bands", "-o", "x.png"], "E629"),
        (["uncertainty", "--scheduler", ""], "E637"),
        (["uncertainty", "--checkpoint", "decay.epi"], "E903"),
    ],
)
def test_bad_options(command, decay, words, code):
    done = command(words[0], decay, *words[1:], "--json")
    assert (done.status, done.json["diagnostics"][0]["code"]) == (2, code)
