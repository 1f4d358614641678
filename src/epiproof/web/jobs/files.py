"""Figures, fits, reports and models: what the page shows on request, or saves."""

from __future__ import annotations

import io
import zipfile
from dataclasses import replace
from functools import lru_cache

from epiproof.analysis.check import check
from epiproof.formats.convert import output_format, write_model
from epiproof.report import plots
from epiproof.report.figures.style import render
from epiproof.report.json.fitting import fit_json
from epiproof.report.output import check_output, document_files
from epiproof.report.sections.chapter import chapter
from epiproof.report.sections.fitting import fit_document
from epiproof.report.sections.referee import referee
from epiproof.report.sections.words import document
from epiproof.report.writers.html import fragment
from epiproof.studies.fitting import estimation
from epiproof.studies.fitting.results import Family, Fit
from epiproof.text.document import Document
from epiproof.text.messages import Language
from epiproof.web import requests as ask
from epiproof.web.jobs.memory import analysed, read
from epiproof.web.jobs.proving import proved
from epiproof.web.replies import Json, Reply, Tell, listed


def plot(request: ask.Plot, _: Tell) -> Json | Reply:
    model, language = read(request.model), request.language
    found = plots.plot(model, request.kind, vary=request.vary)
    if request.suffix:
        return Reply(render(found.block, request.suffix[1:], language), file=request.kind + request.suffix)
    html = fragment(document(model, None, [found.block]), language)
    return {"html": html, "diagnostics": listed(found.diagnostics, language)}


def fit(request: ask.Fit, _: Tell) -> Json | Reply:
    asked = tuple(request.observe.items()), tuple(request.estimate), request.likelihood, request.time
    found = _fitted(request.model, request.table, *asked)
    if request.suffix:
        return _document_file(fit_document(found), "fit", request.suffix, request.language)
    html = fragment(replace(fit_document(found, warnings=False), title=None), request.language)
    return {**fit_json(found), "html": html, "diagnostics": listed(found.diagnostics, request.language)}


@lru_cache(1)
def _fitted(
    source: ask.Source,
    table: bytes,
    observe: tuple[tuple[str, str], ...],
    estimate: tuple[str, ...],
    likelihood: Family,
    time: str | None,
) -> Fit:
    model = read(source)
    return estimation.fit(model, table, observe=dict(observe), estimate=estimate, likelihood=likelihood, time=time)


def report(request: ask.Report, tell: Tell) -> Reply:
    check_output(request.kind + request.suffix)
    if request.kind == "review":
        whole = referee(check(read(request.model)))
    else:
        whole = chapter(replace(analysed(request.model)[0], theorems=tuple(proved(request, tell))))
    return _document_file(whole, request.kind, request.suffix, request.language)


def convert(request: ask.Convert, _: Tell) -> Reply:
    text = write_model(read(request.model), output_format(f"model{request.suffix}"))
    return Reply(text.encode(), file=f"model.{request.suffix.rpartition('.')[2].lower()}")


def _document_file(whole: Document, stem: str, suffix: str, language: Language) -> Reply:
    files = document_files(whole, suffix, language, stem)
    if len(files) == 1:
        return Reply(files[stem + suffix], file=stem + suffix)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return Reply(packed.getvalue(), file=f"{stem}.zip")
