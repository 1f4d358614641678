"""Codes 80x to 84x: reports, figures, sensitivity and bifurcation diagrams."""

from epiproof.model.diagnostics import Entry
from epiproof.text.messages import msg

CONVERTER_FAILED = Entry(
    "E801",
    "The Word file cannot be made",
    msg("pandoc could not make the Word file: {problem}"),
    msg("Reinstall the package pypandoc-binary, or write the report as .html, .pdf or .tex."),
)
