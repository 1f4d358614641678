"""A saved certificate verifies, and an edited one does not."""

import copy
import json
from pathlib import Path

import pytest
from cases import named
from hypothesis import given, settings
from hypothesis import strategies as st

import epiproof
from epiproof.checker.certificate import digest
from epiproof.formats.epi import write_epi

STORED = Path(__file__).with_name("data")


@pytest.fixture(scope="module")
def stored():
    return json.loads((STORED / "version-1.json").read_text("utf-8"))


def verified(folder, stored, *, renew=True):
    path = folder / "edited.json"
    path.write_text(json.dumps({**stored, "digest": digest(stored)} if renew else stored), "utf-8")
    return {theorem.id: theorem.fault is None for theorem in epiproof.verify(path).theorems}


def test_a_file_of_the_first_version_still_verifies():
    result = epiproof.verify(STORED / "version-1.json")
    assert result.accepted
    assert len(result.theorems) == 7


def test_any_edit_is_rejected(stored, tmp_path):
    assert not any(
        verified(tmp_path, {**stored, "model": stored["model"].replace("0.57", "0.58")}, renew=False).values()
    )


def test_proofs_do_not_carry_over_to_a_model_where_they_are_false(stored, tmp_path):
    # With saturating quarantine the bifurcation can be backward.
    saturating = stored["model"].replace("θ I", "θ I/(1 + 9 I)").replace("θ*I", "θ*I/(1 + 9*I)")
    assert saturating != stored["model"]
    found = verified(tmp_path, {**stored, "model": saturating})
    assert not any(found[name] for name in ("forward-bifurcation", "disease-free-globally-stable", "endemic-stable"))


def test_a_false_theorem_cannot_be_made_vacuous(tmp_path):
    model = epiproof.load_model(named("hethcote-siqr"))
    true = json.loads(epiproof.save_certificates(epiproof.analyze(model), tmp_path / "true.json").read_text("utf-8"))
    forged = {**true, "model": write_epi(model), "theorems": [{"id": "endemic-stable", "plan": {}, "proofs": []}]}
    zero = [[], [[1, {}]]]
    for edit in ({}, {"threshold": {**true["threshold"], "F": [[zero]]}}, {"threshold": None}, {"diseases": {"I": []}}):
        for proofs in ([], [{}]):
            forged["theorems"][0]["proofs"] = proofs
            assert verified(tmp_path, forged | edit) == {"endemic-stable": False}


def test_a_file_cannot_choose_what_endemic_means(tmp_path):
    strains = "S' = A - a S I - b S J - m S\nI' = a S I - g I\nJ' = b S J - h J\n"
    merged = epiproof.analyze(epiproof.parse_model(strains + "disease both: I, J"))
    true = json.loads(epiproof.save_certificates(merged, tmp_path / "true.json").read_text("utf-8"))
    assert all(verified(tmp_path, true).values())
    assert set(verified(tmp_path, {**true, "model": strains}).values()) == {False}


def _places(value, path=()):
    children = value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
    return [path, *(place for key, child in children for place in _places(child, (*path, key)))]


@settings(max_examples=40)
@given(st.data(), st.sampled_from([None, -1, 7, "S", [], {}, [[1, {"β": 10**6}]]]))
def test_no_edit_gives_a_traceback(stored, tmp_path_factory, data, junk):
    edited = copy.deepcopy(stored)
    *way, last = data.draw(
        st.sampled_from([p for p in _places(edited) if len(p) > 1 and (p[0] != "theorems" or len(p) > 2)])
    )
    parent = edited
    for key in way:
        parent = parent[key]
    parent[last] = junk
    assert len(verified(tmp_path_factory.mktemp("edited"), edited)) >= 6


@pytest.mark.parametrize("content", ["", "[]", '{"version": 2}', '{"kind": "epiproof certificates"}'])
def test_other_files_are_refused(content, tmp_path):
    (tmp_path / "other.json").write_text(content, "utf-8")
    with pytest.raises(epiproof.InputError):
        epiproof.verify(tmp_path / "other.json")
