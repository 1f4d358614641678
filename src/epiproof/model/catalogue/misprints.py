"""Codes 4xx: probable misprints in the equations and values."""

from epiproof.model.diagnostics import Entry
from epiproof.text.messages import msg

DRAIN = Entry(
    "W410",
    "A loss can drive a compartment negative",
    msg("{name} goes on losing {loss} when it is empty, so it can become negative."),
)
