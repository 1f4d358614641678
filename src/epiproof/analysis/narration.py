"""Pieces of written proofs that several theorems share."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from sympy import Eq

from epiproof.analysis.context import Context
from epiproof.analysis.notation import notation
from epiproof.text.document import Block, Paragraph
from epiproof.text.messages import msg


def abbreviations(context: Context, shown: Iterable[Any]) -> list[Block]:
    """A sentence that says what the abbreviations in these formulas stand for."""
    where = notation(context).where(formula for formula in shown if formula is not None)
    listed = [Eq(symbol, meaning, evaluate=False) for symbol, meaning in where]
    return [Paragraph(msg("Here {abbreviations}.", abbreviations=listed))] if listed else []
