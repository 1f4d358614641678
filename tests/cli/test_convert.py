"""The verbs `examples` and `convert`, and the options that choose a model."""

from reading import SIR, assert_equations, numbers, values

from epiproof.formats.load import load_model, parse_model


def test_examples_are_listed(command):
    names = {example["name"] for example in command("examples", "--json").json["examples"]}
    assert names >= {"sir", "seir", "vector-host", "backward-bifurcation", "diphtheria-sviqr"}
    assert "SIR with births" in command("examples").out


def test_an_example_is_copied_but_never_over_the_users_work(command, tmp_path):
    assert command("examples", "sir", "-o", tmp_path).status == 0
    assert_equations(load_model(tmp_path / "sir.epi"), **SIR)
    (tmp_path / "sir.epi").write_text("mine")
    assert command("examples", "sir", "-o", tmp_path / "sir.epi").status == 2
    assert (tmp_path / "sir.epi").read_text() == "mine"


def test_a_misspelt_model(command):
    done = command("convert", "difteria-sviqr")
    assert (done.status, "'diphtheria-sviqr'" in done.err) == (2, True)


def test_table_then_scenario_then_setting(command, tmp_path):
    (tmp_path / "v.csv").write_text("name,value\nbeta,1\ngamma,2\nmu,3")
    done = command("convert", "sir", "--values", tmp_path / "v.csv", "--scenario", "distancing", "--set", "mu=1e-05")
    assert values(parse_model(done.out)) == numbers(Lambda="10", beta="0.00015", gamma="2", mu="1e-5")


def test_the_suffix_picks_the_format(command, tmp_path):
    assert command("convert", "sir", "-o", tmp_path / "sir.ode", "--json").json["to"] == "xppaut"
    assert_equations(load_model(tmp_path / "sir.ode"), **SIR)
    assert "E904" in command("convert", "sir", "-o", tmp_path / "sir.doc").err


def test_a_source_is_not_overwritten(command, tmp_path):
    (tmp_path / "thesis.tex").write_text(text := r"Years of work. \[ \dot S = -k S \]")
    assert command("convert", tmp_path / "thesis.tex", "-o", tmp_path / "thesis.tex").status == 2
    assert (tmp_path / "thesis.tex").read_text() == text
