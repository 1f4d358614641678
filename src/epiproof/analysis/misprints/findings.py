"""The warnings so far, and the pieces that they account for."""

from __future__ import annotations

from collections.abc import Callable

from epiproof.analysis.pieces import Piece
from epiproof.model.diagnostics import Diagnostic


class Findings:
    """One misprint gets one warning, though several checks notice it and each group of a split model repeats it."""

    def __init__(self, place: Callable[[Piece], object]) -> None:
        self._place = place
        self._warnings: dict[object, Diagnostic] = {}
        self._explained: set[object] = set()

    def add(self, warning: Diagnostic, *pieces: Piece) -> None:
        key = warning.span if warning.span and pieces else warning
        self._warnings.setdefault(key, warning)
        self._explained.update(map(self._place, pieces))

    def explains(self, *pieces: Piece) -> bool:
        return not self._explained.isdisjoint(map(self._place, pieces))

    def in_file_order(self) -> tuple[Diagnostic, ...]:
        return tuple(sorted(self._warnings.values(), key=lambda w: (w.span.line, w.span.column) if w.span else (0, 0)))
