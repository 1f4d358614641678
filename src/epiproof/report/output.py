"""Writes documents and figures to files, in the format that the name's suffix asks for."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from epiproof.formats.files import write_atomically
from epiproof.model.catalogue.commands import CANNOT_WRITE, UNKNOWN_OUTPUT
from epiproof.model.diagnostics import InputError, require
from epiproof.report.marks import Diagram
from epiproof.text.document import Document, Figure
from epiproof.text.messages import Language, msg

_WRITERS = {".html": "html", ".docx": "word", ".pdf": "pdf", ".tex": "latex", ".md": "markdown"}
_PACKAGES = {".docx": "pypandoc", ".pdf": "typst"}
DOCUMENT_SUFFIXES = tuple(_WRITERS)
FIGURE_SUFFIXES = (".png", ".svg", ".pdf")
DIAGRAM_SUFFIXES = (*FIGURE_SUFFIXES, ".tex", ".tikz")


def check_output(path: str | os.PathLike[str], suffixes: Sequence[str] = DOCUMENT_SUFFIXES) -> str:
    """The suffix of `path`. Refuses, before any long computation, a file that could not be written after it."""
    target = Path(path)
    suffix = target.suffix.lower()
    if suffix not in suffixes:
        raise InputError(UNKNOWN_OUTPUT.at(path=str(target), suffixes=tuple(suffixes)))
    if not target.parent.is_dir():
        raise InputError(CANNOT_WRITE.at(path=str(target), reason=msg("its folder does not exist")))
    if suffix in _PACKAGES and tuple(suffixes) == DOCUMENT_SUFFIXES:
        require(_PACKAGES[suffix], "office")
    return suffix


def document_files(
    document: Document, suffix: str, language: Language = "en", stem: str = "report"
) -> dict[str, bytes]:
    """The document's file by its name, first; for LaTeX and Markdown also its figures, in a folder beside it."""
    folder = f"{re.sub(r'[^A-Za-z0-9]+', '-', stem).strip('-') or 'report'}-figures"
    writer = import_module(f"epiproof.report.writers.{_WRITERS[suffix]}").WRITER(document, language, folder)
    return {stem + suffix: writer.whole(), **writer.attachments}


def write_document(document: Document, path: str | os.PathLike[str], language: Language = "en") -> Path:
    target = Path(path)
    (_, content), *attachments = document_files(document, check_output(target), language, target.stem).items()
    for name, picture in attachments:
        beside = target.parent / name
        try:
            beside.parent.mkdir(exist_ok=True)
        except OSError as problem:
            raise InputError(CANNOT_WRITE.at(path=str(beside.parent), reason=problem.strerror or "")) from None
        write_atomically(beside, picture)
    return write_atomically(target, content)


def write_figure(figure: Figure, path: str | os.PathLike[str], language: Language = "en") -> Path:
    """A diagram may also be TikZ: `.tikz` is the picture alone, and `.tex` a document that holds it."""
    from epiproof.report.figures.style import render

    suffix = check_output(path, DIAGRAM_SUFFIXES if isinstance(figure, Diagram) else FIGURE_SUFFIXES)
    if isinstance(figure, Diagram) and suffix not in FIGURE_SUFFIXES:
        from epiproof.report.writers.latex import standalone

        return write_atomically(path, figure.tikz() if suffix == ".tikz" else standalone(figure.tikz()))
    return write_atomically(path, render(figure, suffix[1:], language))
