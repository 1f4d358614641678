"""Codes 85x-89x: the workbench."""

from epiproof.model.diagnostics import Entry
from epiproof.text.messages import msg

PORT_TAKEN = Entry(
    "E850",
    "The port cannot be used",
    msg("The workbench cannot listen on port {port}: {reason}"),
    msg("Choose another with --port, or close the program that uses it."),
)
FOREIGN_REQUEST = Entry(
    "E851",
    "A request comes from another site",
    msg("The workbench answers only its own page, on this computer."),
    msg("Open the address that 'epiproof serve' printed."),
)
REQUEST_TOO_LARGE = Entry(
    "E852",
    "A request is too large",
    msg("The workbench takes at most {megabytes} MB at a time."),
    msg("Use a smaller file, or the epiproof command, which reads larger ones."),
)
BAD_REQUEST = Entry(
    "E853",
    "A request is not understood",
    msg("The request is not understood: {problem}"),
    msg("Send JSON, with the fields that /api/openapi.json lists."),
)
OUT_OF_TIME = Entry(
    "E854",
    "A computation of the workbench took too long",
    msg("The computation was stopped after {seconds} seconds."),
    msg("Simplify the model, or start 'epiproof serve' with a larger --time-limit."),
)
OUT_OF_MEMORY = Entry(
    "E855",
    "A computation of the workbench took too much memory",
    msg("The computation was stopped when it needed more than {megabytes} MB of memory."),
    msg("Simplify the model, or start 'epiproof serve' with a larger --memory-limit."),
)
WORKER_LOST = Entry(
    "E856",
    "A computation of the workbench ended without an answer",
    msg("The process that was computing ended without an answer."),
    msg("Your text is safe. Try again, and if it recurs, please report it with your model."),
)
