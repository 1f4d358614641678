"""A model from a file, a built-in name or text."""

from __future__ import annotations

import gc
import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import Any

from epiproof.formats.decoding import read_bytes, source_of
from epiproof.formats.gallery import built_in
from epiproof.formats.syntax.draft import Draft
from epiproof.formats.syntax.passage import Source
from epiproof.formats.syntax.soundness import check_magnitudes
from epiproof.model.catalogue.formats import MISSPELT_MODEL, NO_SUCH_MODEL, UNKNOWN_FORMAT
from epiproof.model.diagnostics import InputError
from epiproof.model.model import Model
from epiproof.model.names import closest
from epiproof.model.values import in_scenario, with_values

# Each format's module has `read_FORMAT(source, draft)`.
FORMATS = {
    "epi": (".epi",),
    "latex": (".tex", ".ltx"),
    "markdown": (".md", ".markdown", ".rmd", ".qmd"),
    "sbml": (".xml", ".sbml"),
    "xppaut": (".ode",),
    "maple": (".mpl", ".maple"),
    "matlab": (".m",),
}
_MODULES = {"latex": "latex.document", "sbml": "sbml.reader", "matlab": "matlab.reader"}
_SIGNS = {
    "sbml": r"\A\s*<(?:\?xml|sbml|!--|!DOCTYPE)",
    "epi": r"^ ?(?:title|claim|scenario|assume|parameters)\b(?! ?\{).{0,100}:",
    "latex": r"^[^#%\n]{0,200}?\\(?:documentclass|begin\{document\}|section\b|chapter\b)",
    "markdown": r"^[^#\n$\\=]{30,}[.:]\n+(?:\$\$|\\\[|\\begin)",
    "maple": r"^[^#\n]{0,200}?\b(?:diff\(\w+\(t\) ?, ?t\)|D\(\w+\)\(t\))",
    "matlab": r"^ {0,20}function\b.*\(|^[^#\n]{0,200}?= ?@ ?\(",
    "xppaut": r"(?i)^(?:par|param|init) +\w+ ?=",
}
_LARGE = 100_000
TableSource = str | os.PathLike[str] | bytes


def load_model(
    source: str | os.PathLike[str],
    *,
    scenario: str | None = None,
    values: Mapping[Any, Any] | None = None,
    table: TableSource | None = None,
    system: int | str | None = None,
) -> Model:
    """Read a model file, whose suffix tells its format, or the built-in model of that name.

    The file's values are overlaid by those of `table`, then by those of `scenario`, then by `values`.
    `system` counts from 1, and chooses among the systems of equations in a document or a script.

    >>> load_model("sir", values={"beta": 0.3}).states
    (S, I, R)
    """
    path = _located(str(source))
    draft = Draft(folder=path.parent, system=system)
    text = source_of(read_bytes(path), str(source))
    model = _read(text, None, draft, table)
    return _checked(with_values(in_scenario(model, scenario) if scenario else model, values or {}), text)


def parse_model(
    text: str | bytes,
    *,
    format: str | None = None,
    name: str = "",
    table: bytes | None = None,
    system: int | str | None = None,
) -> Model:
    """Read a model from text, or from the bytes of a file, without touching the disk.

    `format` is epi, latex, markdown, sbml, xppaut, maple or matlab. Without it, the suffix of the file's `name`
    tells, or else the text itself.

    >>> parse_model("S' = -β S I; I' = β S I - γ I").states
    (S, I)
    """
    if format is not None and format not in FORMATS:
        raise InputError(UNKNOWN_FORMAT.at(name=format, names=list(FORMATS)))
    source = source_of(text, name)
    return _checked(_read(source, format, Draft(system=system), table), source)


def _checked(model: Model, source: Source) -> Model:
    if len(source.text) < _LARGE or re.search(r"\^|\*\*|exp|power", source.text):
        check_magnitudes(model)
    return model


def _located(name: str) -> Path:
    if os.path.exists(name) and not os.path.isdir(name):  # noqa: PTH110, PTH112 (these never raise)
        return Path(name)
    if name in built_in():
        return built_in()[name]
    # Notepad adds .txt to a name, and Windows then hides it.
    nearby = [other for other in (f"{name}.txt", f"{name}.epi") if os.path.isfile(other)]  # noqa: PTH113
    if suggestion := next(iter(nearby), None) or closest(name.removesuffix(".epi")[:100], built_in()):
        raise InputError(MISSPELT_MODEL.at(name=name, suggestion=suggestion))
    raise InputError(NO_SUCH_MODEL.at(name=name))


def _format_of(source: Source) -> str:
    if re.search(r"(?m)^\\begin\{document\}", source.text) and not source.file.lower().endswith(FORMATS["markdown"]):
        return "latex"
    suffix = Path(source.file.lower().removesuffix(".txt")).suffix
    by_suffix = (name for name, suffixes in FORMATS.items() if suffix in suffixes)
    by_sign = (name for name, sign in _SIGNS.items() if re.search(sign, source.text[:100_000], re.MULTILINE))
    return next(by_suffix, None) or next(by_sign, "epi")


@contextmanager
def _collector_paused(wanted: bool) -> Iterator[None]:
    """Python's collector would walk a large model's growing trees again and again, for a third of the time."""
    paused = wanted and gc.isenabled()
    if paused:
        gc.disable()
    try:
        yield
    finally:
        if paused:
            gc.enable()


def _read(source: Source, format: str | None, draft: Draft, table: TableSource | None) -> Model:
    format = format or _format_of(source)
    reader = getattr(import_module(f"epiproof.formats.{_MODULES.get(format, format)}"), f"read_{format}")
    draft.diagnostics += source.remarks
    if table is None:
        with _collector_paused(len(source.text) > _LARGE):
            return reader(source, draft)
    from epiproof.formats.tables import read_table
    from epiproof.formats.tables.values import apply_table, settings

    values = read_table(table)
    draft.offered = [setting.name for setting in settings(values) if not setting.at_start]
    return apply_table(reader(source, draft), values)
