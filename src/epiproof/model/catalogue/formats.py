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
SEVERAL_SYSTEMS = Entry(
    "E311",
    "A file has several systems",
    msg("The file has several systems of equations: {systems}."),
    msg("Choose one by its number, as in --system 1."),
)
NO_SUCH_SYSTEM = Entry(
    "E312",
    "A system does not exist",
    msg("There is no system '{number}'."),
    msg("The systems are: {systems}."),
)
LONE_EQUATIONS = Entry(
    "N313",
    "Equations outside the system are left out",
    msg("Differential equations that stand alone are not taken as part of the model (lines {lines})."),
    msg("If one belongs to it, put it with the others."),
)
TAKEN_FROM_TEXT = Entry(
    "N314",
    "Definitions and values are taken from a document",
    msg("These are taken from the text, at the lines in brackets: {names}."),
    msg("To see the model as it was read, run 'epiproof convert' on the file."),
)
SEVERAL_VALUES_IN_TEXT = Entry(
    "W315",
    "A document gives several values",
    msg("The text gives {name} different values (lines {lines}), so none is used."),
    msg("Choose one with --set or --values."),
)
TWO_VARIANTS = Entry(
    "W316",
    "Two forms of a Greek letter are used",
    msg("Both \\{name} and \\{variant} are used, and are taken as different names."),
    msg("If they are one parameter, write it one way."),
    broken="S' = -\\phi S - \\varphi S",
    repaired="S' = -2 \\phi S",
)
LABEL = Entry(
    "N317",
    "Superscripts are read as labels",
    msg("These are read as names, not as powers: {names}."),
    msg("For a power, put its base in brackets."),
    broken="\\dot{S}^h = -k S^h",
    repaired="\\dot{S}_h = -k S_h",
)
NOT_SUPPORTED = Entry(
    "E320",
    "Something in a file cannot be read",
    msg("'{what}' cannot be read into a system of ordinary differential equations."),
    msg("Take it out, or write the equations out one by one. docs/formats.md lists what is read."),
)
NO_RIGHT_SIDE = Entry(
    "E321",
    "A script has no right-hand side",
    msg("No function was found that gives the derivatives."),
    msg("The file must hold one such as function dx = f(t, x), or f = @(t, x) [...], that uses x(1), x(2) and so on."),
)
ONLY_BY_RUNNING = Entry(
    "W322",
    "A value is known only by running a script",
    msg("Only running the script would give {name} its value, so it has none."),
    msg("Give it one with --set or --values."),
)
REASSIGNED = Entry(
    "W323",
    "A script gives several values",
    msg("{name} is given another value here; the one on line {line} is used."),
    msg("Use --set for another."),
)
BAD_SBML = Entry(
    "E330",
    "An SBML file is damaged",
    msg("This is not valid SBML: {reason}."),
    msg("Download or export the file again."),
)
XML_ENTITIES = Entry(
    "E331",
    "An XML file declares a document type",
    msg("The file has a DOCTYPE, which could declare entities; SBML never needs one."),
    msg("Remove the DOCTYPE."),
)
