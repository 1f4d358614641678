"""Pins what programs may rely on. Something may be added to `public_interface.json`; nothing may leave it."""

import dataclasses
import inspect
import json
from pathlib import Path

import pytest

import epiproof
from epiproof.cli.main import _parser

PINNED = json.loads(Path(__file__).with_name("public_interface.json").read_text("utf-8"))


def names():
    found = {}
    for name in epiproof.__all__:
        value = getattr(epiproof, name)
        if dataclasses.is_dataclass(value):
            found[name] = [field.name for field in dataclasses.fields(value)]
        elif inspect.isfunction(value):
            parameters = inspect.signature(value).parameters.values()
            found[name] = [f"{p.name}{'=' * (p.kind is p.KEYWORD_ONLY)}" for p in parameters]
        else:
            found[name] = []
    return found


def verbs():
    [choices] = [action.choices for action in _parser("en")._actions if isinstance(action.choices, dict)]
    return {
        verb: sorted(flag for a in parser._actions for flag in a.option_strings) for verb, parser in choices.items()
    }


def keys(value, path=""):
    """Every path to a value in a JSON object."""
    if isinstance(value, list):
        return {key for item in value for key in keys(item, f"{path}[]")} or {path}
    if isinstance(value, dict):
        return {key for name, item in value.items() for key in keys(item, f"{path}.{name}")} or {path}
    return {path}


def test_names_and_their_arguments():
    assert names() == PINNED["names"]


def test_verbs_and_their_flags():
    assert verbs() == PINNED["verbs"]


@pytest.mark.parametrize("line", PINNED["json"])
def test_json_keys(line, command):
    assert set(PINNED["json"][line]) <= keys(command(*line.split(), "--json").json)


def test_the_manual_names_every_export():
    page = (Path(__file__).parents[1] / "docs" / "python.md").read_text("utf-8")
    assert [name for name in epiproof.__all__ if f"`{name}" not in page] == []


def test_editors_see_every_export():
    stub = Path(epiproof.__file__).with_suffix(".pyi").read_text("utf-8")
    assert sorted(line.split()[-1] for line in stub.splitlines() if " as " in line) == epiproof.__all__
