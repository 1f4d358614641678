"""Warnings that a model is probably not what its author meant, from the equations and values alone."""

from __future__ import annotations

from epiproof.analysis.context import Context
from epiproof.analysis.region import drains
from epiproof.model.catalogue.misprints import DRAIN
from epiproof.model.diagnostics import Diagnostic
from epiproof.model.model import Model


def misprints(context: Context, written: Model) -> tuple[Diagnostic, ...]:
    """`written` is the model before it was frozen in time."""
    return tuple(DRAIN.at(piece.term.span, name=piece.compartment, loss=piece.rate) for piece in drains(context))
