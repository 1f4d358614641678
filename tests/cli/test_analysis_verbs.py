"""`analyze`, `check` and `verify` as a script or a person meets them."""

import json
import math
import os
import subprocess
import sys

import pytest
from cases import named


def test_the_json_of_an_analysis(command):
    found = command("analyze", "diphtheria-sviqr", "--scenario", "fast-waning", "--json").json
    assert (found["format"], found["states"], found["infected"]) == (1, list("SVIQR"), ["I"])
    assert found["r0"]["value"] == pytest.approx(1.2074950294867952)
    assert [(e["name"], e["stability"], e["type"]) for e in found["equilibria"]] == [
        ("disease-free", "unstable", "saddle"),
        ("endemic", "stable", "focus"),
    ]
    assert (found["bifurcation"]["parameter"], found["bifurcation"]["direction"]) == ("β", "forward")
    assert {"id": "endemic-stable", "verdict": "holds"}.items() <= found["theorems"][4].items()


@pytest.mark.parametrize("name", ["chitnis-malaria", "arino-sirv", "vdw-multistrain"])
def test_the_formula_is_python(command, name):
    found = command("analyze", named(name), "--no-proofs", "--json").json
    names = {"sqrt": math.sqrt, "max": max, **found["parameters"]}
    for symbol, meaning in found["r0"]["where"].items():
        names[symbol] = eval(meaning, names)
    assert eval(found["r0"]["formula"], names) == pytest.approx(found["r0"]["value"])
    assert found["theorems"] == []


@pytest.mark.parametrize(
    "words",
    [
        ("analyze",),
        ("analyze", "no-such-model"),
        ("analyze", "sir", "--vary", "S"),
        ("analyze", "sir", "--effort", "0"),
        ("nonsense",),
    ],
)
def test_bad_input_is_one_json_object_and_status_2(command, words):
    done = command(*words, "--json")
    assert (done.status, done.json["format"], done.json["diagnostics"][0]["severity"]) == (2, 1, "error")


def test_the_answer_comes_first_in_both_languages(command):
    assert "R0" in "".join(command("analyze", "sir", "--no-proofs").out.splitlines()[:5])
    assert "stabil asimtotik lokal" in " ".join(command("analyze", "sir", "--lang", "id").out.split())


def test_the_status_of_check(command):
    assert command("check", "diphtheria-sviqr").status == 1
    assert command("check", "diphtheria-covid-as-printed").status == 0
    assert command("check", "diphtheria-covid-as-printed", "--strict").status == 1


def test_certificates_from_the_command_line(command, tmp_path):
    path = tmp_path / "proofs.json"
    assert command("analyze", "sir", "--certificates", path).status == 0
    assert command("verify", path, "--json").json["accepted"]
    assert command("verify", path, "--model", "seir").status == 1
    stored = json.loads(path.read_text("utf-8"))
    stored["theorems"].pop()
    path.write_text(json.dumps(stored), "utf-8")
    done = command("verify", path)
    assert (done.status, "Rejected" in done.out) == (1, True)


def test_an_interrupt_is_clean(command, monkeypatch):
    def interrupt(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr("epiproof.prover.search.Search.prove", interrupt)
    done = command("analyze", "sir", "--json")
    assert (done.status, done.json["diagnostics"][0]["code"]) == (130, "E905")


def run(*words, **environment):
    return subprocess.run([sys.executable, *words], capture_output=True, env=os.environ | environment, check=True)


def test_help_loads_no_mathematics():
    imported = run("-X", "importtime", "-m", "epiproof", "--help").stderr.decode()
    assert not any(name in imported for name in ("sympy", "numpy", "flint", "matplotlib"))


def test_output_is_the_same_on_every_run_and_survives_a_windows_code_page():
    words = ("-m", "epiproof", "analyze", str(named("kribs-sisv")), "--working")
    first, second = (run(*words, PYTHONHASHSEED=seed, PYTHONIOENCODING="cp1252").stdout for seed in "12")
    assert first == second
    assert "≈" in first.decode("utf-8")
