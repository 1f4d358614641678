"""Every sentence has its Indonesian, and nothing else stands in the catalogues."""

import ast
import runpy
from collections import defaultdict
from pathlib import Path
from string import Formatter

import polib

from epiproof.text.messages import LOCALE, translations

SCRIPT = runpy.run_path(str(Path(__file__).parents[1] / "scripts" / "missing_translations.py"))
TEMPLATES = set(SCRIPT["templates"]())
ENTRIES = [(file.name, entry) for file in sorted((LOCALE / "id").glob("*.po")) for entry in polib.pofile(str(file))]


def fields(template):
    return {name for _, name, _, _ in Formatter().parse(template) if name is not None}


def test_every_template_is_a_literal():
    assert [f"{file}:{node.lineno}" for file, node in SCRIPT["calls"]() if not isinstance(node, ast.Constant)] == []


def test_no_indonesian_is_missing():
    assert TEMPLATES
    assert sorted(TEMPLATES - translations("id").keys()) == []


def test_no_entry_is_stale():
    assert [(file, entry.msgid) for file, entry in ENTRIES if entry.msgid not in TEMPLATES] == []


def test_translations_keep_their_fields():
    assert [(file, entry.msgid) for file, entry in ENTRIES if fields(entry.msgid) != fields(entry.msgstr)] == []


def test_a_template_has_one_translation():
    found = defaultdict(set)
    for _, entry in ENTRIES:
        found[entry.msgid].add(entry.msgstr)
    assert {template: texts for template, texts in found.items() if len(texts) > 1} == {}
