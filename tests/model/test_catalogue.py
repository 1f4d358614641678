"""Each diagnostic is drawn by its broken example, and not by the repaired one."""

import re
import runpy
from collections import Counter
from pathlib import Path

import pytest

from epiproof.analysis.analyze import analyze
from epiproof.formats.load import parse_model
from epiproof.model.catalogue import entries
from epiproof.model.diagnostics import EpiproofError

ROOT = Path(__file__).parents[2]


def diagnostics(text, entry):
    try:
        model = parse_model(text)
        return (*model.diagnostics, *(analyze(model, proofs=False).diagnostics if entry.code[1] in "45" else ()))
    except EpiproofError as error:
        return error.diagnostics


@pytest.mark.parametrize("entry", [entry for entry in entries() if entry.broken], ids=lambda entry: entry.code)
def test_examples(entry):
    broken, repaired = diagnostics(entry.broken, entry), diagnostics(entry.repaired, entry)
    assert entry.code in [diagnostic.code for diagnostic in broken]
    assert all(diagnostic.text("en") != diagnostic.text("id") for diagnostic in broken)
    assert {d.code for d in broken if d.severity == "error"} <= {entry.code}
    assert [d.code for d in repaired if d.code == entry.code or d.severity == "error"] == []


def test_each_number_is_used_once():
    assert all(re.fullmatch(r"[EWN][1-9]\d\d", entry.code) for entry in entries())
    assert [number for number, count in Counter(entry.code[1:] for entry in entries()).items() if count > 1] == []


def test_the_page_of_errors_is_current():
    page = runpy.run_path(str(ROOT / "scripts" / "write_error_page.py"))["page"]()
    assert (ROOT / "docs" / "errors.md").read_text("utf-8") == page, "run scripts/write_error_page.py"
