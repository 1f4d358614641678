"""Codes 30x to 34x: files, LaTeX, scripts and SBML."""

from epiproof.model.diagnostics import Entry
from epiproof.text.messages import msg

NO_SUCH_MODEL = Entry(
    "E301",
    "A model is not found",
    msg("There is no file or built-in model '{name}'."),
    msg("Check the name and the folder. 'epiproof examples' lists the built-in models."),
)
CANNOT_READ = Entry(
    "E302",
    "A file cannot be read",
    msg("'{path}' cannot be read: {reason}"),
    msg("Check the name, and close the file if another program has it open."),
)
NOT_TEXT = Entry(
    "E303",
    "A file is not text",
    msg("This is not a text file."),
    msg("From a PDF or Word file, copy the equations into a text file whose name ends in .epi."),
)
ENCODING_GUESSED = Entry(
    "N304",
    "The encoding is guessed",
    msg("The file is not valid Unicode, and is read as {encoding}."),
    msg("If letters look wrong, save it again as UTF-8."),
)
UNKNOWN_COMMAND = Entry(
    "E310",
    "A LaTeX command is unknown",
    msg("The command '{name}' is not known."),
    msg("Replace it, or copy its definition into this file."),
    broken="S' = -\\rate S\nk = 0.5",
    repaired="S' = -k S\nk = 0.5",
)
CANNOT_EXPRESS = Entry(
    "E340",
    "A model cannot be written in a format",
    msg("'{what}' cannot be written in {format}."),
    msg("Convert to SBML or .epi instead, or take it out of the model."),
)
MISSPELT_MODEL = Entry(
    "E305",
    "A model's name is probably misspelt",
    msg("There is no file or built-in model '{name}'."),
    msg("Did you mean '{suggestion}'?"),
)
UNKNOWN_FORMAT = Entry(
    "E306",
    "A format is unknown",
    msg("There is no format '{name}'."),
    msg("The formats are {names}."),
)
ALREADY_THERE = Entry(
    "E307",
    "A file would be lost",
    msg("'{path}' already exists, and would be lost."),
    msg("Choose another name, or remove the file first."),
)
