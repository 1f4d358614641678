"""Files and models as they were read, before any analysis."""

from __future__ import annotations

from pathlib import PurePath

from sympy import Expr, Symbol

from epiproof.formats.decoding import source_of
from epiproof.formats.load import FORMATS
from epiproof.formats.tables import read_table
from epiproof.model.model import Model
from epiproof.report.sections.model import definitions, equations
from epiproof.report.sections.words import document, model_title
from epiproof.report.writers.html import fragment
from epiproof.text.formulas import mathml
from epiproof.text.messages import joined
from epiproof.web import requests as ask
from epiproof.web.jobs.memory import read
from epiproof.web.replies import Json, Tell, listed

_ROWS_SHOWN = 5


def open_file(request: ask.Upload, _: Tell) -> Json:
    source = source_of(request.content)
    suffix = PurePath(request.name.lower().removesuffix(".txt")).suffix
    return {
        "text": source.text,
        "model_format": next((name for name, suffixes in FORMATS.items() if suffix in suffixes), None),
        "diagnostics": listed(source.remarks, request.language),
    }


def table(request: ask.Upload, _: Tell) -> Json:
    found = read_table(request.content)
    return {
        "columns": [{"name": name, "kind": found.kind(i)} for i, name in enumerate(found.header or [""] * found.width)],
        "rows": [[cell.text for cell in row] for row in found.rows[:_ROWS_SHOWN]],
        "row_count": len(found.rows),
        "diagnostics": listed(found.diagnostics, request.language),
    }


def model(request: ask.AboutModel, _: Tell) -> Json:
    found, language = read(request.model), request.language
    start = found.initial_state or {}
    needed = set(found.missing_values).union(*(value.free_symbols for value in start.values()))
    return {
        "title": joined(model_title(found)).text(language),
        "parameters": [
            {**_quantity(found, p.symbol, p.value, p.description), "missing": p.value is None and p.symbol in needed}
            for p in found.parameters
        ],
        "compartments": [
            {**_quantity(found, c.symbol, start.get(c.symbol), c.description), "missing": not start}
            for c in found.compartments
        ],
        "scenarios": [scenario.name for scenario in found.scenarios],
        "claims": len(found.claims),
        "html": fragment(document(found, None, [*equations(found), *definitions(found)]), language),
        "diagnostics": listed(found.diagnostics, language),
    }


def _quantity(model: Model, symbol: Symbol, value: Expr | None, description: str) -> Json:
    number = None if value is None else value.xreplace(model.values)
    return {
        "name": symbol.name,
        "html": mathml(symbol),
        "description": description,
        "value": float(number) if number is not None and number.is_number else None,
    }
