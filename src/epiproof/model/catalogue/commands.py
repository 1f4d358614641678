"""Codes 9xx: options, output files and the installation."""

from epiproof.model.diagnostics import Entry
from epiproof.text.messages import msg

BAD_USAGE = Entry(
    "E901",
    "The command line is not understood",
    msg("The command line is not understood: {problem}"),
    msg("Run '{command} --help' to see the options."),
)
MISSING_EXTRA = Entry(
    "E902",
    "An optional package is missing",
    msg("This needs the package '{module}', which is not installed."),
    msg('In the folder of epiproof, run: python -m pip install ".[{extra}]"'),
)
CANNOT_WRITE = Entry(
    "E903",
    "A file cannot be written",
    msg("'{path}' cannot be written: {reason}"),
    msg("Check that the folder exists, and close the file if another program has it open."),
)
UNKNOWN_OUTPUT = Entry(
    "E904",
    "The output format is unknown",
    msg("The name '{path}' does not end in a format that can be written here."),
    msg("End it in one of {suffixes}."),
)
INTERRUPTED = Entry("E905", "The run was interrupted", msg("Interrupted."))
WRITTEN = Entry("N910", "A file was written", msg("Wrote '{path}'."))
INTERNAL = Entry(
    "E999",
    "A fault in epiproof",
    msg("epiproof failed, through no fault of your input: {problem}"),
    msg("Please report it with your model. Set EPIPROOF_DEBUG=1 to see the details."),
)
