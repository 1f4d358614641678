"""Codes 30x to 34x: files, LaTeX, scripts and SBML."""

from epiproof.model.diagnostics import Entry
from epiproof.text.messages import msg

NO_SUCH_MODEL = Entry(
    "E301",
    "A model is not found",
    msg("There is no file or built-in model '{name}'."),
    msg("Check the name and the folder. 'epiproof examples' lists the built-in models."),
)
