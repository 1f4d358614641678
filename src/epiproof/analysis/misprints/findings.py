"""The warnings so far, and the pieces that they account for."""

from __future__ import annotations

from epiproof.analysis.pieces import Piece
from epiproof.model.diagnostics import Diagnostic


class Findings:
    """One misprint gets one warning, though several checks notice it and each group of a split model repeats it."""

    def __init__(self) -> None:
        self._warnings: dict[object, Diagnostic] = {}
        self._explained: set[Piece] = set()

    def add(self, warning: Diagnostic, *pieces: Piece) -> None:
        place = warning.span if warning.span and pieces else warning
        self._warnings.setdefault(place, warning)
        self._explained.update(pieces)

    def explains(self, *pieces: Piece) -> bool:
        return not self._explained.isdisjoint(pieces)

    def in_file_order(self) -> tuple[Diagnostic, ...]:
        return tuple(sorted(self._warnings.values(), key=lambda w: (w.span.line, w.span.column) if w.span else (0, 0)))
